//! Damping of ripples as short as the grid, under surface tension.
//!
//! On a curved surface the discrete capillary force is not quite the gradient of an energy, and ripples two or
//! three cells long can feed on the difference. Each three faces in a row near the surface therefore resist
//! the second difference of their velocities, in proportion to the least of their masses. That conserves
//! momentum, only ever removes energy, and leaves any linear velocity field alone.

use tailwater_stability::Physics;

use super::kick::Kick;
use crate::{
    geometry::Geometry,
    memory::{Lattice, Listed, Mask},
    physics::flow::Flow,
};

/// The damping rate, over the frequency √(σ/ρδ³) of such ripples. A sawtooth in both directions is damped 32
/// times as fast, which an explicit step can just bear beside the wave itself.
const DAMPING: f64 = 1.0 / 16.0;

/// The viscosity of partly filled cells, over √(σδ/ρ). The errors that feed longer waves are far smaller than
/// those of ripples, but an inviscid drop would sum them without end.
const SKIN: f64 = 0.1;

/// What the finest cells need on top of the liquid's own ν where they are partly filled, times 1 − F.
pub(super) fn skin_viscosity(physics: &Physics) -> f64 {
    (SKIN * (physics.capillarity * physics.spacing[0].min(physics.spacing[1])).sqrt() - physics.viscosity)
        .max(0.0)
}

/// The resistance of three faces in a row.
#[derive(Clone, Copy, Default)]
struct Bend {
    force: f64,
    /// The weight of the first face. That of the last is 2 less it, and that of the middle one −2.
    first: f64,
}

pub(super) struct Ripples {
    near_surface: Mask,
    /// For each component, the resistance of the three faces around each, along x and along y.
    resistance: [Listed<[Bend; 2]>; 2],
}

impl Ripples {
    pub fn new(lattice: &Lattice) -> Self {
        Self { near_surface: Mask::new(lattice), resistance: Default::default() }
    }

    pub fn update(&mut self, flow: Flow) {
        let (Flow { geometry, state, physics, .. }, edge) = (flow, flow.edge());
        let is_needed = rate(physics, geometry.mesh.coarsest) > 0.0;
        let hollow = |k| if is_needed { geometry.fluid.at(k) & !state.fractions.full.at(k) } else { 0 };
        self.near_surface.assign(&geometry.lattice, edge, |k| {
            state.fractions.wet.at(k) & geometry.lattice.around(k, hollow)
        });
        for (axis, resistance) in self.resistance.iter_mut().enumerate() {
            resistance.evaluate(
                edge,
                |k| {
                    (self.near_surface.at(k) | self.near_surface.at(k - geometry.lattice.step(axis)))
                        & geometry.owned.at(k)
                },
                |face| {
                    let rate = rate(physics, geometry.mesh.at(face).size);
                    [bend(flow, axis, 0, face, rate), bend(flow, axis, 1, face, rate)]
                },
            );
        }
    }

    pub fn apply(&self, geometry: &Geometry, time: f64, kick: &mut Kick) {
        for (axis, resistance) in self.resistance.iter().enumerate() {
            for (face, bends) in resistance.iter() {
                for (direction, bend) in bends.iter().enumerate().filter(|(_, bend)| bend.force != 0.0) {
                    let step = geometry.lattice.step(direction);
                    for (k, share) in
                        [(face - step, -bend.first), (face, 2.0), (face + step, bend.first - 2.0)]
                    {
                        let force = share * bend.force / geometry.mesh.control_volume(axis, k);
                        kick.push(axis, geometry.lattice.owner(k), time, force);
                    }
                }
            }
        }
    }
}

/// The rate of damping in cells of this size. Viscosity damps the same ripples, and only the shortfall is made up.
#[inline]
fn rate(physics: &Physics, size: [f64; 2]) -> f64 {
    let per_size = 1.0 / size[0].max(size[1]);
    (per_size * (DAMPING * (physics.capillarity * per_size).sqrt() - 0.25 * physics.viscosity * per_size))
        .max(0.0)
}

#[inline]
fn bend(
    Flow { geometry, state, layout, .. }: Flow,
    axis: usize,
    direction: usize,
    face: usize,
    rate: f64,
) -> Bend {
    let (step, velocity) = (geometry.lattice.step(direction), &state.velocity[axis]);
    let mass = |k: usize| match geometry.irregular_faces[axis].has(k) {
        true => 0.0,
        false => layout.mass[axis][k] * geometry.mesh.control_volume(axis, k),
    };
    let ([ruling, _], l) = geometry.mesh.along(direction, face);
    let per_gap = if axis == direction { &ruling.per_size } else { &ruling.per_distance };
    let first = 2.0 * per_gap[0][l] / (per_gap[0][l] + per_gap[1][l]);
    let bent = (first * velocity[face - step] + (2.0 - first) * velocity[face + step]) - 2.0 * velocity[face];
    Bend { force: rate * mass(face - step).min(mass(face)).min(mass(face + step)) * bent, first }
}
