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
}

impl Controller {
    /// The next step, given the largest stable one and the time `remaining` to the next output.
    ///
    /// After a step that broke a limit, call it again with the limit that the attempt revealed.
    pub fn next_step(&mut self, stable: f64, remaining: f64) -> f64 {
        let wanted = (SAFETY * stable).min(self.wanted.map_or(f64::INFINITY, |last| GROWTH * last));
        self.wanted = Some(wanted).filter(|step| step.is_finite());
        Self::fit(wanted, remaining)
    }

    /// The largest step, no longer than `wanted`, that divides `remaining` into equal parts.
    pub fn fit(wanted: f64, remaining: f64) -> f64 {
        // Rounding in the clock must not add a step when `wanted` already divides the time.
        remaining / (remaining / wanted - 1e-6).ceil().max(1.0)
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
    fn leaves_no_sliver_before_an_output() {
        assert_eq!(Controller::fit(1.0, 2.25), 0.75);
        assert_eq!(Controller::fit(f64::INFINITY, 0.2), 0.2);
        assert!((Controller::fit(0.1, 0.1 + 0.2) - 0.1).abs() < 1e-15);
    }
}
