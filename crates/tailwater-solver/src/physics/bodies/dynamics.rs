//! The velocities of the moving solids in one step. They leapfrog as the liquid does.
//!
//! ```text
//! V = V* + kick W Σ p a
//! ```
//!
//! V* has gravity and drag in it, W is the [`Mobility`], and a the row of each facet. The pressure p is that of the
//! projection, which finds it together with V. So a solid may be far lighter than the liquid that it has to move.

use tailwater_stability::{Limit, LimitTable, Rates};

use super::{
    contact::{Contact, contacts, way_out},
    loads::{drag_on, load_beyond, pressure_beyond_cell},
    mobility::Mobility,
};
use crate::{
    error::StepError,
    geometry::{Geometry, Junction, Rigid},
    mesh::{Posture, Triple, accumulate, dot, norm, power, velocity_at, with_moment},
    motion::{Course, Motion},
    physics::{
        flow::{Flow, Interval},
        forces::SurfaceLoads,
        sides::Outside,
    },
    raster::size_at,
    setup::Setup,
    state::{BodyState, Faces},
};

/// The time over which a course is differenced for its velocity at the start, in seconds.
const INSTANT: f64 = 1e-6;
/// Less liquid than this many cells is rounding in the shares of the cells, and is carried on.
const NEGLIGIBLE: f64 = 1e-5;
/// The share of the liquid that a solid holds which it gives back in a step, and the most for what it displaces anyway.
const REPAYMENT: f64 = 0.1;

/// The moving solids in one attempt.
#[derive(Default)]
pub(crate) struct Dynamics {
    pub velocities: Vec<Triple>,
    pub mobility: Mobility,
    pub contacts: Vec<Contact>,
    /// The solid, the cell and the rate for each place at which one gives back liquid.
    pub repayments: Vec<(usize, usize, f64)>,
    /// In the order of the cells, what leaves each through the layer that a wall sweeps in half a step.
    slip: Vec<(usize, f64)>,
    /// Where each prescribed solid is at the end of the step.
    targets: Vec<Option<Triple>>,
}

fn pose_at(course: &Course, rigid: &Rigid, time: f64) -> Result<Triple, StepError> {
    let [x, y, angle] = course
        .parts()
        .map(|(name, formula)| formula.checked(time, || format!("solids.{}.motion.{name}", rigid.solid)));
    Ok([x?, y?, angle?.to_radians()])
}

/// The solids at t = 0.
pub(crate) fn initial_states(geometry: &Geometry) -> Result<Vec<BodyState>, StepError> {
    let state = |rigid: &Rigid| match &rigid.motion {
        Motion::Prescribed(course) => {
            let [now, soon, later] = [0.0, 1.0, 2.0].map(|n| pose_at(course, rigid, n * INSTANT));
            let (pose, soon, later) = (now?, soon?, later?);
            let velocity =
                [0, 1, 2].map(|n| (4.0 * (soon[n] - pose[n]) - (later[n] - pose[n])) / (2.0 * INSTANT));
            Ok(BodyState { pose, velocity, ..BodyState::default() })
        }
        Motion::Free(freedom) => Ok(BodyState {
            velocity: [freedom.velocity[0], freedom.velocity[1], 0.0],
            ..BodyState::default()
        }),
    };
    geometry.rigids().iter().map(state).collect()
}

/// The masses of a solid for its three motions, over the liquid's density; infinite for one that it does not have.
fn masses(geometry: &Geometry, rigid: &Rigid, density: f64) -> Triple {
    let (Motion::Free(freedom), hull) = (&rigid.motion, &rigid.hull) else { return [f64::INFINITY; 3] };
    let (is_hinged, is_round) = (freedom.hinge.is_some(), geometry.mesh.is_round());
    let arm = norm([0, 1].map(|axis| hull.centroid[axis] - rigid.pivot[axis]));
    let parts = [
        (hull.volume, is_hinged || is_round),
        (hull.volume, is_hinged),
        (hull.inertia + hull.volume * arm * arm, is_round),
    ];
    [0, 1, 2].map(|n| {
        if parts[n].1 || freedom.fixed[n] { f64::INFINITY } else { freedom.density / density * parts[n].0 }
    })
}

/// W with no liquid bound to the solids.
pub(crate) fn initial_mobility(geometry: &Geometry, density: f64) -> Mobility {
    Mobility::new(
        geometry.rigids().iter().map(|rigid| masses(geometry, rigid, density).map(f64::recip)).collect(),
    )
}

