//! The flow over the averaging window: `profile.csv`, `walls.csv`, the mean picture and the probes' means.
//!
//! The walls are read after every step, since a peak of pressure may last no longer. The rest takes a pass over
//! the liquid, so it is sampled, and each sample stands for the time from midway to midway between samples.

mod mean_flow;
mod probes;
mod profile;
mod stretches;
mod walls;

use std::path::Path;

use serde::{Deserialize, Serialize};
use tailwater_solver::Simulation;

use self::mean_flow::MeanFlow;
use self::profile::{Profile, Survey};
use self::walls::Walls;
use crate::error::{Context, Result};
use crate::layout::{MEAN, PROFILE, WALLS};
use crate::picture::preview::{self, Preview};
use crate::write_atomically;

/// The most steps between samples. It is odd, so that both orders of the solver's sweeps are seen.
const STRIDE: f64 = 31.0;
/// The fewest samples in a window that has as many steps.
const LEAST_SAMPLES: f64 = 64.0;

/// Running sums over a window of time. A checkpoint holds them, so a resumed run gives the same bytes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Averages {
    window: [f64; 2],
    /// The part of the window that the sums cover, once the run has reached it.
    covered: Option<[f64; 2]>,
    /// The time up to which the samples stand, and that of the next one.
    sampled: f64,
    due: f64,
    profile: Profile,
    walls: Walls,
    mean_flow: Option<MeanFlow>,
}

impl Averages {
    /// Empty sums over `window`. Those of the whole flow are kept only `with_picture`.
    pub fn new(window: [f64; 2], with_picture: bool) -> Self {
        Self {
            window,
            covered: None,
            sampled: 0.0,
            due: 0.0,
            profile: Profile::default(),
            walls: Walls::default(),
            mean_flow: with_picture.then(MeanFlow::default),
        }
    }

    /// These sums for `window` from the time `now` on, if what they hold so far belongs to it.
    pub fn moved_to(self, window: [f64; 2], now: f64) -> Option<Self> {
        let is_open = window[0] == self.window[0] && now <= window[1].min(self.window[1]);
        (window == self.window || is_open).then_some(Self { window, ..self })
    }

    /// Takes in the step that has brought `flow` from the time `before` to its own.
    pub fn include(&mut self, flow: &Simulation, before: f64) {
        let ([from, to], now) = (self.window, flow.time());
        let [start, end] = [before.max(from), now.min(to)];
        if end <= start {
            return;
        }
        if self.covered.is_none() {
            self.sampled = start;
        }
        self.covered.get_or_insert([start; 2])[1] = end;
        self.walls.include(flow, end - start);
        if now >= self.due.min(to) {
            // A whole number of steps, so that each sample lies in the middle of the time that it stands for.
            let dt = now - before;
            let interval = dt * ((to - from) / (LEAST_SAMPLES * dt)).floor().clamp(1.0, STRIDE);
            self.due = now + interval - 0.5 * dt;
            self.sample(flow, (now + 0.5 * interval).min(to));
        }
    }

    /// Lets the flow as it is stand for the time up to `until`.
    fn sample(&mut self, flow: &Simulation, until: f64) {
        let weight = until - self.sampled;
        if weight <= 0.0 {
            return;
        }
        self.sampled = until;
        let mut survey = Survey::new(flow);
        let mut mean_flow = self.mean_flow.as_mut().map(|sums| sums.sample(&flow.setup().lines(), weight));
        flow.visit_liquid(|liquid| {
            survey.include(&liquid);
            mean_flow.iter_mut().for_each(|include| include(&liquid));
        });
        self.profile.include(&survey, weight);
    }

    /// Writes the files, and returns the times that they cover. Where there are no sums they show `flow` as it is.
    pub(crate) fn write(sums: Option<Self>, flow: &Simulation, folder: &Path) -> Result<Option<[f64; 2]>> {
        let mut sums =
            sums.filter(|sums| sums.covered.is_some()).unwrap_or_else(|| Self::new([0.0; 2], false));
        if sums.covered.is_none() {
            sums.walls.include(flow, 1.0);
        }
        sums.sample(flow, sums.covered.map_or(1.0, |[_, end]| end));
        write_atomically(folder.join(PROFILE), sums.profile.table(flow))?;
        write_atomically(folder.join(WALLS), sums.walls.table(flow.setup()))?;
        if let Some(frame) = sums.mean_flow.and_then(|sums| sums.frame(flow)) {
            let (mut bytes, path) = (preview::HEADER.to_vec(), folder.join(MEAN));
            Preview::of(&frame).write(&mut bytes).context("write", &path)?;
            write_atomically(path, bytes)?;
        }
        Ok(sums.covered)
    }
}
