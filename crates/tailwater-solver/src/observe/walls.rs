//! The pressure and the shear on each piece of a solid's surface.

use super::force::Piece;
use crate::{
    mesh::{along, dot, norm},
    setup::Body,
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
    /// Whether liquid bears on it. If none does, both stresses are zero.
    pub is_wet: bool,
    /// Gauge pressure.
    pub pressure: f64,
    /// The drag on a unit of its area.
    pub shear: [f64; 2],
}

/// Visits the pieces of all regions, and then both faces of every plate where it now stands.
pub(crate) fn visit_walls(solver: &Solver, mut visit: impl FnMut(WallLoad)) {
    let Solver { geometry, setup, .. } = solver;
    for (number, piece) in geometry.pieces.iter().enumerate() {
        let (cell, length) = (geometry.lattice.index(piece.cell), norm(piece.area));
        if length > 0.0 {
            let center = geometry.mesh.center(cell);
            let offset = [0, 1].map(|axis| piece.center[axis] - center[axis]);
            let normal = piece.area.map(|part| -part / length);
            let area = piece.area.map(|part| part * geometry.mesh.lines.width(piece.center[0]));
            let facet = Piece { cell, area, offset, is_plate: false };
            visit(load(solver, &facet, [piece.solid, number], (piece.center, normal, length)));
        }
    }
    for covered in geometry.plates.covered.iter().filter(|covered| covered.closed > 0.0) {
        let (solid, axis, face) = (covered.solid, covered.axis, covered.face);
        let Body::Plate { from, to, .. } = setup.solids[solid].body else { continue };
        let (metric, across) = (geometry.mesh.at(face), [to[1] - from[1], from[0] - to[0]]);
        let normal = across.map(|part| part * across[axis].signum() / norm(across));
        // The faces of a tilted plate are a staircase. Their shadows on it cover it exactly.
        let middle = geometry.mesh.face_center(axis, face);
        let gap = dot([0, 1].map(|axis| middle[axis] - from[axis]), normal);
        let center = [0, 1].map(|axis| middle[axis] - gap * normal[axis]);
        let area = f64::from(covered.closed) * metric.area[axis];
        for (side, (k, sign)) in
            [(face - geometry.lattice.step(axis), 1.0), (face, -1.0)].into_iter().enumerate()
        {
            let (cell, to_face) =
                (geometry.lattice.owner(k), along(axis, 0.5 * sign * geometry.mesh.at(k).size[axis], 0.0));
            let offset = [0, 1].map(|axis| to_face[axis] - gap * normal[axis]);
            let facet = Piece { cell, area: along(axis, sign * area, 0.0), offset, is_plate: true };
            let line = (
                center,
                normal.map(|part| -sign * part),
                f64::from(covered.closed) * metric.size[1 - axis] * normal[axis],
            );
            visit(load(solver, &facet, [solid, 4 * face + 2 * axis + side], line));
        }
    }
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
        pressure: density * facet.pressure(solver),
        shear,
    }
}
