//! Where a fixed arc meets another plate. Their staircases may end a cell apart, so the faces between are closed too.

use crate::{
    lines::GridLines,
    mesh::{along, nearest_on, norm},
    raster::{PlateFace, size_at},
};

type Point = [f64; 2];

/// An end within this many cells of a plate meets it. That of an arc is given by an angle, which users round.
const MEETING: f64 = 0.05;

/// A plate that stands still.
pub(super) struct Standing {
    pub segments: Vec<[Point; 2]>,
    /// The grid points of the faces that it closes wholly.
    pub corners: Vec<[usize; 2]>,
}

impl Standing {
    /// The faces that join its staircase to that of `other`, at each of its ends that touches that.
    pub fn joints(&self, other: &Self, grid: &GridLines) -> Vec<PlateFace> {
        let ends = self
            .segments
            .first()
            .map(|first| first[0])
            .into_iter()
            .chain(self.segments.last().map(|last| last[1]));
        let touching = ends.filter(|&end| other.touches(end, size_at(grid, end)));
        let paths = touching
            .filter_map(|end| Some(path(self.corner_near(end, grid)?, other.corner_near(end, grid)?)));
        paths
            .flatten()
            .filter(|found| (1..grid.cells()[found.axis]).contains(&found.face[found.axis]))
            .collect()
    }

    fn touches(&self, point: Point, size: [f64; 2]) -> bool {
        self.segments.iter().any(|ends| {
            let in_cells = ends.map(|end| [0, 1].map(|axis| (end[axis] - point[axis]) / size[axis]));
            norm(nearest_on(in_cells, [0.0; 2]).0) < MEETING
        })
    }

    /// The nearest within three cells.
    fn corner_near(&self, point: Point, grid: &GridLines) -> Option<[usize; 2]> {
        let place = [0, 1].map(|axis| grid.in_cells(axis, point[axis]));
        let distance = |corner: &[usize; 2]| norm([0, 1].map(|axis| corner[axis] as f64 - place[axis]));
        self.corners
            .iter()
            .copied()
            .filter(|corner| distance(corner) < 3.0)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

/// The faces along the grid lines from one grid point to another: first along x, then along y.
fn path(from: [usize; 2], to: [usize; 2]) -> impl Iterator<Item = PlateFace> {
    [(0, from[1]), (1, to[0])].into_iter().flat_map(move |(way, line)| {
        let cells = from[way].min(to[way])..from[way].max(to[way]);
        cells.map(move |n| PlateFace { axis: 1 - way, face: along(way, n, line), blocked: 1.0 })
    })
}
