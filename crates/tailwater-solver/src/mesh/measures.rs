//! A grid, laid out in memory and measured.

use std::{f64::consts::PI, ops::Range};

use super::{
    ruling::{Axis, Ruling},
    vector::along,
};
use crate::{
    line::Line,
    lines::GridLines,
    memory::{LANES, Lattice, Side, Span, Stretch, Words, share},
};

/// How many cells beyond the lower ends of x and y can be asked for.
const MARGIN: [usize; 2] = [2, 4];

/// The measures of cell `k`, and of the two faces that share its index.
#[derive(Clone, Copy)]
pub(crate) struct Metric {
    /// δx and δy.
    pub size: [f64; 2],
    /// The width that the plane stands for at the cell's centre.
    pub girth: f64,
    pub volume: f64,
    pub per_volume: f64,
    /// The area of each face.
    pub area: [f64; 2],
    /// The distance between the centres on the two sides of each face.
    pub distance: [f64; 2],
    pub per_distance: [f64; 2],
}

impl Metric {
    #[inline(always)]
    fn new([x, y]: [&Ruling; 2], l: usize) -> Self {
        Self {
            size: [x.size[1][l], y.size[1][l]],
            girth: x.girth[1][l],
            volume: x.extent[l] * y.extent[l],
            per_volume: x.per_extent[1][l] * y.per_extent[1][l],
            area: [x.face_girth[0][l] * y.extent[l], y.face_girth[0][l] * x.extent[l]],
            distance: [x.distance[l], y.distance[l]],
            per_distance: [x.per_distance[0][l], y.per_distance[0][l]],
        }
    }

    /// The unit normal in space of a line whose normal in the cell's coordinates is `normal`, and the
    /// distance in space for one unit of the line's level.
    #[inline]
    pub fn unit_normal(&self, normal: [f64; 2]) -> ([f64; 2], f64) {
        let [dx, dy] = self.size;
        let normal = [normal[0] * dy, normal[1] * dx];
        let scale = 1.0 / (normal[0] * normal[0] + normal[1] * normal[1]).sqrt();
        ([normal[0] * scale, normal[1] * scale], scale * dx * dy)
    }

    /// A displacement in the cell's coordinates, in space. A normal in space has the same product as its
    /// normal in the cell's coordinates.
    #[inline]
    pub fn scaled(&self, vector: [f64; 2]) -> [f64; 2] {
        [vector[0] * self.size[0], vector[1] * self.size[1]]
    }
}

/// A cell nearby, in the coordinates of one's own.
#[derive(Clone, Copy)]
pub(crate) struct Beside {
    /// Its centre.
    pub place: [f64; 2],
    pub size: [f64; 2],
}

impl Beside {
    /// A point of that cell.
    #[inline]
    pub fn point(&self, there: [f64; 2]) -> [f64; 2] {
        [self.place[0] + self.size[0] * there[0], self.place[1] + self.size[1] * there[1]]
    }

    /// One's own line, in the coordinates of that cell.
    #[inline]
    pub fn line(&self, own: &Line) -> Line {
        let (normal, offset) =
            ([own.normal[0] * self.size[0], own.normal[1] * self.size[1]], -own.level(self.place));
        if self.size == [1.0; 2] {
            return Line { normal, offset };
        }
        let scale = 1.0 / (normal[0].abs() + normal[1].abs());
        Line { normal: [scale * normal[0], scale * normal[1]], offset: scale * offset }
    }
}

pub(crate) struct Mesh {
    pub lines: GridLines,
    lattice: Lattice,
    /// The index of the first cell that can be asked for.
    first: usize,
    /// For each chunk of a row, with one more in front, and for each row. One serves all of an even axis.
    rulings: [Vec<Ruling>; 2],
    is_even: [bool; 2],
    /// The measures of every cell, if both axes are even.
    common: Option<Metric>,
    /// The size of every column and row.
    pub sizes: [Vec<f64>; 2],
    /// The least and the greatest of those.
    pub finest: [f64; 2],
    pub coarsest: [f64; 2],
}

