//! Checks on the roughness of a wall, given as a height ks or as Manning's n.

use std::ops::RangeInclusive;

use super::numbers::{Scope, finite, not_negative, require};
use crate::{Solid, error::Fault};

/// Real channels have 0.008 to 0.2. A value beyond a factor of two from those is a slip.
const PLAUSIBLE_MANNING: RangeInclusive<f64> = 0.004..=0.4;
/// Strickler's law, n = ks^(1/6) / 25.4, with ks in metres.
const STRICKLER: f64 = 25.4;
const METRES_PER_FOOT: f64 = 0.3048;

/// The height ks of a solid's grains, if it has a wall law.
pub(super) fn of_solid(field: &str, solid: &Solid, scope: &Scope) -> Result<Option<f64>, Fault> {
    let manning_field = format!("{field}.manning");
    match (solid.roughness, solid.manning) {
        (None, None) => Ok(None),
        (Some(ks), None) => height(&format!("{field}.roughness"), ks, scope).map(Some),
        (None, Some(n)) => from_manning(&manning_field, n, scope).map(Some),
        (Some(_), Some(_)) => {
            Err(Fault::new(manning_field, "`roughness` and `manning` say the same thing, so give only one"))
        }
    }
}

pub(super) fn height(field: &str, ks: f64, scope: &Scope) -> Result<f64, Fault> {
    let (most, unit) = (domain_size(scope), scope.units.length());
    require(not_negative(field, ks)? < most, field, || {
        format!(
            "grains of {ks:?} {unit} do not fit in a domain of {most} {unit}; give their height in {unit}"
        )
    })?;
    Ok(ks)
}

pub(super) fn from_manning(field: &str, n: f64, scope: &Scope) -> Result<f64, Fault> {
    require(PLAUSIBLE_MANNING.contains(&finite(field, n)?), field, || {
        format!("Manning's n is about 0.008 to 0.2 in either system of units, not {n:?}")
    })?;
    let ks = (STRICKLER * n).powi(6) / scope.units.choose(1.0, METRES_PER_FOOT);
    let (most, unit) = (domain_size(scope), scope.units.length());
    require(ks < most, field, || {
        format!("n = {n:?} means grains of {ks:.3} {unit}, which do not fit in a domain of {most} {unit}")
    })?;
    Ok(ks)
}

/// The longer side, because grains may well be taller than a thin sheet and its domain.
fn domain_size(scope: &Scope) -> f64 {
    let [width, height] = [0, 1].map(|axis| scope.grid.bounds(axis)).map(|[from, to]| to - from);
    width.max(height)
}
