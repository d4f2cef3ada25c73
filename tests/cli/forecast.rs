//! The forecast of `check` against real runs. `--nocapture` prints the ratios, and this does so for every shipped case:
//!
//! ```text
//! cargo test --release --test cli -- --ignored --nocapture forecast::
//! ```

use std::path::Path;

use tailwater::{Case, Forecast, Simulation};

/// Runs `case`, and checks that its top speed and its steps were forecast within a factor of 2.
fn assert_foreseen(name: &str, case: &Case) {
    let (mut flow, mut top) = (Simulation::new(case.setup().unwrap()).unwrap(), 0.0_f64);
    let forecast = Forecast::of(case, &flow);
    for time in case.frame_times() {
        while flow.time() < time {
            top = top.max(flow.step(time).unwrap().max_speed);
        }
    }
    let ratios = [forecast.speed / top, forecast.steps as f64 / flow.totals().steps as f64];
    println!(
        "{name}: forecast over run, {:.2} for the top speed and {:.2} for the steps",
        ratios[0], ratios[1]
    );
    assert!(ratios.iter().all(|ratio| (0.5..2.0).contains(ratio)), "{name}: {ratios:?}");
}

fn shipped(name: &str, changes: &[&str]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("cases").join(name).with_extension("ron");
    let changes: Vec<_> = changes.iter().map(|change| change.to_string()).collect();
    assert_foreseen(name, &Case::load(path, &changes).unwrap());
}

/// A case in a domain 2 m by 1 m, with one frame at its end.
fn written(name: &str, end: f64, fields: &str) {
    let text = format!(
        "(domain: (x: (0, 2), y: (0, 1), cells: (48, 24)), time: (end: {end}), output: (every: {end}), {fields})"
    );
    assert_foreseen(name, &Case::parse(&text, &[]).unwrap());
}

#[test]
fn falls_and_splashes() {
    shipped("dam_break", &["domain.cells=(96,48)"]);
    shipped("validation/dry_bed_front", &["domain.cells=(400,24)"]);
    written(
        "short fall",
        0.15,
        "liquid: [(shape: Circle(center: (1, 0.8), radius: 0.15))], gravity: (0, -2)",
    );
    written("slosh that dies away", 60.0, "liquid: [(shape: Box(x: (0, 0.6), y: (0, 0.6)))]");
    let column = "liquid: [(shape: Box(x: (0, 0.5), y: (0, 0.5)))], boundaries: (bottom: NoSlip)";
    written("slump", 0.5, &format!("{column}, fluid: (kinematic_viscosity: 0.4)"));
}

#[test]
fn inflows() {
    let lid = "solids: [(shape: Box(x: (-1, 0.9), y: (0.9, 2))), (shape: Box(x: (1.1, 3), y: (0.9, 2)))]";
    written("slot in the lid", 2.0, &format!("{lid}, boundaries: (top: Inflow(discharge: 0.1)), liquid: []"));
    let channel = "boundaries: (left: Inflow(discharge: 0.1), right: Outflow)";
    written(
        "dry weir",
        10.0,
        &format!("{channel}, solids: [(shape: Box(x: (0.5, 0.8), y: (-1, 0.8)))], liquid: []"),
    );
    let gate = "solids: [(shape: Box(x: (0.5, 0.6), y: (0.125, 2)))], liquid: [(shape: Below(2))]";
    written(
        "orifice",
        3.0,
        &format!(
            "{gate}, boundaries: (left: Inflow(discharge: 0.2), right: Outflow, top: FreeSlip), gravity: (0, 0)"
        ),
    );
    written("river", 10.0, &format!("{channel}, liquid: [(shape: Below(0.5), velocity: (0.2, 0))]"));
    let slope = "solids: [(shape: Below(\"0.8 - 0.35*x\"), wall: NoSlip)], liquid: []";
    written("film on a slope", 8.0, &format!("{channel}, {slope}, fluid: (kinematic_viscosity: 0.02)"));
}

#[test]
fn waves() {
    shipped("validation/solitary_wave", &["time.end=3"]);
    shipped("sloshing_tank", &["domain.cells=(32,32)"]);
    shipped("sloshing_tank", &["domain.cells=(32,32)", "parameters.period=3"]);
    written("standing wave", 4.0, "liquid: [(shape: Below(\"0.6 + 0.02*cos(2*pi*x)\"))]");
    let tide = "boundaries: (left: Level(\"0.6 + 0.1*sin(t/5)\")), liquid: [(shape: Below(0.6))]";
    written("tide", 30.0, tide);
    shipped("beach", &["domain.cells=(40,6)", "domain.refine.0.size=0.04", "domain.refine.1.size=0.003"]);
    written("tide on a beach", 30.0, &format!("{tide}, solids: [(shape: Below(\"0.45*x\"))]"));
}

