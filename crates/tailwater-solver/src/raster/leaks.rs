//! Solids that the grid cannot represent.
//!
//! A cell has one pressure, so a solid that divides a cell without closing its faces holds nothing back.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::{
    area::Cover,
    intervals::merge,
    layer::Layer,
    perimeter::{CELL_FACES, Perimeter},
    plane::{Point, center, describe, distance, midpoint, physical, touching},
    region::Region,
};
use crate::{Body, GridLines, SetupError, Shape, Solid, Warning};

/// A solid that is shorter than this many cells is a lump, not a wall.
const SHORTEST_WALL: usize = 3;
/// A gap of fewer cells than this is a trough of a rough surface, not the space on one side of a wall.
const NARROWEST_OPENING: f64 = 1.0;

pub(super) struct Leaks<'a> {
    grid: &'a GridLines,
    layer: &'a Layer<'a>,
    /// For each solid, the cells that it divides, each with a point on its centre line.
    divided: BTreeMap<usize, BTreeMap<[usize; 2], Point>>,
}

impl<'a> Leaks<'a> {
    pub fn new(grid: &'a GridLines, layer: &'a Layer<'a>) -> Self {
        Self { grid, layer, divided: BTreeMap::new() }
    }

    /// Notes whether liquid can pass through a solid in this cell.
    pub fn inspect(&mut self, cell: [usize; 2], perimeter: &Perimeter, open: f64) {
        if let Some((solid, point)) = perimeter.divider(open)
            && self.crosses_neighborhood(cell)
        {
            self.divided.entry(solid).or_default().insert(cell, point);
        }
    }

    /// The cell and its eight neighbours, as a range along each axis.
    fn neighborhood(&self, cell: [usize; 2]) -> [std::ops::Range<usize>; 2] {
        [0, 1].map(|axis| touching(cell[axis] as f64, cell[axis] as f64 + 1.0, self.grid.cells()[axis]))
    }

    /// Whether the cell's solids part the outline of its neighbourhood into two wide openings. A crest or a
    /// blunt corner may divide a cell too, but the liquid goes round it close by; and the troughs of a rough
    /// surface are too narrow to count.
    fn crosses_neighborhood(&self, cell: [usize; 2]) -> bool {
        let (block, cover) = (self.neighborhood(cell), self.layer.cover(cell));
        // The covered parts, by their distance round the outline.
        let (mut covered, mut round) = (Vec::new(), 0.0);
        for side in CELL_FACES {
            let (along, range) = (1 - side.axis, &block[side.axis]);
            let at = if side.is_upper { range.end as f64 - 1e-6 } else { range.start as f64 + 1e-6 };
            let [first, last] = [block[along].start, block[along].end].map(|line| line as f64);
            let place = |end: f64| round + if side.runs_backwards() { last - end } else { end - first };
            for start in block[along].clone().map(|start| start as f64) {
                let section = cover.section(along, at, [start, start + 1.0]);
                let places = section.as_slice().iter().map(|part| part.map(place));
                covered.extend(places.map(|[a, b]| [a.min(b), a.max(b)]));
            }
            round += last - first;
        }
        merge(&mut covered, 0.0);
        let starts =
            covered.iter().skip(1).map(|part| part[0]).chain(covered.first().map(|part| part[0] + round));
        covered.iter().zip(starts).filter(|(part, next)| next - part[1] >= NARROWEST_OPENING).count() >= 2
    }

    /// Whether the region is thick just outside the domain beside this cell, as is a bed that only its
    /// crests lift above the floor.
    fn is_rooted_outside(&self, region: &Region, cell: [usize; 2]) -> bool {
        let cover = Cover { regions: vec![region], is_full: false };
        CELL_FACES.iter().any(|side| {
            let (line, start) = (side.face(cell)[side.axis], cell[1 - side.axis] as f64);
            let (at, window) = (line as f64 + if side.is_upper { 0.5 } else { -0.5 }, [start, start + 1.0]);
            [0, self.grid.cells()[side.axis]].contains(&line)
                && cover.section(1 - side.axis, at, window).gaps(window).next().is_none()
        })
    }

