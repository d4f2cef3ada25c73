//! The direction of the surface in a cell, from the fractions around it.

use crate::{
    geometry::{Geometry, Wall},
    line::{Line, middle},
    memory::Field,
    mesh::{Beside, dot, norm},
};

/// Fractions by `[row][column]`, with the cell itself in the middle.
type Block = [[f64; 3]; 3];

/// A squared error of fractions that rounding can account for.
const EXACT: f64 = 1e-24;
/// The Gauss-Newton steps of a fit. Each squares the error of a straight surface.
const TURNS: usize = 3;

/// The surface in the partly filled cell `k`. `up` is the direction against gravity, if there is any.
#[inline]
pub(super) fn fit_line(geometry: &Geometry, fraction: &Field<f64>, k: usize, up: Option<[f64; 2]>) -> Line {
    let level = up.map(|up| geometry.mesh.at(k).scaled(up));
    let estimate = estimate(geometry, fraction, k);
    if geometry.far_from_walls.has(k) {
        return Line::enclosing(estimate.or(level).unwrap_or([0.0, 1.0]), fraction[k]);
    }
    Neighbourhood::new(geometry, fraction, k, up.unwrap_or_default()).best_line(level, estimate)
}

/// The cells around one near a wall. Sums of fractions mean little there, so the line is the one that would
/// best predict their liquid if it went on through them (Pilliod and Puckett's least squares).
struct Neighbourhood<'a> {
    geometry: &'a Geometry,
    fraction: &'a Field<f64>,
    cell: usize,
    /// The place and index of each neighbour that liquid can reach.
    neighbours: [Option<(Beside, usize)>; 8],
    /// The wall that the liquid lies on, if it is a film: no cell within two is over half full.
    bed: Option<Wall>,
}

/// A line, its squared error, and the turn that would lessen that most.
#[derive(Clone, Copy)]
struct Trial {
    line: Line,
    error: f64,
    turn: f64,
}

impl<'a> Neighbourhood<'a> {
    fn new(geometry: &'a Geometry, fraction: &'a Field<f64>, cell: usize, up: [f64; 2]) -> Self {
        let offsets = [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];
        let neighbours = offsets
            .map(|offset| geometry.reach(cell, offset).map(|k| (geometry.mesh.beside(cell, offset), k)));
        let is_thin = |k: usize| fraction[k] <= 0.5;
        let around = |k: usize| geometry.neighbours(geometry.lattice.owner(k)).chain([k]);
        let is_film = is_thin(cell)
            && neighbours.iter().flatten().all(|&(_, k)| is_thin(k))
            && neighbours.iter().flatten().all(|&(_, k)| around(k).all(is_thin));
        let lowest =
            || geometry.walls(cell).min_by(|a, b| dot(a.line.normal, up).total_cmp(&dot(b.line.normal, up)));
        Self { geometry, fraction, cell, neighbours, bed: is_film.then(lowest).flatten() }
    }

    /// Whether the cell is over half full, and has far more liquid than all its neighbours. They then say nothing
    /// of its line, and one along a ceiling would hold it there however fast it fell.
    fn is_lone_drop(&self) -> bool {
        let liquid = |k: usize| self.fraction[k] * self.geometry.open[k];
        self.fraction[self.cell] > 0.5
            && 2.0 * self.neighbours.iter().flatten().map(|&(_, k)| liquid(k)).sum::<f64>()
                < liquid(self.cell)
    }

    /// A film is level, or covers its wall. Drawn up in some corner, it would stay there however fast it moved.
    fn is_possible(&self, line: &Line) -> bool {
        self.bed.and_then(|wall| wall.ends()).is_none_or(|ends| line.share_of_segment(ends) > 0.999)
    }

    /// Improves on the best of a level line, an estimate, and a line along the wall.
    fn best_line(&self, level: Option<[f64; 2]>, estimate: Option<[f64; 2]>) -> Line {
        let mut best = level.map(|normal| self.try_normal(normal));
        if let Some(level) = best.filter(|level| level.error < EXACT || self.is_lone_drop()) {
            return level.line;
        }
        let along_wall = self
            .bed
            .or_else(|| self.geometry.cutting_wall(self.cell))
            .map(|wall| wall.line.normal.map(|part| -part));
        for trial in [along_wall, estimate].into_iter().flatten().map(|normal| self.try_normal(normal)) {
            best = best
                .filter(|best| best.error <= trial.error || !self.is_possible(&trial.line))
                .or(Some(trial));
        }
        let mut best = best.unwrap_or_else(|| self.try_normal([0.0, 1.0]));
        for _ in 0..TURNS {
            let ([x, y], turn) = (best.line.normal, best.turn.clamp(-0.5, 0.5));
            if turn.abs() < 1e-7 {
                break;
            }
            match self.try_normal([x - turn * y, y + turn * x]) {
                trial if trial.error < best.error && self.is_possible(&trial.line) => best = trial,
                _ => best.turn = 0.5 * turn,
            }
        }
        best.line
    }

