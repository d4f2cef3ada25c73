//! Probes, fitted to the grid.

use crate::{
    Measure, Setup, SetupError, Simulation,
    domain::Domain,
    lattice::{Mask, Side},
    line::{Line, Patch},
    raster,
};

/// A place along an axis as two indices and the weight of each.
type Between = [(usize, f64); 2];

/// One probe, with what can be worked out before the run.
pub(crate) enum Gauge {
    Depth(Between),
    Discharge(Between),
    Volume {
        inside: Mask,
        partly: Vec<(usize, Patch)>,
    },
    /// The lowest open cell of each column that has one.
    Front(Vec<usize>),
    Point([f64; 2]),
    Force(usize),
}

/// Linear interpolation between the whole numbers around `position`, kept within 0 and `last`.
fn between(position: f64, last: usize) -> Between {
    let position = position.clamp(0.0, last as f64);
    let lower = (position as usize).min(last - 1);
    [(lower, 1.0 - (position - lower as f64)), (lower + 1, position - lower as f64)]
}

impl Gauge {
    pub fn install(setup: &Setup, domain: &Domain) -> Result<Vec<Self>, SetupError> {
        let (grid, lattice) = (&domain.grid, &domain.lattice);
        let [nx, ny] = grid.cells();
        let gauges = setup.probes.iter().enumerate().map(|(n, probe)| {
            let invalid = |reason: String| SetupError::invalid(format!("probes.{n}"), reason);
            let place = |axis: usize, coordinate: f64| {
                let [from, to] = grid.bounds(axis);
                let inside = (from..=to).contains(&coordinate).then(|| grid.in_cells(axis, coordinate));
                inside.ok_or_else(|| {
                    invalid(format!("{coordinate} lies outside the domain, which runs from {from} to {to}"))
                })
            };
            Ok(match &probe.measure {
                Measure::Depth { x } => {
                    // The column that holds x; on a grid line, the mean of the two.
                    let columns = [-1e-6, 1e-6]
                        .map(|shift| place(0, *x).map(|x| (((x + shift) as usize).min(nx - 1), 0.5)));
                    Self::Depth([columns[0].clone()?, columns[1].clone()?])
                }
                Measure::Discharge { x } => Self::Discharge(between(place(0, *x)?, nx)),
                Measure::Volume(shape) => {
                    let (mut inside, mut partly) = (Mask::new(lattice), Vec::new());
                    let coverage = raster::coverage(grid, shape);
                    for (k, ((j, i), &share)) in lattice.indices().zip(coverage.indexed_iter()) {
                        inside.set(k, share >= 1.0);
                        if share > 0.0 && share < 1.0 {
                            // The edge of the shape, as a line that faces the way in which the coverage falls.
                            let across =
                                coverage[[j, i.saturating_sub(1)]] - coverage[[j, (i + 1).min(nx - 1)]];
                            let up = coverage[[j.saturating_sub(1), i]] - coverage[[(j + 1).min(ny - 1), i]];
                            let normal = if across == 0.0 && up == 0.0 { [1.0, 0.0] } else { [across, up] };
                            partly.push((k, domain.patch(k).inside(&Line::enclosing(normal, share))));
                        }
                    }
                    Self::Volume { inside, partly }
                }
                Measure::Front => {
                    let floor = |i| (0..ny).map(|j| lattice.index([i, j])).find(|&k| domain.open[k] >= 0.5);
                    Self::Front((0..nx).filter_map(floor).collect())
                }
                Measure::Point { at } => Self::Point([place(0, at[0])?, place(1, at[1])?]),
                Measure::Force { solid } => {
                    let found = setup.solids.iter().position(|candidate| candidate.name == *solid);
                    Self::Force(found.ok_or_else(|| invalid(format!("there is no solid named \"{solid}\"")))?)
                }
            })
        });
        gauges.collect()
    }
}

impl Simulation {
    /// Replaces `values` with the probes' readings now, in the order of their [`crate::Probe::columns`].
    pub fn read_probes(&self, values: &mut Vec<f64>) {
        let (domain, vof) = (&self.domain, &self.state.vof);
        let weighted = |places: &Between, read: &dyn Fn(usize) -> f64| {
            places.iter().filter(|place| place.1 > 1e-9).map(|&(i, weight)| weight * read(i)).sum::<f64>()
        };
        let liquid = |k: usize| vof.fraction[k] * domain.open[k];
        values.clear();
        for gauge in &self.gauges {
            match gauge {
                Gauge::Depth(columns) => {
                    values.push(domain.spacing[1] * weighted(columns, &|i| self.column(i).map(liquid).sum()))
                }
                Gauge::Discharge(lines) => values.push(weighted(lines, &|i| self.discharge(i))),
                Gauge::Volume { inside, partly } => {
                    let wet = |(k, part): &(usize, Patch)| {
                        vof.line(*k)
                            .map_or_else(|| vof.fraction[*k] * part.area(), |line| part.inside(line).area())
                    };
                    let edge: f64 = partly.iter().filter(|(k, _)| vof.wet.has(*k)).map(wet).sum();
                    values.push(domain.grid.cell_area() * (vof.volume(domain, |k| inside.at(k)) + edge));
                }
                Gauge::Front(floor) => values.push(self.front(floor)),
                Gauge::Point(at) => values.extend(self.point(*at)),
                Gauge::Force(solid) => values.extend(self.force(*solid)),
            }
        }
    }

