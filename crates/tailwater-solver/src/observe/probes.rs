//! Probes, fitted to the grid.

use super::{
    elevation::Staff,
    force::{Target, load},
    point::{EITHER_SIDE, point},
    pools::Pools,
    runup::runup,
    travel::travel,
};
use crate::{
    error::SetupError,
    geometry::Geometry,
    line::Line,
    memory::Mask,
    mesh::norm,
    physics::transport::flow_across,
    raster::{self, WatchedGrid},
    setup::{Measure, Setup},
    state::Segment,
    step::Solver,
};

/// A place along an axis as two indices and the weight of each.
type Between = [(usize, f64); 2];

/// All probes of a run.
pub(crate) struct Gauges {
    gauges: Vec<Gauge>,
    pools: Pools,
}

impl Gauges {
    /// Fits the probes to the grid, and has the steps count what crosses their segments.
    pub fn install(solver: &mut Solver, watched: WatchedGrid) -> Result<Self, SetupError> {
        let gauges = Gauge::install(&solver.setup, &solver.geometry, watched)?;
        for gauge in &gauges {
            if let Gauge::Flow(ends) = *gauge
                && solver.state.segments.iter().all(|segment| segment.ends != ends)
            {
                solver.state.segments.push_mut(Segment::new(ends, [None; 2])).lay(&solver.geometry);
            }
        }
        let mut installed = Self { gauges, pools: Pools::default() };
        installed.follow(solver);
        Ok(installed)
    }

    /// The grid lines across which the solver must count the liquid.
    pub fn lines(&self) -> impl Iterator<Item = usize> {
        self.gauges.iter().flat_map(Gauge::lines)
    }

    /// Call it whenever the liquid has moved.
    pub fn follow(&mut self, solver: &Solver) {
        if self.gauges.iter().any(|gauge| matches!(gauge, Gauge::Surface(_) | Gauge::Runup(_))) {
            self.pools.find(solver);
        }
    }

    /// Appends the readings now, in the order of [`crate::Probe::columns`].
    pub fn read(&self, solver: &Solver, values: &mut Vec<f64>) {
        self.gauges.iter().for_each(|gauge| gauge.read(solver, &self.pools, values));
    }

    /// Whether each `Point` is wet.
    pub fn wetness(&self, solver: &Solver) -> impl Iterator<Item = bool> {
        self.gauges.iter().filter_map(move |gauge| match gauge {
            Gauge::Point(at) => Some(point(solver, *at).1),
            _ => None,
        })
    }
}

/// One probe, with what can be worked out before the run.
enum Gauge {
    Depth(Between),
    Discharge(Between),
    Volume {
        inside: Mask,
        partly: Vec<(usize, Line)>,
    },
    /// The lowest open cell of each column that has one.
    Front(Vec<usize>),
    Point([f64; 2]),
    Force(Target),
    Moment(Target, [f64; 2]),
    Body(usize),
    Surface(Staff),
    Flow([[f64; 2]; 2]),
    Runup(Target),
}

/// Linear interpolation between the whole numbers around `position`, kept within 0 and `last`.
fn between(position: f64, last: usize) -> Between {
    let position = position.clamp(0.0, last as f64);
    let lower = (position as usize).min(last - 1);
    [(lower, 1.0 - (position - lower as f64)), (lower + 1, position - lower as f64)]
}

