//! Conjugate gradients, with one multigrid cycle as the preconditioner.

use super::{
    coupling::Coupling,
    level::{Level, Rows, SMOOTHING},
    multigrid::Multigrid,
};
use crate::memory::{Field, LANES, Lanes, Lattice, Part, lane_sum, lanes, largest};

#[derive(Default)]
pub(super) struct ConjugateGradients {
    pub solution: Field<f32>,
    direction: Field<f32>,
}

impl ConjugateGradients {
    pub fn new(lattice: &Lattice) -> Self {
        Self { solution: Field::new(lattice), direction: Field::new(lattice) }
    }

    /// Solves A x = b/`scale`, where b is the finest level's source, until no residual exceeds `target`.
    /// The source becomes the residual. Returns the number of iterations.
    pub fn solve(
        &mut self,
        multigrid: &mut Multigrid,
        coupling: &Coupling,
        scale: f32,
        target: f32,
        max_iterations: usize,
    ) -> usize {
        self.start(multigrid.finest_mut(), 1.0 / scale);
        let mut previous = f64::INFINITY;
        for iteration in 1..=max_iterations {
            let alignment = multigrid.cycle();
            let level = multigrid.finest_mut();
            let mut stiffness = 0.0;
            for [first, second] in level.chunks.bands(&level.lattice) {
                self.turn(first, &level.solution, (alignment / previous) as f32);
                self.direction.fill_halo(&level.lattice);
                stiffness += self.apply_matrix(second, level.matrix.rows(&level.lattice), &mut level.spare);
            }
            stiffness += coupling.multiply(&self.direction, &mut level.spare);
            let length = (alignment / stiffness) as f32;
            // A length that is not positive means that rounding has the upper hand.
            if !(length > 0.0 && length.is_finite()) || self.advance(level, length) <= target {
                return iteration;
            }
            previous = alignment;
        }
        max_iterations
    }

    fn start(&mut self, level: &mut Level, factor: f32) {
        let matrix = level.matrix.rows(&level.lattice);
        level.chunks.all().update(
            (
                level.source.as_mut_slice(),
                level.spare.as_mut_slice(),
                self.solution.as_mut_slice(),
                self.direction.as_mut_slice(),
            ),
            #[inline(always)]
            move |k, (residual, first_sweep, solution, direction)| {
                let (inverse, scaled) = (matrix.inverse_diagonal(k), lanes(|l| factor * residual[l]));
                *first_sweep = lanes(|l| SMOOTHING[0] * inverse[l] * scaled[l]);
                (*residual, *solution, *direction) = (scaled, [0.0; LANES], [0.0; LANES]);
            },
        );
    }

    /// d = z + βd, where z is the preconditioned residual.
    fn turn(&mut self, part: Part, preconditioned: &Field<f32>, beta: f32) {
        let preconditioned = preconditioned.as_slice();
        part.update(
            self.direction.as_mut_slice(),
            #[inline(always)]
            move |k, direction| {
                let z = preconditioned.lanes(k);
                *direction = lanes(|l| z[l] + beta * direction[l]);
            },
        );
    }

    /// Leaves A d in `product`, and returns d·A d.
    fn apply_matrix(&self, part: Part, matrix: Rows, product: &mut Field<f32>) -> f64 {
        let direction = self.direction.as_slice();
        let sums = part.reduce(
            product.as_mut_slice(),
            [0.0; LANES],
            #[inline(always)]
            move |k, product, sums| {
                let (applied, d) = (matrix.times(direction, k), direction.lanes(k));
                *sums = lanes(|l| sums[l] + d[l] * applied[l]);
                *product = applied;
            },
            lane_sum,
        );
        sums.into_iter().map(f64::from).sum()
    }

    /// x += αd and r −= αA d, with the first sweep of the next cycle. Returns the largest residual.
    fn advance(&mut self, level: &mut Level, length: f32) -> f32 {
        let (direction, matrix) = (self.direction.as_slice(), level.matrix.rows(&level.lattice));
        let worst = level.chunks.all().reduce(
            (self.solution.as_mut_slice(), level.source.as_mut_slice(), level.spare.as_mut_slice()),
            [0.0_f32; LANES],
            #[inline(always)]
            move |k, (solution, residual, spare), worst| {
                let (d, inverse, heaviness) =
                    (direction.lanes(k), matrix.inverse_diagonal(k), matrix.heaviness(k));
                let left = lanes(|l| residual[l] - length * spare[l]);
                *solution = lanes(|l| solution[l] + length * d[l]);
                *spare = lanes(|l| SMOOTHING[0] * inverse[l] * left[l]);
                *residual = left;
                *worst = lanes(|l| largest(left[l].abs() * heaviness[l], worst[l]));
            },
            |a, b| lanes(|l| largest(a[l], b[l])),
        );
        worst.into_iter().fold(0.0, f32::max)
    }
}
