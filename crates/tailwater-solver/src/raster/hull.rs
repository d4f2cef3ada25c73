//! A solid that pushes liquid aside, as a polygon. Positions here are physical, and those at which it is drawn.

use std::f64::consts::{PI, TAU};

use super::{
    contour::{contours, samples, under},
    outline::Outline,
    plane::{Point, advanced, cross, difference, distance, midpoint},
};
use crate::{Body, GridLines, Shape, Solid};

/// The length of a station in cells, unless that would make more than so many.
const STATION: f64 = 0.5;
const MOST_STATIONS: f64 = 4096.0;
/// How much thicker than a cell a plate is made, so that no cell holds both of its sides.
const THICKNESS: f64 = 1.05;

/// A short, straight piece of the surface.
#[derive(Clone, Copy)]
pub(crate) struct Station {
    pub ends: [Point; 2],
    /// The unit normal into the solid.
    pub inward: Point,
}

pub(crate) struct Hull {
    /// One closed line, filled by the even-odd rule. It goes to any further outline and back by the same way.
    pub vertices: Vec<Point>,
    /// In their order along the surface.
    pub stations: Vec<Station>,
    pub volume: f64,
    pub centroid: Point,
    /// ∫ r² dV about the centroid.
    pub inertia: f64,
}

impl Hull {
    pub fn new(grid: &GridLines, solid: &Solid, periodic: [bool; 2]) -> Self {
        let finest = grid.size_range(0)[0].min(grid.size_range(1)[0]);
        let outlines = outlines(grid, solid, periodic, STATION * finest);
        let mut vertices = Vec::new();
        for outline in &outlines {
            vertices.extend(outline.iter().chain(outline.first()).chain(outlines[0].first()));
        }
        vertices.dedup();
        vertices.pop();
        let mut stations = stations(&vertices, finest);
        if grid.is_radial(0) {
            stations
                .iter_mut()
                .flat_map(|station| &mut station.ends)
                .for_each(|end| end[0] = end[0].max(0.0));
        }
        let mut hull = Self { vertices, stations, volume: 0.0, centroid: [0.0; 2], inertia: 0.0 };
        hull.weigh(grid);
        hull
    }

    /// Sums over the triangles between each station and one point.
    fn weigh(&mut self, grid: &GridLines) {
        let origin = self.vertices.first().copied().unwrap_or_default();
        let (mut area, mut moment, mut second) = (0.0, [0.0; 2], 0.0);
        for Station { ends, inward } in &self.stations {
            let [a, b] = ends.map(|end| difference(end, origin));
            let part = 0.5 * cross(a, b) * cross(difference(b, a), *inward).signum();
            (area, moment) = (area + part, advanced(moment, midpoint(a, b), part * 2.0 / 3.0));
            second += part * (0..2).map(|n| a[n] * a[n] + a[n] * b[n] + b[n] * b[n]).sum::<f64>() / 6.0;
        }
        if area > 0.0 {
            self.centroid = advanced(origin, moment, 1.0 / area);
            self.volume = area * grid.width(self.centroid[0]);
            self.inertia = second - area * distance(self.centroid, origin).powi(2);
        }
    }
}

