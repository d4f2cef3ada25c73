//! Sets of intervals on a line.

use super::plane::SNAP;

/// The lower and upper end of an interval.
pub(super) type Interval = [f64; 2];

/// Intervals in rising order. None of them, and no gap between them, is shorter than [`SNAP`].
pub(super) struct Intervals(Vec<Interval>);

impl Intervals {
    /// The part of `window` that any of `intervals` covers.
    pub fn union(mut intervals: Vec<Interval>, [low, high]: Interval) -> Self {
        merge(&mut intervals, SNAP);
        intervals.retain_mut(|[from, to]| {
            let is_long = to.min(high) - from.max(low) > SNAP;
            *from = if *from <= low + SNAP { low } else { *from };
            *to = if *to >= high - SNAP { high } else { *to };
            is_long
        });
        Self(intervals)
    }

    pub fn as_slice(&self) -> &[Interval] {
        &self.0
    }

    /// The parts of `window` that are not covered.
    pub fn gaps(&self, [low, high]: Interval) -> impl Iterator<Item = Interval> {
        let starts = [low].into_iter().chain(self.0.iter().map(|interval| interval[1]));
        let ends = self.0.iter().map(|interval| interval[0]).chain([high]);
        starts.zip(ends).map(move |(from, to)| [from.max(low), to.min(high)]).filter(is_long)
    }

    /// The parts of `window` that are covered.
    pub fn within(&self, [low, high]: Interval) -> impl Iterator<Item = Interval> {
        self.0.iter().map(move |interval| [interval[0].max(low), interval[1].min(high)]).filter(is_long)
    }
}

/// Sorts intervals, and joins those that are no more than `gap` apart.
pub(super) fn merge(intervals: &mut Vec<Interval>, gap: f64) {
    intervals.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    intervals.dedup_by(|next, kept| {
        let joined = next[0] <= kept[1] + gap;
        if joined {
            kept[1] = kept[1].max(next[1]);
        }
        joined
    });
}

fn is_long([from, to]: &Interval) -> bool {
    to - from > SNAP
}

/// The total length.
pub(super) fn length(intervals: impl Iterator<Item = Interval>) -> f64 {
    intervals.fold(0.0, |sum, [from, to]| sum + (to - from))
}
