//! What was taken from a profile's file.

use std::fmt;

use crate::{Units, error::rounded};

/// What was taken from the file of a profile or a table. It displays as a sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProfileSource {
    /// The dotted path of the shape or the table, such as `solids.0.shape`.
    pub field: String,
    /// The file, as the case names it.
    pub file: String,
    /// The columns of x and y, counting from 1.
    pub columns: [usize; 2],
    /// The number of points.
    pub points: usize,
    /// The least and greatest x, and y, in the case's units.
    pub ranges: [[f64; 2]; 2],
    /// `None` for a table, whose columns need not be lengths.
    pub(super) units: Option<Units>,
    /// Each column with its heading, and the unit that it was converted from.
    pub(super) labels: [String; 2],
    /// Why the file may be in other units than it was taken to be.
    pub(crate) doubt: Option<String>,
}

impl fmt::Display for ProfileSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = [0, 1].map(|axis| {
            let [from, to] = self.ranges[axis].map(rounded);
            let span = self.units.map_or(format!("{from} to {to}"), |units| range(self.ranges[axis], units));
            format!("{span} from {}", self.labels[axis])
        });
        write!(f, "{} has {} points: x = {x}; y = {y}", self.file.replace(char::is_control, " "), self.points)
    }
}

/// The least and greatest x, and y.
pub(crate) fn ranges(points: &[[f64; 2]]) -> [[f64; 2]; 2] {
    [0, 1].map(|axis| {
        let widen = |[low, high]: [f64; 2], point: &[f64; 2]| [low.min(point[axis]), high.max(point[axis])];
        points.iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
    })
}

/// "0 to 2.5 m".
pub(crate) fn range(range: [f64; 2], units: Units) -> String {
    let [from, to] = range.map(rounded);
    format!("{from} to {to} {}", units.length())
}
