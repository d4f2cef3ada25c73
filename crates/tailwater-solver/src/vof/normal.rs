//! The direction of the surface in a cell, from the fractions around it.

use crate::{domain::Domain, lattice::Field, line::Line};

/// Fractions by `[row][column]`, with the cell itself in the middle.
type Block = [[f64; 3]; 3];

/// The surface in the partly filled cell `k`.
pub(super) fn fit_line(domain: &Domain, fraction: &Field<f64>, k: usize, gravity: [f64; 2]) -> Line {
    let level = [0, 1].map(|axis| -gravity[axis] * domain.spacing[axis]);
    let level = Some(level).filter(|&normal| normal != [0.0; 2]);
    let normal = estimate(domain, fraction, k).or(level).unwrap_or([0.0, 1.0]);
    let enclosing = |normal| match domain.cut(k) {
        Some(cut) => cut.patch.line_enclosing(normal, fraction[k]),
        None => Line::enclosing(normal, fraction[k]),
    };
    let line = enclosing(normal);
    // Walls spoil the estimate, and still water shows the least error. So near a wall a level line
    // competes, and the one that better predicts the neighbours wins.
    match level.filter(|_| !domain.plain.has(k)).map(enclosing) {
        Some(level) if misfit(domain, fraction, k, &level) < misfit(domain, fraction, k, &line) => level,
        _ => line,
    }
}

/// A normal of any length, in the cell's coordinates; `None` where the fractions show no direction.
#[inline]
pub(super) fn estimate(domain: &Domain, fraction: &Field<f64>, k: usize) -> Option<[f64; 2]> {
    let block = if domain.plain.has(k) {
        let row = |k: usize| fraction.as_slice()[k - 1..k + 2].try_into().expect("three values");
        [row(k - domain.lattice.stride), row(k), row(k + domain.lattice.stride)]
    } else {
        mirrored_block(domain, fraction, k)
    };
    Some(mixed_youngs_centred(&block)).filter(|normal| normal[0].abs() + normal[1].abs() > 1e-30)
}

/// The block around `k`, in which cells that liquid cannot reach mirror those that it can.
fn mirrored_block(domain: &Domain, fraction: &Field<f64>, k: usize) -> Block {
    let at = |offset| domain.reach(k, offset).map(|cell| fraction[cell]);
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
#[inline]
fn mixed_youngs_centred(f: &Block) -> [f64; 2] {
    let drop_x = [0, 1, 2].map(|j| f[j][0] - f[j][2]);
    let drop_y = [0, 1, 2].map(|i| f[0][i] - f[2][i]);
    let columns = [drop_x, drop_y].map(|drop| 0.5 * ((drop[0] + drop[2]) + drop[1]));
    let youngs = [drop_x, drop_y].map(|drop| (drop[0] + drop[2]) + 2.0 * drop[1]);
    let up = usize::from(columns[1].abs() >= columns[0].abs());
    let slope = columns[1 - up];
    if columns[up] == 0.0 || youngs[1 - up].abs() > slope.abs() * youngs[up].abs() {
        youngs
    } else if up == 1 {
        [slope, columns[1].signum()]
    } else {
        [columns[0].signum(), slope]
    }
}

/// The squared error of the neighbours' liquid if `line` went on through them.
fn misfit(domain: &Domain, fraction: &Field<f64>, k: usize, line: &Line) -> f64 {
    let offsets = [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];
    let error = |offset: [isize; 2]| {
        let cell = domain.reach(k, offset)?;
        let there = Line { normal: line.normal, offset: -line.level(offset.map(|n| n as f64)) };
        let predicted = domain
            .cut(cell)
            .map_or_else(|| there.share_of_slab(0, 1.0), |cut| cut.patch.inside(&there).area());
        Some((predicted - fraction[cell] * domain.open[cell]).powi(2))
    };
    offsets.into_iter().filter_map(error).sum()
}
