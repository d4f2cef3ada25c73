//! Warnings about the top, and about sides that do not suit the Froude number.

use crate::{case, run};

/// The subjects of the warnings for a stream in a channel 1 m long.
fn warned(depth: f64, speed: f64, left: &str, right: &str) -> Vec<String> {
    let text = format!(
        "(domain: (x: (0, 1), y: (0, 0.5), cells: (40, 40)), boundaries: (left: {left}, right: {right}),
          liquid: [(shape: Box(x: (0, 1), y: (0, {depth})), velocity: ({speed}, 0))], time: (end: 3))"
    );
    let flow = run(&case(&text, &[]));
    flow.warnings().iter().for_each(|warning| println!("{}", warning.message));
    flow.warnings().iter().map(|warning| warning.subject.clone()).collect()
}

#[test]
fn subcritical_flow_needs_a_level_and_no_inlet_depth() {
    let warned = |left, right| warned(0.2, 0.5, left, right);
    assert!(warned("Inflow(discharge: 0.1)", "Level(0.2)").is_empty());
    assert_eq!(warned("Inflow(discharge: 0.1, depth: 0.2)", "Level(0.2)"), ["boundaries.left"]);
    assert_eq!(warned("Inflow(discharge: 0.1)", "Outflow"), ["boundaries.right"]);
}

#[test]
fn supercritical_flow_needs_an_inlet_depth_and_no_level() {
    let warned = |left, right| warned(0.05, 3.0, left, right);
    assert!(warned("Inflow(discharge: 0.15, depth: 0.05)", "Outflow").is_empty());
    assert_eq!(warned("Inflow(discharge: 0.15)", "Outflow"), ["boundaries.left"]);
    assert_eq!(warned("Inflow(discharge: 0.15, depth: 0.05)", "Level(0.05)"), ["boundaries.right"]);
}

#[test]
fn still_water_and_a_start_up_get_no_warning() {
    assert!(warned(0.2, 0.0, "Level(0.2)", "Outflow").is_empty());
    // The jet sweeps out the still water. Were that much deeper, a roller would stay on the jet.
    assert!(warned(0.04, 0.0, "Inflow(discharge: 0.12, depth: 0.04)", "Outflow").is_empty());
}

#[test]
fn a_level_that_feeds_a_free_conduit_is_told_of_reservoir() {
    let text =
        "(domain: (x: (0, 1), y: (0, 0.6), cells: (30, 18)), boundaries: (left: Level(0.4), right: Open),
                 solids: [(shape: Box(x: (-1, 0.3), y: (0.1, 2)))], liquid: [], time: (end: 4))";
    let flow = run(&case(text, &[]));
    assert!(flow.warnings().iter().any(|warning| warning.message.contains("use Reservoir")));
}

#[test]
fn liquid_that_leaves_through_the_top_is_reported_once() {
    let subjects = |end| {
        let flow = run(&case(include_str!("../../cases/dam_break.ron"), &["domain.cells=(64,32)", end]));
        flow.warnings().iter().map(|warning| warning.subject.clone()).collect::<Vec<_>>()
    };
    assert!(subjects("time.end=0.3").is_empty());
    assert_eq!(subjects("time.end=0.8"), ["boundaries.top"]);
}

#[test]
fn a_level_that_swings_like_a_short_wave_is_told_of_waves_and_a_tide_is_not() {
    let [short, long] = [1.5, 60.0]
        .map(|period| warned(0.3, 0.0, &format!("Level(\"0.3 + 0.002*sin(2*pi*t/{period})\")"), "FreeSlip"));
    assert_eq!(short, ["boundaries.left"]);
    assert!(long.is_empty(), "{long:?}");
}

#[test]
fn waves_are_refused_if_they_would_break_or_have_no_water() {
    let text =
        "(domain: (x: (0, 8), y: (0, 1), cells: (80, 20)), liquid: [(shape: Below(0.4))], time: (end: 1))";
    for (change, cause) in [
        ("boundaries.left=Waves(height: 0.35, period: 2)", "would break"),
        ("boundaries.right=IrregularWaves(height: 0.2, period: 0.7)", "would break"),
        ("boundaries.left=SolitaryWave(height: 0.4)", "would break"),
    ] {
        let error =
            tailwater::Simulation::new(case(text, &[change]).setup().unwrap()).err().unwrap().to_string();
        assert!(error.contains(cause) && error.starts_with("boundaries."), "{error}");
    }
    let dry =
        case(text, &["boundaries.right=Absorbing(length: 2)", "liquid.0.shape=Box(x: (0, 1), y: (0, 1))"]);
    assert!(
        tailwater::Simulation::new(dry.setup().unwrap()).err().unwrap().to_string().contains("still water")
    );
}
