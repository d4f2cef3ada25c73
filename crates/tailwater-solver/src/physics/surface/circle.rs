//! Curvature from a circle that is fitted to the nearby surface and meets any wall at the contact angle.
//!
//! With x along the surface and z along its normal, the circle is z = a + bx + c(x² + z²). Both a point on it
//! and its direction at a point are linear in a, b and c, so one weighted least-squares problem holds all.

use std::f64::consts::FRAC_PI_2;

use super::{interface::Surface, shore::Shore};
use crate::{
    line::middle,
    mesh::{dot, norm},
};

/// How many cells away a piece of surface still counts.
const RADIUS: f64 = 3.0;
/// Less liquid than this in a cut cell may have been left behind by a receding contact line, and counts for less.
const RESIDUE: f64 = 0.1;
/// The weight of the contact angle, against 1 for a piece of surface one cell long.
const CONTACT_WEIGHT: f64 = 100.0;

/// κ in cell `k`, whose surface has the normal `normal`. `contact` is the contact angle in radians.
pub(super) fn curvature(surface: Surface, k: usize, normal: [f64; 2], contact: f64) -> f64 {
    let (geometry, metric) = (surface.geometry, surface.geometry.mesh.at(k));
    let (size, normal) = (metric.size[0].max(metric.size[1]), metric.unit_normal(normal).0);
    let mut origin = [0.0; 2];
    if let Some(chord) = surface.line(k).and_then(|line| geometry.patch(k).chord(line)) {
        origin = middle(chord.map(|end| geometry.mesh.by_length(k, end)));
    }
    let turned = |vector: [f64; 2]| [vector[0] * normal[1] - vector[1] * normal[0], dot(vector, normal)];
    let nearness = |point: [f64; 2]| (1.0 - dot(point, point) / (RADIUS * RADIUS)).max(0.0).powi(2);
    // The surface meets walls at the contact angle, and the axis squarely.
    let mut shores = [(Shore::default(), contact), (Shore::default(), FRAC_PI_2)];
    let (mut fit, mut own_length) = (CircleFit::default(), None);
    for offset in (0..25_isize).map(|n| [n % 5 - 2, n / 5 - 2]) {
        let first = offset.map(isize::signum);
        let hop = |k, offset| geometry.reach(k, offset).map(|cell| geometry.lattice.owner(cell));
        let Some(cell) = hop(k, first).and_then(|k| hop(k, [offset[0] - first[0], offset[1] - first[1]]))
        else {
            continue;
        };
        let beside = geometry.mesh.beside(k, offset);
        let local = |point: [f64; 2]| {
            let [x, y] = beside.point(geometry.mesh.by_length(cell, point));
            turned(metric.scaled([x - origin[0], y - origin[1]])).map(|x| x / size)
        };
        let liquid = surface.fractions[cell] * geometry.open[cell];
        let credit = if geometry.cut.has(cell) { (liquid / RESIDUE).min(1.0).powi(2) } else { 1.0 };
        surface.visit_segments(cell, |ends, facing| {
            let facing = geometry.mesh.at(cell).unit_normal(facing).0;
            // The far side of a thin sheet is another surface.
            let trust = (1.0 + 1.5 * dot(facing, normal)).clamp(0.0, 1.0);
            let ends @ [from, to] = ends.map(local);
            let point = middle(ends);
            let length = norm([to[0] - from[0], to[1] - from[1]]);
            fit.add_piece(point, length, credit * trust * length * nearness(point));
            if offset == [0; 2] && surface.line(k).is_some() {
                own_length = Some(length);
            }
        });
        for wall in geometry.walls(cell) {
            shores[usize::from(wall.is_axis(geometry))].0.add(
                surface,
                cell,
                &wall,
                local,
                turned(wall.normal),
            );
        }
    }
    for (point, normal, certainty) in shores.iter().filter_map(|(shore, angle)| shore.contact(*angle)) {
        fit.add_normal(point, normal, CONTACT_WEIGHT * certainty * nearness(point));
    }
    let [a, b, c] = fit.solve();
    let slope = (1.0 + b * b - 4.0 * a * c).max(1e-6).sqrt();
    // A fit is blind to a ripple as short as the grid. How far the cell's own surface stands out of the circle
    // therefore counts too, as it would in a second difference of heights.
    let standing_out = own_length.map_or(0.0, |length| -(a + c * length * length / 12.0));
    let in_plane = 2.0 * (standing_out - c) / (slope * size);
    if !geometry.mesh.is_round() {
        return in_plane;
    }
    let radius = geometry.mesh.center(k)[0] + origin[0] * metric.size[0];
    in_plane + normal[0] / radius.max(0.1 * metric.size[0])
}

/// The normal equations for a, b and c, with the right-hand side in the last column.
#[derive(Default)]
struct CircleFit([[f64; 4]; 3]);

impl CircleFit {
    /// A straight piece that encloses as much as the arc lies inside it by κL²/24 at its middle.
    fn add_piece(&mut self, [x, z]: [f64; 2], length: f64, weight: f64) {
        self.add([1.0, x, x * x + z * z + length * length / 12.0, z], weight);
    }

    /// The circle's normal at a point is (−b − 2cx, 1 − 2cz).
    fn add_normal(&mut self, [x, z]: [f64; 2], normal: [f64; 2], weight: f64) {
        self.add([0.0, normal[1], 2.0 * (x * normal[1] - z * normal[0]), -normal[0]], weight);
    }

    fn add(&mut self, equation: [f64; 4], weight: f64) {
        for (row, factor) in self.0.iter_mut().zip(equation) {
            row.iter_mut().zip(equation).for_each(|(sum, term)| *sum += weight * factor * term);
        }
    }

    fn solve(self) -> [f64; 3] {
        let mut m = self.0;
        // A weak pull towards a straight line decides the fit where the surface does not.
        for (n, ridge) in [1e-9, 1e-3, 1e-3].into_iter().enumerate() {
            m[n][n] += ridge;
        }
        for (row, pivot) in [(1, 0), (2, 0), (2, 1)] {
            let (factor, pivot_row) = (m[row][pivot] / m[pivot][pivot], m[pivot]);
            m[row].iter_mut().zip(pivot_row).for_each(|(sum, term)| *sum -= factor * term);
        }
        let c = m[2][3] / m[2][2];
        let b = (m[1][3] - m[1][2] * c) / m[1][1];
        [(m[0][3] - m[0][1] * b - m[0][2] * c) / m[0][0], b, c]
    }
}
