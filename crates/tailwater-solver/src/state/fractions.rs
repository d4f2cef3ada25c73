//! The volume fraction F, with masks that sort the cells by it.

use std::ops::Index;

use crate::{
    geometry::Geometry,
    memory::{Field, Lattice, Mask, Span, Words},
};

/// A fraction this close to 0 or 1 differs from it by rounding alone.
const ROUNDING: f64 = 1e-14;

pub(crate) struct Fractions {
    /// The liquid share of each cell's open part.
    pub values: Field<f64>,
    /// F > 0: the cells that have a pressure.
    pub wet: Mask,
    /// F > 1/2.
    pub liquid: Mask,
    /// F ≥ 1.
    pub full: Mask,
    /// Holds the wet cells and all that they can reach in a step.
    pub span: Span,
}

impl Fractions {
    /// From the fraction of each cell, row by row.
    pub fn new(geometry: &Geometry, values: impl IntoIterator<Item = f64>) -> Self {
        let lattice = &geometry.lattice;
        let mask = || Mask::new(lattice);
        let mut fractions = Self {
            values: Field::new(lattice),
            wet: mask(),
            liquid: mask(),
            full: mask(),
            span: Span::default(),
        };
        for (k, value) in lattice.indices().zip(values).filter(|&(_, value)| value != 0.0) {
            fractions.set(k, value);
        }
        fractions.fill_halo(lattice);
        fractions.fit_span(geometry);
        fractions
    }

    /// Call [`Self::fill_halo`] after a round of these.
    #[inline]
    pub fn set(&mut self, k: usize, mut value: f64) {
        if value.abs() < ROUNDING {
            value = 0.0;
        } else if (value - 1.0).abs() < ROUNDING {
            value = 1.0;
        }
        if value != self.values[k] {
            self.values[k] = value;
            self.wet.set(k, value > 0.0);
            self.liquid.set(k, value > 0.5);
            self.full.set(k, value >= 1.0);
        }
    }

    pub fn fill_halo(&mut self, lattice: &Lattice) {
        self.values.fill_halo(lattice);
        [&mut self.wet, &mut self.liquid, &mut self.full]
            .into_iter()
            .for_each(|mask| mask.fill_halo(lattice));
    }

    pub fn fit_span(&mut self, geometry: &Geometry) {
        let lattice = &geometry.lattice;
        let anywhere = lattice.periodic[1] || geometry.sides.iter().any(|side| side.supplies_liquid());
        self.span = if anywhere { lattice.extent() } else { lattice.widen(self.wet.span(), 4) };
    }

    /// As a mask rule: the cells that are neither full nor dry.
    #[inline(always)]
    pub fn partial(&self, k: usize) -> u64 {
        self.wet.at(k) & !self.full.at(k)
    }

    /// The liquid in the cells that `cells` selects.
    pub fn volume(&self, geometry: &Geometry, cells: impl Fn(usize) -> u64 + Sync) -> f64 {
        let wet = |k| self.wet.at(k) & geometry.owned.at(k) & cells(k);
        let brimming = |k| self.full.at(k) & !geometry.cut.at(k);
        let mut parts = 0.0;
        let held = |k: usize, part: &mut f64| *part += self.values[k] * geometry.room(k);
        self.span.tally(|k| wet(k) & !brimming(k), held, |part| parts += part);
        geometry.mesh.volume_of(self.span, |k| wet(k) & brimming(k)) + parts
    }
}

impl Index<usize> for Fractions {
    type Output = f64;

    #[inline(always)]
    fn index(&self, k: usize) -> &f64 {
        &self.values[k]
    }
}
