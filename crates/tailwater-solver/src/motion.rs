//! How a solid moves.

use crate::formula::Formula;

/// The motion of a solid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Motion {
    /// It follows a course, whatever the liquid does.
    Prescribed(Course),
    /// It floats, sinks or swings.
    Free(Freedom),
}

/// Where a solid is, as functions of time. It turns about a point of its own, and that point is shifted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Course {
    /// The displacement from where it is drawn.
    pub shift: [Formula; 2],
    /// The anticlockwise turn in degrees.
    pub angle: Formula,
    /// The point as drawn. `None` is the centre of an arc, and the centroid of any other solid.
    pub about: Option<[f64; 2]>,
}

impl Default for Course {
    fn default() -> Self {
        Self { shift: [0.0.into(), 0.0.into()], angle: 0.0.into(), about: None }
    }
}

impl Course {
    /// The shift and the angle, each with its name in a case file.
    pub(crate) fn parts(&self) -> [(&'static str, &Formula); 3] {
        [("x", &self.shift[0]), ("y", &self.shift[1]), ("angle", &self.angle)]
    }

    /// Which of those are zero at all times.
    pub(crate) fn idle(&self) -> [bool; 3] {
        self.parts().map(|(_, formula)| formula.as_constant() == Some(0.0))
    }
}

/// A solid that the liquid and gravity move.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Freedom {
    /// Its density, which is the same throughout.
    pub density: f64,
    /// Whether it is held along x, along y, and against turning.
    pub fixed: [bool; 3],
    /// A point that stays where it is.
    pub hinge: Option<[f64; 2]>,
    /// Its velocity at t = 0.
    pub velocity: [f64; 2],
}

impl Freedom {
    /// A solid at rest that nothing holds.
    pub fn new(density: f64) -> Self {
        Self { density, fixed: [false; 3], hinge: None, velocity: [0.0; 2] }
    }
}
