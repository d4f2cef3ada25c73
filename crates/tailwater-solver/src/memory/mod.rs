//! The lowest layer: how cells lie in memory, the containers built on that, and the loops over them.

mod chunks;
mod field;
mod lattice;
mod listed;
mod mask;
mod pages;
mod regions;
mod span;
mod staffing;
mod threads;

pub(crate) use chunks::{Chunks, Lanes, Part, lane_sum, lanes, largest, least};
pub(crate) use field::Field;
pub(crate) use lattice::{LANES, Lattice, Side, roomy};
pub(crate) use listed::Listed;
pub(crate) use mask::{Mask, is_set, masked};
pub(crate) use regions::Regions;
pub(crate) use span::{Span, Stretch, WordList, Words};
pub(crate) use staffing::Staffing;
pub(crate) use threads::share;
