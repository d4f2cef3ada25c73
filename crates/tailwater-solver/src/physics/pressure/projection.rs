//! The projection: the pressure that leaves no net outflow in any wet cell.
//!
//! ```text
//! u = u* − kick (1/m) ∇p        ∇·u = 0
//! ```
//!
//! with m the face's mass, so the pressure moves momentum and makes none. It is zero in dry cells.
//!
//! Velocity and pressure are `f64`. The matrix and its solver are `f32`, which halves their cost, and
//! serve only to find corrections: each round measures the true outflow, solves for a correction, and
//! applies it, until the true outflow is small enough (iterative refinement).

use bytemuck::Pod;

use super::{
    conjugate::ConjugateGradients, coupling::Coupling, level::Level, multigrid::Multigrid, voids::Voids,
};
use crate::{
    geometry::Geometry,
    memory::{Field, LANES, Lanes, Listed, Mask, is_set, lanes, largest, masked},
    mesh::Mesh,
    physics::{
        flow::{Band, Flow},
        forces::{Kick, SurfaceLoads},
    },
    state::{Faces, State},
};

/// The iterations after which a solve has failed. A sound one takes about five.
const MAX_ITERATIONS: usize = 400;
/// The most that one round in `f32` is asked to reduce the outflow.
const ROUND_REDUCTION: f64 = 1e-5;
/// Outflow below this share of what the pressure alone drives through a face is rounding.
const ROUNDING: f64 = 1e-14;

/// Why a projection failed.
pub(crate) enum Failure {
    NotFinite,
    /// The iterations ran out, and `cell` has `excess` times the outflow allowed.
    Stalled {
        iterations: usize,
        cell: usize,
        excess: f64,
    },
}

/// One projection.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub flow: Flow<'a>,
    pub voids: &'a Voids,
    /// The time for which the pressure acts.
    pub kick: f64,
    /// The outflow allowed in a cell, over the largest flow through a face.
    pub tolerance: f64,
}

/// The net outflow of the wet cells, per lane.
#[derive(Clone, Copy, Default)]
struct Outflow {
    /// That of the incompressible ones together.
    sum: [f64; LANES],
    worst: [f64; LANES],
    /// The largest flow through a face.
    flow: [f64; LANES],
}

#[derive(Default)]
pub(crate) struct Projection {
    /// F times p/ρ at each centre.
    pub pressure: Field<f64>,
    multigrid: Multigrid,
    solver: ConjugateGradients,
    outline: [Listed<[f64; 2]>; 2],
}

impl Projection {
    pub fn new(geometry: &Geometry) -> Self {
        Self { pressure: Field::new(&geometry.lattice), ..Self::default() }
    }

    /// Gives back the memory of the solve. The next one builds it anew.
    pub fn release(&mut self) {
        (self.multigrid, self.solver) = Default::default();
    }

    /// Starts from the trend of the last two pressures, and in cells that had none from liquid at rest.
    pub fn guess(&mut self, flow: Flow, loads: &SurfaceLoads) {
        let (state, [last, before]) = (flow.state, flow.state.clock.last_steps);
        // Implicit viscosity acts on the guess, and is only stable on the last pressure itself.
        let trend =
            if before > 0.0 && !flow.physics.is_viscosity_implicit { (last / before).min(1.0) } else { 0.0 };
        let ([latest, former], fractions) = (&state.pressure, &state.fractions);
        let values = [latest.values.as_slice(), former.values.as_slice(), fractions.values.as_slice()];
        flow.chunks()
            .fetching(
                #[inline(always)]
                move |k| {
                    values[0].fetch(k);
                    values[1].fetch(k);
                    if !flow.layout.band.deep.has(k) {
                        values[2].fetch(k);
                    }
                },
            )
            .update(
                self.pressure.as_mut_slice(),
                #[inline(always)]
                move |k, guess| {
                    let (now, then, fraction) =
                        (values[0].lanes(k), values[1].lanes(k), flow.layout.band.shares(k, values[2], k));
                    let (known, trending) =
                        (latest.valid.chunk(k) & fractions.liquid.chunk(k), former.valid.chunk(k));
                    let change = lanes(|l| trend * (now[l] - then[l]));
                    let ahead =
                        lanes(|l| fraction[l] * (now[l] + if is_set(trending, l) { change[l] } else { 0.0 }));
                    *guess = masked(known, ahead);
                },
            );
        for (k, _) in
            flow.surface().lines().filter(|&(k, _)| !(latest.valid.has(k) && fractions.liquid.has(k)))
        {
            self.pressure[k] = loads.resting_pressure(flow, k);
        }
        self.pressure.fill_halo(&flow.geometry.lattice);
    }

