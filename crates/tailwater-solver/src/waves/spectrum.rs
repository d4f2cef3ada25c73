//! An irregular sea, as a sum of small waves with random phases.

use std::f64::consts::TAU;

use super::train::{Harmonic, Train, Water};

const HARMONICS: usize = 160;
/// The frequencies, over that of the peak. They hold 97% of the spectrum's energy, and are scaled to hold all of it.
const BAND: [f64; 2] = [0.6, 2.2];
/// The peak's enhancement γ, and its width below and above (Hasselmann and others, 1973).
const PEAKEDNESS: f64 = 3.3;
const WIDTHS: [f64; 2] = [0.07, 0.09];

/// How many seas are drawn, and the lengths of record, in periods, by which they are judged.
const DRAWS: usize = 256;
const RECORDS: [usize; 2] = [40, 400];

/// A JONSWAP sea with this significant `height`, 4√m₀, and peak `period`.
///
/// By chance a record of a hundred waves may be a tenth too high or too low. So of many seas, the one is taken whose
/// records keep closest to the height.
pub(crate) fn jonswap(water: Water, height: f64, period: f64, mut seed: u64) -> Train {
    let seas =
        (0..DRAWS).map(|_| draw(water, height, period, &mut seed)).map(|sea| (misfit(&sea, height), sea));
    seas.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1).unwrap_or_default()
}

/// The largest error in the variance of a record at the side. It is taken from the envelope, twice a period.
fn misfit(sea: &Train, height: f64) -> f64 {
    let turn = |wave: &Harmonic| [libm::sincos(wave.phase), libm::sincos(-0.5 * wave.frequency * sea.period)];
    let (mut turning, mut sum, mut worst) =
        (sea.harmonics.iter().map(turn).collect::<Vec<_>>(), 0.0, 0.0_f64);
    for sample in 1..=2 * RECORDS[1] {
        let mut envelope = [0.0; 2];
        for ([at, by], wave) in turning.iter_mut().zip(&sea.harmonics) {
            *at = (at.0 * by.1 + at.1 * by.0, at.1 * by.1 - at.0 * by.0);
            envelope = [envelope[0] + wave.elevation * at.0, envelope[1] + wave.elevation * at.1];
        }
        sum += 8.0 * (envelope[0].powi(2) + envelope[1].powi(2)) / (height * height);
        if sample >= 2 * RECORDS[0] {
            worst = worst.max((sum / sample as f64 - 1.0).abs());
        }
    }
    worst
}

fn draw(water: Water, height: f64, period: f64, seed: &mut u64) -> Train {
    let peak = TAU / period;
    let mut harmonics: Vec<_> = (0..HARMONICS)
        .filter_map(|n| {
            // Each lies anywhere in its band, so the sea never repeats.
            let ratio = BAND[0] + (BAND[1] - BAND[0]) * (n as f64 + random(seed)) / HARMONICS as f64;
            let from_peak = (ratio - 1.0) / WIDTHS[usize::from(ratio > 1.0)];
            let density = libm::exp(-1.25 / ratio.powi(4)) / ratio.powi(5)
                * libm::pow(PEAKEDNESS, libm::exp(-0.5 * from_peak * from_peak));
            let (frequency, phase) = (ratio * peak, TAU * random(seed));
            // A current may block the shortest.
            let wavenumber = water.wavenumber(frequency)?;
            Some(Harmonic { wavenumber, frequency, phase, elevation: density.sqrt(), speed: 0.0 })
        })
        .collect();
    let variance: f64 = harmonics.iter().map(|wave| 0.5 * wave.elevation.powi(2)).sum();
    let mut drift = 0.0;
    for wave in &mut harmonics {
        wave.elevation *= 0.25 * height / variance.sqrt();
        wave.speed = wave.elevation * water.gravity * wave.wavenumber / water.frequency(wave.wavenumber);
        // What the crests carry forwards returns beneath them.
        drift -= 0.5 * wave.elevation * wave.speed / water.depth;
    }
    let length = water.wavenumber(peak).map_or(0.0, |wavenumber| TAU / wavenumber);
    Train { harmonics, drift, period, length, ..Train::default() }
}

/// A number from 0 to 1, by SplitMix64. A seed must give the same sea in every release, which no crate promises.
fn random(state: &mut u64) -> f64 {
    *state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1_u64 << 53) as f64
}
