//! One grid of the multigrid hierarchy: its five-point matrix and its smoother.
//!
//! ```text
//! (A x)ₖ = Σ link · (xₖ − x_neighbour) + anchor · xₖ
//! ```
//!
//! A link joins two liquid cells. An anchor ties a cell to the surface, where the correction is zero.

use crate::lattice::{Chunks, Field, LANES, Lanes, Lattice, Mask, Span, lane_sum, lanes};

/// The weights of two Jacobi sweeps: the reciprocal roots of the Chebyshev polynomial on [1/2, 2], the
/// part of the spectrum of D⁻¹A that the next grid cannot see. Jacobi has no order, so threads and
/// mirror images change nothing.
pub(super) const SMOOTHING: [f32; 2] = [0.561_7, 1.389_5];

/// The coefficients of a level. All are zero outside its chunks.
pub(super) struct Matrix {
    /// The link through each cell's lower face, by axis.
    pub link: [Field<f32>; 2],
    pub anchor: Field<f32>,
    /// The part of the anchor that lies along x.
    pub anchor_x: Field<f32>,
    /// Zero in a cell that is no unknown.
    pub inverse_diagonal: Field<f32>,
}

/// A matrix as plain slices, for kernels.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub link: [&'a [f32]; 2],
    pub anchor: &'a [f32],
    pub anchor_x: &'a [f32],
    pub inverse_diagonal: &'a [f32],
    pub stride: usize,
}

impl Matrix {
    pub fn rows(&self, lattice: &Lattice) -> Rows<'_> {
        Rows {
            link: [self.link[0].as_slice(), self.link[1].as_slice()],
            anchor: self.anchor.as_slice(),
            anchor_x: self.anchor_x.as_slice(),
            inverse_diagonal: self.inverse_diagonal.as_slice(),
            stride: lattice.stride,
        }
    }
}

impl<'a> Rows<'a> {
    /// The links to the west, east, south and north.
    #[inline(always)]
    fn links(&self, k: usize) -> [&'a [f32; LANES]; 4] {
        [
            self.link[0].lanes(k),
            self.link[0].lanes(k + 1),
            self.link[1].lanes(k),
            self.link[1].lanes(k + self.stride),
        ]
    }

    #[inline(always)]
    fn neighbours<'x>(&self, x: &'x [f32], k: usize) -> [&'x [f32; LANES]; 4] {
        [x.lanes(k - 1), x.lanes(k + 1), x.lanes(k - self.stride), x.lanes(k + self.stride)]
    }

    /// A x. Differences are taken first, since `f32` would lose a smooth x in the diagonal's rounding.
    #[inline(always)]
    pub fn times(&self, x: &[f32], k: usize) -> [f32; LANES] {
        let (link, beside, here) = (self.links(k), self.neighbours(x, k), x.lanes(k));
        let (anchor, inverse) = (self.anchor.lanes(k), self.inverse_diagonal.lanes(k));
        lanes(|l| {
            let flow = |n: usize| link[n][l] * (here[l] - beside[n][l]);
            let sum = (flow(0) + flow(1)) + (flow(2) + flow(3)) + anchor[l] * here[l];
            if inverse[l] > 0.0 { sum } else { 0.0 }
        })
    }

    /// x + weight · D⁻¹(b − A x).
    #[inline(always)]
    fn relaxed(&self, x: &[f32], source: &[f32; LANES], k: usize, weight: f32) -> [f32; LANES] {
        let (link, beside, here, inverse) =
            (self.links(k), self.neighbours(x, k), x.lanes(k), self.inverse_diagonal.lanes(k));
        lanes(|l| {
            let pull = |n: usize| link[n][l] * beside[n][l];
            let balanced = inverse[l] * ((pull(0) + pull(1)) + (pull(2) + pull(3)) + source[l]);
            here[l] + weight * (balanced - here[l])
        })
    }
}

pub(super) struct Level {
    pub lattice: Lattice,
    /// The size of a cell.
    pub spacing: [f64; 2],
    /// The chunks that hold unknowns, and the first index of each as a mask.
    pub chunks: Chunks,
    pub occupied: Mask,
    former: Chunks,
    pub matrix: Matrix,
    pub source: Field<f32>,
    pub solution: Field<f32>,
    /// The other side of each sweep. A cycle expects its first sweep here: `SMOOTHING[0]` D⁻¹b.
    pub spare: Field<f32>,
}

