//! Open sides, where they meet solids, currents and the edge of the liquid.

use tailwater_solver::Simulation;

use crate::harness::{Run, Series, integral, written};

const FLUME: &str = "domain: (x: (0, 3), y: (0, 0.8), cells: (60, 32))";

#[test]
fn a_block_keeps_its_velocity_as_it_leaves_through_the_top() {
    // Its front passes the 64th column on a step of either order of the sweeps.
    for front in [1.9, 1.92] {
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 4), y: (0, 2), cells: (128, 64)), gravity: (0, 0), time: (end: 0.3), output: (every: 0.3),
             liquid: [(shape: Box(x: (1.5, {front}), y: (1.2, 3)), velocity: (1, 0.9))]"
        )));
        assert!((run.max_speed() / 1.0_f64.hypot(0.9) - 1.0).abs() < 1e-6, "{}", run.max_speed());
    }
}

#[test]
fn a_stream_without_weight_enters_with_a_square_front() {
    let run = Run::new(&written(
        "domain: (x: (0, 1), y: (0, 0.4), cells: (10, 4)), gravity: (0, 0), liquid: [],
         boundaries: (left: Inflow(discharge: 0.4), bottom: Periodic, top: Periodic), time: (end: 0.06, step: Fixed(0.03)), output: (every: 0.06)",
    ));
    assert_eq!(integral(&run.flow.frame(), |[x, _], _| f64::from(x > 0.1)), 0.0);
}

#[test]
fn water_stays_still_where_a_solid_meets_the_side() {
    let solids = [
        "Below(\"0.05*x\")",
        "Below(\"0.153 + 0.2*(x - 3)\")",
        "Plate(from: (2.5, 0.25), to: (4, 0.25))",
        "Box(x: (2.5, 4), y: (0.21, 0.36))",
    ];
    for side in ["Outflow", "Absorbing(length: 1)"] {
        for solid in solids {
            let run = Run::new(&written(&format!(
                "{FLUME}, boundaries: (right: {side}), solids: [(shape: {solid})], liquid: [(shape: Below(0.51))], time: (end: 1)"
            )));
            assert!(run.max_speed() < 1e-5, "{} at {side} and {solid}", run.max_speed());
        }
    }
}

#[test]
fn a_sea_is_refused_under_a_deck_and_against_a_race() {
    let deck = "solids: [(shape: Box(x: (-1, 0.5), y: (0.46, 0.62)))], liquid: [(shape: Below(0.5))]";
    let race = "liquid: [(shape: Below(0.5), velocity: (-0.5, 0))]";
    for (fields, cause) in [(deck, "a free surface"), (race, "slower current")] {
        let sides = "boundaries: (left: Waves(height: 0.01, period: 1), right: Outflow)";
        let setup = written(&format!("{FLUME}, {sides}, {fields}, time: (end: 1)")).setup().unwrap();
        let error = Simulation::new(setup).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn waves_ride_on_a_current() {
    for current in [0.2, -0.15] {
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 9), y: (0, 0.6), cells: (225, 30)), time: (end: 16), output: (every: 0.025),
             boundaries: (left: Waves(height: 0.02, period: 1.25), right: Absorbing(length: 3)),
             liquid: [(shape: Below(0.51), velocity: ({current}, 0))],
             probes: [Discharge(name: \"q\", x: 4), Surface(name: \"level\", x: 4)]"
        )));
        let (level, window) = (run.probe("level"), [11.0, 16.0]);
        let mean = level.mean(window);
        let squares = level.0.iter().map(|&[time, level]| [time, (level - mean).powi(2)]);
        let height = (8.0 * Series(squares.collect()).mean(window)).sqrt();
        let discharge = run.probe("q").mean(window);
        assert!((height / 0.02 - 1.0).abs() < 0.03 && (mean - 0.51).abs() < 3e-4, "{height} about {mean}");
        assert!((discharge / (0.51 * current) - 1.0).abs() < 0.005, "{discharge}");
    }
}

/// L du/dt = gΔh − u²/2.
#[test]
fn a_full_pipe_starts_as_a_rigid_column() {
    let run = Run::new(&written(&format!(
        "{FLUME}, boundaries: (left: Reservoir(0.6), right: Level(0.5)), solids: [(shape: Box(x: (-1, 4), y: (0.2, 1)))],
         liquid: [(shape: Below(0.5))], time: (end: 4), probes: [Discharge(name: \"q\", x: 1.5)]"
    )));
    let last = (2.0 * 9.81 * 0.1_f64).sqrt();
    let error = run.probe("q").last() / (0.2 * last * (last * 4.0 / 6.0).tanh()) - 1.0;
    assert!(error.abs() < 0.01, "{error}");
}

#[test]
fn no_trace_gathers_speed_on_the_roller_of_a_drowned_outlet() {
    let run = Run::new(&written(&format!(
        "{FLUME}, boundaries: (left: Level(0.5), right: Inflow(discharge: 0.2)), liquid: [(shape: Below(0.5))],
         solids: [(shape: Box(x: (2.5, 4), y: (0.36, 0.62)))], time: (end: 25)"
    )));
    assert!(run.max_speed() < 2.0, "{}", run.max_speed());
}

#[test]
fn a_side_that_draws_more_than_critical_flow_says_so() {
    for (end, warnings) in [(8, 0), (13, 1)] {
        let run = Run::new(&written(&format!(
            "{FLUME}, boundaries: (left: Inflow(discharge: \"-0.1*min(t, 1)\")), liquid: [(shape: Below(0.5))], time: (end: {end})"
        )));
        let told = run.flow.warnings().iter().filter(|warning| warning.message.contains("takes less"));
        assert_eq!(told.count(), warnings);
    }
}

#[test]
fn a_discharge_may_fade_to_nothing_at_a_frame() {
    let run = Run::new(&written(
        "domain: (x: (0, 1), y: (0, 1), cells: (10, 10)), liquid: [(shape: Below(0.513))], time: (end: 20), output: (every: 10),
         boundaries: (bottom: Inflow(discharge: \"0.005*(1 - cos(pi*t/5))\"))",
    ));
    assert!((run.flow.totals().volume - 0.613).abs() < 1e-4);
    let shortest = run.steps.iter().filter(|step| step.time > 1.0).map(|step| step.dt).fold(1.0, f64::min);
    assert!(shortest > 0.005, "{shortest}");
}

#[test]
fn a_solid_at_a_periodic_side_bears_the_pressure_from_beyond_it() {
    for shape in ["Box(x: (0, 0.2), y: (0.11, 0.33))", "Below(\"0.213*x\")"] {
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 1), y: (0, 1), cells: (20, 20)), boundaries: (left: Periodic, right: Periodic), time: (end: 0.1),
             solids: [(name: \"rib\", shape: {shape})], liquid: [(shape: Below(0.513))],
             probes: [Force(name: \"load\", solid: \"rib\"), Point(name: \"a\", at: (0, 0.2)), Point(name: \"b\", at: (1, 0.2))]"
        )));
        assert!(run.probe("load_x").last().abs() < 0.01, "{}", run.probe("load_x").last());
        assert!(["a_p", "b_p"].iter().all(|name| (run.probe(name).last() - 9810.0 * 0.313).abs() < 0.1));
    }
}
