//! The size of everything: each cell's volume, each face's area and each distance between centres.
//!
//! The layers above never work a size out from the grid. They ask here, and name the cell or face, so unequal cells
//! and axisymmetry are a matter for this layer. Volumes and areas are per unit width, or totals round the axis.

mod measures;
mod rigid;
mod ruling;
mod vector;

pub(crate) use measures::{Beside, Mesh};
pub(crate) use rigid::{Posture, Triple, accumulate, power, velocity_at, with_moment};
pub(crate) use ruling::Ruling;
pub(crate) use vector::{along, dot, nearest_on, norm};
