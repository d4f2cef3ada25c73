//! Drops and sheets too fine for the grid.
//!
//! A line cannot say where in its cell a lone drop is, so on the grid it would hover or leap. Liquid that is
//! neither near a cell more than half full nor on a wall is therefore lifted off the grid, as a parcel that
//! flies under gravity. It takes its momentum with it, and brings it back when it lands.

use tailwater_stability::Physics;

use super::{cells::Cells, tally::Tally};
use crate::{
    geometry::Geometry,
    memory::{Lattice, Mask, Side, Span, Words, roomy},
    mesh::{dot, norm},
    physics::{
        flow::{Interval, TRACE},
        surface::estimate_normal,
    },
    state::Parcel,
};

/// Working space.
pub(super) struct Spray {
    /// The cells that keep their liquid on the grid, and those with their wet neighbours.
    grounded: Mask,
    attached: Mask,
    /// The cells in which parcels have just landed.
    pub landed: Vec<usize>,
}

impl Spray {
    pub fn new(lattice: &Lattice) -> Self {
        Self { grounded: Mask::new(lattice), attached: Mask::new(lattice), landed: roomy() }
    }

    /// Moves the parcels, and returns to the grid those that have met liquid or a wall, or fill half a cell.
    pub fn fly(
        &mut self,
        parcels: &mut Vec<Parcel>,
        cells: &mut Cells,
        physics: &Physics,
        interval: Interval,
        tally: &mut Tally,
    ) {
        let geometry = cells.geometry;
        parcels.retain_mut(|parcel| {
            parcel.velocity = parcel.falling(physics.gravity, interval.kick);
            let (start, offset, velocity) = (parcel.cell, parcel.offset, parcel.velocity);
            let (passed, exit) = travel(parcel, geometry, interval.dt);
            let end = if exit.is_some() { [0.0; 2] } else { parcel.offset };
            tally.shift(
                start,
                offset,
                [0, 1].map(|axis| passed[axis] + end[axis] - offset[axis]),
                parcel.volume,
            );
            tally.deflect(parcel.volume, velocity, parcel.velocity);
            let position = geometry.mesh.position(parcel.cell, parcel.offset);
            exit.inspect(|&(axis, side)| tally.leave(axis, side, parcel.volume, position, parcel.velocity))
                .is_none()
        });
        merge(parcels, tally);
        self.landed.clear();
        let fractions = &*cells.fractions;
        let lands = |&&Parcel { cell, volume, velocity, .. }: &&Parcel| {
            // Landing on a mere trace, it would be lifted again at once, and lose its place in the cell.
            2.0 * fractions[cell] * geometry.room(cell) > volume
                || 2.0 * volume > geometry.room(cell)
                || is_film(geometry, physics, cell, volume / geometry.room(cell), velocity)
                || geometry.neighbours(cell).any(|k| fractions.liquid.has(k))
        };
        self.landed.extend(parcels.iter().filter(lands).map(|parcel| parcel.cell));
        parcels.retain(|parcel| {
            let lands = self.landed.binary_search(&parcel.cell).is_ok();
            if lands {
                cells.give(parcel.cell, parcel.volume, parcel.velocity);
                tally.shift(parcel.cell, parcel.offset, parcel.offset.map(|part| -part), parcel.volume);
            }
            !lands
        });
    }

    /// Lifts the liquid that is more than two wet cells from any that the grid can hold.
    pub fn lift(
        &mut self,
        parcels: &mut Vec<Parcel>,
        cells: &mut Cells,
        physics: &Physics,
        tally: &mut Tally,
    ) {
        let (geometry, fractions, known) = (cells.geometry, &*cells.fractions, parcels.len());
        let (lattice, span) = (&geometry.lattice, fractions.span);
        let thin = |k| fractions.wet.at(k) & !fractions.liquid.at(k) & geometry.owned.at(k);
        let cells_now = &*cells;
        self.grounded.assign_owned(span, |start| {
            let mut grounded = fractions.liquid.at(start);
            Span::covering(start, start).for_each(
                |k| thin(k) & !geometry.far_from_walls.at(k),
                |k| {
                    grounded |=
                        u64::from(is_film(geometry, physics, k, fractions[k], cells_now.velocity_in(k)))
                            << (k - start)
                },
            );
            grounded
        });
        self.grounded.fill_halo(lattice);
        self.attached.assign(lattice, span, |k| match thin(k) {
            0 => 0,
            thin => thin & geometry.with_neighbours(k, |k| self.grounded.at(k)),
        });
        let lone = |k| match thin(k) & !self.attached.at(k) {
            0 => 0,
            far => far & !geometry.with_neighbours(k, |k| self.attached.at(k)),
        };
        // It has served, and now takes the cells to lift.
        self.grounded.assign_owned(span, lone);
        span.for_each(
            |k| self.grounded.at(k),
            |cell| {
                let (patch, fraction) = (geometry.patch(cell), fractions[cell]);
                let line = estimate_normal(geometry, &fractions.values, cell)
                    .map(|normal| geometry.line_enclosing(cell, normal, fraction));
                let offset = line.map_or(*patch, |line| patch.inside(&line)).centroid();
                parcels.push(Parcel {
                    cell,
                    offset,
                    velocity: cells.velocity_in(cell),
                    volume: fraction * geometry.room(cell),
                });
            },
        );
        for parcel in &parcels[known..] {
            cells.take(parcel.cell, parcel.volume);
            tally.shift(parcel.cell, [0.0; 2], parcel.offset, parcel.volume);
        }
        merge(parcels, tally);
    }
}

