//! One time step: attempt, judge, commit.

use tailwater_stability::{Controller, LimitTable};

use crate::{
    Simulation, StepError, StepReport, Stepping,
    lattice::{Span, with_crew},
    momentum::Flow,
    monitor::{self, Survey},
    pressure::{Failure, Problem},
};

/// The numbers that all phases of one step share.
#[derive(Clone, Copy)]
pub(crate) struct Stride {
    /// The time for which the liquid moves.
    pub dt: f64,
    /// The time for which forces act: from the middle of the last step to the middle of this one.
    pub kick: f64,
    pub gravity: [f64; 2],
    pub viscosity: f64,
    /// The axis of the first sweep. It alternates.
    pub first_axis: usize,
    /// Whether spray flies on its own, which it does unless the velocity is prescribed.
    pub ballistic: bool,
}

impl Simulation {
    /// Takes one step towards the time `until`. The last step before it lands on it exactly,
    /// and is never a sliver. If `until` has been reached, nothing happens and the report's `dt` is zero.
    ///
    /// It runs on the current rayon pool, and is quickest when called from inside it.
    pub fn step(&mut self, until: f64) -> Result<StepReport, StepError> {
        let remaining = until - self.time();
        if remaining.is_nan() || remaining <= 0.0 {
            return Ok(StepReport { step: self.totals().steps, time: self.time(), ..StepReport::default() });
        }
        let liquid_cells = (self.totals().volume / self.domain.grid.cell_area()) as usize;
        with_crew(liquid_cells, || self.advance(until)).inspect_err(|_| {
            // What a failed attempt left must not pass for the velocity before the last step.
            for axis in 0..2 {
                self.trial.restrict(&self.domain.lattice, axis, Span::default(), |_| 0);
            }
        })
    }

    fn advance(&mut self, until: f64) -> Result<StepReport, StepError> {
        let remaining = until - self.time();
        self.stopwatch.start();
        // 1. Limits.
        self.prepare()?;
        let limits = self.limits();
        let (mut stable, mut binding, mut iterations) = (self.stable_step(&limits), limits, 0);
        let (stride, survey) = loop {
            let stride = self.choose_stride(stable, remaining, &binding)?;
            // 2. Momentum. 3. Pressure. 4. Extension.
            iterations += self.attempt(&stride, &limits)?;
            let survey = self.survey(&stride);
            if self.judge(&stride, &survey, &limits)? {
                break (stride, survey);
            }
            (stable, binding) = (survey.limits.step(), survey.limits);
            self.state.log.totals.rejected_steps += 1;
        };
        let report = self.commit(&stride, &survey, &limits, iterations);
        // 5. Volume fraction.
        self.move_liquid(&stride);
        let time = if stride.dt == remaining { until } else { self.time() + stride.dt };
        Ok(self.close_step(&stride, time, report))
    }

    /// Brings gravity and plates to the present. On return the surface and its pressure are known, and
    /// every face of a liquid cell has a velocity.
    pub(crate) fn prepare(&mut self) -> Result<(), StepError> {
        let (time, state) = (self.time(), &mut self.state);
        self.physics.gravity = self.setup.gravity_at(time)?;
        if self.domain.move_plates(time)? {
            let domain = &self.domain;
            for &(axis, face) in
                domain.plates.touched().iter().filter(|&&(axis, face)| !domain.free[axis].has(face))
            {
                state.velocity.component[axis][face] = 0.0;
                state.velocity.valid[axis].set(face, false);
            }
            self.transport.settle(&mut state.vof, &state.velocity, domain, self.setup.solves_momentum());
            state.vof.reconstruct(domain, self.physics.gravity);
        }
        let domain = &self.domain;
        self.surface.mark_solved(domain, &state.vof);
        state.velocity.wrap(&domain.lattice);
        for axis in 0..2 {
            state.velocity.extend_once(
                domain,
                state.vof.span,
                axis,
                |k| self.surface.solved[axis].at(k),
                &mut self.layer,
            );
        }
        state.velocity.wrap(&domain.lattice);
        let contact_angle = self.setup.fluid.contact_angle.to_radians();
        self.surface.locate(domain, state, &self.physics, contact_angle);
        self.stopwatch.lap(|times| &mut times.surface);
        self.surface_limits = monitor::with_surface(state, domain, &self.surface, &self.physics);
        self.stopwatch.lap(|times| &mut times.monitor);
        Ok(())
    }

