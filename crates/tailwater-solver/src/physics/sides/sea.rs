//! A side that makes or absorbs waves.
//!
//! In a stretch next to it the flow relaxes towards a wave train, or towards still water:
//!
//! ```text
//! ∂u/∂t = … + s (u_train − u)        ∂η/∂t = … + s (η_train − η)
//! ```
//!
//! Damping both alike leaves their ratio as it is in a free wave, so the stretch reflects next to nothing. As in a
//! perfectly matched layer, v is left alone. The rate s rises as a parabola to the frequency of a wave as long as the stretch. What is too long to die there leaves by
//! the side itself, which yields to it as an endless channel would.

use std::f64::consts::TAU;

use ndarray::Array2;

use super::{
    pull::Pull,
    stream::{bed, ends_at_roof, level_of, share_below},
};
use crate::{
    boundary::Boundary,
    error::SetupError,
    geometry::{Geometry, OpenSide},
    memory::Side,
    physics::flow::Flow,
    state::{Fractions, Stream},
    units::Units,
    waves::{self, Impossible, Train, Water},
};

/// A face or the centre of a column, within the stretch.
struct Place {
    /// From the side.
    distance: f64,
    /// s.
    rate: f64,
    /// The sine and cosine of kx + φ for each harmonic.
    phases: Vec<(f64, f64)>,
}

pub(crate) struct Sea {
    side: Side,
    water: Water,
    /// The y of the still level.
    pub level: f64,
    train: Train,
    /// Faces and centres in turn, from the side inwards.
    stations: Vec<Place>,
    /// For each harmonic, u and v in every row.
    profiles: [Array2<f64>; 2],
}

/// The train at one time.
#[derive(Default)]
pub(crate) struct Moment {
    time: f64,
    /// The sine and cosine of ωt for each harmonic.
    turns: Vec<(f64, f64)>,
    /// One component of the velocity, in every row.
    speeds: Vec<f64>,
}

impl Sea {
    /// `None` for a side of another kind. `still` is the water at the side at t = 0.
    pub fn new(
        geometry: &Geometry,
        side: &OpenSide,
        still: Stream,
        gravity: f64,
        units: Units,
    ) -> Result<Option<Self>, SetupError> {
        if !side.boundary.is_sea() {
            return Ok(None);
        }
        let (mesh, level) = (&geometry.mesh, level_of(geometry, side, still.depth));
        let water = Water { depth: level - bed(geometry, side), gravity, current: still.inward };
        let refuse = |reason: String| SetupError::invalid(side.name(), reason);
        let top = mesh.lines.grid().bounds(1)[1];
        let has_surface = level < top - 0.5 * mesh.finest[1] && !ends_at_roof(geometry, side, still.depth);
        if !(gravity > 0.0 && still.depth > 0.0 && has_surface) {
            return Err(refuse(
                "waves need gravity, and still water or an even current, with a free surface at this side at t = 0".into(),
            ));
        }
        let train = train(&side.boundary, water, geometry, units).map_err(refuse)?;
        let place = |half: usize| {
            let cells = if side.side == Side::Lower {
                0.5 * half as f64
            } else {
                mesh.sizes[0].len() as f64 - 0.5 * half as f64
            };
            (mesh.lines.coordinate(0, cells) - mesh.lines.grid().bounds(0)[side.side as usize]).abs()
        };
        let mut sea =
            Self { side: side.side, water, level, train, stations: Vec::new(), profiles: Default::default() };
        let length = match side.boundary {
            Boundary::Absorbing { length } => length,
            Boundary::SolitaryWave { .. } => 0.0,
            _ => sea.train.length.min(place(2 * sea.level_columns(geometry))).min(0.5 * mesh.length(0)),
        };
        // The first column is always there, to tell what has come back.
        let halves = (0..2 * mesh.sizes[0].len()).take_while(|&half| half < 2 || place(half) < length);
        let station = |distance: f64| Place {
            distance,
            rate: if distance < length {
                water.frequency(TAU / length) * (1.0 - distance / length).powi(2)
            } else {
                0.0
            },
            phases: sea
                .train
                .harmonics
                .iter()
                .map(|wave| libm::sincos(wave.wavenumber * distance + wave.phase))
                .collect(),
        };
        sea.stations = halves.map(place).map(station).collect();
        sea.profiles = [0, 1].map(|axis| {
            Array2::from_shape_fn((sea.train.harmonics.len(), mesh.sizes[1].len()), |(n, j)| {
                let height = mesh.lines.coordinate(1, j as f64 + 0.5) - (level - water.depth);
                sea.train.speeds(&sea.train.harmonics[n], height, water.depth)[axis]
            })
        });
        Ok(Some(sea))
    }

