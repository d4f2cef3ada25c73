//! The drag of a no-slip wall on the liquid of one cell.

use crate::{geometry::Wall, physics::surface::Surface};

/// The force on the wall over μ and the liquid's speed along it: the wet area over the distance in which the
/// speed falls to zero.
///
/// In a full cell that is the distance of its centre. A film of depth h has a parabolic profile, whose mean
/// speed u gives the stress 3μu/h where a straight one gives 2μu/h.
#[inline]
pub(crate) fn wall_drag(surface: Surface, k: usize, wall: &Wall) -> f64 {
    if wall.sticky_area == 0.0 || !surface.fractions.wet.has(k) {
        return 0.0;
    }
    let scale = surface.geometry.mesh.at(k).unit_normal(wall.line.normal).1;
    let distance = scale * (-wall.line.level(surface.centroid(k))).max(1e-9);
    let wetted =
        surface.line(k).map_or(1.0, |line| wall.ends().map_or(0.0, |ends| line.share_of_segment(ends)));
    wall.sticky_area * wetted * 0.5 * (3.0 - surface.fractions[k]) / distance
}
