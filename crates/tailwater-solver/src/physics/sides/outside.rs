//! All that the outside does in a step: at the open sides, beside them, and in sources.

use super::{
    beyond::AtSide,
    opening::{Drive, Opening},
    pull::Pull,
    sea::{Moment, Sea},
    sources::{Feed, Placed},
    stream::{stream_inside, width},
};
use crate::{
    error::{SetupError, StepError},
    geometry::{Geometry, OpenSide},
    memory::{Side, roomy},
    physics::{
        flow::{Flow, Interval},
        forces::{Kick, SurfaceLoads},
    },
    raster::WatchedGrid,
    setup::Setup,
    state::{State, Stream},
};

/// One of the geometry's sides.
struct Port {
    openings: Vec<Opening>,
    inside: Stream,
    sea: Option<Sea>,
    /// The level of the water beyond it, if it has one of its own.
    level: Option<f64>,
}

pub(crate) struct Outside {
    ports: Vec<Port>,
    sources: Vec<Placed>,
    pub feeds: Vec<Feed>,
    pub pulls: Vec<Pull>,
    /// The lowest cell of each column beside a sea, and the volume that the column gives up.
    pub spills: Vec<(usize, f64)>,
    /// A source that finds too little liquid to take.
    pub starved: Option<usize>,
    moment: Moment,
}

impl Outside {
    /// Call [`Self::install`] once the still water is known.
    pub fn new(geometry: &Geometry) -> Self {
        let opening = |&cell: &usize| Opening { cell, fraction: 0.0, along: 0.0, drive: Drive::Nothing };
        let port = |side: &OpenSide| Port {
            openings: side.cells.iter().map(opening).collect(),
            inside: Stream::default(),
            sea: None,
            level: None,
        };
        let ports = geometry.sides.iter().map(port).collect();
        Self {
            ports,
            sources: Vec::new(),
            feeds: roomy(),
            pulls: roomy(),
            spills: roomy(),
            starved: None,
            moment: Moment::default(),
        }
    }

    /// Works out the waves, and lays the sources on the grid.
    pub fn install(
        &mut self,
        setup: &Setup,
        geometry: &Geometry,
        state: &State,
        grid: WatchedGrid,
    ) -> Result<(), SetupError> {
        for (side, port) in geometry.sides.iter().zip(&mut self.ports) {
            port.sea = Sea::new(
                geometry,
                side,
                state.outside[side.side as usize],
                -setup.gravity[1].at_time(0.0),
                setup.units(),
            )?;
        }
        let sources =
            setup.sources.iter().enumerate().map(|(n, source)| Placed::new(source, n, geometry, grid));
        self.sources = sources.collect::<Result<_, _>>()?;
        Ok(())
    }

