//! The force and the moment of the liquid on a solid, or on a wall of the domain.

use crate::{
    boundary::Boundary,
    geometry::{Facet, Geometry},
    line::{Line, middle},
    memory::Side,
    mesh::{Triple, accumulate, along, dot, norm, with_moment},
    physics::{
        bodies::{drag_on, pressure_beyond_cell},
        forces::wall_drag,
    },
    setup::Setup,
    step::Solver,
};

/// What a probe's `solid` names.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Solid(usize),
    Side(usize, Side),
}

impl Target {
    /// The target of this name, or why there is none.
    pub fn named(setup: &Setup, name: &str) -> Result<Self, String> {
        if let Some(solid) = setup.solids.iter().position(|solid| solid.name == name) {
            return Ok(Self::Solid(solid));
        }
        let (axis, side) = match name {
            "boundaries.left" => (0, Side::Lower),
            "boundaries.right" => (0, Side::Upper),
            "boundaries.bottom" => (1, Side::Lower),
            "boundaries.top" => (1, Side::Upper),
            _ => return Err(format!("there is no solid named \"{name}\"")),
        };
        let boundary = setup.boundaries.at(axis, side);
        if boundary.is_open() || matches!(boundary, Boundary::Periodic) {
            return Err(format!("{name} is not a wall"));
        }
        Ok(Self::Side(axis, side))
    }

    /// Its place among the solids that push liquid aside.
    pub(super) fn body(self, geometry: &Geometry) -> Option<usize> {
        geometry.rigids().iter().position(|rigid| matches!(self, Self::Solid(solid) if solid == rigid.solid))
    }

    pub(super) fn visit_pieces(self, solver: &Solver, visit: impl FnMut(Piece)) {
        match self {
            Self::Solid(solid) => visit_solid(solver, solid, visit),
            Self::Side(axis, side) => visit_side(solver, axis, side, visit),
        }
    }
}

/// Pressure and wall shear, summed over the target's surface, and their moment `about` a point.
pub(super) fn load(solver: &Solver, target: Target, about: [f64; 2]) -> Triple {
    let (Solver { setup, geometry, .. }, mut total) = (solver, [0.0; 3]);
    let arm = |at: [f64; 2]| [at[0] - about[0], at[1] - about[1]];
    let slips = matches!(target, Target::Solid(solid) if !setup.solids[solid].has_friction());
    if let Some(body) = target.body(geometry) {
        let mut add = |force, at| accumulate(&mut total, 1.0, with_moment(force, arm(at)));
        for bearing in geometry.bearings().iter().filter(|bearing| bearing.body == body) {
            add(bearing.area.map(|part| part * facet_pressure(solver, bearing)), middle(bearing.ends));
        }
        for facet in geometry.facets().iter().filter(|facet| facet.body == body && !slips) {
            add(drag_on(solver.flow(), solver.present().kicked, facet).0, middle(facet.ends));
        }
    } else {
        target.visit_pieces(solver, |piece| {
            let shear = if slips { [0.0; 2] } else { piece.shear(solver) };
            let (pressure, center) = (piece.pressure(solver), geometry.mesh.center(piece.cell));
            let place = [0, 1].map(|axis| center[axis] + piece.offset[axis]);
            let force = [0, 1].map(|axis| pressure * piece.area[axis] + shear[axis]);
            // The steps of a plate would give it a moment that it does not have.
            let turning = piece.plate.map_or(with_moment(force, arm(place)), |(place, normal)| {
                with_moment(
                    [0, 1].map(|axis| pressure * dot(piece.area, normal) * normal[axis] + shear[axis]),
                    arm(place),
                )
            });
            accumulate(&mut total, 1.0, [force[0], force[1], turning[2]]);
        });
    }
    // Round an axis all moments cancel.
    total[2] *= f64::from(!geometry.mesh.is_round());
    total.map(|part| setup.fluid.density * part)
}

/// p/ρ on a facet of a moving solid, as the solid itself feels it.
pub(super) fn facet_pressure(solver: &Solver, facet: &Facet) -> f64 {
    let (flow, k) = (solver.flow(), facet.cell);
    let (fraction, air) = (solver.state.fractions[k], flow.air_pressure(k));
    let own = match solver.pressure(k) {
        Some(pressure) => fraction * pressure,
        None if fraction == 0.0 => 0.0,
        None if solver.attempt.interval.is_some() => solver.attempt.projection.pressure[k],
        None => solver.loads.resting_pressure(flow, k),
    };
    own + (1.0 - fraction) * air + pressure_beyond_cell(flow, &solver.loads, facet)
}

