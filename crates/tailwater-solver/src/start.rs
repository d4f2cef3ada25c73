//! From a setup to a flow at t = 0.

use std::ops::ControlFlow;

use ndarray::Array2;
use tailwater_stability::{LimitTable, Physics, SAFETY};

use crate::{
    Advection, Body, Boundary, Setup, SetupError, Simulation, StepError, Stepping,
    domain::Domain,
    lattice::{Side, roomy},
    momentum::Momentum,
    monitor::Monitor,
    observe::Gauge,
    pressure::{Problem, Projection},
    raster::{self, SetupProgress, SolidRaster},
    state::{Clock, Log, Pressure, State},
    surface::Surface,
    timing::Stopwatch,
    velocity::Velocity,
    vof::{Transport, Vof},
};

impl Simulation {
    /// The flow at t = 0. Its velocity is the divergence-free part of the one given.
    pub fn new(setup: Setup) -> Result<Self, SetupError> {
        Self::new_observed(setup, |_| ControlFlow::Continue(()))
    }

    /// As [`Self::new`]. `observer` hears often how far the shapes have been laid on the grid, and can break
    /// that off with [`SetupError::Interrupted`].
    pub fn new_observed(
        setup: Setup,
        observer: impl FnMut(SetupProgress) -> ControlFlow<()>,
    ) -> Result<Self, SetupError> {
        setup.check()?;
        let watch = raster::Watch::new(observer);
        let solids = raster::solids(watch.over(&setup.grid), &setup.solids)?;
        let liquid = raster::liquid(watch.over(&setup.grid), &setup.liquid, &setup.solids, &solids)?;
        let mut flow = Self::assemble(setup, solids, liquid.fraction, 0.0)?;
        let volume = flow.domain.grid.cell_area() * flow.state.vof.volume(&flow.domain, |_| !0);
        if volume <= 0.0 && !flow.domain.ports.iter().any(|port| port.supplies_liquid()) {
            return Err(SetupError::invalid(
                "liquid",
                "there is no liquid: its shapes lie outside the domain or inside solids",
            ));
        }
        (flow.state.log.totals.initial_volume, flow.state.log.totals.volume) = (volume, volume);
        flow.check_openings()?;
        flow.set_initial_velocity(&liquid.body)?;
        flow.balance_initial_flow().map_err(at_start)?;
        Ok(flow)
    }

    /// A simulation with these fractions and no motion, with its plates and gravity as at `time`.
    pub(crate) fn assemble(
        setup: Setup,
        solids: SolidRaster,
        fractions: impl IntoIterator<Item = f64>,
        time: f64,
    ) -> Result<Self, SetupError> {
        let mut domain = Domain::new(&setup, &solids);
        domain.move_plates(time).map_err(at_start)?;
        let mut physics = Physics::new(domain.spacing);
        physics.advection = setup.advection;
        physics.gravity = setup.gravity_at(time).map_err(at_start)?;
        physics.viscosity = setup.fluid.kinematic_viscosity;
        physics.capillarity = setup.fluid.surface_tension / setup.fluid.density;
        let lattice = &domain.lattice;
        let mut vof = Vof::new(lattice, fractions);
        vof.classify(&domain, setup.solves_momentum());
        vof.reconstruct(&domain, physics.gravity);
        let state = State {
            clock: Clock::default(),
            vof,
            velocity: Velocity::new(lattice),
            pressure: Pressure::new(lattice),
            former_pressure: Pressure::new(lattice),
            flow_limits: LimitTable::default(),
            outside: Default::default(),
            log: Log { warnings: solids.warnings, ..Log::default() },
        };
        Ok(Self {
            gauges: Gauge::install(&setup, &domain)?,
            state,
            physics,
            surface: Surface::new(lattice),
            surface_limits: LimitTable::default(),
            momentum: Momentum::new(lattice),
            projection: Projection::new(&domain),
            monitor: Monitor::default(),
            transport: Transport::new(lattice),
            trial: Velocity::new(lattice),
            layer: roomy(),
            stopwatch: Stopwatch::new(),
            setup,
            domain,
        })
    }

