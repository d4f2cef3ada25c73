//! A flow in progress, as its users hold it.

#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use tailwater_stability::{Diagnosis, LimitTable};

use crate::{
    budget::Budgets,
    error::{SetupError, StepError},
    memory::{Staffing, Words},
    mesh::dot,
    observe::{self, Gauges, LiquidCell, WallLoad, monitor},
    physics::inventory::Inventory,
    raster::{SetupProgress, Watch, WatchedGrid},
    report::{Frame, StepReport, Totals, Warning},
    setup::Setup,
    step::{Halt, Solver, Taken},
    stored::{self, Snapshot},
    timing::PhaseTimes,
};

/// A flow, and the working space to advance it.
///
/// ```
/// use tailwater_solver::{Grid, Liquid, Setup, Shape, Simulation};
///
/// let mut setup = Setup::new(Grid::new([0.0, 1.0], [0.0, 0.5], [64, 32])?);
/// setup.liquid.push(Liquid::new(Shape::Box { x: [0.0, 0.2], y: [0.0, 0.4] }));
/// let mut flow = Simulation::new(setup)?;
/// while flow.time() < 0.2 {
///     flow.step(0.2)?;
/// }
/// assert!(flow.totals().volume_error() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Simulation {
    solver: Solver,
    gauges: Gauges,
    cavities: monitor::Cavities,
    limits: LimitTable,
    staffing: Staffing,
}

impl Simulation {
    /// The flow at t = 0. Its velocity is the divergence-free part of the one given.
    pub fn new(setup: Setup) -> Result<Self, SetupError> {
        Self::new_observed(setup, |_| ControlFlow::Continue(()))
    }

    /// As [`Self::new`]. `observer` hears often how far the shapes have been laid on the grid, and can break
    /// that off with [`SetupError::Interrupted`].
    pub fn new_observed(
        setup: Setup,
        observer: impl FnMut(SetupProgress) -> ControlFlow<()>,
    ) -> Result<Self, SetupError> {
        Self::start(setup, None, observer)
    }

    /// As [`Self::new_observed`], but wherever the domain of `source` reaches, the liquid at t = 0 is the one that it
    /// has now, with the same volume. The two grids may differ, so a steady flow can settle on coarse cells first.
    pub fn new_from(
        setup: Setup,
        source: &Self,
        observer: impl FnMut(SetupProgress) -> ControlFlow<()>,
    ) -> Result<Self, SetupError> {
        Self::start(setup, Some(&source.solver), observer)
    }

    fn start(
        setup: Setup,
        source: Option<&Solver>,
        observer: impl FnMut(SetupProgress) -> ControlFlow<()>,
    ) -> Result<Self, SetupError> {
        let (watch, lines) = (Watch::new(observer), setup.lines());
        let grid = watch.over(&lines).in_units(setup.units());
        Self::with_observers(Solver::start(setup, grid, source)?, grid)
    }

    /// Goes on from a snapshot of a run of the same setup. Every later step is what it would have been.
    pub fn resume(setup: Setup, snapshot: Snapshot) -> Result<Self, SetupError> {
        Self::resume_observed(setup, snapshot, |_| ControlFlow::Continue(()))
    }

    /// As [`Self::resume`], with the `observer` of [`Self::new_observed`].
    pub fn resume_observed(
        setup: Setup,
        snapshot: Snapshot,
        observer: impl FnMut(SetupProgress) -> ControlFlow<()>,
    ) -> Result<Self, SetupError> {
        setup.check()?;
        let (watch, lines) = (Watch::new(observer), setup.lines());
        let grid = watch.over(&lines).in_units(setup.units());
        let (geometry, state) = stored::restore(&setup, grid, snapshot)?;
        Self::with_observers(Solver::resume(setup, geometry, state, grid)?, grid)
    }

    fn with_observers(mut solver: Solver, grid: WatchedGrid) -> Result<Self, SetupError> {
        if solver.state.log.ledger.is_none() {
            let held = Inventory::of(solver.flow(), solver.present());
            monitor::audit(&mut solver, &held, &StepReport::default());
        }
        Ok(Self {
            gauges: Gauges::install(&mut solver, grid)?,
            cavities: monitor::Cavities::new(&solver.geometry.lattice),
            limits: solver.limits,
            staffing: Staffing::default(),
            solver,
        })
    }

    /// Takes one step towards the time `until`, which may be infinite. The last step before it lands on it
    /// exactly, and is never a sliver. If `until` has been reached, nothing happens and the report's `dt` is zero.
    ///
    /// It runs on the current rayon pool, and is quickest when called from inside it.
    pub fn step(&mut self, until: f64) -> Result<StepReport, StepError> {
        if until.is_nan() || until <= self.time() {
            return Ok(StepReport { step: self.totals().steps, time: self.time(), ..StepReport::default() });
        }
        let (fractions, mut staffing) = (&self.solver.state.fractions, std::mem::take(&mut self.staffing));
        let outcome = staffing.run(fractions.span.count(|k| fractions.liquid.at(k)), || {
            let outcome = self.advance(until);
            self.solver.look_ahead();
            self.gauges.follow(&self.solver);
            outcome.map(|report| self.with_inventory(report))
        });
        self.staffing = staffing;
        outcome
    }