impl Gauge {
    fn install(setup: &Setup, geometry: &Geometry, watched: WatchedGrid) -> Result<Vec<Self>, SetupError> {
        let (grid, lattice) = (&geometry.mesh.lines, &geometry.lattice);
        let [nx, ny] = grid.cells();
        let gauges = setup.probes.iter().enumerate().map(|(n, probe)| {
            let invalid = |reason: String| SetupError::invalid(format!("probes.{n}"), reason);
            let place = |axis: usize, coordinate: f64| {
                let [from, to] = setup.grid.bounds(axis);
                let inside = (from..=to).contains(&coordinate).then(|| grid.in_cells(axis, coordinate));
                inside.ok_or_else(|| {
                    let [coordinate, to] = [coordinate, to].map(|figure| setup.units().length(figure));
                    invalid(format!("{coordinate} lies outside the domain, which runs from {from} to {to}"))
                })
            };
            Ok(match &probe.measure {
                Measure::Depth { x } => {
                    // The column that holds x; on a grid line, the mean of the two.
                    let columns = EITHER_SIDE
                        .map(|shift| place(0, *x).map(|x| (((x + shift) as usize).min(nx - 1), 0.5)));
                    Self::Depth([columns[0].clone()?, columns[1].clone()?])
                }
                Measure::Discharge { x } => Self::Discharge(between(place(0, *x)?, nx)),
                Measure::Volume(shape) => {
                    let (mut inside, mut partly) = (Mask::new(lattice), Vec::new());
                    let coverage = raster::coverage(watched, shape);
                    watched.check()?;
                    for (k, ((j, i), &share)) in lattice.indices().zip(coverage.indexed_iter()) {
                        inside.set(k, share >= 1.0);
                        if share > 0.0 && share < 1.0 {
                            // The edge of the shape, as a line that faces the way in which the coverage falls.
                            let across =
                                coverage[[j, i.saturating_sub(1)]] - coverage[[j, (i + 1).min(nx - 1)]];
                            let up = coverage[[j.saturating_sub(1), i]] - coverage[[(j + 1).min(ny - 1), i]];
                            let normal = if across == 0.0 && up == 0.0 { [1.0, 0.0] } else { [across, up] };
                            partly.push((k, Line::enclosing(normal, share)));
                        }
                    }
                    Self::Volume { inside, partly }
                }
                Measure::Front => Self::Front(floor(geometry)),
                Measure::Point { at } => Self::Point([place(0, at[0])?, place(1, at[1])?]),
                Measure::Force { solid } => Self::Force(Target::named(setup, solid).map_err(invalid)?),
                Measure::Moment { solid, about } => {
                    Self::Moment(Target::named(setup, solid).map_err(invalid)?, *about)
                }
                Measure::Body { solid } => match Target::named(setup, solid).map_err(invalid)? {
                    Target::Solid(solid) => Self::Body(solid),
                    Target::Side(..) => {
                        return Err(invalid(format!("{solid} is a side, and not a solid that could move")));
                    }
                },
                Measure::Surface { x } => place(0, *x).map(|_| Self::Surface(Staff::new(geometry, *x)))?,
                Measure::Flow { from, to } => {
                    for end in [from, to] {
                        place(0, end[0]).and(place(1, end[1]))?;
                    }
                    if from == to {
                        return Err(invalid("the segment has no length".into()));
                    }
                    Self::Flow([*from, *to])
                }
                Measure::Runup { solid } => Self::Runup(Target::named(setup, solid).map_err(invalid)?),
            })
        });
        gauges.collect()
    }

    fn lines(&self) -> impl Iterator<Item = usize> {
        let lines = if let Self::Discharge(lines) = self { &lines[..] } else { &[] };
        lines.iter().map(|line| line.0)
    }

    fn read(&self, solver: &Solver, pools: &Pools, values: &mut Vec<f64>) {
        let weighted = |places: &Between, read: fn(&Solver, usize) -> f64| {
            places
                .iter()
                .filter(|place| place.1 > 1e-9)
                .map(|&(i, weight)| weight * read(solver, i))
                .sum::<f64>()
        };
        match self {
            Self::Depth(columns) => values.push(weighted(columns, depth) / open_width(solver, columns)),
            Self::Discharge(lines) => values.push(weighted(lines, discharge)),
            Self::Volume { inside, partly } => values.push(volume(solver, inside, partly)),
            Self::Front(_) if solver.geometry.moving.is_some() => {
                values.push(front(solver, &floor(&solver.geometry)))
            }
            Self::Front(floor) => values.push(front(solver, floor)),
            Self::Point(at) => values.extend(point(solver, *at).0),
            Self::Force(target) => values.extend(&load(solver, *target, [0.0; 2])[..2]),
            Self::Moment(target, about) => values.push(load(solver, *target, *about)[2]),
            Self::Body(solid) => values.extend(travel(solver, *solid)),
            Self::Surface(staff) if solver.geometry.moving.is_some() => {
                values.push(Staff::new(&solver.geometry, staff.x).read(solver, pools))
            }
            Self::Surface(staff) => values.push(staff.read(solver, pools)),
            Self::Flow(ends) => {
                let watched = solver.state.segments.iter().find(|segment| segment.ends == *ends);
                values.push(watched.map_or(0.0, |segment| flow(solver, segment)));
            }
            Self::Runup(target) => values.push(runup(solver, pools, *target)),
        }
    }
}

fn column(geometry: &Geometry, i: usize) -> impl Iterator<Item = usize> {
    (0..geometry.lattice.cells[1]).map(move |j| geometry.lattice.index([i, j]))
}

fn depth(Solver { geometry, state, .. }: &Solver, i: usize) -> f64 {
    let spray = state.spray.iter().filter(|parcel| geometry.lattice.cell(parcel.cell)[0] == i);
    let volume = column(geometry, i)
        .map(|k| state.fractions[k] * geometry.room(k))
        .chain(spray.map(|parcel| parcel.volume));
    volume.sum::<f64>() / geometry.mesh.at(geometry.lattice.index([i, 0])).area[1]
}

