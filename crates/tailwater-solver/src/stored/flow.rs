//! Which sections a flow is stored in, and how it is rebuilt from them.
//!
//! A section is one line in [`store`] and one in [`restore`], which also says what stands in for it when it is
//! absent. A released tag keeps its meaning, and the names within its record: give a new meaning a new tag, and
//! convert the old one where the new is absent.

use serde::{Deserialize, Serialize};

use super::{sections::Sections, snapshot::Snapshot, sparse::SparseField};
use crate::{
    error::SetupError,
    geometry::Geometry,
    grid::Grid,
    lines::GridLines,
    memory::{Field, Side},
    mesh::{dot, norm},
    raster::{self, WatchedGrid},
    setup::{Setup, Turbulence},
    state::{BodyState, Clock, Fractions, Log, Parcel, Pocket, Pressure, Segment, State},
};

const INCOMPLETE: SetupError = SetupError::State("a part of it is missing");
const VELOCITIES: [&str; 2] = ["velocity_x", "velocity_y"];
const TURBULENCE: [&str; 2] = ["turbulent_energy", "turbulent_rate"];
const PRESSURES: [&str; 2] = ["pressure", "former_pressure"];

pub(crate) fn store(grid: &Grid, geometry: &Geometry, state: &State) -> Snapshot {
    let (mut sections, wet) = (Sections::new(state.clock.time), &state.fractions.wet);
    sections.put_field("fraction", SparseField::new(geometry, &state.fractions.values, |k| wet.at(k)));
    for (axis, tag) in VELOCITIES.into_iter().enumerate() {
        let owned = |k| wet.at(k) & geometry.owned.at(k);
        let faces = |k| {
            owned(k)
                | owned(k - geometry.lattice.step(axis))
                | wet.at(k - geometry.lattice.step(axis)) & geometry.passable[axis].at(k)
        };
        sections.put_field(tag, SparseField::new(geometry, &state.velocity[axis], faces));
    }
    for (pressure, tag) in state.pressure.iter().zip(PRESSURES) {
        sections.put_field(tag, SparseField::new(geometry, &pressure.values, |k| pressure.valid.at(k)));
    }
    for (field, tag) in state.turbulence.iter().flatten().zip(TURBULENCE) {
        sections.put_field(tag, SparseField::new(geometry, field, |k| wet.at(k)));
    }
    let spray = state.spray.iter().map(|&Parcel { cell, offset, velocity, volume }| {
        let [i, j] = geometry.lattice.cell(cell);
        StoredParcel { cell: j * geometry.lattice.cells[0] + i, offset, velocity, volume: Some(volume) }
    });
    sections.put("grid", &StoredGrid::of(grid));
    if geometry.mesh.lines != (*grid).into() {
        sections.put("lines", &geometry.mesh.lines);
    }
    sections.put("last_steps", &state.clock.last_steps);
    sections.put("stops", &state.clock.stops);
    sections.put("controller", &state.clock.controller);
    sections.put("parcels", &spray.collect::<Vec<_>>());
    sections.put("flow_limits", &state.flow_limits);
    sections.put("outside", &state.outside);
    sections.put("crossed", &state.crossed);
    if !state.segments.is_empty() {
        let segments = state.segments.iter().map(|segment| (segment.ends, segment.crossed));
        sections.put("segments", &segments.collect::<Vec<_>>());
    }
    if !state.bodies.is_empty() {
        sections.put("bodies", &state.bodies);
    }
    if !state.pockets.is_empty() {
        sections.put("pockets", &state.pockets);
    }
    sections.put("totals", &state.log.totals);
    sections.put("spilled", &state.log.spilled);
    sections.put("warnings", &state.log.warnings);
    sections.put("diagnoses", &state.log.diagnoses);
    sections.put("monitor", &state.log.monitor);
    sections.put("ledger", &state.log.ledger);
    Snapshot::new(sections)
}

