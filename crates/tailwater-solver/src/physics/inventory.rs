//! The momentum and energy that the liquid holds, over its density.

use super::flow::Flow;
use crate::{
    memory::{LANES, Lanes, Words, lane_sum, lanes, masked},
    mesh::dot,
    state::Faces,
};

/// The velocity at the time of the surface. That of the state has had its forces until the middle of the last
/// step, so it takes a share of the kick that is to come.
#[derive(Clone, Copy)]
pub(crate) struct Present<'a> {
    pub before: &'a Faces,
    pub kicked: &'a Faces,
    pub share: f64,
}

impl Present<'_> {
    #[inline]
    pub fn on_face(&self, axis: usize, face: usize) -> f64 {
        self.before[axis][face] + self.share * (self.kicked[axis][face] - self.before[axis][face])
    }

    /// Σ w, Σ w u and Σ w u² over the faces of one axis, given the `weights` of each chunk.
    #[inline]
    pub fn sums(
        self,
        flow: Flow,
        axis: usize,
        weights: impl Fn(usize) -> [f64; LANES] + Copy + Sync,
    ) -> [f64; 3] {
        let (before, kicked, share) =
            (self.before[axis].as_slice(), self.kicked[axis].as_slice(), self.share);
        let sums = flow
            .chunks()
            .fetching(
                #[inline(always)]
                move |k| {
                    before.fetch(k);
                    kicked.fetch(k);
                },
            )
            .reduce(
                (),
                [[0.0; LANES]; 3],
                #[inline(always)]
                move |k, (), [total, first, second]| {
                    let (before, kicked, weights) = (before.lanes(k), kicked.lanes(k), weights(k));
                    let velocity = lanes(|l| before[l] + share * (kicked[l] - before[l]));
                    *total = lane_sum(*total, weights);
                    *first = lanes(|l| first[l] + weights[l] * velocity[l]);
                    *second = lanes(|l| second[l] + weights[l] * velocity[l] * velocity[l]);
                },
                |a, b| [lane_sum(a[0], b[0]), lane_sum(a[1], b[1]), lane_sum(a[2], b[2])],
            );
        sums.map(|sums| sums.iter().sum())
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Inventory {
    pub momentum: [f64; 2],
    pub kinetic: f64,
    /// The kinetic energy that the faces at tilted plates have beyond their liquid, or lack.
    pub at_plates: f64,
    /// ∫ x dV.
    pub moment: [f64; 2],
    /// The liquid that is free to move along each axis. Walls hold the half cell next to them.
    pub mobile: [f64; 2],
}

impl Inventory {
    pub fn of(flow: Flow, present: Present) -> Self {
        let Flow { geometry, state, physics, .. } = flow;
        let mut total = Self { moment: first_moment(flow), ..Self::default() };
        for axis in 0..2 {
            let [mass, momentum, squares] = face_sums(flow, present, axis);
            total.mobile[axis] = mass;
            (total.momentum[axis], total.kinetic) = (momentum, total.kinetic + 0.5 * squares);
        }
        // A face that reaches to a tilted plate is wider or narrower than its cells, but has no more or less liquid.
        for &(axis, face, former) in geometry.plates.reaching.iter().filter(|reaching| reaching.2 > 0.0) {
            let excess = 1.0 - f64::from(former / geometry.aperture[axis][face]);
            let mass = excess * flow.layout.mass[axis][face] * geometry.mesh.control_volume(axis, face);
            let energy = 0.5 * mass * present.on_face(axis, face).powi(2);
            (total.kinetic, total.at_plates) = (total.kinetic - energy, total.at_plates + energy);
        }
        for parcel in &state.spray {
            let velocity = parcel.falling(physics.gravity, 0.5 * state.clock.last_steps[0]);
            total.momentum = [0, 1].map(|axis| total.momentum[axis] + parcel.volume * velocity[axis]);
            total.kinetic += 0.5 * parcel.volume * dot(velocity, velocity);
            let position = geometry.mesh.position(parcel.cell, parcel.offset);
            total.moment = [0, 1].map(|axis| total.moment[axis] + parcel.volume * position[axis]);
            total.mobile = total.mobile.map(|mobile| mobile + parcel.volume);
        }
        if geometry.mesh.is_round() {
            // Radial momentum cancels round the axis.
            total.momentum[0] = 0.0;
        }
        total
    }
}

/// Σ m, Σ m u and Σ m u² over the faces of one axis.
fn face_sums(flow: Flow, present: Present, axis: usize) -> [f64; 3] {
    let mass = flow.layout.mass[axis].as_slice();
    present.sums(
        flow,
        axis,
        #[inline(always)]
        move |k| {
            let (mass, [along, across]) =
                (*flow.layout.band.shares(k, mass, k), flow.geometry.mesh.along(axis, k).0);
            masked(flow.geometry.owned.chunk(k), lanes(|l| mass[l] * (along.span[l] * across.extent[l])))
        },
    )
}

/// ∫ x dV over the liquid on the grid.
fn first_moment(flow: Flow) -> [f64; 2] {
    let (geometry, fractions, surface) = (flow.geometry, &flow.state.fractions, flow.surface());
    let brimming = |k| fractions.full.at(k) & !geometry.cut.at(k) & geometry.owned.at(k);
    let mut moment = geometry.mesh.moment_of(fractions.span, brimming);
    flow.edge().tally(
        |k| fractions.wet.at(k) & geometry.owned.at(k) & !brimming(k),
        |k, moment: &mut [f64; 2]| {
            let (volume, center) =
                (fractions[k] * geometry.room(k), geometry.mesh.position(k, surface.centroid(k)));
            *moment = [0, 1].map(|axis| moment[axis] + volume * center[axis]);
        },
        |part| moment = [moment[0] + part[0], moment[1] + part[1]],
    );
    moment
}
