//! The grid, as a case describes it.

use serde::{Deserialize, Serialize};

use crate::error::{MAX_CELLS, MAX_CELLS_PER_AXIS, SetupError};

/// A rectangle divided into equal cells. Axis 0 is x (right) and axis 1 is y (up).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    bounds: [[f64; 2]; 2],
    cells: [usize; 2],
}

impl Grid {
    /// The most cells that a grid may have.
    pub const MAX_CELLS: usize = MAX_CELLS;
    /// The most cells along one axis.
    pub const MAX_CELLS_PER_AXIS: usize = MAX_CELLS_PER_AXIS;

    /// A grid over the ranges `x` and `y`.
    pub fn new(x: [f64; 2], y: [f64; 2], cells: [usize; 2]) -> Result<Self, SetupError> {
        let per_axis = 2..=Self::MAX_CELLS_PER_AXIS;
        if !cells.iter().all(|n| per_axis.contains(n)) || cells[0].saturating_mul(cells[1]) > Self::MAX_CELLS
        {
            return Err(SetupError::CellCount { cells });
        }
        for ([from, to], count) in [(x, cells[0]), (y, cells[1])] {
            // A cell must be far larger than the rounding of its own coordinates.
            let size = (to - from) / count as f64;
            if !((1e-12..1e12).contains(&size) && size > 1e-10 * from.abs().max(to.abs())) {
                return Err(SetupError::Extent { from, to });
            }
        }
        Ok(Self { bounds: [x, y], cells })
    }

    /// The number of cells along x and y.
    #[inline]
    pub fn cells(&self) -> [usize; 2] {
        self.cells
    }

    /// The lower and upper end of the domain along `axis`.
    #[inline]
    pub fn bounds(&self, axis: usize) -> [f64; 2] {
        self.bounds[axis]
    }

    /// The cell sizes δx and δy.
    #[inline]
    pub fn spacing(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.bounds[axis][1] - self.bounds[axis][0]) / self.cells[axis] as f64)
    }

    /// The area of one cell.
    #[inline]
    pub fn cell_area(&self) -> f64 {
        self.spacing().iter().product()
    }

    /// The coordinate that lies `cells` cells along `axis`: grid lines are at whole numbers.
    #[inline]
    pub fn coordinate(&self, axis: usize, cells: f64) -> f64 {
        let [from, to] = self.bounds[axis];
        from + (to - from) * (cells / self.cells[axis] as f64)
    }

    /// The inverse of [`Self::coordinate`].
    #[inline]
    pub fn in_cells(&self, axis: usize, coordinate: f64) -> f64 {
        let [from, to] = self.bounds[axis];
        (coordinate - from) / (to - from) * self.cells[axis] as f64
    }

    /// The centre of cell `[i, j]`.
    #[inline]
    pub fn center(&self, cell: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.coordinate(axis, cell[axis] as f64 + 0.5))
    }
}
