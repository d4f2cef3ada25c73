//! One step's transport, in its order: sweeps, momentum, sources, moving solids, spray, repair and turbulence.

use tailwater_stability::Physics;

use super::{
    carry::{Carry, Records},
    cells::Cells,
    displace::Displacement,
    exchange,
    repair::Repair,
    slump::slump,
    spray::Spray,
    sweeps::{Carrier, Sweeps},
    tally::Tally,
    wall_faces,
};
use crate::{
    geometry::Geometry,
    memory::{Field, Lattice},
    physics::{
        flow::{Band, Interval, Layout},
        pressure::Voids,
        sides::Outside,
        turbulence::Evolution,
    },
    state::{Faces, State},
};

/// An attempt that has been accepted.
#[derive(Clone, Copy)]
pub(crate) struct Accepted<'a> {
    pub geometry: &'a Geometry,
    pub physics: &'a Physics,
    pub interval: Interval,
    /// The velocity that moves the liquid.
    pub velocity: &'a Faces,
    pub outside: &'a Outside,
    pub voids: &'a Voids,
    /// Whether the liquid has momentum, and is not just carried by a prescribed flow.
    pub has_momentum: bool,
}

/// Working space, and the records of the last step.
pub(crate) struct Transport {
    sweeps: Sweeps,
    carry: Carry,
    spray: Spray,
    repair: Repair,
    /// For k and ω.
    spare: Option<[Field<f32>; 2]>,
}

impl Transport {
    pub fn new(lattice: &Lattice) -> Self {
        Self {
            sweeps: Sweeps::new(lattice),
            carry: Carry::new(lattice),
            spray: Spray::new(lattice),
            repair: Repair::new(lattice),
            spare: None,
        }
    }

    /// Gives back the memory that only serves within a step.
    pub fn release(&mut self) {
        self.sweeps.flux = Default::default();
    }

    pub fn records(&self) -> &Records {
        &self.carry.records
    }

    pub fn clear_behind(&mut self, band: &Band) {
        band.clear_behind(self.sweeps.flux.iter_mut().filter(|flux| !flux.is_released()));
        self.carry.clear_behind(band);
        band.clear_behind(self.spare.iter_mut().flatten());
    }

    /// Moves the liquid, with the velocity that it has in `state`. The layout is stale on return. Move the solids next,
    /// and then call [`Self::settle`]. It overwrites `spare`.
    pub fn sweep(
        &mut self,
        accepted: Accepted,
        state: &mut State,
        layout: &mut Layout,
        spare: &mut Field<f64>,
    ) {
        let Accepted { geometry, physics, interval, velocity: moving, outside, voids, has_momentum } =
            accepted;
        let State { fractions, velocity, crossed, segments, log, .. } = state;
        // The order alternates, which makes the splitting second order.
        let order = if log.totals.steps % 2 == 0 { [0, 1] } else { [1, 0] };
        let carrier = Carrier {
            geometry,
            physics,
            velocity: moving,
            outside,
            incompressible: &voids.incompressible,
            dt: interval.dt,
            order,
        };
        crossed.iter_mut().for_each(|line| line.1 = [Some(0.0), line.1[0]]);
        segments.iter_mut().for_each(|segment| segment.crossed = [Some(0.0), segment.crossed[0]]);
        let tally = &mut Tally { geometry, log, segments, lines: crossed };

        voids.filled().for_each(|k| fractions.set(k, 1.0));
        fractions.fill_halo(&geometry.lattice);
        self.sweeps.run(carrier, fractions, layout, tally);
        let at_solids = wall_faces::weigh(geometry, &layout.mass);
        if has_momentum {
            self.carry.run(carrier, &self.sweeps.flux, layout, velocity, spare);
        }
        let cells = &mut Cells { geometry, fractions, velocity };
        wall_faces::count_overdrafts(&at_solids, &self.sweeps.flux, &layout.mass, cells, tally);
        exchange::feed(cells, outside, &voids.incompressible, interval.dt, tally);
        exchange::relax_surface(cells, outside, tally);
    }

    /// Completes a step. Returns a cell whose F could not be brought within 0 and 1, if there is one.
    pub fn settle(
        &mut self,
        accepted: Accepted,
        displacement: &Displacement,
        state: &mut State,
        layout: &Layout,
    ) -> Option<usize> {
        let Accepted { geometry, physics, interval, outside, has_momentum, .. } = accepted;
        let State {
            fractions, velocity, turbulence, spray, pressure, bodies, crossed, segments, log, ..
        } = state;
        let tally = &mut Tally { geometry, log, segments, lines: crossed };
        let cells = &mut Cells { geometry, fractions, velocity };
        for &(_, k, rate) in displacement.repaid {
            tally.withhold(-rate * interval.dt, geometry.mesh.center(k));
        }
        if !displacement.vacated.is_empty() {
            let fresh = displacement.refill(cells, spray, bodies, tally);
            wall_faces::restart(displacement, cells, tally);
            pressure.iter_mut().for_each(|pressure| displacement.extend_pressure(cells, &fresh, pressure));
            cells.fill_halo();
        }
        // A solid that has left the domain takes along what it holds.
        for (_, body) in
            bodies.iter_mut().enumerate().filter(|(n, body)| body.held != 0.0 && !geometry.shows(*n))
        {
            tally.remove(std::mem::take(&mut body.held), [0.0; 2], [0.0; 2]);
        }
        self.spray.fly(spray, cells, physics, interval, tally);
        self.repair.plan_for_dregs(cells, self.sweeps.drained(cells.fractions));
        let fed = outside
            .feeds
            .iter()
            .map(|feed| &feed.cell)
            .chain(displacement.vacated.iter().map(|vacated| &vacated.cell));
        let suspects = self.sweeps.changed().iter().chain(&self.spray.landed).chain(fed).copied();
        let unrepaired = self.repair.restore_bounds(cells, suspects, tally);
        if has_momentum {
            slump(cells, physics, self.sweeps.changed(), tally);
        }
        cells.fill_halo();
        cells.fractions.fit_span(geometry);
        if has_momentum {
            self.spray.lift(spray, cells, physics, tally);
            cells.fill_halo();
        }
        if let Some((fields, eddy)) = turbulence.as_mut().zip(layout.eddy.as_ref()) {
            let (band, flux, dt) = (&layout.band, &self.sweeps.flux, interval.dt);
            let spare = self.spare.get_or_insert_with(|| Evolution::spare(&geometry.lattice));
            Evolution { geometry, physics, band, eddy, outside, fractions, flux, dt }.run(fields, spare);
        }
        unrepaired
    }

    /// Lifts the spray off the grid at the start of a run.
    pub fn lift_spray(&mut self, geometry: &Geometry, physics: &Physics, state: &mut State) {
        let State { fractions, velocity, spray, log, .. } = state;
        let cells = &mut Cells { geometry, fractions, velocity };
        self.spray.lift(
            spray,
            cells,
            physics,
            &mut Tally { geometry, log, lines: &mut [], segments: &mut [] },
        );
        cells.fill_halo();
    }
}
