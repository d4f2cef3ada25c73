//! The outlines of shapes that are given by a formula, for solids that move.

use std::collections::BTreeMap;

use super::plane::{Point, along, cross, difference, distance, midpoint};
use crate::{Formula, GridLines};

/// Where a formula is sampled along one axis: twice in each cell, and unless the axis is periodic, for half the
/// domain's length beyond both ends. What lies further out never comes in.
pub(super) fn samples(grid: &GridLines, axis: usize, is_periodic: bool) -> Vec<f64> {
    let ([from, to], count) = (grid.grid().bounds(axis), grid.cells()[axis]);
    let spacing = 0.5 * grid.size_range(axis)[1];
    let beyond = if is_periodic { 0 } else { (0.5 * (to - from) / spacing) as usize };
    let before = (1..=beyond).rev().map(|n| from - n as f64 * spacing);
    let inside = (0..=2 * count).map(|n| grid.coordinate(axis, 0.5 * n as f64));
    before.chain(inside).chain((1..=beyond).map(|n| to + n as f64 * spacing)).collect()
}

/// The closed outlines of where `level` is negative, by marching squares. The outermost samples count as outside.
pub(super) fn contours(level: &Formula, lines: [Vec<f64>; 2]) -> Vec<Vec<Point>> {
    let is_inside = |point: Point| {
        (0..2).all(|axis| lines[axis][0] < point[axis] && point[axis] < lines[axis][lines[axis].len() - 1])
            && level.at(point[0], point[1], 0.0) < 0.0
    };
    let node = |[i, j]: [usize; 2]| [lines[0][i], lines[1][j]];
    let row = |j: usize| (0..lines[0].len()).map(|i| is_inside(node([i, j]))).collect::<Vec<_>>();
    // From each crossed link between two nodes, the inner one first, to the next.
    let (mut next, mut lower) = (BTreeMap::new(), row(0));
    for j in 1..lines[1].len() {
        let upper = row(j);
        for i in 1..lines[0].len() {
            let corners = [[i - 1, j - 1], [i, j - 1], [i, j], [i - 1, j]];
            let inside = [lower[i - 1], lower[i], upper[i], upper[i - 1]];
            for leaving in (0..4).filter(|&n| inside[n] && !inside[(n + 1) % 4]) {
                let entering =
                    (1..4).map(|step| (leaving + step) % 4).find(|&n| inside[(n + 1) % 4]).unwrap_or(leaving);
                next.insert(
                    [corners[leaving], corners[(leaving + 1) % 4]],
                    [corners[(entering + 1) % 4], corners[entering]],
                );
            }
        }
        lower = upper;
    }
    let crossing = |link: [[usize; 2]; 2]| {
        let [mut inner, mut outer] = link.map(node);
        for _ in 0..50 {
            let middle = midpoint(inner, outer);
            *(if is_inside(middle) { &mut inner } else { &mut outer }) = middle;
        }
        outer
    };
    let mut outlines = Vec::new();
    while let Some(&first) = next.keys().next() {
        let links = std::iter::successors(next.remove(&first), |link| next.remove(link));
        outlines.push(without_straight_vertices(links.map(crossing).collect()));
    }
    outlines
}

/// The outline of all that lies under `line`, which is level beyond its ends, from the first of `across` to the last.
pub(super) fn under(line: impl Iterator<Item = Point>, across: &[f64], depth: f64) -> Vec<Point> {
    let mut points: Vec<Point> = line.filter(|point| point[1].is_finite()).collect();
    let (Some(&first), Some(&last)) = (points.first(), points.last()) else { return points };
    let [left, right] = [first[0].min(across[0]), last[0].max(across[across.len() - 1])];
    let bottom = points.iter().fold(depth, |least, point| point[1].min(least));
    points.extend([[right, last[1]], along(0, right, bottom), [left, bottom], [left, first[1]]]);
    points.dedup();
    without_straight_vertices(points)
}

fn without_straight_vertices(points: Vec<Point>) -> Vec<Point> {
    let count = points.len();
    let bends = |&n: &usize| {
        let [before, here, after] = [count - 1, 0, 1].map(|step| points[(n + step) % count]);
        let lengths = distance(before, here) * distance(here, after);
        cross(difference(here, before), difference(after, here)).abs() >= 1e-10 * lengths
    };
    (0..count).filter(bends).map(|n| points[n]).collect()
}