    /// A small turn about the middle of the chord keeps the cell's own liquid, and takes from each neighbour
    /// the length of its chord times that chord's distance along the line.
    fn try_normal(&self, normal: [f64; 2]) -> Trial {
        let geometry = self.geometry;
        let line = geometry.line_enclosing(self.cell, normal, self.fraction[self.cell]);
        let pivot = geometry.patch(self.cell).chord(&line).map_or([0.0; 2], middle);
        let tangent = [-line.normal[1], line.normal[0]].map(|part| part / norm(line.normal));
        let (mut error, mut pull, mut stiffness) = (0.0, 0.0, f64::MIN_POSITIVE);
        for &(beside, k) in self.neighbours.iter().flatten() {
            let (there, patch) = (beside.line(&line), geometry.patch(k));
            let crosses = there.offset.abs() < 0.5;
            let predicted = match geometry.cut.has(k) {
                true if crosses => patch.inside(&there).area(),
                _ => geometry.open[k] * there.share_of_slab(0, 1.0),
            };
            let excess = predicted - self.fraction[k] * geometry.open[k];
            error += excess * excess;
            if let Some(chord) = crosses.then(|| patch.chord(&there)).flatten() {
                let [from, to] = chord.map(|end| dot(beside.point(end), tangent));
                let lever = (to - from).abs() * (0.5 * (from + to) - dot(pivot, tangent))
                    / (beside.size[0] * beside.size[1]);
                (pull, stiffness) = (pull + lever * excess, stiffness + lever * lever);
            }
        }
        Trial { line, error, turn: pull / stiffness }
    }
}

/// A normal of any length, in the cell's coordinates; `None` where the fractions show no direction.
#[inline]
pub(crate) fn estimate(geometry: &Geometry, fraction: &Field<f64>, k: usize) -> Option<[f64; 2]> {
    let block = if geometry.far_from_walls.has(k) {
        let row = |k: usize| fraction.as_slice()[k - 1..k + 2].try_into().expect("three values");
        [row(k - geometry.lattice.stride), row(k), row(k + geometry.lattice.stride)]
    } else {
        mirrored_block(geometry, fraction, k)
    };
    let sizes = [geometry.mesh.beside(k, [-1; 2]).size, geometry.mesh.beside(k, [1; 2]).size];
    Some(mixed_youngs_centred(&block, sizes)).filter(|normal| normal[0].abs() + normal[1].abs() > 1e-30)
}

/// The block around `k`, in which cells that liquid cannot reach mirror those that it can.
fn mirrored_block(geometry: &Geometry, fraction: &Field<f64>, k: usize) -> Block {
    let at = |offset| geometry.reach(k, offset).map(|cell| fraction[cell]);
    [-1, 0, 1].map(|j| {
        [-1, 0, 1].map(|i| {
            at([i, j]).unwrap_or_else(|| match (at([i, 0]), at([0, j])) {
                (Some(a), Some(b)) => 0.5 * (a + b),
                (a, b) => a.or(b).unwrap_or(fraction[k]),
            })
        })
    })
}

/// The method of Aulisa, Manservisi, Scardovelli and Zaleski. Sums of columns give the exact slope of a
/// line that stays inside them, and too small a slope otherwise; then Youngs's gradient is better.
///
/// The cells below and above, along each axis, are `lower` and `upper` times as large as the middle one.
#[inline]
fn mixed_youngs_centred(f: &Block, [lower, upper]: [[f64; 2]; 2]) -> [f64; 2] {
    let drops = [[0, 1, 2].map(|j| f[j][0] - f[j][2]), [0, 1, 2].map(|i| f[0][i] - f[2][i])];
    let apart = [1.0 + 0.5 * (lower[0] + upper[0]), 1.0 + 0.5 * (lower[1] + upper[1])];
    let column =
        |n: usize| ((lower[1 - n] * drops[n][0] + upper[1 - n] * drops[n][2]) + drops[n][1]) / apart[n];
    let gradient = |n: usize| ((drops[n][0] + drops[n][2]) + 2.0 * drops[n][1]) * apart[1 - n];
    let (columns, youngs) = ([column(0), column(1)], [gradient(0), gradient(1)]);
    let up = usize::from(columns[1].abs() >= columns[0].abs());
    // Among unequal cells the gradient is itself in doubt, and must win by more.
    let (slope, margin) = (columns[1 - up], 1.0 + (upper[0] - lower[0]).abs() + (upper[1] - lower[1]).abs());
    if columns[up] == 0.0 || youngs[1 - up].abs() > margin * slope.abs() * youngs[up].abs() {
        youngs
    } else if up == 1 {
        [slope, columns[1].signum()]
    } else {
        [columns[0].signum(), slope]
    }
}
