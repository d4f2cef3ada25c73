//! A number that may depend on place and time.

use std::{fmt, sync::Arc};

use crate::error::StepError;

/// A constant, or a function of x, y and t.
#[derive(Clone)]
pub struct Formula(Kind);

#[derive(Clone)]
enum Kind {
    Constant(f64),
    Function(Arc<dyn Fn(f64, f64, f64) -> f64 + Send + Sync>),
}

impl Formula {
    /// Wraps a function of x, y and t.
    pub fn new(function: impl Fn(f64, f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Kind::Function(Arc::new(function)))
    }

    /// The value at a place and time.
    pub fn at(&self, x: f64, y: f64, t: f64) -> f64 {
        match &self.0 {
            Kind::Constant(value) => *value,
            Kind::Function(function) => function(x, y, t),
        }
    }

    /// The value of a formula that depends on time alone.
    pub fn at_time(&self, t: f64) -> f64 {
        self.at(0.0, 0.0, t)
    }

    /// The value at `time`, or an error that names the formula's `field` if it is not finite.
    pub(crate) fn checked(&self, time: f64, field: impl FnOnce() -> String) -> Result<f64, StepError> {
        self.checked_at([0.0; 2], time, field)
    }

    /// The same at a place.
    pub(crate) fn checked_at(
        &self,
        [x, y]: [f64; 2],
        time: f64,
        field: impl FnOnce() -> String,
    ) -> Result<f64, StepError> {
        let value = self.at(x, y, time);
        if value.is_finite() { Ok(value) } else { Err(StepError::Formula { field: field(), time, value }) }
    }

    /// The value, if the formula was made from a number.
    pub fn as_constant(&self) -> Option<f64> {
        match self.0 {
            Kind::Constant(value) => Some(value),
            Kind::Function(_) => None,
        }
    }
}

impl From<f64> for Formula {
    fn from(value: f64) -> Self {
        Self(Kind::Constant(value))
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_constant() {
            Some(value) => value.fmt(f),
            None => f.write_str("f(x, y, t)"),
        }
    }
}
