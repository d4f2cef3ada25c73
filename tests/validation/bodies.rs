//! Solids that move, swing and float.

use std::f64::consts::TAU;

use tailwater_output::{Plot, Style};
use tailwater_solver::Simulation;

use crate::harness::{Findings, Run, Series, cells, largest, shipped, threads, written};

/// The largest difference of any wet cell's velocity from `velocity`.
fn disturbance(run: &Run, velocity: [f64; 2]) -> f64 {
    let frame = run.flow.frame();
    let wet = frame.fraction.indexed_iter().filter(|(_, fraction)| **fraction > 0.0);
    largest(wet.flat_map(|(cell, _)| [0, 1].map(|axis| frame.velocity[axis][cell] - velocity[axis])))
}

pub fn carried_solid(findings: &mut Findings) {
    let forms = [
        "solids.0.wall=FreeSlip",
        "solids.0.shape=Box(x: (0.3, 0.6), y: (0.25, 0.5))",
        "solids.0.shape=Circle(center: (0.5, 0.5), radius: 0.2)",
        "solids.0.shape=Where(\"abs(hypot(x - 0.5, y - 0.5) - 0.25) - 0.06\")",
        "solids.0.shape=Plate(from: (0.3, 0.3), to: (0.6, 0.5))",
        "solids.0.motion=Free(density: 10, velocity: (0.7, -0.4))",
        "liquid.0.shape=Circle(center: (0.45, 0.5), radius: 0.35)",
        "domain.refine=[(x: (0.4, 0.6), size: 0.015)]",
    ];
    let runs = forms.map(|form| {
        Run::new(&shipped("validation/carried_solid", &[form, findings.pick("time.end=0.8", "time.end=30")]))
    });
    findings.at_most(
        "largest disturbance, m/s",
        largest(runs.iter().map(|run| disturbance(run, [0.7, -0.4]))),
        1e-10,
    );
    findings.at_most("volume error", largest(runs.iter().map(|run| run.flow.totals().volume_error())), 1e-12);
    for (motion, velocity) in [("x: \"0.5*t\"", [0.5, 0.0]), ("y: \"0.07*t\"", [0.0, 0.07])] {
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 2), y: (0, 1), cells: (80, 40)), time: (end: 2), pressure_tolerance: 1e-10,
             solids: [(motion: Prescribed({motion}), shape: Polygon([(0.1, 0.11), (0.81, 0.11), (0.81, 0.8), (0.72, 0.8),
                 (0.72, 0.21), (0.2, 0.21), (0.2, 0.8), (0.1, 0.8)]))],
             liquid: [(shape: Box(x: (0.15, 0.77), y: (0.15, 0.513)), velocity: ({}, {}))]",
            velocity[0], velocity[1]
        )));
        findings.at_most("the same in an open tank under gravity", disturbance(&run, velocity), 1e-6);
    }
}

pub fn piston(findings: &mut Findings) {
    let flap = [
        "solids.0.shape=Plate(from: (0.3, 0), to: (0.3, 1))",
        "solids.0.motion=Prescribed(about: (0.3, 0), angle: \"stroke*180/pi*sin(2*pi*t/period)*min(t/(2*period), 1)\")",
        "liquid.0.shape=Box(x: (0.3, 14), y: (0, 0.5))",
    ];
    for (name, changes) in [("piston", &[][..]), ("flap", &flap)] {
        let run = Run::new(&shipped(
            "validation/piston",
            &[changes, &[&cells(findings.pick([210, 24], [420, 36]))]].concat(),
        ));
        let frequency = TAU / 1.625;
        let kh = (0..100).fold(1.0_f64, |kh, _| kh.midpoint(frequency * frequency * 0.5 / 9.81 / kh.tanh()));
        let pushed = if name == "piston" { kh.sinh() } else { kh.sinh() - (kh.cosh() - 1.0) / kh };
        let theory = 0.04 * 4.0 * kh.sinh() * pushed / ((2.0 * kh).sinh() + 2.0 * kh);
        let height = |gauge: &str| {
            let part = |wave: fn(f64) -> f64| {
                run.probe(gauge)
                    .map(|t, level| [t, (level - 0.5) * wave(frequency * t)])
                    .mean([11.375, 16.25])
            };
            4.0 * part(f64::cos).hypot(part(f64::sin))
        };
        findings.within_percent(
            &format!("height of a {name}'s wave, m"),
            height("near").midpoint(height("far")),
            theory,
            findings.pick(3.0, 1.5),
        );
        findings.at_most("volume error", run.flow.totals().volume_error(), 1e-12);
    }
}

