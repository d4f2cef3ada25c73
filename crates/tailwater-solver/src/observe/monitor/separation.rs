//! The warning that a jet has left a smooth solid, to which it might cling.
//!
//! A void has the pressure of the atmosphere, so a jet that has once sprung clear stays clear. Real flow may drag the
//! air out from under it, and then clings with a suction. Both are solutions, and the start decides between them.

use std::f64::consts::FRAC_1_SQRT_2;

use super::wording::place;
use crate::{
    memory::Side,
    mesh::{dot, norm},
    raster::WallPiece,
    step::Solver,
};

/// A jet skims a wall if, this many cells after leaving it, it is still within `GAP` cells: an angle of 20°.
const REACH: f64 = 8.0;
const GAP: usize = 3;

/// Warns once a jet has skimmed a solid for as long as it takes to cross the domain.
pub(super) fn watch_separation(solver: &mut Solver, elapsed: f64) {
    let found = solver.geometry.pieces.iter().find_map(|piece| Some((piece, leaving_speed(solver, piece)?)));
    let (mesh, log) = (&solver.geometry.mesh, &mut solver.state.log);
    let Some((piece, speed)) = found else {
        log.monitor.skimming_travel *= 0.5;
        return;
    };
    log.monitor.skimming_travel += speed * elapsed;
    if log.monitor.skimming_travel > mesh.length(0).max(mesh.length(1)) {
        let (name, units) = (&solver.setup.solids[piece.solid].name, solver.setup.units());
        log.warn(solver.state.clock.time, &format!("solids.{}", piece.solid), || {
            format!(
                "the jet has left the solid `{name}` near {} and skims its face, so the pressure there is zero. Unless \
                 air can get in, real flow clings to the face and draws a suction. To find that flow, start it wet: \
                 add a shape to `liquid` that covers the face",
                place(piece.center, units)
            )
        });
    }
}

/// The speed of the jet, if `piece` is the last wet one of a wall that the jet goes on to skim.
fn leaving_speed(solver: &Solver, piece: &WallPiece) -> Option<f64> {
    let (geometry, fractions) = (&solver.geometry, &solver.state.fractions);
    let cell = |piece: &WallPiece| geometry.lattice.index(piece.cell);
    let k = cell(piece);
    let hollow = |k| geometry.fluid.at(k) & !fractions.liquid.at(k);
    if !fractions.liquid.has(k) || geometry.lattice.around(k, hollow) & 1 == 0 {
        return None;
    }
    let velocity = geometry.cell_velocity(k, |axis, face| solver.state.velocity[axis][face]);
    let (speed, size) = (norm(velocity), geometry.mesh.at(k).size);
    // Liquid that could not rise by a cell is a shore, and no jet.
    if speed * speed <= 2.0 * norm(solver.physics.gravity) * size[1] {
        return None;
    }
    let mut is_skimming = false;
    for other in geometry.pieces.iter().filter(|other| other.solid == piece.solid) {
        let offset = [0, 1].map(|axis| other.center[axis] - piece.center[axis]);
        let cells = norm([0, 1].map(|axis| offset[axis] / size[axis]));
        let is_ahead = dot(offset, velocity) > FRAC_1_SQRT_2 * norm(offset) * speed;
        if is_ahead && (0.5 * REACH..REACH + 1.5).contains(&cells) {
            if fractions.liquid.has(cell(other)) {
                return None;
            }
            is_skimming |= cells >= REACH && is_overflown(solver, cell(other), other.area);
        }
    }
    is_skimming.then_some(speed)
}

/// Whether liquid is close to the wall of cell `k`, whose area is `inward`.
fn is_overflown(Solver { geometry, state, .. }: &Solver, k: usize, inward: [f64; 2]) -> bool {
    let axis = usize::from(inward[1].abs() >= inward[0].abs());
    let away =
        |&k: &usize| Some(geometry.lattice.owner(geometry.across(k, axis, Side::of(-inward[axis]))?));
    std::iter::successors(away(&k), away).take(GAP).any(|k| state.fractions.liquid.has(k))
}
