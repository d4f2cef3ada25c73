//! What solids that move leave open of the cells and faces, beside the fixed ones. It costs only their edges.

use std::{collections::BTreeMap, ops::Range};

use super::{
    area::{Cover, split_quickly},
    intervals::{Interval, Intervals, length},
    outline::Outline,
    plane::{Point, SNAP, along, center, corner, in_cells, polyline, touching},
    region::Region,
    solid::{LEAST_OPEN, SolidRaster},
};
use crate::{
    GridLines,
    line::{Line, Patch},
};

/// The open shares of a cell's lower and upper face, by axis.
pub(crate) type Apertures = [[f64; 2]; 2];

/// The cells that the solids take up.
#[derive(Default)]
pub(crate) struct Tread {
    /// The open share of each cell that an edge bears on, and the last such outline; under the cell's `[j, i]`.
    edges: BTreeMap<[usize; 2], (f64, usize)>,
    /// The rows and columns that lie well inside, in rising order.
    runs: Vec<(usize, Range<usize>)>,
}

impl Tread {
    fn runs_in(&self, row: usize) -> impl Iterator<Item = &Range<usize>> {
        let first = self.runs.partition_point(|run| run.0 < row);
        self.runs[first..].iter().take_while(move |run| run.0 == row).map(|run| &run.1)
    }

    /// The cells that may differ between the two, some of them twice.
    pub fn differences(&self, other: &Self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let mut cells: Vec<[usize; 2]> = self.edges.keys().chain(other.edges.keys()).copied().collect();
        for (one, another) in [(self, other), (other, self)] {
            for (row, run) in &one.runs {
                let mut start = run.start;
                for shared in another.runs_in(*row).chain([&(run.end..run.end)]) {
                    cells.extend((start..shared.start.min(run.end)).map(|i| [*row, i]));
                    start = start.max(shared.end);
                }
            }
        }
        cells.into_iter().map(|[j, i]| [i, j])
    }

    /// The outline whose edge bears on a cell.
    pub fn outline_at(&self, [i, j]: [usize; 2]) -> Option<usize> {
        self.edges.get(&[j, i]).map(|edge| edge.1)
    }
}

/// Outlines, laid over the fixed solids.
pub(crate) struct Footprint<'a> {
    grid: &'a GridLines,
    fixed: &'a SolidRaster,
    periodic: [bool; 2],
    regions: Vec<(Region<'a>, [Interval; 2])>,
    pub tread: Tread,
}

impl<'a> Footprint<'a> {
    /// Each outline is a list of physical points.
    pub fn new(
        grid: &'a GridLines,
        fixed: &'a SolidRaster,
        periodic: [bool; 2],
        outlines: impl Iterator<Item = impl Iterator<Item = Point> + Clone>,
    ) -> Self {
        let regions = outlines.map(|outline| {
            let mut vertices = polyline(grid, outline.clone().chain(outline.take(1)));
            vertices.pop();
            let outline = Outline::new(&vertices);
            let bounds = outline.bounds();
            (Region::Outline(outline), bounds)
        });
        let mut footprint =
            Self { grid, fixed, periodic, regions: regions.collect(), tread: Tread::default() };
        footprint.trace();
        footprint.cut();
        footprint
    }

    fn trace(&mut self) {
        let (cells, tread) = (self.grid.cells(), &mut self.tread);
        for (number, (region, bounds)) in self.regions.iter().enumerate() {
            let [columns, rows] = [0, 1].map(|axis| touching(bounds[axis][0], bounds[axis][1], cells[axis]));
            let mut edges = region.edge_cells(cells, |_| true).into_iter().peekable();
            for j in rows {
                let mut start = columns.start;
                while start < columns.end {
                    let end = edges.next_if(|cell| cell[1] == j).map_or(columns.end, |cell| cell[0]);
                    if start < end && region.contains(center([start, j])) {
                        tread.runs.push((j, start..end));
                    }
                    tread.edges.extend((end < columns.end).then_some(([j, end], (0.0, number))));
                    start = end + 1;
                }
            }
        }
        tread.runs.sort_unstable_by_key(|(row, run)| (*row, run.start));
    }

    /// Finds the open shares. A cell that counts as solid closes faces that no edge touches, so its neighbours join the list.
    fn cut(&mut self) {
        let mut edges = std::mem::take(&mut self.tread.edges);
        for (&[j, i], (open, _)) in &mut edges {
            *open = self.open([i, j]);
            if *open > 0.0 {
                let patch = self.fixed.cut([i, j]).map_or(Patch::CELL, |(_, line)| Patch::CELL.inside(&line));
                let cover = Cover { regions: self.near([i, j]).collect(), is_full: false };
                let left = *open * split_quickly([i, j], &patch, &cover).normalized().outside;
                *open = if left < LEAST_OPEN { 0.0 } else { left };
            }
        }
        for (&[j, i], &(_, number)) in edges.clone().iter().filter(|(_, edge)| edge.0 == 0.0) {
            for next @ [i, j] in (0..4).filter_map(|way| self.beside([i, j], way / 2, way % 2)) {
                edges.entry([j, i]).or_insert_with(|| (self.open(next), number));
            }
        }
        self.tread.edges = edges;
    }

