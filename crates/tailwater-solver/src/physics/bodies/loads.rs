//! What the liquid does to a facet of a moving solid, besides pressing with the one pressure of its cell.

use crate::{
    geometry::Facet,
    line::middle,
    memory::Side,
    mesh::{dot, norm},
    physics::{
        flow::Flow,
        forces::{SurfaceLoads, face_drag},
    },
    state::Faces,
};

/// The mean of p/ρ on the facet, less what its cell has, in liquid at rest. With it buoyancy is exact.
pub(crate) fn pressure_beyond_cell(flow: Flow, loads: &SurfaceLoads, facet: &Facet) -> f64 {
    let (k, metric) = (facet.cell, flow.geometry.mesh.at(facet.cell));
    let center = flow.geometry.mesh.center(k);
    let mut ends = facet.ends.map(|end| [0, 1].map(|axis| (end[axis] - center[axis]) / metric.size[axis]));
    let Some(line) = flow.surface().line(k) else {
        return flow.state.fractions[k] * dot(flow.physics.gravity, metric.scaled(middle(ends)));
    };
    if facet.is_remote {
        ends = ends.map(|end| end.map(|part| part.clamp(-0.5, 0.5)));
    }
    let (wet, depths) = (line.share_of_segment(ends), ends.map(|end| (-line.level(end)).max(0.0)));
    loads.excess_over_cell(flow, k, wet, 0.5 * (depths[0] + depths[1]))
}

/// The drag of the momentum equation on the facet, over the density, and the rate at which it grows with the speed.
pub(crate) fn drag_on(flow: Flow, kicked: &Faces, facet: &Facet) -> ([f64; 2], f64) {
    let (geometry, k) = (flow.geometry, facet.cell);
    let axis = usize::from(facet.area[1].abs() > facet.area[0].abs());
    let wall = geometry.cutting_wall(k).or_else(|| geometry.face_wall(k, axis, Side::of(facet.area[axis])));
    let Some(wall) = wall.filter(|wall| wall.sticky_area > 0.0) else { return ([0.0; 2], 0.0) };
    let (mut force, mut rate, share) = ([0.0; 2], 0.0, norm(facet.area) / wall.sticky_area);
    for (axis, end) in [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(axis, _)| wall.drags(axis)) {
        let drag = share * face_drag(flow, k, &wall, axis, end);
        force[axis] += drag * (kicked[axis][k + end * geometry.lattice.step(axis)] - wall.velocity[axis]);
        rate += drag;
    }
    (force, rate)
}
