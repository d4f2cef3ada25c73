//! The warning that a result rests on liquid thinner than a cell.
//!
//! Such liquid keeps its volume and momentum and follows the shallow-water equations, but has no profile of velocity.

use super::wording::finer_grid;
use crate::{
    memory::Words,
    mesh::norm,
    setup::{Measure, Probe},
    step::Solver,
};

/// A column with less than this share of one cell counts as dry.
const DAMP: f64 = 0.01;

/// The liquid of some cells.
#[derive(Clone, Copy, Default)]
struct Amount {
    thin: f64,
    /// That times the speed at which it carries a disturbance along x.
    flow: f64,
}

impl Amount {
    fn add(&mut self, solver: &Solver, k: usize) {
        let Solver { geometry, state, physics, .. } = solver;
        let liquid = |k: usize| state.fractions[k] * geometry.open[k];
        // A sheet one cell thick fills a third of the block around each of its cells.
        let rows = [k - geometry.lattice.stride, k, k + geometry.lattice.stride];
        if rows.into_iter().flat_map(|k| k - 1..=k + 1).map(liquid).sum::<f64>() < 3.0 {
            let velocity = geometry.cell_velocity(k, |axis, face| state.velocity[axis][face]);
            let celerity = (norm(physics.gravity) * liquid(k) * geometry.mesh.at(k).size[1]).sqrt();
            self.include(state.fractions[k] * geometry.room(k), velocity[0].abs() + celerity);
        }
    }

    fn include(&mut self, volume: f64, speed: f64) {
        (self.thin, self.flow) = (self.thin + volume, self.flow + volume * speed);
    }

    /// The mean speed of the thin liquid, if it is most of `total`.
    fn speed_if_most_of(self, total: f64) -> Option<f64> {
        (2.0 * self.thin > total).then(|| self.flow / self.thin)
    }
}

/// Warns when most of the liquid is thin, in the domain or at a probe. The front of a deeper flow is thin too, so
/// wherever one may be passing, the liquid must have stayed so for as long as it takes to cross the domain.
pub(super) fn watch_thinness(solver: &mut Solver, elapsed: f64) {
    let at_probe = solver.setup.probes.iter().find_map(|probe| Some((Some(probe), thin_at(solver, probe)?)));
    let everywhere = thin_everywhere(solver);
    let (log, mesh) = (&mut solver.state.log, &solver.geometry.mesh);
    let Some((probe, speed)) = everywhere.map(|speed| (None, speed)).or(at_probe) else {
        log.monitor.thin_travel *= 0.5;
        return;
    };
    log.monitor.thin_travel += speed * elapsed;
    if log.monitor.thin_travel > mesh.length(0) || probe.is_none() && log.totals.volume_in == 0.0 {
        log.warn(solver.state.clock.time, "domain.cells", || {
            format!(
                "most of the liquid{} is thinner than a cell. Its volume is kept, but its speed and friction are only \
                 estimates. Use {}, and compare",
                probe.map_or(String::new(), |probe| format!(" at the probe `{}`", probe.name)),
                finer_grid(&mesh.lines, [1, 4])
            )
        });
    }
}

fn thin_everywhere(solver: &Solver) -> Option<f64> {
    let (Solver { geometry, state, .. }, mut amount) = (solver, Amount::default());
    let is_brimming = |k| state.fractions.full.at(k) & !geometry.cut.at(k);
    let cells = |k| state.fractions.wet.at(k) & !is_brimming(k) & geometry.owned.at(k);
    solver.flow().edge().for_each(cells, |k| amount.add(solver, k));
    amount.speed_if_most_of(state.log.totals.volume)
}

fn thin_at(solver: &Solver, probe: &Probe) -> Option<f64> {
    let (Measure::Depth { x } | Measure::Discharge { x }) = probe.measure else { return None };
    let (Solver { geometry, state, .. }, [nx, ny]) = (solver, solver.geometry.lattice.cells);
    let (column, mut amount, mut total) =
        ((geometry.mesh.lines.in_cells(0, x) as usize).min(nx - 1), Amount::default(), 0.0);
    for k in (0..ny).map(|j| geometry.lattice.index([column, j])).filter(|&k| state.fractions.wet.has(k)) {
        amount.add(solver, k);
        total += state.fractions[k] * geometry.room(k);
    }
    amount.speed_if_most_of(total).filter(|_| {
        total > DAMP * geometry.mesh.at(geometry.lattice.index([column, 0])).area[1] * geometry.mesh.finest[1]
    })
}
