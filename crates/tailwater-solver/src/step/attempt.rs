//! The velocities for one step, found without changing the flow.

use tailwater_stability::LimitTable;

use crate::{
    error::StepError,
    formula::Formula,
    geometry::Geometry,
    physics::{
        extension,
        flow::{Band, Flow, Interval},
        forces::{Implicit, Kick, Predictor, SurfaceLoads},
        inventory::{Inventory, Present},
        limits::{self, Survey},
        prescribed,
        pressure::{Coupling, Failure, Problem, Projection, Spring, Voids},
        sides::Outside,
    },
    setup::Setup,
    timing::Stopwatch,
};

/// Why an attempt has no result.
pub(super) enum Fault {
    Error(StepError),
    NotFinite,
}

impl From<StepError> for Fault {
    fn from(error: StepError) -> Self {
        Self::Error(error)
    }
}

pub(crate) struct Attempt {
    /// The step that the rest belongs to; `None` if it failed, or the flow has changed since.
    pub interval: Option<Interval>,
    pub kick: Kick,
    pub projection: Projection,
    pub outside: Outside,
    pub voids: Voids,
    pub coupling: Coupling,
    pub survey: Survey,
    /// Iterations of the pressure solve in all attempts since the last step.
    pub iterations: usize,
    /// Those that did not keep to the limits of their own result, with those limits.
    pub rejections: Vec<(f64, LimitTable)>,
    pub predictor: Predictor,
    pub implicit: Option<Implicit>,
}

impl Attempt {
    pub(super) fn new(geometry: &Geometry) -> Self {
        Self {
            interval: None,
            kick: Kick::new(&geometry.lattice),
            projection: Projection::new(geometry),
            outside: Outside::new(geometry),
            voids: Voids::new(&geometry.lattice),
            coupling: Coupling::default(),
            survey: Survey::default(),
            iterations: 0,
            rejections: Vec::with_capacity(16),
            predictor: Predictor::default(),
            implicit: None,
        }
    }

    /// Forgets a flow that has moved on.
    pub(super) fn reset(&mut self, band: &Band) {
        let Kick { moving, carried, mobility } = &mut self.kick;
        band.clear_behind(moving.iter_mut().chain(carried));
        band.clear_behind(mobility);
        self.implicit.iter_mut().for_each(|implicit| implicit.clear_behind(band));
        (self.interval, self.iterations) = (None, 0);
        self.rejections.clear();
    }

    /// On return the moving velocity has no divergence and reaches one face beyond the liquid, the carried one
    /// has had the same kick, and the survey holds the limits that they set.
    pub(super) fn run(
        &mut self,
        flow: Flow,
        loads: &SurfaceLoads,
        setup: &Setup,
        interval: Interval,
        watch: &mut Stopwatch,
    ) -> Result<(), Fault> {
        self.interval = None;
        self.outside.update(flow, interval)?;
        if let Some(stream) = &setup.stream_function {
            self.follow(flow, stream, flow.state.clock.time + 0.5 * interval.dt)?;
        } else {
            self.predictor.predict(flow, interval, &mut self.kick);
            loads.apply(flow.geometry, interval.kick, &mut self.kick);
            self.kick.push_with_air(flow, interval.kick, |pocket| flow.state.pockets[pocket].pressure);
            self.outside.push(flow, loads, interval.kick, &mut self.kick);
            self.outside.impose(flow.geometry, &mut self.kick);
            watch.lap(|times| &mut times.momentum);

            self.voids.find(flow, loads, &self.outside, interval);
            self.voids.calm_slits(flow, &mut self.kick.moving);
            self.couple(flow, loads, setup, interval)?;
            self.projection.guess(flow, loads);
            if flow.physics.is_viscosity_implicit {
                let implicit = self.implicit.get_or_insert_with(|| Implicit::new(&flow.geometry.lattice));
                implicit.relax(
                    flow,
                    &self.predictor,
                    &self.projection.pressure,
                    interval.kick,
                    &mut self.kick,
                );
                watch.lap(|times| &mut times.momentum);
            }
            self.project(flow, interval.kick, setup)?;
            watch.lap(|times| &mut times.pressure);

            extension::extend(flow, &mut self.kick.moving);
        }
        self.kick.complete(flow);
        watch.lap(|times| &mut times.extension);
        self.survey(flow, setup, interval);
        watch.lap(|times| &mut times.monitor);
        self.interval = Some(interval);
        Ok(())
    }

