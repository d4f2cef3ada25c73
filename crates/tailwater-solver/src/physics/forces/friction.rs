//! The drag of a no-slip wall on the liquid of one cell.

use crate::{
    geometry::Wall,
    memory::Side,
    mesh::{along, norm},
    physics::{flow::Flow, wall_law::WallLayer},
};

/// How many cells from the wall the liquid at a contact line counts as being, at least. That is how far the centre
/// of a half-filled cell is from a wall on a grid line.
const SLIP: f64 = 0.25;
/// The same for any liquid. That holds a trace as well as more drag would, which would only magnify rounding.
const NEAREST: f64 = 1e-4;
/// The same for a face beside a moving wall, over its aperture. No full cell but a flat sliver is nearer.
const ALONGSIDE: f64 = 0.15;
/// The same for a sliver under a wall law. Any nearer, its ω would swamp that of the next cell.
const SLIVER: f64 = 0.03;
/// In a slit at a moving solid, liquid is slowed at no greater rate than in one this many cells wide. The friction of
/// a real film grows without bound as it thins, until the two surfaces touch. Here it fades into a contact, which has none.
const FILM: f64 = 0.5;

/// The force on the wall over the density and the liquid's speed along it.
///
/// Without a wall law that is ν times the wet area over the distance in which the speed falls to zero. In a full cell it is
/// the distance of its centre. A film of depth h has a parabolic profile, whose mean speed u gives the stress 3μu/h
/// where a straight one gives 2μu/h.
#[inline]
pub(crate) fn wall_drag(flow: Flow, k: usize, wall: &Wall) -> f64 {
    let surface = flow.surface();
    if wall.sticky_area == 0.0 || !surface.fractions.wet.has(k) {
        return 0.0;
    }
    let wetted =
        surface.line(k).map_or(1.0, |line| wall.ends().map_or(0.0, |ends| line.share_of_segment(ends)));
    let laminar = || flow.physics.viscosity * 0.5 * (3.0 - surface.fractions[k]) / distance(flow, k, wall).0;
    let slit = flow.geometry.drift(k).map_or(1.0, |drift| (drift.clearance / FILM).min(1.0).powi(2));
    slit * wall.sticky_area * wetted * wall_layer(flow, k, wall).map_or_else(laminar, |layer| layer.drag)
}

/// The part of that drag which acts on the lower (0) or upper (1) face along `axis`.
///
/// The wide face of a sliver or a film carries only what a moving wall pushes through it. Their drag would fight that
/// with a pressure as great, so the face counts as no nearer than its width allows.
#[inline]
pub(crate) fn face_drag(flow: Flow, k: usize, wall: &Wall, axis: usize, end: usize) -> f64 {
    let geometry = flow.geometry;
    let drag = geometry.face_shares(k, axis)[end] * wall_drag(flow, k, wall);
    if drag == 0.0 || !geometry.driven.has(k) {
        return drag;
    }
    let width = f64::from(geometry.aperture[axis][k + end * geometry.lattice.step(axis)]);
    let (distance, size) = distance(flow, k, wall);
    drag * (distance / (ALONGSIDE * width * size)).min(1.0)
}

/// The liquid of the wet cell `k` at one of its walls, if that has a law.
#[inline]
pub(crate) fn wall_layer(flow: Flow, k: usize, wall: &Wall) -> Option<WallLayer> {
    layer(flow, k, wall, flow.geometry.roughness(k, wall))
}

/// The layer of the wet cell `k` at its nearest wall with a law. A cell that a wall has cut to less than half cannot
/// hold the layer alone, so its neighbours count that wall as theirs.
pub(crate) fn nearest_layer(flow: Flow, k: usize) -> Option<WallLayer> {
    let geometry = flow.geometry;
    let beyond = Side::AROUND.into_iter().filter_map(|(axis, side)| {
        let next = geometry
            .across(k, axis, side)
            .filter(|&next| geometry.open[next] < 0.5 && !geometry.cut.has(k))?;
        let wall = geometry.cutting_wall(next)?;
        let line = geometry.mesh.beside(next, along(axis, -side.sign() as isize, 0)).line(&wall.line);
        layer(flow, k, &Wall { line, ..wall }, geometry.roughness(next, &wall))
    });
    let own = geometry.walls(k).filter_map(|wall| wall_layer(flow, k, &wall));
    own.chain(beyond).min_by(|a, b| a.height.total_cmp(&b.height))
}

#[inline]
fn layer(flow: Flow, k: usize, wall: &Wall, roughness: Option<f64>) -> Option<WallLayer> {
    let Flow { geometry, state, physics, .. } = flow;
    let roughness =
        roughness.or(state.turbulence.as_ref().map(|_| 0.0)).filter(|_| wall.sticky_area > 0.0)?;
    let velocity = wall.slide(geometry.cell_velocity(k, |axis, face| state.velocity[axis][face]));
    let speed = norm([0, 1].map(|axis| velocity[axis] - wall.velocity[axis]));
    let ((distance, size), fraction) = (distance(flow, k, wall), state.fractions[k].min(1.0));
    // A film has the mean of the log law, which lies at 1/e of its depth and not at a half.
    let logarithmic =
        (distance * (fraction + (1.0 - fraction) * 2.0 / std::f64::consts::E)).max(SLIVER * fraction * size);
    // A sliver under deep liquid is no viscous layer of its own.
    let laminar = distance.max(0.5 * fraction * fraction * size) / (0.5 * (3.0 - fraction));
    Some(WallLayer::new(speed, [logarithmic, laminar], roughness, physics.viscosity))
}

/// How far the middle of the liquid in cell `k` is from a wall, and the size of the cell in that direction.
#[inline]
fn distance(flow: Flow, k: usize, wall: &Wall) -> (f64, f64) {
    let scale = flow.geometry.mesh.at(k).unit_normal(wall.line.normal).1;
    let nearest = if is_at_contact_line(flow, k) { SLIP } else { NEAREST };
    (scale * (-wall.line.level(flow.surface().centroid(k))).max(nearest), scale)
}

/// Whether cell `k` is partly filled and under surface tension, with a body of liquid and dry wall both near.
///
/// A contact line can only move by slipping. Without that, one that recedes would leave a film in each small cell.
fn is_at_contact_line(Flow { geometry, state, physics, .. }: Flow, k: usize) -> bool {
    let stride = geometry.lattice.stride;
    let has_dry_wall = |row: usize| {
        let first = k + row * stride - 2 * stride - 2;
        geometry.no_slip.at(first) & !state.fractions.wet.at(first) & 0b1_1111 != 0
    };
    let is_on_body =
        || geometry.lattice.around(k, |k| state.fractions.liquid.at(k) & !geometry.cut.at(k)) & 1 != 0;
    physics.capillarity > 0.0 && !state.fractions.full.has(k) && is_on_body() && (0..5).any(has_dry_wall)
}
