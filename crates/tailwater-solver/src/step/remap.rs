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
    setup::Setup,
    state::{BodyState, Fractions, State},
};

/// A share this close to 0 or 1 differs from it by the rounding of the overlaps.
const ROUNDING: f64 = 1e-11;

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
        match self.liquid / self.open {
            share if share > 1.0 - ROUNDING => 1.0,
            share if share > ROUNDING => share,
            _ => 0.0,
        }
    }
}

/// Gives each free solid the place and the velocity of the one in `source` that has its name.
pub(super) fn take_over_bodies(
    source: &Solver,
    setup: &Setup,
    geometry: &Geometry,
    bodies: &mut [BodyState],
) {
    for (rigid, body) in geometry.rigids().iter().zip(bodies).filter(|(rigid, _)| rigid.is_free()) {
        let mut others = source.geometry.rigids().iter().zip(&source.state.bodies);
        let twin =
            others.find(|(other, _)| source.setup.solids[other.solid].name == setup.solids[rigid.solid].name);
        if let Some((_, &BodyState { pose, velocity, .. })) =
            twin.filter(|(other, _)| other.is_held_like(rigid))
        {
            (body.pose, body.velocity) = (pose, velocity);
        }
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
    lattice.indices().filter(|&k| !geometry.fluid.has(k)).for_each(|k| state.fractions.set(k, 0.0));
    let cells: Vec<usize> = lattice.indices().filter(|&k| covered.has(k)).collect();
    spread(geometry, &mut found, cells.clone(), |seen| seen.open > 0.0);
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
    let wet = cells.into_iter().filter(|&k| state.fractions[k] > 0.0).collect();
    spread(geometry, &mut found, wet, |seen| seen.liquid > 0.0);
    state.fractions.fill_halo(lattice);
    state.fractions.fit_span(geometry);
    move |k| {
        covered.has(k).then(|| found[k].momentum.map(|part| part / found[k].liquid.max(f64::MIN_POSITIVE)))
    }
}

/// Gives each of `cells` that has not found what it `needs`, such as one that a wall hid, what its neighbours have.
fn spread(geometry: &Geometry, found: &mut [Found], mut cells: Vec<usize>, needs: impl Fn(&Found) -> bool) {
    let lattice = &geometry.lattice;
    cells.retain(|&k| !needs(&found[k]));
    loop {
        // From the sides if it can, which keeps a level surface level.
        let around = |k: usize, is_level: bool| {
            let mut sum = Found::default();
            geometry
                .neighbours(k)
                .filter(|&next| !is_level || lattice.cell(next)[1] == lattice.cell(k)[1])
                .for_each(|next| sum.add(found[next]));
            needs(&sum).then_some((k, sum))
        };
        let mut reached: Vec<_> = cells.iter().filter_map(|&k| around(k, true)).collect();
        if reached.is_empty() {
            reached = cells.iter().filter_map(|&k| around(k, false)).collect();
        }
        if reached.is_empty() {
            return;
        }
        for (k, sum) in reached {
            // Scaled to the cell, so that the sums cannot grow from layer to layer.
            let momentum = sum.momentum.map(|part| part / sum.open);
            let room = geometry.room(k);
            found[k] = Found {
                open: room,
                liquid: room * (sum.liquid / sum.open),
                momentum: momentum.map(|part| room * part),
            };
        }
        let count = cells.len();
        cells.retain(|&k| !needs(&found[k]));
        if cells.len() == count {
            return;
        }
    }
}

/// What cell `k` sees of the source without looking through a plate, and all the liquid that it overlaps. If it
/// juts out of the source's domain, that liquid is taken to go on there.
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
    let inside = |axis: usize| {
        let ends = source.setup.grid.bounds(axis).map(|end| geometry.mesh.lines.in_volumes(axis, end));
        let first = geometry.lattice.cell(k)[axis] as f64;
        ends[1].min(first + 1.0) - ends[0].max(first)
    };
    (seen, all / (inside(0) * inside(1)))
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
    let sum = |cells: &[usize], share: &dyn Fn(usize) -> f64| {
        cells.iter().map(|&k| share(k) * geometry.room(k)).sum::<f64>()
    };
    let mut missing = volume - sum(cells, &|k| fractions[k]);
    while missing.abs() > 1e-13 * volume {
        // F (1 − F) keeps every cell within its bounds, and a full or a dry one as it is.
        let shift = missing / sum(cells, &|k| fractions[k] * (1.0 - fractions[k]));
        if shift.abs() <= 1.0 {
            cells.iter().for_each(|&k| fractions.set(k, fractions[k] * (1.0 + shift * (1.0 - fractions[k]))));
            return;
        }
        // That is too little, so the surface crosses a layer of cells.
        let goal = if missing > 0.0 { 1.0 } else { 0.0 };
        let is_next = |&k: &usize| {
            let is_reached = || geometry.neighbours(k).any(|next| fractions[next] == goal);
            fractions[k] != goal && (fractions[k] != 1.0 - goal || is_reached())
        };
        let layer: Vec<usize> = cells.iter().copied().filter(is_next).collect();
        let change = sum(&layer, &|k| goal - fractions[k]);
        if change.abs() >= missing.abs() || layer.is_empty() {
            layer
                .iter()
                .for_each(|&k| fractions.set(k, fractions[k] + missing / change * (goal - fractions[k])));
            return;
        }
        layer.iter().for_each(|&k| fractions.set(k, goal));
        missing -= change;
    }
}
