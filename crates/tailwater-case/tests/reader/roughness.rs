//! Walls with a wall law.

use tailwater_solver::Boundary;

use crate::{MINIMAL, parse};

fn bed(fields: &str) -> String {
    format!("solids=[(name: \"bed\", shape: Below(0.1), {fields})]")
}

#[test]
fn mannings_n_becomes_a_height_in_the_units_of_the_case() {
    for (units, expected) in [("units=Metres", 0.017186), ("units=Feet", 0.056385)] {
        let case = parse(MINIMAL, &[units, "boundaries.left=Manning(0.02)", &bed("manning: 0.02")]).unwrap();
        assert_eq!(parse(&case.to_ron(), &[]).unwrap(), case);
        let setup = case.setup().unwrap();
        let ks = setup.solids[0].roughness.unwrap();
        assert!((ks - expected).abs() < 1e-6, "{ks}");
        assert!(matches!(setup.boundaries.left, Boundary::Rough(side) if side == ks));
    }
}

#[test]
fn a_roughness_that_cannot_be_meant_is_refused() {
    for (change, reason) in [
        (bed("roughness: -0.1"), "must not be negative"),
        (bed("roughness: 0.01, manning: 0.02"), "give only one"),
        (bed("manning: 0"), "0.008 to 0.2"),
        ("boundaries.bottom=Rough(3)".into(), "do not fit"),
        ("boundaries.bottom=Manning(0.1)".into(), "means grains of 268.536 m"),
        ("boundaries.bottom=Manning(70)".into(), "0.008 to 0.2"),
    ] {
        let error = parse(MINIMAL, &[&change]).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_rough_side_takes_a_force_probe_and_has_a_unit() {
    let probes = "probes=[Force(name: \"drag\", solid: \"boundaries.bottom\")]";
    for (side, unit) in [("Rough(0)", Some("m")), ("Manning(0.013)", None)] {
        let case =
            parse(MINIMAL, &[&format!("boundaries.bottom={side}"), probes, &bed("roughness: 0")]).unwrap();
        assert_eq!(case.unit_of("boundaries.bottom").as_deref(), unit);
        assert_eq!(case.unit_of("solids.bed.roughness").as_deref(), Some("m"));
    }
}
