//! The numerical core of Tailwater: grid, geometry, volume of fluid, momentum and pressure.
//!
//! Pairs such as `[f64; 2]` hold x first, then y. Two-dimensional arrays are indexed `[[j, i]]`.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod boundary;
mod budget;
mod error;
mod formula;
mod geometry;
mod grid;
mod line;
mod lines;
mod memory;
mod mesh;
mod motion;
mod observe;
mod physics;
mod raster;
mod refine;
mod report;
mod setup;
mod shape;
mod simulation;
mod solid;
mod state;
mod step;
mod stored;
mod timing;
mod units;
mod waves;

pub use boundary::{Boundaries, Boundary, Source};
pub use budget::{Budget, Budgets};
pub use error::{SetupError, StepError};
pub use formula::Formula;
pub use grid::Grid;
pub use lines::{GridLines, Symmetry};
pub use motion::{Course, Freedom, Motion};
pub use observe::{LiquidCell, WallLoad};
pub use raster::SetupProgress;
pub use refine::Zone;
pub use report::{Frame, StepReport, Totals, Warning};
pub use setup::{Air, Fluid, Liquid, Measure, Probe, Setup, Stepping, Turbulence, Viscosity};
pub use shape::Shape;
pub use simulation::Simulation;
pub use solid::{Body, Solid, Wall};
pub use stored::Snapshot;
pub use tailwater_stability::Advection;
pub use timing::PhaseTimes;

// Shared with the other Tailwater crates, and no part of the API.
#[doc(hidden)]
pub use stored::Record;
