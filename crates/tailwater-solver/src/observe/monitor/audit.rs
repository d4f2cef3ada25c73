//! The audit of momentum and energy: what the liquid holds, against what each source has given it.

use tailwater_stability::{Diagnosis, DiagnosisKind, Limit};

use super::{lag::watch_lag, reading::read, watch::oversteps, wording};
use crate::{
    budget::{Budget, Budgets},
    memory::Words,
    mesh::{dot, norm},
    physics::inventory::Inventory,
    report::StepReport,
    state::{ENERGY, Ledger, Reading, Transfers},
    step::Solver,
};

/// A gain of this share of the peak kinetic energy is diagnosed.
const ALARMING: f64 = 0.05;
/// It must last this many steps. A sudden force shows in the velocity half a step before it moves any liquid.
const LASTING: u32 = 12;
/// A gain that flows out again does not build up. So the same share of all that crosses the sides is excused.
const UNCERTAIN: f64 = 2.0 * ALARMING;
/// So is this share of what viscosity takes, which may slow a face within a single step.
const STIFF: f64 = 0.5;
/// The share of its size to which a line places the liquid of a partly filled cell, in the open and near a wall.
const PLACING: [f64; 2] = [0.05, 0.25];
/// Away from walls the scheme keeps momentum, and everywhere volume, to rounding. These gaps are far beyond that.
const MOMENTUM_GAP: f64 = 0.01;
const VOLUME_GAP: f64 = 1e-6;
/// The numerical viscosity of a step is a mean over about this many.
const MEMORY: f64 = 32.0;

/// Enters the step of `report`, or opens the ledger. Returns the numerical viscosity of late.
pub(crate) fn audit(solver: &mut Solver, held: &Inventory, report: &StepReport) -> f64 {
    if !solver.setup.solves_momentum() {
        return 0.0;
    }
    let (transfers, known) = (std::mem::take(&mut solver.state.log.transfers), solver.state.log.ledger);
    let now = read(solver, held, known.as_ref().map(|ledger| &ledger.last));
    let (mut ledger, dt) =
        known.map_or_else(|| (open(solver, now), 0.0), |ledger| (ledger, solver.state.clock.last_steps[0]));
    let before = ledger;
    watch_lag(solver, &now.friction);
    enter_sources(solver, &mut ledger, &now, &transfers, dt);
    close(solver, &mut ledger, now, held.at_plates.abs());
    weigh_remainder(solver, &mut ledger, &before, dt);
    // What a step that is too large does is for that diagnosis to tell.
    if oversteps(solver, report) && report.limits.limit != Some(Limit::NegativeDiffusion) {
        ledger.gain = 0.0;
    }
    if ledger.gain <= 0.0 {
        ledger.gain_since = solver.state.clock.time;
    }
    warn_of_gaps(solver, &mut ledger, &before);
    let is_alarming = ledger.gain > ALARMING * ledger.peak + ledger.resolution;
    ledger.alarming_steps = if is_alarming { ledger.alarming_steps.saturating_add(1) } else { 0 };
    solver.state.log.ledger = Some(ledger);
    // An instability gains energy too, and has told its own story.
    if solver.state.log.diagnoses.is_empty() && ledger.alarming_steps == LASTING {
        let diagnosis = diagnose(solver, &ledger);
        solver.state.log.diagnoses.push(diagnosis);
    }
    ratio(ledger.recent[0], ledger.recent[1])
}

fn accounts(budgets: &mut Budgets) -> [&mut Budget; 3] {
    let Budgets { momentum: [x, y], energy, .. } = budgets;
    [x, y, energy]
}

fn ratio(a: f64, b: f64) -> f64 {
    if b > 0.0 { a / b } else { 0.0 }
}

fn open(solver: &Solver, now: Reading) -> Ledger {
    let mut ledger = Ledger { last: now, ..Ledger::default() };
    ledger.budgets.since = solver.state.clock.time;
    for (budget, held) in accounts(&mut ledger.budgets).into_iter().zip(now.held) {
        budget.initial = solver.setup.fluid.density * held;
    }
    ledger
}

