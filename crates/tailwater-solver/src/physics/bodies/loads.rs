//! What the liquid does to a facet of a moving solid, besides pressing with the one pressure of its cell.

use crate::{
    geometry::{Facet, Rigid},
    line::{Line, middle},
    memory::Side,
    mesh::{Posture, Triple, accumulate, dot, norm, with_moment},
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
///
/// That drag is ν ∂u/∂n, of which a wall that turns at the rate ω has ν ω × n from its own rotation. That is no stress.
pub(crate) fn drag_on(flow: Flow, kicked: &Faces, facet: &Facet) -> ([f64; 2], f64) {
    let (geometry, k) = (flow.geometry, facet.cell);
    let axis = usize::from(facet.area[1].abs() > facet.area[0].abs());
    let wall = geometry.cutting_wall(k).or_else(|| geometry.face_wall(k, axis, Side::of(facet.area[axis])));
    let Some(wall) = wall.filter(|wall| wall.sticky_area > 0.0) else { return ([0.0; 2], 0.0) };
    let turning =
        flow.physics.viscosity * flow.state.bodies[facet.body].velocity[2] * flow.state.fractions[k];
    let mut force = [-turning * facet.area[1], turning * facet.area[0]];
    let (mut rate, share) = (0.0, norm(facet.area) / wall.sticky_area);
    for (axis, end) in [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(axis, _)| wall.drags(axis)) {
        let drag = share * face_drag(flow, k, &wall, axis, end);
        force[axis] += drag * (kicked[axis][k + end * geometry.lattice.step(axis)] - wall.velocity[axis]);
        rate += drag;
    }
    (force, rate)
}

/// The pressure of still water, up to `level`, on the part of a solid that lies beyond the left or the right `side`.
/// Also gives the liquid that this part binds for each motion, which is a layer of one cell.
pub(super) fn load_beyond(
    flow: Flow,
    rigid: &Rigid,
    posture: Posture,
    side: Side,
    level: f64,
) -> [Triple; 2] {
    let (mesh, [mut load, mut bound]) = (&flow.geometry.mesh, [[0.0; 3]; 2]);
    let edge = mesh.lines.grid().bounds(0)[side as usize];
    let outside = Line { normal: [-side.sign(), 0.0], offset: -side.sign() * edge };
    for station in &rigid.hull.stations {
        let ends @ [a, b] = station.ends.map(|end| posture.place(end));
        let (center, share) = (middle(ends), outside.share_of_segment(ends));
        if share > 0.0 && center[1] < level {
            let area = share * norm([b[0] - a[0], b[1] - a[1]]) * mesh.lines.width(center[0]);
            let (pressure, arm) = (flow.physics.gravity[1] * (center[1] - level), posture.arm(center));
            accumulate(&mut load, area * pressure, with_moment(posture.turn(station.inward), arm));
            accumulate(&mut bound, area * mesh.coarsest[1], [0.0, 1.0, dot(arm, arm)]);
        }
    }
    [load, bound]
}
