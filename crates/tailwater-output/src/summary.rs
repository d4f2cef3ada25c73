//! `summary.json`, and the running sums behind it.

use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize};
use tailwater_solver::{Budgets, StepReport, Totals, Warning};
use tailwater_stability::{Diagnosis, Limit};

use crate::error::Result;
use crate::files::{FORMAT_VERSION, read_json};
use crate::info::first_release;
use crate::layout::SUMMARY;
use crate::{RunInfo, Units};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It reached its end time or a steady state.
    Finished,
    /// It blew up.
    Unstable,
    /// It was asked to stop.
    Interrupted,
    /// The solver or a writer failed.
    Failed,
}

/// The outcome of a run. [`crate::Output::summary`] makes one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this file's format.
    pub format_version: u32,
    /// The release of Tailwater that ended the run.
    #[serde(default = "first_release")]
    pub version: String,
    /// The case's title.
    pub title: String,
    /// The case's units.
    pub units: Units,
    /// How the run ended.
    pub status: Status,
    /// Why it failed, if it did.
    pub error: Option<String>,
    /// Whether it stopped early because the flow had become steady.
    pub steady: bool,
    /// The time reached.
    pub time: f64,
    /// The time at which it was meant to end.
    pub end_time: f64,
    /// Steps taken.
    pub steps: u64,
    /// Attempts that broke a limit and were repeated.
    pub rejected_steps: u64,
    /// Frames written.
    pub frames: usize,
    /// Time on the clock.
    pub wall_seconds: f64,
    /// The sum over the steps of the number of liquid cells.
    pub liquid_cell_steps: u64,
    /// Iterations of the pressure solve in a step.
    pub mean_pressure_iterations: f64,
    /// The gap in the volume budget, relative to all the liquid that the domain has held.
    #[serde(deserialize_with = "number_or_nan")]
    pub volume_error: f64,
    /// The volume budget.
    pub volume: VolumeBudget,
    /// The remainder of the momentum budget, relative to its scale. Without budgets there is none.
    #[serde(default)]
    pub momentum_error: Option<f64>,
    /// The same for kinetic energy.
    #[serde(default)]
    pub energy_error: Option<f64>,
    /// The budgets of momentum and energy. A prescribed flow has none, nor has one that overflowed.
    #[serde(default)]
    pub budgets: Option<Budgets>,
    /// The fluid's kinematic viscosity.
    pub physical_viscosity: f64,
    /// The viscosity that would have taken the energy that the scheme took.
    #[serde(deserialize_with = "number_or_nan")]
    pub mean_numerical_viscosity: f64,
    /// The limits that were the tightest in some step, the most frequent first.
    pub limits: Vec<LimitTally>,
    /// The probes' means, if they were asked for.
    pub probe_averages: Option<ProbeAverages>,
    /// The times between which `profile.csv` and `walls.csv` are averaged. Without them they show the end.
    #[serde(default)]
    pub profile_window: Option<[f64; 2]>,
    /// Instabilities; none in a healthy run.
    pub diagnoses: Vec<Diagnosis>,
    /// Everything else that a user should know.
    pub warnings: Vec<Warning>,
    /// How the same run could be made faster.
    #[serde(default)]
    pub advice: Vec<Warning>,
}

/// Where the liquid came from and went: per unit width, or in the whole of an axisymmetric domain.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VolumeBudget {
    /// In the domain at t = 0.
    pub initial: f64,
    /// Came in through the boundaries and from the sources.
    #[serde(deserialize_with = "number_or_nan")]
    pub entered: f64,
    /// Went out through the boundaries and into the sources.
    #[serde(deserialize_with = "number_or_nan")]
    pub left: f64,
    /// In the domain at the end.
    #[serde(deserialize_with = "number_or_nan")]
    pub remaining: f64,
}

/// How often one limit was the tightest, and where.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LimitTally {
    /// The limit.
    pub limit: Limit,
    /// The number of steps in which it was the tightest.
    pub steps: u64,
    /// The centre of a cell in which it bound often.
    pub x: f64,
    /// The centre of a cell in which it bound often.
    pub y: f64,
}

/// The probes averaged over a window of time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProbeAverages {
    /// The start of the window.
    pub from: f64,
    /// Its end.
    pub to: f64,
    /// One entry for each column of `probes.csv`.
    pub probes: Vec<ProbeAverage>,
}

