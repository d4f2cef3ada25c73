//! The momentum equation at a face near a wall, a plate, an open side or the surface.

use tailwater_stability::{Advection, FaceFlow};

use super::{
    Flow,
    stencil::{Outcome, Scheme, Sides, Stencil},
};
use crate::lattice::Side;

/// One such face.
pub(super) struct Border<'a> {
    flow: Flow<'a>,
    axis: usize,
    face: usize,
    /// The cells behind and ahead. In an open side both are the cell inside.
    cells: [usize; 2],
    /// The distances in memory along and across.
    steps: [usize; 2],
}

impl<'a> Border<'a> {
    #[inline]
    pub fn new(flow: Flow<'a>, axis: usize, face: usize) -> Self {
        let steps = [flow.domain.lattice.step(axis), flow.domain.lattice.step(1 - axis)];
        let cells = match (flow.domain.passable[axis].has(face), flow.domain.fluid.has(face)) {
            (true, _) => [face - steps[0], face],
            (false, true) => [face; 2],
            (false, false) => [face - steps[0]; 2],
        };
        Self { flow, axis, face, cells, steps }
    }

    #[inline]
    pub fn advance(&self, mut scheme: Scheme) -> Outcome {
        let domain = self.flow.domain;
        let among_cuts = self.cells.iter().any(|&k| !domain.whole.has(k));
        let mut stencil = self.stencil();
        // Void can stream through a cut cell while its liquid stays in a corner. It must then bring the
        // liquid's velocity with it and not its own, or the stream would speed itself up.
        match self.cells.map(|k| among_cuts && !self.flow.vof.liquid.has(k)) {
            [true, false] => stencil.along[1] = stencil.along[3],
            [false, true] => stencil.along[3] = stencil.along[1],
            _ => {}
        }
        let mut sides = stencil.sides(&scheme);
        if among_cuts {
            self.weigh_carriers(&stencil, &mut sides, &scheme);
        }
        // A centred difference would look beyond an open side, and would make energy in a narrow gap.
        if among_cuts || self.cells[0] == self.cells[1] {
            scheme.advection = Advection::Blend(1.0);
        }
        let stress = if scheme.viscosity > 0.0 { self.stress(&stencil, &sides, &scheme) } else { 0.0 };
        scheme.advance(stencil.along[2], &sides, stress)
    }

    #[inline]
    fn aperture(&self, axis: usize, face: usize) -> f64 {
        f64::from(self.flow.domain.aperture[axis][face])
    }

    /// The faces of the two cells that make up one side of the control volume across.
    #[inline]
    fn end_faces(&self, side: Side) -> [usize; 2] {
        self.cells.map(|k| if side == Side::Upper { k + self.steps[1] } else { k })
    }

    /// Whether liquid can pass through that side to the next face across.
    #[inline]
    fn is_joined(&self, side: Side) -> bool {
        self.end_faces(side).iter().any(|&k| self.flow.domain.passable[1 - self.axis].has(k))
    }

