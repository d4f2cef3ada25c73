//! A union of shapes, sorted into the cells that each one fills and those that its edge touches.

use std::collections::BTreeMap;

use ndarray::{Array2, s};

use super::{
    Point,
    area::{Cover, Split, split},
    center,
    region::Region,
};
use crate::{Grid, SetupError, Shape, line::Patch};

pub(super) struct Layer<'a> {
    grid: Grid,
    /// Each region under its place in the setup's list.
    pub regions: BTreeMap<usize, Region<'a>>,
    /// One more than the last region that holds each cell well inside it, or 0 for none.
    filled: Array2<u32>,
    /// The regions whose edges touch a cell, in rising order, under the cell's `[j, i]`.
    edges: BTreeMap<[usize; 2], Vec<usize>>,
}

impl<'a> Layer<'a> {
    /// The union of shapes, which come with rising indices.
    pub fn new(grid: &Grid, shapes: impl IntoIterator<Item = (usize, &'a Shape)>) -> Self {
        let [nx, ny] = grid.cells();
        let filled = Array2::zeros((ny, nx));
        let mut layer = Self { grid: *grid, regions: BTreeMap::new(), filled, edges: BTreeMap::new() };
        for (index, shape) in shapes {
            layer.add(index, Region::new(grid, shape));
        }
        layer
    }

    fn add(&mut self, index: usize, region: Region<'a>) {
        let [nx, ny] = self.grid.cells();
        let mut edge_cells = region.edge_cells([nx, ny]).into_iter().peekable();
        for j in 0..ny {
            // A run of cells between two edge cells is all inside or all outside.
            let mut start = 0;
            while start < nx {
                let end = edge_cells.next_if(|cell| cell[1] == j).map_or(nx, |cell| cell[0]);
                if start < end && region.contains(center([start, j])) {
                    self.filled.slice_mut(s![j, start..end]).fill(index as u32 + 1);
                }
                if end < nx {
                    self.edges.entry([j, end]).or_default().push(index);
                }
                start = end + 1;
            }
        }
        self.regions.insert(index, region);
    }

    /// Fails if any shape has been found faulty. `list` is the case file's name for the shapes' list.
    pub fn check(&self, list: &str) -> Result<(), SetupError> {
        self.regions.iter().try_for_each(|(index, region)| match region.fault(&self.grid) {
            Some(reason) => Err(SetupError::invalid(format!("{list}.{index}.shape"), reason)),
            None => Ok(()),
        })
    }

    /// The last region that holds the cell well inside it.
    pub fn filling(&self, [i, j]: [usize; 2]) -> Option<usize> {
        (self.filled[[j, i]] as usize).checked_sub(1)
    }

    /// The regions whose edges touch the cell.
    pub fn touching(&self, [i, j]: [usize; 2]) -> &[usize] {
        self.edges.get(&[j, i]).map_or(&[], Vec::as_slice)
    }

    /// The cells that an edge touches.
    pub fn edge_cells(&self) -> impl Iterator<Item = [usize; 2]> {
        self.edges.keys().map(|&[j, i]| [i, j])
    }

    /// The last of the regions that touch `cell` to contain `point`.
    pub fn region_at(&self, cell: [usize; 2], point: Point) -> Option<usize> {
        self.touching(cell).iter().copied().rfind(|index| self.regions[index].contains(point))
    }

    pub fn cover(&self, cell: [usize; 2]) -> Cover<'_> {
        let regions = self.touching(cell).iter().map(|index| &self.regions[index]).collect();
        Cover { regions, is_full: self.filling(cell).is_some() }
    }

    /// One of the two shares into which the union divides each cell.
    pub fn shares(&self, pick: impl Fn(Split) -> f64) -> Array2<f64> {
        let [empty, full] = [0.0, 1.0].map(|inside| pick(Split { inside, outside: 1.0 - inside }));
        let mut shares = self.filled.mapv(|region| if region == 0 { empty } else { full });
        for cell @ [i, j] in self.edge_cells().filter(|&cell| self.filling(cell).is_none()) {
            shares[[j, i]] =
                pick(split(cell, &Patch::CELL, &self.cover(cell), &Cover::default()).normalized());
        }
        shares
    }
}
