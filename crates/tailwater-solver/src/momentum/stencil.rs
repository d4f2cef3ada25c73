//! The momentum equation at one face, written once for both components.
//!
//! The value carried through a side of the control volume at speed c is the mean of its two neighbours,
//! shifted upstream by α. With Δ the jump across that side, and each sum over both directions,
//!
//! ```text
//! ∂u/∂t = Σ [(α|c| − c) Δ]upper/2δ − Σ [(α|c| + c) Δ]lower/2δ + ν ∇²u + g
//! ```
//!
//! This is the flux form less u ∇·u, which is zero in the liquid. At the surface, where the extended
//! velocity has a divergence, it keeps a uniform flow uniform.

use tailwater_stability::{Advection, FaceFlow, Physics};

use crate::lattice::LANES;

/// The velocities around one face. *Along* is the direction of the face's own component.
#[derive(Clone, Copy, Default)]
pub(super) struct Stencil<T = f64> {
    /// The own component, from two faces behind to two ahead.
    pub along: [T; 5],
    /// The same, across.
    pub across: [T; 5],
    /// The other component on four successive faces across, in the cell behind and the cell ahead.
    /// The middle two bound the control volume.
    pub other: [[T; 4]; 2],
}

/// The sides of a control volume: along, then across; lower, then upper.
pub(super) type Sides = [[FaceFlow; 2]; 2];

/// What stays the same for all faces of one axis in one step.
#[derive(Clone, Copy)]
pub(super) struct Scheme {
    pub advection: Advection,
    pub viscosity: f64,
    pub gravity: f64,
    /// Cell sizes along and across.
    pub spacing: [f64; 2],
    pub kick: f64,
}

/// The new velocity, and what the monitor needs to know of how it came about.
pub(super) struct Outcome {
    pub velocity: f64,
    pub along: f32,
    pub across: f32,
    pub alpha: f32,
}

impl<T> Stencil<T> {
    /// Reads the stencil of face `k`, given the distances in memory along and across.
    #[inline(always)]
    pub fn gather(
        k: usize,
        [along, across]: [usize; 2],
        own: impl Fn(usize) -> T,
        other: impl Fn(usize) -> T,
    ) -> Self {
        let behind = k - along;
        Self {
            along: [own(k - 2 * along), own(k - along), own(k), own(k + along), own(k + 2 * along)],
            across: [own(k - 2 * across), own(k - across), own(k), own(k + across), own(k + 2 * across)],
            other: [
                [other(behind - across), other(behind), other(behind + across), other(behind + 2 * across)],
                [other(k - across), other(k), other(k + across), other(k + 2 * across)],
            ],
        }
    }
}

impl Stencil<&[f64; LANES]> {
    #[inline(always)]
    pub fn lane(&self, l: usize) -> Stencil {
        let five = |[a, b, c, d, e]: [&[f64; LANES]; 5]| [a[l], b[l], c[l], d[l], e[l]];
        let four = |[a, b, c, d]: [&[f64; LANES]; 4]| [a[l], b[l], c[l], d[l]];
        Stencil {
            along: five(self.along),
            across: five(self.across),
            other: [four(self.other[0]), four(self.other[1])],
        }
    }
}

impl Stencil {
    #[inline(always)]
    pub fn sides(&self, scheme: &Scheme) -> Sides {
        [
            [self.side_along(scheme, 0), self.side_along(scheme, 1)],
            [self.side_across(scheme, 0), self.side_across(scheme, 1)],
        ]
    }

    /// The side at the centre of the cell behind (0) or ahead (1).
    #[inline(always)]
    fn side_along(&self, scheme: &Scheme, n: usize) -> FaceFlow {
        let (u, v) = (&self.along, &self.other[n]);
        let (carrier, jump) = (0.5 * (u[n + 1] + u[n + 2]), u[n + 2] - u[n + 1]);
        FaceFlow {
            carrier,
            cross_rate: (v[1] + v[2]).abs() * (0.5 / scheme.spacing[1]),
            stretch: jump,
            jump,
            upstream_jump: if carrier > 0.0 { u[n + 1] - u[n] } else { u[n + 3] - u[n + 2] },
            spacing: scheme.spacing[0],
            carries_itself: true,
        }
    }

    /// The side at the lower (0) or upper (1) end of the face.
    #[inline(always)]
    fn side_across(&self, scheme: &Scheme, n: usize) -> FaceFlow {
        let u = &self.across;
        let v = |m: usize| 0.5 * (self.other[0][m] + self.other[1][m]);
        FaceFlow {
            carrier: v(n + 1),
            cross_rate: (u[n + 1] + u[n + 2]).abs() * (0.5 / scheme.spacing[0]),
            stretch: 0.5 * (v(n + 2) - v(n)),
            jump: u[n + 2] - u[n + 1],
            upstream_jump: if v(n + 1) > 0.0 { u[n + 1] - u[n] } else { u[n + 3] - u[n + 2] },
            spacing: scheme.spacing[1],
            carries_itself: false,
        }
    }
}

/// Advection in one direction.
struct Carried {
    acceleration: f64,
    diffusion: f64,
    upwind_speed: f64,
    speed: f64,
}

impl Scheme {
    pub fn new(physics: &Physics, axis: usize, kick: f64) -> Self {
        let spacing = [physics.spacing[axis], physics.spacing[1 - axis]];
        Self {
            advection: physics.advection,
            viscosity: physics.viscosity,
            gravity: physics.gravity[axis],
            spacing,
            kick,
        }
    }

    /// ∇²u.
    #[inline(always)]
    pub fn laplacian(&self, sides: &Sides) -> f64 {
        let bend =
            |n: usize| (sides[n][1].jump - sides[n][0].jump) * (1.0 / (self.spacing[n] * self.spacing[n]));
        bend(0) + bend(1)
    }

    /// The velocity after the kick. `stress` is the divergence of the viscous stress over ρν.
    #[inline(always)]
    pub fn advance(&self, velocity: f64, sides: &Sides, stress: f64) -> Outcome {
        let (along, across) = (self.carry(&sides[0]), self.carry(&sides[1]));
        let acceleration = along.acceleration + across.acceleration + self.viscosity * stress + self.gravity;
        let (upwind, speed) =
            ((along.upwind_speed + across.upwind_speed) as f32, (along.speed + across.speed) as f32);
        Outcome {
            velocity: velocity + self.kick * acceleration,
            along: along.diffusion as f32,
            across: across.diffusion as f32,
            alpha: upwind / (speed + f32::MIN_POSITIVE),
        }
    }

    #[inline(always)]
    fn carry(&self, [lower, upper]: &[FaceFlow; 2]) -> Carried {
        let upwind = |side| self.advection.upwind_speed(side, self.viscosity, self.kick);
        let (below, above) = (upwind(lower), upwind(upper));
        let diffusion =
            |side, upwind_speed| FaceFlow::terms(side, upwind_speed, self.viscosity, self.kick).total();
        Carried {
            acceleration: ((above - upper.carrier) * upper.jump - (below + lower.carrier) * lower.jump)
                * (0.5 / lower.spacing),
            // A sawtooth at this face feels the mean of the two sides. `Auto` aims at D = 0, and the
            // factor keeps rounding from reporting that as negative.
            diffusion: 0.5
                * (diffusion(lower, below * (1.0 + 1e-12)) + diffusion(upper, above * (1.0 + 1e-12))),
            upwind_speed: below + above,
            speed: lower.carrier.abs() + upper.carrier.abs(),
        }
    }
}
