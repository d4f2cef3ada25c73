//! The part of a mask that is worth looking at.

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
    fn starts(self) -> impl Iterator<Item = usize> {
        (self.start..self.end).map(|word| 64 * word)
    }

    fn span(self) -> Span {
        self
    }
}

impl Words for &WordList {
    #[inline]
    fn starts(self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&start| start as usize)
    }

    fn span(self) -> Span {
        self.0
            .first()
            .zip(self.0.last())
            .map_or_else(Span::default, |(&first, &last)| Span::covering(first as usize, last as usize))
    }
}

/// The words in which a rule is evaluated.
pub(crate) trait Words: Copy {
    /// The flat index at which each starts, in rising order.
    fn starts(self) -> impl Iterator<Item = usize>;

    /// The least span that holds them.
    fn span(self) -> Span;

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
    fn count(self, rule: impl Fn(usize) -> u64) -> usize {
        self.starts().map(rule).filter(|&word| word != 0).map(|word| word.count_ones() as usize).sum()
    }
}