/// The state in a snapshot of a run of `setup`, and the geometry of that setup.
pub(crate) fn restore(
    setup: &Setup,
    grid: WatchedGrid,
    snapshot: Snapshot,
) -> Result<(Geometry, State), SetupError> {
    let mut sections = snapshot.sections;
    if StoredGrid::of(&setup.grid) != sections.take("grid")?.ok_or(INCOMPLETE)?
        || setup.lines() != sections.take("lines")?.unwrap_or_else(|| GridLines::from(setup.grid))
    {
        return Err(SetupError::State("it is for another grid"));
    }
    let mut geometry = Geometry::new(setup, &raster::solids(grid, &setup.solids)?);
    let bodies = take_bodies(&mut sections, geometry.rigids().len())?;
    geometry.place(setup, &bodies.iter().map(|body| body.pose).collect::<Vec<_>>());
    let (lattice, [nx, ny]) = (&geometry.lattice, setup.grid.cells());
    let mut state = State::new(lattice, Fractions::new(&geometry, []));
    for (cell, fraction) in sections.take_field("fraction").ok_or(INCOMPLETE)?.entries([nx, ny])? {
        // A sealed chamber may hold more than it should. The run has warned of that, and must be able to go on.
        if !(0.0..2.0).contains(&fraction) || !geometry.fluid.has(lattice.index(cell)) {
            return Err(SetupError::State("it has liquid where there is no room for it"));
        }
        state.fractions.set(lattice.index(cell), fraction);
    }
    state.fractions.fill_halo(lattice);
    for (axis, size) in [[nx + 1, ny], [nx, ny + 1]].into_iter().enumerate() {
        let (velocity, wet) = (&mut state.velocity[axis], &state.fractions.wet);
        let stored = sections.take_field(VELOCITIES[axis]).ok_or(INCOMPLETE)?;
        // Version 1 also holds velocities beyond the liquid.
        for (face, value) in stored.entries(size)?.map(|(cell, value)| (lattice.index(cell), value)) {
            if wet.has(face) || wet.has(face - lattice.step(axis)) {
                velocity[face] = value;
            }
        }
    }
    restore_spray(sections.take("parcels")?.ok_or(INCOMPLETE)?, &geometry, &mut state)?;
    state.fractions.fill_halo(lattice);
    for (Pressure { values, valid }, tag) in state.pressure.iter_mut().zip(PRESSURES) {
        for (cell, value) in sections.take_field(tag).ok_or(INCOMPLETE)?.entries([nx, ny])? {
            values[lattice.index(cell)] = value;
            valid.set(lattice.index(cell), true);
        }
        values.fill_halo(lattice);
        valid.fill_halo(lattice);
    }
    if setup.solves_momentum() && setup.turbulence != Turbulence::Laminar {
        // Without them the model starts from calm liquid.
        let fields = state.turbulence.insert([Field::new(lattice), Field::new(lattice)]);
        for (field, stored) in fields
            .iter_mut()
            .zip(TURBULENCE)
            .filter_map(|(field, tag)| Some((field, sections.take_field(tag)?)))
        {
            stored
                .entries([nx, ny])?
                .for_each(|(cell, value)| field[lattice.index(cell)] = value.clamp(0.0, 1e10) as f32);
            field.fill_halo(lattice);
        }
    }
    (state.bodies, state.pockets) = (bodies, take_pockets(&mut sections, setup)?);
    state.clock = take_clock(&mut sections)?;
    state.flow_limits = sections.take("flow_limits")?.ok_or(INCOMPLETE)?;
    state.outside = sections.take("outside")?.ok_or(INCOMPLETE)?;
    let crossed: Vec<(usize, [Option<f64>; 2])> = sections.take("crossed")?.unwrap_or_default();
    state.crossed.extend(crossed.into_iter().filter(|line| line.0 <= nx));
    let stored: Vec<StoredSegment> = sections.take("segments")?.unwrap_or_default();
    // The probes add those that are missing.
    let watched = stored.into_iter().filter(|(ends, _)| ends.iter().all(|&end| setup.holds(end)));
    state.segments.extend(watched.map(|(ends, crossed)| Segment::new(ends, crossed)));
    state.log = take_log(&mut sections)?;
    Ok((geometry, state))
}

fn take_bodies(sections: &mut Sections, count: usize) -> Result<Vec<BodyState>, SetupError> {
    let bodies: Vec<BodyState> = sections.take("bodies")?.unwrap_or_default();
    let is_sound = |body: &BodyState| {
        [body.pose, body.velocity, body.drag, body.bound, [body.held; 3]]
            .as_flattened()
            .iter()
            .all(|value| value.is_finite())
    };
    if bodies.len() != count || !bodies.iter().all(is_sound) {
        return Err(SetupError::State("its moving solids are damaged, or are others"));
    }
    Ok(bodies)
}

/// Without them, each void that is enclosed has just been shut in.
fn take_pockets(sections: &mut Sections, setup: &Setup) -> Result<Vec<Pocket>, SetupError> {
    let Some(air) = setup.air else { return Ok(Vec::new()) };
    let pockets: Vec<Pocket> = sections.take("pockets")?.unwrap_or_default();
    let possible = -air.pressure / setup.fluid.density..f64::INFINITY;
    if !pockets.iter().all(|pocket| {
        possible.contains(&pocket.pressure)
            && pocket.swelling.is_finite()
            && (0.0..=1.0).contains(&pocket.faintness)
    }) {
        return Err(SetupError::State("its air is damaged"));
    }
    Ok(pockets)
}

/// Without its past, the clock takes the next step as if it were the first.
fn take_clock(sections: &mut Sections) -> Result<Clock, SetupError> {
    let time = sections.time;
    let last_steps: [f64; 2] = sections.take("last_steps")?.unwrap_or_default();
    let stops: [f64; 2] = sections.take("stops")?.unwrap_or([time, f64::INFINITY]);
    if ![time, stops[0]].iter().chain(&last_steps).all(|span| (0.0..f64::INFINITY).contains(span)) {
        return Err(SetupError::State("its clock is damaged"));
    }
    Ok(Clock { time, last_steps, stops, controller: sections.take("controller")?.unwrap_or_default() })
}

