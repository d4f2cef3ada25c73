//! What an engineer takes into a design report: pictures, units, the profile and the loads on walls.

use crate::desk::{Desk, assert_has};

/// The width of a PNG, from its header.
fn png_width(bytes: &[u8]) -> u32 {
    assert!(bytes.starts_with(b"\x89PNG"));
    u32::from_be_bytes(bytes[16..20].try_into().unwrap())
}

#[test]
fn check_draws_every_part_of_a_case_and_runs_nothing() {
    let desk = Desk::new();
    // The width is fixed, so a long domain has the fewest pixels.
    let flat = "check column.ron --set domain.x.1=7";
    let picture = |changes: &str| {
        desk.run(&format!("{flat} --picture case.png {changes}"), 0);
        std::fs::read(desk.path("case.png")).unwrap()
    };
    let plain = picture("");
    assert!(png_width(&plain) == 1400 && plain == picture("") && !desk.path("out").exists());
    for change in [
        "liquid.0.shape.y.1=0.3",
        "boundaries.right=Outflow",
        "probes.toe.at.0=0.5",
        "probes.2=Volume(name:\"v\",shape:Where(\"x*y-0.1\"))",
        "solids.0=(shape:Circle(center:(0.5,0),radius:0.1))",
    ] {
        assert!(picture(&format!("--set {change}")) != plain, "{change}");
    }
    assert_has(&desk.run(&format!("{flat} --picture column.ron"), 2).err, &[".png"]);
    assert_has(&desk.run(&format!("{flat} --picture absent/case.png"), 1).err, &["absent"]);
}

#[test]
fn a_sweep_varies_a_parameter_by_name_and_gives_units() {
    let desk = Desk::new();
    let case = "column.ron --set units=Feet --set time.end=0.01 --set liquid.0.shape.y.1=\"top\"";
    let printed = desk.run(&format!("sweep {case} --vary parameters.top=0.3,0.5 --out swept"), 0);
    assert_has(&printed.out, &["ft/s", "lbf/ft²"]);
    assert_has(&desk.read("swept/sweep.svg"), &["parameters.top, ft", "wall, ft"]);
    let depths = desk.numbers("swept/sweep.csv", "wall");
    assert!((depths[0] - 0.3).abs() < 0.003 && (depths[1] - 0.5).abs() < 0.003, "{depths:?}");

    let closing = desk.run(&format!("{case} --set parameters.top=0.3 --set output.average=(0,1)"), 0).out;
    assert!(closing.lines().any(|line| line.contains("toe_p = ") && line.ends_with(" lbf/ft²")), "{closing}");
}

/// A pool 0.43 m deep over a slope, with a drowned pier and a tilted flap. No edge lies on a grid line.
const POOL: &str = r#"(
    domain: (x: (0, 2), y: (0, 0.6), cells: (50, 24)),
    solids: [
        (name: "bed", shape: Below("0.06 + 0.1*x")),
        (name: "pier, round", shape: Circle(center: (0.5, 0.26), radius: 0.09)),
        (name: "flap", shape: Plate(from: (1.1, 0.28), to: (1.4, 0.55))),
        (name: "deck", shape: Box(x: (0, 0.3), y: (0.52, 0.56))),
    ],
    liquid: [(shape: Below(0.43))],
    time: (end: 0.1),
)"#;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

/// The named columns of each row of `walls.csv` that belongs to `solid`.
fn wall<const N: usize>(desk: &Desk, solid: &str, names: [&str; N]) -> Vec<[f64; N]> {
    let (solids, columns) =
        (desk.words("run/walls.csv", "solid"), names.map(|name| desk.numbers("run/walls.csv", name)));
    (0..solids.len())
        .filter(|&row| solids[row] == solid)
        .map(|row| columns.each_ref().map(|column| column[row]))
        .collect()
}

fn profile<const N: usize>(desk: &Desk, names: [&str; N]) -> Vec<[f64; N]> {
    let columns = names.map(|name| desk.numbers("run/profile.csv", name));
    (0..columns[0].len()).map(|row| columns.each_ref().map(|column| column[row])).collect()
}

