//! The force of the liquid on a solid, or on a wall of the domain.

use crate::{
    boundary::Boundary,
    line::{Line, middle},
    memory::Side,
    mesh::{along, dot, norm},
    physics::forces::wall_drag,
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

    pub(super) fn visit_pieces(self, solver: &Solver, visit: impl FnMut(Piece)) {
        match self {
            Self::Solid(solid) => visit_solid(solver, solid, visit),
            Self::Side(axis, side) => visit_side(solver, axis, side, visit),
        }
    }
}

/// Pressure and wall shear, summed over the target's surface.
pub(super) fn force(solver: &Solver, target: Target) -> [f64; 2] {
    let (setup, mut force) = (&solver.setup, [0.0; 2]);
    let slips = matches!(target, Target::Solid(solid) if !setup.solids[solid].has_friction());
    target.visit_pieces(solver, |piece| {
        let shear = if slips { [0.0; 2] } else { piece.shear(solver) };
        let pressure = piece.pressure(solver);
        force = [0, 1].map(|axis| force[axis] + pressure * piece.area[axis] + shear[axis]);
    });
    force.map(|part| setup.fluid.density * part)
}

fn visit_solid(Solver { geometry, .. }: &Solver, solid: usize, mut visit: impl FnMut(Piece)) {
    for piece in geometry.pieces.iter().filter(|piece| piece.solid == solid) {
        let cell = geometry.lattice.index(piece.cell);
        let center = geometry.mesh.center(cell);
        visit(Piece {
            cell,
            area: piece.area.map(|part| part * geometry.mesh.lines.width(piece.center[0])),
            offset: [0, 1].map(|axis| piece.center[axis] - center[axis]),
            is_plate: false,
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
                is_plate: true,
            });
        }
    }
}

/// The parts of a side that no solid covers.
fn visit_side(Solver { geometry, .. }: &Solver, axis: usize, side: Side, mut visit: impl FnMut(Piece)) {
    let lattice = &geometry.lattice;
    let line = if side == Side::Upper { lattice.cells[axis] - 1 } else { 0 };
    let rim = Line { normal: along(axis, side.sign(), 0.0), offset: 0.5 - 1e-12 };
    let cells = (0..lattice.cells[1 - axis]).map(|n| lattice.index(along(axis, line, n)));
    for cell in cells.filter(|&k| geometry.fluid.has(k)) {
        let Some(ends) = geometry.patch(cell).chord(&rim) else { continue };
        let share = (ends[1][1 - axis] - ends[0][1 - axis]).abs();
        let area = share * geometry.mesh.at(lattice.face(cell, axis, side)).area[axis];
        let offset = geometry.mesh.at(cell).scaled(middle(ends));
        visit(Piece { cell, area: along(axis, side.sign() * area, 0.0), offset, is_plate: true });
    }
}

/// A straight piece of the solid's surface.
pub(super) struct Piece {
    pub cell: usize,
    /// It points into the solid.
    pub area: [f64; 2],
    /// From the cell's centre to the middle of the piece.
    pub offset: [f64; 2],
    /// Whether it lies along a face, as a plate or a side does, and does not cut the cell.
    pub is_plate: bool,
}

impl Piece {
    pub fn pressure(&self, solver: &Solver) -> f64 {
        let Some(center) = solver.pressure(self.cell) else { return 0.0 };
        let pressure = center + dot(solver.physics.gravity, self.offset);
        // In a partly filled cell the piece may stand above the surface.
        if solver.state.fractions.full.has(self.cell) || solver.physics.capillarity > 0.0 {
            pressure
        } else {
            pressure.max(0.0)
        }
    }

    /// The drag of the momentum equation, which acts on the velocity after the kick.
    pub fn shear(&self, solver: &Solver) -> [f64; 2] {
        let (geometry, k) = (&solver.geometry, self.cell);
        let axis = usize::from(self.area[1].abs() > self.area[0].abs());
        let cutting = geometry.cutting_wall(k).filter(|_| !self.is_plate);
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
