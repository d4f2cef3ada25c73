//! Liquid that is thinner than a cell.

use crate::harness::{Findings, Run, Series, cells, depths, largest, shipped, written};

/// Ritter's solution has 4/9 of the depth at the dam.
pub fn shallow_dam(findings: &mut Findings) {
    let raised = ["solids=[(shape: Below(0.0033))]", "liquid.0.shape.y=(0, 0.0073)"];
    for (bed, overrides) in [("on a grid line", &[][..]), ("between grid lines", &raised)] {
        let run = Run::new(&shipped("validation/shallow_dam", overrides));
        findings.within_percent(
            &format!("depth at the dam, bed {bed}, mm"),
            1e3 * run.probe("dam").last(),
            16.0 / 9.0,
            1.0,
        );
    }
}

/// Ritter's shallow-water front is no bound: in its first half second the flow is far from hydrostatic, and potential
/// flow gives the tip more speed than that. So the first second is held against potential flow itself.
pub fn dry_bed_front(findings: &mut Findings) {
    let potential = Series::from_csv(include_str!("data/dry_bed_potential_flow.csv"), 1);
    for (rows, bound) in findings.pick(vec![(40, 4.0)], vec![(40, 4.0), (160, 2.5)]) {
        let domain = format!("domain=(x: (-7, 7), y: (0, 1.25), cells: ({}, {rows}))", 7 * rows);
        let frame = Run::new(&shipped("validation/dry_bed_front", &[&domain, "time.end=1"])).flow.frame();
        let errors = depths(&frame).map(|x, depth| [x, 1e3 * (depth - potential.at(x).max(0.0))]);
        findings.at_most(
            &format!("error of depth at 1 s, {rows} rows, mm"),
            largest(errors.between(-5.0, 7.0)),
            bound,
        );
    }
    for size in findings.pick(vec![[500, 20]], vec![[500, 20], [2000, 80], [4000, 160]]) {
        let run = Run::new(&shipped("validation/dry_bed_front", &[&cells(size)]));
        // In Ritter's solution the water is half a cell deep at 2√(gh) t (1 − 1.5 √(depth/h)).
        let ritter = 12.0 * 9.81_f64.sqrt() * (1.0 - 1.5 * (0.625 / size[1] as f64).sqrt());
        findings.at_least(&format!("front on {size:?}, m"), run.probe("front").last(), 0.95 * ritter);
        findings.at_most(
            "the same, against Ritter's tip, m",
            run.probe("front").last(),
            12.0 * 9.81_f64.sqrt(),
        );
    }
}

/// Roll waves form, so the sheet is in turn far thicker and far thinner than its mean.
pub fn thin_sheet_discharge(findings: &mut Findings) {
    let short = [
        "domain=(x: (0, 1), y: (0.3, 0.6), cells: (50, 15))",
        "probes.0.x=0.8",
        "time.end=15",
        "output.average=(5, 15)",
    ];
    let case = shipped("validation/thin_sheet_discharge", findings.pick(&short[..], &[]));
    findings.within_percent(
        "mean q, m²/s",
        Run::new(&case).probe("q").mean(case.average_window().unwrap()),
        0.002,
        1.0,
    );
}

/// Without friction a sheet a thirtieth of a cell thick gains the speed of its fall.
pub fn falling_film(findings: &mut Findings) {
    let run = Run::new(&written(
        r#"domain: (x: (0, 2), y: (-0.1, 0.7), cells: (100, 40)), fluid: (kinematic_viscosity: 0), liquid: [],
           boundaries: (left: Inflow(discharge: 0.002, depth: 0.004), right: Outflow), time: (end: 2),
           solids: [(shape: Below("0.6 - 0.3*x"))], probes: [Volume(name: "sheet", shape: Box(x: (1.5, 1.7), y: (-1, 1)))]"#,
    ));
    let speed = 0.002 * 1.09_f64.sqrt() / (run.probe("sheet").last() / 0.2);
    findings.within_percent(
        "speed after a fall of 0.48 m, m/s",
        speed,
        (0.25 + 2.0 * 9.81 * 0.48_f64).sqrt(),
        3.0,
    );
}
