//! Warnings about values that a case may have, but that are far more often a slip than a plan.

mod motion;
mod profiles;
mod tables;

use tailwater_solver::{Boundary, Formula, Setup, Warning};

use crate::{Case, ProfileSource, Units, check, error::rounded};

/// A modest mean speed over the height of the domain, at which a rating is tried.
const SOME_FLOW: f64 = 0.1;

/// The case must be complete, and `setup` its own.
pub(crate) fn warnings(case: &Case, setup: &Setup) -> Vec<Warning> {
    profiles::warnings(case, setup)
        .chain(tables::warnings(case))
        .chain(dry_sides(case, setup))
        .chain(liquid_outside(case, setup))
        .chain(misfit_levels(case, setup))
        .chain(gravity(case, setup))
        .chain(motion::warnings(case, setup))
        .chain(late_windows(case))
        .collect()
}

/// What was read for the profile or the table at `field`, if it came from a file.
fn file_of<'a>(case: &'a Case, field: &str) -> Option<&'a ProfileSource> {
    case.origin.profiles.iter().rfind(|source| source.field == field)
}

/// One warning of how a profile or a table misfits the case, and of what was in doubt in its file.
fn misfit_and_doubt(
    field: String,
    misfit: Option<String>,
    source: Option<&ProfileSource>,
) -> Option<Warning> {
    let findings: Vec<_> = misfit.into_iter().chain(source.and_then(|source| source.doubt.clone())).collect();
    (!findings.is_empty())
        .then(|| Warning::new(0.0, field, findings.join(". Also, ").replace(char::is_control, " ")))
}

/// The values of a formula of time over the run. A prime count does not keep step with a round period.
fn over_the_run(formula: &Formula, case: &Case) -> impl Iterator<Item = f64> {
    (0..=97).map(|n| formula.at_time(case.time.end * f64::from(n) / 97.0)).filter(|value| value.is_finite())
}

fn liquid_outside(case: &Case, setup: &Setup) -> impl Iterator<Item = Warning> {
    let outside =
        case.liquid.iter().enumerate().filter(|(_, liquid)| check::misses(&liquid.shape, &setup.grid));
    outside.map(|(n, _)| {
        let message =
            format!("liquid.{n} lies outside the domain and has no effect; check its position and units");
        Warning::new(0.0, format!("liquid.{n}.shape"), message)
    })
}

/// Under a lid, a `Level` above the top is the head of a full conduit. Under an open top it only spills.
fn misfit_levels(case: &Case, setup: &Setup) -> impl Iterator<Item = Warning> {
    let ([bottom, top], unit) = (case.domain.y, case.units.length());
    let is_open = matches!(setup.boundaries.top, Boundary::Open | Boundary::Outflow);
    let highest = move |formula| over_the_run(formula, case).fold(f64::NEG_INFINITY, f64::max);
    let sides = [("left", &setup.boundaries.left), ("right", &setup.boundaries.right)];
    sides.into_iter().filter_map(move |(name, side)| {
        let kind = match side {
            Boundary::Reservoir(_) => "Reservoir",
            Boundary::Rating(_) => "Rating, with no discharge,",
            Boundary::Velocity { .. } => "level of the Velocity",
            _ => "Level",
        };
        let message = match side {
            Boundary::Level(level) | Boundary::Reservoir(level) | Boundary::Rating(level) | Boundary::Velocity { level: Some(level), .. } if is_open && highest(level) > top => format!(
                "the {kind} on the {name} reaches y = {} {unit}, above the top of the domain at y = {top} {unit}, \
                 so water will pour out through the top. Raise domain.y or lower the level; for a full conduit, \
                 make boundaries.top a wall",
                rounded(highest(level))
            ),
            Boundary::Inflow { depth: Some(depth), .. } if highest(depth) > (top - bottom) * (1.0 + 1e-9) => format!(
                "the Inflow on the {name} is up to {} {unit} deep, but the domain is only {} {unit} high; raise \
                 domain.y or lower the depth",
                rounded(highest(depth)),
                rounded(top - bottom)
            ),
            Boundary::Rating(level) if level.at(SOME_FLOW * (top - bottom), 0.0, 0.0) < level.at_time(0.0) => format!(
                "the Rating on the {name} falls as the discharge grows, so the flow may run away; q is positive for \
                 liquid that leaves, on either side"
            ),
            _ => return None,
        };
        Some(Warning::new(0.0, format!("boundaries.{name}"), message))
    })
}

/// A level is a y, and is easily mistaken for a depth.
fn dry_sides(case: &Case, setup: &Setup) -> impl Iterator<Item = Warning> {
    let (bottom, unit) = (case.domain.y[0], case.units.length());
    [("left", &setup.boundaries.left), ("right", &setup.boundaries.right)].into_iter().filter_map(move |(name, side)| {
        let (Boundary::Reservoir(level) | Boundary::Velocity { level: Some(level), .. }) = side else { return None };
        over_the_run(level, case).all(|level| level <= bottom).then(|| {
            let message = format!(
                "the level on the {name} never rises above the bottom of the domain at y = {bottom} {unit}, so \
                 nothing enters there; it is a y, not a depth"
            );
            Warning::new(0.0, format!("boundaries.{name}"), message)
        })
    })
}

fn gravity(case: &Case, setup: &Setup) -> Option<Warning> {
    let [sideways, upwards] = &setup.gravity;
    let always = |formula, holds: fn(f64) -> bool| over_the_run(formula, case).all(holds);
    let (unit, earth) = (case.units.length(), case.units.gravity()[1]);
    let other = if case.units == Units::Feet { Units::Metres } else { Units::Feet };
    let is_near = |value: f64, units: Units| (value / units.gravity()[1] - 1.0).abs() < 0.005;
    let message = if always(upwards, |value| value >= 0.0) && !always(upwards, |value| value == 0.0) {
        format!(
            "gravity points up, so the liquid will rise to the top. y counts upwards: Earth's is (0, {earth}) {unit}/s²"
        )
    } else if upwards.as_constant() == Some(0.0)
        && sideways.as_constant().is_some_and(|g| is_near(g, case.units))
    {
        format!("gravity points to the left. Its x comes first: Earth's is (0, {earth}) {unit}/s²")
    } else if upwards.as_constant().is_some_and(|g| is_near(g, other)) {
        format!(
            "gravity is Earth's in {}/s², but the case's lengths are in {unit}. Give the case `units: {other:?}`, or \
             leave gravity out for (0, {earth}) {unit}/s²",
            other.length()
        )
    } else {
        return None;
    };
    setup.stream_function.is_none().then(|| Warning::new(0.0, "gravity", message))
}

fn late_windows(case: &Case) -> impl Iterator<Item = Warning> {
    let end = case.time.end;
    let average = case.output.average.filter(|_| case.average_window().is_none()).map(|[from, _]| {
        let message = format!(
            "the window of output.average starts at t = {from} s, but the run ends at t = {end} s, so there will \
             be no averages; move the window or raise time.end"
        );
        Warning::new(0.0, "output.average", message)
    });
    let steady = case.time.steady.filter(|steady| 2.0 * steady.window > end).map(|steady| {
        let message = format!(
            "time.steady compares two windows of {} s, but the run ends at t = {end} s, so it cannot be found \
             steady; shorten the window or raise time.end",
            steady.window
        );
        Warning::new(0.0, "time.steady.window", message)
    });
    average.into_iter().chain(steady)
}
