//! The warning that a loose solid has shut liquid in against a wall.
//!
//! That liquid cannot give way, so it keeps the pressure of the moment at which it was shut in, and bears the load that
//! the wall should. A real contact would leak.

use super::wording::place;
use crate::{geometry::Rigid, motion::Motion, step::Solver};

pub(super) fn watch_niches(solver: &mut Solver) {
    let Solver { setup, geometry, state, attempt, .. } = solver;
    let (chambers, sealed) = (&geometry.chambers, &attempt.voids.sealed);
    let mut shut: Vec<_> = geometry.bearings().iter().filter(|bearing| sealed.has(bearing.cell)).collect();
    shut.retain(|bearing| geometry.fluid.has(bearing.cell) && is_loose(&geometry.rigids()[bearing.body]));
    shut.dedup_by_key(|bearing| (bearing.body, chambers.number(bearing.cell)));
    for bearing in shut {
        let rigid = &geometry.rigids()[bearing.body];
        let is_same = |k: &usize| chambers.number(*k) == chambers.number(bearing.cell);
        let chamber = chambers.iter().find(|cells| cells.clone().next().is_some_and(|k| is_same(&k)));
        if chamber.into_iter().flatten().map(|k| geometry.room(k)).sum::<f64>() < rigid.hull.volume {
            state.log.warn(state.clock.time, &format!("solids.{}.motion", rigid.solid), || {
                format!(
                    "\"{}\" has shut liquid in near {}. That cannot leak away as it would at a real contact, so its \
                     pressure holds the solid, and is part of its `Force`. Do not take that for the buoyancy",
                    setup.solids[rigid.solid].name,
                    place(geometry.mesh.center(bearing.cell), setup.units())
                )
            });
        }
    }
}

/// A solid that is guided, as a piston is, seals on purpose.
fn is_loose(rigid: &Rigid) -> bool {
    matches!(&rigid.motion, Motion::Free(freedom) if freedom.hinge.is_none() && freedom.fixed[..2] == [false; 2])
}