    fn near(&self, cell: [usize; 2]) -> impl Iterator<Item = &Region<'a>> {
        let reaches =
            move |[low, high]: Interval, start: f64| low <= start + 1.0 + SNAP && high >= start - SNAP;
        let near = move |bounds: &[Interval; 2]| (0..2).all(|axis| reaches(bounds[axis], corner(cell)[axis]));
        self.regions.iter().filter(move |(_, bounds)| near(bounds)).map(|(region, _)| region)
    }

    /// The cell beyond the lower (0) or upper (1) face.
    fn beside(&self, mut cell: [usize; 2], axis: usize, end: usize) -> Option<[usize; 2]> {
        let (count, next) = (self.grid.cells()[axis], (cell[axis] + 2 * end).wrapping_sub(1));
        cell[axis] = next.wrapping_add(count) % count;
        (next < count || self.periodic[axis]).then_some(cell)
    }

    /// The open share of a cell.
    pub fn open(&self, [i, j]: [usize; 2]) -> f64 {
        match self.tread.edges.get(&[j, i]) {
            Some(edge) => edge.0,
            None if self.tread.runs_in(j).any(|run| run.contains(&i)) => 0.0,
            None => self.fixed.open[[j, i]],
        }
    }

    /// Those of its faces. As in a [`SolidRaster`], a wall of the domain closes none.
    pub fn apertures(&self, cell: [usize; 2]) -> Apertures {
        [0, 1].map(|axis| [0, 1].map(|end| self.aperture(cell, axis, end)))
    }

    fn aperture(&self, cell: [usize; 2], axis: usize, end: usize) -> f64 {
        let next = self.beside(cell, axis, end);
        if self.open(cell) == 0.0 || next.is_some_and(|next| self.open(next) == 0.0) {
            return 0.0;
        }
        // A face is measured from the cell above it, so both cells find the same, across a periodic side too.
        let (own, line) = next.filter(|_| end == 1).map_or((cell, end), |next| (next, 0));
        let beyond = next.map(|next| self.fixed.apertures(next)[axis][1 - end]);
        let fixed = self.fixed.apertures(cell)[axis][end].min(beyond.unwrap_or(1.0));
        let [at, start] = [corner(own)[axis] + line as f64, corner(own)[1 - axis]];
        let whole = [start, start + 1.0];
        let sections = self.near(own).flat_map(|region| region.closed_section(1 - axis, at, whole));
        let covered = Intervals::union(sections.collect(), whole);
        if covered.as_slice().is_empty() {
            return fixed;
        }
        // A fixed wall closes the end of the face that its normal points to.
        let lean: f64 = [Some(cell), next]
            .into_iter()
            .flatten()
            .filter_map(|cell| Some(self.fixed.cut(cell)?.1.normal[1 - axis]))
            .sum();
        match lean {
            _ if lean > 0.0 => length(covered.gaps([start, start + fixed])),
            _ if lean < 0.0 => length(covered.gaps([start + (1.0 - fixed), start + 1.0])),
            _ => fixed * length(covered.gaps(whole)),
        }
    }

    /// The cell that holds a physical point, if it is in the domain.
    pub fn cell_at(&self, point: Point) -> Option<[usize; 2]> {
        let index = |axis: usize| {
            let (place, count) = (self.grid.in_cells(axis, point[axis]), self.grid.cells()[axis] as f64);
            let place = if self.periodic[axis] { place.rem_euclid(count) } else { place };
            (0.0..count).contains(&place).then_some(place as usize)
        };
        Some(along(0, index(0)?, index(1)?))
    }

    /// Whether one of the outlines that `is_counted` holds a physical point.
    pub fn holds(&self, point: Point, is_counted: impl Fn(usize) -> bool) -> bool {
        let mut regions = self.regions.iter().enumerate().filter(|&(number, _)| is_counted(number));
        regions.any(|(_, (region, _))| region.contains(in_cells(self.grid, point)))
    }

    /// The share of a physical segment in `cell` that no fixed solid covers.
    pub fn bare_share(&self, cell: [usize; 2], ends: [Point; 2]) -> f64 {
        let within = |end: Point| [0, 1].map(|axis| in_cells(self.grid, end)[axis] - center(cell)[axis]);
        let sunk = |line: Line| Line { offset: line.offset - SNAP, ..line };
        self.fixed.cut(cell).map_or(1.0, |(_, line)| sunk(line).share_of_segment(ends.map(within)))
    }
}
