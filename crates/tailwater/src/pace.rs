//! Notices a step that is safe but would take for ever, or that is not the one asked for.

use tailwater_solver::{Setup, Stepping};
use tailwater_stability::{Controller, SAFETY};

use crate::{Case, Limit, LimitTable, Warning};

/// How much tighter than every other limit that of negative diffusion must be for a warning.
const CRAWL: f64 = 30.0;

/// So many steps write gigabytes of history, and more often come from a wrong unit than from a plan.
const TOO_MANY_STEPS: f64 = 1e7;

/// The share of a fixed step that may go to meeting the frames without a warning.
const SHORTENING: f64 = 0.1;

/// A warning, if `limits` keep an automatic step far below what the flow, or the time to `end`, calls for.
pub(crate) fn crawl_warning(setup: &Setup, time: f64, end: f64, limits: &LimitTable) -> Option<Warning> {
    if setup.stepping != Stepping::Auto {
        return None;
    }
    held_by_alpha(setup, time, limits).or_else(|| too_many_steps(time, end, limits))
}

/// A warning, if negative diffusion alone keeps an automatic step far below what the flow needs.
fn held_by_alpha(setup: &Setup, time: f64, limits: &LimitTable) -> Option<Warning> {
    let others = Limit::ALL.iter().filter(|&&limit| limit != Limit::NegativeDiffusion);
    let next = others.map(|&limit| limits.in_force.rate(limit)).fold(0.0, f64::max);
    let rate = limits.in_force.rate(Limit::NegativeDiffusion);
    (rate > CRAWL * next).then(|| {
        let message = format!(
            "the step crawls: with α = {}, negative diffusion holds it to {:.2e} s, {:.0} times less than any \
             other limit. Use advection: Auto, which takes only as much α as each face needs, or raise α or \
             the viscosity",
            setup.advection.limiting_alpha(),
            1.0 / rate,
            rate / next,
        );
        Warning::new(time, "advection", message)
    })
}

/// A warning, if the end is out of reach at the present step.
fn too_many_steps(time: f64, end: f64, limits: &LimitTable) -> Option<Warning> {
    let (limit, step) = (limits.limit?, SAFETY * limits.step());
    let steps = (end - time) / step;
    (steps > TOO_MANY_STEPS).then(|| {
        let suspect = match limit {
            Limit::Viscosity => "fluid.kinematic_viscosity, which is the dynamic one over the density",
            Limit::SurfaceTension => "fluid.surface_tension and fluid.density",
            _ => "gravity and the velocities",
        };
        let implicit = if limit == Limit::Viscosity { "time.viscosity: Implicit, " } else { "" };
        let message = format!(
            "the step crawls: the {} limit holds it to {step:.2e} s, so t = {end} s is {steps:.1e} steps away. \
             Check the size and units of {suspect}; or use {implicit}larger cells or an earlier time.end",
            limit.name(),
        );
        Warning::new(time, "time.end", message)
    })
}

/// The longest step that a fixed one of `asked` becomes, since whole steps must lead from frame to frame.
pub(crate) fn fitted_step(asked: f64, case: &Case) -> f64 {
    case.frame_times().windows(2).map(|pair| Controller::keep(asked, pair[1] - pair[0])).fold(0.0, f64::max)
}

/// A warning, if the frames make every fixed step clearly shorter than was asked.
pub(crate) fn shortening_warning(setup: &Setup, case: &Case) -> Option<Warning> {
    let Stepping::Fixed(asked) = setup.stepping else { return None };
    let taken = fitted_step(asked, case);
    (taken < (1.0 - SHORTENING) * asked).then(|| {
        let message = format!(
            "steps of {taken:.2e} s are taken in place of {asked} s, so as to end on each frame. To keep \
             {asked} s, make output.every and time.end multiples of it"
        );
        Warning::new(0.0, "output.every", message)
    })
}