    /// Starts from no pressure at all.
    pub fn guess_zero(&mut self, flow: Flow) {
        flow.layout.band.chunks.iter().for_each(|k| self.pressure.clear_chunk(k));
        self.pressure.fill_halo(&flow.geometry.lattice);
    }

    /// Makes the pressure of the liquid cells the latest of the state.
    pub fn keep(&mut self, geometry: &Geometry, band: &Band, state: &mut State) {
        state.pressure.swap(0, 1);
        let State { fractions, pressure: [kept, _], .. } = state;
        // The next guess overwrites whatever the oldest pressure leaves here.
        std::mem::swap(&mut self.pressure, &mut kept.values);
        let values = fractions.values.as_slice();
        band.chunks.all().update(
            kept.values.as_mut_slice(),
            #[inline(always)]
            move |k, kept| {
                if !band.deep.has(k) {
                    let fraction = values.lanes(k);
                    *kept = lanes(|l| kept[l] / largest(fraction[l], 0.5));
                }
            },
        );
        kept.values.fill_halo(&geometry.lattice);
        kept.valid.assign(&geometry.lattice, fractions.span, |k| fractions.liquid.at(k));
    }

    /// Removes the outflow from the moving velocity, starting from the guess. Returns the number of iterations.
    pub fn project(
        &mut self,
        problem: Problem,
        coupling: &mut Coupling,
        kick: &mut Kick,
    ) -> Result<usize, Failure> {
        let (geometry, Kick { moving, mobility, .. }) = (problem.flow.geometry, &mut *kick);
        if self.solver.solution.is_released() {
            (self.multigrid, self.solver) =
                (Multigrid::new(geometry), ConjugateGradients::new(&geometry.lattice));
        }
        mobility.iter_mut().for_each(|mobility| mobility.fill_halo(&geometry.lattice));
        self.multigrid.assemble(problem.flow, mobility, problem.voids);
        push(problem.flow, mobility, &self.pressure, problem.kick, moving);
        coupling.push_solids(problem.flow, &self.pressure);
        // Only its order of magnitude matters, so a sample will do.
        let highest = self
            .multigrid
            .finest()
            .chunks
            .iter()
            .step_by(31)
            .map(|k| self.pressure[k].abs())
            .fold(0.0, f64::max);
        let (Mesh { finest, coarsest, lines, .. }, gravity) = (&geometry.mesh, problem.flow.physics.gravity);
        let at_rest = gravity[0].abs() * finest[0] + gravity[1].abs() * finest[1];
        let links =
            (coarsest[0] / finest[1] + coarsest[1] / finest[0]) * lines.width(lines.grid().bounds(0)[1]);
        let mut rounding = ROUNDING * problem.kick * highest.max(at_rest) * links;
        let (mut iterations, mut excess) = (0, 0.0);
        loop {
            coupling.balance(problem.flow, problem.voids, &self.pressure, kick);
            let outflow = self.measure_outflow(problem, coupling, &kick.moving);
            let [worst, flow] =
                [outflow.worst, outflow.flow].map(|values| values.into_iter().fold(0.0, f64::max));
            let sum: f64 = outflow.sum.iter().sum();
            if !sum.is_finite() || worst > 1e30 {
                // Equations with no solution send the iteration astray, which is no fault of the flow.
                return Err(if iterations > 0 {
                    self.stalled(iterations, excess)
                } else {
                    Failure::NotFinite
                });
            }
            rounding = rounding.max(ROUNDING * flow).max(1e-30);
            let allowed = (problem.tolerance * flow).max(rounding);
            if worst <= allowed {
                // Each stop holds the solids in one more way, so there is an end to them.
                if coupling.stop_solids() {
                    continue;
                }
                cancel_total_outflow(problem, &kick.mobility, &mut kick.moving, sum, &mut self.outline);
                coupling.measure_swelling(problem.flow, problem.voids, &self.pressure, &kick.moving);
                self.center_sealed_chambers(problem, coupling);
                return Ok(iterations);
            }
            excess = worst / allowed;
            if iterations >= MAX_ITERATIONS {
                return Err(self.stalled(iterations, excess));
            }
            // Aim a little lower, so that the true outflow passes and needs no second round.
            let reduction = (0.8 * allowed / worst).max(ROUND_REDUCTION);
            iterations += self.solver.solve(
                &mut self.multigrid,
                coupling,
                worst as f32,
                reduction as f32,
                MAX_ITERATIONS / 4,
            );
            let scale = f64::from(worst as f32);
            self.correct(problem, &kick.mobility, &mut kick.moving, scale);
            coupling.follow(problem.flow, |k| scale * f64::from(self.solver.solution[k]), kick);
        }
    }

