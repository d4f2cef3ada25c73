//! Sets of cells or faces, one bit each.
//!
//! A word of a mask answers a question for 64 cells at once, which is how the solver finds the surface
//! and its band without visiting the bulk or the void. A *rule* is a closure that gives the word which
//! starts at a flat index.

use super::{
    lattice::{LANES, Lattice},
    span::{Span, Words},
    threads::share,
};

/// Whether one lane of a chunk's bits is set.
#[inline(always)]
pub(crate) fn is_set(bits: u32, lane: usize) -> bool {
    bits & (1 << lane) != 0
}

/// `values` in the lanes whose bits are set, and zero in the others.
#[inline(always)]
pub(crate) fn masked<T: Copy + Default>(bits: u32, mut values: [T; LANES]) -> [T; LANES] {
    for (lane, value) in values.iter_mut().enumerate() {
        *value = if is_set(bits, lane) { *value } else { T::default() };
    }
    values
}

/// A set of flat indices.
#[derive(Clone, Debug)]
pub(crate) struct Mask {
    words: Vec<u64>,
    /// No bit is set outside this.
    used: Span,
}

impl Mask {
    pub fn new(lattice: &Lattice) -> Self {
        Self { words: vec![0; lattice.len() / 64 + 1], used: Span { start: usize::MAX, end: 0 } }
    }

    #[inline(always)]
    pub fn has(&self, k: usize) -> bool {
        self.words[k / 64] >> (k % 64) & 1 != 0
    }

    #[inline]
    pub fn set(&mut self, k: usize, member: bool) {
        let word = &mut self.words[k / 64];
        *word = *word & !(1 << (k % 64)) | u64::from(member) << (k % 64);
        self.used = Span { start: self.used.start.min(k / 64), end: self.used.end.max(k / 64 + 1) };
    }

    /// The 64 bits that start at `k`.
    #[inline(always)]
    pub fn at(&self, k: usize) -> u64 {
        if k.is_multiple_of(64) {
            return self.words[k / 64];
        }
        let pair = &self.words[k / 64..k / 64 + 2];
        pair[0] >> (k % 64) | pair[1] << (64 - k % 64)
    }

    /// The bits of the chunk that starts at `k`, in the low 16.
    #[inline(always)]
    pub fn chunk(&self, k: usize) -> u32 {
        u32::from((self.words[k / 64] >> (k % 64)) as u16)
    }

    /// Becomes the set that `rule` selects within `words`, with periodic copies.
    #[inline]
    pub fn assign(&mut self, lattice: &Lattice, words: impl Words, rule: impl Fn(usize) -> u64 + Sync) {
        self.assign_owned(words, rule);
        self.fill_halo(lattice);
    }

    /// As [`Self::assign`], without the copies.
    #[inline]
    pub fn assign_owned(&mut self, words: impl Words, rule: impl Fn(usize) -> u64 + Sync) {
        self.clear();
        self.used = words.span();
        let (mut rest, mut passed) = (&mut self.words[..], 0);
        let tasks = words.tasks().map(|words| {
            let (first, end) = (passed, words.span().end);
            passed = end;
            (words, first, rest.split_off_mut(..end - first).unwrap_or_default())
        });
        share(
            tasks,
            |(words, first, own)| words.starts().for_each(|start| own[start / 64 - first] = rule(start)),
            drop,
        );
    }

    /// As [`Self::assign`], but keeps what lies outside `span`.
    pub fn revise(&mut self, lattice: &Lattice, span: Span, rule: impl Fn(usize) -> u64 + Sync) {
        self.used = Span { start: self.used.start.min(span.start), end: self.used.end.max(span.end) };
        span.starts().for_each(|start| self.words[start / 64] = rule(start));
        self.fill_halo(lattice);
    }

    pub fn clear(&mut self) {
        self.words.get_mut(self.used.start..self.used.end).unwrap_or_default().fill(0);
        self.used = Span { start: usize::MAX, end: 0 };
    }

    /// Brings the copies beyond periodic sides up to date.
    pub fn fill_halo(&mut self, lattice: &Lattice) {
        for (copy, original) in lattice.halo() {
            self.set(copy, self.has(original));
        }
    }

    /// The least span that holds every member.
    pub fn span(&self) -> Span {
        let Span { start, end } = self.used;
        let words = self.words.get(start..end).unwrap_or_default();
        match (words.iter().position(|&word| word != 0), words.iter().rposition(|&word| word != 0)) {
            (Some(first), Some(last)) => Span { start: start + first, end: start + last + 1 },
            _ => Span::default(),
        }
    }
}
