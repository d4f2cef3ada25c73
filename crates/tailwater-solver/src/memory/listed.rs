//! The sparse loop: one value for each index that a rule selects, worked out on all threads.

use super::{
    chunks::Outputs,
    lattice::roomy,
    span::Words,
    threads::{MOST_TASKS, share},
};

/// The fewest indices that are worth handing to another thread.
const TASK: usize = 48;

/// Indices and their values. It keeps its storage from step to step.
pub(crate) struct Listed<T> {
    indices: Vec<usize>,
    values: Vec<T>,
    /// What the rule gave for each word.
    selected: Vec<u64>,
}

impl<T> Default for Listed<T> {
    fn default() -> Self {
        Self { indices: roomy(), values: roomy(), selected: roomy() }
    }
}

impl<T: Default + Send + Sync> Listed<T> {
    /// Evaluates `formula` at each index that `rule` selects.
    #[inline]
    pub fn evaluate(
        &mut self,
        words: impl Words,
        rule: impl Fn(usize) -> u64 + Sync,
        formula: impl Fn(usize) -> T + Sync,
    ) {
        self.select(words, rule);
        self.values.resize_with(self.indices.len(), T::default);
        let length = self.indices.len().div_ceil(MOST_TASKS).max(TASK);
        share(
            self.indices.chunks(length).zip(self.values.chunks_mut(length)),
            |(indices, values)| indices.iter().zip(values).for_each(|(&k, value)| *value = formula(k)),
            drop,
        );
    }

    #[inline]
    fn select(&mut self, words: impl Words, rule: impl Fn(usize) -> u64 + Sync) {
        self.selected.resize(words.len(), 0);
        let mut rest = &mut self.selected[..];
        share(
            words.tasks().map(|words| (words, rest.split_off_mut(..words.len()).unwrap_or_default())),
            |(words, selected)| words.starts().zip(selected).for_each(|(start, word)| *word = rule(start)),
            drop,
        );
        self.indices.clear();
        for (start, mut word) in words.starts().zip(self.selected.iter().copied()) {
            while word != 0 {
                self.indices.push(start + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    /// On all threads, calls `write` with each index, its value, and its place in the `outputs`.
    #[inline]
    pub fn store<O: Outputs>(&self, outputs: O, write: impl Fn(usize, &T, O::Place) + Sync) {
        let (length, mut rest, mut passed) =
            (self.indices.len().div_ceil(MOST_TASKS).max(4 * TASK), Some(outputs), 0);
        let tasks = self.indices.chunks(length).zip(self.values.chunks(length)).map(|(indices, values)| {
            let (first, end) = (passed, indices[indices.len() - 1] + 1);
            passed = end;
            (indices, values, first, O::split_off(&mut rest, end - first))
        });
        let store = |(indices, values, mut next, mut outputs): (&[usize], &[T], usize, O)| {
            for (&k, value) in indices.iter().zip(values) {
                write(k, value, outputs.next_place(k - next));
                next = k + 1;
            }
        };
        share(tasks, store, drop);
    }

    /// Each index with its value, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &T)> {
        self.indices.iter().copied().zip(&self.values)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (usize, &mut T)> {
        self.indices.iter().copied().zip(&mut self.values)
    }

    /// The value at one index, if it was selected.
    pub fn get(&self, k: usize) -> Option<&T> {
        self.indices.binary_search(&k).ok().map(|n| &self.values[n])
    }

    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }
}
