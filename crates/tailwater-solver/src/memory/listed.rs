//! The sparse loop: one value for each index that a rule selects, worked out on all threads.

use super::{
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
}

impl<T> Default for Listed<T> {
    fn default() -> Self {
        Self { indices: roomy(), values: roomy() }
    }
}

impl<T: Default + Send> Listed<T> {
    /// Evaluates `formula` at each index that `rule` selects.
    #[inline]
    pub fn evaluate(
        &mut self,
        words: impl Words,
        rule: impl Fn(usize) -> u64,
        formula: impl Fn(usize) -> T + Sync,
    ) {
        self.indices.clear();
        words.for_each(rule, |k| self.indices.push(k));
        self.values.resize_with(self.indices.len(), T::default);
        let length = self.indices.len().div_ceil(MOST_TASKS).max(TASK);
        share(
            self.indices.chunks(length).zip(self.values.chunks_mut(length)),
            |(indices, values)| indices.iter().zip(values).for_each(|(&k, value)| *value = formula(k)),
            drop,
        );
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
