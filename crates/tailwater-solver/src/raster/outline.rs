//! A shape with straight edges, filled by the even-odd rule.
//!
//! The edges are halved again and again into chains, each with its bounding box (Ballard's strip tree,
//! with boxes along the axes). Whether a chain crosses a line an odd number of times depends only on its
//! two ends. So a section costs the edges in its window and a logarithm, however many lie outside it.

use super::{
    intervals::{Interval, merge},
    plane::{Point, SNAP, along, touching},
};

/// A chain of no more edges than this is not halved.
const SHORTEST_CHAIN: usize = 4;
const EVERYWHERE: Interval = [f64::NEG_INFINITY, f64::INFINITY];

/// Which side of a line decides, where an edge or a vertex lies exactly on it.
#[derive(Clone, Copy)]
pub(super) enum Limit {
    FromBelow,
    FromAbove,
}

type Edge = [Point; 2];
/// A range of x and one of y.
type Bounds = [Interval; 2];

pub(super) struct Outline {
    /// The first comes again at the end.
    vertices: Vec<Point>,
    /// Those of each chain, under its `index`.
    bounds: Vec<Bounds>,
    /// The chains that have been looked at, as the tests' measure of work.
    #[cfg(test)]
    pub visits: std::cell::Cell<usize>,
}

/// The edges from one vertex to a later one.
#[derive(Clone, Copy)]
struct Chain {
    /// Its place in the tree, counted row by row from the root.
    index: usize,
    ends: [usize; 2],
}

impl Chain {
    fn halves(self) -> Option<[Self; 2]> {
        let ([first, last], index) = (self.ends, 2 * self.index + 1);
        let middle = first.midpoint(last);
        (last - first > SHORTEST_CHAIN).then_some([
            Self { index, ends: [first, middle] },
            Self { index: index + 1, ends: [middle, last] },
        ])
    }
}

impl Outline {
    /// The closed outline through `vertices`, which snap to nearby grid lines.
    pub fn new(vertices: &[Point]) -> Self {
        let snap = |value: f64| if (value - value.round()).abs() <= SNAP { value.round() } else { value };
        let mut outline = Self {
            vertices: vertices.iter().chain(vertices.first()).map(|vertex| vertex.map(snap)).collect(),
            bounds: vec![Bounds::default(); 2 * vertices.len().div_ceil(SHORTEST_CHAIN).next_power_of_two()],
            #[cfg(test)]
            visits: Default::default(),
        };
        outline.enclose(outline.root());
        outline
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds[0]
    }

    fn root(&self) -> Chain {
        Chain { index: 0, ends: [0, self.vertices.len().saturating_sub(1)] }
    }

    /// Finds the bounds of a chain and of its parts.
    fn enclose(&mut self, chain: Chain) -> Bounds {
        let join = |a: Bounds, b: Bounds| {
            [0, 1].map(|axis| [a[axis][0].min(b[axis][0]), a[axis][1].max(b[axis][1])])
        };
        self.bounds[chain.index] = match chain.halves() {
            Some([first, second]) => join(self.enclose(first), self.enclose(second)),
            None => {
                let vertices = self.vertices.iter().take(chain.ends[1] + 1).skip(chain.ends[0]);
                vertices.map(|&[x, y]| [[x; 2], [y; 2]]).fold([[f64::INFINITY, f64::NEG_INFINITY]; 2], join)
            }
        };
        self.bounds[chain.index]
    }

    /// Visits pieces that make up the chain: single edges where it may meet `window`, and elsewhere whole
    /// chains, each as the chord between its ends and with its bounds.
    fn walk(&self, chain: Chain, window: &Bounds, visit: &mut impl FnMut(Edge, Option<&Bounds>)) {
        #[cfg(test)]
        self.visits.update(|visits| visits + 1);
        let (bounds, [first, last]) = (&self.bounds[chain.index], chain.ends);
        if first == last {
            return;
        }
        if (0..2).any(|axis| bounds[axis][1] < window[axis][0] || bounds[axis][0] > window[axis][1]) {
            visit([self.vertices[first], self.vertices[last]], Some(bounds));
        } else if let Some(halves) = chain.halves() {
            halves.into_iter().for_each(|half| self.walk(half, window, visit));
        } else {
            self.vertices[first..=last].windows(2).for_each(|edge| visit([edge[0], edge[1]], None));
        }
    }

