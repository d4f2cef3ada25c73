//! Modified diffusion coefficients, step limits and step control for MAC-grid flow solvers.
//!
//! Everything here works on plain numbers and array views, so any explicit staggered-grid code with
//! α-blended donor-cell advection can use it. Pairs such as `[f64; 2]` hold x first, then y.
//!
//! [`Staggered`] gives the coefficients and limits of every cell from u and v, [`Controller`] turns limits
//! into steps, [`Detector`] diagnoses a run that goes wrong, and [`model`] holds the model problems.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod controller;
mod detector;
mod diagnosis;
mod diffusion;
mod limits;
pub mod model;
mod staggered;

pub use controller::{Controller, SAFETY};
pub use detector::{Detector, Evidence, Finding, Overstep, Ripple};
pub use diagnosis::{Diagnosis, DiagnosisKind};
pub use diffusion::{Advection, Coefficient, FaceFlow, Terms};
pub use limits::{CellFlow, Limit, LimitTable, Physics, Rates, SurfaceContact};
pub use staggered::{ShapeMismatch, Staggered};
