//! Short flows that between them take every part of the solver past the overflow checks, which the other tests'
//! build of it lacks.

use crate::{
    Advection, Body, Boundary, Formula, Grid, Liquid, Measure, Probe, Setup, Shape, Simulation, Solid,
    StepError, Stepping, Wall,
};

/// A column of water in a tank, on rows that do not end with a chunk.
fn column(cells: [usize; 2]) -> Setup {
    let mut setup = Setup::new(Grid::new([0.0, 1.0], [0.0, 0.6], cells).unwrap());
    setup.liquid.push(Liquid::new(Shape::Box { x: [0.0, 0.3], y: [0.0, 0.45] }));
    setup
}

/// Runs to `end` with every observer, and resumes on the way. Volume must be kept, and the resumed flow must agree.
fn run(mut setup: Setup, end: f64) -> Simulation {
    let measures = [
        Measure::Depth { x: 0.0 },
        Measure::Discharge { x: 1.0 },
        Measure::Front,
        Measure::Surface { x: 0.0 },
        Measure::Surface { x: 0.6 },
        Measure::Flow { from: [0.0, 0.0], to: [1.0, 0.6] },
        Measure::Point { at: [1.0, 0.0] },
        Measure::Volume(Shape::Below(0.2.into())),
    ];
    let forces = setup.solids.iter().flat_map(|solid| {
        [Measure::Force { solid: solid.name.clone() }, Measure::Runup { solid: solid.name.clone() }]
    });
    setup.probes = forces.chain(measures).map(|measure| Probe { name: "probe".into(), measure }).collect();
    let (mut flow, mut readings) = (Simulation::new(setup.clone()).unwrap(), Vec::new());
    for until in [0.25, 0.5, 0.75, 1.0].map(|share| share * end) {
        let mut resumed = Simulation::resume(setup.clone(), flow.snapshot()).unwrap();
        if until == end {
            flow.release_workspace();
        }
        assert_eq!(resumed.step(until), flow.step(until));
        while flow.time() < until {
            flow.step(until).unwrap();
            flow.read_probes(&mut readings);
            assert!(readings.iter().all(|reading| reading.is_finite()));
        }
        flow.visit_walls(|load| assert!(load.pressure.is_finite()));
        assert!(flow.frame().fraction.iter().all(|fraction| (0.0..=1.0).contains(fraction)));
    }
    assert!(flow.totals().volume_error() < 1e-12, "{:?}", flow.totals());
    flow
}

#[test]
fn a_dam_break_splashes_over_a_rough_boulder_and_out_of_the_top() {
    let mut setup = column([45, 27]);
    let mut boulder =
        Solid::new("boulder", Body::Region(Shape::Circle { center: [0.6, 0.02], radius: 0.09 }));
    boulder.wall = Wall::NoSlip;
    setup.solids.push(boulder);
    assert!(run(setup, 1.2).totals().volume_out > 0.0);
}

#[test]
fn a_channel_runs_under_a_tilted_gate_that_lifts() {
    let inflow = Boundary::Inflow { discharge: 0.1.into(), depth: None };
    for (left, right) in
        [(inflow, Boundary::Level(0.1.into())), (Boundary::Level(0.45.into()), Boundary::Outflow)]
    {
        let mut setup = column([37, 22]);
        let gate = Body::Plate { from: [0.35, 0.0], to: [0.3, 0.6], lift: Formula::new(|_, _, t| 0.2 * t) };
        setup.solids.push(Solid::new("gate", gate));
        (setup.boundaries.left, setup.boundaries.right, setup.advection) = (left, right, Advection::Limited);
        assert!(run(setup, 0.8).totals().volume_in > 0.0);
    }
}

#[test]
fn a_viscous_drop_wets_a_post_and_crosses_the_periodic_sides() {
    let mut setup = column([32, 19]);
    let sides = &mut setup.boundaries;
    [&mut sides.left, &mut sides.right, &mut sides.bottom, &mut sides.top]
        .into_iter()
        .for_each(|side| *side = Boundary::Periodic);
    setup.solids.push(Solid::new("post", Body::Region(Shape::Circle { center: [0.36, 0.3], radius: 0.1 })));
    (setup.fluid.surface_tension, setup.fluid.contact_angle, setup.fluid.kinematic_viscosity) =
        (5.0, 50.0, 0.003);
    setup.gravity = [(-2.0).into(), (-2.0).into()];
    assert!(run(setup, 0.6).frame().fraction.column(31).sum() > 1.0);
}

#[test]
fn a_full_cavity_is_large_enough_for_the_loops_to_split() {
    let mut setup = column([150, 90]);
    (setup.liquid[0].shape, setup.boundaries.top) = (Shape::Below(1.0.into()), Boundary::MovingWall(1.0));
    setup.fluid.kinematic_viscosity = 0.001;
    assert!(run(setup, 0.05).frame().velocity[0][[89, 75]] > 0.5);
}

#[test]
fn a_step_that_is_too_large_is_diagnosed() {
    let mut setup = column([45, 27]);
    (setup.advection, setup.stepping) = (Advection::Blend(0.05), Stepping::Fixed(0.02));
    let mut flow = Simulation::new(setup).unwrap();
    assert!(matches!((0..200).find_map(|_| flow.step(4.0).err()), Some(StepError::Unstable(_))));
}
