//! Parameters give what writing their values would give.

use tailwater_case::Case;

use crate::{EVERY_FORM, MINIMAL, marked, parse};

pub const GATE: &str = r#"(
    parameters: {"gap": "h/5", "h": 0.5, "size": 0.01},
    domain: (x: (0, 3), y: (0, "2*h"), cells: ("2.9/size", "1/h")),
    boundaries: (left: Level("h + gap^2*t")),
    solids: [(name: "h", shape: Plate(from: (1, "gap"), to: (1, 1)))],
    liquid: [(shape: Polygon([(0, 0), (1, 0), (1, h)]))],
    time: (end: 1),
)"#;

#[test]
fn a_parameter_reaches_numbers_counts_and_formulas() {
    let case = parse(GATE, &["parameters.h=0.25"]).unwrap();
    assert_eq!(case.parameters().collect::<Vec<_>>(), [("gap", 0.05), ("h", 0.25), ("size", 0.01)]);
    assert_eq!((case.domain.y, case.domain.cells, case.solids[0].name.as_str()), ([0.0, 0.5], [290, 4], "h"));
    let tailwater_solver::Boundary::Level(level) = case.setup().unwrap().boundaries.left else { panic!() };
    assert_eq!(level.at_time(2.0), 0.25 + 0.05 * 0.05 * 2.0);
    let squared = parse(MINIMAL, &["parameters.a=-3", "gravity.x=\"a^2*t\""]).unwrap();
    assert_eq!(squared.setup().unwrap().gravity[0].at_time(1.0), 9.0);
}

#[test]
fn every_number_of_a_case_may_be_an_expression() {
    let (expected, mut tried) = (parse(EVERY_FORM, &[]).unwrap(), 0);
    let is_in_number = |c: char| c.is_ascii_digit() || ".e-".contains(c);
    for start in EVERY_FORM.match_indices([' ', '(']).map(|(at, _)| at + 1) {
        let (before, rest) = EVERY_FORM.split_at(start);
        let (number, after) = rest.split_at(rest.len() - rest.trim_start_matches(is_in_number).len());
        let is_in_text =
            before.matches('"').count() % 2 == 1 || before.lines().last().unwrap().contains("//");
        if number.parse::<f64>().is_ok() && !is_in_text && !before.ends_with("version: ") {
            let text = format!("{before}\"2*half\"{after}");
            let case = parse(&text, &[&format!("parameters.half=\"{number}/2\"")]).unwrap();
            assert_eq!(case, expected, "{text}");
            assert!(case.to_ron().contains("\"2*half\""), "{text}");
            tried += 1;
        }
    }
    assert!(tried >= 57, "{tried}");
    assert_eq!(parse(MINIMAL, &["time.end=\"2*pi\""]).unwrap().time.end, std::f64::consts::TAU);
}

#[test]
fn the_written_case_can_be_varied_by_name_again() {
    let written = parse(GATE, &["parameters.h=0.25"]).unwrap().to_ron();
    assert_eq!(parse(&written, &[]).unwrap().to_ron(), written);
    assert_eq!(parse(&written, &["parameters.h=0.5"]).unwrap(), parse(GATE, &[]).unwrap());

    let mut edited = parse(GATE, &[]).unwrap();
    edited.domain.y[1] = 1.5;
    assert_eq!(Case::parse(&edited.to_ron(), &[]).unwrap(), edited);
}

#[test]
fn a_run_is_continued_by_its_values_and_not_by_their_names() {
    let named = ["parameters={\"top\": 1, \"rate\": 0.1}", "domain.y.1=\"top\"", "gravity.x=\"rate*t\""];
    let earlier = parse(MINIMAL, &["gravity.x=\"0.1*t\""]).unwrap();
    parse(MINIMAL, &named).unwrap().continuing(&earlier).unwrap();
    let error = parse(MINIMAL, &[&named[..], &["parameters.top=2"]].concat()).unwrap().continuing(&earlier);
    assert_eq!(error.unwrap_err().field(), Some("domain.y"));
}