    /// The velocities around the face. One that is unknown, or behind a plate, repeats its neighbour.
    #[inline]
    fn stencil(&self) -> Stencil {
        let Flow { domain, velocity, .. } = self.flow;
        let (axis, face, [along, across]) = (self.axis, self.face, self.steps);
        let own = velocity.component[axis][face];
        let other = self.cells.map(|k| {
            let values = &velocity.component[1 - axis];
            let known = |k| velocity.get(1 - axis, k).or((self.aperture(1 - axis, k) == 0.0).then_some(0.0));
            let further = |near: usize, far| {
                known(far).filter(|_| domain.passable[1 - axis].has(near)).unwrap_or(values[near])
            };
            [further(k, k - across), values[k], values[k + across], further(k + across, k + 2 * across)]
        });
        let carried = |side: Side| 0.5 * (other[0][1 + side as usize] + other[1][1 + side as usize]);
        // A closed face carries the wall's velocity, so liquid that runs down a gate brings u = 0 with it.
        let value = |k| match velocity.get(axis, k) {
            Some(value) => value,
            None if self.aperture(axis, k) == 0.0 => {
                self.along_wall(k, own, 0.5 * (carried(Side::Lower) + carried(Side::Upper)))
            }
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
    fn along_wall(&self, face: usize, own: f64, other: f64) -> f64 {
        let (domain, mut sum, mut cells) = (self.flow.domain, 0.0, 0.0);
        for k in [face - self.steps[0], face].into_iter().filter(|&k| domain.fluid.has(k)) {
            if let Some(cut) = domain.cut(k).filter(|cut| cut.friction == 0.0) {
                let [n_own, n_other] = [cut.normal[self.axis], cut.normal[1 - self.axis]];
                sum += own - (own * n_own + other * n_other) * n_own;
            }
            cells += 1.0;
        }
        sum / f64::max(cells, 1.0)
    }

    /// The open share of the control volume around the face between `cells`.
    fn volume(&self, cells: [usize; 2]) -> f64 {
        0.5 * (self.flow.domain.open[cells[0]] + self.flow.domain.open[cells[1]])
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

    /// The divergence of the viscous stress, over ρν.
    ///
    /// Away from the surface it is ∇²u. Next to it the stress itself is differenced, with the value on
    /// the surface in place of any that the void would give.
    fn stress(&self, stencil: &Stencil, sides: &Sides, scheme: &Scheme) -> f64 {
        let Flow { domain, vof, surface, .. } = self.flow;
        let [length, width] = scheme.spacing;
        let exposed = Side::BOTH.map(|side| self.is_exposed(side));
        let submerged = self.cells.iter().all(|&k| vof.liquid.has(k));
        let in_stress_form = exposed[0] || exposed[1] || !submerged;

        // On a face that crosses the surface, the normal stress is part of the pressure there.
        let stretching = (sides[0][1].jump - sides[0][0].jump) / (length * length);
        let stretching = stretching
            * if !submerged {
                0.0
            } else if in_stress_form {
                2.0
            } else {
                1.0
            };

        let volume = self.volume(self.cells);
        let (mut shearing, mut stiffness, mut thickness) = (0.0, 0.0, volume);
        for (n, side) in Side::BOTH.into_iter().enumerate().filter(|&(_, side)| self.is_joined(side)) {
            let opening =
                0.5 * self.end_faces(side).iter().map(|&k| self.aperture(1 - self.axis, k)).sum::<f64>();
            let beyond = self.cells.map(|k| domain.lattice.beside(k, 1 - self.axis, side));
            let shear_rate = if exposed[n] {
                let liquid = self.cells.into_iter().filter(|&k| vof.liquid.has(k));
                let (sum, count) =
                    liquid.fold((0.0, 0.0), |(sum, count), k| (sum + surface.shear_rate[k], count + 1.0));
                if submerged && !exposed[1 - n] {
                    // The control volume ends at the surface, not at the edge of the cell.
                    let columns: f64 =
                        self.cells.iter().chain(&beyond).map(|&k| vof.fraction[k] * domain.open[k]).sum();
                    thickness = 0.5 * columns;
                }
                f64::from(sum / count)
            } else {
                // In cut cells the velocities stand closer together than a cell.
                let distance = (0.5 * (volume + self.volume(beyond))).max(opening.min(0.5));
                let distance = if self
                    .aperture(self.axis, domain.lattice.beside(self.face, 1 - self.axis, side))
                    > 0.0
                {
                    distance
                } else {
                    1.0
                };
                stiffness += 2.0 * opening / distance;
                let turning = (stencil.other[1][n + 1] - stencil.other[0][n + 1]) / length;
                sides[1][n].jump / (distance * width) + if in_stress_form { turning } else { 0.0 }
            };
            shearing += side.sign() * opening * shear_rate / width;
        }
        let (friction, pull) = self.wall_friction(width);
        // Where the stencil would be stiffer than in the bulk, it is slowed as a whole. The step then
        // needs no change, and the profile keeps its shape.
        let inertia = thickness.max(0.25 * (stiffness + friction * width * width));
        stretching + (shearing + pull - friction * stencil.along[2]) / inertia
    }

    /// Whether the corner at one end of the face lies in the void.
    #[inline]
    fn is_exposed(&self, side: Side) -> bool {
        let Flow { domain, surface, .. } = self.flow;
        let unsolved = |axis: usize, k| domain.free[axis].has(k) && !surface.solved[axis].has(k);
        self.is_joined(side)
            && (unsolved(self.axis, domain.lattice.beside(self.face, 1 - self.axis, side))
                || self.end_faces(side).iter().any(|&k| unsolved(1 - self.axis, k)))
    }

    /// The no-slip walls of the control volume: Σ length/(distance · cell area), and that times their speed.
    #[inline]
    fn wall_friction(&self, width: f64) -> (f64, f64) {
        let domain = self.flow.domain;
        let (mut friction, mut pull) = (0.0, 0.0);
        for k in self.cells.into_iter().filter(|&k| !domain.plain.has(k)) {
            friction += 0.5 * domain.cut(k).map_or(0.0, |cut| cut.friction);
            for side in Side::BOTH {
                let face = domain.lattice.face(k, 1 - self.axis, side);
                if domain.sticky[1 - self.axis].has(face) {
                    let grip = (1.0 - self.aperture(1 - self.axis, face)) / (width * width);
                    friction += grip;
                    pull += grip * domain.wall_speed(k, 1 - self.axis, side);
                }
            }
        }
        (friction, pull)
    }
}
