//! Where the transport of momentum takes kinetic energy from the flow, or adds to it.
//!
//! A side that carries the mean of its two faces keeps the energy. One that carries c instead takes
//! |f| (ū − c) Δ, with f its flux and Δ the jump from donor to receiver. A forward step, as `Blend` takes, adds
//! (δt/2) A·(A − a), with A = (u·∇)u and a the acceleration by all forces.

use tailwater_stability::Advection;

use super::side::{Donor, Scheme, SideFlow, Upwind};
use crate::{
    physics::flow::{Flow, Interval},
    state::Faces,
};

/// The step that is about to be taken.
#[derive(Clone, Copy)]
pub(crate) struct Dissipation<'a> {
    pub flow: Flow<'a>,
    pub moving: &'a Faces,
    pub interval: Interval,
}

impl Dissipation<'_> {
    /// The power lost per unit volume and density in cell `k`: by its shifted values, and by a forward step.
    pub fn in_cell(&self, k: usize) -> [f64; 2] {
        let lattice = &self.flow.geometry.lattice;
        let at_center = (0..2).map(|axis| self.at_side(axis, axis, k + lattice.step(axis)));
        let at_corner = (0..2).map(|axis| self.at_side(axis, 1 - axis, k));
        let is_forward = matches!(self.flow.physics.advection, Advection::Blend(_));
        [at_center.chain(at_corner).sum(), if is_forward { self.forward_step(k) } else { 0.0 }]
    }

    fn at_side(&self, component: usize, direction: usize, side: usize) -> f64 {
        let Flow { geometry, layout, physics, .. } = self.flow;
        let (step, beside, metric) =
            (geometry.lattice.step(direction), geometry.lattice.step(component), geometry.mesh.at(side));
        let carriers = [side - step, side, side + step]
            .map(|k| 0.5 * (self.moving[direction][k - beside] + self.moving[direction][k]));
        let row = [side - 2 * step, side - step, side, side + step];
        let [moving, mass] = [self.moving, &layout.mass]
            .map(|values| Upwind::new(row.map(|k| values[component][k]), carriers[1] > 0.0));
        let scheme = Scheme::new(physics, metric, self.interval.dt, component, direction);
        let rate = mass.donor.min(mass.receiver) * carriers[1].abs() * metric.per_distance[direction];
        let donor = Donor { velocity: moving.donor, leaving: rate * self.interval.dt };
        let carried = scheme.carry(&SideFlow::new(moving, mass, carriers), donor, true).velocity;
        rate * (0.5 * (moving.donor + moving.receiver) - carried) * (moving.receiver - moving.donor)
    }

    /// On the cell's lower and left faces.
    fn forward_step(&self, k: usize) -> f64 {
        let Flow { geometry, state, layout, .. } = self.flow;
        let on_face = |axis: usize| {
            let (own, mass, metric) = (&self.moving[axis], &layout.mass[axis], geometry.mesh.at(k));
            let (along, across, other) =
                (geometry.lattice.step(axis), geometry.lattice.step(1 - axis), &self.moving[1 - axis]);
            let slope = |step: usize| {
                let ends = [k - step, k + step].map(|next| if mass[next] > 0.0 { next } else { k });
                (own[ends[1]] - own[ends[0]]) / ((ends[1] - ends[0]) / step).max(1) as f64
            };
            let sideways =
                0.25 * ((other[k - along] + other[k]) + (other[k - along + across] + other[k + across]));
            let advection = own[k] * slope(along) * metric.per_distance[axis]
                + sideways * slope(across) * metric.per_distance[1 - axis];
            let forced = (own[k] - state.velocity[axis][k]) / self.interval.kick;
            -0.5 * self.interval.dt * mass[k] * advection * (advection - forced)
        };
        on_face(0) + on_face(1)
    }
}
