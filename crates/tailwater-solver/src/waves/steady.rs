//! Waves of permanent form, by the Fourier method of Rienecker and Fenton (1981).
//!
//! It holds in any depth and nearly up to breaking, so it is Stokes's wave, the cnoidal wave or the solitary wave as
//! the case may be. In units of the depth and of gravity, and in a frame that moves with the wave,
//!
//! ```text
//! ψ = −U z + Σ Bⱼ cos jkx sinh jkz / cosh jk
//! ```
//!
//! On the surface ψ = −c and ½(u² + v²) + z = R. No water moves on in the mean, so c is also the wave's speed
//! through the current.

use std::f64::consts::{PI, TAU};

use ndarray::{Array1, Array2, s};

use super::train::{Harmonic, Train, Water, decay};

/// Half the length of a solitary wave, in units of its width. There it has 1e-4 of its height left.
const TAIL: f64 = 5.3;
/// The highest solitary wave, over the depth (Hunter and Vanden-Broeck, 1983).
const HIGHEST: f64 = 0.8332;

/// Why there is no such wave.
#[derive(Debug, PartialEq)]
pub(crate) enum Impossible {
    Breaks {
        highest: f64,
    },
    /// The current is faster than its energy travels.
    Blocked,
}

/// A regular wave, whose `period` is that at a fixed place.
pub(crate) fn regular(water: Water, height: f64, period: f64) -> Result<Train, Impossible> {
    let wavenumber = water.wavenumber(TAU / period).ok_or(Impossible::Blocked)?;
    // The bed is not felt beyond half a wavelength, and the equations would lose their precision.
    let felt = Water { depth: water.depth.min(TAU / wavenumber), ..water };
    let period = period * (felt.gravity / felt.depth).sqrt();
    let current = water.current / (felt.gravity * felt.depth).sqrt();
    let wave = Wave::raise(height / felt.depth, wavenumber * felt.depth, Some([period, current]));
    let mut train = wave.map_err(|highest| Impossible::Breaks { highest: highest * felt.depth })?.train(felt);
    train.drift *= felt.depth / water.depth;
    Ok(train)
}

/// A solitary wave, whose trough is at the side at t = 0.
pub(crate) fn solitary(water: Water, height: f64) -> Result<Train, Impossible> {
    let height = height / water.depth;
    let width = (4.0 * (1.0 + height) / (3.0 * height)).sqrt();
    let wave = Wave::raise(height, PI / (TAIL * width), None)
        .map_err(|highest| Impossible::Breaks { highest: highest * water.depth })?;
    let mut train = Train { is_single: true, ..wave.train(water) };
    train.harmonics.iter_mut().zip(1..).for_each(|(harmonic, j)| harmonic.phase = PI * f64::from(j));
    if train.period > 0.0 { Ok(train) } else { Err(Impossible::Blocked) }
}

/// The height of the highest wave of this length (Fenton's fit to the results of Williams, 1981).
fn breaking_height(length: f64) -> f64 {
    let rising = length * (0.141_063 + length * (0.009_572_1 + length * 0.007_782_9));
    (rising / (1.0 + length * (0.078_834 + length * (0.031_756_7 + length * 0.009_340_7)))).min(HIGHEST)
}

/// The unknowns: the surface at `terms` + 1 points from crest to trough, then B₁…, and then U, c, R and k.
#[derive(Clone)]
struct Wave {
    terms: usize,
    unknowns: Array1<f64>,
    /// The period, and the current in which it is seen. Without them the length is given, and the trough is at the still level.
    period: Option<[f64; 2]>,
    wavenumber: f64,
}

impl Wave {
    /// Raises a small wave step by step. The error is the greatest height that could be reached.
    fn raise(height: f64, wavenumber: f64, period: Option<[f64; 2]>) -> Result<Self, f64> {
        // The root of the Ursell number says how far the wave is from a cosine.
        let peakedness = height.min(1.0).sqrt() * TAU / wavenumber;
        let (terms, steps) =
            ((12.0 + 1.5 * peakedness).min(64.0) as usize, (8.0 + 2.0 * peakedness).min(200.0) as usize);
        let celerity = (libm::tanh(wavenumber) / wavenumber).sqrt();
        let mut unknowns = Array1::zeros(2 * terms + 5);
        unknowns.slice_mut(s![..=terms]).fill(1.0);
        let ends = [celerity, celerity, 1.0 + 0.5 * celerity * celerity, wavenumber];
        unknowns.slice_mut(s![2 * terms + 1..]).assign(&ndarray::aview1(&ends));
        // How the unknowns change with the height: at first as in a small wave.
        let mut trend = Array1::zeros(unknowns.len());
        (0..=terms).for_each(|m| trend[m] = 0.5 * libm::cos(PI * m as f64 / terms as f64));
        trend[terms + 1] = 0.5 / (celerity * wavenumber);
        let (mut wave, mut reached) = (Self { terms, unknowns, period, wavenumber }, 0.0);
        for step in 1..=steps {
            // Small steps at first, where a long wave leaves the cosine.
            let next = height.min(1.0) * (step as f64 / steps as f64).powi(2);
            let (before, limit) = (wave.unknowns.clone(), breaking_height(TAU / wave.ends()[3]));
            wave.unknowns.scaled_add(next - reached, &trend);
            if next > limit || !wave.settle(next) {
                return Err(reached);
            }
            (trend, reached) = ((&wave.unknowns - &before) / (next - reached), next);
        }
        Ok(wave)
    }

