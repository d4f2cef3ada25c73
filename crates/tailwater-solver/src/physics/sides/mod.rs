//! The open sides of the domain.

mod outside;
mod stream;

pub(crate) use outside::Outside;
pub(crate) use stream::{depth_inside, remember_outside, settle_levels, width};
