//! One value for every cell or face.

use std::ops::{Index, IndexMut};

use ndarray::{ArrayView2, ShapeBuilder};

use super::lattice::{LANES, Lattice};

const CACHE_LINE: usize = 64;

/// Values by flat index, stored so that every chunk starts on a cache line. The default has no storage.
#[derive(Debug, Default)]
pub(crate) struct Field<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Copy + Default> Field<T> {
    /// A field of zeros. Pages that the liquid never reaches are never touched, and cost no memory.
    pub fn new(lattice: &Lattice) -> Self {
        let (len, spare) = (lattice.len(), CACHE_LINE / size_of::<T>());
        let mut storage = vec![T::default(); len + spare];
        let start = storage.as_ptr().align_offset(CACHE_LINE).min(spare);
        storage.truncate(start + len);
        Self { storage, start }
    }

    pub fn is_released(&self) -> bool {
        self.storage.is_empty()
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[T] {
        &self.storage[self.start..]
    }

    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }

    /// The values of the cells, or of each cell's lower face, indexed `[[j, i]]`.
    pub fn view(&self, lattice: &Lattice) -> ArrayView2<'_, T> {
        let shape = (lattice.cells[1], lattice.cells[0]).strides((lattice.stride, 1));
        ArrayView2::from_shape(shape, &self.as_slice()[lattice.index([0, 0])..])
            .expect("a field spans its lattice")
    }

    /// Sets the chunk that starts at `k` to zero.
    pub fn clear_chunk(&mut self, k: usize) {
        self.as_mut_slice()[k..k + LANES].fill(T::default());
    }

    /// Brings the copies beyond periodic sides up to date.
    #[inline]
    pub fn fill_halo(&mut self, lattice: &Lattice) {
        for (copy, original) in lattice.halo() {
            self[copy] = self[original];
        }
    }
}

impl<T> Index<usize> for Field<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, k: usize) -> &T {
        &self.storage[self.start + k]
    }
}

impl<T> IndexMut<usize> for Field<T> {
    #[inline(always)]
    fn index_mut(&mut self, k: usize) -> &mut T {
        &mut self.storage[self.start + k]
    }
}
