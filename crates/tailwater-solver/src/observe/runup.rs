//! The highest point of a solid that the main body of liquid wets.
//!
//! Where a shore ends within a cell, F does not say how far the wedge of liquid reaches. The level of the surface over
//! the last wet piece of wall does, and in still water it is exact.

use super::{
    elevation::{Stack, next_in_column},
    force::{Piece, Target},
    pools::Pools,
};
use crate::{memory::Side, step::Solver};

/// Liquid shallower than this, in cells, is a film. It is under the half that makes a cell part of a body, so the end
/// of a tongue depends on its depth, and not on how the wall cuts the cells.
const FILM: f64 = 1.0 / 3.0;

/// A piece of wall, by its cell and the height of its middle.
#[derive(Clone, Copy)]
struct Mark {
    cell: usize,
    y: f64,
}

impl Mark {
    fn of(solver: &Solver, piece: &Piece) -> Self {
        Self { cell: piece.cell, y: solver.geometry.mesh.center(piece.cell)[1] + piece.offset[1] }
    }
}

/// The lowest point of the target's surface if the main body does not touch it.
pub(super) fn runup(solver: &Solver, pools: &Pools, target: Target) -> f64 {
    let geometry = &solver.geometry;
    let (mut foot, mut crest, mut last) = (f64::INFINITY, f64::NEG_INFINITY, None::<Mark>);
    target.visit_pieces(solver, |piece| {
        let (here, x) = (Mark::of(solver, &piece), geometry.mesh.center(piece.cell)[0] + piece.offset[0]);
        let width = geometry.mesh.lines.width(x);
        let rise = if width > 0.0 { 0.5 * piece.area[0].abs() / width } else { 0.0 };
        (foot, crest) = (foot.min(here.y - rise), crest.max(here.y + rise));
        if last.is_none_or(|last| here.y > last.y) && pools.is_main(solver, here.cell) {
            last = Some(here);
        }
    });
    let Some(last) = last else { return foot.min(solver.setup.grid.bounds(1)[1]) };

    follow_tongue(solver, target, last).min(crest)
}

/// The level where the liquid that reaches up the wall from `start` thins to a film.
fn follow_tongue(solver: &Solver, target: Target, start: Mark) -> f64 {
    let sound = |mark: Mark| {
        let level = level_over(solver, mark.cell);
        (level, (level - mark.y) / solver.geometry.mesh.at(mark.cell).size[1])
    };
    let (mut here, (mut level, mut depth)) = (start, sound(start));
    while depth > FILM
        && let Some(next) = next_up(solver, target, here)
    {
        let (next_level, next_depth) =
            if solver.state.fractions.wet.has(next.cell) { sound(next) } else { (next.y, 0.0) };
        if next_depth <= FILM {
            // The weight reaches 1 as the next piece joins the tongue, so the reading does not jump. A trace has none.
            let weight = (next_depth / FILM).max(0.0) * (depth - FILM) / (depth - next_depth);
            // The crest of a bore stands higher than the wall that it has wetted.
            let ceiling = next.y + FILM * solver.geometry.mesh.at(next.cell).size[1];
            return (level + weight * (next_level - level)).min(ceiling);
        }
        (here, level, depth) = (next, next_level, next_depth);
    }
    level
}

/// The lowest piece above `from` that lies in its cell or in one that touches it.
fn next_up(solver: &Solver, target: Target, from: Mark) -> Option<Mark> {
    let (geometry, mut next) = (&solver.geometry, None::<Mark>);
    let origin = geometry.lattice.cell(from.cell);
    target.visit_pieces(solver, |piece| {
        let cell = geometry.lattice.cell(piece.cell);
        let way = [0, 1].map(|axis| cell[axis] as isize - origin[axis] as isize);
        if way.iter().all(|part| part.abs() <= 1) && geometry.reach(from.cell, way).is_some() {
            let here = Mark::of(solver, &piece);
            if here.y > from.y && next.is_none_or(|next| here.y < next.y) {
                next = Some(here);
            }
        }
    });
    next
}

/// The level in the wet cell `k` and the two above it. A film further up the wall is left out.
fn level_over(solver: &Solver, k: usize) -> f64 {
    let (geometry, fractions) = (&solver.geometry, &solver.state.fractions);
    let above = |&k: &usize| {
        next_in_column(geometry, k, Side::Upper)
            .filter(|&up| fractions.liquid.has(k) && fractions.wet.has(up))
    };
    Stack::under(solver, std::iter::successors(Some(k), above).take(3).last().unwrap_or(k)).level(solver)
}