#[test]
fn surface_tension_walls_and_stream_functions() {
    shipped("validation/capillary_wave", &[]);
    shipped("validation/drop_on_slope", &["time.end=0.05"]);
    shipped("validation/reversed_vortex", &["domain.cells=(16,16)"]);
    let duct = "boundaries: (left: Periodic, right: Periodic, bottom: NoSlip, top: NoSlip), liquid: [(shape: Below(2))]";
    written("duct", 5.0, &format!("{duct}, gravity: (1, 0), fluid: (kinematic_viscosity: 0.1)"));
}

#[test]
fn moving_solids() {
    shipped("pontoon", &["domain.cells=(180,25)", "domain.refine.0.size=0.02", "time.end=8"]);
    shipped("radial_gate", &["domain.cells=(60,20)", "domain.refine=[]", "time.end=4"]);
    let pool = "liquid: [(shape: Below(0.5))]";
    let solid = |shape: &str, motion: &str| format!("{pool}, solids: [(shape: {shape}, motion: {motion})]");
    written("dropped box", 2.0, &solid("Box(x: (0.8, 1.2), y: (0.7, 0.9))", "Free(density: 600)"));
    written("sinking ball", 1.0, &solid("Circle(center: (1, 0.38), radius: 0.1)", "Free(density: 3000)"));
    let paddle = "Prescribed(angle: \"8*sin(5*t)\", about: (0.2, 0))";
    written("paddle", 4.0, &solid("Box(x: (-0.5, 0.25), y: (-0.2, 0.8))", paddle));
}

#[test]
fn trapped_air() {
    shipped("validation/rising_bubble", &["domain.cells=(32,64)"]);
    shipped("validation/diving_bell", &[]);
}

#[test]
fn stretched_grids() {
    let zone = |zone: &str| format!("domain.refine=[({zone})]");
    let gate = ["domain.cells=(60,24)", "time.end=3"];
    shipped("steady_gate", &[gate[0], gate[1], &zone("x: (-0.1, 0.2), y: (0, 0.25), size: 0.0125")]);
    shipped("steady_gate", &[gate[0], gate[1], &zone("y: (0, 0.25), size: 0.0125")]);
    shipped("steady_gate", &[gate[0], gate[1], &zone("x: (-1.5, -1.4), size: 0.0125")]);
    shipped("steady_gate", &[gate[0], gate[1], &zone("y: (0.9, 1.1), size: 0.0125")]);
    shipped("dam_break", &["domain.cells=(48,24)", &zone("y: (0, 0.02), size: 0.004")]);
    shipped("dam_break", &["domain.cells=(48,24)", &zone("x: (0.3, 0.35), size: 0.004")]);
    shipped(
        "drowned_gate",
        &["domain.cells=(60,20)", "time.end=3", &zone("x: (-0.1, 0.2), y: (0, 0.25), size: 0.015")],
    );
    shipped("weir", &["domain.cells=(60,20)", "time.end=3", &zone("y: (0.3, 0.4), size: 0.01")]);
    shipped("sloshing_tank", &["domain.cells=(24,24)", &zone("y: (0.45, 0.55), size: 0.01")]);
}

