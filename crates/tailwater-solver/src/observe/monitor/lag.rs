//! The warning that the pressure lags behind implicit viscosity.
//!
//! Each step solves for viscosity with the last pressure. At very long steps a change of the pressure that viscous flow
//! needs then takes many of them to build up. Meanwhile the implicit correction stands in for it, and does its work.

use tailwater_stability::Limit;

use super::wording::number;
use crate::{state::Friction, step::Solver};

/// Up to this many explicit steps the pressure keeps up.
const KEEPING_UP: f64 = 50.0;
/// The correction does more than this share of the work of viscosity, for this many steps in a row.
const SHARE: f64 = 0.2;
const LASTING: u32 = 12;

pub(super) fn watch_lag(solver: &mut Solver, friction: &Friction) {
    let Some(interval) = solver.attempt.interval.filter(|_| solver.physics.is_viscosity_implicit) else {
        return;
    };
    let explicit = 0.5 / solver.limits.textbook.rate(Limit::Viscosity);
    let is_lagging = interval.dt > 2.0 * KEEPING_UP * explicit
        && friction.implicit > SHARE * (friction.dissipated(solver.physics.viscosity) + friction.implicit);
    let log = &mut solver.state.log;
    log.monitor.lagging_steps = if is_lagging { log.monitor.lagging_steps + 1 } else { 0 };
    if log.monitor.lagging_steps == LASTING {
        log.warn(solver.state.clock.time, "time.viscosity", || {
            format!(
                "the step is {:.0} times the explicit one, and the pressure lags behind the viscous flow, so forces come \
                 out too low for a long time. Use --set 'time.step=Fixed({})', and compare",
                interval.dt / explicit,
                number(KEEPING_UP * explicit)
            )
        });
    }
}
