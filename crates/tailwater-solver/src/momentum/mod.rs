//! The explicit part of the momentum equation: advection, viscosity and gravity.
//!
//! Faces deep in the liquid take the vectorised loop. Those near a wall or the surface first have their
//! stencil completed by `border`. Both then go through the same formulas in `stencil`.

mod border;
mod ripples;
mod site;
mod stencil;
mod stress;
#[cfg(test)]
mod tests;

use tailwater_stability::{Advection, Physics};

use self::{
    site::Site,
    stencil::{Outcome, Scheme, Stencil},
};
use crate::{
    domain::Domain,
    lattice::{Chunks, Field, LANES, Lanes, Lattice, Listed, Mask, is_set, lanes},
    state::Pressure,
    surface::Surface,
    velocity::Velocity,
    vof::Vof,
};

/// What the scheme did at the faces of one axis in the last attempt, for the monitor.
pub(crate) struct Record {
    /// The diffusion coefficient along the component; infinite at a face that is not solved.
    pub along: Field<f32>,
    /// The one across it.
    pub across: Field<f32>,
    /// α, averaged over the control volume's sides by their speeds.
    pub alpha: Field<f32>,
}

/// The flow that a step starts from.
#[derive(Clone, Copy)]
pub(crate) struct Flow<'a> {
    pub domain: &'a Domain,
    pub vof: &'a Vof,
    pub surface: &'a Surface,
    pub velocity: &'a Velocity,
    pub pressure: &'a Pressure,
}

pub(crate) struct Momentum {
    pub records: [Record; 2],
    /// Faces whose whole stencil lies in whole liquid cells.
    interior: Mask,
    /// Other faces with no wall near and a velocity all around.
    clear: Mask,
    outcomes: Listed<Outcome>,
}

impl Momentum {
    pub fn new(lattice: &Lattice) -> Self {
        let record =
            || Record { along: Field::new(lattice), across: Field::new(lattice), alpha: Field::new(lattice) };
        Self {
            records: [record(), record()],
            interior: Mask::new(lattice),
            clear: Mask::new(lattice),
            outcomes: Listed::default(),
        }
    }

    /// Accelerates the flow for the time `kick`. On return `next` is valid on the solved faces only.
    pub fn accelerate(
        &mut self,
        flow: Flow,
        liquid: &Chunks,
        physics: &Physics,
        kick: f64,
        next: &mut Velocity,
    ) {
        let (domain, span) = (flow.domain, flow.vof.span);
        for axis in 0..2 {
            let solved = &flow.surface.solved[axis];
            let scheme = Scheme::new(physics, axis, kick);
            self.sort_faces(flow, axis, physics.advection);
            next.restrict(&domain.lattice, axis, span, |k| solved.at(k));
            self.update_interior(flow, liquid, axis, scheme, &mut next.component[axis]);

            // A liquid cell's upper face may lie in a chunk that holds no liquid.
            let (record, step) = (&mut self.records[axis], domain.lattice.step(axis));
            span.for_each(
                |k| flow.vof.liquid.at(k - step) & !solved.at(k),
                |k| (record.along[k], record.across[k]) = (f32::INFINITY, f32::INFINITY),
            );
            self.outcomes.evaluate(
                span,
                |k| solved.at(k) & !self.interior.at(k) & domain.originals.at(k),
                |k| match self.clear.has(k) {
                    true => Site::<true>::new(flow, axis, k).advance(scheme),
                    false => Site::<false>::new(flow, axis, k).advance(scheme),
                },
            );
            for (k, outcome) in self.outcomes.iter() {
                next.component[axis][k] = outcome.velocity;
                (record.along[k], record.across[k], record.alpha[k]) =
                    (outcome.along, outcome.across, outcome.alpha);
            }
            [&mut record.along, &mut record.across, &mut record.alpha]
                .into_iter()
                .for_each(|field| field.wrap(&domain.lattice));
        }
        ripples::damp(flow, physics, kick, next);
    }

