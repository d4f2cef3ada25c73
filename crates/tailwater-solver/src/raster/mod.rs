//! From shapes to shares of cells and faces.
//!
//! Every shape can tell which parts of a line along an axis it contains. A face's share is the length of
//! those parts, and a cell's share is their integral across the cell. Only the cells on a shape's edge
//! need either. Positions in this module are in cells, with grid lines at whole numbers, unless they are
//! called physical.

mod area;
mod field;
mod layer;
mod leaks;
mod liquid;
mod outline;
mod plate;
mod region;
mod rim;
mod seat;
mod solid;
mod spans;
#[cfg(test)]
mod tests;

use ndarray::Array2;

pub(crate) use self::{
    liquid::liquid,
    plate::plate_faces,
    seat::{SeatedPlate, seated_plates},
    solid::{SolidRaster, WallPiece, solids},
};
use crate::{Grid, Shape};

/// Edges closer than this many cells, to each other or to a grid line, are in the same place.
const SNAP: f64 = 1e-9;

type Point = [f64; 2];

/// The share of each cell that is inside `shape`. Where a formula is not a number, it is outside.
pub(crate) fn coverage(grid: &Grid, shape: &Shape) -> Array2<f64> {
    layer::Layer::new(grid, [(0, shape)]).shares(|split| split.inside)
}

/// The point that is `along` on `axis` and `across` on the other one.
fn point_on<T>(axis: usize, along: T, across: T) -> [T; 2] {
    if axis == 0 { [along, across] } else { [across, along] }
}

/// The lower left corner of a cell.
fn corner(cell: [usize; 2]) -> Point {
    cell.map(|index| index as f64)
}

/// The centre of a cell.
fn center(cell: [usize; 2]) -> Point {
    cell.map(|index| index as f64 + 0.5)
}

fn in_cells(grid: &Grid, physical: Point) -> Point {
    [0, 1].map(|axis| grid.in_cells(axis, physical[axis]))
}

fn physical(grid: &Grid, point: Point) -> Point {
    [0, 1].map(|axis| grid.coordinate(axis, point[axis]))
}

/// The cells, out of `count` along an axis, that overlap or touch the stretch from `low` to `high`.
fn touching(low: f64, high: f64, count: usize) -> std::ops::Range<usize> {
    let index = |position: f64| (position as usize).min(count);
    index((low - SNAP).floor())..index((high + SNAP).floor() + 1.0)
}

fn difference(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

fn midpoint(a: Point, b: Point) -> Point {
    [0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])]
}

fn advanced(from: Point, direction: Point, distance: f64) -> Point {
    [from[0] + distance * direction[0], from[1] + distance * direction[1]]
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A point as a case file would give it, to a thousandth of a cell.
fn describe(grid: &Grid, physical: Point) -> String {
    let [x, y] = [0, 1].map(|axis| {
        let decimals = (3.0 - grid.spacing()[axis].log10().floor()).max(0.0) as usize;
        let rounded = format!("{:.decimals$}", physical[axis]).parse().unwrap_or(physical[axis]);
        // Adding zero turns −0 into 0.
        rounded + 0.0
    });
    format!("({x}, {y})")
}