/// Whether liquid in cell `k` lies on a wall that gravity does not pull it off, or that it clings to.
///
/// A mere trace counts only while it is at rest. On the grid it would creep ahead of a front, a cell in every step.
fn is_film(geometry: &Geometry, physics: &Physics, k: usize, fraction: f64, velocity: [f64; 2]) -> bool {
    let (clings, weight) = (physics.capillarity > 0.0, norm(physics.gravity));
    let rests = || dot(velocity, velocity) <= 1e-12 * weight * geometry.mesh.at(k).size[1];
    !geometry.far_from_walls.has(k)
        && (fraction > TRACE || rests())
        && geometry.walls(k).any(|wall| clings || dot(wall.normal, physics.gravity) >= -0.1 * weight)
}

/// Sorts the parcels, and makes one of those in the same cell.
fn merge(parcels: &mut Vec<Parcel>, tally: &mut Tally) {
    parcels.sort_unstable_by(|a, b| a.cell.cmp(&b.cell).then(a.volume.total_cmp(&b.volume)));
    parcels.dedup_by(|joining, parcel| {
        let same = joining.cell == parcel.cell;
        if same {
            let share = joining.volume / (parcel.volume + joining.volume);
            let mean = |a: [f64; 2], b: [f64; 2]| [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]));
            let offset = mean(parcel.offset, joining.offset);
            for part in [&*parcel, &*joining] {
                tally.shift(
                    part.cell,
                    part.offset,
                    [0, 1].map(|axis| offset[axis] - part.offset[axis]),
                    part.volume,
                );
            }
            let velocity = mean(parcel.velocity, joining.velocity);
            *parcel = Parcel { offset, velocity, volume: parcel.volume + joining.volume, ..*parcel };
        }
        same
    });
}

/// Moves a parcel for one step. Returns the columns and rows that it passed, and the side by which it left, if it did.
fn travel(parcel: &mut Parcel, geometry: &Geometry, dt: f64) -> ([f64; 2], Option<(usize, Side)>) {
    let (size, mut passed) = (|k: usize| geometry.mesh.at(k).size, [0.0; 2]);
    for axis in 0..2 {
        parcel.offset[axis] += parcel.velocity[axis] * dt / size(parcel.cell)[axis];
    }
    // A face that is closed may be open after a move along the other axis, so stop only on the second try.
    for last_try in [false, true] {
        if let Some(wall) =
            geometry.cutting_wall(parcel.cell).filter(|wall| wall.line.level(parcel.offset) > 0.0)
        {
            let metric = geometry.mesh.at(parcel.cell);
            let depth = wall.line.level(parcel.offset) * metric.unit_normal(wall.line.normal).1;
            parcel.offset =
                [0, 1].map(|axis| parcel.offset[axis] - depth * wall.normal[axis] / metric.size[axis]);
            parcel.velocity = wall.stop(parcel.velocity);
        }
        for axis in 0..2 {
            while parcel.offset[axis].abs() > 0.5 {
                let side = Side::of(parcel.offset[axis]);
                let next = geometry.across(parcel.cell, axis, side);
                if next.is_none() && !geometry.free[axis].has(geometry.lattice.face(parcel.cell, axis, side))
                {
                    if last_try {
                        let wall = geometry
                            .face_wall(parcel.cell, axis, side)
                            .or_else(|| geometry.cutting_wall(parcel.cell));
                        parcel.offset[axis] = 0.5 * side.sign();
                        match wall {
                            Some(wall) => parcel.velocity = wall.stop(parcel.velocity),
                            None => parcel.velocity[axis] = 0.0,
                        }
                    }
                    break;
                }
                passed[axis] += side.sign();
                let Some(next) = next else { return (passed, Some((axis, side))) };
                let beyond =
                    (parcel.offset[axis] - 0.5 * side.sign()) * (size(parcel.cell)[axis] / size(next)[axis]);
                (parcel.cell, parcel.offset[axis]) =
                    (geometry.lattice.owner(next), beyond - 0.5 * side.sign());
            }
        }
    }
    (passed, None)
}
