//! The open space, cell by cell and face by face, and how it is built.

use super::{moving::Moving, plates::Plates};
use crate::{
    boundary::Boundary,
    error::StepError,
    line::{Line, Patch},
    memory::{Field, Lattice, Mask, Regions, Side, Span},
    mesh::{Mesh, norm},
    raster::{SolidRaster, WallPiece, seam_walls},
    setup::Setup,
};

/// A cell that a solid's surface passes through.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    /// The wall. The open part lies inside it.
    pub wall: Line,
    /// The open part.
    pub patch: Patch,
    /// The wall's unit normal in space, pointing into the solid.
    pub normal: [f64; 2],
    /// The area of wall to which liquid sticks.
    pub sticky_area: f64,
}

impl Cut {
    pub(super) fn new(wall: Line, mesh: &Mesh, k: usize) -> Self {
        Self {
            wall,
            patch: Patch::CELL.inside(&wall),
            normal: mesh.at(k).unit_normal(wall.normal).0,
            sticky_area: 0.0,
        }
    }
}

/// The surface of a moving solid in one cell.
#[derive(Clone, Copy, Default)]
pub(crate) struct Drift {
    pub cell: usize,
    pub velocity: [f64; 2],
    /// It points into the solid.
    pub area: [f64; 2],
    /// See a facet's `clearance`.
    pub clearance: f64,
}

/// A side of the domain that liquid can cross.
pub(crate) struct OpenSide {
    pub boundary: Boundary,
    pub axis: usize,
    pub side: Side,
    /// The cell inside each open face, from the bottom up or from left to right.
    pub cells: Vec<usize>,
}

impl OpenSide {
    /// The side's path in a case file.
    pub fn name(&self) -> &'static str {
        [["boundaries.left", "boundaries.right"], ["boundaries.bottom", "boundaries.top"]][self.axis]
            [self.side as usize]
    }

    pub fn imposes_velocity(&self) -> bool {
        self.boundary.imposes_velocity()
    }

    /// Whether liquid can come in where there is none yet.
    pub fn supplies_liquid(&self) -> bool {
        self.boundary.supplies_liquid()
    }
}

/// The geometry of a case on its mesh.
pub(crate) struct Geometry {
    pub lattice: Lattice,
    pub mesh: Mesh,
    /// The open share of each cell.
    pub open: Field<f64>,
    /// The open share of each face. Beside a tilted plate it may exceed 1: see [`Plates`].
    pub aperture: [Field<f32>; 2],
    /// Every index but the halo.
    pub owned: Mask,
    /// Cells with an open part.
    pub fluid: Mask,
    /// Cells that are partly open.
    pub cut: Mask,
    /// Cells that are cut, or touch a face that is partly open, lies on a plate or leads out of the domain.
    /// Vectorised kernels serve all other cells, walls along grid lines included.
    pub irregular: Mask,
    /// The faces of irregular cells.
    pub irregular_faces: [Mask; 2],
    /// Cells that a moving solid bounds. They are irregular.
    pub driven: Mask,
    /// Cells that moving solids have cut off from the rest. Their liquid holds no solid back.
    pub pinched: Mask,
    /// Cells whose block of 3 × 3 holds no wall, plate or side of the domain.
    pub far_from_walls: Mask,
    /// Cells that touch a no-slip wall.
    pub no_slip: Mask,
    /// Cells into which a side may pour liquid.
    pub supplied: Mask,
    /// Cells at an open side that lets the flow decide its velocity.
    pub at_free_side: Mask,
    /// For each of [`Side::AROUND`], the cells whose face there leads to another cell, and is wide for their size.
    pub(super) wide: [Mask; 4],
    /// Open faces between two cells.
    pub passable: [Mask; 2],
    /// Faces whose velocity follows from the flow: the passable ones, and open sides other than inflows.
    pub free: [Mask; 2],
    /// Faces whose closed part is a no-slip wall.
    pub sticky: [Mask; 2],
    pub sides: Vec<OpenSide>,
    /// The surfaces of the fixed solids.
    pub pieces: Vec<WallPiece>,
    pub moving: Option<Box<Moving>>,
    pub(super) drifts: Vec<Drift>,
    pub plates: Plates,
    /// The connected parts of the open space.
    pub chambers: Regions,
    /// The speed at which each side of the domain slides, by axis and side.
    pub(super) sliding: [[f64; 2]; 2],
    /// The cells at a solid or a side with a wall law, and the greatest roughness there.
    pub(super) rough: Mask,
    pub(super) grain: Field<f32>,
    pub(super) cuts: Vec<Cut>,
    pub(super) cut_slot: Field<u32>,
}

