//! Reservoirs, levels, rating curves, given velocities and sources.

use crate::harness::{Findings, Run, cells, largest, shipped, written};

const G: f64 = 9.81;

pub fn level_over_chute(findings: &mut Findings) {
    for (side, depth) in [("Level", 0.15_f64), ("Reservoir", 0.1)] {
        let overrides =
            [&*format!("boundaries.left={side}(0.25)"), findings.pick("time.end=8", "time.end=60")];
        let run = Run::new(&shipped("validation/level_over_chute", &overrides));
        findings.within_percent(
            &format!("discharge from a {side}"),
            run.probe("q").last(),
            (G * depth.powi(3)).sqrt(),
            0.1,
        );
        let advised =
            run.flow.warnings().iter().filter(|warning| warning.message.contains("use Reservoir")).count();
        findings.within("warnings that name Reservoir", advised as f64, f64::from(side == "Level"), 0.0);
    }
}

/// A crest fifteen heads long, with smooth ramps.
pub fn broad_crest(findings: &mut Findings) {
    let run = Run::new(&written(&format!(
        "domain: (x: (0, 8), y: (0, 0.6), cells: {}), boundaries: (left: Reservoir(0.503), right: Outflow),
         solids: [(shape: Below(\"0.303*exp(-((x - 4.5)/2.4)^4)\"))], liquid: [(shape: Box(x: (0, 4.5), y: (0, 0.503)))],
         time: (end: 50), probes: [Discharge(name: \"q\", x: 4.5)]",
        findings.pick("(100, 20)", "(200, 60)")
    )));
    let critical = (G * (0.2_f64 * 2.0 / 3.0).powi(3)).sqrt();
    findings.within_percent("discharge, m²/s", run.probe("q").mean([45.0, 50.0]), critical, 1.0);
}

pub fn ogee(findings: &mut Findings) {
    let case = shipped("spillway", findings.pick(&["domain.refine.0.size=0.05"], &[]));
    let run = Run::new(&case);
    let discharge = run.probe("discharge").mean(case.average_window().unwrap());
    findings.within_percent("coefficient of discharge", discharge / (2.0 * G).sqrt(), 0.495, 2.0);
    let mut heads = Vec::new();
    run.flow.visit_walls(|load| {
        heads.extend((0.0..1.5).contains(&load.center[0]).then_some(load.pressure / 9810.0))
    });
    findings.at_most("pressure on the face over the head", largest(heads), findings.pick(0.15, 0.1));
}

/// From rest. The viscosity stands in for turbulence, without which a drowned jet is never steady.
pub fn settling(findings: &mut Findings) {
    let gate = "Plate(from: (3, 0.28), to: (3, 2))";
    let crest = "Below(\"0.6*exp(-(x - 3)^2)\")";
    let flows = [
        ("Level", 0.8, gate, 0.01),
        ("Reservoir", 0.7, gate, 0.01),
        ("Level", 0.1, crest, 0.0),
        ("Reservoir", 0.1, crest, 0.0),
    ];
    for (side, tailwater, solid, viscosity) in findings.pick(&flows[1..3], &flows) {
        let discharge = Run::new(&written(&format!(
            "domain: (x: (0, 6), y: (0, 1.2), cells: (100, 30)), fluid: (kinematic_viscosity: {viscosity}),
             boundaries: (left: {side}(1), right: Level({tailwater})), solids: [(shape: {solid})],
             liquid: [(shape: Box(x: (0, 3), y: (0, 1))), (shape: Below({tailwater}))],
             time: (end: 30), probes: [Discharge(name: \"q\", x: 0.5)]"
        )))
        .probe("q");
        let unsettled =
            discharge.0.iter().rfind(|point| (point[1] / discharge.last() - 1.0).abs() > 0.005).unwrap();
        findings.at_most(
            &format!("passages from a {side} to {tailwater} m"),
            unsettled[0] * G.sqrt() / 12.0,
            5.0,
        );
    }
}

/// Schäfer and Turek's benchmarks.
pub fn cylinder(findings: &mut Findings) {
    let coarse = ["parameters.size=0.005", "time.end=3", &cells([55, 21])];
    let steady = Run::new(&shipped("validation/cylinder", findings.pick(&coarse, &["time.end=4"])));
    findings.within_percent(
        "drag coefficient at Re 20",
        500.0 * steady.probe("load_x").last(),
        5.58,
        findings.pick(2.5, 1.5),
    );
    if findings.pick(false, true) {
        let shedding = Run::new(&shipped("validation/cylinder", &["parameters.speed=1", "time.end=5.5"]));
        let mut lift = shedding.probe("load_y");
        lift.0.retain(|point| point[0] > 4.4);
        findings.within_percent("Strouhal number at Re 100", 0.1 / lift.period(), 0.3, 2.0);
        findings.within_percent(
            "largest lift coefficient",
            20.0 * lift.between(4.4, 5.5).fold(0.0, f64::max),
            1.0,
            8.0,
        );
        findings.within_percent(
            "largest drag coefficient",
            20.0 * largest(shedding.probe("load_x").between(4.4, 5.5)),
            3.23,
            1.5,
        );
    }
}

#[test]
fn the_level_at_an_outlet_follows_its_rating() {
    let run = Run::new(&written(
        "domain: (x: (0, 10), y: (0, 1), cells: (50, 20)), liquid: [(shape: Below(0.5))], time: (end: 200),
         boundaries: (left: Inflow(discharge: \"0.1 + min(t/300, 0.3)\"), right: Rating(\"0.2 + 0.8*q^0.6\")),
         probes: [Surface(name: \"y\", x: 10), Discharge(name: \"q\", x: 10)]",
    ));
    let (level, discharge) = (run.probe("y"), run.probe("q"));
    for (time, tolerance) in [(60.0, 0.005), (200.0, 1e-4)] {
        let error = level.at(time) - (0.2 + 0.8 * discharge.at(time).powf(0.6));
        assert!(error.abs() < tolerance, "{error} at {time} s");
    }
    assert!((discharge.last() - 0.4).abs() < 1e-3);
}

#[test]
fn an_oblique_stream_enters_with_its_whole_velocity() {
    let run = Run::new(&written(
        "domain: (x: (0, 1), y: (0, 1), cells: (20, 20)), gravity: (0, 0), liquid: [(shape: Below(2), velocity: (1, 0))],
         boundaries: (left: Velocity(u: 1, v: 0.5), right: Outflow, bottom: Periodic, top: Periodic),
         time: (end: 5), probes: [Point(name: \"p\", at: (0.5, 0.5))]",
    ));
    assert!((run.probe("p_u").last() - 1.0).abs() < 1e-6 && (run.probe("p_v").last() - 0.5).abs() < 1e-3);
}

#[test]
fn a_velocity_under_a_level_brings_its_discharge() {
    let run = Run::new(&written(
        "domain: (x: (0, 1), y: (0, 0.3), cells: (50, 30)), liquid: [], time: (end: 2),
         boundaries: (left: Velocity(u: \"2 + 10*y\", level: 0.105), right: Outflow), probes: [Discharge(name: \"q\", x: 0.5)]",
    ));
    assert!((run.probe("q").mean([1.5, 2.0]) / (0.21 + 5.0 * 0.105 * 0.105) - 1.0).abs() < 1e-4);
}

#[test]
fn sources_add_and_take_their_discharge_in_liquid_and_in_the_air() {
    for geometry in ["Planar", "Axisymmetric"] {
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 2), y: (0, 1), cells: (50, 25), geometry: {geometry}), boundaries: (top: FreeSlip),
             solids: [(shape: Below(\"0.1 - x/9\"))], liquid: [(shape: Below(0.3))], time: (end: 2),
             sources: [
                 (name: \"tap\", shape: Box(x: (0.2, 0.29), y: (0.8, 0.87)), discharge: 0.03, velocity: (1.5, 0)),
                 (name: \"spring\", shape: Circle(center: (0.7, 0.08), radius: 0.09), discharge: \"0.01*t\"),
                 (name: \"drain\", shape: Box(x: (1.7, 2), y: (0, 0.31)), discharge: -0.015),
             ]"
        )));
        let totals = run.flow.totals();
        assert!(
            (totals.volume - totals.initial_volume - 0.05).abs() < 1e-12
                && (totals.volume_out - 0.03).abs() < 1e-12
        );
        assert_eq!(run.flow.warnings(), []);
    }
}

#[test]
fn a_source_gives_its_momentum_to_the_liquid_around_it() {
    let run = Run::new(&written(
        "domain: (x: (0, 1), y: (0, 1), cells: (32, 32)), boundaries: (left: Periodic, right: Periodic),
         liquid: [(shape: Below(0.5))], time: (end: 3),
         sources: [(name: \"jet\", shape: Box(x: (0.4, 0.6), y: (0.15, 0.3)), discharge: 0.01, velocity: (2, 0))]",
    ));
    let momentum = run.steps.last().unwrap().momentum[0];
    assert!((momentum / 60.0 - 1.0).abs() < 0.01, "{momentum}");
}

/// Its speed is Torricelli's, far above that of critical flow in the reservoir.
#[test]
fn a_reservoir_feeds_a_conduit_that_runs_full() {
    let run = Run::new(&written(
        "domain: (x: (0, 1), y: (0, 1.2), cells: (25, 60)), boundaries: (left: Reservoir(1), right: Open),
         solids: [(shape: Box(x: (-1, 0.3), y: (0.2, 2)))], liquid: [(shape: Box(x: (0, 0.3), y: (0, 0.2)))],
         time: (end: 25), probes: [Discharge(name: \"q\", x: 0.2)]",
    ));
    // The jet's pressure at the outlet lies between none and the hydrostatic one.
    let [slowest, fastest] = [0.8, 0.9].map(|fall| (2.0 * G * fall).sqrt());
    let speed = run.probe("q").last() / 0.2;
    assert!((slowest..fastest).contains(&speed), "{speed}");
}

#[test]
fn an_absorbing_side_keeps_the_current() {
    let run = Run::new(&written(
        "domain: (x: (0, 6), y: (0, 0.8), cells: (60, 16)), liquid: [(shape: Below(0.5), velocity: (0.3, 0))],
         boundaries: (left: Inflow(discharge: 0.15), right: Absorbing(length: 2)),
         time: (end: 10), probes: [Discharge(name: \"q\", x: 5)]",
    ));
    assert!((run.probe("q").last() - 0.15).abs() < 1e-6);
}

#[test]
fn a_side_finds_its_bed_on_a_solid_that_moves() {
    let [fixed, moving] = ["", ", motion: Prescribed(y: \"1e-9*t\")"].map(|motion| {
        let case = written(&format!(
            "domain: (x: (0, 3), y: (0, 0.8), cells: (30, 20)), liquid: [(shape: Below(0.6))],
             boundaries: (left: Inflow(discharge: 0.05), right: Rating(\"0.5 + 2*q\")),
             solids: [(shape: Box(x: (-1, 4), y: (-1, 0.13)){motion})], time: (end: 20), probes: [Depth(name: \"h\", x: 2)]"
        ));
        Run::new(&case).probe("h").last()
    });
    assert!((moving - fixed).abs() < 1e-3, "{fixed}, {moving}");
}
