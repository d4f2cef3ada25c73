//! A flow in progress.

use tailwater_stability::{Diagnosis, LimitTable, Physics};

use crate::{
    PhaseTimes, Setup, Totals, Warning, domain::Domain, momentum::Momentum, monitor::Monitor, observe::Gauge,
    pressure::Projection, state::State, surface::Surface, timing::Stopwatch, velocity::Velocity,
    vof::Transport,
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
    pub(crate) setup: Setup,
    pub(crate) domain: Domain,
    pub(crate) gauges: Vec<Gauge>,
    pub(crate) state: State,

    // All that follows is rebuilt from the above in each step.
    pub(crate) physics: Physics,
    pub(crate) surface: Surface,
    pub(crate) surface_limits: LimitTable,
    pub(crate) momentum: Momentum,
    pub(crate) projection: Projection,
    pub(crate) monitor: Monitor,
    pub(crate) transport: Transport,
    /// The velocity of the attempt under way; between steps, the velocity before the last one.
    pub(crate) trial: Velocity,
    /// One layer of extended velocities.
    pub(crate) layer: Vec<(usize, f64)>,
    pub(crate) stopwatch: Stopwatch,
}

impl Simulation {
    /// The problem being solved.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The time that the flow has reached.
    pub fn time(&self) -> f64 {
        self.state.clock.time
    }

    /// Steps, iterations and the volume budget so far.
    pub fn totals(&self) -> Totals {
        self.state.log.totals
    }

    /// The limits from which the last step was chosen; before the first step, those of the initial flow.
    pub fn limits(&self) -> LimitTable {
        self.surface_limits
    }

    /// Where the time has gone.
    pub fn phase_times(&self) -> PhaseTimes {
        self.stopwatch.times
    }

    /// The instabilities found so far, in order.
    pub fn diagnoses(&self) -> &[Diagnosis] {
        &self.state.log.diagnoses
    }

    /// The warnings so far, in order.
    pub fn warnings(&self) -> &[Warning] {
        &self.state.log.warnings
    }
}
