//! The two systems of units, and the defaults that depend on them.

use serde::{Deserialize, Serialize};

/// The units of every number in a case. Time is always in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Units {
    /// Metres, seconds and kilograms.
    #[default]
    #[serde(alias = "Meters")]
    Metres,
    /// Feet, seconds and slugs.
    Feet,
}

impl Units {
    /// The symbol of the unit of length: `m` or `ft`.
    pub fn length(self) -> &'static str {
        self.choose("m", "ft")
    }

    pub(crate) fn gravity(self) -> [f64; 2] {
        [0.0, self.choose(-9.81, -32.2)]
    }

    pub(crate) fn water_density(self) -> f64 {
        self.choose(1000.0, 1.94)
    }

    pub(crate) fn water_viscosity(self) -> f64 {
        self.choose(1e-6, 1.08e-5)
    }

    /// That of water at 20 °C, 2339 Pa, less the standard atmosphere.
    pub(crate) fn water_vapour_pressure(self) -> f64 {
        self.choose(-98_986.0, -2067.4)
    }

    /// The absolute pressure of the standard atmosphere.
    pub(crate) fn atmosphere(self) -> f64 {
        self.choose(101_325.0, 2116.2)
    }

    pub(crate) fn choose<T>(self, metres: T, feet: T) -> T {
        match self {
            Self::Metres => metres,
            Self::Feet => feet,
        }
    }
}
