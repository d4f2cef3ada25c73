//! The water just inside an open side, and what a run remembers of the water beyond it.

use crate::{
    boundary::Boundary,
    geometry::{Geometry, OpenSide},
    line::Line,
    memory::Side,
    state::{Faces, Fractions, State, Stream},
};

/// What a sum of widths may be off by, as a share of one of them.
const ROUNDING: f64 = 1e-9;

/// The open length of the face outside `cell`.
pub(super) fn width(geometry: &Geometry, side: &OpenSide, cell: usize) -> f64 {
    let aperture = geometry.aperture[side.axis][geometry.lattice.face(cell, side.axis, side.side)];
    f64::from(aperture) * geometry.mesh.at(cell).size[1 - side.axis]
}

/// Its open area.
pub(super) fn area(geometry: &Geometry, side: &OpenSide, cell: usize) -> f64 {
    geometry.open_area(side.axis, geometry.lattice.face(cell, side.axis, side.side))
}

/// The width that the plane stands for at a left or right side.
pub(super) fn girth(Geometry { mesh, .. }: &Geometry, side: &OpenSide) -> f64 {
    mesh.lines.width(mesh.lines.grid().bounds(0)[side.side as usize])
}

/// Whether a solid or the top of the domain lies right over cell `k`.
pub(super) fn is_roofed(geometry: &Geometry, k: usize) -> bool {
    geometry.across(k, 1, Side::Upper).is_none()
}

/// The cells of a side from the first that is open. A moving solid may cover those below it.
fn above_bed<'a>(geometry: &Geometry, side: &'a OpenSide) -> &'a [usize] {
    &side.cells[side.cells.iter().take_while(|&&k| width(geometry, side, k) == 0.0).count()..]
}

/// The y of the lowest open point of a left or right side.
pub(crate) fn bed(geometry: &Geometry, side: &OpenSide) -> f64 {
    level_of(geometry, side, 0.0)
}

/// The y under which `depth` of a left or right side is open. A solid that crosses the side takes none of it.
pub(super) fn level_of(geometry: &Geometry, side: &OpenSide, depth: f64) -> f64 {
    let Some((k, within)) = reached_by(geometry, side, depth) else { return 0.0 };
    match geometry.cut(k).is_some_and(|cut| cut.normal[1] > 0.0) {
        true => geometry.mesh.position(k, [0.0, -0.5])[1] + within,
        false => geometry.mesh.position(k, [0.0, 0.5])[1] - (width(geometry, side, k) - within),
    }
}

/// Whether that much water stands right up to a roof, and so tells no level.
pub(super) fn ends_at_roof(geometry: &Geometry, side: &OpenSide, depth: f64) -> bool {
    reached_by(geometry, side, depth).is_some_and(|(k, within)| {
        within > (1.0 - ROUNDING) * width(geometry, side, k) && is_roofed(geometry, k)
    })
}

/// The cell in which `depth` ends, and what is left of that there.
fn reached_by(geometry: &Geometry, side: &OpenSide, mut depth: f64) -> Option<(usize, f64)> {
    let (&last, lower) = above_bed(geometry, side).split_last()?;
    for &k in lower {
        if depth <= (1.0 + ROUNDING) * width(geometry, side, k) {
            return Some((k, depth));
        }
        depth -= width(geometry, side, k);
    }
    Some((last, depth))
}

/// The share of the open part of cell `k` that lies under `level`.
pub(super) fn share_below(geometry: &Geometry, k: usize, level: f64) -> f64 {
    let offset = (level - geometry.mesh.center(k)[1]) / geometry.mesh.at(k).size[1];
    match geometry.cut(k).filter(|_| offset.abs() < 0.5) {
        Some(cut) => cut.patch.inside(&Line { normal: [0.0, 1.0], offset }).area() / cut.patch.area(),
        None => (offset + 0.5).clamp(0.0, 1.0),
    }
}

/// The velocity into the domain on the face outside `cell`.
pub(super) fn inward(geometry: &Geometry, side: &OpenSide, velocity: &Faces, cell: usize) -> f64 {
    -side.side.sign() * velocity[side.axis][geometry.lattice.face(cell, side.axis, side.side)]
}

/// The depth of the liquid that stands on the bed.
fn depth_inside(geometry: &Geometry, side: &OpenSide, fractions: &Fractions) -> f64 {
    let cells = above_bed(geometry, side);
    let count = cells.iter().position(|&k| !fractions.liquid.has(k)).map_or(cells.len(), |top| top + 1);
    cells[..count].iter().map(|&k| fractions[k] * width(geometry, side, k)).sum()
}

pub(super) fn stream_inside(geometry: &Geometry, side: &OpenSide, state: &State) -> Stream {
    // A sea drives its own faces, and they have no velocity until it does.
    let face = if side.boundary.is_sea() { side.side.opposite() } else { side.side };
    let inward = |k| -side.side.sign() * state.velocity[side.axis][geometry.lattice.face(k, side.axis, face)];
    let (mut discharge, mut area) = (0.0, 0.0);
    for &k in side.cells.iter().filter(|&&k| state.fractions.wet.has(k)) {
        let wet = state.fractions[k] * width(geometry, side, k);
        (discharge, area) = (discharge + wet * inward(k), area + wet);
    }
    Stream {
        inward: if area > 0.0 { discharge / area } else { 0.0 },
        depth: depth_inside(geometry, side, &state.fractions),
    }
}

/// Notes what lies beyond the left and the right side, if `is_wanted` holds for its kind, from the flow at the start.
pub(crate) fn remember_outside(
    geometry: &Geometry,
    state: &mut State,
    is_wanted: impl Fn(&Boundary) -> bool,
) {
    for side in geometry.sides.iter().filter(|side| side.axis == 0 && is_wanted(&side.boundary)) {
        state.outside[side.side as usize] = stream_inside(geometry, side, state);
    }
}

/// Lets the settled flow at each side with a level follow the real one for the time `dt`.
///
/// It lags by the time that a long wave takes to cross the domain, so it does not follow the waves themselves. A `Rating`
/// has a resistance of its own to meet those with, and lags only behind waves as short as the depth or a cell.
pub(crate) fn settle_levels(geometry: &Geometry, state: &mut State, gravity: [f64; 2], dt: f64) {
    for side in geometry.sides.iter().filter(|side| side.boundary.holds_level()) {
        let inside = stream_inside(geometry, side, state);
        let celerity = inside.celerity((-gravity[1]).max(0.0));
        let reach = match side.boundary {
            Boundary::Rating(_) => 4.0 * inside.depth.max(geometry.mesh.coarsest[0]),
            _ => geometry.mesh.length(0),
        };
        let share = if celerity > 0.0 { (dt * celerity / reach).min(1.0) } else { 1.0 };
        let settled = &mut state.outside[side.side as usize];
        settled.inward += share * (inside.inward - settled.inward);
        settled.depth += share * (inside.depth - settled.depth);
    }
}
