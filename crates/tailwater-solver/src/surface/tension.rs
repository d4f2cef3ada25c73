//! The pressure jump (σ/ρ) κ at each face of the surface.
//!
//! Surface tension exerts no net force on a drop, since ∮ κ n ds = 0. The discrete curvature misses that
//! by a little, and a drop with nothing to hold it would run away from the least error. So each body's
//! net force is taken off again.

use tailwater_stability::Physics;

use super::{SurfaceFace, crossing::Crossing, curvature::Curvature};
use crate::{
    domain::Domain,
    lattice::{Listed, Regions, roomy},
    vof::Vof,
};

/// Sums over the faces of one connected body of liquid, by axis, per unit of face length.
#[derive(Clone, Copy, Default)]
struct Body {
    /// Σ p n.
    force: [f64; 2],
    /// Σ x n, which is its volume.
    volume: [f64; 2],
    /// Σ x over all faces, and their number.
    position: [f64; 2],
    faces: f64,
    /// Whether something other than the surface bounds it in that direction, and can take a force.
    held: [bool; 2],
}

/// Working space.
pub(super) struct Tension {
    /// The curvature of each cell on either side of the surface.
    curvatures: Listed<f64>,
    /// The jump at each face.
    jumps: Vec<f64>,
    regions: Regions,
    bodies: Vec<Body>,
}

impl Default for Tension {
    fn default() -> Self {
        Self { curvatures: Listed::default(), jumps: roomy(), regions: Regions::default(), bodies: roomy() }
    }
}

impl Tension {
    /// Adds the jump to the pressure of each face. `contact_angle` is in radians.
    pub fn apply(
        &mut self,
        domain: &Domain,
        vof: &Vof,
        physics: &Physics,
        contact_angle: f64,
        faces: &mut [SurfaceFace],
    ) {
        let (liquid, void) = (|k| vof.liquid.at(k), |k| !vof.liquid.at(k));
        let touching =
            |k, other: &dyn Fn(usize) -> u64| domain.next_to(k, 0, other) | domain.next_to(k, 1, other);
        let bordering = |k| {
            (liquid(k) & touching(k, &void) | vof.wet.at(k) & void(k) & touching(k, &liquid))
                & domain.originals.at(k)
        };
        let curvature = Curvature { domain, vof, contact_angle };
        let of_cell = |k| vof.normal(domain, k).map_or(0.0, |normal| curvature.at(k, normal));
        self.curvatures.evaluate(vof.span, bordering, of_cell);

        let find = |k| self.curvatures.get(k).copied();
        self.jumps.clear();
        self.jumps.extend(faces.iter().map(|face| {
            let here = find(face.cell).unwrap_or(0.0);
            let there = find(domain.lattice.original(domain.lattice.beside(face.cell, face.axis, face.side)));
            let share = Crossing::find(domain, vof, face.cell, face.axis, face.side).share();
            physics.capillarity * there.map_or(here, |there| here + share * (there - here))
        }));
        self.add_without_net_force(domain, vof, faces);
    }

    /// Adds the jumps, less the uniform acceleration that they would give each free body.
    fn add_without_net_force(&mut self, domain: &Domain, vof: &Vof, faces: &mut [SurfaceFace]) {
        let lattice = &domain.lattice;
        self.regions.find(lattice, vof.span, &vof.liquid, &domain.passable);
        self.bodies.clear();
        self.bodies.resize(self.regions.bound(), Body::default());
        for axis in 0..2 {
            let step = lattice.step(axis);
            let within =
                |k| domain.passable[axis].at(k) & domain.originals.at(k) & domain.originals.at(k - step);
            vof.span.for_each(
                |k| {
                    vof.liquid.at(k)
                        & domain.originals.at(k)
                        & !(within(k) & within(k + step) & domain.whole.at(k))
                },
                |k| self.bodies[self.regions.number(k)].held[axis] = true,
            );
        }
        let place = |face: &SurfaceFace| {
            let mut place = lattice.cell(face.cell).map(|n| n as f64);
            place[face.axis] += face.side.sign() * face.distance;
            place
        };
        for (face, tension) in faces.iter().zip(&self.jumps) {
            let (body, place) = (&mut self.bodies[self.regions.number(face.cell)], place(face));
            body.force[face.axis] += face.side.sign() * tension;
            body.volume[face.axis] += face.side.sign() * place[face.axis];
            body.position = [0, 1].map(|axis| body.position[axis] + place[axis]);
            body.faces += 1.0;
        }
        for (face, tension) in faces.iter_mut().zip(&self.jumps) {
            let (body, place) = (&self.bodies[self.regions.number(face.cell)], place(face));
            let slope =
                |axis: usize| if body.held[axis] { 0.0 } else { body.force[axis] / body.volume[axis] };
            face.pressure += tension
                - (0..2)
                    .map(|axis| slope(axis) * (place[axis] - body.position[axis] / body.faces))
                    .sum::<f64>();
        }
    }
}