pub fn towed_cylinder(findings: &mut Findings) {
    let coarse = ["domain=(x: (0, 1.2), y: (0.2, 0.6), cells: (180, 60))", "time.end=0.5"];
    let [towed, fixed] = [&["parameters.stream=0"][..], &["parameters.stream=1", "solids.0.motion=None"]]
        .map(|changes| {
            Run::new(&shipped(
                "validation/towed_cylinder",
                &[findings.pick(&coarse[..], &[]), changes].concat(),
            ))
            .probe("drag_x")
        });
    let late = findings.pick([0.25, 0.5], [0.5, 1.0]);
    findings.within_percent("drag against that of a fixed one, N/m", towed.mean(late), fixed.mean(late), 3.0);
    let steps = towed.0.iter().filter(|point| (0.2..late[1] - 0.01).contains(&point[0]));
    let spike = largest(steps.map(|&[t, drag]| 100.0 * (drag / towed.mean([t - 0.01, t + 0.01]) - 1.0)));
    findings.at_most("largest spike, %", spike, 3.5);
    let plot = Plot::new("A cylinder at Re 40", "t, s", "drag, N/m");
    let plot =
        plot.series("Towed, every step", Style::Line, towed.0.into_iter().filter(|point| point[0] > 0.05));
    findings.plot(plot.series(
        "Fixed in a stream",
        Style::Dashed,
        fixed.points().filter(|point| point[0] > 0.05),
    ));
}

pub fn floating_boxes(findings: &mut Findings) {
    // The lightest draws under a hundredth of a coarse cell.
    for density in findings.pick(vec![100.0, 500.0, 900.0], vec![1.0, 100.0, 500.0, 900.0]) {
        let changes = [format!("parameters.density={density}"), cells(findings.pick([100, 30], [200, 60]))];
        let run = Run::new(&shipped("validation/floating_box", &changes.each_ref().map(String::as_str)));
        let sunk = run.probe("level").mean([9.0, 12.0]) - (0.513 + run.probe("box_y").mean([9.0, 12.0]));
        findings.within(
            &format!("draught at density {density}: error, % of the height"),
            100.0 * sunk / 0.2,
            0.0,
            0.3,
        );
        findings.within_percent(
            "lift, N/m",
            run.probe("lift_y").mean([9.0, 12.0]),
            density * 9.81 * 0.08,
            1.0,
        );
        findings.at_most("volume error", run.flow.totals().volume_error(), 1e-12);
    }
}

/// Half immersed, a box is stable upright while its width is over √1.5 times its height. A square settles on its edge.
pub fn tall_box(findings: &mut Findings) {
    for (width, heel) in [(0.15, 90.0), (0.3, 45.0), (0.4, 0.0)] {
        let changes = [
            format!("parameters.width={width}"),
            "parameters.height=0.3".into(),
            cells(findings.pick([100, 30], [200, 60])),
            "fluid.kinematic_viscosity=1e-4".into(),
            "liquid.0.velocity=(\"0.05*(y - 0.25)*exp(-4*x^2)\", 0)".into(),
            "time.end=20".into(),
        ];
        let angle = Run::new(&shipped("validation/floating_box", &changes.each_ref().map(String::as_str)))
            .probe("box_angle");
        findings.within(
            &format!("heel of a box {width} m by 0.3 m, degrees"),
            angle.mean([14.0, 20.0]).abs(),
            heel,
            2.0,
        );
    }
}

pub fn heaving_cylinder(findings: &mut Findings) {
    /// The first four extremes of y/y₀ in linear theory (Maskell and Ursell, 1970), each after its t√(g/a).
    const EXTREMES: [[f64; 2]; 4] = [[3.7, -0.641], [7.2, 0.304], [10.6, -0.214], [14.0, 0.117]];
    let size = findings.pick("domain.refine.0.size=0.08", "domain.refine.0.size=0.04");
    let heave = Run::new(&shipped("validation/heaving_cylinder", &[size]))
        .probe("float_y")
        .map(|t, y| [t, 1.0 + y / 0.1]);
    for [time, extreme] in EXTREMES {
        let found =
            heave.between(time - 1.0, time + 1.0).map(|y| y * extreme.signum()).fold(f64::MIN, f64::max);
        findings.within(&format!("extreme near t = {time}"), found * extreme.signum(), extreme, 0.05);
    }
    let plot = Plot::new("Heave of a half-immersed cylinder", "t √(g/a)", "y/y₀").series(
        "Tailwater",
        Style::Line,
        heave.points(),
    );
    findings.plot(plot.series("Linear theory", Style::Markers, EXTREMES));
}

