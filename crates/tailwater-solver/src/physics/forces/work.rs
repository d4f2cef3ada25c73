//! The impulse and the work of the viscous forces, summed over the faces that they act on.

use super::{
    body::Predictor,
    implicit::Implicit,
    near_walls::{Balance, NearWalls},
    stencil::{Around, EddyLanes, LAMINAR, Stencil},
};
use crate::{
    memory::{LANES, Lanes, is_set, lane_sum, lanes},
    physics::{flow::Flow, inventory::Present},
    state::{ENERGY, Faces, Friction},
};

pub(crate) fn friction(
    flow: Flow,
    predictor: &Predictor,
    implicit: Option<&Implicit>,
    mobility: &Faces<f32>,
    present: Present,
) -> Friction {
    let mut total = Friction::default();
    for (axis, near_walls) in predictor.near_walls.iter().enumerate() {
        let (viscosity, [force, power]) =
            (flow.physics.viscosity, on_regular_faces::<false>(flow, present, axis));
        let eddy =
            if flow.layout.eddy.is_some() { on_regular_faces::<true>(flow, present, axis) } else { [0.0; 2] };
        total.force[axis] = viscosity * force + eddy[0];
        (total.strain, total.eddy) = (total.strain - power, total.eddy - eddy[1]);
        // No force acts on a face that a side drives.
        for (face, &Balance { exchange, drag, drive, lag, .. }) in
            near_walls.iter().filter(|&(face, _)| mobility[axis][face] > 0.0)
        {
            let (volume, speed) =
                (flow.geometry.mesh.control_volume(axis, face), present.on_face(axis, face));
            // The drag is implicit, so it acts on the velocity after the kick.
            let [exchange, eddy, shear] =
                [exchange[0], exchange[1], drive - drag * present.kicked[axis][face]]
                    .map(|force| volume * force);
            let wall_speed = if drag > 0.0 { drive / drag } else { 0.0 };
            // Added inertia holds back part of the viscous force.
            let withheld = volume * lag * (present.kicked[axis][face] - present.before[axis][face]);
            total.force[axis] += viscosity * exchange + eddy + shear - withheld;
            total.force[ENERGY] += shear * wall_speed;
            (total.strain, total.eddy) = (total.strain - exchange * speed, total.eddy - eddy * speed);
            total.at_walls += shear * (wall_speed - speed) + withheld * speed;
        }
    }
    if let Some([x, y, power]) = implicit.map(|implicit| implicit.work(flow, present)) {
        (total.force[0], total.force[1]) = (total.force[0] + x, total.force[1] + y);
        // Viscosity gives no energy. Where the implicit step does, that is the scheme's doing.
        total.at_walls -= power.min(total.dissipated(flow.physics.viscosity));
        total.implicit = power;
    }
    total
}

/// Σ f and Σ f u, for the eddy viscosity or else for a unit of ν.
fn on_regular_faces<const EDDY: bool>(
    flow: Flow,
    Present { kicked, share, .. }: Present,
    axis: usize,
) -> [f64; 2] {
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
                let eddy = layout.eddy.as_ref().filter(|_| EDDY).map(|eddy| EddyLanes::new(eddy, k, steps));
                let (mut found, rulings @ [along, across]) = ([0.0; LANES], geometry.mesh.along(axis, k).0);
                for (l, found) in found.iter_mut().enumerate() {
                    let fraction = [behind[l], ahead[l]];
                    let stress = Stencil {
                        velocity: velocity.lane(l),
                        mass: mass.lane(l),
                        fraction,
                        eddy: eddy.map_or(LAMINAR, |eddy| eddy.lane(l)),
                        measures: (rulings, l),
                        is_round: true,
                    }
                    .viscous_force(|_| f64::from(!EDDY));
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