/// One probe column over a window of time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProbeAverage {
    /// The column's name.
    pub name: String,
    /// Its unit, such as `m²/s`.
    #[serde(default)]
    pub unit: String,
    /// Its mean over time.
    #[serde(deserialize_with = "number_or_nan")]
    pub mean: f64,
    /// The root mean square of its departure from that mean.
    #[serde(deserialize_with = "number_or_nan")]
    pub standard_deviation: f64,
}

/// JSON has only `null` for the overflowed figures of a run that blew up.
fn number_or_nan<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::NAN))
}

impl Summary {
    /// Reads the summary of the run in `folder`. A run that is going on, or was killed, has none.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        read_json(&folder.as_ref().join(SUMMARY), FORMAT_VERSION)
    }

    /// Enters the flow's budgets, and the figures that follow from them.
    pub fn set_budgets(&mut self, budgets: Budgets) {
        let [x, y] = budgets.momentum;
        if [
            x.remainder,
            y.remainder,
            budgets.energy.remainder,
            budgets.energy.scale,
            budgets.numerical_viscosity,
        ]
        .iter()
        .all(|figure| figure.is_finite())
        {
            (self.momentum_error, self.energy_error) =
                (Some(budgets.momentum_error()), Some(budgets.energy.error()));
            (self.mean_numerical_viscosity, self.budgets) = (budgets.numerical_viscosity, Some(budgets));
        }
    }

    pub(crate) fn new(info: &RunInfo, status: Status, totals: &Totals, sums: &StepSums) -> Self {
        let mut limits: Vec<_> = sums.limits.iter().map(LimitCount::tally).collect();
        limits.sort_by_key(|tally| std::cmp::Reverse(tally.steps));
        Self {
            format_version: FORMAT_VERSION,
            version: info.version.clone(),
            title: info.title.clone(),
            units: info.units,
            status,
            error: None,
            steady: false,
            time: sums.time,
            end_time: info.end_time,
            steps: totals.steps,
            rejected_steps: totals.rejected_steps,
            frames: 0,
            wall_seconds: 0.0,
            liquid_cell_steps: totals.liquid_cell_steps,
            mean_pressure_iterations: totals.pressure_iterations as f64 / totals.steps.max(1) as f64,
            volume_error: totals.volume_error(),
            volume: VolumeBudget {
                initial: totals.initial_volume,
                entered: totals.volume_in,
                left: totals.volume_out,
                remaining: totals.volume,
            },
            momentum_error: None,
            energy_error: None,
            budgets: None,
            physical_viscosity: info.kinematic_viscosity,
            mean_numerical_viscosity: if sums.time > 0.0 { sums.viscosity_integral / sums.time } else { 0.0 },
            limits,
            probe_averages: None,
            profile_window: None,
            diagnoses: Vec::new(),
            warnings: Vec::new(),
            advice: Vec::new(),
        }
    }
}

/// What the summary needs of the steps so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct StepSums {
    pub time: f64,
    viscosity_integral: f64,
    limits: Vec<LimitCount>,
}

impl StepSums {
    pub fn include(&mut self, step: &StepReport) {
        self.time = step.time;
        self.viscosity_integral += step.numerical_viscosity * step.dt;
        let Some(limit) = step.limits.limit else { return };
        let known = self.limits.iter().position(|count| count.limit == limit);
        let index = known.unwrap_or_else(|| {
            self.limits.push(LimitCount { limit, steps: 0, places: Default::default() });
            self.limits.len() - 1
        });
        self.limits[index].include(step.limits.position);
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct LimitCount {
    limit: Limit,
    steps: u64,
    /// The most frequent places and their votes, by the Misra-Gries count. A mean would put a limit
    /// that binds at both ends of a tank in its middle.
    places: [([f64; 2], u64); 16],
}

impl LimitCount {
    fn include(&mut self, position: [f64; 2]) {
        self.steps += 1;
        let known = self.places.iter().position(|&(place, _)| place == position);
        match known.or_else(|| self.places.iter().position(|&(_, votes)| votes == 0)) {
            Some(slot) => self.places[slot] = (position, self.places[slot].1 + 1),
            None => self.places.iter_mut().for_each(|(_, votes)| *votes -= 1),
        }
    }

    fn tally(&self) -> LimitTally {
        let ([x, y], _) = self.places.into_iter().max_by_key(|&(_, votes)| votes).unwrap_or_default();
        LimitTally { limit: self.limit, steps: self.steps, x, y }
    }
}
