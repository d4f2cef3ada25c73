//! The space that liquid may occupy: open shares of cells and faces, walls, plates and open sides.

mod plates;
mod ports;

pub(crate) use ports::{Port, PortKind, Stream};

use self::plates::Plates;
use crate::{
    Boundary, Grid, Setup, StepError, Wall,
    lattice::{Field, Lattice, Mask, Regions, Side},
    line::{Line, Patch},
    raster::{SolidRaster, WallPiece},
};

/// A cell that a solid's surface passes through.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    /// The wall. The open part lies inside it.
    pub wall: Line,
    /// The open part.
    pub patch: Patch,
    /// The wall's unit normal in physical space, pointing into the solid.
    pub normal: [f64; 2],
    /// For a no-slip wall, its length over its distance from the liquid's centre and the cell's area.
    pub friction: f64,
}

/// The geometry of a case on its grid.
pub(crate) struct Domain {
    pub grid: Grid,
    pub lattice: Lattice,
    pub spacing: [f64; 2],
    /// The open share of each cell.
    pub open: Field<f64>,
    /// The open share of each face.
    pub aperture: [Field<f32>; 2],
    /// Every index but the periodic copies.
    pub originals: Mask,
    /// Cells with an open part.
    pub fluid: Mask,
    /// Cells that are partly open.
    pub cut: Mask,
    /// Cells that are wholly open, and whose faces are each wholly open or closed by a wall that lies along it.
    pub whole: Mask,
    /// Whole cells with eight whole neighbours and nothing closed between them.
    pub plain: Mask,
    /// Faces whose two cells, and the four next to them across, are whole with nothing closed between them.
    pub straight: [Mask; 2],
    /// Open faces between two cells.
    pub passable: [Mask; 2],
    /// Faces whose velocity follows from the flow: the passable ones, and open sides other than inflows.
    pub free: [Mask; 2],
    /// Faces whose closed part is a no-slip wall.
    pub sticky: [Mask; 2],
    /// The speed at which each side of the domain slides, by axis and side.
    wall_speed: [[f64; 2]; 2],
    pub ports: Vec<Port>,
    pub walls: Vec<WallPiece>,
    pub plates: Plates,
    /// The connected parts of the open space.
    pub chambers: Regions,
    cuts: Vec<Cut>,
    cut_slot: Field<u32>,
}

impl Domain {
    /// The domain with its plates not yet placed: call [`Self::move_plates`] next.
    pub fn new(setup: &Setup, raster: &SolidRaster) -> Self {
        let periodic =
            [0, 1].map(|axis| matches!(setup.boundaries.at(axis, Side::Lower), Boundary::Periodic));
        let lattice = Lattice::new(setup.grid.cells(), periodic);
        let mask = || Mask::new(&lattice);
        let mut domain = Self {
            grid: setup.grid,
            spacing: setup.grid.spacing(),
            open: Field::new(&lattice),
            aperture: [Field::new(&lattice), Field::new(&lattice)],
            originals: mask(),
            fluid: mask(),
            cut: mask(),
            whole: mask(),
            plain: mask(),
            straight: [mask(), mask()],
            passable: [mask(), mask()],
            free: [mask(), mask()],
            sticky: [mask(), mask()],
            wall_speed: [[0.0; 2]; 2],
            ports: Vec::new(),
            walls: raster.walls.clone(),
            plates: Plates::new(setup, raster),
            chambers: Regions::default(),
            cuts: Vec::new(),
            cut_slot: Field::new(&lattice),
            lattice,
        };
        domain.place_solids(setup, raster);
        for axis in 0..2 {
            for side in Side::BOTH {
                domain.place_side(setup.boundaries.at(axis, side), axis, side);
            }
        }
        domain.originals.assign(&domain.lattice, domain.lattice.whole(), |_| !0);
        for (copy, _) in domain.lattice.halo() {
            domain.originals.set(copy, false);
        }
        domain.open.wrap(&domain.lattice);
        domain.cut_slot.wrap(&domain.lattice);
        domain.fluid.wrap(&domain.lattice);
        domain.cut.wrap(&domain.lattice);
        for k in domain.lattice.indices() {
            domain.classify_cell(k);
        }
        domain.connect();
        domain
    }

