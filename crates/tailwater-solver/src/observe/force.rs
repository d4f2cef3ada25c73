//! The force of the liquid on a solid.

use crate::{
    memory::Side,
    mesh::{along, dot, norm},
    physics::forces::wall_drag,
    setup::Wall,
    step::Solver,
};

/// Pressure and wall shear, summed over a solid's surface.
pub(super) fn force(solver: &Solver, solid: usize) -> [f64; 2] {
    let (Solver { geometry, setup, .. }, mut force) = (solver, [0.0; 2]);
    let mut add = |piece: Piece| {
        let shear = if setup.solids[solid].wall == Wall::NoSlip { piece.shear(solver) } else { [0.0; 2] };
        let pressure = piece.pressure(solver);
        force = [0, 1].map(|axis| force[axis] + pressure * piece.area[axis] + shear[axis]);
    };
    for piece in geometry.pieces.iter().filter(|piece| piece.solid == solid) {
        let cell = geometry.lattice.index(piece.cell);
        let center = geometry.mesh.center(cell);
        add(Piece {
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
            add(Piece {
                cell: geometry.lattice.owner(k),
                area,
                offset: along(axis, 0.5 * sign * geometry.mesh.at(k).size[axis], 0.0),
                is_plate: true,
            });
        }
    }
    force.map(|part| setup.fluid.density * part)
}

/// A straight piece of the solid's surface.
pub(super) struct Piece {
    pub cell: usize,
    /// It points into the solid.
    pub area: [f64; 2],
    /// From the cell's centre to the middle of the piece.
    pub offset: [f64; 2],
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
        let drag = solver.physics.viscosity * share * wall_drag(solver.flow(), k, &wall);
        let velocity = geometry.cell_velocity(k, |axis, face| solver.present().kicked[axis][face]);
        [0, 1].map(|axis| if wall.drags(axis) { drag * velocity[axis] } else { 0.0 })
    }
}