    /// Leaves in the carried velocity the part of the flow's own that has no divergence. No force acts.
    pub(super) fn remove_divergence(
        &mut self,
        flow: Flow,
        loads: &SurfaceLoads,
        setup: &Setup,
    ) -> Result<(), Fault> {
        let instant = Interval::default();
        self.outside.update(flow, instant)?;
        if let Some(stream) = &setup.stream_function {
            self.follow(flow, stream, flow.state.clock.time)?;
        } else {
            self.predictor.predict(flow, instant, &mut self.kick);
            self.outside.impose(flow.geometry, &mut self.kick);
            self.voids.find(flow, loads, &self.outside, instant);
            self.couple(flow, loads, setup, instant)?;
            self.projection.guess_zero(flow);
            self.project(flow, 1.0, setup)?;
        }
        self.kick.complete(flow);
        self.survey(flow, setup, instant);
        Ok(())
    }

    /// Readies all that the pressure is solved with: sources, moving solids and pockets of air.
    fn couple(
        &mut self,
        flow: Flow,
        loads: &SurfaceLoads,
        setup: &Setup,
        interval: Interval,
    ) -> Result<(), StepError> {
        let dynamics = &mut self.coupling.dynamics;
        dynamics.predict(flow, loads, &self.outside, setup, interval)?;
        dynamics.plan_repayments(flow, interval.dt, |k| !self.voids.sealed.has(k));
        self.voids.admit(flow, &self.outside, dynamics);
        self.coupling.assemble(flow, setup, &self.outside, &self.voids, &self.kick.mobility, interval);
        Ok(())
    }

    fn survey(&mut self, flow: Flow, setup: &Setup, interval: Interval) {
        self.survey = limits::survey(flow, &self.kick.moving, &self.outside, interval);
        let (Coupling { springs, dynamics, .. }, limits) = (&mut self.coupling, &mut self.survey.limits);
        dynamics.include_limits(flow, setup.fluid.density, limits);
        let mut motion = dynamics.momentum_times_velocity(flow.geometry, setup.fluid.density);
        if springs.iter().any(Spring::is_followed) {
            let velocity = &self.kick.moving;
            motion +=
                2.0 * Inventory::of(flow, Present { before: velocity, kicked: velocity, share: 0.0 }).kinetic;
            Spring::weigh(springs, flow, motion);
        }
        let position = |pocket: usize| {
            let at = flow.pocket_faces().iter().find(|at| at.pocket == pocket);
            at.map_or([0.0; 2], |at| flow.geometry.mesh.face_center(at.axis, at.face))
        };
        Spring::include_limits(springs, motion, position, limits);
    }

    fn follow(&mut self, flow: Flow, stream: &Formula, time: f64) -> Result<(), StepError> {
        self.voids.ignore(flow);
        for carried in &mut self.kick.carried {
            flow.layout.band.chunks.iter().for_each(|k| carried.clear_chunk(k));
        }
        prescribed::follow_stream(flow, stream, time, &mut self.kick.moving)
    }

    fn project(&mut self, flow: Flow, kick: f64, setup: &Setup) -> Result<(), Fault> {
        let problem = Problem { flow, voids: &self.voids, kick, tolerance: setup.pressure_tolerance };
        self.iterations +=
            self.projection.project(problem, &mut self.coupling, &mut self.kick).map_err(|failure| {
                match failure {
                    Failure::NotFinite => Fault::NotFinite,
                    Failure::Stalled { iterations, cell, excess } => {
                        let (time, position) = (flow.state.clock.time, flow.geometry.mesh.center(cell));
                        Fault::Error(StepError::Pressure { time, iterations, position, excess })
                    }
                }
            })?;
        Ok(())
    }
}
