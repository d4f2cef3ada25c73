//! Trapped air.

use std::f64::consts::TAU;

use tailwater_output::{Plot, Style};
use tailwater_solver::Simulation;
use tailwater_stability::Limit;

use crate::harness::{Findings, Run, Series, cells, centroid, largest, shipped, written};

const ATMOSPHERE: f64 = 101_325.0;

/// The root of a function that changes sign once between two values.
fn root(function: impl Fn(f64) -> f64, [mut low, mut high]: [f64; 2]) -> f64 {
    for _ in 0..60 {
        let middle = low.midpoint(high);
        *(if (function(middle) > 0.0) == (function(low) > 0.0) { &mut low } else { &mut high }) = middle;
    }
    low
}

pub fn slug(findings: &mut Findings) {
    let slow = Run::new(&shipped("validation/slug", &[]));
    let frequency = (1.4 * ATMOSPHERE / (1000.0 * 0.1)).sqrt() / TAU;
    findings.within_percent("frequency, Hz", 1.0 / slow.probe("air_p").period(), frequency, 1.0);
    let kept =
        largest(slow.probe("air_p").between(1.8, 2.0)) / largest(slow.probe("air_p").between(0.0, 0.2));
    findings.within("amplitude after eleven periods", kept, 0.9, 0.1);
    findings.at_most("energy error", slow.flow.budgets().unwrap().energy.error(), 0.005);

    // The slug's energy, p₀l/2, goes into the air less what the atmosphere gives.
    let squeezed = root(|x| (x.powf(-0.4) - 1.0) / 0.4 - (1.0 - x) - 0.5, [0.1, 1.0]);
    let speed = format!("parameters.speed={}", (ATMOSPHERE * 0.1 / 1000.0).sqrt());
    let thrown = Run::new(&shipped("validation/slug", &[&speed, "time.end=0.1"]));
    let peak = largest(thrown.probe("air_p").between(0.0, 0.1));
    findings.within_percent("peak over the atmosphere", 1.0 + peak / ATMOSPHERE, squeezed.powf(-1.4), 0.5);
    findings.within_percent(
        "force on the end, N/m",
        largest(thrown.probe("end_x").between(0.0, 0.1)),
        0.05 * peak,
        1e-6,
    );
}

pub fn diving_bell(findings: &mut Findings) {
    for geometry in ["Planar", "Axisymmetric"] {
        let run = Run::new(&shipped("validation/diving_bell", &[&format!("domain.geometry={geometry}")]));
        let (level, area) =
            (run.probe("level").mean([4.0, 5.0]), if geometry == "Planar" { 0.5 } else { 0.125 * TAU });
        let pressure = |height: f64| 9810.0 * (level - 2.0 + height);
        let height = root(|x| (ATMOSPHERE + pressure(x)) * x.powf(1.4) - ATMOSPHERE, [0.1, 1.0]);
        findings.within_percent(
            &format!("height of the air, {geometry}, m"),
            1.0 - run.probe("inside").last() / area,
            height,
            0.2,
        );
        findings.within_percent(
            "its pressure, Pa",
            run.probe("air_p").mean([4.0, 5.0]),
            pressure(height),
            0.2,
        );
    }
}

/// The figures are those of Hysing and others (2009).
pub fn rising_bubble(findings: &mut Findings) {
    let case = shipped("validation/rising_bubble", &[&cells(findings.pick([32, 64], [64, 128]))]);
    let (mut heights, area) = (Series::default(), TAU / 32.0);
    Run::watching(&case, |flow| {
        heights.0.push([flow.time(), (2.0 - (2.0 - area) * centroid(&flow.frame())[1]) / area])
    });
    let speeds = (10..110)
        .map(|n| f64::from(n) / 100.0)
        .map(|t| [t, (heights.at(t + 0.03) - heights.at(t - 0.03)) / 0.06]);
    let [time, speed] = speeds.max_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
    findings.within_percent("peak speed, m/s", speed, 0.250, findings.pick(3.0, 1.0));
    findings.within("its time, s", time, 0.73, 0.05);
}