fn visit_solid(Solver { geometry, .. }: &Solver, solid: usize, mut visit: impl FnMut(Piece)) {
    for facet in geometry.facets().iter().filter(|facet| geometry.rigids()[facet.body].solid == solid) {
        let (place, center) = (middle(facet.ends), geometry.mesh.center(facet.cell));
        visit(Piece {
            cell: facet.cell,
            area: facet.area,
            offset: [0, 1].map(|axis| place[axis] - center[axis]),
            plate: None,
        });
    }
    for piece in geometry.pieces.iter().filter(|piece| piece.solid == solid) {
        let cell = geometry.lattice.index(piece.cell);
        let center = geometry.mesh.center(cell);
        visit(Piece {
            cell,
            area: piece.area.map(|part| part * geometry.mesh.lines.width(piece.center[0])),
            offset: [0, 1].map(|axis| piece.center[axis] - center[axis]),
            plate: None,
        });
    }
    for covered in geometry.plates.covered.iter().filter(|covered| covered.solid == solid) {
        let (axis, metric) = (covered.axis, geometry.mesh.at(covered.face));
        for (k, sign) in [(covered.face - geometry.lattice.step(axis), 1.0), (covered.face, -1.0)] {
            let area = along(axis, sign * f64::from(covered.closed) * metric.area[axis], 0.0);
            visit(Piece {
                cell: geometry.lattice.owner(k),
                area,
                offset: along(axis, 0.5 * sign * geometry.mesh.at(k).size[axis], 0.0),
                plate: Some((covered.center, covered.normal)),
            });
        }
    }
}

/// The parts of a side that no solid covers.
fn visit_side(Solver { geometry, .. }: &Solver, axis: usize, side: Side, mut visit: impl FnMut(Piece)) {
    let lattice = &geometry.lattice;
    let line = if side == Side::Upper { lattice.cells[axis] - 1 } else { 0 };
    let at = Line { normal: along(axis, side.sign(), 0.0), offset: 0.5 - 1e-12 };
    let cells = (0..lattice.cells[1 - axis]).map(|n| lattice.index(along(axis, line, n)));
    for cell in cells.filter(|&k| geometry.fluid.has(k)) {
        let Some(ends) = geometry.patch(cell).chord(&at) else { continue };
        let share = (ends[1][1 - axis] - ends[0][1 - axis]).abs();
        let area = share * geometry.mesh.at(lattice.face(cell, axis, side)).area[axis];
        let offset = geometry.mesh.at(cell).scaled(middle(ends));
        let place = [0, 1].map(|n| geometry.mesh.center(cell)[n] + offset[n]);
        visit(Piece {
            cell,
            area: along(axis, side.sign() * area, 0.0),
            offset,
            plate: Some((place, at.normal)),
        });
    }
}

/// A straight piece of the solid's surface.
pub(super) struct Piece {
    pub cell: usize,
    /// It points into the solid.
    pub area: [f64; 2],
    /// From the cell's centre to the middle of the piece.
    pub offset: [f64; 2],
    /// If it lies along a face, as a plate or a side does, and does not cut the cell: where it really is, and its normal.
    pub plate: Option<([f64; 2], [f64; 2])>,
}

impl Piece {
    pub fn pressure(&self, solver: &Solver) -> f64 {
        let air = solver.flow().air_pressure(self.cell);
        let Some(center) = solver.pressure(self.cell) else { return air };
        let pressure = center + dot(solver.physics.gravity, self.offset);
        // In a partly filled cell the piece may stand above the surface.
        if solver.state.fractions.full.has(self.cell) || solver.physics.capillarity > 0.0 {
            pressure
        } else {
            pressure.max(air)
        }
    }

    /// The drag of the momentum equation, which acts on the velocity after the kick.
    pub fn shear(&self, solver: &Solver) -> [f64; 2] {
        let (geometry, k) = (&solver.geometry, self.cell);
        let axis = usize::from(self.area[1].abs() > self.area[0].abs());
        let cutting = geometry.cutting_wall(k).filter(|_| self.plate.is_none());
        let Some(wall) = cutting.or_else(|| geometry.face_wall(k, axis, Side::of(self.area[axis]))) else {
            return [0.0; 2];
        };
        // Several pieces may make up the one wall that cuts a cell.
        let share = if cutting.is_some() { norm(self.area) / wall.sticky_area } else { 1.0 };
        let drag = share * wall_drag(solver.flow(), k, &wall);
        let velocity = geometry.cell_velocity(k, |axis, face| solver.present().kicked[axis][face]);
        [0, 1].map(|axis| if wall.drags(axis) { drag * (velocity[axis] - wall.velocity[axis]) } else { 0.0 })
    }
}
