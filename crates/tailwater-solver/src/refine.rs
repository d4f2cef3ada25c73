//! Grid lines from zones of fine cells.
//!
//! The size wanted, h(x), is each zone's own within it and rises by ln(growth) for each unit of distance outside.
//! Lines at equal steps of ∫ dx/h then give cells whose sizes differ from their neighbours' by at most the growth.

use serde::{Deserialize, Serialize};

use crate::{error::SetupError, grid::Grid, lines::GridLines};

/// Columns or rows of fine cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Zone {
    /// The range of x in which cells are at most `size` wide.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<[f64; 2]>,
    /// The range of y in which cells are at most `size` high.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y: Option<[f64; 2]>,
    /// The largest size of a cell there.
    pub size: f64,
}

impl Zone {
    /// Cells of at most `size` in these ranges.
    pub fn new(x: Option<[f64; 2]>, y: Option<[f64; 2]>, size: f64) -> Self {
        Self { x, y, size }
    }
}

impl GridLines {
    /// The default for the largest ratio of neighbouring cells.
    pub const GROWTH: f64 = 1.1;

    /// Cells no larger than those of `coarsest`, nor than a zone asks for, whose sizes differ from their neighbours'
    /// by at most the factor `growth`. That holds across the ends of a `periodic` axis too.
    ///
    /// The ends of a zone lie on grid lines, unless the growth leaves no room for that.
    pub fn refined(
        coarsest: Grid,
        zones: &[Zone],
        growth: f64,
        periodic: [bool; 2],
    ) -> Result<Self, SetupError> {
        if !(1.001..=2.0).contains(&growth) {
            return Err(SetupError::invalid(
                "domain.growth",
                format!("it must be from 1.001 to 2, not {growth}"),
            ));
        }
        zones.iter().enumerate().try_for_each(|(n, zone)| check(&coarsest, n, zone))?;
        let along = |axis: usize| {
            let fine = zones.iter().filter(|zone| zone.size < coarsest.spacing()[axis] * (1.0 - 1e-9));
            let fine: Vec<_> = fine.filter_map(|zone| Some(([zone.x, zone.y][axis]?, zone.size))).collect();
            (!fine.is_empty()).then(|| divide(&coarsest, axis, &fine, growth, periodic[axis])).transpose()
        };
        Self::new(coarsest, [along(0)?, along(1)?])
    }
}

fn check(grid: &Grid, n: usize, zone: &Zone) -> Result<(), SetupError> {
    let fault =
        |part: &str, reason: String| Err(SetupError::invalid(format!("domain.refine.{n}{part}"), reason));
    if !(zone.size > 0.0 && zone.size.is_finite()) {
        return fault(".size", format!("it must be positive, not {}", zone.size));
    }
    if zone.x.is_none() && zone.y.is_none() {
        return fault("", "a zone needs a range `x`, a range `y`, or both".into());
    }
    for (axis, range) in [zone.x, zone.y].into_iter().enumerate() {
        let (Some([from, to]), [low, high]) = (range, grid.bounds(axis)) else { continue };
        if !(from <= to && from <= high && to >= low) {
            let reason =
                format!("({from}, {to}) must rise, and reach the domain, which runs from {low} to {high}");
            return fault([".x", ".y"][axis], reason);
        }
    }
    Ok(())
}

/// A range, and the size of its cells.
type Fine = ([f64; 2], f64);

fn divide(
    grid: &Grid,
    axis: usize,
    fine: &[Fine],
    growth: f64,
    is_periodic: bool,
) -> Result<Vec<f64>, SetupError> {
    let [from, to] = grid.bounds(axis);
    let fine: Vec<Fine> =
        fine.iter().map(|&(range, size)| (range.map(|end| end.clamp(from, to)), size)).collect();
    let sizing = Sizing::new(grid, axis, &fine, growth, is_periodic);
    if sizing.count_at(to) > Grid::MAX_CELLS_PER_AXIS as f64 {
        let reason = format!(
            "the zones ask for {:.0} cells along {}, and the most is {}",
            sizing.count_at(to),
            ["x", "y"][axis],
            Grid::MAX_CELLS_PER_AXIS
        );
        return Err(SetupError::invalid("domain.refine", reason));
    }
    let mut fixed: Vec<f64> = fine.iter().flat_map(|zone| zone.0).chain([from, to]).collect();
    fixed.sort_by(f64::total_cmp);
    fixed.dedup();
    // Each stretch between two fixed lines has a whole number of cells, so a short one may have to shrink them much.
    loop {
        let lines: Vec<f64> =
            fixed.windows(2).flat_map(|ends| sizing.lines(ends[0], ends[1])).chain([to]).collect();
        let size = |cell: usize| lines[cell % (lines.len() - 1) + 1] - lines[cell % (lines.len() - 1)];
        let jumps = |line: usize| !(1.0 / growth..=growth).contains(&(size(line) / size(line - 1)));
        let line_of = |n: usize| lines.partition_point(|&line| line < fixed[n]);
        let last = fixed.len() - 1;
        match (1..last + usize::from(is_periodic)).find(|&n| jumps(line_of(n))) {
            Some(n) if last > 1 => drop(fixed.remove(n.min(last - 1))),
            _ => return Ok(lines),
        }
    }
}

/// h(x), which is linear between its knots.
struct Sizing(Vec<Knot>);

struct Knot {
    at: f64,
    size: f64,
    /// ∫ dx/h up to it.
    count: f64,
}

