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
    /// How far that lies above the one from which the search began.
    climbed: f64,
    /// The height of the surface above its centre.
    height: f64,
}

/// A column as the one next to it sees it.
#[derive(Clone, Copy)]
struct Next {
    /// How much higher its surface is.
    rise: f64,
    /// The distance between their middles, and its own width.
    distance: f64,
    width: f64,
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
        let mesh = &self.surface.geometry.mesh;
        let (middle, width) = (self.column(k, axis, up)?, mesh.at(k).size[1 - axis]);
        let [lower, upper] = Side::BOTH.map(|side| self.next_column(middle, axis, up, side));
        let (lower, upper) = (lower?, upper?);
        let (here, slope) = arc(width, lower.0, upper.0);
        // Three columns give κ + δ² (κ″/8 − κκ′h′ √(1 + h′²)/2). The neighbours' curvatures supply κ′ and κ″.
        // The pressure answers a wave on a grid line with the error of another δ²κ″/8, which is taken off too.
        let beside = |(next, column): (Next, Option<Column>), side| match column {
            Some(column) => {
                let back = Next { rise: -next.rise, distance: next.distance, width };
                Some(arc(next.width, back, self.next_column(column, axis, up, side)?.0).0)
            }
            None => Some(here),
        };
        let neighbours = beside(lower, Side::Lower).zip(beside(upper, Side::Upper));
        let secant = (1.0 + slope * slope).sqrt();
        let tilt = (0.25 * here * width * slope * secant).clamp(-0.125, 0.125);
        let curvature = neighbours.map_or(here, |(lower, upper)| {
            here - ((lower + upper) - 2.0 * here) / 4.0 + tilt * (upper - lower)
        });
        let normal = along(axis, up.sign() / secant, -slope / secant);
        if !mesh.is_round() {
            return Some((curvature, normal));
        }
        // The second curvature, round the axis.
        let radius = mesh.center(middle.cell)[0] + if axis == 0 { up.sign() * middle.height } else { 0.0 };
        Some((curvature + normal[0] / radius.max(f64::MIN_POSITIVE), normal))
    }

    /// The next column to one side, and where it is unless it is a wall.
    fn next_column(&self, from: Column, axis: usize, up: Side, side: Side) -> Option<(Next, Option<Column>)> {
        let (geometry, across) = (self.surface.geometry, 1 - axis);
        let own = geometry.mesh.at(from.cell).size[across];
        if let Some(next) = geometry.across(from.cell, across, side) {
            let (column, width) =
                (self.column(geometry.lattice.owner(next), axis, up)?, geometry.mesh.at(next).size[across]);
            let rise = column.height + column.climbed - from.height;
            return Some((Next { rise, distance: 0.5 * (own + width), width }, Some(column)));
        }
        // The surface goes into a wall along the column at the contact angle, and level through an open side or the axis.
        let slope = match geometry.face_wall(from.cell, across, side).filter(|wall| !wall.is_axis(geometry)) {
            Some(wall) => (wall.normal[axis].abs() < 1e-9).then_some(self.wall_slope)?,
            None => 0.0,
        };
        Some((Next { rise: own * slope, distance: own, width: own }, None))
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
        let measures = |k: usize| {
            let ([ruling, _], lane) = geometry.mesh.along(axis, k);
            (ruling.size[1][lane], ruling.extent[lane])
        };
        let (size, extent) = measures(k);
        let (mut liquid, mut holder, mut climbed) = (fraction[k] * extent, k, 0.0);
        for (side, end) in [(up, 0.0), (up.opposite(), 1.0)] {
            let (mut cell, mut steps, mut gone) = (k, 0, 0.5 * size);
            while (fraction[cell] - end).abs() > NEARLY {
                let Some(further) = next(cell, side).filter(|_| steps < COLUMN_REACH) else {
                    // A thread thinner than a cell has the axis for its core.
                    geometry.face_wall(cell, axis, side).filter(|wall| wall.is_axis(geometry))?;
                    break;
                };
                // A fraction that turns back belongs to another surface.
                if (fraction[further] - end).abs() > (fraction[cell] - end).abs() + 0.05 {
                    return None;
                }
                let (size, extent) = measures(further);
                (cell, steps, gone) = (further, steps + 1, gone + size);
                liquid += (fraction[cell] - end) * extent;
                if (fraction[cell] - 0.5).abs() < (fraction[holder] - 0.5).abs() {
                    (holder, climbed) = (cell, (gone - 0.5 * size) * (1.0 - 2.0 * end));
                }
            }
        }
        Some(Column {
            cell: holder,
            climbed,
            height: geometry.mesh.reach(k, axis, up, liquid) - 0.5 * size - climbed,
        })
    }
}

/// κ = −h″/(1 + h′²)^(3/2) and h′, in a column of this width between two others.
fn arc(width: f64, lower: Next, upper: Next) -> (f64, f64) {
    let (per_lower, per_upper) = (1.0 / lower.distance, 1.0 / upper.distance);
    // The mean of a parabola over a column w wide is its height in the middle, plus h″w²/24.
    let lever = |next: Next| 0.5 * next.distance.powi(2) + (next.width.powi(2) - width * width) / 24.0;
    let (behind, ahead) = (lever(lower) * per_lower, lever(upper) * per_upper);
    let bend = (upper.rise * per_upper + lower.rise * per_lower) / (behind + ahead);
    let slope = 0.5 * ((upper.rise * per_upper - lower.rise * per_lower) - bend * (ahead - behind));
    // Column means differ from the heights by (5/24) δ² h‴ in the slope and δ² h⁗/8 in the bend.
    // Taking both derivatives from a circle leaves a circle's curvature exact to fourth order.
    let stretch = 1.0 + slope * slope;
    let error = ((bend * width).powi(2) / stretch).min(0.25);
    let bend = bend / (1.0 + 0.375 * error * (1.0 + 5.0 * slope * slope) / stretch);
    let slope = slope * (1.0 - 0.625 * error);
    (-bend / ((1.0 + slope * slope) * (1.0 + slope * slope).sqrt()), slope)
}