impl Mesh {
    pub fn new(lines: GridLines, lattice: &Lattice) -> Self {
        let is_even = [0, 1].map(|axis| lines.is_even(axis));
        let counts = [lattice.stride / LANES + 2, lattice.cells[1] + 2 * MARGIN[1] + 1];
        let rulings: [Vec<Ruling>; 2] = [0, 1].map(|axis| {
            let cells = Axis { lines: &lines, axis, is_periodic: lattice.periodic[axis] };
            let index = |n: usize, lane: usize| match axis {
                0 => (n * LANES + lane) as isize - LANES as isize,
                _ => n as isize - MARGIN[1] as isize,
            };
            (0..if is_even[axis] { 1 } else { counts[axis] })
                .map(|n| cells.ruling(|lane| index(n, lane)))
                .collect()
        });
        Self {
            common: (is_even == [true; 2]).then(|| Metric::new([&rulings[0][0], &rulings[1][0]], 0)),
            first: lattice.index([0, 0]) - MARGIN[1] * lattice.stride - MARGIN[0],
            lattice: lattice.clone(),
            rulings,
            is_even,
            sizes: [0, 1].map(|axis| (0..lattice.cells[axis]).map(|n| lines.size(axis, n)).collect()),
            finest: [0, 1].map(|axis| lines.size_range(axis)[0]),
            coarsest: [0, 1].map(|axis| lines.size_range(axis)[1]),
            lines,
        }
    }

    /// See [`Lattice::step`].
    #[inline(always)]
    pub fn step(&self, axis: usize) -> usize {
        self.lattice.step(axis)
    }

    /// Whether x is a radius.
    #[inline]
    pub fn is_round(&self) -> bool {
        self.lines.is_radial(0)
    }

    /// The measures along x and y for the chunk that holds `k`, and its lane there.
    #[inline(always)]
    pub fn rulings(&self, k: usize) -> ([&Ruling; 2], usize) {
        let [mut column, mut row] = [0; 2];
        if self.is_even != [true; 2] {
            let (from_first, stride) = ((k - self.first) as u32, self.lattice.stride as u32);
            column = usize::from(!self.is_even[0]) * ((from_first % stride) as usize + LANES - MARGIN[0]);
            row = usize::from(!self.is_even[1]) * (from_first / stride) as usize;
        }
        ([&self.rulings[0][column / LANES], &self.rulings[1][row]], column % LANES)
    }

    /// The same, along `axis` and across it.
    #[inline(always)]
    pub fn along(&self, axis: usize, k: usize) -> ([&Ruling; 2], usize) {
        let ([x, y], lane) = self.rulings(k);
        (along(axis, x, y), lane)
    }

    /// The measures at index `k`.
    #[inline(always)]
    pub fn at(&self, k: usize) -> Metric {
        if let Some(common) = self.common {
            return common;
        }
        let (rulings, lane) = self.rulings(k);
        Metric::new(rulings, lane)
    }

    /// Half of each of a face's two cells.
    #[inline(always)]
    pub fn control_volume(&self, axis: usize, face: usize) -> f64 {
        let ([own, other], l) = self.along(axis, face);
        own.span[l] * other.extent[l]
    }

    /// The cell at `offset` from `k`, at most two cells each way.
    #[inline]
    pub fn beside(&self, k: usize, offset: [isize; 2]) -> Beside {
        let mut beside = Beside { place: [offset[0] as f64, offset[1] as f64], size: [1.0; 2] };
        if self.common.is_some() {
            return beside;
        }
        for axis in (0..2).filter(|&axis| offset[axis] != 0) {
            let size =
                |by: isize| self.at(k.wrapping_add_signed(by * self.lattice.step(axis) as isize)).size[axis];
            let (own, there, way) = (size(0), size(offset[axis]), offset[axis].signum());
            let between = if way == offset[axis] { 0.0 } else { size(way) };
            beside.place[axis] = way as f64 * (0.5 * (own + there) + between) / own;
            beside.size[axis] = there / own;
        }
        beside
    }

