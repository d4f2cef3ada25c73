//! What the audit of momentum and energy carries from step to step.

use serde::{Deserialize, Serialize};

use crate::budget::Budgets;

/// Momentum along x, momentum along y and energy, or their rates; all over the density.
pub(crate) type Amounts = [f64; 3];

/// The place of energy among [`Amounts`].
pub(crate) const ENERGY: usize = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Ledger {
    pub budgets: Budgets,
    /// The end of the last step.
    pub last: Reading,
    /// What has flowed through the open sides, and between solids and air.
    pub throughput: Amounts,
    /// The energy that a unit of viscosity would have taken.
    pub strain: f64,
    /// The energy that the scheme took of late, and what a unit of viscosity would have.
    pub recent: [f64; 2],
    /// The energy that the scheme has made since it last had made least.
    pub gain: f64,
    /// When that was.
    pub gain_since: f64,
    /// For how many steps it has been enough to alarm.
    pub alarming_steps: u32,
    /// The most kinetic energy that the liquid has held, and the most that the grid has been unable to tell.
    pub peak: f64,
    pub resolution: f64,
    /// The momentum that the scheme has made at times when nothing could have taken any.
    pub stray: [f64; 2],
}

/// The liquid at one moment, and the rates at which forces act on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Reading {
    pub held: Amounts,
    /// ∫ x dV.
    pub moment: [f64; 2],
    pub gravity: [f64; 2],
    pub volume: f64,
    pub walls: Amounts,
    /// For each axis, whether the liquid touches anything that can bear a force along it.
    pub is_held: [bool; 2],
    pub sides: Amounts,
    /// Half the sum of the sizes of the parts of `sides`, and what passes between `bodies` and `air`.
    pub throughput: Amounts,
    pub tension: Amounts,
    pub air: Amounts,
    pub bodies: Amounts,
    pub friction: Friction,
}

/// What viscosity does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Friction {
    /// The net force, which only walls can bear, and the power of walls that move.
    pub force: Amounts,
    /// The power lost within the liquid for a unit of ν: ∫ 2S:S dV.
    pub strain: f64,
    /// The power lost to the eddy viscosity.
    pub eddy: f64,
    /// That lost in the drag of walls, less what the implicit parts of the step withhold.
    pub at_walls: f64,
    /// The power of the implicit step's correction.
    pub implicit: f64,
}

impl Friction {
    /// All the power that is lost.
    pub fn dissipated(&self, viscosity: f64) -> f64 {
        viscosity * self.strain + self.eddy + self.at_walls
    }
}

/// What the liquid's own motion has exchanged in one step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Transfers {
    /// Carried in through open sides.
    pub sides: Amounts,
    /// Half the sum of the sizes of its parts.
    pub throughput: Amounts,
    /// ∫ x dV of the liquid that entered, less that of the liquid that left.
    pub moment: [f64; 2],
    /// The impulse of walls on spray.
    pub walls: [f64; 2],
    /// What the liquid gained as moving solids covered and uncovered its faces.
    pub bodies: Amounts,
}
