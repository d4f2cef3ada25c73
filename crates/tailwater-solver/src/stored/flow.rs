//! The state in a form that can be stored, free of the solver's memory layout.

use serde::{Deserialize, Serialize};
use tailwater_stability::LimitTable;

use crate::{
    Grid, Setup, SetupError, Simulation,
    domain::{Domain, Stream},
    lattice::{Field, Lattice, Mask},
    raster,
    state::{Clock, Log},
    vof::Parcel,
};

/// The layout of a [`Snapshot`] and of every type in it.
const VERSION: u32 = 1;

/// Everything needed to go on from a moment of a run, bit for bit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    version: u32,
    grid: Grid,
    clock: Clock,
    fraction: Stored,
    velocity: [Stored; 2],
    /// The latest, then the former.
    pressure: [Stored; 2],
    /// Their cells are counted row by row.
    parcels: Vec<Parcel>,
    flow_limits: LimitTable,
    outside: [Stream; 2],
    log: Log,
}

impl Snapshot {
    /// The time that the run had reached.
    pub fn time(&self) -> f64 {
        self.clock.time
    }
}

/// The values of a field where it has any.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Stored {
    /// Column, row and length of each stretch.
    runs: Vec<[u32; 3]>,
    values: Vec<f64>,
}

impl Stored {
    fn new(domain: &Domain, field: &Field<f64>, present: &Mask) -> Self {
        let (span, rule) = (domain.lattice.whole(), |k| present.at(k) & domain.originals.at(k));
        let mut stored = Self { runs: Vec::new(), values: Vec::with_capacity(span.count(rule)) };
        let mut next = 0;
        span.for_each(rule, |k| {
            match stored.runs.last_mut() {
                Some(run) if k == next => run[2] += 1,
                _ => {
                    stored.runs.push([domain.lattice.cell(k)[0] as u32, domain.lattice.cell(k)[1] as u32, 1])
                }
            }
            stored.values.push(field[k]);
            next = k + 1;
        });
        stored
    }

    /// Each cell with its value, once all are known to lie within `size` and to be finite.
    fn entries(&self, size: [usize; 2]) -> Result<impl Iterator<Item = ([usize; 2], f64)>, SetupError> {
        let runs = self.runs.iter().map(|run| run.map(|n| n as usize));
        let fits = runs.clone().all(|[i, j, length]| i + length <= size[0] && j < size[1])
            && runs.clone().map(|run| run[2]).sum::<usize>() == self.values.len()
            && self.values.iter().all(|value| value.is_finite());
        let cells = runs.flat_map(|[i, j, length]| (i..i + length).map(move |i| [i, j]));
        if fits {
            Ok(cells.zip(self.values.iter().copied()))
        } else {
            Err(SetupError::State("a field is damaged"))
        }
    }

    fn restore(
        &self,
        lattice: &Lattice,
        size: [usize; 2],
        field: &mut Field<f64>,
        present: &mut Mask,
    ) -> Result<(), SetupError> {
        for (cell, value) in self.entries(size)? {
            field[lattice.index(cell)] = value;
            present.set(lattice.index(cell), true);
        }
        field.wrap(lattice);
        present.wrap(lattice);
        Ok(())
    }
}

impl Simulation {
    /// The present state, for [`Self::resume`].
    pub fn snapshot(&self) -> Snapshot {
        let (domain, state) = (&self.domain, &self.state);
        let counted = |parcel: &Parcel| {
            let [i, j] = domain.lattice.cell(parcel.cell);
            Parcel { cell: j * domain.lattice.cells[0] + i, ..*parcel }
        };
        Snapshot {
            version: VERSION,
            grid: domain.grid,
            clock: state.clock,
            fraction: Stored::new(domain, &state.vof.fraction, &state.vof.wet),
            velocity: [0, 1].map(|axis| {
                Stored::new(domain, &state.velocity.component[axis], &state.velocity.valid[axis])
            }),
            pressure: [&state.pressure, &state.former_pressure]
                .map(|pressure| Stored::new(domain, &pressure.values, &pressure.valid)),
            parcels: state.vof.parcels.iter().map(counted).collect(),
            flow_limits: state.flow_limits,
            outside: state.outside,
            log: state.log.clone(),
        }
    }

    /// Goes on from a snapshot of a run of the same setup. Every later step is what it would have been.
    pub fn resume(setup: Setup, snapshot: Snapshot) -> Result<Self, SetupError> {
        setup.check()?;
        if snapshot.version != VERSION {
            return Err(SetupError::State("it was written by a later release"));
        }
        let Clock { time, began, last_steps: [last, before], .. } = snapshot.clock;
        if ![time, began, last, before].iter().all(|span| (0.0..f64::INFINITY).contains(span)) {
            return Err(SetupError::State("its clock is damaged"));
        }
        if !snapshot.parcels.is_sorted_by(|a, b| a.cell < b.cell) {
            return Err(SetupError::State("its spray is damaged"));
        }
        if snapshot.grid != setup.grid {
            return Err(SetupError::State("it is for another grid"));
        }
        let [nx, ny] = setup.grid.cells();
        let solids = raster::solids(&setup.grid, &setup.solids)?;
        let mut fractions = vec![0.0; nx * ny];
        for ([i, j], fraction) in snapshot.fraction.entries([nx, ny])? {
            // A sealed chamber may hold a rounding error more than it should.
            if !(0.0..1.001).contains(&fraction) || solids.open[[j, i]] == 0.0 {
                return Err(SetupError::State("it has liquid where there is no room for it"));
            }
            fractions[j * nx + i] = fraction;
        }
        let mut flow = Self::assemble(setup, solids, fractions, snapshot.clock.began)?;
        let (lattice, state) = (&flow.domain.lattice, &mut flow.state);
        for (axis, size) in [[nx + 1, ny], [nx, ny + 1]].into_iter().enumerate() {
            snapshot.velocity[axis].restore(
                lattice,
                size,
                &mut state.velocity.component[axis],
                &mut state.velocity.valid[axis],
            )?;
        }
        for (stored, pressure) in
            snapshot.pressure.iter().zip([&mut state.pressure, &mut state.former_pressure])
        {
            stored.restore(lattice, [nx, ny], &mut pressure.values, &mut pressure.valid)?;
        }
        for parcel in snapshot.parcels {
            let cell = Some(parcel.cell).filter(|&n| n < nx * ny).map(|n| lattice.index([n % nx, n / nx]));
            let sound =
                parcel.offset.iter().all(|x| x.abs() <= 2.0) && parcel.velocity.iter().all(|u| u.is_finite());
            let cell = cell
                .filter(|&k| sound && state.vof.spray.has(k))
                .ok_or(SetupError::State("its spray is damaged"))?;
            state.vof.parcels.push(Parcel { cell, ..parcel });
        }
        (state.clock, state.flow_limits, state.log) = (snapshot.clock, snapshot.flow_limits, snapshot.log);
        state.outside = snapshot.outside;
        flow.surface_limits = snapshot.flow_limits;
        Ok(flow)
    }
}
