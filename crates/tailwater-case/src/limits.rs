//! How much a case may ask for. The case reference states the same figures.

/// Bytes in a case file or a profile.
pub(crate) const FILE_BYTES: usize = 16 << 20;
/// Values in a case file.
pub(crate) const VALUES: usize = 500_000;
/// Brackets within brackets, in a case file or an expression.
pub(crate) const NESTING: usize = 32;
/// Characters in an expression.
pub(crate) const EXPRESSION_LENGTH: usize = 4000;
/// Characters in a title or a name.
pub(crate) const NAME_LENGTH: usize = 1000;
/// Entries in each of `parameters`, `tables`, `solids`, `liquid`, `sources` and `probes`.
pub(crate) const LIST_LENGTH: usize = 1000;
/// Corners of one polygon.
pub(crate) const POLYGON_POINTS: usize = 10_000;
/// Points of all polygons and profiles together.
pub(crate) const POINTS: usize = 100_000;
/// Points of all tables together. With `POINTS`, at three values each, a stored case stays within `VALUES`.
pub(crate) const TABLE_POINTS: usize = 50_000;
/// Frames after the one at t = 0.
pub(crate) const FRAMES: usize = 100_000;
/// Steps that a fixed step may imply.
pub(crate) const FIXED_STEPS: f64 = 1e9;
/// The size of any number, so that products of a few cannot overflow.
pub(crate) const LARGEST: f64 = 1e30;
/// The size of a number that must be positive, so that it can be divided by.
pub(crate) const SMALLEST: f64 = 1e-30;
