//! Puts the pieces of a solid's surface in order along it.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use tailwater_solver::GridLines;

/// Pieces whose ends are further apart than this many cells belong to different stretches.
const WIDEST_GAP: f64 = 0.9;
/// The cosine of the sharpest corner within a stretch. The two faces of a plate stay apart.
const SHARPEST_TURN: f64 = -0.95;

/// A straight piece of a surface.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Segment {
    pub center: [f64; 2],
    /// It points into the liquid.
    pub normal: [f64; 2],
    pub length: f64,
}

/// The indices of `segments` in unbroken stretches, each walked with the solid on the right, from left to right.
pub fn stretches(segments: &[Segment], lines: &GridLines) -> Vec<Vec<usize>> {
    let next = successors(segments, lines);
    let mut is_first = vec![true; segments.len()];
    next.iter().flatten().for_each(|&index| is_first[index] = false);
    // A closed outline has no first piece, and begins at its leftmost.
    let mut starts: Vec<_> = (0..segments.len()).collect();
    starts.sort_by(|&a, &b| {
        let [first, second] = [a, b].map(|index| segments[index]);
        let leftmost =
            first.center[0].total_cmp(&second.center[0]).then(first.normal[0].total_cmp(&second.normal[0]));
        is_first[b].cmp(&is_first[a]).then(leftmost)
    });
    let mut is_left = vec![true; segments.len()];
    let walk = |start| -> Vec<usize> {
        let onward = std::iter::successors(Some(start), |&index: &usize| next[index]);
        onward.take_while(|&index| std::mem::take(&mut is_left[index])).collect()
    };
    starts.into_iter().map(walk).filter(|stretch| !stretch.is_empty()).collect()
}

/// For each segment, the one that begins where it ends. The narrowest gaps are closed first.
fn successors(segments: &[Segment], lines: &GridLines) -> Vec<Option<usize>> {
    let end_in_cells = |Segment { center, normal, length }: &Segment, way: f64| {
        let tangent = [normal[1], -normal[0]];
        [0, 1].map(|axis| lines.in_cells(axis, center[axis] + 0.5 * way * length * tangent[axis]))
    };
    let cell = |point: [f64; 2]| point.map(|cells| cells.floor() as i64);
    let mut beginning_in: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, segment) in segments.iter().enumerate() {
        beginning_in.entry(cell(end_in_cells(segment, -1.0))).or_default().push(index);
    }
    let mut joints = Vec::new();
    for (from, segment) in segments.iter().enumerate() {
        let end = end_in_cells(segment, 1.0);
        let [i, j] = cell(end);
        let around = (-1..=1).flat_map(|di| (-1..=1).map(move |dj| [i + di, j + dj]));
        for &to in around.filter_map(|cell| beginning_in.get(&cell)).flatten() {
            let (start, normal) = (end_in_cells(&segments[to], -1.0), segments[to].normal);
            let gap = libm::hypot(start[0] - end[0], start[1] - end[1]);
            let turn = normal[0] * segment.normal[0] + normal[1] * segment.normal[1];
            if to != from && gap <= WIDEST_GAP && turn > SHARPEST_TURN {
                joints.push((gap, from, to));
            }
        }
    }
    joints.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut next, mut is_joined) = (vec![None; segments.len()], vec![false; segments.len()]);
    for (_, from, to) in joints {
        if next[from].is_none() && !is_joined[to] {
            (next[from], is_joined[to]) = (Some(to), true);
        }
    }
    next
}
