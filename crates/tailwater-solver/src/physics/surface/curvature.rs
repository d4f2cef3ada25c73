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

    /// κ in or at the edge of cell `k`: from columns where they exist, and otherwise from a fitted circle. With it
    /// comes the unit normal of the same estimate.
    pub fn at(&self, k: usize) -> (f64, [f64; 2]) {
        let Self { surface, contact, wall_slope } = *self;
        let estimate = || normal::estimate(surface.geometry, &surface.fractions.values, k);
        let Some(normal) = surface.line(k).map(|line| line.normal).or_else(estimate) else {
            return (0.0, [0.0; 2]);
        };
        let metric = surface.geometry.mesh.at(k);
        let (curvature, normal) = Heights { surface, wall_slope }.curvature(k, normal).unwrap_or_else(|| {
            (circle::curvature(surface, k, normal, contact), metric.unit_normal(normal).0)
        });
        // Nothing sharper than a drop one cell wide can be resolved.
        let sharpest =
            if surface.geometry.mesh.is_round() { 4.0 } else { 2.0 } / metric.size[0].max(metric.size[1]);
        (curvature.clamp(-sharpest, sharpest), normal)
    }
}
