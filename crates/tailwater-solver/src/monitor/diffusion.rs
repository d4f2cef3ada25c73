//! The four diffusion coefficients of each liquid cell, from what the scheme recorded at its faces.

use crate::{
    domain::Domain,
    lattice::{Chunks, LANES, Lanes, is_set, lanes, largest},
    momentum::Record,
    vof::Vof,
};

/// The coefficients of a whole flow.
pub(crate) struct DiffusionSummary {
    pub least: Option<f64>,
    pub mean: Option<f64>,
    pub negative_cells: usize,
}

/// A cell's coefficient from those at two of its faces: their mean, or the one that is finite.
#[inline(always)]
pub(crate) fn cell_value(lower: f32, upper: f32) -> f32 {
    let (mean, least) = (0.5 * (lower + upper), -largest(-lower, -upper));
    if mean < f32::INFINITY { mean } else { least }
}

#[derive(Clone, Copy)]
struct Tally {
    least: [f32; LANES],
    sum: [f32; LANES],
    counted: [u32; LANES],
    negative: [u32; LANES],
}

impl Tally {
    #[inline(always)]
    fn absorb(&mut self, other: &Self) {
        self.least = lanes(|l| -largest(-other.least[l], -self.least[l]));
        self.sum = lanes(|l| self.sum[l] + other.sum[l]);
        self.counted = lanes(|l| self.counted[l] + other.counted[l]);
        self.negative = lanes(|l| self.negative[l] + other.negative[l]);
    }
}

pub(crate) fn diffusion_summary(
    domain: &Domain,
    vof: &Vof,
    liquid: &Chunks,
    records: &[Record; 2],
) -> DiffusionSummary {
    let [u, v] = [0, 1].map(|axis| [records[axis].along.as_slice(), records[axis].across.as_slice()]);
    let stride = domain.lattice.stride;
    let zero =
        Tally { least: [f32::INFINITY; LANES], sum: [0.0; LANES], counted: [0; LANES], negative: [0; LANES] };
    let tally = liquid.all().reduce(
        (),
        zero,
        #[inline(always)]
        move |k, (), tally| {
            let of = |faces: &[f32], step| {
                let (lower, upper) = (faces.lanes(k), faces.lanes(k + step));
                lanes(|l| cell_value(lower[l], upper[l]))
            };
            let ([a, b, c, d], inside) = (
                [of(u[0], 1), of(u[1], 1), of(v[0], stride), of(v[1], stride)],
                vof.liquid.chunk(k) & domain.originals.chunk(k),
            );
            let least = lanes(|l| -largest(largest(-a[l], -b[l]), largest(-c[l], -d[l])));
            let least = lanes(|l| if is_set(inside, l) { least[l] } else { f32::INFINITY });
            let sum = lanes(|l| (a[l] + b[l]) + (c[l] + d[l]));
            let sum = lanes(|l| if is_set(inside, l) { sum[l] } else { f32::INFINITY });
            tally.absorb(&Tally {
                least,
                sum: lanes(|l| if sum[l] < f32::INFINITY { sum[l] } else { 0.0 }),
                counted: lanes(|l| u32::from(sum[l] < f32::INFINITY)),
                negative: lanes(|l| u32::from(least[l] < 0.0)),
            });
        },
        |mut a, b| {
            a.absorb(&b);
            a
        },
    );
    let (sum, counted) =
        (tally.sum.into_iter().map(f64::from).sum::<f64>(), tally.counted.iter().sum::<u32>());
    DiffusionSummary {
        least: Some(f64::from(tally.least.into_iter().fold(f32::INFINITY, f32::min)))
            .filter(|least| least.is_finite()),
        mean: (counted > 0).then(|| sum / (4.0 * f64::from(counted))),
        negative_cells: tally.negative.iter().sum::<u32>() as usize,
    }
}
