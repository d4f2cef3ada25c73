//! From a setup to a flow at t = 0, or from a stored state to the flow that it was.

use ndarray::Array2;

use super::{
    attempt::Fault,
    launch::{is_yet_to_come, standing_solids, warn_of_overlaps},
    remap::{remap, take_over_bodies},
    solver::Solver,
};
use crate::{
    error::{SetupError, StepError},
    geometry::Geometry,
    memory::Words,
    physics::{air::Pockets, bodies, flow::Flow, sides, turbulence},
    raster::{self, WatchedGrid},
    setup::{Setup, Turbulence},
    solid::Form,
    state::{Fractions, State},
};

impl Solver {
    /// The flow at t = 0. Its velocity is the divergence-free part of the one given. Where the domain of a `source`
    /// reaches, its liquid takes the place of the setup's.
    pub fn start(setup: Setup, grid: WatchedGrid, source: Option<&Self>) -> Result<Self, SetupError> {
        setup.check()?;
        if source.is_some_and(|source| source.geometry.mesh.lines.symmetry() != grid.grid.symmetry()) {
            return Err(SetupError::invalid(
                "domain.geometry",
                "it must be the same as that of the flow to start from",
            ));
        }
        let fixed = raster::solids(grid, &setup.solids)?;
        let mut geometry = Geometry::new(&setup, &fixed);
        let mut bodies = bodies::initial_states(&geometry).map_err(|error| at_start(error, &setup))?;
        // The liquid is laid around the moving solids as if they were fixed where they start.
        let standing = standing_solids(&setup, &geometry, &bodies)?;
        let all = standing.as_ref().map(|solids| raster::solids(grid, solids)).transpose()?.unwrap_or(fixed);
        let liquid = raster::liquid(grid, &setup.liquid, standing.as_ref().unwrap_or(&setup.solids), &all)?;
        Self::place_bodies(&mut geometry, &setup, &bodies);
        let shares = geometry
            .lattice
            .indices()
            .zip(liquid.fraction)
            .map(|(k, share)| if geometry.fluid.has(k) { share } else { 0.0 });
        let mut state = State::new(&geometry.lattice, Fractions::new(&geometry, shares));
        state.bodies.clone_from(&bodies);
        state
            .log
            .warnings
            .extend(all.warnings.into_iter().filter(|warning| !is_yet_to_come(&geometry, warning)));
        let mut solver = Self::assemble(setup, geometry, state);
        solver.follow_clock().map_err(|error| at_start(error, &solver.setup))?;
        // The still water of a sea is the setup's own, whatever waves the source has.
        solver.set_initial_velocity(&liquid.body, |_| None)?;
        sides::remember_outside(&solver.geometry, &mut solver.state, |_| true);
        solver.attempt.outside.install(&solver.setup, &solver.geometry, &solver.state, grid)?;
        let mapped = source.map(|source| {
            take_over_bodies(source, &solver.setup, &solver.geometry, &mut bodies);
            Self::place_bodies(&mut solver.geometry, &solver.setup, &bodies);
            solver.state.bodies = bodies;
            remap(source, &solver.geometry, &mut solver.state)
        });
        source.inspect(|source| solver.take_over_air(source));
        if solver.state.volume(&solver.geometry) <= 0.0
            && solver.setup.sources.is_empty()
            && !solver.geometry.sides.iter().any(|side| side.supplies_liquid())
        {
            return Err(SetupError::invalid(
                "liquid",
                "there is no liquid: its shapes lie outside the domain or inside solids",
            ));
        }
        solver.check_openings()?;
        warn_of_overlaps(&solver.setup, &solver.geometry, &mut solver.state.log);
        if let Some(mapped) = mapped {
            solver.set_initial_velocity(&liquid.body, mapped)?;
        }
        if solver.setup.solves_momentum() {
            solver.transport.lift_spray(&solver.geometry, &solver.physics, &mut solver.state);
        }
        if solver.setup.solves_momentum() && solver.setup.turbulence != Turbulence::Laminar {
            turbulence::stir(&solver.geometry, &solver.physics, &mut solver.state);
        }
        let volume = solver.state.volume(&solver.geometry);
        (solver.state.log.totals.initial_volume, solver.state.log.totals.volume) = (volume, volume);
        solver.balance_initial_flow().map_err(|fault| match fault {
            Fault::Error(error) => at_start(error, &solver.setup),
            Fault::NotFinite => too_large(),
        })?;
        Ok(solver)
    }

    /// The flow of a state that was stored.
    pub fn resume(
        setup: Setup,
        geometry: Geometry,
        state: State,
        grid: WatchedGrid,
    ) -> Result<Self, SetupError> {
        let mut solver = Self::assemble(setup, geometry, state);
        // Wave makers, sources and segments look at the solids where they stood at the start.
        let initial =
            bodies::initial_states(&solver.geometry).map_err(|error| at_start(error, &solver.setup))?;
        Self::place_bodies(&mut solver.geometry, &solver.setup, &initial);
        solver.geometry.move_to(0.0).map_err(|error| at_start(error, &solver.setup))?;
        solver.attempt.outside.install(&solver.setup, &solver.geometry, &solver.state, grid)?;
        solver.state.segments.iter_mut().for_each(|segment| segment.lay(&solver.geometry));
        Self::place_bodies(&mut solver.geometry, &solver.setup, &solver.state.bodies);
        solver.catch_up();
        solver.look_ahead();
        Ok(solver)
    }

