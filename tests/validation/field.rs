//! Small cases for faults that users of other flow solvers report. Unless a case says otherwise it has
//! water, SI units, 10 mm cells and slip walls.

use tailwater_solver::{Frame, Simulation};

use crate::harness::{Run, Series, centroid, first_mode, integral, largest, shipped, threads, written};

fn column(cells: &str, end: f64) -> tailwater_case::Case {
    written(&format!(
        "domain: (x: (0, 1.6), y: (0, 0.8), cells: {cells}), boundaries: (top: FreeSlip),
         liquid: [(shape: Box(x: (0, 0.2), y: (0, 0.4)))], time: (end: {end})"
    ))
}

#[test]
fn the_step_survives_a_splash() {
    let dip = Run::new(&column("(160, 80)", 5.0)).step_dip();
    assert!(dip > 0.1, "{dip}");
}

#[test]
fn spray_neither_vanishes_nor_hangs_in_the_air() {
    let run = Run::watching(&column("(160, 80)", 20.0), |flow| {
        if flow.totals().steps % 50 == 0 {
            let frame = flow.frame();
            assert!(frame.fraction.iter().all(|fraction| (0.0..=1.0).contains(fraction)));
            assert!((integral(&frame, |_, _| 1.0) / flow.totals().volume - 1.0).abs() < 1e-12);
        }
    });
    // The pool is 0.05 m deep by now, with low waves on it.
    assert_eq!(integral(&run.flow.frame(), |[_, y], _| f64::from(y > 0.12)), 0.0);
}

