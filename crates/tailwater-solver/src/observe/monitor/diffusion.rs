//! The four diffusion coefficients, from what the scheme recorded at the sides of its control volumes.

use tailwater_stability::Coefficient;

use crate::{
    memory::{LANES, Lanes, is_set, lanes, largest},
    step::Solver,
};

/// The coefficients of all liquid cells.
pub(crate) struct DiffusionSummary {
    pub least: Option<f64>,
    pub negative_cells: usize,
}

/// A coefficient at a face of its component: the mean of the two sides.
pub(super) fn on_face(solver: &Solver, coefficient: Coefficient, face: usize) -> f32 {
    let sides = solver.transport.records().sides(coefficient);
    0.5 * (sides[face] + sides[face + solver.geometry.lattice.step(coefficient.direction())])
}

/// A coefficient in cell `k`. Along its component one side lies at the centre, and across it four at the corners.
#[inline]
pub(crate) fn in_cell(solver: &Solver, coefficient: Coefficient, k: usize) -> f32 {
    let (sides, lattice) = (solver.transport.records().sides(coefficient), &solver.geometry.lattice);
    if coefficient.direction() == coefficient.component() {
        sides[k + lattice.step(coefficient.direction())]
    } else {
        0.25 * ((sides[k] + sides[k + 1]) + (sides[k + lattice.stride] + sides[k + lattice.stride + 1]))
    }
}

#[derive(Clone, Copy)]
struct Extremes {
    least: [f32; LANES],
    negative: [u32; LANES],
}

impl Extremes {
    #[inline(always)]
    fn absorb(&mut self, other: &Self) {
        self.least = lanes(|l| -largest(-other.least[l], -self.least[l]));
        self.negative = lanes(|l| self.negative[l] + other.negative[l]);
    }
}

/// Over the cells that were liquid throughout the last step.
pub(crate) fn diffusion_summary(solver: &Solver) -> DiffusionSummary {
    let (Solver { geometry, state, .. }, records) = (solver, solver.transport.records());
    let [ux, uy, vx, vy] = Coefficient::ALL.map(|coefficient| records.sides(coefficient).as_slice());
    let stride = geometry.lattice.stride;
    let zero = Extremes { least: [f32::INFINITY; LANES], negative: [0; LANES] };
    let extremes = solver
        .layout
        .band
        .chunks
        .all()
        .fetching(
            #[inline(always)]
            move |k| {
                for sides in [ux, uy, vx, vy] {
                    sides.fetch(k + stride);
                }
            },
        )
        .reduce(
            (),
            zero,
            #[inline(always)]
            move |k, (), extremes| {
                let (a, b, c, d) =
                    (ux.lanes(k + 1), corners(uy, k, stride), corners(vx, k, stride), vy.lanes(k + stride));
                let inside = state.fractions.liquid.chunk(k)
                    & state.pressure[0].valid.chunk(k)
                    & geometry.owned.chunk(k);
                let least = lanes(|l| -largest(largest(-a[l], -b[l]), largest(-c[l], -d[l])));
                let least = lanes(|l| if is_set(inside, l) { least[l] } else { f32::INFINITY });
                extremes.absorb(&Extremes { least, negative: lanes(|l| u32::from(least[l] < 0.0)) });
            },
            |mut a, b| {
                a.absorb(&b);
                a
            },
        );
    DiffusionSummary {
        least: Some(f64::from(extremes.least.into_iter().fold(f32::INFINITY, f32::min)))
            .filter(|least| least.is_finite()),
        negative_cells: extremes.negative.iter().sum::<u32>() as usize,
    }
}

/// The mean over the four corners of each cell of a chunk.
#[inline(always)]
fn corners(sides: &[f32], k: usize, stride: usize) -> [f32; LANES] {
    let (a, b, c, d) =
        (sides.lanes(k), sides.lanes(k + 1), sides.lanes(k + stride), sides.lanes(k + stride + 1));
    lanes(|l| 0.25 * ((a[l] + b[l]) + (c[l] + d[l])))
}
