//! Liquid that sources and the stretches beside wave makers put in or take out.

use super::{cells::Cells, tally::Tally};
use crate::{
    line::middle,
    memory::{Mask, Side},
    physics::{sides::Outside, surface::estimate_normal},
};

/// Completes the work of the sources in a step of `dt`. In `incompressible` cells the flow has done it.
pub(super) fn feed(cells: &mut Cells, outside: &Outside, incompressible: &Mask, dt: f64, tally: &mut Tally) {
    for feed in &outside.feeds {
        let (k, volume) = (feed.cell, feed.rate * dt);
        if incompressible.has(k) {
            tally.remove(-volume, cells.geometry.mesh.center(k), cells.velocity_in(k));
        } else if volume > 0.0 {
            tally.remove(-volume, at_surface(cells, k, volume), feed.velocity);
            cells.give(k, volume, feed.velocity);
        } else {
            tally.remove(-volume, at_surface(cells, k, volume), cells.velocity_in(k));
            cells.take(k, -volume);
        }
    }
}

/// The middle of the layer by which the liquid of cell `k` grows as it gains `volume`.
fn at_surface(Cells { geometry, fractions, .. }: &Cells, k: usize, volume: f64) -> [f64; 2] {
    let halfway = (fractions[k] + 0.5 * volume / geometry.room(k)).clamp(0.0, 1.0);
    let chord = estimate_normal(geometry, &fractions.values, k)
        .and_then(|normal| geometry.patch(k).chord(&geometry.line_enclosing(k, normal, halfway)));
    geometry.mesh.position(k, chord.map_or([0.0; 2], middle))
}

/// Moves the surface beside each sea towards that of its train.
pub(super) fn relax_surface(cells: &mut Cells, outside: &Outside, tally: &mut Tally) {
    let lattice = &cells.geometry.lattice;
    for &(lowest, volume) in &outside.spills {
        let column = (0..lattice.cells[1]).map(|j| lowest + j * lattice.stride);
        if volume > 0.0 {
            shift_surface(cells, column.rev(), -volume, tally);
        } else {
            shift_surface(cells, column, -volume, tally);
        }
    }
}

/// Fills or empties the cells of a `column` in turn, until they have gained `volume`.
fn shift_surface(cells: &mut Cells, column: impl Iterator<Item = usize>, mut volume: f64, tally: &mut Tally) {
    let geometry = cells.geometry;
    for k in column.filter(|&k| geometry.fluid.has(k)) {
        let (fraction, room) = (cells.fractions[k].clamp(0.0, 1.0), geometry.room(k));
        let gained = volume.clamp(-fraction * room, (1.0 - fraction) * room);
        // Rounding in a level surface is not worth wetting a cell for, nor the next one.
        if volume.abs() <= 1e-13 * room {
            break;
        }
        if gained != 0.0 {
            let wet = geometry.across(k, 1, Side::Lower).filter(|_| fraction == 0.0).unwrap_or(k);
            let velocity = cells.velocity_in(wet);
            if gained > 0.0 {
                cells.give(k, gained, velocity)
            } else {
                cells.take(k, -gained)
            }
            tally.remove(
                -gained,
                geometry.mesh.position(k, [0.0, fraction - 0.5 + 0.5 * gained / room]),
                velocity,
            );
            volume -= gained;
        }
    }
}
