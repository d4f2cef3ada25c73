//! Surface tension.

use std::f64::consts::{PI, TAU};

use tailwater_output::{Plot, Style};

use crate::harness::{Findings, Run, Series, cells, first_mode, integral, largest, shipped, written};

/// Against Prosperetti's solution of the initial-value problem.
pub fn capillary_wave(findings: &mut Findings) {
    let exact = Series::from_csv(include_str!("data/capillary_wave.csv"), 1);
    let mut plot =
        Plot::new("Capillary wave", "t", "amplitude").series("Prosperetti", Style::Dashed, exact.points());
    for (per_wavelength, bound) in [(16, 3.0), (32, 0.8), (64, 0.3)].into_iter().take(findings.pick(2, 3)) {
        let mut amplitude = Series::default();
        let case =
            shipped("validation/capillary_wave", &[&cells([per_wavelength / 2, per_wavelength * 5 / 4])]);
        Run::watching(&case, |flow| amplitude.0.push([flow.time(), first_mode(&flow.frame())]));
        let squared = amplitude.map(|t, a| [t, ((a - exact.at(t)) / 0.01).powi(2)]);
        findings.at_most(
            &format!("RMS error at {per_wavelength} cells a wavelength, %"),
            100.0 * squared.mean([0.0, 1.588]).sqrt(),
            bound,
        );
        plot = plot.series(&format!("{per_wavelength} cells"), Style::Line, amplitude.points());
    }
    findings.plot(plot);
}

pub fn oscillating_drop(findings: &mut Findings) {
    let (mut stretch, mut energy) = (Series::default(), Series::default());
    let case = shipped("validation/oscillating_drop", &[&cells(findings.pick([32, 32], [64, 64]))]);
    Run::watching(&case, |flow| {
        let frame = flow.frame();
        stretch.0.push([frame.time, integral(&frame, |[x, y], _| x * x - y * y)]);
        energy.0.push([frame.time, integral(&frame, |_, [u, v]| 0.5 * (u * u + v * v))]);
    });
    let lamb = (6.0 / 0.1_f64.powi(3)).sqrt();
    findings.within_percent("angular frequency", TAU / stretch.period(), lamb, findings.pick(2.0, 0.5));
    let first = largest(energy.between(0.0, TAU / lamb));
    findings.at_most(
        "later peak kinetic energy over the first",
        largest(energy.between(TAU / lamb, 1.0)) / first,
        1.0,
    );
    findings.plot(Plot::new("Oscillating drop", "t", "kinetic energy").series(
        "",
        Style::Line,
        energy.points(),
    ));
}

/// The peak of kinetic energy in each of twelve periods.
pub fn inviscid_drop(findings: &mut Findings) {
    let period = TAU / (6.0 / 0.1_f64.powi(3)).sqrt();
    for (columns, kept) in findings.pick(vec![(64, 0.75)], vec![(64, 0.75), (128, 0.95), (256, 0.95)]) {
        let run = Run::new(&shipped("validation/oscillating_drop", &[&cells([columns; 2])]));
        let energy = Series(run.steps.iter().map(|step| [step.time, step.kinetic_energy]).collect());
        let peak = |n: u32| largest(energy.between(f64::from(n) * period, f64::from(n + 1) * period));
        let across = columns * 2 / 5;
        findings.at_most(
            &format!("greatest later peak, {across} cells across"),
            largest((1..12).map(peak)) / peak(0),
            1.0,
        );
        findings.at_least("twelfth peak over the first", peak(11) / peak(0), kept);
    }
}

/// A drop of water 2 mm across, off the grid's symmetries, with ten cells in its radius.
pub fn water_drop(findings: &mut Findings) {
    let run = Run::new(&written(&format!(
        "domain: (x: (-0.0016, 0.0016), y: (-0.0016, 0.0016), cells: (32, 32)), gravity: (0, 0), time: (end: {}),
         fluid: (surface_tension: 0.072), liquid: [(shape: Circle(center: (0.000023, -0.000041), radius: 0.001))]",
        findings.pick(0.2, 2.0)
    )));
    let speed = largest(run.steps.iter().rev().take(1000).map(|step| step.max_speed));
    findings.at_most("final speed × √(ρR/σ)", speed * (1.0 / 0.072_f64).sqrt(), findings.pick(1e-4, 1e-7));
}

pub fn resting_drop(findings: &mut Findings) {
    let run = Run::new(&shipped("validation/resting_drop", &[&cells(findings.pick([16, 16], [32, 32]))]));
    findings.within_percent("pressure jump", run.probe("centre_p").last(), 1.0 / 0.4, 0.5);
    findings.at_most("final speed × √(ρD/σ)", run.steps.last().unwrap().max_speed * 0.8_f64.sqrt(), 1e-6);
}

pub fn sessile_drop(findings: &mut Findings) {
    for degrees in [60.0_f64, 120.0] {
        let overrides =
            [&cells(findings.pick([32, 16], [64, 32])), &format!("fluid.contact_angle={degrees}")];
        let run = Run::new(&shipped("validation/sessile_drop", &overrides.map(String::as_str)));
        // A cap of radius R has the area R² (θ − sin θ cos θ) and the height R (1 − cos θ).
        let (angle, area) = (degrees.to_radians(), 0.5 * PI * 0.25 * 0.25);
        let height = (area / (angle - angle.sin() * angle.cos())).sqrt() * (1.0 - angle.cos());
        findings.within_percent(&format!("height at {degrees}°"), run.probe("height").last(), height, 2.0);
    }
}
