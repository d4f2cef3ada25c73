//! Where a probe is, in words for tables and as lines for pictures.

use serde::{Deserialize, Serialize};
use tailwater_solver::{Body, Grid, Measure, Probe, Setup, Shape};

use crate::numbers::short_number;

type Point = [f64; 2];

/// The points along a curve, and along each axis of the lattice on which a `Where` is traced.
const SAMPLES: usize = 96;

/// The length of the tick on a `Flow` probe, over that of its segment.
const TICK: f64 = 0.1;

/// A probe as pictures and tables show it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Place {
    pub name: String,
    /// What it measures and where, such as `discharge at x = 1`. The unit of length follows, if `has_length`.
    pub words: String,
    pub has_length: bool,
    /// The number of its columns.
    pub columns: usize,
    /// The line or the outline along which it measures.
    pub lines: Vec<[[f32; 2]; 2]>,
    /// Where its name belongs.
    pub anchor: [f32; 2],
}

impl Place {
    pub fn of(probe: &Probe, setup: &Setup) -> Self {
        let (grid, number) = (&setup.grid, |value| short_number(value, 6));
        let ([left, right], [bottom, top]) = (grid.bounds(0), grid.bounds(1));
        let upright = |what: &str, x: f64| {
            (format!("{what} at x = {}", number(x)), true, vec![[[x, bottom], [x, top]]], [x, top])
        };
        let (words, has_length, lines, anchor) = match &probe.measure {
            Measure::Depth { x } => upright("depth", *x),
            Measure::Discharge { x } => upright("discharge", *x),
            Measure::Point { at } => {
                (format!("at ({}, {})", number(at[0]), number(at[1])), true, Vec::new(), *at)
            }
            Measure::Volume(shape) => {
                let lines = outline(shape, grid);
                let [[x0, x1], [y0, y1]] = region_extent(shape, &lines, grid);
                let words = format!(
                    "volume within x = {} to {}, y = {} to {}",
                    number(x0),
                    number(x1),
                    number(y0),
                    number(y1)
                );
                let anchor = nearest_middle(&lines, [x0.midpoint(x1), y1], grid);
                (words, true, lines, anchor)
            }
            Measure::Force { solid } => {
                (format!("force on {solid}"), false, Vec::new(), anchor_on(solid, setup))
            }
            Measure::Moment { solid, about } => {
                let words = format!("moment on {solid} about ({}, {})", number(about[0]), number(about[1]));
                (words, true, Vec::new(), inside(*about, grid))
            }
            Measure::Body { solid } => {
                (format!("motion of {solid} since t = 0"), false, Vec::new(), anchor_on(solid, setup))
            }
            Measure::Runup { solid } => {
                (format!("run-up on {solid}"), false, Vec::new(), anchor_on(solid, setup))
            }
            Measure::Surface { x } => upright("surface", *x),
            Measure::Flow { from, to } => {
                let [start, end] = [from, to].map(|end| format!("({}, {})", number(end[0]), number(end[1])));
                let middle = [0, 1].map(|axis| from[axis].midpoint(to[axis]));
                // A tick points the way that counts as positive.
                let tip = [middle[0] + TICK * (to[1] - from[1]), middle[1] - TICK * (to[0] - from[0])];
                (
                    format!("flow across {start} to {end}"),
                    true,
                    vec![[*from, *to], [middle, inside(tip, grid)]],
                    *to,
                )
            }
            Measure::Front => {
                ("front along the floor".into(), false, Vec::new(), [left.midpoint(right), bottom])
            }
            _ => (String::new(), false, Vec::new(), [left, top]),
        };
        let narrow = |point: Point| point.map(|coordinate| coordinate as f32);
        let lines = lines.into_iter().map(|line| line.map(narrow)).collect();
        Self {
            name: probe.name.clone(),
            words,
            has_length,
            columns: probe.columns().len(),
            lines,
            anchor: narrow(anchor),
        }
    }
}

/// A point on the solid or the side of this name.
fn anchor_on(name: &str, setup: &Setup) -> Point {
    let ([left, right], [bottom, top]) = (setup.grid.bounds(0), setup.grid.bounds(1));
    match (setup.solids.iter().find(|solid| solid.name == name), name) {
        (Some(solid), _) => anchor_of(&solid.body, &setup.grid),
        (None, "boundaries.left") => [left, bottom.midpoint(top)],
        (None, "boundaries.right") => [right, bottom.midpoint(top)],
        (None, "boundaries.bottom") => [left.midpoint(right), bottom],
        (None, _) => [left.midpoint(right), top],
    }
}

