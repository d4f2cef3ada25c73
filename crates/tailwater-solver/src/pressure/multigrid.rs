//! A geometric multigrid V-cycle on grids of any size.
//!
//! A coarse cell gathers two fine cells along each axis, or along the finer axis only while the cells
//! are far from square. Its links come from the fine links that cross its faces, so walls, plates and the
//! surface are in the right place on every level.

use super::level::{Level, Matrix, Rows, SMOOTHING};
use crate::{
    domain::Domain,
    lattice::{Chunks, LANES, Lanes, Lattice, Mask, is_set, lanes, largest},
    vof::Vof,
};

pub(super) struct Multigrid {
    /// From the finest to the coarsest.
    levels: Vec<Level>,
}

impl Multigrid {
    pub fn new(domain: &Domain) -> Self {
        let mut levels = vec![Level::new(domain.lattice.clone(), domain.spacing)];
        while let Some(Level { lattice, spacing, .. }) =
            levels.last().filter(|level| level.lattice.cells.iter().any(|&n| n > 2))
        {
            let halved = [0, 1].map(|axis| {
                lattice.cells[axis] > 2
                    && (spacing[axis] < 1.45 * spacing[1 - axis] || lattice.cells[1 - axis] <= 2)
            });
            let factor = halved.map(|halved| 1 + usize::from(halved));
            let cells = [0, 1].map(|axis| lattice.cells[axis].div_ceil(factor[axis]));
            let spacing = [0, 1].map(|axis| spacing[axis] * factor[axis] as f64);
            levels.push(Level::new(Lattice::new(cells, lattice.periodic), spacing));
        }
        Self { levels }
    }

    pub fn finest(&self) -> &Level {
        &self.levels[0]
    }

    pub fn finest_mut(&mut self) -> &mut Level {
        &mut self.levels[0]
    }

    /// The liquid's chunks, and the right-hand side to be written on them.
    pub fn source(&mut self) -> (&Chunks, &mut [f32]) {
        let level = self.finest_mut();
        (&level.chunks, level.source.as_mut_slice())
    }

    /// Builds every level. Each anchor is a cell, an axis and a conductance.
    pub fn assemble(
        &mut self,
        domain: &Domain,
        vof: &Vof,
        linked: &[Mask; 2],
        anchors: impl Iterator<Item = (usize, usize, f32)>,
    ) {
        let level = self.finest_mut();
        level.occupied.assign_plain(vof.span, |k| vof.liquid.at(k) & domain.originals.at(k));
        level.select_chunks(vof.span);
        let (whole, aperture) =
            (level.whole_link(), [domain.aperture[0].as_slice(), domain.aperture[1].as_slice()]);
        let Matrix { link: [link_x, link_y], anchor, anchor_x, .. } = &mut level.matrix;
        level.chunks.update(
            (link_x.as_mut_slice(), link_y.as_mut_slice(), anchor.as_mut_slice(), anchor_x.as_mut_slice()),
            #[inline(always)]
            move |k, (link_x, link_y, anchor, anchor_x)| {
                let link = |axis: usize| {
                    let (bits, aperture) = (linked[axis].chunk(k), *aperture[axis].lanes(k));
                    lanes(|l| if is_set(bits, l) { whole[axis] * aperture[l] } else { 0.0 })
                };
                (*link_x, *link_y, *anchor, *anchor_x) = (link(0), link(1), [0.0; LANES], [0.0; LANES]);
            },
        );
        for (cell, axis, conductance) in anchors {
            anchor[cell] += conductance;
            anchor_x[cell] += if axis == 0 { conductance } else { 0.0 };
        }
        level.invert_diagonal();
        for n in 1..self.levels.len() {
            let [fine, coarse] = self.levels.get_disjoint_mut([n - 1, n]).expect("two different levels");
            coarsen(fine, coarse);
        }
    }

    /// One cycle from a zero guess: an approximation z of A⁻¹b in the finest solution. Returns b·z.
    pub fn cycle(&mut self) -> f64 {
        cycle(&mut self.levels)
    }
}

/// The sweeps after the coarse correction mirror those before it, which keeps the cycle symmetric.
fn cycle(levels: &mut [Level]) -> f64 {
    let (level, coarser) = levels.split_first_mut().expect("there is at least one level");
    level.relax(SMOOTHING[1]);
    if let Some(coarse) = coarser.first_mut() {
        restrict(level, coarse);
        cycle(coarser);
        prolong(&coarser[0], level);
    }
    level.swap();
    level.relax(SMOOTHING[1]);
    level.swap();
    level.relax(SMOOTHING[0])
}