/// Forces act from the middle of one step to the middle of the next, so the trapezoid rule is the solver's own.
fn enter_sources(solver: &Solver, ledger: &mut Ledger, now: &Reading, transfers: &Transfers, dt: f64) {
    let (last, density, viscosity) = (ledger.last, solver.setup.fluid.density, solver.physics.viscosity);
    let over_step = |rate: &dyn Fn(&Reading) -> f64| 0.5 * dt * (rate(&last) + rate(now));
    for (n, budget) in accounts(&mut ledger.budgets).into_iter().enumerate() {
        budget.walls += density * over_step(&|at| at.walls[n] + at.friction.force[n]);
        budget.sides += density * (over_step(&|at| at.sides[n]) + transfers.sides[n]);
        budget.surface_tension += density * over_step(&|at| at.tension[n]);
        budget.air += density * over_step(&|at| at.air[n]);
        budget.bodies += density * (over_step(&|at| at.bodies[n]) + transfers.bodies[n]);
        ledger.throughput[n] += density * (over_step(&|at| at.throughput[n]) + transfers.throughput[n]);
    }
    let Budgets { momentum, energy, .. } = &mut ledger.budgets;
    energy.viscosity -= density * over_step(&|at| viscosity * at.friction.strain + at.friction.at_walls);
    energy.turbulence -= density * over_step(&|at| at.friction.eddy);
    for (axis, momentum) in momentum.iter_mut().enumerate() {
        momentum.gravity += density * over_step(&|at| at.gravity[axis] * at.volume);
        momentum.walls += density * transfers.walls[axis];
        // Gravity works on the liquid's real displacement, so any that is lifted for nothing shows as a gain.
        let displacement = match solver.geometry.lattice.periodic[axis] {
            true => over_step(&|at| at.held[axis]),
            false => (now.moment[axis] - last.moment[axis]) - transfers.moment[axis],
        };
        energy.gravity += density * 0.5 * (last.gravity[axis] + now.gravity[axis]) * displacement;
    }
}

/// The energy to which the grid can place the surface. In the open the errors of the cells are independent.
fn resolution(solver: &Solver) -> f64 {
    let (Solver { geometry, state, physics, .. }, mut squares, mut near_walls) = (solver, 0.0, 0.0);
    let doubt = |k: usize| {
        let metric = geometry.mesh.at(k);
        (norm(physics.gravity) * metric.volume + PLACING[0] * physics.capillarity * metric.girth)
            * metric.size[0].max(metric.size[1])
    };
    solver.flow().edge().for_each(
        |k| state.fractions.partial(k) & geometry.owned.at(k),
        |k| match geometry.far_from_walls.has(k) {
            true => squares += doubt(k).powi(2),
            false => near_walls += doubt(k),
        },
    );
    dot(PLACING, [squares.sqrt().max(doubt(geometry.lattice.index([0, 0]))), near_walls])
}

/// The kinetic energy is in `doubt` by so much.
fn close(solver: &Solver, ledger: &mut Ledger, now: Reading, doubt: f64) {
    let density = solver.setup.fluid.density;
    // It changes slowly.
    if solver.state.log.totals.steps.is_multiple_of(4) {
        ledger.resolution = ledger.resolution.max(density * (resolution(solver) + doubt));
    }
    (ledger.peak, ledger.last) = (ledger.peak.max(density * now.held[ENERGY]), now);
    let energy = ledger.peak + ledger.resolution;
    let momentum = (2.0 * density * now.volume * energy).sqrt();
    for (n, budget) in accounts(&mut ledger.budgets).into_iter().enumerate() {
        budget.close(density * now.held[n], [momentum, momentum, energy][n].max(ledger.throughput[n]));
    }
    if solver.geometry.mesh.is_round() {
        // Radial forces and momentum cancel round the axis.
        ledger.budgets.momentum[0] = Budget::default();
    }
}

