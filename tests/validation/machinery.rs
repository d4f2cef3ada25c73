//! Everyday machines in which a moving solid meets viscosity, compressed air, a wall or an open side.

use std::f64::consts::PI;

use crate::harness::{Run, largest, shipped, written};

fn run(fields: &str) -> Run {
    Run::new(&written(fields))
}

#[test]
fn a_shaft_in_a_full_casing_feels_the_torque_of_couette_flow() {
    let errors = [32, 96].map(|cells| {
        let run = run(&format!(
            r#"domain: (x: (-0.32, 0.32), y: (-0.32, 0.32), cells: ({cells}, {cells})), gravity: (0, 0),
               fluid: (kinematic_viscosity: 0.1), liquid: [(shape: Below(1))], time: (end: 1, viscosity: Implicit),
               solids: [(shape: Where("0.09 - x*x - y*y"), wall: NoSlip),
                   (name: "shaft", shape: Circle(center: (0, 0), radius: 0.1), wall: NoSlip, motion: Prescribed(angle: "t*180/pi"))],
               probes: [Moment(name: "torque", solid: "shaft", about: (0, 0))]"#
        ));
        // 4πμω a²b²/(b² − a²).
        (run.probe("torque").last() / (-4.0 * PI * 100.0 * 0.01 * 0.09 / 0.08) - 1.0).abs()
    });
    assert!(errors[1] < 0.03 && errors[1] < 0.5 * errors[0], "{errors:?}");
}

