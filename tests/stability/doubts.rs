//! Warnings about results that the model or the grid cannot vouch for. Each is said once, and only where it matters.

use crate::{case, run};

/// The message about `subject`. There must be no other warning.
#[track_caller]
fn warning(text: &str, overrides: &[&str], subject: &str) -> Option<String> {
    match run(&case(text, overrides)).warnings() {
        [] => None,
        [only] if only.subject == subject => Some(only.message.clone()),
        others => panic!("{others:?}"),
    }
}

#[test]
fn a_jet_that_skims_a_face_is_told_how_to_start_wet() {
    let chute = r#"(domain: (x: (0, 4), y: (0, 1.6), cells: (100, 40)), liquid: [], time: (end: 2),
        boundaries: (left: Inflow(discharge: 0.8, depth: 0.2), right: Outflow, bottom: Open),
        solids: [(name: "face", shape: Below("1.2 - if(x - 1, 0.08 + 0.4*(x - 1)^2, 0)"))])"#;
    let message = warning(chute, &[], "solids.0").unwrap();
    assert!(message.contains("`face` near (0.9") && message.contains("start it wet"), "{message}");
    let wet = r#"liquid=[(shape: Below("1.4 - 0.35*max(x - 1, 0)^2"), velocity: (4, "-3*max(x - 1, 0)"))]"#;
    assert_eq!(warning(chute, &[wet], ""), None);
    assert_eq!(warning(chute, &["solids.0.shape=Box(x: (0, 1), y: (0, 1.2))"], ""), None);
}

#[test]
fn a_jet_that_clings_to_an_ogee_has_its_suction_and_no_warning() {
    let flow = run(&case(include_str!("../../cases/validation/dry_ogee.ron"), &["time.end=15"]));
    let mut readings = Vec::new();
    flow.read_probes(&mut readings);
    assert!((-6000.0..-4000.0).contains(&readings[3]), "{readings:?}");
    assert_eq!(flow.warnings(), []);
}

