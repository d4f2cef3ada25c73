//! The liquid cell by cell, without the cost and the memory of a frame.

use crate::step::Solver;

/// The liquid in one cell, as a [`crate::Frame`] would hold it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LiquidCell {
    /// `[i, j]`.
    pub cell: [usize; 2],
    /// The share of the whole cell that it fills.
    pub fraction: f64,
    /// u and v.
    pub velocity: [f64; 2],
    /// Gauge pressure. Liquid that does not reach the cell's centre has none of its own.
    pub pressure: Option<f64>,
    /// Whether it is a drop in flight.
    pub is_spray: bool,
}

/// Visits the wet cells row by row from the bottom, and then the spray.
pub(crate) fn visit_liquid(solver: &Solver, mut visit: impl FnMut(LiquidCell)) {
    let (Solver { geometry, state, physics, setup, .. }, present) = (solver, solver.present());
    let [nx, ny] = geometry.lattice.cells;
    for j in 0..ny {
        let first = geometry.lattice.index([0, j]);
        for (i, k) in (first..first + nx).enumerate().filter(|&(_, k)| state.fractions.wet.has(k)) {
            visit(LiquidCell {
                cell: [i, j],
                fraction: state.fractions[k] * geometry.open[k],
                velocity: geometry.cell_velocity(k, |axis, face| present.on_face(axis, face)),
                pressure: solver.pressure(k).map(|pressure| setup.fluid.density * pressure),
                is_spray: false,
            });
        }
    }
    for parcel in &state.spray {
        visit(LiquidCell {
            cell: geometry.lattice.cell(parcel.cell),
            fraction: parcel.volume * geometry.mesh.at(parcel.cell).per_volume,
            velocity: parcel.falling(physics.gravity, 0.5 * state.clock.last_steps[0]),
            pressure: None,
            is_spray: true,
        });
    }
}