impl Geometry {
    /// The geometry without its plates and moving solids: call [`Self::move_to`] and [`Self::place`] next.
    pub fn new(setup: &Setup, raster: &SolidRaster) -> Self {
        let periodic =
            [0, 1].map(|axis| matches!(setup.boundaries.at(axis, Side::Lower), Boundary::Periodic));
        let lattice = Lattice::new(setup.grid.cells(), periodic);
        let seams =
            (0..2).filter(|&axis| periodic[axis]).flat_map(|axis| seam_walls(raster, &setup.lines(), axis));
        let mask = || Mask::new(&lattice);
        let mut geometry = Self {
            mesh: Mesh::new(setup.lines(), &lattice),
            open: Field::new(&lattice),
            aperture: [Field::new(&lattice), Field::new(&lattice)],
            owned: mask(),
            fluid: mask(),
            cut: mask(),
            irregular: mask(),
            irregular_faces: [mask(), mask()],
            driven: mask(),
            pinched: mask(),
            far_from_walls: mask(),
            moving: None,
            drifts: Vec::new(),
            no_slip: mask(),
            supplied: mask(),
            at_free_side: mask(),
            wide: [mask(), mask(), mask(), mask()],
            passable: [mask(), mask()],
            free: [mask(), mask()],
            sticky: [mask(), mask()],
            sides: Vec::new(),
            pieces: Vec::new(),
            plates: Plates::new(setup, raster, &lattice),
            chambers: Regions::default(),
            sliding: [[0.0; 2]; 2],
            rough: mask(),
            grain: Field::new(&lattice),
            cuts: Vec::new(),
            cut_slot: Field::new(&lattice),
            lattice,
        };
        geometry.place_solids(setup, raster, raster.walls.iter().copied().chain(seams).collect());
        for (axis, side) in Side::AROUND {
            geometry.place_side(setup.boundaries.at(axis, side), axis, side);
        }
        let lattice = &geometry.lattice;
        geometry.owned.assign(lattice, lattice.extent(), |_| !0);
        lattice.halo().for_each(|(copy, _)| geometry.owned.set(copy, false));
        geometry.open.fill_halo(lattice);
        geometry.cut_slot.fill_halo(lattice);
        geometry.fluid.fill_halo(lattice);
        geometry.cut.fill_halo(lattice);
        geometry.supplied.fill_halo(lattice);
        geometry.at_free_side.fill_halo(lattice);
        for k in lattice.indices() {
            geometry.classify_cell(k);
        }
        geometry.connect(geometry.lattice.extent());
        let grain =
            geometry.lattice.indices().filter(|&k| geometry.rough.has(k)).map(|k| (k, geometry.grain[k]));
        geometry.moving = Moving::new(setup, raster, &geometry.lattice, &geometry.sticky, grain);
        geometry
    }

    fn place_solids(&mut self, setup: &Setup, raster: &SolidRaster, pieces: Vec<WallPiece>) {
        for (k, &open) in self.lattice.indices().zip(&raster.open) {
            self.open[k] = open;
            self.fluid.set(k, open > 0.0);
        }
        for axis in 0..2 {
            for ((j, i), &aperture) in raster.aperture[axis].indexed_iter() {
                self.aperture[axis][self.lattice.index([i, j])] = aperture as f32;
            }
        }
        for cut in &raster.cuts {
            let k = self.lattice.index(cut.cell);
            self.cut.set(k, true);
            self.cut_slot[k] = self.cuts.len() as u32;
            self.cuts.push(Cut::new(cut.line, &self.mesh, k));
        }
        for piece in pieces.iter().filter(|piece| setup.solids[piece.solid].has_friction()) {
            let size = norm(piece.area) * self.mesh.lines.width(piece.center[0]);
            self.make_sticky(
                self.lattice.index(piece.cell),
                piece.area,
                size,
                setup.solids[piece.solid].roughness,
            );
        }
        self.pieces = pieces;
    }

    /// Gives friction to a piece of wall in cell `k`, which faces the way of `area` and has this `size`.
    pub(super) fn make_sticky(&mut self, k: usize, area: [f64; 2], size: f64, roughness: Option<f64>) {
        self.roughen(k, roughness);
        if self.cut.has(k) {
            self.cuts[self.cut_slot[k] as usize].sticky_area += size;
        } else {
            let axis = usize::from(area[1].abs() > area[0].abs());
            self.sticky[axis].set(self.lattice.face(k, axis, Side::of(area[axis])), true);
        }
    }

    fn roughen(&mut self, k: usize, roughness: Option<f64>) {
        if let Some(roughness) = roughness {
            self.rough.set(k, true);
            self.grain[k] = self.grain[k].max(roughness as f32);
        }
    }

