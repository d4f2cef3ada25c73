//! Where the transport of momentum takes kinetic energy from the flow, or adds to it.
//!
//! A side that carries the mean of its two faces keeps the energy. One that carries c instead takes
//! |f| (ū − c) Δ, with f its flux and Δ the jump from donor to receiver. A forward step, as `Blend` takes, adds
//! (δt/2) A·(A − a), with A = (u·∇)u and a the acceleration by all forces.

use tailwater_stability::Advection;

use super::{
    carry::{at_sides, in_row, means, upwind},
    side::{Donor, Scheme, SideFlow, SideMeasures},
};
use crate::{
    memory::{Field, LANES, Words, lanes, least},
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
    /// The power lost per unit volume and density in each cell, and the part of the total that is a forward step's.
    pub fn field(&self) -> (Field<f64>, f64) {
        let Flow { geometry, state, physics, .. } = self.flow;
        let (mut lost, mut forward) = (Field::new(&geometry.lattice), 0.0);
        for (component, direction) in [(0, 0), (1, 1), (0, 1), (1, 0)] {
            self.add_sides(component, direction, &mut lost);
        }
        if let Advection::Blend(_) = physics.advection {
            state.fractions.span.for_each(
                |k| state.fractions.wet.at(k) & geometry.owned.at(k),
                |k| {
                    let power = self.forward_step(k);
                    (lost[k], forward) = (lost[k] + power, forward + power * geometry.mesh.at(k).volume);
                },
            );
        }
        (lost, forward)
    }

    /// A cell has the side at its centre, or the one at its lower left corner.
    fn add_sides(&self, component: usize, direction: usize, lost: &mut Field<f64>) {
        let Flow { geometry, layout, physics, .. } = self.flow;
        let (step, beside) = (geometry.lattice.step(direction), geometry.lattice.step(component));
        let scheme = Scheme::new(physics, self.interval.dt, component, direction);
        let [carrier, own, mass] =
            [&self.moving[direction], &self.moving[component], &layout.mass[component]].map(Field::as_slice);
        layout.band.chunks.all().update(
            lost.as_mut_slice(),
            #[inline(always)]
            move |k, lost| {
                let side = if component == direction { k + step } else { k };
                let measures =
                    SideMeasures::new(&geometry.mesh, layout.eddy.as_ref(), component, direction, k).0;
                let per_size = &geometry.mesh.along(direction, k).0[0].per_size[1];
                let (carriers, own, mass) = (
                    at_sides(carrier, side, step, beside),
                    in_row(own, side, step),
                    in_row(mass, side, step),
                );
                let found: [f64; LANES] = scheme.in_mode(
                    #[inline(always)]
                    |scheme| {
                        let mut found = [0.0; LANES];
                        // Over an iterator the compiler would keep a scalar copy of this loop.
                        for l in 0..LANES {
                            let carriers = means(&carriers, l);
                            let (own, mass) =
                                (upwind(own, l, carriers[1] > 0.0), upwind(mass, l, carriers[1] > 0.0));
                            let rate = least(mass.donor, mass.receiver) * carriers[1].abs() * per_size[l];
                            let donor = Donor { velocity: own.donor, leaving: rate * scheme.dt };
                            let carried = measures.fit(scheme, l).carry(
                                &SideFlow::new(own, mass, carriers),
                                donor,
                                true,
                            );
                            found[l] = rate
                                * (0.5 * (own.donor + own.receiver) - carried.velocity)
                                * (own.receiver - own.donor);
                        }
                        found
                    },
                );
                *lost = lanes(|l| lost[l] + found[l]);
            },
        );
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