#[test]
fn liquid_of_any_size_falls_freely_from_rest() {
    for (shape, size) in
        [("Box(x: (0.2, 0.3), y: (0.5, 0.6))", 0.1), ("Circle(center: (0.255, 0.555), radius: 0.002)", 0.0)]
    {
        let case = written(&format!(
            "domain: (x: (0, 0.5), y: (0, 0.7), cells: (50, 70)), liquid: [(shape: {shape})], time: (end: 0.2), output: (every: 0.2)"
        ));
        let mut start = None;
        let frame = Run::watching(&case, |flow| _ = start.get_or_insert_with(|| flow.frame())).flow.frame();
        let (center, volume) = (centroid(&frame), integral(&frame, |_, _| 1.0));
        let (speed, fallen) =
            (-integral(&frame, |_, [_, v]| v) / volume, centroid(&start.unwrap())[1] - center[1]);
        assert!((speed - 1.962).abs() < 2e-3, "{speed}");
        // A drop inside one cell is seen at that cell's centre.
        assert!((fallen - 0.1962).abs() < if size > 0.0 { 5e-4 } else { 5e-3 }, "{fallen}");
        let astray = |at: [f64; 2], _| {
            f64::from((0..2).any(|axis| (at[axis] - center[axis]).abs() > 0.5 * size + 0.006))
        };
        assert!(integral(&frame, astray) < 0.005 * volume);
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    // The second grid is large enough to be shared out.
    for case in [column("(161, 83)", 1.0), column("(1201, 603)", 0.004)] {
        let run = |count| threads(count).install(|| Run::new(&case));
        let alone = run(1);
        for other in [2, 3, 8].map(run) {
            assert!(other.steps == alone.steps && other.flow.frame() == alone.flow.frame());
        }
    }
}

#[test]
fn a_step_allocates_nothing() {
    let mut flow = Simulation::new(
        shipped("opening_gate", &["domain.cells=(120,40)", "fluid.surface_tension=0.005"]).setup().unwrap(),
    )
    .unwrap();
    let mut readings = Vec::new();
    flow.read_probes(&mut readings);
    // The pool of threads is made when it is first asked for.
    rayon::current_num_threads();
    let allocations = allocation_counter::measure(|| {
        while flow.time() < 0.5 {
            flow.step(0.5).unwrap();
            flow.read_probes(&mut readings);
        }
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn a_mirrored_case_gives_the_mirrored_answer() {
    let at = |overrides: &[&str]| {
        Run::new(&shipped("sluice_gate", &[&["domain.cells=(120,40)", "time.end=0.2"], overrides].concat()))
            .flow
            .frame()
    };
    let mirror = ["solids.0.shape.x=(1.95,2)", "liquid.0.shape.x=(2,3)", "liquid.1.shape.x=(0,2)"];
    let (plain, mirrored) = (at(&[]), at(&mirror));
    let flip = ndarray::s![.., ..;-1];
    let gap = largest(&plain.fraction - &mirrored.fraction.slice(flip));
    assert!(gap < 1e-3, "{gap}");
    assert!(largest((&plain.velocity[0] + &mirrored.velocity[0].slice(flip)) * &plain.fraction) < 1e-3);
}

fn assert_still(solid: &str, level: f64, end: f64) {
    let case = written(&format!(
        "domain: (x: (0, 2), y: (0, 0.6), cells: (200, 60)), solids: [(shape: {solid})],
         liquid: [(shape: Box(x: (0, 2), y: (0, {level})))], time: (end: {end}), output: (every: {end})"
    ));
    let speed = Run::new(&case).max_speed();
    assert!(speed < 1e-8, "{solid} at {level}: {speed}");
}

#[test]
fn pools_around_a_block_stay_still() {
    for level in [0.3, 0.3 - 1e-9, 0.3 + 1e-9, 0.305] {
        for top in [0.2, 0.3, 0.5] {
            assert_still(&format!("Box(x: (0.8, 1.2), y: (0, {top}))"), level, 2.0);
        }
    }
}

#[test]
fn water_on_a_slope_stays_still() {
    assert_still("Below(\"(x - 0.2)/4\")", 0.303, 20.0);
    for level in [0.303, 0.3051, 0.3087] {
        for solid in [
            "Below(\"0.25 + x/30\")",
            "Below(\"3*(x - 1.5)\")",
            "Circle(center: (1.003, 0.35), radius: 0.1)",
            "Box(x: (0.801, 1.209), y: (0.1, 0.5))",
        ] {
            assert_still(solid, level, 5.0);
        }
    }
}

fn standing_wave(time: &str, every: f64) -> tailwater_case::Case {
    written(&format!(
        "domain: (x: (0, 1), y: (0, 0.6), cells: (100, 60)), fluid: (kinematic_viscosity: 0),
         liquid: [(shape: Below(\"0.5 + 0.01*cos(pi*x)\"))], time: ({time}), output: (every: {every}),
         probes: [Point(name: \"deep\", at: (0.1, 0.1))]"
    ))
}

#[test]
fn waves_keep_their_period_and_height_at_any_step() {
    for step in ["Auto", "Fixed(0.01)", "Fixed(0.003)"] {
        let mut mode = Series::default();
        let case = standing_wave(&format!("end: 12.2, step: {step}"), 12.2);
        Run::watching(&case, |flow| {
            if mode.0.last().is_none_or(|last| flow.time() > last[0] + 0.02) {
                mode.0.push([flow.time(), first_mode(&flow.frame())]);
            }
        });
        let period = mode.period();
        assert!((period / 1.182 - 1.0).abs() < 0.005, "{step}: {period}");
        let height =
            |from: f64| mode.map(|t, a| [t, a * a]).mean([from * period, (from + 1.0) * period]).sqrt();
        let loss = (1.0 - height(9.0) / height(0.0)) / 9.0;
        assert!(loss.abs() < 0.002, "{step}: {loss}");
    }
}

#[test]
fn frames_fall_on_their_times_with_no_sliver_step() {
    let run = Run::new(&standing_wave("end: 3", 0.1));
    assert!((1..=30).all(|n| run.steps.iter().any(|step| step.time == f64::from(n) / 10.0)));
    // The limit swings by a third as the surface passes cell centres, and fitting may take a quarter more.
    assert!(run.step_dip() > 0.45);
    // The wave itself swings this pressure by about 40 Pa.
    let pressure = run.probe("deep_p");
    let spike = largest(pressure.0.windows(3).map(|three| three[1][1] - 0.5 * (three[0][1] + three[2][1])));
    assert!(spike < 4.0, "{spike}");
}

#[test]
fn a_resting_drop_stays_put() {
    let run = Run::new(&written(
        "domain: (x: (0, 0.006), y: (0, 0.006), cells: (48, 48)), gravity: (0, 0), fluid: (surface_tension: 0.072),
         liquid: [(shape: Circle(center: (0.00293, 0.003111), radius: 0.002))], time: (end: 0.5),
         probes: [Point(name: \"inside\", at: (0.003, 0.003))]",
    ));
    assert!((run.probe("inside_p").last() / 36.0 - 1.0).abs() < 0.01);
    let [x, y] = centroid(&run.flow.frame());
    let drift = (x - 0.00293).hypot(y - 0.003111) / 0.000125;
    assert!(drift < 0.1, "{drift}");
    let speed = Series(run.steps.iter().map(|step| [step.time, step.max_speed]).collect());
    assert!(speed.mean([0.4, 0.5]) < speed.mean([0.0, 0.1]));
}

#[test]
fn drops_merge_and_land_without_a_collapse_of_the_step() {
    let tank = "domain: (x: (0, 0.016), y: (0, 0.016), cells: (64, 64)), fluid: (surface_tension: 0.072), time: (end: 0.05)";
    let drop = |x: f64, velocity: &str| {
        format!("(shape: Circle(center: ({x}, 0.009), radius: 0.002), velocity: {velocity})")
    };
    let merged = Run::new(&written(&format!(
        "{tank}, gravity: (0, 0), liquid: [{}, {}]",
        drop(0.0055, "(0.1, 0)"),
        drop(0.0105, "(-0.1, 0)")
    )));
    assert!(merged.flow.frame().fraction[[36, 32]] > 0.5, "the gap between the drops has not closed");
    let landed = Run::new(&written(&format!(
        "{tank}, liquid: [{}, (shape: Below(\"0.005\"))]",
        drop(0.008, "(0, -0.5)")
    )));
    assert!(
        merged.step_dip() > 0.1 && landed.step_dip() > 0.1,
        "{} {}",
        merged.step_dip(),
        landed.step_dip()
    );
}

#[test]
fn sliver_cells_cost_no_steps() {
    let steps = |bed: f64| {
        let case = written(&format!(
            "domain: (x: (0, 1), y: (0, 0.3), cells: (100, 30)), boundaries: (left: Periodic, right: Periodic),
             solids: [(shape: Below(\"{bed}\"))], time: (end: 2),
             liquid: [(shape: Below(\"0.21 + 0.005*sin(2*pi*x)\"), velocity: (0.5, 0))]"
        ));
        Run::new(&case).steps.len() as f64
    };
    assert!((steps(0.00999) / steps(0.01)).ln().abs() < 1.3_f64.ln());
}

#[test]
fn thin_walls_hold() {
    let tilted = 0.5 + 0.6 * 30_f64.to_radians().tan();
    for (wall, foot, head) in [
        ("Plate(from: (0.503, 0), to: (0.503, 0.6))".to_owned(), 0.503, 0.503),
        (format!("Plate(from: (0.5, 0), to: ({tilted}, 0.6))"), 0.5, tilted),
        ("Box(x: (0.5, 0.503), y: (0, 0.6))".to_owned(), 0.5, 0.5),
    ] {
        let shore = foot + (head - foot) * 0.4 / 0.6;
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 1), y: (0, 0.6), cells: (100, 60)), solids: [(name: \"wall\", shape: {wall})], time: (end: 10),
             liquid: [(shape: Polygon([(0, 0), ({foot}, 0), ({shore}, 0.4), (0, 0.4)]))], probes: [Force(name: \"load\", solid: \"wall\")]"
        )));
        assert_eq!(
            integral(&run.flow.frame(), |[x, y], _| f64::from(x > foot + (head - foot) * y / 0.6)),
            0.0,
            "{wall}"
        );
        assert!((run.probe("load_x").last() / 784.8 - 1.0).abs() < 0.01, "{wall}");
        assert!(run.max_speed() < 1e-8, "{wall}");
    }
}

fn channel(boundaries: &str, depth: f64, speed: f64) -> (Run, f64) {
    let case = written(&format!(
        "domain: (x: (0, 2), y: (0, 0.3), cells: (80, 30)), boundaries: ({boundaries}), time: (end: 30),
         liquid: [(shape: Below(\"{depth}\"), velocity: ({speed}, 0))]"
    ));
    let mut worst: f64 = 0.0;
    let off_level =
        |frame: Frame| largest(crate::harness::depths(&frame).between(0.0, 2.0).map(|found| found - depth));
    let run = Run::watching(&case, |flow| {
        if flow.totals().steps % 100 == 0 {
            worst = worst.max(off_level(flow.frame()));
        }
    });
    (run, worst)
}

#[test]
fn outlets_neither_flood_nor_drain() {
    for depth in [0.2, 0.203] {
        assert!(channel(&format!("right: Level({depth})"), depth, 0.0).0.max_speed() < 1e-8);
        let off_level =
            channel(&format!("left: Inflow(discharge: {}), right: Level({depth})", 0.5 * depth), depth, 0.5)
                .1;
        assert!(off_level < 1e-3, "{off_level}");
    }
    assert!(channel("left: Inflow(discharge: 0.15, depth: 0.05), right: Outflow", 0.05, 3.0).1 < 1e-3);
}

#[test]
fn a_dry_channel_fills_from_its_ends() {
    let volume = |boundaries: &str| {
        let fields = format!(
            "domain: (x: (0, 1), y: (0, 0.4), cells: (50, 20)), boundaries: ({boundaries}), liquid: [], time: (end: 10)"
        );
        Series(Run::new(&written(&fields)).steps.iter().map(|step| [step.time, step.volume]).collect())
    };
    assert!((volume("left: Inflow(discharge: \"0.002*t\")").last() - 0.1).abs() < 1e-9);
    let level = volume("right: Level(0.15)").mean([5.0, 10.0]);
    assert!((level - 0.15).abs() < 0.02, "{level}");
}

#[test]
fn a_flood_runs_down_a_dry_rough_river_on_very_flat_cells() {
    let run = Run::new(&written(
        r#"domain: (x: (0, 1000), y: (299.8, 303.5), cells: (50, 24)), turbulence: KOmega, liquid: [],
           boundaries: (left: Inflow(discharge: "min(1, t/200)"), right: Outflow), time: (end: 600, viscosity: Implicit),
           solids: [(name: "bed", shape: Profile([(0, 302), (1000, 300)]), manning: 0.035)],
           probes: [Force(name: "drag", solid: "bed")]"#,
    ));
    // All of the water, 500 m², pulls with ρgS.
    let drag = largest(run.probe("drag_x").between(0.0, 600.0)) / (9810.0 * 500.0 * 0.002);
    assert!(
        run.max_speed() < 4.0 && run.steps.len() < 600 && drag < 1.5,
        "{} {} {drag}",
        run.max_speed(),
        run.steps.len()
    );
}

#[test]
fn traces_that_an_ebb_leaves_on_a_beach_do_not_shorten_the_step() {
    let run = Run::new(&written(
        r#"domain: (x: (0, 500), y: (-3.5, 1.5), cells: (25, 10)), boundaries: (right: Level("0.55 - t/20000")),
           solids: [(shape: Profile([(0, 1.5), (500, -3.5)]), manning: 0.025)], liquid: [(shape: Below(0.55))], time: (end: 2000)"#,
    ));
    assert!(run.max_speed() < 0.3 && run.steps.len() < 1300, "{} {}", run.max_speed(), run.steps.len());
}

#[test]
fn an_arc_and_two_plates_make_a_tight_trough_on_any_grid() {
    for rows in [25, 30, 32, 33, 35, 37] {
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 2), y: (0, 1), cells: ({}, {rows})), time: (end: 0.5),
             solids: [(shape: Arc(center: (1, 0.5), radius: 0.25, from: 180, to: 360)),
                 (shape: Plate(from: (0.75, 0.5), to: (0.75, 0.9))), (shape: Plate(from: (1.25, 0.5), to: (1.25, 0.9)))],
             liquid: [(shape: Circle(center: (1, 0.5), radius: 0.25)), (shape: Box(x: (0.75, 1.25), y: (0.5, 0.8)))]",
            2 * rows
        )));
        assert!(run.max_speed() < 1e-6, "{rows}: {}", run.max_speed());
    }
}

#[test]
fn a_source_that_is_shut_at_once_gives_no_blow() {
    let run = Run::new(&written(
        r#"domain: (x: (0, 2), y: (0, 1), cells: (40, 20)), liquid: [(shape: Below(0.5))], time: (end: 2),
           sources: [(shape: Box(x: (0.8, 1.2), y: (0, 0.1)), discharge: "0.02*step(1.013 - t)")],
           probes: [Point(name: "bed", at: (0.5, 0.1))]"#,
    ));
    let blow = largest(run.probe("bed_p").between(0.5, 2.0).map(|pressure| pressure / (9810.0 * 0.41) - 1.0));
    assert!(blow < 0.1, "{blow}");
}
