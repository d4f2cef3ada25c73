//! Negative diffusion: from the δx² term at the sluice gate, and from the δt term in a uniform stream.

use ndarray::s;
use tailwater::{DiagnosisKind::*, Simulation};
use tailwater_stability::Coefficient;

use crate::{advance, case, kinds, remedies, run, start};

const UNSTABLE: &str = include_str!("../../cases/sluice_gate_unstable.ron");
const STABILIZED: &str = include_str!("../../cases/sluice_gate_stabilized.ron");

/// Over 0.6 < x < 1 and y < 0.3, the RMS of the smaller difference of v to a neighbour along x, where the
/// two differences have opposite signs.
fn sawtooth(flow: &Simulation) -> f64 {
    let frame = flow.frame();
    let tooth = |left: f64, right: f64| if left * right < 0.0 { left.abs().min(right.abs()) } else { 0.0 };
    let upstream = frame.velocity[1].slice(s![..12, 24..40]);
    let teeth =
        upstream.windows((1, 3)).into_iter().map(|v| tooth(v[[0, 1]] - v[[0, 0]], v[[0, 2]] - v[[0, 1]]));
    (teeth.map(|tooth| tooth * tooth).sum::<f64>() / (12.0 * 14.0)).sqrt()
}

/// The cells with x < 1 and y < 0.3 in which D_vx is negative.
fn negative_cells(flow: &Simulation) -> usize {
    flow.frame().diffusion[Coefficient::Vx as usize]
        .slice(s![..12, ..40])
        .iter()
        .filter(|&&d| d < 0.0)
        .count()
}

fn measured(name: &str, text: &str, overrides: &[&str]) -> Simulation {
    let flow = run(&case(text, overrides));
    let (size, cells, steps) = (sawtooth(&flow), negative_cells(&flow), flow.totals().steps);
    println!("{name} {overrides:?}: sawtooth {size:.3}, {cells} negative cells, {steps} steps");
    assert_eq!(flow.time(), 0.35);
    flow
}

#[test]
fn the_sawtooth_is_diagnosed_early_at_the_gate_and_every_remedy_works() {
    let unstable = measured("unstable", UNSTABLE, &[]);
    assert!(sawtooth(&unstable) > 0.5);
    assert_eq!(kinds(&unstable), [NegativeDiffusion]);
    let diagnosis = &unstable.diagnoses()[0];
    assert!((0.6..1.0).contains(&diagnosis.x) && diagnosis.y < 0.3, "{diagnosis:?}");
    for words in ["The cause is the δx² term", "D_vx = -", "A smaller step cannot cure it"] {
        assert!(diagnosis.message.contains(words), "{}", diagnosis.message);
    }

    assert!(unstable.warnings().iter().all(|warning| warning.message.contains("advection=Auto")));

    let mut early = start(&case(UNSTABLE, &[]));
    advance(&mut early, diagnosis.time).unwrap();
    println!("at a sawtooth of {:.3}: {}", sawtooth(&early), diagnosis.message);
    assert!(sawtooth(&early) < 0.2 * sawtooth(&unstable));

    let remedies = remedies(&diagnosis.message);
    let viscosity = remedies.iter().find_map(|remedy| remedy[0].strip_prefix("fluid.kinematic_viscosity="));
    assert!((0.5..2.0).contains(&(viscosity.unwrap().parse::<f64>().unwrap() / 0.0093)));
    assert_eq!(remedies.len(), 3);
    for remedy in remedies {
        let cured = measured("remedy", UNSTABLE, &remedy);
        assert!(kinds(&cured).is_empty() && sawtooth(&cured) < 0.2 * sawtooth(&unstable), "{remedy:?}");
    }
}

#[test]
fn viscosity_and_auto_cure_it_and_a_smaller_step_does_not() {
    let (unstable, stabilized) =
        (measured("unstable", UNSTABLE, &[]), measured("stabilized", STABILIZED, &[]));
    assert!(5.0 * sawtooth(&stabilized) <= sawtooth(&unstable));
    assert!(20 * negative_cells(&stabilized).max(1) <= negative_cells(&unstable));
    assert!(kinds(&stabilized).is_empty() && stabilized.warnings().is_empty());

    let auto = measured("automatic", UNSTABLE, &["advection=Auto", "time.step=Auto"]);
    assert!(sawtooth(&auto) < 0.05 && 5 * auto.totals().steps <= unstable.totals().steps);
    assert!(sawtooth(&measured("donor cell", UNSTABLE, &["advection=Blend(1)"])) < 0.05);

    let shorter = measured("shorter step", UNSTABLE, &["time.step=Auto"]);
    assert!(sawtooth(&shorter) > 0.5 && kinds(&shorter) == [NegativeDiffusion]);
}

