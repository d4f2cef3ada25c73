//! What holds on equal cells holds on unequal ones.

use crate::{
    conservation::{follow_blob, follow_stokes_wave},
    harness::{Findings, Run, cells, shipped, written},
    viscous::vortex_error,
};

pub fn stretched_still_water(findings: &mut Findings) {
    for geometry in ["Planar", "Axisymmetric"] {
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 2), y: (0, 0.6), cells: (50, 15), geometry: {geometry},
                      refine: [(x: (1.2, 1.35), y: (0.2, 0.27), size: 0.008)]),
             solids: [(shape: Below(\"(x - 0.2)/4\"))], liquid: [(shape: Below(0.303))], time: (end: 20), output: (every: 20)"
        )));
        findings.at_most(&format!("speed over a slope, {geometry}, m/s"), run.max_speed(), 1e-9);
    }
}

pub fn stretched_waves(findings: &mut Findings) {
    let zone = "domain.refine=[(x: (0.3, 0.4), size: 0.008), (y: (-0.05, 0.05), size: 0.01)]";
    follow_stokes_wave(findings, "stretched", &[&cells([64, 20]), zone]);
    let zone = "domain.refine=[(x: (0.6, 0.8), y: (0.08, 0.15), size: 0.008)]";
    follow_blob(findings, "stretched", &[&cells([40, 40]), zone]);
}

/// Twice the cells have half the size everywhere, so the growth from one to the next is its root.
pub fn stretched_vortex(findings: &mut Findings) {
    let error = |n: usize| {
        let (size, growth) = (2.0 / n as f64, 1.2_f64.powf(32.0 / n as f64));
        let zone = format!("domain.refine=[(x: (1, 2), y: (3.5, 4), size: {size})]");
        vortex_error(1e-6, &[&cells([n, n]), &zone, &format!("domain.growth={growth}"), "time.step=Auto"])
    };
    let sizes = findings.pick(vec![32, 64], vec![32, 64, 128]);
    let errors: Vec<_> = sizes.iter().map(|&n| error(n)).collect();
    for (n, pair) in sizes[1..].iter().zip(errors.windows(2)) {
        findings.at_least(&format!("order to {n} coarse cells"), (pair[0] / pair[1]).log2(), 1.8);
    }
}

/// A cross of fine lines makes cells of 20:1 along both axes.
pub fn long_cells(findings: &mut Findings) {
    for growth in [1.1, 1.3] {
        let zone = "domain.refine=[(x: (0.28, 0.3), y: (0.06, 0.08), size: 0.00125)]";
        let overrides = [
            "domain.cells=(40,20)",
            zone,
            &format!("domain.growth={growth}"),
            findings.pick("time.end=0.1", "time.end=0.3"),
        ];
        let run = Run::new(&shipped("dam_break", &overrides));
        let lines = run.flow.setup().lines();
        findings.at_least(
            "longest cell over its width",
            lines.size_range(0)[1].min(lines.size_range(1)[1]) / 0.00125,
            19.0,
        );
        findings.at_most(&format!("pressure iterations, growth {growth}"), run.mean_iterations(), 6.5);
    }
}

pub fn refined_gate(findings: &mut Findings) {
    let coarse = ["domain.cells=(15,6)", "domain.refine.0.size=0.03334", "domain.growth=1.4"];
    for (name, overrides) in findings.pick(vec![(6, &coarse[..])], vec![(6, &coarse[..]), (20, &[])]) {
        let case = shipped("refined_gate", overrides);
        let run = Run::new(&case);
        let [q, h] =
            ["discharge", "upstream"].map(|probe| run.probe(probe).mean(case.average_window().unwrap()));
        findings.within_percent(
            &format!("Cd, lip cells 1/{name} of the opening"),
            q / (0.2 * (19.62 * h).sqrt()),
            0.5673,
            0.5,
        );
    }
}
