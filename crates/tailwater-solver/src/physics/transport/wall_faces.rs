//! The faces beside a moving solid, which gain and lose mass as it passes.
//!
//! The momentum and energy that come and go with that mass are the solid's doing, and count as its impulse and work.

use super::{cells::Cells, displace::Displacement, tally::Tally};
use crate::{geometry::Geometry, memory::Side, state::Faces};

/// A face by axis and index, and its mass.
pub(super) type Weighed = ((usize, usize), f64);

/// The faces of some cells, each once and in rising order. `mass` is given the place of each in [`Side::AROUND`] too.
fn faces_of<T: Copy>(
    geometry: &Geometry,
    cells: impl Iterator<Item = (usize, T)>,
    mass: impl Fn((usize, usize), T, usize) -> f64,
) -> Vec<Weighed> {
    let (lattice, mut faces) = (&geometry.lattice, Vec::new());
    for (k, known) in cells {
        for (n, (axis, side)) in Side::AROUND.into_iter().enumerate() {
            let face = (axis, lattice.owner(lattice.face(k, axis, side)));
            faces.push((face, mass(face, known, n)));
        }
    }
    faces.sort_by_key(|entry| entry.0);
    faces.dedup_by_key(|entry| entry.0);
    faces
}

/// Those of the cells that a moving solid bounds, before the sweeps.
pub(super) fn weigh(geometry: &Geometry, mass: &Faces) -> Vec<Weighed> {
    faces_of(geometry, geometry.facets().iter().map(|facet| (facet.cell, ())), |(axis, face), (), _| {
        mass[axis][face]
    })
}

/// Counts what the sweeps' `flux` has taken from closed faces, or from small ones beyond their `mass`.
pub(super) fn count_overdrafts(
    before: &[Weighed],
    flux: &Faces,
    mass: &Faces,
    cells: &Cells,
    tally: &mut Tally,
) {
    let geometry = cells.geometry;
    for &((axis, face), held) in before {
        let through =
            |way: usize, side: usize| 0.5 * (flux[way][side - geometry.lattice.step(axis)] + flux[way][side]);
        let gained: f64 =
            (0..2).map(|way| through(way, face) - through(way, face + geometry.lattice.step(way))).sum();
        let is_open = geometry.aperture[axis][face] > 0.0;
        if !is_open || geometry.passable[axis].has(face) {
            let overdraft = geometry.mesh.control_volume(axis, face) * (mass[axis][face] - held) - gained;
            // A thin solid may have liquid on one side only.
            let [behind, ahead] =
                [face - geometry.lattice.step(axis), face].map(|k| geometry.lattice.owner(k));
            let is_wetter = cells.fractions[behind] > cells.fractions[ahead] || !geometry.fluid.has(ahead);
            let at_wall = || cells.velocity_in(if is_wetter { behind } else { ahead })[axis];
            tally.drive(axis, overdraft, if is_open { cells.velocity[axis][face] } else { at_wall() });
        }
    }
}

/// Gives each face that has had no liquid so far the velocity around it, less what runs through the wall.
pub(super) fn restart(
    Displacement { vacated, mass, .. }: &Displacement,
    cells: &mut Cells,
    tally: &mut Tally,
) {
    let (geometry, lattice) = (cells.geometry, &cells.geometry.lattice);
    let known = vacated.iter().map(|vacated| (vacated.cell, vacated.was_open));
    let faces = faces_of(
        geometry,
        known,
        |(axis, face), was_open, n| if was_open[n] { mass[axis][face] } else { 0.0 },
    );
    let held = |axis: usize, face: usize| {
        faces
            .binary_search_by_key(&(axis, face), |entry| entry.0)
            .map_or(mass[axis][face], |n| faces[n].1)
            .max(0.0)
    };
    let mut started = Vec::new();
    for &((axis, face), before) in &faces {
        let (now, old) = (cells.mass(axis, face), cells.velocity[axis][face]);
        let mut new = if now > 0.0 { old } else { 0.0 };
        if now > 0.0 && before <= 0.0 && geometry.free[axis].has(face) {
            // The smaller of its cells is the nearer to the wall.
            let sides = [face - lattice.step(axis), face]
                .map(|k| lattice.owner(k))
                .into_iter()
                .filter(|&k| geometry.fluid.has(k));
            let parts = sides.map(|k| (1.001 - geometry.open[k], velocity_around(cells, k, held)[axis]));
            new = weighted_mean(parts).unwrap_or(old);
        }
        let volume = geometry.mesh.control_volume(axis, face);
        tally.drive(axis, volume * now, new);
        tally.drive(axis, -volume * before, old);
        started.push(new);
    }
    faces.iter().zip(started).for_each(|(&((axis, face), ..), new)| cells.velocity[axis][face] = new);
}

/// The velocity at the wall of cell `k`, from the faces nearby by the mass that they `held`.
fn velocity_around(cells: &Cells, k: usize, held: impl Fn(usize, usize) -> f64) -> [f64; 2] {
    let (geometry, lattice) = (cells.geometry, &cells.geometry.lattice);
    let mean = [0, 1].map(|axis| {
        let faces = geometry
            .neighbours(k)
            .chain([k])
            .flat_map(|k| Side::BOTH.map(|side| lattice.owner(lattice.face(k, axis, side))));
        let mean = weighted_mean(faces.map(|face| (held(axis, face), cells.velocity[axis][face])));
        mean.or(geometry.drift(k).map(|drift| drift.velocity[axis])).unwrap_or(0.0)
    });
    geometry.cutting_wall(k).map_or(mean, |wall| wall.slide(mean))
}

fn weighted_mean(parts: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let (sum, total) =
        parts.fold((0.0, 0.0), |(sum, total), (weight, value)| (sum + weight * value, total + weight));
    (total > 0.0).then(|| sum / total)
}
