//! What the monitor says about a run that has gone wrong.

use serde::{Deserialize, Serialize};

/// The ways in which an explicit scheme goes wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DiagnosisKind {
    /// A sawtooth in space grows without changing sign in time.
    NegativeDiffusion,
    /// A disturbance changes sign on every step.
    StepTooLarge,
    /// The flow holds more energy than its forces have given it.
    EnergyGain,
}

/// An instability: when and where it was found, its cause and its remedies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// Which kind it is.
    pub kind: DiagnosisKind,
    /// When it was found.
    pub time: f64,
    /// Where it was found.
    pub x: f64,
    /// Where it was found.
    pub y: f64,
    /// The component, the term responsible and the remedies, in words and numbers.
    pub message: String,
}

impl Diagnosis {
    /// A diagnosis at `position`.
    pub fn new(kind: DiagnosisKind, time: f64, position: [f64; 2], message: String) -> Self {
        Self { kind, time, x: position[0], y: position[1], message }
    }
}
