//! Voids that the liquid has shut in.
//!
//! Every wet cell is free of divergence, so the void in a partly filled cell leaves through its faces. That is
//! right where a dry cell is near. Elsewhere the void would be a bubble that holds a pressure, though it has
//! none. Such a cell is tied to the void's pressure directly, and takes in what that draws into it. It never swells.

use crate::{
    memory::{Lattice, Mask, Side, Words, roomy},
    physics::{
        bodies::Dynamics,
        flow::{Flow, Interval, TRACE},
        forces::SurfaceLoads,
        sides::Outside,
    },
    state::Faces,
};

/// A face is a slit if it is less open than this share of its cell's widest.
const SLIT: f64 = 0.25;

/// A cell that takes in more than it gives out.
pub(crate) struct Sink {
    pub cell: usize,
    /// It takes in kick × conductance × (p − `pressure`).
    pub conductance: f64,
    pub pressure: f64,
    /// What it takes in besides: the last trace of a void, and what a source takes.
    pub inflow: f64,
    /// Whether that trace is filled in this step.
    fills: bool,
}

pub(crate) struct Voids {
    pub sinks: Vec<Sink>,
    /// The cells of the sinks.
    pub sinking: Mask,
    /// The liquid cells whose inflow is known beforehand. What the pressure solve leaves over in them is not
    /// added to F, or no cell would stay full. So it must add up to zero.
    pub incompressible: Mask,
    /// The cells of chambers in which nothing sets the level of the pressure.
    pub sealed: Mask,
    /// Those of chambers in which only voids that are shut in set it.
    brimming: Mask,
    near_air: Mask,
    buried: Mask,
}

impl Voids {
    pub fn new(lattice: &Lattice) -> Self {
        let mask = || Mask::new(lattice);
        Self {
            sinks: roomy(),
            sinking: mask(),
            incompressible: mask(),
            sealed: mask(),
            brimming: mask(),
            near_air: mask(),
            buried: mask(),
        }
    }

    pub fn find(&mut self, flow: Flow, loads: &SurfaceLoads, outside: &Outside, interval: Interval) {
        let (geometry, fractions) = (flow.geometry, &flow.state.fractions);
        let (lattice, span) = (&geometry.lattice, fractions.span);
        // Under a plane surface a cell lies next to a dry one, or is over half full and next to such a cell.
        self.near_air.assign_owned(flow.edge(), |k| match fractions.wet.at(k) {
            0 => 0,
            wet => wet & geometry.open_to(k, |k| !fractions.wet.at(k)),
        });
        outside.vents(geometry).filter(|&k| fractions.wet.has(k)).for_each(|k| self.near_air.set(k, true));
        self.near_air.fill_halo(lattice);
        self.buried.assign_owned(flow.edge(), |k| match fractions.partial(k) & geometry.owned.at(k) {
            0 => 0,
            partial => {
                partial
                    & !self.near_air.at(k)
                    & !(fractions.liquid.at(k) & geometry.open_to(k, |k| self.near_air.at(k)))
            }
        });
        self.sealed.clear();
        self.brimming.clear();
        let is_trace = |k: usize| fractions[k] > 1.0 - TRACE;
        for cells in geometry.chambers.iter() {
            if cells.clone().all(|k| fractions.wet.has(k) && !geometry.at_free_side.has(k)) {
                let mask = if cells.clone().all(is_trace) { &mut self.sealed } else { &mut self.brimming };
                cells.for_each(|k| mask.set(k, true));
            }
        }
        self.sinks.clear();
        self.sinking.clear();
        self.incompressible.assign_owned(span, |k| fractions.liquid.at(k) & geometry.owned.at(k));
        flow.edge().for_each(
            // In no time no void closes.
            |k| if interval.dt > 0.0 { self.buried.at(k) & !self.sealed.at(k) } else { 0 },
            |cell| {
                let void = (1.0 - fractions[cell]) * geometry.room(cell);
                let mut sink = Sink {
                    cell,
                    conductance: 0.0,
                    pressure: loads.resting_pressure(flow, cell),
                    inflow: 0.0,
                    fills: is_trace(cell),
                };
                if is_trace(cell) {
                    sink.inflow = void / interval.dt;
                } else {
                    // As if the void lay half a cell away, unless the last pressure would then overfill it.
                    let around =
                        geometry.neighbours(cell).chain([cell]).filter_map(|k| flow.state.pressure[0].get(k));
                    let drives = around.map(|pressure| fractions[cell] * pressure - sink.pressure);
                    let (sum, drive) = drives
                        .fold((0.0, 0.0_f64), |(sum, most), drive| (sum + drive, most.max(drive.abs())));
                    // Suction does not open one without air, which would be a seed of cavitation.
                    if sum < 0.0 && flow.pocket_at(cell).is_none() && !self.brimming.has(cell) {
                        return;
                    }
                    let open = 2.0 * geometry.mesh.at(cell).girth * geometry.open[cell] / fractions[cell];
                    sink.conductance = open.min(0.5 * void / (drive * interval.kick * interval.dt));
                    self.incompressible.set(cell, false);
                }
                self.sinking.set(cell, true);
                self.sinks.push(sink);
            },
        );
        self.incompressible.fill_halo(lattice);
    }

