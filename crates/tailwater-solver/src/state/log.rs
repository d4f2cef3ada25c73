//! What a run has to tell so far, and what its monitor remembers.

use serde::{Deserialize, Serialize};
use tailwater_stability::{Detector, Diagnosis};

use super::ledger::{Ledger, Transfers};
use crate::report::{Totals, Warning};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Log {
    pub totals: Totals,
    /// The liquid that has left through the top.
    pub spilled: f64,
    pub warnings: Vec<Warning>,
    pub diagnoses: Vec<Diagnosis>,
    pub monitor: MonitorMemory,
    /// `None` until the first audit, and in a prescribed flow.
    pub ledger: Option<Ledger>,
    /// What the step in hand has yet to enter in the ledger.
    pub transfers: Transfers,
}

/// What the watch over a run carries from step to step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct MonitorMemory {
    pub detector: Detector,
    pub mismatches: Mismatches,
    /// How far a jet has flowed while it has skimmed a solid.
    #[serde(default)]
    pub skimming_travel: f64,
    /// How far liquid thinner than a cell has flowed while a result has rested on it.
    #[serde(default)]
    pub thin_travel: f64,
    /// The same for a turbulent flow without a model, and for walls out of the range of their law.
    #[serde(default)]
    pub channel_travel: [f64; 2],
    #[serde(default)]
    pub cavity: Option<Cavity>,
    /// The looks in a row at which liquid was being forced through a gap.
    #[serde(default)]
    pub forced_looks: u32,
    /// The steps in a row in which the pressure lagged behind implicit viscosity.
    #[serde(default)]
    pub lagging_steps: u32,
}

/// The voids that the liquid has shut in.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cavity {
    /// Their volume now, and before they began to shrink.
    pub volume: f64,
    pub greatest: f64,
    /// The volume and the place of the largest at that time, and whether more than a sheet covered it.
    pub largest: f64,
    pub position: [f64; 2],
    pub is_deep: bool,
}

impl Log {
    /// Adds a warning, unless its subject has one.
    pub fn warn(&mut self, time: f64, subject: &str, message: impl FnOnce() -> String) {
        if self.warnings.iter().all(|warning| warning.subject != subject) {
            self.warnings.push(Warning::new(time, subject, message()));
        }
    }
}

/// How long the left and right sides have not suited their flow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mismatches {
    pub last_look: f64,
    /// The length of channel that a long wave could run down and back in that time.
    pub wave_travel: [f64; 2],
}
