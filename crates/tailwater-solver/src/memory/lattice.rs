//! How cells lie in memory.
//!
//! Every cell has one flat index `k`. A face shares the index of the cell above it along its axis, so
//! cell `k` has the faces `k` and `k + step(axis)`. Rows are padded, so no stencil leaves the storage.
//! Beyond a periodic side the padding holds a *halo* of copies; every other index is *owned*.

use std::sync::Arc;

use super::{pages::Pages, span::Span};

/// The number of cells in a chunk.
pub(crate) const LANES: usize = 16;

/// Rows of padding below and above the grid, and the least padding between two rows.
const PAD: usize = 4;
/// Further padding at both ends, so that a mask can be read a whole word at a time.
const GUARD: usize = 128;
/// How many cells beyond a periodic side hold copies.
const HALO: usize = 2;

/// An empty list with room for the surface of most flows, so that a step need not allocate. Room that is
/// never used is never touched, and a list that outgrows it doubles.
pub(crate) fn roomy<T>() -> Vec<T> {
    Vec::with_capacity(1 << 14)
}

/// One of the two directions along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    /// The four sides of a cell, each with its axis.
    pub const AROUND: [(usize, Self); 4] =
        [(0, Self::Lower), (0, Self::Upper), (1, Self::Lower), (1, Self::Upper)];

    /// −1 or +1.
    #[inline]
    pub fn sign(self) -> f64 {
        if self == Self::Upper { 1.0 } else { -1.0 }
    }

    /// The side towards which `value` points.
    #[inline]
    pub fn of(value: f64) -> Self {
        if value > 0.0 { Self::Upper } else { Self::Lower }
    }

    #[inline]
    pub fn opposite(self) -> Self {
        Self::of(-self.sign())
    }
}

/// The map between cells and flat indices.
#[derive(Clone, Debug)]
pub(crate) struct Lattice {
    pub cells: [usize; 2],
    pub periodic: [bool; 2],
    pub stride: usize,
    /// Each copy beyond a periodic side, with the index of its original.
    halo: Vec<(u32, u32)>,
    pub(super) pages: Arc<Pages>,
}

impl Lattice {
    pub fn new(cells: [usize; 2], periodic: [bool; 2]) -> Self {
        // An odd number of chunks in a row keeps successive rows in different cache sets.
        let stride = ((cells[0] + PAD + 1).div_ceil(LANES) | 1) * LANES;
        let mut lattice = Self { cells, periodic, stride, halo: Vec::new(), pages: Arc::default() };
        lattice.pages = Arc::new(Pages::new(lattice.len()));
        let [nx, ny] = cells.map(|n| n as isize);
        let [reach_x, reach_y] = periodic.map(|joined| if joined { HALO as isize } else { 0 });
        // One more row or column holds the faces on the upper side of an axis that is not periodic.
        for j in -reach_y..ny + reach_y.max(1) {
            let original_j = if periodic[1] { j.rem_euclid(ny) } else { j };
            let between = if original_j == j { 0..0 } else { 0..nx + 1 - reach_x.min(1) };
            for i in (-reach_x..0).chain(between).chain(nx..nx + reach_x) {
                let original_i = if periodic[0] { i.rem_euclid(nx) } else { i };
                let index = |i, j| lattice.index([0, 0]).wrapping_add_signed(j * stride as isize + i) as u32;
                let pair = (index(i, j), index(original_i, original_j));
                lattice.halo.push(pair);
            }
        }
        lattice
    }

    /// The same domain in fewer cells. Its fields get their memory where ours do.
    pub fn coarsened(&self, cells: [usize; 2]) -> Self {
        Self { pages: Arc::clone(&self.pages), ..Self::new(cells, self.periodic) }
    }

    /// The number of values in a field.
    pub fn len(&self) -> usize {
        (2 * GUARD + (self.cells[1] + 2 * PAD) * self.stride).next_multiple_of(64)
    }

    #[inline]
    pub fn index(&self, [i, j]: [usize; 2]) -> usize {
        GUARD + (j + PAD) * self.stride + i
    }

    /// The inverse of [`Self::index`].
    #[inline]
    pub fn cell(&self, k: usize) -> [usize; 2] {
        let from_origin = k - self.index([0, 0]);
        [from_origin % self.stride, from_origin / self.stride]
    }

    /// The indices of all cells, row by row.
    pub fn indices(&self) -> impl Iterator<Item = usize> + use<> {
        let ([nx, ny], origin, stride) = (self.cells, self.index([0, 0]), self.stride);
        (0..ny).flat_map(move |j| origin + j * stride..origin + j * stride + nx)
    }

    /// The distance in memory between neighbours along `axis`.
    #[inline(always)]
    pub fn step(&self, axis: usize) -> usize {
        if axis == 0 { 1 } else { self.stride }
    }

    /// The neighbour of `k`, which may be padding or a periodic copy.
    #[inline(always)]
    pub fn beside(&self, k: usize, axis: usize, side: Side) -> usize {
        if side == Side::Upper { k + self.step(axis) } else { k - self.step(axis) }
    }

    /// The face on one side of cell `k`.
    #[inline(always)]
    pub fn face(&self, k: usize, axis: usize, side: Side) -> usize {
        if side == Side::Upper { k + self.step(axis) } else { k }
    }

    /// The owner of a periodic copy; any other index stands for itself.
    #[inline]
    pub fn owner(&self, k: usize) -> usize {
        if self.halo.is_empty() {
            return k;
        }
        self.halo.binary_search_by_key(&(k as u32), |pair| pair.0).map_or(k, |n| self.halo[n].1 as usize)
    }

    /// Each periodic copy with its original.
    pub fn halo(&self) -> impl Iterator<Item = (usize, usize)> {
        self.halo.iter().map(|&(copy, original)| (copy as usize, original as usize))
    }

    /// As a mask rule: the blocks of 3 × 3 around the cells that `cells` selects, walls or no walls.
    #[inline(always)]
    pub fn around(&self, k: usize, cells: impl Fn(usize) -> u64) -> u64 {
        let column = |k| cells(k - self.stride) | cells(k) | cells(k + self.stride);
        let (left, right) = (column(k - 1), column(k + 1));
        left | (left >> 1 | right << 1) | right
    }

    /// The span that holds every cell and face.
    pub fn extent(&self) -> Span {
        Span::covering(self.index([0, 0]), self.index([self.cells[0], self.cells[1]]))
    }

    /// `span` and `rows` more rows on both sides, as far as the grid goes.
    pub fn widen(&self, span: Span, rows: usize) -> Span {
        span.widened(rows * self.stride + PAD).within(self.extent())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periodic_neighbours_wrap_in_both_directions() {
        let lattice = Lattice::new([5, 3], [true, true]);
        let corner = lattice.index([0, 0]);
        assert_eq!(lattice.cell(lattice.owner(corner - 1 - lattice.stride)), [4, 2]);
        assert_eq!(lattice.cell(lattice.owner(lattice.index([5, 1]))), [0, 1]);
        assert!(lattice.indices().all(|k| lattice.owner(k) == k));
    }
}
