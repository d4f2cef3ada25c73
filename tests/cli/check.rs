//! `tailwater check`, and the forecast behind it.

use tailwater::{Case, Forecast, Limit};

use crate::desk::{Desk, assert_has};

/// A pool 0.3 m deep on 10 mm cells, with changes.
fn forecast(changes: &[&str]) -> Forecast {
    let pool =
        "(domain: (x: (0, 1), y: (0, 0.5), cells: (100, 50)), liquid: [(shape: Below(0.3))], time: (end: 1))";
    let changes: Vec<_> = changes.iter().map(|change| change.to_string()).collect();
    Forecast::new(&Case::parse(pool, &changes).unwrap()).unwrap()
}

fn warnings(changes: &[&str]) -> String {
    forecast(changes).warnings.iter().map(|warning| warning.message.as_str()).collect::<Vec<_>>().join("\n")
}

/// The zones that a warning suggests, as a change to the case.
fn suggested(warning: &str) -> String {
    warning.split('`').nth(1).unwrap().replace("refine: ", "domain.refine=")
}

const COLUMN: &str = "liquid.0.shape=Box(x: (0, 0.2), y: (0, 0.4))";

#[test]
fn check_prints_the_limits_writes_nothing_and_foresees_the_steps() {
    let desk = Desk::new();
    let printed = desk.run("check column.ron", 0);
    assert_has(
        &printed.out,
        &["in force", "textbook", "negative_diffusion", "Expected to bind", "MB", "No warnings"],
    );
    assert_has(&desk.run("check column.ron --set liquid.0.shape.y=(2,3)", 2).err, &["liquid"]);
    assert!(!desk.path("out").exists());

    desk.run("column.ron", 0);
    let forecast = Forecast::new(&Case::load(desk.path("column.ron"), &[]).unwrap()).unwrap();
    let ratio = forecast.steps as f64 / desk.summary("out/column").steps as f64;
    assert!((0.5..2.0).contains(&ratio), "{ratio}");
}

#[test]
fn the_expected_speed_comes_from_the_fall_the_sides_and_the_initial_flow() {
    let torricelli = |drop: f64| (2.0 * 9.81 * drop).sqrt();
    let cases: [(&[&str], f64); 8] = [
        (&["liquid.0.shape=Below(0.303)"], 0.0),
        (&[COLUMN], torricelli(0.4)),
        // Twice the flow that fills the pool at this rate.
        (&["boundaries.left=Level(\"0.3 + 0.1*t\")"], 2.0 * 0.1 / 0.3),
        (&["boundaries.right=Open"], torricelli(0.3)),
        // The pool goes on beyond an Outflow.
        (&["boundaries.right=Outflow"], 0.0),
        (&["boundaries=(left: Inflow(discharge: \"0.15*t\"), right: Level(0.3))"], 0.5),
        (&["boundaries.bottom=MovingWall(-2)"], 2.0),
        (&["boundaries=(left: Periodic, right: Periodic)", "liquid.0.velocity=(3, 0)"], 3.0),
    ];
    for (changes, speed) in cases {
        let expected = forecast(changes).main_speed;
        assert!((expected - speed).abs() < 1e-3, "{changes:?}: {expected}");
    }
}

#[test]
fn the_limit_expected_to_bind_follows_the_physics() {
    assert_eq!(forecast(&[]).expected.limit, Some(Limit::Gravity));
    assert_eq!(forecast(&[COLUMN]).expected.limit, Some(Limit::VolumeFraction));
    assert_eq!(forecast(&["fluid.kinematic_viscosity=0.1"]).expected.limit, Some(Limit::Viscosity));
    assert_eq!(forecast(&["fluid.surface_tension=10"]).expected.limit, Some(Limit::SurfaceTension));
}