    /// Visits every edge that meets `window`, and a few beside it.
    fn edges_near(&self, window: Bounds, mut visit: impl FnMut(Edge)) {
        self.walk(self.root(), &window, &mut |edge, bounds| {
            if bounds.is_none() {
                visit(edge);
            }
        });
    }

    /// Visits the places in `window` at which the outline crosses the line along `axis` whose other
    /// coordinate is `at`, and says whether the line is inside the outline before them.
    fn crossings(
        &self,
        axis: usize,
        at: f64,
        limit: Limit,
        window: Interval,
        mut visit: impl FnMut(f64),
    ) -> bool {
        let is_beyond = |vertex: Point| match limit {
            Limit::FromBelow => vertex[1 - axis] >= at,
            Limit::FromAbove => vertex[1 - axis] > at,
        };
        let mut is_inside = false;
        self.walk(self.root(), &along(axis, window, [at; 2]), &mut |[a, b], bounds| {
            if is_beyond(a) != is_beyond(b) {
                let edge = if is_beyond(b) { [a, b] } else { [b, a] };
                let position = bounds.map_or_else(|| crossing(&edge, axis, at), |bounds| bounds[axis][0]);
                if position < window[0] {
                    is_inside = !is_inside;
                } else if position <= window[1] {
                    visit(position);
                }
            }
        });
        is_inside
    }

    /// Adds the parts of that line that are inside. Where one reaches beyond `window`, its end is infinite.
    pub fn section(
        &self,
        axis: usize,
        at: f64,
        limit: Limit,
        [low, high]: Interval,
        parts: &mut Vec<Interval>,
    ) {
        // A crossing just outside the window still decides where ends snap to.
        let (window, mut ends) = ([low - 4.0 * SNAP, high + 4.0 * SNAP], Vec::new());
        if self.crossings(axis, at, limit, window, |end| ends.push(end)) {
            ends.push(f64::NEG_INFINITY);
        }
        ends.sort_unstable_by(f64::total_cmp);
        let (pairs, unpaired) = ends.as_chunks();
        parts.extend(pairs.iter().copied().chain(unpaired.iter().map(|&start| [start, f64::INFINITY])));
    }

    pub fn contains(&self, [x, y]: Point) -> bool {
        self.crossings(1, x, Limit::FromAbove, [y; 2], drop)
    }

    /// Adds the x of each vertex in the cell whose lower left corner is given.
    pub fn vertices_in(&self, [x, y]: Point, breaks: &mut Vec<f64>) {
        self.edges_near([[x, x + 1.0], [y, y + 1.0]], |[start, _]| {
            breaks.extend((y..=y + 1.0).contains(&start[1]).then_some(start[0]));
        });
    }

    /// Visits each of the first `columns` with each range of y that the edges take in it.
    pub fn trace(&self, columns: usize, mut visit: impl FnMut(usize, Interval)) {
        let [least, greatest] = self.bounds[0][0];
        let mut ranges: Vec<Interval> = Vec::new();
        for column in touching(least, greatest, columns) {
            let left = column as f64;
            self.edges_near([[left - 2.0 * SNAP, left + 1.0 + 2.0 * SNAP], EVERYWHERE], |[p, q]| {
                let edge @ [a, b] = if p[0] <= q[0] { [p, q] } else { [q, p] };
                if touching(a[0], b[0], columns).contains(&column) {
                    let height = |x: f64| crossing(&edge, 1, x.clamp(a[0], b[0]));
                    let [p, q] = if a[0] == b[0] { [a[1], b[1]] } else { [left, left + 1.0].map(height) };
                    ranges.push([p.min(q), p.max(q)]);
                }
            });
            merge(&mut ranges, 0.0);
            ranges.drain(..).for_each(|range| visit(column, range));
        }
    }
}

/// The coordinate on `axis` at which the edge's other coordinate is `at`.
fn crossing([a, b]: &Edge, axis: usize, at: f64) -> f64 {
    let across = 1 - axis;
    // Starting from the nearer end keeps the digits when the other is far outside the domain.
    let near = if at - a[across] <= b[across] - at { a } else { b };
    near[axis] + (b[axis] - a[axis]) * ((at - near[across]) / (b[across] - a[across]))
}
