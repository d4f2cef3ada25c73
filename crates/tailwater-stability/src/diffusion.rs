//! The modified diffusion coefficients of flux-form, α-blended donor-cell advection.
//!
//! A velocity component carried at speed c through a control-volume face, along an axis with cell
//! size δ, feels the diffusivity
//!
//! ```text
//! D = ν + α|c|δ/2 − c²δt/2 − wδ² ∂c/∂n
//! ```
//!
//! with w = 1/2 where the component carries itself and w = 1/4 where the other one carries it.

use serde::{Deserialize, Serialize};

/// How the value carried through a control-volume face is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Advection {
    /// Each face takes the least α that keeps its diffusion coefficient positive.
    #[default]
    Auto,
    /// One constant α: 0 is centred, 1 is donor cell.
    Blend(f64),
    /// Van Leer's second-order flux limiter ψ, which is the blend with α = 1 − ψ(1 − C).
    Limited,
}

impl Advection {
    /// The α with which the step limits are evaluated: the adaptive modes may go up to donor cell.
    #[inline]
    pub fn limiting_alpha(self) -> f64 {
        match self {
            Self::Blend(alpha) => alpha,
            Self::Auto | Self::Limited => 1.0,
        }
    }

    /// α|c| at a face. The product needs no division and stays finite where the flow is at rest.
    #[inline(always)]
    pub fn upwind_speed(self, face: &FaceFlow, viscosity: f64, dt: f64) -> f64 {
        let speed = face.carrier.abs();
        match self {
            Self::Blend(alpha) => alpha * speed,
            Self::Auto => {
                // α = Cx + Cy + 2(2s − ν)/(δ|c|). Twice the strain term s leaves no trace of a sawtooth.
                let strain = greater(face.strain_term(), 0.0);
                let wanted = speed * face.courant_sum(dt) + (2.0 * strain - viscosity) * (2.0 / face.spacing);
                lesser(greater(wanted, 0.0), speed)
            }
            Self::Limited => {
                // ψ = 2r/(1 + r) for r = upstream jump / jump > 0, and 0 at an extremum.
                let smooth = face.upstream_jump * face.jump > 0.0;
                let psi =
                    if smooth { 2.0 * face.upstream_jump / (face.upstream_jump + face.jump) } else { 0.0 };
                speed * (1.0 - psi * greater(1.0 - face.courant_sum(dt), 0.0))
            }
        }
    }
}

/// The flow at one face of a momentum control volume.
#[derive(Clone, Copy, Debug, Default)]
pub struct FaceFlow {
    /// Velocity c through the face.
    pub carrier: f64,
    /// Speed along the face divided by the cell size in that direction.
    pub cross_rate: f64,
    /// Change of c over one cell in the direction of the face's normal, δ ∂c/∂n.
    pub stretch: f64,
    /// Change of the carried component across the face.
    pub jump: f64,
    /// The same change one cell further upstream.
    pub upstream_jump: f64,
    /// Cell size δ in the direction of the face's normal.
    pub spacing: f64,
    /// Whether the carried component is the carrier itself.
    pub carries_itself: bool,
}

impl FaceFlow {
    /// The terms of the diffusion coefficient, given the α|c| that the scheme used here.
    #[inline(always)]
    pub fn terms(&self, upwind_speed: f64, viscosity: f64, dt: f64) -> Terms {
        Terms {
            viscosity,
            upwinding: upwind_speed * (0.5 * self.spacing),
            time_step: -0.5 * dt * self.carrier * self.carrier,
            strain: -self.strain_term(),
        }
    }

    /// wδ² ∂c/∂n, which destabilises where it is positive.
    #[inline(always)]
    fn strain_term(&self) -> f64 {
        self.stretch * (self.spacing * if self.carries_itself { 0.5 } else { 0.25 })
    }

    #[inline(always)]
    fn courant_sum(&self, dt: f64) -> f64 {
        (self.carrier.abs() * (1.0 / self.spacing) + self.cross_rate) * dt
    }
}

/// The four terms of one diffusion coefficient, each with its sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    /// ν, the fluid's own.
    pub viscosity: f64,
    /// α|c|δ/2, from the shift towards the upstream value.
    pub upwinding: f64,
    /// −c²δt/2, from the forward step in time.
    pub time_step: f64,
    /// −wδ² ∂c/∂n, from the stretching of the flow.
    pub strain: f64,
}

impl Terms {
    /// The coefficient D. A two-cell sawtooth grows at the rate −4D/δ².
    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.viscosity + self.upwinding + self.time_step + self.strain
    }
}

/// One of the four coefficients: a velocity component and the direction in which it diffuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Coefficient {
    /// u along x.
    Ux,
    /// u along y.
    Uy,
    /// v along x.
    Vx,
    /// v along y.
    Vy,
}

impl Coefficient {
    /// All four, in the order used by every array of coefficients.
    pub const ALL: [Self; 4] = [Self::Ux, Self::Uy, Self::Vx, Self::Vy];

    /// The suffix in output names: `ux`, `uy`, `vx` or `vy`.
    pub fn name(self) -> &'static str {
        ["ux", "uy", "vx", "vy"][self as usize]
    }

    /// The velocity component: 0 for u, 1 for v.
    pub fn component(self) -> usize {
        self as usize / 2
    }

    /// The direction of diffusion: 0 for x, 1 for y.
    pub fn direction(self) -> usize {
        self as usize % 2
    }
}

// `f64::max` and `f64::min` order NaNs, which costs three vector instructions where these take one.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
