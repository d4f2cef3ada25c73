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
