//! Pockets of air and moving solids within the pressure solve.
//!
//! A cell's whole pressure is its own plus χP, with χ its share of a pocket's air. Let x and Π be the changes of those
//! two, times the kick, and δV that of the solids' velocities. The cells' outflows, the pockets' laws and the solids'
//! motion then change by
//!
//! ```text
//! A x + b Π + J δV        bᵀx + D Π + G δV        δV = W (Jᵀx + GᵀΠ)
//! ```
//!
//! Π and δV are few, and are eliminated. What is left is A plus a term of low rank, which is still symmetric and
//! positive. The multigrid sees A alone, and conjugate gradients take a few more iterations for the rest.

use super::{
    springs::Spring,
    voids::{Sink, Voids},
};
use crate::{
    geometry::Geometry,
    memory::Field,
    mesh::{Triple, accumulate, power},
    physics::{
        air::PocketFace,
        bodies::{Dynamics, Mobility, stop},
        flow::{Flow, Interval},
        forces::Kick,
        sides::Outside,
    },
    setup::Setup,
    state::Faces,
};

/// One pocket's row of the equations.
#[derive(Default)]
struct Row {
    /// b, D and G.
    cells: Vec<(usize, f64)>,
    diagonal: f64,
    bodies: Vec<(usize, Triple)>,
    /// The liquid that sources pour into it.
    poured: f64,
}

#[derive(Default)]
pub(crate) struct Coupling {
    pub springs: Vec<Spring>,
    pub dynamics: Dynamics,
    rows: Vec<Row>,
    /// J for the wet cells: the cell, the solid and its row.
    bearings: Vec<(usize, usize, Triple)>,
    /// W, with the pockets' springs in it.
    mobility: Mobility,
    interval: Interval,
}

/// The pocket in cell `k`, and χ.
fn air_in(flow: Flow, k: usize) -> Option<(usize, f64)> {
    Some((flow.pocket_at(k)?, 1.0 - flow.state.fractions[k]))
}

impl Coupling {
    /// Whether there is nothing to solve for but the cells.
    pub(super) fn is_idle(&self) -> bool {
        self.rows.is_empty() && self.dynamics.velocities.is_empty()
    }

    /// Builds the equations. The dynamics must have been predicted, and P have acted on the liquid.
    pub fn assemble(
        &mut self,
        flow: Flow,
        setup: &Setup,
        outside: &Outside,
        voids: &Voids,
        mobility: &Faces<f32>,
        interval: Interval,
    ) {
        let Flow { geometry, state, .. } = flow;
        self.interval = interval;
        self.springs.clear();
        self.springs.extend(Spring::all(flow, setup, interval));
        self.rows.clear();
        self.rows.resize_with(self.springs.len(), Row::default);
        for &PocketFace { axis, face, pocket, jump } in flow.pocket_faces() {
            let link = geometry.open_area(axis, face)
                * f64::from(mobility[axis][face])
                * geometry.mesh.at(face).per_distance[axis];
            let ends = [
                (geometry.lattice.owner(face - geometry.lattice.step(axis)), -link * jump),
                (face, link * jump),
            ];
            self.rows[pocket].cells.extend(ends.into_iter().filter(|end| state.fractions.wet.has(end.0)));
            self.rows[pocket].diagonal += link * jump * jump;
        }
        for (sink, (pocket, share)) in
            voids.sinks.iter().filter_map(|sink| Some((sink, air_in(flow, sink.cell)?)))
        {
            self.rows[pocket].cells.push((sink.cell, -sink.conductance * (1.0 - share)));
            self.rows[pocket].diagonal += sink.conductance * (1.0 - share).powi(2);
        }
        for feed in outside.feeds.iter().filter(|feed| !voids.incompressible.has(feed.cell)) {
            air_in(flow, feed.cell).inspect(|&(pocket, _)| self.rows[pocket].poured += feed.rate);
        }
        self.bearings.clear();
        for bearing in geometry.bearings() {
            self.bearings.extend(
                state.fractions.wet.has(bearing.cell).then(|| (bearing.cell, bearing.body, bearing.row())),
            );
            if let Some((pocket, share)) = air_in(flow, bearing.cell) {
                let bodies = &mut self.rows[pocket].bodies;
                let known = bodies.iter().position(|entry| entry.0 == bearing.body).unwrap_or_else(|| {
                    bodies.push((bearing.body, [0.0; 3]));
                    bodies.len() - 1
                });
                accumulate(&mut bodies[known].1, share, bearing.row());
            }
        }
        // In an instant a pocket gives way without any pressure, and this is infinite.
        self.rows
            .iter_mut()
            .zip(&self.springs)
            .for_each(|(row, spring)| row.diagonal += spring.yielding / interval.kick);
        self.stiffen();
    }

