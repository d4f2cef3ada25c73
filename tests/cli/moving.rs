//! Moving solids and trapped air in the files, the pictures and the terminal.

use std::fs;

use tailwater::{Case, Forecast};
use tailwater_output::{Export, Field, Image, read_frame};

use crate::desk::{Desk, assert_has};

/// A box falls into a tank, beside a bell that holds air under water.
const HARBOUR: &str = r#"(
    domain: (x: (0, 2), y: (0, 1), cells: (48, 24)),
    air: (),
    solids: [
        (name: "box", shape: Box(x: (0.3, 0.7), y: (0.72, 0.92)), motion: Free(density: 600)),
        (name: "bell", shape: Polygon([(1.2, 0.1), (1.3, 0.1), (1.3, 0.45), (1.7, 0.45), (1.7, 0.1), (1.8, 0.1), (1.8, 0.55), (1.2, 0.55)])),
    ],
    liquid: [(shape: Where("max(y - 0.7, min(min(x - 1.25, 1.75 - x), min(y - 0.2, 0.5 - y)))"))],
    time: (end: 0.4),
    output: (every: 0.05, average: (0.2, 0.4)),
    probes: [
        Body(name: "box", solid: "box"),
        Moment(name: "roll", solid: "box", about: (0.5, 0.7)),
        Point(name: "air", at: (1.5, 0.4)),
    ],
)"#;

fn harbour() -> Desk {
    let desk = Desk::new();
    desk.write("harbour.ron", HARBOUR);
    desk
}

fn picture(desk: &Desk, field: Field, frame: usize) -> Image {
    let mut export = Export::default();
    (export.field, export.width, export.axes) = (field, 400, false);
    export.image(desk.path("out/harbour"), Some(frame)).unwrap()
}

/// The pixel at a point of the harbour, and the seven to its right.
fn pixels_at(image: &Image, [x, y]: [f64; 2]) -> &[[u8; 3]] {
    &image.pixels()[(200.0 * (1.0 - y)) as usize * 400 + (200.0 * x) as usize..][..8]
}

#[test]
fn a_killed_run_with_a_free_solid_and_air_resumes_to_the_same_bytes() {
    let desk = harbour();
    let case = "harbour.ron --set output.checkpoint_every=0 --quiet";
    desk.run(&format!("{case} --out whole --threads 1"), 0);
    let length = fs::metadata(desk.path("whole/history.csv")).unwrap().len();
    for tenths in [1, 3, 5, 7] {
        let _running = desk.spawn(&format!("{case} --out killed --resume"));
        desk.wait_for("killed/history.csv", length * tenths / 10);
    }
    desk.run(&format!("{case} --out killed --resume"), 0);
    desk.assert_same("whole", "killed");
    let refusal = desk.run(&format!("{case} --out killed --resume --set solids.box.motion.density=700"), 2);
    assert_has(&refusal.err, &["solids.0.motion.density", "had `600.0`"]);
}

#[test]
fn frames_and_pictures_show_the_solid_where_its_probe_says_and_the_air_at_its_pressure() {
    let desk = harbour();
    desk.run("harbour.ron --set solids.box.motion.fixed=[X,Angle]", 0);
    let last = |column| *desk.numbers("out/harbour/probes.csv", column).last().unwrap();
    let (sunk, frame) = (last("box_y"), read_frame(desk.path("out/harbour"), 8).unwrap());
    assert!(sunk < -0.1, "{sunk}");
    let lowest = frame.bodies.as_flattened().iter().map(|point| point[1]).fold(f64::MAX, f64::min);
    assert!((lowest - (0.72 + sunk)).abs() < 1e-12, "{lowest}");
    assert_eq!(desk.read("out/harbour/bodies.pvd").matches("<DataSet").count(), 9);

    let [before, after] = [0, 8].map(|frame| picture(&desk, Field::Speed, frame));
    let [solid, void] = [[1.4, 0.5], [1.0, 0.97]].map(|point| pixels_at(&before, point));
    assert_eq!([pixels_at(&before, [0.5, 0.88]), pixels_at(&after, [0.5, 0.88])], [solid, void]);
    assert_eq!(pixels_at(&after, [0.5, 0.82 + sunk]), solid);
    assert!(pixels_at(&after, [0.5, 0.92 + sunk])[0][0] < solid[0][0] / 2, "the outline is dark");

    assert_eq!((last("air_wet"), frame.pressure[[9, 36]]), (0.0, last("air_p")));
    assert_eq!(pixels_at(&after, [1.5, 0.4]), void);
    let pressure = picture(&desk, Field::Pressure, 8);
    let hatched = pixels_at(&pressure, [1.5, 0.4]).iter().filter(|&&pixel| pixel != void[0]).count();
    assert_eq!((hatched, pixels_at(&pressure, [1.0, 0.97])), (6, void));

    let [y, normal, least] =
        ["y", "normal_y", "min_pressure"].map(|name| desk.numbers("out/harbour/walls.csv", name));
    let ceiling =
        (0..y.len()).filter(|&row| (y[row] - 0.45).abs() < 1e-6 && normal[row] < -0.9 && least[row] != 0.0);
    assert!(ceiling.count() >= 8, "the air presses on the dry ceiling of the bell");
}

