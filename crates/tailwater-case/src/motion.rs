//! How a solid moves, as a case file writes it.

use serde::{Deserialize, Serialize};

use crate::Value;

/// The motion of a solid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Motion {
    /// It follows a course, whatever the liquid does.
    Prescribed {
        /// The displacement along x, which may depend on t.
        #[serde(default)]
        x: Value,
        /// The displacement along y, which may depend on t.
        #[serde(default)]
        y: Value,
        /// The anticlockwise turn in degrees, which may depend on t.
        #[serde(default)]
        angle: Value,
        /// The point of the solid about which it turns. `None` is the centre of an arc, and otherwise the centroid.
        #[serde(skip_serializing_if = "Option::is_none")]
        about: Option<[f64; 2]>,
    },
    /// It floats, sinks or swings.
    Free {
        /// Its density.
        density: f64,
        /// The motions that it does not make.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        fixed: Vec<Direction>,
        /// A point that stays where it is.
        #[serde(skip_serializing_if = "Option::is_none")]
        hinge: Option<[f64; 2]>,
        /// Its velocity at t = 0.
        #[serde(default)]
        velocity: [f64; 2],
    },
}

/// One of the three ways in which a solid can move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Direction {
    /// Along x.
    X,
    /// Along y.
    Y,
    /// Turning.
    Angle,
}
