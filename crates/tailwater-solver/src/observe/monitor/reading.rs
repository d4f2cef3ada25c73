//! The rates at which the solver's own forces give momentum and energy to the liquid.

use crate::{
    memory::{Words, share},
    mesh::power,
    physics::{
        air::PocketFace,
        bodies::pressure_beyond_cell,
        forces::friction,
        inventory::{Inventory, Present},
        sides::Feed,
    },
    state::{ENERGY, Reading},
    step::Solver,
};

/// Where viscosity does less than this to a cell in a step, its work is found anew only now and then.
const FAINT: f64 = 1e-3;
/// It is odd, since the order of the sweeps alternates.
const FAINT_EVERY: u64 = 7;
/// The same where walls with a law or eddies do more.
const TURBULENT_EVERY: u64 = 3;
/// A flow that starts from rest changes too fast for that in its first steps.
const START_UP: u64 = 50;

/// The flow now. `last` is the reading of a step ago.
pub(super) fn read(solver: &Solver, held: &Inventory, last: Option<&Reading>) -> Reading {
    let Solver { state, physics, .. } = solver;
    let mut reading = Reading {
        held: [held.momentum[0], held.momentum[1], held.kinetic],
        moment: held.moment,
        gravity: physics.gravity,
        volume: state.log.totals.volume,
        ..Reading::default()
    };
    let Some(interval) = solver.attempt.interval else { return Reading { is_held: [true; 2], ..reading } };
    let is_faint =
        physics.viscosity * interval.dt < FAINT * physics.spacing[0].min(physics.spacing[1]).powi(2);
    let every = if solver.setup.has_wall_law() { TURBULENT_EVERY } else { FAINT_EVERY };
    reading.friction = match last {
        Some(last)
            if is_faint
                && state.bodies.is_empty()
                && state.log.totals.steps > START_UP
                && !state.log.totals.steps.is_multiple_of(every) =>
        {
            last.friction
        }
        _ => friction(
            solver.flow(),
            &solver.attempt.predictor,
            solver.attempt.implicit.as_ref(),
            &solver.attempt.kick.mobility,
            amid_kick(solver),
        ),
    };
    for axis in 0..2 {
        reading.walls[axis] = physics.gravity[axis] * (held.mobile[axis] - reading.volume);
    }
    add_wall_pressure(solver, &mut reading);
    add_surface(solver, &mut reading);
    add_sides(solver, &mut reading);
    add_air(solver, &mut reading);
    add_sources(solver, &mut reading);
    add_bodies(solver, &mut reading);
    // What a solid gives to the air, or takes from it, passes through the liquid as it would from side to side.
    let (air, bodies) = (reading.air[ENERGY], reading.bodies[ENERGY]);
    reading.throughput[ENERGY] += if air * bodies < 0.0 { air.abs().min(bodies.abs()) } else { 0.0 };
    reading
}

/// A force works on the mean of the velocities before and after its kick, however that is split between two steps.
fn amid_kick(solver: &Solver) -> Present<'_> {
    Present { share: 0.5, ..solver.present() }
}

/// The pressure of a cell pushes on its open faces. What their areas leave unbalanced, its walls bear.
fn add_wall_pressure(solver: &Solver, reading: &mut Reading) {
    let (geometry, pressure) = (&solver.geometry, &solver.attempt.projection.pressure);
    let wet = &solver.state.fractions.wet;
    solver.flow().edge().tally(
        |k| wet.at(k) & geometry.owned.at(k) & !geometry.far_from_walls.at(k),
        |k, (force, is_held): &mut ([f64; 2], [bool; 2])| {
            for axis in 0..2 {
                let unbalanced =
                    geometry.open_area(axis, k + geometry.lattice.step(axis)) - geometry.open_area(axis, k);
                force[axis] += pressure[k] * unbalanced;
                is_held[axis] |= unbalanced != 0.0 || geometry.irregular.has(k) || geometry.no_slip.has(k);
            }
        },
        |(force, is_held)| {
            for axis in 0..2 {
                reading.walls[axis] += force[axis];
                reading.is_held[axis] |= is_held[axis];
            }
        },
    );
}

/// The weight within partly filled cells is a pressure too. Its work is that of gravity, which is counted elsewhere.
fn add_surface(solver: &Solver, reading: &mut Reading) {
    let (geometry, present) = (&solver.geometry, amid_kick(solver));
    let (loads, has_tension) = (&solver.loads, solver.physics.capillarity > 0.0);
    let sums = |axis: usize| {
        let mut sums = [0.0; 3];
        for (face, [weight, tension]) in
            loads.faces(axis).filter(|&(face, _)| geometry.passable[axis].has(face))
        {
            let volume = f64::from(geometry.aperture[axis][face]) * geometry.mesh.control_volume(axis, face);
            let speed = if has_tension { present.on_face(axis, face) } else { 0.0 };
            sums =
                [sums[0] + volume * weight, sums[1] + volume * tension, sums[2] + volume * tension * speed];
        }
        (axis, sums)
    };
    share(0..2, sums, |(axis, [weight, tension, power])| {
        reading.walls[axis] += weight;
        reading.tension[axis] += tension;
        reading.tension[ENERGY] += power;
    });
}