    /// Refuses an inflow with no way in, and warns of a fixed plate that stops nothing.
    fn check_openings(&mut self) -> Result<(), SetupError> {
        if let Some(port) =
            self.domain.ports.iter().find(|port| port.imposes_velocity() && port.openings.is_empty())
        {
            return Err(SetupError::invalid(
                port.name(),
                "solids cover the whole of this side, so the inflow cannot enter",
            ));
        }
        for (n, solid) in self.setup.solids.iter().enumerate() {
            let fixed = matches!(&solid.body, Body::Plate { lift, .. } if lift.as_constant().is_some());
            if fixed && self.domain.plates.covered.iter().all(|covered| covered.solid != n) {
                let advice =
                    "it must lie in the domain, at least half a cell from the side that it runs along";
                self.state.log.warn(0.0, &format!("solids.{n}.shape"), || {
                    format!(
                        "the plate \"{}\" closes no face between two cells, so it has no effect: {advice}",
                        solid.name
                    )
                });
            }
        }
        Ok(())
    }

    /// Gives each face of a wet cell the velocity of the liquid there, or the mean where two bodies meet.
    fn set_initial_velocity(&mut self, body: &Array2<u16>) -> Result<(), SetupError> {
        let (domain, State { vof, velocity, .. }) = (&self.domain, &mut self.state);
        let mut fault = None;
        for axis in 0..2 {
            let step = domain.lattice.step(axis);
            let faces =
                |k| (vof.wet.at(k) | vof.wet.at(k - step)) & domain.free[axis].at(k) & domain.originals.at(k);
            vof.span.for_each(faces, |face| {
                let [x, y] = domain.position(face, if axis == 0 { [-0.5, 0.0] } else { [0.0, -0.5] });
                let (mut momentum, mut mass) = (0.0, 0.0);
                for k in [face - step, face].into_iter().filter(|&k| vof.wet.has(k)) {
                    let [i, j] = domain.lattice.cell(domain.lattice.original(k));
                    let body = usize::from(body[[j, i]]);
                    let speed = self.setup.liquid[body].velocity[axis].at(x, y, 0.0);
                    if !speed.is_finite() || speed.abs() > 1e15 {
                        fault = Some(SetupError::invalid(
                            format!("liquid.{body}.velocity"),
                            format!("it is {speed} at ({x}, {y})"),
                        ));
                    }
                    (momentum, mass) = (momentum + vof.fraction[k] * speed, mass + vof.fraction[k]);
                }
                velocity.set(axis, face, momentum / mass);
            });
        }
        velocity.wrap(&domain.lattice);
        self.transport.settle(vof, velocity, domain, self.setup.solves_momentum());
        fault.map_or(Ok(()), Err)
    }

    /// Projects the velocity, then finds the pressure and the limits from a trial of the first step.
    fn balance_initial_flow(&mut self) -> Result<(), StepError> {
        self.prepare()?;
        let state = &mut self.state;
        self.domain.update_ports(state, self.physics.gravity, 0.0)?;
        let (domain, vof) = (&self.domain, &state.vof);
        if let Some(stream) = &self.setup.stream_function {
            state.velocity.follow_stream(domain, vof, stream, 0.0)?;
        } else {
            self.surface.add_ports(domain, vof, self.physics.gravity);
            self.surface.remove_pressure();
            self.projection.assemble(domain, vof, &self.surface);
            for axis in 0..2 {
                state.velocity.restrict(&domain.lattice, axis, vof.span, |k| self.surface.solved[axis].at(k));
            }
            state.velocity.impose_ports(domain);
            let problem = Problem {
                domain,
                vof,
                surface: &self.surface,
                kick: 1.0,
                tolerance: self.setup.pressure_tolerance,
            };
            let solved =
                self.projection.project(problem, &mut state.velocity, &mut state.former_pressure.values);
            state.velocity.extend(domain, vof.span, &mut self.layer);
            solved.map_err(|failure| self.explain(failure, 0.0, &LimitTable::default()))?;
        }
        self.domain.note_outside(&mut self.state);
        let at_once = self.stride(0.0);
        self.state.flow_limits = self
            .monitor
            .survey(&self.domain, &self.state.vof, &self.state.velocity, &self.physics, &at_once)
            .limits;
        self.state.clock.controller.observe(self.state.flow_limits.rate, 0.0);
        self.prepare()?;
        let limits = self.limits();
        let dt = match self.setup.stepping {
            Stepping::Fixed(step) => step.min(self.stable_step(&limits)),
            Stepping::Auto => SAFETY * self.stable_step(&limits),
        };
        // With no limit at all nothing moves or pushes, and the pressure is zero.
        if dt.is_finite() {
            self.attempt(&self.stride(dt), &limits)?;
            self.keep_pressure();
        }
        Ok(())
    }
}

