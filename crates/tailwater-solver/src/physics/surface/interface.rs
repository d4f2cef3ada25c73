//! The surface as one straight line in each partly filled cell (PLIC).

use super::normal;
use crate::{
    geometry::Geometry,
    line::Line,
    memory::{Field, Lattice, Listed, Side, WordList},
    mesh::along,
    state::Fractions,
};

/// The lines.
pub(crate) struct Interface {
    lines: Listed<Line>,
    /// Where the line of each partly filled cell stands in the list.
    slot: Field<u32>,
}

impl Interface {
    pub fn new(lattice: &Lattice) -> Self {
        Self { lines: Listed::default(), slot: Field::new(lattice) }
    }

    /// `words` must hold every partly filled cell.
    pub fn reconstruct(
        &mut self,
        geometry: &Geometry,
        fractions: &Fractions,
        words: &WordList,
        gravity: [f64; 2],
    ) {
        let up = (gravity != [0.0; 2]).then(|| gravity.map(|part| -part));
        self.lines.evaluate(
            words,
            |k| fractions.partial(k) & geometry.owned.at(k),
            |k| normal::fit_line(geometry, &fractions.values, k, up),
        );
        for (slot, (k, _)) in self.lines.iter().enumerate() {
            self.slot[k] = slot as u32;
        }
        self.slot.fill_halo(&geometry.lattice);
    }
}

/// The lines, with the fractions and the geometry that they were fitted to.
#[derive(Clone, Copy)]
pub(crate) struct Surface<'a> {
    pub geometry: &'a Geometry,
    pub fractions: &'a Fractions,
    pub interface: &'a Interface,
}

impl<'a> Surface<'a> {
    /// The place of cell `k` among the partly filled cells, which are in rising order.
    #[inline]
    pub fn slot(&self, k: usize) -> Option<usize> {
        (self.fractions[k] > 0.0 && self.fractions[k] < 1.0).then(|| self.interface.slot[k] as usize)
    }

    /// The surface in cell `k`, unless it is full or dry.
    #[inline]
    pub fn line(&self, k: usize) -> Option<&'a Line> {
        self.slot(k).map(|slot| &self.interface.lines.values()[slot])
    }

    /// Each partly filled cell with its line.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &'a Line)> + use<'a> {
        self.interface.lines.iter()
    }

    /// The centre of the liquid in the wet cell `k`, in the cell's coordinates.
    #[inline]
    pub fn centroid(&self, k: usize) -> [f64; 2] {
        match (self.geometry.cut(k), self.line(k)) {
            (Some(cut), line) => line.map_or(cut.patch, |line| cut.patch.inside(line)).centroid(),
            (None, Some(line)) => line.centroid(self.fractions[k]),
            (None, None) => [0.0; 2],
        }
    }

    /// As a mask rule: the cells in which [`Self::visit_segments`] finds anything.
    #[inline]
    pub fn cells(&self, k: usize) -> u64 {
        let (geometry, dry) = (self.geometry, |k| !self.fractions.wet.at(k));
        match self.fractions.wet.at(k) & geometry.owned.at(k) {
            0 => 0,
            wet => {
                wet & (!self.fractions.full.at(k) | geometry.next_to(k, 0, dry) | geometry.next_to(k, 1, dry))
            }
        }
    }

    /// Visits the ends and the normal of each piece of surface in cell `k`: its line, or if it is full, each
    /// face that leads to a dry cell.
    #[inline]
    pub fn visit_segments(&self, k: usize, mut visit: impl FnMut([[f64; 2]; 2], [f64; 2])) {
        if let Some(line) = self.line(k) {
            self.geometry.patch(k).chord(line).into_iter().for_each(|ends| visit(ends, line.normal));
        } else if self.fractions.wet.has(k) {
            for (axis, side) in Side::AROUND {
                if self.geometry.across(k, axis, side).is_some_and(|next| !self.fractions.wet.has(next)) {
                    visit(self.geometry.open_edge(k, axis, side), along(axis, side.sign(), 0.0));
                }
            }
        }
    }

    /// The liquid share of what leaves cell `k` through one face, when `share` of all that it holds leaves.
    #[inline]
    pub fn leaving_share(&self, k: usize, axis: usize, side: Side, share: f64) -> f64 {
        let Some(line) = self.line(k).filter(|_| share < 1.0) else { return self.fractions[k] };
        let Some(cut) = self.geometry.cut(k) else { return line.share_of_slab(axis, side.sign() * share) };
        let leaving =
            cut.patch.inside(&cut.patch.line_enclosing(along(axis, -side.sign(), 0.0), share.max(1e-6)));
        match leaving.area() {
            area if area > 0.0 => (leaving.inside(line).area() / area).clamp(0.0, 1.0),
            _ => self.fractions[k],
        }
    }
}