    fn column(&self, i: usize) -> impl Iterator<Item = usize> {
        (0..self.domain.lattice.cells[1]).map(move |j| self.domain.lattice.index([i, j]))
    }

    /// The liquid that crosses grid line `i`: each face's flow times the wet share of its upstream side.
    fn discharge(&self, i: usize) -> f64 {
        let (domain, vof) = (&self.domain, &self.state.vof);
        let entering = |k: usize| {
            let openings = domain.ports.iter().filter(|port| port.axis == 0).flat_map(|port| &port.openings);
            openings.into_iter().find(|opening| opening.cell == k).map_or(0.0, |opening| opening.fraction)
        };
        let through = |face: usize| {
            // Spray that is on its way out is counted one line earlier, and spray that enters is still on the grid.
            let spray = match (domain.passable[0].has(face), domain.free[0].has(face), i) {
                (true, ..) => self.spray_across(face),
                (false, true, 0) => self.spray_across(face + 1).min(0.0),
                (false, true, _) => self.spray_across(face - 1).max(0.0),
                (false, false, _) => 0.0,
            };
            let speed = self.face_velocity(0, face).unwrap_or(0.0);
            let (donor, receiver) = if speed > 0.0 { (face - 1, face) } else { (face, face - 1) };
            let share = if domain.fluid.has(donor) {
                vof.leaving_share(domain, donor, 0, Side::of(speed), 1e-6)
            } else if speed == 0.0 {
                0.0
            } else {
                entering(receiver)
            };
            spray + speed * f64::from(domain.aperture[0][face]) * share
        };
        domain.spacing[1] * self.column(i).map(through).sum::<f64>()
    }

    /// The flow of spray through an x-face, per unit of its length. Each parcel counts as one cell wide, with
    /// its ends blurred over one step's travel, so that the sum over the steps is its volume.
    fn spray_across(&self, face: usize) -> f64 {
        let (domain, vof) = (&self.domain, &self.state.vof);
        let flow = |k: usize, center: f64| {
            let parcel = vof.parcel(domain.lattice.original(k))?;
            let travel =
                (parcel.velocity[0] * self.state.clock.last_steps[0] / domain.spacing[0]).abs().max(1e-9);
            let share = (0.5 + (0.5 - (center + parcel.offset[0]).abs()) / travel).clamp(0.0, 1.0);
            Some(share * vof.fraction[k] * domain.open[k] * parcel.velocity[0])
        };
        flow(face - 1, -0.5).unwrap_or(0.0) + flow(face, 0.5).unwrap_or(0.0)
    }

    /// The last place along the floor at which F falls through 1/2.
    fn front(&self, floor: &[usize]) -> f64 {
        let fraction = &self.state.vof.fraction;
        let Some(last) = floor.iter().rposition(|&k| fraction[k] >= 0.5) else {
            return self.domain.grid.bounds(0)[0];
        };
        let here = fraction[floor[last]];
        let beyond = floor.get(last + 1).map_or(0.5, |&next| (here - 0.5) / (here - fraction[next]));
        self.domain.position(floor[last], [beyond, 0.0])[0]
    }

