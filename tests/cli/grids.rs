//! What the commands write and say on stretched and on round grids.

use std::f64::consts::PI;

use tailwater::{Case, Frame};
use tailwater_output::{Export, read_frame};

use crate::desk::{Desk, assert_has};

/// Still water 0.43 m deep over a slope, with fine cells in the lower left.
const POND: &str = r#"(
    domain: (x: (0, 1), y: (0, 0.6), cells: (20, 12), refine: [(x: (0.1, 0.2), y: (0.1, 0.2), size: 0.01)]),
    solids: [(name: "bed", shape: Below("0.05 + 0.2*x"))],
    liquid: [(shape: Below(0.43))],
    time: (end: 0.1),
    output: (every: 0.1, average: (0, 0.1)),
    probes: [Volume(name: "all", shape: Below(1)), Force(name: "load", solid: "bed"), Discharge(name: "q", x: 0.5)],
)"#;
const ROUND: &str = "--set domain.geometry=Axisymmetric";

fn pond(options: &str) -> Desk {
    let desk = Desk::new();
    desk.write("pond.ron", POND);
    desk.run(&format!("pond.ron --out pond {options}"), 0);
    desk
}

#[track_caller]
fn assert_near(found: f64, exact: f64, within: f64) {
    assert!((found - exact).abs() <= within, "{found} is not {exact}");
}

fn volume(frame: &Frame) -> f64 {
    frame.fraction.indexed_iter().map(|((j, i), share)| share * frame.lines.volume([i, j])).sum()
}

#[test]
fn a_stored_frame_has_the_lines_and_the_volume_of_its_run() {
    for (options, exact, within) in [("", 0.28, 1e-12), (ROUND, PI * (0.38 - 0.4 / 3.0), 2e-4)] {
        let desk = pond(options);
        let frame = read_frame(desk.path("pond"), 1).unwrap();
        assert_eq!(
            frame.lines,
            Case::load(desk.path("pond/case.ron"), &[]).unwrap().setup().unwrap().lines()
        );
        assert_near(volume(&frame), exact, within);
        assert_near(volume(&frame), desk.summary("pond").volume.remaining, 1e-13);
        assert_has(&desk.read("pond/run.json"), &["\"format_version\": 2"]);
    }
    assert_has(&pond("--set domain.refine=[]").read("pond/run.json"), &["\"format_version\": 1"]);
}

#[test]
fn the_profile_and_the_walls_follow_the_true_cells() {
    let desk = pond("");
    let column = |name| desk.numbers("pond/profile.csv", name);
    assert!(column("x").iter().any(|x| (x - 0.105).abs() < 1e-12));
    for (i, x) in column("x").into_iter().enumerate() {
        let bed = 0.05 + 0.2 * x;
        for (name, exact) in [("bed", bed), ("surface", 0.43), ("depth", 0.43 - bed), ("head", 0.43)] {
            assert_near(column(name)[i], exact, 1e-6);
        }
    }
    // The bed is one stretch, however long its pieces are.
    let column = |name| desk.numbers("pond/walls.csv", name);
    for (n, x) in column("x").into_iter().enumerate() {
        assert_near(column("distance")[n], x * 1.04_f64.sqrt(), 1e-9);
        assert_near(column("pressure")[n], 9810.0 * (0.38 - 0.2 * x), 1e-2);
    }
}

#[test]
fn round_an_axis_amounts_are_totals_and_say_so() {
    let desk = pond(ROUND);
    let averages = desk.summary("pond").probe_averages.unwrap().probes;
    assert_eq!(Vec::from_iter(averages.iter().map(|probe| &probe.unit)), ["m³", "N", "N", "m³/s"]);
    assert_near(averages[2].mean / averages[0].mean, -9810.0, 5.0);
    assert_has(&desk.read("pond/report.html"), &["\"discharge\":\"m³/s\"", "\"diffusivity\":\"m²/s\""]);

    desk.write(
        "ring.ron",
        "(domain: (x: (0.2, 1), y: (0, 0.2), cells: (16, 4), geometry: Axisymmetric, refine: [(x: (0.2, 0.3), y: (0, 0.05), size: 0.02)]),
          boundaries: (left: Inflow(discharge: 0.1), right: Open, top: FreeSlip), gravity: (0, 0),
          liquid: [(shape: Below(1))], time: (end: 0.1))",
    );
    assert_has(&desk.run("ring.ron", 0).out, &["0.01 m³ entered"]);
    for discharge in desk.numbers("out/ring/profile.csv", "discharge") {
        assert_near(discharge, 0.1, 5e-4);
    }
}

#[test]
fn a_picture_puts_the_surface_and_the_bed_where_they_are() {
    let mut export = Export::default();
    (export.axes, export.width) = (false, 500);
    // Still water has no speed, so it has one colour.
    let [stretched, equal] = ["", "--set domain.refine=[]"]
        .map(|options| export.image(pond(options).path("pond"), Some(0)).unwrap());
    let pixels = stretched.pixels().iter().zip(equal.pixels());
    let count = pixels.filter(|(a, b)| (0..3).any(|part| a[part].abs_diff(b[part]) > 60)).count();
    assert!(count < 5, "{count} pixels differ");
}

#[test]
fn check_gives_the_range_of_the_cells() {
    let printed = pond("").run(&format!("check pond.ron --picture pond.png {ROUND}"), 0).out;
    assert_has(
        &printed,
        &["44 × 36 cells of (0.00937 to 0.0486) × (0.00937 to 0.0433) m", "round the axis", "Wrote pond.png"],
    );
}

#[test]
fn a_refinement_study_scales_every_cell() {
    let desk = pond("");
    desk.run("sweep pond.ron --refine 3 --set time.end=0.001 --set output=(fields:false) --out study", 0);
    let lines = |folder: &String| {
        let case = Case::load(desk.path(&format!("study/{folder}/case.ron")), &[]).unwrap();
        case.setup().unwrap().lines()
    };
    let grids: Vec<_> = desk.words("study/sweep.csv", "folder").iter().map(lines).collect();
    for (lines, factor) in grids.iter().zip([1.0, 2.0, 4.0]) {
        for x in [0.15, 0.3, 0.4, 0.9] {
            let [size, first] = [lines, &grids[0]].map(|lines| lines.size(0, lines.in_cells(0, x) as usize));
            assert_near(factor * size / first, 1.0, 0.1);
        }
    }
}