pub fn radial_gate(findings: &mut Findings) {
    let run = Run::new(&shipped(
        "radial_gate",
        findings.pick(&["domain.cells=(50,16)", "domain.refine.0.size=0.03"][..], &[]),
    ));
    findings.at_most(
        "speed behind the closed gate, m/s",
        largest(run.steps.iter().filter(|step| step.time < 0.5).map(|step| step.max_speed)),
        1e-9,
    );
    findings.within_percent("its thrust, N/m", run.probe("force_x").at(0.4), 4905.0, 0.1);
    findings.at_most(
        "moment about the trunnion, N m/m",
        largest(run.probe("moment").between(0.0, 8.0)),
        1e-6,
    );
    // A plate that leans as the lip does has the contraction 1 − 0.75 θ + 0.36 θ², with θ in right angles (Henderson, 1966).
    let lip = 0.8_f64.asin() - 12_f64.to_radians();
    let (opening, lean) = (1.2 - 1.5 * lip.sin(), 1.0 - 4.0 * lip / TAU);
    let jet = opening * (1.0 - 0.75 * lean + 0.36 * lean * lean);
    findings.within_percent(
        "discharge, m²/s",
        run.probe("q").mean([6.0, 8.0]),
        jet * (2.0 * 9.81 * (1.0 - jet)).sqrt(),
        5.0,
    );
}

