//! Expressions mean what they mean on paper.

use std::f64::consts::{E, PI};

use tailwater_case::CaseError;
use tailwater_solver::Formula;

use crate::{MINIMAL, marked, parse};

pub fn compile(expression: &str) -> Result<Formula, CaseError> {
    let case = parse(MINIMAL, &[&format!("stream_function={expression:?}")])?;
    Ok(case.setup()?.stream_function.unwrap())
}

#[test]
fn precedence_and_functions() {
    for (expression, expected) in [
        ("-x^2", -9.0),
        ("-2**2", -4.0),
        ("y^x^y", 512.0),
        ("2^-y", 0.25),
        ("x - y - t", 0.5),
        ("12 / x / y", 2.0),
        ("1 + x * -y", -5.0),
        ("(1 + x) * y", 8.0),
        ("1.5e1 + .5 + 2E-1*5 - 2*e", 16.5 - 2.0 * E),
        ("min(x, y, 7, t) + max(1, x)", 3.5),
        ("sin(pi*t) + cos(0) + tanh(0) + ln(exp(y)) + log10(100)", 6.0),
        ("abs(-x) + sqrt(8*y) + floor(-t) + ceil(t)", 7.0),
        ("sign(-x) + sign(0) + 10*step(0) + 100*step(-t) + 1000*step(t)", 1009.0),
        ("if(x - y, 1, 2) + if(0, 10, 20) + clamp(x, 0, y)", 23.0),
        ("atan2(y, 0) + hypot(x, 4) + mod(-t, y) + pow(y, x)", PI / 2.0 + 14.5),
    ] {
        let value = compile(expression).unwrap().at(3.0, 2.0, 0.5);
        assert!((value - expected).abs() < 1e-13, "{expression} gave {value}");
    }
}

#[test]
fn an_expression_without_variables_is_a_constant() {
    assert_eq!(compile("max(1, 2, 3)*pi").unwrap().as_constant(), Some(3.0 * PI));
    assert_eq!(compile("0*t").unwrap().as_constant(), None);
}

#[test]
fn errors_point_at_their_column() {
    for (expression, cause, mark) in [
        ("1 + sqr(x)", "did you mean `sqrt`?", "sqr"),
        ("2*Pi", "did you mean `pi`?", "Pi"),
        ("z + 1", "expected `x`, `y`, `t`, `pi` or `e`", "z"),
        ("π + 2x", "needs its `*`", "x"),
        ("0,5", "decimals take a point", ","),
        ("x < 1", "step(", "<"),
        ("sin x", "needs brackets", "sin"),
        ("1 + min(x)", "at least two values, not 1", "min"),
        ("cos(x, y)", "one value, not 2", "cos"),
        ("1.2.3", "not a finite number", "1.2.3"),
        ("(x + 1", "the expression ends", "\""),
        ("", "the expression ends", "\""),
    ] {
        let error = compile(expression).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(marked(&error), mark, "{error}");
    }
}

#[test]
fn depth_is_limited_and_length_is_no_depth() {
    for (open, close) in [("(", ")"), ("-", ""), ("x^", ""), ("if(x,y,x+y*", ")")] {
        let error = compile(&format!("{}x{}", open.repeat(100), close.repeat(100))).unwrap_err();
        assert!(error.message().contains("nested too deeply"), "{error}");
    }
    assert_eq!(compile(&format!("x{}", "+x".repeat(1999))).unwrap().at(1.0, 0.0, 0.0), 2000.0);
    assert_eq!(compile(&format!("max(x{})", ",y".repeat(100))).unwrap().at(1.0, 2.0, 0.0), 2.0);
    assert!(compile(&"+x".repeat(2001)).unwrap_err().message().contains("at most 4000"));
}
