//! Model problems whose stability is known exactly. Each predicts a growth factor, and can march its own
//! difference equation to observe it.
//!
//! ```
//! use tailwater_stability::{DiagnosisKind, model::AdvectionDiffusion};
//!
//! // Centred advection at a Courant number of 1/2, with too little viscosity.
//! let problem = AdvectionDiffusion::new(&[1.0], &[0.1], 0.005, 0.0, 0.05)?;
//! assert_eq!(problem.failure(), Some(DiagnosisKind::NegativeDiffusion));
//! let march = problem.march(100);
//! assert!(march.predicted > 1.0 && (march.observed - march.predicted).abs() < 1e-9);
//! # Ok::<(), tailwater_stability::model::ModelError>(())
//! ```

mod advection;
mod rate;
mod springs;

pub use advection::{AdvectionDiffusion, Wave};
pub use rate::{RateEquation, Regime};
use serde::Serialize;
pub use springs::{Springs, Stiffness};

/// A problem that cannot be analysed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A number is impossible.
    #[error("the {quantity} is {value:?}, but must be {requirement}")]
    Value {
        /// What it stands for.
        quantity: &'static str,
        /// What was given.
        value: f64,
        /// What it must be.
        requirement: &'static str,
    },
    /// A list has the wrong length.
    #[error("{0}")]
    Count(&'static str),
}

/// One stability condition: a number that must not exceed 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Condition {
    /// The effect that it comes from.
    pub name: &'static str,
    /// The number, in symbols.
    pub formula: &'static str,
    /// The number at the step given.
    pub value: f64,
    /// Whether that is at most 1, up to rounding.
    pub holds: bool,
    /// The step at which it is 1; infinite if it never is.
    pub largest_step: f64,
}

impl Condition {
    /// The condition on `linear + quadratic`, whose parts go as δt and δt² and are given at the step `dt`.
    fn new(name: &'static str, formula: &'static str, [linear, quadratic]: [f64; 2], dt: f64) -> Self {
        let value = linear + quadratic;
        let largest_step = 2.0 * dt / (linear + libm::hypot(linear, 2.0 * quadratic.sqrt()));
        Self { name, formula, value, holds: value <= 1.0 + 1e-12, largest_step }
    }
}

/// What marching a model problem showed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct March {
    /// The steps taken.
    pub steps: usize,
    /// The factor by which theory says that the disturbance grows in a step.
    pub predicted: f64,
    /// The factor observed: a fit to the second half of the steps.
    pub observed: f64,
    /// The steps in which it changed sign.
    pub reversals: usize,
    /// One of its values, at the start and after each step.
    #[serde(skip)]
    pub values: Vec<f64>,
}

impl March {
    /// Marches a linear problem, which is rescaled after every step so that it cannot overflow.
    fn run(mut state: Vec<f64>, steps: usize, predicted: f64, advance: impl Fn(&[f64], &mut [f64])) -> Self {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (steps, norm) = (steps.max(1), dot(&state, &state));
        let (mut next, mut log_sizes) = (state.clone(), vec![0.0]);
        let mut march = Self { steps, predicted, observed: 0.0, reversals: 0, values: vec![state[0]] };
        for step in 0..steps {
            advance(&state, &mut next);
            let growth = (dot(&next, &next) / norm).sqrt();
            if growth == 0.0 {
                march.values.resize(steps + 1, 0.0);
                return march;
            }
            march.reversals += usize::from(dot(&state, &next) < 0.0);
            state.iter_mut().zip(&next).for_each(|(value, next)| *value = next / growth);
            log_sizes.push(log_sizes[step] + libm::log(growth));
            march.values.push(state[0] * libm::exp(log_sizes[step + 1]));
        }
        let fitted = &log_sizes[steps / 2..];
        let offsets: Vec<_> = (0..fitted.len()).map(|n| n as f64 - 0.5 * (fitted.len() - 1) as f64).collect();
        march.observed = libm::exp(dot(&offsets, fitted) / dot(&offsets, &offsets));
        march
    }
}

/// Sizes within which no product of the inputs can overflow.
const SIZES: std::ops::RangeInclusive<f64> = 1e-20..=1e20;

fn require(
    holds: bool,
    quantity: &'static str,
    value: f64,
    requirement: &'static str,
) -> Result<(), ModelError> {
    if holds { Ok(()) } else { Err(ModelError::Value { quantity, value, requirement }) }
}

fn positive(quantity: &'static str, value: f64) -> Result<(), ModelError> {
    require(SIZES.contains(&value), quantity, value, "positive, from 1e-20 to 1e20")
}

fn not_negative(quantity: &'static str, value: f64) -> Result<(), ModelError> {
    require(value == 0.0 || SIZES.contains(&value), quantity, value, "zero, or positive from 1e-20 to 1e20")
}
