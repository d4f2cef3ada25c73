//! Where the fields of a grid, and of its coarser levels, get their memory.
//!
//! On a grid of middling size the liquid takes a small part of each row, so every row of every field is a page of its own,
//! and the processor cannot keep track of so many. Its fields are therefore cut from slabs, which Linux is asked to back
//! with huge pages. A large grid keeps small pages, so that those which stay dry cost no memory.

use std::{
    ops::Range,
    sync::{Mutex, PoisonError},
};

use bytes::{Buf, BytesMut};

const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;
/// The sizes of lattice that get slabs.
const MIDDLING: Range<usize> = 30_000..600_000;
/// A slab holds about half of a run's fields.
const SLAB_BYTES_PER_INDEX: usize = 128;

/// The default gives each field storage of its own.
#[derive(Debug, Default)]
pub(super) struct Pages {
    slab_bytes: usize,
    /// What is left of the last slab. A slab goes back to the system with the last of its fields.
    rest: Mutex<BytesMut>,
}

impl Pages {
    /// For a grid whose fields have `len` values.
    pub fn new(len: usize) -> Self {
        let wanted = if MIDDLING.contains(&len) { len * SLAB_BYTES_PER_INDEX } else { 0 };
        Self { slab_bytes: wanted.next_multiple_of(HUGE_PAGE), rest: Mutex::default() }
    }

    /// So many zero bytes, from the start of a cache line.
    pub fn take(&self, len: usize) -> BytesMut {
        if len >= self.slab_bytes {
            return aligned_zeros(len, CACHE_LINE);
        }
        let mut rest = self.rest.lock().unwrap_or_else(PoisonError::into_inner);
        if rest.len() < len {
            *rest = aligned_zeros(self.slab_bytes, HUGE_PAGE);
            #[cfg(target_os = "linux")]
            ask_for_huge_pages(&mut rest);
        }
        debug_assert!(len.is_multiple_of(CACHE_LINE));
        rest.split_to(len)
    }
}

fn aligned_zeros(len: usize, alignment: usize) -> BytesMut {
    let mut bytes = BytesMut::zeroed(len + alignment);
    bytes.advance(bytes.as_ptr().addr().wrapping_neg() % alignment);
    bytes.truncate(len);
    bytes
}

/// A refusal costs only speed.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages(bytes: &mut [u8]) {
    // SAFETY: the range is ours, and this advice changes neither its contents nor the access to them.
    unsafe { libc::madvise(bytes.as_mut_ptr().cast(), bytes.len(), libc::MADV_HUGEPAGE) };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_zero_aligned_and_apart_across_slabs() {
        for count in [64, MIDDLING.start.next_multiple_of(64)] {
            let (pages, mut taken) = (Pages::new(count), Vec::new());
            for (mark, size) in (1..=48).zip([8, 4].into_iter().cycle()) {
                let bytes = taken.push_mut(pages.take(count * size));
                assert_eq!((bytes.as_ptr().addr() % CACHE_LINE, &bytes[..]), (0, &vec![0; count * size][..]));
                bytes.fill(mark);
            }
            assert!(taken.iter().zip(1..).all(|(bytes, mark)| bytes[..] == vec![mark; bytes.len()]));
        }
    }
}
