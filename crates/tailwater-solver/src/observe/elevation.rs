//! The elevation of the surface, as a wave gauge reads it.

use super::{point::EITHER_SIDE, pools::Pools};
use crate::{geometry::Geometry, line::Line, memory::Side, physics::flow::TRACE, step::Solver};

/// A gauge at some x, between the centres of two columns.
pub(crate) struct Staff {
    pub x: f64,
    /// The column that holds it.
    column: usize,
    /// Where the next nearest column lies, and its weight.
    side: Side,
    weight: f64,
    /// The lowest open point at x, or the top of the domain if there is none.
    bed: f64,
}

impl Staff {
    /// On an upright wall it stands at the foot of that.
    pub fn new(geometry: &Geometry, x: f64) -> Self {
        let [left, right] = EITHER_SIDE.map(|shift| Self::shifted(geometry, x, shift));
        let step = 1e-3 * geometry.mesh.finest[1];
        match [left.bed + step < right.bed, right.bed + step < left.bed] {
            [true, _] => left,
            [_, true] => right,
            _ => Self::shifted(geometry, x, 0.0),
        }
    }

    /// `shift` is in cells.
    fn shifted(geometry: &Geometry, x: f64, shift: f64) -> Self {
        let (lines, [nx, ny]) = (&geometry.mesh.lines, geometry.lattice.cells);
        let place = lines.in_volumes(0, x) + shift;
        let column = (place as usize).min(nx - 1);
        let apart = x - lines.center([column, 0])[0];
        let side = Side::of(apart);
        let distance = |next| lines.size(0, column).midpoint(lines.size(0, next));
        let weight = beside(geometry, column, side).map_or(0.0, |next| apart.abs() / distance(next));
        let upright = Line {
            normal: [1.0, 0.0],
            offset: (place - column as f64 - 0.5).clamp(-0.5 + 1e-12, 0.5 - 1e-12),
        };
        let mut open =
            (0..ny).map(|j| geometry.lattice.index([column, j])).filter(|&k| geometry.fluid.has(k));
        let bed = open.find_map(|k| {
            geometry.patch(k).chord(&upright).map(|[a, b]| height(geometry, k, a[1].min(b[1])))
        });
        Self { x, column, side, weight, bed: bed.unwrap_or(lines.grid().bounds(1)[1]) }
    }

    pub fn read(&self, solver: &Solver, pools: &Pools) -> f64 {
        let geometry = &solver.geometry;
        let Some(own) = Stack::uppermost(solver, pools, self.column) else { return self.bed };
        let next = beside(geometry, self.column, self.side).and_then(|i| Stack::uppermost(solver, pools, i));
        // Two levels that a wall keeps apart are not one surface.
        let joined = next.filter(|next| {
            let row = geometry.lattice.cell(own.top.max(next.top))[1];
            geometry.across(geometry.lattice.index([self.column, row]), 0, self.side).is_some()
        });
        let here = own.elevation(solver, pools);
        let there = joined.map_or(here, |next| next.elevation(solver, pools));
        (here + self.weight * (there - here)).max(self.bed)
    }
}

fn beside(geometry: &Geometry, column: usize, side: Side) -> Option<usize> {
    let (next, count) = (column as isize + side.sign() as isize, geometry.lattice.cells[0] as isize);
    (geometry.lattice.periodic[0] || (0..count).contains(&next)).then(|| next.rem_euclid(count) as usize)
}

/// The y that lies `offset` cells above the centre of cell `k`.
fn height(geometry: &Geometry, k: usize, offset: f64) -> f64 {
    geometry.mesh.position(k, [0.0, offset])[1]
}

/// The cells of one column that a surface passes through, from a full one or the bed upwards.
#[derive(Clone, Copy)]
pub(super) struct Stack {
    bottom: usize,
    top: usize,
    /// The share of its bottom cell that is void below the liquid.
    hollow: f64,
}