/// Follows what the scheme made or lost since `before`: as a viscosity, and as a gain.
fn weigh_remainder(solver: &Solver, ledger: &mut Ledger, before: &Ledger, dt: f64) {
    let (now, then, mesh) = (ledger.budgets.energy, before.budgets.energy, &solver.geometry.mesh);
    let made = now.remainder - then.remainder;
    // Liquid that hardly deforms counts as deforming a little over the whole domain, or the ratio would be noise.
    let least = (ledger.peak + ledger.resolution) / (mesh.length(0).powi(2) + mesh.length(1).powi(2));
    let strain = dt
        * (0.5 * solver.setup.fluid.density * (before.last.friction.strain + ledger.last.friction.strain))
            .max(least);
    ledger.strain += strain;
    let doubtful = now.remainder.max(0.0).min(UNCERTAIN * ledger.throughput[ENERGY]);
    ledger.budgets.numerical_viscosity = ratio(doubtful - now.remainder, ledger.strain);
    let [lost, strained] = ledger.recent.map(|sum| sum * (1.0 - 1.0 / MEMORY));
    ledger.recent = [lost - made, strained + strain];

    let passed = ledger.throughput[ENERGY] - before.throughput[ENERGY];
    let excused = UNCERTAIN * passed
        + STIFF * ((now.viscosity + now.turbulence) - (then.viscosity + then.turbulence)).abs();
    // A force that sets in at once, as when a gate opens, is dated to the middle of the last step, in which nothing moved.
    let is_onset = dt > 2.0 * solver.attempt.survey.limits.in_force.step(Limit::VolumeFraction);
    let excused = if is_onset { excused.max(made) } else { excused };
    // A sudden stop shows as a loss that the next step makes good.
    ledger.gain = (ledger.gain + made - excused).max(made.min(0.0));
}

/// A wall takes the momentum of the half cell next to it without any pressure. So momentum is judged closely while the
/// liquid is free, and otherwise only against what has flowed through, beside which that half cell is little.
fn warn_of_gaps(solver: &mut Solver, ledger: &mut Ledger, before: &Ledger) {
    let (log, time, lines) = (&mut solver.state.log, solver.state.clock.time, &solver.geometry.mesh.lines);
    for axis in 0..2 {
        let (now, then) = (ledger.budgets.momentum[axis], before.budgets.momentum[axis]);
        if !ledger.last.is_held[axis] && !before.last.is_held[axis] {
            ledger.stray[axis] += now.remainder - then.remainder;
        }
        let is_flushed = ledger.throughput[axis] >= now.scale;
        let is_out =
            ledger.stray[axis].abs() > MOMENTUM_GAP * now.scale || is_flushed && now.error() > UNCERTAIN;
        if is_out && log.diagnoses.is_empty() {
            log.warn(time, "advection", || wording::gap("momentum", now.error(), lines));
        }
    }
    let error = log.totals.volume_error();
    if error > VOLUME_GAP && log.diagnoses.is_empty() {
        log.warn(time, "liquid", || wording::gap("volume", error, lines));
    }
}

fn diagnose(solver: &Solver, ledger: &Ledger) -> Diagnosis {
    let Solver { geometry, state, .. } = solver;
    // The cell in which transport makes most, and the power that a forward step takes from the whole flow.
    let (mut worst, mut position, mut forward) = (0.0, solver.limits.position, 0.0);
    if let Some((lost, stepped)) = solver.dissipation().map(|dissipation| dissipation.field()) {
        forward = stepped;
        state.fractions.span.for_each(
            |k| state.fractions.wet.at(k) & geometry.owned.at(k),
            |k| {
                if lost[k] < worst {
                    (worst, position) = (lost[k], geometry.mesh.center(k));
                }
            },
        );
    }
    let gain = wording::Gain {
        share: ratio(ledger.gain, ledger.peak),
        since: ledger.gain_since,
        is_forward_step: forward < 0.0,
        dt: state.clock.last_steps[0],
    };
    let account = wording::energy_gain(&gain, &geometry.mesh.lines);
    wording::diagnosis(DiagnosisKind::EnergyGain, state.clock.time, position, &account, solver.setup.units())
}