fn at_start(error: StepError) -> SetupError {
    match error {
        StepError::Formula { field, value, time } => {
            SetupError::invalid(field, format!("it is {value} at t = {time}"))
        }
        StepError::Pressure { .. } => SetupError::invalid("boundaries", error.to_string()),
        StepError::Unstable(_) => {
            SetupError::invalid("liquid", "the initial flow's speeds or forces are too large to compute with")
        }
    }
}

impl Setup {
    /// Whether the velocity follows from the momentum equation, and is not prescribed.
    pub(crate) fn solves_momentum(&self) -> bool {
        self.stream_function.is_none()
    }

    pub(crate) fn gravity_at(&self, time: f64) -> Result<[f64; 2], StepError> {
        let along = |axis: usize| self.gravity[axis].checked(time, || format!("gravity.{axis}"));
        Ok([along(0)?, along(1)?])
    }

    /// Refuses values with which no step could be taken.
    pub(crate) fn check(&self) -> Result<(), SetupError> {
        let require = |holds: bool, field: &str, reason: &str| {
            if holds { Ok(()) } else { Err(SetupError::invalid(field, reason)) }
        };
        let (fluid, sizes) = (&self.fluid, 0.0..f64::INFINITY);
        require(
            fluid.density > 0.0 && sizes.contains(&fluid.density),
            "fluid.density",
            "it must be positive",
        )?;
        require(
            sizes.contains(&fluid.kinematic_viscosity),
            "fluid.kinematic_viscosity",
            "it must not be negative",
        )?;
        require(sizes.contains(&fluid.surface_tension), "fluid.surface_tension", "it must not be negative")?;
        require(
            fluid.contact_angle > 0.0 && fluid.contact_angle < 180.0,
            "fluid.contact_angle",
            "it must lie between 0 and 180 degrees",
        )?;
        require(
            self.pressure_tolerance > 0.0 && self.pressure_tolerance < 1.0,
            "pressure_tolerance",
            "it must lie between 0 and 1",
        )?;
        require(
            (0.0..=1.0).contains(&self.advection.limiting_alpha()),
            "advection",
            "α must lie between 0 and 1",
        )?;
        let centred = self.advection == Advection::Blend(0.0) && fluid.kinematic_viscosity == 0.0;
        match self.stepping {
            Stepping::Fixed(step) => {
                require(step > 0.0 && step.is_finite(), "time.step", "it must be positive")?
            }
            Stepping::Auto => require(
                !centred,
                "advection",
                "with α = 0 and ν = 0 no step is stable: raise α, or use Auto",
            )?,
        }
        let level_above_or_below =
            Side::BOTH.iter().any(|&side| matches!(self.boundaries.at(1, side), Boundary::Level(_)));
        require(!level_above_or_below, "boundaries", "a Level belongs on the left or the right")?;
        let periodic = |axis, side| matches!(self.boundaries.at(axis, side), Boundary::Periodic);
        let paired = (0..2).all(|axis| periodic(axis, Side::Lower) == periodic(axis, Side::Upper));
        require(paired, "boundaries", "a Periodic side needs a Periodic side opposite")
    }
}
