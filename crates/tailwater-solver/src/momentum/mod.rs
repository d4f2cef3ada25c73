//! The explicit part of the momentum equation: advection, viscosity and gravity.
//!
//! Faces deep in the liquid take the vectorised loop. Those near a wall or the surface first have their
//! stencil completed by `border`. Both then go through the same formulas in `stencil`.

mod border;
mod ripples;
mod stencil;
#[cfg(test)]
mod tests;

use tailwater_stability::{Advection, Physics};

use self::{
    border::Border,
    stencil::{Scheme, Stencil},
};
use crate::{
    domain::Domain,
    lattice::{Chunks, Field, LANES, Lanes, Lattice, Mask, is_set, lanes},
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
}

pub(crate) struct Momentum {
    pub records: [Record; 2],
    /// Faces whose whole stencil lies in whole liquid cells.
    interior: Mask,
}

impl Momentum {
    pub fn new(lattice: &Lattice) -> Self {
        let record =
            || Record { along: Field::new(lattice), across: Field::new(lattice), alpha: Field::new(lattice) };
        Self { records: [record(), record()], interior: Mask::new(lattice) }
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
            self.mark_interior(flow, axis, physics.advection);
            next.restrict(&domain.lattice, axis, span, |k| solved.at(k));
            self.update_interior(flow, liquid, axis, scheme, &mut next.component[axis]);

            // A liquid cell's upper face may lie in a chunk that holds no liquid.
            let (record, step) = (&mut self.records[axis], domain.lattice.step(axis));
            span.for_each(
                |k| flow.vof.liquid.at(k - step) & !solved.at(k),
                |k| (record.along[k], record.across[k]) = (f32::INFINITY, f32::INFINITY),
            );
            span.for_each(
                |k| solved.at(k) & !self.interior.at(k) & domain.originals.at(k),
                |k| {
                    let outcome = Border::new(flow, axis, k).advance(scheme);
                    next.component[axis][k] = outcome.velocity;
                    (record.along[k], record.across[k], record.alpha[k]) =
                        (outcome.along, outcome.across, outcome.alpha);
                },
            );
            [&mut record.along, &mut record.across, &mut record.alpha]
                .into_iter()
                .for_each(|field| field.wrap(&domain.lattice));
        }
        ripples::damp(flow, physics, kick, next);
    }

    fn mark_interior(&mut self, Flow { domain, vof, .. }: Flow, axis: usize, advection: Advection) {
        let (along, across) = (domain.lattice.step(axis), domain.lattice.step(1 - axis));
        let cell = |k| vof.liquid.at(k) & domain.whole.at(k);
        let pair = |k| cell(k) & cell(k - along) & domain.passable[axis].at(k);
        let joined = |k| domain.passable[1 - axis].at(k) & domain.passable[1 - axis].at(k - along);
        let near = |k| pair(k - across) & pair(k + across) & joined(k) & joined(k + across);
        // The limiter looks one face further upstream.
        let far = |k| pair(k - along) & pair(k + along) & near(k - across) & near(k + across);
        self.interior.assign(&domain.lattice, vof.span, |k| match pair(k) {
            0 => 0,
            inside if advection == Advection::Limited => inside & near(k) & far(k),
            inside => inside & near(k),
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
        liquid.update(
            (
                next.as_mut_slice(),
                record.along.as_mut_slice(),
                record.across.as_mut_slice(),
                record.alpha.as_mut_slice(),
            ),
            #[inline(always)]
            move |k, (velocity, d_along, d_across, alpha)| {
                let around = Stencil::gather(own, other, k, along, across);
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

impl<'a> Stencil<&'a [f64; LANES]> {
    #[inline(always)]
    fn gather(own: &'a [f64], other: &'a [f64], k: usize, along: usize, across: usize) -> Self {
        let line = |step: usize| {
            [
                own.lanes(k - 2 * step),
                own.lanes(k - step),
                own.lanes(k),
                own.lanes(k + step),
                own.lanes(k + 2 * step),
            ]
        };
        let column = |k: usize| {
            [other.lanes(k - across), other.lanes(k), other.lanes(k + across), other.lanes(k + 2 * across)]
        };
        Self { along: line(along), across: line(across), other: [column(k - along), column(k)] }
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
