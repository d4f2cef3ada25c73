//! The water just inside an open side, and what a run remembers of the water beyond it.

use crate::{
    boundary::Boundary,
    geometry::{Geometry, OpenSide},
    state::{Faces, Fractions, State, Stream},
};

/// The open length of the face outside `cell`.
pub(crate) fn width(geometry: &Geometry, side: &OpenSide, cell: usize) -> f64 {
    let aperture = geometry.aperture[side.axis][geometry.lattice.face(cell, side.axis, side.side)];
    f64::from(aperture) * geometry.mesh.at(cell).size[1 - side.axis]
}

/// Its open area.
pub(super) fn area(geometry: &Geometry, side: &OpenSide, cell: usize) -> f64 {
    geometry.open_area(side.axis, geometry.lattice.face(cell, side.axis, side.side))
}

/// The velocity into the domain on the face outside `cell`.
pub(super) fn inward(geometry: &Geometry, side: &OpenSide, velocity: &Faces, cell: usize) -> f64 {
    -side.side.sign() * velocity[side.axis][geometry.lattice.face(cell, side.axis, side.side)]
}

/// The cells of the liquid that stands on the bed.
fn on_bed<'a>(side: &'a OpenSide, fractions: &Fractions) -> &'a [usize] {
    let top = side.cells.iter().position(|&k| !fractions.liquid.has(k));
    &side.cells[..top.map_or(side.cells.len(), |top| top + 1)]
}

/// The depth of that liquid.
pub(crate) fn depth_inside(geometry: &Geometry, side: &OpenSide, fractions: &Fractions) -> f64 {
    on_bed(side, fractions).iter().map(|&k| fractions[k] * width(geometry, side, k)).sum()
}

pub(super) fn stream_inside(geometry: &Geometry, side: &OpenSide, state: &State) -> Stream {
    let (mut discharge, mut area) = (0.0, 0.0);
    for &k in side.cells.iter().filter(|&&k| state.fractions.wet.has(k)) {
        let wet = state.fractions[k] * width(geometry, side, k);
        (discharge, area) = (discharge + wet * inward(geometry, side, &state.velocity, k), area + wet);
    }
    Stream {
        inward: if area > 0.0 { discharge / area } else { 0.0 },
        depth: depth_inside(geometry, side, &state.fractions),
    }
}

/// Notes what lies beyond each `Level` and `Outflow`, from the flow at the start.
pub(crate) fn remember_outside(geometry: &Geometry, state: &mut State) {
    for side in geometry.sides.iter().filter(|side| side.axis == 0) {
        state.outside[side.side as usize] = stream_inside(geometry, side, state);
    }
}

/// Lets the settled inflow at each `Level` follow the flow for the time `dt`. It lags by the time that
/// a long wave takes to cross the domain and return, so it does not follow the waves themselves.
pub(crate) fn settle_levels(geometry: &Geometry, state: &mut State, gravity: [f64; 2], dt: f64) {
    for side in geometry.sides.iter().filter(|side| matches!(side.boundary, Boundary::Level(_))) {
        let inside = stream_inside(geometry, side, state);
        let celerity = inside.celerity((-gravity[1]).max(0.0));
        let share =
            if celerity > 0.0 { (dt * celerity / (2.0 * geometry.mesh.length(0))).min(1.0) } else { 1.0 };
        let settled = &mut state.outside[side.side as usize].inward;
        *settled += share * (inside.inward - *settled);
    }
}
