//! The part of a mask that is worth looking at.

use super::threads::{MOST_TASKS, share};

/// The fewest words in a task.
const TASK: usize = 64;

/// A range of words, outside which a rule is not evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Span {
    pub(super) start: usize,
    pub(super) end: usize,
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
}

/// A list of words, for a set that is spread thinly over its span.
pub(crate) struct WordList(Vec<u32>);

impl WordList {
    pub fn new(room: usize) -> Self {
        Self(Vec::with_capacity(room))
    }

    /// Becomes the words in which `rule` selects anything.
    #[inline]
    pub fn select(&mut self, span: Span, rule: impl Fn(usize) -> u64) {
        self.0.clear();
        self.0.extend(span.starts().filter(|&start| rule(start) != 0).map(|start| start as u32));
    }
}

impl Words for Span {
    #[inline]
    fn len(self) -> usize {
        self.end.saturating_sub(self.start)
    }

    #[inline]
    fn start(self, n: usize) -> usize {
        64 * (self.start + n)
    }
}

impl Words for &WordList {
    #[inline]
    fn len(self) -> usize {
        self.0.len()
    }

    #[inline]
    fn start(self, n: usize) -> usize {
        self.0[n] as usize
    }
}

/// Some of them that follow each other.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<W> {
    all: W,
    first: usize,
    end: usize,
}

impl<W: Words> Words for Stretch<W> {
    #[inline]
    fn len(self) -> usize {
        self.end - self.first
    }

    #[inline]
    fn start(self, n: usize) -> usize {
        self.all.start(self.first + n)
    }
}

/// The words in which a rule is evaluated.
pub(crate) trait Words: Copy + Send + Sync {
    fn len(self) -> usize;

    /// The flat index at which one of them starts. It rises with `n`.
    fn start(self, n: usize) -> usize;

    #[inline]
    fn starts(self) -> impl Iterator<Item = usize> {
        (0..self.len()).map(move |n| self.start(n))
    }

    /// The least span that holds them.
    fn span(self) -> Span {
        self.len()
            .checked_sub(1)
            .map_or_else(Span::default, |last| Span::covering(self.start(0), self.start(last)))
    }

    /// The stretches that threads share, of which none is empty. They do not depend on the number of threads.
    #[inline]
    fn tasks(self) -> impl ExactSizeIterator<Item = Stretch<Self>> {
        let length = self.len().div_ceil(MOST_TASKS).max(TASK);
        (0..self.len()).step_by(length).map(move |first| Stretch {
            all: self,
            first,
            end: self.len().min(first + length),
        })
    }

    /// On all threads, a total over the indices that `rule` selects. `merge` gets that of each stretch, in their order.
    #[inline]
    fn tally<R: Default + Send>(
        self,
        rule: impl Fn(usize) -> u64 + Sync,
        visit: impl Fn(usize, &mut R) + Sync,
        merge: impl FnMut(R),
    ) {
        let total = |words: Stretch<Self>| {
            let mut total = R::default();
            words.for_each(&rule, |k| visit(k, &mut total));
            total
        };
        share(self.tasks(), total, merge);
    }

    /// Calls `visit` with each index that `rule` selects, in rising order.
    #[inline]
    fn for_each(self, rule: impl Fn(usize) -> u64, mut visit: impl FnMut(usize)) {
        for start in self.starts() {
            let mut word = rule(start);
            while word != 0 {
                visit(start + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    /// Calls `visit` with the first index and the length of each stretch that `rule` selects within a word.
    #[inline]
    fn for_each_run(self, rule: impl Fn(usize) -> u64, mut visit: impl FnMut(usize, usize)) {
        for start in self.starts() {
            let mut word = rule(start);
            while word != 0 {
                let first = word.trailing_zeros();
                visit(start + first as usize, (word >> first).trailing_ones() as usize);
                // Adding its lowest bit carries through the stretch and clears it.
                word &= word.wrapping_add(1 << first);
            }
        }
    }

    /// The number of indices that `rule` selects.
    fn count(self, rule: impl Fn(usize) -> u64 + Sync) -> usize {
        let mut total = 0;
        let count = |words: Stretch<Self>| {
            words.starts().map(|start| rule(start).count_ones() as usize).sum::<usize>()
        };
        share(self.tasks(), count, |count| total += count);
        total
    }
}
