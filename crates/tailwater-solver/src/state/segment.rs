//! A straight segment across which the steps count the liquid.
//!
//! Within a cell, the flux along each axis is taken as linear between its two faces (Raviart and Thomas, 1977), and
//! that is integrated along the segment. So what leaves a closed outline is exactly what its cells lose.

use crate::{
    geometry::Geometry,
    line::{Line, Patch},
    lines::GridLines,
    mesh::dot,
};

type Point = [f64; 2];

pub(crate) struct Segment {
    pub ends: [Point; 2],
    /// What the last step and the one before carried across it, towards its right.
    pub crossed: [Option<f64>; 2],
    faces: Vec<FaceShare>,
}

/// The part that one face's flux has in the flow across a segment.
struct FaceShare {
    axis: usize,
    face: usize,
    /// The share of the face that the segment spans.
    span: f64,
    /// Falls with the distance from the face, and has the sign of a flux towards the right.
    weight: f64,
}

impl Segment {
    /// The ends must lie in the domain. Call [`Self::lay`] next.
    pub fn new(ends: [Point; 2], crossed: [Option<f64>; 2]) -> Self {
        Self { ends, crossed, faces: Vec::new() }
    }

    /// Finds the faces that it passes, with the solids where they stand at the start.
    pub fn lay(&mut self, geometry: &Geometry) {
        let mut path = corners(&geometry.mesh.lines, self.ends);
        path.insert(0, in_open_part(geometry, path[0]));
        path.push(in_open_part(geometry, path[path.len() - 1]));
        for piece in path.windows(2) {
            let middle = [0, 1].map(|axis| piece[0][axis].midpoint(piece[1][axis]));
            let (k, offset) = locate(geometry, middle);
            for (axis, rightwards) in [(0, piece[1][1] - piece[0][1]), (1, piece[0][0] - piece[1][0])] {
                let faces = [(k, 0.5 - offset[axis]), (k + geometry.lattice.step(axis), 0.5 + offset[axis])];
                for (face, nearness) in faces.into_iter().filter(|face| face.1 * rightwards != 0.0) {
                    let (span, weight) = (rightwards.abs(), nearness * rightwards.signum());
                    self.faces.push(FaceShare { axis, face, span, weight });
                }
            }
        }
    }

    /// The flow towards its right, given that through each face by axis and index.
    pub fn flow(&self, geometry: &Geometry, through: impl Fn(usize, usize) -> f64) -> f64 {
        let part = |&FaceShare { axis, face, span, weight }: &FaceShare| {
            // A segment that ends at the lip of a plate spans the open part of that face.
            let is_at_lip =
                self.ends[0][axis] == self.ends[1][axis] && geometry.plates.normal(axis, face).is_some();
            let span =
                if is_at_lip { (span / f64::from(geometry.aperture[axis][face])).min(1.0) } else { span };
            weight * span * through(axis, face)
        };
        self.faces.iter().map(part).sum()
    }

    /// The share of a drop that passes to its right on a move of `travel` cells from `offset` in cell `k`.
    ///
    /// A drop counts as one cell large, like the liquid on the grid, so a train of drops gives an even flow.
    pub fn passing(&self, geometry: &Geometry, k: usize, offset: Point, travel: Point) -> f64 {
        let (lattice, cell) = (&geometry.lattice, geometry.lattice.cell(k));
        let images = |axis: usize| {
            let images = if lattice.periodic[axis] { -1..=1 } else { 0..=0 };
            images.map(move |image| {
                cell[axis] as f64 + 0.5 + offset[axis] + f64::from(image) * lattice.cells[axis] as f64
            })
        };
        let starts = images(0).flat_map(|x| images(1).map(move |y| [x, y]));
        starts
            .map(|start| {
                self.passing_between(geometry, [start, [start[0] + travel[0], start[1] + travel[1]]])
            })
            .sum()
    }

    fn passing_between(&self, geometry: &Geometry, path: [Point; 2]) -> f64 {
        let (lines, [from, to]) = (&geometry.mesh.lines, self.ends);
        let tangent = [to[0] - from[0], to[1] - from[1]];
        let left = [-tangent[1], tangent[0]];
        let [start, end] = path.map(|point| {
            let ranges =
                [0, 1].map(|axis| [-0.5, 0.5].map(|half| lines.coordinate(axis, point[axis] + half)));
            let center = [0, 1].map(|axis| ranges[axis][0].midpoint(ranges[axis][1]) - from[axis]);
            let normal = [0, 1].map(|axis| left[axis] * (ranges[axis][1] - ranges[axis][0]));
            let offset = -dot(left, center);
            let is_clear = 2.0 * offset.abs() >= normal[0].abs() + normal[1].abs();
            let share = if is_clear {
                f64::from(offset > 0.0)
            } else {
                Patch::CELL.inside(&Line { normal, offset }).area()
            };
            (share, dot(tangent, center) / dot(tangent, tangent))
        });
        // Nothing can pass beyond an end that abuts a side of the domain.
        let abuts = |end: Point| {
            let is_across = |axis: usize| tangent[axis] != 0.0 && !geometry.lattice.periodic[axis];
            (0..2).any(|axis| is_across(axis) && lines.grid().bounds(axis).contains(&end[axis]))
        };
        let place = start.1.midpoint(end.1);
        if (place >= 0.0 || abuts(from)) && (place < 1.0 || abuts(to)) { end.0 - start.0 } else { 0.0 }
    }
}

/// The ends of a segment and the points between at which it meets grid lines, in order and counted in cells.
fn corners(lines: &GridLines, [from, to]: [Point; 2]) -> Vec<Point> {
    let meetings = (0..2).flat_map(|axis| {
        (0..=lines.cells()[axis])
            .map(move |line| (lines.coordinate(axis, line as f64) - from[axis]) / (to[axis] - from[axis]))
    });
    let mut shares: Vec<f64> =
        meetings.filter(|share| (1e-12..1.0 - 1e-12).contains(share)).chain([0.0, 1.0]).collect();
    shares.sort_by(f64::total_cmp);
    let point =
        |share: f64| [0, 1].map(|axis| lines.in_volumes(axis, from[axis] + share * (to[axis] - from[axis])));
    shares.into_iter().map(point).collect()
}

/// The cell that holds a point given in cells, and the point's place in it.
fn locate(geometry: &Geometry, point: Point) -> (usize, Point) {
    let cell = [0, 1].map(|axis| (point[axis] as usize).min(geometry.lattice.cells[axis] - 1));
    (geometry.lattice.index(cell), [0, 1].map(|axis| point[axis] - cell[axis] as f64 - 0.5))
}

/// A cut cell's flow passes through its open part alone. So an end in one moves to the point of the cell's diagonal
/// that parts the whole cell as the end parts the open depth: an end on the wall moves to the corner in the solid.
fn in_open_part(geometry: &Geometry, end: Point) -> Point {
    let (k, offset) = locate(geometry, end);
    let Some(cut) = geometry.cut(k) else { return end };
    let buried = cut.wall.normal.map(|part| 0.5_f64.copysign(part));
    let depth = -cut.wall.level(buried.map(|part| -part));
    let share = if depth > 0.0 { (-cut.wall.level(offset) / depth).clamp(0.0, 1.0) } else { 0.0 };
    [0, 1].map(|axis| end[axis] - offset[axis] + buried[axis] * (1.0 - 2.0 * share))
}