impl Sizing {
    fn new(grid: &Grid, axis: usize, fine: &[Fine], growth: f64, is_periodic: bool) -> Self {
        let ([from, to], coarsest, rise) =
            (grid.bounds(axis), grid.spacing()[axis], libm::log(growth) * (1.0 - 1e-9));
        let shifts = [0.0, from - to, to - from].into_iter().take(if is_periodic { 3 } else { 1 });
        // A cell that only reaches into a zone must be small too.
        let widened =
            |shift: f64| fine.iter().map(move |&([a, b], size)| ([a - size + shift, b + size + shift], size));
        let zones: Vec<Fine> = shifts.flat_map(widened).collect();
        let mut places = vec![from, to];
        for &([start, end], size) in &zones {
            for other in zones.iter().map(|zone| zone.1).chain([coarsest]) {
                places.extend([start - (other - size) / rise, end + (other - size) / rise]);
            }
            places.extend(zones.iter().map(|&([next, _], other)| 0.5 * (end + next + (other - size) / rise)));
        }
        places.retain(|at| (from..=to).contains(at));
        places.sort_by(f64::total_cmp);
        places.dedup();
        let mut knots: Vec<Knot> = Vec::new();
        for at in places {
            let wanted =
                zones.iter().map(|&([start, end], size)| size + rise * (start - at).max(at - end).max(0.0));
            let size = wanted.fold(coarsest, f64::min);
            let count = knots.last().map_or(0.0, |last| last.count + last.cells_to(at, size));
            knots.push(Knot { at, size, count });
        }
        Self(knots)
    }

    /// The knot before the first of which `is_past` holds, and the slope of h from there on.
    fn piece(&self, is_past: impl Fn(&Knot) -> bool) -> (&Knot, f64) {
        let n = self.0.partition_point(|knot| !is_past(knot)).clamp(1, self.0.len() - 1);
        let (start, end) = (&self.0[n - 1], &self.0[n]);
        (start, (end.size - start.size) / (end.at - start.at))
    }

    fn count_at(&self, at: f64) -> f64 {
        let (knot, slope) = self.piece(|knot| knot.at > at);
        knot.count + knot.cells_to(at, knot.size + slope * (at - knot.at))
    }

    /// The lower lines of the fewest cells that fill a stretch.
    fn lines(&self, from: f64, to: f64) -> impl Iterator<Item = f64> {
        let (first, total) = (self.count_at(from), self.count_at(to) - self.count_at(from));
        let cells = (total - 1e-6).ceil().max(1.0);
        let inner = (1..cells as usize).map(move |n| {
            let count = first + total * n as f64 / cells;
            let (knot, slope) = self.piece(|knot| knot.count > count);
            let exponent = slope * (count - knot.count);
            knot.at
                + knot.size
                    * (count - knot.count)
                    * if exponent == 0.0 { 1.0 } else { libm::expm1(exponent) / exponent }
        });
        [from].into_iter().chain(inner)
    }
}

impl Knot {
    /// ∫ dx/h from here to a place where h is `size`.
    fn cells_to(&self, at: f64, size: f64) -> f64 {
        let rise = size / self.size - 1.0;
        (at - self.at) / self.size * if rise == 0.0 { 1.0 } else { libm::log1p(rise) / rise }
    }
}

#[cfg(test)]
mod tests {
    use proptest::{
        prelude::*,
        test_runner::{Config, RngSeed},
    };

    use super::*;

    fn tank() -> Grid {
        Grid::new([0.0, 2.0], [0.0, 1.0], [40, 20]).unwrap()
    }

    #[test]
    fn a_zone_has_its_ends_on_grid_lines_and_leaves_the_other_axis_alone() {
        let lines =
            GridLines::refined(tank(), &[Zone::new(Some([0.9, 1.3]), None, 0.004)], 1.1, [false; 2]).unwrap();
        let [first, last] = [0.9, 1.3].map(|x| lines.in_cells(0, x));
        assert_eq!((first.fract(), last - first, lines.cells()[1]), (0.0, 100.0, 20));
        assert!(lines.cells()[0] < 172 && lines.size_range(0)[1] > 0.048, "{:?}", lines.cells());
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..Config::default() })]

        #[test]
        fn cells_are_as_small_as_asked_and_grow_no_faster(
            zones in prop::collection::vec((-0.1..2.0, 0.1..0.5, 0.002..0.06), 1..5),
            growth in 1.02..1.5_f64,
            is_periodic: bool,
        ) {
            let zones: Vec<_> = zones.into_iter().map(|(x, width, size): (f64, f64, _)| Zone::new(Some([x, x + width]), None, size)).collect();
            let lines = GridLines::refined(tank(), &zones, growth, [is_periodic, false]).unwrap();
            let count = lines.cells()[0];
            for i in 0..count {
                let ([low, high], size) = ([i, i + 1].map(|i| lines.coordinate(0, i as f64)), lines.size(0, i));
                let asked = zones.iter().filter(|zone| zone.x.is_some_and(|[from, to]| from < high && low < to));
                prop_assert!(size <= asked.map(|zone| zone.size).fold(0.05, f64::min) * (1.0 + 1e-6));
                let ratio = size / lines.size(0, if is_periodic { (i + 1) % count } else { i + 1 });
                prop_assert!(ratio.max(1.0 / ratio) <= growth * (1.0 + 1e-6), "{ratio} at {low}");
            }
        }
    }
}