    /// u, v and p at a point given in cells. All are zero where it is dry.
    fn point(&self, at: [f64; 2]) -> [f64; 3] {
        let (domain, vof, cells) = (&self.domain, &self.state.vof, self.domain.lattice.cells);
        // On a wall or a grid line, the point belongs to the wettest cell that it touches.
        let touching = [[-1e-6, -1e-6], [1e-6, -1e-6], [-1e-6, 1e-6], [1e-6, 1e-6]];
        let touching =
            touching.map(|shift| [0, 1].map(|axis| ((at[axis] + shift[axis]) as usize).min(cells[axis] - 1)));
        let wetness = |cell: &[usize; 2]| vof.fraction[domain.lattice.index(*cell)];
        let cell = touching.into_iter().max_by(|a, b| wetness(a).total_cmp(&wetness(b))).unwrap_or_default();
        let (k, offset) = (domain.lattice.index(cell), [0, 1].map(|axis| at[axis] - cell[axis] as f64 - 0.5));
        if !vof.wet.has(k) || vof.line(k).is_some_and(|line| line.level(offset) > 1e-6) {
            return [0.0; 3];
        }
        let neighbour = |k, axis: usize| {
            domain.across(k, axis, Side::of(offset[axis])).map(|next| domain.lattice.original(next))
        };
        let velocity = [0, 1].map(|axis| {
            // Between the two faces of a cell, then between this cell and the next across.
            let within = |k: usize| {
                let closed = |face| (domain.aperture[axis][face] == 0.0 && !domain.cut.has(k)).then_some(0.0);
                let [lower, upper] = [k, k + domain.lattice.step(axis)]
                    .map(|face| self.face_velocity(axis, face).or(closed(face)));
                Some(lower? * (0.5 - offset[axis]) + upper? * (0.5 + offset[axis]))
                    .filter(|_| !vof.spray.has(k))
            };
            let (here, side) =
                (within(k).unwrap_or_else(|| self.cell_velocity(k)[axis]), Side::of(offset[1 - axis]));
            let wall = domain.sticky[1 - axis].has(domain.lattice.face(k, 1 - axis, side));
            let mirrored = wall.then(|| 2.0 * domain.wall_speed(k, 1 - axis, side) - here);
            here + offset[1 - axis].abs()
                * (neighbour(k, 1 - axis).and_then(within).or(mirrored).unwrap_or(here) - here)
        });
        // Bilinear in the pressure less its hydrostatic part, which also holds next to a wall.
        let (mut sum, mut weights) = (0.0, 0.0);
        for corner in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let way = [0, 1].map(|axis| corner[axis] * Side::of(offset[axis]).sign() as isize);
            if let Some(pressure) =
                domain.reach(k, way).and_then(|next| self.cell_pressure(domain.lattice.original(next)))
            {
                let to_point = [0, 1].map(|axis| offset[axis] - way[axis] as f64);
                let weight = (1.0 - to_point[0].abs()) * (1.0 - to_point[1].abs());
                sum += weight
                    * (pressure + self.hydrostatic([0, 1].map(|axis| to_point[axis] * domain.spacing[axis])));
                weights += weight;
            }
        }
        [velocity[0], velocity[1], if weights > 0.0 { sum / weights } else { 0.0 }]
    }

    /// The rise of hydrostatic pressure over a distance.
    fn hydrostatic(&self, distance: [f64; 2]) -> f64 {
        self.setup.fluid.density
            * (self.physics.gravity[0] * distance[0] + self.physics.gravity[1] * distance[1])
    }

    /// Pressure and wall shear, summed over a solid's surface.
    fn force(&self, solid: usize) -> [f64; 2] {
        let (domain, vof, fluid) = (&self.domain, &self.state.vof, &self.setup.fluid);
        let sticks = self.setup.solids[solid].wall == crate::Wall::NoSlip;
        let mut force = [0.0; 2];
        // `area` points into the solid, and `offset` from the cell's centre to the middle of the piece.
        let mut load = |k: usize, area: [f64; 2], offset: [f64; 2]| {
            let Some(pressure) = self.cell_pressure(k).map(|center| center + self.hydrostatic(offset)) else {
                return;
            };
            let pressure =
                if vof.full.has(k) || self.physics.capillarity > 0.0 { pressure } else { pressure.max(0.0) };
            force = [0, 1].map(|axis| force[axis] + pressure * area[axis]);
            let length = area[0].hypot(area[1]);
            if sticks && length > 0.0 {
                let normal = area.map(|a| a / length);
                let speed =
                    |axis, side| self.face_velocity(axis, domain.lattice.face(k, axis, side)).unwrap_or(0.0);
                // As in the momentum equation: the mean of the cell's faces, over its distance from the wall.
                let distance =
                    domain.cut(k).map_or((offset[0] * normal[0] + offset[1] * normal[1]).abs(), |cut| {
                        domain.wall_distance(cut)
                    });
                let drag = fluid.density * fluid.kinematic_viscosity * length / distance;
                force = [0, 1].map(|axis| {
                    force[axis] + drag * 0.5 * (speed(axis, Side::Lower) + speed(axis, Side::Upper))
                });
            }
        };
        for piece in domain.walls.iter().filter(|piece| piece.solid == solid) {
            let center = domain.grid.center(piece.cell);
            load(
                domain.lattice.index(piece.cell),
                piece.area,
                [0, 1].map(|axis| piece.center[axis] - center[axis]),
            );
        }
        for covered in domain.plates.covered.iter().filter(|covered| covered.solid == solid) {
            for (k, sign) in [(covered.face - domain.lattice.step(covered.axis), 1.0), (covered.face, -1.0)] {
                let (mut area, mut offset) = ([0.0; 2], [0.0; 2]);
                area[covered.axis] = sign * f64::from(covered.closed) * domain.spacing[1 - covered.axis];
                offset[covered.axis] = 0.5 * sign * domain.spacing[covered.axis];
                load(domain.lattice.original(k), area, offset);
            }
        }
        force
    }
}
