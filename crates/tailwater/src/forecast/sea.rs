//! The speeds under the waves that a side makes.

use std::f64::consts::TAU;

use tailwater_solver::{Boundary, Setup};

use super::channel::Channel;
use super::given::{is_wall, sides};

/// The highest of a hundred waves over the significant height, by Rayleigh's distribution: √(ln 100 / 2).
const HIGHEST: f64 = 1.52;

/// Above this Ursell number HL²/h³ a wave is cnoidal, and each crest is much like a solitary wave.
const CNOIDAL: f64 = 26.0;
/// The height over the depth of the highest solitary wave, by McCowan.
const BREAKER: f64 = 0.78;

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
        // It is zero if there is a shore, whose swash is faster than any wave before it.
        let shallowest = channel.sections.iter().map(|section| section.depth).fold(f64::INFINITY, f64::min);
        for (n, &(side, _, column)) in sides(setup)[..2].iter().enumerate() {
            let depth = channel.sections[column].depth;
            let train = |height: f64, period: f64| {
                let [offshore, shoaled] = [
                    orbital(height, period, depth, weight),
                    on_shoal(height, period, [depth, shallowest], weight),
                ];
                (height, [0, 1].map(|axis| offshore[axis].max(shoaled[axis])))
            };
            let (height, speeds) = match *side {
                _ if depth <= 0.0 || weight == 0.0 => continue,
                Boundary::Waves { height, period } => train(height, period),
                Boundary::IrregularWaves { height, period, .. } => train(HIGHEST * height, period),
                Boundary::SolitaryWave { height } => (height, solitary(height, depth, weight)),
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

/// The mean speed under the crest of a solitary wave is cH/(h + H). Its surface slopes by at most (2/3)(H/h)^(3/2).
fn solitary(height: f64, depth: f64, weight: f64) -> [f64; 2] {
    let (celerity, share) = ((weight * (depth + height)).sqrt(), height / depth);
    [share / (1.0 + share), share * share.sqrt() / 1.5].map(|part| celerity * part)
}

/// The speeds of waves that have run from `depth` onto a `shoal`, if that is shallower and not dry. They keep their
/// flux of energy H²cg. The group speed is √(gh), up to its greatest value of 0.6 g/ω.
fn on_shoal(height: f64, period: f64, [depth, shoal]: [f64; 2], weight: f64) -> [f64; 2] {
    if shoal <= 0.0 || shoal > depth - height {
        return [0.0; 2];
    }
    let group_speed = |depth: f64| (weight * depth).sqrt().min(0.6 * weight * period / TAU);
    let height = (height * (group_speed(depth) / group_speed(shoal)).sqrt()).min(BREAKER * shoal);
    let ursell = height * weight * (period / shoal).powi(2);
    if ursell > CNOIDAL { solitary(height, shoal, weight) } else { orbital(height, period, shoal, weight) }
}

/// Airy's speeds at the surface, aω coth kh and aω, with Eckart's tanh kh ≈ √tanh(ω²h/g).
fn orbital(height: f64, period: f64, depth: f64, weight: f64) -> [f64; 2] {
    let frequency = TAU / period;
    let upright = 0.5 * height * frequency;
    [upright / libm::tanh(frequency * frequency * depth / weight).sqrt(), upright]
}
