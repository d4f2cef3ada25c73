//! Slips that are warned of or explained, and unusual RON that is no slip.

use tailwater_case::Case;

use crate::{EVERY_FORM, MINIMAL, marked, parse, surveys};

fn warnings(case: &Case) -> String {
    case.warnings().iter().map(|warning| format!("{}: {}\n", warning.subject, warning.message)).collect()
}

#[test]
fn values_that_are_seldom_meant_are_warned_of() {
    for (changes, expected) in [
        (&["boundaries.left=Level(1.2)"][..], "reaches y = 1.2 m, above the top of the domain at y = 1 m"),
        (
            &["boundaries.right=Level(\"0.5 + t\")"],
            "boundaries.right: the Level on the right reaches y = 1.5",
        ),
        (&["boundaries.left=Inflow(discharge: 1, depth: 30)"], "up to 30 m deep, but the domain is only 1 m"),
        (&["gravity=(0, 9.81)"], "gravity points up"),
        (&["gravity.y=\"9.81*t\""], "gravity points up"),
        (&["gravity=(-9.81, 0)"], "gravity points to the left"),
        (&["gravity=(0, -32.17)"], "Earth's in ft/s²"),
        (&["units=Feet", "gravity=(0, -9.8)"], "Earth's in m/s²"),
        (&["output.average=(2, 5)"], "starts at t = 2 s, but the run ends at t = 1 s"),
        (&["probes=[Front(name: \"f\")]", "time.steady.window=0.6"], "two windows of 0.6 s"),
        (&["liquid.1=(shape: Circle(center: (5, 5), radius: 1))"], "liquid.1 lies outside"),
        (
            &["solids=[(shape: Profile([(5, 0), (6, 0.1)]))]"],
            "x = 5 to 6 m, but the domain from x = 0 to 2 m",
        ),
    ] {
        let found = warnings(&parse(MINIMAL, changes).unwrap());
        assert!(found.contains(expected) && found.lines().count() == 1, "{changes:?}: {found}");
    }
    for changes in [
        &["boundaries=(left: Level(1.2), top: FreeSlip)"][..],
        &["boundaries.left=Level(1)"],
        &["gravity=(0, 0)"],
        &["gravity.y=\"-9.81 + 15*sin(20*t)\""],
        &["output.average=(0.5, 5)"],
        &["solids=[(shape: Profile([(1, 0.2), (1.1, 0)]))]"],
    ] {
        assert_eq!(warnings(&parse(MINIMAL, changes).unwrap()), "", "{changes:?}");
    }
}

#[test]
fn a_survey_that_does_not_fit_the_domain_is_warned_of_with_both_ranges() {
    for (file, expected) in [
        ("1200,0.1\n1202,0.2\n", "x = 1200 to 1202 m, but the domain from x = 0 to 2 m, so none of it"),
        ("0,0.1\n0.002,0.2\n", "x = 0 to 0.002 m, but the domain from x = 0 to 2 m, so it is carried on"),
        ("0,0.1\n1000,0.2\n2000,0.1\n", "x = 0 to 2000 m, but the domain from x = 0 to 2 m, so hardly any"),
        ("0,101.5\n2,102\n", "y = 101.5 to 102 m, but the domain from y = 0 to 1 m, so it passes above"),
        ("0,-3\n2,-2\n3,-1\n9,4\n", "y = -3 to -1 m, but the domain from y = 0 to 1 m, so it passes below"),
        ("Survey, all in feet\nx,y\n0,0.1\n2,0.2\n", "line 1 of bed.csv mentions feet"),
        ("x,y,unit\n0,0.1,ft\n2,0.2,ft\n", "line 2 of bed.csv mentions feet"),
        ("0,0.1\n2,0.2\n# Units: cm\n", "write (cm) in their headings"),
    ] {
        let found = warnings(&surveys::load(file, &[]).unwrap());
        assert!(found.contains(expected), "{file}{found}");
    }
    for file in ["-50,2\n0.5,0.1\n1,0.1\n900,3\n", "Foot of the weir, 20 mm gravel\nx,y\n0.2,0.1\n1.7,0.2\n"]
    {
        assert_eq!(warnings(&surveys::load(file, &[]).unwrap()), "", "{file}");
    }
}

