//! The velocities for one step, found without changing the flow.

use crate::{
    error::StepError,
    formula::Formula,
    geometry::Geometry,
    physics::{
        extension,
        flow::{Band, Flow, Interval},
        forces::{Implicit, Kick, Predictor, SurfaceLoads},
        limits::{self, Survey},
        pressure::{Failure, Problem, Projection, Voids},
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
    pub survey: Survey,
    /// Iterations of the pressure solve in all attempts since the last step.
    pub iterations: usize,
    pub predictor: Predictor,
    implicit: Option<Implicit>,
}

impl Attempt {
    pub(super) fn new(geometry: &Geometry) -> Self {
        Self {
            interval: None,
            kick: Kick::new(&geometry.lattice),
            projection: Projection::new(geometry),
            outside: Outside::new(geometry),
            voids: Voids::new(&geometry.lattice),
            survey: Survey::default(),
            iterations: 0,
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
            self.outside.push(flow, loads, interval.kick, &mut self.kick);
            self.outside.impose(flow.geometry, &mut self.kick);
            watch.lap(|times| &mut times.momentum);

            self.voids.find(flow, loads, interval);
            self.voids.calm_slits(flow, &mut self.kick.moving);
            self.voids.admit(&self.outside);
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
        self.survey = limits::survey(flow, &self.kick.moving, &self.outside, interval);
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
            self.voids.find(flow, loads, instant);
            self.voids.admit(&self.outside);
            self.projection.guess_zero(flow);
            self.project(flow, 1.0, setup)?;
        }
        self.kick.complete(flow);
        self.survey = limits::survey(flow, &self.kick.moving, &self.outside, instant);
        Ok(())
    }

    fn follow(&mut self, flow: Flow, stream: &Formula, time: f64) -> Result<(), StepError> {
        self.voids.ignore(flow);
        for carried in &mut self.kick.carried {
            flow.layout.band.chunks.iter().for_each(|k| carried.clear_chunk(k));
        }
        extension::follow_stream(flow, stream, time, &mut self.kick.moving)
    }

    fn project(&mut self, flow: Flow, kick: f64, setup: &Setup) -> Result<(), Fault> {
        let problem = Problem { flow, voids: &self.voids, kick, tolerance: setup.pressure_tolerance };
        self.iterations +=
            self.projection.project(problem, &mut self.kick).map_err(|failure| match failure {
                Failure::NotFinite => Fault::NotFinite,
                Failure::Stalled { iterations, cell, excess } => {
                    let (time, position) = (flow.state.clock.time, flow.geometry.mesh.center(cell));
                    Fault::Error(StepError::Pressure { time, iterations, position, excess })
                }
            })?;
        Ok(())
    }
}
