//! The shape of the free surface, rebuilt from the volume fraction.

mod circle;
mod curvature;
mod heights;
mod interface;
mod normal;
mod shore;

pub(crate) use curvature::Curvature;
pub(crate) use interface::{Interface, Surface};
pub(crate) use normal::estimate as estimate_normal;
