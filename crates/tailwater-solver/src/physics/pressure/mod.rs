//! The pressure.

mod conjugate;
mod level;
mod multigrid;
mod nesting;
mod projection;
mod voids;

pub(crate) use projection::{Failure, Problem, Projection};
pub(crate) use voids::Voids;
