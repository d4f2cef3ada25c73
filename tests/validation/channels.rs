//! Friction, turbulence and implicit viscosity.

use tailwater_output::{Plot, Style};
use tailwater_solver::Frame;

use crate::harness::{Findings, Run, Series, cells, depths, largest, shipped, written};

const G: f64 = 9.81;

/// The mean speed of uniform flow by the log law (Keulegan, 1938).
fn log_law(depth: f64, slope: f64, roughness: f64) -> f64 {
    let shear = (G * depth * slope).sqrt();
    let (length, constant) = if roughness > 0.0 { (roughness, 8.5) } else { (1e-6 / shear, 5.5) };
    shear * (2.5 * ((depth / length).ln() - 1.0) + constant)
}

/// Depth and roughness, on a slope of 0.001.
const CHANNELS: [(f64, f64); 6] =
    [(0.1, 0.0), (1.0, 0.05), (0.1, 0.005), (1.0, 0.0), (1.0, 0.001), (1.0, 0.01)];

/// An endless channel under tilted gravity, with its bed `offset` cells above the floor. Gives its speed over the log law's.
fn endless(depth: f64, roughness: f64, rows: f64, offset: f64) -> f64 {
    let (size, speed) = (depth / rows, log_law(depth, 0.001, roughness));
    let run = Run::new(&written(&format!(
        "domain: (x: (0, {0}), y: (0, {1}), cells: (4, {2})), gravity: (0.00981, -9.81), turbulence: KOmega,
         boundaries: (left: Periodic, right: Periodic, bottom: Rough({roughness})),
         solids: [(shape: Below({3}), roughness: {roughness})], liquid: [(shape: Below({4}), velocity: ({5}, 0))],
         time: (end: {6}, viscosity: Implicit), probes: [Discharge(name: \"q\", x: 0)]",
        8.0 * depth,
        size * (rows.ceil() + 3.0),
        rows.ceil() + 3.0,
        offset * size,
        depth + offset * size,
        0.8 * speed,
        400.0 * speed
    )));
    run.probe("q").last() / (depth * speed)
}

/// The same with the bed drawn as a slope that falls by six cells. The discharge goes as the depth to the power 5/3.
fn drawn(depth: f64, roughness: f64, rows: f64) -> f64 {
    let (fall, speed) = (6.0 * depth / rows, log_law(depth, 0.001, roughness));
    let length = (1000.0 * fall).max(600.0 * depth);
    let run = Run::new(&written(&format!(
        "domain: (x: (0, {length}), y: (0, {top}), cells: (60, {count})), turbulence: KOmega,
         boundaries: (left: Inflow(discharge: {discharge}), right: Level({depth})),
         solids: [(shape: Below(\"({length} - x)/1000\"), roughness: {roughness})],
         liquid: [(shape: Below(\"{depth} + ({length} - x)/1000\"), velocity: ({speed}, 0))],
         time: (end: {end}, viscosity: Implicit), probes: [Depth(name: \"h\", x: {station})]",
        top = 1.8 * depth,
        count = 1.8 * rows,
        discharge = depth * speed,
        end = 2.0 * length / speed,
        station = 0.301 * length,
    )));
    (depth / run.probe("h").last()).powf(5.0 / 3.0)
}

pub fn uniform_flow(findings: &mut Findings) {
    let channels = findings.pick(&CHANNELS[..2], &CHANNELS);
    for rows in findings.pick(vec![10.0], vec![10.0, 20.0, 40.0]) {
        let mut judge = |bed: &str, speed: &dyn Fn(f64, f64) -> f64| {
            let errors = channels.iter().map(|&(depth, roughness)| 100.0 * (speed(depth, roughness) - 1.0));
            findings.at_most(&format!("largest error on {rows} cells, {bed}, %"), largest(errors), 4.0);
        };
        judge("on a line", &|depth, roughness| endless(depth, roughness, rows, 0.0));
        judge("in cut cells", &|depth, roughness| endless(depth, roughness, rows, 0.45));
        judge("in slivers", &|depth, roughness| endless(depth, roughness, rows, 0.95));
        judge("drawn", &|depth, roughness| drawn(depth, roughness, rows));
    }
    for rows in [0.3, 3.0] {
        findings.within_percent(&format!("speed on {rows} cells"), endless(1.0, 0.01, rows, 0.0), 1.0, 5.0);
    }
}

/// Against the standard step method, with the friction slope of the log law.
pub fn backwater(findings: &mut Findings) {
    let run =
        Run::new(&shipped("backwater", findings.pick(&["domain.cells=(100,32)", "time.end=3000"], &[])));
    let (found, mut depth) = (depths(&run.flow.frame()), 2.0_f64);
    let mut stepped = Series::default();
    for x in (0..=2000).rev() {
        stepped.0.insert(0, [f64::from(x), depth]);
        let speed = 1.735 / depth;
        depth -= 0.001 * (1.0 - (speed / log_law(depth, 0.001, 0.01)).powi(2))
            / (1.0 - speed * speed / (G * depth));
    }
    let errors = found.0.iter().map(|&[x, depth]| 100.0 * (depth / stepped.at(x) - 1.0));
    findings.at_most("largest error of depth, %", largest(errors), 2.0);
    let plot =
        Plot::new("Backwater curve", "x, m", "depth, m").series("Tailwater", Style::Line, found.points());
    findings.plot(plot.series("Standard step method", Style::Dashed, stepped.points()));
}

/// The last x at which some row that `is_counted` runs backwards.
fn end_of_backflow(frame: &Frame, is_counted: impl Fn(usize) -> bool) -> f64 {
    let backwards = frame.velocity[0]
        .indexed_iter()
        .filter(|&((j, i), &u)| u < 0.0 && is_counted(j) && frame.fraction[[j, i]] > 0.1);
    backwards.map(|((_, i), _)| frame.lines.coordinate(0, i as f64 + 1.0)).fold(0.0, f64::max)
}

/// The depth and the Froude number are those just before the toe.
pub fn hydraulic_jump(findings: &mut Findings) {
    let mut plot = Plot::new("Hydraulic jumps", "x, m", "depth, m");
    for froude in findings.pick(vec![4.0], vec![4.0, 6.0, 8.0]) {
        let coarse = ["domain.cells=(90,14)", "domain.refine.0.size=0.0125", "time.end=10"];
        let given = format!("parameters.froude={froude}");
        let frame = Run::new(&shipped(
            "hydraulic_jump",
            &[findings.pick(&coarse[..], &["time.end=12"]), &[&given]].concat(),
        ))
        .flow
        .frame();
        let (depth, length) = (depths(&frame), frame.grid.bounds(0)[1]);
        let toe = depth.crossings(0.065)[0];
        let [shallow, deep] = [depth.at(toe - 0.02 * length), depth.mean([0.7 * length, 0.9 * length])];
        let local = froude * (0.05 / shallow).powf(1.5);
        let belanger = 0.5 * ((1.0 + 8.0 * local * local).sqrt() - 1.0);
        findings.within_percent(
            &format!("depth ratio at Froude number {froude}"),
            deep / shallow,
            belanger,
            4.0,
        );
        let hager = shallow * (160.0 * (local / 20.0).tanh() - 12.0);
        findings.state("length of the roller, m", end_of_backflow(&frame, |_| true) - toe, hager);
        plot = plot.series(&format!("Froude number {froude}"), Style::Line, depth.points());
    }
    findings.plot(plot);
}

/// A jet at Froude number 6 meets a sill, with no friction to help.
pub fn stilling_basin(findings: &mut Findings) {
    let overrides = [
        "turbulence=KOmega",
        &cells(findings.pick([120, 32], [360, 64])),
        findings.pick("time.end=40", "time.end=60"),
    ];
    let run = Run::new(&shipped("validation/slip_basin", &overrides));
    let (load, end) = (run.probe("load_x"), run.flow.time());
    let (settled, mean) = (load.between(20.0, end).collect::<Vec<_>>(), load.mean([20.0, end]));
    let spikes = settled.windows(3).map(|three| three[1] - 0.5 * (three[0] + three[2]));
    findings.at_most("largest one-step spike over the mean load", largest(spikes) / mean, 0.1);
    findings.at_least("depth in front of the sill, m", depths(&run.flow.frame()).at(22.0), 3.8);
}

/// Driver and Seegmiller measured 6.26 steps.
pub fn backward_step(findings: &mut Findings) {
    let coarse = ["domain.refine.0.size=0.15", "domain.x.0=-4", "domain.cells=(40,14)", "time.end=60"];
    let frame = Run::new(&shipped("validation/backward_step", findings.pick(&coarse, &[]))).flow.frame();
    findings.within_percent(
        "reattachment, in steps",
        end_of_backflow(&frame, |row| row == 0),
        6.26,
        findings.pick(20.0, 15.0),
    );
}

/// The model must leave alone what is not turbulent.
pub fn unstirred_flows(findings: &mut Findings) {
    let [laminar, modelled] = ["turbulence=Laminar", "turbulence=KOmega"].map(|model| {
        let wave = Run::new(&shipped("validation/stokes_wave", &[model])).steps;
        let energy =
            |n: usize| wave[n].kinetic_energy + wave[n].potential_energy + 9810.0 * 0.625 * 0.625 / 2.0;
        let size = findings.pick("domain.refine.0.size=0.04", "domain.refine.0.size=0.01");
        let gate = Run::new(&shipped("refined_gate", &[model, size]));
        [100.0 * energy(wave.len() - 1) / energy(0), gate.probe("discharge").mean([6.0, 12.0])]
    });
    findings.within("energy that a Stokes wave keeps, %", modelled[0], laminar[0], 1.0);
    findings.within_percent("discharge of a free gate, m²/s", modelled[1], laminar[1], 0.2);
}

pub fn viscous_heap(findings: &mut Findings) {
    let run = Run::new(&shipped("validation/viscous_heap", &[]));
    let spreading = G * run.flow.totals().volume.powi(3) / 0.03;
    let origin = (0.25_f64 / 1.411).powi(5) / spreading;
    findings.within_percent(
        "front, m",
        run.probe("front").last(),
        1.411 * (spreading * (40.0 + origin)).powf(0.2),
        2.0,
    );
    let explicit =
        Run::new(&shipped("validation/viscous_heap", &["time.viscosity=Explicit", "time.end=0.05"]));
    findings.at_least(
        "explicit steps for each implicit one",
        800.0 * explicit.steps.len() as f64 / run.steps.len() as f64,
        100.0,
    );
}

#[test]
fn implicit_viscosity_has_the_steady_flow_of_the_explicit_step() {
    let [explicit, implicit] = ["Explicit", "Implicit"].map(|stepping| {
        Run::new(&written(&format!(
            "domain: (x: (0, 1), y: (0, 1), cells: (24, 24)), gravity: (0, 0), fluid: (kinematic_viscosity: 0.3),
             boundaries: (left: NoSlip, right: NoSlip, bottom: NoSlip, top: MovingWall(1)), liquid: [(shape: Below(2))],
             solids: [(shape: Circle(center: (0.3, 0.2), radius: 0.13), wall: NoSlip)],
             time: (end: 4, viscosity: {stepping}), probes: [Point(name: \"p\", at: (0.6, 0.5))]"
        )))
    });
    let speeds = [&explicit, &implicit].map(|run| run.probe("p_u").last());
    assert!((speeds[1] / speeds[0] - 1.0).abs() < 2e-3, "{speeds:?}");
    assert!(10 * implicit.steps.len() < explicit.steps.len());
}

#[test]
fn still_water_stays_still_under_implicit_viscosity() {
    let run = Run::new(&written(
        "domain: (x: (0, 0.4), y: (0, 0.4), cells: (28, 28)), fluid: (kinematic_viscosity: 0.03), liquid: [(shape: Below(0.353))],
         solids: [(shape: Circle(center: (0.2, 0.2), radius: 0.07), wall: NoSlip)], time: (end: 1, viscosity: Implicit)",
    ));
    assert!(run.max_speed() < 1e-8, "{}", run.max_speed());
}

#[test]
fn a_rough_plate_drags_as_a_rough_side_does() {
    let [side, plate] = [("0", ""), ("-0.2", "(shape: Plate(from: (-1, 0), to: (9, 0)), roughness: 0.01)")].map(|(floor, solid)| {
        let case = written(&format!(
            "domain: (x: (0, 8), y: ({floor}, 1.2), cells: (4, \"12 - 10*({floor})\")), turbulence: KOmega, solids: [{solid}],
             boundaries: (left: Periodic, right: Periodic, bottom: Rough(0.01)), time: (end: 100),
             liquid: [(shape: Box(x: (0, 8), y: (0, 1)), velocity: (2, 0))], probes: [Discharge(name: \"q\", x: 4)]"
        ));
        Run::new(&case).probe("q").last()
    });
    assert!(side < 1.4 && (plate / side - 1.0).abs() < 1e-4, "{side}, {plate}");
}