/// Which cells of one level make up those of the next.
#[derive(Clone, Copy)]
struct Nesting {
    halved: [bool; 2],
    /// Of the fine and of the coarse level.
    origin: [usize; 2],
    stride: [usize; 2],
    /// The diagonal of a fine cell in the bulk.
    diagonal: f32,
}

impl Nesting {
    fn new(fine: &Level, coarse: &Level) -> Self {
        Self {
            halved: [0, 1].map(|axis| coarse.lattice.cells[axis] < fine.lattice.cells[axis]),
            origin: [fine, coarse].map(|level| level.lattice.index([0, 0])),
            stride: [fine, coarse].map(|level| level.lattice.stride),
            diagonal: 2.0 * fine.whole_link().iter().sum::<f32>(),
        }
    }

    /// Column and row of the index `k` on the fine (0) or coarse (1) level.
    #[inline(always)]
    fn cell(&self, level: usize, k: usize) -> [usize; 2] {
        let (from_origin, stride) = ((k - self.origin[level]) as u32, self.stride[level] as u32);
        [(from_origin % stride) as usize, (from_origin / stride) as usize]
    }

    /// The coarse cell that holds the fine cell `k`.
    #[inline(always)]
    fn parent(&self, k: usize) -> usize {
        let [i, j] = self.cell(0, k);
        self.origin[1] + (j >> u8::from(self.halved[1])) * self.stride[1] + (i >> u8::from(self.halved[0]))
    }

    /// The first fine cell in the coarse cell `k`.
    #[inline(always)]
    fn first_child(&self, k: usize) -> usize {
        let [i, j] = self.cell(1, k);
        self.origin[0] + (j << u8::from(self.halved[1])) * self.stride[0] + (i << u8::from(self.halved[0]))
    }

    /// The fine values under a coarse chunk, by `[row][column]` within each coarse cell. Along an axis
    /// that is not halved, the second is zero.
    #[inline(always)]
    fn children(&self, values: &[f32], first: usize) -> [[[f32; LANES]; 2]; 2] {
        let row = |k: usize| {
            if self.halved[0] {
                let pairs: &[f32; 2 * LANES] = values[k..k + 2 * LANES].try_into().expect("two chunks");
                [lanes(|l| pairs[2 * l]), lanes(|l| pairs[2 * l + 1])]
            } else {
                [*values.lanes(k), [0.0; LANES]]
            }
        };
        [row(first), if self.halved[1] { row(first + self.stride[0]) } else { [[0.0; LANES]; 2] }]
    }

    /// How much of the coarse correction a fine cell takes: less, the closer the surface pins it.
    #[inline(always)]
    fn share(&self, inverse_diagonal: f32) -> f32 {
        -largest(-self.diagonal * inverse_diagonal, -1.0)
    }
}

/// Hands the fine residual to the coarse level, with that level's first sweep.
fn restrict(fine: &mut Level, coarse: &mut Level) {
    let nesting = Nesting::new(fine, coarse);
    fine.solution.wrap(&fine.lattice);
    let (matrix, x, source) =
        (fine.matrix.rows(&fine.lattice), fine.solution.as_slice(), fine.source.as_slice());
    fine.chunks.update(
        fine.spare.as_mut_slice(),
        #[inline(always)]
        move |k, residual| {
            let (applied, source, inverse) =
                (matrix.times(x, k), source.lanes(k), matrix.inverse_diagonal.lanes(k));
            *residual = lanes(|l| nesting.share(inverse[l]) * (source[l] - applied[l]));
        },
    );
    for (copy, _) in fine.lattice.halo() {
        fine.spare[copy] = 0.0;
    }
    let (residual, inverse_diagonal) = (fine.spare.as_slice(), coarse.matrix.inverse_diagonal.as_slice());
    coarse.chunks.update(
        (coarse.source.as_mut_slice(), coarse.spare.as_mut_slice()),
        #[inline(always)]
        move |k, (source, first_sweep)| {
            let ([[a, b], [c, d]], inverse) =
                (nesting.children(residual, nesting.first_child(k)), inverse_diagonal.lanes(k));
            let sum = lanes(|l| (a[l] + b[l]) + (c[l] + d[l]));
            *first_sweep = lanes(|l| SMOOTHING[0] * inverse[l] * sum[l]);
            *source = sum;
        },
    );
}

