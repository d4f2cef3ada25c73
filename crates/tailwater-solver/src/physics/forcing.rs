//! Keeps the step short enough to follow whatever a case makes a function of time.
//!
//! This is a matter of accuracy, not stability: liquid at rest sets no limit, and one long step could pass
//! over a whole pulse of inflow.

use super::sides::Outside;
use crate::{
    boundary::Boundary,
    formula::Formula,
    memory::Side,
    mesh::{Mesh, along, norm},
    motion::Course,
    setup::Setup,
    solid::{Body, Solid},
};

/// Where in a step a formula is sampled: unevenly, so that no period can hide between the samples.
const SAMPLES: [f64; 7] = [0.11, 0.23, 0.38, 0.5, 0.61, 0.79, 0.9];
/// How far a formula may leave a straight line within a step, relative to its size.
const BEND: f64 = 0.005;
/// The share of a cell that a plate travels as it sets off. The force in the gap that it opens is dated to the middle of
/// that step, and after a long one it would throw the first liquid far too fast.
const CRACK: f64 = 0.02;
/// A jump is never straight, so the search ends at this share of the stable step.
const SHORTEST: f64 = 1.0 / 4096.0;

/// What a step must follow, at its start.
pub(crate) struct Forcing<'a> {
    pub setup: &'a Setup,
    pub mesh: &'a Mesh,
    pub outside: &'a Outside,
    pub time: f64,
    /// The volume that has entered or left so far.
    pub passed: f64,
}

impl Forcing<'_> {
    /// The longest of `dt`, `dt`/2, `dt`/4 and so on in which every formula is nearly straight, no plate travels more than
    /// half a cell and no source floods its own. `stable` is the step that `dt` would be with no output to land on.
    pub fn resolve(&self, mut dt: f64, stable: f64) -> f64 {
        let shortest = SHORTEST * stable;
        while dt > shortest && !(is_resolved(self, [shortest, dt]) && self.outside.allows(self.time, dt)) {
            dt *= 0.5;
        }
        dt
    }
}

fn is_resolved(&Forcing { setup, mesh, time, passed, .. }: &Forcing, [shortest, dt]: [f64; 2]) -> bool {
    // A discharge that fades to nothing is never straight beside its own size.
    let trickle = if time > 0.0 { BEND * passed / time } else { 0.0 };
    let is_linear = |formula: &Formula, floor: f64| keeps_to_chord(formula, [0.0; 2], [time, dt], floor);
    // A flow is read in the middle of the step, so a jump within the shortest step counts as past. Crossed in one
    // so short, it would show as a huge pressure.
    let later = [time + shortest, dt - shortest];
    let [dx, dy] = mesh.finest;
    let gravity = norm(setup.gravity.each_ref().map(|part| part.at_time(time)));
    let side = |&(axis, side): &(usize, Side)| match setup.boundaries.at(axis, side) {
        Boundary::Level(level) | Boundary::Reservoir(level) => is_linear(level, dy),
        Boundary::Velocity { velocity, level } => {
            let place = |share: f64| {
                let shares = along(axis, f64::from(side == Side::Upper), share);
                [0, 1].map(|axis| setup.grid.bounds(axis)[0] + shares[axis] * mesh.length(axis))
            };
            let creeping = BEND * (gravity * dy).sqrt();
            level.iter().all(|level| is_linear(level, dy))
                && SAMPLES.iter().all(|&share| keeps_to_chord(&velocity[axis], place(share), later, creeping))
        }
        Boundary::Inflow { discharge, depth } => {
            keeps_to_chord(discharge, [0.0; 2], later, trickle)
                && depth.iter().all(|depth| is_linear(depth, dy))
        }
        _ => true,
    };
    let creeps = |solid: &Solid| {
        let travels = |travel: &Formula, length: f64| {
            let cell = dx.min(dy) / length;
            let [behind, ahead] =
                [-dt, dt].map(|span| (travel.at_time(time + span) - travel.at_time(time)).abs());
            ahead <= (2.0 * behind).max(CRACK * cell).min(0.5 * cell) && is_linear(travel, cell)
        };
        // Its speed has a limit of its own.
        let is_straight = |course: &Course| {
            let degrees = (dx.min(dy) / mesh.length(0).max(mesh.length(1))).to_degrees();
            is_linear(&course.shift[0], dx)
                && is_linear(&course.shift[1], dy)
                && is_linear(&course.angle, degrees)
        };
        match (&solid.body, solid.course()) {
            (Body::Plate { lift, .. }, None) => travels(lift, 1.0),
            (_, None) => true,
            (_, Some(course)) if solid.displaces() => is_straight(course),
            (Body::Arc { radius, .. }, Some(course)) => travels(&course.angle, radius.to_radians()),
            (_, Some(course)) => course.shift.iter().all(|shift| travels(shift, 1.0)),
        }
    };
    setup.gravity.iter().all(|component| is_linear(component, gravity))
        && Side::AROUND.iter().all(side)
        && setup.sources.iter().all(|source| keeps_to_chord(&source.discharge, [0.0; 2], later, trickle))
        && setup.solids.iter().all(creeps)
}

/// Whether `formula` keeps close to its chord at one place, from `time` on for `dt`. Its size counts as at least `floor`.
fn keeps_to_chord(formula: &Formula, [x, y]: [f64; 2], [time, dt]: [f64; 2], floor: f64) -> bool {
    if formula.as_constant().is_some() {
        return true;
    }
    let formula = |time| formula.at(x, y, time);
    let (first, last) = (formula(time), formula(time + dt));
    let allowed = BEND * first.abs().max(last.abs()).max(floor);
    // A value that is not finite is reported by the step that reaches it.
    !SAMPLES
        .iter()
        .any(|share| (formula(time + share * dt) - (first + share * (last - first))).abs() > allowed)
}