#[test]
fn a_free_cylinder_turns_steadily_at_half_the_rate_of_shear() {
    let run = run(r#"domain: (x: (-0.5, 0.5), y: (-0.4, 0.4), cells: (50, 40)), gravity: (0, 0),
        boundaries: (left: Periodic, right: Periodic, top: MovingWall(0.4), bottom: MovingWall(-0.4)),
        fluid: (kinematic_viscosity: 0.1), liquid: [(shape: Below(1), velocity: ("y", 0))], time: (end: 2, viscosity: Implicit),
        solids: [(name: "log", shape: Circle(center: (0, 0), radius: 0.1), wall: NoSlip, motion: Free(density: 1000))],
        probes: [Body(name: "log", solid: "log")]"#);
    let angle = run.probe("log_angle");
    let rates =
        (10..20).map(|n| 0.1 * f64::from(n)).map(|t| (angle.at(t + 0.1) - angle.at(t)).to_radians() / 0.1);
    let error = largest(rates.map(|rate| rate / -0.5 - 1.0));
    // The walls slow it by a few per cent.
    assert!(error < 0.07, "{error}");
}

#[test]
fn a_ball_floats_quietly_while_the_air_above_it_is_compressed() {
    let run = run(r#"domain: (x: (0, 0.4), y: (0, 1), cells: (20, 50), geometry: Axisymmetric), air: (),
        boundaries: (top: FreeSlip, bottom: Inflow(discharge: "0.016*pi*pi/2*sin(pi*min(t, 3)/3)")),
        solids: [(name: "ball", shape: Circle(center: (0, 0.3), radius: 0.1), motion: Free(density: 500))],
        liquid: [(shape: Below(0.3))], time: (end: 3.5), probes: [Body(name: "ball", solid: "ball")]"#);
    assert!(run.max_speed() < 0.8, "{}", run.max_speed());
    assert!((run.probe("ball_y").last() - 0.3).abs() < 0.002);
}

#[test]
fn a_piston_compresses_air_over_still_water_in_few_steps() {
    let run =
        run(r#"domain: (x: (0, 0.2), y: (0, 1), cells: (10, 50)), air: (), liquid: [(shape: Below(0.307))],
        solids: [(shape: Box(x: (0, 0.2), y: (0.807, 0.9)), motion: Prescribed(y: "-0.25*min(t, 1)"))],
        time: (end: 1.5), probes: [Point(name: "air", at: (0.1, 0.4))]"#);
    let adiabatic = 101_325.0 * (2.0_f64.powf(1.4) - 1.0);
    assert!((run.probe("air_p").last() / adiabatic - 1.0).abs() < 0.002 && run.steps.len() < 120);
}

#[test]
fn a_plate_that_pushes_a_bore_feels_a_steady_force_and_its_work_adds_up() {
    let run = run(
        r#"domain: (x: (0, 5), y: (0, 0.6), cells: (125, 24)), liquid: [(shape: Below(0.3))], time: (end: 1.5),
        solids: [(name: "plate", shape: Plate(from: (2, 0), to: (2, 0.6)), motion: Prescribed(x: "if(t - 0.4, 0.5*t - 0.1, 0.625*t*t)"))],
        probes: [Force(name: "force", solid: "plate")]"#,
    );
    let swing = largest(run.probe("force_x").between(1.0, 1.5).map(|force| force / -524.0 - 1.0));
    let energy = run.flow.budgets().unwrap().energy;
    assert!(swing < 0.02 && energy.remainder.abs() < 0.003 * energy.bodies, "{swing}, {energy:?}");
}

#[test]
fn a_pig_leaves_its_pipe_against_the_level_outside() {
    let run = run(
        r#"domain: (x: (0, 2), y: (0, 0.2), cells: (100, 10)), liquid: [(shape: Below(1))], time: (end: 3),
        boundaries: (top: FreeSlip, left: Inflow(discharge: "0.1*min(t, 1)"), right: Level(0.5)),
        solids: [(shape: Box(x: (1.2, 1.5), y: (0, 0.2)), motion: Free(density: 1000))],
        probes: [Point(name: "behind", at: (0.2, 0.1))]"#,
    );
    let covering = run.probe("behind_p").mean([1.6, 2.0]);
    assert!((covering / (9810.0 * 0.4) - 1.0).abs() < 0.02, "{covering}");
    assert!((run.flow.totals().volume / 0.4 - 1.0).abs() < 1e-4, "{}", run.flow.totals().volume);
}

#[test]
fn a_box_that_slides_on_a_wet_floor_only_slows() {
    let run = run(r#"domain: (x: (0, 1.5), y: (0, 0.4), cells: (60, 24)), boundaries: (bottom: NoSlip),
        fluid: (kinematic_viscosity: 1e-3), liquid: [(shape: Below(0.2))], time: (end: 1, viscosity: Implicit),
        solids: [(shape: Box(x: (0.2, 0.4), y: (0.005, 0.12)), wall: NoSlip, motion: Free(density: 2000, velocity: (1, 0)))]"#);
    assert!(
        run.max_speed() < 4.0 && run.flow.budgets().unwrap().energy.remainder < 0.0,
        "{}",
        run.max_speed()
    );
}

#[test]
fn a_roller_that_rests_in_a_corner_keeps_its_buoyancy() {
    let run = Run::new(&written(
        "domain: (x: (0, 1), y: (0, 0.8), cells: (45, 36)), gravity: (2, -9.81), time: (end: 1),
         solids: [(shape: Below(0.033)), (name: \"roller\", shape: Circle(center: (0.9, 0.133), radius: 0.1), motion: Free(density: 2500))],
         liquid: [(shape: Below(\"0.6 + 2/9.81*(x - 0.5)\"))], probes: [Force(name: \"load\", solid: \"roller\")]",
    ));
    let displaced = 10.0 * std::f64::consts::PI;
    for (column, gravity) in [("load_x", 2.0), ("load_y", -9.81)] {
        let share = run.probe(column).last() / (-gravity * displaced);
        assert!((share - 1.0).abs() < 0.06, "{column}: {share}");
    }
}

/// Ritter's tip runs at 2√(gh).
#[test]
fn a_gate_that_cracks_open_throws_nothing_much_faster_than_a_front() {
    let run =
        Run::new(&shipped("radial_gate", &["time.end=0.8", "output.every=0.16", "output.average=(0.7,0.8)"]));
    assert!(run.max_speed() < 1.4 * 2.0 * 9.81_f64.sqrt(), "{}", run.max_speed());
}