    fn place_side(&mut self, boundary: &Boundary, axis: usize, side: Side) {
        let (counts, mut cells) = (self.lattice.cells, Vec::new());
        let sticks = boundary.has_friction();
        let is_open = boundary.is_open();
        for along in 0..counts[1 - axis] {
            let mut cell = [along; 2];
            cell[axis] = if side == Side::Upper { counts[axis] - 1 } else { 0 };
            let k = self.lattice.index(cell);
            let face = self.lattice.face(k, axis, side);
            match boundary {
                _ if is_open && self.aperture[axis][face] > 0.0 => cells.push(k),
                Boundary::Periodic if side == Side::Lower => {
                    let twin = self.aperture[axis][face + counts[axis] * self.lattice.step(axis)];
                    self.aperture[axis][face] = self.aperture[axis][face].min(twin);
                }
                Boundary::Periodic => {
                    self.aperture[axis][face] = self.aperture[axis][self.lattice.owner(face)]
                }
                _ => self.aperture[axis][face] = 0.0,
            }
            if sticks {
                self.sticky[axis].set(face, true);
                self.roughen(k, boundary.roughness());
            }
        }
        if let Boundary::MovingWall(speed) = boundary {
            self.sliding[axis][side as usize] = *speed;
        }
        if is_open {
            let side = OpenSide { boundary: boundary.clone(), axis, side, cells };
            for &k in &side.cells {
                self.supplied.set(k, self.supplied.has(k) || side.supplies_liquid());
                self.at_free_side.set(k, self.at_free_side.has(k) || !side.imposes_velocity());
            }
            self.sides.push(side);
        }
    }

    /// Records what follows from the faces of cell `k`.
    pub(super) fn classify_cell(&mut self, k: usize) {
        let mut irregular = self.cut.has(k) || self.driven.has(k);
        let mut no_slip = self.cut(k).is_some_and(|cut| cut.sticky_area > 0.0);
        for (n, (axis, side)) in Side::AROUND.into_iter().enumerate() {
            let face = self.lattice.owner(self.lattice.face(k, axis, side));
            let (aperture, beyond) =
                (self.aperture[axis][face], self.fluid.has(self.lattice.beside(k, axis, side)));
            irregular |= aperture != f32::from(beyond);
            self.wide[n].set(k, beyond && self.is_wide(k, axis, face));
            no_slip |= self.sticky[axis].has(face);
            if side == Side::Lower {
                self.passable[axis].set(k, aperture > 0.0 && beyond);
            }
        }
        self.irregular.set(k, irregular && self.fluid.has(k));
        self.no_slip.set(k, no_slip && self.fluid.has(k));
    }

    /// Whether a face of cell `k` is open enough for the cell's size to empty it freely.
    pub fn is_wide(&self, k: usize, axis: usize, face: usize) -> bool {
        f64::from(self.aperture[axis][face]) > 0.25 * self.open[k]
    }

    /// Derives the remaining masks within `span`, and the chambers, from those of the single cells.
    pub(super) fn connect(&mut self, span: Span) {
        let (lattice, stride) = (&self.lattice, self.lattice.stride);
        self.irregular.fill_halo(lattice);
        self.no_slip.fill_halo(lattice);
        for axis in 0..2 {
            self.aperture[axis].fill_halo(lattice);
            self.passable[axis].fill_halo(lattice);
            self.sticky[axis].fill_halo(lattice);
            self.free[axis].revise(lattice, span, |k| self.passable[axis].at(k));
            let touching = |k| self.irregular.at(k) | self.irregular.at(k - lattice.step(axis));
            self.irregular_faces[axis].revise(lattice, span, touching);
        }
        for side in self.sides.iter().filter(|side| !side.imposes_velocity()) {
            for &k in &side.cells {
                let face = lattice.face(k, side.axis, side.side);
                self.free[side.axis].set(face, self.aperture[side.axis][face] > 0.0);
            }
        }
        self.free.iter_mut().for_each(|free| free.fill_halo(lattice));
        let [across_x, across_y] = &self.passable;
        let row = |k| {
            !(self.cut.at(k - 1) | self.cut.at(k) | self.cut.at(k + 1)) & across_x.at(k) & across_x.at(k + 1)
        };
        let joined = |k| across_y.at(k - 1) & across_y.at(k) & across_y.at(k + 1);
        let block = |k| row(k - stride) & row(k) & row(k + stride) & joined(k) & joined(k + stride);
        self.far_from_walls.revise(lattice, span, block);
        self.chambers.find(lattice, lattice.extent(), &self.fluid, &self.passable);
    }

    /// Puts the plates where they stand at `time`. Only the cells beside them are classified again.
    pub fn move_to(&mut self, time: f64) -> Result<(), StepError> {
        if self.plates.travel(time)? {
            self.plates.uncover(&mut self.aperture, &mut self.sticky);
            self.plates.cover(&self.lattice, &mut self.aperture, &mut self.sticky);
            self.classify_beside_plates();
            self.moving.iter_mut().for_each(|moving| moving.note_plates(&self.mesh, self.plates.segments()));
            self.connect(self.lattice.extent());
            self.release_pinched();
        }
        Ok(())
    }

    pub(super) fn classify_beside_plates(&mut self) {
        for n in 0..self.plates.touched().len() {
            let (axis, face) = self.plates.touched()[n];
            for k in [face - self.lattice.step(axis), face].map(|k| self.lattice.owner(k)) {
                if self.fluid.has(k) {
                    self.classify_cell(k);
                }
            }
        }
    }
}
