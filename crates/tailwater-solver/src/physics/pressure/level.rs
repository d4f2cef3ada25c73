//! One grid of the multigrid hierarchy: its five-point matrix and its smoother.
//!
//! ```text
//! (A x)ₖ = Σ link · (xₖ − x_neighbour) + anchor · xₖ
//! ```
//!
//! A link joins two wet cells. An anchor ties a cell to the void, where the correction is zero.
//!
//! Deep in the liquid every chunk has the same coefficients. Such a *bulk* chunk reads them from one shared
//! copy, which stays in the cache, and is not rebuilt while it remains so.

use crate::memory::{
    Chunks, Field, LANES, Lanes, Lattice, Mask, Part, Span, lane_sum, lanes, largest, least,
};

/// The weights of two Jacobi sweeps: the reciprocal roots of the Chebyshev polynomial on [0.6, 2.1], which is about the
/// part of the spectrum of D⁻¹A that the next grid cannot see. Jacobi has no order, so threads and
/// mirror images change nothing.
pub(super) const SMOOTHING: [f32; 2] = [0.531_8, 1.220_0];

/// The least that the outflow of a cell counts, however light it is.
const LIGHTEST: f32 = 1e-3;

/// The cells of a level along one axis. See [`crate::mesh::Ruling`].
pub(super) struct Scale {
    pub size: Vec<f64>,
    pub extent: Vec<f64>,
    /// At every face.
    pub face_girth: Vec<f64>,
}

impl Scale {
    /// That of a cell, or of the last one.
    pub fn extent(&self, cell: usize) -> f64 {
        self.extent[cell.min(self.extent.len() - 1)]
    }

    /// What a face conducts in the bulk, for a unit of the other axis's extent.
    pub fn conductance(&self, face: usize) -> f64 {
        let size = |cell: usize| self.size[cell.min(self.size.len() - 1)];
        self.face_girth[face.min(self.size.len())]
            * (1.0 / (0.5 * (size(face.saturating_sub(1)) + size(face))))
    }

    /// The index of the smallest cell that lies between two like it, if any does.
    fn finest(&self) -> usize {
        let around = |n: usize| {
            self.size[n.saturating_sub(1)..self.size.len().min(n + 2)].iter().fold(0.0, |a, &b| b.max(a))
        };
        (0..self.size.len()).min_by(|&a, &b| around(a).total_cmp(&around(b))).unwrap_or(0)
    }
}

/// The coefficients of a level. All are zero outside its chunks.
pub(super) struct Matrix {
    /// The link through each cell's lower face, by axis.
    pub link: [Field<f32>; 2],
    /// The anchors along each axis.
    pub anchor: [Field<f32>; 2],
    /// Zero in a cell that is no unknown.
    pub inverse_diagonal: Field<f32>,
    /// How much of the coarse correction a cell takes: less, the closer the surface pins it within its coarse cell.
    pub weight: Field<f32>,
    /// How much its outflow counts: the diagonal that it would have in the bulk, over the one that it has. What a cell
    /// with little liquid lets out is nearly all void.
    pub heaviness: Field<f32>,
    /// The first index of each bulk chunk.
    pub bulk: Mask,
    shared: Shared,
}

/// The coefficients of every bulk chunk. It has no anchors, and its weight and heaviness are 1.
#[repr(align(64))]
struct Shared {
    link: [[f32; LANES]; 2],
    inverse_diagonal: [f32; LANES],
}

/// A matrix as plain slices, for kernels.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub link: [&'a [f32]; 2],
    pub anchor: [&'a [f32]; 2],
    inverse_diagonal: &'a [f32],
    pub weight: &'a [f32],
    heaviness: &'a [f32],
    bulk: &'a Mask,
    shared: &'a Shared,
    pub stride: usize,
}

impl Matrix {
    pub fn rows(&self, lattice: &Lattice) -> Rows<'_> {
        Rows {
            link: [self.link[0].as_slice(), self.link[1].as_slice()],
            anchor: [self.anchor[0].as_slice(), self.anchor[1].as_slice()],
            inverse_diagonal: self.inverse_diagonal.as_slice(),
            weight: self.weight.as_slice(),
            heaviness: self.heaviness.as_slice(),
            bulk: &self.bulk,
            shared: &self.shared,
            stride: lattice.stride,
        }
    }
}