impl Dynamics {
    /// Finds V* and W. In an instant no solid gives way.
    pub fn predict(
        &mut self,
        flow: Flow,
        loads: &SurfaceLoads,
        outside: &Outside,
        setup: &Setup,
        interval: Interval,
    ) -> Result<(), StepError> {
        let Flow { geometry, state, physics, .. } = flow;
        let (mut own, mut forces) = (Vec::new(), Vec::new());
        (self.velocities, self.targets) =
            (state.bodies.iter().map(|body| body.velocity).collect(), Vec::new());
        for (n, (rigid, body)) in geometry.rigids().iter().zip(&state.bodies).enumerate() {
            let (mut force, mut bound, mut target) = (body.drag, body.bound, None);
            match &rigid.motion {
                Motion::Prescribed(course) if interval.dt > 0.0 => {
                    let pose = *target.insert(pose_at(course, rigid, state.clock.time + interval.dt)?);
                    self.velocities[n] = [0, 1, 2].map(|n| (pose[n] - body.pose[n]) / interval.dt);
                }
                Motion::Prescribed(_) => {}
                Motion::Free(freedom) => {
                    let posture = Posture::new(rigid.pivot, body.pose);
                    let weight =
                        with_moment(physics.gravity, posture.arm(posture.place(rigid.hull.centroid)));
                    accumulate(&mut force, freedom.density / setup.fluid.density * rigid.hull.volume, weight);
                    for (side, level) in outside.levels(geometry) {
                        let [load, layer] = load_beyond(flow, rigid, posture, side, level);
                        accumulate(&mut force, 1.0, load);
                        accumulate(&mut bound, 1.0, layer);
                    }
                }
            }
            // The drag is that of the last step, so the liquid that it binds counts as inertia for all forces alike.
            let masses = masses(geometry, rigid, setup.fluid.density);
            own.push([0, 1, 2].map(|n| if interval.dt > 0.0 { 1.0 / (masses[n] + bound[n]) } else { 0.0 }));
            forces.push((n, force));
            self.targets.push(target);
        }
        for bearing in geometry.bearings().iter().filter(|bearing| state.fractions.wet.has(bearing.cell)) {
            accumulate(
                &mut forces[bearing.body].1,
                pressure_beyond_cell(flow, loads, bearing),
                bearing.row(),
            );
        }
        self.mobility = Mobility::new(own);
        self.mobility.apply(&forces, interval.kick, &mut self.velocities);
        self.contacts = if interval.dt > 0.0 { contacts(geometry) } else { Vec::new() };
        self.find_slip(flow, interval.dt);
        Ok(())
    }

    /// The velocity that moves the liquid belongs to the middle of the step, when a wall has moved on by δ. The liquid that
    /// slips along the wall then has that much more room to pass. Without this a solid would feel a drag in proportion to δt.
    fn find_slip(&mut self, Flow { geometry, state, .. }: Flow, dt: f64) {
        self.slip.clear();
        let junctions = geometry.moving.iter().flat_map(|moving| &moving.junctions);
        for &Junction { body, cells, arm, inward, onward } in junctions.filter(|junction| {
            junction
                .cells
                .iter()
                .all(|&k| state.fractions.full.has(k) && geometry.bearings_in(k).next().is_some())
        }) {
            let wall = velocity_at(state.bodies[body].velocity, arm);
            let [first, second] = cells
                .map(|k| dot(geometry.cell_velocity(k, |axis, face| state.velocity[axis][face]), onward));
            let share = geometry.open[cells[0]] / (geometry.open[cells[0]] + geometry.open[cells[1]]);
            let passing =
                0.5 * dt * dot(wall, inward) * (second + share * (first - second) - dot(wall, onward));
            self.slip.extend([(cells[0], passing), (cells[1], -passing)]);
        }
        self.slip.sort_by_key(|entry| entry.0);
    }

    /// Plans to give back what each solid holds, evenly through its surface in the full cells that `can_take` it.
    pub fn plan_repayments(
        &mut self,
        Flow { geometry, state, physics, .. }: Flow,
        dt: f64,
        can_take: impl Fn(usize) -> bool,
    ) {
        self.repayments.clear();
        for (n, body) in state.bodies.iter().enumerate().filter(|(_, body)| body.held != 0.0 && dt > 0.0) {
            let own = geometry.bearings().iter().filter(|bearing| bearing.body == n);
            let wet = own.filter(|bearing| state.fractions.full.has(bearing.cell) && can_take(bearing.cell));
            let Some(metric) = wet.clone().next().map(|bearing| geometry.mesh.at(bearing.cell)) else {
                continue;
            };
            if body.held.abs() > NEGLIGIBLE * metric.volume {
                let area: f64 = wet.clone().map(|bearing| norm(bearing.area)).sum();
                let displaced: f64 =
                    wet.clone().map(|bearing| power(bearing.row(), body.velocity).abs()).sum();
                let creeping = REPAYMENT * area * (norm(physics.gravity) * metric.size[1]).sqrt();
                let rate = REPAYMENT * (body.held.abs() / dt).min(displaced + creeping).copysign(body.held);
                self.repayments
                    .extend(wet.map(|bearing| (n, bearing.cell, rate * norm(bearing.area) / area)));
            }
        }
    }

