//! An override gives what editing the file would give.

use crate::{EVERY_FORM, MINIMAL, marked, parse};

#[test]
fn an_override_equals_the_edit() {
    for (text, argument, old, new) in [
        (EVERY_FORM, "advection=Limited", "Blend(0.05)", "Limited"),
        (EVERY_FORM, "advection.0=0.5 // half", "Blend(0.05)", "Blend(0.5)"),
        (EVERY_FORM, "domain.cells=(120,40)", "(30, 10.0)", "(120, 40)"),
        (EVERY_FORM, "domain.cells.y = 40", "10.0", "40"),
        (EVERY_FORM, "solids.gate.shape.from.1=0.2", "from: (1, 0)", "from: (1, 0.2)"),
        (EVERY_FORM, "solids[3].shape[2][1]=0.3", "(2.6, 0.2)", "(2.6, 0.3)"),
        (EVERY_FORM, "boundaries.left.discharge=0.2", "\"0.1*min(t, 1)\"", "0.2"),
        (EVERY_FORM, "probes.q.x=2", "x: 3)", "x: 2)"),
        (EVERY_FORM, "probes.6=Front(name: \"f\")", "\"gate\"),\n    ]", "\"gate\"), Front(name: \"f\")]"),
        (EVERY_FORM, "stream_function=None", "stream_function: \"x*y*(1 + t)\",", ""),
        (MINIMAL, "time.step=Fixed(0.1)", "end: 1", "end: 1, step: Fixed(0.1)"),
        (MINIMAL, "output.fields=false", "time:", "output: (fields: false), time:"),
        (MINIMAL, "title=Run 3, a=b", "time:", "title: \"Run 3, a=b\", time:"),
        (MINIMAL, "gravity.x=\"t\"", "time:", "gravity: (\"t\", -9.81), time:"),
        (MINIMAL, "liquid.0.velocity.1=2", "(0.5)", "(0.5), velocity: (0, 2)"),
        (MINIMAL, "probes.0=Front(name: \"f\")", "time:", "probes: [Front(name: \"f\")], time:"),
    ] {
        assert!(text.contains(old), "{old}");
        assert_eq!(
            parse(text, &[argument]).unwrap(),
            parse(&text.replacen(old, new, 1), &[]).unwrap(),
            "{argument}"
        );
    }
}

#[test]
fn later_overrides_build_on_earlier_ones_and_may_mend_the_file() {
    let case = parse(&MINIMAL.replace("time: (end: 1),", ""), &["time=(end: -1)", "time.end=2"]).unwrap();
    assert_eq!(case.time.end, 2.0);
}

#[test]
fn an_error_in_an_override_names_it_and_no_line() {
    for (argument, cause, mark) in [
        ("time.end", "PATH=VALUE", "time.end"),
        ("time..end=1", "dotted path", "time..end"),
        ("time.end=-1", "positive", "-1"),
        ("time.end=1, step: Auto", "a single value", ","),
        ("time=()", "`end` is missing", "("),
        ("tiem.end=1", "did you mean `time`?", "tiem.end=1"),
        ("advection=blend(0.1)", "did you mean `Blend`?", "blend"),
        ("solids.gat.wall=NoSlip", "did you mean `gate`?", "solids.gat.wall"),
        ("solids.9.wall=NoSlip", "it has 5", "solids.9.wall"),
        ("boundaries.top.discharge=1", "is `Open`", "boundaries.top.discharge"),
        ("domain.x.0=5", "must rise", "domain.x.0=5"),
        ("gravity.0=\"2*x\"", "only `t`", "x"),
    ] {
        let error = parse(EVERY_FORM, &["title=before", argument, "fluid.density=1000.0000"]).unwrap_err();
        assert!(error.message().starts_with(&format!("in `--set {argument}`")), "{error}");
        assert!(error.message().contains(cause), "{error}");
        assert_eq!((error.position(), marked(&error).as_str()), (None, mark), "{error}");
    }
}

#[test]
fn an_error_in_the_file_keeps_its_place_under_overrides() {
    let text = MINIMAL.replace("end: 1", "end: 0");
    let error = parse(&text, &["fluid=(\n\ndensity: 2)", "time.step=Auto"]).unwrap_err();
    assert_eq!(error.position(), parse(&text, &[]).unwrap_err().position());
    assert!(error.to_string().contains("--set time.step=Auto"));
}

#[test]
fn a_first_zone_can_be_added_and_a_round_discharge_is_a_total() {
    let text = "(domain: (x: (0, 1), y: (0, 1), cells: (8, 8)), boundaries: (right: Inflow(discharge: 1)), liquid: [], time: (end: 1))";
    let changes = ["domain.refine.0=(x: (0, 0.1), size: 0.01)", "domain.geometry=Axisymmetric"];
    let case = tailwater_case::Case::parse(text, &changes.map(String::from)).unwrap();
    assert_eq!(case.domain.refine[0].size, 0.01);
    let units =
        ["domain.refine.0.size", "boundaries.right.discharge"].map(|path| case.unit_of(path).unwrap());
    assert_eq!(units, ["m", "m³/s"]);
}

#[test]
fn an_entry_without_a_name_answers_to_its_default_one() {
    let shape = "shape: Box(x: (0.5, 1), y: (0, 0.2))";
    let parts =
        format!("solids: [(name: \"sill\", {shape}), ({shape})], sources: [({shape}, discharge: 1)], time:");
    let changed = |changes: &[&str]| parse(&MINIMAL.replace("time:", &parts), changes);
    assert_eq!(
        changed(&["solids.solid_1.wall=NoSlip", "sources.source_0.discharge=2"]).unwrap(),
        changed(&["solids.1.wall=NoSlip", "sources.0.discharge=2"]).unwrap()
    );
    assert!(changed(&["solids.solid_0.wall=NoSlip"]).unwrap_err().message().contains("`solid_1`"));
}
