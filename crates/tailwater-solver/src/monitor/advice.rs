//! Warnings and diagnoses raised while the flow runs.

use serde::{Deserialize, Serialize};
use tailwater_stability::{Detector, Diagnosis, DiagnosisKind, Finding, Limit, LimitTable};

use super::{boundaries::Mismatches, evidence::LastStep, wording};
use crate::{Simulation, StepError, StepReport, Stepping};

/// What the watch over a run carries from step to step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Vigil {
    detector: Detector,
    pub(super) mismatches: Mismatches,
}

impl Simulation {
    /// Looks at a finished step for anything that the user should hear of.
    pub(crate) fn watch(&mut self, report: &StepReport) {
        if matches!(self.setup.stepping, Stepping::Fixed(_)) && report.dt > report.limits.step() {
            self.state
                .log
                .warn(report.time, "time.step", || wording::beyond_limit(report.dt, &report.limits));
        }
        self.watch_top(report);
        // A prescribed flow has no momentum equation to be unstable.
        if !self.setup.solves_momentum() {
            return;
        }
        self.watch_sides(report);
        let mut detector = std::mem::take(&mut self.state.log.vigil.detector);
        let finding = detector.observe(&LastStep { flow: self, report });
        self.state.log.vigil.detector = detector;
        if let Some(finding) = finding {
            let diagnosis = self.diagnose(&finding, &report.limits, false);
            self.state.log.diagnoses.push(diagnosis);
        }
    }

    /// The error for a flow that cannot go on. The log gets it too, unless it has that diagnosis already.
    pub(crate) fn blow_up(&mut self, dt: f64, limits: &LimitTable) -> StepError {
        let time = self.time();
        let fatal = |cause: &Diagnosis| {
            Diagnosis::new(cause.kind, time, [cause.x, cause.y], wording::blow_up(time, cause))
        };
        if let Some(earlier) = self.diagnoses().last() {
            return StepError::Unstable(fatal(earlier));
        }
        let diagnosis = match self.state.log.vigil.detector.cause_of_blow_up(dt, limits) {
            Some(finding) => fatal(&self.diagnose(&finding, limits, true)),
            None => {
                let kind = match limits.limit {
                    Some(Limit::NegativeDiffusion) => DiagnosisKind::NegativeDiffusion,
                    _ => DiagnosisKind::StepTooLarge,
                };
                Diagnosis::new(kind, time, limits.position, wording::collapse(time, dt, limits))
            }
        };
        self.state.log.diagnoses.push(diagnosis.clone());
        StepError::Unstable(diagnosis)
    }

    fn diagnose(&self, finding: &Finding, limits: &LimitTable, fatal: bool) -> Diagnosis {
        let (kind, face, account) = match finding {
            Finding::Ripple(ripple) => (
                DiagnosisKind::NegativeDiffusion,
                Some((ripple.coefficient.component(), ripple.face)),
                wording::ripple(ripple, &self.physics, self.setup.stepping),
            ),
            Finding::Overstep(overstep) => {
                (DiagnosisKind::StepTooLarge, overstep.face, wording::overstep(overstep, fatal))
            }
        };
        let position = face.map_or(limits.position, |(component, face)| {
            let offset = |axis| if axis == component { 0.0 } else { 0.5 };
            [0, 1].map(|axis| self.domain.grid.coordinate(axis, face[axis] as f64 + offset(axis)))
        });
        let message = format!("{} {account}", wording::headline(kind, self.time(), position));
        Diagnosis::new(kind, self.time(), position, message)
    }
}
