//! The drag of a no-slip wall on the liquid of one cell.

use crate::{geometry::Wall, physics::flow::Flow};

/// How many cells from the wall the liquid at a contact line counts as being, at least. That is how far the centre
/// of a half-filled cell is from a wall on a grid line.
const SLIP: f64 = 0.25;

/// The force on the wall over μ and the liquid's speed along it: the wet area over the distance in which the
/// speed falls to zero.
///
/// In a full cell that is the distance of its centre. A film of depth h has a parabolic profile, whose mean
/// speed u gives the stress 3μu/h where a straight one gives 2μu/h.
#[inline]
pub(crate) fn wall_drag(flow: Flow, k: usize, wall: &Wall) -> f64 {
    let surface = flow.surface();
    if wall.sticky_area == 0.0 || !surface.fractions.wet.has(k) {
        return 0.0;
    }
    let scale = surface.geometry.mesh.at(k).unit_normal(wall.line.normal).1;
    let nearest = if is_at_contact_line(flow, k) { SLIP } else { 1e-9 };
    let distance = scale * (-wall.line.level(surface.centroid(k))).max(nearest);
    let wetted =
        surface.line(k).map_or(1.0, |line| wall.ends().map_or(0.0, |ends| line.share_of_segment(ends)));
    wall.sticky_area * wetted * 0.5 * (3.0 - surface.fractions[k]) / distance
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