/// The `Body` probe of a solid in a tank 1 m by 0.6 m.
fn in_tank(solids: &str, rest: &str) -> (Run, [Series; 3]) {
    let run = Run::new(&written(&format!(
        "domain: (x: (0, 1), y: (0, 0.6), cells: (40, 24)), solids: [{solids}], {rest},
         probes: [Body(name: \"it\", solid: \"it\"), Force(name: \"load\", solid: \"it\")]"
    )));
    assert!(run.flow.totals().volume_error() < 1e-12);
    let travel = ["it_x", "it_y", "it_angle"].map(|name| run.probe(name));
    (run, travel)
}

#[test]
fn a_heavy_box_lands_on_the_bed_and_keeps_its_buoyancy() {
    let solids = r#"(name: "it", shape: Box(x: (0.403, 0.603), y: (0.25, 0.35)), motion: Free(density: 2000)), (shape: Below(0.037))"#;
    let (run, [_, y, angle]) =
        in_tank(solids, "liquid: [(shape: Below(0.45))], fluid: (kinematic_viscosity: 1e-3), time: (end: 4)");
    assert!(
        largest(y.between(0.0, 4.0)) < 0.213 + 1e-4
            && (y.last() + 0.213).abs() < 1e-5
            && angle.last().abs() < 0.01
    );
    assert!((run.probe("load_y").mean([3.0, 4.0]) / (9810.0 * 0.02) - 1.0).abs() < 0.02);
    assert!(run.steps.len() < 1000, "{}", run.steps.len());
}

#[test]
fn a_grounded_box_floats_on_a_rising_tide() {
    let solids = r#"(name: "it", shape: Box(x: (0.403, 0.703), y: (0, 0.1)), motion: Free(density: 500, fixed: [X, Angle]))"#;
    let sides = r#"boundaries: (left: Level("0.02 + 0.01*t"), right: Level("0.02 + 0.01*t"))"#;
    let (_, [_, y, _]) =
        in_tank(solids, &format!("liquid: [(shape: Below(0.02))], {sides}, time: (end: 10)"));
    assert!(y.at(2.0).abs() < 1e-6 && (y.mean([8.0, 10.0]) - 0.06).abs() < 0.005, "{}", y.mean([8.0, 10.0]));
}

#[test]
fn solids_stop_on_a_plate_and_on_each_other() {
    let solids = r#"(name: "it", shape: Box(x: (0.45, 0.55), y: (0.4, 0.5)), motion: Free(density: 3000)),
        (shape: Box(x: (0.4, 0.6), y: (0.25, 0.35)), motion: Free(density: 3000)), (shape: Plate(from: (0.2, 0.2), to: (0.8, 0.2)))"#;
    let (_, [_, y, _]) = in_tank(solids, "liquid: [(shape: Below(0.1))], time: (end: 1)");
    assert!((y.last() + 0.1).abs() < 0.5 * 0.025, "{}", y.last());
}

#[test]
fn a_hinged_bar_swings_as_a_pendulum() {
    let solids = r#"(name: "it", shape: Box(x: (0.47, 0.53), y: (0.2, 0.5)), motion: Free(density: 800, hinge: (0.505, 0.5)))"#;
    let (_, [.., angle]) = in_tank(solids, "liquid: [(shape: Below(0.05))], time: (end: 5)");
    let (arm, rest) = (0.15_f64.hypot(0.005), (0.005_f64 / 0.15).atan().to_degrees());
    let period = TAU * (((0.3 * 0.3 + 0.06 * 0.06) / 12.0 + arm * arm) / (9.81 * arm)).sqrt();
    assert!((angle.map(|t, angle| [t, angle - rest]).period() / period - 1.0).abs() < 0.01);
    assert!((largest(angle.between(4.0, 5.0)) / (2.0 * rest) - 1.0).abs() < 0.02);
}

#[test]
fn a_light_cylinder_is_held_back_by_its_added_mass() {
    let solids = r#"(name: "it", shape: Circle(center: (0.5, 0.3), radius: 0.06), motion: Free(density: 1))"#;
    let run = |grid| {
        let case = written(&format!(
            "domain: (x: (-0.5, 1.5), y: (-0.7, 1.3), cells: (30, 30), refine: [(x: (0.4, 0.6), y: (0.2, 0.4), size: {grid})]),
             boundaries: (top: FreeSlip), solids: [{solids}], liquid: [(shape: Below(2))], time: (end: 0.03), probes: [Body(name: \"it\", solid: \"it\")]"
        ));
        Run::new(&case).probe("it_y").last() / (0.5 * 9.81 * 0.03 * 0.03)
    };
    assert!((run(0.005) - 1.0).abs() < 0.03, "{}", run(0.005));
}

#[test]
fn a_gate_that_closes_on_the_bed_seals_and_does_not_hang_the_run() {
    let solids = r#"(name: "it", shape: Box(x: (0.503, 0.6), y: (0.05, 1)), motion: Prescribed(y: "-0.05*min(t, 1)"))"#;
    let (run, _) = in_tank(
        solids,
        "liquid: [(shape: Box(x: (0, 0.55), y: (0, 0.4)))], boundaries: (right: Open), time: (end: 4)",
    );
    let left = |time: f64| run.steps.iter().find(|step| step.time >= time).unwrap().volume;
    assert!(left(4.0) > 0.1 && left(2.5) - left(4.0) < 1e-3 && run.step_dip() > 0.1, "{}", run.step_dip());
}

#[test]
fn a_slight_wave_leaves_a_sliver_at_a_wall_calm() {
    let run = Run::new(&written(
        r#"domain: (x: (0, 1), y: (0, 0.8), cells: (50, 60)), solids: [(shape: Box(x: (0.2004, 2), y: (-1, 2)))],
           liquid: [(shape: Below("0.5 + 0.0005*cos(15*x)"))], time: (end: 20), output: (every: 20)"#,
    ));
    assert!(run.max_speed() < 0.01, "{}", run.max_speed());
}

#[test]
fn threads_and_a_resume_change_no_bit_with_air_and_a_free_solid() {
    let case = |cells: &str, end: f64| {
        written(&format!(
            "domain: (x: (0, 1), y: (0, 0.6), cells: {cells}), air: (), time: (end: {end}), output: (every: {end}),
             solids: [(shape: Circle(center: (0.3, 0.42), radius: 0.1), wall: NoSlip, motion: Free(density: 300, velocity: (0.5, -1)))],
             liquid: [(shape: Where(\"max(y - 0.4, 0.08 - hypot(x - 0.6, y - 0.2))\"))]"
        ))
    };
    // This grid is large enough to be shared out.
    let [alone, shared] = [1, 3].map(|count| threads(count).install(|| Run::new(&case("(500, 300)", 0.002))));
    assert!(alone.steps == shared.steps && alone.flow.frame() == shared.flow.frame());
    let mut flow = Run::new(&case("(50, 30)", 0.1)).flow;
    let mut resumed = Simulation::resume(flow.setup().clone(), flow.snapshot()).unwrap();
    while flow.time() < 0.6 {
        assert_eq!(flow.step(0.6), resumed.step(0.6));
    }
    assert!(flow.frame() == resumed.frame());
}
