//! Notices an automatic step that is safe but would take for ever.

use tailwater_solver::{Setup, Stepping};

use crate::{Limit, LimitTable, Warning};

/// How much tighter than every other limit that of negative diffusion must be for a warning.
const CRAWL: f64 = 30.0;

/// A warning, if negative diffusion alone keeps an automatic step far below what the flow needs.
pub(crate) fn crawl_warning(setup: &Setup, time: f64, limits: &LimitTable) -> Option<Warning> {
    let others = Limit::ALL.iter().filter(|&&limit| limit != Limit::NegativeDiffusion);
    let next = others.map(|&limit| limits.in_force.rate(limit)).fold(0.0, f64::max);
    let rate = limits.in_force.rate(Limit::NegativeDiffusion);
    (setup.stepping == Stepping::Auto && rate > CRAWL * next).then(|| {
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
