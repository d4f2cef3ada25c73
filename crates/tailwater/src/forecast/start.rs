//! The speeds of the initial flow, and how much of them lasts.
//!
//! A flow that starts at once is a potential flow, whose speed at a sharp edge has no bound. It separates there within a
//! few steps. So a peak that is only a few cells wide counts for the top speed, but not for the main flow.

use ndarray::{Array2, Axis, Zip};
use tailwater_stability::Rates;

use crate::{Frame, Limit, LimitTable};

/// A speed lasts if all the liquid within this many cells has it.
const REACH: usize = 2;

pub struct Start {
    /// The greatest speed in any direction.
    pub top: f64,
    /// The lasting speed in each cell.
    pub lasting: Array2<f64>,
    /// The greatest of those along each axis, and in any direction.
    pub along: [f64; 2],
    pub fastest: f64,
}

impl Start {
    pub fn of(frame: &Frame) -> Self {
        let [u, v] = &frame.velocity;
        let speed = Zip::from(u).and(v).map_collect(|u, v| (u * u + v * v).sqrt());
        let greatest = |speeds: &Array2<f64>| speeds.fold(0.0, |most: f64, &speed| most.max(speed));
        let top = greatest(&speed);
        if top == 0.0 {
            return Self { top, lasting: speed, along: [0.0; 2], fastest: 0.0 };
        }
        let along = [u, v].map(|part| greatest(&least_nearby(part.abs(), frame)));
        let lasting = least_nearby(speed, frame);
        Self { top, along, fastest: greatest(&lasting), lasting }
    }
}

/// The `initial` limits less those of the speed, which does not last as it is.
pub fn without_speed(initial: &LimitTable) -> LimitTable {
    let (mut rates, mut rest) = (Rates::default(), LimitTable::default());
    let of_speed = [Limit::Advection, Limit::NegativeDiffusion, Limit::VolumeFraction, Limit::Body];
    for &limit in Limit::ALL.iter().filter(|limit| !of_speed.contains(limit)) {
        rates.raise(limit, initial.in_force.rate(limit));
    }
    rest.include(&rates, Default::default);
    rest
}

/// For each wet cell the least of `speeds` in the wet cells around it, and zero for a dry one.
fn least_nearby(mut speeds: Array2<f64>, frame: &Frame) -> Array2<f64> {
    let set_dry = |speeds: &mut Array2<f64>, value: f64| {
        speeds.zip_mut_with(&frame.fraction, |speed, &liquid| {
            *speed = if liquid > 0.0 { *speed } else { value }
        });
    };
    set_dry(&mut speeds, f64::INFINITY);
    for axis in 0..2 {
        for mut lane in speeds.lanes_mut(Axis(axis)) {
            let old = lane.to_vec();
            for (n, speed) in lane.iter_mut().enumerate() {
                let nearby = &old[n.saturating_sub(REACH)..old.len().min(n + REACH + 1)];
                *speed = nearby.iter().copied().fold(f64::INFINITY, f64::min);
            }
        }
    }
    set_dry(&mut speeds, 0.0);
    speeds
}
