//! Which sections a flow is stored in, and how it is rebuilt from them.
//!
//! A section is one line in [`Simulation::snapshot`] and one in [`Simulation::resume`], which also says what
//! stands in for it when it is absent. A released tag keeps its meaning, and the names within its record: give
//! a new meaning a new tag, and convert the old one where the new is absent.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use super::{Snapshot, sections::Sections, sparse::SparseField};
use crate::{
    Grid, Setup, SetupError, Simulation,
    lattice::Lattice,
    raster::{self, SetupProgress},
    state::{Clock, Log},
    vof::{Parcel, Vof},
};

const INCOMPLETE: SetupError = SetupError::State("a part of it is missing");

impl Simulation {
    /// The present state, for [`Self::resume`].
    pub fn snapshot(&self) -> Snapshot {
        let (domain, state) = (&self.domain, &self.state);
        let (velocity, pressure, former) = (&state.velocity, &state.pressure, &state.former_pressure);
        let mut sections = Sections::new(state.clock.time);
        for (tag, values, present) in [
            ("fraction", &state.vof.fraction, &state.vof.wet),
            ("velocity_x", &velocity.component[0], &velocity.valid[0]),
            ("velocity_y", &velocity.component[1], &velocity.valid[1]),
            ("pressure", &pressure.values, &pressure.valid),
            ("former_pressure", &former.values, &former.valid),
        ] {
            sections.put_field(tag, SparseField::new(domain, values, present));
        }
        sections.put("grid", &StoredGrid::of(&domain.grid));
        sections.put("step_began", &state.clock.began);
        sections.put("last_steps", &state.clock.last_steps);
        sections.put("controller", &state.clock.controller);
        sections.put("parcels", &store_parcels(&state.vof, &domain.lattice));
        sections.put("flow_limits", &state.flow_limits);
        sections.put("outside", &state.outside);
        sections.put("totals", &state.log.totals);
        sections.put("spilled", &state.log.spilled);
        sections.put("warnings", &state.log.warnings);
        sections.put("diagnoses", &state.log.diagnoses);
        sections.put("monitor", &state.log.vigil);
        Snapshot::new(sections)
    }

    /// Goes on from a snapshot of a run of the same setup. Every later step is what it would have been.
    pub fn resume(setup: Setup, snapshot: Snapshot) -> Result<Self, SetupError> {
        Self::resume_observed(setup, snapshot, |_| ControlFlow::Continue(()))
    }

    /// As [`Self::resume`], with the `observer` of [`Self::new_observed`].
    pub fn resume_observed(
        setup: Setup,
        snapshot: Snapshot,
        observer: impl FnMut(SetupProgress) -> ControlFlow<()>,
    ) -> Result<Self, SetupError> {
        setup.check()?;
        let mut sections = snapshot.sections;
        if StoredGrid::of(&setup.grid) != sections.take("grid")?.ok_or(INCOMPLETE)? {
            return Err(SetupError::State("it is for another grid"));
        }
        let clock = take_clock(&mut sections)?;
        let [nx, ny] = setup.grid.cells();
        let solids = raster::solids(raster::Watch::new(observer).over(&setup.grid), &setup.solids)?;
        let mut fractions = vec![0.0; nx * ny];
        for ([i, j], fraction) in sections.take_field("fraction").ok_or(INCOMPLETE)?.entries([nx, ny])? {
            // A sealed chamber may hold a rounding error more than it should.
            if !(0.0..1.001).contains(&fraction) || solids.open[[j, i]] == 0.0 {
                return Err(SetupError::State("it has liquid where there is no room for it"));
            }
            fractions[j * nx + i] = fraction;
        }
        let mut flow = Self::assemble(setup, solids, fractions, clock.began)?;
        let (lattice, state) = (&flow.domain.lattice, &mut flow.state);
        let ([u, v], [has_u, has_v]) = (&mut state.velocity.component, &mut state.velocity.valid);
        let (pressure, former) = (&mut state.pressure, &mut state.former_pressure);
        for (tag, size, values, present) in [
            ("velocity_x", [nx + 1, ny], u, has_u),
            ("velocity_y", [nx, ny + 1], v, has_v),
            ("pressure", [nx, ny], &mut pressure.values, &mut pressure.valid),
            ("former_pressure", [nx, ny], &mut former.values, &mut former.valid),
        ] {
            sections.take_field(tag).ok_or(INCOMPLETE)?.restore(lattice, size, values, present)?;
        }
        restore_parcels(sections.take("parcels")?.ok_or(INCOMPLETE)?, &mut state.vof, lattice)?;
        state.clock = clock;
        state.flow_limits = sections.take("flow_limits")?.ok_or(INCOMPLETE)?;
        state.outside = sections.take("outside")?.ok_or(INCOMPLETE)?;
        state.log = take_log(&mut sections)?;
        flow.surface_limits = state.flow_limits;
        Ok(flow)
    }
}

/// Without its past, the clock takes the next step as if it were the first.
fn take_clock(sections: &mut Sections) -> Result<Clock, SetupError> {
    let time = sections.time;
    let began = sections.take("step_began")?.unwrap_or(time);
    let last_steps: [f64; 2] = sections.take("last_steps")?.unwrap_or_default();
    if ![time, began].iter().chain(&last_steps).all(|span| (0.0..f64::INFINITY).contains(span)) {
        return Err(SetupError::State("its clock is damaged"));
    }
    Ok(Clock { time, began, last_steps, controller: sections.take("controller")?.unwrap_or_default() })
}

/// The budgets need the totals. Without the rest, the run has had nothing to tell so far.
fn take_log(sections: &mut Sections) -> Result<Log, SetupError> {
    Ok(Log {
        totals: sections.take("totals")?.ok_or(INCOMPLETE)?,
        spilled: sections.take("spilled")?.unwrap_or_default(),
        warnings: sections.take("warnings")?.unwrap_or_default(),
        diagnoses: sections.take("diagnoses")?.unwrap_or_default(),
        vigil: sections.take("monitor")?.unwrap_or_default(),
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

#[derive(Serialize, Deserialize)]
struct StoredParcel {
    /// Counted row by row.
    cell: usize,
    offset: [f64; 2],
    velocity: [f64; 2],
}

fn store_parcels(vof: &Vof, lattice: &Lattice) -> Vec<StoredParcel> {
    let store = |&Parcel { cell, offset, velocity }| {
        let [i, j] = lattice.cell(cell);
        StoredParcel { cell: j * lattice.cells[0] + i, offset, velocity }
    };
    vof.parcels.iter().map(store).collect()
}

fn restore_parcels(parcels: Vec<StoredParcel>, vof: &mut Vof, lattice: &Lattice) -> Result<(), SetupError> {
    let ([nx, ny], in_order) = (lattice.cells, parcels.is_sorted_by(|a, b| a.cell < b.cell));
    for StoredParcel { cell, offset, velocity } in parcels {
        let sound = offset.iter().all(|x| x.abs() <= 2.0) && velocity.iter().all(|u| u.is_finite());
        let cell = (cell < nx * ny)
            .then(|| lattice.index([cell % nx, cell / nx]))
            .filter(|&k| in_order && sound && vof.spray.has(k))
            .ok_or(SetupError::State("its spray is damaged"))?;
        vof.parcels.push(Parcel { cell, offset, velocity });
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Liquid, Shape};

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