#[test]
fn narrow_gaps_and_thin_liquid_are_warned_of() {
    let cases = [
        ("solids=[(shape: Box(x: (0.5, 0.6), y: (0.03, 0.5)))]", "3.0 cells wide"),
        ("solids=[(shape: Box(x: (0.5, 0.6), y: (0.004, 0.5)))]", "0.4 cells wide"),
        ("solids=[(shape: Box(x: (0.025, 1), y: (0.1, 0.2)))]", "2.5 cells wide"),
        (
            "solids=[(shape: Plate(from: (0.5, 0), to: (0.5, 0.5)), lift: \"min(t, 0.0299)\")]",
            "3.0 cells wide",
        ),
        (
            "solids=[(shape: Below(0.105)), (shape: Plate(from: (0.5, 0.1249), to: (0.5, 0.5)))]",
            "2.0 cells wide",
        ),
        (
            "solids=[(shape: Plate(from: (0.5, 0), to: (0.5, 0.1))), (shape: Plate(from: (0.5, 0.12), to: (0.5, 1)))]",
            "2.0 cells wide",
        ),
        ("liquid.0.shape=Below(0.025)", "2.5 cells thick"),
        ("liquid.1=(shape: Circle(center: (0.5, 0.4), radius: 0.015))", "cells thick"),
    ];
    for (change, finding) in cases {
        assert_has(&warnings(&[change]), &[finding, "domain.cells"]);
        assert_eq!(warnings(&[change, &suggested(&warnings(&[change]))]), "", "{change}");
    }
}

#[test]
fn wedges_and_seated_plates_are_not() {
    let beach = Case::parse(include_str!("../../cases/beach.ron"), &[]).unwrap();
    assert_eq!(Forecast::new(&beach).unwrap().warnings, []);
    for change in [
        "solids=[(shape: Below(\"x/2 - 0.05\"))]",
        "solids=[(shape: Below(\"0.1 + x/4\"))]",
        "solids=[(shape: Circle(center: (0.5, 0.09), radius: 0.1))]",
        "solids=[(shape: Box(x: (0.5, 0.6), y: (0, 0.48)))]",
        "solids=[(shape: Below(0.105)), (shape: Plate(from: (0.5, 0.105), to: (0.5, 0.5)))]",
        "liquid.0.shape=Circle(center: (0.5, 0.25), radius: 0.103)",
    ] {
        assert_eq!(warnings(&[change]), "", "{change}");
    }
}

#[test]
fn steps_and_blends_that_will_fail_are_warned_of() {
    assert_eq!(warnings(&[COLUMN, "time.step=Fixed(0.001)"]), "");
    assert_has(
        &warnings(&[COLUMN, "time.step=Fixed(0.003)"]),
        &["volume_fraction limit at the expected speed"],
    );
    assert_has(
        &warnings(&["time.step=Fixed(0.1)", "output.every=0.1"]),
        &["gravity limit of the initial flow"],
    );
    // Without viscosity α must reach the Courant number, 2.8 m/s × 0.001 s / 0.01 m.
    assert_has(
        &warnings(&[COLUMN, "time.step=Fixed(0.001)", "advection=Blend(0.1)"]),
        &["at least α = 0.28"],
    );
    assert_eq!(warnings(&[COLUMN, "time.step=Fixed(0.001)", "advection=Blend(0.3)"]), "");
    assert_has(&warnings(&[COLUMN, "advection=Blend(0.005)"]), &["crawls"]);
}

#[test]
fn slips_are_warned_of_by_check_and_by_the_run() {
    let desk = Desk::new();
    let case = "column.ron --set boundaries=(left:Level(0.7)) --set gravity=(0,9.81) --set output.average=(1,2) \
                --set time.end=0.01";
    let slips = ["above the top of the domain", "gravity points up", "there will be no averages"];
    assert_has(&desk.run(&format!("check {case}"), 0).out, &slips);
    assert_has(&desk.run(&format!("{case} --quiet"), 0).err, &slips);
    assert_has(&desk.read("out/column/summary.json"), &slips[..2]);
}

#[test]
fn an_end_that_is_out_of_reach_is_warned_of() {
    assert_has(&warnings(&["fluid.kinematic_viscosity=1000"]), &["steps away", "fluid.kinematic_viscosity"]);
    assert_eq!(warnings(&["fluid.kinematic_viscosity=1"]), "");

    let desk = Desk::new();
    let _running = desk.spawn("column.ron --set fluid.kinematic_viscosity=1e4");
    desk.wait_for("out/column/events.jsonl", 100);
    assert_has(&desk.read("out/column/events.jsonl"), &["steps away"]);
}

#[test]
fn a_fixed_step_that_the_frames_shorten_is_warned_of_and_judged_as_taken() {
    let printed = warnings(&["time.step=Fixed(0.1)", "output.every=0.01"]);
    assert_has(&printed, &["1.00e-2 s are taken in place of 0.1 s", "output.every"]);
    assert!(!printed.contains("limit"), "{printed}");
    assert_eq!(warnings(&["time.step=Fixed(0.0007)"]), "");

    let desk = Desk::new();
    let printed = desk.run("column.ron --set time=(end:0.01,step:Fixed(0.004)) --set output.every=0.005", 0);
    assert_has(&printed.err, &["2.50e-3 s are taken in place of 0.004 s"]);
    assert!(desk.numbers("out/column/history.csv", "dt").iter().all(|dt| (dt - 0.0025).abs() < 1e-12));
}

