//! Seeded random input. `PROPTEST_CASES=100000 cargo test -p tailwater-case fuzz` runs it for longer.

use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::RngSeed,
};
use tailwater_case::{Case, CaseError};

use crate::{EVERY_FORM, MINIMAL, expressions::compile, files, parameters::GATE, parse};

#[rustfmt::skip]
const TOKENS: &[&str] = &[
    "", "(", ")", "[", "]", "{", "()", ",", ":", ";", "\"", "\\", "'", "r#\"", "#![", "//", "/*", "*/", ".", "..", "=", "-",
    "+", "*", "^", " ", "\t", "\n", "\r", "\0", "0", "1", "7", "-1", "0.5", "1,250", "1e308", "1e-320", "NaN", "inf",
    "99999999999999999999", "x", "y", "t", "e", "min(", "if(", "sqrt(", "None", "Some(", "Auto", "Periodic", "Box",
    "Level(1)", "name", "r#", " m", "°", "é", "水", "🌊", "\u{301}", "\u{202e}", "\u{1b}", "\u{2028}",
];
#[rustfmt::skip]
const SEGMENTS: &[&str] = &[
    "domain", "cells", "gravity", "fluid", "boundaries", "left", "discharge", "solids", "gate", "shape", "lift", "liquid",
    "velocity", "time", "step", "steady", "output", "every", "probes", "name", "title", "units", "version", "x", "0", "1",
    "5", "é", "",
];

/// `text` with a few short stretches replaced by tokens.
fn mutated(text: String) -> impl Strategy<Value = String> {
    vec((any::<Index>(), 0..6usize, select(TOKENS)), 1..4).prop_map(move |edits| {
        let mut text = text.clone();
        for (at, length, token) in edits {
            let start = text.floor_char_boundary(at.index(text.len() + 1));
            text.replace_range(start..text.ceil_char_boundary(start + length), token);
        }
        text
    })
}

fn soup(length: usize) -> impl Strategy<Value = String> {
    vec(select(TOKENS), 0..length).prop_map(|tokens| tokens.concat())
}

/// A case reads back from what it writes, and an error shows its place.
fn assert_sound(result: Result<Case, CaseError>) {
    match result {
        Ok(case) => {
            assert_eq!(parse(&case.to_ron(), &[]).unwrap(), case);
            assert!(case.frame_times().is_sorted_by(|a, b| a < b));
        }
        Err(error) => {
            let shown = error.to_string();
            assert!(error.position().is_some() || shown.starts_with("in `--set"), "{shown}");
            assert!(!shown.contains('\u{1b}'), "{shown:?}");
        }
    }
}

/// A fully bracketed expression, and its value at x = 0.3.
fn arithmetic() -> impl Strategy<Value = (String, f64)> {
    let leaf = prop_oneof![Just(("x".to_string(), 0.3)), (0.0..9.0).prop_map(|n: f64| (n.to_string(), n))];
    leaf.prop_recursive(6, 40, 2, |inner| {
        (inner.clone(), inner, 0..5).prop_map(|((a, left), (b, right), operator)| match operator {
            0 => (format!("({a} + {b})"), left + right),
            1 => (format!("({a} - {b})"), left - right),
            2 => (format!("(-{a}^2 * {b})"), -(left * left) * right),
            3 => (format!("min({a}, {b}, 5)"), left.min(right).min(5.0)),
            _ => (format!("if({a}, sin({b}), x)"), if left > 0.0 { libm::sin(right) } else { 0.3 }),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn damaged_cases(text in prop_oneof![mutated(EVERY_FORM.into()), mutated(EVERY_FORM.split_once('\n').unwrap().1.replace('\n', " ")), soup(12)]) {
        assert_sound(parse(&text, &[]));
    }

    #[test]
    fn damaged_parameters(text in mutated(GATE.into()), argument in mutated("parameters.h=\"size*25\"".into())) {
        assert_sound(parse(&text, &[]));
        assert_sound(parse(&text, &["parameters.h=0.25", "time.end=\"h\""]));
        assert_sound(parse(GATE, &[&argument]));
    }

    #[test]
    fn random_bytes(bytes in vec(prop_oneof![any::<u8>(), select(&b"\0\xff\xfe\n,;\"1("[..])], 0..40)) {
        prop_assert!(!files::load(&bytes, b"").unwrap_err().to_string().is_empty());
        if let Ok(points) = files::points(&bytes) {
            prop_assert!(points.len() >= 2);
        }
    }

    #[test]
    fn random_overrides(
        text in select(&[MINIMAL, EVERY_FORM][..]),
        overrides in vec((vec(select(SEGMENTS), 1..4), soup(3)), 1..3),
    ) {
        let overrides: Vec<_> = overrides.iter().map(|(path, value)| format!("{}={value}", path.join("."))).collect();
        assert_sound(Case::parse(text, &overrides));
    }

    #[test]
    fn damaged_overrides(argument in mutated("solids.bed.shape=Below(\"0.1 + if(x - 1, 0.2*x^2, -1e-2)\")".into())) {
        assert_sound(parse(EVERY_FORM, &["gravity.1=-1", &argument, "solids.4.wall=NoSlip"]));
    }

    #[test]
    fn numbers_and_titles_read_back_exactly(mantissa in -1.0..1.0f64, exponent in -30..30, title in "\\PC{0,20}") {
        let mut case = parse(MINIMAL, &[]).unwrap();
        let number = mantissa * 10f64.powi(exponent);
        case.gravity = Some([number.into(), f64::from(number as f32).into()]);
        case.title = title;
        prop_assert_eq!(parse(&case.to_ron(), &[]).unwrap(), case);
    }

    #[test]
    fn expressions_agree_with_rust((expression, expected) in arithmetic()) {
        prop_assume!(expected.abs() < 1e30);
        prop_assert_eq!(compile(&expression).unwrap().at(0.3, 0.0, 0.0), expected);
    }

    #[test]
    fn damaged_expressions(expression in prop_oneof![soup(30), arithmetic().prop_flat_map(|(text, _)| mutated(text))]) {
        assert_sound(parse(MINIMAL, &[&format!("stream_function={expression:?}")]));
    }

    #[test]
    fn profiles_read_back_in_every_dialect(
        steps in vec((1..5000, -5000..5000), 2..12),
        (delimiter, mark) in select(&[(",", "."), (", ", "."), (";", "."), (";", ","), ("\t", ","), ("  ", ","), (" ", ".")][..]),
        heading in select(&["", "Bed of reach 7\n", "x|y\n", "Section 3\n\nStation|Level\n"][..]),
        descending: bool,
    ) {
        let along = |x: &mut i32, &(dx, y): &(i32, i32)| {
            *x += dx;
            Some([*x, y].map(|hundredths| f64::from(hundredths) / 100.0))
        };
        let points: Vec<_> = steps.iter().scan(0, along).collect();
        let mut rows: Vec<_> = points.iter().map(|[x, y]| format!("{x}|{y}\n").replace('.', mark)).collect();
        if descending {
            rows.reverse();
        }
        let file = format!("{heading}{}", rows.concat()).replace('|', delimiter);
        prop_assert_eq!(files::points(file).unwrap(), points);
    }

    #[test]
    fn damaged_profiles(file in prop_oneof![soup(40), mutated("Bed\nx;y\n0;0,25\n1,5;1\n\"2\";1,125\n3;2\n".into())]) {
        match files::points(file) {
            Ok(points) => prop_assert!(points.is_sorted_by_key(|point| point[0]) && points.len() >= 2),
            Err(error) => prop_assert!(error.to_string().contains("bed.csv")),
        }
    }
}
