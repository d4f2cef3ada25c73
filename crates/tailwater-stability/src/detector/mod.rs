//! Watches a run for instability, and tells its two kinds apart.

mod flips;
mod ripples;

pub use flips::Overstep;
pub use ripples::Ripple;
use serde::{Deserialize, Serialize};

use self::{flips::Flips, ripples::Ripples};
use crate::{Coefficient, LimitTable, Staggered};

/// A disturbance counts once it is this share of the largest speed in the flow.
const VISIBLE: f64 = 0.05;

/// What a [`Detector`] may ask a solver about the step that it has just taken.
pub trait Evidence {
    /// The step's length.
    fn dt(&self) -> f64;
    /// The limits of the flow that it started from.
    fn limits(&self) -> &LimitTable;
    /// The largest speed after it.
    fn max_speed(&self) -> f64;
    /// The number of cells with a negative coefficient.
    fn negative_cells(&self) -> usize;
    /// The velocity before and after it.
    fn velocity(&self) -> [Staggered<'_>; 2];
    /// The coefficient that the scheme used at a face; `None` if it solved for no such face.
    fn diffusion(&self, coefficient: Coefficient, face: [usize; 2]) -> Option<f64>;
    /// Visits the component and index of each solved face that has a coefficient below `ceiling`.
    fn visit_faces(&self, ceiling: f64, visit: impl FnMut(usize, [usize; 2]));
}

/// An instability, in numbers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Finding {
    /// Negative diffusion.
    Ripple(Ripple),
    /// A step that is too large.
    Overstep(Overstep),
}

/// The memory of a diagnosis in progress. It holds nothing per cell while a run is healthy.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Detector {
    ripples: Ripples,
    flips: Flips,
    ripple: Option<Ripple>,
    overstep: Option<Overstep>,
}

impl Detector {
    /// Call it after every step. It reports each kind of instability once.
    pub fn observe(&mut self, step: &impl Evidence) -> Option<Finding> {
        // A step that is too large leaves a sawtooth too, so nothing that follows it is news.
        if self.overstep.is_some() {
            return None;
        }
        self.overstep = self.flips.observe(step);
        if self.overstep.is_some() {
            (self.flips, self.ripples) = Default::default();
        } else if self.ripple.is_none() && !flips::overshoots(step.limits(), step.dt()) {
            self.ripple = self.ripples.observe(step);
            return self.ripple.map(Finding::Ripple);
        }
        self.overstep.map(Finding::Overstep)
    }

    /// Why a step `dt` blew up, given the latest limits. `None` if nothing is known against it.
    ///
    /// Every blow-up breaks the limits in the end, so the answer is what went wrong before that.
    pub fn cause_of_blow_up(&self, dt: f64, limits: &LimitTable) -> Option<Finding> {
        let ripple = self.ripple.or(self.ripples.suspect).map(Finding::Ripple);
        let broken = || self.flips.overstep(dt, limits).map(Finding::Overstep);
        self.overstep.map(Finding::Overstep).or(ripple).or_else(broken)
    }
}
