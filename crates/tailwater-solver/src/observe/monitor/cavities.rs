//! The warning that a void which the liquid has shut in is collapsing.

use super::wording::{number, place};
use crate::{
    memory::{Lattice, Mask, Regions, Side},
    state::Cavity,
    step::Solver,
};

/// Breaking waves and jumps trap small voids all the time. One matters from this share of the liquid's volume on.
const LARGE: f64 = 0.02;
/// A void of fewer cells than this has no shape to speak of.
const RESOLVED: usize = 25;
/// One that loses more than this share of itself from one look to the next has found a way out.
const VENTED: f64 = 0.5;

/// Working space.
pub(crate) struct Cavities {
    hollow: Mask,
    regions: Regions,
}

impl Cavities {
    pub fn new(lattice: &Lattice) -> Self {
        Self { hollow: Mask::new(lattice), regions: Regions::default() }
    }

    /// Warns when the enclosed voids have shrunk, bit by bit, to half of what they were.
    pub(super) fn watch(&mut self, solver: &mut Solver) {
        let (now, log) = (self.find(solver), &mut solver.state.log);
        let earlier = log.monitor.cavity.filter(|earlier| {
            (VENTED * earlier.volume..earlier.greatest).contains(&now.map_or(0.0, |now| now.volume))
        });
        log.monitor.cavity =
            earlier.zip(now).map(|(earlier, now)| Cavity { volume: now.volume, ..earlier }).or(now);
        if let Some(cavity) = log.monitor.cavity.filter(|cavity| {
            cavity.is_deep
                && cavity.largest > LARGE * log.totals.volume
                && cavity.greatest - cavity.volume > 0.5 * cavity.largest
        }) {
            let units = solver.setup.units();
            log.warn(solver.state.clock.time, "fluid", || {
                format!(
                    "a void of {} that the liquid has shut in near {} is collapsing, since it holds no air. Real air \
                     would cushion that or stay trapped, so the pressures and speeds of the impact are too high. Use \
                     --set 'air=()' to trap air in it",
                    units.volume(number(cavity.largest), solver.geometry.mesh.is_round()),
                    place(cavity.position, units)
                )
            });
        }
    }

    /// The voids that reach no open side. In a closed tank the largest is the atmosphere, and does not count.
    fn find(&mut self, solver: &Solver) -> Option<Cavity> {
        let Solver { geometry, state, .. } = solver;
        let (lattice, extent) = (&geometry.lattice, geometry.lattice.extent());
        self.hollow.assign(lattice, extent, |k| geometry.fluid.at(k) & !state.fractions.liquid.at(k));
        self.regions.find(lattice, extent, &self.hollow, &geometry.passable);
        // The volume and the top cell of the largest two.
        let (mut ranked, mut total, mut is_vented) = ([(0.0, 0); 2], 0.0, false);
        for runs in self.regions.runs() {
            if runs.clone().any(|run| geometry.reaches_outside(run)) {
                is_vented = true;
            } else if runs.clone().map(|run| run.len()).sum::<usize>() >= RESOLVED {
                let volume: f64 = runs.clone().map(|run| geometry.mesh.run(run).0).sum();
                let top = runs.clone().next().map_or(0, |run| run.start + run.len() / 2);
                total += volume;
                if volume > ranked[1].0 {
                    ranked[1] = (volume, top);
                    ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
                }
            }
        }
        let ((largest, cell), volume) =
            if is_vented { (ranked[0], total) } else { (ranked[1], total - ranked[0].0) };
        (largest > 0.0).then(|| Cavity {
            volume,
            greatest: volume,
            largest,
            position: geometry.mesh.center(cell),
            is_deep: is_deep(solver, cell, largest),
        })
    }
}

/// Whether a solid, or liquid half as thick as the void is wide, lies over its `top` cell. Air would tear a mere sheet.
fn is_deep(Solver { geometry, state, .. }: &Solver, top: usize, volume: f64) -> bool {
    let above = |&k: &usize| geometry.across(k, 1, Side::Upper).filter(|&next| geometry.owned.has(next));
    let highest = geometry.mesh.center(top)[1] + 0.5 * (volume / geometry.mesh.at(top).girth).sqrt();
    std::iter::successors(above(&top), above)
        .take_while(|&k| geometry.mesh.center(k)[1] <= highest)
        .all(|k| state.fractions.liquid.has(k))
}
