//! A step that is too large: it overshoots, so the change of a velocity reverses on every step.

use serde::{Deserialize, Serialize};

use super::{Evidence, VISIBLE};
use crate::{Limit, LimitTable, Rates};

/// The reversal from which a disturbance is measured. Before it, a stable wave may be leaving a beat's node.
const SETTLED: u8 = 3;

/// A disturbance is unstable once it has outgrown all earlier ones this many times, without missing a
/// reversal. Stable waves that beat grow too, but only back to where they were.
const GROWTH: f32 = 4.0;

/// One that has saturated is unstable once it has lasted this many reversals undiminished.
const LASTING: u8 = 32;

/// A change that moves liquid by less than this share of a cell in a step may be rounding.
const NOISE: f64 = 1e-6;

/// A step beyond its limit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overstep {
    /// The step taken.
    pub dt: f64,
    /// The effect that it is too large for.
    pub limit: Limit,
    /// The largest step that all limits allow.
    pub stable: f64,
    /// The component and index of the face that was disturbed most, if a step has shown one.
    pub face: Option<(usize, [usize; 2])>,
    /// The change of that velocity in one step.
    pub change: f64,
}

/// The changes of one velocity since they began to alternate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Streak {
    last: f32,
    /// The swing, or difference of two successive changes, at the start. A smooth trend cancels in it.
    first_swing: f32,
    /// The largest swing until then, and until now.
    peaks: [f32; 2],
    reversals: u8,
}

impl Streak {
    /// Takes the next change. True if the reversals so far show an instability.
    fn extend(&mut self, change: f32) -> bool {
        let swing = (change - self.last).abs();
        self.reversals = if change * self.last < 0.0 { self.reversals % LASTING + 1 } else { 0 };
        (self.last, self.peaks[1]) = (change, self.peaks[1].max(swing));
        if self.reversals <= SETTLED {
            (self.first_swing, self.peaks[0]) = (swing, self.peaks[1]);
        }
        swing > GROWTH * self.peaks[0] || self.reversals == LASTING && swing > 0.9 * self.first_swing
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Flips {
    /// Both components of each cell, row by row. Empty while the step keeps to its limits.
    streaks: Vec<[Streak; 2]>,
    /// The limits when the step began to overshoot, before any disturbance had tightened them.
    first_broken: Option<LimitTable>,
    /// The face with the largest change in the last step, and that change.
    loudest: Option<((usize, [usize; 2]), f64)>,
}

impl Flips {
    pub fn observe(&mut self, step: &impl Evidence) -> Option<Overstep> {
        let (dt, limits) = (step.dt(), step.limits());
        // The negative-diffusion limit alone causes no reversals.
        let overshooting = dt > limits.step() && overshoots(limits, dt);
        if !overshooting && dt <= limits.in_force.step(Limit::VolumeFraction) {
            self.streaks.clear();
            (self.first_broken, self.loudest) = (None, None);
            return None;
        }
        self.first_broken = overshooting.then(|| self.first_broken.unwrap_or(*limits));

        let [before, after] = step.velocity();
        let [nx, ny] = after.cells();
        self.streaks.resize((nx + 1) * (ny + 1), Default::default());
        let (mut loudest, mut flipping) = (None, None);
        step.visit_faces(f64::INFINITY, |component, face| {
            let change = after.at(component, face) - before.at(component, face);
            let keep_larger = |kept: &mut Option<(_, f64)>| {
                if kept.is_none_or(|(_, size)| change.abs() > size) {
                    *kept = Some(((component, face), change.abs()));
                }
            };
            keep_larger(&mut loudest);
            let visible = (VISIBLE * step.max_speed()).max(NOISE * after.size(component, face, 0) / dt);
            let streak = self.streaks.get_mut(face[1] * (nx + 1) + face[0]);
            if streak.is_some_and(|both| both[component].extend(change as f32)) && change.abs() > visible {
                keep_larger(&mut flipping);
            }
        });
        self.loudest = flipping.or(loudest);
        flipping.and_then(|_| self.overstep(dt, limits))
    }

    /// What is known of a step `dt` that breaks `limits`.
    pub fn overstep(&self, dt: f64, limits: &LimitTable) -> Option<Overstep> {
        let first = self.first_broken.as_ref().unwrap_or(limits);
        let limit = if overshoots(first, dt) { restoring_rates(first).tightest() } else { first.limit }?;
        // A flow that has outrun its step may be speeding up still, so its latest limit is the safe one.
        let follows_speed = !matches!(limit, Limit::Viscosity | Limit::Gravity | Limit::SurfaceTension);
        let stable = if follows_speed { limits.step().min(first.step()) } else { first.step() };
        let (face, change) = self.loudest.unzip();
        (dt > stable).then_some(Overstep { dt, limit, stable, face, change: change.unwrap_or(0.0) })
    }
}

/// Whether `dt` is beyond a limit whose failure is a sign change in time.
pub(super) fn overshoots(limits: &LimitTable, dt: f64) -> bool {
    dt * restoring_rates(limits).combined() > 1.0
}

/// The limits of that kind. A Courant number above 1 is one of them, whatever α is.
fn restoring_rates(limits: &LimitTable) -> Rates {
    let mut rates = Rates::default();
    for limit in [Limit::Advection, Limit::Viscosity, Limit::Gravity, Limit::SurfaceTension] {
        rates.raise(limit, limits.in_force.rate(limit));
    }
    rates.raise(Limit::Advection, limits.textbook.rate(Limit::Advection));
    rates
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reversals_count_if_they_grow_or_saturate_but_not_if_they_decay() {
        let fires = |factor: f32| {
            let mut streak = Streak::default();
            (0..40).any(|n| streak.extend(factor.powi(n)))
        };
        assert!(fires(-1.2) && fires(-1.0));
        assert!(!fires(-0.95) && !fires(1.2));

        // Leapfrog a little within its limit: a stable wave that flips and beats.
        let mut streak = Streak::default();
        assert!(!(0..400).any(|n| streak.extend((3.0 * n as f32).cos())));
    }
}
