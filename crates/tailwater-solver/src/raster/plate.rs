//! Plates as staircases of closed faces.
//!
//! A plate's line separates the cell centres on its two sides, and the faces between them form a
//! staircase. Projected on the line these faces follow each other without gap or overlap, and each is
//! blocked by the share of its projection that the plate covers.

use super::plane::{Point, SNAP, advanced, along, difference, distance, dot, from_even, to_even, touching};
use crate::{GridLines, line::Line};

/// A face that a plate blocks. Face `[i, j]` of an axis is the lower face of cell `[i, j]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlateFace {
    pub axis: usize,
    pub face: [usize; 2],
    /// The blocked share: more than 0 and at most 1.
    pub blocked: f64,
}

/// The physical ends of a plate that has travelled `lift` from `from` towards `to`.
pub(crate) fn plate_ends(from: [f64; 2], to: [f64; 2], lift: f64) -> [[f64; 2]; 2] {
    let length = distance(from, to);
    let direction = difference(to, from).map(|step| if length > 0.0 { step / length } else { 0.0 });
    [from, to].map(|end| advanced(end, direction, lift))
}

/// Visits each interior face that the plate between two physical points blocks, without allocating.
pub(crate) fn plate_faces(grid: &GridLines, ends: [[f64; 2]; 2], mut visit: impl FnMut(PlateFace)) {
    let Some(plate) = StraightPlate::new(grid, ends) else { return };
    let [start, end] = [0, 1].map(|end| plate.reach(end));
    plate.staircase(|axis, face| {
        let [low, high] = plate.projection(axis, face);
        let is_covered = start - SNAP <= low && high <= end + SNAP;
        let covered = high.min(end) - low.max(start);
        if is_covered || covered > SNAP {
            visit(PlateFace { axis, face, blocked: if is_covered { 1.0 } else { covered / (high - low) } });
        }
    });
}

/// A plate on the grid. So that it is straight, its points are on the grid of as many equal cells.
pub(super) struct StraightPlate<'a> {
    grid: &'a GridLines,
    cells: [usize; 2],
    pub ends: [Point; 2],
    /// The unit vector from the first end to the second.
    pub tangent: Point,
    /// A unit normal that does not depend on the order of the ends.
    normal: Point,
    /// The end nearer to the domain, from which positions are measured.
    origin: Point,
}

impl<'a> StraightPlate<'a> {
    /// The plate between two physical points, unless it has no length.
    pub fn new(grid: &'a GridLines, ends: [Point; 2]) -> Option<Self> {
        let ends @ [from, to] = ends.map(|end| [0, 1].map(|axis| grid.grid().in_cells(axis, end[axis])));
        let length = distance(from, to);
        let tangent = difference(to, from).map(|step| step / length);
        // The sign changes at a slope that no one draws, so rounding cannot flip a common plate's sides.
        let sign = dot([tangent[1], -tangent[0]], [1.0, std::f64::consts::FRAC_1_PI]).signum();
        let normal = [sign * tangent[1], -sign * tangent[0]];
        let origin = if dot(from, from) <= dot(to, to) { from } else { to };
        (length > SNAP && length.is_finite()).then_some(Self {
            grid,
            cells: grid.cells(),
            ends,
            tangent,
            normal,
            origin,
        })
    }

    /// Another stretch of the same line, with the same staircase.
    pub fn stretch(&self, ends: [Point; 2]) -> Self {
        Self { ends, ..*self }
    }

    /// A point in cells, as one of the plate's.
    pub fn even(&self, point: Point) -> Point {
        [0, 1].map(|axis| to_even(self.grid, axis, point[axis]))
    }

    /// The inverse of [`Self::even`].
    pub fn in_cells(&self, point: Point) -> Point {
        [0, 1].map(|axis| from_even(self.grid, axis, point[axis]))
    }

    /// The centre of a cell.
    pub fn center(&self, cell: [usize; 2]) -> Point {
        let [low, high] = [0, 1].map(|end| self.even(cell.map(|index| (index + end) as f64)));
        [0.5 * (low[0] + high[0]), 0.5 * (low[1] + high[1])]
    }

