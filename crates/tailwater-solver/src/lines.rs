//! Where the grid lines are, and whether the plane turns about an axis.

use std::{f64::consts::TAU, sync::Arc};

use serde::{Deserialize, Serialize};

use crate::{error::SetupError, grid::Grid};

/// What the plane of a flow stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Symmetry {
    /// A slice of unit width.
    #[default]
    Planar,
    /// x is the radius. Volumes, discharges and forces are totals round the axis.
    Axisymmetric,
}

/// The cells of a domain, which may be unequal. A [`Grid`] converts to planar, equal ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked", into = "Unchecked")]
pub struct GridLines {
    grid: Grid,
    /// The lines along each axis that is not divided evenly.
    uneven: [Option<Arc<[f64]>>; 2],
    symmetry: Symmetry,
}

impl From<Grid> for GridLines {
    fn from(grid: Grid) -> Self {
        Self { grid, uneven: [None, None], symmetry: Symmetry::Planar }
    }
}

impl GridLines {
    /// `grid`, with each axis for which `lines` has some divided at those instead, from its lower end to its upper one.
    pub fn new(grid: Grid, lines: [Option<Vec<f64>>; 2]) -> Result<Self, SetupError> {
        let count =
            |axis: usize| lines[axis].as_ref().map_or(grid.cells()[axis], |at| at.len().saturating_sub(1));
        let grid = Grid::new(grid.bounds(0), grid.bounds(1), [count(0), count(1)])?;
        for (axis, lines) in lines.iter().enumerate() {
            let Some(lines) = lines else { continue };
            let [from, to] = grid.bounds(axis);
            // A cell must be far larger than the rounding of its own coordinates.
            let least = (1e-10 * from.abs().max(to.abs())).max(1e-12);
            if [lines[0], lines[lines.len() - 1]] != [from, to]
                || !lines.windows(2).all(|at| at[1] - at[0] > least)
            {
                let reason =
                    format!("the grid lines must rise from {from} to {to}, by more than {least:.0e} each");
                return Err(SetupError::invalid("domain.refine", reason));
            }
        }
        Ok(Self { grid, uneven: lines.map(|lines| lines.map(Arc::from)), symmetry: Symmetry::Planar })
    }

    /// The same lines, standing for something else.
    pub fn with_symmetry(self, symmetry: Symmetry) -> Result<Self, SetupError> {
        if symmetry == Symmetry::Axisymmetric && self.grid.bounds(0)[0] < 0.0 {
            return Err(SetupError::invalid("domain.x", "x is the radius, so it cannot start below 0"));
        }
        Ok(Self { symmetry, ..self })
    }

    /// What the plane stands for.
    #[inline]
    pub fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    /// The same domain in as many equal cells.
    #[inline]
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// The number of cells along x and y.
    #[inline]
    pub fn cells(&self) -> [usize; 2] {
        self.grid.cells()
    }

    /// Whether all cells have the same size.
    pub fn is_uniform(&self) -> bool {
        self.uneven.iter().all(Option::is_none)
    }

    /// The coordinate that lies `cells` cells along `axis`: grid lines are at whole numbers.
    #[inline]
    pub fn coordinate(&self, axis: usize, cells: f64) -> f64 {
        let Some(lines) = &self.uneven[axis] else { return self.grid.coordinate(axis, cells) };
        let cell = (cells as usize).min(lines.len() - 2);
        let share = cells - cell as f64;
        if share == 1.0 { lines[cell + 1] } else { lines[cell] + share * (lines[cell + 1] - lines[cell]) }
    }

    /// The inverse of [`Self::coordinate`].
    #[inline]
    pub fn in_cells(&self, axis: usize, coordinate: f64) -> f64 {
        let Some(lines) = &self.uneven[axis] else { return self.grid.in_cells(axis, coordinate) };
        let cell = lines[1..lines.len() - 1].partition_point(|&line| line <= coordinate);
        cell as f64 + (coordinate - lines[cell]) / (lines[cell + 1] - lines[cell])
    }

