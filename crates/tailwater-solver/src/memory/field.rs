//! One value for every cell or face.

use std::{
    marker::PhantomData,
    ops::{Index, IndexMut},
};

use bytemuck::Pod;
use bytes::BytesMut;
use ndarray::{ArrayView2, ShapeBuilder};

use super::{
    lattice::{LANES, Lattice},
    pages::Pages,
};

/// Values by flat index, stored so that every chunk starts on a cache line. The default has no values.
#[derive(Debug)]
pub(crate) struct Field<T> {
    storage: BytesMut,
    /// The storage is aligned for `T`, and holds this many. Neither ever changes.
    len: usize,
    values: PhantomData<T>,
}

impl<T: Pod> Default for Field<T> {
    fn default() -> Self {
        Self::over(Pages::default().take(0))
    }
}

impl<T: Pod> Field<T> {
    /// A field of zeros.
    pub fn new(lattice: &Lattice) -> Self {
        Self::over(lattice.pages.take(lattice.len() * size_of::<T>()))
    }

    fn over(storage: BytesMut) -> Self {
        Self { len: bytemuck::cast_slice::<u8, T>(&storage).len(), storage, values: PhantomData }
    }

    pub fn is_released(&self) -> bool {
        self.len == 0
    }

    /// A checked cast at every index would cost the work at the surface a tenth.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn as_slice(&self) -> &[T] {
        // SAFETY: see `len`. Any bytes are a `Pod`.
        unsafe { std::slice::from_raw_parts(self.storage.as_ptr().cast(), self.len) }
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        // SAFETY: likewise.
        unsafe { std::slice::from_raw_parts_mut(self.storage.as_mut_ptr().cast(), self.len) }
    }

    /// The values of the cells, or of each cell's lower face, indexed `[[j, i]]`.
    pub fn view(&self, lattice: &Lattice) -> ArrayView2<'_, T> {
        let shape = (lattice.cells[1], lattice.cells[0]).strides((lattice.stride, 1));
        ArrayView2::from_shape(shape, &self.as_slice()[lattice.index([0, 0])..])
            .expect("a field spans its lattice")
    }

    /// Sets the chunk that starts at `k` to zero.
    pub fn clear_chunk(&mut self, k: usize) {
        self.as_mut_slice()[k..k + LANES].fill(T::zeroed());
    }

    /// Brings the copies beyond periodic sides up to date.
    #[inline]
    pub fn fill_halo(&mut self, lattice: &Lattice) {
        for (copy, original) in lattice.halo() {
            self[copy] = self[original];
        }
    }
}

impl<T: Pod> Index<usize> for Field<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, k: usize) -> &T {
        &self.as_slice()[k]
    }
}

impl<T: Pod> IndexMut<usize> for Field<T> {
    #[inline(always)]
    fn index_mut(&mut self, k: usize) -> &mut T {
        &mut self.as_mut_slice()[k]
    }
}
