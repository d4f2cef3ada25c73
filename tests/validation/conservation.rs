//! Waves and splashes that must keep their momentum and energy.

use tailwater_solver::Frame;

use crate::harness::{Findings, Run, cells, integral, largest, shipped};

fn momentum(frame: &Frame) -> f64 {
    integral(frame, |_, [u, _]| u)
}

pub fn solitary_wave(findings: &mut Findings) {
    let run = Run::new(&shipped("validation/solitary_wave", &[]));
    let [near, far] = ["near", "far"].map(|probe| largest(run.probe(probe).between(0.0, 21.0)) - 0.2);
    findings.within_percent("height after 135 depths, m", far, near, 3.0);
}

pub fn stokes_wave(findings: &mut Findings) {
    let runs = [([64, 48], "Auto"), ([64, 48], "Limited"), ([128, 96], "Auto")];
    for (size, mode) in runs.into_iter().take(findings.pick(2, 3)) {
        follow_stokes_wave(
            findings,
            &format!("{} cells, {mode}", size[0]),
            &[&cells(size), &format!("advection={mode}")],
        );
    }
}

pub fn follow_stokes_wave(findings: &mut Findings, name: &str, overrides: &[&str]) {
    let run = Run::new(&shipped("validation/stokes_wave", overrides));
    // The same water at rest has its surface at y = 0.
    let energy =
        |n: usize| run.steps[n].kinetic_energy + run.steps[n].potential_energy + 9810.0 * 0.625 * 0.625 / 2.0;
    let changes = (0..run.steps.len()).map(|n| 100.0 * (energy(n) / energy(0) - 1.0));
    let [first, last] = [0, run.steps.len() - 1].map(|n| run.steps[n].momentum[0]);
    findings.within_percent(&format!("momentum, {name}"), last, first, 0.001);
    findings.at_most("greatest gain of energy, %", changes.clone().fold(0.0, f64::max), 0.5);
    findings.at_most("loss of energy in twenty periods, %", -changes.fold(0.0, f64::min), 4.0);
}

pub fn thrown_blob(findings: &mut Findings) {
    for columns in findings.pick(vec![64], vec![64, 128]) {
        follow_blob(findings, &format!("{columns}²"), &[&cells([columns; 2])]);
    }
}

pub fn follow_blob(findings: &mut Findings, name: &str, overrides: &[&str]) {
    let (mut start, mut worst) = (None, 0.0_f64);
    let run = Run::watching(&shipped("validation/thrown_blob", overrides), |flow| {
        let now = momentum(&flow.frame());
        worst = worst.max((now / *start.get_or_insert(now) - 1.0).abs());
    });
    findings.at_most(&format!("largest error of momentum, {name}"), worst, 1e-5);
    let reported = run.steps.last().unwrap().momentum[0] / 1000.0;
    findings.within_percent("momentum in the history, over ρ", reported, momentum(&run.flow.frame()), 1e-9);
}

pub fn landing_spray(findings: &mut Findings) {
    // The sheet's shear layer is unstable, and what the pressure solve leaves over would seed real waves on it.
    let run = Run::new(&shipped("validation/landing_spray", &["pressure_tolerance=1e-9"]));
    let errors = run.probe("q").0.into_iter().map(|[_, q]| 100.0 * (q / 0.008 - 1.0));
    findings.at_most("largest error of q, %", largest(errors), 0.01);
    findings.at_most(
        "liquid left in the air, m²",
        integral(&run.flow.frame(), |[_, y], _| f64::from(y > 0.12)),
        0.0,
    );
}

/// The jet traps a void against the wall, which must close.
pub fn stagnation_void(findings: &mut Findings) {
    let overrides: [&str; 2] =
        [&cells(findings.pick([80, 40], [160, 80])), findings.pick("time.end=0.3", "time.end=1")];
    let run = Run::new(&shipped("validation/stagnation_void", &overrides));
    findings.within_percent(
        "pressure at the centre, Pa",
        run.probe("wall_p").last(),
        12500.0,
        findings.pick(2.0, 0.5),
    );
}
