//! The position in a version 1 checkpoint, as release 0.1.0 wrote it.
//!
//! The types are frozen: stored runs depend on the order of their fields and variants. Today's types read
//! them by name.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Position {
    lengths: [u64; 4],
    frames: FrameList,
    sums: StepSums,
}

#[derive(Serialize, Deserialize)]
struct FrameList {
    times: Vec<f64>,
    first_with_plates: Option<usize>,
}

#[derive(Serialize, Deserialize)]
struct StepSums {
    time: f64,
    viscosity_integral: f64,
    limits: Vec<LimitCount>,
}

#[derive(Serialize, Deserialize)]
struct LimitCount {
    limit: Limit,
    steps: u64,
    places: [([f64; 2], u64); 16],
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Limit {
    Advection,
    Viscosity,
    NegativeDiffusion,
    SurfaceTension,
    Gravity,
    VolumeFraction,
}
