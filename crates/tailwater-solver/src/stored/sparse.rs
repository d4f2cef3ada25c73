//! A field without its empty cells or its padding.

use serde::{Deserialize, Serialize};

use crate::{
    error::SetupError,
    geometry::Geometry,
    memory::{Field, Words},
};

/// The values of a field where it has any.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SparseField {
    /// Column, row and length of each stretch.
    pub runs: Vec<[u32; 3]>,
    pub values: Vec<f64>,
}

impl SparseField {
    pub fn new<T: bytemuck::Pod + Into<f64>>(
        geometry: &Geometry,
        field: &Field<T>,
        present: impl Fn(usize) -> u64 + Sync,
    ) -> Self {
        let (span, rule) = (geometry.lattice.extent(), |k| present(k) & geometry.owned.at(k));
        let mut stored = Self { runs: Vec::new(), values: Vec::with_capacity(span.count(rule)) };
        let mut next = 0;
        span.for_each(rule, |k| {
            match stored.runs.last_mut() {
                Some(run) if k == next => run[2] += 1,
                _ => stored.runs.push([
                    geometry.lattice.cell(k)[0] as u32,
                    geometry.lattice.cell(k)[1] as u32,
                    1,
                ]),
            }
            stored.values.push(field[k].into());
            next = k + 1;
        });
        stored
    }

    /// Each cell with its value, once all are known to lie within `size` and to be finite.
    pub fn entries(&self, size: [usize; 2]) -> Result<impl Iterator<Item = ([usize; 2], f64)>, SetupError> {
        let runs = self.runs.iter().map(|run| run.map(|n| n as usize));
        let fits = runs.clone().all(|[i, j, length]| i + length <= size[0] && j < size[1])
            && runs.clone().map(|run| run[2]).sum::<usize>() == self.values.len()
            && self.values.iter().all(|value| value.is_finite());
        let cells = runs.flat_map(|[i, j, length]| (i..i + length).map(move |i| [i, j]));
        if fits {
            Ok(cells.zip(self.values.iter().copied()))
        } else {
            Err(SetupError::State("a field is damaged"))
        }
    }
}
