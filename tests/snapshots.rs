//! A `Snapshot` that a program has stored through serde can be read by every later release.

use tailwater::{Case, Simulation};
use tailwater_solver::Snapshot;

const CASE: &str = include_str!("fixtures/runs/v1/spray/case.ron");
const JSON: &str = include_str!("fixtures/snapshots/spray_v1.json");

fn resume(snapshot: Snapshot) -> Simulation {
    Simulation::resume(Case::parse(CASE, &[]).unwrap().setup().unwrap(), snapshot).unwrap()
}

/// The same JSON with its keys in alphabetical order, which puts the version last.
fn sorted(json: &str) -> String {
    let mut value: serde_json::Value = serde_json::from_str(json).unwrap();
    value.sort_all_objects();
    value.to_string()
}

#[test]
fn version_1_reads_the_same_from_every_format() {
    let snapshot: Snapshot =
        postcard::from_bytes(include_bytes!("fixtures/snapshots/spray_v1.postcard")).unwrap();
    assert_eq!(snapshot.time(), 0.12);
    assert!(snapshot == ron::from_str(include_str!("fixtures/snapshots/spray_v1.ron")).unwrap());
    assert!(snapshot == serde_json::from_str(JSON).unwrap());
    assert!(snapshot == serde_json::from_str(&sorted(JSON)).unwrap());
}

#[test]
fn spray_of_version_1_keeps_its_momentum_and_its_energy() {
    let mut flow = resume(serde_json::from_str(JSON).unwrap());
    let step = flow.step(0.121).unwrap();
    // The masses of the case's drop and film. Neither has met any force along x.
    let (drop, film) = (1000.0 * std::f64::consts::PI * 0.006 * 0.006, 1000.0 * 0.075 * 0.004);
    let kinetic = 0.5 * (drop * (1.0 + 0.6 * 0.6) + film * 0.8 * 0.8);
    let potential = 9.81 * (drop * 0.21 + film * 0.052);
    assert!((step.momentum[0] / (drop + 0.8 * film) - 1.0).abs() < 1e-3, "{step:?}");
    assert!((step.momentum[1] / (drop * (0.6 - 9.81 * 0.121)) - 1.0).abs() < 0.05, "{step:?}");
    // The grid places liquid to half a cell, which is 6% of this.
    assert!(
        ((step.kinetic_energy + step.potential_energy) / (kinetic + potential) - 1.0).abs() < 0.08,
        "{step:?}"
    );
}

#[test]
fn todays_version_reads_back_from_every_format() {
    let snapshot = resume(serde_json::from_str(JSON).unwrap()).snapshot();
    let json = serde_json::to_string(&snapshot).unwrap();
    assert!(snapshot == serde_json::from_str(&json).unwrap());
    assert!(snapshot == serde_json::from_str(&sorted(&json)).unwrap());
    assert!(snapshot == ron::from_str(&ron::to_string(&snapshot).unwrap()).unwrap());
    assert!(snapshot == postcard::from_bytes(&postcard::to_stdvec(&snapshot).unwrap()).unwrap());
}

#[test]
fn a_later_version_or_a_missing_field_is_named() {
    for (old, new, message) in
        [("\"version\":1", "\"version\":99", "version 99"), ("\"parcels\"", "\"other\"", "lacks")]
    {
        let error = serde_json::from_str::<Snapshot>(&JSON.replace(old, new)).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}
