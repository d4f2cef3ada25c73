//! Air that is shut in under the liquid's level. It is no hole to fall into: it rises, or it is squeezed.

use std::f64::consts::PI;

use ndarray::Array2;
use tailwater_solver::{Boundary, Setup};

use super::channel::Channel;
use super::given::{has_friction, is_wall, sides, strongest};
use crate::Frame;

/// A connected set of cells that hold mostly air.
struct Void {
    cells: Vec<[usize; 2]>,
    /// The least and the greatest x, and the same of y.
    bounds: [[f64; 2]; 2],
    is_open: bool,
}

/// The speed that a pocket gives the liquid, and the rate at which that dies away.
struct Stir {
    speed: f64,
    decay: f64,
}

pub struct Pockets {
    /// Their cells and the partly filled ones around those, indexed as a frame is.
    pub cells: Array2<bool>,
    stirs: Vec<Stir>,
}

impl Pockets {
    pub fn of(setup: &Setup, frame: &Frame, channel: &Channel, end: f64) -> Self {
        let mut pockets = Self { cells: Array2::default(frame.fraction.dim()), stirs: Vec::new() };
        let weight = -strongest(&setup.gravity[1], end);
        let Some(air) = setup.air.filter(|_| weight > 0.0) else { return pockets };
        let level = channel.sections.iter().map(|section| section.level).fold(f64::NEG_INFINITY, f64::max);
        let (drowned, others): (Vec<_>, Vec<_>) =
            voids(setup, frame).into_iter().partition(|void| !void.is_open && void.bounds[1][1] < level);
        for Void { cells, bounds: [[left, right], [bottom, top]], .. } in drowned {
            for &[i, j] in &cells {
                let block = (j.saturating_sub(2)..j + 3)
                    .flat_map(|j| (i.saturating_sub(2)..i + 3).map(move |i| [j, i]));
                block
                    .for_each(|place| pockets.cells.get_mut(place).into_iter().for_each(|cell| *cell = true));
            }
            // A bubble of radius R rises at about √(gR), unless it is under a roof.
            let crown = cells.iter().max_by_key(|cell| cell[1]);
            if crown.is_some_and(|&[i, j]| frame.fraction.get([j + 1, i]).is_some_and(|&liquid| liquid > 0.5))
            {
                pockets.stirs.push(Stir { speed: (0.5 * weight * (top - bottom)).sqrt(), decay: 0.0 });
            }
            // It starts at the pressure of the atmosphere. The head gh strains it by ε, and a slug as long as the pocket
            // gains u² = ghε on the way. That swing dies as one in a duct does. If the walls slip, only the flow
            // into its mouth is damped, as a wave is: at 2νk², with k one over the width.
            if !others.is_empty() {
                let head = weight * (level - bottom);
                let strain =
                    1.0 - libm::pow(1.0 + setup.fluid.density * head / air.pressure, -1.0 / air.gamma);
                let decay = if setup.solids.iter().any(has_friction) { 0.5 * PI * PI } else { 2.0 }
                    * setup.fluid.kinematic_viscosity
                    / (right - left).powi(2);
                pockets.stirs.push(Stir { speed: (head * strain).sqrt(), decay });
            }
        }
        pockets
    }

    /// The speed round them at the time `time`, and its greatest.
    pub fn speeds(&self, time: f64) -> [f64; 2] {
        [time, 0.0].map(|time| {
            self.stirs.iter().map(|stir| stir.speed * libm::exp(-stir.decay * time)).fold(0.0, f64::max)
        })
    }
}

/// Plates are passed over, so what they alone shut in counts as open.
fn voids(setup: &Setup, frame: &Frame) -> Vec<Void> {
    let mut is_left = ndarray::Zip::from(&frame.fraction)
        .and(&frame.solid)
        .map_collect(|&liquid, &solid| solid < 0.5 && 2.0 * liquid < 1.0 - f64::from(solid));
    let outlets =
        sides(setup).into_iter().filter(|(side, ..)| !is_wall(side) && !matches!(side, Boundary::Periodic));
    let mut found = Vec::new();
    for (j, i) in ndarray::indices(is_left.dim()) {
        let mut cells = Vec::from_iter(std::mem::take(&mut is_left[[j, i]]).then_some([i, j]));
        let mut next = 0;
        while let Some(&[i, j]) = cells.get(next) {
            let around = [[i.wrapping_sub(1), j], [i + 1, j], [i, j.wrapping_sub(1)], [i, j + 1]];
            cells.extend(
                around.into_iter().filter(|&[i, j]| is_left.get_mut([j, i]).is_some_and(std::mem::take)),
            );
            next += 1;
        }
        if !cells.is_empty() {
            let bounds = [0, 1].map(|axis| {
                let [first, end] = cells.iter().fold([usize::MAX, 0], |[first, end], cell| {
                    [first.min(cell[axis]), end.max(cell[axis] + 1)]
                });
                [first, end].map(|line| frame.lines.coordinate(axis, line as f64))
            });
            let is_open = outlets.clone().any(|(_, axis, line)| cells.iter().any(|cell| cell[axis] == line));
            found.push(Void { cells, bounds, is_open });
        }
    }
    found
}