#[test]
fn thin_liquid_is_warned_of_where_a_result_rests_on_it() {
    let dam = include_str!("../../cases/validation/shallow_dam.ron");
    assert!(warning(dam, &[], "domain.cells").unwrap().contains("--set 'domain.cells=(160, 20)'"));
    assert_eq!(warning(dam, &["domain.cells=(160,100)", "time.end=0.5"], ""), None);

    // A trickle runs down a slope into a deep pool.
    let trickle = r#"(domain: (x: (0, 1), y: (0, 0.6), cells: (50, 30)), solids: [(shape: Below("0.5 - 0.6*x"))],
        boundaries: (left: Inflow(discharge: 0.002)), liquid: [(shape: Below(0.2))], time: (end: 2),
        probes: [Discharge(name: "q", x: 0.3)])"#;
    assert!(warning(trickle, &[], "domain.cells").unwrap().contains("at the probe `q`"));
    assert_eq!(warning(trickle, &[r#"probes=[Depth(name: "pool", x: 0.9)]"#], ""), None);
}

#[test]
fn a_void_that_collapses_is_warned_of_and_one_that_opens_is_not() {
    let tank = "(domain: (x: (0, 1), y: (0, 0.8), cells: (80, 64)), liquid: [(shape: Below(0.6))], time: (end: 0.15))";
    let bubble =
        |y: f64| format!(r#"liquid.0.shape=Where("max(y - 0.6, 0.07 - sqrt((x - 0.5)^2 + (y - {y})^2))")"#);
    for top in ["boundaries.top=Open", "boundaries.top=FreeSlip"] {
        let message = warning(tank, &[&bubble(0.2), top], "fluid").unwrap();
        assert!(message.contains("near (0.5") && message.contains("no air"), "{message}");
        assert_eq!(warning(tank, &[&bubble(0.52), top], ""), None);
    }
}

const CHANNEL: &str = "(domain: (x: (0, 8), y: (0, 1.3), cells: (4, 13)), gravity: (0.00981, -9.81), time: (end: 40),
    boundaries: (left: Periodic, right: Periodic, bottom: Rough(0.01)), liquid: [(shape: Below(1), velocity: (1.7, 0))])";

#[test]
fn a_rough_channel_and_a_jump_are_told_of_the_model() {
    assert!(warning(CHANNEL, &[], "turbulence").unwrap().contains("turbulence=KOmega"));
    assert_eq!(warning(CHANNEL, &["turbulence=KOmega"], "turbulence"), None);
    assert_eq!(warning(CHANNEL, &["fluid.kinematic_viscosity=0.01"], "turbulence"), None);
    let laminar = [
        "turbulence=Laminar",
        "boundaries.bottom=FreeSlip",
        "parameters.tailwater=0.2",
        "domain.cells=(80,16)",
        "domain.refine=[]",
        "time.end=10",
    ];
    let flow = run(&case(include_str!("../../cases/hydraulic_jump.ron"), &laminar));
    assert!(flow.warnings().iter().any(|warning| warning.message.starts_with("this jump")));
}

#[test]
fn cells_beyond_the_range_of_the_wall_law_are_warned_of() {
    let said = |change| warning(CHANNEL, &["turbulence=KOmega", change], "roughness");
    assert!(said("fluid.kinematic_viscosity=1e-3").unwrap().contains("wall units"));
    assert!(said("boundaries.bottom=Rough(0.6)").unwrap().contains("quarter of the roughness"));
    assert_eq!(said("boundaries.bottom=Rough(0.1)"), None);
}

#[test]
fn the_eddy_viscosity_is_in_the_limits_the_coefficients_and_the_budget() {
    let flow = crate::run(&crate::case(CHANNEL, &["turbulence=KOmega", "domain.cells=(4,40)"]));
    let (frame, limits, energy) = (flow.frame(), flow.limits(), flow.budgets().unwrap().energy);
    let eddy = frame.eddy_viscosity.as_ref().unwrap();
    let peak = f64::from(eddy.iter().copied().fold(0.0, f32::max));
    assert_eq!(limits.limit, Some(tailwater_stability::Limit::Viscosity));
    assert!((limits.step() * 2.0 * peak / (1.3_f64 / 40.0).powi(2) - 1.0).abs() < 0.1, "{}", limits.step());
    assert!(limits.textbook.rate(tailwater_stability::Limit::Turbulence) > 0.0);
    assert!((frame.diffusion[1][[15, 1]] / eddy[[15, 1]] - 1.0).abs() < 0.02);
    assert!(energy.turbulence < 0.0 && energy.remainder.abs() < 0.02 * energy.turbulence.abs(), "{energy:?}");
}

#[test]
fn a_solid_that_moves_into_cells_too_coarse_for_it_is_warned_of() {
    let paddle = r#"(domain: (x: (0, 2), y: (0, 0.4), cells: (20, 16), refine: [(x: (0.2, 0.3), size: 0.01)]), time: (end: 8),
        solids: [(shape: Box(x: (0.24, 0.26), y: (0.1, 0.3)), motion: Prescribed(x: "0.1*t"))], liquid: [(shape: Below(0.35))])"#;
    assert!(warning(paddle, &[], "solids.0.shape").unwrap().contains("thinner than the cells"));
    assert_eq!(warning(paddle, &["solids.0.shape.x=(0.24,0.4)"], ""), None);
}

#[test]
fn an_inflow_through_a_slit_is_warned_of_and_one_through_a_nozzle_is_not() {
    let duct = r#"(parameters: {"gap": 0.004}, domain: (x: (0, 1), y: (0, 0.4), cells: (40, 16)),
        boundaries: (left: Inflow(discharge: 0.1, depth: 0.4), right: Open, top: FreeSlip),
        solids: [(shape: Box(x: (0.5, 0.6), y: ("gap", 1)))], liquid: [(shape: Below(1))], time: (end: 0.03))"#;
    let message = warning(duct, &[], "solids").unwrap();
    assert!(
        ["near (0.5", "near (0.6,"].iter().any(|end| message.contains(end)) && message.contains("25 m/s"),
        "{message}"
    );
    let orifice = ["solids.0.shape=Plate(from: (0.5, 0.004), to: (0.5, 1))"];
    assert!(warning(duct, &orifice, "solids").unwrap().contains("near (0.5"));
    assert_eq!(warning(duct, &["parameters.gap=0.1", "time.end=0.3"], ""), None);
}

