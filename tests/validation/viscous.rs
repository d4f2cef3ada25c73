//! Viscosity, and the order of the scheme.

use tailwater_output::{Plot, Style};

use crate::harness::{Findings, Run, Series, cells, integral, largest, shipped};

/// The extrema are from Botella and Peyret (1998).
pub fn cavity(findings: &mut Findings) {
    let n = findings.pick(48, 128);
    let frame = Run::new(&shipped("validation/cavity", &[&cells([n, n])])).flow.frame();
    // Each component along the centre line across it.
    let [u, v] = [0, 1].map(|axis| {
        let values = if axis == 0 { frame.velocity[0].view() } else { frame.velocity[1].t() };
        Series(
            (0..n)
                .map(|m| [(m as f64 + 0.5) / n as f64, 0.5 * (values[[m, n / 2 - 1]] + values[[m, n / 2]])])
                .collect(),
        )
    });
    let extreme = |line: &Series, pick: fn(f64, f64) -> f64| line.between(0.0, 1.0).fold(0.0, pick);
    let (percent, published) =
        (findings.pick(15.0, 3.0), [[0.1717, -0.3885698], [0.1578, 0.3769447], [0.9092, -0.5270771]]);
    findings.within_percent("least u", extreme(&u, f64::min), published[0][1], percent);
    findings.within_percent("greatest v", extreme(&v, f64::max), published[1][1], percent);
    findings.within_percent("least v", extreme(&v, f64::min), published[2][1], percent);
    findings.plot(
        Plot::new("Cavity at Re 1000", "y for u, x for v", "velocity on the centre lines")
            .series("u", Style::Line, u.points())
            .series("v", Style::Line, v.points())
            .series("Botella and Peyret", Style::Markers, published),
    );
}

/// Nusselt's profile, u = (g sin β/ν)(hy − y²/2), with the bed and the surface on and off the grid lines.
pub fn film(findings: &mut Findings) {
    for (bed, top) in [(0.0, 0.016), (0.0, 0.0163), (0.0, 0.0167), (0.0013, 0.0173), (0.0018, 0.0178)] {
        let solids = format!("solids=[(shape: Box(x: (-1, 1), y: (-1, {bed})), wall: NoSlip)]");
        let overrides = [format!("liquid.0.shape.y.1={top}"), solids];
        let overrides: Vec<_> =
            overrides.iter().take(if bed > 0.0 { 2 } else { 1 }).map(String::as_str).collect();
        let frame = Run::new(&shipped("validation/film", &overrides)).flow.frame();
        let nusselt = |y: f64| 4.905 / 0.001 * (y - bed) * (top - bed - 0.5 * (y - bed));
        let rows = (0..24).filter(|&j| frame.fraction[[j, 0]] > 0.999);
        let error = largest(rows.map(|j| frame.velocity[0][[j, 0]] - nusselt(frame.grid.center([0, j])[1])));
        findings.at_most(
            &format!("largest error from {bed} to {top} m, %"),
            100.0 * error / nusselt(top),
            1.0,
        );
    }
}

/// The RMS error of the Taylor-Green vortex at its end.
pub fn vortex_error(viscosity: f64, overrides: &[&str]) -> f64 {
    let fluid = format!("fluid.kinematic_viscosity={viscosity}");
    let frame = Run::new(&shipped("validation/taylor_green", &[overrides, &[&fluid]].concat())).flow.frame();
    let decay = (-2.0 * viscosity * frame.time).exp();
    let squared = |[x, y]: [f64; 2], [u, v]: [f64; 2]| {
        (u - decay * x.sin() * y.cos()).powi(2) + (v + decay * x.cos() * y.sin()).powi(2)
    };
    (integral(&frame, squared) / integral(&frame, |_, _| 1.0)).sqrt()
}

pub fn taylor_green(findings: &mut Findings) {
    let mut plot = Plot::new("Taylor-Green vortex", "cells", "RMS error").log_x().log_y();
    let runs = [
        ("δt ∝ δx²", 0.01, true, "Auto"),
        ("water, automatic step", 1e-6, false, "Auto"),
        ("the same with Limited", 1e-6, false, "Limited"),
    ];
    for (name, viscosity, is_fixed, advection) in runs {
        let error = |n: usize| {
            let step = if is_fixed {
                format!("Fixed({})", 0.005 * (64.0 / n as f64).powi(2))
            } else {
                "Auto".into()
            };
            let overrides = [cells([n, n]), format!("time.step={step}"), format!("advection={advection}")];
            [n as f64, vortex_error(viscosity, &overrides.each_ref().map(String::as_str))]
        };
        let errors: Vec<_> =
            findings.pick(vec![32, 64], vec![32, 64, 128, 256]).into_iter().map(error).collect();
        for pair in errors.windows(2) {
            findings.at_least(
                &format!("order to {} cells, {name}", pair[1][0]),
                (pair[0][1] / pair[1][1]).log2(),
                1.8,
            );
        }
        plot = plot.series(name, Style::LineAndMarkers, errors);
    }
    findings.plot(plot);
}