    /// Each opening with its side and its face.
    pub fn openings<'a>(
        &'a self,
        geometry: &'a Geometry,
    ) -> impl Iterator<Item = (&'a OpenSide, usize, &'a Opening)> {
        geometry.sides.iter().zip(&self.ports).flat_map(move |(side, port)| {
            port.openings.iter().map(move |opening| {
                (side, geometry.lattice.face(opening.cell, side.axis, side.side), opening)
            })
        })
    }

    /// The cells whose void can leave through a side: the face there is wide, and nothing drives it.
    pub fn vents<'a>(&'a self, geometry: &'a Geometry) -> impl Iterator<Item = usize> {
        self.openings(geometry).filter_map(|(side, face, opening)| {
            let is_free = !side.imposes_velocity() && !matches!(opening.drive, Drive::Speed(_));
            (is_free && geometry.is_wide(opening.cell, side.axis, face)).then_some(opening.cell)
        })
    }

    /// The left and the right side, with the level of the water beyond each that has one.
    pub fn levels<'a>(&'a self, geometry: &'a Geometry) -> impl Iterator<Item = (Side, f64)> {
        geometry.sides.iter().zip(&self.ports).filter_map(|(side, port)| Some((side.side, port.level?)))
    }

    /// Each side, with the water just inside it.
    pub fn streams<'a>(&'a self, geometry: &'a Geometry) -> impl Iterator<Item = (&'a OpenSide, Stream)> {
        geometry.sides.iter().zip(&self.ports).map(|(side, port)| (side, port.inside))
    }

    /// The same, but with the water that the side drives in, if it drives any.
    pub fn inlets<'a>(&'a self, geometry: &'a Geometry) -> impl Iterator<Item = (&'a OpenSide, Stream)> {
        geometry.sides.iter().zip(&self.ports).map(|(side, port)| {
            let (mut depth, mut discharge) = (0.0, 0.0);
            for opening in &port.openings {
                if let Drive::Speed(speed) = opening.drive {
                    let wet = opening.fraction * width(geometry, side, opening.cell);
                    (depth, discharge) = (depth + wet, discharge + wet * speed);
                }
            }
            (side, if depth > 0.0 { Stream { inward: discharge / depth, depth } } else { port.inside })
        })
    }

    /// The opening in one face of cell `k`, with its side.
    pub fn opening<'a>(
        &'a self,
        geometry: &'a Geometry,
        k: usize,
        (axis, way): (usize, Side),
    ) -> Option<(&'a OpenSide, &'a Opening)> {
        let mut ports = geometry.sides.iter().zip(&self.ports);
        let (side, Port { openings, .. }) = ports.find(|(side, _)| (side.axis, side.side) == (axis, way))?;
        let n = openings.binary_search_by_key(&geometry.lattice.owner(k), |opening| opening.cell).ok()?;
        Some((side, &openings[n]))
    }

    /// The velocity along a side of the liquid that it supplies to two neighbouring `cells`; `None` if it supplies none.
    pub fn supplied_along(&self, geometry: &Geometry, face: (usize, Side), cells: [usize; 2]) -> Option<f64> {
        let openings = cells.into_iter().filter_map(|k| self.opening(geometry, k, face));
        let supplying = openings.filter(|(side, _)| side.supplies_liquid());
        supplying.map(|(_, opening)| opening.along).reduce(|a, b| 0.5 * (a + b))
    }

    /// Whether a step of `dt` from `time` is short enough for the sources.
    pub fn allows(&self, time: f64, dt: f64) -> bool {
        self.sources.iter().all(|source| source.allows(time, dt))
    }

    /// Sets every opening, feed and pull for a step.
    pub fn update(&mut self, flow: Flow, interval: Interval) -> Result<(), StepError> {
        self.feeds.clear();
        self.pulls.clear();
        self.spills.clear();
        for (side, Port { openings, inside, sea, level }) in flow.geometry.sides.iter().zip(&mut self.ports) {
            *inside = stream_inside(flow.geometry, side, flow.state);
            let gravity = if side.axis == 0 { (-flow.physics.gravity[1]).max(0.0) } else { 0.0 };
            let at = AtSide { flow, side, inside: *inside, gravity };
            *level = sea.as_ref().map(|sea| sea.level).or(at.level()?).filter(|_| side.axis == 0);
            match sea {
                Some(sea) => {
                    at.follow(sea, flow.state.clock.time + 0.5 * interval.dt, &mut self.moment, openings);
                    sea.pull(flow, interval.kick, &mut self.moment, &mut self.pulls);
                    sea.spill(flow, interval.dt, &mut self.moment, &mut self.spills);
                }
                None => at.set(interval, openings)?,
            }
            // A moving solid may have closed some.
            let is_closed = |k| width(flow.geometry, side, k) == 0.0 || flow.geometry.pinched.has(k);
            for opening in openings.iter_mut().filter(|opening| is_closed(opening.cell)) {
                (opening.fraction, opening.drive) = (0.0, Drive::Nothing);
            }
        }
        self.starved = None;
        for (n, source) in self.sources.iter().enumerate() {
            if source.feed(flow, interval, &mut self.feeds, &mut self.pulls)? {
                self.starved = Some(n);
            }
        }
        Ok(())
    }

    /// Lets the pressure outside act for the time `time`. It takes the place of the surface's forces.
    /// The pulls act too.
    pub fn push(&self, flow: Flow, loads: &SurfaceLoads, time: f64, kick: &mut Kick) {
        for (side, face, opening) in self.openings(flow.geometry) {
            if let Drive::Pressure(pressure) = opening.drive {
                let per_distance = flow.geometry.mesh.at(face).per_distance[side.axis];
                let force = -side.side.sign() * flow.state.fractions[opening.cell] * pressure * per_distance;
                kick.push(side.axis, face, time, force - loads.force(side.axis, face));
            }
        }
        self.pulls.iter().for_each(|pull| kick.moving[pull.axis][pull.face] += time * pull.acceleration);
    }

    /// Sets the faces through which liquid is driven in.
    pub fn impose(&self, geometry: &Geometry, kick: &mut Kick) {
        for (side, face, opening) in self.openings(geometry) {
            if let Drive::Speed(speed) = opening.drive {
                kick.moving[side.axis][face] = -side.side.sign() * speed;
                (kick.carried[side.axis][face], kick.mobility[side.axis][face]) = (0.0, 0.0);
            }
        }
    }
}
