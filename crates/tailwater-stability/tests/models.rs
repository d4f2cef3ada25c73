//! The closed forms against von Neumann's scan, and each model's prediction against its march.

use proptest::{prelude::*, test_runner::RngSeed};
use tailwater_stability::{
    Advection, CellFlow, DiagnosisKind, Limit, Physics,
    model::{AdvectionDiffusion, RateEquation, Regime, Springs, Stiffness},
};

fn decades(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low..high).prop_map(|exponent| 10_f64.powf(exponent))
}

prop_compose! {
    /// A uniform flow, and the monitor's view of it.
    fn flows()(
        speed in [decades(-1.0, 1.0), decades(-1.0, 1.0)],
        signs in any::<[bool; 2]>(),
        spacing in [decades(-2.0, -1.0), decades(-2.0, -1.0)],
        viscosity in prop_oneof![Just(0.0), decades(-4.0, 0.0)],
        alpha in prop_oneof![Just(1.0), Just(0.0), 0.02..1.0],
    ) -> ([f64; 2], Physics) {
        let mut physics = Physics::new(spacing);
        physics.advection = Advection::Blend(alpha);
        physics.viscosity = if alpha == 0.0 { f64::max(viscosity, 1e-4) } else { viscosity };
        ([0, 1].map(|axis| if signs[axis] { speed[axis] } else { -speed[axis] }), physics)
    }
}

fn problem(velocity: &[f64], physics: &Physics, dt: f64) -> AdvectionDiffusion {
    let (spacing, alpha) = (&physics.spacing[..velocity.len()], physics.advection.limiting_alpha());
    AdvectionDiffusion::new(velocity, spacing, physics.viscosity, alpha, dt).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_limits_in_force_are_within_a_thousandth_of_the_scan((velocity, physics) in flows()) {
        let rates = physics.rates(&CellFlow { speed: velocity.map(f64::abs), surface: None });
        let joint = rates.rate(Limit::Advection) + rates.rate(Limit::Viscosity);
        let limit = 1.0 / joint.max(rates.rate(Limit::NegativeDiffusion));
        for (share, stable) in [(0.999, true), (1.001, false)] {
            let problem = problem(&velocity, &physics, share * limit);
            prop_assert_eq!(problem.worst_wave().phase == [0.0; 2], stable);
            prop_assert_eq!(problem.failure().is_none(), stable);
        }
    }

    #[test]
    fn a_marched_wave_grows_as_predicted((velocity, physics) in flows(), axes in 1..=2_usize, share in 0.3..3.0) {
        let conditions = problem(&velocity[..axes], &physics, 1.0).conditions();
        let limit = conditions.iter().map(|condition| condition.largest_step).fold(f64::INFINITY, f64::min);
        let march = problem(&velocity[..axes], &physics, share * limit).march(6);
        prop_assert!((march.observed / march.predicted - 1.0).abs() < 1e-9, "{march:?}");
        prop_assert!(share > 1.0 || march.observed <= 1.0);
    }

    #[test]
    fn a_row_of_masses_fails_at_its_limit(
        viscosity in prop_oneof![Just(0.0), decades(-5.0, -2.0)],
        gravity in prop_oneof![Just(0.0), decades(0.0, 2.0)],
        capillarity in decades(-6.0, -3.0),
    ) {
        let forces = [Stiffness::Viscous(viscosity), Stiffness::Gravity(gravity), Stiffness::Capillary(capillarity)];
        let model = |dt| Springs::new(&[0.002, 0.003], &forces, dt).unwrap();
        let limit = model(1.0).row_condition().largest_step;
        for (share, stable) in [(0.5, true), (0.98, true), (1.02, false), (3.0, false)] {
            let march = model(share * limit).march_row(2000);
            prop_assert!((march.observed / march.predicted - 1.0).abs() < 1e-3, "{share}: {}", march.observed);
            prop_assert_eq!(march.predicted <= 1.0, stable);
        }
    }
}

#[test]
fn only_too_large_a_step_changes_sign() {
    let centred = |viscosity| AdvectionDiffusion::new(&[1.0], &[0.1], viscosity, 0.0, 0.05).unwrap();
    let outcome = |viscosity| (centred(viscosity).failure(), centred(viscosity).march(20).reversals);
    assert_eq!(outcome(0.02), (Some(DiagnosisKind::NegativeDiffusion), 0));
    assert_eq!(outcome(0.05), (None, 0));
    assert_eq!(outcome(0.11), (Some(DiagnosisKind::StepTooLarge), 20));
    assert!((centred(0.02).terms()[0].total() + 0.005).abs() < 1e-15);
}

#[test]
fn the_rate_equation_has_three_regimes() {
    for (dt, regime, third, reversals) in [
        (0.25, Regime::Monotone, 0.125, 0),
        (0.75, Regime::Oscillating, -0.125, 3),
        (1.25, Regime::Unstable, -3.375, 3),
    ] {
        let model = RateEquation::new(2.0, dt).unwrap();
        let march = model.march(3);
        assert_eq!((model.regime(), march.reversals), (regime, reversals));
        assert!((march.values[3] - third).abs() < 1e-12 && (march.observed - march.predicted).abs() < 1e-12);
    }
    assert_eq!(RateEquation::new(2.0, 0.5).unwrap().march(5).observed, 0.0);
}

#[test]
fn each_stiffness_gives_its_textbook_step() {
    for (force, step) in [
        (Stiffness::Viscous(0.5), 0.016),
        (Stiffness::Capillary(0.2), 0.1),
        (Stiffness::Gravity(10.0), 0.1),
        (Stiffness::Acoustic(1000.0), 1e-4),
        (Stiffness::BulkElastic(4e6), 5e-5),
    ] {
        let model = |dt| Springs::new(&[0.2, 0.1], &[force], dt).unwrap();
        assert!((model(1.0).forces()[0].largest_step / step - 1.0).abs() < 1e-12, "{force:?}");
        assert!(
            model(0.99 * step).march_lone(10).observed < 1.0
                && model(1.01 * step).march_lone(10).observed > 1.0
        );
        let share = if matches!(force, Stiffness::Viscous(_)) { 0.5 } else { 1.0 };
        assert!((model(1.0).row_condition().largest_step / step - share).abs() < 1e-12);
    }
}
