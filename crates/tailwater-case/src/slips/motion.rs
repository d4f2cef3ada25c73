//! Slips in arcs, moving solids and air: mostly a number in the wrong unit.

use std::f64::consts::TAU;

use tailwater_solver::{Body, Measure, Motion, Setup, Warning};

use crate::{Case, error::shortened};

/// Steel's relative density, 7.85, is below this share of water's density in kg/m³, and the lightest foam is above it.
const LIGHTEST: f64 = 0.01;
/// The standard atmosphere in the units in which it is commonly quoted.
const ATMOSPHERES: [(f64, &str); 6] = [
    (1.013_25, "bar"),
    (14.696, "psi"),
    (101.325, "kPa"),
    (1013.25, "hPa"),
    (2116.2, "lbf/ft²"),
    (101_325.0, "Pa"),
];

pub(super) fn warnings(case: &Case, setup: &Setup) -> impl Iterator<Item = Warning> {
    radians(setup)
        .chain(relative_densities(case, setup))
        .chain(idle_probes(setup))
        .chain(atmosphere(case, setup))
}

fn radians(setup: &Setup) -> impl Iterator<Item = Warning> {
    setup.solids.iter().enumerate().filter_map(|(n, solid)| {
        let Body::Arc { from, to, .. } = solid.body else { return None };
        (from.abs().max(to.abs()) <= TAU).then(|| {
            let name = shortened(&solid.name);
            let message = format!(
                "the arc `{name}` runs only from {from} to {to} degrees; if those are radians, multiply them by 180/pi"
            );
            Warning::new(0.0, format!("solids.{n}.shape.from"), message)
        })
    })
}

fn relative_densities(case: &Case, setup: &Setup) -> impl Iterator<Item = Warning> {
    setup.solids.iter().enumerate().filter_map(|(n, solid)| {
        let Some(Motion::Free(freedom)) = &solid.motion else { return None };
        let (own, liquid) = (freedom.density, setup.fluid.density);
        (own < LIGHTEST * liquid).then(|| {
            let (name, unit) = (shortened(&solid.name), case.unit_of("fluid.density").unwrap_or_default());
            let message = format!(
                "`{name}` has a density of {own} {unit}, and the liquid {liquid} {unit}; if it is a relative density, \
                 multiply it by the liquid's"
            );
            Warning::new(0.0, format!("solids.{n}.motion.density"), message)
        })
    })
}

fn idle_probes(setup: &Setup) -> impl Iterator<Item = Warning> {
    setup.probes.iter().enumerate().filter_map(|(n, probe)| {
        let Measure::Body { solid: name } = &probe.measure else { return None };
        let solid = setup.solids.iter().find(|solid| solid.name == *name)?;
        let lifts = matches!(&solid.body, Body::Plate { lift, .. } if lift.as_constant().is_none());
        (solid.motion.is_none() && !lifts).then(|| {
            let (probe, name) = (shortened(&probe.name), shortened(name));
            let message = format!("the probe `{probe}` will read zero, since `{name}` has no `motion`");
            Warning::new(0.0, format!("probes.{n}.solid"), message)
        })
    })
}

fn atmosphere(case: &Case, setup: &Setup) -> Option<Warning> {
    let (given, standard) = (setup.air?.pressure, case.units.atmosphere());
    let (_, meant) = ATMOSPHERES
        .into_iter()
        .find(|&(value, _)| value != standard && (given / value - 1.0).abs() < 0.005)?;
    let unit = case.unit_of("air.pressure")?;
    let message = format!(
        "air.pressure is the atmosphere's in {meant}, but the case's pressures are in {unit}; leave it out for \
         {standard} {unit}"
    );
    Some(Warning::new(0.0, "air.pressure", message))
}
