//! Points and vectors, measured in cells.

use crate::Grid;

/// Edges closer than this many cells, to each other or to a grid line, are in the same place.
pub(super) const SNAP: f64 = 1e-9;

pub(super) type Point = [f64; 2];

/// The point that is `along` on `axis` and `across` on the other one.
pub(super) fn point_on<T>(axis: usize, along: T, across: T) -> [T; 2] {
    if axis == 0 { [along, across] } else { [across, along] }
}

/// The lower left corner of a cell.
pub(super) fn corner(cell: [usize; 2]) -> Point {
    cell.map(|index| index as f64)
}

/// The centre of a cell.
pub(super) fn center(cell: [usize; 2]) -> Point {
    cell.map(|index| index as f64 + 0.5)
}

pub(super) fn in_cells(grid: &Grid, physical: Point) -> Point {
    [0, 1].map(|axis| grid.in_cells(axis, physical[axis]))
}

pub(super) fn physical(grid: &Grid, point: Point) -> Point {
    [0, 1].map(|axis| grid.coordinate(axis, point[axis]))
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

pub(super) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub(super) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}

/// A point as a case file would give it, to a thousandth of a cell.
pub(super) fn describe(grid: &Grid, physical: Point) -> String {
    let [x, y] = [0, 1].map(|axis| {
        let decimals = (3.0 - libm::log10(grid.spacing()[axis]).floor()).max(0.0) as usize;
        let rounded = format!("{:.decimals$}", physical[axis]).parse().unwrap_or(physical[axis]);
        // Adding zero turns −0 into 0.
        rounded + 0.0
    });
    format!("({x}, {y})")
}