/// A point on the surface of a solid as it is drawn, near the middle of what the domain holds of it.
pub(crate) fn anchor_of(body: &Body, grid: &Grid) -> Point {
    let lines = match body {
        Body::Region(shape) => outline(shape, grid),
        Body::Plate { from, to, .. } => vec![[*from, *to].map(|end| inside(end, grid))],
        &Body::Arc { center, radius, from, to } => {
            let point = |n: usize| {
                let (sin, cos) = libm::sincos((from + (to - from) * n as f64 / SAMPLES as f64).to_radians());
                inside([center[0] + radius * cos, center[1] + radius * sin], grid)
            };
            (0..SAMPLES).map(|n| [point(n), point(n + 1)]).collect()
        }
        _ => Vec::new(),
    };
    let [[x0, x1], [y0, y1]] = extent(&lines, grid);
    // Above the middle, so that a bed is named on its face and not along the floor.
    nearest_middle(&lines, [x0.midpoint(x1), 0.4 * y0 + 0.6 * y1], grid)
}

/// The nearest point of the domain.
pub(crate) fn inside(point: Point, grid: &Grid) -> Point {
    [0, 1].map(|axis| point[axis].max(grid.bounds(axis)[0]).min(grid.bounds(axis)[1]))
}

/// The ranges of x and y that `lines` cover, or else the domain's.
fn extent(lines: &[[Point; 2]], grid: &Grid) -> [[f64; 2]; 2] {
    [0, 1].map(|axis| {
        let ends = lines.as_flattened().iter().map(|point| [point[axis]; 2]);
        ends.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or(grid.bounds(axis))
    })
}

/// The ranges of x and y that a shape with this `outline` covers.
fn region_extent(shape: &Shape, outline: &[[Point; 2]], grid: &Grid) -> [[f64; 2]; 2] {
    let Shape::Where(level) = shape else { return extent(outline, grid) };
    // A contour ends at the sides of the domain, and the region goes on along them.
    let corners = grid.bounds(0).into_iter().flat_map(|x| grid.bounds(1).map(|y| [x, y]));
    let held = corners.filter(|&[x, y]| level.at(x, y, 0.0) < 0.0).map(|corner| [corner; 2]);
    extent(&Vec::from_iter(held.chain(outline.iter().copied())), grid)
}

fn nearest_middle(lines: &[[Point; 2]], target: Point, grid: &Grid) -> Point {
    let middles = lines.iter().map(|[from, to]| [0, 1].map(|axis| from[axis].midpoint(to[axis])));
    let distance = |point: &Point| libm::hypot(point[0] - target[0], point[1] - target[1]);
    inside(middles.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(target), grid)
}

/// The edge of a shape, pressed into the domain. It is for pictures, so a long one is thinned.
pub(crate) fn outline(shape: &Shape, grid: &Grid) -> Vec<[Point; 2]> {
    let shares = || (0..=SAMPLES).map(|n| n as f64 / SAMPLES as f64);
    let ([left, right], bottom) = (grid.bounds(0), grid.bounds(1)[0]);
    let above_floor = |line: Vec<Point>| [line, vec![[right, bottom], [left, bottom]]].concat();
    let thinned = |points: &[Point]| -> Vec<Point> {
        points.iter().copied().step_by(1 + points.len() / (2 * SAMPLES)).collect()
    };
    let corners = match shape {
        Shape::Box { x, y } => vec![[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]],
        Shape::Circle { center, radius } => {
            let angles = shares().map(|share| share * std::f64::consts::TAU);
            angles
                .map(|angle| [center[0] + radius * libm::cos(angle), center[1] + radius * libm::sin(angle)])
                .collect()
        }
        Shape::Polygon(corners) => thinned(corners),
        Shape::Below(height) => above_floor(
            shares()
                .map(|share| left + share * (right - left))
                .map(|x| [x, height.at(x, 0.0, 0.0)])
                .collect(),
        ),
        Shape::Profile(line) => {
            let level_with = |x, end: Option<&Point>| end.map(|end| [x, end[1]]);
            let points = level_with(left, line.first()).into_iter().chain(thinned(line));
            above_floor(points.chain(level_with(right, line.last())).collect())
        }
        Shape::Where(level) => return contour(|[x, y]| level.at(x, y, 0.0), grid),
        _ => Vec::new(),
    };
    let next = corners.iter().cycle().skip(1);
    corners.iter().zip(next).map(|(&from, &to)| [from, to].map(|end| inside(end, grid))).collect()
}

/// Where `level` changes its sign, by marching squares.
fn contour(level: impl Fn(Point) -> f64, grid: &Grid) -> Vec<[Point; 2]> {
    let node = |at: [usize; 2]| {
        [0, 1].map(|axis| grid.coordinate(axis, (at[axis] * grid.cells()[axis]) as f64 / SAMPLES as f64))
    };
    let mut lines = Vec::new();
    for (i, j) in (0..SAMPLES).flat_map(|i| (0..SAMPLES).map(move |j| (i, j))) {
        let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|at| (node(at), level(node(at))));
        let crossings = (0..4).filter_map(|n| {
            let ((from, here), (to, there)) = (corners[n], corners[(n + 1) % 4]);
            let crossing = [0, 1].map(|axis| from[axis] + here / (here - there) * (to[axis] - from[axis]));
            ((here < 0.0) != (there < 0.0)).then(|| inside(crossing, grid))
        });
        lines.extend(crossings.collect::<Vec<_>>().as_chunks::<2>().0);
    }
    lines
}
