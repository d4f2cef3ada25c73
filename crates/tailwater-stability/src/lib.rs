//! Modified diffusion coefficients, step limits and step control for MAC-grid flow solvers.
//!
//! Everything here works on plain numbers and array views, so any explicit staggered-grid code with
//! α-blended donor-cell advection can use it. Pairs such as `[f64; 2]` hold x first, then y.

mod controller;
mod detector;
mod diagnosis;
mod diffusion;
mod limits;
mod staggered;

pub use controller::{Controller, SAFETY};
pub use detector::{Detector, Evidence, Finding, Overstep, Ripple};
pub use diagnosis::{Diagnosis, DiagnosisKind};
pub use diffusion::{Advection, Coefficient, FaceFlow, Terms};
pub use limits::{CellFlow, Limit, LimitTable, Physics, Rates, SurfaceContact};
pub use staggered::{ShapeMismatch, Staggered};