    /// The rate at which the solids make room in cell `k`.
    pub fn making_room(&self, geometry: &Geometry, k: usize) -> f64 {
        let slip = self.slip[self.slip.partition_point(|entry| entry.0 < k)..]
            .iter()
            .take_while(|entry| entry.0 == k);
        geometry
            .bearings_in(k)
            .map(|bearing| power(bearing.row(), self.velocities[bearing.body]))
            .chain(slip.map(|entry| entry.1))
            .sum()
    }

    /// Twice the kinetic energy of the free solids, over the liquid's density.
    pub fn momentum_times_velocity(&self, geometry: &Geometry, density: f64) -> f64 {
        let parts = geometry.rigids().iter().zip(&self.velocities).flat_map(|(rigid, velocity)| {
            masses(geometry, rigid, density).into_iter().zip(*velocity).filter(|(mass, _)| mass.is_finite())
        });
        parts.map(|(mass, speed)| mass * speed * speed).sum()
    }

    /// No surface may pass more than half a cell in a step. In the mechanical model a free solid is its own mass on
    /// the spring of its waterplane, which is what would limit an explicit coupling.
    pub fn include_limits(
        &self,
        Flow { geometry, state, physics, .. }: Flow,
        density: f64,
        limits: &mut LimitTable,
    ) {
        let Some(moving) = &geometry.moving else { return };
        for image in &moving.images {
            for point in
                image.stations(&moving.rigids, &geometry.mesh.lines).map(|(_, station)| station.ends[0])
            {
                let (velocity, size) = (
                    velocity_at(self.velocities[image.body], image.posture.arm(point)),
                    size_at(&geometry.mesh.lines, point),
                );
                let mut rates = Rates::default();
                rates
                    .raise(Limit::Body, 2.0 * (velocity[0].abs() / size[0]).max(velocity[1].abs() / size[1]));
                limits.include(&rates, || point);
            }
        }
        for (n, rigid) in moving.rigids.iter().enumerate() {
            let own = moving.bearings.iter().filter(|bearing| bearing.body == n);
            let spring: f64 =
                own.map(|bearing| state.fractions[bearing.cell] * dot(bearing.area, physics.gravity)).sum();
            let [x, y, _] = masses(geometry, rigid, density);
            limits.textbook.raise(Limit::Body, 0.5 * (spring.abs() / x.min(y)).sqrt());
        }
    }

    /// The solids at the end of the step, in which the liquid's velocity is `kicked`.
    pub fn outcome(&self, flow: Flow, setup: &Setup, kicked: &Faces, interval: Interval) -> Vec<BodyState> {
        let (geometry, mut bodies) = (flow.geometry, flow.state.bodies.clone());
        for (n, ((body, &velocity), target)) in
            bodies.iter_mut().zip(&self.velocities).zip(&self.targets).enumerate()
        {
            accumulate(
                &mut body.pose,
                1.0,
                way_out(&self.contacts, &self.mobility, n, velocity, interval.dt),
            );
            accumulate(&mut body.pose, interval.dt, velocity);
            *body = BodyState {
                pose: target.unwrap_or(body.pose),
                velocity,
                held: body.held,
                ..BodyState::default()
            };
        }
        self.repayments.iter().for_each(|&(body, _, rate)| bodies[body].held -= interval.dt * rate);
        for facet in geometry.facets().iter().filter(|facet| {
            let rigid = &geometry.rigids()[facet.body];
            rigid.is_free() && setup.solids[rigid.solid].has_friction()
        }) {
            let ((force, rate), body) = (drag_on(flow, kicked, facet), &mut bodies[facet.body]);
            accumulate(&mut body.drag, 1.0, with_moment(force, facet.arm));
            // The liquid that it can bind in one kick is that of its cell, and of the depth to which momentum diffuses.
            let viscosity = flow.physics.viscosity
                + flow.layout.eddy.as_ref().map_or(0.0, |eddy| eddy.center[facet.cell].into());
            let depth = norm(geometry.mesh.at(facet.cell).size) + 2.0 * (viscosity * interval.kick).sqrt();
            let layer = norm(facet.area) * depth;
            accumulate(
                &mut body.bound,
                (interval.kick * rate).min(layer),
                [1.0, 1.0, dot(facet.arm, facet.arm)],
            );
        }
        bodies
    }
}
