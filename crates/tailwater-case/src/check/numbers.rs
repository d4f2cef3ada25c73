//! Checks on single numbers, pairs and expressions. Each returns what it has checked.

use tailwater_solver::{Formula, Grid};

use crate::{Units, Value, error::Fault, expression, limits, table::Curve};

pub(super) fn require(holds: bool, field: &str, reason: impl FnOnce() -> String) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::new(field, reason())) }
}

pub(super) fn finite(field: &str, value: f64) -> Result<f64, Fault> {
    require(value.is_finite(), field, || format!("must be a finite number, not {value}"))?;
    require(value.abs() <= limits::LARGEST, field, || {
        format!("{value:e} is too large; the limit is ±{:e}", limits::LARGEST)
    })?;
    Ok(value)
}

pub(super) fn positive(field: &str, value: f64) -> Result<f64, Fault> {
    require(finite(field, value)? > 0.0, field, || format!("must be positive, not {value:?}"))?;
    require(value >= limits::SMALLEST, field, || {
        format!("{value:e} is too small; the limit is {:e}", limits::SMALLEST)
    })?;
    Ok(value)
}

pub(super) fn not_negative(field: &str, value: f64) -> Result<f64, Fault> {
    require(finite(field, value)? >= 0.0, field, || format!("must not be negative, and is {value:?}"))?;
    Ok(value)
}

pub(super) fn pair(field: &str, [a, b]: [f64; 2]) -> Result<[f64; 2], Fault> {
    Ok([finite(field, a)?, finite(field, b)?])
}

pub(super) fn rising(field: &str, range: [f64; 2]) -> Result<[f64; 2], Fault> {
    let [from, to] = pair(field, range)?;
    require(from < to, field, || {
        format!("the range ({from:?}, {to:?}) must rise: the lower end comes first")
    })?;
    Ok(range)
}

/// What a part of a case is checked against.
pub(super) struct Scope {
    pub grid: Grid,
    pub units: Units,
    pub tables: Vec<Curve>,
}

/// What an expression may depend on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variables {
    Time,
    X,
    Plane,
    /// x and y, for a value that is needed only in a part of the domain.
    PartOfPlane,
    PlaneAndTime,
    PartOfPlaneAndTime,
    /// The discharge q, in the place of x, and t.
    Rating,
}

impl Variables {
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Time => &["t"],
            Self::X => &["x"],
            Self::Plane | Self::PartOfPlane => &["x", "y"],
            Self::PlaneAndTime | Self::PartOfPlaneAndTime => &["x", "y", "t"],
            Self::Rating => &expression::RATING_VARIABLES,
        }
    }
}

/// Compiles a value, and tries it at t = 0 across the domain.
pub(super) fn formula(
    field: &str,
    value: &Value,
    variables: Variables,
    Scope { grid, tables, .. }: &Scope,
) -> Result<Formula, Fault> {
    let formula = match value {
        Value::Number(number) => Formula::from(*number),
        Value::Expression(text) => expression::compile(text, variables.names(), tables)
            .map_err(|error| Fault { within: Some(error.span), ..Fault::new(field, error.reason) })?,
    };
    if let Some(constant) = formula.as_constant() {
        finite(field, constant)?;
        return Ok(formula);
    }
    if variables == Variables::Rating {
        let level = formula.at_time(0.0);
        require(level.is_finite(), field, || {
            format!("the expression must be finite, and is {level} at q = 0, t = 0")
        })?;
        return Ok(formula);
    }
    let fails = |&[x, y]: &[f64; 2]| !formula.at(x, y, 0.0).is_finite();
    let excused = matches!(variables, Variables::PartOfPlane | Variables::PartOfPlaneAndTime)
        && !samples(grid).all(|point| fails(&point));
    match samples(grid).find(fails) {
        Some([x, y]) if !excused => {
            let place = [format!("x = {x:.4}"), format!("y = {y:.4}"), "t = 0".into()];
            let place =
                place.into_iter().filter(|part| variables.names().iter().any(|name| part.starts_with(name)));
            let place = place.collect::<Vec<_>>().join(", ");
            Err(Fault::new(
                field,
                format!("the expression must be finite, and is {} at {place}", formula.at(x, y, 0.0)),
            ))
        }
        _ => Ok(formula),
    }
}

/// Points spread over the domain. They keep off its edges and its round coordinates, where an expression
/// such as `sin(x)/x` may have a harmless singularity.
fn samples(grid: &Grid) -> impl Iterator<Item = [f64; 2]> {
    const COUNT: u32 = 500;
    let golden_ratio = (1.0 + 5f64.sqrt()) / 2.0;
    (1..=COUNT).map(f64::from).map(move |n| {
        let fractions = [(n - 1.0 / golden_ratio) / f64::from(COUNT), (n * golden_ratio).fract()];
        [0, 1].map(|axis| grid.coordinate(axis, fractions[axis] * grid.cells()[axis] as f64))
    })
}
