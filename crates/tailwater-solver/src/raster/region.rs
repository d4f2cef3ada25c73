//! One shape on the grid: what it contains, and which cells its edge touches.

use super::{
    ellipse::Ellipse,
    intervals::{Interval, Intervals, length},
    outline::{Limit, Outline},
    plane::{Point, SNAP, along, describe, polyline, touching},
    sampled::SampledFormula,
};
use crate::{GridLines, Shape, units::Units};

pub(super) enum Region<'a> {
    Outline(Outline),
    Ellipse(Ellipse<'a>),
    Below(SampledFormula<'a>),
    Where(SampledFormula<'a>),
    /// A shape whose numbers make no sense, and why. It contains nothing.
    Invalid(&'static str),
}

impl<'a> Region<'a> {
    pub fn new(grid: &'a GridLines, shape: &'a Shape) -> Self {
        let is_usable = |point: &Point| point.iter().all(|value| value.abs() < 1e150);
        let not_finite = Self::Invalid("its coordinates must be finite numbers");
        let outline = |vertices: &[Point]| match vertices.iter().all(is_usable) {
            true => Self::Outline(Outline::new(vertices)),
            false => not_finite,
        };
        let beyond = grid.cells().map(|count| count as f64 + 2.0);
        match shape {
            Shape::Box { x, y } => {
                let clamped = |axis: usize, value| grid.in_volumes(axis, value).clamp(-2.0, beyond[axis]);
                outline(&[[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| [clamped(0, x[i]), clamped(1, y[j])]))
            }
            Shape::Polygon(vertices) => {
                let mut closed = polyline(grid, vertices.iter().chain(vertices.first()).copied());
                closed.pop();
                outline(&closed)
            }
            Shape::Profile(points) => {
                let mut vertices = polyline(grid, points.iter().copied());
                if let (Some(&first), Some(&last)) = (vertices.first(), vertices.last()) {
                    let (left, right) = (first[0].min(-2.0), last[0].max(beyond[0]));
                    let bottom = vertices.iter().fold(0.0, |least, vertex| vertex[1].min(least)) - 2.0;
                    vertices.extend([[right, last[1]], [right, bottom], [left, bottom], [left, first[1]]]);
                }
                outline(&vertices)
            }
            Shape::Circle { center, radius } => {
                let ellipse = Ellipse::new(grid, *center, *radius);
                if *radius > 0.0 && is_usable(&ellipse.center) && is_usable(&ellipse.radii) {
                    Self::Ellipse(ellipse)
                } else {
                    Self::Invalid("a circle needs a finite centre and a positive, finite radius")
                }
            }
            Shape::Below(formula) => Self::Below(SampledFormula::new(grid, formula)),
            Shape::Where(formula) => Self::Where(SampledFormula::new(grid, formula)),
        }
    }

    /// What has been found wrong with the shape so far.
    pub fn fault(&self, grid: &GridLines, units: Units) -> Option<String> {
        let place = match self {
            Self::Invalid(reason) => return Some((*reason).into()),
            Self::Below(formula) => format!("x = {}", formula.undefined_at()?[0]),
            Self::Where(formula) => format!("(x, y) = {}", describe(grid, formula.undefined_at()?)),
            Self::Outline(_) | Self::Ellipse(_) => return None,
        };
        let place = units.length(place);
        Some(format!(
            "the formula is not a number at {place}, but must have a value everywhere in the domain; look \
             for 0/0, or for the root or logarithm of a negative number"
        ))
    }

    /// Whether it is a formula with more detail than can be resolved.
    pub fn is_wild(&self) -> bool {
        matches!(self, Self::Below(formula) | Self::Where(formula) if formula.is_wild())
    }

    pub fn contains(&self, point: Point) -> bool {
        match self {
            Self::Outline(outline) => outline.contains(point),
            Self::Ellipse(ellipse) => ellipse.contains(point),
            Self::Below(formula) => point[1] < formula.height(point[0]),
            Self::Where(formula) => formula.level(point) < 0.0,
            Self::Invalid(_) => false,
        }
    }

    /// Adds the inside parts of the line along `axis` whose other coordinate is `at`. They are complete
    /// within `window`, which is a cell long, and may reach beyond it.
    pub fn section(&self, axis: usize, at: f64, window: Interval, intervals: &mut Vec<Interval>) {
        match self {
            Self::Outline(outline) => outline.section(axis, at, Limit::FromAbove, window, intervals),
            Self::Ellipse(ellipse) => intervals.extend(ellipse.section(axis, at)),
            Self::Below(formula) if axis == 1 => intervals.push([f64::NEG_INFINITY, formula.height(at)]),
            Self::Below(formula) => formula.negative_parts(|x| at - formula.height(x), window, intervals),
            Self::Where(formula) => {
                formula.negative_parts(|place| formula.level(along(axis, place, at)), window, intervals);
            }
            Self::Invalid(_) => {}
        }
    }

    /// Of the places within `reach` of `near` at which the shape's edge crosses that line, the nearest.
    pub fn nearest_crossing(
        &self,
        axis: usize,
        at: f64,
        window: Interval,
        near: f64,
        reach: f64,
    ) -> Option<f64> {
        let nearest_in = |window| {
            let mut parts = Vec::new();
            self.section(axis, at, window, &mut parts);
            let ends = parts.into_iter().flatten().filter(|end| (end - near).abs() < reach);
            ends.min_by(|a, b| (a - near).abs().total_cmp(&(b - near).abs()))
        };
        match self {
            // A rough outline crosses thousands of times within reach, so the search widens from close by.
            Self::Outline(_) => {
                let mut widths = [4096.0, 256.0, 16.0, 1.0].into_iter().map(|fraction| reach / fraction);
                widths.find_map(|width| nearest_in([near - width, near + width]))
            }
            _ => nearest_in(window),
        }
    }

    /// Like [`Self::section`], with the parts of the line that run along the shape's edge.
    pub fn closed_section(&self, axis: usize, at: f64, window: Interval) -> Vec<Interval> {
        let mut intervals = Vec::new();
        self.section(axis, at, window, &mut intervals);
        match self {
            Self::Outline(outline) => outline.section(axis, at, Limit::FromBelow, window, &mut intervals),
            Self::Ellipse(ellipse) if ellipse.is_grazed(axis, at) => intervals.clear(),
            Self::Below(_) | Self::Where(_) => {
                // An edge runs along the line if a tiny step aside changes the section by much.
                let covered = |intervals: &[Interval]| {
                    length(Intervals::union(intervals.to_vec(), window).within(window))
                };
                let mut beside = Vec::new();
                for step in [-SNAP, SNAP] {
                    self.section(axis, at + step, window, &mut beside);
                }
                if covered(&beside) > covered(&intervals) + 0.01 {
                    intervals = beside;
                }
            }
            _ => {}
        }
        intervals
    }

    /// Adds each x at which the vertical section of the cell at `corner` may start, stop or turn.
    pub fn breaks(&self, corner: Point, breaks: &mut Vec<f64>) {
        let mut crossings = Vec::new();
        let mut cut_at = |y: f64| self.section(0, y, [corner[0], corner[0] + 1.0], &mut crossings);
        cut_at(corner[1]);
        cut_at(corner[1] + 1.0);
        match self {
            Self::Outline(outline) => outline.vertices_in(corner, breaks),
            Self::Ellipse(ellipse) => breaks.extend(ellipse.turns()),
            Self::Where(formula) => {
                cut_at(corner[1] + 0.5);
                if let Some([_, y]) = formula.speck_in(corner) {
                    cut_at(y);
                }
            }
            Self::Below(_) | Self::Invalid(_) => {}
        }
        breaks.extend(crossings.as_flattened());
    }

    /// The cells that the shape's edge may cross or touch, row by row. Where that means sampling the whole
    /// grid, `goes_on` is told the share that is done, and can cut it short.
    pub fn edge_cells(&self, [nx, ny]: [usize; 2], goes_on: impl Fn(f64) -> bool) -> Vec<[usize; 2]> {
        let mut cells = Vec::new();
        let mark = |i: usize, [low, high]: Interval| cells.extend(touching(low, high, ny).map(|j| [i, j]));
        match self {
            Self::Outline(outline) => outline.trace(nx, mark),
            Self::Ellipse(ellipse) => ellipse.trace(nx, mark),
            Self::Below(formula) => formula.trace_heights(mark),
            Self::Where(formula) => formula.trace_levels(goes_on, |cell| cells.push(cell)),
            Self::Invalid(_) => {}
        }
        cells.sort_unstable_by_key(|&[i, j]| (j, i));
        cells.dedup();
        cells
    }
}
