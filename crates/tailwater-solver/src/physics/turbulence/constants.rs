//! The model's constants, as they are published, and the mean that suits a wall layer.

pub(super) const ALPHA: f32 = 0.52;
pub(crate) const BETA: f32 = 0.072;
pub(super) const BETA_STAR: f32 = 0.09;
/// The fourth root of β*.
pub(crate) const ROOT_BETA_STAR: f64 = 0.547_722_557_505_166;
/// The ceiling of ω, in 1/s.
pub(super) const FASTEST: f32 = 1e10;
pub(super) const SIGMA: f32 = 0.5;
/// λ₁ and λ₂.
pub(super) const STRESS_LIMITER: f32 = 0.2;
pub(super) const STABILISER: f32 = 0.05;

/// Nearly the logarithmic mean of values with these means (Carlson, 1972). Between two places it is the true
/// conductance of a viscosity that rises in a straight line, as it does from a wall.
#[inline(always)]
pub(super) fn logarithmic(geometric: f32, arithmetic: f32) -> f32 {
    (2.0 * geometric + arithmetic) * (1.0 / 3.0)
}