    fn stiffen(&mut self) {
        self.mobility.clone_from(&self.dynamics.mobility);
        self.rows.iter().for_each(|row| self.mobility.stiffen(&row.bodies, row.diagonal));
    }

    /// Lets the first guess of the `pressure` act on the solids, and that of the pockets too.
    pub(super) fn push_solids(&mut self, flow: Flow, pressure: &Field<f64>) {
        let Dynamics { mobility, velocities, .. } = &mut self.dynamics;
        mobility.apply(
            &loads(&self.bearings, velocities.len(), |k| pressure[k]),
            self.interval.kick,
            velocities,
        );
        for (row, pocket) in self.rows.iter().zip(&flow.state.pockets) {
            mobility.apply(&row.bodies, self.interval.kick * pocket.pressure, velocities);
        }
    }

    /// Π and δV for a change `x` of the cells. `errors` gives what is left of each pocket's law.
    fn answer(&self, x: impl Fn(usize) -> f64, errors: impl Fn(usize) -> f64) -> (Vec<f64>, Vec<Triple>) {
        let alone = |(n, row): (usize, &Row)| {
            -(errors(n) + row.cells.iter().map(|&(k, b)| b * x(k)).sum::<f64>()) / row.diagonal
        };
        let mut rises: Vec<f64> = self.rows.iter().enumerate().map(alone).collect();
        let mut changes = vec![[0.0; 3]; self.dynamics.velocities.len()];
        self.mobility.apply(&loads(&self.bearings, changes.len(), &x), 1.0, &mut changes);
        self.rows
            .iter()
            .zip(&rises)
            .for_each(|(row, &rise)| self.mobility.apply(&row.bodies, rise, &mut changes));
        self.rows
            .iter()
            .zip(&mut rises)
            .for_each(|(row, rise)| *rise -= row.making_room(&changes) / row.diagonal);
        (rises, changes)
    }

    /// Adds the term of low rank, times `direction`, to `product`. Returns the product of that with `direction`.
    pub(super) fn multiply(&self, direction: &Field<f32>, product: &mut Field<f32>) -> f64 {
        if self.is_idle() {
            return 0.0;
        }
        let (rises, changes) = self.answer(|k| f64::from(direction[k]), |_| 0.0);
        let of_pockets = self
            .rows
            .iter()
            .zip(rises)
            .flat_map(|(row, rise)| row.cells.iter().map(move |&(k, b)| (k, b * rise)));
        let of_solids = self.bearings.iter().map(|&(k, body, row)| (k, power(row, changes[body])));
        let terms = of_pockets.chain(of_solids).inspect(|&(k, term)| product[k] += term as f32);
        terms.map(|(k, term)| term * f64::from(direction[k])).sum()
    }

    /// Lets the pockets and the solids answer a change `x` of the cells, which has acted on the liquid.
    pub(super) fn follow(&mut self, flow: Flow, x: impl Fn(usize) -> f64, kick: &mut Kick) {
        if !self.is_idle() {
            self.apply(flow, self.answer(x, |_| 0.0), kick);
        }
    }

    /// Finds each pocket's Q, and changes its pressure until its law holds.
    pub(super) fn balance(&mut self, flow: Flow, voids: &Voids, pressure: &Field<f64>, kick: &mut Kick) {
        self.measure_swelling(flow, voids, pressure, &kick.moving);
        if !self.rows.is_empty() && self.interval.dt > 0.0 {
            let error = |n: usize| {
                let Spring { swelling, yielding, rise, offset, .. } = self.springs[n];
                swelling + yielding * rise + offset
            };
            self.apply(flow, self.answer(|_| 0.0, error), kick);
        }
    }