impl Level {
    pub fn new(lattice: Lattice, spacing: [f64; 2]) -> Self {
        let field = || Field::new(&lattice);
        Self {
            spacing,
            chunks: Chunks::default(),
            occupied: Mask::new(&lattice),
            former: Chunks::default(),
            matrix: Matrix {
                link: [field(), field()],
                anchor: field(),
                anchor_x: field(),
                inverse_diagonal: field(),
            },
            source: field(),
            solution: field(),
            spare: field(),
            lattice,
        }
    }

    /// The link between two whole cells along each axis.
    pub fn whole_link(&self) -> [f32; 2] {
        [(self.spacing[1] / self.spacing[0]) as f32, (self.spacing[0] / self.spacing[1]) as f32]
    }

    /// Takes the chunks from `occupied`, and clears those that it has lost.
    pub fn select_chunks(&mut self, span: Span) {
        std::mem::swap(&mut self.chunks, &mut self.former);
        self.chunks.select(span, |k| self.occupied.at(k));
        let Matrix { link: [link_x, link_y], anchor, anchor_x, inverse_diagonal } = &mut self.matrix;
        let mut fields =
            [link_x, link_y, anchor, anchor_x, inverse_diagonal, &mut self.solution, &mut self.spare];
        for k in self.former.without(&self.chunks) {
            fields.iter_mut().for_each(|field| field.as_mut_slice()[k..k + LANES].fill(0.0));
        }
    }

    /// Completes the matrix from its links and anchors.
    pub fn invert_diagonal(&mut self) {
        let Matrix { link, anchor, inverse_diagonal, .. } = &mut self.matrix;
        link.iter_mut().for_each(|link| link.wrap(&self.lattice));
        let (link, anchor, stride) =
            ([link[0].as_slice(), link[1].as_slice()], anchor.as_slice(), self.lattice.stride);
        self.chunks.update(
            inverse_diagonal.as_mut_slice(),
            #[inline(always)]
            move |k, inverse| {
                let (west, east, south, north) =
                    (link[0].lanes(k), link[0].lanes(k + 1), link[1].lanes(k), link[1].lanes(k + stride));
                let anchor = anchor.lanes(k);
                let diagonal = lanes(|l| (west[l] + east[l]) + (south[l] + north[l]) + anchor[l]);
                let reciprocal = lanes(|l| 1.0 / diagonal[l]);
                *inverse = lanes(|l| if diagonal[l] > 1e-20 { reciprocal[l] } else { 0.0 });
            },
        );
        // Periodic copies of the links reach into the padding, which holds no unknowns.
        let [nx, ny] = self.lattice.cells;
        for j in (0..ny).filter(|_| self.lattice.periodic[0]) {
            inverse_diagonal.as_mut_slice()[self.lattice.index([nx, j])..self.lattice.index([0, j + 1])]
                .fill(0.0);
        }
    }

    /// One Jacobi sweep from `spare` into `solution`. Returns source · solution.
    pub fn relax(&mut self, weight: f32) -> f64 {
        self.spare.wrap(&self.lattice);
        let (matrix, x, source) =
            (self.matrix.rows(&self.lattice), self.spare.as_slice(), self.source.as_slice());
        let sums = self.chunks.reduce(
            self.solution.as_mut_slice(),
            [0.0; LANES],
            #[inline(always)]
            move |k, solution, sums| {
                let source = source.lanes(k);
                let relaxed = matrix.relaxed(x, source, k, weight);
                *sums = lanes(|l| sums[l] + source[l] * relaxed[l]);
                *solution = relaxed;
            },
            lane_sum,
        );
        sums.into_iter().map(f64::from).sum()
    }

    /// Makes the solution the input of the next sweep.
    pub fn swap(&mut self) {
        std::mem::swap(&mut self.solution, &mut self.spare);
    }

    /// The cell with the largest source.
    pub fn worst_cell(&self) -> usize {
        let cells = self.chunks.iter().flat_map(|k| k..k + LANES);
        cells
            .max_by(|&a, &b| self.source[a].abs().total_cmp(&self.source[b].abs()))
            .unwrap_or(self.lattice.index([0, 0]))
    }
}