    fn stalled(&self, iterations: usize, excess: f64) -> Failure {
        Failure::Stalled { iterations, cell: self.multigrid.finest().worst_cell(), excess }
    }

    /// Stores the net inflow of each wet cell, less what it should take in, as the right-hand side.
    fn measure_outflow(
        &mut self,
        Problem { flow, voids, .. }: Problem,
        coupling: &Coupling,
        velocity: &Faces,
    ) -> Outflow {
        let (geometry, wet) = (flow.geometry, &flow.state.fractions.wet);
        let stride = geometry.lattice.stride;
        let [u, v] = [0, 1].map(|axis| (velocity[axis].as_slice(), geometry.aperture[axis].as_slice()));
        let Level { chunks, source, matrix, lattice, .. } = self.multigrid.finest_mut();
        let (source, matrix) = (source.as_mut_slice(), matrix.rows(lattice));
        let mut total = chunks
            .all()
            .fetching(
                #[inline(always)]
                move |k| {
                    u.0.fetch(k);
                    v.0.fetch(k + stride);
                    if !flow.layout.band.deep.has(k) {
                        u.1.fetch(k);
                        v.1.fetch(k + stride);
                    }
                },
            )
            .reduce(
                &mut *source,
                Outflow::default(),
                #[inline(always)]
                move |k, source, total| {
                    let (band, [x, y]) = (&flow.layout.band, geometry.mesh.rulings(k).0);
                    let west = through(band, k, u, k, [&x.face_girth[0], &y.extent]);
                    let east = through(band, k, u, k + 1, [&x.face_girth[1], &y.extent]);
                    let south = through(band, k, v, k, [&y.face_girth[0], &x.extent]);
                    let north = through(band, k, v, k + stride, [&y.face_girth[1], &x.extent]);
                    let closed = wet.chunk(k) & geometry.owned.chunk(k) & !voids.sinking.chunk(k);
                    let counted = voids.incompressible.chunk(k);
                    let net = lanes(|l| (east[l] - west[l]) + (north[l] - south[l]));
                    let net = masked(closed, net);
                    total.sum = lanes(|l| total.sum[l] + if is_set(counted, l) { net[l] } else { 0.0 });
                    let heaviness = matrix.heaviness(k);
                    total.worst = lanes(|l| largest(net[l].abs() * f64::from(heaviness[l]), total.worst[l]));
                    total.flow = lanes(|l| largest(largest(west[l].abs(), south[l].abs()), total.flow[l]));
                    *source = lanes(|l| -net[l] as f32);
                },
                |a, b| Outflow {
                    sum: lanes(|l| a.sum[l] + b.sum[l]),
                    worst: lanes(|l| largest(a.worst[l], b.worst[l])),
                    flow: lanes(|l| largest(a.flow[l], b.flow[l])),
                },
            );
        for sink in &voids.sinks {
            let through = |axis: usize, face| velocity[axis][face] * geometry.open_area(axis, face);
            let k = sink.cell;
            let taken = coupling.taken_by(flow, sink, &self.pressure);
            let net = (through(0, k + 1) - through(0, k)) + (through(1, k + stride) - through(1, k)) + taken;
            let weight = matrix.heaviness(k / LANES * LANES)[k % LANES];
            total.sum[0] += if voids.incompressible.has(k) { net } else { 0.0 };
            (total.worst[0], source[k]) = (total.worst[0].max(net.abs() * f64::from(weight)), -net as f32);
        }
        total
    }

    /// Applies the solver's answer, which is in units of `scale`.
    fn correct(&mut self, problem: Problem, mobility: &Faces<f32>, velocity: &mut Faces, scale: f64) {
        let lattice = &problem.flow.geometry.lattice;
        self.solver.solution.fill_halo(lattice);
        push(problem.flow, mobility, &self.solver.solution, scale, velocity);
        let (solution, factor) = (self.solver.solution.as_slice(), scale / problem.kick);
        self.multigrid.finest().chunks.all().update(
            self.pressure.as_mut_slice(),
            #[inline(always)]
            move |k, pressure| {
                let change = solution.lanes(k);
                *pressure = lanes(|l| pressure[l] + factor * f64::from(change[l]));
            },
        );
        self.pressure.fill_halo(lattice);
    }

