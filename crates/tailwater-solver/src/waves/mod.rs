//! Waves of permanent form on a level bed, and seas made of many.

mod spectrum;
mod steady;
mod train;

pub(crate) use spectrum::jonswap;
pub(crate) use steady::{Impossible, regular, solitary};
pub(crate) use train::{Train, Water};
