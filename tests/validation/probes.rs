//! Probes, sides and forcing in time, each against a budget or a closed form.

use tailwater_solver::{SetupError, Simulation, StepError};

use crate::harness::{Run, depths, largest, written};

fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() < share, "{found} is not {expected}");
}

#[test]
fn the_drag_on_cut_walls_balances_the_force_that_drives_the_flow() {
    let run = Run::new(&written(
        r#"domain: (x: (0, 1), y: (0, 1), cells: (37, 29)), gravity: (0.01, 0), fluid: (kinematic_viscosity: 0.1),
           boundaries: (left: Periodic, right: Periodic, bottom: Periodic, top: Periodic), time: (end: 5),
           solids: [(name: "rod", shape: Circle(center: (0.5, 0.5), radius: 0.18), wall: NoSlip)],
           liquid: [(shape: Below("2"))], probes: [Force(name: "drag", solid: "rod")]"#,
    ));
    assert_near(run.probe("drag_x").last(), 1000.0 * 0.01 * run.flow.totals().volume, 0.005);
}

#[test]
fn still_water_gives_buoyancy_pressure_and_volume() {
    let run = Run::new(&written(
        r#"domain: (x: (0, 1), y: (0, 1), cells: (40, 50)), time: (end: 0.2), liquid: [(shape: Below("0.707"))],
           solids: [(name: "ball", shape: Circle(center: (0.41, 0.33), radius: 0.2))],
           probes: [Force(name: "lift", solid: "ball"), Point(name: "floor", at: (0.83, 0)),
                    Volume(name: "skin", shape: Box(x: (0, 1), y: (0.705, 1)))]"#,
    ));
    assert_near(run.probe("lift_y").last(), 9810.0 * std::f64::consts::PI * 0.04, 0.005);
    assert_near(run.probe("floor_p").last(), 9810.0 * 0.707, 1e-9);
    assert_near(run.probe("skin").last(), 0.002, 1e-9);
}

const FULL_RING: &str = r#"domain: (x: (0, 1), y: (0, 1), cells: (8, 8)), liquid: [(shape: Below("2"))], output: (every: 2),
    boundaries: (left: Periodic, right: Periodic, top: FreeSlip), probes: [Point(name: "mid", at: (0.5, 0.5))]"#;

#[test]
fn the_step_follows_forcing_that_starts_from_nothing() {
    let speed = |gravity: &str| {
        Run::new(&written(&format!("{FULL_RING}, time: (end: 2), gravity: (\"{gravity}\", 0)")))
            .probe("mid_u")
            .last()
    };
    assert_near(speed("sin(20*t)"), (1.0 - 40_f64.cos()) / 20.0, 0.01);
    assert_near(speed("step(t - 1.3)"), 0.7, 0.01);
}

#[test]
fn a_fixed_step_is_kept_until_a_frame_is_near() {
    let steps =
        Run::new(&written(&format!("{FULL_RING}, gravity: (0, 0), time: (end: 2, step: Fixed(0.3))"))).steps;
    let lengths: Vec<_> = steps.iter().map(|step| (1e6 * step.dt).round() / 1e6).collect();
    assert_eq!(lengths, [0.3, 0.3, 0.3, 0.3, 0.3, 0.25, 0.25]);
}

#[test]
fn a_wave_made_by_a_level_leaves_through_an_outflow() {
    let run = Run::new(&written(
        r#"domain: (x: (0, 10), y: (0, 0.4), cells: (200, 20)), liquid: [(shape: Below("0.3"))], time: (end: 25),
           boundaries: (left: Level("0.3 + 0.005*sin(t)"), right: Outflow),
           probes: [Depth(name: "near", x: 2), Depth(name: "far", x: 7)]"#,
    ));
    // A reflection would make the height differ from place to place.
    for probe in ["near", "far"] {
        assert_near(largest(run.probe(probe).between(15.0, 25.0).map(|depth| depth - 0.3)), 0.005, 0.1);
    }
}

#[test]
fn a_film_too_thin_for_a_pressure_keeps_its_discharge() {
    let run = Run::new(&written(
        r#"domain: (x: (0, 1), y: (0, 0.5), cells: (20, 10)), liquid: [], time: (end: 6),
           boundaries: (left: Inflow(discharge: 0.02, depth: 0.01), right: Outflow),
           probes: [Discharge(name: "in", x: 0), Discharge(name: "mid", x: 0.5), Discharge(name: "out", x: 1)]"#,
    ));
    for probe in ["in", "mid", "out"] {
        assert_near(run.probe(probe).mean([1.0, 6.0]), 0.02, 0.02);
    }
    assert!(largest(depths(&run.flow.frame()).between(0.0, 1.0)) < 0.05);
}

