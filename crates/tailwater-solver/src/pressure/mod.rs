//! The projection: the pressure that leaves no net outflow in any liquid cell.
//!
//! Velocity and pressure are `f64`. The matrix and its solver are `f32`, which halves their cost, and
//! serve only to find corrections: each round measures the true outflow, solves for a correction, and
//! applies it, until the true outflow is small enough (iterative refinement).

mod conjugate;
mod level;
mod multigrid;

use self::{conjugate::ConjugateGradients, multigrid::Multigrid};
use crate::{
    domain::Domain,
    lattice::{Chunks, Field, LANES, Lanes, Mask, is_set, lanes, largest},
    surface::{Surface, SurfaceFace},
    velocity::Velocity,
    vof::Vof,
};

/// The iterations after which a solve has failed. A sound one takes about ten.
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
    pub domain: &'a Domain,
    pub vof: &'a Vof,
    pub surface: &'a Surface,
    /// The time for which the pressure acts.
    pub kick: f64,
    /// The outflow allowed in a cell, over the largest flow through a face.
    pub tolerance: f64,
}

/// The net outflow of the liquid cells, per lane.
#[derive(Clone, Copy, Default)]
struct Outflow {
    sum: [f64; LANES],
    worst: [f64; LANES],
    /// The largest flow through a face.
    flow: [f64; LANES],
}

pub(crate) struct Projection {
    multigrid: Multigrid,
    solver: ConjugateGradients,
    /// Faces between two liquid cells.
    linked: [Mask; 2],
}

impl Projection {
    pub fn new(domain: &Domain) -> Self {
        let linked = [Mask::new(&domain.lattice), Mask::new(&domain.lattice)];
        Self { multigrid: Multigrid::new(domain), solver: ConjugateGradients::new(&domain.lattice), linked }
    }

    /// The chunks that hold liquid cells, as of the last [`Self::assemble`].
    pub fn liquid_chunks(&self) -> &Chunks {
        &self.multigrid.finest().chunks
    }

    /// Builds the matrix for the present surface.
    pub fn assemble(&mut self, domain: &Domain, vof: &Vof, surface: &Surface) {
        for axis in 0..2 {
            let step = domain.lattice.step(axis);
            let linked = |k| vof.liquid.at(k) & vof.liquid.at(k - step) & domain.passable[axis].at(k);
            self.linked[axis].assign(&domain.lattice, vof.span, linked);
        }
        let anchors =
            surface.faces().iter().map(|face| (face.cell, face.axis, conductance(domain, face) as f32));
        self.multigrid.assemble(domain, vof, &self.linked, anchors);
    }

