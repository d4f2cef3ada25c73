//! k and ω where nothing has made them: at the start, in what enters, and in spray that lands.

use tailwater_stability::Physics;

use super::constants::ROOT_BETA_STAR;
use crate::{
    boundary::Boundary,
    geometry::Geometry,
    memory::Field,
    mesh::norm,
    state::{State, Stream},
};

/// The swing of the velocity over its mean, and the size of eddies over the depth, in a developed channel flow.
const INTENSITY: f64 = 0.05;
const EDDY_SIZE: f64 = 0.07;
/// The same swing in a quiet stream.
const QUIET: f64 = 0.01;

/// k and ω of liquid that is all but calm. It is only a seed: under gravity νt is 1e-6 √(gH³) in a domain H high.
pub(super) fn calm(geometry: &Geometry, physics: &Physics) -> [f32; 2] {
    let height = geometry.mesh.length(1);
    let rate = (norm(physics.gravity) / height).sqrt().max(physics.viscosity / (height * height)).max(1e-3);
    [1e-6 * (rate * height).powi(2), rate].map(|value| value as f32)
}

/// k and ω of what a side supplies. Still water is quiet, and a given profile has its own shear to stir it.
pub(super) fn entering(side: &Boundary, stream: Stream, calm: [f32; 2]) -> [f32; 2] {
    let is_quiet = matches!(side, Boundary::Reservoir(_) | Boundary::Velocity { .. });
    in_stream(if is_quiet { QUIET } else { INTENSITY } * stream.inward, stream.depth, calm)
}

/// k and ω of a stream of this depth, whose velocity swings by `swing`.
fn in_stream(swing: f64, depth: f64, calm: [f32; 2]) -> [f32; 2] {
    let energy = 1.5 * swing * swing;
    let rate = energy.sqrt() / (ROOT_BETA_STAR * EDDY_SIZE * depth);
    if energy as f32 > calm[0] && depth > 0.0 { [energy as f32, rate as f32] } else { calm }
}

/// Gives each column of a new flow the turbulence of a stream with its depth and discharge.
pub(crate) fn stir(geometry: &Geometry, physics: &Physics, state: &mut State) {
    let (lattice, calm) = (&geometry.lattice, calm(geometry, physics));
    let mut fields = [Field::new(lattice), Field::new(lattice)];
    for i in 0..lattice.cells[0] {
        let wet =
            (0..lattice.cells[1]).map(|j| lattice.index([i, j])).filter(|&k| state.fractions.wet.has(k));
        let (depth, discharge) = wet.clone().fold((0.0, 0.0), |(depth, discharge), k| {
            let height = state.fractions[k] * geometry.open[k] * geometry.mesh.at(k).size[1];
            let speed = geometry.cell_velocity(k, |axis, face| state.velocity[axis][face])[0];
            (depth + height, discharge + height * speed)
        });
        let values = in_stream(INTENSITY * discharge / depth, depth, calm);
        wet.for_each(|k| fields.iter_mut().zip(values).for_each(|(field, value)| field[k] = value));
    }
    fields.iter_mut().for_each(|field| field.fill_halo(lattice));
    state.turbulence = Some(fields);
}
