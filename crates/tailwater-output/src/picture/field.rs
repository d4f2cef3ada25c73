//! The fields that pictures can show, with their names, units and colours.

use super::colour::Ramp;
use crate::error::Result;
use crate::info::Quantity;
use crate::{OutputError, Units};

/// A field that the pictures of a run can show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// The magnitude of the velocity.
    #[default]
    Speed,
    /// Gauge pressure.
    Pressure,
    /// The least of the four diffusion coefficients, on a signed square-root scale.
    Diffusion,
    /// The limit that is the tightest in each cell.
    Limiter,
    /// That of the model of turbulence. It is zero in a laminar run.
    EddyViscosity,
}

impl Field {
    /// Every field.
    pub const ALL: &[Self] =
        &[Self::Speed, Self::Pressure, Self::Diffusion, Self::Limiter, Self::EddyViscosity];

    /// The name that `parse` accepts.
    pub fn name(self) -> &'static str {
        ["speed", "pressure", "diffusion", "limiter", "eddy_viscosity"][self as usize]
    }

    pub(crate) fn label(self) -> &'static str {
        ["Speed", "Pressure", "Least diffusion", "Limiter", "Eddy viscosity"][self as usize]
    }

    pub(crate) fn unit(self, units: Units) -> &'static str {
        units.symbol(match self {
            Self::Speed => Quantity::Velocity,
            Self::Pressure => Quantity::Pressure,
            Self::Diffusion | Self::EddyViscosity => Quantity::Diffusivity,
            Self::Limiter => Quantity::Other,
        })
    }

    pub(crate) fn ramp(self) -> Ramp {
        [Ramp::Water, Ramp::Weight, Ramp::Diverging, Ramp::Limits, Ramp::Weight][self as usize]
    }
}

impl std::str::FromStr for Field {
    type Err = OutputError;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|field| field.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|field| field.name()).collect();
            OutputError::Request(format!("there is no field `{name}`; choose one of {}", names.join(", ")))
        })
    }
}
