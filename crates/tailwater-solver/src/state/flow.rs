//! The flow between two steps.

use serde::{Deserialize, Serialize};
use tailwater_stability::{Controller, LimitTable};

use super::{fractions::Fractions, log::Log, segment::Segment};
use crate::{
    geometry::Geometry,
    memory::{Field, Lattice, Mask, roomy},
    mesh::Triple,
};

/// One value on each x-face, and one on each y-face.
pub(crate) type Faces<T = f64> = [Field<T>; 2];

/// Liquid and forces leapfrog. The liquid has been carried to `clock.time`, with its momentum, but forces
/// have acted on it only until the middle of the last step.
pub(crate) struct State {
    pub clock: Clock,
    /// The liquid on the grid.
    pub fractions: Fractions,
    /// The velocity that it carries; zero on a face without mass.
    pub velocity: Faces,
    /// k and ω, if there is a model of turbulence. They are zero in dry cells.
    pub turbulence: Option<[Field<f32>; 2]>,
    /// The liquid that is too fine for the grid, in the order of the cells, at most one parcel to each.
    pub spray: Vec<Parcel>,
    /// The pressure at the start of the last step, and of the one before. The next solve starts from their trend.
    pub pressure: [Pressure; 2],
    /// The limits that the velocity of the last step set.
    pub flow_limits: LimitTable,
    /// The water beyond the left and the right side: for a pool as it has been of late, and for an
    /// `Outflow` or a sea as it was at the start.
    pub outside: [Stream; 2],
    /// Each grid line that a probe watches, and what the last step and the one before carried across it.
    pub crossed: Vec<(usize, [Option<f64>; 2])>,
    /// The same for each segment that a probe watches.
    pub segments: Vec<Segment>,
    /// The solids that push liquid aside.
    pub bodies: Vec<BodyState>,
    /// The pockets of air, in the order of their lowest cells.
    pub pockets: Vec<Pocket>,
    pub log: Log,
}

impl State {
    /// Liquid at rest at t = 0.
    pub fn new(lattice: &Lattice, fractions: Fractions) -> Self {
        Self {
            clock: Clock { stops: [0.0, f64::INFINITY], ..Clock::default() },
            fractions,
            velocity: [Field::new(lattice), Field::new(lattice)],
            turbulence: None,
            spray: roomy(),
            pressure: [Pressure::new(lattice), Pressure::new(lattice)],
            flow_limits: LimitTable::default(),
            outside: Default::default(),
            crossed: roomy(),
            segments: Vec::new(),
            bodies: Vec::new(),
            pockets: Vec::new(),
            log: Log::default(),
        }
    }

    /// All the liquid: on the grid, in the air, and on its way past a moving solid.
    pub fn volume(&self, geometry: &Geometry) -> f64 {
        self.fractions.volume(geometry, |_| !0)
            + self
                .spray
                .iter()
                .map(|parcel| parcel.volume)
                .chain(self.bodies.iter().map(|body| body.held))
                .sum::<f64>()
    }

    /// Those of the solids that push liquid aside.
    pub fn poses(&self) -> Vec<Triple> {
        self.bodies.iter().map(|body| body.pose).collect()
    }

    /// Has the steps from now on count the liquid that crosses these grid lines.
    pub fn watch_lines(&mut self, lines: impl Iterator<Item = usize>) {
        for line in lines {
            if self.crossed.iter().all(|known| known.0 != line) {
                self.crossed.push((line, [None; 2]));
            }
        }
    }

    /// The parcel in cell `k`.
    pub fn parcel(&self, k: usize) -> Option<&Parcel> {
        self.spray.binary_search_by_key(&k, |parcel| parcel.cell).ok().map(|n| &self.spray[n])
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Clock {
    pub time: f64,
    /// The length of the last step, and of the one before it; zero where there was none.
    pub last_steps: [f64; 2],
    /// The time at which the run last stopped for its caller, and the one at which it is expected to stop next.
    pub stops: [f64; 2],
    pub controller: Controller,
}

impl Clock {
    /// Moves on by a step towards `until`. If it `lands` there, the next stop is expected as far ahead again.
    pub fn tick(&mut self, dt: f64, until: f64, lands: bool) {
        self.time = if lands { until } else { self.time + dt };
        self.last_steps = [dt, self.last_steps[0]];
        self.stops = if lands { [until, until + (until - self.stops[0])] } else { [self.stops[0], until] };
    }
}

/// p/ρ at the centres of the cells that were liquid when it was solved for.
pub(crate) struct Pressure {
    pub values: Field<f64>,
    pub valid: Mask,
}

impl Pressure {
    pub fn new(lattice: &Lattice) -> Self {
        Self { values: Field::new(lattice), valid: Mask::new(lattice) }
    }

    #[inline]
    pub fn get(&self, k: usize) -> Option<f64> {
        self.valid.has(k).then(|| self.values[k])
    }
}

/// A solid that pushes liquid aside. Like the liquid it stands at `clock.time`, and has the velocity of the last step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct BodyState {
    /// The displacement of its pivot from where it is drawn, and its turn.
    pub pose: Triple,
    pub velocity: Triple,
    /// The liquid's shear on it in the last step, and the inertia of the liquid that this bound to it; over the density.
    pub drag: Triple,
    pub bound: Triple,
    /// The liquid that its moves have left over, and that it has yet to give back.
    pub held: f64,
}

/// A pocket of air.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pocket {
    /// Its gauge pressure, over the liquid's density.
    pub pressure: f64,
    /// The rate at which its volume grew in the last step, over that volume.
    pub swelling: f64,
    /// From 0 if that was a lively part of the flow, to 1 if it was none.
    pub faintness: f64,
}

/// A drop, or a piece of a sheet, that flies on its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Parcel {
    pub cell: usize,
    /// Its place, in the cell's coordinates.
    pub offset: [f64; 2],
    pub velocity: [f64; 2],
    pub volume: f64,
}

impl Parcel {
    /// Its velocity once gravity has acted for `time` more.
    pub fn falling(&self, gravity: [f64; 2], time: f64) -> [f64; 2] {
        [0, 1].map(|axis| self.velocity[axis] + time * gravity[axis])
    }
}

/// The water at or beyond a side, in the mean over its depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stream {
    /// The mean velocity into the domain.
    pub inward: f64,
    pub depth: f64,
}

impl Stream {
    /// The speed of a long wave.
    pub fn celerity(self, gravity: f64) -> f64 {
        (gravity * self.depth).sqrt()
    }
}