impl<'a> Rows<'a> {
    /// D⁻¹.
    #[inline(always)]
    pub fn inverse_diagonal(&self, k: usize) -> &'a [f32; LANES] {
        if self.bulk.has(k) { &self.shared.inverse_diagonal } else { self.inverse_diagonal.lanes(k) }
    }

    #[inline(always)]
    pub fn weight(&self, k: usize) -> &'a [f32; LANES] {
        if self.bulk.has(k) { &[1.0; LANES] } else { self.weight.lanes(k) }
    }

    #[inline(always)]
    pub fn heaviness(&self, k: usize) -> &'a [f32; LANES] {
        if self.bulk.has(k) { &[1.0; LANES] } else { self.heaviness.lanes(k) }
    }

    /// The links to the west, east, south and north, and D⁻¹.
    #[inline(always)]
    fn stencil(&self, k: usize) -> ([&'a [f32; LANES]; 4], &'a [f32; LANES]) {
        if self.bulk.has(k) {
            let Shared { link: [x, y], inverse_diagonal } = self.shared;
            return ([x, x, y, y], inverse_diagonal);
        }
        let (x, y) = (self.link[0].near(k, 1), self.link[1].near(k, self.stride));
        ([x.lanes(k), x.lanes(k + 1), y.lanes(k), y.lanes(k + self.stride)], self.inverse_diagonal.lanes(k))
    }

    /// The values of chunk `k`, and those to its west, east, south and north.
    #[inline(always)]
    fn cross<'x>(&self, x: &'x [f32], k: usize) -> (&'x [f32; LANES], [&'x [f32; LANES]; 4]) {
        let x = x.near(k, self.stride);
        (x.lanes(k), [x.lanes(k - 1), x.lanes(k + 1), x.lanes(k - self.stride), x.lanes(k + self.stride)])
    }

    /// A x. Differences are taken first, since `f32` would lose a smooth x in the diagonal's rounding.
    #[inline(always)]
    pub fn times(&self, x: &[f32], k: usize) -> [f32; LANES] {
        let ((here, beside), (link, inverse)) = (self.cross(x, k), self.stencil(k));
        let anchor = if self.bulk.has(k) {
            [&[0.0; LANES]; 2]
        } else {
            [self.anchor[0].lanes(k), self.anchor[1].lanes(k)]
        };
        lanes(|l| {
            let flow = |n: usize| link[n][l] * (here[l] - beside[n][l]);
            let sum = (flow(0) + flow(1)) + (flow(2) + flow(3)) + (anchor[0][l] + anchor[1][l]) * here[l];
            if inverse[l] > 0.0 { sum } else { 0.0 }
        })
    }

    /// x + weight · D⁻¹(b − A x).
    #[inline(always)]
    fn relaxed(&self, x: &[f32], source: &[f32; LANES], k: usize, weight: f32) -> [f32; LANES] {
        let ((here, beside), (link, inverse)) = (self.cross(x, k), self.stencil(k));
        lanes(|l| {
            let pull = |n: usize| link[n][l] * beside[n][l];
            let balanced = inverse[l] * ((pull(0) + pull(1)) + (pull(2) + pull(3)) + source[l]);
            here[l] + weight * (balanced - here[l])
        })
    }
}

impl Rows<'_> {
    /// One Jacobi sweep from `x` into `next`.
    pub fn relax(self, part: Part, source: &Field<f32>, weight: f32, x: &Field<f32>, next: &mut Field<f32>) {
        let (source, x) = (source.as_slice(), x.as_slice());
        part.update(
            next.as_mut_slice(),
            #[inline(always)]
            move |k, next| *next = self.relaxed(x, source.lanes(k), k, weight),
        );
    }

    /// The same. Returns source · next.
    pub fn relax_and_align(
        self,
        part: Part,
        source: &Field<f32>,
        weight: f32,
        x: &Field<f32>,
        next: &mut Field<f32>,
    ) -> f64 {
        let (source, x) = (source.as_slice(), x.as_slice());
        let sums = part.reduce(
            next.as_mut_slice(),
            [0.0; LANES],
            #[inline(always)]
            move |k, next, sums| {
                let source = source.lanes(k);
                let relaxed = self.relaxed(x, source, k, weight);
                *sums = lanes(|l| sums[l] + source[l] * relaxed[l]);
                *next = relaxed;
            },
            lane_sum,
        );
        sums.into_iter().map(f64::from).sum()
    }
}