#[test]
fn a_blow_up_is_blamed_on_what_went_wrong_first() {
    for (overrides, kind) in [
        (["advection=Blend(0.05)", "time.step=Fixed(0.002)"], NegativeDiffusion),
        (["advection=Blend(1)", "time.step=Fixed(0.01)"], StepTooLarge),
        (["advection=Auto", "time.step=Fixed(0.01)"], StepTooLarge),
    ] {
        let flow = run(&case(UNSTABLE, &overrides));
        assert!(flow.time() < 0.35, "{overrides:?} did not blow up");
        assert_eq!(kinds(&flow), [kind], "{:?}", flow.diagnoses());
        assert!(flow.warnings().iter().any(|warning| warning.subject == "time.step"));
    }
}

/// A periodic stream with faint cross-waves of several lengths.
const STREAM: &str = r#"(
    domain: (x: (0, 1), y: (0, 1), cells: (32, 32)),
    gravity: (0, 0),
    fluid: (kinematic_viscosity: 0),
    boundaries: (left: Periodic, right: Periodic, bottom: Periodic, top: Periodic),
    liquid: [(shape: Box(x: (0, 1), y: (0, 1)), velocity: (1, "0.001*(sin(6*pi*x) + sin(14*pi*x) + sin(22*pi*x))"))],
    advection: Blend(0.1),
    time: (end: 4, step: Fixed(0.0125)),
    output: (every: 1),
)"#;

#[test]
fn the_step_term_is_named_when_it_is_the_cause_and_a_shorter_step_cures_it() {
    // On the diagonal each Courant number is below α, so all four coefficients are positive.
    let wave = "0.001*(sin(2*pi*(x + y)) + sin(6*pi*(x + y)) + sin(10*pi*(x + y)))";
    let oblique = format!(r#"liquid.0.velocity=("1 + {wave}", "1 - {wave}")"#);
    for overrides in [vec![], vec![&oblique, "advection=Blend(0.45)"]] {
        let flow = run(&case(STREAM, &overrides));
        assert_eq!(kinds(&flow), [NegativeDiffusion], "{overrides:?}");
        let message = &flow.diagnoses()[0].message;
        println!("{message}");
        assert!(message.contains("The cause is the δt term") && message.contains("time.step=Fixed("));
        for remedy in remedies(message) {
            let cured = run(&case(STREAM, &[overrides.clone(), remedy.clone()].concat()));
            assert!(kinds(&cured).is_empty(), "{remedy:?}: {:?}", cured.diagnoses());
        }
    }
}

#[test]
fn a_run_resumed_while_the_evidence_builds_up_gives_the_same_diagnosis() {
    for overrides in [&[][..], &["advection=Blend(1)", "time.step=Fixed(0.005)"]] {
        let case = case(UNSTABLE, overrides);
        let (mut unbroken, mut resumed) = (start(&case), start(&case));
        while unbroken.diagnoses().is_empty() {
            for _ in 0..3 {
                assert_eq!(unbroken.step(0.35).is_ok(), resumed.step(0.35).is_ok());
            }
            assert!(unbroken.time() < 0.35 && unbroken.snapshot() == resumed.snapshot());
            resumed = Simulation::resume(case.setup().unwrap(), resumed.snapshot()).unwrap();
        }
    }
}

#[test]
fn cells_that_grow_along_the_flow_are_named_as_the_cause() {
    let text = "(domain: (x: (0, 4), y: (0, 0.2), cells: (20, 4), growth: 1.12, refine: [(x: (1, 1.1), size: 0.01)]),
        gravity: (0, 0), fluid: (kinematic_viscosity: 0), advection: Blend(0.01), time: (end: 0.8, step: Fixed(0.0002)),
        boundaries: (left: Periodic, right: Periodic, bottom: Periodic, top: Periodic),
        liquid: [(shape: Below(1), velocity: (1, \"0.3*exp(-((x - 1.02)/0.01)^2)\"))])";
    let flow = crate::run(&case(text, &[]));
    let [diagnosis] = flow.diagnoses() else { panic!("{:?}", flow.diagnoses()) };
    assert!(diagnosis.message.contains("The cause is the stretched grid"), "{}", diagnosis.message);
    assert!((1.1..3.05).contains(&diagnosis.x), "{}", diagnosis.message);
    assert_eq!(crate::run(&case(text, &["advection=Auto"])).diagnoses(), []);
}
