//! Each bad case is refused with its cause and its place.

use tailwater_solver::SetupError;

use crate::{EVERY_FORM, MINIMAL, marked, parse};

/// Text to replace, its replacement, what the message must say, and what must be marked.
type Edit<'a> = (&'a str, &'a str, &'a str, &'a str);

fn assert_refused(edits: &[Edit]) {
    for &(old, new, cause, mark) in edits {
        let at = EVERY_FORM.find(old).expect(old);
        let error = parse(&EVERY_FORM.replacen(old, new, 1), &[]).expect_err(new);
        assert!(error.message().contains(cause), "{new}:\n{error}");
        assert_eq!(error.position().unwrap().0, EVERY_FORM[..=at].lines().count(), "{error}");
        assert_eq!(marked(&error), mark, "{error}");
    }
}

#[test]
fn an_error_shows_the_line() {
    let error = parse(&MINIMAL.replace("end", "ned"), &[]).unwrap_err();
    let expected = "\
time: unknown field `ned`; did you mean `end`?
 --> <case>:4:12
  |
4 |     time: (ned: 1),
  |            ^^^";
    assert_eq!(error.to_string(), expected);
    assert_eq!(error.position(), Some((4, 12)));
}

#[test]
fn slips_of_the_pen() {
    assert_refused(&[
        ("density:", "Density:", "did you mean `density`?", "Density"),
        ("kinematic_viscosity", "viscosity", "did you mean `kinematic_viscosity`?", "viscosity"),
        ("center", "centre", "did you mean `center`?", "centre"),
        ("wall: NoSlip", "wall: noslip", "did you mean `NoSlip`?", "noslip"),
        ("Circle(", "Ellipse(", "expected `Box`, `Circle`", "Ellipse"),
        ("Metres", "\"Metres\"", "without quotes", "\"Metres\""),
        ("Fixed(0.001)", "0.001", "expected `Auto` or `Fixed`", "0.001"),
        ("Blend(0.05)", "Blend", "needs its values", "Blend"),
        ("Depth(name: \"h\", x: 0)", "Depth(0)", "need their names", "Depth(0)"),
        ("(30, 10.0)", "[30, 10]", "round brackets", "[30, 10]"),
        ("10.0", "10.5", "whole number", "10.5"),
        ("998", "998kg", "unexpected `kg`", "998kg"),
        ("998", "998,2", "decimals take a point", "2"),
        ("998", "2*499", "double quotes", "*"),
        ("end: 3, ", "", "`end` is missing", "("),
        ("end: 3", "end: 3, end: 4", "given twice", "end"),
        ("-9.81),", "-9.81)", "`,` is missing", ")"),
        ("10.0)),", "10.0),", "not closed", "("),
        ("\"pier\"", "\"pier", "not closed", "\""),
        ("version: 1,", "viscous: Yes, version: 2,", "newer Tailwater", "2"),
    ]);
}

#[test]
fn impossible_values() {
    assert_refused(&[
        ("998", "0", "fluid.density: must be positive", "0"),
        ("998", "NaN", "finite", "NaN"),
        ("998", "1e999", "finite", "1e999"),
        ("-9.81", "-inf", "gravity.1: must be a finite", "-inf"),
        ("1e-6", "-1e-6", "negative", "-1e-6"),
        ("angle: 60", "angle: 180", "less than 180", "180"),
        ("Blend(0.05)", "Blend(1.5)", "from 0 (centred) to 1", "Blend(1.5)"),
        ("x: (0, 3)", "x: (3, 0)", "must rise", "(3, 0)"),
        ("Box(x: (0, 1)", "Box(x: (1, 0)", "must rise", "(1, 0)"),
        ("radius: 0.1", "radius: 0", "positive", "0"),
        ("(2.8, 0), (2.6, 0.2)", "(2.8, 0)", "not 2", "Polygon([(2.4, 0), (2.8, 0)])"),
        ("(2.6, 0.2)", "(2.6, 0)", "no area", "Polygon([(2.4, 0), (2.8, 0), (2.6, 0)])"),
        ("(1, 0.05)", "(2, 0.05)", "turns back", "(2, 0.05)"),
        ("to: (1, 1)", "to: (1, 0)", "no length", "Plate(from: (1, 0), to: (1, 0))"),
        ("wall: NoSlip", "lift: 1", "only a `Plate`", "1"),
        ("lift: 0.1)", "lift: 0.1), lift: 2", "keep one", "2"),
        ("top: Open", "top: Periodic", "`bottom` must be `Periodic` too", "Periodic"),
        ("top: Open", "top: Level(1)", "left or the right", "Level(1)"),
        ("depth: 0.05", "depth: 0", "positive", "0"),
        ("end: 3", "end: 0", "positive", "0"),
        ("Fixed(0.001)", "Fixed(-1)", "positive", "Fixed(-1)"),
        ("(1, 4)", "(4, 1)", "must rise", "(4, 1)"),
        ("0.01*t", "1/t", "inf at t = 0", "Level(\"0.3 + 1/t\")"),
        ("0.5 + 0.01*cos(pi*x)", "sqrt(1 - x)", "NaN at x = 1.00", "Below(\"sqrt(1 - x)\")"),
        ("cos(pi*x)", "cos(pi*t)", "only `x`", "t"),
    ]);
}

