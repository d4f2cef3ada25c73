//! Every wave is a sum of harmonics that run towards +x. With θ = kx − ωt + φ and z the height above the bed,
//!
//! ```text
//! η = η₀ + Σ a cos θ      u = U + u₀ + Σ b cos θ cosh kz / cosh kh      v = Σ b sin θ sinh kz / cosh kh
//! ```

use std::f64::consts::FRAC_PI_2;

/// The water without its waves.
#[derive(Clone, Copy)]
pub(crate) struct Water {
    pub depth: f64,
    pub gravity: f64,
    /// Its speed U along the waves, on top of which they travel.
    pub current: f64,
}

impl Water {
    /// σ of a small wave, as the current sees it: σ² = gk tanh kh.
    pub fn frequency(self, wavenumber: f64) -> f64 {
        (self.gravity * wavenumber * libm::tanh(wavenumber * self.depth)).sqrt()
    }

    /// The k with σ + kU = ω, or `None` if the current sweeps such a wave back. Newton's method rises to it from
    /// that of a long wave, since σ is concave.
    pub fn wavenumber(self, frequency: f64) -> Option<f64> {
        let improve = |k: f64, _| {
            let (own, tanh) = (self.frequency(k), libm::tanh(k * self.depth));
            let group =
                0.5 * self.gravity * (tanh + k * self.depth * (1.0 - tanh * tanh)) / own + self.current;
            (group > 0.0).then(|| k + (frequency - own - k * self.current) / group)
        };
        let fastest = (self.gravity * self.depth).sqrt() + self.current;
        (0..16).try_fold(Some(frequency / fastest).filter(|_| fastest > 0.0)?, improve)
    }
}

/// cosh kz / cosh kh and sinh kz / cosh kh, in a form that does not overflow in deep water.
pub(super) fn decay(wavenumber: f64, height: f64, depth: f64) -> [f64; 2] {
    let [rising, falling] = [height - depth, -height - depth].map(|z| libm::exp(wavenumber * z));
    [rising + falling, rising - falling].map(|sum| sum / (1.0 + libm::exp(-2.0 * wavenumber * depth)))
}

#[derive(Clone, Copy)]
pub(crate) struct Harmonic {
    pub wavenumber: f64,
    pub frequency: f64,
    pub phase: f64,
    /// a and b.
    pub elevation: f64,
    pub speed: f64,
}

#[derive(Clone)]
pub(crate) struct Train {
    pub harmonics: Vec<Harmonic>,
    /// η₀ and u₀.
    pub rise: f64,
    pub drift: f64,
    /// Higher than this above the still level, the velocity is the same as there.
    pub(super) ceiling: f64,
    /// That of the wave, or of the peak of the spectrum.
    pub period: f64,
    pub length: f64,
    /// Whether it ends after one period.
    pub(super) is_single: bool,
}

impl Default for Train {
    /// Still water: a wave that never comes.
    fn default() -> Self {
        let [period, length] = [f64::INFINITY; 2];
        Self { harmonics: Vec::new(), rise: 0.0, drift: 0.0, ceiling: 0.0, period, length, is_single: false }
    }
}

impl Train {
    /// The share of the train that is there at a place and time. It rises over two periods, so that water at rest
    /// gets no jolt. A single wave is whole between its two troughs.
    pub fn strength(&self, distance: f64, time: f64) -> f64 {
        if self.is_single {
            return f64::from((0.0..=1.0).contains(&(time / self.period - distance / self.length)));
        }
        libm::sin(FRAC_PI_2 * (0.5 * time / self.period).clamp(0.0, 1.0)).powi(2)
    }

    /// The velocity of a harmonic at `height` above the bed, along x under its crest and along y ahead of it.
    pub fn speeds(&self, harmonic: &Harmonic, height: f64, depth: f64) -> [f64; 2] {
        decay(harmonic.wavenumber, height.clamp(0.0, depth + self.ceiling), depth)
            .map(|share| share * harmonic.speed)
    }
}
