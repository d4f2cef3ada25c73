//! The curvature κ of the surface, positive where the liquid is convex.

use super::{circle, heights::Heights, interface::Surface, normal};

/// A surface and the angle at which it meets walls.
#[derive(Clone, Copy)]
pub(crate) struct Curvature<'a> {
    surface: Surface<'a>,
    /// The contact angle in radians, and its cotangent.
    contact: f64,
    wall_slope: f64,
}

impl<'a> Curvature<'a> {
    pub fn new(surface: Surface<'a>, contact_degrees: f64) -> Self {
        let contact = contact_degrees.to_radians();
        Self { surface, contact, wall_slope: 1.0 / libm::tan(contact) }
    }

    /// κ in or at the edge of cell `k`: from columns where they exist, and otherwise from a fitted circle.
    pub fn at(&self, k: usize) -> f64 {
        let Self { surface, contact, wall_slope } = *self;
        let estimate = || normal::estimate(surface.geometry, &surface.fractions.values, k);
        let Some(normal) = surface.line(k).map(|line| line.normal).or_else(estimate) else { return 0.0 };
        let heights = Heights { surface, wall_slope };
        let curvature =
            heights.curvature(k, normal).unwrap_or_else(|| circle::curvature(surface, k, normal, contact));
        // Nothing sharper than a drop one cell wide can be resolved.
        let [dx, dy] = surface.geometry.mesh.at(k).size;
        curvature.clamp(-2.0 / dx.max(dy), 2.0 / dx.max(dy))
    }
}
