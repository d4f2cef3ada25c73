//! Arcs, solids that move, and air.

use tailwater_case::Case;
use tailwater_solver::Motion;

use crate::{MINIMAL, parse};

const MOVING: &str = r#"(
    parameters: {"rate": 3, "heavy": 2500, "pin": 0.8, "lip": 250, "sky": 90000},
    domain: (x: (0, 2), y: (0, 1), cells: (20, 10)),
    air: (pressure: "sky"),
    solids: [
        (name: "gate", shape: Arc(center: (1, 0.6), radius: 0.5, from: 180, to: "lip"), motion: Prescribed(angle: "-rate*t")),
        (name: "flap", shape: Box(x: (1.4, 1.6), y: (0.2, 0.8)), motion: Free(density: heavy, hinge: (1.4, "pin"))),
        (name: "raft", shape: Box(x: (0.1, 0.3), y: (0.4, 0.6)), motion: Free(density: 500)),
    ],
    liquid: [(shape: Below(0.5))],
    time: (end: 1),
    probes: [Moment(name: "m", solid: "gate", about: (1, 0.6)), Body(name: "b", solid: "flap")],
)"#;

fn changed(changes: &[&str]) -> Case {
    parse(MOVING, changes).unwrap()
}

#[test]
fn overrides_and_parameters_reach_a_motion_and_survive_writing() {
    let case = changed(&[
        "parameters.rate=5",
        "parameters.pin=0.7",
        "solids.gate.motion.x=\"rate*t/100\"",
        "solids.raft.motion.velocity.y=-1",
        "solids.raft.motion.fixed.0=Angle",
        "air.gamma=1",
    ]);
    let text = case.to_ron();
    assert_eq!(parse(&text, &[]).unwrap(), case);
    let setup = parse(&text, &["parameters.heavy=7850", "parameters.sky=8e4"]).unwrap().setup().unwrap();
    let motions: Vec<_> = setup.solids.iter().filter_map(|solid| solid.motion.as_ref()).collect();
    let [Motion::Prescribed(gate), Motion::Free(flap), Motion::Free(raft)] = motions[..] else {
        panic!("{motions:?}")
    };
    assert_eq!([gate.angle.at_time(2.0), gate.shift[0].at_time(2.0)], [-10.0, 0.1]);
    assert_eq!((flap.density, flap.hinge), (7850.0, Some([1.4, 0.7])));
    assert_eq!((raft.velocity, raft.fixed), ([0.0, -1.0], [false, false, true]));
    assert_eq!(setup.air.map(|air| (air.pressure, air.gamma)), Some((8e4, 1.0)));
}

#[test]
fn each_new_number_has_its_unit() {
    let case = changed(&["units=Feet"]);
    for (path, unit) in [
        ("parameters.sky", Some("lbf/ft²")),
        ("parameters.heavy", Some("slug/ft³")),
        ("parameters.pin", Some("ft")),
        ("parameters.lip", Some("degrees")),
        ("solids.gate.shape.radius", Some("ft")),
        ("solids.gate.motion.angle", Some("degrees")),
        ("solids.gate.motion.y", Some("ft")),
        ("solids.raft.motion.velocity.x", Some("ft/s")),
        ("probes.m.about.1", Some("ft")),
        ("air.gamma", None),
    ] {
        assert_eq!(case.unit_of(path).as_deref(), unit, "{path}");
    }
}

#[test]
fn bad_input_is_refused_with_a_way_out() {
    for (change, reason) in [
        ("air=true", "`()` for ordinary air"),
        ("air=Air", "`()` for ordinary air"),
        ("fluid.air=()", "at the top of the case"),
        ("air.gamma=0.5", "air.gamma: must be at least 1"),
        ("air.pressure=0", "air.pressure: must be positive"),
        ("solids.raft.density=500", "it goes in `motion: Free(...)`"),
        ("solids.gate.angle=5", "it goes in `motion: Prescribed(...)`"),
        ("solids.gate.motion.angel=5", "did you mean `angle`?"),
        ("solids.gate.motion.about.x=1", "has no `about` yet"),
        ("solids.gate.motion.angle=\"x\"", "only `t`"),
        ("solids.gate.motion=Free(density: 500)", "has no mass"),
        ("solids.raft.motion.fixed=[x]", "did you mean `X`?"),
        ("solids.flap.motion.velocity.x=1", "on which the solid is held"),
        ("solids.gate.shape.to=900", "at most 360 degrees"),
        ("solids.gate.shape.radius=0", "radius: must be positive"),
        ("liquid.0.shape=Arc(center: (1, 1), radius: 1, from: 0, to: 90)", "has no inside"),
        ("probes.b.solid=flop", "did you mean `flap`?"),
    ] {
        let error = parse(MOVING, &[change]).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_number_in_the_wrong_unit_gets_a_warning() {
    assert_eq!(changed(&[]).warnings(), []);
    for (change, words) in [
        ("parameters.heavy=2.5", "relative density"),
        ("parameters.sky=101.3", "in kPa"),
        ("solids.gate.shape=Arc(center: (1, 0.6), radius: 0.5, from: 3.2, to: \"lip/60\")", "radians"),
        ("solids.flap.motion=None", "will read zero"),
    ] {
        let warnings = changed(&[change]).warnings();
        assert!(warnings.iter().any(|warning| warning.message.contains(words)), "{warnings:?}");
    }
}

#[test]
fn a_run_goes_on_only_with_the_same_motion_and_air() {
    let earlier = changed(&[]);
    changed(&["time.end=2"]).continuing(&earlier).unwrap();
    for (change, field) in [
        ("parameters.rate=4", "solids.0.motion.angle"),
        ("solids.raft.motion.fixed=[X]", "solids.2.motion.fixed"),
        ("air.gamma=1", "air.gamma"),
    ] {
        assert_eq!(changed(&[change]).continuing(&earlier).unwrap_err().field(), Some(field));
    }
    let [none, implied, stated] =
        ["air=None", "air=()", "air.pressure=101325"].map(|air| parse(MINIMAL, &[air]).unwrap());
    stated.continuing(&implied).unwrap();
    assert_eq!(implied.continuing(&none).unwrap_err().field(), Some("air"));
}
