//! Warnings and diagnoses raised while the flow runs.

use tailwater_stability::{Diagnosis, DiagnosisKind, Limit, LimitTable, SAFETY};

use crate::{Simulation, StepError, StepReport};

impl Simulation {
    /// Looks at a finished step for anything that the user should hear of.
    pub(crate) fn watch(&mut self, report: &StepReport) {
        let limits = &report.limits;
        if report.dt > limits.step() {
            self.state
                .log
                .warn(report.time, "time.step", || format!("the fixed step {}", overstep(report.dt, limits)));
        }
    }

    /// The error for a flow that cannot go on.
    pub(crate) fn blow_up(&mut self, dt: f64, limits: &LimitTable) -> StepError {
        let message =
            format!("the flow blew up at t = {:.6}: the step {}", self.time(), overstep(dt, limits));
        let diagnosis = Diagnosis::new(DiagnosisKind::StepTooLarge, self.time(), limits.position, message);
        self.state.log.diagnoses.push(diagnosis.clone());
        StepError::Unstable(diagnosis)
    }
}

fn overstep(dt: f64, limits: &LimitTable) -> String {
    let ([x, y], name) = (limits.position, limits.limit.map_or("stability", Limit::name));
    format!(
        "{dt:.3e} is {:.2} times the {name} limit at ({x:.4}, {y:.4}); use step: Auto, or at most {:.3e}",
        dt / limits.step(),
        SAFETY * limits.step()
    )
}
