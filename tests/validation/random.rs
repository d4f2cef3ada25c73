//! Random polygons, plates and water, with automatic settings. None may panic, go unstable or lose volume.

use std::f64::consts::TAU;

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed, TestRunner},
};
use tailwater_solver::{Body, Boundary, Formula, Grid, Liquid, Setup, Shape, Simulation, Solid, Wall};

const END: f64 = 1.0;

fn point() -> impl Strategy<Value = [f64; 2]> {
    [0.0..1.0, 0.0..0.6]
}

/// A star-shaped polygon.
fn polygon(size: f64) -> impl Strategy<Value = Shape> {
    (point(), prop::collection::vec((0.0..1.0, 0.3 * size..size), 3..8)).prop_map(|([x, y], spokes)| {
        let corner = |(n, &(jitter, radius)): (usize, &(f64, f64))| {
            let angle = TAU * (n as f64 + 0.8 * jitter) / spokes.len() as f64;
            [x + radius * angle.cos(), y + radius * angle.sin()]
        };
        Shape::Polygon(spokes.iter().enumerate().map(corner).collect())
    })
}

fn solid() -> impl Strategy<Value = Solid> {
    let plate = (point(), point(), prop::option::weighted(0.3, -0.5..0.5)).prop_map(|(from, to, speed)| {
        Body::Plate {
            from,
            to,
            lift: speed.map_or(0.0.into(), |speed: f64| Formula::new(move |_, _, t| speed * t)),
        }
    });
    (prop_oneof![polygon(0.25).prop_map(Body::Region), plate], any::<bool>()).prop_map(|(body, sticks)| {
        let mut solid = Solid::new("solid", body);
        solid.wall = if sticks { Wall::NoSlip } else { Wall::FreeSlip };
        solid
    })
}

fn liquid() -> impl Strategy<Value = Liquid> {
    let pool = (0.02..0.4).prop_map(|level: f64| Shape::Below(level.into()));
    (prop_oneof![1 => pool, 3 => polygon(0.35)], [-1.0..1.0, -1.0..1.0]).prop_map(
        |(shape, velocity): (_, [f64; 2])| {
            let mut liquid = Liquid::new(shape);
            liquid.velocity = velocity.map(Formula::from);
            liquid
        },
    )
}

fn setup() -> impl Strategy<Value = Setup> {
    let bodies = (prop::collection::vec(solid(), 0..5), prop::collection::vec(liquid(), 1..4));
    let fluid = (
        prop::sample::select(&[0.0, 1e-6, 1e-3, 0.03][..]),
        prop::sample::select(&[0.0, 0.0, 0.072, 5.0][..]),
        30.0..150.0,
    );
    ([24..72_usize, 16..48_usize], bodies, fluid, 0..4).prop_map(|(cells, (solids, liquid), fluid, sides)| {
        let mut setup = Setup::new(Grid::new([0.0, 1.0], [0.0, 0.6], cells).unwrap());
        (setup.solids, setup.liquid) = (solids, liquid);
        (setup.fluid.kinematic_viscosity, setup.fluid.surface_tension, setup.fluid.contact_angle) = fluid;
        match sides {
            0 => setup.boundaries.top = Boundary::NoSlip,
            1 => (setup.boundaries.left, setup.boundaries.right) = (Boundary::Periodic, Boundary::Periodic),
            2 => setup.boundaries.right = Boundary::Open,
            _ => {}
        }
        setup
    })
}

/// ∫ F (|u|²/2 + gy) dA.
fn energy(flow: &Simulation) -> f64 {
    crate::harness::integral(&flow.frame(), |[_, y], [u, v]| 0.5 * (u * u + v * v) + 9.81 * y)
}

/// Runs `count` cases, and returns how many of them the solver accepted.
fn throw(count: u32) -> u32 {
    let config = Config {
        cases: count,
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let accepted = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(&setup(), |setup| {
        // Liquid that lies wholly in a solid, and a solid too thin to seal, are refused with a message.
        let mut flow = match Simulation::new(setup) {
            Err(error) if ["no liquid", "too thin"].iter().any(|cause| error.to_string().contains(cause)) => {
                return Ok(());
            }
            flow => flow?,
        };
        let (start, mut fast_steps) = (energy(&flow), 0);
        let mut twin = None;
        while flow.time() < END {
            let report = flow.step(END)?;
            // A resumed run must take the very same steps.
            if let Some(twin) = twin.as_mut().filter(|_| report.step < 60) {
                prop_assert_eq!(Simulation::step(twin, END)?, report);
            } else if report.step == 41 {
                twin = Some(Simulation::resume(flow.setup().clone(), flow.snapshot())?);
            }
            // No fall here gives 5 m/s. A collapsing cavity may throw out a jet for a moment, but no more.
            fast_steps += u32::from(report.max_speed > 30.0);
            prop_assert!(report.step < 5000 && fast_steps < 30, "{report:?}");
        }
        // Surface tension may release a little energy of its own, and a film may lie below its cell's centre.
        let allowance =
            flow.setup().fluid.surface_tension / 1000.0 * 4.0 + 0.4 * flow.totals().initial_volume;
        prop_assert!(energy(&flow) < start + allowance, "energy rose from {start} to {}", energy(&flow));
        prop_assert!(flow.totals().volume_error() < 1e-8, "{:?}", flow.totals());
        prop_assert!(flow.frame().fraction.iter().all(|fraction| (0.0..=1.0).contains(fraction)));
        prop_assert_eq!(flow.diagnoses(), []);
        accepted.set(accepted.get() + 1);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("after {} cases: {failure}", accepted.get()));
    accepted.get()
}

#[test]
fn random_cases_run() {
    assert!(throw(40) > 30);
}

mod full {
    #[test]
    #[ignore = "slow; part of the full validation suite"]
    fn a_thousand_random_cases_run() {
        let accepted = super::throw(1050);
        println!("\nrandom cases: {accepted} of 1050 were valid, and all of those ran");
        assert!(accepted >= 1000);
    }
}
