//! The budgets of momentum and energy.

use serde::{Deserialize, Serialize};

/// Where one quantity came from and went, per unit width. Each source counts what it gave to the liquid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Budget {
    /// What the liquid held when the budget was opened.
    pub initial: f64,
    /// What it holds now.
    pub present: f64,
    /// The impulse or the work of gravity.
    pub gravity: f64,
    /// The impulse of pressure and shear on walls, or the work of walls that move.
    pub walls: f64,
    /// What was carried through open sides, and the impulse or the work of the pressure there.
    pub sides: f64,
    /// The work of the fluid's own viscosity, and of the drag of walls. It makes no momentum.
    pub viscosity: f64,
    /// The work of the eddy viscosity.
    pub turbulence: f64,
    /// The impulse or the work of surface tension.
    pub surface_tension: f64,
    /// The impulse or the work of trapped air.
    pub air: f64,
    /// The impulse or the work of the pressure of solids that move. Their shear counts with the walls.
    pub bodies: f64,
    /// The change that no source accounts for: what the scheme made, or if it is negative, lost.
    pub remainder: f64,
    /// The most that the liquid has held, that a source has given or taken, or that has flowed through.
    pub scale: f64,
}

impl Budget {
    /// The size of the remainder, over the scale.
    pub fn error(&self) -> f64 {
        if self.scale > 0.0 { self.remainder.abs() / self.scale } else { 0.0 }
    }

    /// Takes `present` as what the liquid holds, and the remainder as all that the sources leave unexplained.
    pub(crate) fn close(&mut self, present: f64, least_scale: f64) {
        let sources = [
            self.gravity,
            self.walls,
            self.sides,
            self.viscosity,
            self.turbulence,
            self.surface_tension,
            self.air,
            self.bodies,
        ];
        self.present = present;
        self.remainder = (present - self.initial) - sources.iter().sum::<f64>();
        self.scale = sources.into_iter().map(f64::abs).fold(self.scale.max(least_scale), f64::max);
    }
}

/// The budgets of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Budgets {
    /// The time at which they were opened: zero, unless the run was resumed from a state that had none.
    pub since: f64,
    /// Momentum along x and y.
    pub momentum: [Budget; 2],
    /// Kinetic energy.
    pub energy: Budget,
    /// The viscosity that would have taken from this flow the energy that the scheme took. A gain makes it negative.
    pub numerical_viscosity: f64,
}

impl Budgets {
    /// The larger [`Budget::error`] of the two components of momentum.
    pub fn momentum_error(&self) -> f64 {
        self.momentum[0].error().max(self.momentum[1].error())
    }
}
