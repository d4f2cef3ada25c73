//! The stress of turbulent flow on a smooth or a rough wall. At the distance y from it,
//!
//! ```text
//! u/u* = ln(1 + y/z₀)/κ        z₀ = ks/30 + ν/9u*
//! ```
//!
//! Among the grains that would grow without bound, so u* is at most u. Where the flow is so slow or thin that a laminar stress is more,
//! that holds.

pub(crate) const KARMAN: f64 = 0.4;
/// exp(5.5κ), from the constant of a smooth wall.
const SMOOTH: f64 = 9.025;

/// The liquid of one cell, next to a wall with a law.
#[derive(Clone, Copy)]
pub(crate) struct WallLayer {
    /// u*, the root of the stress over the density.
    pub friction_speed: f64,
    /// That stress over the liquid's speed.
    pub drag: f64,
    /// y + z₀.
    pub height: f64,
    /// The y at which a straight laminar profile would have the liquid's speed.
    pub thickness: f64,
}

impl WallLayer {
    /// Liquid with this `speed` at `distance`, on a wall with this `roughness`.
    pub fn new(speed: f64, [distance, thickness]: [f64; 2], roughness: f64, viscosity: f64) -> Self {
        let laminar = (viscosity * speed / thickness).sqrt();
        let (mut friction_speed, mut origin) = (laminar.max(0.04 * speed), 0.0);
        // u* stands under a logarithm, so each round gains a digit.
        for _ in 0..if speed > 0.0 { 3 } else { 0 } {
            origin = (roughness / 30.0 + viscosity / (SMOOTH * friction_speed)).max(1e-12 * distance);
            friction_speed = (KARMAN * speed / libm::log1p(distance / origin)).min(speed).max(laminar);
        }
        let drag = if speed > 0.0 { friction_speed * friction_speed / speed } else { viscosity / thickness };
        Self { friction_speed, drag, height: distance + origin.min(distance + roughness), thickness }
    }
}
