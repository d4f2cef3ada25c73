//! Warnings and diagnoses raised while the flow runs.

use tailwater_stability::{Diagnosis, DiagnosisKind, Finding, Limit, LimitTable};

use super::{
    Cavities, boundaries, channel::watch_channel, evidence::LastStep, gaps::watch_gaps, niches::watch_niches,
    separation::watch_separation, slenderness::watch_slenderness, thinness::watch_thinness, wording,
};
use crate::{error::StepError, report::StepReport, setup::Stepping, step::Solver};

/// A chamber that is sealed and full may hold this much too much, by the tolerance of the pressure alone.
const ROUNDING: f64 = 1e-4;

/// Steps from one look at what changes slowly to the next, and from one look at the voids to the next.
const SLOW_LOOK: u64 = 16;
const QUICK_LOOK: u64 = 4;

/// Whether a fixed step is beyond the limits that it began with.
pub(super) fn oversteps(solver: &Solver, report: &StepReport) -> bool {
    matches!(solver.setup.stepping, Stepping::Fixed(_)) && report.dt > report.limits.step()
}

/// Looks at a finished step for anything that the user should hear of.
pub(crate) fn watch(
    solver: &mut Solver,
    cavities: &mut Cavities,
    report: &StepReport,
    unrepaired: Option<usize>,
) {
    let units = solver.setup.units();
    if let Some(k) =
        unrepaired.filter(|&k| !(-ROUNDING..=1.0 + ROUNDING).contains(&solver.state.fractions[k]))
    {
        let (position, fraction) = (solver.geometry.mesh.center(k), solver.state.fractions[k]);
        solver.state.log.warn(report.time, "liquid", || wording::unrepaired(position, fraction, units));
    }
    if oversteps(solver, report) {
        solver
            .state
            .log
            .warn(report.time, "time.step", || wording::beyond_limit(report.dt, &report.limits, units));
    }
    boundaries::watch_top(solver, report);
    // A prescribed flow has no momentum equation to be unstable.
    if !solver.setup.solves_momentum() {
        return;
    }
    if report.step.is_multiple_of(SLOW_LOOK) {
        let elapsed =
            report.time - std::mem::replace(&mut solver.state.log.monitor.mismatches.last_look, report.time);
        boundaries::watch_sides(solver, report, elapsed);
        watch_separation(solver, elapsed);
        watch_thinness(solver, elapsed);
        watch_channel(solver, elapsed);
        watch_slenderness(solver);
        watch_gaps(solver, report);
        watch_niches(solver);
    }
    if report.step.is_multiple_of(QUICK_LOOK) && solver.setup.air.is_none() {
        cavities.watch(solver);
    }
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
    wording::diagnosis(kind, solver.state.clock.time, position, &account, units)
}
