//! The velocity that moves the liquid, on faces that the momentum equation does not give it on.

use super::flow::Flow;
use crate::{
    memory::{Field, Mask, Words, share},
    state::Faces,
};

/// Gives each face next to the liquid the mean of its neighbours that have mass, never across a wall or a
/// plate. A cell that the first sweep wets needs these for the second.
pub(crate) fn extend(flow: Flow, velocity: &mut Faces) {
    let (geometry, fractions) = (flow.geometry, &flow.state.fractions);
    let extend = |(axis, values): (usize, &mut Field<f64>)| {
        let (along, across) = (geometry.lattice.step(axis), geometry.lattice.step(1 - axis));
        let either = |mask: &Mask, k| mask.at(k) | mask.at(k - along);
        let joined = |k| either(&geometry.passable[1 - axis], k);
        for start in flow.edge().starts() {
            let near = either(&flow.layout.band.cells, start) & geometry.owned.at(start);
            let mut missing = near & geometry.free[axis].at(start) & !either(&fractions.wet, start);
            if missing == 0 {
                continue;
            }
            let known = |k| flow.solved(axis, k);
            let sources = [
                known(start - along),
                known(start + along),
                known(start - across) & joined(start),
                known(start + across) & joined(start + across),
            ];
            missing &= sources[0] | sources[1] | sources[2] | sources[3];
            while missing != 0 {
                let (bit, k) = (missing.trailing_zeros(), start + missing.trailing_zeros() as usize);
                let [a, b, c, d] = sources.map(|source| (source >> bit & 1) as f64);
                let sum = (a * values[k - along] + b * values[k + along])
                    + (c * values[k - across] + d * values[k + across]);
                // Water that a `Level` pours in has a velocity already.
                if values[k] == 0.0 {
                    values[k] = sum / (a + b + c + d);
                }
                missing &= missing - 1;
            }
        }
        values.fill_halo(&geometry.lattice);
    };
    share(velocity.iter_mut().enumerate(), extend, drop);
}
