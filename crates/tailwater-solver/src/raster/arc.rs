//! Curved plates as staircases of closed faces, in the manner of straight ones. Positions here are physical.

use std::f64::consts::{PI, TAU};

use super::{
    contact::Seal,
    hull::{bow, size_at},
    layer::Layer,
    plane::{Point, advanced, along, distance, in_cells},
    plate::PlateFace,
    solid::SolidRaster,
};
use crate::GridLines;

/// An arc that knows where its circle runs into solids and sides. Its angles are in radians.
#[derive(Clone, Debug)]
pub(crate) struct RoundPlate {
    center: Point,
    radius: f64,
    /// As drawn, in rising order.
    span: [f64; 2],
    seals: Vec<Seal<f64>>,
}

/// The same angle, between −π and π.
fn wrapped(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

impl RoundPlate {
    /// An arc between two angles in degrees that seals on nothing.
    pub(super) fn new(center: Point, radius: f64, span: [f64; 2]) -> Self {
        Self { center, radius, span: span.map(f64::to_radians), seals: Vec::new() }
    }

    /// Finds where the circle meets the solids of `layer`, or leaves the domain.
    pub(super) fn sealed(mut self, grid: &GridLines, layer: &Layer, raster: &SolidRaster) -> Self {
        let is_solid = |angle: f64| {
            let point = in_cells(grid, self.point(angle));
            let cell = point.map(|position| position as usize);
            (0..2).any(|axis| point[axis] < 0.0 || cell[axis] >= grid.cells()[axis])
                || layer.filling(cell).or_else(|| layer.region_at(cell, point)).is_some()
        };
        let mut anchors = Vec::new();
        self.staircase(grid, |axis, face| {
            let vertices = [face, along(axis, face[axis], face[1 - axis] + 1)];
            let is_on_side =
                |vertex: [usize; 2]| (0..2).any(|axis| vertex[axis].is_multiple_of(grid.cells()[axis]));
            let sealed =
                vertices.into_iter().filter(|&vertex| is_on_side(vertex) || raster.is_sealed(vertex));
            anchors.extend(sealed.map(|vertex| self.angle_of_vertex(grid, vertex)));
        });
        let finest = grid.size_range(0)[0].min(grid.size_range(1)[0]);
        let count = (8.0 * TAU * self.radius / finest).clamp(64.0, 1e6) as usize;
        let mut seals = Vec::new();
        for pair in (0..count).map(|n| [n, n + 1].map(|n| TAU * n as f64 / count as f64)) {
            let ([mut before, mut after], ends_solid) = (pair, is_solid(pair[1]));
            if is_solid(before) == ends_solid {
                continue;
            }
            for _ in 0..30 {
                let middle = before.midpoint(after);
                *(if is_solid(middle) == ends_solid { &mut after } else { &mut before }) = middle;
            }
            let (way, [dx, dy]) = (if ends_solid { 1.0 } else { -1.0 }, size_at(grid, self.point(after)));
            let stride = 1.0 / (self.radius * libm::hypot(libm::sin(after) / dx, libm::cos(after) / dy));
            let depths = anchors.iter().map(|&anchor| way * wrapped(anchor - after));
            let depth = depths.filter(|&depth| depth > -0.5 * stride).fold(f64::INFINITY, f64::min);
            seals.extend(Seal::new(usize::from(ends_solid), after, depth, stride));
        }
        self.seals = seals;
        self
    }

    fn point(&self, angle: f64) -> Point {
        advanced(self.center, [libm::cos(angle), libm::sin(angle)], self.radius)
    }

    fn angle_of(&self, point: Point) -> f64 {
        libm::atan2(point[1] - self.center[1], point[0] - self.center[0])
    }

    fn angle_of_vertex(&self, grid: &GridLines, vertex: [usize; 2]) -> f64 {
        self.angle_of([0, 1].map(|axis| grid.coordinate(axis, vertex[axis] as f64)))
    }

    /// The angles of the ends after a turn of so many degrees. One that is about to touch is lengthened.
    fn ends(&self, degrees: f64) -> [f64; 2] {
        let mut ends = self.span.map(|angle| angle + degrees.to_radians());
        for seal in &self.seals {
            let way = 2.0 * seal.end as f64 - 1.0;
            let gap = way * wrapped(seal.contact - ends[seal.end]);
            ends[seal.end] += seal.reach(gap).map_or(0.0, |reach| way * (gap + reach));
        }
        ends
    }

    /// The nearest point of the circle, and the normal there.
    pub fn nearest(&self, point: Point) -> (Point, Point) {
        let (sin, cos) = libm::sincos(self.angle_of(point));
        (advanced(self.center, [cos, sin], self.radius), [cos, sin])
    }

    /// The arc as a line through points, after a turn of so many degrees.
    pub fn line(&self, degrees: f64) -> impl Iterator<Item = Point> + use<> {
        let span @ [from, to] = self.span.map(|angle| angle + degrees.to_radians());
        bow(self.center, self.radius, span, (to - from).to_degrees().ceil().max(4.0) as usize)
    }

    /// Visits the interior faces that have a centre inside the circle on one side, and none on the other.
    fn staircase(&self, grid: &GridLines, mut visit: impl FnMut(usize, [usize; 2])) {
        let cells = grid.cells();
        let index = |axis: usize, offset: f64| {
            (grid.in_cells(axis, self.center[axis] + offset) as usize).min(cells[axis] - 1)
        };
        for (axis, &count) in cells.iter().enumerate() {
            for row in index(1 - axis, -self.radius)..=index(1 - axis, self.radius) {
                let apart = |n: usize| distance(grid.center(along(axis, n, row)), self.center);
                let around = index(axis, 0.0).saturating_sub(1)..count.min(index(axis, 0.0) + 2);
                let middle = around.min_by(|&a, &b| apart(a).total_cmp(&apart(b))).unwrap_or(0);
                for last in [0, count - 1] {
                    let (mut inner, mut outer) = (middle, last);
                    if apart(inner) < self.radius && apart(outer) >= self.radius {
                        while inner.abs_diff(outer) > 1 {
                            let between = inner.midpoint(outer);
                            *(if apart(between) < self.radius { &mut inner } else { &mut outer }) = between;
                        }
                        visit(axis, along(axis, inner.max(outer), row));
                    }
                }
            }
        }
    }

    /// Visits each face that it blocks after a turn of so many degrees.
    pub fn faces(&self, grid: &GridLines, degrees: f64, mut visit: impl FnMut(PlateFace)) {
        let [from, to] = self.ends(degrees);
        let (middle, half) = (from.midpoint(to), 0.5 * (to - from));
        self.staircase(grid, |axis, face| {
            let vertices = [face, along(axis, face[axis], face[1 - axis] + 1)];
            let [first, second] = vertices.map(|vertex| self.angle_of_vertex(grid, vertex));
            let width = wrapped(second - first);
            let (place, reach) = (wrapped(first + 0.5 * width - middle).abs(), 0.5 * width.abs());
            let covered = half - (place - reach);
            if half >= PI || place + reach <= half + 1e-12 {
                visit(PlateFace { axis, face, blocked: 1.0 });
            } else if covered > 1e-12 {
                visit(PlateFace { axis, face, blocked: covered.min(2.0 * half) / (2.0 * reach) });
            }
        });
    }

    /// Visits each cell around the faces that it blocks, with the ends of its tangent there, and the cells by which it
    /// curves away from that towards the cell's centre.
    pub(super) fn tangents(
        &self,
        grid: &GridLines,
        degrees: f64,
        mut visit: impl FnMut([usize; 2], [Point; 2], f64),
    ) {
        let mut cells = Vec::new();
        self.faces(grid, degrees, |PlateFace { axis, face, .. }| {
            // A slanting arc reaches a cell further than its steps do.
            let near = |axis: usize, before: usize| {
                face[axis].saturating_sub(before)..grid.cells()[axis].min(face[axis] + 2)
            };
            cells.extend(near(1 - axis, 1).flat_map(|row| near(axis, 2).map(move |n| along(axis, n, row))));
        });
        cells.sort_unstable();
        cells.dedup();
        for cell in cells {
            let (center, [dx, dy]) = (grid.center(cell), size_at(grid, grid.center(cell)));
            let ((point, [x, y]), is_inside) =
                (self.nearest(center), distance(center, self.center) < self.radius);
            let sag = if is_inside { (dx * dx + dy * dy) / (4.0 * self.radius * dx.min(dy)) } else { 0.0 };
            visit(cell, [-1.0, 1.0].map(|way| advanced(point, [-y, x], way * (dx + dy))), sag);
        }
    }
}