pub fn sluice_gate_with_air(findings: &mut Findings) {
    let grid = cells(findings.pick([120, 40], [480, 160]));
    let [without, with] =
        [&[grid.as_str()][..], &[&grid, "air=()"]].map(|changes| Run::new(&shipped("sluice_gate", changes)));
    findings.at_most(
        "steps over those without air",
        with.steps.len() as f64 / without.steps.len() as f64,
        1.3,
    );
    findings.within_percent(
        "reservoir, ft²",
        with.probe("reservoir").last(),
        without.probe("reservoir").last(),
        1.0,
    );
}

pub fn dam_break_with_air(findings: &mut Findings) {
    /// t√(g/H), and the percentiles 2.5 and 97.5 of p/ρgH in the runs of Lobovský and others (2014), 15 mm above the floor.
    #[expect(clippy::approx_constant, reason = "6.28 is a time in the record")]
    const BAND: [[f64; 3]; 14] = [
        [2.4, 0.0, 0.0],
        [2.472, -0.05, 1.66],
        [2.508, 1.17, 1.85],
        [2.58, 1.75, 1.98],
        [2.76, 1.35, 1.6],
        [2.94, 0.84, 1.15],
        [3.22, 0.59, 0.81],
        [3.76, 0.5, 0.7],
        [4.66, 0.47, 0.7],
        [5.56, 0.46, 0.72],
        [6.1, 0.75, 1.0],
        [6.28, 0.73, 0.98],
        [6.64, 0.56, 0.82],
        [7.0, 0.54, 0.8],
    ];
    let band = [1, 2].map(|n| Series(BAND.map(|row| [row[0], row[n]]).to_vec()));
    let (grid, mut plot) = (
        cells(findings.pick([81, 50], [322, 200])),
        Plot::new("Pressure on the wall, 15 mm above the floor", "t √(g/H)", "p/ρgH"),
    );
    let [void, air] = [("No air", "air=None"), ("Air", "air=()")].map(|(name, air)| {
        let changes = [&grid, air, "boundaries.bottom=Rough(0)", "time.end=1.5", "probes.1.at=(1.61,0.015)"];
        let pressure = Run::new(&shipped("dam_break_wall", &changes)).probe("sensor_p");
        (name, pressure.map(|t, p| [t * (9.81_f64 / 0.3).sqrt(), p / 2943.0]))
    });
    findings.within_percent(
        "p/ρgH before any air is trapped",
        air.1.mean([3.2, 5.5]),
        void.1.mean([3.2, 5.5]),
        2.0,
    );
    for (name, pressure) in [void, air] {
        let measured = 0.5 * (band[0].mean([5.9, 7.0]) + band[1].mean([5.9, 7.0]));
        findings.state(&format!("{name}: p/ρgH as the wave falls back"), pressure.mean([5.9, 7.0]), measured);
        plot =
            plot.series(name, Style::Line, pressure.0.into_iter().filter(|point| point[0] > 2.0).step_by(2));
    }
    let [lower, upper] = band.map(|edge| edge.0);
    findings.plot(plot.series("Lobovský et al., 2.5%", Style::Dashed, lower).series(
        "97.5%",
        Style::Dashed,
        upper,
    ));
}

