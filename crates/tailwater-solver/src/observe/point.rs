//! The velocity and pressure at a point.

use crate::{
    memory::Side,
    mesh::{along, dot},
    step::Solver,
};

/// A probe this close to a line, in cells, is on it, and touches what lies on both of its sides.
const CLOSE: f64 = 1e-6;
pub(super) const EITHER_SIDE: [f64; 2] = [-CLOSE, CLOSE];

/// u, v and p at a point given in cells, and whether it is wet. In a pocket it has the pressure of the air.
pub(super) fn point(solver: &Solver, at: [f64; 2]) -> ([f64; 3], bool) {
    let Solver { geometry, state, physics, .. } = solver;
    let (lattice, cells) = (&geometry.lattice, geometry.lattice.cells);
    // On a wall or a grid line, the point belongs to the wettest cell that it touches.
    let touching = [0, 1, 2, 3].map(|corner| [EITHER_SIDE[corner % 2], EITHER_SIDE[corner / 2]]);
    let touching = touching.map(|shift| {
        let [x, y] = [0, 1].map(|axis| {
            let (count, index) = (cells[axis] as f64, (at[axis] + shift[axis]).floor());
            let index = if lattice.periodic[axis] { index } else { index.clamp(0.0, count - 1.0) };
            (index.rem_euclid(count) as usize, at[axis] - index - 0.5)
        });
        (lattice.index([x.0, y.0]), [x.1, y.1])
    });
    let wettest = touching.into_iter().max_by(|a, b| state.fractions[a.0].total_cmp(&state.fractions[b.0]));
    let (k, offset) = wettest.unwrap_or(touching[0]);
    let air = solver.setup.fluid.density * solver.flow().air_pressure(k);
    if let Some(parcel) = state.parcel(k) {
        let [u, v] = parcel.falling(physics.gravity, 0.5 * state.clock.last_steps[0]);
        return ([u, v, air], true);
    }
    if !state.fractions.wet.has(k)
        || solver.flow().surface().line(k).is_some_and(|line| line.level(offset) > CLOSE)
    {
        return ([0.0, 0.0, air], false);
    }
    (
        [
            velocity(solver, k, offset, 0),
            velocity(solver, k, offset, 1),
            pressure(solver, k, offset).unwrap_or(air),
        ],
        true,
    )
}

/// Between the two faces of a cell, then between this cell and the next across.
fn velocity(solver: &Solver, k: usize, offset: [f64; 2], axis: usize) -> f64 {
    let (geometry, present) = (&solver.geometry, solver.present());
    let within = |k: usize| {
        let faces = [k, k + geometry.lattice.step(axis)];
        if geometry.irregular.has(k) && faces.iter().any(|&face| geometry.aperture[axis][face] == 0.0) {
            return geometry.cell_velocity(k, |axis, face| present.on_face(axis, face))[axis];
        }
        present.on_face(axis, faces[0]) * (0.5 - offset[axis])
            + present.on_face(axis, faces[1]) * (0.5 + offset[axis])
    };
    let (here, side) = (within(k), Side::of(offset[1 - axis]));
    let beside = geometry.across(k, 1 - axis, side).filter(|&next| solver.state.fractions.wet.has(next));
    let sticky = || geometry.face_wall(k, 1 - axis, side).filter(|wall| wall.sticky_area > 0.0);
    let there = beside
        .map(|next| within(geometry.lattice.owner(next)))
        .or_else(|| Some(2.0 * sticky()?.velocity[axis] - here));
    let apart = geometry.mesh.beside(k, along(axis, 0, side.sign() as isize)).place[1 - axis];
    here + offset[1 - axis] / apart * (there.unwrap_or(here) - here)
}

/// Bilinear in the pressure less its hydrostatic part, which also holds next to a wall.
fn pressure(solver: &Solver, k: usize, offset: [f64; 2]) -> Option<f64> {
    let (geometry, mut sum, mut weights) = (&solver.geometry, 0.0, 0.0);
    for corner in [[0, 0], [1, 0], [0, 1], [1, 1]] {
        let way = [0, 1].map(|axis| corner[axis] * Side::of(offset[axis]).sign() as isize);
        if let Some(pressure) =
            geometry.reach(k, way).and_then(|next| solver.pressure(geometry.lattice.owner(next)))
        {
            let far = geometry.mesh.beside(k, offset.map(|part| Side::of(part).sign() as isize)).place;
            let to_point = [0, 1].map(|axis| offset[axis] - corner[axis] as f64 * far[axis]);
            let weight = (1.0 - (to_point[0] / far[0]).abs()) * (1.0 - (to_point[1] / far[1]).abs());
            sum += weight * (pressure + dot(solver.physics.gravity, geometry.mesh.at(k).scaled(to_point)));
            weights += weight;
        }
    }
    (weights > 0.0).then(|| solver.setup.fluid.density * sum / weights)
}