    /// Finds the interior and the clear faces. The limiter looks one face further in each direction.
    fn sort_faces(
        &mut self,
        Flow { domain, vof, surface, velocity, .. }: Flow,
        axis: usize,
        advection: Advection,
    ) {
        let (along, across) = (domain.lattice.step(axis), domain.lattice.step(1 - axis));
        let around = |k, rule: &dyn Fn(usize) -> u64| {
            rule(k - along) & rule(k + along) & rule(k - across) & rule(k + across)
        };
        let straight = |k| match domain.straight[axis].at(k) & surface.solved[axis].at(k) {
            faces if faces != 0 && advection == Advection::Limited => {
                faces & around(k, &|k| domain.straight[axis].at(k))
            }
            faces => faces,
        };
        let pair = |k| vof.liquid.at(k) & vof.liquid.at(k - along);
        self.interior.assign_plain(vof.span, |k| match straight(k) {
            0 => 0,
            faces => faces & pair(k - across) & pair(k) & pair(k + across),
        });
        let known = |axis: usize, k| velocity.valid[axis].at(k) | !domain.free[axis].at(k);
        let ends = |k| known(1 - axis, k) & known(1 - axis, k - along);
        self.clear.assign_plain(vof.span, |k| match surface.solved[axis].at(k) & !self.interior.at(k) {
            0 => 0,
            _ => straight(k) & around(k, &|k| known(axis, k)) & ends(k - across) & ends(k + 2 * across),
        });
    }

    fn update_interior(
        &mut self,
        flow: Flow,
        liquid: &Chunks,
        axis: usize,
        scheme: Scheme,
        next: &mut Field<f64>,
    ) {
        let (along, across) = (flow.domain.lattice.step(axis), flow.domain.lattice.step(1 - axis));
        let (own, other) =
            (flow.velocity.component[axis].as_slice(), flow.velocity.component[1 - axis].as_slice());
        let (interior, record) = (&self.interior, &mut self.records[axis]);
        liquid.all().update(
            (
                next.as_mut_slice(),
                record.along.as_mut_slice(),
                record.across.as_mut_slice(),
                record.alpha.as_mut_slice(),
            ),
            #[inline(always)]
            move |k, (velocity, d_along, d_across, alpha)| {
                let around = Stencil::gather(k, [along, across], |k| own.lanes(k), |k| other.lanes(k));
                // Naming the mode lets each be compiled without a branch in the loop.
                let outcome = match scheme.advection {
                    Advection::Auto => {
                        advance_chunk(&around, Scheme { advection: Advection::Auto, ..scheme })
                    }
                    Advection::Blend(a) => {
                        advance_chunk(&around, Scheme { advection: Advection::Blend(a), ..scheme })
                    }
                    _ => advance_chunk(&around, Scheme { advection: Advection::Limited, ..scheme }),
                };
                let inside = interior.chunk(k);
                *velocity = lanes(|l| if is_set(inside, l) { outcome.0[l] } else { 0.0 });
                *d_along = lanes(|l| if is_set(inside, l) { outcome.1[l] } else { f32::INFINITY });
                *d_across = lanes(|l| if is_set(inside, l) { outcome.2[l] } else { f32::INFINITY });
                *alpha = outcome.3;
            },
        );
    }
}

type ChunkOutcome = ([f64; LANES], [f32; LANES], [f32; LANES], [f32; LANES]);

#[inline(always)]
fn advance_chunk(around: &Stencil<&[f64; LANES]>, scheme: Scheme) -> ChunkOutcome {
    let mut out: ChunkOutcome = Default::default();
    for l in 0..LANES {
        let stencil = around.lane(l);
        let sides = stencil.sides(&scheme);
        let outcome = scheme.advance(stencil.along[2], &sides, scheme.laplacian(&sides));
        (out.0[l], out.1[l], out.2[l], out.3[l]) =
            (outcome.velocity, outcome.along, outcome.across, outcome.alpha);
    }
    out
}
