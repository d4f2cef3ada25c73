//! The impulse and the work of the viscous forces, summed over the faces that they act on.

use super::{
    body::Predictor,
    near_walls::{Balance, NearWalls},
    stencil::{Around, Stencil},
};
use crate::{
    memory::{LANES, Lanes, is_set, lane_sum, lanes},
    physics::{flow::Flow, inventory::Present},
    state::{ENERGY, Friction},
};

pub(crate) fn friction(flow: Flow, predictor: &Predictor, present: Present) -> Friction {
    let mut total = Friction::default();
    for (axis, near_walls) in predictor.near_walls.iter().enumerate() {
        let [force, power] = on_regular_faces(flow, present, axis);
        (total.walls[axis], total.strain) = (force, total.strain - power);
        for (face, &Balance { exchange, drag, drive, .. }) in near_walls.iter() {
            let (volume, speed) =
                (flow.geometry.mesh.control_volume(axis, face), present.on_face(axis, face));
            // The drag is implicit, so it acts on the velocity after the kick.
            let [exchange, shear] =
                [exchange, drive - drag * present.kicked[axis][face]].map(|force| volume * force);
            let wall_speed = if drag > 0.0 { drive / drag } else { 0.0 };
            total.walls[axis] += exchange + shear;
            total.walls[ENERGY] += shear * wall_speed;
            total.strain -= exchange * speed;
            total.drag += shear * (wall_speed - speed);
        }
    }
    total
}

/// Σ f and Σ f u.
fn on_regular_faces(flow: Flow, Present { kicked, share, .. }: Present, axis: usize) -> [f64; 2] {
    let Flow { geometry, state, layout, .. } = flow;
    let steps = [geometry.lattice.step(axis), geometry.lattice.step(1 - axis)];
    let [own, other] =
        [axis, 1 - axis].map(|axis| (state.velocity[axis].as_slice(), layout.mass[axis].as_slice()));
    let (fractions, kicked) = (state.fractions.values.as_slice(), kicked[axis].as_slice());
    let band = &layout.band;
    let sums = band
        .chunks
        .all()
        .fetching(
            #[inline(always)]
            move |k| {
                for values in [own.0, other.0, kicked] {
                    values.fetch(k + geometry.lattice.stride);
                }
            },
        )
        .reduce(
            (),
            [[0.0; LANES]; 2],
            #[inline(always)]
            move |k, (), [force, power]| {
                let velocity = Around::gather(k, steps, |k| own.0.lanes(k), |k| other.0.lanes(k));
                let mass = Around::gather(
                    k,
                    steps,
                    |at| band.shares(k, own.1, at),
                    |at| band.shares(k, other.1, at),
                );
                let (behind, ahead, kicked) =
                    (band.shares(k, fractions, k - steps[0]), band.shares(k, fractions, k), kicked.lanes(k));
                let regular = match layout.band.deep.has(k) {
                    true => !0,
                    false => {
                        (flow.solved(axis, k) & geometry.owned.at(k) & !NearWalls::faces(flow, axis, k))
                            as u32
                    }
                };
                let (mut found, rulings @ [along, across]) = ([0.0; LANES], geometry.mesh.along(axis, k).0);
                for (l, found) in found.iter_mut().enumerate() {
                    let fraction = [behind[l], ahead[l]];
                    let stress = Stencil {
                        velocity: velocity.lane(l),
                        mass: mass.lane(l),
                        fraction,
                        measures: (rulings, l),
                        is_round: true,
                    }
                    .viscous_force(|_| 1.0);
                    *found =
                        if is_set(regular, l) { stress * (along.span[l] * across.extent[l]) } else { 0.0 };
                }
                *force = lane_sum(*force, found);
                *power = lanes(|l| {
                    power[l] + found[l] * (velocity.own[l] + share * (kicked[l] - velocity.own[l]))
                });
            },
            |a, b| [lane_sum(a[0], b[0]), lane_sum(a[1], b[1])],
        );
    sums.map(|sums| sums.iter().sum())
}