    /// How far from one face of cell `k` a column along `axis` reaches, if it runs towards `up` and has this `extent`.
    #[inline]
    pub fn reach(&self, k: usize, axis: usize, up: Side, extent: f64) -> f64 {
        if !self.lines.is_radial(axis) {
            return extent;
        }
        let start = self.center(k)[0] - 0.5 * up.sign() * self.at(k).size[0];
        let end = (start * start + up.sign() * extent / PI).max(0.0).sqrt();
        up.sign() * (end - start)
    }

    /// The volume of the cells that `cells` selects.
    pub fn volume_of(&self, span: Span, cells: impl Fn(usize) -> u64 + Sync) -> f64 {
        if let Some(common) = self.common {
            return span.count(cells) as f64 * common.volume;
        }
        let mut volume = 0.0;
        span.for_each_run(cells, |first, count| volume += self.run(first..first + count).0);
        volume
    }

    /// ∫ x dV over the cells that `cells` selects.
    pub fn moment_of(&self, span: Span, cells: impl Fn(usize) -> u64 + Sync) -> [f64; 2] {
        let mut total = [0.0; 2];
        let moment = |words: Stretch<Span>| {
            let mut moment = [0.0; 2];
            words.for_each_run(&cells, |first, count| {
                let (volume, center) = self.run(first..first + count);
                moment = [moment[0] + volume * center[0], moment[1] + volume * center[1]];
            });
            moment
        };
        share(span.tasks(), moment, |part| total = [total[0] + part[0], total[1] + part[1]]);
        total
    }

    /// The volume and the middle of neighbouring cells in a row.
    #[inline]
    pub fn run(&self, cells: Range<usize>) -> (f64, [f64; 2]) {
        let [i, j] = self.lattice.cell(cells.start);
        let (left, right) =
            (self.lines.coordinate(0, i as f64), self.lines.coordinate(0, (i + cells.len()) as f64));
        let middle = [0.5 * (left + right), self.lines.coordinate(1, j as f64 + 0.5)];
        (self.lines.width(middle[0]) * (right - left) * self.sizes[1][j], middle)
    }

    /// The length of the domain along `axis`.
    pub fn length(&self, axis: usize) -> f64 {
        let [from, to] = self.lines.grid().bounds(axis);
        to - from
    }

    /// The position in space of a point given in the coordinates of cell `k`.
    #[inline]
    pub fn position(&self, k: usize, point: [f64; 2]) -> [f64; 2] {
        let [i, j] = self.lattice.cell(k);
        [
            self.lines.by_volume(0, i as f64 + 0.5 + point[0]),
            self.lines.by_volume(1, j as f64 + 0.5 + point[1]),
        ]
    }

    /// A point of cell `k`, in coordinates that measure length and not volume. They differ only along a radius.
    #[inline]
    pub fn by_length(&self, k: usize, point: [f64; 2]) -> [f64; 2] {
        match self.is_round() {
            true => [(self.position(k, point)[0] - self.center(k)[0]) / self.at(k).size[0], point[1]],
            false => point,
        }
    }

    /// The centre of cell `k`.
    #[inline]
    pub fn center(&self, k: usize) -> [f64; 2] {
        self.lines.center(self.lattice.cell(k))
    }

    /// The middle of a face.
    pub fn face_center(&self, axis: usize, face: usize) -> [f64; 2] {
        let (cell, offset) = (self.lattice.cell(face), along(axis, 0.0, 0.5));
        [0, 1].map(|axis| self.lines.coordinate(axis, cell[axis] as f64 + offset[axis]))
    }
}
