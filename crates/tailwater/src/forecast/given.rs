//! What a set-up gives outright: its sides, and its formulas of time.

use tailwater_solver::{Boundary, Formula, Setup, Solid, Wall};

/// The moments up to `end` at which formulas are read. A prime count does not keep step with a round period.
pub fn moments(end: f64) -> impl Iterator<Item = f64> + Clone {
    (0..=97).map(move |n| end * f64::from(n) / 97.0)
}

/// The finite values of a formula of time up to `end`.
pub fn values(formula: &Formula, end: f64) -> impl Iterator<Item = f64> {
    moments(end).map(|time| formula.at_time(time)).filter(|value| value.is_finite())
}

/// The one of those whose magnitude is greatest.
pub fn strongest(formula: &Formula, end: f64) -> f64 {
    values(formula, end).max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
}

/// The greatest rate at which a formula of time changes up to `end`. The long interval finds a jump, and the short one a
/// quick oscillation.
pub fn quickest(formula: &Formula, end: f64) -> f64 {
    let rate = |at: f64, over: f64| (formula.at_time(at) - formula.at_time(at - over)).abs() / over;
    let rates = moments(end).skip(1).flat_map(|at| [1e-6, 1.0 / 97.0].map(|share| rate(at, share * end)));
    rates.filter(|rate| rate.is_finite()).fold(0.0, f64::max)
}

/// The greatest difference between two levels up to `end`.
pub fn level_difference([first, second]: &[Formula; 2], end: f64) -> f64 {
    moments(end).map(|at| (first.at_time(at) - second.at_time(at)).abs()).fold(0.0, f64::max)
}

/// Each side with the axis across it, and the index of its row or column of cells.
pub fn sides(setup: &Setup) -> [(&Boundary, usize, usize); 4] {
    let (sides, [nx, ny]) = (&setup.boundaries, setup.grid.cells());
    [(&sides.left, 0, 0), (&sides.right, 0, nx - 1), (&sides.bottom, 1, 0), (&sides.top, 1, ny - 1)]
}

pub fn is_wall(side: &Boundary) -> bool {
    matches!(side, Boundary::FreeSlip | Boundary::NoSlip | Boundary::MovingWall(_) | Boundary::Rough(_))
}

pub fn is_outlet(side: &Boundary) -> bool {
    matches!(side, Boundary::Open | Boundary::Outflow)
}

/// The level that a side holds, as a formula of time, while `discharge` leaves through it.
pub fn level(side: &Boundary, discharge: f64) -> Option<Formula> {
    match side.clone() {
        Boundary::Level(level) | Boundary::Reservoir(level) => Some(level),
        Boundary::Rating(rating) => Some(Formula::new(move |_, _, time| rating.at(discharge, 0.0, time))),
        _ => None,
    }
}

/// Whether a side can go on giving energy to the flow.
pub fn drives(side: &Boundary) -> bool {
    !(is_wall(side) || is_outlet(side) || matches!(side, Boundary::Periodic | Boundary::Absorbing { .. }))
}

pub fn is_periodic(setup: &Setup, axis: usize) -> bool {
    matches!(sides(setup)[2 * axis].0, Boundary::Periodic)
}

/// The size of the domain along `axis`.
pub fn extent(setup: &Setup, axis: usize) -> f64 {
    setup.grid.bounds(axis)[1] - setup.grid.bounds(axis)[0]
}

/// The least size of a cell along each axis.
pub fn finest(setup: &Setup) -> [f64; 2] {
    [0, 1].map(|axis| setup.lines().size_range(axis)[0])
}

pub fn has_friction(solid: &Solid) -> bool {
    solid.wall == Wall::NoSlip || solid.roughness.is_some()
}