#[test]
fn a_unit_after_a_number_is_named_as_the_fault() {
    for (old, new, advice, mark) in [
        ("Below(0.5)", "Below(0.4 m)", "write `0.4` alone", "m"),
        ("Below(0.5)", "Below(0.4m)", "write `0.4` alone", "0.4m"),
        ("Below(0.5)", "Below(\"0.4 m\")", "write `0.4` alone", "m"),
        ("Below(0.5)", "Below(\"0.1*x + 40cm\")", "convert it", "cm"),
        ("end: 1", "end: \"2 min\"", "convert it", "min"),
        ("end: 1", "end: 1 s // long", "write `1` alone", "s"),
        ("x: (0, 2)", "x: (0, 2 ft)", "`Metres` or `Feet`", "ft"),
        ("time:", "gravity: (0, -9.81 m/s^2), time:", "write `-9.81` alone", "m/s^2"),
        ("time:", "fluid: (contact_angle: 60°), time:", "write `60` alone", "°"),
        ("time:", "fluid: (kinematic_viscosity: 1e-6 m²/s), time:", "write `1e-6` alone", "m²/s"),
    ] {
        let error = parse(&MINIMAL.replace(old, new), &[]).unwrap_err();
        assert!(error.message().contains("takes no unit") && error.message().contains(advice), "{error}");
        assert_eq!(marked(&error), mark, "{error}");
    }
    let refusal = |change| parse(MINIMAL, &[change]).unwrap_err().to_string();
    assert!(refusal("boundaries.left=Level(0.4 m)").contains("takes no unit"));
    assert!(refusal("time.end=3 s").contains("takes no unit"));
    assert!(refusal("gravity.x=\"2 min(t, 1)\"").contains("a product needs its `*`"));
}

#[test]
fn missing_outer_brackets_are_named() {
    let fields = &MINIMAL[1..MINIMAL.len() - 1];
    for text in [fields, &MINIMAL[1..], &format!("// A tank\n{fields}")] {
        let error = parse(text, &[]).unwrap_err();
        assert!(
            error.message().contains("outer brackets are missing") && marked(&error) == "domain",
            "{error}"
        );
    }
    assert!(parse(&format!("({fields}"), &[]).unwrap_err().message().contains("`(` is not closed"));
}

#[test]
fn all_that_is_valid_ron_is_read_and_can_be_overridden() {
    let changes =
        ["time.end=2", "solids.pier.shape.radius=0.2", "solids.3.shape.1.x=2.9", "time.steady.window=1"];
    let expected = parse(EVERY_FORM, &changes).unwrap();
    for (old, new) in [
        ("time:", "r#time:"),
        ("end:", "r#end :"),
        ("Polygon(", "r#Polygon("),
        ("Polygon(", "Polygon /* a sill */ ("),
        ("Metres", "r#Metres"),
        ("name: \"pier\"", "r#name: r#\"pier\"#"),
        ("(window: 0.5)", "Some /* on */ (Steady(window: 0.5))"),
        ("(30, 10.0)", "(0x1E, 0b1010,)"),
        ("(30, 10.0)", "(3_0, +10u32)"),
        ("998", "9_98.0f64"),
        ("\n(\n", "\nCase // named\n(\n"),
        ("\n(\n", "\nr#Case(\n"),
        ("\n(\n", "\n# ! [ enable(implicit_some /* ] */) ]\n#![schema = \"a]b\"]\n(\n"),
        ("    units", "\u{c}\u{2028}\u{200e}units"),
    ] {
        assert!(EVERY_FORM.contains(old), "{old}");
        assert_eq!(parse(&EVERY_FORM.replacen(old, new, 1), &changes).expect(new), expected, "{new}");
    }
}

#[test]
fn the_default_vapour_pressure_follows_the_atmosphere() {
    let vapour = |changes: &[&str]| parse(MINIMAL, changes).unwrap().vapour_pressure();
    assert_eq!([vapour(&[]), vapour(&["air=()"])], [-98_986.0; 2]);
    assert_eq!(vapour(&["air.pressure=80000"]), 2339.0 - 80_000.0);
    assert_eq!(vapour(&["air.pressure=1000"]), 2339.0 - 1000.0);
    assert!((vapour(&["units=Feet", "air.pressure=1700"]) - (48.8 - 1700.0)).abs() < 1e-9);
    assert_eq!(vapour(&["air.pressure=80000", "fluid.vapour_pressure=-5"]), -5.0);
}
