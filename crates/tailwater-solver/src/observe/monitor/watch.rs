//! Warnings and diagnoses raised while the flow runs.

use tailwater_stability::{Diagnosis, DiagnosisKind, Finding, Limit, LimitTable};

use super::{boundaries, evidence::LastStep, wording};
use crate::{error::StepError, report::StepReport, setup::Stepping, step::Solver};

/// A chamber that is sealed and full may hold this much too much, by the tolerance of the pressure alone.
const ROUNDING: f64 = 1e-4;

/// Looks at a finished step for anything that the user should hear of.
pub(crate) fn watch(solver: &mut Solver, report: &StepReport, unrepaired: Option<usize>) {
    let units = solver.setup.units();
    if let Some(k) =
        unrepaired.filter(|&k| !(-ROUNDING..=1.0 + ROUNDING).contains(&solver.state.fractions[k]))
    {
        let (position, fraction) = (solver.geometry.mesh.center(k), solver.state.fractions[k]);
        solver.state.log.warn(report.time, "liquid", || wording::unrepaired(position, fraction, units));
    }
    if matches!(solver.setup.stepping, Stepping::Fixed(_)) && report.dt > report.limits.step() {
        solver
            .state
            .log
            .warn(report.time, "time.step", || wording::beyond_limit(report.dt, &report.limits, units));
    }
    boundaries::watch_top(&mut solver.state.log, report);
    // A prescribed flow has no momentum equation to be unstable.
    if !solver.setup.solves_momentum() {
        return;
    }
    boundaries::watch_sides(solver, report);
    let mut detector = std::mem::take(&mut solver.state.log.monitor.detector);
    let finding = detector.observe(&LastStep { solver, report });
    solver.state.log.monitor.detector = detector;
    if let Some(finding) = finding {
        let diagnosis = diagnose(solver, &finding, &report.limits, false);
        solver.state.log.diagnoses.push(diagnosis);
    }
}

/// The error for a flow that cannot go on. The log gets it too, unless it has that diagnosis already.
pub(crate) fn blow_up(solver: &mut Solver, dt: f64, limits: &LimitTable) -> StepError {
    let time = solver.state.clock.time;
    let fatal = |cause: &Diagnosis| {
        Diagnosis::new(cause.kind, time, [cause.x, cause.y], wording::blow_up(time, cause))
    };
    if let Some(earlier) =
        solver.state.log.diagnoses.iter().rfind(|earlier| earlier.kind != DiagnosisKind::EnergyGain)
    {
        return StepError::Unstable(fatal(earlier));
    }
    let diagnosis = match solver.state.log.monitor.detector.cause_of_blow_up(dt, limits) {
        Some(finding) => fatal(&diagnose(solver, &finding, limits, true)),
        None => {
            let kind = match limits.limit {
                Some(Limit::NegativeDiffusion) => DiagnosisKind::NegativeDiffusion,
                _ => DiagnosisKind::StepTooLarge,
            };
            Diagnosis::new(
                kind,
                time,
                limits.position,
                wording::collapse(time, dt, limits, solver.setup.units()),
            )
        }
    };
    solver.state.log.diagnoses.push(diagnosis.clone());
    StepError::Unstable(diagnosis)
}

fn diagnose(solver: &Solver, finding: &Finding, limits: &LimitTable, fatal: bool) -> Diagnosis {
    let units = solver.setup.units();
    let (kind, face, account) = match finding {
        Finding::Ripple(ripple) => (
            DiagnosisKind::NegativeDiffusion,
            Some((ripple.coefficient.component(), ripple.face)),
            wording::ripple(ripple, &solver.physics, solver.setup.stepping, units),
        ),
        Finding::Overstep(overstep) => {
            (DiagnosisKind::StepTooLarge, overstep.face, wording::overstep(overstep, fatal, units))
        }
    };
    let position = face.map_or(limits.position, |(component, face)| {
        solver.geometry.mesh.face_center(component, solver.geometry.lattice.index(face))
    });
    let message = format!("{} {account}", wording::headline(kind, solver.state.clock.time, position, units));
    Diagnosis::new(kind, solver.state.clock.time, position, message)
}
