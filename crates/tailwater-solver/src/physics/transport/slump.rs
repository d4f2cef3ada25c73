//! Liquid that overhangs a void in very flat cells.
//!
//! A front that runs down a slope enters the next column above its bed. In such cells it falls the rest of the way in a
//! small part of a step, and within a small part of the cell. So it is put down at once, as in shallow-water flow. Left to
//! fall for a whole step, it would squeeze the void out sideways at many times its own speed.

use tailwater_stability::Physics;

use super::{cells::Cells, tally::Tally};
use crate::{mesh::along, physics::flow::way_down};

/// A cell is very flat from this ratio of its sides on.
const FLAT: f64 = 16.0;
/// While it falls through a cell, the liquid runs less than this share of its length.
const RUN: f64 = 0.25;
/// What it comes to rest on lies within this many cells.
const REACH: usize = 3;

/// Puts down the liquid that overhangs in any of `suspects`, which are in rising order.
pub(super) fn slump(cells: &mut Cells, physics: &Physics, suspects: &[usize], tally: &mut Tally) {
    let (geometry, (axis, down)) = (cells.geometry, way_down(physics.gravity));
    let weight = physics.gravity[axis].abs();
    if weight == 0.0 || geometry.mesh.coarsest[1 - axis] < FLAT * geometry.mesh.finest[axis] {
        return;
    }
    for &k in suspects {
        let below = |k: usize| geometry.across(k, axis, down).map(|next| geometry.lattice.owner(next));
        let fraction = cells.fractions[k];
        let voids = std::iter::successors(below(k), |&k| below(k))
            .take_while(|&next| cells.fractions[next] < fraction);
        let Some((depth, lowest)) = voids.take(REACH + 1).enumerate().last() else { continue };
        let (size, velocity) = (geometry.mesh.at(k).size, cells.velocity_in(k));
        let (height, length, time) = (size[axis], size[1 - axis], (2.0 * size[axis] / weight).sqrt());
        let is_caught = depth < REACH
            && !(below(lowest).is_none()
                && geometry.free[axis].has(geometry.lattice.face(lowest, axis, down)));
        let falls_freely =
            physics.viscosity * time < height * height && physics.capillarity < weight * height * height;
        let is_slow = velocity[axis].abs() < weight * time && velocity[1 - axis].abs() * time < RUN * length;
        if length >= FLAT * height && is_caught && falls_freely && is_slow {
            let volume =
                (fraction * geometry.room(k)).min((1.0 - cells.fractions[lowest]) * geometry.room(lowest));
            cells.give(lowest, volume, velocity);
            cells.take(k, volume);
            tally.shift(k, [0.0; 2], along(axis, down.sign() * (depth + 1) as f64, 0.0), volume);
        }
    }
}
