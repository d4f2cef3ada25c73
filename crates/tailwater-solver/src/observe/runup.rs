//! The highest point of a solid that the main body of liquid wets.
//!
//! Where a shore ends within a cell, F does not say how far the wedge of liquid reaches. The level of the surface over
//! the last wet piece of wall does, and in still water it is exact.

use super::{
    bodies::Bodies,
    elevation::{Stack, next_in_column},
    force::{Piece, Target},
};
use crate::{memory::Side, step::Solver};

/// A piece of wall, by its cell and the height of its middle.
#[derive(Clone, Copy)]
struct Mark {
    cell: usize,
    y: f64,
}

/// The lowest point of the target's surface if the main body does not touch it.
pub(super) fn runup(solver: &Solver, bodies: &Bodies, target: Target) -> f64 {
    let (geometry, fractions) = (&solver.geometry, &solver.state.fractions);
    let mark =
        |piece: &Piece| Mark { cell: piece.cell, y: geometry.mesh.center(piece.cell)[1] + piece.offset[1] };
    let (mut foot, mut crest, mut last) = (f64::INFINITY, f64::NEG_INFINITY, None::<Mark>);
    target.visit_pieces(solver, |piece| {
        let (here, x) = (mark(&piece), geometry.mesh.center(piece.cell)[0] + piece.offset[0]);
        let width = geometry.mesh.lines.width(x);
        let rise = if width > 0.0 { 0.5 * piece.area[0].abs() / width } else { 0.0 };
        (foot, crest) = (foot.min(here.y - rise), crest.max(here.y + rise));
        if last.is_none_or(|last| here.y > last.y) && bodies.is_main(solver, here.cell) {
            last = Some(here);
        }
    });
    let Some(last) = last else { return foot.min(solver.setup.grid.bounds(1)[1]) };

    let (mut next, origin) = (None::<Mark>, geometry.lattice.cell(last.cell));
    target.visit_pieces(solver, |piece| {
        let (here, cell) = (mark(&piece), geometry.lattice.cell(piece.cell));
        let way = [0, 1].map(|axis| cell[axis] as isize - origin[axis] as isize);
        let is_beside = way.iter().all(|part| part.abs() <= 1) && geometry.reach(last.cell, way).is_some();
        if is_beside && here.y > last.y && next.is_none_or(|next| here.y < next.y) {
            next = Some(here);
        }
    });
    let mut level = level_over(solver, last.cell);
    if let Some(next) = next.filter(|next| fractions.wet.has(next.cell) && !fractions.liquid.has(next.cell)) {
        // The weight reaches 1 as the next cell joins the body, so the reading does not jump. A trace has none.
        let (here, there) = (fractions[last.cell], fractions[next.cell]);
        level += 2.0 * there * (here - 0.5) / (here - there) * (level_over(solver, next.cell) - level);
    }
    level.min(crest)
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