#[test]
fn still_water_has_a_level_profile_and_hydrostatic_walls() {
    let desk = Desk::new();
    desk.write("pool.ron", POOL);
    for window in ["None", "(0.02,0.08)"] {
        desk.run(&format!("pool.ron --out run --set output.average={window}"), 0);
        for [x, bed, surface, depth, head, froude] in
            profile(&desk, ["x", "bed", "surface", "depth", "head", "froude"])
        {
            assert_near(bed, 0.06 + 0.1 * x, 1e-9);
            assert_near(surface, 0.43, 1e-6);
            assert_near(head, 0.43, 1e-6);
            assert!(froude < 1e-6 && ((x - 0.5).abs() < 0.11 || (depth - (surface - bed)).abs() < 1e-6));
        }
        // The flap is wet on both faces, up to the surface.
        let flap = 2.0 * (0.43 - 0.28) / 0.27 * 0.3_f64.hypot(0.27);
        for (solid, wetted, stretches) in
            [("bed", 2.01, 1), ("pier, round", 0.18 * std::f64::consts::PI, 1), ("flap", flap, 2)]
        {
            let pieces = wall(
                &desk,
                solid,
                ["x", "y", "pressure", "min_pressure", "max_pressure", "distance", "length"],
            );
            for &[_, y, pressure, least, most, ..] in &pieces {
                [pressure, least, most]
                    .into_iter()
                    .for_each(|found| assert_near(found, 9810.0 * (0.43 - y).max(0.0), 0.01));
            }
            assert_near(pieces.iter().map(|piece| piece[6]).sum(), wetted, 0.04);
            let are_joined =
                |a: &[f64; 7], b: &[f64; 7]| b[5] > a[5] && (a[0] - b[0]).hypot(a[1] - b[1]) < 0.045;
            assert_eq!(pieces.chunk_by(are_joined).count(), stretches, "{solid}");
        }
        assert!(wall(&desk, "deck", ["x"]).is_empty());
    }
}

#[test]
fn beside_an_upright_face_the_profile_is_that_of_the_open_part() {
    let desk = Desk::new();
    let pool = "column.ron --out run --set domain=(x:(0,2),y:(0,1),cells:(20,10)) --set time.end=0.02";
    // The face stands on the floor, stands on a bed, ends just above the water, and hangs over a bed.
    for (level, bed, face) in
        [(0.3, 0.0, "0,0.9"), (0.34, 0.14, "0,0.9"), (0.32, 0.0, "0,0.45"), (0.56, 0.04, "0.3,0.9")]
    {
        let solids = format!("[(shape:Box(x:(1.03,1.5),y:({face}))),(shape:Box(x:(0,2),y:(-1,{bed})))]");
        let changes = format!("--set solids={solids} --set liquid.0.shape=Below({level})");
        desk.run(&format!("{pool} {changes} --set output=(fields:false,average:(0,1))"), 0);
        let found = profile(&desk, ["bed", "surface"])[10];
        assert_near(found[0], bed, 1e-6);
        assert_near(found[1], level, 1e-6);
    }
}

#[test]
fn a_volume_is_described_by_its_region_and_not_by_its_edge() {
    let desk = Desk::new();
    let probe = "probes.0=Volume(name:\"v\",shape:Where(\"y-0.5\"))";
    desk.run(&format!("column.ron --out run --set time.end=0.001 --set {probe}"), 0);
    assert_has(&desk.read("run/report.html"), &["volume within x = 0 to 0.8, y = 0 to 0.5 m"]);
}

#[test]
fn flow_over_a_bump_keeps_its_discharge_and_head_and_turns_critical_on_the_crest() {
    let desk = Desk::new();
    desk.write("bump.ron", include_str!("../../cases/bump.ron"));
    desk.run("bump.ron --out run --set domain.cells=(100,20) --set output.fields=false", 0);
    let summary = desk.summary("run");
    assert_eq!(summary.profile_window, Some([20.0, 30.0]));
    let critical_head = 0.2 + 1.5 * (0.3_f64.powi(2) / 9.81).cbrt();
    for [x, discharge, head, froude] in profile(&desk, ["x", "discharge", "head", "froude"]) {
        assert_near(discharge, 0.3, 0.003);
        assert_near(head, critical_head, 0.008);
        assert!(x.abs() < 0.15 || (froude > 1.0) == (x > 0.0), "{x} {froude}");
    }
    let pieces = wall(&desk, "bump", ["pressure", "length", "normal_x", "normal_y"]);
    for (axis, probe) in summary.probe_averages.unwrap().probes[3..].iter().enumerate() {
        let force: f64 = pieces.iter().map(|piece| -piece[0] * piece[1] * piece[2 + axis]).sum();
        assert_near(force, probe.mean, 1e-4 * probe.mean.abs());
    }
}

