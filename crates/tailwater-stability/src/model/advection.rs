//! ∂q/∂t + c·∇q = ν∇²q with α-blended advection and a forward step, by von Neumann's method.
//!
//! With C = cδt/δ and d = Kδt/δ², where K = ν + α|c|δ/2, a step multiplies the wave exp(i Σ θ n) by
//!
//! ```text
//! r = 1 − Σ 2d (1 − cos θ) − i Σ C sin θ
//! ```

use std::f64::consts::{PI, TAU};

use serde::Serialize;

use super::{Condition, March, ModelError, SIZES, not_negative, positive, require};
use crate::{DiagnosisKind, FaceFlow, Terms};

/// The phases along each axis that the scan tries. They crowd towards long waves, where growth sets in.
const SCAN: usize = 256;

/// Linear advection and diffusion in one or two dimensions.
#[derive(Clone, Debug)]
pub struct AdvectionDiffusion {
    /// Each axis, with its c and δ.
    axes: Vec<FaceFlow>,
    viscosity: f64,
    alpha: f64,
    dt: f64,
}

/// One Fourier mode.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Wave {
    /// θ = kδ along each axis, counted in the direction of the flow. A sawtooth has π.
    pub phase: [f64; 2],
    /// |r|, its growth in one step.
    pub amplification: f64,
}

impl AdvectionDiffusion {
    /// The cells along each axis of the periodic grid that is marched.
    pub const CELLS: usize = 64;

    /// The problem with one `velocity` and one `spacing` for each of one or two axes.
    pub fn new(
        velocity: &[f64],
        spacing: &[f64],
        viscosity: f64,
        alpha: f64,
        dt: f64,
    ) -> Result<Self, ModelError> {
        if !(1..=2).contains(&velocity.len()) || spacing.len() != velocity.len() {
            return Err(ModelError::Count(
                "there must be one or two axes, each with one velocity and one spacing",
            ));
        }
        for (&c, &size) in velocity.iter().zip(spacing) {
            require(
                c == 0.0 || SIZES.contains(&c.abs()),
                "velocity",
                c,
                "zero, or of a size from 1e-20 to 1e20",
            )?;
            positive("spacing", size)?;
        }
        not_negative("viscosity", viscosity)?;
        require((0.0..=1.0).contains(&alpha), "blend α", alpha, "from 0 (centred) to 1 (donor cell)")?;
        positive("step", dt)?;
        let axis = |(&carrier, &spacing)| FaceFlow { carrier, spacing, ..FaceFlow::default() };
        Ok(Self { axes: velocity.iter().zip(spacing).map(axis).collect(), viscosity, alpha, dt })
    }

    /// The terms of the modified diffusion coefficient along each axis.
    pub fn terms(&self) -> Vec<Terms> {
        self.axes
            .iter()
            .map(|axis| axis.terms(self.alpha * axis.carrier.abs(), self.viscosity, self.dt))
            .collect()
    }

    /// |C| and d of each axis; zero for one that is absent.
    fn numbers(&self) -> [(f64, f64); 2] {
        [0, 1].map(|n| {
            self.axes.get(n).map_or((0.0, 0.0), |axis| {
                let courant = axis.carrier.abs() * self.dt / axis.spacing;
                (courant, self.viscosity * self.dt / axis.spacing.powi(2) + 0.5 * self.alpha * courant)
            })
        })
    }

    /// The Courant, diffusion and negative-diffusion conditions. The last two together are necessary and
    /// sufficient, and imply the first.
    pub fn conditions(&self) -> [Condition; 3] {
        let [(cx, dx), (cy, dy)] = self.numbers();
        let antidiffusion = |c: f64, d: f64| if c > 0.0 { 0.5 * c * c / d } else { 0.0 };
        let formulas = match self.axes.len() {
            1 => ["|c|δt/δx", "2Kδt/δx²", "c²δt/2K"],
            _ => ["max(|u|δt/δx, |v|δt/δy)", "2δt (Kx/δx² + Ky/δy²)", "δt (u²/Kx + v²/Ky)/2"],
        };
        let condition = |name, n: usize, value| Condition::new(name, formulas[n], [value, 0.0], self.dt);
        [
            condition("Courant", 0, cx.max(cy)),
            condition("diffusion", 1, 2.0 * (dx + dy)),
            condition("negative diffusion", 2, antidiffusion(cx, dx) + antidiffusion(cy, dy)),
        ]
    }

