//! A union of shapes, sorted into the cells that each one fills and those that its edge touches.

use std::collections::BTreeMap;

use ndarray::{Array2, s};

use super::{
    area::{Cover, Split, split},
    plane::{Point, center},
    progress::WatchedGrid,
    region::Region,
};
use crate::{SetupError, Shape, line::Patch};

/// The share of each cell that is inside `shape`. Where a formula is not a number, it is outside.
pub(crate) fn coverage<'a>(grid: impl Into<WatchedGrid<'a>>, shape: &'a Shape) -> Array2<f64> {
    Layer::new(grid, [(0, shape)]).shares(|split| split.inside)
}

pub(super) struct Layer<'a> {
    pub watched: WatchedGrid<'a>,
    /// Each region under its place in the setup's list.
    pub regions: BTreeMap<usize, Region<'a>>,
    /// One more than the last region that holds each cell well inside it, or 0 for none.
    filled: Array2<u32>,
    /// For each region, how many cells it holds well inside it.
    counts: BTreeMap<usize, usize>,
    /// The regions whose edges touch a cell, in rising order, under the cell's `[j, i]`.
    edges: BTreeMap<[usize; 2], Vec<usize>>,
}

impl<'a> Layer<'a> {
    /// The union of shapes, which come with rising indices.
    pub fn new(
        grid: impl Into<WatchedGrid<'a>>,
        shapes: impl IntoIterator<Item = (usize, &'a Shape)>,
    ) -> Self {
        let (watched, shapes): (WatchedGrid, Vec<_>) = (grid.into(), shapes.into_iter().collect());
        let [nx, ny] = watched.grid.cells();
        let filled = Array2::zeros((ny, nx));
        let mut layer = Self {
            watched,
            regions: BTreeMap::new(),
            filled,
            counts: BTreeMap::new(),
            edges: BTreeMap::new(),
        };
        for (done, &(index, shape)) in shapes.iter().enumerate() {
            let goes_on =
                |share| watched.goes_on("tracing the shapes", (done as f64 + share) / shapes.len() as f64);
            if goes_on(0.0) {
                let region = Region::new(watched.grid, shape);
                layer.add(index, region.edge_cells([nx, ny], goes_on), region);
            }
        }
        layer
    }

    fn add(&mut self, index: usize, edge_cells: Vec<[usize; 2]>, region: Region<'a>) {
        let [nx, ny] = self.watched.grid.cells();
        let mut edge_cells = edge_cells.into_iter().peekable();
        for j in 0..ny {
            // A run of cells between two edge cells is all inside or all outside.
            let mut start = 0;
            while start < nx {
                let end = edge_cells.next_if(|cell| cell[1] == j).map_or(nx, |cell| cell[0]);
                if start < end && region.contains(center([start, j])) {
                    self.filled.slice_mut(s![j, start..end]).fill(index as u32 + 1);
                    *self.counts.entry(index).or_default() += end - start;
                }
                if end < nx {
                    self.edges.entry([j, end]).or_default().push(index);
                }
                start = end + 1;
            }
        }
        self.regions.insert(index, region);
    }

    /// Fails if the set-up was stopped, or any shape has been found faulty. `list` is the case file's name for
    /// the shapes' list.
    pub fn check(&self, list: &str) -> Result<(), SetupError> {
        self.watched.check()?;
        self.regions.iter().try_for_each(|(index, region)| {
            match region.fault(self.watched.grid, self.watched.units) {
                Some(reason) => Err(SetupError::invalid(format!("{list}.{index}.shape"), reason)),
                None => Ok(()),
            }
        })
    }

    /// The last region that holds the cell well inside it.
    pub fn filling(&self, [i, j]: [usize; 2]) -> Option<usize> {
        (self.filled[[j, i]] as usize).checked_sub(1)
    }

    /// How many cells a region holds well inside it.
    pub fn cells_inside(&self, region: usize) -> usize {
        self.counts.get(&region).copied().unwrap_or(0)
    }

    /// The regions whose edges touch the cell.
    pub fn touching(&self, [i, j]: [usize; 2]) -> &[usize] {
        self.edges.get(&[j, i]).map_or(&[], Vec::as_slice)
    }

    /// The cells that an edge touches, as one stage of the set-up.
    pub fn edge_cells(&self, stage: &'static str) -> impl Iterator<Item = [usize; 2]> {
        self.watched.follow(stage, self.edges.keys().map(|&[j, i]| [i, j]))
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
        for cell @ [i, j] in self.edge_cells("cutting the cells").filter(|&cell| self.filling(cell).is_none())
        {
            shares[[j, i]] =
                pick(split(cell, &Patch::CELL, &self.cover(cell), &Cover::default()).normalized());
        }
        shares
    }
}
