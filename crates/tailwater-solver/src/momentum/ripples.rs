//! Damping of ripples as short as the grid, under surface tension.
//!
//! On a curved surface the discrete capillary force is not quite the gradient of an energy, and ripples
//! two or three cells long can feed on the difference. The last three faces before the surface therefore
//! resist their second difference. That conserves momentum, only ever removes energy, and leaves any
//! linear velocity field alone.

use tailwater_stability::Physics;

use super::Flow;
use crate::velocity::Velocity;

/// The damping rate, over the frequency √(σ/ρδ³) of such ripples.
const DAMPING: f64 = 0.25;

pub(super) fn damp(
    Flow { domain, vof, surface, velocity, .. }: Flow,
    physics: &Physics,
    kick: f64,
    next: &mut Velocity,
) {
    let size = domain.spacing[0].max(domain.spacing[1]);
    // Viscosity damps the same ripples at the rate 4ν/δ², and only the shortfall is made up.
    let rate =
        DAMPING * (physics.capillarity / size.powi(3)).sqrt() - 4.0 * physics.viscosity / (size * size);
    if rate <= 0.0 {
        return;
    }
    for face in surface.free_faces().iter().filter(|face| domain.whole.has(face.cell)) {
        let (axis, inward, lattice) = (face.axis, face.side.opposite(), &domain.lattice);
        let below = |k| domain.across(k, axis, inward).filter(|&k| vof.liquid.has(k) && domain.whole.has(k));
        let Some(deeper) = below(face.cell).filter(|&k| below(k).is_some()) else { continue };
        let faces = [face.face, lattice.face(face.cell, axis, inward), lattice.face(deeper, axis, inward)]
            .map(|k| lattice.original(k));
        let [outer, middle, inner] = faces.map(|k| velocity.component[axis][k]);
        let change = kick * rate * (outer - 2.0 * middle + inner);
        // The outer face has only θ of a cell's mass.
        for (k, share) in faces.into_iter().zip([-1.0, 2.0 * face.distance, -face.distance]) {
            next.component[axis][k] += share * change;
        }
    }
}
