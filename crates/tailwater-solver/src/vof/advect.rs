//! Direction-split transport of the volume fraction, after Weymouth and Yue (2010).
//!
//! A sweep along x is ∂F/∂t = −∂(uF)/∂x + c ∂u/∂x, where c is 1 in the liquid cells and 0 elsewhere,
//! frozen over the step. The last terms of the two sweeps add up to c ∇·u, which the pressure has made
//! zero, so volume is conserved. Between two full cells the terms cancel, and no work is done there.

use super::{Vof, balance::Balance, spray::Spray};
use crate::{
    domain::Domain,
    lattice::{Lattice, Listed, Side, roomy},
    step::Stride,
    velocity::Velocity,
};

/// The liquid that crossed the sides of the domain, in cell areas.
#[derive(Clone, Copy, Default)]
pub(crate) struct Exchange {
    pub entered: f64,
    pub left: f64,
    /// The part of `left` that went out through the top.
    pub spilled: f64,
}

impl Exchange {
    pub(super) fn count(&mut self, axis: usize, side: Side, outward: f64) {
        self.entered += (-outward).max(0.0);
        self.left += outward.max(0.0);
        if (axis, side) == (1, Side::Upper) {
            self.spilled += outward.max(0.0);
        }
    }
}

/// Moves the liquid. It holds working space only.
pub(crate) struct Transport {
    /// Volumes to add to cells, in cell areas.
    transfers: Vec<(usize, f64)>,
    /// The flow through each face of a sweep, in cell areas, and its liquid share.
    fluxes: Listed<(f64, f64)>,
    balance: Balance,
    spray: Spray,
}

impl Transport {
    pub fn new(lattice: &Lattice) -> Self {
        Self {
            transfers: roomy(),
            fluxes: Listed::default(),
            balance: Balance::new(lattice),
            spray: Spray::default(),
        }
    }

    /// Moves the liquid through one step. On return 0 ≤ F ≤ 1, the cells are classified, each spray cell
    /// has its parcel, and spray that has gathered into liquid has given its velocity to the faces.
    pub fn advance(
        &mut self,
        vof: &mut Vof,
        velocity: &mut Velocity,
        domain: &Domain,
        stride: &Stride,
    ) -> Exchange {
        let mut exchange = Exchange::default();
        self.spray.weigh(vof, domain);
        self.sweep(vof, velocity, domain, stride.first_axis, stride.dt, &mut exchange);
        vof.reconstruct(domain, stride.gravity);
        self.sweep(vof, velocity, domain, 1 - stride.first_axis, stride.dt, &mut exchange);
        self.spray.fly(vof, velocity, domain, stride, &mut exchange);
        self.balance.restore_bounds(vof, domain);
        if stride.ballistic {
            self.balance.raise_buried_voids(vof, domain, stride.gravity);
        }
        self.spray.seed_faces(vof, velocity, domain);
        vof.classify(domain, stride.ballistic);
        self.spray.enrol(vof, velocity, domain);
        exchange
    }

    /// Classifies the cells anew between steps, and gives each spray cell a parcel.
    pub fn settle(&mut self, vof: &mut Vof, velocity: &Velocity, domain: &Domain, ballistic: bool) {
        self.spray.weigh(vof, domain);
        vof.classify(domain, ballistic);
        self.spray.enrol(vof, velocity, domain);
    }

    fn sweep(
        &mut self,
        vof: &mut Vof,
        velocity: &Velocity,
        domain: &Domain,
        axis: usize,
        dt: f64,
        exchange: &mut Exchange,
    ) {
        let (lattice, step, per_speed) =
            (&domain.lattice, domain.lattice.step(axis), dt / domain.spacing[axis]);
        let transfers = &mut self.transfers;
        // What leaves a cell is the liquid that crosses the face, less the whole flow if c = 1.
        let mut withdraw = |k: usize, flow: f64, share: f64| {
            let volume = flow * (share - f64::from(vof.liquid.has(k)));
            if volume != 0.0 {
                transfers.push((k, -volume));
            }
        };
        let bulk = |k| vof.full.at(k) & vof.liquid.at(k);
        let involved = |k| vof.wet.at(k) & !vof.spray.at(k) | vof.liquid.at(k);
        let faces =
            |k| match velocity.valid[axis].at(k) & domain.passable[axis].at(k) & domain.originals.at(k) {
                0 => 0,
                moving => moving & !(bulk(k) & bulk(k - step)) & (involved(k) | involved(k - step)),
            };
        self.fluxes.evaluate(vof.span, faces, |face| {
            let courant = velocity.component[axis][face] * per_speed;
            let donor = if courant > 0.0 { face - step } else { face };
            let share = if vof.spray.has(donor) {
                0.0
            } else {
                vof.leaving_share(domain, donor, axis, Side::of(courant), courant.abs())
            };
            (courant * f64::from(domain.aperture[axis][face]), share)
        });
        for (face, &(flow, share)) in self.fluxes.iter() {
            withdraw(lattice.original(face - step), flow, share);
            withdraw(face, -flow, share);
        }
        for port in domain.ports.iter().filter(|port| port.axis == axis) {
            for opening in &port.openings {
                let face = lattice.face(opening.cell, axis, port.side);
                let Some(speed) = velocity.get(axis, face) else { continue };
                let outward = port.side.sign() * speed * per_speed;
                let share = match outward > 0.0 {
                    true if vof.spray.has(opening.cell) => 0.0,
                    true => vof.leaving_share(domain, opening.cell, axis, port.side, outward),
                    false => opening.fraction,
                };
                let flow = outward * f64::from(domain.aperture[axis][face]);
                withdraw(opening.cell, flow, share);
                exchange.count(axis, port.side, flow * share);
            }
        }
        vof.apply(domain, transfers);
    }
}

impl Vof {
    /// Adds the listed volumes and empties the list.
    pub(super) fn apply(&mut self, domain: &Domain, transfers: &mut Vec<(usize, f64)>) {
        let first = self.changed.len().saturating_sub(1);
        for (k, volume) in transfers.drain(..) {
            self.add(domain, k, volume);
        }
        self.refresh(&domain.lattice, first);
    }
}
