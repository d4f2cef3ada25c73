//! A flow that is prescribed, and not solved for.

use super::flow::Flow;
use crate::{
    error::StepError,
    formula::Formula,
    memory::{Side, Words},
    mesh::along,
    state::Faces,
};

/// Takes the velocity from a stream function at `time`, wherever the liquid can reach.
pub(crate) fn follow_stream(
    flow: Flow,
    stream: &Formula,
    time: f64,
    velocity: &mut Faces,
) -> Result<(), StepError> {
    let (geometry, band, mut sum) = (flow.geometry, &flow.layout.band, 0.0);
    for (axis, values) in velocity.iter_mut().enumerate() {
        band.chunks.iter().for_each(|k| values.clear_chunk(k));
        let near = |k| band.cells.at(k) | band.cells.at(k - geometry.lattice.step(axis));
        // u = −∂ψ/∂y and v = ∂ψ/∂x, differenced between corners so that no cell has a net outflow.
        flow.state.fractions.span.for_each(
            |k| near(k) & geometry.free[axis].at(k) & geometry.owned.at(k),
            |k| {
                let [lower, upper] = Side::BOTH.map(|end| {
                    let [x, y] = geometry.mesh.position(k, along(axis, -0.5, 0.5 * end.sign()));
                    stream.at(x, y, time)
                });
                values[k] = [-1.0, 1.0][axis] * (upper - lower) / geometry.mesh.at(k).area[axis];
                sum += values[k];
            },
        );
        values.fill_halo(&geometry.lattice);
    }
    if sum.is_finite() {
        Ok(())
    } else {
        Err(StepError::Formula { field: "stream_function".into(), time, value: sum })
    }
}
