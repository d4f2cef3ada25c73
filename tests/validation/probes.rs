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
