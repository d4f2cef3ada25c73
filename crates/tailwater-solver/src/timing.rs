//! Where the time of a run goes.

use std::time::{Duration, Instant};

/// The wall time spent in each phase of the steps that this process has taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PhaseTimes {
    /// Finding the surface and the pressure on it.
    pub surface: Duration,
    /// Advection, viscosity and gravity.
    pub momentum: Duration,
    /// Building the matrix and solving for the pressure.
    pub pressure: Duration,
    /// Carrying the velocity into the void.
    pub extension: Duration,
    /// Moving the volume fraction.
    pub transport: Duration,
    /// Step limits, diffusion coefficients and diagnosis.
    pub monitor: Duration,
}

/// Charges the time since the last lap to one phase.
pub(crate) struct Stopwatch {
    pub times: PhaseTimes,
    since: Instant,
}

impl Stopwatch {
    pub fn new() -> Self {
        Self { times: PhaseTimes::default(), since: Instant::now() }
    }

    pub fn start(&mut self) {
        self.since = Instant::now();
    }

    pub fn lap(&mut self, phase: fn(&mut PhaseTimes) -> &mut Duration) {
        let now = Instant::now();
        *phase(&mut self.times) += now - std::mem::replace(&mut self.since, now);
    }
}
