//! Keeps F within 0 and 1, by passing liquid between cells. It is needed in small cut cells, where a void
//! closes and where spray lands.

use super::{cells::Cells, tally::Tally};
use crate::memory::{Lattice, Mask, roomy};

/// Cells that pass their surplus to the same neighbour may overfill it, which takes a further round.
const MAX_ROUNDS: usize = 64;

/// What a draining cell has left below this fraction is dregs.
const DREGS: f64 = 1e-6;

struct Transfer {
    from: usize,
    to: usize,
    volume: f64,
    velocity: [f64; 2],
}

/// Working space.
pub(super) struct Repair {
    offenders: Vec<usize>,
    transfers: Vec<Transfer>,
    /// The cells found around an offender, nearest first.
    found: Vec<usize>,
    visited: Mask,
}

impl Repair {
    pub fn new(lattice: &Lattice) -> Self {
        Self { offenders: roomy(), transfers: roomy(), found: roomy(), visited: Mask::new(lattice) }
    }

    /// Has the next repair pass the dregs of `drained` cells to their wetter neighbours. Left there, they would
    /// dwindle for ever, and give the void around them a speed of its own.
    pub fn plan_for_dregs(&mut self, cells: &Cells, drained: impl Iterator<Item = usize>) {
        let (geometry, fractions) = (cells.geometry, &*cells.fractions);
        for from in drained.filter(|&k| fractions[k] > 0.0 && fractions[k] < DREGS) {
            let liquid = |k: usize| fractions[k] * geometry.room(k);
            let wetter = || geometry.neighbours(from).filter(|&k| fractions[k] >= DREGS);
            let (total, velocity) = (wetter().map(liquid).sum::<f64>(), cells.velocity_in(from));
            self.transfers.extend(wetter().map(|to| Transfer {
                from,
                to,
                volume: liquid(from) * (liquid(to) / total),
                velocity,
            }));
        }
    }

    /// Among `suspects`, gives what lies above F = 1 to the nearest cells with room, and makes up what lies
    /// below F = 0 from the nearest liquid. Returns a cell that is still out of bounds, if any is.
    pub fn restore_bounds(
        &mut self,
        cells: &mut Cells,
        suspects: impl Iterator<Item = usize>,
        tally: &mut Tally,
    ) -> Option<usize> {
        let lattice = &cells.geometry.lattice;
        self.offenders.clear();
        self.offenders.extend(suspects.filter(|&k| !(0.0..=1.0).contains(&cells.fractions[k])));
        for _ in 0..MAX_ROUNDS {
            self.offenders.sort_unstable();
            self.offenders.dedup();
            // All transfers of a round are planned before any is made, so their order favours no direction.
            for n in 0..self.offenders.len() {
                self.share_out(cells, self.offenders[n]);
            }
            if self.transfers.is_empty() {
                break;
            }
            for &Transfer { from, to, volume, velocity } in &self.transfers {
                cells.give(to, volume, velocity);
                let travel = [0, 1].map(|axis| {
                    let (count, apart) = (
                        lattice.cells[axis] as f64,
                        lattice.cell(to)[axis] as f64 - lattice.cell(from)[axis] as f64,
                    );
                    apart - if lattice.periodic[axis] { (apart / count).round() * count } else { 0.0 }
                });
                tally.shift(from, [0.0; 2], travel, volume);
            }
            for Transfer { from, to, volume, .. } in self.transfers.drain(..) {
                cells.take(from, volume);
                self.offenders.extend([from, to]);
            }
            self.offenders.retain(|&k| !(0.0..=1.0).contains(&cells.fractions[k]));
        }
        self.offenders.iter().copied().find(|&k| !overflow(cells, k, tally))
    }

    /// Plans the transfers for one cell, ring by ring, in proportion to what each neighbour can take.
    fn share_out(&mut self, cells: &Cells, offender: usize) {
        let (geometry, fractions) = (cells.geometry, &*cells.fractions);
        let surplus = (fractions[offender] - fractions[offender].clamp(0.0, 1.0)) * geometry.room(offender);
        let capacity = |k: usize| {
            let fraction = fractions[k].clamp(0.0, 1.0);
            geometry.room(k) * if surplus > 0.0 { 1.0 - fraction } else { fraction }
        };
        self.found.push(offender);
        self.visited.set(offender, true);
        let (mut ring, mut rest) = (0..1, surplus.abs());
        while rest > 0.0 && !ring.is_empty() {
            for n in ring.clone() {
                for k in geometry.neighbours(self.found[n]) {
                    if !self.visited.has(k) {
                        self.visited.set(k, true);
                        self.found.push(k);
                    }
                }
            }
            ring = ring.end..self.found.len();
            let room: f64 = self.found[ring.clone()].iter().map(|&k| capacity(k)).sum();
            let given = rest.min(room);
            for &k in self.found[ring.clone()].iter().filter(|&&k| capacity(k) > 0.0) {
                let (from, to) = if surplus > 0.0 { (offender, k) } else { (k, offender) };
                self.transfers.push(Transfer {
                    from,
                    to,
                    volume: given * capacity(k) / room,
                    velocity: cells.velocity_in(from),
                });
            }
            rest -= given;
        }
        for k in self.found.drain(..) {
            self.visited.set(k, false);
        }
    }
}

/// Settles the difference of cell `k` with an open side of its chamber, in which no other cell can. Returns whether it could.
fn overflow(cells: &mut Cells, k: usize, tally: &mut Tally) -> bool {
    let (geometry, chambers) = (cells.geometry, &cells.geometry.chambers);
    let surplus = (cells.fractions[k] - cells.fractions[k].clamp(0.0, 1.0)) * geometry.room(k);
    let mut free_sides = geometry.sides.iter().filter(|side| !side.imposes_velocity());
    // A moving solid may cover some of a side's cells.
    let is_joined = |&cell: &usize| geometry.fluid.has(cell) && chambers.number(cell) == chambers.number(k);
    let outlet = free_sides.find(|side| side.cells.iter().any(is_joined));
    let Some(side) = outlet else { return false };
    let velocity = cells.velocity_in(k);
    tally.leave(side.axis, side.side, surplus, geometry.mesh.center(k), velocity);
    if surplus > 0.0 {
        cells.take(k, surplus);
    } else {
        // A sliver at the side has let out more than it held.
        cells.fractions.set(k, 0.0);
    }
    true
}