    /// Gives each pocket of air the pressure that `source` has there.
    fn take_over_air(&mut self, source: &Self) {
        let (mut pockets, from) = (Pockets::new(&self.geometry.lattice), &source.geometry);
        if self.setup.air.is_some() {
            pockets.follow(&self.geometry, &mut self.state);
        }
        for (k, pocket) in self.geometry.lattice.indices().filter_map(|k| Some((k, pockets.at(k)?))) {
            let center = self.geometry.mesh.center(k);
            let cell = [0, 1].map(|axis| {
                (from.mesh.lines.in_cells(axis, center[axis]) as usize).min(from.lattice.cells[axis] - 1)
            });
            let found = source.flow().air_pressure(from.lattice.index(cell));
            if found != 0.0 && !self.state.fractions.liquid.has(k) {
                self.state.pockets[pocket].pressure = found;
            }
        }
    }

    /// Refuses an inflow with no way in, and warns of a fixed plate that stops nothing.
    fn check_openings(&mut self) -> Result<(), SetupError> {
        if let Some(side) =
            self.geometry.sides.iter().find(|side| side.imposes_velocity() && side.cells.is_empty())
        {
            return Err(SetupError::invalid(
                side.name(),
                "solids cover the whole of this side, so the inflow cannot enter",
            ));
        }
        for (n, solid) in self.setup.solids.iter().enumerate() {
            let fixed = matches!(solid.form(), Form::Sliding(_, travel) | Form::Turning { turn: travel, .. } if travel.as_constant().is_some());
            if fixed && self.geometry.plates.covered.iter().all(|covered| covered.solid != n) {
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

    /// Gives each face of a wet cell the velocity of the liquid there, or the mean where two bodies meet. That is the
    /// `mapped` one if the cell has any, and otherwise that of its `body`.
    fn set_initial_velocity(
        &mut self,
        body: &Array2<u16>,
        mapped: impl Fn(usize) -> Option<[f64; 2]>,
    ) -> Result<(), SetupError> {
        let (geometry, State { fractions, velocity, .. }) = (&self.geometry, &mut self.state);
        let (lattice, mut fault) = (&geometry.lattice, None);
        for (axis, velocity) in velocity.iter_mut().enumerate() {
            let step = lattice.step(axis);
            let faces = |k| {
                (fractions.wet.at(k) | fractions.wet.at(k - step))
                    & geometry.free[axis].at(k)
                    & geometry.owned.at(k)
            };
            fractions.span.for_each(faces, |face| {
                let [x, y] = geometry.mesh.face_center(axis, face);
                let (mut momentum, mut mass) = (0.0, 0.0);
                for k in [face - step, face].into_iter().filter(|&k| fractions.wet.has(k)) {
                    let [i, j] = lattice.cell(lattice.owner(k));
                    let body = usize::from(body[[j, i]]);
                    let speed = mapped(lattice.owner(k)).map_or_else(
                        || self.setup.liquid[body].velocity[axis].at(x, y, 0.0),
                        |velocity| velocity[axis],
                    );
                    if !speed.is_finite() || speed.abs() > 1e15 {
                        fault = Some(SetupError::invalid(
                            format!("liquid.{body}.velocity"),
                            self.setup.units().length(format_args!("it is {speed} at ({x}, {y})")),
                        ));
                    }
                    let liquid = fractions[k] * geometry.room(k);
                    (momentum, mass) = (momentum + liquid * speed, mass + liquid);
                }
                velocity[face] = momentum / mass;
            });
            velocity.fill_halo(lattice);
        }
        fault.map_or(Ok(()), Err)
    }

    /// Projects the velocity, and finds the pressure. A first solve tells which liquid has weight, for the second.
    fn balance_initial_flow(&mut self) -> Result<(), Fault> {
        self.refresh();
        let flow = Flow {
            geometry: &self.geometry,
            state: &self.state,
            layout: &self.layout,
            physics: &self.physics,
        };
        self.attempt.remove_divergence(flow, &self.loads, &self.setup)?;
        std::mem::swap(&mut self.state.velocity, &mut self.attempt.kick.carried);
        self.swell_pockets(0.0);
        sides::remember_outside(&self.geometry, &mut self.state, |side| !side.is_sea());
        self.state.flow_limits = self.attempt.survey.limits;
        self.state.clock.controller.observe(self.state.flow_limits.rate, 0.0);
        self.refresh();
        // Implicit viscosity needs a last pressure. Without one it would take the liquid's weight for a flow.
        let mut explicit = self.physics;
        explicit.is_viscosity_implicit = false;
        if self.likely_step().is_some_and(|dt| self.try_step(explicit, dt).is_ok()) {
            self.attempt.projection.keep(&self.geometry, &self.layout.band, &mut self.state);
            self.refresh();
            self.look_ahead();
        }
        Ok(())
    }
}

fn at_start(error: StepError, setup: &Setup) -> SetupError {
    match error {
        StepError::Formula { field, value, time } => {
            SetupError::invalid(field, format!("it is {value} at t = {time} s"))
        }
        StepError::Pressure { .. } => SetupError::invalid("boundaries", error.message(setup.length_unit)),
        StepError::Unstable(_) => too_large(),
    }
}

fn too_large() -> SetupError {
    SetupError::invalid("liquid", "the initial flow's speeds or forces are too large to compute with")
}