/// A pool with a box in it, whose underside has a notch of this width, full of air.
fn notch(width: f64, extra: &str) -> Run {
    let right = 0.5 + width;
    Run::new(&written(&format!(
        "domain: (x: (0, 1), y: (0, 1), cells: (50, 50)), time: (end: 2), {extra}
         solids: [(shape: Polygon([(0.3, 0.4), (0.5, 0.4), (0.5, 0.46), ({right}, 0.46), ({right}, 0.4), (0.7, 0.4), (0.7, 0.6), (0.3, 0.6)]))],
         liquid: [(shape: Where(\"max(y - 0.81, min(0.1 - abs(x - 0.52), 0.05 - abs(y - 0.45)))\"))],
         probes: [Point(name: \"air\", at: (0.51, 0.455))]"
    )))
}

#[test]
fn a_small_pocket_stays_and_does_not_shorten_the_step() {
    let (small, none) = (notch(0.06, "air: (),"), notch(1e-9, ""));
    assert!(small.steps.len() <= none.steps.len() + 2, "{} against {}", small.steps.len(), none.steps.len());
    assert!(
        (small.probe("air_p").last() / (9810.0 * 0.408) - 1.0).abs() < 0.01,
        "{}",
        small.probe("air_p").last()
    );
    let limits = small.flow.limits();
    assert!(limits.textbook.step(Limit::GasSpring) < 0.2 * limits.step());
}

#[test]
fn pockets_merge_and_vent() {
    // A plate parts the air ahead of a slug from more air, and is drawn out at 1 s. Another lets it all out at 2 s.
    let run = Run::new(&written(
        r#"domain: (x: (0, 1), y: (0, 0.1), cells: (100, 10)), gravity: (0, 0), air: (), time: (end: 2.5, step: Fixed(0.002)),
           boundaries: (left: Velocity(u: "0.1*(1 - step(t - 0.5))"), right: Open, top: FreeSlip), liquid: [(shape: Box(x: (0, 0.2), y: (0, 1)))],
           solids: [(shape: Plate(from: (0.5, 0), to: (0.5, 0.1)), lift: "max(t - 1, 0)"), (shape: Plate(from: (0.9, 0), to: (0.9, 0.1)), lift: "max(t - 2, 0)")],
           probes: [Point(name: "near", at: (0.4, 0.05)), Point(name: "far", at: (0.7, 0.05))]"#,
    ));
    let [near, far] = ["near_p", "far_p"].map(|name| run.probe(name));
    let squeezed = ATMOSPHERE * (1.2_f64.powf(1.4) - 1.0);
    assert!((near.at(0.9) / squeezed - 1.0).abs() < 0.005 && far.at(0.9) == 0.0, "{}", near.at(0.9));
    assert!((far.at(1.9) / (squeezed * 0.25 / 0.65) - 1.0).abs() < 0.005 && near.at(1.9) == far.at(1.9));
    assert_eq!([near.last(), far.last()], [0.0; 2]);
}

/// The jet carries the air away bit by bit.
#[test]
fn a_void_under_a_nappe_holds_a_suction() {
    let weir = |air: &str| {
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 1.5), y: (0, 0.8), cells: (90, 48)), boundaries: (left: Reservoir(0.65), right: Outflow), {air}
             solids: [(shape: Plate(from: (0.5, 0), to: (0.5, 0.5)))], liquid: [(shape: Box(x: (0, 0.5), y: (0, 0.65)))],
             sources: [(shape: Box(x: (0.5, 0.6), y: (0, 0.05)), discharge: -0.004)], time: (end: 7),
             probes: [Point(name: \"under\", at: (0.51, 0.45))]"
        )));
        run.probe("under_p").mean([6.0, 7.0])
    };
    let [void, air] = ["", "air: (),"].map(weir);
    assert!(void.abs() < 1.0 && air < -100.0, "{void} and {air}");
}

#[test]
fn a_run_that_starts_from_another_takes_over_its_air() {
    let settled = Run::new(&shipped("validation/diving_bell", &[]));
    let finer = shipped("validation/diving_bell", &["domain.refine.0.size=0.03"]).setup().unwrap();
    let flow = Simulation::new_from(finer, &settled.flow, |_| std::ops::ControlFlow::Continue(())).unwrap();
    let mut readings = Vec::new();
    flow.read_probes(&mut readings);
    assert_eq!(readings[4], settled.probe("air_p").last());
}
