//! How far the end of a plate, straight or round, is lengthened as it comes to touch something.

use super::plate::fading;

/// An end within this many cells of something touches it.
pub(super) const TOUCH: f64 = 0.01;
/// The most cells by which an end is lengthened into a solid.
pub(super) const DEEPEST: f64 = 8.0;

/// Something that lies in the way of one end of a plate, straight or round.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seal<C> {
    pub end: usize,
    /// Where the end touches it.
    pub contact: C,
    /// How far beyond the contact the plate must reach to seal on the grid.
    depth: f64,
    /// How much of the plate a cell takes there.
    stride: f64,
}

impl<C> Seal<C> {
    /// `None` if the plate seals as it is, or would have to reach too deep.
    pub fn new(end: usize, contact: C, depth: f64, stride: f64) -> Option<Self> {
        (depth > 0.0 && depth <= DEEPEST * stride).then_some(Self { end, contact, depth, stride })
    }

    /// How far beyond the contact an end reaches that is `gap` short of it; `None` if it stays as it is.
    pub fn reach(&self, gap: f64) -> Option<f64> {
        let reach = fading(self.depth + TOUCH * self.stride, gap / self.stride - TOUCH) - gap;
        (gap < self.stride && -gap < self.depth).then(|| reach.min(self.depth))
    }
}
