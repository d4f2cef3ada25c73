//! What a good case means.

use tailwater_case::{Case, Domain, Liquid, Shape, Units};
use tailwater_solver::{self as solver, Advection, Body, Boundary, Stepping, Wall};

use crate::{EVERY_FORM, MINIMAL, parse};

#[test]
fn every_form_reaches_the_solver() {
    let setup = parse(EVERY_FORM, &[]).unwrap().setup().unwrap();
    assert_eq!((setup.grid.cells(), setup.grid.bounds(0)), ([30, 10], [0.0, 3.0]));
    assert_eq!(setup.gravity.map(|g| g.at_time(0.25)), [0.1, -9.81]);
    let fluid = setup.fluid;
    assert_eq!((fluid.density, fluid.surface_tension, fluid.contact_angle), (998.0, 0.072, 60.0));

    let sides = &setup.boundaries;
    assert!(matches!(&sides.left, Boundary::Inflow { discharge, depth: Some(depth) }
        if discharge.at_time(0.5) == 0.05 && depth.as_constant() == Some(0.05)));
    assert!(matches!(&sides.right, Boundary::Level(level) if level.at_time(0.0) == 0.3));
    assert!(matches!((&sides.bottom, &sides.top), (Boundary::MovingWall(-0.5), Boundary::Open)));

    let [gate, flap, pier, unnamed, bed] = &setup.solids[..] else { panic!("five solids") };
    assert!(matches!(&gate.body, Body::Plate { lift, to: [1.0, 1.0], .. } if lift.at_time(1.0) == 0.125));
    assert!(matches!(&flap.body, Body::Plate { lift, .. } if lift.at_time(1.0) == 0.1));
    assert_eq!((gate.wall, pier.wall, unnamed.name.as_str()), (Wall::FreeSlip, Wall::NoSlip, "solid_3"));
    assert!(matches!(&bed.body, Body::Region(solver::Shape::Profile(line))
        if line == &[[0.0, 0.06], [1.0, 0.05], [1.0, 0.02], [3.0, 0.02]]));

    assert_eq!(setup.liquid[0].velocity[0].at(1.0, 0.25, 0.0), 0.25);
    assert_eq!((setup.advection, setup.stepping), (Advection::Blend(0.05), Stepping::Fixed(0.001)));
    assert_eq!(setup.stream_function.unwrap().at(2.0, 3.0, 4.0), 30.0);
    assert_eq!(setup.pressure_tolerance, 1e-8);
    let columns: Vec<_> = setup.probes.iter().flat_map(|probe| probe.columns()).collect();
    assert_eq!(columns, ["h", "q", "pool", "front", "tap_u", "tap_v", "tap_p", "load_x", "load_y"]);
}

#[test]
fn defaults_follow_the_units_even_in_a_partly_given_group() {
    let properties = |overrides: &[&str]| {
        let setup = parse(MINIMAL, overrides).unwrap().setup().unwrap();
        assert!(matches!(setup.boundaries.top, Boundary::Open));
        (setup.gravity[1].at_time(0.0), setup.fluid.density, setup.fluid.kinematic_viscosity)
    };
    assert_eq!(properties(&[]), (-9.81, 1000.0, 1e-6));
    assert_eq!(
        properties(&["units=Feet", "fluid.density=2", "boundaries.left=NoSlip"]),
        (-32.2, 2.0, 1.08e-5)
    );
    assert_eq!(properties(&["gravity.0=1", "units=Feet"]), (-32.2, 1.94, 1.08e-5));
}

#[test]
fn a_case_built_in_code_is_completed_and_checked() {
    let mut case = Case::new(Domain::new([0.0, 2.0], [0.0, 1.0], [20, 10]), 1.0);
    assert_eq!(case.setup().unwrap_err().field(), Some("liquid"));
    case.liquid.push(Liquid::new(Shape::Below(0.5.into())));
    case.units = Units::Feet;
    assert_eq!(case.setup().unwrap().fluid.density, 1.94);
    assert_eq!(parse(&case.to_ron(), &[]).unwrap(), parse(MINIMAL, &["units=Feet"]).unwrap());
    case.fluid.density = Some(-1.0);
    assert_eq!(case.setup().unwrap_err().to_string(), "fluid.density: must be positive, not -1.0");
}

#[test]
fn the_written_case_reads_back_equal() {
    for text in [MINIMAL, EVERY_FORM] {
        let case = parse(text, &[]).unwrap();
        assert!(case.to_ron().starts_with("(\n    version: 1,"));
        assert_eq!(parse(&case.to_ron(), &[]).unwrap(), case);
    }
}

#[test]
fn frames_fall_on_decimal_times_and_leave_no_sliver() {
    let times = |overrides: &[&str]| parse(MINIMAL, overrides).unwrap().frame_times();
    let multiples =
        |count: u32, divisor: f64| (0..=count).map(|k| f64::from(k) / divisor).collect::<Vec<_>>();
    assert_eq!(times(&["time.end=3", "output.every=0.1"]), multiples(30, 10.0));
    assert_eq!(times(&[]), multiples(50, 50.0));
    assert_eq!(times(&["time.end=100", "output.every=0.001"]), multiples(100_000, 1000.0));
    assert_eq!(times(&["time.end=3.141592653589793"]).len(), 51);
    assert_eq!(times(&["output.every=0.3333"]), [0.0, 0.3333, 0.6666, 1.0]);
    assert_eq!(times(&["output.every=0.3"]), [0.0, 0.3, 0.6, 0.9, 1.0]);
    assert_eq!(times(&["output.every=500"]), [0.0, 1.0]);
}

#[test]
fn a_shortened_run_keeps_what_it_can_of_its_averaging_window() {
    assert_eq!(parse(EVERY_FORM, &[]).unwrap().average_window(), Some([1.0, 3.0]));
    assert_eq!(parse(EVERY_FORM, &["time.end=0.1"]).unwrap().average_window(), None);
}

#[test]
fn unusual_but_sound_cases_are_accepted() {
    for overrides in [
        &["liquid=[]", "boundaries.left=Inflow(discharge: 0.1)"][..],
        &["advection=Blend(0)", "fluid.kinematic_viscosity=0", "time.step=Fixed(0.001)"],
        &["advection=Blend(0)"],
        &["boundaries=(left: Periodic, right: Periodic)"],
        &["liquid.0.velocity.x=\"sqrt(0.5 - y)\""],
        &["liquid.0.shape=Below(\"sin(x - 1)/(x - 1)\")"],
        &["units=Meters", "domain.cells=(1e2, 10.0)", "output.every=Some(1)"],
    ] {
        parse(MINIMAL, overrides).unwrap();
    }
    parse(&format!("#![enable(implicit_some)]\nCase{MINIMAL}"), &[]).unwrap();
}
