//! Pairs of numbers, as vectors.

/// The vector with `own` on `axis` and `other` on the other one.
#[inline(always)]
pub(crate) fn along<T>(axis: usize, own: T, other: T) -> [T; 2] {
    if axis == 0 { [own, other] } else { [other, own] }
}

#[inline(always)]
pub(crate) fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[inline]
pub(crate) fn norm(vector: [f64; 2]) -> f64 {
    dot(vector, vector).sqrt()
}

/// The point of a segment that is nearest to `point`, and whether that lies between its ends.
pub(crate) fn nearest_on([a, b]: [[f64; 2]; 2], point: [f64; 2]) -> ([f64; 2], bool) {
    let run = [b[0] - a[0], b[1] - a[1]];
    let share = dot([point[0] - a[0], point[1] - a[1]], run) / dot(run, run).max(f64::MIN_POSITIVE);
    ([0, 1].map(|axis| a[axis] + share.clamp(0.0, 1.0) * run[axis]), (-1e-9..=1.0 + 1e-9).contains(&share))
}
