//! A flow, and the working space to advance it.

use tailwater_stability::{LimitTable, Physics};

use super::attempt::{Attempt, Fault};
use crate::{
    error::StepError,
    geometry::Geometry,
    physics::{
        air::Pockets,
        flow::{Flow, Interval, Layout},
        forces::{SurfaceLoads, nearest_layer},
        inventory::Present,
        limits,
        transport::{Dissipation, Transport},
        turbulence::{Eddy, Surroundings},
    },
    setup::{Setup, Viscosity},
    state::{BodyState, State},
    timing::Stopwatch,
};

pub(crate) struct Solver {
    pub setup: Setup,
    pub state: State,

    // All that follows is rebuilt from the above.
    pub geometry: Geometry,
    pub physics: Physics,
    pub layout: Layout,
    pub loads: SurfaceLoads,
    /// The limits of the flow as it now is.
    pub limits: LimitTable,
    /// Between steps, the attempt that the next one is expected to begin with.
    pub attempt: Attempt,
    pub transport: Transport,
    pub stopwatch: Stopwatch,
}

impl Solver {
    /// Call [`Self::refresh`] before anything else.
    pub(super) fn assemble(setup: Setup, geometry: Geometry, state: State) -> Self {
        let mut physics = Physics::new(geometry.mesh.finest);
        physics.knows_throughput = true;
        physics.advection = setup.advection;
        physics.viscosity = setup.fluid.kinematic_viscosity;
        physics.is_viscosity_implicit = setup.viscosity == Viscosity::Implicit;
        physics.capillarity = setup.fluid.surface_tension / setup.fluid.density;
        Self {
            physics,
            layout: Layout::new(&geometry.lattice),
            loads: SurfaceLoads::new(&geometry.lattice),
            limits: LimitTable::default(),
            attempt: Attempt::new(&geometry),
            transport: Transport::new(&geometry.lattice),
            stopwatch: Stopwatch::new(),
            setup,
            state,
            geometry,
        }
    }

    pub fn flow(&self) -> Flow<'_> {
        Flow { geometry: &self.geometry, state: &self.state, layout: &self.layout, physics: &self.physics }
    }

    /// Brings gravity and the plates to the time of the state.
    pub(super) fn follow_clock(&mut self) -> Result<(), StepError> {
        self.physics.gravity = self.setup.gravity_at(self.state.clock.time)?;
        self.geometry.move_to(self.state.clock.time)
    }

    /// Puts the solids that push liquid aside where `bodies` has them.
    pub(super) fn place_bodies(geometry: &mut Geometry, setup: &Setup, bodies: &[BodyState]) {
        let (poses, velocities): (Vec<_>, Vec<_>) =
            bodies.iter().map(|body| (body.pose, body.velocity)).unzip();
        geometry.place(setup, &poses);
        geometry.drive(&velocities);
    }

    /// Follows the clock and the state. If a formula fails at this time, it is the next step that cannot be taken.
    pub(super) fn catch_up(&mut self) {
        let _ = self.follow_clock();
        self.refresh();
    }

    /// Rebuilds all that follows from the state: masses, the surface and its loads, and the limits.
    pub(super) fn refresh(&mut self) {
        self.layout.update(&self.geometry, &mut self.state, self.physics.gravity);
        if self.setup.air.is_some() {
            let pockets = self.layout.pockets.get_or_insert_with(|| Pockets::new(&self.geometry.lattice));
            pockets.follow(&self.geometry, &mut self.state);
        }
        self.find_eddies();
        self.attempt.reset(&self.layout.band);
        self.transport.clear_behind(&self.layout.band);
        let flow = Flow {
            geometry: &self.geometry,
            state: &self.state,
            layout: &self.layout,
            physics: &self.physics,
        };
        if self.setup.solves_momentum() {
            self.loads.update(flow, self.setup.fluid.contact_angle);
        }
        self.stopwatch.lap(|times| &mut times.surface);
        self.limits = limits::with_surface(flow);
        self.stopwatch.lap(|times| &mut times.monitor);
    }

    fn find_eddies(&mut self) {
        let (geometry, state, band) = (&self.geometry, &mut self.state, &self.layout.band);
        let Some(fields) = &mut state.turbulence else { return };
        band.clear_behind(fields);
        let mut eddy = self.layout.eddy.take().unwrap_or_else(|| Eddy::new(&geometry.lattice));
        band.clear_behind(eddy.fields());
        let flow @ Flow { state, layout, physics, .. } = self.flow();
        eddy.layers.evaluate(
            flow.edge(),
            |k| {
                let beside_cut = geometry.with_neighbours(k, |k| geometry.no_slip.at(k) & geometry.cut.at(k));
                (geometry.no_slip.at(k) | beside_cut) & state.fractions.wet.at(k) & geometry.owned.at(k)
            },
            |k| nearest_layer(flow, k),
        );
        let around = Surroundings {
            geometry,
            state,
            mass: &layout.mass,
            chunks: &layout.band.chunks,
            viscosity: physics.viscosity,
        };
        state.turbulence.iter().for_each(|fields| eddy.update(around, fields));
        self.layout.eddy = Some(eddy);
    }

    pub(super) fn try_step(&mut self, physics: Physics, dt: f64) -> Result<(), Fault> {
        let flow =
            Flow { geometry: &self.geometry, state: &self.state, layout: &self.layout, physics: &physics };
        self.attempt.run(
            flow,
            &self.loads,
            &self.setup,
            Interval::after(&self.state, dt),
            &mut self.stopwatch,
        )
    }

    /// The velocity now.
    pub fn present(&self) -> Present<'_> {
        let before = &self.state.velocity;
        match self.attempt.interval {
            Some(Interval { dt, kick }) => {
                Present { before, kicked: &self.attempt.kick.carried, share: 1.0 - 0.5 * dt / kick }
            }
            None => Present { before, kicked: before, share: 0.0 },
        }
    }

    /// Where the next step will dissipate; `None` if it cannot be taken, or the flow is prescribed.
    pub fn dissipation(&self) -> Option<Dissipation<'_>> {
        let interval = self.attempt.interval.filter(|_| self.setup.solves_momentum())?;
        Some(Dissipation { flow: self.flow(), moving: &self.attempt.kick.moving, interval })
    }

    /// p/ρ at the centre of cell `k`; `None` unless it is more than half full. It is the mean of that now and
    /// that a step ago, since the order of the sweeps alternates, and the pressure a little with it.
    pub fn pressure(&self, k: usize) -> Option<f64> {
        let fractions = &self.state.fractions;
        fractions.liquid.has(k).then(|| {
            let now = self.attempt.interval.map(|_| self.attempt.projection.pressure[k] / fractions[k]);
            match (now, self.state.pressure[0].get(k).filter(|_| self.state.log.totals.steps > 0)) {
                (Some(now), Some(last)) => 0.5 * (now + last),
                (now, last) => now.or(last).unwrap_or(0.0),
            }
        })
    }
}
