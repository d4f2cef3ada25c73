//! Why a flow cannot be set up or advanced.

use tailwater_stability::Diagnosis;

use crate::units::Units;

/// The most cells that a grid may have, in all and along one axis.
pub(crate) const MAX_CELLS: usize = 64 << 20;
pub(crate) const MAX_CELLS_PER_AXIS: usize = 100_000;

/// A problem that cannot be simulated as it is described.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The grid has too few or too many cells.
    #[error(
        "a grid of {} × {} cells is out of range: each axis takes 2 to {} cells, and the whole grid at most {}",
        cells[0], cells[1], MAX_CELLS_PER_AXIS, MAX_CELLS
    )]
    CellCount {
        /// The counts asked for.
        cells: [usize; 2],
    },
    /// An axis is empty, reversed or beyond what floating point can divide.
    #[error("the domain's range ({from}, {to}) must rise, and give cells between 1e-12 and 1e12 in size")]
    Extent {
        /// Its lower end.
        from: f64,
        /// Its upper end.
        to: f64,
    },
    /// A value is impossible.
    #[error("{field}: {reason}")]
    Invalid {
        /// The dotted path of the value as a case file names it, such as `solids.0.shape`.
        field: String,
        /// What is wrong with it, and what to change.
        reason: String,
    },
    /// A stored state does not belong to this setup, or is damaged.
    #[error("the stored state does not fit this case: {0}")]
    State(&'static str),
    /// The observer of the set-up asked it to stop.
    #[error("the set-up was interrupted")]
    Interrupted,
}

impl SetupError {
    pub(crate) fn invalid(field: impl Into<String>, reason: impl Into<String>) -> Self {
        Self::Invalid { field: field.into(), reason: reason.into() }
    }
}

/// Why a step could not be taken. The simulation still holds the last good state.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum StepError {
    /// The flow has blown up.
    #[error("{}", .0.message)]
    Unstable(Diagnosis),
    /// The pressure solve did not converge.
    #[error("{}", self.message(""))]
    Pressure {
        /// When.
        time: f64,
        /// How many iterations were spent.
        iterations: usize,
        /// The cell with the largest net outflow.
        position: [f64; 2],
        /// That outflow over the tolerance.
        excess: f64,
    },
    /// A formula of time gave a value that cannot be used.
    #[error("{field} is {value} at t = {time} s")]
    Formula {
        /// The dotted path of the formula as a case file names it.
        field: String,
        /// When.
        time: f64,
        /// What it gave.
        value: f64,
    },
}

impl StepError {
    /// The error as it displays, but with [`length_unit`](crate::Setup::length_unit) after every place.
    pub fn message(&self, length_unit: &str) -> String {
        let Self::Pressure { time, iterations, position: [x, y], excess } = self else {
            return self.to_string();
        };
        format!(
            "the pressure solve failed at t = {time:.6} s: after {iterations} iterations the cell at {} still has a \
             net outflow {excess:.1e} times the tolerance; is liquid being forced into a space that is already full?",
            Units(length_unit).length(format_args!("({x:.4}, {y:.4})"))
        )
    }
}