    /// The size along `axis` of the cells with this index, or of the last ones.
    #[inline]
    pub fn size(&self, axis: usize, index: usize) -> f64 {
        let Some(lines) = &self.uneven[axis] else { return self.grid.spacing()[axis] };
        let cell = index.min(lines.len() - 2);
        lines[cell + 1] - lines[cell]
    }

    /// The least and the greatest size of a cell along `axis`.
    pub fn size_range(&self, axis: usize) -> [f64; 2] {
        let count = self.uneven[axis].as_ref().map_or(1, |lines| lines.len() - 1);
        let sizes = (0..count).map(|index| self.size(axis, index));
        sizes.fold([f64::INFINITY, 0.0], |[least, greatest], size| [least.min(size), greatest.max(size)])
    }

    /// The centre of cell `[i, j]`.
    #[inline]
    pub fn center(&self, cell: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.coordinate(axis, cell[axis] as f64 + 0.5))
    }

    /// The width that the plane stands for at `x`: 1, or 2πx round an axis.
    #[inline]
    pub fn width(&self, x: f64) -> f64 {
        if self.is_radial(0) { TAU * x } else { 1.0 }
    }

    /// The volume of cell `[i, j]`.
    #[inline]
    pub fn volume(&self, cell: [usize; 2]) -> f64 {
        self.width(self.coordinate(0, cell[0] as f64 + 0.5)) * self.size(0, cell[0]) * self.size(1, cell[1])
    }

    #[inline]
    pub(crate) fn is_radial(&self, axis: usize) -> bool {
        axis == 0 && self.symmetry == Symmetry::Axisymmetric
    }

    /// Whether every cell along `axis` is like every other.
    #[inline]
    pub(crate) fn is_even(&self, axis: usize) -> bool {
        self.uneven[axis].is_none() && !self.is_radial(axis)
    }

    /// As [`Self::coordinate`], where the part of a cell is a share of its volume. Along a radius that goes as r².
    ///
    /// Walls and the surface are straight in these coordinates, so that their areas there are volumes.
    #[inline]
    pub(crate) fn by_volume(&self, axis: usize, cells: f64) -> f64 {
        match self.ring(axis, cells) {
            Some((cell, [inner, outer])) => {
                (inner * inner + (cells - cell) * (outer * outer - inner * inner)).sqrt()
            }
            None => self.coordinate(axis, cells),
        }
    }

    /// The inverse of [`Self::by_volume`].
    #[inline]
    pub(crate) fn in_volumes(&self, axis: usize, coordinate: f64) -> f64 {
        let cells = self.in_cells(axis, coordinate);
        self.ring(axis, cells).map_or(cells, |(cell, [inner, outer])| {
            cell + (cells - cell) * (coordinate + inner) / (outer + inner)
        })
    }

    /// The index and the radii of the ring that holds a place, if it is one on a radius.
    #[inline]
    fn ring(&self, axis: usize, cells: f64) -> Option<(f64, [f64; 2])> {
        (self.is_radial(axis) && cells > 0.0 && cells < self.cells()[0] as f64)
            .then(|| (cells.floor(), [0.0, 1.0].map(|end| self.coordinate(0, cells.floor() + end))))
    }
}

/// [`GridLines`] as they are stored.
#[derive(Serialize, Deserialize)]
struct Unchecked {
    grid: Grid,
    uneven: [Option<Vec<f64>>; 2],
    symmetry: Symmetry,
}

impl From<GridLines> for Unchecked {
    fn from(GridLines { grid, uneven, symmetry }: GridLines) -> Self {
        Self { grid, uneven: uneven.map(|lines| lines.map(|lines| lines.to_vec())), symmetry }
    }
}

impl TryFrom<Unchecked> for GridLines {
    type Error = SetupError;

    fn try_from(Unchecked { grid, uneven, symmetry }: Unchecked) -> Result<Self, SetupError> {
        Self::new(grid, uneven)?.with_symmetry(symmetry)
    }
}
