//! The warning that liquid is forced through a gap which the grid does not resolve.
//!
//! An inflow, a source or a solid on a course pushes with whatever pressure it takes. As the way out closes the speed
//! there has no bound, and the step none either.

use super::wording::place;
use crate::{
    geometry::Geometry,
    memory::{Side, Words},
    mesh::norm,
    report::StepReport,
    step::Solver,
};

/// The head of the speed in the gap is more than this many heights of the domain.
const HEIGHTS: f64 = 20.0;
/// Its square is more than this many times the mean.
const CONTRAST: f64 = 25.0;
/// So it is at this many looks in a row, which the jet of a collapsing void does not last.
const LOOKS: u32 = 2;

pub(super) fn watch_gaps(solver: &mut Solver, report: &StepReport) {
    let found = fastest_gap(solver, report);
    let (units, log) = (solver.setup.units(), &mut solver.state.log);
    log.monitor.forced_looks = if found.is_some() { log.monitor.forced_looks + 1 } else { 0 };
    if let Some((position, speed)) = found.filter(|_| log.monitor.forced_looks == LOOKS) {
        log.warn(report.time, "solids", || {
            format!(
                "liquid is being forced through a gap of a cell or so near {}, at {}, and that sets the step. An \
                 inflow, a source or a solid on a course pushes with any pressure that it takes. Widen the gap, or let what \
                 pushes give way, as a `Reservoir` or a `Free` solid does",
                place(position, units),
                units.speed(format_args!("{speed:.0}"))
            )
        });
    }
}

/// The place and the speed of the fastest liquid on a face in a gap, if that is out of all proportion.
fn fastest_gap(solver: &Solver, report: &StepReport) -> Option<([f64; 2], f64)> {
    let Solver { setup, geometry, state, layout, physics, attempt, .. } = solver;
    let is_driven = geometry.sides.iter().any(|side| side.imposes_velocity())
        || !setup.sources.is_empty()
        || geometry.rigids().iter().any(|rigid| !rigid.is_free());
    let mean_square = 2.0 * state.log.ledger?.last.held[crate::state::ENERGY] / report.volume;
    let least =
        (2.0 * HEIGHTS * norm(physics.gravity) * geometry.mesh.length(1)).max(CONTRAST * mean_square).sqrt();
    if !is_driven || 2.0 * report.max_speed < least {
        return None;
    }
    let (mut found, mut fastest) = (None, least.max(0.5 * report.max_speed));
    for axis in 0..2 {
        let faces = |k| solver.flow().solved(axis, k) & geometry.owned.at(k);
        state.fractions.span.for_each(faces, |face| {
            let (aperture, speed) =
                (f64::from(geometry.aperture[axis][face]), attempt.kick.moving[axis][face].abs());
            if layout.mass[axis][face] > 0.5 * aperture && speed > fastest && is_in_gap(geometry, axis, face)
            {
                (found, fastest) = (Some((geometry.mesh.face_center(axis, face), speed)), speed);
            }
        });
    }
    found
}

/// Whether the row of open faces across the flow, as one of the cells of `face` sees it, ends within two on both sides.
fn is_in_gap(geometry: &Geometry, axis: usize, face: usize) -> bool {
    let lattice = &geometry.lattice;
    let ends = |k: usize, towards, side| {
        let is_open = |&next: &usize| geometry.aperture[axis][lattice.face(next, axis, towards)] > 0.0;
        (0..3).try_fold(k, |k, _| geometry.across(lattice.owner(k), 1 - axis, side).filter(is_open)).is_none()
    };
    [(face - lattice.step(axis), Side::Upper), (face, Side::Lower)].into_iter().any(|(k, towards)| {
        geometry.fluid.has(k) && Side::BOTH.into_iter().all(|side| ends(k, towards, side))
    })
}
