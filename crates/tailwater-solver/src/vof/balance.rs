//! Two repairs of the volume fraction. Both pass liquid between cells, and neither makes or loses any.

use super::Vof;
use crate::{
    domain::Domain,
    lattice::{Lattice, Mask, Side, roomy},
};

/// Cells that pass their surplus to the same neighbour may overfill it, which takes a further round.
const MAX_ROUNDS: usize = 64;

/// Working space for the repairs.
pub(super) struct Balance {
    offenders: Vec<usize>,
    transfers: Vec<(usize, f64)>,
    /// The cells found around an offender, nearest first.
    found: Vec<usize>,
    visited: Mask,
}

impl Balance {
    pub fn new(lattice: &Lattice) -> Self {
        Self { offenders: roomy(), transfers: roomy(), found: roomy(), visited: Mask::new(lattice) }
    }

    /// Gives what lies above F = 1 to the nearest cells with room, and makes up what lies below F = 0
    /// from the nearest liquid. Both arise in small cut cells, and where the extended velocity converges.
    pub fn restore_bounds(&mut self, vof: &mut Vof, domain: &Domain) {
        let mut checked = 0;
        for _ in 0..MAX_ROUNDS {
            self.offenders.clear();
            self.offenders
                .extend(vof.changed[checked..].iter().filter(|&&k| !(0.0..=1.0).contains(&vof.fraction[k])));
            self.offenders.sort_unstable();
            self.offenders.dedup();
            checked = vof.changed.len().saturating_sub(1);
            for n in 0..self.offenders.len() {
                self.share_out(vof, domain, self.offenders[n]);
            }
            if self.transfers.is_empty() {
                return;
            }
            vof.apply(domain, &mut self.transfers);
        }
    }

    /// Plans the transfers for one cell, ring by ring, in proportion to what each neighbour can take.
    fn share_out(&mut self, vof: &Vof, domain: &Domain, offender: usize) {
        let surplus =
            (vof.fraction[offender] - vof.fraction[offender].clamp(0.0, 1.0)) * domain.open[offender];
        let capacity = |k: usize| {
            let fraction = vof.fraction[k].clamp(0.0, 1.0);
            domain.open[k] * if surplus > 0.0 { 1.0 - fraction } else { fraction }
        };
        self.found.push(offender);
        self.visited.set(offender, true);
        let (mut ring, mut rest) = (0..1, surplus.abs());
        while rest > 0.0 && !ring.is_empty() {
            for n in ring.clone() {
                for k in domain.neighbours(self.found[n]) {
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
                self.transfers.push((k, (given * capacity(k) / room).copysign(surplus)));
            }
            rest -= given;
        }
        if rest < surplus.abs() {
            self.transfers.push((offender, -(surplus.abs() - rest).copysign(surplus)));
        }
        for k in self.found.drain(..) {
            self.visited.set(k, false);
        }
    }

    /// Lets each void that is smaller than half a cell, and has only liquid cells around it, rise one cell.
    ///
    /// Such a void has no surface on which the pressure could act. It should collapse at once, but would
    /// stay for ever and swell the liquid into a foam.
    pub fn raise_buried_voids(&mut self, vof: &mut Vof, domain: &Domain, gravity: [f64; 2]) {
        if gravity == [0.0; 2] {
            return;
        }
        let axis = usize::from(gravity[1].abs() >= gravity[0].abs());
        let up = Side::of(-gravity[axis]);
        let is_liquid = |k: usize| vof.fraction[k] > 0.5;
        let void = |k| !vof.liquid.at(k);
        let candidates = |k| match vof.liquid.at(k) & !vof.full.at(k) & domain.originals.at(k) {
            0 => 0,
            hollow => hollow & !domain.next_to(k, 0, void) & !domain.next_to(k, 1, void),
        };
        vof.span.for_each(candidates, |k| {
            let around = [[-1, -1], [1, -1], [-1, 1], [1, 1], [0, -1], [0, 1], [-1, 0], [1, 0], [0, 0]];
            let buried = around.into_iter().all(|offset| domain.reach(k, offset).is_none_or(is_liquid));
            if let Some(above) = domain.across(k, axis, up).filter(|_| buried) {
                let volume =
                    ((1.0 - vof.fraction[k]) * domain.open[k]).min(vof.fraction[above] * domain.open[above]);
                self.transfers.extend([(k, volume), (domain.lattice.original(above), -volume)]);
            }
        });
        vof.apply(domain, &mut self.transfers);
    }
}