    /// Lets the sources of `outside` act on the cells whose inflow is known, and the moving solids on every wet one.
    pub fn admit(&mut self, flow: Flow, outside: &Outside, dynamics: &Dynamics) {
        for feed in &outside.feeds {
            if self.incompressible.has(feed.cell) {
                self.pour(feed.cell, feed.rate);
            }
        }
        let known = self.sinks.len();
        for cell in flow.geometry.bearings().iter().map(|bearing| bearing.cell) {
            if flow.state.fractions.wet.has(cell) && !self.sinking.has(cell) {
                self.pour(cell, 0.0);
            }
        }
        for &(_, cell, rate) in &dynamics.repayments {
            match self.sinks[known..].binary_search_by_key(&cell, |sink| sink.cell) {
                Ok(n) => self.sinks[known + n].inflow -= rate,
                Err(_) => self.pour(cell, rate),
            }
        }
    }

    fn pour(&mut self, cell: usize, rate: f64) {
        let known = self.sinking.has(cell).then(|| self.sinks.iter_mut().find(|sink| sink.cell == cell));
        match known.flatten() {
            Some(sink) => sink.inflow -= rate,
            None => {
                self.sinks.push(Sink { cell, conductance: 0.0, pressure: 0.0, inflow: -rate, fills: false })
            }
        }
        self.sinking.set(cell, true);
    }

    /// Void that passes a slit of a sink has no inertia to keep. Otherwise it would gather speed without end. The forces
    /// of this step stay in the `moving` velocity, since the pressure is yet to balance them.
    pub fn calm_slits(&self, Flow { geometry, state, layout, .. }: Flow, moving: &mut Faces) {
        let (lattice, mut changes) = (&geometry.lattice, Vec::new());
        let aperture = |(axis, face): (usize, usize)| f64::from(geometry.aperture[axis][face]);
        for cell in self.sinks.iter().map(|sink| sink.cell).filter(|&k| geometry.irregular.has(k)) {
            let faces =
                Side::AROUND.map(|(axis, side)| (axis, lattice.owner(lattice.face(cell, axis, side))));
            let slit = SLIT * faces.map(aperture).into_iter().fold(0.0, f64::max);
            let wide = faces.into_iter().filter(|&face| aperture(face) >= slit);
            let usual = wide.map(|(axis, face)| state.velocity[axis][face].abs()).fold(0.0, f64::max);
            for (place @ (axis, face), (_, side)) in faces.into_iter().zip(Side::AROUND) {
                let (Some(next), speed) = (geometry.across(cell, axis, side), state.velocity[axis][face])
                else {
                    continue;
                };
                if side.sign() * speed < 0.0 && !state.fractions.wet.has(next) {
                    changes.push((place, speed));
                } else if aperture(place) < slit && speed.abs() > usual {
                    let void = 1.0 - layout.mass[axis][face] / aperture(place);
                    changes.push((place, void * (speed - usual.copysign(speed))));
                }
            }
        }
        // A face between two sinks is calmed once, by the one that asks for more.
        changes.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.abs().total_cmp(&a.1.abs())));
        changes.dedup_by_key(|change| change.0);
        changes.into_iter().for_each(|((axis, face), excess)| moving[axis][face] -= excess);
    }

    /// For a prescribed flow, in which no void closes.
    pub fn ignore(&mut self, flow: Flow) {
        let fractions = &flow.state.fractions;
        self.incompressible.assign(&flow.geometry.lattice, fractions.span, |k| fractions.liquid.at(k));
    }

    /// The cells that this step fills up.
    pub fn filled(&self) -> impl Iterator<Item = usize> {
        self.sinks.iter().filter(|sink| sink.fills).map(|sink| sink.cell)
    }
}
