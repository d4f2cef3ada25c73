//! A circle, which is an ellipse when measured in equal cells.

use super::{
    intervals::Interval,
    plane::{Point, SNAP, from_even, to_even, touching},
};
use crate::GridLines;

pub(super) struct Ellipse<'a> {
    grid: &'a GridLines,
    /// On the grid of as many equal cells.
    pub center: Point,
    pub radii: [f64; 2],
}

impl<'a> Ellipse<'a> {
    pub fn new(grid: &'a GridLines, center: Point, radius: f64) -> Self {
        let even = grid.grid();
        Self {
            grid,
            center: [0, 1].map(|axis| even.in_cells(axis, center[axis])),
            radii: even.spacing().map(|size| radius / size),
        }
    }

    /// How far a position lies from the centre along `axis`, in equal cells.
    fn offset(&self, axis: usize, at: f64) -> f64 {
        to_even(self.grid, axis, at) - self.center[axis]
    }

    /// The position that lies `offset` from the centre.
    fn at(&self, axis: usize, offset: f64) -> f64 {
        from_even(self.grid, axis, self.center[axis] + offset)
    }

    /// Half the length of the chord along `axis` that lies `offset` from the centre.
    fn half_chord(&self, axis: usize, offset: f64) -> f64 {
        let across = self.radii[1 - axis];
        ((across - offset) * (across + offset)).max(0.0).sqrt() * (self.radii[axis] / across)
    }

    pub fn contains(&self, point: Point) -> bool {
        self.offset(1, point[1]).abs() < self.half_chord(1, self.offset(0, point[0]))
    }

    /// The inside of the line along `axis` whose other coordinate is `at`.
    pub fn section(&self, axis: usize, at: f64) -> Option<Interval> {
        let half = self.half_chord(axis, self.offset(1 - axis, at));
        (half > 0.0).then(|| [self.at(axis, -half), self.at(axis, half)])
    }

    /// Whether that line at most touches it.
    pub fn is_grazed(&self, axis: usize, at: f64) -> bool {
        self.offset(1 - axis, at).abs() > self.radii[1 - axis] - SNAP
    }

    /// The x of its left end, its centre and its right end.
    pub fn turns(&self) -> [f64; 3] {
        [-1.0, 0.0, 1.0].map(|n| self.at(0, n * self.radii[0]))
    }

    /// Visits each of `columns` that it touches, with the ranges of y in which its edge runs there.
    pub fn trace(&self, columns: usize, mut mark: impl FnMut(usize, Interval)) {
        let [left, _, right] = self.turns();
        for i in touching(left, right, columns) {
            let [from, to] = [i, i + 1].map(|line| self.offset(0, line as f64));
            let [short, long] =
                [to.max(-from), from.max(-to).max(0.0)].map(|offset| self.half_chord(1, offset));
            mark(i, [self.at(1, -long), self.at(1, -short)]);
            mark(i, [self.at(1, short), self.at(1, long)]);
        }
    }
}
