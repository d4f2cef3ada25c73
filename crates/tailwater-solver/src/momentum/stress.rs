//! The viscous stress near walls and the surface.
//!
//! Away from the surface its divergence is ν∇²u. Next to the surface the stress itself is differenced, with
//! its value on the surface in place of any that the void would give.

use super::{
    site::Site,
    stencil::{Outcome, Scheme, Sides, Stencil},
};
use crate::lattice::Side;

/// The shear on one side of a control volume.
#[derive(Clone, Copy, Default)]
struct Shear {
    /// The shear rate times the side's open share.
    pull: f64,
    /// What it adds to the stiffness of the stencil; a side in the bulk adds 2.
    stiffness: f64,
}

impl<const CLEAR: bool> Site<'_, CLEAR> {
    /// Advances the face. Where viscosity makes it stiffer than the bulk, its whole imbalance of forces is
    /// slowed. The step then needs no change, and the steady flow is the same.
    #[inline(always)]
    pub(super) fn kick(&self, scheme: &Scheme, stencil: &Stencil, sides: &Sides) -> Outcome {
        let (own, (stress, stiffness)) = (stencil.along[2], self.stress(stencil, sides));
        let [along, across] = scheme.spacing.map(|size| 1.0 / (size * size));
        let slowing = (stiffness / (4.0 * (along + across))).min(stiffness * scheme.viscosity * scheme.kick);
        if slowing <= 1.0 {
            return scheme.advance(own, sides, stress);
        }
        // The pressure is part of that imbalance, so its last gradient stands in for the one to come.
        let [behind, ahead] =
            self.cells.map(|k| self.flow.pressure.get(k).filter(|_| self.flow.vof.liquid.has(k)));
        let Some((behind, ahead)) = behind.zip(ahead).filter(|_| self.cells[0] != self.cells[1]) else {
            return scheme.advance(own, sides, stress / slowing);
        };
        let (balanced, outcome) =
            (own + scheme.kick * (ahead - behind) / scheme.spacing[0], scheme.advance(own, sides, stress));
        Outcome { velocity: balanced + (outcome.velocity - balanced) / slowing, ..outcome }
    }

    /// The divergence of the viscous stress over ρν, and a bound on how fast it responds to the velocities.
    #[inline(always)]
    fn stress(&self, stencil: &Stencil, sides: &Sides) -> (f64, f64) {
        let (length, width) = (sides[0][0].spacing, sides[1][0].spacing);
        let exposed = [self.is_exposed(Side::Lower), self.is_exposed(Side::Upper)];
        let submerged = self.liquid() == [true; 2];
        let at_surface = exposed[0] || exposed[1] || !submerged;

        // On a face that crosses the surface, the normal stress is part of the pressure there.
        let share = if submerged { 1.0 + f64::from(at_surface) } else { 0.0 };
        let (lower, upper) = (self.passage(Side::Lower), self.passage(Side::Upper));
        let mass = self.aperture(self.axis, self.face);
        let stretching =
            share * (upper * sides[0][1].jump - lower * sides[0][0].jump) / (mass * length * length);

        let (mut shearing, mut stiffness) = (0.0, 0.0);
        for (n, side) in Side::BOTH.into_iter().enumerate().filter(|&(_, side)| self.is_joined(side)) {
            let turning =
                if at_surface { (stencil.other[1][n + 1] - stencil.other[0][n + 1]) / length } else { 0.0 };
            let shear = if exposed[n] {
                self.surface_shear(side)
            } else {
                self.liquid_shear(side, (stencil.across[n + 2] - stencil.across[n + 1]) / width, turning)
            };
            shearing += side.sign() * shear.pull;
            stiffness += shear.stiffness;
        }
        // Under the surface the control volume ends there, and not at the edge of the cell.
        let thickness = match exposed {
            [false, true] if submerged => self.thickness(Side::Upper),
            [true, false] if submerged => self.thickness(Side::Lower),
            _ => mass,
        };
        let (friction, drive) = self.wall_friction(width);
        let stress = stretching + (shearing / width + drive - friction * stencil.along[2]) / thickness;
        (
            stress,
            2.0 * (lower + upper) / (mass * length * length)
                + (stiffness / (width * width) + friction) / thickness,
        )
    }

    /// The open share of the way to the next face along. A sloping wall that closes it acts by its friction.
    #[inline(always)]
    fn passage(&self, side: Side) -> f64 {
        let (cell, next) =
            (self.cells[side as usize], self.flow.domain.lattice.beside(self.face, self.axis, side));
        if self.aperture(self.axis, next) == 0.0 && self.is_sloping(next, &[cell]) {
            0.0
        } else {
            self.open(cell)
        }
    }

    /// Whether the wall that closes `face` slopes: it is a tilted slip plate, or passes through one of `cells`.
    fn is_sloping(&self, face: usize, cells: &[usize]) -> bool {
        let domain = self.flow.domain;
        cells.iter().any(|&k| domain.cut.has(k)) || domain.plates.slope(self.axis, face).is_some()
    }

    /// Whether the corner at one end of the face lies in the void.
    #[inline(always)]
    fn is_exposed(&self, side: Side) -> bool {
        let (free, solved) = (&self.flow.domain.free, &self.flow.surface.solved);
        let unsolved = |axis: usize, k| !solved[axis].has(k) && (CLEAR || free[axis].has(k));
        let [behind, ahead] = self.end_faces(side);
        self.is_joined(side)
            && (unsolved(self.axis, self.beside(self.face, side))
                || unsolved(1 - self.axis, behind)
                || unsolved(1 - self.axis, ahead))
    }

    /// The open share of one side.
    #[inline(always)]
    fn opening(&self, side: Side) -> f64 {
        let [behind, ahead] = self.end_faces(side);
        0.5 * (self.aperture(1 - self.axis, behind) + self.aperture(1 - self.axis, ahead))
    }

    /// The open share of the control volume around the face between `cells`.
    #[inline(always)]
    fn volume(&self, cells: [usize; 2]) -> f64 {
        0.5 * (self.open(cells[0]) + self.open(cells[1]))
    }

    #[inline(always)]
    fn beyond(&self, side: Side) -> [usize; 2] {
        [self.beside(self.cells[0], side), self.beside(self.cells[1], side)]
    }

    /// The liquid in the control volume and beyond one side of it, in cells.
    #[inline(always)]
    fn thickness(&self, side: Side) -> f64 {
        let liquid = |k: usize| self.flow.vof.fraction[k] * self.open(k);
        let pair = |[behind, ahead]: [usize; 2]| 0.5 * (liquid(behind) + liquid(ahead));
        pair(self.cells) + pair(self.beyond(side))
    }

    #[inline(always)]
    fn surface_shear(&self, side: Side) -> Shear {
        let rate = |n: usize| f64::from(self.flow.surface.shear_rate[self.cells[n]]);
        let rate = match self.liquid() {
            [true, true] => 0.5 * (rate(0) + rate(1)),
            [behind, _] => rate(usize::from(!behind)),
        };
        Shear { pull: self.opening(side) * rate, stiffness: 0.0 }
    }

    /// `slope` is the change of the own component over one cell, and `turning` that of the other.
    #[inline(always)]
    fn liquid_shear(&self, side: Side, slope: f64, turning: f64) -> Shear {
        let opening = self.opening(side);
        // In cut cells the velocities stand closer together than a cell.
        let distance = match self.aperture(self.axis, self.beside(self.face, side)) > 0.0 {
            true => (0.5 * (self.volume(self.cells) + self.volume(self.beyond(side)))).max(opening.min(0.5)),
            false
                if self.is_sloping(
                    self.beside(self.face, side),
                    [self.cells, self.beyond(side)].as_flattened(),
                ) =>
            {
                return Shear::default();
            }
            false => 1.0,
        };
        Shear { pull: opening * (slope / distance + turning), stiffness: 2.0 * opening / distance }
    }

    /// The no-slip walls of the control volume: Σ length/(distance · cell area), and that times their speed.
    #[inline(always)]
    fn wall_friction(&self, width: f64) -> (f64, f64) {
        let (domain, across) = (self.flow.domain, 1 - self.axis);
        let (mut friction, mut drive) = (0.0, 0.0);
        for k in self.cells.into_iter().filter(|_| !CLEAR) {
            friction += 0.5 * domain.cut(k).map_or(0.0, |cut| cut.friction);
            for side in Side::BOTH {
                let face = domain.lattice.face(k, across, side);
                if domain.sticky[across].has(face) {
                    let grip = (1.0 - self.aperture(across, face)) / (width * width);
                    friction += grip;
                    drive += grip * domain.wall_speed(k, across, side);
                }
            }
        }
        (friction, drive)
    }
}
