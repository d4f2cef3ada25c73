//! Reservoirs, ratings, given velocities, waves, sources and the probes that go with them.

use tailwater_solver::Boundary;

use crate::{MINIMAL, parse};

fn left(side: &str) -> Boundary {
    let overrides = [&format!("boundaries.left={side}"), "parameters.q=3", "time.end=q"];
    let case = parse(MINIMAL, &overrides).unwrap();
    assert_eq!(parse(&case.to_ron(), &[]).unwrap(), case);
    case.setup().unwrap().boundaries.left
}

#[test]
fn each_side_reaches_the_solver_and_reads_back() {
    assert!(
        matches!(left("Reservoir(\"q/10 + t\")"), Boundary::Reservoir(level) if level.at_time(1.0) == 1.3)
    );
    assert!(
        matches!(left("Rating(\"q^2 + t\")"), Boundary::Rating(level) if level.at(0.5, 0.0, 1.0) == 1.25)
    );
    assert!(matches!(left("Velocity(u: \"q*y\")"), Boundary::Velocity { velocity: [u, v], level: None }
        if u.at(0.0, 2.0, 0.0) == 6.0 && v.as_constant() == Some(0.0)));
    assert!(matches!(left("Waves(height: 0.1, period: q)"), Boundary::Waves { height: 0.1, period: 3.0 }));
    assert!(matches!(
        left("IrregularWaves(height: 0.1, period: 2)"),
        Boundary::IrregularWaves { seed: 0, .. }
    ));
    assert!(matches!(
        left("IrregularWaves(height: 0.1, period: 2, seed: q)"),
        Boundary::IrregularWaves { seed: 3, .. }
    ));
    assert!(matches!(left("SolitaryWave(height: 0.1)"), Boundary::SolitaryWave { height: 0.1 }));
    assert!(matches!(left("Absorbing(length: 1)"), Boundary::Absorbing { length: 1.0 }));
}

#[test]
fn overrides_reach_a_source_and_know_the_units() {
    let overrides = [
        "liquid=[]",
        "sources.0=(name: \"tap\", shape: Circle(center: (1, 0.5), radius: 0.1), discharge: 1)",
        "sources.tap.discharge=\"2*t\"",
        "sources.tap.velocity.y=-3",
        "boundaries=(left: Waves(height: 0.1, period: 2), right: Reservoir(0.5))",
    ];
    let case = parse(MINIMAL, &overrides).unwrap();
    let source = case.setup().unwrap().sources.remove(0);
    assert_eq!((source.discharge.at_time(2.0), source.velocity[1].as_constant()), (4.0, Some(-3.0)));
    let paths =
        ["sources.tap.discharge", "sources.tap.velocity.y", "boundaries.left.period", "boundaries.right.0"];
    assert_eq!(paths.map(|path| case.unit_of(path).unwrap()), ["m²/s", "m/s", "s", "m"]);
}

#[test]
fn what_cannot_work_is_refused() {
    for (change, expected) in [
        ("boundaries.top=Reservoir(1)", "left or the right"),
        ("boundaries.bottom=Velocity(v: 1, level: 1)", "with a `level`"),
        ("boundaries.right=Rating(\"x\")", "only `q` or `t`"),
        ("boundaries.right=Rating(\"ln(q)\")", "at q = 0"),
        ("boundaries.right=Level(\"q\")", "unknown name `q`"),
        ("boundaries.left=Waves(height: 0.1, period: 0)", "period: must be positive"),
        ("boundaries.left=IrregularWaves(height: 0.1, period: 1, seed: -1)", "whole number"),
        ("boundaries.right=Absorbing(length: 2)", "less than the length"),
        ("sources.0=(shape: Box(x: (3, 4), y: (0, 1)), discharge: 1)", "`source_0` is outside"),
        ("probes.0=Flow(name: \"q\", from: (1, 0), to: (1, 0))", "no length"),
        ("probes.0=Flow(name: \"q\", from: (1, 0), to: (1, 2))", "outside the domain"),
        ("probes.0=Force(name: \"f\", solid: \"boundaries.top\")", "not a wall"),
        ("probes.0=Runup(name: \"r\", solid: \"bottom\")", "did you mean `boundaries.bottom`"),
    ] {
        let error = parse(MINIMAL, &[change]).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
    }
}

#[test]
fn likely_slips_are_warned_of() {
    let warnings = |side: &str| parse(MINIMAL, &[&format!("boundaries.right={side}")]).unwrap().warnings();
    for (side, expected) in [
        ("Reservoir(\"0.5 + t\")", "the Reservoir on the right reaches y = 1.5 m"),
        ("Reservoir(-1)", "not a depth"),
        ("Rating(\"0.5 - q\")", "falls as the discharge grows"),
    ] {
        assert!(warnings(side)[0].message.contains(expected), "{side}");
    }
    assert_eq!(warnings("Rating(\"0.8*q^0.6\")"), []);
}
