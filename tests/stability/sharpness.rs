//! The automatic step is stable and 2.2 times it is not, wherever the surface lies in its cell.

use tailwater::{DiagnosisKind, Limit};

use crate::{advance, case, kinds, remedies, start};

const STEPS: usize = 400;

/// Checks a pool of 16 × 12 cells of size `cell`, with a faint ripple of several lengths on its surface.
fn check(limit: Limit, cell: f64, physics: &str) {
    for share in [0.0, 0.1, 0.25, 0.4, 0.49, 0.51, 0.55, 0.7, 0.85, 0.97] {
        let (width, height, level) = (16.0 * cell, 12.0 * cell, (7.0 + share) * cell);
        let ripple = format!("cos(pi*x/{width}) + cos(9*pi*x/{width}) + cos(15*pi*x/{width})");
        let text = format!(
            r#"(domain: (x: (0, {width}), y: (0, {height}), cells: (16, 12)), {physics},
                liquid: [(shape: Below("{level} + {cell}*0.002*({ripple})"))], time: (end: 1))"#
        );
        // The largest speed in each half of a run, which must end with no diagnosis.
        let stable_run = |overrides: &[&str]| {
            let mut flow = start(&case(&text, overrides));
            let reports: Vec<_> = (0..STEPS).map(|_| flow.step(1e6).unwrap()).collect();
            let fastest = |half: usize| {
                reports[half * STEPS / 2..][..STEPS / 2]
                    .iter()
                    .map(|report| report.max_speed)
                    .fold(0.0, f64::max)
            };
            assert!(fastest(1) < 1.2 * fastest(0), "{limit:?} at {share}: {} to {}", fastest(0), fastest(1));
            assert!(kinds(&flow).is_empty(), "{limit:?} at {share}: {:?}", flow.diagnoses());
            assert_eq!(flow.limits().limit, Some(limit));
            flow.time() / STEPS as f64
        };
        let too_large = 2.2 * stable_run(&[]);

        let mut flow = start(&case(&text, &[&format!("time.step=Fixed({too_large})")]));
        let _blow_up = advance(&mut flow, STEPS as f64 * too_large);
        assert_eq!(kinds(&flow), [DiagnosisKind::StepTooLarge], "{limit:?} at {share}");
        let diagnosis = &flow.diagnoses()[0];
        assert!(diagnosis.message.contains(&limit.name().replace('_', " ")), "{}", diagnosis.message);
        stable_run(&remedies(&diagnosis.message)[1]);
    }
}

#[test]
fn where_viscosity_limits_it() {
    check(Limit::Viscosity, 0.01, "fluid: (kinematic_viscosity: 0.05)");
}

#[test]
fn where_gravity_limits_it() {
    check(Limit::Gravity, 0.01, "fluid: (kinematic_viscosity: 0)");
}

#[test]
fn where_surface_tension_limits_it() {
    check(
        Limit::SurfaceTension,
        0.001,
        "gravity: (0, 0), fluid: (kinematic_viscosity: 0, surface_tension: 0.072)",
    );
}

#[test]
fn a_disturbance_that_saturates_is_diagnosed_without_a_blow_up() {
    // The ripple grows until the surface has moved away from the cell centres, where it is stiffest.
    let text = r#"(domain: (x: (0, 0.16), y: (0, 0.12), cells: (16, 12)), fluid: (kinematic_viscosity: 0.05),
        liquid: [(shape: Below("0.0755 + 0.00002*cos(15*pi*x/0.16)"))], time: (end: 1))"#;
    let step = 1.2 * start(&case(text, &[])).limits().step();
    let mut flow = start(&case(text, &[&format!("time.step=Fixed({step})")]));
    advance(&mut flow, STEPS as f64 * step).unwrap();
    assert_eq!(kinds(&flow), [DiagnosisKind::StepTooLarge]);
    assert!(flow.diagnoses()[0].message.contains("reverses its change on every step"));
}
