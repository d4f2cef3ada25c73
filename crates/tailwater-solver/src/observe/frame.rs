//! All fields at one moment.

use ndarray::Array2;
use tailwater_stability::{Advection, CellFlow, Coefficient, Limit, Rates};

use super::monitor::cell_diffusion;
use crate::{
    memory::{Field, Words},
    physics::limits,
    report::Frame,
    step::Solver,
};

/// The fields now. The monitor's fields are those of the last step.
pub(crate) fn frame(solver: &Solver) -> Frame {
    let Solver { geometry, state, setup, .. } = solver;
    let mut frame = Frame { lines: setup.lines(), ..Frame::empty(setup.grid, state.clock.time) };
    frame
        .solid
        .zip_mut_with(&geometry.open.view(&geometry.lattice), |solid, &open| *solid = (1.0 - open) as f32);
    frame.eddy_viscosity =
        solver.layout.eddy.as_ref().map(|eddy| eddy.center.view(&geometry.lattice).to_owned());
    let lost = solver.dissipation().map(|dissipation| dissipation.field().0);
    for j in 0..geometry.lattice.cells[1] {
        fill_row(solver, lost.as_ref(), &mut frame, j);
    }
    let surface = solver.flow().surface();
    limits::visit_surface_rates(solver.flow(), solver.flow().edge(), |k, _, rates| {
        let [i, j] = geometry.lattice.cell(k);
        tighten(&mut frame.dt_limit[[j, i]], &mut frame.limiter[[j, i]], rates);
    });
    state.fractions.span.for_each(
        |k| surface.cells(k),
        |k| {
            surface.visit_segments(k, |ends, _| {
                frame.surface.push(ends.map(|end| geometry.mesh.position(k, end)))
            })
        },
    );
    add_spray(solver, &mut frame);
    add_air(solver, &mut frame);
    frame.plates.extend(geometry.plates.segments());
    if let Some(moving) = &geometry.moving {
        let stations =
            moving.images.iter().flat_map(|image| image.stations(&moving.rigids, &geometry.mesh.lines));
        frame.bodies.extend(stations.map(|(_, station)| station.ends));
    }
    frame
}

/// Fills in the wet cells of row `j`.
fn fill_row(solver: &Solver, lost: Option<&Field<f64>>, frame: &mut Frame, j: usize) {
    let (Solver { geometry, state, setup, .. }, present) = (solver, solver.present());
    let (fraction, pressure) = (row(&mut frame.fraction, j), row(&mut frame.pressure, j));
    let (dt_limit, limiter) = (row(&mut frame.dt_limit, j), row(&mut frame.limiter, j));
    let [u, v] = frame.velocity.each_mut().map(|component| row(component, j));
    let alpha = row(&mut frame.alpha, j);
    let mut diffusion = frame.diffusion.each_mut().map(|coefficient| row(coefficient, j));
    let dissipation = row(&mut frame.dissipation, j);
    let first = geometry.lattice.index([0, j]);
    for (i, k) in (first..first + fraction.len()).enumerate().filter(|&(_, k)| state.fractions.wet.has(k)) {
        let velocity = geometry.cell_velocity(k, |axis, face| present.on_face(axis, face));
        fraction[i] = state.fractions[k] * geometry.open[k];
        pressure[i] = finite(setup.fluid.density * solver.pressure(k).unwrap_or(0.0));
        (u[i], v[i]) = (finite(velocity[0]), finite(velocity[1]));
        let power = lost.map_or(0.0, |lost| lost[k]);
        dissipation[i] = finite(f64::from((setup.fluid.density * power) as f32)) as f32;
        let speed = limits::face_speeds(geometry, &state.velocity, k);
        tighten(
            &mut dt_limit[i],
            &mut limiter[i],
            &limits::rates_at(solver.flow(), k, &CellFlow { speed, surface: None }),
        );
        if state.pressure[0].valid.has(k) && state.fractions.liquid.has(k) {
            alpha[i] = cell_alpha(solver, k, velocity);
            for (values, &coefficient) in diffusion.iter_mut().zip(&Coefficient::ALL) {
                values[i] = finite(cell_diffusion(solver, coefficient, k).into()) as f32;
            }
        }
    }
}

/// The α of the last step at the two sides that pass through the centre of cell `k`, weighted by their speeds.
#[inline]
fn cell_alpha(solver: &Solver, k: usize, velocity: [f64; 2]) -> f32 {
    if let Advection::Blend(alpha) = solver.setup.advection {
        return alpha as f32;
    }
    let used = |axis: usize| {
        f64::from(solver.transport.records().alpha[axis][k + solver.geometry.lattice.step(axis)])
    };
    let [u, v] = velocity.map(f64::abs);
    finite((u * used(0) + v * used(1)) / (u + v)) as f32
}

fn add_air(solver: &Solver, frame: &mut Frame) {
    if solver.state.pockets.is_empty() {
        return;
    }
    for (k, pressure) in solver.geometry.lattice.indices().zip(&mut frame.pressure) {
        if !solver.state.fractions.liquid.has(k) {
            *pressure = finite(solver.setup.fluid.density * solver.flow().air_pressure(k));
        }
    }
}

/// Puts each parcel in its cell, and draws it as a diamond of the right area.
fn add_spray(solver: &Solver, frame: &mut Frame) {
    let Solver { geometry, state, physics, .. } = solver;
    for parcel in &state.spray {
        let ([i, j], k) = (geometry.lattice.cell(parcel.cell), parcel.cell);
        let (added, velocity) = (
            parcel.volume * geometry.mesh.at(k).per_volume,
            parcel.falling(physics.gravity, 0.5 * state.clock.last_steps[0]),
        );
        frame.fraction[[j, i]] += added;
        for (component, speed) in frame.velocity.iter_mut().zip(velocity) {
            component[[j, i]] += added / frame.fraction[[j, i]] * (speed - component[[j, i]]);
        }
        let rates =
            limits::rates_at(solver.flow(), k, &CellFlow { speed: velocity.map(f64::abs), surface: None });
        tighten(&mut frame.dt_limit[[j, i]], &mut frame.limiter[[j, i]], &rates);
        let radius = (0.5 * added).sqrt().min(0.5);
        let [x, y] = parcel.offset.map(|center| center.clamp(radius - 0.5, 0.5 - radius));
        let corners = [[x + radius, y], [x, y + radius], [x - radius, y], [x, y - radius]]
            .map(|corner| geometry.mesh.position(k, corner));
        frame.surface.extend((0..4).map(|n| [corners[n], corners[(n + 1) % 4]]));
    }
}

fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

fn row<T>(array: &mut Array2<T>, j: usize) -> &mut [T] {
    array.row_mut(j).into_slice().expect("a new array has the standard layout")
}

/// Takes `rates` as the limit of a cell, if they are tighter than what it has.
#[inline(always)]
fn tighten(dt_limit: &mut f32, limiter: &mut u8, rates: &Rates) {
    let step = (1.0 / rates.combined()) as f32;
    if step.is_finite() && (*limiter == 0 || step < *dt_limit) {
        (*dt_limit, *limiter) = (step, rates.tightest().map_or(0, Limit::code));
    }
}
