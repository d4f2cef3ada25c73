//! Damping of ripples as short as the grid, under surface tension.
//!
//! On a curved surface the discrete capillary force is not quite the gradient of an energy, and ripples two or
//! three cells long can feed on the difference. Each three faces in a row near the surface therefore resist
//! the second difference of their velocities, in proportion to the least of their masses. That conserves
//! momentum, only ever removes energy, and leaves any linear velocity field alone.

use tailwater_stability::Physics;

use super::kick::Kick;
use crate::{
    memory::{Lattice, Listed, Mask},
    physics::flow::Flow,
};

/// The damping rate, over the frequency √(σ/ρδ³) of such ripples. A sawtooth in both directions is damped 32
/// times as fast, which an explicit step can just bear beside the wave itself.
const DAMPING: f64 = 1.0 / 16.0;

/// The viscosity of partly filled cells, over √(σδ/ρ). The errors that feed longer waves are far smaller than
/// those of ripples, but an inviscid drop would sum them without end.
const SKIN: f64 = 0.1;

/// What the partly filled cells need on top of the liquid's own ν, times 1 − F.
pub(super) fn skin_viscosity(physics: &Physics) -> f64 {
    (SKIN * (physics.capillarity * physics.spacing[0].min(physics.spacing[1])).sqrt() - physics.viscosity)
        .max(0.0)
}

pub(super) struct Ripples {
    near_surface: Mask,
    /// For each component, the resistance of the three faces around each, along x and along y.
    resistance: [Listed<[f64; 2]>; 2],
}

impl Ripples {
    pub fn new(lattice: &Lattice) -> Self {
        Self { near_surface: Mask::new(lattice), resistance: Default::default() }
    }

    pub fn update(&mut self, flow: Flow) {
        let (Flow { geometry, state, layout, physics }, edge) = (flow, flow.edge());
        let size = physics.spacing[0].max(physics.spacing[1]);
        // Viscosity damps the same ripples, and only the shortfall is made up.
        let rate =
            DAMPING * (physics.capillarity / size.powi(3)).sqrt() - 0.25 * physics.viscosity / (size * size);
        let hollow = |k| if rate > 0.0 { geometry.fluid.at(k) & !state.fractions.full.at(k) } else { 0 };
        self.near_surface.assign(&geometry.lattice, edge, |k| {
            state.fractions.wet.at(k) & geometry.lattice.around(k, hollow)
        });
        for (axis, resistance) in self.resistance.iter_mut().enumerate() {
            let (velocity, mass, irregular) =
                (&state.velocity[axis], &layout.mass[axis], &geometry.irregular_faces[axis]);
            resistance.evaluate(
                edge,
                |k| {
                    (self.near_surface.at(k) | self.near_surface.at(k - geometry.lattice.step(axis)))
                        & geometry.owned.at(k)
                },
                |face| {
                    [0, 1].map(|direction| {
                        let faces = [
                            face - geometry.lattice.step(direction),
                            face,
                            face + geometry.lattice.step(direction),
                        ];
                        let liquid = faces
                            .iter()
                            .map(|&k| if irregular.has(k) { 0.0 } else { mass[k] })
                            .fold(1.0, f64::min);
                        rate * liquid * ((velocity[faces[0]] + velocity[faces[2]]) - 2.0 * velocity[face])
                    })
                },
            );
        }
    }

    pub fn apply(&self, lattice: &Lattice, time: f64, kick: &mut Kick) {
        for (axis, resistance) in self.resistance.iter().enumerate() {
            for (face, along_axes) in resistance.iter() {
                for (direction, &force) in along_axes.iter().enumerate().filter(|&(_, &force)| force != 0.0) {
                    let step = lattice.step(direction);
                    for (k, share) in [(face - step, -1.0), (face, 2.0), (face + step, -1.0)] {
                        kick.push(axis, lattice.owner(k), time, share * force);
                    }
                }
            }
        }
    }
}