#[test]
fn friction_and_turbulence() {
    let river = ["domain.cells=(25,24)", "time.end=600"];
    shipped("backwater", &river);
    shipped("backwater", &["domain.cells=(25,48)", "time.end=100", "time.viscosity=Explicit"]);
    shipped("backwater", &[river[0], river[1], "parameters.lake=1.2"]);
    shipped("hydraulic_jump", &["domain.cells=(90,14)", "domain.refine.0.size=0.0125", "time.end=2"]);
    shipped("culvert", &["domain.cells=(40,12)", "domain.refine.0.size=0.08", "time.end=40"]);
    shipped("validation/viscous_heap", &["time.end=5"]);
    let endless =
        "boundaries: (left: Periodic, right: Periodic, bottom: Rough(0.05)), liquid: [(shape: Below(0.5))]";
    written("endless channel", 60.0, &format!("{endless}, gravity: (0.1, -9.81), turbulence: KOmega"));
    let chute = "(domain: (x: (0, 60), y: (0, 3.5), cells: (60, 70)), liquid: [], time: (end: 150), turbulence: KOmega,
        boundaries: (left: Inflow(discharge: 0.3), right: Outflow), solids: [(shape: Below(\"3 - x/20\"), roughness: 0.1)])";
    assert_foreseen("rough chute", &Case::parse(chute, &[]).unwrap());
}

#[test]
fn round_grids() {
    let round = |name: &str, domain: &str, end: f64, fields: &str| {
        let text = format!(
            "(domain: ({domain}, geometry: Axisymmetric), time: (end: {end}), output: (every: {end}), {fields})"
        );
        assert_foreseen(name, &Case::parse(&text, &[]).unwrap());
    };
    shipped("thread", &[]);
    shipped("validation/borda", &["domain.refine.0.size=0.01", "time.end=1.5"]);
    let tank = "x: (0, 1), y: (0, 1), cells: (24, 24)";
    round("column", tank, 1.0, "liquid: [(shape: Box(x: (0, 0.4), y: (0, 0.6)))]");
    round("slosh", tank, 3.0, "liquid: [(shape: Below(\"0.5 + 0.02*cos(pi*x)\"))]");
    round(
        "drop",
        tank,
        1.2,
        "liquid: [(shape: Below(0.3)), (shape: Circle(center: (0, 0.7), radius: 0.15))]",
    );
    round(
        "drain",
        &format!("{tank}, refine: [(x: (0, 0.15), y: (0.1, 0.25), size: 0.0125)]"),
        1.0,
        "boundaries: (bottom: Open), solids: [(shape: Plate(from: (0.1, 0.2), to: (1, 0.2)))],
         liquid: [(shape: Box(x: (0, 1), y: (0.2, 0.8)))]",
    );
    round(
        "spreading stream",
        "x: (0.2, 1.2), y: (0, 0.3), cells: (40, 12)",
        3.0,
        "boundaries: (left: Inflow(discharge: 0.2, depth: 0.1), right: Outflow), liquid: []",
    );
    round(
        "nozzle",
        tank,
        1.0,
        "boundaries: (bottom: Inflow(discharge: 0.5)), gravity: (0, 0), liquid: [(shape: Below(2))],
         solids: [(shape: Box(x: (0.3, 2), y: (0.4, 0.5)))]",
    );
    round(
        "pipe",
        "x: (0, 1), y: (0, 0.25), cells: (16, 4)",
        2.0,
        "gravity: (0, 1), fluid: (kinematic_viscosity: 1), liquid: [(shape: Below(1))],
         boundaries: (right: NoSlip, bottom: Periodic, top: Periodic)",
    );
    round(
        "swinging drop",
        "x: (0, 0.125), y: (0, 0.125), cells: (20, 20)",
        0.1,
        "gravity: (0, 0), fluid: (density: 1, surface_tension: 1),
         liquid: [(shape: Where(\"(x/0.095)^2 + (y/0.11)^2 - 1\"))]",
    );
}

#[test]
#[ignore = "slow; runs every shipped case in full"]
fn every_shipped_case() {
    for folder in ["", "validation"] {
        for entry in
            std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("cases").join(folder)).unwrap()
        {
            let file = entry.unwrap().file_name();
            // A drop at rest has no speed to forecast.
            if let Some(name) =
                file.to_str().unwrap().strip_suffix(".ron").filter(|&name| name != "resting_drop")
            {
                shipped(Path::new(folder).join(name).to_str().unwrap(), &[]);
            }
        }
    }
}

#[test]
fn a_flood_at_both_ends() {
    shipped("trapped_air", &["domain.cells=(120,30)"]);
}

#[test]
fn reservoirs_given_velocities_sources_and_waves() {
    let pool = "liquid: [(shape: Below(0.5))]";
    written("reservoir", 3.0, "liquid: [], boundaries: (left: Reservoir(0.5), right: Open)");
    written(
        "rating",
        3.0,
        &format!("{pool}, boundaries: (left: Inflow(discharge: 0.3), right: Rating(\"0.4 + q/3\"))"),
    );
    written("velocity", 3.0, "liquid: [], boundaries: (left: Velocity(u: 3, level: 0.2), right: Open)");
    written(
        "source",
        3.0,
        &format!("{pool}, sources: [(shape: Box(x: (0.9, 1.1), y: (0.8, 0.9)), discharge: 0.1)]"),
    );
    written("waves", 6.0, &format!("{pool}, boundaries: (left: Waves(height: 0.05, period: 0.9))"));
    let bar = "(domain: (x: (0, 12), y: (-0.4, 0.1), cells: (150, 40)), liquid: [(shape: Below(0.005))], time: (end: 12),
        boundaries: (left: Waves(height: 0.02, period: 2), right: Outflow), solids: [(shape: Below(\"min(x/20 - 0.5, -0.1)\"))])";
    assert_foreseen("shoaling waves", &Case::parse(bar, &[]).unwrap());
    written("solitary", 4.0, &format!("{pool}, boundaries: (left: SolitaryWave(height: 0.1))"));
}