    /// A chamber with no surface, no open side and no free piston leaves a constant free. Its mean pressure is set to zero.
    fn center_sealed_chambers(&mut self, Problem { flow, voids, .. }: Problem, coupling: &Coupling) {
        let chambers = &flow.geometry.chambers;
        for cells in chambers.iter() {
            let is_held =
                |first| coupling.feels(flow.geometry, |k| chambers.number(k) == chambers.number(first));
            if cells.clone().next().is_some_and(|k| voids.sealed.has(k) && !is_held(k)) {
                let volume = |k: usize| flow.geometry.mesh.at(k).volume;
                let (sum, total) = cells.clone().fold((0.0, 0.0), |(sum, total), k| {
                    (sum + volume(k) * self.pressure[k], total + volume(k))
                });
                cells.for_each(|k| self.pressure[k] -= sum / total);
            }
        }
        self.pressure.fill_halo(&flow.geometry.lattice);
    }
}

/// u −= `scale` (1/m) ∇`potential`, where the potential is zero in dry cells.
fn push<T: Pod + Sync + Into<f64>>(
    flow: Flow,
    mobility: &Faces<f32>,
    potential: &Field<T>,
    scale: f64,
    [u, v]: &mut Faces,
) {
    let (lattice, wet, values) = (&flow.geometry.lattice, &flow.state.fractions.wet, potential.as_slice());
    let (mobility, stride) = ([mobility[0].as_slice(), mobility[1].as_slice()], lattice.stride);
    flow.chunks()
        .fetching(
            #[inline(always)]
            move |k| {
                values.fetch(k);
                if !flow.layout.band.deep.has(k) {
                    mobility[0].fetch(k);
                    mobility[1].fetch(k);
                }
            },
        )
        .update(
            (u.as_mut_slice(), v.as_mut_slice()),
            #[inline(always)]
            move |k, (u, v)| {
                let (here, left, below) = (
                    where_wet(values, wet, k),
                    where_wet(values, wet, k - 1),
                    where_wet(values, wet, k - stride),
                );
                let (along_x, along_y) =
                    (flow.layout.band.shares(k, mobility[0], k), flow.layout.band.shares(k, mobility[1], k));
                let [x, y] = flow.geometry.mesh.rulings(k).0;
                *u = lanes(|l| {
                    u[l] - scale * x.per_distance[0][l] * f64::from(along_x[l]) * (here[l] - left[l])
                });
                *v = lanes(|l| {
                    v[l] - scale * y.per_distance[0][l] * f64::from(along_y[l]) * (here[l] - below[l])
                });
            },
        );
    u.fill_halo(lattice);
    v.fill_halo(lattice);
}

#[inline(always)]
fn where_wet<T: Copy + Into<f64>>(values: &[T], wet: &Mask, k: usize) -> [f64; LANES] {
    let values = values.lanes(k);
    masked(wet.at(k) as u32, lanes(|l| values[l].into()))
}

/// The flow through the faces at `k`, which belong to the cells of `chunk`.
#[inline(always)]
fn through(
    band: &Band,
    chunk: usize,
    (speed, aperture): (&[f64], &[f32]),
    k: usize,
    [face_girth, extent]: [&[f64; LANES]; 2],
) -> [f64; LANES] {
    let (speed, aperture) = (speed.lanes(k), band.shares(chunk, aperture, k));
    lanes(|l| speed[l] * f64::from(aperture[l]) * (face_girth[l] * extent[l]))
}

/// The last step of the solve: an exact one, in the direction of a uniform pressure in the incompressible
/// cells. It leaves outflows that add up to zero there, so the tolerance does not show in the volume.
fn cancel_total_outflow(
    Problem { flow, voids, .. }: Problem,
    mobility: &Faces<f32>,
    velocity: &mut Faces,
    outflow: f64,
    outline: &mut [Listed<[f64; 2]>; 2],
) {
    let (geometry, inside) = (flow.geometry, &voids.incompressible);
    // For each face of their outline, the velocity that a unit of that pressure gives it.
    let mut conductance = 0.0;
    for (axis, outline) in outline.iter_mut().enumerate() {
        outline.evaluate(
            flow.edge(),
            |k| {
                (inside.at(k) ^ inside.at(k - geometry.lattice.step(axis)))
                    & geometry.free[axis].at(k)
                    & geometry.owned.at(k)
            },
            |face| {
                let response = f64::from(mobility[axis][face]) * geometry.mesh.at(face).per_distance[axis];
                [
                    if inside.has(face) { -response } else { response },
                    response * geometry.open_area(axis, face),
                ]
            },
        );
        conductance += outline.values().iter().map(|[_, conductance]| conductance).sum::<f64>();
    }
    for (outline, velocity) in outline.iter().zip(velocity).filter(|_| conductance > 0.0) {
        outline.store(velocity.as_mut_slice(), |_, [response, _], speed| {
            *speed -= response * (outflow / conductance)
        });
        velocity.fill_halo(&geometry.lattice);
    }
}
