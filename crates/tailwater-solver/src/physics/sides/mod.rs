//! The outside: open sides, the waves that they make, and sources.

mod beyond;
mod opening;
mod outside;
mod pull;
mod sea;
mod sources;
mod stream;

pub(crate) use outside::Outside;
pub(crate) use sources::Feed;
pub(crate) use stream::{bed, remember_outside, settle_levels};
