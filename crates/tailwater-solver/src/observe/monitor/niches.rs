//! The warning that a loose solid has shut liquid in against a wall.
//!
//! That liquid cannot give way, so it keeps the pressure of the moment at which it was shut in, and bears the load that
//! the wall should. A real contact would leak.

use super::wording::place;
use crate::{
    geometry::{Facet, Geometry, Rigid},
    mesh::norm,
    motion::Motion,
    step::Solver,
};

pub(super) fn watch_niches(solver: &mut Solver) {
    let Solver { setup, geometry, state, attempt, .. } = solver;
    let (chambers, rigids) = (&geometry.chambers, geometry.rigids());
    let outline = |bearing: &Facet| (bearing.body, chambers.number(bearing.cell));
    let mut shut: Vec<_> =
        geometry.bearings().iter().filter(|bearing| attempt.voids.sealed.has(bearing.cell)).collect();
    shut.sort_by_key(|bearing| outline(bearing));
    for bearings in shut.chunk_by(|a, b| outline(a) == outline(b)) {
        let (rigid, cell) = (&rigids[bearings[0].body], bearings[0].cell);
        // The liquid in a hollow of the solid pushes every way alike.
        let area = norm([0, 1].map(|axis| bearings.iter().map(|bearing| bearing.area[axis]).sum()));
        if is_loose(rigid)
            && area > geometry.mesh.at(cell).area[1]
            && room_around(geometry, cell) < rigid.hull.volume
        {
            state.log.warn(state.clock.time, &format!("solids.{}.motion", rigid.solid), || {
                format!(
                    "\"{}\" has shut liquid in near {}. That cannot leak away as it would at a real contact, so its \
                     pressure holds the solid, and is part of its `Force`. Do not take that for the buoyancy",
                    setup.solids[rigid.solid].name,
                    place(geometry.mesh.center(cell), setup.units())
                )
            });
        }
    }
}

/// A solid that is guided, as a piston is, seals on purpose.
fn is_loose(rigid: &Rigid) -> bool {
    matches!(&rigid.motion, Motion::Free(freedom) if freedom.hinge.is_none() && freedom.fixed[..2] == [false; 2])
}

/// The volume of the chamber that holds `cell`.
fn room_around(geometry: &Geometry, cell: usize) -> f64 {
    let mut chambers = geometry.chambers.iter();
    chambers
        .find(|cells| cells.clone().any(|k| k == cell))
        .into_iter()
        .flatten()
        .map(|k| geometry.room(k))
        .sum()
}