    /// How many columns from the side on have its depth, with nothing standing in the water.
    fn level_columns(&self, geometry: &Geometry) -> usize {
        let is_level = |&n: &usize| {
            let mut cells = self.column(geometry, n);
            let depth: f64 = cells
                .clone()
                .map(|k| {
                    share_below(geometry, k, self.level) * geometry.open[k] * geometry.mesh.at(k).size[1]
                })
                .sum();
            let is_parted = |k: usize| (0..2).any(|axis| geometry.plates.normal(axis, k).is_some());
            (depth / self.water.depth - 1.0).abs() < 0.01 && !cells.any(is_parted)
        };
        (0..geometry.lattice.cells[0]).take_while(is_level).count()
    }

    /// The cells of the `n`th column from the side, from the bottom up.
    fn column<'a>(&self, geometry: &'a Geometry, n: usize) -> impl Iterator<Item = usize> + Clone + use<'a> {
        let [columns, rows] = geometry.lattice.cells;
        let i = if self.side == Side::Lower { n } else { columns - 1 - n };
        (0..rows).map(move |j| geometry.lattice.index([i, j]))
    }

    fn set_time(&self, time: f64, moment: &mut Moment) {
        moment.time = time;
        moment.turns.clear();
        moment.turns.extend(self.train.harmonics.iter().map(|wave| libm::sincos(wave.frequency * time)));
    }

    /// sin θ and cos θ of each harmonic.
    fn angles<'a>(station: &'a Place, turns: &'a [(f64, f64)]) -> impl Iterator<Item = [f64; 2]> {
        station
            .phases
            .iter()
            .zip(turns)
            .map(|(at, turn)| [at.0 * turn.1 - at.1 * turn.0, at.1 * turn.1 + at.0 * turn.0])
    }

    /// The y of the train's surface.
    fn surface(&self, station: &Place, moment: &Moment) -> f64 {
        let waves = Self::angles(station, &moment.turns).zip(&self.train.harmonics);
        let elevation = self.train.rise + waves.map(|([_, cos], wave)| wave.elevation * cos).sum::<f64>();
        self.level + self.train.strength(station.distance, moment.time) * elevation
    }

    /// The train's velocity in every row: away from the side (0), or upwards (1).
    fn velocity<'a>(&self, station: &Place, axis: usize, moment: &'a mut Moment) -> &'a [f64] {
        let (strength, Moment { turns, speeds, .. }) =
            (self.train.strength(station.distance, moment.time), moment);
        speeds.clear();
        let mean = if axis == 0 { self.water.current + strength * self.train.drift } else { 0.0 };
        speeds.resize(self.profiles[axis].ncols(), mean);
        for (angle, profile) in Self::angles(station, turns).zip(self.profiles[axis].rows()) {
            ndarray::aview_mut1(speeds).scaled_add(strength * angle[1 - axis], &profile);
        }
        speeds
    }

    /// The volume that the `n`th column holds beyond what the train would put there.
    fn surplus(&self, geometry: &Geometry, fractions: &Fractions, n: usize, moment: &Moment) -> f64 {
        let surface = self.surface(&self.stations[2 * n + 1], moment);
        let cells = self.column(geometry, n).filter(|&k| geometry.fluid.has(k));
        cells.map(|k| (fractions[k] - share_below(geometry, k, surface)) * geometry.room(k)).sum()
    }

    /// The level at the side at `time`, and the speed with which the side yields to what has come back.
    pub fn at_side(&self, Flow { geometry, state, .. }: Flow, time: f64, moment: &mut Moment) -> (f64, f64) {
        self.set_time(state.clock.time, moment);
        let area = self.column(geometry, 0).next().map_or(1.0, |k| geometry.mesh.at(k).area[1]);
        let returned = self.surplus(geometry, &state.fractions, 0, moment) / area;
        self.set_time(time, moment);
        (
            self.surface(&self.stations[0], moment) + returned,
            (self.water.gravity / self.water.depth).sqrt() * returned,
        )
    }

    /// The train's velocity at the side, in every row.
    pub fn velocity_at_side<'a>(&self, axis: usize, moment: &'a mut Moment) -> &'a [f64] {
        self.velocity(&self.stations[0], axis, moment)
    }

    /// Draws each x-face of the stretch towards the train, for the time `kick`.
    pub fn pull(&self, flow: Flow, kick: f64, moment: &mut Moment, pulls: &mut Vec<Pull>) {
        // Forces have acted on the velocity until the middle of the last step.
        self.set_time(flow.state.clock.time - 0.5 * flow.state.clock.last_steps[0], moment);
        for (n, station) in self.stations.iter().step_by(2).enumerate().skip(1) {
            for (k, speed) in self.column(flow.geometry, n).zip(self.velocity(station, 0, moment)) {
                let face = flow.geometry.lattice.face(k, 0, self.side);
                pulls.extend(Pull::towards(flow, (0, face), -self.side.sign() * speed, station.rate, kick));
            }
        }
    }

    /// Lists the lowest cell of each column of the stretch, with the volume that the column gives up in the time `dt`.
    pub fn spill(
        &self,
        Flow { geometry, state, .. }: Flow,
        dt: f64,
        moment: &mut Moment,
        spills: &mut Vec<(usize, f64)>,
    ) {
        self.set_time(state.clock.time, moment);
        for (n, Place { rate, .. }) in self.stations.iter().skip(1).step_by(2).enumerate() {
            let volume = rate * dt / (1.0 + rate * dt) * self.surplus(geometry, &state.fractions, n, moment);
            spills.extend(self.column(geometry, n).next().map(|k| (k, volume)));
        }
    }
}

