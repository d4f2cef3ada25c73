//! Liquid that is added or taken within the domain.
//!
//! In a cell more than half full it is a divergence, which the pressure makes room for. Any other cell gets or loses it
//! directly.

use super::pull::Pull;
use crate::{
    boundary::Source,
    error::{SetupError, StepError},
    geometry::Geometry,
    memory::Side,
    physics::flow::{Flow, Interval},
    raster::{self, WatchedGrid},
};

/// A source with no more than this share of its shape open would force its liquid through slivers.
const BURIED: f64 = 0.1;
/// The share of its cells that a source may fill in one step.
const TURNOVER: f64 = 0.25;

/// What a source does to one cell in a step.
#[derive(Clone, Copy)]
pub(crate) struct Feed {
    pub cell: usize,
    /// The volume added in a unit of time.
    pub rate: f64,
    /// Its share of the last step's discharge.
    former_rate: f64,
    pub velocity: [f64; 2],
}

impl Feed {
    /// The rate on which the pressure between the two steps works.
    pub fn mean_rate(&self) -> f64 {
        0.5 * (self.former_rate + self.rate)
    }
}

/// A source on the grid.
pub(super) struct Placed {
    source: Source,
    number: usize,
    /// Each cell, and its open volume within the shape.
    cells: Vec<(usize, f64)>,
    volume: f64,
    /// The volume of those cells, whole.
    reach: f64,
}

impl Placed {
    pub fn new(
        source: &Source,
        number: usize,
        geometry: &Geometry,
        grid: WatchedGrid,
    ) -> Result<Self, SetupError> {
        let coverage = raster::coverage(grid, &source.shape);
        grid.check()?;
        let covered = geometry
            .lattice
            .indices()
            .zip(coverage.iter().copied())
            .filter(|&(k, share)| share > 0.0 && geometry.fluid.has(k));
        let cells: Vec<_> = covered.map(|(k, share)| (k, share * geometry.room(k))).collect();
        let whole: f64 = geometry
            .lattice
            .indices()
            .zip(&coverage)
            .map(|(k, share)| share * geometry.mesh.at(k).volume)
            .sum();
        let volume: f64 = cells.iter().map(|cell| cell.1).sum();
        if volume <= BURIED * whole {
            return Err(SetupError::invalid(
                format!("sources.{number}.shape"),
                "it lies outside the domain, or nearly all of it inside solids",
            ));
        }
        Ok(Self {
            source: source.clone(),
            number,
            volume,
            reach: cells.iter().map(|cell| geometry.mesh.at(cell.0).volume).sum(),
            cells,
        })
    }

    /// Whether a step of `dt` from `time` is short enough for it.
    pub fn allows(&self, time: f64, dt: f64) -> bool {
        ![time, time + dt]
            .iter()
            .any(|&time| self.source.discharge.at_time(time).abs() * dt > TURNOVER * self.reach)
    }

    /// Lists its feeds and its pulls for a step. Returns whether it finds too little liquid to take, or no room.
    pub fn feed(
        &self,
        flow: Flow,
        interval: Interval,
        feeds: &mut Vec<Feed>,
        pulls: &mut Vec<Pull>,
    ) -> Result<bool, StepError> {
        let (Flow { geometry, state, layout, .. }, time) = (flow, flow.state.clock.time + 0.5 * interval.dt);
        let field = |name: &str| format!("sources.{}.{name}", self.number);
        let discharge = self.source.discharge.checked(time, || field("discharge"))?;
        let former = self.source.discharge.at_time(state.clock.time - 0.5 * state.clock.last_steps[0]);
        let former = if former.is_finite() { former } else { discharge };
        // A moving solid may have covered some of them.
        let open = self.cells.iter().filter(|cell| geometry.fluid.has(cell.0));
        let cells = open.map(|&(k, volume)| (k, volume.min(geometry.room(k))));
        if discharge <= 0.0 {
            let liquid: f64 = cells.clone().map(|(k, volume)| state.fractions[k] * volume).sum();
            // No cell gives up more than half of its liquid.
            let most =
                cells.clone().map(|(k, volume)| geometry.room(k) / volume).fold(f64::INFINITY, f64::min);
            let least = -0.5 * most * liquid / interval.dt.max(f64::MIN_POSITIVE);
            let wet = cells.filter(|&(k, _)| state.fractions.wet.has(k) && [discharge, former] != [0.0; 2]);
            feeds.extend(wet.map(|(cell, volume)| {
                let [rate, former_rate] = [discharge, former]
                    .map(|whole| whole.max(least) * state.fractions[cell] * volume / liquid);
                Feed { cell, rate, former_rate, velocity: [0.0; 2] }
            }));
            return Ok(discharge < least);
        }
        let total: f64 = cells.clone().map(|cell| cell.1).sum();
        if total <= BURIED * BURIED * self.volume {
            return Ok(true);
        }
        for (cell, volume) in cells {
            let (rate, at) = (discharge * volume / total, geometry.mesh.center(cell));
            let along = |axis: usize| self.source.velocity[axis].checked_at(at, time, || field("velocity"));
            let velocity = [along(0)?, along(1)?];
            feeds.push(Feed { cell, rate, former_rate: former * volume / total, velocity });
            // A divergence makes liquid with the velocity that is there already, so the difference is a force.
            for (axis, side) in Side::AROUND.into_iter().filter(|_| state.fractions.liquid.has(cell)) {
                let face = geometry.lattice.owner(geometry.lattice.face(cell, axis, side));
                let held = layout.mass[axis][face] * geometry.mesh.control_volume(axis, face);
                pulls.extend(Pull::towards(
                    flow,
                    (axis, face),
                    velocity[axis],
                    0.5 * rate / held,
                    interval.kick,
                ));
            }
        }
        Ok(false)
    }
}
