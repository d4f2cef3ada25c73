//! dQ/dt = −AQ with a forward step: qⁿ⁺¹ = (1 − Aδt) qⁿ.

use serde::Serialize;

use super::{Condition, March, ModelError, positive};

/// The rate equation dQ/dt = −AQ, stepped forward in time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RateEquation {
    rate: f64,
    dt: f64,
}

/// How the steps of a [`RateEquation`] behave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Regime {
    /// Aδt ≤ 1: they decay, as the solution does.
    Monotone,
    /// 1 < Aδt ≤ 2: they stay bounded, but change sign every time.
    Oscillating,
    /// Aδt > 2: they change sign and grow.
    Unstable,
}

impl RateEquation {
    /// The equation with the decay rate A and a step `dt`.
    pub fn new(rate: f64, dt: f64) -> Result<Self, ModelError> {
        positive("rate", rate)?;
        positive("step", dt)?;
        Ok(Self { rate, dt })
    }

    /// 1 − Aδt, by which a step multiplies q.
    pub fn factor(&self) -> f64 {
        1.0 - self.rate * self.dt
    }

    /// exp(−Aδt), by which it should.
    pub fn exact_factor(&self) -> f64 {
        libm::exp(-self.rate * self.dt)
    }

    /// The conditions for keeping the sign, and for staying bounded.
    pub fn conditions(&self) -> [Condition; 2] {
        let number = self.rate * self.dt;
        [
            Condition::new("no sign change", "Aδt", [number, 0.0], self.dt),
            Condition::new("no growth", "Aδt/2", [0.5 * number, 0.0], self.dt),
        ]
    }

    /// Which of the conditions hold.
    pub fn regime(&self) -> Regime {
        match self.conditions().map(|condition| condition.holds) {
            [true, _] => Regime::Monotone,
            [false, true] => Regime::Oscillating,
            [false, false] => Regime::Unstable,
        }
    }

    /// Takes `steps` steps from q = 1.
    pub fn march(&self, steps: usize) -> March {
        March::run(vec![1.0], steps, self.factor().abs(), |q, next| {
            next[0] = q[0] - self.dt * self.rate * q[0]
        })
    }
}
