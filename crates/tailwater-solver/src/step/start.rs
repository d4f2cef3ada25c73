//! From a setup to a flow at t = 0, or from a stored state to the flow that it was.

use ndarray::Array2;

use super::{attempt::Fault, remap::remap, solver::Solver};
use crate::{
    error::{SetupError, StepError},
    geometry::Geometry,
    memory::Words,
    physics::{flow::Flow, sides, turbulence},
    raster::{self, WatchedGrid},
    setup::{Body, Setup, Turbulence},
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
        let solids = raster::solids(grid, &setup.solids)?;
        let liquid = raster::liquid(grid, &setup.liquid, &setup.solids, &solids)?;
        let geometry = Geometry::new(&setup, &solids);
        let mut state = State::new(&geometry.lattice, Fractions::new(&geometry, liquid.fraction));
        state.log.warnings.extend(solids.warnings);
        let mut solver = Self::assemble(setup, geometry, state);
        solver.follow_clock().map_err(|error| at_start(error, &solver.setup))?;
        // The still water of a sea is the setup's own, whatever waves the source has.
        solver.set_initial_velocity(&liquid.body, |_| None)?;
        sides::remember_outside(&solver.geometry, &mut solver.state, |_| true);
        solver.attempt.outside.install(&solver.setup, &solver.geometry, &solver.state, grid)?;
        let mapped = source.map(|source| remap(source, &solver.geometry, &mut solver.state));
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
        // A wave maker looks at the plates where they stood at the start.
        solver.geometry.move_to(0.0).map_err(|error| at_start(error, &solver.setup))?;
        solver.attempt.outside.install(&solver.setup, &solver.geometry, &solver.state, grid)?;
        solver.catch_up();
        solver.look_ahead();
        Ok(solver)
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
            let fixed = matches!(&solid.body, Body::Plate { lift, .. } if lift.as_constant().is_some());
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
        sides::remember_outside(&self.geometry, &mut self.state, |side| !side.is_sea());
        self.state.flow_limits = self.attempt.survey.limits;
        self.state.clock.controller.observe(self.state.flow_limits.rate, 0.0);
        self.refresh();
        self.look_ahead();
        if self.attempt.interval.is_some() {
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
