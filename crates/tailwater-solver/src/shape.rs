//! Regions of the plane.

use crate::formula::Formula;

/// A region that holds liquid or solid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// A rectangle along the axes.
    Box {
        /// Left and right.
        x: [f64; 2],
        /// Bottom and top.
        y: [f64; 2],
    },
    /// A disc.
    Circle {
        /// Its centre.
        center: [f64; 2],
        /// Its radius.
        radius: f64,
    },
    /// The inside of a closed outline, by the even-odd rule.
    Polygon(Vec<[f64; 2]>),
    /// Everything below y = f(x).
    Below(Formula),
    /// Everywhere that f(x, y) is negative.
    Where(Formula),
    /// Everything below a surveyed line whose x never decreases. The line is level beyond its ends.
    Profile(Vec<[f64; 2]>),
}