#[test]
fn names_and_probes() {
    assert_refused(&[
        ("\"flap\"", "\"gate\"", "already the name of solids.0", "\"gate\""),
        ("\"front\"", "\"time\"", "taken by the time", "\"time\""),
        ("\"load\"", "\" \"", "blank", "\" \""),
        (
            "Force(name: \"load\", solid: \"gate\")",
            "Front(name: \"tap_p\")",
            "taken by probes.4",
            "\"tap_p\"",
        ),
        ("solid: \"gate\"", "solid: \"gait\"", "unknown solid `gait`", "\"gait\""),
        ("x: 3)", "x: 3.5)", "`q` at x = 3.5 m is outside", "3.5"),
        ("(0.5, 0.1)", "(0.5, -1)", "y = -1.0 m is outside", "(0.5, -1)"),
        ("Box(x: (0, 1)", "Box(x: (4, 5)", "outside", "Box(x: (4, 5), y: (0, 1))"),
    ]);
}

#[test]
fn limits_are_refused_by_name() {
    assert_refused(&[
        ("(30, 10.0)", "(90000, 90000)", "out of range", "(90000, 90000)"),
        ("every: 0.1", "every: 1e-9", "frames", "1e-9"),
        ("Fixed(0.001)", "Fixed(1e-12)", "steps", "Fixed(1e-12)"),
    ]);
    let many = |item: &str, count| format!("[{}]", item.repeat(count));
    for (argument, cause) in [
        (format!("probes={}", "[".repeat(100_000)), "nested at most 32"),
        (format!("probes={}", many("Front(name: \"a\"),", 1001)), "limit is 1000"),
        (format!("liquid.0.shape=Polygon({})", many("(0, 0),", 10_001)), "3 to 10000 points"),
        (format!("liquid.0.shape=Profile({})", many("(0, 0),", 100_001)), "100000 points in all"),
        (format!("probes={}", many("0,", 500_000)), "at most 500000 values"),
        (format!("title={}", "a".repeat(1001)), "at most 1000 characters"),
    ] {
        let error = parse(MINIMAL, &[&argument]).unwrap_err();
        assert!(error.message().contains(cause) && error.to_string().len() < 1000, "{error}");
    }
}

#[test]
fn cases_that_cannot_run_say_what_to_change() {
    let refusal = |overrides: &[&str]| parse(MINIMAL, overrides).unwrap_err().to_string();
    let undamped = refusal(&["advection=Blend(0)", "fluid.kinematic_viscosity=0"]);
    assert!(undamped.contains("no time step can be stable") && undamped.contains("advection: Auto"));
    assert!(refusal(&["liquid=[]"]).contains("no liquid"));
    assert!(refusal(&["time.steady.window=1"]).contains("judged by the probes"));
    assert!(parse("// (nothing)", &[]).unwrap_err().message().contains("expected a case"));
}

#[test]
fn the_solvers_errors_are_located_too() {
    let thin = SetupError::Invalid { field: "solids.2.shape".into(), reason: "too thin".into() };
    let error = parse(EVERY_FORM, &["title=x"]).unwrap().locate(&thin);
    assert_eq!(error.message(), "solids.2.shape: too thin");
    assert_eq!(error.position(), Some((18, 31)));
    let error = parse(EVERY_FORM, &["solids.pier.shape.radius=0.001"]).unwrap().locate(&thin);
    assert!(error.message().starts_with("in `--set solids.pier.shape.radius=0.001`"));
}
