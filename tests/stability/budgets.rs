//! The budgets of momentum and energy, against flows whose sources are known.

use tailwater::{Budgets, DiagnosisKind, Simulation};

use crate::{advance, case, start};

const SOLITARY_WAVE: &str = include_str!("../../cases/validation/solitary_wave.ron");

fn run(text: &str, overrides: &[&str]) -> (Simulation, Budgets) {
    let case = case(text, overrides);
    let mut flow = start(&case);
    advance(&mut flow, case.time.end).unwrap();
    let budgets = flow.budgets().unwrap();
    (flow, budgets)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() < share, "{found} against {expected}");
}

#[test]
fn gravity_alone_acts_on_a_falling_block() {
    let text = "(domain: (x: (0, 1), y: (0, 1), cells: (40, 40)), time: (end: 0.3),
                 liquid: [(shape: Box(x: (0.2, 0.4), y: (0.7, 0.9)), velocity: (1, 0))])";
    let (Budgets { momentum: [x, y], energy, .. }, mass) = (run(text, &[]).1, 40.0);
    assert_near(x.present, mass, 1e-9);
    assert_near(y.gravity, -mass * 9.81 * 0.3, 1e-9);
    assert_near(energy.gravity, 0.5 * mass * (9.81_f64 * 0.3).powi(2), 0.005);
    assert!(x.error().max(y.error()) < 1e-6 && energy.error() < 0.005, "{x:?} {y:?} {energy:?}");
}

#[test]
fn viscosity_takes_the_energy_of_a_vortex() {
    let budgets = run(include_str!("../../cases/validation/taylor_green.ron"), &[]).1;
    assert_near(
        budgets.energy.viscosity,
        budgets.energy.initial * ((-4.0 * 0.01 * 2.0_f64).exp() - 1.0),
        0.002,
    );
    assert!(budgets.numerical_viscosity.abs() < 1e-7, "{budgets:?}");
}

