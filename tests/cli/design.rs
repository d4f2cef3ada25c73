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
    let picture = |changes: &str| {
        desk.run(&format!("check column.ron --picture case.png {changes}"), 0);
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
    assert_has(&desk.run("check column.ron --picture column.ron", 2).err, &[".png"]);
    assert_has(&desk.run("check column.ron --picture absent/case.png", 1).err, &["absent"]);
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