    /// How the scheme fails, if it does.
    pub fn failure(&self) -> Option<DiagnosisKind> {
        match self.conditions().map(|condition| condition.holds) {
            [true, true, true] => None,
            [true, true, false] => Some(DiagnosisKind::NegativeDiffusion),
            _ => Some(DiagnosisKind::StepTooLarge),
        }
    }

    /// The wave with these phases.
    pub fn wave(&self, phase: [f64; 2]) -> Wave {
        let [x, y] = [0, 1].map(|axis| self.parts(axis, phase[axis]));
        Wave { phase, amplification: libm::hypot(1.0 - x.0 - y.0, x.1 + y.1) }
    }

    /// The wave that grows fastest, from a scan. If none grows it is the constant, with |r| = 1.
    pub fn worst_wave(&self) -> Wave {
        let phases = (0..=SCAN).map(|n| PI * (n as f64 / SCAN as f64).powi(2));
        let (phase, excess) = self.worst_of(&phases.collect::<Vec<_>>());
        self.wave(if excess > 16.0 * f64::EPSILON { phase } else { [0.0; 2] })
    }

    /// Marches the worst wave that fits a periodic grid, other than the constant.
    pub fn march(&self, steps: usize) -> March {
        let phases: Vec<_> = (0..=Self::CELLS / 2).map(|n| TAU * n as f64 / Self::CELLS as f64).collect();
        self.march_wave(self.worst_of(&phases).0, steps)
    }

    /// Marches the wave nearest to `phase` that fits a periodic grid of [`Self::CELLS`] cells.
    pub fn march_wave(&self, phase: [f64; 2], steps: usize) -> March {
        let (cells, longest) = (Self::CELLS, TAU / Self::CELLS as f64);
        let phase = phase.map(|phase| longest * (phase / longest).round());
        let strides = [1, cells];
        let seed = |k: usize| {
            let along = |(n, axis): (usize, &FaceFlow)| {
                phase[n] * axis.carrier.signum() * (k / strides[n] % cells) as f64
            };
            libm::cos(self.axes.iter().enumerate().map(along).sum::<f64>())
        };
        let start = (0..cells.pow(self.axes.len() as u32)).map(seed).collect();
        March::run(start, steps, self.wave(phase).amplification, |q, next| {
            next.copy_from_slice(q);
            for (axis, stride) in self.axes.iter().zip(strides) {
                let (c, size) = (axis.carrier, axis.spacing);
                for k in 0..q.len() {
                    let ahead = if k / stride % cells == cells - 1 {
                        k + stride - cells * stride
                    } else {
                        k + stride
                    };
                    let (mean, jump) = (0.5 * (q[k] + q[ahead]), q[ahead] - q[k]);
                    let flux = c * mean - (0.5 * self.alpha * c.abs() + self.viscosity / size) * jump;
                    next[k] -= self.dt * flux / size;
                    next[ahead] += self.dt * flux / size;
                }
            }
            // The mean never decays, so its rounding would in time hide a wave that does.
            let mean = next.iter().sum::<f64>() / next.len() as f64;
            next.iter_mut().for_each(|value| *value -= mean);
        })
    }

    /// What one axis takes from the real and the imaginary part of r.
    fn parts(&self, axis: usize, phase: f64) -> (f64, f64) {
        let (courant, diffusion) = self.numbers()[axis];
        (4.0 * diffusion * libm::sin(0.5 * phase).powi(2), courant * libm::sin(phase))
    }

    /// The phases and |r|² − 1 of the worst wave but the constant. `phases` begins with zero.
    fn worst_of(&self, phases: &[f64]) -> ([f64; 2], f64) {
        let [xs, ys] = [0, 1].map(|axis| {
            let tried = if axis < self.axes.len() { phases } else { &phases[..1] };
            tried.iter().map(|&phase| (phase, self.parts(axis, phase))).collect::<Vec<_>>()
        });
        let waves = ys.iter().flat_map(|y| xs.iter().map(move |x| (x, y))).skip(1).map(|(x, y)| {
            // Written without the 1, so that the slight growth of a long wave is not lost to rounding.
            let (real, imaginary) = (x.1.0 + y.1.0, x.1.1 + y.1.1);
            ([x.0, y.0], real * (real - 2.0) + imaginary * imaginary)
        });
        waves.fold(([0.0; 2], f64::NEG_INFINITY), |worst, wave| if wave.1 > worst.1 { wave } else { worst })
    }
}