pub(super) struct Level {
    pub lattice: Lattice,
    pub scales: [Scale; 2],
    /// For each column and row, what its two faces conduct in the bulk for a unit of breadth, and its extent.
    in_bulk: [[Vec<f32>; 2]; 2],
    /// 1 for each column and row that the next level joins to another, and otherwise 0.
    pub joined: [Vec<f32>; 2],
    /// The chunks that hold unknowns, and the first index of each as a mask.
    pub chunks: Chunks,
    pub occupied: Mask,
    former: Chunks,
    /// The chunks whose coefficients are being rebuilt.
    pub stale: Chunks,
    pub matrix: Matrix,
    pub source: Field<f32>,
    pub solution: Field<f32>,
    /// The other side of each sweep. A cycle expects its first sweep here: `SMOOTHING[0]` D⁻¹b.
    pub spare: Field<f32>,
}

impl Level {
    pub fn new(lattice: Lattice, scales: [Scale; 2]) -> Self {
        let in_bulk = scales.each_ref().map(|scale| {
            let cells = 0..scale.size.len() + LANES;
            let faces = cells.clone().map(|n| (scale.conductance(n) + scale.conductance(n + 1)) as f32);
            [faces.collect(), cells.map(|n| scale.extent(n) as f32).collect()]
        });
        // The shared copy is that of the finest cells, which are the most.
        let finest = scales.each_ref().map(Scale::finest);
        let [x, y] =
            [0, 1].map(|n| (scales[1 - n].extent(finest[1 - n]) * scales[n].conductance(finest[n])) as f32);
        let field = || Field::new(&lattice);
        Self {
            joined: scales.each_ref().map(|scale| vec![0.0; scale.size.len() + LANES]),
            scales,
            in_bulk,
            chunks: Chunks::default(),
            occupied: Mask::new(&lattice),
            former: Chunks::default(),
            stale: Chunks::default(),
            matrix: Matrix {
                link: [field(), field()],
                anchor: [field(), field()],
                inverse_diagonal: field(),
                weight: field(),
                heaviness: field(),
                bulk: Mask::new(&lattice),
                shared: Shared {
                    link: [[x; LANES], [y; LANES]],
                    inverse_diagonal: [1.0 / ((x + x) + (y + y)); LANES],
                },
            },
            source: field(),
            solution: field(),
            spare: field(),
            lattice,
        }
    }

    /// Takes the chunks from `occupied`, and clears those that it has lost.
    pub fn select_chunks(&mut self, span: Span) {
        std::mem::swap(&mut self.chunks, &mut self.former);
        self.chunks.select(span, |k| self.occupied.at(k));
        let Matrix {
            link: [link_x, link_y],
            anchor: [anchor_x, anchor_y],
            inverse_diagonal,
            weight,
            bulk,
            ..
        } = &mut self.matrix;
        let mut fields = [
            link_x,
            link_y,
            anchor_x,
            anchor_y,
            inverse_diagonal,
            weight,
            &mut self.solution,
            &mut self.spare,
        ];
        self.former.without(&self.chunks, |k| {
            bulk.set(k, false);
            fields.iter_mut().for_each(|field| field.as_mut_slice()[k..k + LANES].fill(0.0));
        });
    }

    /// Lists as stale every chunk but those that were bulk and are sure to be so still.
    pub fn find_stale(&mut self, stays_bulk: impl Fn(usize) -> bool + Sync) {
        self.stale.filter(&self.chunks, |k| !(self.matrix.bulk.has(k) && stays_bulk(k)));
    }

