//! Gravity and viscosity: the velocity that the pressure has to correct.
//!
//! ```text
//! u* = u + kick (m g + ∇·τ/ρ) / m − (δt/2) (u·∇) u
//! ```
//!
//! The last term is the *lead*. The velocity that moves the liquid belongs to the middle of the step, half a
//! step further on in its own advection than the one that the liquid carries. Without it a travelling wave
//! grows. It is given back after the projection, so it changes no momentum.

use tailwater_stability::Advection;

use super::{
    kick::Kick,
    near_walls::{Balance, NearWalls},
    ripples::skin_viscosity,
    stencil::{Around, EddyLanes, LAMINAR, Stencil},
};
use crate::{
    memory::{LANES, Lanes, Listed, is_set, lanes},
    mesh::Ruling,
    physics::flow::{Flow, Interval},
};

/// The balances of the faces near walls in the last attempt, by axis.
#[derive(Default)]
pub(crate) struct Predictor {
    pub(super) near_walls: [Listed<Balance>; 2],
}

impl Predictor {
    /// Fills `kick` on the solved faces, and with zeros elsewhere.
    pub fn predict(&mut self, flow: Flow, interval: Interval, kick: &mut Kick) {
        let geometry = flow.geometry;
        // The blend keeps its forward step, on which the monitor's analysis of it rests.
        let lead =
            if matches!(flow.physics.advection, Advection::Blend(_)) { 0.0 } else { 0.5 * interval.dt };
        for (axis, near_walls) in self.near_walls.iter_mut().enumerate() {
            predict_regular(flow, axis, interval.kick, lead, kick);
            near_walls.evaluate(
                flow.edge(),
                |k| match flow.solved(axis, k) & geometry.owned.at(k) {
                    0 => 0,
                    solved => solved & NearWalls::faces(flow, axis, k),
                },
                |face| NearWalls::new(flow, axis, face).balance(interval.kick),
            );
            near_walls.store(kick.along(axis), |face, balance, (moving, leading, mobility)| {
                (*mobility, *leading) = (balance.mobility as f32, lead * balance.advection);
                *moving = flow.state.velocity[axis][face] - *leading
                    + interval.kick * f64::from(*mobility) * balance.force;
            });
        }
    }
}

fn predict_regular(flow: Flow, axis: usize, time: f64, lead: f64, kick: &mut Kick) {
    let Flow { geometry, state, layout, physics } = flow;
    let steps = [geometry.lattice.step(axis), geometry.lattice.step(1 - axis)];
    let [own, other] =
        [axis, 1 - axis].map(|axis| (state.velocity[axis].as_slice(), layout.mass[axis].as_slice()));
    let (fractions, free, deep) =
        (state.fractions.values.as_slice(), &geometry.free[axis], &layout.band.deep);
    let eddy = layout.eddy.as_ref();
    let forcing = Forcing {
        gravity: physics.gravity[axis],
        viscosity: physics.viscosity,
        skin: skin_viscosity(physics),
        is_round: geometry.mesh.is_round(),
        time,
        lead,
    };
    layout
        .band
        .chunks
        .all()
        .fetching(
            #[inline(always)]
            move |k| {
                let above = k + geometry.lattice.stride;
                own.0.fetch(above);
                other.0.fetch(above);
                if !deep.has(k) {
                    own.1.fetch(above);
                    other.1.fetch(above);
                    own.1.fetch(k);
                    other.1.fetch(k);
                    fractions.fetch(k);
                }
            },
        )
        .update(
            kick.along(axis),
            #[inline(always)]
            move |k, (moving, leading, mobility)| {
                let velocity = Around::gather(k, steps, |k| own.0.lanes(k), |k| other.0.lanes(k));
                let rulings = geometry.mesh.along(axis, k).0;
                // Given constants, the compiler drops the weights from the same formulas.
                let [predicted, lead, found] = if deep.has(k) && !forcing.is_round {
                    let (full, planar) = (&[1.0; LANES], Forcing { is_round: false, ..forcing });
                    let mass = Around::gather(k, steps, |_| full, |_| full);
                    match eddy.map(|eddy| EddyLanes::new(eddy, k, steps)) {
                        Some(eddy) => planar.predict(rulings, [&velocity, &mass], [full; 2], !0, Some(eddy)),
                        None => planar.predict(rulings, [&velocity, &mass], [full; 2], !0, None),
                    }
                } else {
                    let mass = Around::gather(k, steps, |k| own.1.lanes(k), |k| other.1.lanes(k));
                    let (fractions, free) =
                        ([fractions.lanes(k - steps[0]), fractions.lanes(k)], free.chunk(k));
                    let (round, planar) =
                        (Forcing { is_round: true, ..forcing }, Forcing { is_round: false, ..forcing });
                    match eddy.map(|eddy| EddyLanes::new(eddy, k, steps)) {
                        Some(eddy) => round.predict(rulings, [&velocity, &mass], fractions, free, Some(eddy)),
                        None if forcing.is_round => {
                            round.predict(rulings, [&velocity, &mass], fractions, free, None)
                        }
                        None => planar.predict(rulings, [&velocity, &mass], fractions, free, None),
                    }
                };
                (*moving, *leading, *mobility) = (predicted, lead, lanes(|l| found[l] as f32));
            },
        );
}

type Chunk<'a> = &'a [f64; LANES];

/// What is the same for all faces of one axis.
#[derive(Clone, Copy)]
struct Forcing {
    gravity: f64,
    viscosity: f64,
    skin: f64,
    is_round: bool,
    time: f64,
    lead: f64,
}

impl Forcing {
    /// The moving velocity, the lead and the mobility of the faces of a chunk.
    #[inline(always)]
    fn predict(
        &self,
        rulings: [&Ruling; 2],
        [velocity, mass]: [&Around<Chunk>; 2],
        fractions: [Chunk; 2],
        free: u32,
        eddy: Option<EddyLanes>,
    ) -> [[f64; LANES]; 3] {
        let mut out = [[0.0; LANES]; 3];
        for (l, (&behind, &ahead)) in fractions[0].iter().zip(fractions[1]).enumerate() {
            let fraction = [behind, ahead];
            let face = Stencil {
                velocity: velocity.lane(l),
                mass: mass.lane(l),
                fraction,
                eddy: eddy.map_or(LAMINAR, |eddy| eddy.lane(l)),
                measures: (rulings, l),
                is_round: self.is_round,
            };
            // All forces meet the same rounded mobility, so those that balance do so exactly.
            let mobility = f64::from(1.0 / face.mass.own as f32);
            let force = face.mass.own * self.gravity
                + face.viscous_force(|liquid| self.viscosity + self.skin * (1.0 - liquid));
            // Beyond a wet cell lies a face with mass or a wall, and either has a velocity to take a slope to.
            let mass = Around { along: fraction, ..face.mass };
            let lead = self.lead * Stencil { mass, ..face }.advection();
            let predicted = face.velocity.own + self.time * mobility * force - lead;
            let solved = is_set(free, l) & (face.mass.own > 0.0);
            out[0][l] = if solved { predicted } else { 0.0 };
            out[1][l] = if solved { lead } else { 0.0 };
            out[2][l] = if solved { mobility } else { 0.0 };
        }
        out
    }
}
