//! `tailwater analyze`.

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;

/// The exit code and everything printed.
fn analyze(arguments: &str, more: &[&str]) -> (i32, String) {
    let output =
        cargo_bin_cmd!("tailwater").arg("analyze").args(arguments.split(' ')).args(more).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn json_gives_the_verdict_and_the_growth_observed() {
    for (arguments, key, expected, march, growth) in [
        ("advection --velocity 1 --spacing 0.1 --dt 0.075", "failure", "negative_diffusion", "/march", 1.25),
        (
            "advection --velocity -1,1 --spacing 0.1 --dt 0.06 --alpha 1",
            "failure",
            "step_too_large",
            "/march",
            1.4,
        ),
        ("rate --rate 10 --dt 0.15", "regime", "oscillating", "/march", 0.5),
        ("springs --spacing 0.1 --dt 0.004 --viscosity 1", "problem", "springs", "/march/row", 2.2),
    ] {
        let json: Value = serde_json::from_str(&analyze(arguments, &["--march", "--json"]).1).unwrap();
        assert_eq!((&json[key], &json["stable"]), (&expected.into(), &(growth < 1.0).into()), "{arguments}");
        for figure in ["predicted", "observed"] {
            assert!((json.pointer(march).unwrap()[figure].as_f64().unwrap() - growth).abs() < 1e-9, "{json}");
        }
    }
}

#[test]
fn the_examples_of_the_manual_print_what_it_shows_and_plot() {
    let scratch = tempfile::tempdir().unwrap();
    let blocks = include_str!("../../docs/stability.md").split("```");
    let examples: Vec<_> =
        blocks.filter_map(|block| block.strip_prefix("console\n$ tailwater analyze ")).collect();
    assert_eq!(examples.len(), 3);
    for (n, (arguments, shown)) in
        examples.iter().map(|example| example.split_once('\n').unwrap()).enumerate()
    {
        let plot = scratch.path().join(format!("{n}.svg"));
        assert_eq!(analyze(arguments, &["--plot", plot.to_str().unwrap()]), (0, shown.to_owned()));
        assert!(std::fs::read_to_string(plot).unwrap().contains("<polyline"));
    }
}

#[test]
fn a_bad_number_is_named() {
    for (arguments, cause) in [
        ("advection --velocity 1 --spacing 0 --dt 1", "spacing is 0"),
        ("advection --velocity nan --spacing 1 --dt 1", "velocity is NaN"),
        ("advection --velocity 1,2,3 --spacing 1 --dt 1", "one or two axes"),
        ("advection --velocity 1 --spacing 1 --dt 1 --alpha 2", "α is 2"),
        ("rate --rate 1 --dt -1", "step is -1"),
        ("rate --rate inf --dt 1", "rate is inf"),
        ("rate --rate 1 --dt 1 --march 0", "--march"),
        ("rate --rate 1 --dt 1 --plot plot.png", ".svg"),
        ("springs --spacing 1 --dt 1", "--viscosity"),
        ("springs --spacing 1 --dt 1 --surface-tension 1 --density 0", "density is 0"),
    ] {
        let (code, text) = analyze(arguments, &[]);
        assert!(code == 2 && text.contains(cause), "{arguments}: {code}, {text}");
    }
}