fn outlines(grid: &GridLines, solid: &Solid, periodic: [bool; 2], edge: f64) -> Vec<Vec<Point>> {
    let lines = || [0, 1].map(|axis| samples(grid, axis, periodic[axis]));
    let [low, high] = grid.grid().bounds(1);
    let deep = low - 2.0 * (high - low);
    let turns = solid.course().is_some_and(|course| course.angle.as_constant() != Some(0.0));
    let outline = match &solid.body {
        Body::Region(Shape::Box { x, y }) => {
            [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| [x[i], y[j]]).to_vec()
        }
        Body::Region(Shape::Polygon(corners)) => corners.clone(),
        Body::Region(Shape::Circle { center, radius }) => {
            let count = 4.0 * (0.5 * PI * radius / edge).clamp(8.0, 0.25 * MOST_STATIONS).ceil();
            // This polygon has the circle's area.
            let radius = radius * (TAU / count / libm::sin(TAU / count)).sqrt();
            bow(*center, radius, [0.0, TAU - TAU / count], count as usize - 1).collect()
        }
        Body::Region(Shape::Below(height)) => {
            let [across, _] = lines();
            under(across.iter().map(|&x| [x, height.at(x, 0.0, 0.0)]), &across, deep)
        }
        Body::Region(Shape::Profile(points)) => under(points.iter().copied(), &lines()[0], deep),
        Body::Region(Shape::Where(level)) => return contours(level, lines()),
        &Body::Plate { from, to, .. } => {
            let normal = [from[1] - to[1], to[0] - from[0]].map(|part| part / distance(from, to));
            let [dx, dy] = coarsest(grid, [from, midpoint(from, to), to]);
            let across =
                if turns { libm::hypot(dx, dy) } else { dx * normal[0].abs() + dy * normal[1].abs() };
            let corners = [(from, -0.5), (to, -0.5), (to, 0.5), (from, 0.5)];
            corners.map(|(end, side)| advanced(end, normal, side * THICKNESS * across)).to_vec()
        }
        &Body::Arc { center, radius, from, to } => {
            let span @ [from, to] = [from, to].map(f64::to_radians);
            let count = (radius * (to - from).abs() / edge).clamp(8.0, 0.5 * MOST_STATIONS) as usize;
            let [dx, dy] = coarsest(grid, bow(center, radius, span, count));
            let half = (0.5 * THICKNESS * libm::hypot(dx, dy)).min(radius);
            bow(center, radius + half, span, count)
                .chain(bow(center, radius - half, [to, from], count))
                .collect()
        }
    };
    vec![outline]
}

/// The ends of `count` equal chords between two angles.
pub(super) fn bow(
    center: Point,
    radius: f64,
    [from, to]: [f64; 2],
    count: usize,
) -> impl Iterator<Item = Point> {
    (0..=count).map(move |n| {
        let (sin, cos) = libm::sincos(from + (to - from) * n as f64 / count as f64);
        advanced(center, [cos, sin], radius)
    })
}

/// The size of the cell that holds a point, or is nearest to it.
pub(crate) fn size_at(grid: &GridLines, point: Point) -> [f64; 2] {
    [0, 1]
        .map(|axis| grid.size(axis, (grid.in_cells(axis, point[axis]) as usize).min(grid.cells()[axis] - 1)))
}

fn coarsest(grid: &GridLines, points: impl IntoIterator<Item = Point>) -> [f64; 2] {
    points
        .into_iter()
        .map(|point| size_at(grid, point))
        .fold([0.0; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])])
}

/// The edges in short pieces, without those that have the same on both sides.
fn stations(vertices: &[Point], cell: f64) -> Vec<Station> {
    let edges = || vertices.iter().copied().zip(vertices.iter().copied().cycle().skip(1));
    let length = (STATION * cell).max(edges().map(|(a, b)| distance(a, b)).sum::<f64>() / MOST_STATIONS);
    let in_cells = |point: Point| point.map(|part| part / cell);
    let outline = Outline::new(&vertices.iter().copied().map(in_cells).collect::<Vec<_>>());
    let mut stations = Vec::new();
    for (a, b) in edges().filter(|&(a, b)| distance(a, b) > 0.0 && length.is_finite()) {
        let (count, left) =
            ((distance(a, b) / length).ceil(), [a[1] - b[1], b[0] - a[0]].map(|part| part / distance(a, b)));
        for n in 0..count as usize {
            let ends = [n, n + 1].map(|n| advanced(a, difference(b, a), n as f64 / count));
            let holds = |side: f64| {
                outline.contains(advanced(in_cells(midpoint(ends[0], ends[1])), left, side * 1e-6))
            };
            let side = f64::from(holds(1.0)) - f64::from(holds(-1.0));
            stations.extend((side != 0.0).then(|| Station { ends, inward: left.map(|part| side * part) }));
        }
    }
    stations
}
