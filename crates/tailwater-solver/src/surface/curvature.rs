//! Curvature from height functions, with a circle fit where the columns fail.
//!
//! It is positive where the liquid is convex.

use super::crossing::Crossing;
use crate::{domain::Domain, lattice::Side, vof::Vof};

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

pub(super) struct Curvature<'a> {
    pub domain: &'a Domain,
    pub vof: &'a Vof,
    /// In radians.
    pub contact_angle: f64,
}

impl Curvature<'_> {
    /// The curvature of the surface in or next to cell `k`, whose unit normal is about `normal`.
    pub fn at(&self, k: usize, normal: [f64; 2]) -> f64 {
        let [dx, dy] = self.domain.spacing;
        let steepest = usize::from((normal[1] * dy).abs() >= (normal[0] * dx).abs());
        let heights = |axis: usize| self.by_heights(k, axis, Side::of(normal[axis]));
        let estimate =
            heights(steepest).or_else(|| heights(1 - steepest).filter(|_| normal[1 - steepest] != 0.0));
        // Nothing sharper than a drop one cell wide can be resolved.
        estimate.unwrap_or_else(|| self.by_fit(k, normal)).clamp(-2.0 / dx.max(dy), 2.0 / dx.max(dy))
    }

    /// The curvature from five columns along `axis`, or from three, with the void towards `up`.
    fn by_heights(&self, k: usize, axis: usize, up: Side) -> Option<f64> {
        let middle = self.column(k, axis, up)?;
        let [lower, upper] = Side::BOTH.map(|side| self.next_column(middle, axis, up, side));
        let (lower, upper) = (lower?, upper?);
        let here = self.arc(axis, lower.0, upper.0);
        // Three columns give κ + δ² (κ″/8 − κκ′h′ √(1 + h′²)/2). The neighbours' curvatures supply κ′ and κ″.
        let beside = |(rise, column): (f64, Option<Column>), side| match column {
            Some(column) => Some(self.arc(axis, -rise, self.next_column(column, axis, up, side)?.0)),
            None => Some(here),
        };
        let neighbours = beside(lower, Side::Lower).zip(beside(upper, Side::Upper));
        let width = self.domain.spacing[1 - axis];
        let slope = (upper.0 - lower.0) / (2.0 * width);
        let tilt = (0.25 * here * width * slope * (1.0 + slope * slope).sqrt()).clamp(-0.125, 0.125);
        Some(neighbours.map_or(here, |(lower, upper)| {
            here - ((lower + upper) - 2.0 * here) / 8.0 + tilt * (upper - lower)
        }))
    }

    /// How much higher the surface is in the next column to one side, and that column unless it is a wall.
    fn next_column(&self, from: Column, axis: usize, up: Side, side: Side) -> Option<(f64, Option<Column>)> {
        let (domain, across) = (self.domain, 1 - axis);
        match domain.across(from.cell, across, side) {
            Some(next) => {
                let column = self.column(domain.lattice.original(next), axis, up)?;
                Some(((column.height + column.climbed - from.height) * domain.spacing[axis], Some(column)))
            }
            // The surface goes on level through an open side, and into a wall at the contact angle.
            None if domain.aperture[across][domain.lattice.face(from.cell, across, side)] > 0.0 => {
                Some((0.0, None))
            }
            None => Some((domain.spacing[across] / self.contact_angle.tan(), None)),
        }
    }

    /// κ = −h″/(1 + h′²)^(3/2), from the heights of two columns above the one between them.
    fn arc(&self, axis: usize, lower: f64, upper: f64) -> f64 {
        let width = self.domain.spacing[1 - axis];
        let (slope, bend) = ((upper - lower) / (2.0 * width), (upper + lower) / (width * width));
        // Column means differ from the heights by (5/24) δ² h‴ in the slope and δ² h⁗/8 in the bend.
        // Taking both derivatives from a circle leaves a circle's curvature exact to fourth order.
        let stretch = 1.0 + slope * slope;
        let error = ((bend * width).powi(2) / stretch).min(0.25);
        let slope_squared = (slope * (1.0 - 0.625 * error)).powi(2);
        let bend = bend / (1.0 + 0.375 * error * (1.0 + 5.0 * slope * slope) / stretch);
        -bend / ((1.0 + slope_squared) * (1.0 + slope_squared).sqrt())
    }

    /// The column through `k`; `None` unless it runs from full to empty in whole cells.
    fn column(&self, k: usize, axis: usize, up: Side) -> Option<Column> {
        let (domain, fraction) = (self.domain, &self.vof.fraction);
        let next = |k, side| {
            domain.across(k, axis, side).map(|k| domain.lattice.original(k)).filter(|&k| !domain.cut.has(k))
        };
        if domain.cut.has(k) {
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

    /// Fits the circle z = a + bx − κ(x² + z²)/2 to the points where the surface crosses the links
    /// around `k`, with z along `normal`.
    fn by_fit(&self, k: usize, normal: [f64; 2]) -> f64 {
        let (domain, vof) = (self.domain, self.vof);
        let size = domain.spacing[0].max(domain.spacing[1]);
        let mut fit = CircleFit { normal, size, moments: [[0.0; 4]; 3] };
        for offset in (0..9).map(|n| [n % 3 - 1, n / 3 - 1]) {
            let Some(cell) = domain.reach(k, offset).map(|cell| domain.lattice.original(cell)) else {
                continue;
            };
            let place =
                |point: [f64; 2]| [0, 1].map(|axis| point[axis] + offset[axis] as f64 * domain.spacing[axis]);
            for (axis, side) in Side::AROUND {
                let Some(other) = domain.across(cell, axis, side) else { continue };
                // Each link once: from its liquid end, or from the void if the liquid end is outside the block.
                let (point, facing) = match (vof.liquid.has(cell), vof.liquid.has(other)) {
                    (true, false) => {
                        let crossing = Crossing::find(domain, vof, cell, axis, side);
                        (crossing.point(domain), crossing.normal)
                    }
                    (false, true) if offset[axis] as f64 == side.sign() => {
                        let crossing = Crossing::find(
                            domain,
                            vof,
                            domain.lattice.original(other),
                            axis,
                            side.opposite(),
                        );
                        let mut point = crossing.point(domain);
                        point[axis] += side.sign() * domain.spacing[axis];
                        (point, crossing.normal)
                    }
                    _ => continue,
                };
                // The far side of a thin sheet is another surface.
                fit.add(
                    place(point),
                    (1.0 + 1.5 * (facing[0] * normal[0] + facing[1] * normal[1])).clamp(0.0, 1.0),
                );
            }
            if let Some([contact, beyond]) = self.contact_points(cell) {
                fit.add(place(contact), 1.0);
                fit.add(place(beyond), 1.0);
            }
        }
        fit.curvature()
    }

    /// Where the surface in cell `k` meets a wall, and a point further on at the contact angle.
    fn contact_points(&self, k: usize) -> Option<[[f64; 2]; 2]> {
        let domain = self.domain;
        let line = self.vof.line(k).filter(|_| !domain.plain.has(k))?;
        let wall_at = |end: [f64; 2]| {
            let sloping = domain.cut(k).filter(|cut| cut.wall.level(end) > -1e-9).map(|cut| cut.normal);
            sloping.or_else(|| {
                let axis = usize::from(end[1].abs() > end[0].abs());
                let mut wall = [0.0; 2];
                wall[axis] = end[axis].signum();
                (domain.aperture[axis][domain.lattice.face(k, axis, Side::of(end[axis]))] == 0.0)
                    .then_some(wall)
            })
        };
        let (end, wall) =
            domain.patch(k).chord(line)?.into_iter().find_map(|end| Some((end, wall_at(end)?)))?;
        let normal = domain.unit_normal(line).0;
        let dry = (normal[1] * wall[0] - normal[0] * wall[1]).signum();
        let (sin, cos) = self.contact_angle.sin_cos();
        let onward = [wall[0] * sin - dry * wall[1] * cos, wall[1] * sin + dry * wall[0] * cos];
        let contact = [0, 1].map(|axis| end[axis] * domain.spacing[axis]);
        Some([contact, [0, 1].map(|axis| contact[axis] + onward[axis] * domain.spacing[axis])])
    }
}

/// Weighted least squares for z = a + bx + c(x² + z²), in units of `size`.
struct CircleFit {
    normal: [f64; 2],
    size: f64,
    /// The normal equations, with the right-hand side in the last column.
    moments: [[f64; 4]; 3],
}

impl CircleFit {
    fn add(&mut self, point: [f64; 2], weight: f64) {
        let x = (point[0] * self.normal[1] - point[1] * self.normal[0]) / self.size;
        let z = (point[0] * self.normal[0] + point[1] * self.normal[1]) / self.size;
        let basis = [1.0, x, x * x + z * z, z];
        for (row, factor) in self.moments.iter_mut().zip(basis) {
            row.iter_mut().zip(basis).for_each(|(sum, term)| *sum += weight * factor * term);
        }
    }

    fn curvature(mut self) -> f64 {
        // A weak pull towards a straight line decides the fit where the points do not.
        for (n, ridge) in [1e-9, 1e-3, 1e-2].into_iter().enumerate() {
            self.moments[n][n] += ridge;
        }
        let m = &mut self.moments;
        for (row, pivot) in [(1, 0), (2, 0), (2, 1)] {
            let (factor, pivot_row) = (m[row][pivot] / m[pivot][pivot], m[pivot]);
            m[row].iter_mut().zip(pivot_row).for_each(|(sum, term)| *sum -= factor * term);
        }
        let c = m[2][3] / m[2][2];
        let b = (m[1][3] - m[1][2] * c) / m[1][1];
        let a = (m[0][3] - m[0][1] * b - m[0][2] * c) / m[0][0];
        -2.0 * c / ((1.0 + b * b - 4.0 * a * c).max(1e-6).sqrt() * self.size)
    }
}