/// Adds the coarse solution to the fine one.
fn prolong(coarse: &Level, fine: &mut Level) {
    let nesting = Nesting::new(fine, coarse);
    let (correction, inverse_diagonal) =
        (coarse.solution.as_slice(), fine.matrix.inverse_diagonal.as_slice());
    fine.chunks.update(
        fine.solution.as_mut_slice(),
        #[inline(always)]
        move |k, solution| {
            let (parents, inverse) = (correction.lanes(nesting.parent(k)), inverse_diagonal.lanes(k));
            let spread = if nesting.halved[0] { lanes(|l| parents[l / 2]) } else { *parents };
            *solution = lanes(|l| solution[l] + nesting.share(inverse[l]) * spread[l]);
        },
    );
}

/// Builds the coarse matrix. A coarse unknown stands in the middle of its fine cells, so the way from it
/// to a face or an anchor includes half of the link between them: resistances in series.
fn coarsen(fine: &Level, coarse: &mut Level) {
    let nesting = Nesting::new(fine, coarse);
    coarse.occupied.clear();
    fine.chunks.iter().for_each(|k| coarse.occupied.set(nesting.parent(k), true));
    coarse.select_chunks(coarse.occupied.span());
    let (rows, columns) = (fine.matrix.rows(&fine.lattice), coarse.lattice.cells[0]);
    let Matrix { link: [link_x, link_y], anchor, anchor_x, .. } = &mut coarse.matrix;
    coarse.chunks.update(
        (link_x.as_mut_slice(), link_y.as_mut_slice(), anchor.as_mut_slice(), anchor_x.as_mut_slice()),
        #[inline(always)]
        move |k, (link_x, link_y, anchor, anchor_x)| {
            let first = nesting.first_child(k);
            let ([links_x, anchors_x], [links_y, anchors_y]) =
                (coarsen_axis(&nesting, &rows, first, 0), coarsen_axis(&nesting, &rows, first, 1));
            // Lanes beyond the end of the row have read the start of the next.
            let real = (columns - nesting.cell(1, k)[0]) as u32;
            let trimmed = |values: [f32; LANES]| lanes(|l| if (l as u32) < real { values[l] } else { 0.0 });
            (*link_x, *link_y, *anchor_x) = (trimmed(links_x), trimmed(links_y), trimmed(anchors_x));
            *anchor = trimmed(lanes(|l| anchors_x[l] + anchors_y[l]));
        },
    );
    coarse.invert_diagonal();
}

/// The coarse links and anchors along one axis.
#[inline(always)]
fn coarsen_axis(nesting: &Nesting, fine: &Rows, first: usize, axis: usize) -> [[f32; LANES]; 2] {
    // Indexed [line][position along the axis].
    let children = |values, first| match nesting.children(values, first) {
        [[a, b], [c, d]] if axis == 1 => [[a, c], [b, d]],
        rows => rows,
    };
    let links = children(fine.link[axis], first);
    let behind = children(fine.link[axis], first - if axis == 0 { 2 } else { 2 * fine.stride });
    let (total, along_x) = (children(fine.anchor, first), children(fine.anchor_x, first));
    let line = |n: usize| {
        let ([outer, inner], inner_behind) = (links[n], behind[n][1]);
        let link = lanes(|l| {
            // A narrow inner link is a constriction inside the cell, and must not throttle the whole.
            let half = |inner: f32| if inner > 0.0 { 0.5 * outer[l] / largest(outer[l], inner) } else { 0.0 };
            outer[l] / (1.0 + (half(inner[l]) + half(inner_behind[l])))
        });
        let anchor = lanes(|l| {
            let half = if inner[l] > 0.0 { 0.5 / largest(inner[l], 0.06 * nesting.diagonal) } else { 0.0 };
            let through = |m: usize| {
                let anchor = if axis == 0 { along_x[n][m][l] } else { total[n][m][l] - along_x[n][m][l] };
                anchor / (1.0 + anchor * half)
            };
            through(0) + through(1)
        });
        [link, anchor]
    };
    let (a, b) = (line(0), line(1));
    [lanes(|l| a[0][l] + b[0][l]), lanes(|l| a[1][l] + b[1][l])]
}
