//! Chooses the time step from the limits.

use serde::{Deserialize, Serialize};

/// The share of the largest stable step that the controller asks for. The rest lets the flow speed up
/// during a step without breaking the limit.
pub const SAFETY: f64 = 0.9;

/// The most that the step may grow from one step to the next.
const GROWTH: f64 = 1.1;

/// Shrinks the step at once, grows it gradually, and lands on output times without a sliver step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Controller {
    /// The last step asked for, before it was fitted to the output time.
    wanted: Option<f64>,
    /// The rate 1/δt that the velocity last allowed.
    rate: f64,
    /// How fast that rate rose in the last step and in the one before, once known.
    rise: [Option<f64>; 2],
}

impl Controller {
    /// The next step, given the largest stable one and the time `remaining` to the next output.
    ///
    /// After a step that broke a limit, call it again with the limit that the attempt revealed.
    pub fn next_step(&mut self, stable: f64, remaining: f64) -> f64 {
        let gradual = self.wanted.map_or(f64::INFINITY, |last| GROWTH * last);
        let wanted = (SAFETY * stable.min(self.foreseen())).min(gradual);
        self.wanted = Some(wanted).filter(|step| step.is_finite());
        Self::fit(wanted, remaining)
    }

    /// Notes the rate 1/δt that the velocity allows, `elapsed` after it was last noted. A flow that keeps
    /// gathering speed then gets a step that will still be stable at its end.
    pub fn observe(&mut self, rate: f64, elapsed: f64) {
        self.rise = [(elapsed > 0.0).then(|| (rate - self.rate) / elapsed), self.rise[0]];
        self.rate = rate;
    }

    /// The δt with δt (rate + rise · δt) = 1. One sudden jump is no trend, so the lesser rise counts.
    fn foreseen(&self) -> f64 {
        let rise = self.rise.into_iter().flatten().reduce(f64::min).unwrap_or(0.0).max(0.0);
        2.0 / (self.rate + (self.rate * self.rate + 4.0 * rise).sqrt())
    }

    /// The largest step, no longer than `wanted`, that divides `remaining` into equal parts.
    pub fn fit(wanted: f64, remaining: f64) -> f64 {
        if remaining == f64::INFINITY {
            return wanted;
        }
        // Rounding in the clock must not add a step when `wanted` already divides the time.
        remaining / (remaining / wanted - 1e-6).ceil().max(1.0)
    }

    /// A step of exactly `fixed`, unless it is one of the last two before an output. Those share what is left.
    pub fn keep(fixed: f64, remaining: f64) -> f64 {
        if remaining > 2.0 * fixed { fixed } else { Self::fit(fixed, remaining) }
    }

    /// The step in which liquid that starts from rest moves half a cell: a δt²/2 ≤ δ/2.
    pub fn step_from_rest(acceleration: f64, spacing: f64) -> f64 {
        (spacing / acceleration.abs()).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shrinks_at_once_and_grows_gradually() {
        let mut controller = Controller::default();
        let mut next = |stable| controller.next_step(stable, 1e9) / SAFETY;
        assert!((next(1.0) - 1.0).abs() < 1e-6);
        assert!((next(1e-3) - 1e-3).abs() < 1e-9);
        assert!((next(1.0) - GROWTH * 1e-3).abs() < 1e-9);
    }

    #[test]
    fn keeps_ahead_of_a_steady_acceleration() {
        let (mut controller, mut time) = (Controller::default(), 1e-3);
        controller.observe(1e4 * time, time);
        for _ in 0..50 {
            let dt = controller.next_step(1.0 / (1e4 * time), 1e9);
            time += dt;
            assert!((0.8..1.0).contains(&(dt * 1e4 * time)));
            controller.observe(1e4 * time, dt);
        }
    }

    #[test]
    fn leaves_no_sliver_before_an_output() {
        assert_eq!(Controller::fit(1.0, 2.25), 0.75);
        assert_eq!(Controller::fit(f64::INFINITY, 0.2), 0.2);
        assert!((Controller::fit(0.1, 0.1 + 0.2) - 0.1).abs() < 1e-15);
    }
}
