//! The speed that a flow will reach, by Bernoulli: u² = u₀² + 2g × drop.

use tailwater_solver::{Boundary, Formula, Setup};

use crate::Frame;

/// The moments of a run at which its formulas are read. A prime count does not keep step with a round period.
fn moments(end: f64) -> impl Iterator<Item = f64> + Clone {
    (0..=97).map(move |n| end * f64::from(n) / 97.0)
}

/// The greatest magnitude of a formula of time during the run.
pub fn greatest(formula: &Formula, end: f64) -> f64 {
    moments(end).map(|time| formula.at_time(time).abs()).filter(|value| value.is_finite()).fold(0.0, f64::max)
}

/// Each side with the axis across it, and the index of its row or column of cells.
pub fn sides(setup: &Setup) -> [(&Boundary, usize, usize); 4] {
    let (sides, [nx, ny]) = (&setup.boundaries, setup.grid.cells());
    [(&sides.left, 0, 0), (&sides.right, 0, nx - 1), (&sides.bottom, 1, 0), (&sides.top, 1, ny - 1)]
}

/// The greatest speed to be expected along each axis.
pub fn expected(setup: &Setup, frame: &Frame, end: f64) -> [f64; 2] {
    let mut driven =
        [0, 1].map(|axis| frame.velocity[axis].fold(0.0, |most: f64, speed| most.max(speed.abs())));
    if setup.stream_function.is_some() {
        return driven;
    }
    let (spacing, weight) = (setup.grid.spacing(), greatest(&setup.gravity[1], end));
    let extent = |axis: usize| setup.grid.bounds(axis)[1] - setup.grid.bounds(axis)[0];
    let mut gravity = [0, 1].map(|axis| strongest(&setup.gravity[axis], end));
    for (side, axis, line) in sides(setup) {
        let (along, speed) = match side {
            Boundary::MovingWall(speed) => (1 - axis, speed.abs()),
            Boundary::Inflow { discharge, .. } if axis == 1 => (axis, greatest(discharge, end) / extent(0)),
            Boundary::Inflow { discharge, depth } => {
                // Without a given depth, it enters at that of the liquid there, or at least the critical one.
                let discharge = greatest(discharge, end);
                let present = frame.fraction.column(line).sum() * spacing[1];
                let natural = present.max(libm::cbrt(discharge * discharge / weight)).min(extent(1));
                (axis, discharge / depth.as_ref().map_or(natural, |depth| greatest(depth, end)))
            }
            Boundary::Periodic => {
                // The fall never ends, until a film of depth h reaches Nusselt's gh²/2ν.
                let depth = frame.fraction.sum() * setup.grid.cell_area() / extent(axis);
                let duration = end.min(0.5 * depth * depth / setup.fluid.kinematic_viscosity);
                (axis, std::mem::take(&mut gravity[axis]).abs() * duration)
            }
            _ => continue,
        };
        driven[along] = driven[along].max(if speed.is_finite() { speed } else { 0.0 });
    }
    let head = head(setup, frame, gravity, end);
    driven.map(|speed| (speed * speed + 2.0 * head).sqrt())
}

/// The value of a formula of time at which its magnitude is greatest.
fn strongest(formula: &Formula, end: f64) -> f64 {
    let values = moments(end).map(|time| formula.at_time(time)).filter(|value| value.is_finite());
    values.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
}

/// g × drop: the potential of the highest liquid, less that of the lowest place that it could fall to.
fn head(setup: &Setup, frame: &Frame, gravity: [f64; 2], end: f64) -> f64 {
    let (grid, spacing) = (setup.grid, setup.grid.spacing());
    let potential = |[x, y]: [f64; 2]| -(gravity[0] * x + gravity[1] * y);
    let half_cell = 0.5 * (gravity[0].abs() * spacing[0]).max(gravity[1].abs() * spacing[1]);
    let (mut highest, mut lowest) = (f64::NEG_INFINITY, f64::INFINITY);
    let outlets =
        sides(setup).into_iter().filter(|(side, ..)| matches!(side, Boundary::Open | Boundary::Outflow));
    let outlets: Vec<_> = outlets.map(|(_, axis, line)| (axis, line)).collect();
    for ((j, i), &solid) in frame.solid.indexed_iter().filter(|&(_, &solid)| solid < 0.5) {
        // Where the surface would stand in this cell, were it level.
        let filled = frame.fraction[[j, i]] / (1.0 - f64::from(solid));
        let surface = potential(grid.center([i, j])) + (2.0 * filled - 1.0) * half_cell;
        if filled > 1e-3 {
            highest = highest.max(surface);
        }
        if outlets.iter().any(|&(axis, line)| [i, j][axis] == line) {
            lowest = lowest.min(surface - 2.0 * filled * half_cell);
        } else if filled < 1.0 - 1e-3 {
            lowest = lowest.min(surface);
        }
    }
    for (side, axis, line) in sides(setup) {
        let Boundary::Level(level) = side else { continue };
        let x = grid.coordinate(axis, line as f64 + 0.5);
        for level in moments(end).map(|time| level.at_time(time)).filter(|level| level.is_finite()) {
            let surface = potential([x, level.max(grid.bounds(1)[0])]);
            (highest, lowest) = (highest.max(surface), lowest.min(surface));
        }
    }
    (highest - lowest).max(0.0)
}