#[test]
fn a_fault_is_named_and_marked_where_it_was_written() {
    for (old, new, cause, mark) in [
        ("(1, \"gap\")", "(1, \"2*gaps\")", "did you mean `gap`?", "gaps"),
        ("gap^2", "gapp^2", "did you mean `gap`?", "gapp"),
        ("\"h\": 0.5", "\"h\": \"5*gap\"", "gap → h → gap", "\"h/5\""),
        ("h/5", "h/0", "finite number, not inf", "\"h/0\""),
        ("h/5", "h*t", "cannot depend on `t`", "t"),
        ("\"size\":", "\"h\":", "given twice", "\"h\""),
        ("\"size\":", "\"t\":", "choose another name", "\"t\""),
        ("\"size\":", "\"cell size\":", "is no name", "\"cell size\""),
        ("\"size\":", "size:", "between double quotes", "size"),
        ("0.01}", "(1, 2)}", "expected a number", "(1, 2)"),
        ("0.01}", "0.01 m}", "takes no unit", "m"),
        ("end: 1", "end: \"-h\"", "must be positive, not -0.5", "\"-h\""),
        ("end: 1", "end: \"h*x\"", "cannot depend on", "\"h*x\""),
        ("end: 1", "end: 1, step: \"Auto\"", "without quotes", "\"Auto\""),
        ("end: 1", "end: 0", "must be positive", "0"),
        ("gap^2*t", "gap*x", "only `t`", "\"h + gap*x\""),
        ("1/h", "1.1/h", "whole number", "\"1.1/h\""),
    ] {
        let error = parse(&GATE.replacen(old, new, 1), &[]).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(marked(&error), mark, "{error}");
    }
}

#[test]
fn setting_a_parameter_never_goes_unnoticed() {
    let error = parse(GATE, &["parameters.sise=0.02"]).unwrap_err();
    assert!(error.message().contains("did you mean `size`?"), "{error}");
    let warnings = |changes: &[&str]| parse(GATE, changes).unwrap().warnings();
    assert!(warnings(&["domain.cells=(30, 10)"]).is_empty());
    assert_eq!(warnings(&["domain.cells=(30, 10)", "parameters.size=1"])[0].subject, "parameters.size");
}

#[test]
fn a_parameter_has_the_unit_of_the_field_that_it_fills() {
    let case = parse(GATE, &["units=Feet", "boundaries.bottom=MovingWall(1)"]).unwrap();
    let paths = ["parameters.gap", "boundaries.left.0", "boundaries.bottom.0", "time.end", "parameters.size"];
    let units = paths.map(|path| case.unit_of(path).unwrap_or_default());
    assert_eq!(units, ["ft", "ft", "ft/s", "s", ""]);
}

#[test]
fn a_constant_formula_is_the_same_whether_or_not_it_was_worked_out() {
    let text = MINIMAL.replace("0.5", "\"3/10\"");
    let [written, worked_out] =
        [&[][..], &["time.end=\"1+0.2\""]].map(|changes| parse(&text, changes).unwrap());
    worked_out.continuing(&written).unwrap();
    written.continuing(&worked_out).unwrap();
    let error = parse(&text.replace("3/10", "4/10"), &[]).unwrap().continuing(&worked_out).unwrap_err();
    assert_eq!(error.field(), Some("liquid.0.shape"));
}

#[test]
fn a_choice_outranks_a_parameter_of_its_name() {
    let with = |level: &str, parameters: &str| {
        let solid = format!(
            "solids.0=(shape: Box(x: (0.5, 1), y: ({level}, 0.6)), wall: NoSlip, motion: Free(density: 500, fixed: [Y]))"
        );
        parse(&MINIMAL.replace("time:", &format!("{parameters} time:")), &[&solid, "advection=Limited"])
            .unwrap()
    };
    let named = with("Y", r#"parameters: {"Y": 0.3, "NoSlip": 1, "Limited": 2, "Open": 3},"#);
    assert_eq!(named, with("0.3", ""));
    assert_eq!(parse(&named.to_ron(), &[]).unwrap(), named);
}
