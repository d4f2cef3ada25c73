//! What the outside does at one face of an open side.

/// One open face of a side.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    /// The cell inside it.
    pub cell: usize,
    /// The liquid share of whatever enters.
    pub fraction: f64,
    /// Its velocity along the side.
    pub along: f64,
    pub(super) drive: Drive,
}

impl Opening {
    /// F p/ρ with which the outside pushes, unless it is void. Where it sets the velocity, that is what the cell has `inside`.
    pub fn push(&self, fraction: f64, is_free: bool, inside: f64) -> Option<f64> {
        match self.drive {
            Drive::Pressure(pressure) => Some(fraction * pressure),
            Drive::Nothing if is_free => None,
            _ => Some(inside),
        }
    }
}

/// What sets the velocity in an opening.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drive {
    /// The outside is as a dry cell is, or as a wall where it is part of an inflow.
    Nothing,
    /// p/ρ of the liquid just outside, at the height of the cell's centre.
    Pressure(f64),
    /// The speed at which liquid is driven in.
    Speed(f64),
}
