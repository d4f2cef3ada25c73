//! The step itself.

use tailwater_stability::{Controller, LimitTable};

use super::{attempt::Fault, solver::Solver};
use crate::{
    error::StepError,
    memory::Words,
    physics::{
        flow::Interval,
        forcing::Forcing,
        limits::Survey,
        sides,
        transport::{Accepted, Displacement},
    },
    setup::Stepping,
};

/// The facts of a step that has been taken.
pub(crate) struct Taken {
    pub dt: f64,
    /// The limits from which its length was chosen.
    pub limits: LimitTable,
    pub max_speed: f64,
    pub iterations: usize,
    /// A cell that holds more than it has room for, or less than nothing.
    pub unrepaired: Option<usize>,
}

/// Why no step could be taken. The state is as it was.
pub(crate) enum Halt {
    Error(StepError),
    /// A step of this length ran away, or these limits allow none.
    BlowUp(f64, Box<LimitTable>),
}

/// A step whose attempt stands.
struct Plan {
    interval: Interval,
    /// Whether it ends at the time that was asked for.
    lands: bool,
    controller: Controller,
    rejected: u64,
}

/// Whether two steps differ by rounding alone.
fn is_same_step(known: f64, dt: f64) -> bool {
    (known - dt).abs() <= 1e-11 * dt
}

impl Solver {
    /// Takes one step towards `until`. Call [`Self::look_ahead`] next.
    pub fn advance(&mut self, until: f64) -> Result<Taken, Halt> {
        self.stopwatch.start();
        self.follow_clock().map_err(Halt::Error)?;
        // 1. Limits. 2. Forces. 3. Pressure. 4. Extension.
        let Plan { interval, lands, controller, rejected } = self.plan(until)?;
        self.state.clock.controller = controller;
        self.state.log.totals.rejected_steps += rejected;
        // 5. Transport.
        let taken = self.commit(interval);
        self.state.clock.tick(interval.dt, until, lands);
        self.catch_up();
        Ok(taken)
    }

    /// Plans the step that will most likely come next, which gives observers the pressure and the velocity of this
    /// very moment. If that fails, the next step will say why.
    pub fn look_ahead(&mut self) {
        let _ = self.plan(self.state.clock.stops[1]);
    }

    /// The first step that [`Self::look_ahead`] would attempt.
    pub(super) fn likely_step(&self) -> Option<f64> {
        let clock = self.state.clock;
        self.choose_step(&mut { clock.controller }, &self.limits, clock.stops[1]).ok()
    }

    /// Attempts shorter and shorter steps until one stands. None is attempted twice.
    fn plan(&mut self, until: f64) -> Result<Plan, Halt> {
        let (mut controller, mut binding, mut rejected) = (self.state.clock.controller, self.limits, 0);
        loop {
            let dt = self.choose_step(&mut controller, &binding, until)?;
            binding = match self.attempt.rejections.iter().find(|known| is_same_step(known.0, dt)) {
                Some(&(_, limits)) => limits,
                None => {
                    let interval = self.attempt_once(dt)?;
                    if self.judge(interval, &self.attempt.survey)? {
                        let lands = dt == until - self.state.clock.time;
                        return Ok(Plan { interval, lands, controller, rejected });
                    }
                    self.attempt.rejections.push((dt, self.attempt.survey.limits));
                    self.attempt.survey.limits
                }
            };
            rejected += 1;
        }
    }

    fn choose_step(&self, controller: &mut Controller, limits: &LimitTable, until: f64) -> Result<f64, Halt> {
        let (time, remaining) = (self.state.clock.time, until - self.state.clock.time);
        let dt = match self.setup.stepping {
            Stepping::Fixed(step) => Controller::keep(step, remaining),
            Stepping::Auto => {
                // From rest, gravity bounds how far the liquid may fall.
                let from_rest = |axis: usize| match self.state.log.totals.steps {
                    0 => Controller::step_from_rest(self.physics.gravity[axis], self.physics.spacing[axis]),
                    _ => f64::INFINITY,
                };
                let stable = limits.step().min(from_rest(0)).min(from_rest(1));
                let dt = controller.next_step(stable, remaining);
                // With neither a limit nor an end, any step will do.
                let dt = if dt.is_infinite() { 1.0 } else { dt };
                let (Self { setup, geometry, attempt, .. }, totals) = (self, self.state.log.totals);
                let passed = totals.volume_in + totals.volume_out;
                Forcing { setup, mesh: &geometry.mesh, outside: &attempt.outside, time, passed }
                    .resolve(dt, stable.min(time + dt).max(dt))
            }
        };
        // A step that the clock can barely tell from zero would never finish the run.
        let horizon = if until.is_finite() { until } else { time };
        if dt > 1e-12 * horizon || dt == remaining {
            Ok(dt)
        } else {
            Err(Halt::BlowUp(dt, Box::new(*limits)))
        }
    }