#[test]
fn the_work_of_a_moving_lid_goes_into_viscosity() {
    let text = "(domain: (x: (0, 1), y: (0, 1), cells: (8, 16)), gravity: (0, 0), fluid: (density: 1, kinematic_viscosity: 0.1),
                 boundaries: (left: Periodic, right: Periodic, bottom: NoSlip, top: MovingWall(1)), time: (end: 10),
                 liquid: [(shape: Below(2), velocity: (\"y\", 0))])";
    // Couette flow has the stress μU/h, and the lid works against it for the whole time.
    let energy = run(text, &[]).1.energy;
    assert_near(energy.walls, 1.0, 1e-6);
    assert_near(energy.viscosity, -1.0, 1e-6);
}

#[test]
fn the_sides_supply_what_a_gate_bears() {
    let (flow, budgets) = run(
        include_str!("../../cases/steady_gate.ron"),
        &["domain.cells=(75,30)", "time.end=6", "output.average=(3,6)", "liquid.0.velocity.0=0.5"],
    );
    // The momentum balance of this gate gives a load of 2985 N/m.
    assert_near(budgets.momentum[0].walls, -2985.0 * flow.time(), 0.03);
    assert!(budgets.momentum_error() < 0.01 && budgets.energy.error() < 0.06, "{budgets:?}");
}

#[test]
fn surface_tension_drives_a_drop() {
    let budgets = run(include_str!("../../cases/validation/oscillating_drop.ron"), &["time.end=0.0203"]).1;
    // In a quarter of a period the perimeter of r = R (1 + ε cos 2θ) shrinks by 3πRε²/2.
    assert_near(budgets.energy.surface_tension, 1.5 * std::f64::consts::PI * 0.1 * 0.05 * 0.05, 0.03);
    assert!(budgets.energy.error() < 0.03, "{budgets:?}");
}

#[test]
fn the_numerical_viscosity_of_donor_cell_is_that_of_its_modified_equation() {
    let text = "(domain: (x: (0, 1), y: (0, 0.25), cells: (64, 16)), gravity: (0, 0), fluid: (kinematic_viscosity: 0),
                 boundaries: (left: Periodic, right: Periodic, bottom: Periodic, top: Periodic), advection: Blend(1),
                 liquid: [(shape: Below(1), velocity: (1, \"sin(2*pi*x)\"))], time: (end: 1, step: Fixed(0.004)))";
    assert_near(run(text, &[]).1.numerical_viscosity, 0.5 / 64.0 - 0.5 * 0.004, 0.02);
}

/// The wave travels at c, and its liquid at u ≪ c. So −ucδt/2 is far larger than the −u²δt/2 of the coefficients.
#[test]
fn a_forward_step_feeds_a_travelling_wave_as_the_field_of_dissipation_says() {
    let overrides = [
        "advection=Blend(0)",
        "time.step=Fixed(0.005)",
        "time.end=2",
        "domain=(x:(-3,8),y:(0,0.3),cells:(550,30))",
        "probes=[]",
    ];
    let (mut flow, before) = run(SOLITARY_WAVE, &overrides);
    let (frame, span) = (flow.frame(), 1.0);
    advance(&mut flow, 2.0 + span).unwrap();
    let made = (flow.budgets().unwrap().energy.remainder - before.energy.remainder) / span;
    let predicted = -f64::from(frame.dissipation.sum()) * frame.grid.cell_area();
    println!("the wave gains {made} W/m, and the field gives {predicted}");
    assert!(made > 0.0);
    assert_near(predicted, made, 0.15);
}

#[test]
fn a_wave_that_gains_energy_is_diagnosed_and_the_remedy_cures_it() {
    let (flow, budgets) = run(SOLITARY_WAVE, &["advection=Blend(0)", "time.step=Fixed(0.02)"]);
    let [diagnosis] = flow.diagnoses() else { panic!("{:?} {budgets:?}", flow.diagnoses()) };
    println!("{}", diagnosis.message);
    assert_eq!(diagnosis.kind, DiagnosisKind::EnergyGain);
    assert!(diagnosis.message.contains("forward step") && diagnosis.message.contains("advection=Auto"));
    // The crest travels at √(g (h + a)).
    assert!((diagnosis.x - 1.534 * diagnosis.time).abs() < 1.0, "{diagnosis:?}");
    assert!(budgets.numerical_viscosity < 0.0);
    assert_eq!(run(SOLITARY_WAVE, &["time.step=Fixed(0.02)"]).0.diagnoses(), []);
}

#[test]
fn budgets_go_on_unchanged_after_a_resume() {
    let (mut flow, _) =
        run(include_str!("../../cases/dam_break.ron"), &["domain.cells=(48,24)", "time.end=0.3"]);
    let mut resumed = Simulation::resume(flow.setup().clone(), flow.snapshot()).unwrap();
    for flow in [&mut flow, &mut resumed] {
        advance(flow, 0.6).unwrap();
    }
    assert!(flow.budgets().unwrap().energy.sides < 0.0);
    assert_eq!(flow.budgets(), resumed.budgets());
}

#[test]
fn a_stream_thinner_than_a_cell_is_pushed_in_by_its_own_pressure() {
    let text = "(domain: (x: (0, 1), y: (0, 0.25), cells: (16, 4)), boundaries: (left: Inflow(discharge: 0.02, depth: 0.02)),
                 liquid: [(shape: Box(x: (0, 0.5), y: (0, 0.02)), velocity: (1, 0))], time: (end: 0.2))";
    let Budgets { momentum: [x, _], energy, .. } = run(text, &[]).1;
    let thrust = 0.5 * 9810.0 * 0.02 * 0.02;
    assert_near(x.sides, 0.2 * (20.0 + thrust), 0.002);
    assert_near(energy.sides, 0.2 * (10.0 + thrust), 0.002);
}

#[test]
fn a_floor_that_fills_a_tank_bears_and_lifts_all_of_it() {
    let text =
        "(domain: (x: (0, 1), y: (0, 0.8), cells: (8, 16)), boundaries: (bottom: Inflow(discharge: 0.01)),
                 liquid: [(shape: Below(0.2))], time: (end: 5))";
    let Budgets { momentum: [_, y], energy, .. } = run(text, &[]).1;
    assert_near(y.sides, -y.gravity, 0.001);
    assert_near(energy.sides, 0.5 * 9810.0 * (0.25 * 0.25 - 0.2 * 0.2), 0.001);
}

#[test]
fn sources_that_vary_skim_or_squeeze_air_make_no_energy() {
    let tank =
        "(domain: (x: (0, 1), y: (0, 1), cells: (10, 20)), liquid: [(shape: Below(0.513))], time: (end: 6))";
    let source = |y: &str, discharge: &str| {
        format!("sources=[(shape: Box(x: (0, 1), y: {y}), discharge: {discharge})]")
    };
    let (flow, budgets) = run(tank, &[&source("(0.1, 0.2)", "\"0.01*min(t/2, 1)*clamp(8 - 2*t, 0, 1)\"")]);
    assert_near(budgets.energy.sides, -budgets.energy.gravity, 5e-4);
    assert_eq!(flow.diagnoses(), []);

    let energy = run(tank, &[&source("(0.5, 0.55)", "-0.001")]).1.energy;
    assert!(energy.gravity.abs() < 1e-6, "{energy:?}");

    let (flow, budgets) = run(
        tank,
        &[
            &source("(0.5, 0.55)", "0.02"),
            "air=()",
            "boundaries.top=FreeSlip",
            "time=(end: 1, step: Fixed(0.005))",
        ],
    );
    // The work of squeezing it adiabatically, less that of the atmosphere.
    let work = 101_325.0 * (0.487 * ((0.487_f64 / 0.467).powf(0.4) - 1.0) / 0.4 - 0.02);
    assert_near(budgets.energy.air, -work, 0.005);
    assert_near(budgets.energy.sides + budgets.energy.gravity, work, 0.005);
    assert_eq!(flow.diagnoses(), []);
}