#[test]
fn the_shear_under_a_film_bears_its_weight() {
    let desk = Desk::new();
    let channel = "--set gravity=(1,-9.81) --set boundaries=(left:Periodic,right:Periodic) --set domain.cells=(8,29) \
                   --set solids=[(name:\"bed\",shape:Below(0.1),wall:NoSlip)] --set liquid.0.shape=Below(0.3) \
                   --set fluid.kinematic_viscosity=0.05 --set time.end=3";
    desk.run(&format!("column.ron --out run {channel}"), 0);
    let shears = wall(&desk, "bed", ["shear"]);
    assert_eq!(shears.len(), 8);
    shears.into_iter().for_each(|[shear]| assert_near(shear, 1000.0 * 0.2, 0.5));
}

#[test]
fn the_extremes_on_a_wall_are_those_of_every_step() {
    let desk = Desk::new();
    let block = "--set solids=[(name:\"block\",shape:Box(x:(0.5,1),y:(0,1)))] --set domain.cells=(40,30)";
    desk.run(
        &format!("column.ron --out run {block} --set probes.toe.at=(0.5,0.01) --set output.average=(0,0.6)"),
        0,
    );
    let peak = desk.numbers("run/probes.csv", "toe_p").into_iter().fold(0.0, f64::max);
    let [y, mean, least, most] = wall(&desk, "block", ["y", "pressure", "min_pressure", "max_pressure"])[0];
    assert_near(y, 0.01, 1e-12);
    assert_near(most, peak, 1e-9 * peak);
    assert!(least == 0.0 && mean > 0.1 * most && mean < 0.6 * most, "{least} {mean} {most}");
    let [depth] = profile(&desk, ["depth"])[0];
    assert_near(depth, desk.summary("run").probe_averages.unwrap().probes[0].mean, 5e-4);
}

#[test]
fn averages_survive_a_resume_or_say_what_they_cover() {
    let desk = Desk::new();
    let case = "column.ron --set solids=[(shape:Plate(from:(0.3,0),to:(0.35,0.5)),lift:\"0.3*t\")]";
    desk.run(&format!("{case} --set output.average=(0.05,0.55) --out whole"), 0);
    desk.run(&format!("{case} --set output.average=(0.05,0.55) --out parts --set time.end=0.3"), 0);
    assert_eq!(desk.summary("parts").profile_window, Some([0.05, 0.3]));
    desk.run(&format!("{case} --set output.average=(0.05,0.55) --out parts --resume"), 0);
    desk.assert_same("whole", "parts");

    let closing = desk
        .run(&format!("{case} --set output.average=(0.2,0.8) --set time.end=0.7 --out parts --resume"), 0)
        .out;
    assert_has(&closing, &["means from t = 0.6 to 0.7 s, since the steps before the resume"]);
}

#[test]
fn suction_as_deep_as_the_vapour_pressure_is_warned_of_once() {
    let desk = Desk::new();
    // Round a cylinder in a closed conduit the pressure falls by about 1.5 ρU².
    let warnings = |speed: f64| {
        let conduit = format!(
            "--set boundaries=(left:Inflow(discharge:{}),right:Open,top:FreeSlip) --set gravity=(0,0) --set time.end=0.002 \
             --set liquid.0=(shape:Below(1),velocity:({speed},0)) --set output.every=1 \
             --set solids=[(name:\"pier\",shape:Circle(center:(0.4,0.3),radius:0.1))]",
            0.6 * speed
        );
        desk.run(&format!("column.ron --out run {conduit}"), 0);
        desk.summary("run")
            .warnings
            .into_iter()
            .filter(|warning| warning.subject == "solids.pier")
            .collect::<Vec<_>>()
    };
    assert!(warnings(5.0).is_empty());
    let [warning] = &warnings(12.0)[..] else { panic!("one warning") };
    assert_has(&warning.message, &["`pier`", "vapour", "-98990 Pa"]);
}
