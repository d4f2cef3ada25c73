//! The motion of a rigid body in the plane.

/// Along x, along y and anticlockwise: a displacement and a turn in radians, their rates, or a force and its moment.
pub(crate) type Triple = [f64; 3];

/// A force that acts at the end of `arm`, with its moment.
#[inline]
pub(crate) fn with_moment(force: [f64; 2], arm: [f64; 2]) -> Triple {
    [force[0], force[1], arm[0] * force[1] - arm[1] * force[0]]
}

/// The velocity at the end of `arm`.
#[inline]
pub(crate) fn velocity_at([u, v, spin]: Triple, arm: [f64; 2]) -> [f64; 2] {
    [u - spin * arm[1], v + spin * arm[0]]
}

#[inline]
pub(crate) fn power(load: Triple, velocity: Triple) -> f64 {
    (load[0] * velocity[0] + load[1] * velocity[1]) + load[2] * velocity[2]
}

/// Adds `factor` times `part` to `sum`.
#[inline]
pub(crate) fn accumulate(sum: &mut Triple, factor: f64, part: Triple) {
    *sum = [0, 1, 2].map(|n| sum[n] + factor * part[n]);
}

/// Where the points of a body are, once it has turned about its pivot and been shifted.
#[derive(Clone, Copy)]
pub(crate) struct Posture {
    drawn: [f64; 2],
    /// Where the pivot is now.
    pub pivot: [f64; 2],
    sin: f64,
    cos: f64,
}

impl Posture {
    pub fn new(pivot: [f64; 2], [x, y, angle]: Triple) -> Self {
        let (sin, cos) = libm::sincos(angle);
        Self { drawn: pivot, pivot: [pivot[0] + x, pivot[1] + y], sin, cos }
    }

    pub fn turn(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.cos * x - self.sin * y, self.sin * x + self.cos * y]
    }

    /// Where the point is that was drawn at `point`.
    pub fn place(&self, point: [f64; 2]) -> [f64; 2] {
        let arm = self.turn([point[0] - self.drawn[0], point[1] - self.drawn[1]]);
        [self.pivot[0] + arm[0], self.pivot[1] + arm[1]]
    }

    /// The inverse of [`Self::place`].
    pub fn as_drawn(&self, point: [f64; 2]) -> [f64; 2] {
        Self { drawn: self.pivot, pivot: self.drawn, sin: -self.sin, cos: self.cos }.place(point)
    }

    /// From the pivot to a point in space.
    pub fn arm(&self, point: [f64; 2]) -> [f64; 2] {
        [point[0] - self.pivot[0], point[1] - self.pivot[1]]
    }
}