    /// U, c, R and k.
    fn ends(&self) -> [f64; 4] {
        [1, 2, 3, 4].map(|n| self.unknowns[2 * self.terms + n])
    }

    /// Newton's method. Returns whether it has found a wave with one crest.
    fn settle(&mut self, height: f64) -> bool {
        for _ in 0..30 {
            let (residual, mut jacobian) = self.equations(height);
            // k is in every term, so its column is found by a difference.
            let (mut shifted, last) = (self.clone(), self.unknowns.len() - 1);
            let shift = 1e-7 * self.unknowns[last];
            shifted.unknowns[last] += shift;
            jacobian.column_mut(last).assign(&((shifted.equations(height).0 - &residual) / shift));
            let change = solve(jacobian, residual);
            self.unknowns -= &change;
            if change.slice(s![..=self.terms]).iter().all(|change| change.abs() < 1e-6 * height + 1e-13) {
                return (0..self.terms).all(|m| self.unknowns[m + 1] < self.unknowns[m] + 0.01 * height);
            }
        }
        false
    }

    /// What is left of each equation, and its derivatives by all unknowns but k.
    fn equations(&self, height: f64) -> (Array1<f64>, Array2<f64>) {
        let (n, x, [mean, celerity, bernoulli, wavenumber]) = (self.terms, &self.unknowns, self.ends());
        let (mut left, mut slope) = (Array1::zeros(x.len()), Array2::zeros((x.len(), x.len())));
        for m in 0..=n {
            // ψ, u and v of each term, and ∂u/∂z and ∂v/∂z.
            let parts: Vec<[f64; 5]> = (1..=n)
                .map(|j| {
                    let (k, (sin, cos)) =
                        (j as f64 * wavenumber, libm::sincos(PI * (j * m) as f64 / n as f64));
                    let [cosh, sinh] = decay(k, x[m], 1.0);
                    [sinh * cos, k * cosh * cos, k * sinh * sin, k * k * sinh * cos, k * k * cosh * sin]
                })
                .collect();
            let [stream, u, v, du, dv] = [0, 1, 2, 3, 4]
                .map(|part| parts.iter().zip(1..).map(|(term, j)| x[n + j] * term[part]).sum::<f64>());
            let (u, kinematic, dynamic) = (u - mean, m, n + 1 + m);
            left[kinematic] = stream - mean * x[m] + celerity;
            left[dynamic] = 0.5 * (u * u + v * v) + x[m] - bernoulli;
            (slope[[kinematic, m]], slope[[dynamic, m]]) = (u, u * du + v * dv + 1.0);
            for (term, j) in parts.iter().zip(1..) {
                (slope[[kinematic, n + j]], slope[[dynamic, n + j]]) = (term[0], u * term[1] + v * term[2]);
            }
            (slope[[kinematic, 2 * n + 1]], slope[[dynamic, 2 * n + 1]]) = (-x[m], -u);
            (slope[[kinematic, 2 * n + 2]], slope[[dynamic, 2 * n + 3]]) = (1.0, -1.0);
            let in_level = if self.period.is_some() { self.share(m) } else { f64::from(m == n) };
            (left[2 * n + 2], slope[[2 * n + 2, m]]) = (left[2 * n + 2] + in_level * (x[m] - 1.0), in_level);
        }
        left[2 * n + 3] = x[0] - x[n] - height;
        (slope[[2 * n + 3, 0]], slope[[2 * n + 3, n]]) = (1.0, -1.0);
        (left[2 * n + 4], slope[[2 * n + 4, 2 * n + 2]]) = match self.period {
            Some([period, current]) => {
                (wavenumber * (celerity + current) * period - TAU, wavenumber * period)
            }
            None => (wavenumber - self.wavenumber, 0.0),
        };
        (left, slope)
    }

    /// The share of point `m` in a mean over the wave.
    fn share(&self, m: usize) -> f64 {
        (if m == 0 || m == self.terms { 0.5 } else { 1.0 }) / self.terms as f64
    }