/// The share of the width of `columns` that their liquid has. An upright wall in them takes some.
fn open_width(Solver { geometry, state, .. }: &Solver, columns: &Between) -> f64 {
    let width = |k: usize| {
        let [from, to] = geometry.patch(k).extent([1.0, 0.0]);
        if geometry.fluid.has(k) { to - from } else { 0.0 }
    };
    let rows = column(geometry, columns[0].0).zip(column(geometry, columns[1].0));
    let wet = rows.filter(|&(a, b)| state.fractions.wet.has(a) || state.fractions.wet.has(b));
    wet.map(|(a, b)| 0.5 * (width(a) + width(b))).reduce(f64::max).unwrap_or(1.0)
}

/// The liquid that really crossed grid line `i` in a unit of time. It is taken over the last two steps, since the
/// order of their sweeps alternates. Until two have been counted, it is the liquid that is crossing now.
fn discharge(solver: &Solver, i: usize) -> f64 {
    let (Solver { geometry, state, .. }, [last, before]) = (solver, solver.state.clock.last_steps);
    if let Some(&(_, [Some(latest), Some(former)])) = state.crossed.iter().find(|line| line.0 == i) {
        return (latest + former) / (last + before);
    }
    let through = |face: usize| {
        // A parcel counts as one cell wide.
        let spray = [(face - 1, 1.0), (face, -1.0)].into_iter().filter_map(|(k, towards)| {
            let parcel = state.parcel(geometry.lattice.owner(k))?;
            let share =
                f64::from(towards * parcel.offset[0] > 0.0) + 0.5 * f64::from(parcel.offset[0] == 0.0);
            Some(share * parcel.volume * parcel.velocity[0] / geometry.mesh.at(k).size[0])
        });
        flow_across(solver.flow(), &solver.attempt.outside, solver.present().on_face(0, face), 0, face)
            + spray.sum::<f64>()
    };
    column(geometry, i).map(through).sum()
}

/// As [`discharge`], across a segment towards its right.
fn flow(solver: &Solver, segment: &Segment) -> f64 {
    /// The cells by which a drop is moved on, to find the rate at which it crosses.
    const NUDGE: f64 = 1e-6;
    let (Solver { geometry, state, .. }, [last, before]) = (solver, solver.state.clock.last_steps);
    if let [Some(latest), Some(former)] = segment.crossed {
        return (latest + former) / (last + before);
    }
    let spray = state.spray.iter().filter(|parcel| norm(parcel.velocity) > 0.0).map(|parcel| {
        let pace = [0, 1].map(|axis| parcel.velocity[axis] / geometry.mesh.at(parcel.cell).size[axis]);
        let time = NUDGE / norm(pace);
        parcel.volume * segment.passing(geometry, parcel.cell, parcel.offset, pace.map(|part| part * time))
            / time
    });
    let through = |axis, face| {
        flow_across(solver.flow(), &solver.attempt.outside, solver.present().on_face(axis, face), axis, face)
    };
    segment.flow(geometry, through) + spray.sum::<f64>()
}

fn volume(solver: &Solver, inside: &Mask, partly: &[(usize, Line)]) -> f64 {
    let (Solver { geometry, state, .. }, surface) = (solver, solver.flow().surface());
    let in_part = |(k, edge): &(usize, Line)| {
        let part = geometry.patch(*k).inside(edge);
        let on_grid = surface
            .line(*k)
            .map_or_else(|| state.fractions[*k] * part.area(), |line| part.inside(line).area());
        let spray = state.parcel(*k).map_or(0.0, |parcel| parcel.volume * part.area() / geometry.open[*k]);
        on_grid * geometry.mesh.at(*k).volume + spray
    };
    let edge =
        partly.iter().filter(|(k, _)| state.fractions.wet.has(*k) || state.parcel(*k).is_some()).map(in_part);
    let spray = state.spray.iter().filter(|parcel| inside.has(parcel.cell)).map(|parcel| parcel.volume);
    state.fractions.volume(geometry, |k| inside.at(k)) + edge.chain(spray).sum::<f64>()
}

fn floor(geometry: &Geometry) -> Vec<usize> {
    (0..geometry.lattice.cells[0])
        .filter_map(|i| column(geometry, i).find(|&k| geometry.open[k] >= 0.5))
        .collect()
}

/// The last place along the floor at which F falls through 1/2.
fn front(Solver { setup, geometry, state, .. }: &Solver, floor: &[usize]) -> f64 {
    let Some(last) = floor.iter().rposition(|&k| state.fractions[k] >= 0.5) else {
        return setup.grid.bounds(0)[0];
    };
    let here = state.fractions[floor[last]];
    let beyond = floor.get(last + 1).map_or(0.5, |&next| (here - 0.5) / (here - state.fractions[next]));
    geometry.mesh.center(floor[last])[0] + beyond * geometry.mesh.at(floor[last] + 1).distance[0]
}
