//! Takes liquid out of a cell, or puts it in, with its momentum.

use crate::{
    geometry::Geometry,
    memory::Side,
    state::{Faces, Fractions},
};

/// The liquid on the grid. Its halo is stale until [`Self::fill_halo`].
pub(super) struct Cells<'a> {
    pub geometry: &'a Geometry,
    pub fractions: &'a mut Fractions,
    pub velocity: &'a mut Faces,
}

impl Cells<'_> {
    /// The velocity of the liquid in cell `k`.
    pub fn velocity_in(&self, k: usize) -> [f64; 2] {
        self.geometry.cell_velocity(k, |axis, face| self.velocity[axis][self.geometry.lattice.owner(face)])
    }

    /// Removes `volume` from cell `k`. What stays behind keeps its velocity.
    pub fn take(&mut self, k: usize, volume: f64) {
        self.fractions.set(k, self.fractions[k] - volume / self.geometry.room(k));
        for (axis, face) in self.faces(k) {
            if self.mass(axis, face) == 0.0 {
                self.velocity[axis][face] = 0.0;
            }
        }
    }

    /// Adds `volume` to cell `k`, and mixes its velocity into each face by the mass that the face gains.
    pub fn give(&mut self, k: usize, volume: f64, velocity: [f64; 2]) {
        let before = self.faces(k).map(|(axis, face)| self.mass(axis, face));
        self.fractions.set(k, self.fractions[k] + volume / self.geometry.room(k));
        for ((axis, face), before) in self.faces(k).into_iter().zip(before) {
            let after = self.mass(axis, face);
            if after > before && self.geometry.free[axis].has(face) {
                self.velocity[axis][face] +=
                    (1.0 - before / after) * (velocity[axis] - self.velocity[axis][face]);
            }
        }
    }

    pub fn fill_halo(&mut self) {
        self.fractions.fill_halo(&self.geometry.lattice);
        self.velocity.iter_mut().for_each(|component| component.fill_halo(&self.geometry.lattice));
    }

    fn faces(&self, k: usize) -> [(usize, usize); 4] {
        let lattice = &self.geometry.lattice;
        Side::AROUND.map(|(axis, side)| (axis, lattice.owner(lattice.face(k, axis, side))))
    }

    pub fn mass(&self, axis: usize, face: usize) -> f64 {
        self.geometry.face_mass(axis, face, |k| self.fractions[self.geometry.lattice.owner(k)].max(0.0))
    }
}