fn add_sides(solver: &Solver, reading: &mut Reading) {
    let (Solver { geometry, state, attempt, .. }, present) = (solver, amid_kick(solver));
    let mass = |axis: usize, face| solver.layout.mass[axis][face] * geometry.mesh.control_volume(axis, face);
    let Reading { sides, throughput, walls, .. } = reading;
    let mut enter = |axis: usize, force: f64, speed: f64| {
        for (n, rate) in [(axis, force), (ENERGY, force * speed)] {
            sides[n] += rate;
            throughput[n] += 0.5 * rate.abs();
        }
    };
    for (side, face, opening) in attempt
        .outside
        .openings(geometry)
        .filter(|(.., opening)| state.fractions.wet.has(opening.cell) && !geometry.pinched.has(opening.cell))
    {
        let (axis, k) = (side.axis, opening.cell);
        let (is_free, inside) = (geometry.free[axis].has(face), attempt.projection.pressure[k]);
        let Some(pressure) = opening.push(state.fractions[k], is_free, inside) else { continue };
        let area = -side.side.sign() * geometry.open_area(axis, face);
        let excess = solver.loads.excess_over_faces(solver.flow(), k, axis);
        // A side that drives its face also bears the weight of the half cell there.
        let held = f64::from(attempt.kick.mobility[axis][face] == 0.0) * mass(axis, face);
        enter(
            axis,
            (pressure - excess) * area - held * solver.physics.gravity[axis],
            present.on_face(axis, face),
        );
        // The sum over the surface has put that part down to a wall.
        walls[axis] += excess * area;
    }
    for pull in &attempt.outside.pulls {
        enter(
            pull.axis,
            mass(pull.axis, pull.face) * pull.acceleration,
            present.on_face(pull.axis, pull.face),
        );
    }
}

fn add_sources(solver @ Solver { state, attempt, .. }: &Solver, reading: &mut Reading) {
    for feed @ &Feed { cell, .. } in &attempt.outside.feeds {
        let is_direct = !attempt.voids.incompressible.has(cell);
        let pressure = match is_direct {
            true => solver.flow().air_pressure(cell),
            false => attempt.projection.pressure[cell] / state.fractions[cell],
        };
        let power = pressure * feed.mean_rate();
        reading.sides[ENERGY] += power;
        reading.throughput[ENERGY] += 0.5 * power.abs();
        // What a source puts straight into a pocket squeezes the air without any flow.
        if is_direct {
            reading.air[ENERGY] -= power;
        }
    }
}

fn add_air(solver: &Solver, reading: &mut Reading) {
    let (Solver { geometry, state, attempt, .. }, present) = (solver, amid_kick(solver));
    for &PocketFace { axis, face, pocket, jump } in solver.flow().pocket_faces() {
        let pressure = state.pockets[pocket].pressure + attempt.coupling.springs[pocket].rise;
        let force = -pressure * jump * geometry.open_area(axis, face);
        reading.air[axis] += force;
        reading.air[ENERGY] += force * present.on_face(axis, face);
    }
    for (pocket, spring) in state.pockets.iter().zip(&attempt.coupling.springs) {
        reading.air[ENERGY] -= (pocket.pressure + spring.rise) * spring.sunk;
    }
}

/// Their share of the walls' force, and its power.
fn add_bodies(solver: &Solver, reading: &mut Reading) {
    let (Solver { geometry, state, attempt, .. }, share) = (solver, amid_kick(solver).share);
    for &(_, k, rate) in &attempt.coupling.dynamics.repayments {
        reading.bodies[ENERGY] += attempt.projection.pressure[k] * rate;
    }
    for bearing in geometry.bearings().iter().filter(|bearing| state.fractions.wet.has(bearing.cell)) {
        let pressure = attempt.projection.pressure[bearing.cell]
            + pressure_beyond_cell(solver.flow(), &solver.loads, bearing);
        let [before, kicked] =
            [state.bodies[bearing.body].velocity, attempt.coupling.dynamics.velocities[bearing.body]];
        let [before, kicked] = [before, kicked].map(|velocity| power(bearing.row(), velocity));
        reading.bodies[ENERGY] -= pressure * (before + share * (kicked - before));
        for axis in 0..2 {
            reading.bodies[axis] -= pressure * bearing.area[axis];
            reading.walls[axis] += pressure * bearing.area[axis];
        }
    }
}