    /// The largest step that the limits allow. From rest, gravity bounds how far the liquid may fall.
    pub(crate) fn stable_step(&self, limits: &LimitTable) -> f64 {
        let from_rest =
            |axis: usize| Controller::step_from_rest(self.physics.gravity[axis], self.physics.spacing[axis]);
        if self.totals().steps == 0 {
            limits.step().min(from_rest(0)).min(from_rest(1))
        } else {
            limits.step()
        }
    }

    fn choose_stride(
        &mut self,
        stable: f64,
        remaining: f64,
        limits: &LimitTable,
    ) -> Result<Stride, StepError> {
        let dt = match self.setup.stepping {
            Stepping::Auto => self
                .setup
                .resolve_forcing(self.time(), self.state.clock.controller.next_step(stable, remaining)),
            Stepping::Fixed(step) => Controller::keep(step, remaining),
        };
        // A step that the clock can barely tell from zero would never finish the run.
        if dt > 1e-12 * (self.time() + remaining) || dt == remaining {
            Ok(self.stride(dt))
        } else {
            Err(self.blow_up(dt, limits))
        }
    }

    pub(crate) fn stride(&self, dt: f64) -> Stride {
        Stride {
            dt,
            kick: 0.5 * (self.state.clock.last_steps[0] + dt),
            gravity: self.physics.gravity,
            viscosity: self.physics.viscosity,
            first_axis: (self.totals().steps % 2) as usize,
            ballistic: self.setup.solves_momentum(),
        }
    }

    /// Finds the velocity for a step without changing the flow. On return `self.trial` is free of
    /// divergence in the liquid and extended beyond it. Returns the iterations of the pressure solve.
    pub(crate) fn attempt(&mut self, stride: &Stride, limits: &LimitTable) -> Result<usize, StepError> {
        let state = &mut self.state;
        self.domain.update_ports(state, stride.gravity, stride.dt)?;
        let (domain, vof) = (&self.domain, &state.vof);
        if let Some(stream) = &self.setup.stream_function {
            self.trial.follow_stream(domain, vof, stream, state.clock.time + 0.5 * stride.dt)?;
            return Ok(0);
        }
        self.surface.add_ports(domain, vof, stride.gravity);
        self.projection.assemble(domain, vof, &self.surface);
        self.stopwatch.lap(|times| &mut times.pressure);
        let (surface, liquid) = (&self.surface, self.projection.liquid_chunks());

        let flow = Flow { domain, vof, surface, velocity: &state.velocity, pressure: &state.pressure };
        self.momentum.accelerate(flow, liquid, &self.physics, stride.kick, &mut self.trial);
        self.trial.impose_ports(domain);
        self.stopwatch.lap(|times| &mut times.momentum);

        let [last, before] = state.clock.last_steps;
        let trend = if before > 0.0 { (last / before).min(1.0) } else { 0.0 };
        state.former_pressure.extrapolate(&state.pressure, trend, &vof.liquid, liquid);
        for face in surface.faces().iter().filter(|face| !state.pressure.valid.has(face.cell)) {
            state.former_pressure.values[face.cell] = face.pressure;
        }
        let problem =
            Problem { domain, vof, surface, kick: stride.kick, tolerance: self.setup.pressure_tolerance };
        let solved = self.projection.project(problem, &mut self.trial, &mut state.former_pressure.values);
        self.stopwatch.lap(|times| &mut times.pressure);

        self.trial.extend(domain, vof.span, &mut self.layer);
        self.stopwatch.lap(|times| &mut times.extension);
        solved.map_err(|failure| self.explain(failure, stride.dt, limits))
    }

    pub(crate) fn explain(&mut self, failure: Failure, dt: f64, limits: &LimitTable) -> StepError {
        match failure {
            Failure::NotFinite => self.blow_up(dt, limits),
            Failure::Stalled { iterations, cell, excess } => StepError::Pressure {
                time: self.time(),
                iterations,
                position: self.domain.center(cell),
                excess,
            },
        }
    }

    fn survey(&mut self, stride: &Stride) -> Survey {
        let survey = self.monitor.survey(&self.domain, &self.state.vof, &self.trial, &self.physics, stride);
        self.stopwatch.lap(|times| &mut times.monitor);
        survey
    }

    /// Whether an attempt stands. An automatic step must keep to the limits of its own result.
    fn judge(&mut self, stride: &Stride, survey: &Survey, limits: &LimitTable) -> Result<bool, StepError> {
        match self.setup.stepping {
            _ if !survey.max_speed.is_finite() => Err(self.blow_up(stride.dt, limits)),
            Stepping::Auto => Ok(stride.dt <= survey.limits.step()),
            Stepping::Fixed(_) if survey.has_run_away(stride.dt) => {
                Err(self.blow_up(stride.dt, &survey.limits))
            }
            Stepping::Fixed(_) => Ok(true),
        }
    }

