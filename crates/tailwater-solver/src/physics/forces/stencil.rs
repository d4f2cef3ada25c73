//! The viscous stress and the advective acceleration at one face, written once for both components.

use crate::{
    memory::{LANES, largest, least},
    mesh::Metric,
    physics::flow::{TRACE, limited_slope},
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

/// The flow around one face.
pub(super) struct Stencil {
    pub velocity: Around,
    pub mass: Around,
    /// F in the cell behind and in the cell ahead.
    pub fraction: [f64; 2],
    /// 1/δ along and across.
    pub per_length: [f64; 2],
}

impl Stencil {
    #[inline(always)]
    pub fn per_length(metric: &Metric, axis: usize) -> [f64; 2] {
        [metric.per_distance[axis], metric.per_distance[1 - axis]]
    }

    /// ∇·τ/ρ, with τxx = −τyy = μ (∂u/∂x − ∂v/∂y) at centres and τxy = μ (∂u/∂y + ∂v/∂x) at corners.
    ///
    /// Each stress is weighted by the liquid that bears it: F at a centre, and the least mass around a corner.
    /// `viscosity` gives ν for that share of liquid, so it may vary from place to place.
    /// So the surface and slip walls are free of shear without a condition of their own. In the bulk it is ν∇²u.
    #[inline(always)]
    pub fn viscous_force(&self, viscosity: impl Fn(f64) -> f64) -> f64 {
        let (Self { velocity: u, mass: m, .. }, [along, across]) = (self, self.per_length);
        let normal = |n: usize, jump: f64| {
            viscosity(self.fraction[n])
                * self.fraction[n]
                * (jump * along - (u.other[n][1] - u.other[n][0]) * across)
        };
        let shear = |n: usize, jump: f64| {
            let liquid = least(least(m.own, m.across[n]), least(m.other[0][n], m.other[1][n]));
            viscosity(liquid) * liquid * (jump * across + (u.other[1][n] - u.other[0][n]) * along)
        };
        (normal(1, u.along[1] - u.own) - normal(0, u.own - u.along[0])) * along
            + (shear(1, u.across[1] - u.own) - shear(0, u.own - u.across[0])) * across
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
        u.own * slope(u.along, m.along) * self.per_length[0]
            + sideways * slope(u.across, m.across) * self.per_length[1]
    }
}
