//! Flows round an axis.

use std::f64::consts::{PI, TAU};

use crate::harness::{Findings, Run, Series, cells, shipped, written};

/// Every run here must also keep its volume to rounding.
fn run(findings: &mut Findings, case: &tailwater_case::Case) -> Run {
    let run = Run::new(case);
    findings.at_most("error of volume", run.flow.totals().volume_error(), 1e-12);
    run
}

/// The angular frequency of a swing from rest, whose kinetic energy goes as sin² ωt.
fn frequency(run: &Run) -> f64 {
    let energy = Series(run.steps.iter().map(|step| [step.time, step.kinetic_energy]).collect());
    let peak = energy.0.iter().map(|point| point[1]).fold(0.0, f64::max);
    // Each hump is passed on the way up and on the way down, so its middle does not move as it decays.
    let middles: Vec<f64> =
        energy.crossings(0.3 * peak).chunks_exact(2).map(|ends| 0.5 * (ends[0] + ends[1])).collect();
    PI * (middles.len() - 1) as f64 / (middles[middles.len() - 1] - middles[0])
}

pub fn round_drop(findings: &mut Findings) {
    for size in findings.pick(vec![24], vec![16, 32]) {
        let run = run(findings, &shipped("validation/round_drop", &[&cells([size; 2])]));
        let rayleigh = (8.0 / 0.1_f64.powi(3)).sqrt();
        findings.within_percent(&format!("frequency on {size}²"), frequency(&run), rayleigh, 0.5);
    }
}

/// From rest the ripple grows as cosh st. The radius lies off the grid lines.
pub fn thread(findings: &mut Findings) {
    let (radius, ripple, end) = (1.01_f64, 0.002_f64, 9.0);
    let half = PI * radius / 0.697;
    let case = written(&format!(
        "domain: (x: (0, 1.5), y: (0, {half}), cells: (24, 72), geometry: Axisymmetric), gravity: (0, 0),
         boundaries: (top: FreeSlip), fluid: (density: 1, kinematic_viscosity: 0, surface_tension: 1),
         liquid: [(shape: Where(\"x - {radius} - {ripple}*cos(pi*y/{half})\"))], time: (end: {end}),
         probes: [Volume(name: \"bulge\", shape: Box(x: (0, 2), y: (0, {})))]",
        0.5 * half
    ));
    let run = run(findings, &case);
    let (bulge, even) = (run.probe("bulge"), 0.5 * run.flow.totals().volume);
    let rate = ((bulge.last() - even) / (bulge.at(0.0) - even)).acosh() / end;
    findings.within_percent("rate of growth", rate, 0.3433 / radius.powf(1.5), 0.5);
}

pub fn round_tank(findings: &mut Findings) {
    const WAVENUMBER: f64 = 3.8317;
    // The series of the Bessel function J₀(kr).
    let bessel =
        (1..=8).rev().fold("1".to_owned(), |rest, n| format!("1 - ({WAVENUMBER}*x/{})^2*({rest})", 2 * n));
    let case = written(&format!(
        "domain: (x: (0, 1), y: (0, 0.6), cells: (50, 30), geometry: Axisymmetric), fluid: (kinematic_viscosity: 0),
         liquid: [(shape: Below(\"0.503 + 0.004*({bessel})\"))], time: (end: 5), output: (every: 5)"
    ));
    let found = frequency(&run(findings, &case));
    findings.within_percent(
        "period, s",
        TAU / found,
        TAU / (9.81 * WAVENUMBER * (WAVENUMBER * 0.503).tanh()).sqrt(),
        0.5,
    );
}

/// Gravity drives the liquid along an endless pipe: Q = πgR⁴/8ν.
pub fn pipe(findings: &mut Findings) {
    let walls = [
        ("on a grid line", 1.0_f64, "cells: (16, 4))"),
        (
            "in cut cells",
            0.93,
            "cells: (24, 4)), solids: [(shape: Box(x: (0.93, 2), y: (-1, 1)), wall: NoSlip)]",
        ),
        ("refined", 1.0, "cells: (16, 4), refine: [(x: (0.9, 1), size: 0.02)])"),
    ];
    for (name, radius, grid) in findings.pick(&walls[..2], &walls[..]) {
        let case = written(&format!(
            "domain: (x: (0, 1), y: (0, 0.25), geometry: Axisymmetric, {grid}, gravity: (0, 1), time: (end: 1.6),
             fluid: (density: 1, kinematic_viscosity: 1), liquid: [(shape: Below(1))],
             boundaries: (right: NoSlip, bottom: Periodic, top: Periodic)"
        ));
        let discharge = run(findings, &case).steps.last().unwrap().momentum[1] / 0.25;
        findings.within_percent(
            &format!("discharge, wall {name}"),
            discharge,
            PI * radius.powi(4) / 8.0,
            0.5,
        );
    }
}

pub fn borda(findings: &mut Findings) {
    let case = shipped(
        "validation/borda",
        &[findings.pick("domain.refine.0.size=0.01", "domain.refine.0.size=0.005")],
    );
    let area = run(findings, &case).probe("jet").mean(case.average_window().unwrap()) / 0.1;
    findings.within_percent("the jet's share of the pipe", area / (PI * 0.04), 0.5, findings.pick(5.0, 3.0));
}