/// The waves that a side asks for, or why there can be none.
fn train(boundary: &Boundary, water: Water, geometry: &Geometry, units: Units) -> Result<Train, String> {
    let positive = |name: &str, value: f64| match value > 0.0 && value.is_finite() {
        true if geometry.mesh.is_round() && name != "length" => {
            Err("waves can only be made in a plane".to_owned())
        }
        true => Ok(value),
        false => Err(format!("its {name} must be positive, not {value}")),
    };
    let explain = |fault: Impossible| match fault {
        Impossible::Breaks { highest } => {
            let [highest, depth] =
                [highest, water.depth].map(|length| units.length(format_args!("{length:.3}")));
            format!("such a wave would break: in {depth} of water its height can be about {highest} at most")
        }
        Impossible::Blocked => format!(
            "such waves need a slower current: they cannot run against the {} at this side",
            units.speed(format_args!("{:.3}", -water.current))
        ),
    };
    match *boundary {
        Boundary::Waves { height, period } => {
            waves::regular(water, positive("height", height)?, positive("period", period)?).map_err(explain)
        }
        Boundary::IrregularWaves { height, period, seed } => {
            // If a wave of the significant height breaks, a third of them do.
            waves::regular(water, positive("height", height)?, positive("period", period)?)
                .map_err(explain)?;
            Ok(waves::jonswap(water, height, period, seed))
        }
        Boundary::SolitaryWave { height } => {
            waves::solitary(water, positive("height", height)?).map_err(explain)
        }
        Boundary::Absorbing { length } if positive("length", length)? > geometry.mesh.length(0) => {
            Err("its length is more than that of the domain".into())
        }
        _ => Ok(Train::default()),
    }
}
