//! The outlines of moving solids, in as few segments as a picture needs.

use tailwater_solver::Grid;

type Segment = [[f64; 2]; 2];

/// How far a point may lie from its line, as a share of the domain. It is under half a pixel of the widest picture.
const TOLERANCE: f64 = 1e-4;

/// Joins segments that follow each other in a nearly straight line.
pub fn simplified(segments: &[Segment], grid: &Grid) -> Vec<Segment> {
    let way = |from: [f64; 2], to: [f64; 2]| {
        [0, 1].map(|axis| (to[axis] - from[axis]) / (grid.bounds(axis)[1] - grid.bounds(axis)[0]))
    };
    let length = |[x, y]: [f64; 2]| libm::hypot(x, y);
    let is_straight = |run: &[Segment]| {
        let chord = way(run[0][0], run[run.len() - 1][1]);
        run.windows(2).all(|pair| {
            let joint = way(run[0][0], pair[0][1]);
            length(way(pair[0][1], pair[1][0])) <= TOLERANCE
                && length(joint) <= length(chord)
                && (chord[0] * joint[1] - chord[1] * joint[0]).abs() <= TOLERANCE * length(chord)
        })
    };
    let (mut rest, mut joined) = (segments, Vec::new());
    while !rest.is_empty() {
        let count = 1 + (2..=rest.len()).take_while(|&count| is_straight(&rest[..count])).count();
        joined.push([rest[0][0], rest[count - 1][1]]);
        rest = &rest[count..];
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn straight_runs_are_joined_but_not_corners_or_gaps() {
        let grid = Grid::new([0.0, 10.0], [0.0, 10.0], [2, 2]).unwrap();
        let points = [[0.0, 0.0], [1.0, 1.0], [2.0, 2.0], [3.0, 3.0], [3.0, 4.0], [3.0, 5.0]];
        let mut segments: Vec<_> = points.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        let apart = [[3.0, 6.0], [3.0, 7.0]];
        segments.push(apart);
        assert_eq!(simplified(&segments, &grid), [[points[0], points[3]], [points[3], points[5]], apart]);
    }
}
