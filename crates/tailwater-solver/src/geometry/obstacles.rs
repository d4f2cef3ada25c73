//! The surfaces that a moving solid can run into, sorted by cell.

use crate::{
    lines::GridLines,
    mesh::{dot, norm},
};

/// A straight piece of surface, no longer than about a cell.
#[derive(Clone, Copy)]
pub(crate) struct Obstacle {
    pub ends: [[f64; 2]; 2],
    /// The unit normal out of the solid; zero on a plate, which has two sides.
    pub outward: [f64; 2],
    /// The image that it belongs to, if it moves.
    pub image: Option<usize>,
}

impl Obstacle {
    /// How far from `point` along the unit vector `way` it stands, if it faces that way. Behind, that is negative.
    pub fn ahead(&self, point: [f64; 2], way: [f64; 2]) -> Option<f64> {
        let [a, b] = self.ends.map(|end| [end[0] - point[0], end[1] - point[1]]);
        let [left, right] = [a, b].map(|end| way[0] * end[1] - way[1] * end[0]);
        let slack = 1e-9 * norm([b[0] - a[0], b[1] - a[1]]);
        (dot(self.outward, way) < -0.1
            && left.min(right) <= slack
            && left.max(right) >= -slack
            && left != right)
            .then(|| (dot(a, way) * right - dot(b, way) * left) / (right - left))
    }
}

#[derive(Default)]
pub(super) struct Obstacles {
    /// Each under the `[j, i]` of its middle.
    sorted: Vec<([usize; 2], Obstacle)>,
}

fn key(grid: &GridLines, point: [f64; 2]) -> [usize; 2] {
    [1, 0].map(|axis| (grid.in_cells(axis, point[axis]) as usize).min(grid.cells()[axis] - 1))
}

impl Obstacles {
    pub fn new(grid: &GridLines, obstacles: impl Iterator<Item = Obstacle>) -> Self {
        let middle = |[a, b]: [[f64; 2]; 2]| [a[0].midpoint(b[0]), a[1].midpoint(b[1])];
        let mut sorted: Vec<_> =
            obstacles.map(|obstacle| (key(grid, middle(obstacle.ends)), obstacle)).collect();
        sorted.sort_by_key(|entry| entry.0);
        Self { sorted }
    }

    /// Those within two cells of `point`.
    pub fn near(&self, grid: &GridLines, point: [f64; 2]) -> impl Iterator<Item = &Obstacle> + use<'_> {
        let [j, i] = key(grid, point);
        (j.saturating_sub(2)..=j + 2).flat_map(move |row| {
            let first = self.sorted.partition_point(|entry| entry.0 < [row, i.saturating_sub(2)]);
            self.sorted[first..].iter().take_while(move |entry| entry.0 <= [row, i + 2]).map(|entry| &entry.1)
        })
    }
}
