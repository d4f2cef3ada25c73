//! Fits the liquid to the cells that the solids have left it.
//!
//! The flow of a step fills the room that each wall makes at its start. But a wall also crosses from cell to cell within
//! the step, so one cell is left with too much and the next with as much too little. Each keeps its F, which passes that
//! liquid along the wall. What does not cancel goes to the surface at that stretch of wall. If there is none, the solid holds
//! it, and gives it back in the next steps.

use super::{cells::Cells, tally::Tally};
use crate::{
    geometry::Vacated,
    memory::{Mask, Side},
    mesh::{along, dot},
    state::{BodyState, Faces, Parcel, Pressure},
};

/// A solid holds no more than this many cells of liquid from one step. More is left to the repair.
const MOST_HELD: f64 = 0.25;

/// One step's move of the solids.
pub(crate) struct Displacement<'a> {
    pub vacated: &'a [Vacated],
    /// Each cell in which a solid acted, in rising order, and the room that the flow has filled there.
    pub made: &'a [(usize, f64)],
    /// The solid, the cell and the rate for each place at which one has given back liquid.
    pub repaid: &'a [(usize, usize, f64)],
    pub incompressible: &'a Mask,
    /// The masses of the faces after the sweeps.
    pub mass: &'a Faces,
    pub gravity: [f64; 2],
}