fn start(fields: &str) -> Result<Simulation, SetupError> {
    let tank = "domain: (x: (0, 1), y: (0, 1), cells: (10, 10)), time: (end: 1)";
    Simulation::new(written(&format!("{tank}, {fields}")).setup().unwrap())
}

fn first_error(fields: &str) -> StepError {
    let mut flow = start(fields).unwrap();
    (0..10_000).find_map(|_| flow.step(1.0).err()).expect("the run finished")
}

#[test]
fn what_cannot_work_is_named() {
    let pool = r#"liquid: [(shape: Below("0.5"))]"#;
    let blocked = start(&format!(
        "{pool}, boundaries: (left: Inflow(discharge: 0.1)), solids: [(shape: Box(x: (0, 0.2), y: (0, 1)))]"
    ));
    assert!(blocked.is_err_and(|error| error.to_string().contains("boundaries.left")));

    let idle = start(&format!(
        "{pool}, boundaries: (right: Open), solids: [(shape: Plate(from: (1, 0), to: (1, 1)))]"
    ))
    .unwrap();
    assert!(idle.warnings()[0].message.contains("has no effect"));

    let undefined = first_error(&format!("{pool}, stream_function: \"0.1*y*sqrt(0.2 - t)\""));
    assert!(matches!(undefined, StepError::Formula { field, .. } if field == "stream_function"));

    let overfilled =
        first_error(&format!("{pool}, boundaries: (left: Inflow(discharge: 0.8), top: FreeSlip)"));
    assert!(matches!(overfilled, StepError::Pressure { .. }), "{overfilled}");
}

/// A tank 2 m by 1 m, on equal cells and on stretched ones.
const TANKS: [&str; 2] = [
    "domain: (x: (0, 2), y: (0, 1), cells: (40, 20))",
    "domain: (x: (0, 2), y: (0, 1), cells: (30, 14), refine: [(x: (0.8, 1.1), y: (0.3, 0.4), size: 0.025)])",
];

/// The probes' readings at t = 0.
fn first_readings(fields: &str) -> Vec<f64> {
    let mut readings = Vec::new();
    Simulation::new(written(&format!("time: (end: 1), {fields}")).setup().unwrap())
        .unwrap()
        .read_probes(&mut readings);
    readings
}

