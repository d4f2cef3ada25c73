//! The momentum equation at a face near a wall, a plate, an open side or the surface.

use tailwater_stability::{Advection, FaceFlow};

use super::{
    Flow,
    site::Site,
    stencil::{Outcome, Scheme, Sides, Stencil},
};
use crate::lattice::Side;

impl Site<'_, true> {
    /// Advances a face that has only the surface near, and a velocity all around.
    #[inline]
    pub(super) fn advance(&self, scheme: Scheme) -> Outcome {
        let velocity = &self.flow.velocity.component;
        let (own, other) = (velocity[self.axis].as_slice(), velocity[1 - self.axis].as_slice());
        let stencil = Stencil::gather(self.face, self.steps, |k| own[k], |k| other[k]);
        let sides = stencil.sides(&scheme);
        self.kick(&scheme, &stencil, &sides)
    }
}

impl Site<'_, false> {
    /// Advances any face.
    #[inline]
    pub(super) fn advance(&self, mut scheme: Scheme) -> Outcome {
        let whole = &self.flow.domain.whole;
        let among_cuts = !(whole.has(self.cells[0]) && whole.has(self.cells[1]));
        let mut stencil = self.stencil();
        // Void can stream through a cut cell while its liquid stays in a corner. It must then bring the
        // liquid's velocity with it and not its own, or the stream would speed itself up.
        match self.liquid() {
            [false, true] if among_cuts => stencil.along[1] = stencil.along[3],
            [true, false] if among_cuts => stencil.along[3] = stencil.along[1],
            _ => {}
        }
        let mut sides = stencil.sides(&scheme);
        self.graze(&stencil, &mut sides[1]);
        if among_cuts {
            self.weigh_carriers(&stencil, &mut sides, &scheme);
        }
        // A centred difference would look beyond an open side, and would make energy in a narrow gap.
        if among_cuts || self.cells[0] == self.cells[1] {
            scheme.advection = Advection::Blend(1.0);
        }
        self.kick(&scheme, &stencil, &sides)
    }

    /// The velocities around the face. One that is unknown, or behind a plate, repeats its neighbour.
    #[inline]
    fn stencil(&self) -> Stencil {
        let Flow { domain, velocity, .. } = self.flow;
        let (axis, face, [along, across]) = (self.axis, self.face, self.steps);
        let own = velocity.component[axis][face];
        let other = [self.others(self.cells[0]), self.others(self.cells[1])];
        let carried = |side: Side| 0.5 * (other[0][1 + side as usize] + other[1][1 + side as usize]);
        // A closed face carries the wall's velocity, so liquid that runs down a gate brings u = 0 with it.
        let value = |k| match velocity.get(axis, k) {
            Some(value) => value,
            None if self.aperture(axis, k) == 0.0 => self.along_wall(k, own, &other),
            None => own,
        };
        let mut stencil = Stencil { along: [own; 5], across: [own; 5], other };
        for side in Side::BOTH {
            let (near, far) = if side == Side::Upper { (3, 4) } else { (1, 0) };
            let beside = |k, step| if side == Side::Upper { k + step } else { k - step };
            if domain.fluid.has(if side == Side::Upper { face } else { face - along }) {
                let next = beside(face, along);
                stencil.along[near] = value(next);
                let further =
                    velocity.get(axis, beside(next, along)).filter(|_| domain.passable[axis].has(next));
                stencil.along[far] = further.unwrap_or(stencil.along[near]);
            }
            if self.is_joined(side) {
                let next = beside(face, across);
                stencil.across[near] = value(next);
                let open =
                    self.end_faces(side).iter().all(|&k| domain.passable[1 - axis].has(beside(k, across)));
                stencil.across[far] =
                    velocity.get(axis, beside(next, across)).filter(|_| open).unwrap_or(stencil.across[near]);
            } else if side.sign() * carried(side) < 0.0 && self.enters_straight(side) {
                (stencil.across[near], stencil.across[far]) = (0.0, 0.0);
            }
        }
        stencil
    }

    /// The other component on the faces of cell `k`, and on the next face beyond each.
    #[inline(always)]
    fn others(&self, k: usize) -> [f64; 4] {
        let (Flow { domain, velocity, .. }, axis, across) = (self.flow, 1 - self.axis, self.steps[1]);
        let values = velocity.component[axis].as_slice();
        let known = |near, far| {
            domain.passable[axis].has(near) && (velocity.valid[axis].has(far) || !domain.free[axis].has(far))
        };
        let further = |near, far| values[if known(near, far) { far } else { near }];
        [further(k, k - across), values[k], values[k + across], further(k + across, k + 2 * across)]
    }

    /// Whether liquid that comes in through this side of the domain has no velocity along it.
    fn enters_straight(&self, side: Side) -> bool {
        self.flow
            .domain
            .ports
            .iter()
            .any(|port| (port.axis, port.side) == (1 - self.axis, side) && port.supplies_liquid())
    }

    /// The own component of the velocity on the closed face `face`: the part of the flow here that runs
    /// along the wall there. That is zero unless it is a sloping slip wall.
    fn along_wall(&self, face: usize, own: f64, others: &[[f64; 4]; 2]) -> f64 {
        let other = 0.25 * ((others[0][1] + others[1][1]) + (others[0][2] + others[1][2]));
        let (domain, mut sum, mut cells) = (self.flow.domain, 0.0, 0.0);
        let tangential = |normal: [f64; 2]| {
            own - (own * normal[self.axis] + other * normal[1 - self.axis]) * normal[self.axis]
        };
        if let Some(normal) = domain.plates.slope(self.axis, face) {
            return tangential(normal);
        }
        for k in [face - self.steps[0], face].into_iter().filter(|&k| domain.fluid.has(k)) {
            sum += domain.cut(k).filter(|cut| cut.friction == 0.0).map_or(0.0, |cut| tangential(cut.normal));
            cells += 1.0;
        }
        sum / f64::max(cells, 1.0)
    }

    /// Liquid that comes along a face which is less open than this one has met the wall for the rest of it.
    #[inline(always)]
    fn graze(&self, stencil: &Stencil, across: &mut [FaceFlow; 2]) {
        for (side, flow) in Side::BOTH.into_iter().zip(across) {
            let next = self.beside(self.face, side);
            let (theirs, ours) = (self.aperture(self.axis, next), self.aperture(self.axis, self.face));
            if 0.0 < theirs && theirs < ours && self.is_joined(side) {
                let on_wall = side.sign()
                    * (self.along_wall(next, stencil.along[2], &stencil.other) - stencil.along[2]);
                flow.jump = on_wall + theirs / ours * (flow.jump - on_wall);
            }
        }
    }

    /// Among cut cells each side carries its open flow into the face's own mass, which is its aperture, as
    /// it is for the pressure. A face that would be flushed more than once in a step is flushed just once,
    /// so small cells do not shorten the step.
    fn weigh_carriers(&self, stencil: &Stencil, sides: &mut Sides, scheme: &Scheme) {
        let mass = self.aperture(self.axis, self.face);
        let carrier = |apertures: [f64; 2], speeds: [f64; 2]| {
            0.5 * (apertures[0] * speeds[0] + apertures[1] * speeds[1]) / mass
        };
        for (n, side) in Side::BOTH.into_iter().enumerate() {
            let behind = self.face + n * self.steps[0] - self.steps[0];
            let apertures = [behind, behind + self.steps[0]].map(|k| self.aperture(self.axis, k));
            sides[0][n].carrier = carrier(apertures, [stencil.along[n + 1], stencil.along[n + 2]]);
            let apertures = self.end_faces(side).map(|k| self.aperture(1 - self.axis, k));
            sides[1][n].carrier = carrier(apertures, [stencil.other[0][n + 1], stencil.other[1][n + 1]]);
        }
        let inflow = |[lower, upper]: &[FaceFlow; 2]| {
            (lower.carrier.max(0.0) - upper.carrier.min(0.0)) / lower.spacing
        };
        let flushes = scheme.kick * (inflow(&sides[0]) + inflow(&sides[1]));
        for side in sides.as_flattened_mut() {
            // Nor does more leave through a side than one cell holds, which only the monitor would notice.
            let fastest = side.spacing / scheme.kick;
            side.carrier = (side.carrier / flushes.max(1.0)).clamp(-fastest, fastest);
        }
    }
}
