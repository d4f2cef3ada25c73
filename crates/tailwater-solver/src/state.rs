//! Everything that the next step depends on.

use serde::{Deserialize, Serialize};
use tailwater_stability::{Controller, Diagnosis, LimitTable};

use crate::{
    Totals, Warning,
    domain::Stream,
    lattice::{Chunks, Field, Lanes, Lattice, Mask, is_set, lanes},
    monitor::Vigil,
    velocity::Velocity,
    vof::Vof,
};

/// The flow between two steps.
///
/// Velocity and surface leapfrog: the fraction belongs to `clock.time`, the velocity to the middle of the
/// last step, and the pressure to its start.
pub(crate) struct State {
    pub clock: Clock,
    pub vof: Vof,
    pub velocity: Velocity,
    pub pressure: Pressure,
    /// The pressure one step earlier. The next solve starts from the trend of the two, and works in here.
    pub former_pressure: Pressure,
    /// The limits that the velocity sets, found when the last step was judged.
    pub flow_limits: LimitTable,
    /// The water beyond the left and the right side: for a `Level` as it has been of late, and for an
    /// `Outflow` as it was at the start.
    pub outside: [Stream; 2],
    pub log: Log,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Clock {
    pub time: f64,
    /// When the last step began.
    pub began: f64,
    /// The length of the last step, and of the one before it; zero where there was none.
    pub last_steps: [f64; 2],
    pub controller: Controller,
}

/// What the run has to tell so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Log {
    pub totals: Totals,
    /// The liquid that has left through the top.
    pub spilled: f64,
    pub warnings: Vec<Warning>,
    pub diagnoses: Vec<Diagnosis>,
    pub vigil: Vigil,
}

impl Log {
    /// Adds a warning, unless its subject has one.
    pub fn warn(&mut self, time: f64, subject: &str, message: impl FnOnce() -> String) {
        if self.warnings.iter().all(|warning| warning.subject != subject) {
            self.warnings.push(Warning::new(time, subject, message()));
        }
    }
}

/// p/ρ in the cells that were liquid when it was solved for.
pub(crate) struct Pressure {
    pub values: Field<f64>,
    pub valid: Mask,
}

impl Pressure {
    pub fn new(lattice: &Lattice) -> Self {
        Self { values: Field::new(lattice), valid: Mask::new(lattice) }
    }

    pub fn get(&self, k: usize) -> Option<f64> {
        self.valid.has(k).then(|| self.values[k])
    }

    /// Turns the former pressure into a guess for the next: `latest`, plus `trend` times its last change.
    pub fn extrapolate(&mut self, latest: &Self, trend: f64, liquid: &Mask, chunks: &Chunks) {
        let (values, had_former) = (latest.values.as_slice(), &self.valid);
        chunks.all().update(
            self.values.as_mut_slice(),
            #[inline(always)]
            move |k, guess| {
                let (now, known) = (values.lanes(k), latest.valid.chunk(k) & liquid.chunk(k));
                let trending = had_former.chunk(k);
                let change = lanes(|l| trend * (now[l] - guess[l]));
                let ahead = lanes(|l| now[l] + if is_set(trending, l) { change[l] } else { 0.0 });
                *guess = lanes(|l| if is_set(known, l) { ahead[l] } else { 0.0 });
            },
        );
        self.valid.clear();
    }
}