    /// An error for the first solid that mostly leaks, or else the warnings about all of them.
    pub fn verdicts(
        &self,
        solids: &[Solid],
        open: &Array2<f64>,
        has_closed_face: impl Fn([usize; 2]) -> bool,
    ) -> Result<Vec<Warning>, SetupError> {
        let mut edge_cells: BTreeMap<usize, Vec<[usize; 2]>> = BTreeMap::new();
        for cell in self.layer.edge_cells("looking for leaks") {
            self.layer
                .touching(cell)
                .iter()
                .for_each(|&solid| edge_cells.entry(solid).or_default().push(cell));
        }
        let mut warnings = Vec::new();
        for (&index, region) in &self.layer.regions {
            let (solid, subject) = (&solids[index], format!("solids.{index}.shape"));
            let mut cells = edge_cells.remove(&index).unwrap_or_default();
            let seals = cells.iter().any(|&cell| has_closed_face(cell)) || region.contains([0.5; 2]);
            // An outline is there even if it has no area. Other shapes only may be in their edge cells.
            if !matches!(region, Region::Outline(_)) {
                cells.retain(|&[i, j]| open[[j, i]] < 1.0);
            }
            let no_leaks = BTreeMap::new();
            let leaks = self.divided.get(&index).unwrap_or(&no_leaks);
            let mut line: Vec<Point> = leaks.values().copied().collect();
            let name = &solid.name;
            let is_rooted = || cells.iter().any(|&cell| self.is_rooted_outside(region, cell));
            // A survey is ground, however jagged its line, and so is any solid that is mostly thick.
            let is_thin = !matches!(solid.body, Body::Region(Shape::Profile(_)))
                && ((self.mostly_leaks(&cells, leaks, open) && self.layer.cells_inside(index) < leaks.len())
                    || (!seals && extent(&cells) > SHORTEST_WALL && !is_rooted()));
            if is_thin {
                if line.len() < 2 {
                    line = cells.into_iter().map(center).collect();
                }
                let advice = self.advice(center_line(solid).unwrap_or_else(|| self.farthest_pair(&line)));
                let reason = format!(
                    "\"{name}\" is too thin to seal on this grid, so liquid would pass through it; {advice}"
                );
                return Err(SetupError::invalid(subject, reason));
            }
            let message = if region.is_wild() {
                format!(
                    "\"{name}\" has far more detail than the grid can hold, and was only sampled coarsely"
                )
            } else if let Some(&point) = line.get(line.len() / 2) {
                if line.len() < 2 {
                    line = leaks.keys().flat_map(|&cell| self.nearby(&cells, cell)).map(center).collect();
                }
                let place = self.layer.watched.units.length(describe(self.grid, physical(self.grid, point)));
                let advice = self.advice(self.farthest_pair(&line));
                format!(
                    "part of \"{name}\" is too thin to seal on this grid, so liquid passes through it \
                     near {place}; for that part {advice}"
                )
            } else if !seals && cells.is_empty() {
                format!(
                    "\"{name}\" covers no part of the domain and has no effect; check its position and units"
                )
            } else {
                continue;
            };
            warnings.push(Warning::new(0.0, subject, message));
        }
        Ok(warnings)
    }

    /// Those of `cells` that are in the neighbourhood of `cell`.
    fn nearby(&self, cells: &[[usize; 2]], cell: [usize; 2]) -> impl Iterator<Item = [usize; 2]> {
        let [columns, rows] = self.neighborhood(cell);
        cells.iter().copied().filter(move |[i, j]| columns.contains(i) && rows.contains(j))
    }

    /// Whether most of the open cells along a solid's edge have a leak in their neighbourhood.
    fn mostly_leaks(
        &self,
        cells: &[[usize; 2]],
        leaks: &BTreeMap<[usize; 2], Point>,
        open: &Array2<f64>,
    ) -> bool {
        let is_near_leak = |&cell: &[usize; 2]| {
            let [mut columns, rows] = self.neighborhood(cell);
            columns.any(|i| rows.clone().any(|j| leaks.contains_key(&[i, j])))
        };
        let exposed = || cells.iter().copied().filter(|&[i, j]| open[[j, i]] > 0.0);
        leaks.len() >= SHORTEST_WALL && 2 * exposed().filter(is_near_leak).count() > exposed().count()
    }

    /// The two physical ends of a roughly straight row of points.
    fn farthest_pair(&self, points: &[Point]) -> [Point; 2] {
        let farthest = |from: Point| {
            points
                .iter()
                .copied()
                .max_by(|&a, &b| distance(a, from).total_cmp(&distance(b, from)))
                .unwrap_or(from)
        };
        let end = farthest(points.first().copied().unwrap_or_default());
        [farthest(end), end].map(|point| physical(self.grid, point))
    }

    fn advice(&self, ends: [Point; 2]) -> String {
        let [from, to] = ends.map(|end| describe(self.grid, end));
        format!("use `Plate(from: {from}, to: {to})`, or a finer grid on which it is two cells thick")
    }
}

/// The most columns or rows that some cells span.
fn extent(cells: &[[usize; 2]]) -> usize {
    let count = |axis: usize| {
        let indices = || cells.iter().map(|cell| cell[axis]);
        Some(indices().max()? - indices().min()? + 1)
    };
    count(0).max(count(1)).unwrap_or(0)
}

/// The longer line between the midpoints of opposite sides, if the solid has four.
fn center_line(solid: &Solid) -> Option<[Point; 2]> {
    let [a, b, c, d]: [Point; 4] = match &solid.body {
        Body::Region(Shape::Box { x, y }) => [[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]],
        Body::Region(Shape::Polygon(vertices)) => vertices.as_slice().try_into().ok()?,
        _ => return None,
    };
    let lines = [[midpoint(a, b), midpoint(c, d)], [midpoint(d, a), midpoint(b, c)]];
    let longer = lines.into_iter().max_by(|p, q| distance(p[0], p[1]).total_cmp(&distance(q[0], q[1])));
    longer.filter(|ends| ends.as_flattened().iter().all(|value| value.is_finite()))
}
