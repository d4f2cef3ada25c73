//! Sets of intervals on a line.

use super::SNAP;

/// The lower and upper end of an interval.
pub(super) type Span = [f64; 2];

/// Intervals in rising order. None of them, and no gap between them, is shorter than [`SNAP`].
pub(super) struct Spans(Vec<Span>);

impl Spans {
    /// The part of `window` that any of `spans` covers.
    pub fn union(mut spans: Vec<Span>, [low, high]: Span) -> Self {
        spans.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        spans.dedup_by(|next, kept| {
            let joined = next[0] <= kept[1] + SNAP;
            if joined {
                kept[1] = kept[1].max(next[1]);
            }
            joined
        });
        spans.retain_mut(|[from, to]| {
            let is_long = to.min(high) - from.max(low) > SNAP;
            *from = if *from <= low + SNAP { low } else { *from };
            *to = if *to >= high - SNAP { high } else { *to };
            is_long
        });
        Self(spans)
    }

    pub fn as_slice(&self) -> &[Span] {
        &self.0
    }

    /// The parts of `window` that are not covered.
    pub fn gaps(&self, [low, high]: Span) -> impl Iterator<Item = Span> {
        let starts = [low].into_iter().chain(self.0.iter().map(|span| span[1]));
        let ends = self.0.iter().map(|span| span[0]).chain([high]);
        starts.zip(ends).map(move |(from, to)| [from.max(low), to.min(high)]).filter(is_long)
    }

    /// The parts of `window` that are covered.
    pub fn within(&self, [low, high]: Span) -> impl Iterator<Item = Span> {
        self.0.iter().map(move |span| [span[0].max(low), span[1].min(high)]).filter(is_long)
    }
}

fn is_long([from, to]: &Span) -> bool {
    to - from > SNAP
}

/// The total length.
pub(super) fn length(spans: impl Iterator<Item = Span>) -> f64 {
    spans.fold(0.0, |sum, [from, to]| sum + (to - from))
}
