//! Sets of cells or faces, one bit each.
//!
//! A word of a mask answers a question for 64 cells at once, which is how the solver finds the surface
//! and its band without visiting the bulk or the void. A *rule* is a closure that gives the word which
//! starts at a flat index.

use super::Lattice;

/// A range of words, outside which a rule is not evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Span {
    start: usize,
    end: usize,
}

impl Span {
    pub fn covering(first: usize, last: usize) -> Self {
        Self { start: first / 64, end: last / 64 + 1 }
    }

    pub fn widened(self, cells: usize) -> Self {
        let words = cells.div_ceil(64);
        Self { start: self.start.saturating_sub(words), end: self.end + words }
    }

    pub fn within(self, outer: Self) -> Self {
        let start = self.start.clamp(outer.start, outer.end);
        Self { start, end: self.end.clamp(start, outer.end) }
    }

    pub fn overlaps(self, first: usize, last: usize) -> bool {
        first / 64 < self.end && last / 64 >= self.start
    }

    /// The flat index at which each word starts.
    #[inline]
    pub fn starts(self) -> impl Iterator<Item = usize> {
        (self.start..self.end).map(|word| 64 * word)
    }

    /// Calls `visit` with each index that `rule` selects, in rising order.
    #[inline]
    pub fn for_each(self, rule: impl Fn(usize) -> u64, mut visit: impl FnMut(usize)) {
        for start in self.starts() {
            let mut word = rule(start);
            while word != 0 {
                visit(start + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    /// The number of indices that `rule` selects.
    pub fn count(self, rule: impl Fn(usize) -> u64) -> usize {
        self.starts().map(rule).filter(|&word| word != 0).map(|word| word.count_ones() as usize).sum()
    }
}

/// Whether one lane of a chunk's bits is set.
#[inline(always)]
pub(crate) fn is_set(bits: u32, lane: usize) -> bool {
    bits & (1 << lane) != 0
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

    /// Becomes the set that `rule` selects within `span`, with periodic copies.
    #[inline]
    pub fn assign(&mut self, lattice: &Lattice, span: Span, rule: impl Fn(usize) -> u64) {
        self.assign_plain(span, rule);
        self.wrap(lattice);
    }

    /// As [`Self::assign`], without the copies.
    #[inline]
    pub fn assign_plain(&mut self, span: Span, rule: impl Fn(usize) -> u64) {
        self.clear();
        self.used = span;
        for (word, start) in self.words[span.start..span.end].iter_mut().zip(span.starts()) {
            *word = rule(start);
        }
    }

    pub fn clear(&mut self) {
        self.words.get_mut(self.used.start..self.used.end).unwrap_or_default().fill(0);
        self.used = Span { start: usize::MAX, end: 0 };
    }

    /// Brings the copies beyond periodic sides up to date.
    pub fn wrap(&mut self, lattice: &Lattice) {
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