    /// The sizes of a cell.
    fn size(&self, cell: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.grid.size(axis, cell[axis]) / self.grid.grid().spacing()[axis])
    }

    /// How far the plate goes at `point` to pass one cell.
    pub fn stride(&self, point: Point) -> f64 {
        let size = self.size(self.in_cells(point).map(|position| position as usize));
        if size == [1.0; 2] {
            1.0
        } else {
            1.0 / libm::hypot(self.tangent[0] / size[0], self.tangent[1] / size[1])
        }
    }

    /// The signed distance of a point from the plate's line.
    fn offset(&self, point: Point) -> f64 {
        dot(self.normal, difference(point, self.origin))
    }

    /// The position of a point's projection on the line.
    fn position(&self, point: Point) -> f64 {
        dot(self.tangent, difference(point, self.origin))
    }

    /// Which side a cell belongs to. Centres on the line all go to the same side.
    fn is_ahead(&self, cell: [usize; 2]) -> bool {
        self.offset(self.center(cell)) > SNAP
    }

    /// The point of the line whose coordinate on `axis` is `at`. It is not finite if there is none.
    pub fn point_at(&self, axis: usize, at: f64) -> Point {
        advanced(self.origin, self.tangent, (at - self.origin[axis]) / self.tangent[axis])
    }

    /// The cells along `axis` that come within `margin` of the plate.
    fn range(&self, axis: usize, margin: f64) -> std::ops::Range<usize> {
        let [a, b] = self.ends.map(|end| from_even(self.grid, axis, end[axis]));
        touching(a.min(b) - margin, a.max(b) + margin, self.cells[axis])
    }

    /// Visits the interior faces near the plate whose two cells are on different sides of its line.
    pub fn staircase(&self, mut visit: impl FnMut(usize, [usize; 2])) {
        for axis in 0..2 {
            for row in self.range(1 - axis, 2.0) {
                let side = |index: usize| self.is_ahead(along(axis, index, row));
                let (mut low, mut high) = (0, self.cells[axis] - 1);
                let first_side = side(low);
                if side(high) != first_side {
                    while high - low > 1 {
                        let middle = low.midpoint(high);
                        *(if side(middle) == first_side { &mut low } else { &mut high }) = middle;
                    }
                    visit(axis, along(axis, high, row));
                }
            }
        }
    }

    /// The positions of a face's two ends, in rising order.
    fn projection(&self, axis: usize, face: [usize; 2]) -> [f64; 2] {
        let end = |step: usize| {
            self.position(self.even(along(axis, face[axis] as f64, (face[1 - axis] + step) as f64)))
        };
        [end(0).min(end(1)), end(0).max(end(1))]
    }

    /// The position up to which one end blocks faces. A tilted plate's staircase may meet the domain's
    /// boundary further along than the plate does. The end makes that up over its last cell of travel.
    fn reach(&self, end: usize) -> f64 {
        let (sign, position) = (if end == 0 { -1.0 } else { 1.0 }, self.position(self.ends[end]));
        let extension = |axis: usize| {
            let outward = self.tangent.map(|step| sign * step);
            let boundary = if outward[axis] > 0.0 { self.cells[axis] as f64 } else { 0.0 };
            let last_center = self.center([(boundary as usize).saturating_sub(1); 2])[axis];
            let last_link = self.in_cells(self.point_at(axis, last_center))[1 - axis];
            let foot =
                self.even(along(axis, boundary, (last_link + 1e-6_f64.copysign(outward[1 - axis])).round()));
            let contact = self.position(self.point_at(axis, boundary));
            fading(
                sign * (self.position(foot) - contact),
                sign * (contact - position) / self.stride(self.ends[end]),
            )
        };
        let axes = (0..2).filter(|&axis| self.tangent[axis].abs() > SNAP);
        position + sign * axes.map(extension).fold(0.0, f64::max)
    }

    /// Visits each cell that the plate runs through, with the half-plane that holds the cell's centre.
    pub fn crossed_cells(&self, mut visit: impl FnMut([usize; 2], Line)) {
        let axis = usize::from(self.tangent[1].abs() > self.tangent[0].abs());
        let [a, b] = self.ends.map(|end| end[axis]);
        for strip in self.range(axis, -2.0 * SNAP) {
            let limits =
                [strip, strip + 1].map(|at| to_even(self.grid, axis, at as f64).clamp(a.min(b), a.max(b)));
            let [p, q] = limits.map(|at| self.in_cells(self.point_at(axis, at))[1 - axis]);
            for index in touching(p.min(q) + 2.0 * SNAP, p.max(q) - 2.0 * SNAP, self.cells[1 - axis]) {
                let cell = along(axis, strip, index);
                visit(cell, self.near_side(cell));
            }
        }
    }

    /// The half-plane, bounded by the plate's line, that holds the centre of `cell`.
    pub fn near_side(&self, cell: [usize; 2]) -> Line {
        let normal = [0, 1].map(|axis| self.normal[axis] * self.size(cell)[axis]);
        let factor = if self.is_ahead(cell) { -1.0 } else { 1.0 } / (normal[0].abs() + normal[1].abs());
        Line {
            normal: normal.map(|component| factor * component),
            offset: -factor * self.offset(self.center(cell)),
        }
    }
}

/// How much of `extension` an end gets when it is `gap` cells short of what it seals against.
pub(super) fn fading(extension: f64, gap: f64) -> f64 {
    extension * (1.0 - gap).clamp(0.0, 1.0)
}