#[track_caller]
fn assert_all_within(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = |(found, expected): (&f64, &f64)| (found - expected).abs() <= tolerance;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn gauges_and_runup_find_a_still_level_anywhere_in_a_cell() {
    for tank in TANKS {
        for level in (0..12).map(|n| 0.351 + 0.0053 * f64::from(n)) {
            let shore = 1.0 + level / 0.5;
            let found = first_readings(&format!(
                r#"{tank}, liquid: [(shape: Below({level})), (shape: Circle(center: (0.3, 0.8), radius: 0.07))],
                solids: [(name: "beach", shape: Below("0.5*(x - 1)")), (name: "pipe", shape: Circle(center: (0.6, 0.2), radius: 0.11))],
                probes: [Surface(name: "under_drop", x: 0.3), Surface(name: "over_pipe", x: 0.58), Surface(name: "slope", x: 1.5),
                         Surface(name: "shore", x: {}), Runup(name: "beach", solid: "beach"),
                         Runup(name: "wall", solid: "boundaries.left"), Surface(name: "dry", x: 1.96)]"#,
                shore - 0.005
            ));
            assert_all_within(&found, &[level, level, level, level, level, level, 0.48], 1e-6);
        }
    }
}

#[test]
fn a_gauge_is_linear_between_columns_but_not_across_a_gate() {
    for tank in TANKS {
        let gauges = r#"probes: [Surface(name: "a", x: 0.512), Surface(name: "b", x: 0.995), Surface(name: "c", x: 1.02)]"#;
        let tilted =
            first_readings(&format!(r#"{tank}, {gauges}, liquid: [(shape: Below("0.2 + 0.21*x"))]"#));
        assert_all_within(&tilted, &[0.512, 0.995, 1.02].map(|x| 0.2 + 0.21 * x), 1e-6);
        let sheet = first_readings(&format!(
            r#"{tank}, {gauges}, liquid: [(shape: Below("0.62 - 0.23*x"))], solids: [(shape: Below("0.6 - 0.23*x"))]"#
        ));
        assert_all_within(&sheet, &[0.512, 0.995, 1.02].map(|x| 0.62 - 0.23 * x), 1e-6);
        let parted = first_readings(&format!(
            "{tank}, {gauges}, solids: [(shape: Plate(from: (1, 0), to: (1, 1)))],
             liquid: [(shape: Below(0.22)), (shape: Box(x: (0, 1), y: (0, 0.63)))]"
        ));
        assert_all_within(&parted, &[0.63, 0.63, 0.22], 1e-6);
    }
}

#[test]
fn runup_leaves_out_a_film_and_a_puddle_and_stops_at_the_crest() {
    let found = first_readings(&format!(
        r#"{}, solids: [(name: "beach", shape: Below("0.5*(x - 1)")), (name: "sill", shape: Box(x: (0.3, 0.5), y: (0, 0.12))),
                        (name: "deck", shape: Box(x: (0.3, 0.5), y: (0.71, 0.8)))],
        liquid: [(shape: Below(0.22)), (shape: Below("0.5*(x - 1) + 0.001")), (shape: Box(x: (1.85, 2), y: (0, 0.6)))],
        probes: [Runup(name: "a", solid: "beach"), Runup(name: "b", solid: "sill"), Runup(name: "c", solid: "deck")]"#,
        TANKS[0]
    ));
    assert_all_within(&found, &[0.22, 0.12, 0.71], 1e-3);
}

#[test]
fn runup_follows_a_slow_tide_without_jumps() {
    let run = Run::new(&written(&format!(
        r#"{}, solids: [(name: "beach", shape: Below("0.5*(x - 1)"))], liquid: [(shape: Below(0.2))], time: (end: 20),
        boundaries: (left: Inflow(discharge: "0.01*min(t/5, 1)")), probes: [Runup(name: "r", solid: "beach"), Surface(name: "s", x: 1.2)]"#,
        TANKS[0]
    )));
    let (runup, level) = (run.probe("r"), run.probe("s"));
    let gap = largest(runup.0.iter().zip(&level.0).map(|(runup, level)| runup[1] - level[1]));
    let jump = largest(runup.0.windows(2).map(|pair| pair[1][1] - pair[0][1]));
    assert!(runup.last() > 0.3 && gap < 0.005 && jump < 0.002, "{} {gap} {jump}", runup.last());
}

#[test]
fn runup_moves_by_less_than_half_a_cell_a_step_in_a_swash() {
    let run = Run::new(&written(
        r#"domain: (x: (0, 5), y: (0, 0.35), cells: (125, 28)), time: (end: 3.5), liquid: [(shape: Below("0.2 + 0.05/cosh(2*x)^2"))],
        solids: [(name: "beach", shape: Below("(x - 1)/12"))], probes: [Runup(name: "r", solid: "beach")]"#,
    ));
    let runup = run.probe("r");
    let [rise, jump] = [
        largest(runup.0.iter().map(|point| point[1] - 0.2)),
        largest(runup.0.windows(2).map(|pair| pair[1][1] - pair[0][1])),
    ];
    assert!(rise > 0.04 && jump < 0.5 * 0.0125, "{rise} {jump}");
}

#[test]
fn a_uniform_stream_crosses_a_segment_at_any_angle() {
    for tank in TANKS {
        let run = Run::new(&written(&format!(
            r#"{tank}, gravity: (0, 0), time: (end: 0.2), liquid: [(shape: Below(2), velocity: (0.7, -0.2))],
            boundaries: (left: Periodic, right: Periodic, bottom: Periodic, top: Periodic),
            probes: [Flow(name: "up", from: (0.31, 0.12), to: (1.43, 0.87)), Flow(name: "floor", from: (2, 0), to: (0.5, 0))]"#
        )));
        for (name, expected) in [("up", 0.7 * 0.75 + 0.2 * 1.12), ("floor", -0.2 * 1.5)] {
            assert!(largest(run.probe(name).0.iter().map(|point| point[1] - expected)) < 1e-9, "{name}");
        }
    }
}

#[test]
fn a_segment_from_a_bed_or_to_a_lip_takes_the_whole_flow() {
    let found = first_readings(&format!(
        r#"{}, gravity: (0, 0), liquid: [(shape: Below(2))], boundaries: (left: Inflow(discharge: 0.3), right: Open, top: FreeSlip),
        solids: [(shape: Below("0.03 + 0.08*x")), (shape: Plate(from: (1, 0.32), to: (1, 1)))],
        probes: [Flow(name: "bed", from: (0.53, 0.0724), to: (0.7, 1)), Flow(name: "lip", from: (1, 0.11), to: (1, 0.32))]"#,
        TANKS[0]
    ));
    assert_all_within(&found, &[0.3; 2], 1e-5);
}

#[test]
fn what_crosses_a_slanted_segment_is_what_gathers_beyond_it_spray_and_all() {
    let case = written(&format!(
        r#"{}, time: (end: 0.48), boundaries: (top: FreeSlip),
        liquid: [(shape: Circle(center: (0.3, 0.8), radius: 0.012), velocity: (2.5, 0))],
        probes: [Flow(name: "hit", from: (0.8, 0.3), to: (1.1, 0.9)), Flow(name: "miss", from: (0.65, 0), to: (0.8, 0.3)),
                 Flow(name: "down", from: (0, 0.4), to: (2, 0.4))]"#,
        TANKS[0]
    ));
    let run = Run::new(&case);
    // Each reading spans two steps, so every second one tiles the run.
    let passed = |run: &Run, name: &str| {
        let readings: Vec<_> = run.probe(name).0.into_iter().step_by(2).collect();
        readings.windows(2).map(|pair| pair[1][1] * (pair[1][0] - pair[0][0])).sum::<f64>()
    };
    let shares = ["hit", "miss", "down"].map(|name| passed(&run, name) / run.flow.totals().volume);
    assert_all_within(&shares, &[1.0, 0.0, 1.0], 1e-9);

    let run = Run::new(&written(&format!(
        r#"{}, time: (end: 1.5), boundaries: (top: FreeSlip), liquid: [(shape: Box(x: (0, 0.5), y: (0, 0.8)))],
        probes: [Flow(name: "q", from: (1, 0), to: (2, 1)), Volume(name: "beyond", shape: Polygon([(1, 0), (2, 0), (2, 1)])),
                 Flow(name: "upright", from: (1.5, 0), to: (1.5, 1)), Discharge(name: "line", x: 1.5)]"#,
        TANKS[0]
    )));
    assert_near(passed(&run, "q"), run.probe("beyond").0[run.steps.len() / 2 * 2][1], 0.01);
    assert!(
        largest(run.probe("upright").0.iter().zip(run.probe("line").0).map(|(a, b)| a[1] - b[1])) < 1e-12
    );
    let resumed = Simulation::resume(run.flow.setup().clone(), run.flow.snapshot()).unwrap();
    let mut readings = Vec::new();
    resumed.read_probes(&mut readings);
    assert_eq!(readings[0], run.probe("q").last());
}

#[test]
fn the_sides_bear_the_weight_the_thrust_and_the_drag() {
    for tank in TANKS {
        let found = first_readings(&format!(
            r#"{tank}, liquid: [(shape: Below(0.4))], solids: [(shape: Box(x: (1.53, 2), y: (0, 1)))],
            probes: [Force(name: "floor", solid: "boundaries.bottom"), Force(name: "wall", solid: "boundaries.left")]"#
        ));
        assert_all_within(&found, &[0.0, -9810.0 * 0.4 * 1.53, -9810.0 * 0.08, 0.0], 0.01);
    }
    let couette = Run::new(&written(
        r#"domain: (x: (0, 1), y: (0, 1), cells: (4, 10)), gravity: (0, 0), fluid: (kinematic_viscosity: 0.1), time: (end: 0.5),
        boundaries: (left: Periodic, right: Periodic, bottom: NoSlip, top: MovingWall(2)), liquid: [(shape: Below(2), velocity: ("2*y", 0))],
        probes: [Force(name: "floor", solid: "boundaries.bottom"), Force(name: "lid", solid: "boundaries.top")]"#,
    ));
    assert_all_within(&["floor_x", "lid_x"].map(|name| couette.probe(name).last()), &[200.0, -200.0], 1e-6);
}

#[test]
fn gauges_on_an_upright_wall_read_the_water_beside_it() {
    for [left, right] in [[0.2, 0.6], [0.231, 0.613]] {
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 1), y: (0, 1), cells: (20, 20)), liquid: [(shape: Below(0.513))], time: (end: 0.1),
             solids: [(shape: Box(x: (-1, {left}), y: (-1, 0.8))), (shape: Box(x: ({right}, 2), y: (-1, 0.8)))],
             probes: [Surface(name: \"a\", x: {left}), Surface(name: \"b\", x: {right}), Depth(name: \"c\", x: {left}), Depth(name: \"d\", x: {right})]"
        )));
        for name in ["a", "b", "c", "d"] {
            assert!((run.probe(name).last() - 0.513).abs() < 1e-6, "{name}: {}", run.probe(name).last());
        }
    }
}
