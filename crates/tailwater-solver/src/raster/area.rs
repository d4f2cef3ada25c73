//! Areas within one cell, as integrals of the lengths of vertical sections.

use super::{
    intervals::{Interval, Intervals, length},
    plane::{SNAP, center, corner},
    region::Region,
};
use crate::line::Patch;

/// The most times that the panels of one cell are halved. A kink or a tangent takes about thirty.
const HALVINGS: usize = 600;

/// Some regions, as far as one cell is concerned.
#[derive(Clone, Default)]
pub(super) struct Cover<'a> {
    /// The regions whose edges touch the cell.
    pub regions: Vec<&'a Region<'a>>,
    /// Whether another region holds all of the cell.
    pub is_full: bool,
}

impl Cover<'_> {
    /// The covered parts of the line along `axis` whose other coordinate is `at`.
    pub fn section(&self, axis: usize, at: f64, window: Interval) -> Intervals {
        let mut intervals = Vec::new();
        if self.is_full {
            intervals.push(window);
        } else {
            self.regions.iter().for_each(|region| region.section(axis, at, window, &mut intervals));
        }
        Intervals::union(intervals, window)
    }
}

/// Two areas, as shares of a cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub inside: f64,
    pub outside: f64,
}

impl Split {
    /// Both as shares of their sum, so that either is exactly 1 if the other is 0.
    pub fn normalized(self) -> Self {
        match self.inside + self.outside {
            0.0 => Self { inside: 0.0, outside: 1.0 },
            total => Self { inside: self.inside / total, outside: self.outside / total },
        }
    }
}

/// How `cover` divides what is left of `patch` when `excluded` is taken away.
pub(super) fn split(cell: [usize; 2], patch: &Patch, cover: &Cover, excluded: &Cover) -> Split {
    split_by_panels(cell, patch, [cover, excluded], false)
}

/// The same for a solid that moves, which is laid anew in each step. An outline that crosses itself is off by a sliver there.
pub(super) fn split_quickly(cell: [usize; 2], patch: &Patch, cover: &Cover) -> Split {
    // Between the breaks of one outline in a whole cell, the lengths are linear.
    let is_linear = *patch == Patch::CELL && matches!(cover.regions[..], [Region::Outline(_)]);
    split_by_panels(cell, patch, [cover, &Cover::default()], is_linear)
}

fn split_by_panels(
    cell: [usize; 2],
    patch: &Patch,
    [cover, excluded]: [&Cover; 2],
    is_linear: bool,
) -> Split {
    let ([left, bottom], middle) = (corner(cell), center(cell));
    let regions = || cover.regions.iter().chain(&excluded.regions);
    let mut breaks: Vec<f64> = patch.corners().iter().map(|corner| middle[0] + corner[0]).collect();
    regions()
        .filter(|region| !region.is_wild())
        .for_each(|region| region.breaks([left, bottom], &mut breaks));
    breaks.retain(|x| (left..=left + 1.0).contains(x));
    breaks.sort_unstable_by(f64::total_cmp);

    let lengths = |x: f64| {
        let window = [bottom, bottom + 1.0];
        let (covered, excluded) = (cover.section(1, x, window), excluded.section(1, x, window));
        let free = excluded.gaps(height_range(patch, x - middle[0]).map(|y| middle[1] + y));
        free.fold([0.0; 2], |sum, interval| {
            add(sum, [length(covered.within(interval)), length(covered.gaps(interval))])
        })
    };
    let mut quadrature = Quadrature {
        lengths,
        rounding: 4.0 * f64::EPSILON * (left.max(bottom) + 1.0),
        halvings_left: if regions().any(|region| region.is_wild()) { 0 } else { HALVINGS },
    };
    let panels = breaks.windows(2).filter(|ends| ends[1] - ends[0] > SNAP);
    let [inside, outside] = panels.fold([0.0; 2], |sum, ends| match is_linear {
        true => add(
            sum,
            (quadrature.lengths)(ends[0].midpoint(ends[1])).map(|length| length * (ends[1] - ends[0])),
        ),
        false => add(sum, quadrature.integrate(ends[0], ends[1])),
    });
    Split { inside, outside }
}

/// The least and greatest y of a patch at `x`.
fn height_range(patch: &Patch, x: f64) -> Interval {
    let corners = patch.corners();
    let mut range = [0.5, -0.5];
    for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        if (a[0] <= x) != (b[0] <= x) {
            // The corners run anticlockwise, so the lower edge runs to the right.
            range[usize::from(b[0] < a[0])] = a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0]);
        }
    }
    range
}

fn add(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

/// Adaptive quadrature by the four-point Gauss-Lobatto rule and its seven-point Kronrod extension.
/// These sample a panel's ends, so no kink can hide between an end and the first node.
struct Quadrature<F> {
    lengths: F,
    /// The rounding of a coordinate, which is also the error allowed in a panel.
    rounding: f64,
    halvings_left: usize,
}

impl<F: Fn(f64) -> [f64; 2]> Quadrature<F> {
    fn integrate(&mut self, from: f64, to: f64) -> [f64; 2] {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let pair = |offset: f64| add((self.lengths)(middle - offset), (self.lengths)(middle + offset));
        // The ends are taken from just inside, since the section may jump there.
        let ends = pair((half - self.rounding).max(0.0));
        let [outer, inner] = [2.0 / 3.0, 0.2].map(|square: f64| pair(half * square.sqrt()));
        let central = (self.lengths)(middle);
        let coarse = [0, 1].map(|n| half * (ends[n] + 5.0 * inner[n]) / 6.0);
        let fine = [0, 1].map(|n| {
            half * (77.0 * ends[n] + 432.0 * outer[n] + 625.0 * inner[n] + 672.0 * central[n]) / 1470.0
        });
        if self.halvings_left == 0 || (0..2).all(|n| (fine[n] - coarse[n]).abs() <= self.rounding) {
            return fine;
        }
        self.halvings_left -= 1;
        add(self.integrate(from, middle), self.integrate(middle, to))
    }
}