#[test]
fn limits_budgets_and_units_show_only_with_their_physics() {
    let desk = harbour();
    let printed = desk.run("harbour.ron", 0).out;
    assert_has(&printed, &["trapped air ", "moving solids ", " degrees\n", " N·m/m\n"]);
    let limits = r#""volume_fraction","gas_spring","body"]"#;
    let places = ["motion of box since t = 0", "moment on box about (0.5, 0.7) m", limits];
    assert_has(&desk.read("out/harbour/report.html"), &places);
    assert_has(&desk.run("check harbour.ron", 0).out, &["\n  gas_spring ", "\n  body "]);
    let columns = ",textbook_turbulence,dt_gas_spring,textbook_gas_spring,dt_body,textbook_body\n";
    assert_has(&desk.read("out/harbour/history.csv"), &[columns]);
    for name in ["textbook_gas_spring", "dt_body", "textbook_body"] {
        assert!(desk.numbers("out/harbour/history.csv", name).last().unwrap().is_finite(), "{name}");
    }

    let fixed = "harbour.ron --set air=None --set solids.box.motion=None --set time.end=0.05";
    let printed =
        desk.run(&format!("{fixed} --out fixed"), 0).out + &desk.run(&format!("check {fixed}"), 0).out;
    assert!(
        !["trapped air", "moving solids", "gas_spring", "  body "]
            .iter()
            .any(|words| printed.contains(words))
    );
    assert_has(&desk.read("fixed/history.csv"), &[",textbook_turbulence\n"]);
    assert!(!desk.path("fixed/bodies.pvd").exists());
}

fn forecast(changes: &[&str]) -> Forecast {
    let changes: Vec<_> = changes.iter().map(|change| change.to_string()).collect();
    Forecast::new(&Case::parse(HARBOUR, &changes).unwrap()).unwrap()
}

#[test]
fn a_gap_counts_where_a_gate_ends_up_and_not_beside_a_solid_that_moves() {
    let has_gap = |solid: String| {
        let warnings = forecast(&["probes=[]", &format!("solids=[({solid})]")]).warnings;
        warnings.iter().any(|warning| warning.message.starts_with("the gap"))
    };
    let arc = "shape: Arc(center: (1, 0.8), radius: 1, from: 180, to: 233.13), motion: Prescribed";
    assert_eq!(
        [0, -15, -100].map(|rate| has_gap(format!("{arc}(angle: \"{rate}*t\")"))),
        [false, true, false]
    );
    let plate = "shape: Plate(from: (1, 0), to: (1, 1)), motion: Prescribed";
    assert_eq!([0.2, 1.0].map(|rate| has_gap(format!("{plate}(y: \"{rate}*t\")"))), [true, false]);
    let block = "shape: Box(x: (0.3, 0.7), y: (0.08, 0.4)), motion:";
    assert_eq!(
        ["None", "Free(density: 500)"].map(|motion| has_gap(format!("{block} {motion}"))),
        [true, false]
    );
}

#[test]
fn the_memory_of_moving_solids_and_air_is_counted() {
    let [both, air, neither] =
        [&[][..], &["solids.box.motion=None"], &["solids.box.motion=None", "air=None"]]
            .map(|changes| forecast(changes).bytes);
    assert!(both > air && air > neither);
}
