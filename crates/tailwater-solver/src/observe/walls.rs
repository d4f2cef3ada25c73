//! The pressure and the shear on each piece of a solid's surface.

use super::force::{Piece, facet_pressure};
use crate::{
    geometry::Facet,
    line::middle,
    mesh::{Posture, along, dot, norm},
    physics::bodies::drag_on,
    step::Solver,
};

/// What the liquid does to one straight piece of a solid's surface, within one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WallLoad {
    /// The solid's place in the setup's list.
    pub solid: usize,
    /// With `solid`, it tells this piece from the others for the whole run.
    pub piece: usize,
    /// Its middle.
    pub center: [f64; 2],
    /// Its unit normal, which points out of the solid.
    pub normal: [f64; 2],
    /// Its length.
    pub length: f64,
    /// Whether liquid bears on it. If none does, the only stress is the pressure of trapped air.
    pub is_wet: bool,
    /// Gauge pressure.
    pub pressure: f64,
    /// The drag on a unit of its area.
    pub shear: [f64; 2],
}

/// Visits the pieces of all regions, and then both faces of every plate where it now stands.
pub(crate) fn visit_walls(solver: &Solver, mut visit: impl FnMut(WallLoad)) {
    let geometry = &solver.geometry;
    visit_moving(solver, &mut visit);
    for (number, piece) in geometry.pieces.iter().enumerate() {
        let (cell, length) = (geometry.lattice.index(piece.cell), norm(piece.area));
        if length > 0.0 {
            let center = geometry.mesh.center(cell);
            let offset = [0, 1].map(|axis| piece.center[axis] - center[axis]);
            let normal = piece.area.map(|part| -part / length);
            let area = piece.area.map(|part| part * geometry.mesh.lines.width(piece.center[0]));
            let facet = Piece { cell, area, offset, plate: None };
            visit(load(solver, &facet, [piece.solid, number], (piece.center, normal, length)));
        }
    }
    for covered in geometry.plates.covered.iter().filter(|covered| covered.closed > 0.0) {
        let (solid, axis, face) = (covered.solid, covered.axis, covered.face);
        let (metric, center) = (geometry.mesh.at(face), covered.center);
        let normal = covered.normal.map(|part| part * covered.normal[axis].signum());
        // The faces of a tilted plate are a staircase. Their shadows on it cover it exactly.
        let middle = geometry.mesh.face_center(axis, face);
        let gap = dot([0, 1].map(|axis| middle[axis] - center[axis]), normal);
        let area = f64::from(covered.closed) * metric.area[axis];
        for (side, (k, sign)) in
            [(face - geometry.lattice.step(axis), 1.0), (face, -1.0)].into_iter().enumerate()
        {
            let (cell, to_face) =
                (geometry.lattice.owner(k), along(axis, 0.5 * sign * geometry.mesh.at(k).size[axis], 0.0));
            let offset = [0, 1].map(|axis| to_face[axis] - gap * normal[axis]);
            let facet =
                Piece { cell, area: along(axis, sign * area, 0.0), offset, plate: Some((center, normal)) };
            let line = (
                center,
                normal.map(|part| -sign * part),
                f64::from(covered.closed) * metric.size[1 - axis] * normal[axis],
            );
            visit(load(solver, &facet, [solid, 4 * face + 2 * axis + side], line));
        }
    }
}

/// Each station of a moving solid's hull is one piece, whatever cells it lies in.
fn visit_moving(solver: &Solver, visit: &mut impl FnMut(WallLoad)) {
    let (Solver { geometry, setup, state, .. }, density) = (solver, solver.setup.fluid.density);
    let mut facets: Vec<_> = geometry.facets().iter().filter(|facet| facet.station != usize::MAX).collect();
    facets.sort_by_key(|facet| (facet.body, facet.station));
    for facets in facets.chunk_by(|a, b| (a.body, a.station) == (b.body, b.station)) {
        let (rigid, piece) = (&geometry.rigids()[facets[0].body], facets[0].station);
        let (posture, station) =
            (Posture::new(rigid.pivot, state.bodies[facets[0].body].pose), rigid.hull.stations[piece]);
        let area = facets.iter().map(|facet| norm(facet.area)).sum::<f64>().max(f64::MIN_POSITIVE);
        let mean = |part: &dyn Fn(&Facet) -> f64| {
            density * facets.iter().map(|facet| part(facet)).sum::<f64>() / area
        };
        let drags = f64::from(setup.solids[rigid.solid].has_friction());
        let [a, b] = station.ends;
        visit(WallLoad {
            solid: rigid.solid,
            piece,
            center: posture.place(middle(station.ends)),
            normal: posture.turn(station.inward.map(|part| -part)),
            length: norm([b[0] - a[0], b[1] - a[1]]),
            is_wet: facets.iter().any(|facet| state.fractions.liquid.has(facet.cell)),
            pressure: mean(&|facet| {
                norm(facet.area) * resolved(solver, facet.cell, facet_pressure(solver, facet))
            }),
            shear: [0, 1].map(|axis| {
                mean(&|facet| drags * drag_on(solver.flow(), solver.present().kicked, facet).0[axis])
            }),
        });
    }
}

/// What is told of the `pressure` in cell `k`. Suction in a slit is that of a gap which the grid cannot open smoothly.
fn resolved(solver: &Solver, k: usize, pressure: f64) -> f64 {
    if solver.geometry.is_in_slit(k) { pressure.max(solver.flow().air_pressure(k)) } else { pressure }
}

/// The load on a piece as the grid holds it, which stands for a line of this middle, normal and length.
fn load(
    solver: &Solver,
    facet: &Piece,
    [solid, piece]: [usize; 2],
    (center, normal, length): ([f64; 2], [f64; 2], f64),
) -> WallLoad {
    let (density, fractions) = (solver.setup.fluid.density, &solver.state.fractions);
    let drags = solver.setup.solids[solid].has_friction() && fractions.wet.has(facet.cell);
    let shear =
        if drags { facet.shear(solver).map(|part| density * part / norm(facet.area)) } else { [0.0; 2] };
    let is_wet = drags || fractions.liquid.has(facet.cell);
    WallLoad {
        solid,
        piece,
        center,
        normal,
        length,
        is_wet,
        pressure: density * resolved(solver, facet.cell, facet.pressure(solver)),
        shear,
    }
}
