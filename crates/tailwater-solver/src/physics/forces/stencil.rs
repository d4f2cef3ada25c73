//! The viscous stress and the advective acceleration at one face, written once for both components.

use crate::{
    memory::{LANES, Lanes, largest, least},
    mesh::Ruling,
    physics::{
        flow::{TRACE, limited_slope},
        turbulence::Eddy,
    },
};

/// Values on the faces around one. *Along* is the direction of the face's own component.
#[derive(Clone, Copy, Default)]
pub(super) struct Around<T = f64> {
    pub own: T,
    /// On the next face behind and ahead.
    pub along: [T; 2],
    /// On the next face to each side.
    pub across: [T; 2],
    /// On the lower and upper face of the other axis, in the cell behind and in the cell ahead.
    pub other: [[T; 2]; 2],
}

impl<T> Around<T> {
    /// Reads the faces around `k`, given the distances in memory along and across.
    #[inline(always)]
    pub fn gather(
        k: usize,
        [along, across]: [usize; 2],
        own: impl Fn(usize) -> T,
        other: impl Fn(usize) -> T,
    ) -> Self {
        Self {
            own: own(k),
            along: [own(k - along), own(k + along)],
            across: [own(k - across), own(k + across)],
            other: [[other(k - along), other(k - along + across)], [other(k), other(k + across)]],
        }
    }
}

impl Around<&[f64; LANES]> {
    #[inline(always)]
    pub fn lane(&self, l: usize) -> Around {
        let two = |[a, b]: [&[f64; LANES]; 2]| [a[l], b[l]];
        Around {
            own: self.own[l],
            along: two(self.along),
            across: two(self.across),
            other: [two(self.other[0]), two(self.other[1])],
        }
    }
}

/// No eddy viscosity. Given this zero, the compiler drops the sums with it.
pub(super) const LAMINAR: [f64; 4] = [-0.0; 4];

/// νt around the faces of a chunk, in the order of [`Stencil::eddy`].
#[derive(Clone, Copy)]
pub(super) struct EddyLanes<'a>([&'a [f32; LANES]; 4]);

impl<'a> EddyLanes<'a> {
    #[inline(always)]
    pub fn new(eddy: &'a Eddy, k: usize, [along, across]: [usize; 2]) -> Self {
        let (center, corner) = (eddy.center.as_slice(), eddy.corner.as_slice());
        Self([center.lanes(k - along), center.lanes(k), corner.lanes(k), corner.lanes(k + across)])
    }

    #[inline(always)]
    pub fn lane(self, l: usize) -> [f64; 4] {
        [self.0[0][l].into(), self.0[1][l].into(), self.0[2][l].into(), self.0[3][l].into()]
    }
}

/// The flow around one face.
pub(super) struct Stencil<'a> {
    pub velocity: Around,
    pub mass: Around,
    /// F in the cell behind and in the cell ahead.
    pub fraction: [f64; 2],
    /// νt in those two cells, and at the lower and the upper corner.
    pub eddy: [f64; 4],
    /// The measures along and across, and the face's lane in them.
    pub measures: ([&'a Ruling; 2], usize),
    /// Whether there is an axis. Given a constant, the compiler drops its terms from a plane.
    pub is_round: bool,
}

impl Stencil<'_> {
    /// ∇·τ/ρ. With the strains a along, b across and c = u/r round the axis, the normal stresses at centres are
    /// μ (a − b − c) and the like, which is 2μa where nothing diverges. At corners τxy = μ (∂u/∂y + ∂v/∂x).
    ///
    /// Each stress is weighted by the liquid that bears it: F at a centre, and the least mass around a corner.
    /// `viscosity` gives ν for that share of liquid, and νt is added to it.
    /// So the surface and slip walls are free of shear without a condition of their own. In the bulk it is ν∇²u.
    #[inline(always)]
    pub fn viscous_force(&self, viscosity: impl Fn(f64) -> f64 + Copy) -> f64 {
        let (([along, across], l), u) = (self.measures, &self.velocity);
        let (behind, ahead) = (self.normal(0, u.own - u.along[0]), self.normal(1, u.along[1] - u.own));
        let (lower, upper) = (self.shear(0, u.own - u.across[0]), self.shear(1, u.across[1] - u.own));
        let weighed =
            |(liquid, force): (f64, f64), n: usize| (viscosity(liquid) + self.eddy[n]) * liquid * force;
        (weighed(ahead, 1) + weighed(behind, 0)) * along.per_span[1][l]
            + (weighed(upper, 3) - weighed(lower, 2)) * across.per_extent[1][l]
    }

    /// The liquid in the cell behind (0) or ahead (1), and the pull of its normal and hoop stress, per unit of μ.
    #[inline(always)]
    fn normal(&self, n: usize, jump: f64) -> (f64, f64) {
        let (([along, across], l), u) = (self.measures, &self.velocity);
        let (a, b) = (jump * along.per_size[n][l], (u.other[n][1] - u.other[n][0]) * across.per_size[1][l]);
        let sign = if n == 1 { 1.0 } else { -1.0 };
        if !self.is_round {
            return (self.fraction[n], sign * (a - b));
        }
        let c = along.ring[n][l] * (u.own + u.along[n]) + across.ring[1][l] * (u.other[n][0] + u.other[n][1]);
        (self.fraction[n], sign * along.girth[n][l] * (a - b - c) - along.hoop[n][l] * (c - a - b))
    }

    /// The liquid at the lower (0) or upper (1) corner, and its shear, per unit of μ.
    #[inline(always)]
    fn shear(&self, n: usize, jump: f64) -> (f64, f64) {
        let (([along, across], l), u, m) = (self.measures, &self.velocity, &self.mass);
        let strain =
            jump * across.per_distance[n][l] + (u.other[1][n] - u.other[0][n]) * along.per_distance[0][l];
        (
            least(least(m.own, m.across[n]), least(m.other[0][n], m.other[1][n])),
            if self.is_round { across.face_girth[n][l] * strain } else { strain },
        )
    }

    /// (u·∇) of the own component.
    #[inline(always)]
    pub fn advection(&self) -> f64 {
        let Self { velocity: u, mass: m, fraction: [behind, ahead], .. } = self;
        let slope = |values: [f64; 2], masses: [f64; 2]| {
            let slope = limited_slope(u.own - values[0], values[1] - u.own);
            if least(masses[0], masses[1]) > TRACE { slope } else { 0.0 }
        };
        let sideways = (behind * (u.other[0][0] + u.other[0][1]) + ahead * (u.other[1][0] + u.other[1][1]))
            / largest(2.0 * (behind + ahead), f64::MIN_POSITIVE);
        let ([along, across], l) = self.measures;
        u.own * slope(u.along, m.along) * along.per_distance[0][l]
            + sideways * slope(u.across, m.across) * across.per_size[1][l]
    }
}
