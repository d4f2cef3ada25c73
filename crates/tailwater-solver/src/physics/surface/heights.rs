//! Curvature from height functions: sums of F along columns that run from full to dry.

use super::interface::Surface;
use crate::{memory::Side, mesh::along};

/// How many cells a column may reach in each direction.
const COLUMN_REACH: usize = 5;
/// A cell counts as full or empty for a column when it is this close.
const NEARLY: f64 = 1e-6;

/// Where a column of cells meets the surface.
#[derive(Clone, Copy)]
struct Column {
    /// The cell that is nearest to half full.
    cell: usize,
    /// How many cells that lies above the one from which the search began.
    climbed: f64,
    /// The height of the surface above its centre, in cells.
    height: f64,
}

/// The columns of a surface.
pub(super) struct Heights<'a> {
    pub surface: Surface<'a>,
    /// The cotangent of the contact angle.
    pub wall_slope: f64,
}

impl Heights<'_> {
    /// The curvature and the unit normal in or next to cell `k`, if columns along either axis give them.
    pub fn curvature(&self, k: usize, normal: [f64; 2]) -> Option<(f64, [f64; 2])> {
        let steepest = usize::from(normal[1].abs() >= normal[0].abs());
        let along = |axis: usize| self.along(k, axis, Side::of(normal[axis]));
        along(steepest).or_else(|| along(1 - steepest).filter(|_| normal[1 - steepest] != 0.0))
    }

    /// The curvature from five columns along `axis`, or from three, with the void towards `up`.
    fn along(&self, k: usize, axis: usize, up: Side) -> Option<(f64, [f64; 2])> {
        let (middle, width) = (self.column(k, axis, up)?, self.surface.geometry.mesh.at(k).size[1 - axis]);
        let [lower, upper] = Side::BOTH.map(|side| self.next_column(middle, axis, up, side));
        let (lower, upper) = (lower?, upper?);
        let here = arc(width, lower.0, upper.0);
        // Three columns give κ + δ² (κ″/8 − κκ′h′ √(1 + h′²)/2). The neighbours' curvatures supply κ′ and κ″.
        // The pressure answers a wave on a grid line with the error of another δ²κ″/8, which is taken off too.
        let beside = |(rise, column): (f64, Option<Column>), side| match column {
            Some(column) => Some(arc(width, -rise, self.next_column(column, axis, up, side)?.0)),
            None => Some(here),
        };
        let neighbours = beside(lower, Side::Lower).zip(beside(upper, Side::Upper));
        let slope = (upper.0 - lower.0) / (2.0 * width);
        let secant = (1.0 + slope * slope).sqrt();
        let tilt = (0.25 * here * width * slope * secant).clamp(-0.125, 0.125);
        let curvature = neighbours.map_or(here, |(lower, upper)| {
            here - ((lower + upper) - 2.0 * here) / 4.0 + tilt * (upper - lower)
        });
        Some((curvature, along(axis, up.sign() / secant, -slope / secant)))
    }

    /// How much higher the surface is in the next column to one side, and that column unless it is a wall.
    fn next_column(&self, from: Column, axis: usize, up: Side, side: Side) -> Option<(f64, Option<Column>)> {
        let (geometry, across) = (self.surface.geometry, 1 - axis);
        let size = geometry.mesh.at(from.cell).size;
        match geometry.across(from.cell, across, side) {
            Some(next) => {
                let column = self.column(geometry.lattice.owner(next), axis, up)?;
                Some(((column.height + column.climbed - from.height) * size[axis], Some(column)))
            }
            // The surface goes into a wall along the column at the contact angle, and level through an open side.
            None => match geometry.face_wall(from.cell, across, side) {
                Some(wall) => {
                    (wall.normal[axis].abs() < 1e-9).then_some((size[across] * self.wall_slope, None))
                }
                None => Some((0.0, None)),
            },
        }
    }

    /// The column through `k`; `None` unless it runs from full to empty in whole cells.
    fn column(&self, k: usize, axis: usize, up: Side) -> Option<Column> {
        let (geometry, fraction) = (self.surface.geometry, self.surface.fractions);
        let next = |k, side| {
            geometry
                .across(k, axis, side)
                .map(|k| geometry.lattice.owner(k))
                .filter(|&k| !geometry.cut.has(k))
        };
        if geometry.cut.has(k) {
            return None;
        }
        let mut height = fraction[k] - 0.5;
        let (mut holder, mut rise) = (k, 0.0);
        for (side, end) in [(up, 0.0), (up.opposite(), 1.0)] {
            let (mut cell, mut steps) = (k, 0);
            while (fraction[cell] - end).abs() > NEARLY {
                let further = next(cell, side).filter(|_| steps < COLUMN_REACH)?;
                // A fraction that turns back belongs to another surface.
                if (fraction[further] - end).abs() > (fraction[cell] - end).abs() + 0.05 {
                    return None;
                }
                (cell, steps) = (further, steps + 1);
                height += fraction[cell] - end;
                if (fraction[cell] - 0.5).abs() < (fraction[holder] - 0.5).abs() {
                    (holder, rise) = (cell, steps as f64 * (1.0 - 2.0 * end));
                }
            }
        }
        Some(Column { cell: holder, climbed: rise, height: height - rise })
    }
}

/// κ = −h″/(1 + h′²)^(3/2), from the heights of two columns above the one between them.
fn arc(width: f64, lower: f64, upper: f64) -> f64 {
    let (slope, bend) = ((upper - lower) / (2.0 * width), (upper + lower) / (width * width));
    // Column means differ from the heights by (5/24) δ² h‴ in the slope and δ² h⁗/8 in the bend.
    // Taking both derivatives from a circle leaves a circle's curvature exact to fourth order.
    let stretch = 1.0 + slope * slope;
    let error = ((bend * width).powi(2) / stretch).min(0.25);
    let slope_squared = (slope * (1.0 - 0.625 * error)).powi(2);
    let bend = bend / (1.0 + 0.375 * error * (1.0 + 5.0 * slope * slope) / stretch);
    -bend / ((1.0 + slope_squared) * (1.0 + slope_squared).sqrt())
}