    pub(super) fn measure_swelling(
        &mut self,
        flow: Flow,
        voids: &Voids,
        pressure: &Field<f64>,
        velocity: &Faces,
    ) {
        for (spring, row) in self.springs.iter_mut().zip(&self.rows) {
            (spring.swelling, spring.sunk) = (row.making_room(&self.dynamics.velocities) - row.poured, 0.0);
            let driven = row.bodies.iter().filter(|(body, _)| !flow.geometry.rigids()[*body].is_free());
            spring.driven =
                driven.map(|&(body, row)| power(row, self.dynamics.velocities[body])).sum::<f64>()
                    - row.poured;
        }
        for &PocketFace { axis, face, pocket, jump } in flow.pocket_faces() {
            self.springs[pocket].swelling -=
                jump * velocity[axis][face] * flow.geometry.open_area(axis, face);
        }
        for sink in &voids.sinks {
            if let Some((pocket, share)) = air_in(flow, sink.cell) {
                let sunk = (1.0 - share) * self.drawn_into(flow, sink, pressure) - share * sink.inflow;
                self.springs[pocket].swelling -= sunk;
                self.springs[pocket].sunk += sunk;
            }
        }
    }

    fn apply(&mut self, flow: Flow, (rises, changes): (Vec<f64>, Vec<Triple>), kick: &mut Kick) {
        self.dynamics
            .velocities
            .iter_mut()
            .zip(changes)
            .for_each(|(velocity, change)| accumulate(velocity, 1.0, change));
        if !rises.is_empty() && self.interval.dt > 0.0 {
            kick.push_with_air(flow, 1.0, |pocket| rises[pocket]);
            kick.moving.iter_mut().for_each(|moving| moving.fill_halo(&flow.geometry.lattice));
            self.springs
                .iter_mut()
                .zip(rises)
                .for_each(|(spring, rise)| spring.rise += rise / self.interval.kick);
        }
    }

    /// What the pressure draws into the void of a sink.
    fn drawn_into(&self, flow: Flow, sink: &Sink, pressure: &Field<f64>) -> f64 {
        let rise =
            air_in(flow, sink.cell).map_or(0.0, |(pocket, share)| (1.0 - share) * self.springs[pocket].rise);
        self.interval.kick * sink.conductance * (pressure[sink.cell] - sink.pressure - rise)
    }

    /// All that a sink takes in.
    pub(super) fn taken_by(&self, flow: Flow, sink: &Sink, pressure: &Field<f64>) -> f64 {
        sink.inflow
            + self.drawn_into(flow, sink, pressure)
            + self.dynamics.making_room(flow.geometry, sink.cell)
    }

    /// Stops the solids that would run into something. Returns whether any would.
    pub(super) fn stop_solids(&mut self) -> bool {
        let Dynamics { contacts, mobility, velocities, .. } = &mut self.dynamics;
        let has_stopped = stop(contacts, self.interval.dt, mobility, velocities);
        if has_stopped {
            self.stiffen();
        }
        has_stopped
    }

    /// Whether a uniform pressure in the cells that `is_inside` would move a solid, as it would a piston.
    pub(super) fn feels(&self, geometry: &Geometry, is_inside: impl Fn(usize) -> bool) -> bool {
        let loads = loads(&self.bearings, self.dynamics.velocities.len(), |k| f64::from(is_inside(k)));
        let least = self.bearings.first().map_or(0.0, |bearing| 0.01 * geometry.mesh.at(bearing.0).area[1]);
        loads
            .into_iter()
            .any(|load| load.1[0].abs() + load.1[1].abs() > least && self.mobility.answer(&[load]).is_some())
    }
}

impl Row {
    /// G V.
    fn making_room(&self, velocities: &[Triple]) -> f64 {
        self.bodies.iter().map(|&(body, row)| power(row, velocities[body])).sum()
    }
}

/// Jᵀx.
fn loads(
    bearings: &[(usize, usize, Triple)],
    count: usize,
    x: impl Fn(usize) -> f64,
) -> Vec<(usize, Triple)> {
    let mut loads: Vec<_> = (0..count).map(|body| (body, [0.0; 3])).collect();
    bearings.iter().for_each(|&(k, body, row)| accumulate(&mut loads[body].1, x(k), row));
    loads
}
