//! A shape with straight edges, filled by the even-odd rule.

use super::{Point, SNAP, spans::Span, touching};

/// Which side of a line decides, where an edge or a vertex lies exactly on it.
#[derive(Clone, Copy)]
pub(super) enum Limit {
    FromBelow,
    FromAbove,
}

type Edge = [Point; 2];

pub(super) struct Outline {
    /// For each axis, the edges that reach each strip of cells, starting at strip `first[axis]`.
    strips: [Vec<Vec<Edge>>; 2],
    first: [usize; 2],
    cells: [usize; 2],
}

impl Outline {
    /// The closed outline through `vertices`, which snap to nearby grid lines.
    pub fn new(vertices: &[Point], cells: [usize; 2]) -> Self {
        let snap = |value: f64| if (value - value.round()).abs() <= SNAP { value.round() } else { value };
        let vertices: Vec<Point> = vertices.iter().map(|vertex| vertex.map(snap)).collect();
        let mut outline = Self { strips: Default::default(), first: [0; 2], cells };
        for axis in 0..2 {
            let least = vertices.iter().fold(f64::INFINITY, |least, vertex| least.min(vertex[axis]));
            outline.first[axis] = touching(least, least, cells[axis]).start;
            let strips = &mut outline.strips[axis];
            for (&a, &b) in vertices.iter().zip(vertices.iter().cycle().skip(1)) {
                let edge = if a[axis] <= b[axis] { [a, b] } else { [b, a] };
                for strip in touching(edge[0][axis], edge[1][axis], cells[axis]) {
                    let slot = strip - outline.first[axis];
                    strips.resize_with(strips.len().max(slot + 1), Vec::new);
                    strips[slot].push(edge);
                }
            }
        }
        outline
    }

    /// The edges that may reach coordinate `at` on `axis`, each running towards greater values of it.
    fn edges_near(&self, axis: usize, at: f64) -> &[Edge] {
        let slot = (at as usize).min(self.cells[axis] - 1).checked_sub(self.first[axis]);
        slot.and_then(|slot| self.strips[axis].get(slot)).map_or(&[], Vec::as_slice)
    }

    /// Where the outline crosses the line along `axis` whose other coordinate is `at`.
    fn crossings(&self, axis: usize, at: f64, limit: Limit) -> impl Iterator<Item = f64> {
        let across = 1 - axis;
        let crosses = move |[a, b]: &&Edge| match limit {
            Limit::FromBelow => a[across] < at && at <= b[across],
            Limit::FromAbove => a[across] <= at && at < b[across],
        };
        self.edges_near(across, at).iter().filter(crosses).map(move |edge| crossing(edge, axis, at))
    }

    /// Adds the parts of that line that are inside.
    pub fn section(&self, axis: usize, at: f64, limit: Limit, spans: &mut Vec<Span>) {
        let mut crossings: Vec<f64> = self.crossings(axis, at, limit).collect();
        crossings.sort_unstable_by(f64::total_cmp);
        spans.extend_from_slice(crossings.as_chunks().0);
    }

    pub fn contains(&self, [x, y]: Point) -> bool {
        self.crossings(1, x, Limit::FromAbove).filter(|&crossing| crossing < y).count() % 2 == 1
    }

    /// Adds the x of each vertex in the cell whose lower left corner is given.
    pub fn vertices_in(&self, [x, y]: Point, breaks: &mut Vec<f64>) {
        let vertices = self.edges_near(0, x).iter().flatten();
        breaks.extend(vertices.filter(|vertex| (y..=y + 1.0).contains(&vertex[1])).map(|vertex| vertex[0]));
    }

    /// Visits each column with each range of y that an edge takes in it.
    pub fn trace(&self, mut visit: impl FnMut(usize, Span)) {
        for (column, edges) in (self.first[0]..).zip(&self.strips[0]) {
            for edge @ [a, b] in edges {
                let height = |x: f64| crossing(edge, 1, x.clamp(a[0], b[0]));
                let left = column as f64;
                let [p, q] = if a[0] == b[0] { [a[1], b[1]] } else { [left, left + 1.0].map(height) };
                visit(column, [p.min(q), p.max(q)]);
            }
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
