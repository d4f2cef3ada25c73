//! A geometric multigrid V-cycle on grids of any size.
//!
//! A coarse cell gathers two fine cells along each axis, or along the finer axis only while the cells
//! are far from square. Its links come from the fine links that cross its faces, so walls, plates and the
//! surface are in the right place on every level.

use super::{
    level::{Level, Matrix, Rows, SMOOTHING},
    voids::Voids,
};
use crate::{
    geometry::Geometry,
    memory::{Field, LANES, Lanes, Lattice, Mask, Part, lane_sum, lanes, largest, least, masked},
    physics::flow::Flow,
    state::Faces,
};

/// An axis is not halved while its cells are this many times longer than wide: a little over √2.
const NEARLY_SQUARE: f64 = 1.45;
/// On the way to an anchor, an inner link counts as at least this share of the bulk's diagonal: a quarter of
/// a whole link.
const NARROWEST: f32 = 0.06;

/// A light face conducts without bound, but the coarse unknown stands for the heavy cells beside it. So the
/// next level sees no link or anchor stronger than these multiples of a link in the bulk.
const STRONGEST_LINK: f32 = 1.5;
const STRONGEST_ANCHOR: f32 = 3.0;

pub(super) struct Multigrid {
    /// From the finest to the coarsest.
    levels: Vec<Level>,
}