    /// Removes the outflow from `velocity`. `pressure` holds p/ρ: a guess on entry, and zero outside the
    /// liquid. Returns the number of iterations.
    pub fn project(
        &mut self,
        problem: Problem,
        velocity: &mut Velocity,
        pressure: &mut Field<f64>,
    ) -> Result<usize, Failure> {
        let Problem { domain, surface, kick, .. } = problem;
        pressure.wrap(&domain.lattice);
        self.push(problem, velocity, pressure, kick, |face| face.pressure);
        // Only its order of magnitude matters, so a sample will do.
        let highest = self.liquid_chunks().iter().step_by(7).map(|k| pressure[k].abs()).fold(0.0, f64::max);
        let [dx, dy] = domain.spacing;
        let mut rounding = ROUNDING * kick * highest * (dx / dy + dy / dx);
        let (mut iterations, mut excess) = (0, 0.0);
        loop {
            let outflow = self.measure_outflow(problem, velocity);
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
                cancel_total_outflow(domain, surface, velocity, sum);
                center_sealed_chambers(problem, pressure);
                return Ok(iterations);
            }
            excess = worst / allowed;
            if iterations >= MAX_ITERATIONS {
                return Err(self.stalled(iterations, excess));
            }
            // Aim a little lower, so that the true outflow passes and needs no second round.
            let reduction = (0.8 * allowed / worst).max(ROUND_REDUCTION);
            iterations +=
                self.solver.solve(&mut self.multigrid, worst as f32, reduction as f32, MAX_ITERATIONS / 4);
            self.correct(problem, velocity, pressure, f64::from(worst as f32));
        }
    }

    fn stalled(&self, iterations: usize, excess: f64) -> Failure {
        Failure::Stalled { iterations, cell: self.multigrid.finest().worst_cell(), excess }
    }

    /// u −= `scale` ∇`potential` on the solved faces. `outside` gives the potential on the surface.
    fn push<T: Copy + Default + Sync + Into<f64>>(
        &self,
        Problem { domain, surface, .. }: Problem,
        velocity: &mut Velocity,
        potential: &Field<T>,
        scale: f64,
        outside: impl Fn(&SurfaceFace) -> f64,
    ) {
        let ([u, v], values, stride) = (&mut velocity.component, potential.as_slice(), domain.lattice.stride);
        let (linked, factor) = (&self.linked, domain.spacing.map(|size| scale / size));
        self.liquid_chunks().all().update(
            (u.as_mut_slice(), v.as_mut_slice()),
            #[inline(always)]
            move |k, (u, v)| {
                let (here, left, below) = (values.lanes(k), values.lanes(k - 1), values.lanes(k - stride));
                let (across_x, across_y) = (linked[0].chunk(k), linked[1].chunk(k));
                let rise = |behind: &[T; LANES], bits, l: usize| {
                    let rise = here[l].into() - behind[l].into();
                    if is_set(bits, l) { rise } else { 0.0 }
                };
                (*u, *v) = (
                    lanes(|l| u[l] - factor[0] * rise(left, across_x, l)),
                    lanes(|l| v[l] - factor[1] * rise(below, across_y, l)),
                );
            },
        );
        for face in surface.faces() {
            let rise = face.side.sign() * (outside(face) - potential[face.cell].into()) / face.distance;
            velocity.component[face.axis][face.face] -= factor[face.axis] * rise;
        }
        velocity.component.iter_mut().for_each(|component| component.wrap(&domain.lattice));
    }

    /// Stores the net inflow of each liquid cell as the right-hand side.
    fn measure_outflow(&mut self, Problem { domain, vof, .. }: Problem, velocity: &Velocity) -> Outflow {
        let ([dx, dy], stride) = (domain.spacing, domain.lattice.stride);
        let [u, v] =
            [0, 1].map(|axis| (velocity.component[axis].as_slice(), domain.aperture[axis].as_slice()));
        let (chunks, source) = self.multigrid.source();
        chunks.all().reduce(
            source,
            Outflow::default(),
            #[inline(always)]
            move |k, source, total| {
                let through = |(speed, aperture): (&[f64], &[f32]), k, length: f64| {
                    let (speed, aperture) = (speed.lanes(k), aperture.lanes(k));
                    lanes(|l| speed[l] * f64::from(aperture[l]) * length)
                };
                let (west, east, south, north) =
                    (through(u, k, dy), through(u, k + 1, dy), through(v, k, dx), through(v, k + stride, dx));
                let liquid = vof.liquid.chunk(k) & domain.originals.chunk(k);
                let net = lanes(|l| (east[l] - west[l]) + (north[l] - south[l]));
                let net = lanes(|l| if is_set(liquid, l) { net[l] } else { 0.0 });
                total.sum = lanes(|l| total.sum[l] + net[l]);
                total.worst = lanes(|l| largest(net[l].abs(), total.worst[l]));
                total.flow = lanes(|l| largest(largest(west[l].abs(), south[l].abs()), total.flow[l]));
                *source = lanes(|l| -net[l] as f32);
            },
            |a, b| Outflow {
                sum: lanes(|l| a.sum[l] + b.sum[l]),
                worst: lanes(|l| largest(a.worst[l], b.worst[l])),
                flow: lanes(|l| largest(a.flow[l], b.flow[l])),
            },
        )
    }

    /// Applies the solver's answer, which is in units of `scale`.
    fn correct(&mut self, problem: Problem, velocity: &mut Velocity, pressure: &mut Field<f64>, scale: f64) {
        self.solver.solution.wrap(&problem.domain.lattice);
        self.push(problem, velocity, &self.solver.solution, scale, |_| 0.0);
        let (solution, factor) = (self.solver.solution.as_slice(), scale / problem.kick);
        self.liquid_chunks().all().update(
            pressure.as_mut_slice(),
            #[inline(always)]
            move |k, pressure| {
                let change = solution.lanes(k);
                *pressure = lanes(|l| pressure[l] + factor * f64::from(change[l]));
            },
        );
    }
}

/// The flow through a surface face for a unit of potential in its cell.
fn conductance(domain: &Domain, face: &SurfaceFace) -> f64 {
    f64::from(domain.aperture[face.axis][face.face]) * domain.spacing[1 - face.axis]
        / (face.distance * domain.spacing[face.axis])
}

/// One exact step of the solve in the direction of a uniform pressure, which acts on the surface faces
/// alone. It leaves outflows that add up to zero, so the tolerance does not show in the volume.
fn cancel_total_outflow(domain: &Domain, surface: &Surface, velocity: &mut Velocity, outflow: f64) {
    let potential = -outflow / surface.faces().iter().map(|face| conductance(domain, face)).sum::<f64>();
    for face in surface.faces() {
        velocity.component[face.axis][face.face] +=
            face.side.sign() * potential / (face.distance * domain.spacing[face.axis]);
    }
}

/// A chamber with no surface and no open side leaves a constant free. Its mean pressure is set to zero.
fn center_sealed_chambers(Problem { domain, vof, surface, .. }: Problem, pressure: &mut Field<f64>) {
    for cells in domain.chambers.iter() {
        let vented =
            |k: usize| surface.faces()[surface.free_faces().len()..].iter().any(|face| face.cell == k);
        if cells.clone().all(|k| vof.liquid.has(k) && (domain.plain.has(k) || !vented(k))) {
            let (sum, count) =
                cells.clone().fold((0.0, 0.0), |(sum, count), k| (sum + pressure[k], count + 1.0));
            cells.for_each(|k| pressure[k] -= sum / count);
        }
    }
}
