//! The liquid of one flow, laid on the cells of another.
//!
//! Each cell takes the liquid share and the mean velocity of the open space that it overlaps, so the bulk stays
//! exactly full. The two grids cut their walls a little differently, and the surface makes up that volume.

use super::solver::Solver;
use crate::{
    geometry::Geometry,
    line::Line,
    memory::Mask,
    mesh::{along, dot},
    state::{Fractions, State},
};

/// A wall on the coarser grid may hide this many cells of the finer one, at most.
const ROUNDS: usize = 64;

/// What a cell has found of the source.
#[derive(Clone, Copy, Default)]
struct Found {
    open: f64,
    liquid: f64,
    momentum: [f64; 2],
}

impl Found {
    fn add(&mut self, other: Self) {
        self.open += other.open;
        self.liquid += other.liquid;
        self.momentum = [0, 1].map(|axis| self.momentum[axis] + other.momentum[axis]);
    }

    fn fraction(&self) -> f64 {
        if self.liquid > 0.0 { (self.liquid / self.open).min(1.0) } else { 0.0 }
    }
}

/// Replaces the liquid of `state` with that of `source`, wherever the source's domain reaches. Returns the velocity
/// of the cells there.
pub(super) fn remap(
    source: &Solver,
    geometry: &Geometry,
    state: &mut State,
) -> impl Fn(usize) -> Option<[f64; 2]> + use<> {
    let (lattice, bounds) = (&geometry.lattice, source.setup.grid);
    let (mut found, mut covered, mut volume) =
        (vec![Found::default(); lattice.len()], Mask::new(lattice), 0.0);
    for k in lattice.indices() {
        let center = geometry.mesh.center(k);
        if (0..2).all(|axis| (bounds.bounds(axis)[0]..=bounds.bounds(axis)[1]).contains(&center[axis])) {
            let (seen, liquid) = overlap(source, geometry, k);
            covered.set(k, geometry.fluid.has(k));
            (found[k], volume) =
                (if geometry.fluid.has(k) { seen } else { Found::default() }, volume + liquid);
        }
    }
    let mut hidden: Vec<usize> =
        lattice.indices().filter(|&k| covered.has(k) && found[k].open == 0.0).collect();
    for _ in 0..ROUNDS {
        // From the sides if it can, which keeps a level surface level.
        let around = |k: usize| {
            let (mut beside, mut all) = (Found::default(), Found::default());
            for next in geometry.neighbours(k) {
                all.add(found[next]);
                beside.add(if lattice.cell(next)[1] == lattice.cell(k)[1] {
                    found[next]
                } else {
                    Found::default()
                });
            }
            if beside.open > 0.0 { beside } else { all }
        };
        let filled: Vec<Found> = hidden.iter().map(|&k| around(k)).collect();
        hidden.iter().zip(filled).for_each(|(&k, seen)| found[k] = seen);
        hidden.retain(|&k| found[k].open == 0.0);
    }
    let cells: Vec<usize> = lattice.indices().filter(|&k| covered.has(k)).collect();
    cells.iter().for_each(|&k| state.fractions.set(k, found[k].fraction()));
    let spray = source.state.spray.iter().filter(|parcel| {
        let position = source.geometry.mesh.position(parcel.cell, parcel.offset);
        (0..2).all(|axis| {
            (0.0..=lattice.cells[axis] as f64).contains(&geometry.mesh.lines.in_cells(axis, position[axis]))
        })
    });
    restore_volume(
        geometry,
        &mut state.fractions,
        &cells,
        volume + spray.map(|parcel| parcel.volume).sum::<f64>(),
    );
    state.fractions.fill_halo(lattice);
    state.fractions.fit_span(geometry);
    move |k| {
        covered.has(k).then(|| found[k].momentum.map(|part| part / found[k].liquid.max(f64::MIN_POSITIVE)))
    }
}

/// What cell `k` sees of the source without looking through a plate, and all the liquid that it overlaps.
fn overlap(source: &Solver, geometry: &Geometry, k: usize) -> (Found, f64) {
    let (from, surface, present) = (&source.geometry, source.flow().surface(), source.present());
    // The cell's corners, in the source's cells.
    let [low, high] = [-0.5, 0.5].map(|corner| {
        let position = geometry.mesh.position(k, [corner; 2]);
        [0, 1].map(|axis| from.mesh.lines.in_volumes(axis, position[axis]))
    });
    let range = |axis: usize| {
        (low[axis] + 1e-9) as usize..((high[axis] - 1e-9).ceil() as usize).min(from.lattice.cells[axis])
    };
    let (mut seen, mut all) = (Found::default(), 0.0);
    for cell in range(1).flat_map(|j| range(0).map(move |i| [i, j])) {
        let there = from.lattice.index(cell);
        if !from.fluid.has(there) {
            continue;
        }
        let part = (0..2).fold(*from.patch(there), |patch, axis| {
            let middle = cell[axis] as f64 + 0.5;
            patch
                .inside(&Line { normal: along(axis, 1.0, 0.0), offset: high[axis] - middle })
                .inside(&Line { normal: along(axis, -1.0, 0.0), offset: middle - low[axis] })
        });
        let volume = from.mesh.at(there).volume;
        let open = volume * part.area();
        let liquid = surface
            .line(there)
            .map_or(open * surface.fractions[there], |line| volume * part.inside(line).area());
        all += liquid;
        if !is_parted(geometry, [geometry.mesh.center(k), from.mesh.center(there)]) {
            let (middle, mean) =
                (part.centroid(), from.cell_velocity(there, |axis, face| present.on_face(axis, face)));
            let speed = |axis: usize| {
                let jump =
                    present.on_face(axis, there + from.lattice.step(axis)) - present.on_face(axis, there);
                mean[axis] + if from.irregular.has(there) { 0.0 } else { jump * middle[axis] }
            };
            seen.add(Found { open, liquid, momentum: [liquid * speed(0), liquid * speed(1)] });
        }
    }
    (seen, all)
}

/// Whether a plate lies between two points.
fn is_parted(geometry: &Geometry, points: [[f64; 2]; 2]) -> bool {
    let parts = |[a, b]: [[f64; 2]; 2], others: [[f64; 2]; 2]| {
        let [first, second] =
            others.map(|point| dot([a[1] - b[1], b[0] - a[0]], [point[0] - a[0], point[1] - a[1]]));
        first * second <= 0.0 && first != second
    };
    geometry.plates.segments().any(|plate| parts(plate, points) && parts(points, plate))
}

/// Moves the surface within its `cells` until they hold `volume`, as far as they can.
fn restore_volume(geometry: &Geometry, fractions: &mut Fractions, cells: &[usize], volume: f64) {
    let sum = |share: &dyn Fn(usize) -> f64| cells.iter().map(|&k| share(k) * geometry.room(k)).sum::<f64>();
    for _ in 0..ROUNDS {
        // F (1 − F) keeps every cell within its bounds, and a full or a dry one as it is.
        let (missing, play) =
            (volume - sum(&|k| fractions[k]), sum(&|k| fractions[k] * (1.0 - fractions[k])));
        if play == 0.0 || missing.abs() <= 1e-14 * volume {
            break;
        }
        let shift = (missing / play).clamp(-0.9, 0.9);
        cells.iter().for_each(|&k| fractions.set(k, fractions[k] * (1.0 + shift * (1.0 - fractions[k]))));
    }
}