#[test]
fn a_pressure_that_lags_behind_implicit_viscosity_is_warned_of_and_the_remedy_cures_it() {
    let damper = r#"(domain: (x: (0, 0.05), y: (0, 0.2), cells: (20, 40), geometry: Axisymmetric), gravity: (0, 0),
        fluid: (kinematic_viscosity: 0.05), boundaries: (right: NoSlip, bottom: NoSlip, top: NoSlip), liquid: [(shape: Below(1))],
        solids: [(shape: Box(x: (0, 0.04), y: (0.08, 0.14)), wall: NoSlip, motion: Prescribed(y: "-0.01*t"))],
        time: (end: 1, viscosity: Implicit))"#;
    let message = warning(damper, &[], "time.viscosity").unwrap();
    assert_eq!(warning(damper, &[message.split('\'').nth(1).unwrap(), "time.end=0.2"], ""), None);
}

#[test]
fn eddies_that_no_wall_bounds_are_warned_of() {
    let rib = "(domain: (x: (0, 4), y: (0, 1.6), cells: (40, 16)), boundaries: (left: Periodic, right: Periodic),
        solids: [(shape: Box(x: (1.03, 1.44), y: (-1, 0.43)))], liquid: [(shape: Below(1.33), velocity: (0.7, 0))],
        turbulence: KOmega, gravity: (0.0196, -9.81), time: (end: 80, viscosity: Implicit))";
    assert!(warning(rib, &[], "turbulence").unwrap().contains("roughness"));
    assert_eq!(warning(rib, &["boundaries.bottom=Rough(0.003)", "solids.0.roughness=0.003"], ""), None);
}

#[test]
fn a_top_that_draws_liquid_spills_none() {
    let riser = r#"(domain: (x: (0, 1), y: (0, 1), cells: (10, 10)), boundaries: (top: Inflow(discharge: "-0.01*min(t, 1)"), left: Level(1.2)),
        liquid: [(shape: Below(2))], time: (end: 1))"#;
    assert_eq!(warning(riser, &[], "boundaries.top"), None);
}

#[test]
fn a_loose_solid_that_shuts_liquid_in_is_warned_of_and_a_piston_or_a_ring_is_not() {
    let ledge = r#"(domain: (x: (0, 1), y: (0, 0.8), cells: (40, 32)), liquid: [(shape: Below(0.6))], time: (end: 0.6),
        solids: [(name: "lid", shape: Box(x: (0.3, 0.7), y: (0.2, 0.3)), motion: Free(density: 2500)),
            (shape: Box(x: (0, 0.4), y: (0, 0.2))), (shape: Box(x: (0.6, 1), y: (0, 0.2))),
            (shape: Box(x: (0.4, 0.6), y: (0, 0.05)))])"#;
    let message = warning(ledge, &[], "solids.0.motion").unwrap();
    assert!(message.contains("\"lid\" has shut liquid in near (0.4"), "{message}");
    assert_eq!(warning(ledge, &["solids.0.motion=Free(density: 2500, fixed: [X, Angle])"], ""), None);
    let ring = r#"solids.0.shape=Where("abs(sqrt((x - 0.2)^2 + (y - 0.38)^2) - 0.11) - 0.05")"#;
    assert_eq!(warning(ledge, &[ring, "solids.0.motion=Free(density: 1000)"], ""), None);
}
