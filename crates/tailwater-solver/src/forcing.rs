//! Keeps the step short enough to follow whatever a case makes a function of time.
//!
//! This is a matter of accuracy, not stability: liquid at rest sets no limit, and one long step could pass
//! over a whole pulse of inflow.

use crate::{Body, Boundary, Formula, Setup, lattice::Side};

/// Where in a step a formula is sampled: unevenly, so that no period can hide between the samples.
const SAMPLES: [f64; 7] = [0.11, 0.23, 0.38, 0.5, 0.61, 0.79, 0.9];
/// How far a formula may leave a straight line within a step, relative to its size.
const BEND: f64 = 0.005;
/// A jump is never straight, so the search ends after this many halvings.
const MAX_HALVINGS: usize = 12;

impl Setup {
    /// The longest of `dt`, `dt`/2, `dt`/4 and so on in which every formula is nearly straight and no
    /// plate travels more than half a cell.
    pub(crate) fn resolve_forcing(&self, time: f64, mut dt: f64) -> f64 {
        for _ in 0..MAX_HALVINGS {
            if self.is_resolved(time, dt) {
                break;
            }
            dt *= 0.5;
        }
        dt
    }

    fn is_resolved(&self, time: f64, dt: f64) -> bool {
        let straight = |formula: &Formula, floor: f64| {
            formula.as_constant().is_some() || is_straight(formula, time, dt, floor)
        };
        let [dx, dy] = self.grid.spacing();
        let gravity = self.gravity[0].at_time(time).hypot(self.gravity[1].at_time(time));
        let side = |&(axis, side): &(usize, Side)| match self.boundaries.at(axis, side) {
            Boundary::Level(level) => straight(level, dy),
            Boundary::Inflow { discharge, depth } => {
                straight(discharge, 0.0) && depth.iter().all(|depth| straight(depth, dy))
            }
            _ => true,
        };
        let creeps = |body: &Body| match body {
            Body::Plate { lift, .. } => {
                (lift.at_time(time + dt) - lift.at_time(time)).abs() <= 0.5 * dx.min(dy)
                    && straight(lift, dx.min(dy))
            }
            Body::Region(_) => true,
        };
        self.gravity.iter().all(|component| straight(component, gravity))
            && Side::AROUND.iter().all(side)
            && self.solids.iter().all(|solid| creeps(&solid.body))
    }
}

/// Whether `formula` keeps close to its chord. Its size counts as at least `floor`.
fn is_straight(formula: &Formula, time: f64, dt: f64, floor: f64) -> bool {
    let (first, last) = (formula.at_time(time), formula.at_time(time + dt));
    let allowed = BEND * first.abs().max(last.abs()).max(floor);
    // A value that is not finite is reported by the step that reaches it.
    !SAMPLES
        .iter()
        .any(|share| (formula.at_time(time + share * dt) - (first + share * (last - first))).abs() > allowed)
}
