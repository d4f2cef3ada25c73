//! The velocities that the forces of one step act on.

use crate::{
    memory::{Field, Lanes, Lattice, lane_sum},
    physics::{air::PocketFace, flow::Flow},
    state::Faces,
};

/// The velocities of one attempt at a step.
pub(crate) struct Kick {
    /// The velocity that moves the liquid.
    pub moving: Faces,
    /// The lead until the projection is done, and from then on the velocity that the liquid carries.
    pub carried: Faces,
    /// The acceleration for a unit force on a unit volume: 1 in the bulk, and 0 where no force acts.
    pub mobility: Faces<f32>,
}

impl Kick {
    pub fn new(lattice: &Lattice) -> Self {
        Self {
            moving: [Field::new(lattice), Field::new(lattice)],
            carried: [Field::new(lattice), Field::new(lattice)],
            mobility: [Field::new(lattice), Field::new(lattice)],
        }
    }

    /// The moving velocity, the carried one and the mobility of one axis.
    pub fn along(&mut self, axis: usize) -> (&mut [f64], &mut [f64], &mut [f32]) {
        (
            self.moving[axis].as_mut_slice(),
            self.carried[axis].as_mut_slice(),
            self.mobility[axis].as_mut_slice(),
        )
    }

    /// Lets `force`, per unit volume and density, act on a face for the time `kick`.
    #[inline]
    pub fn push(&mut self, axis: usize, face: usize, kick: f64, force: f64) {
        self.moving[axis][face] += kick * f64::from(self.mobility[axis][face]) * force;
    }

    /// Lets the `pressure` of each pocket of air, over the density, act for the time `kick`.
    pub fn push_with_air(&mut self, flow: Flow, kick: f64, pressure: impl Fn(usize) -> f64) {
        for &PocketFace { axis, face, pocket, jump } in flow.pocket_faces() {
            self.push(
                axis,
                face,
                kick,
                -pressure(pocket) * jump * flow.geometry.mesh.at(face).per_distance[axis],
            );
        }
    }

    /// Gives the lead back.
    pub fn complete(&mut self, flow: Flow) {
        for (carried, moving) in self.carried.iter_mut().zip(&self.moving) {
            let moving = moving.as_slice();
            flow.chunks()
                .fetching(
                    #[inline(always)]
                    move |k| {
                        moving.fetch(k);
                    },
                )
                .update(
                    carried.as_mut_slice(),
                    #[inline(always)]
                    move |k, carried| *carried = lane_sum(*carried, *moving.lanes(k)),
                );
            carried.fill_halo(&flow.geometry.lattice);
        }
    }
}