#[test]
fn a_gap_is_measured_in_the_cells_that_are_there_and_its_zone_joins_the_others() {
    let gate = "solids=[(shape: Plate(from: (0.5, 0.0299), to: (0.5, 0.5)))]";
    let elsewhere = "domain.refine=[(x: (0.1, 0.2), y: (0.3, 0.35), size: 0.004)]";
    let warning = warnings(&[gate, elsewhere]);
    assert_has(
        &warning,
        &["(0.5000, 0.0299)", "3.0 cells wide", "[(x: (0.1, 0.2), y: (0.3, 0.35), size: 0.004), (x:"],
    );
    assert_eq!(warnings(&[gate, &suggested(&warning)]), "");
    assert_eq!(warnings(&[gate, "domain.refine.0=(y: (0, 0.03), size: 0.005)"]), "");

    let orifice = ["domain.geometry=Axisymmetric", "solids=[(shape: Box(x: (0.03, 1), y: (0.1, 0.12)))]"];
    assert_eq!(warnings(&[orifice[0], orifice[1], &suggested(&warnings(&orifice))]), "");
}

#[test]
fn a_plate_that_juts_beyond_a_joint_leaves_no_gap() {
    let joined = "solids=[(shape: Plate(from: (0.5, 0.1), to: (0.5, 0.5))), (shape: Plate(from: (0.5, 0.12), to: (0.8, 0.12)))]";
    assert_eq!(warnings(&[joined]), "");
}

#[test]
fn the_limit_of_turbulence_shows_only_with_the_model() {
    let desk = Desk::new();
    for (model, is_shown) in [("Laminar", false), ("KOmega", true)] {
        let case = format!("column.ron --set turbulence={model} --set time.end=0.1");
        let table = desk.run(&format!("check {case}"), 0).out;
        assert_eq!(
            table.lines().any(|line| line.trim_start().starts_with("turbulence")),
            is_shown,
            "{table}"
        );
        desk.run(&format!("{case} --out {model}"), 0);
        let last = if is_shown { r#""volume_fraction","turbulence"]"# } else { r#""volume_fraction"]"# };
        let page = desk.read(&format!("{model}/report.html"));
        let shown = page.split(r#""shownLimits":"#).nth(1).unwrap().split_inclusive(']').next().unwrap();
        assert!(shown.ends_with(last), "{shown}");
    }
}

#[test]
fn the_steps_that_implicit_viscosity_saves_are_told_before_and_after_a_run() {
    let desk = Desk::new();
    let syrup = "column.ron --set fluid.kinematic_viscosity=0.3 --set boundaries.bottom=NoSlip";
    let implicit = format!("{syrup} --set time.viscosity=Implicit");
    let told = |text: &str| -> f64 {
        text.split("Implicit there would be about ")
            .nth(1)
            .unwrap()
            .split(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    let before = told(&desk.run(&format!("check {syrup}"), 0).out);
    let after = told(&desk.run(&format!("{syrup} --out explicit"), 0).out);
    assert_eq!(after, told(&desk.summary("explicit").advice[0].message));
    assert!(!desk.run(&format!("{implicit} --out implicit"), 0).out.contains("Advice"));
    let saved = desk.summary("explicit").steps as f64 / desk.summary("implicit").steps as f64;
    assert!(saved > 10.0 && (after / saved - 1.0).abs() < 0.2, "{after} against {saved}");
    assert!((0.5..2.0).contains(&(before / saved)), "{before} against {saved}");

    // Neither is there anything to save in water, or with a step that is given.
    for case in [implicit, "column.ron".into(), format!("{syrup} --set time.step=Fixed(1e-4)")] {
        assert!(!desk.run(&format!("check {case}"), 0).out.contains("advice"), "{case}");
    }
}

#[test]
fn implicit_viscosity_is_no_limit_in_force() {
    let expected = forecast(&["fluid.kinematic_viscosity=0.1", "time.viscosity=Implicit"]).expected;
    assert_eq!((expected.limit, expected.in_force.rate(Limit::Viscosity)), (Some(Limit::Gravity), 0.0));
    assert!(expected.textbook.rate(Limit::Viscosity) > expected.rate);
}
