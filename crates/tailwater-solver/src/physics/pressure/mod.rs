//! The pressure.

mod conjugate;
mod coupling;
mod level;
mod multigrid;
mod nesting;
mod projection;
mod springs;
mod voids;

pub(crate) use coupling::Coupling;
pub(crate) use projection::{Failure, Problem, Projection};
pub(crate) use springs::Spring;
pub(crate) use voids::Voids;
