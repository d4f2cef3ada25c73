//! The forces that act at the surface: its tension, σκ∇F, and the weight within partly filled cells.

use super::{hydrostatic::Hydrostatic, kick::Kick, ripples::Ripples, tension::Tension};
use crate::{
    geometry::Geometry,
    memory::{Lattice, Listed, Mask},
    mesh::{Beside, along},
    physics::flow::Flow,
};

/// What is known of the pressure in the partly filled cells, over the density. It does not depend on the step.
pub(crate) struct SurfaceLoads {
    tension: Tension,
    ripples: Ripples,
    hydrostatic: Listed<Hydrostatic>,
    /// The forces of weight and of tension on each face at the surface, per unit of open volume.
    forces: [Listed<[f64; 2]>; 2],
}

impl SurfaceLoads {
    pub fn new(lattice: &Lattice) -> Self {
        Self {
            tension: Tension::default(),
            ripples: Ripples::new(lattice),
            hydrostatic: Listed::default(),
            forces: Default::default(),
        }
    }

    pub fn update(&mut self, flow: Flow, contact_degrees: f64) {
        let (Flow { geometry, physics, .. }, surface, fractions) =
            (flow, flow.surface(), &flow.state.fractions);
        if physics.capillarity > 0.0 {
            self.tension.update(flow, contact_degrees);
            self.ripples.update(flow);
        }
        self.hydrostatic.evaluate(
            flow.edge(),
            |k| fractions.partial(k) & geometry.owned.at(k),
            |k| {
                let at_surface = self.tension.jump(k) + flow.air_pressure(k);
                surface
                    .line(k)
                    .map_or_else(Hydrostatic::default, |line| Hydrostatic::new(flow, k, line, at_surface))
            },
        );
        for axis in 0..2 {
            let both = |mask: &Mask, k| mask.at(k) & mask.at(k - geometry.lattice.step(axis));
            let loads = Loads { flow, tension: &self.tension, hydrostatic: self.hydrostatic.values() };
            self.forces[axis].evaluate(
                flow.edge(),
                |k| flow.solved(axis, k) & !both(&fractions.full, k) & geometry.owned.at(k),
                |face| loads.force(axis, face),
            );
        }
    }

    /// Lets the forces act for the time `time`.
    pub fn apply(&self, geometry: &Geometry, time: f64, kick: &mut Kick) {
        self.ripples.apply(geometry, time, kick);
        for (axis, forces) in self.forces.iter().enumerate() {
            forces.store(kick.along(axis), |_, [weight, tension], (moving, _, mobility)| {
                *moving += time * f64::from(*mobility) * (weight + tension);
            });
        }
    }

    /// The force on one face.
    pub fn force(&self, axis: usize, face: usize) -> f64 {
        self.forces[axis].get(face).map_or(0.0, |[weight, tension]| weight + tension)
    }

    /// Each face at the surface, with the forces of weight and of tension on it.
    pub fn faces(&self, axis: usize) -> impl Iterator<Item = (usize, &[f64; 2])> {
        self.forces[axis].iter()
    }

    /// The pressure that a partly filled cell has beside its void, if the liquid is at rest.
    #[inline]
    pub fn resting_pressure(&self, flow: Flow, k: usize) -> f64 {
        let weight = flow.surface().slot(k).map_or(0.0, |slot| self.hydrostatic.values()[slot].center);
        flow.state.fractions[k] * (weight + self.tension.jump(k) + flow.air_pressure(k))
    }

    /// How much less than that acts on the faces of cell `k` along `axis`, since only their wet parts bear weight.
    pub fn excess_over_faces(&self, flow: Flow, k: usize, axis: usize) -> f64 {
        flow.surface().slot(k).map_or(0.0, |slot| self.hydrostatic.values()[slot].excess[axis])
    }

    /// How much more than the resting pressure acts on a wall of the partly filled cell `k`, of which the share `wet` lies at this mean
    /// `depth` under its line.
    pub fn excess_over_cell(&self, flow: Flow, k: usize, wet: f64, depth: f64) -> f64 {
        let under = flow.surface().slot(k).map(|slot| self.hydrostatic.values()[slot]).unwrap_or_default();
        let jump = self.tension.jump(k);
        wet * (under.gradient * depth + jump) - flow.state.fractions[k] * (under.center + jump)
    }
}

/// The loads in the cells, on their way to the faces.
#[derive(Clone, Copy)]
struct Loads<'a> {
    flow: Flow<'a>,
    tension: &'a Tension,
    hydrostatic: &'a [Hydrostatic],
}

impl Loads<'_> {
    #[inline]
    fn force(&self, axis: usize, face: usize) -> [f64; 2] {
        let geometry = self.flow.geometry;
        let cells = [face - geometry.lattice.step(axis), face];
        let weight = if geometry.cut.has(cells[0]) || geometry.cut.has(cells[1]) {
            self.weight_among_cuts(axis, cells)
        } else {
            // A difference of values at the centres, so it moves momentum and makes none.
            let [behind, ahead] = cells.map(|k| self.under(k).map_or(0.0, |under| under.excess[axis]));
            ahead - behind
        };
        let tension = if self.flow.physics.capillarity > 0.0 {
            self.tension.pull(self.flow.surface(), axis, face)
        } else {
            0.0
        };
        [weight, tension].map(|jump| jump * geometry.mesh.at(face).per_distance[axis])
    }

    #[inline]
    fn under(&self, k: usize) -> Option<&Hydrostatic> {
        self.flow.surface().slot(k).map(|slot| &self.hydrostatic[slot])
    }

    /// Δ(FP) − F̄ ΔP, with P the hydrostatic pressure at the centres. What is left of the pressure's force is then
    /// F̄ ΔP, whatever the walls have cut off.
    fn weight_among_cuts(&self, axis: usize, cells: [usize; 2]) -> f64 {
        let (Flow { geometry, physics, .. }, surface) = (self.flow, self.flow.surface());
        let fraction = cells.map(|k| surface.fractions[k]);
        let pressure = [0, 1].map(|n| {
            let (k, other, way) = (cells[n], cells[1 - n], 2 * n as isize - 1);
            match (self.under(k), surface.line(other).zip(self.under(other))) {
                (Some(own), _) => own.center,
                // The neighbour's surface goes on, but passes over a full cell and under a dry one.
                (None, Some((line, under))) => {
                    let Beside { place, size } = geometry.mesh.beside(other, along(axis, way, 0));
                    let [lowest, highest] =
                        geometry.patch(k).extent([0, 1].map(|n| line.normal[n] * size[n]));
                    let offset = -line.level(place);
                    under.gradient * if fraction[n] > 0.0 { offset.max(highest) } else { offset.min(lowest) }
                }
                // The face itself is the surface.
                (None, None) => {
                    let weight = (physics.gravity[axis] * (fraction[1] - fraction[0])).max(0.0);
                    weight * geometry.mesh.at(k).size[axis] * (fraction[n] - 0.5)
                }
            }
        });
        let [behind, ahead] = geometry.weights(axis, cells[1]);
        (fraction[1] - fraction[0]) * (behind * pressure[1] + ahead * pressure[0])
    }
}