    /// Makes the attempt, unless the look ahead has made it.
    fn attempt_once(&mut self, dt: f64) -> Result<Interval, Halt> {
        if let Some(interval) = self.attempt.interval.filter(|known| is_same_step(known.dt, dt)) {
            return Ok(interval);
        }
        self.try_step(self.physics, dt).map_err(|fault| match fault {
            Fault::Error(error) => Halt::Error(error),
            Fault::NotFinite => Halt::BlowUp(dt, self.limits.into()),
        })?;
        Ok(Interval::after(&self.state, dt))
    }

    /// Whether an attempt stands. An automatic step must keep to the limits of its own result.
    fn judge(&self, Interval { dt, .. }: Interval, survey: &Survey) -> Result<bool, Halt> {
        match self.setup.stepping {
            _ if !survey.max_speed.is_finite() => Err(Halt::BlowUp(dt, self.limits.into())),
            Stepping::Auto => Ok(dt <= survey.limits.step()),
            Stepping::Fixed(_) if survey.has_run_away(dt) => Err(Halt::BlowUp(dt, survey.limits.into())),
            Stepping::Fixed(_) => Ok(true),
        }
    }

    /// Gives the liquid the attempt's kick, and moves it.
    fn commit(&mut self, interval: Interval) -> Taken {
        let bodies = self.attempt.coupling.dynamics.outcome(
            self.flow(),
            &self.setup,
            &self.attempt.kick.carried,
            interval,
        );
        self.state.bodies = bodies;
        self.swell_pockets(interval.dt);
        let Self { state, geometry, physics, layout, attempt, .. } = self;
        let Survey { limits, max_speed } = attempt.survey;
        std::mem::swap(&mut state.velocity, &mut attempt.kick.carried);
        attempt.projection.keep(geometry, &layout.band, state);
        state.flow_limits = limits;
        state.clock.controller.observe(limits.rate, interval.kick);
        sides::settle_levels(geometry, state, physics.gravity, interval.dt);
        let liquid_cells =
            state.fractions.span.count(|k| state.fractions.liquid.at(k) & geometry.owned.at(k));

        let unrepaired = self.move_everything(interval);

        let Self { state, geometry, attempt, .. } = self;
        state.log.totals.volume = state.volume(geometry);
        state.log.totals.steps += 1;
        state.log.totals.liquid_cell_steps += liquid_cells as u64;
        state.log.totals.pressure_iterations += attempt.iterations as u64;
        self.stopwatch.lap(|times| &mut times.transport);
        Taken { dt: interval.dt, limits: self.limits, max_speed, iterations: attempt.iterations, unrepaired }
    }

    /// Lets each pocket of air swell as the attempt has it, for the time `dt`.
    pub(super) fn swell_pockets(&mut self, dt: f64) {
        let (air, density) = (self.setup.air.unwrap_or_default(), self.setup.fluid.density);
        let pockets = self.attempt.coupling.springs.iter().zip(&mut self.state.pockets);
        pockets.for_each(|(spring, pocket)| spring.advance(pocket, air, density, dt));
    }

    /// Moves the liquid past the solids as they stood, and then the solids. Returns a cell that is left out of bounds.
    fn move_everything(&mut self, interval: Interval) -> Option<usize> {
        let Self { setup, state, geometry, physics, layout, attempt, transport, .. } = self;
        let (velocity, outside, voids) = (&attempt.kick.moving, &attempt.outside, &attempt.voids);
        let (dynamics, has_momentum) = (&attempt.coupling.dynamics, setup.solves_momentum());
        geometry.drive(&dynamics.velocities);
        transport.sweep(
            Accepted { geometry, physics, interval, velocity, outside, voids, has_momentum },
            state,
            layout,
            // The state has taken the pressure, and the next attempt begins with a new guess.
            &mut attempt.projection.pressure,
        );

        let mut made: Vec<_> = geometry.bearings().iter().map(|bearing| (bearing.cell, 0.0)).collect();
        made.dedup();
        made.iter_mut().for_each(|(k, made)| *made = interval.dt * dynamics.making_room(geometry, *k));
        let vacated = &geometry.place(setup, &state.poses());
        geometry.drive(&dynamics.velocities);
        let (made, incompressible, gravity) = (&made, &voids.incompressible, physics.gravity);
        let displacement = Displacement {
            vacated,
            made,
            repaid: &dynamics.repayments,
            incompressible,
            mass: &layout.mass,
            gravity,
        };
        let accepted = Accepted { geometry, physics, interval, velocity, outside, voids, has_momentum };
        transport.settle(accepted, &displacement, state, layout)
    }
}