impl Multigrid {
    pub fn new(geometry: &Geometry) -> Self {
        let mut levels = vec![Level::new(geometry.lattice.clone(), geometry.mesh.finest().size)];
        while let Some(Level { lattice, spacing, .. }) =
            levels.last().filter(|level| level.lattice.cells.iter().any(|&n| n > 2))
        {
            let halved = [0, 1].map(|axis| {
                lattice.cells[axis] > 2
                    && (spacing[axis] < NEARLY_SQUARE * spacing[1 - axis] || lattice.cells[1 - axis] <= 2)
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

    /// Builds every level. A face conducts in proportion to its open area and its mobility.
    pub fn assemble(&mut self, flow: Flow, mobility: &Faces<f32>, voids: &Voids) {
        let (geometry, fractions, level) = (flow.geometry, &flow.state.fractions, self.finest_mut());
        level.occupied.assign_owned(fractions.span, |k| fractions.wet.at(k) & geometry.owned.at(k));
        level.select_chunks(fractions.span);
        let stride = geometry.lattice.stride;
        level.find_stale(|k| {
            let deep = |k| fractions.full.at(k) & geometry.far_from_walls.at(k);
            (deep(k - 1) & deep(k + 1) & deep(k - stride) & deep(k + stride)) as u16 == u16::MAX
        });
        let bulk_link = level.bulk_link();
        let faces = [0, 1].map(|axis| (geometry.aperture[axis].as_slice(), mobility[axis].as_slice()));
        let Matrix { link: [link_x, link_y], anchor: [anchor_x, anchor_y], .. } = &mut level.matrix;
        level.stale.all().update(
            (link_x.as_mut_slice(), link_y.as_mut_slice(), anchor_x.as_mut_slice(), anchor_y.as_mut_slice()),
            #[inline(always)]
            move |k, (link_x, link_y, anchor_x, anchor_y)| {
                let own = fractions.wet.chunk(k) & geometry.owned.chunk(k);
                (*link_x, *anchor_x) = links_and_anchors(faces[0], bulk_link[0], &fractions.wet, own, k, 1);
                (*link_y, *anchor_y) =
                    links_and_anchors(faces[1], bulk_link[1], &fractions.wet, own, k, stride);
            },
        );
        for sink in &voids.sinks {
            level
                .matrix
                .anchor
                .iter_mut()
                .for_each(|anchor| anchor[sink.cell] += 0.5 * sink.conductance as f32);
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

/// Along one axis, the link through the lower face of each cell of a chunk, and its anchors to the void.
#[inline(always)]
fn links_and_anchors(
    (aperture, mobility): (&[f32], &[f32]),
    bulk_link: f32,
    wet: &Mask,
    own: u32,
    k: usize,
    step: usize,
) -> ([f32; LANES], [f32; LANES]) {
    let (apertures, mobilities) =
        ([aperture.lanes(k), aperture.lanes(k + step)], [mobility.lanes(k), mobility.lanes(k + step)]);
    let lower = lanes(|l| bulk_link * apertures[0][l] * mobilities[0][l]);
    let upper = lanes(|l| bulk_link * apertures[1][l] * mobilities[1][l]);
    let (behind, ahead) = (wet.at(k - step) as u32, wet.at(k + step) as u32);
    (
        masked(wet.chunk(k) & behind, lower),
        lane_sum(masked(own & !behind, lower), masked(own & !ahead, upper)),
    )
}

/// The sweeps after the coarse correction mirror those before it, which keeps the cycle symmetric.
fn cycle(levels: &mut [Level]) -> f64 {
    let (level, coarser) = levels.split_first_mut().expect("there is at least one level");
    let nesting = coarser.first().map(|coarse| Nesting::new(level, coarse));
    let Level { lattice, chunks, matrix, source, solution, spare, .. } = level;
    let matrix = matrix.rows(lattice);

    spare.fill_halo(lattice);
    for [first, second] in chunks.bands(lattice) {
        matrix.relax(first, source, SMOOTHING[1], spare, solution);
        solution.fill_halo(lattice);
        if let Some(nesting) = nesting {
            weigh_residual(nesting, second, matrix, source, solution, spare);
        }
    }
    if let Some(nesting) = nesting {
        lattice.halo().for_each(|(copy, _)| spare[copy] = 0.0);
        restrict(nesting, spare, &mut coarser[0]);
        cycle(coarser);
    }
    let mut alignment = 0.0;
    for [first, second, third] in chunks.bands(lattice) {
        if let Some(nesting) = nesting {
            prolong(nesting, first, matrix, &coarser[0].solution, solution);
        }
        solution.fill_halo(lattice);
        matrix.relax(second, source, SMOOTHING[1], solution, spare);
        spare.fill_halo(lattice);
        alignment += matrix.relax(third, source, SMOOTHING[0], spare, solution);
    }
    alignment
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
    bulk_link: [f32; 2],
}

impl Nesting {
    fn new(fine: &Level, coarse: &Level) -> Self {
        Self {
            halved: [0, 1].map(|axis| coarse.lattice.cells[axis] < fine.lattice.cells[axis]),
            origin: [fine, coarse].map(|level| level.lattice.index([0, 0])),
            stride: [fine, coarse].map(|level| level.lattice.stride),
            bulk_link: fine.bulk_link(),
            diagonal: fine.bulk_diagonal(),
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

    /// Whether the fine chunks under the coarse chunk `k`, and all those around them, are bulk.
    fn is_buried(&self, bulk: &Mask, k: usize) -> bool {
        let (corner, chunks) =
            (self.first_child(k) - self.stride[0] - LANES, if self.halved[0] { 4 } else { 3 });
        let firsts = 0x0001_0001_0001_0001 >> (64 - LANES * chunks);
        (0..4).all(|row| bulk.at(corner + row * self.stride[0]) & firsts == firsts)
    }

    /// The fine values under a coarse chunk, by `[row][column]` within each coarse cell. Along an axis
    /// that is not halved, the second is zero.
    #[inline(always)]
    fn children(&self, values: &[f32], first: usize) -> [[[f32; LANES]; 2]; 2] {
        let second =
            if self.halved[1] { self.pairs(values, first + self.stride[0]) } else { [[0.0; LANES]; 2] };
        [self.pairs(values, first), second]
    }

    /// As [`Self::children`], by line along `axis` and then by place in the line.
    #[inline(always)]
    fn lines(&self, values: &[f32], first: usize, axis: usize) -> [[[f32; LANES]; 2]; 2] {
        let [[a, b], [c, d]] = self.children(values, first);
        if axis == 0 { [[a, b], [c, d]] } else { [[a, c], [b, d]] }
    }

    #[inline(always)]
    fn pairs(&self, values: &[f32], k: usize) -> [[f32; LANES]; 2] {
        if self.halved[0] {
            let both: &[f32; 2 * LANES] = values[k..k + 2 * LANES].try_into().expect("two chunks");
            [lanes(|l| both[2 * l]), lanes(|l| both[2 * l + 1])]
        } else {
            [*values.lanes(k), [0.0; LANES]]
        }
    }

    /// How much of the coarse correction a fine cell takes: less, the closer the surface pins it.
    #[inline(always)]
    fn share(&self, inverse_diagonal: f32) -> f32 {
        -largest(-self.diagonal * inverse_diagonal, -1.0)
    }
}

/// b − A x, times each cell's share.
fn weigh_residual(
    nesting: Nesting,
    part: Part,
    matrix: Rows,
    source: &Field<f32>,
    x: &Field<f32>,
    residual: &mut Field<f32>,
) {
    let (source, x) = (source.as_slice(), x.as_slice());
    part.update(
        residual.as_mut_slice(),
        #[inline(always)]
        move |k, residual| {
            let (applied, source, inverse) =
                (matrix.times(x, k), source.lanes(k), matrix.inverse_diagonal(k));
            *residual = lanes(|l| nesting.share(inverse[l]) * (source[l] - applied[l]));
        },
    );
}

/// Sums the fine residual into the coarse source, and makes the coarse level's first sweep.
fn restrict(nesting: Nesting, residual: &Field<f32>, coarse: &mut Level) {
    let (residual, matrix) = (residual.as_slice(), coarse.matrix.rows(&coarse.lattice));
    coarse.chunks.all().update(
        (coarse.source.as_mut_slice(), coarse.spare.as_mut_slice()),
        #[inline(always)]
        move |k, (source, first_sweep)| {
            let ([[a, b], [c, d]], inverse) =
                (nesting.children(residual, nesting.first_child(k)), matrix.inverse_diagonal(k));
            let sum = lanes(|l| (a[l] + b[l]) + (c[l] + d[l]));
            *first_sweep = lanes(|l| SMOOTHING[0] * inverse[l] * sum[l]);
            *source = sum;
        },
    );
}

/// Adds the coarse solution to the fine one.
fn prolong(nesting: Nesting, part: Part, matrix: Rows, coarse: &Field<f32>, fine: &mut Field<f32>) {
    let correction = coarse.as_slice();
    part.update(
        fine.as_mut_slice(),
        #[inline(always)]
        move |k, solution| {
            let (parents, inverse) = (correction.lanes(nesting.parent(k)), matrix.inverse_diagonal(k));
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
    coarse.find_stale(|k| nesting.is_buried(&fine.matrix.bulk, k));
    let (rows, columns) = (fine.matrix.rows(&fine.lattice), coarse.lattice.cells[0]);
    let Matrix { link: [link_x, link_y], anchor: [anchor_x, anchor_y], .. } = &mut coarse.matrix;
    coarse.stale.all().update(
        (link_x.as_mut_slice(), link_y.as_mut_slice(), anchor_x.as_mut_slice(), anchor_y.as_mut_slice()),
        #[inline(always)]
        move |k, (link_x, link_y, anchor_x, anchor_y)| {
            let first = nesting.first_child(k);
            let ([links_x, anchors_x], [links_y, anchors_y]) =
                (coarsen_axis(&nesting, &rows, first, 0), coarsen_axis(&nesting, &rows, first, 1));
            // Lanes beyond the end of the row have read the start of the next.
            let real = (columns - nesting.cell(1, k)[0]) as u32;
            let trimmed = |values: [f32; LANES]| lanes(|l| if (l as u32) < real { values[l] } else { 0.0 });
            (*link_x, *link_y, *anchor_x) = (trimmed(links_x), trimmed(links_y), trimmed(anchors_x));
            *anchor_y = trimmed(anchors_y);
        },
    );
    coarse.invert_diagonal();
}

/// The coarse links and anchors along one axis: those of its two lines of fine cells, in parallel.
#[inline(always)]
fn coarsen_axis(nesting: &Nesting, fine: &Rows, first: usize, axis: usize) -> [[f32; LANES]; 2] {
    let most = nesting.bulk_link[axis] * STRONGEST_LINK;
    let links = capped(nesting.lines(fine.link[axis], first, axis), most);
    let behind = capped(
        nesting.lines(fine.link[axis], first - if axis == 0 { 2 } else { 2 * fine.stride }, axis),
        most,
    );
    let anchors =
        capped(nesting.lines(fine.anchor[axis], first, axis), nesting.bulk_link[axis] * STRONGEST_ANCHOR);
    let link = [link_in_series(&links[0], &behind[0][1]), link_in_series(&links[1], &behind[1][1])];
    let narrowest = NARROWEST * nesting.diagonal;
    let anchor = [
        anchor_in_series(&anchors[0], &links[0][1], narrowest),
        anchor_in_series(&anchors[1], &links[1][1], narrowest),
    ];
    [lane_sum(link[0], link[1]), lane_sum(anchor[0], anchor[1])]
}

#[inline(always)]
fn capped(mut values: [[[f32; LANES]; 2]; 2], most: f32) -> [[[f32; LANES]; 2]; 2] {
    for value in values.as_flattened_mut().as_flattened_mut() {
        *value = least(*value, most);
    }
    values
}

/// The link into a coarse cell, in series with half of the link inside it and half of that inside the cell
/// behind. A narrow inner link is a constriction, and must not throttle the whole.
#[inline(always)]
fn link_in_series([outer, inner]: &[[f32; LANES]; 2], behind: &[f32; LANES]) -> [f32; LANES] {
    lanes(
        #[inline(always)]
        |l| {
            let half = |inner: f32| {
                let share = 0.5 * outer[l] / largest(outer[l], inner);
                if inner > 0.0 { share } else { 0.0 }
            };
            outer[l] / (1.0 + (half(inner[l]) + half(behind[l])))
        },
    )
}

/// The anchors of two fine cells, each in series with half of the link between them.
#[inline(always)]
fn anchor_in_series([a, b]: &[[f32; LANES]; 2], inner: &[f32; LANES], narrowest: f32) -> [f32; LANES] {
    let half = lanes(|l| 0.5 / largest(inner[l], narrowest));
    let half = lanes(|l| if inner[l] > 0.0 { half[l] } else { 0.0 });
    lanes(|l| a[l] / (1.0 + a[l] * half[l]) + b[l] / (1.0 + b[l] * half[l]))
}
