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