    fn train(&self, Water { depth, gravity, current }: Water) -> Train {
        let (n, speed, [mean, celerity, _, wavenumber]) = (self.terms, (gravity * depth).sqrt(), self.ends());
        let cosine = |j: usize| -> f64 {
            (0..=n)
                .map(|m| self.share(m) * (self.unknowns[m] - 1.0) * libm::cos(PI * (j * m) as f64 / n as f64))
                .sum()
        };
        let harmonics = (1..=n).map(|j| Harmonic {
            wavenumber: j as f64 * wavenumber / depth,
            frequency: j as f64 * wavenumber * (celerity * speed + current) / depth,
            phase: 0.0,
            elevation: 2.0 * self.share(j) * n as f64 * cosine(j) * depth,
            speed: j as f64 * wavenumber * self.unknowns[n + j] * speed,
        });
        let length = TAU * depth / wavenumber;
        Train {
            harmonics: harmonics.collect(),
            rise: cosine(0) * depth,
            drift: (celerity - mean) * speed,
            ceiling: (self.unknowns[0] - 1.0) * depth,
            period: length / (celerity * speed + current),
            length,
            is_single: false,
        }
    }
}

/// Gaussian elimination with pivoting. The crates for it choose their code by processor, which changes the last bits.
fn solve(mut matrix: Array2<f64>, mut right: Array1<f64>) -> Array1<f64> {
    let mut rows: Vec<usize> = (0..right.len()).collect();
    for column in 0..rows.len() {
        rows[column..].sort_by(|&a, &b| matrix[[b, column]].abs().total_cmp(&matrix[[a, column]].abs()));
        let (pivot, known) = (matrix.row(rows[column]).to_owned(), right[rows[column]]);
        for &row in rows.iter().filter(|&&row| row != rows[column]) {
            let factor = matrix[[row, column]] / pivot[column];
            matrix.row_mut(row).scaled_add(-factor, &pivot);
            right[row] -= factor * known;
        }
    }
    rows.iter().enumerate().map(|(column, &row)| right[row] / matrix[[row, column]]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const WATER: Water = Water { depth: 1.0, gravity: 1.0, current: 0.0 };

    fn elevation(train: &Train, x: f64) -> f64 {
        train.rise
            + train.harmonics.iter().map(|wave| wave.elevation * (wave.wavenumber * x).cos()).sum::<f64>()
    }

    /// Fenton's own program, with ten terms.
    #[test]
    fn a_steep_long_wave_has_its_published_shape() {
        let train = regular(WATER, 0.375, 14.857).unwrap();
        assert!((train.length - 15.2982).abs() < 0.005, "{}", train.length);
        for (x, published) in [(0.0, 0.28779), (0.1, 0.1007), (0.2, -0.03749), (0.5, -0.087209)] {
            assert!((elevation(&train, x * train.length) - published).abs() < 5e-4);
        }
    }

    #[test]
    fn a_solitary_wave_has_the_speed_of_its_series() {
        for height in [0.0185, 0.1, 0.3] {
            let train = solitary(WATER, height).unwrap();
            let squared = 1.0 + height - height.powi(2) / 20.0 - 3.0 * height.powi(3) / 70.0;
            // The series leaves out terms from the fourth power on, and the tails of two crests lift the trough.
            let error = train.length / train.period / squared.sqrt() - 1.0;
            assert!(error.abs() < 3e-4 * height + 0.1 * height.powi(4), "{error} at {height}");
            assert!((elevation(&train, 0.0) - height).abs() < 1e-9);
        }
        assert!(solitary(WATER, 0.7).is_ok() && solitary(WATER, 0.85).is_err());
    }

    /// In deep water a current of a quarter of the wave's speed in still water blocks it.
    #[test]
    fn a_current_stretches_a_wave_or_blocks_it() {
        let on = |current| regular(Water { depth: 100.0, current, ..WATER }, 1e-4, TAU);
        for current in [-0.24, 0.3] {
            let celerity = 0.5 + (0.25_f64 + current).sqrt();
            assert!((on(current).unwrap().length / (TAU * celerity * celerity) - 1.0).abs() < 1e-4);
        }
        assert_eq!(on(-0.26).err(), Some(Impossible::Blocked));
    }

    #[test]
    fn waves_are_found_in_any_depth_until_they_break() {
        for kh in [0.1, 0.3, 1.0, 3.0, 30.0] {
            let (period, highest) = (TAU / WATER.frequency(kh), breaking_height(TAU / kh));
            for share in [1e-4, 0.3, 0.85] {
                let train = regular(WATER, share * highest, period)
                    .unwrap_or_else(|_| panic!("{share} at kh = {kh}"));
                let height = elevation(&train, 0.0) - elevation(&train, 0.5 * train.length);
                assert!(
                    (height / (share * highest) - 1.0).abs() < 1e-6
                        && (train.period / period - 1.0).abs() < 1e-6
                );
            }
            let Err(Impossible::Breaks { highest: reached }) = regular(WATER, 1.3 * highest, period) else {
                panic!("kh = {kh}")
            };
            assert!(reached > 0.8 * highest, "{} at kh = {kh}", reached / highest);
        }
    }
}