/// The budgets need the totals. Without the rest, the run has had nothing to tell so far.
fn take_log(sections: &mut Sections) -> Result<Log, SetupError> {
    Ok(Log {
        totals: sections.take("totals")?.ok_or(INCOMPLETE)?,
        spilled: sections.take("spilled")?.unwrap_or_default(),
        warnings: sections.take("warnings")?.unwrap_or_default(),
        diagnoses: sections.take("diagnoses")?.unwrap_or_default(),
        monitor: sections.take("monitor")?.unwrap_or_default(),
        ledger: sections.take("ledger")?.unwrap_or_default(),
        ..Log::default()
    })
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredGrid {
    bounds: [[f64; 2]; 2],
    cells: [usize; 2],
}

impl StoredGrid {
    fn of(grid: &Grid) -> Self {
        Self { bounds: [grid.bounds(0), grid.bounds(1)], cells: grid.cells() }
    }
}

/// Its ends, and what the last two steps carried across it.
type StoredSegment = ([[f64; 2]; 2], [Option<f64>; 2]);

#[derive(Serialize, Deserialize)]
struct StoredParcel {
    /// Counted row by row.
    cell: usize,
    offset: [f64; 2],
    velocity: [f64; 2],
    /// Version 1 keeps it in the fraction of the cell.
    #[serde(default)]
    volume: Option<f64>,
}

fn restore_spray(
    parcels: Vec<StoredParcel>,
    geometry: &Geometry,
    state: &mut State,
) -> Result<(), SetupError> {
    const DAMAGED: SetupError = SetupError::State("its spray is damaged");
    let (lattice, in_order) = (&geometry.lattice, parcels.is_sorted_by(|a, b| a.cell < b.cell));
    let [nx, ny] = lattice.cells;
    for StoredParcel { cell, offset, velocity, volume } in parcels {
        let cell = (cell < nx * ny).then(|| lattice.index([cell % nx, cell / nx])).ok_or(DAMAGED)?;
        // Version 1 slid a film along its wall as parcels. Here the grid holds it.
        if volume.is_none()
            && geometry.walls(cell).any(|wall| dot(wall.normal, velocity).abs() <= 1e-9 * norm(velocity))
        {
            for (axis, side) in [0, 1].into_iter().flat_map(|axis| Side::BOTH.map(|side| (axis, side))) {
                let face = lattice.face(cell, axis, side);
                if geometry.free[axis].has(face) {
                    state.velocity[axis][lattice.owner(face)] = velocity[axis];
                }
            }
            continue;
        }
        let volume = volume.unwrap_or_else(|| {
            let volume = state.fractions[cell] * geometry.room(cell);
            state.fractions.set(cell, 0.0);
            volume
        });
        let sound = offset.iter().all(|x| x.abs() <= 2.0) && velocity.iter().all(|u| u.is_finite());
        if !(in_order && sound && volume > 0.0 && volume <= 2.0 * geometry.room(cell)) {
            return Err(DAMAGED);
        }
        state.spray.push(Parcel { cell, offset, velocity, volume });
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Liquid, Shape, Simulation};

    /// Resumes a falling column from a snapshot that `change` has been at. Gives both flows' snapshots.
    fn resumed_after(change: impl FnOnce(&mut Sections)) -> Result<[Snapshot; 2], SetupError> {
        let mut setup = Setup::new(Grid::new([0.0, 1.0], [0.0, 0.5], [16, 8])?);
        setup.liquid.push(Liquid::new(Shape::Box { x: [0.0, 0.25], y: [0.0, 0.4] }));
        let mut flow = Simulation::new(setup.clone())?;
        flow.step(1.0).unwrap();
        let mut snapshot = flow.snapshot();
        change(&mut snapshot.sections);
        Ok([flow.snapshot(), Simulation::resume(setup, snapshot)?.snapshot()])
    }

    #[test]
    fn unknown_sections_are_passed_over_and_optional_ones_may_be_absent() {
        let [original, resumed] = resumed_after(|sections| {
            sections.put("of_a_later_release", &[1, 2]);
            sections.put_field("of_a_later_release", SparseField { runs: vec![], values: vec![1.0] });
            assert_eq!(sections.take("spilled"), Ok(Some(0.0)));
        })
        .unwrap();
        assert!(original == resumed);
    }

    #[test]
    fn a_missing_field_or_an_unreadable_record_is_refused() {
        assert_eq!(resumed_after(|sections| drop(sections.take_field("fraction"))), Err(INCOMPLETE));
        let error = resumed_after(|sections| sections.put("warnings", &1.5)).unwrap_err();
        assert!(error.to_string().contains("damaged"), "{error}");
    }
}
