//! The numerical core of Tailwater: grid, geometry, volume of fluid, momentum and pressure.
//!
//! Pairs such as `[f64; 2]` hold x first, then y. Two-dimensional arrays are indexed `[[j, i]]`.

mod domain;
mod error;
mod forcing;
mod formula;
mod grid;
mod lattice;
mod line;
mod momentum;
mod monitor;
mod observe;
mod pressure;
mod raster;
mod report;
mod setup;
mod shape;
mod simulation;
mod start;
mod state;
mod step;
mod stored;
mod surface;
mod timing;
mod velocity;
mod vof;

pub use error::{SetupError, StepError};
pub use formula::Formula;
pub use grid::Grid;
pub use raster::SetupProgress;
pub use report::{Frame, StepReport, Totals, Warning};
pub use setup::{Body, Boundaries, Boundary, Fluid, Liquid, Measure, Probe, Setup, Solid, Stepping, Wall};
pub use shape::Shape;
pub use simulation::Simulation;
pub use stored::Snapshot;
pub use tailwater_stability::Advection;
pub use timing::PhaseTimes;

// Shared with the other Tailwater crates, and no part of the API.
#[doc(hidden)]
pub use stored::Record;