    fn advance(&mut self, until: f64) -> Result<StepReport, StepError> {
        let solver = &mut self.solver;
        solver.state.watch_lines(self.gauges.lines());
        self.limits = solver.limits;
        let taken = solver.advance(until).map_err(|halt| match halt {
            Halt::Error(error) => error,
            Halt::BlowUp(dt, limits) => monitor::blow_up(solver, dt, &limits),
        })?;
        let report = step_report(solver, &taken);
        monitor::watch(solver, &mut self.cavities, &report, taken.unrepaired);
        solver.stopwatch.lap(|times| &mut times.monitor);
        Ok(report)
    }

    fn with_inventory(&mut self, report: StepReport) -> StepReport {
        let (held, density) =
            (Inventory::of(self.solver.flow(), self.solver.present()), self.setup().fluid.density);
        let numerical_viscosity = monitor::audit(&mut self.solver, &held, &report);
        self.solver.stopwatch.lap(|times| &mut times.monitor);
        StepReport {
            numerical_viscosity,
            momentum: held.momentum.map(|part| density * part),
            kinetic_energy: density * held.kinetic,
            potential_energy: -density * dot(self.solver.physics.gravity, held.moment),
            ..report
        }
    }

    /// Gives back about a third of the memory until the next step, which takes longer for it. No result changes.
    /// That makes room for a frame or a snapshot of a large grid.
    pub fn release_workspace(&mut self) {
        self.solver.attempt.projection.release();
        self.solver.transport.release();
    }

    /// The problem being solved.
    pub fn setup(&self) -> &Setup {
        &self.solver.setup
    }

    /// The time that the flow has reached.
    pub fn time(&self) -> f64 {
        self.solver.state.clock.time
    }

    /// The fields now. The monitor's fields are those of the last step.
    pub fn frame(&self) -> Frame {
        observe::frame(&self.solver)
    }

    /// Replaces `values` with the probes' readings now, in the order of their [`crate::Probe::columns`].
    pub fn read_probes(&self, values: &mut Vec<f64>) {
        values.clear();
        self.gauges.read(&self.solver, values);
    }

    /// Appends to `values` a 1 for each `Point` probe that is in liquid now, and a 0 for each that is dry and so
    /// reads zero. [`Setup::wetness_columns`] names them.
    pub fn read_wetness(&self, values: &mut Vec<f64>) {
        values.extend(self.gauges.wetness(&self.solver).map(f64::from));
    }

    /// Gives `visit` each wet cell, row by row from the bottom, and then each drop of spray.
    pub fn visit_liquid(&self, visit: impl FnMut(LiquidCell)) {
        observe::visit_liquid(&self.solver, visit);
    }

    /// Gives `visit` each piece of every solid's surface, wet or dry.
    pub fn visit_walls(&self, visit: impl FnMut(WallLoad)) {
        observe::visit_walls(&self.solver, visit);
    }

    /// The share of cell `[i, j]` that is solid. Beyond the domain it is 1.
    #[inline]
    pub fn solid_share(&self, cell: [usize; 2]) -> f64 {
        let geometry = &self.solver.geometry;
        let is_inside = (0..2).all(|axis| cell[axis] < geometry.lattice.cells[axis]);
        if is_inside { 1.0 - geometry.open[geometry.lattice.index(cell)] } else { 1.0 }
    }

    /// The present state, for [`Self::resume`].
    pub fn snapshot(&self) -> Snapshot {
        stored::store(&self.solver.setup.grid, &self.solver.geometry, &self.solver.state)
    }

    /// Steps, iterations and the volume budget so far.
    pub fn totals(&self) -> Totals {
        self.solver.state.log.totals
    }

    /// The budgets of momentum and energy so far. A prescribed flow has none.
    pub fn budgets(&self) -> Option<Budgets> {
        self.solver.state.log.ledger.map(|ledger| ledger.budgets)
    }

    /// The limits from which the last step was chosen; before the first step, those of the initial flow.
    pub fn limits(&self) -> LimitTable {
        self.limits
    }

    /// Where the time has gone.
    pub fn phase_times(&self) -> PhaseTimes {
        self.solver.stopwatch.times
    }

    /// The instabilities and gains of energy found so far, in order.
    pub fn diagnoses(&self) -> &[Diagnosis] {
        &self.solver.state.log.diagnoses
    }

    /// The warnings so far, in order.
    pub fn warnings(&self) -> &[Warning] {
        &self.solver.state.log.warnings
    }
}

fn step_report(solver: &Solver, taken: &Taken) -> StepReport {
    let (totals, diffusion, viscosity) =
        (solver.state.log.totals, monitor::diffusion_summary(solver), solver.physics.viscosity);
    StepReport {
        step: totals.steps,
        time: solver.state.clock.time,
        dt: taken.dt,
        limits: taken.limits,
        volume: totals.volume,
        volume_in: totals.volume_in,
        volume_out: totals.volume_out,
        max_speed: taken.max_speed,
        min_diffusion: diffusion.least.unwrap_or(viscosity),
        negative_cells: diffusion.negative_cells,
        pressure_iterations: taken.iterations,
        ..StepReport::default()
    }
}