impl Stack {
    /// The one that ends in the wet cell `top`.
    pub fn under(Solver { geometry, state, .. }: &Solver, top: usize) -> Self {
        let (fractions, mut bottom, mut fullest) = (&state.fractions, top, top);
        while fractions[bottom] < 1.0 - TRACE
            && let Some(below) = next_in_column(geometry, bottom, Side::Lower)
        {
            if !fractions.wet.has(below) {
                // A thin sheet in the air is taken to lie in the middle of its fullest cell.
                return Self { bottom: fullest, top, hollow: 0.5 * (1.0 - fractions[fullest]) };
            }
            bottom = below;
            if fractions[bottom] > fractions[fullest] {
                fullest = bottom;
            }
        }
        Self { bottom, top, hollow: 0.0 }
    }

    /// That of the highest body in column `i` that is not in flight, or else of a film on the bed.
    fn uppermost(solver: &Solver, pools: &Pools, i: usize) -> Option<Self> {
        let (geometry, fractions) = (&solver.geometry, &solver.state.fractions);
        let cells = (0..geometry.lattice.cells[1])
            .map(|j| geometry.lattice.index([i, j]))
            .filter(|&k| geometry.fluid.has(k));
        let is_film = |&k: &usize| fractions.wet.has(k) && next_in_column(geometry, k, Side::Lower).is_none();
        let start =
            cells.clone().rfind(|&k| pools.is_settled(solver, k)).or_else(|| cells.clone().find(is_film))?;
        let mut top = start;
        for k in cells.skip_while(|&k| k <= start) {
            // The liquid may go on above a submerged solid.
            let least = if next_in_column(geometry, top, Side::Upper).is_some() { 0.0 } else { TRACE };
            if fractions[k] <= least || fractions.liquid.has(k) {
                break;
            }
            top = k;
        }
        Some(Self::under(solver, top))
    }

    fn cells(self, geometry: &Geometry) -> impl Iterator<Item = usize> {
        (self.bottom..=self.top).step_by(geometry.lattice.stride)
    }

    /// The mean height of a surface that spans the column. At a shore, where it does not, its level.
    fn elevation(self, solver: &Solver, pools: &Pools) -> f64 {
        let (geometry, column) = (&solver.geometry, solver.geometry.lattice.cell(self.top)[0]);
        let is_wet =
            |side| beside(geometry, column, side).is_none_or(|i| Self::uppermost(solver, pools, i).is_some());
        let covers_a_slope = geometry.cut.has(self.bottom)
            && self.cells(geometry).filter_map(|k| geometry.cut(k)).all(|cut| cut.normal[1] < 0.0)
            && geometry.aperture[1][self.top + geometry.lattice.stride] >= 1.0
            && Side::BOTH.into_iter().all(is_wet);
        if !covers_a_slope {
            return self.level(solver);
        }
        let void =
            |k: usize| (1.0 - solver.state.fractions[k]) * geometry.open[k] * geometry.mesh.at(k).size[1];
        height(geometry, self.top, 0.5) - self.cells(geometry).map(void).sum::<f64>()
    }

    /// The height to which its liquid would fill its cells, were it level.
    pub fn level(self, Solver { geometry, state, .. }: &Solver) -> f64 {
        let liquid: f64 = self.cells(geometry).map(|k| state.fractions[k] * geometry.room(k)).sum();
        let mut rest = liquid + self.hollow * geometry.room(self.bottom);
        let mut k = self.bottom;
        while k < self.top && rest > geometry.room(k) {
            rest -= geometry.room(k);
            k += geometry.lattice.stride;
        }
        let line = geometry.line_enclosing(k, [0.0, 1.0], (rest / geometry.room(k)).min(1.0));
        height(geometry, k, line.offset / line.normal[1])
    }
}

/// The cell that liquid reaches above or below cell `k`, short of a periodic side.
pub(super) fn next_in_column(geometry: &Geometry, k: usize, side: Side) -> Option<usize> {
    geometry.across(k, 1, side).filter(|&next| geometry.owned.has(next))
}