    /// Makes the attempt's velocity and pressure those of the flow.
    fn commit(
        &mut self,
        stride: &Stride,
        survey: &Survey,
        limits: &LimitTable,
        iterations: usize,
    ) -> StepReport {
        std::mem::swap(&mut self.state.velocity, &mut self.trial);
        self.keep_pressure();
        let state = &mut self.state;
        state.flow_limits = survey.limits;
        state.clock.controller.observe(survey.limits.rate, stride.kick);
        self.domain.settle_inflow(state, stride.gravity, stride.dt);
        let liquid_cells = state.vof.span.count(|k| state.vof.liquid.at(k) & self.domain.originals.at(k));
        state.log.totals.liquid_cell_steps += liquid_cells as u64;
        state.log.totals.pressure_iterations += iterations as u64;
        let diffusion = monitor::diffusion_summary(
            &self.domain,
            &state.vof,
            self.projection.liquid_chunks(),
            &self.momentum.records,
        );
        self.stopwatch.lap(|times| &mut times.monitor);
        StepReport {
            dt: stride.dt,
            limits: *limits,
            max_speed: survey.max_speed,
            min_diffusion: diffusion.least.unwrap_or(stride.viscosity),
            negative_cells: diffusion.negative_cells,
            numerical_viscosity: diffusion.mean.map_or(0.0, |mean| mean - stride.viscosity),
            pressure_iterations: iterations,
            ..StepReport::default()
        }
    }

    pub(crate) fn keep_pressure(&mut self) {
        let state = &mut self.state;
        state.former_pressure.valid.assign(&self.domain.lattice, state.vof.span, |k| state.vof.liquid.at(k));
        state.former_pressure.values.wrap(&self.domain.lattice);
        std::mem::swap(&mut state.pressure, &mut state.former_pressure);
    }

    fn move_liquid(&mut self, stride: &Stride) {
        let (state, area) = (&mut self.state, self.domain.grid.cell_area());
        let exchange = self.transport.advance(&mut state.vof, &mut state.velocity, &self.domain, stride);
        state.vof.reconstruct(&self.domain, stride.gravity);
        state.log.totals.volume = area * state.vof.volume(&self.domain, |_| !0);
        state.log.totals.volume_in += area * exchange.entered;
        state.log.totals.volume_out += area * exchange.left;
        state.log.spilled += area * exchange.spilled;
        self.stopwatch.lap(|times| &mut times.transport);
    }

    fn close_step(&mut self, stride: &Stride, time: f64, report: StepReport) -> StepReport {
        let clock = &mut self.state.clock;
        (clock.began, clock.time, clock.last_steps) = (clock.time, time, [stride.dt, clock.last_steps[0]]);
        self.state.log.totals.steps += 1;
        let totals = self.totals();
        let mut report = StepReport {
            step: totals.steps,
            time,
            volume: totals.volume,
            volume_in: totals.volume_in,
            volume_out: totals.volume_out,
            ..report
        };
        self.add_momentum_and_energy(&mut report, stride.gravity);
        self.watch(&report);
        self.stopwatch.lap(|times| &mut times.monitor);
        report
    }

    /// Takes the liquid of each cell to lie at its centre, and to move as it did in the middle of the step.
    fn add_momentum_and_energy(&self, report: &mut StepReport, gravity: [f64; 2]) {
        let (domain, vof, faces) = (&self.domain, &self.state.vof, &self.state.velocity.component);
        let full_mass = self.setup.fluid.density * domain.grid.cell_area();
        let add = |k| {
            let mass = full_mass * vof.fraction[k] * domain.open[k];
            let mean = |axis: usize| 0.5 * (faces[axis][k] + faces[axis][k + domain.lattice.step(axis)]);
            let [u, v] = vof.parcel(k).map_or_else(|| [mean(0), mean(1)], |parcel| parcel.velocity);
            let [x, y] = domain.center(k);
            report.momentum = [report.momentum[0] + mass * u, report.momentum[1] + mass * v];
            report.kinetic_energy += 0.5 * mass * (u * u + v * v);
            report.potential_energy -= mass * (gravity[0] * x + gravity[1] * y);
        };
        vof.span.for_each(|k| vof.wet.at(k) & domain.originals.at(k), add);
    }
}
