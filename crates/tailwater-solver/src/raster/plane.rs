//! Points and vectors, measured in cells.

use crate::GridLines;
pub(super) use crate::mesh::{along, dot};

/// Edges closer than this many cells, to each other or to a grid line, are in the same place.
pub(super) const SNAP: f64 = 1e-9;

pub(super) type Point = [f64; 2];

/// The lower left corner of a cell.
pub(super) fn corner(cell: [usize; 2]) -> Point {
    cell.map(|index| index as f64)
}

/// The centre of a cell.
pub(super) fn center(cell: [usize; 2]) -> Point {
    cell.map(|index| index as f64 + 0.5)
}

pub(super) fn in_cells(grid: &GridLines, physical: Point) -> Point {
    [0, 1].map(|axis| grid.in_volumes(axis, physical[axis]))
}

pub(super) fn physical(grid: &GridLines, point: Point) -> Point {
    [0, 1].map(|axis| grid.by_volume(axis, point[axis]))
}

/// A position in cells, as one on the grid of as many equal cells. There straight lines and circles keep their form.
pub(super) fn to_even(grid: &GridLines, axis: usize, cells: f64) -> f64 {
    if grid.is_even(axis) { cells } else { grid.grid().in_cells(axis, grid.by_volume(axis, cells)) }
}

/// The inverse of [`to_even`].
pub(super) fn from_even(grid: &GridLines, axis: usize, even: f64) -> f64 {
    if grid.is_even(axis) { even } else { grid.in_volumes(axis, grid.grid().coordinate(axis, even)) }
}

/// The vertices in cells of a line through physical points. It bends at each grid line between unequal cells.
pub(super) fn polyline(grid: &GridLines, points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let (mut vertices, mut last, mut bends) = (Vec::new(), None, Vec::new());
    for to in points {
        let (from, ends) =
            (last.replace(to).unwrap_or(to), [vertices.last().copied(), Some(in_cells(grid, to))]);
        for axis in (0..2).filter(|&axis| !grid.is_even(axis) && from[1 - axis] != to[1 - axis]) {
            let [a, b] = ends.map(|end| end.map_or(0.0, |end: Point| end[axis]));
            for line in touching(a.min(b), a.max(b), grid.cells()[axis] + 1).map(|line| line as f64) {
                let share = (grid.coordinate(axis, line) - from[axis]) / (to[axis] - from[axis]);
                if a.min(b) + SNAP < line && line < a.max(b) - SNAP {
                    let across = from[1 - axis] + share * (to[1 - axis] - from[1 - axis]);
                    bends.push((share, along(axis, line, grid.in_volumes(1 - axis, across))));
                }
            }
        }
        bends.sort_by(|a, b| a.0.total_cmp(&b.0));
        vertices.extend(bends.drain(..).map(|bend| bend.1).chain(ends[1]));
    }
    vertices
}

/// The cells, out of `count` along an axis, that overlap or touch the stretch from `low` to `high`.
pub(super) fn touching(low: f64, high: f64, count: usize) -> std::ops::Range<usize> {
    let index = |position: f64| (position as usize).min(count);
    index((low - SNAP).floor())..index((high + SNAP).floor() + 1.0)
}

pub(super) fn difference(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

pub(super) fn midpoint(a: Point, b: Point) -> Point {
    [0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])]
}

pub(super) fn advanced(from: Point, direction: Point, distance: f64) -> Point {
    [from[0] + distance * direction[0], from[1] + distance * direction[1]]
}

pub(super) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}

/// A point as a case file would give it, to a thousandth of a cell.
pub(super) fn describe(grid: &GridLines, physical: Point) -> String {
    let [x, y] = [0, 1].map(|axis| {
        let decimals = (3.0 - libm::log10(grid.size_range(axis)[0]).floor()).max(0.0) as usize;
        let rounded = format!("{:.decimals$}", physical[axis]).parse().unwrap_or(physical[axis]);
        // Adding zero turns −0 into 0.
        rounded + 0.0
    });
    format!("({x}, {y})")
}
