//! The speeds under the waves that a side makes.

use std::f64::consts::TAU;

use tailwater_solver::{Boundary, Setup};

use super::channel::Channel;
use super::given::{is_wall, sides};

/// The highest of a hundred waves over the significant height, by Rayleigh's distribution: √(ln 100 / 2).
const HIGHEST: f64 = 1.52;

/// The waves of both sides together.
#[derive(Default)]
pub struct Sea {
    pub height: f64,
    /// The greatest along each axis.
    pub speeds: [f64; 2],
}

impl Sea {
    pub fn of(setup: &Setup, channel: &Channel) -> Self {
        let (weight, mut sea) = (setup.gravity[1].at_time(0.0).abs(), Self::default());
        for (n, &(side, _, column)) in sides(setup)[..2].iter().enumerate() {
            let depth = channel.sections[column].depth;
            let (height, speeds) = match *side {
                _ if depth <= 0.0 || weight == 0.0 => continue,
                Boundary::Waves { height, period } => (height, orbital(height, period, depth, weight)),
                Boundary::IrregularWaves { height, period, .. } => {
                    (HIGHEST * height, orbital(HIGHEST * height, period, depth, weight))
                }
                // The mean speed under its crest is cH/(h + H). Its surface slopes by at most (2/3)(H/h)^(3/2).
                Boundary::SolitaryWave { height } => {
                    let (celerity, share) = ((weight * (depth + height)).sqrt(), height / depth);
                    (height, [share / (1.0 + share), share * share.sqrt() / 1.5].map(|part| celerity * part))
                }
                _ => continue,
            };
            // A wall in the water sends a train of waves back to meet itself.
            let (far_side, _, far_column) = sides(setup)[n ^ 1];
            let stands = is_wall(far_side)
                && channel.sections[far_column].depth > 0.0
                && !matches!(side, Boundary::SolitaryWave { .. });
            sea.height += height;
            sea.speeds = [0, 1].map(|axis| sea.speeds[axis] + if stands { 2.0 } else { 1.0 } * speeds[axis]);
        }
        sea
    }
}

/// Airy's speeds at the surface, aω coth kh and aω, with Eckart's tanh kh ≈ √tanh(ω²h/g).
fn orbital(height: f64, period: f64, depth: f64, weight: f64) -> [f64; 2] {
    let frequency = TAU / period;
    let upright = 0.5 * height * frequency;
    [upright / libm::tanh(frequency * frequency * depth / weight).sqrt(), upright]
}