    fn place_solids(&mut self, setup: &Setup, raster: &SolidRaster) {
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
            let (patch, normal) = (Patch::CELL.inside(&cut.line), self.unit_normal(&cut.line).0);
            self.cuts.push(Cut { wall: cut.line, patch, normal, friction: 0.0 });
        }
        for piece in raster.walls.iter().filter(|piece| setup.solids[piece.solid].wall == Wall::NoSlip) {
            let k = self.lattice.index(piece.cell);
            if let Some(cut) = self.cut(k) {
                let friction =
                    piece.area[0].hypot(piece.area[1]) / (self.wall_distance(cut) * self.grid.cell_area());
                self.cuts[self.cut_slot[k] as usize].friction += friction;
            } else {
                let axis = usize::from(piece.area[1].abs() > piece.area[0].abs());
                self.sticky[axis].set(self.lattice.face(k, axis, Side::of(piece.area[axis])), true);
            }
        }
    }

    fn place_side(&mut self, boundary: &Boundary, axis: usize, side: Side) {
        let cells = self.lattice.cells;
        let mut port = Port::new(boundary, axis, side);
        for along in 0..cells[1 - axis] {
            let mut cell = [along; 2];
            cell[axis] = if side == Side::Upper { cells[axis] - 1 } else { 0 };
            let k = self.lattice.index(cell);
            let face = self.lattice.face(k, axis, side);
            match (boundary, &mut port) {
                (_, Some(port)) if self.aperture[axis][face] > 0.0 => port.add_cell(k),
                (Boundary::Periodic, _) if side == Side::Lower => {
                    let twin = self.aperture[axis][face + cells[axis] * self.lattice.step(axis)];
                    self.aperture[axis][face] = self.aperture[axis][face].min(twin);
                }
                (Boundary::Periodic, _) => {
                    self.aperture[axis][face] = self.aperture[axis][self.lattice.original(face)];
                }
                _ => self.aperture[axis][face] = 0.0,
            }
            if matches!(boundary, Boundary::NoSlip | Boundary::MovingWall(_)) {
                self.sticky[axis].set(face, true);
            }
        }
        if let Boundary::MovingWall(speed) = boundary {
            self.wall_speed[axis][side as usize] = *speed;
        }
        self.ports.extend(port);
    }

    /// Records what follows from the apertures of cell `k`.
    fn classify_cell(&mut self, k: usize) {
        let mut whole = self.open[k] == 1.0;
        for axis in 0..2 {
            let step = self.lattice.step(axis);
            let apertures = [self.aperture[axis][k], self.aperture[axis][self.lattice.original(k + step)]];
            whole &= apertures.iter().all(|&aperture| aperture == 0.0 || aperture == 1.0);
            whole &= [k, k + step].iter().all(|&face| self.plates.slope(axis, face).is_none());
            self.passable[axis].set(k, apertures[0] > 0.0 && self.fluid.has(k - step));
        }
        self.whole.set(k, whole);
    }

    /// Derives the remaining masks and the chambers from `passable` and `whole`.
    fn connect(&mut self) {
        let (lattice, span, stride) = (&self.lattice, self.lattice.whole(), self.lattice.stride);
        self.whole.wrap(lattice);
        for axis in 0..2 {
            self.aperture[axis].wrap(lattice);
            self.passable[axis].wrap(lattice);
            self.sticky[axis].wrap(lattice);
            self.free[axis].assign(lattice, span, |k| self.passable[axis].at(k));
        }
        for port in self.ports.iter().filter(|port| !port.imposes_velocity()) {
            for opening in &port.openings {
                self.free[port.axis].set(lattice.face(opening.cell, port.axis, port.side), true);
            }
        }
        self.free.iter_mut().for_each(|free| free.wrap(lattice));
        let [across_x, across_y] = &self.passable;
        let row = |k| {
            self.whole.at(k - 1)
                & self.whole.at(k)
                & self.whole.at(k + 1)
                & across_x.at(k)
                & across_x.at(k + 1)
        };
        let joined = |k| across_y.at(k - 1) & across_y.at(k) & across_y.at(k + 1);
        let plain = |k| row(k - stride) & row(k) & row(k + stride) & joined(k) & joined(k + stride);
        self.plain.assign(lattice, span, plain);
        for axis in 0..2 {
            let (along, across) = (lattice.step(axis), lattice.step(1 - axis));
            let pair = |k| self.whole.at(k) & self.whole.at(k - along) & self.passable[axis].at(k);
            let joined = |k| self.passable[1 - axis].at(k) & self.passable[1 - axis].at(k - along);
            let straight = |k| pair(k - across) & pair(k) & pair(k + across) & joined(k) & joined(k + across);
            self.straight[axis].assign(lattice, span, straight);
        }
        self.chambers.find(lattice, span, &self.fluid, &self.passable);
    }

    /// Puts the plates where they stand at `time`. Returns whether any face changed.
    pub fn move_plates(&mut self, time: f64) -> Result<bool, StepError> {
        if !self.plates.travel(time)? {
            return Ok(false);
        }
        self.plates.cover(&self.grid, &self.lattice, &mut self.aperture, &mut self.sticky);
        for n in 0..self.plates.touched().len() {
            let (axis, face) = self.plates.touched()[n];
            self.classify_cell(face);
            self.classify_cell(self.lattice.original(face - self.lattice.step(axis)));
        }
        self.connect();
        Ok(true)
    }

    /// The wall that passes through cell `k`, if one does.
    #[inline]
    pub fn cut(&self, k: usize) -> Option<&Cut> {
        self.cut.has(k).then(|| &self.cuts[self.cut_slot[k] as usize])
    }

    /// How far the centre of a cut cell's open part lies from its wall.
    pub fn wall_distance(&self, cut: &Cut) -> f64 {
        -cut.wall.level(cut.patch.centroid()) * self.unit_normal(&cut.wall).1
    }

    /// The open part of cell `k`.
    #[inline]
    pub fn patch(&self, k: usize) -> &Patch {
        self.cut(k).map_or(&Patch::CELL, |cut| &cut.patch)
    }

    /// The cell that liquid reaches through one face of `k`; perhaps a periodic copy.
    #[inline]
    pub fn across(&self, k: usize, axis: usize, side: Side) -> Option<usize> {
        self.passable[axis].has(self.lattice.face(k, axis, side)).then(|| self.lattice.beside(k, axis, side))
    }

    /// The cells that liquid reaches from `k` through one face.
    pub fn neighbours(&self, k: usize) -> impl Iterator<Item = usize> {
        let sides = Side::AROUND.into_iter();
        sides
            .filter_map(move |(axis, side)| self.across(k, axis, side))
            .map(|next| self.lattice.original(next))
    }

    /// The cell at `offset`, at most one cell each way, if liquid can go there by either route.
    pub fn reach(&self, k: usize, offset: [isize; 2]) -> Option<usize> {
        let go = |k, axis: usize| match offset[axis] {
            0 => Some(k),
            way => self.across(k, axis, Side::of(way as f64)),
        };
        go(k, 0).and_then(|next| go(next, 1)).or_else(|| go(k, 1).and_then(|next| go(next, 0)))
    }

    /// As a mask rule: the cells with a neighbour along `axis` that `cells` selects.
    #[inline(always)]
    pub fn next_to(&self, k: usize, axis: usize, cells: impl Fn(usize) -> u64) -> u64 {
        let step = self.lattice.step(axis);
        cells(k - step) & self.passable[axis].at(k) | cells(k + step) & self.passable[axis].at(k + step)
    }

    /// The speed at which the wall on one side of cell `k` slides along itself.
    pub fn wall_speed(&self, k: usize, axis: usize, side: Side) -> f64 {
        let speed = self.wall_speed[axis][side as usize];
        let last = if side == Side::Upper { self.lattice.cells[axis] - 1 } else { 0 };
        if speed != 0.0 && self.lattice.cell(self.lattice.original(k))[axis] == last { speed } else { 0.0 }
    }

    /// The unit normal of `line` in physical space, and the distance for one unit of its level.
    #[inline]
    pub fn unit_normal(&self, line: &Line) -> ([f64; 2], f64) {
        let [dx, dy] = self.spacing;
        let normal = [line.normal[0] * dy, line.normal[1] * dx];
        let scale = 1.0 / (normal[0] * normal[0] + normal[1] * normal[1]).sqrt();
        ([normal[0] * scale, normal[1] * scale], scale * dx * dy)
    }

    /// The physical position of a point given in the coordinates of cell `k`.
    pub fn position(&self, k: usize, point: [f64; 2]) -> [f64; 2] {
        let cell = self.lattice.cell(k);
        [0, 1].map(|axis| self.grid.coordinate(axis, cell[axis] as f64 + 0.5 + point[axis]))
    }

    /// The centre of cell `k`.
    pub fn center(&self, k: usize) -> [f64; 2] {
        self.position(k, [0.0; 2])
    }
}
