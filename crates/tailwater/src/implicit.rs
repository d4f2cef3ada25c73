//! What implicit viscosity would save, where the explicit one sets the step.

use serde::{Deserialize, Serialize};
use tailwater_output::short_number;
use tailwater_solver::{Setup, Stepping, Viscosity};
use tailwater_stability::Rates;

use crate::{Limit, LimitTable, Warning};

/// Roughly the cost of a step with implicit viscosity, in explicit steps.
const COST: f64 = 1.5;

/// The rate of all limits together but the viscous one. Each is taken where it is tightest, so this errs on the high side.
fn rate_without_viscosity(limits: &LimitTable) -> f64 {
    let mut others = Rates::default();
    for &limit in Limit::ALL.iter().filter(|&&limit| limit != Limit::Viscosity) {
        others.raise(limit, limits.in_force.rate(limit));
    }
    others.combined().min(limits.rate)
}

/// The steps of a run, and those that it would take without the viscous limit.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Saving {
    steps: f64,
    /// Those of them that viscosity bound.
    bound: f64,
    implicit_steps: f64,
}

impl Saving {
    /// Takes in so many `steps` under `limits`.
    pub fn include(&mut self, steps: f64, limits: &LimitTable) {
        let share = if limits.rate > 0.0 { rate_without_viscosity(limits) / limits.rate } else { 1.0 };
        self.steps += steps;
        self.bound += if limits.limit == Some(Limit::Viscosity) { steps } else { 0.0 };
        self.implicit_steps += share * steps;
    }

    /// The figures, if viscosity binds most steps or the change would pay. Each of the run's `intervals` between
    /// frames takes a whole number of steps: half a step more on average, and at least one.
    pub fn advice(&self, setup: &Setup, time: f64, intervals: usize) -> Option<Warning> {
        let intervals = intervals as f64;
        let ratio = (self.steps / (self.implicit_steps + 0.5 * intervals).max(intervals)).max(1.0);
        let is_open = setup.stepping == Stepping::Auto && setup.viscosity == Viscosity::Explicit;
        (is_open && (self.bound > 0.5 * self.steps || ratio > COST)).then(|| {
            let verdict = if ratio > 1.1 * COST {
                format!("so the run would be about {} times as fast", short_number(ratio / COST, 2))
            } else {
                "so it would save no time".into()
            };
            let fewer = if ratio > 1.1 {
                format!("about {} times fewer", short_number(ratio, 2))
            } else {
                "nearly as many".into()
            };
            let message = format!(
                "viscosity limits the step. With time.viscosity: Implicit there would be {fewer} steps, each \
                 costing about {COST} explicit ones, {verdict}"
            );
            Warning::new(time, "time.viscosity", message)
        })
    }
}