impl Displacement<'_> {
    fn slot(&self, k: usize) -> Option<usize> {
        self.vacated.binary_search_by_key(&k, |vacated| vacated.cell).ok()
    }

    /// Sets F in every vacated cell. Spray that a solid has run into lands. Returns the cells whose room is new.
    pub(super) fn refill(
        &self,
        cells: &mut Cells,
        spray: &mut Vec<Parcel>,
        bodies: &mut [BodyState],
        tally: &mut Tally,
    ) -> Vec<usize> {
        let geometry = cells.geometry;
        let room = |k: usize| geometry.open[k] * geometry.mesh.at(k).volume;
        // The liquid of each cell, and its F where it has had most of its room all along.
        let (mut liquid, mut known): (Vec<f64>, Vec<Option<f64>>) = self
            .vacated
            .iter()
            .map(|&Vacated { cell: k, room: before, .. }| {
                let made = self.made.binary_search_by_key(&k, |made| made.0).map_or(0.0, |n| self.made[n].1);
                let (fraction, filled) = (cells.fractions[k], before + made);
                let liquid = if self.incompressible.has(k) {
                    filled - (1.0 - fraction) * before
                } else {
                    fraction * before
                };
                let is_settled = before > 0.0 && filled > 0.5 * room(k);
                (
                    liquid,
                    if room(k) == 0.0 {
                        Some(0.0)
                    } else {
                        is_settled.then(|| (liquid / filled).clamp(0.0, 1.0))
                    },
                )
            })
            .unzip();
        self.vacated
            .iter()
            .zip(&known)
            .for_each(|(vacated, known)| cells.fractions.set(vacated.cell, known.unwrap_or(0.0)));
        let fresh = self.vacated.iter().zip(&known).filter(|(_, known)| known.is_none());
        let fresh = fresh.map(|(vacated, _)| vacated.cell).collect();
        self.fill_new_cells(cells, &mut known);
        spray.retain(|parcel| {
            let hit = self.slot(parcel.cell).filter(|_| 2.0 * parcel.volume > room(parcel.cell));
            if let Some(n) = hit {
                liquid[n] += parcel.volume;
                (0..2).for_each(|axis| tally.drive(axis, -parcel.volume, parcel.velocity[axis]));
            }
            hit.is_none()
        });
        let stretches = self.stretches(cells);
        for stretch in stretches.chunk_by(|a, b| a.0 == b.0) {
            let members = stretch.iter().map(|&(_, n)| self.vacated[n].cell);
            let surplus = stretch.iter().map(|&(_, n)| {
                liquid[n] - cells.fractions[self.vacated[n].cell] * room(self.vacated[n].cell)
            });
            let rest = place_on_surface(cells, members.clone(), surplus.sum());
            let wettest = members.clone().max_by(|&a, &b| {
                let rank = |k: usize| (cells.fractions[k] + 1e-9) * room(k);
                rank(a).total_cmp(&rank(b))
            });
            let body = members.flat_map(|k| geometry.bearings_in(k)).next().map_or(0, |bearing| bearing.body);
            let is_held = |k: usize| {
                geometry.pinched.has(k)
                    || cells.fractions.full.has(k) && rest.abs() < MOST_HELD * geometry.mesh.at(k).volume
            };
            match wettest.filter(|&k| room(k) > 0.0 && !is_held(k) && rest.abs() > 1e-12 * room(k)) {
                Some(k) => cells.fractions.set(k, cells.fractions[k] + rest / room(k)),
                None => {
                    bodies[body].held += rest;
                    wettest.inspect(|&k| tally.withhold(rest, geometry.mesh.center(k)));
                }
            }
        }
        fresh
    }

    /// A cell that a wall has just left takes the level of the neighbour that the wall left before it.
    fn fill_new_cells(&self, cells: &mut Cells, known: &mut [Option<f64>]) {
        let geometry = cells.geometry;
        loop {
            let fraction_of = |k: usize| {
                let normal = geometry.cut(k).map_or([0.0; 2], |cut| cut.normal);
                let sources = Side::AROUND.into_iter().filter_map(|(axis, side)| {
                    let next = geometry.lattice.owner(geometry.across(k, axis, side)?);
                    let weight = geometry.open_area(axis, geometry.lattice.face(k, axis, side))
                        * (normal[axis].abs() + 0.01);
                    self.slot(next).is_none_or(|n| known[n].is_some()).then_some((
                        weight,
                        next,
                        along(axis, -side.sign() as isize, 0),
                    ))
                });
                let (_, next, way) = sources.max_by(|a, b| a.0.total_cmp(&b.0))?;
                let fraction = cells.fractions[next].clamp(0.0, 1.0);
                if fraction == 0.0 || fraction == 1.0 || self.gravity == [0.0; 2] {
                    return Some(fraction);
                }
                let level = geometry.line_enclosing(
                    next,
                    geometry.mesh.at(next).scaled(self.gravity.map(|part| -part)),
                    fraction,
                );
                let patch = geometry.patch(k);
                Some(
                    (patch.inside(&geometry.mesh.beside(next, way).line(&level)).area() / patch.area())
                        .clamp(0.0, 1.0),
                )
            };
            let pending = (0..known.len()).filter(|&n| known[n].is_none());
            let found: Vec<_> =
                pending.filter_map(|n| Some((n, fraction_of(self.vacated[n].cell)?))).collect();
            if found.is_empty() {
                return;
            }
            for (n, fraction) in found {
                known[n] = Some(fraction);
                cells.fractions.set(self.vacated[n].cell, fraction);
            }
        }
    }

    /// The place of each vacated cell, under the first that liquid could reach from it before the move or after.
    fn stretches(&self, Cells { geometry, .. }: &Cells) -> Vec<(usize, usize)> {
        let (mut found, mut is_found) = (Vec::new(), vec![false; self.vacated.len()]);
        for first in 0..self.vacated.len() {
            let mut next = found.len();
            found.extend((!std::mem::replace(&mut is_found[first], true)).then_some((first, first)));
            while let Some(&(_, n)) = found.get(next) {
                let Vacated { cell, was_open, .. } = self.vacated[n];
                for ((axis, side), was_open) in Side::AROUND.into_iter().zip(was_open) {
                    let beside = self.slot(geometry.lattice.owner(geometry.lattice.beside(cell, axis, side)));
                    let joined = beside.filter(|_| was_open || geometry.across(cell, axis, side).is_some());
                    found.extend(
                        joined.filter(|&n| !std::mem::replace(&mut is_found[n], true)).map(|n| (first, n)),
                    );
                }
                next += 1;
            }
        }
        found
    }

    /// Gives each of the `fresh` cells that is liquid a past pressure, from a neighbour. Its own may be from the other
    /// side of a thin solid.
    pub(super) fn extend_pressure(
        &self,
        Cells { geometry, fractions, .. }: &Cells,
        fresh: &[usize],
        pressure: &mut Pressure,
    ) {
        fresh.iter().for_each(|&k| pressure.valid.set(k, false));
        let found: Vec<_> = fresh
            .iter()
            .filter(|&&k| fractions.liquid.has(k))
            .filter_map(|&cell| {
                let from = geometry
                    .neighbours(cell)
                    .filter(|&k| pressure.valid.has(k) && self.incompressible.has(k));
                let from = from.max_by(|&a, &b| geometry.open[a].total_cmp(&geometry.open[b]))?;
                let [here, there] = [cell, from].map(|k| dot(self.gravity, geometry.mesh.center(k)));
                Some((cell, pressure.values[from] + (here - there)))
            })
            .collect();
        for (k, value) in found {
            pressure.values[k] = value;
            pressure.valid.set(k, true);
        }
        pressure.values.fill_halo(&geometry.lattice);
        pressure.valid.fill_halo(&geometry.lattice);
    }
}

/// Adds as much of `volume` to the partly filled cells among `members` as they can take. Returns the rest.
fn place_on_surface(cells: &mut Cells, members: impl Iterator<Item = usize> + Clone, volume: f64) -> f64 {
    // F (1 − F) keeps every cell within its bounds, and a full or a dry one as it is.
    let give = |fraction: f64| fraction * (1.0 - fraction);
    let capacity: f64 = members.clone().map(|k| give(cells.fractions[k]) * cells.geometry.room(k)).sum();
    let placed = volume.clamp(-capacity, capacity);
    for k in members.filter(|_| capacity > 0.0) {
        cells.fractions.set(k, cells.fractions[k] + placed / capacity * give(cells.fractions[k]));
    }
    volume - placed
}