    /// Completes the stale chunks from their links and anchors.
    pub fn invert_diagonal(&mut self) {
        let Matrix { link, anchor, inverse_diagonal, weight, heaviness, .. } = &mut self.matrix;
        let (lattice, [columns, rows], joined) = (&self.lattice, &self.in_bulk, &self.joined);
        link.iter_mut().for_each(|link| link.fill_halo(&self.lattice));
        let (link, anchor, stride) = (
            [link[0].as_slice(), link[1].as_slice()],
            [anchor[0].as_slice(), anchor[1].as_slice()],
            self.lattice.stride,
        );
        self.stale.all().update(
            (inverse_diagonal.as_mut_slice(), weight.as_mut_slice(), heaviness.as_mut_slice()),
            #[inline(always)]
            move |k, (inverse, weight, heaviness)| {
                let (west, east, south, north) =
                    (link[0].lanes(k), link[0].lanes(k + 1), link[1].lanes(k), link[1].lanes(k + stride));
                let (anchor_x, anchor_y) = (anchor[0].lanes(k), anchor[1].lanes(k));
                let (along_x, along_y) = (
                    lanes(|l| (west[l] + east[l]) + anchor_x[l]),
                    lanes(|l| (south[l] + north[l]) + anchor_y[l]),
                );
                let known = |values: [f32; LANES]| {
                    lanes(|l| if along_x[l] + along_y[l] > 1e-20 { values[l] } else { 0.0 })
                };
                let reciprocal = known(lanes(|l| 1.0 / (along_x[l] + along_y[l])));
                let [i, j] = lattice.cell(k);
                let (sideways, width, upwards, height) =
                    (columns[0].lanes(i), columns[1].lanes(i), rows[0][j], rows[1][j]);
                let (bulk_x, bulk_y) = (lanes(|l| sideways[l] * height), lanes(|l| upwards * width[l]));
                // Only what is joined can pin a cell. A light line that is joined along itself alone is its own bulk.
                let (in_x, in_y) = (*joined[0].lanes(i), joined[1][j]);
                let free = lanes(|l| {
                    in_x[l] * largest(bulk_x[l], 2.0 * (1.0 - in_y) * least(west[l], east[l]))
                        + in_y * largest(bulk_y[l], 2.0 * (1.0 - in_x[l]) * least(south[l], north[l]))
                });
                let share =
                    known(lanes(|l| least(free[l] / (in_x[l] * along_x[l] + in_y * along_y[l]), 1.0)));
                *heaviness =
                    lanes(|l| least(largest((bulk_x[l] + bulk_y[l]) * reciprocal[l], LIGHTEST), 1.0));
                (*inverse, *weight) = (reciprocal, share);
            },
        );
        // Periodic copies of the links reach into the padding, which holds no unknowns.
        let [nx, ny] = self.lattice.cells;
        for j in (0..ny).filter(|_| self.lattice.periodic[0]) {
            for field in [&mut *inverse_diagonal, &mut *weight] {
                field.as_mut_slice()[self.lattice.index([nx, j])..self.lattice.index([0, j + 1])].fill(0.0);
            }
        }
        self.mark_bulk();
    }

    /// Notes which of the stale chunks have come out as bulk.
    fn mark_bulk(&mut self) {
        let (Matrix { link, anchor, inverse_diagonal, bulk, shared, .. }, stride) =
            (&mut self.matrix, self.lattice.stride);
        // The former chunks have served, so their list takes those that change.
        let found = &mut self.former;
        found.filter(&self.stale, |k| {
            let is = |field: &Field<f32>, k: usize, value: f32| {
                field.as_slice().lanes(k).iter().fold(true, |same, &found| same & (found == value))
            };
            let is_free = || anchor.iter().all(|anchor| is(anchor, k, 0.0));
            let is_linked = |axis: usize, step| {
                [k, k + step].into_iter().all(|k| is(&link[axis], k, shared.link[axis][0]))
            };
            bulk.has(k)
                != (is(inverse_diagonal, k, shared.inverse_diagonal[0])
                    && is_free()
                    && is_linked(0, 1)
                    && is_linked(1, stride))
        });
        found.iter().for_each(|k| bulk.set(k, !bulk.has(k)));
    }

    /// The cell with the largest source.
    pub fn worst_cell(&self) -> usize {
        let cells = self.chunks.iter().flat_map(|k| k..k + LANES);
        cells
            .max_by(|&a, &b| self.source[a].abs().total_cmp(&self.source[b].abs()))
            .unwrap_or(self.lattice.index([0, 0]))
    }
}
