//! The warning that a moving solid is thinner than the cells that it has come to.

use super::wording::place;
use crate::{geometry::Facet, mesh::norm, step::Solver};

/// A sharp corner divides fewer cells than this.
const DIVIDED: usize = 4;

/// Whether the facets of one cell are two sides of the same solid.
fn divides(facets: &[Facet]) -> bool {
    let whole: f64 = facets.iter().map(|facet| norm(facet.area)).sum();
    let net = norm([0, 1].map(|axis| facets.iter().map(|facet| facet.area[axis]).sum()));
    net < 0.3 * whole && facets.iter().all(|facet| facet.body == facets[0].body)
}

pub(super) fn watch_slenderness(solver: &mut Solver) {
    let Solver { geometry, state, setup, .. } = solver;
    for (body, rigid) in geometry.rigids().iter().enumerate() {
        let cells = geometry.facets().chunk_by(|a, b| a.cell == b.cell);
        let mut divided = cells.filter(|facets| {
            facets[0].body == body && state.fractions.liquid.has(facets[0].cell) && divides(facets)
        });
        if let Some(facets) = divided.nth(DIVIDED - 1) {
            state.log.warn(state.clock.time, &format!("solids.{}.shape", rigid.solid), || {
                format!(
                    "\"{}\" has a part or a slot that is thinner than the cells near {}, so liquid passes through it. Use finer \
                     cells along its way, or make it thicker",
                    setup.solids[rigid.solid].name,
                    place(facets[0].ends[0], setup.units())
                )
            });
        }
    }
}
