//! What lies beyond the sides of the domain, and what feeds it from within.

use crate::{formula::Formula, memory::Side, shape::Shape};

/// The four sides of the domain. The default is a tank with slip walls and an open top.
#[derive(Clone, Debug)]
pub struct Boundaries {
    /// At the least x.
    pub left: Boundary,
    /// At the greatest x.
    pub right: Boundary,
    /// At the least y.
    pub bottom: Boundary,
    /// At the greatest y.
    pub top: Boundary,
}

impl Boundaries {
    pub(crate) fn at(&self, axis: usize, side: Side) -> &Boundary {
        [[&self.left, &self.right], [&self.bottom, &self.top]][axis][side as usize]
    }
}

impl Default for Boundaries {
    fn default() -> Self {
        Self {
            left: Boundary::FreeSlip,
            right: Boundary::FreeSlip,
            bottom: Boundary::FreeSlip,
            top: Boundary::Open,
        }
    }
}

/// What happens at one side of the domain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Boundary {
    /// A wall without friction.
    FreeSlip,
    /// A wall that the liquid sticks to.
    NoSlip,
    /// A no-slip wall that slides along itself, towards +x or +y, at this speed.
    MovingWall(f64),
    /// Joined to the opposite side, which must be periodic too.
    Periodic,
    /// The atmosphere: liquid may leave, and none enters.
    Open,
    /// The channel goes on.
    Outflow,
    /// A hydrostatic body of water with its surface at this y, a function of time.
    Level(Formula),
    /// A given discharge enters.
    Inflow {
        /// Volume per unit time and width, a function of time.
        discharge: Formula,
        /// Depth above the bed, for supercritical flow. Without it the depth follows the flow inside.
        depth: Option<Formula>,
    },
    /// Still water with its surface at this y, a function of time. It sets the total head of what enters.
    Reservoir(Formula),
    /// A level that depends on the discharge that leaves, which the formula takes in the place of x, and on time.
    Rating(Formula),
    /// A given velocity.
    Velocity {
        /// Functions of x, y and t.
        velocity: [Formula; 2],
        /// The y under which it holds, a function of time. Without it, it holds over the whole side.
        level: Option<Formula>,
    },
    /// Regular waves on the still level of t = 0. It absorbs what comes back, within one wavelength of the side.
    Waves {
        /// From trough to crest.
        height: f64,
        /// In time.
        period: f64,
    },
    /// As [`Self::Waves`], for a JONSWAP sea.
    IrregularWaves {
        /// The significant height.
        height: f64,
        /// The period at the peak of the spectrum.
        period: f64,
        /// Picks the phases.
        seed: u64,
    },
    /// One solitary wave.
    SolitaryWave {
        /// Above the still level.
        height: f64,
    },
    /// Waves die in the last stretch of the domain.
    Absorbing {
        /// Of that stretch.
        length: f64,
    },
    /// A wall with a wall law, and grains of this height. Zero is hydraulically smooth.
    Rough(f64),
}

impl Boundary {
    /// Whether liquid can cross it.
    pub(crate) fn is_open(&self) -> bool {
        !self.has_friction() && !matches!(self, Self::FreeSlip | Self::Periodic)
    }

    /// Whether it is a wall that drags the liquid.
    pub(crate) fn has_friction(&self) -> bool {
        matches!(self, Self::NoSlip | Self::MovingWall(_) | Self::Rough(_))
    }

    pub(crate) fn roughness(&self) -> Option<f64> {
        if let Self::Rough(roughness) = self { Some(*roughness) } else { None }
    }

    /// Whether it stands for a body of water with a level, and so acts by its pressure.
    pub(crate) fn holds_level(&self) -> bool {
        matches!(self, Self::Level(_) | Self::Reservoir(_) | Self::Rating(_))
    }

    /// Whether it makes or absorbs waves on the still level of t = 0.
    pub(crate) fn is_sea(&self) -> bool {
        matches!(
            self,
            Self::Waves { .. }
                | Self::IrregularWaves { .. }
                | Self::SolitaryWave { .. }
                | Self::Absorbing { .. }
        )
    }

    /// Whether it sets the velocity, and the pressure follows.
    pub(crate) fn imposes_velocity(&self) -> bool {
        self.is_sea() || matches!(self, Self::Inflow { .. } | Self::Velocity { .. })
    }

    /// Whether liquid can come in where there is none yet.
    pub(crate) fn supplies_liquid(&self) -> bool {
        self.holds_level() || self.imposes_velocity()
    }
}

/// Liquid that is added or taken evenly over a shape.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Source {
    /// The name that messages use.
    pub name: String,
    /// Where it is.
    pub shape: Shape,
    /// The volume added in a unit of time, a function of time. It is negative for liquid that is taken.
    pub discharge: Formula,
    /// The velocity with which liquid is added, as functions of x, y and t.
    pub velocity: [Formula; 2],
}

impl Source {
    /// It adds liquid at rest.
    pub fn new(name: impl Into<String>, shape: Shape, discharge: Formula) -> Self {
        Self { name: name.into(), shape, discharge, velocity: [0.0.into(), 0.0.into()] }
    }
}
