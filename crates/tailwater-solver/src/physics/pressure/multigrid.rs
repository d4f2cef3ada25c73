//! A geometric multigrid V-cycle on grids of any size.
//!
//! A coarse cell gathers one or two fine cells along each axis, as its [`Nesting`] says.
//! Its links come from the fine links that cross its faces, so walls, plates and the
//! surface are in the right place on every level.

use super::{
    level::{Level, Matrix, Rows, SMOOTHING, Scale},
    nesting::{ALL, Children, Coarse, Groups, Nesting},
    voids::Voids,
};
use crate::{
    geometry::Geometry,
    memory::{Field, LANES, Lanes, Mask, Part, is_set, lane_sum, lanes, largest, least, masked},
    mesh::Ruling,
    physics::flow::Flow,
    state::Faces,
};

/// On the way to an anchor, an inner link counts as at least this share of one in the bulk.
const NARROWEST: f32 = 0.24;

/// A light face conducts without bound, but the coarse unknown stands for the heavy cells beside it. So the
/// next level sees no link or anchor stronger than these multiples of a link in the bulk.
const STRONGEST_LINK: f32 = 1.5;
const STRONGEST_ANCHOR: f32 = 3.0;

#[derive(Default)]
pub(super) struct Multigrid {
    /// From the finest to the coarsest.
    levels: Vec<Level>,
    /// Between each level and the next.
    nestings: Vec<Nesting>,
}

impl Multigrid {
    pub fn new(Geometry { lattice, mesh, .. }: &Geometry) -> Self {
        let scales = [0, 1].map(|axis| {
            let measures = |count: usize, pick: fn(&Ruling, usize) -> f64| {
                let places =
                    (0..count).map(|n| mesh.along(axis, lattice.index([0, 0]) + n * lattice.step(axis)));
                places.map(|([ruling, _], lane)| pick(ruling, lane)).collect()
            };
            let cells = lattice.cells[axis];
            Scale {
                size: mesh.sizes[axis].clone(),
                extent: measures(cells, |ruling, lane| ruling.extent[lane]),
                face_girth: measures(cells + 1, |ruling, lane| ruling.face_girth[0][lane]),
            }
        });
        let (mut levels, mut nestings) = (vec![Level::new(lattice.clone(), scales)], Vec::new());
        let mut size = mesh.finest[0].min(mesh.finest[1]);
        while let Some(fine) = levels.last_mut().filter(|level| level.lattice.cells.iter().any(|&n| n > 2)) {
            let groups = fine.scales.each_ref().map(|scale| Groups::new(scale, size));
            let cells = groups.each_ref().map(|groups| groups.count);
            size *= 2.0;
            if cells != fine.lattice.cells {
                let scales = [0, 1].map(|axis| groups[axis].scale(&fine.scales[axis]));
                let coarse = Level::new(lattice.coarsened(cells), scales);
                fine.joined = groups.each_ref().map(Groups::joined);
                nestings.push(Nesting::new(groups, fine, &coarse));
                levels.push(coarse);
            }
        }
        Self { levels, nestings }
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
        let faces = [0, 1].map(|axis| (geometry.aperture[axis].as_slice(), mobility[axis].as_slice()));
        let Matrix { link: [link_x, link_y], anchor: [anchor_x, anchor_y], .. } = &mut level.matrix;
        level
            .stale
            .all()
            .fetching(
                #[inline(always)]
                move |k| {
                    for (aperture, mobility) in faces {
                        aperture.fetch(k);
                        mobility.fetch(k);
                    }
                },
            )
            .update(
                (
                    link_x.as_mut_slice(),
                    link_y.as_mut_slice(),
                    anchor_x.as_mut_slice(),
                    anchor_y.as_mut_slice(),
                ),
                #[inline(always)]
                move |k, (link_x, link_y, anchor_x, anchor_y)| {
                    let own = fractions.wet.chunk(k) & geometry.owned.chunk(k);
                    let [x, y] = geometry.mesh.rulings(k).0;
                    (*link_x, *anchor_x) = links_and_anchors(faces[0], [x, y], &fractions.wet, own, k, 1);
                    (*link_y, *anchor_y) =
                        links_and_anchors(faces[1], [y, x], &fractions.wet, own, k, stride);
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
            coarsen(&self.nestings[n - 1], fine, coarse);
        }
    }

    /// One cycle from a zero guess: an approximation z of A⁻¹b in the finest solution. Returns b·z.
    pub fn cycle(&mut self) -> f64 {
        cycle(&mut self.levels, &self.nestings)
    }
}

/// Along one axis, the link through the lower face of each cell of a chunk, and its anchors to the void.
#[inline(always)]
fn links_and_anchors(
    (aperture, mobility): (&[f32], &[f32]),
    [along, across]: [&Ruling; 2],
    wet: &Mask,
    own: u32,
    k: usize,
    step: usize,
) -> ([f32; LANES], [f32; LANES]) {
    let (apertures, mobilities) =
        ([aperture.lanes(k), aperture.lanes(k + step)], [mobility.lanes(k), mobility.lanes(k + step)]);
    let lower = lanes(|l| bulk_link(along, across, 0, l) * apertures[0][l] * mobilities[0][l]);
    let upper = lanes(|l| bulk_link(along, across, 1, l) * apertures[1][l] * mobilities[1][l]);
    let (behind, ahead) = (wet.at(k - step) as u32, wet.at(k + step) as u32);
    (
        masked(wet.chunk(k) & behind, lower),
        lane_sum(masked(own & !behind, lower), masked(own & !ahead, upper)),
    )
}

/// The area of the lower (0) or upper (1) face over the distance across it.
#[inline(always)]
fn bulk_link(along: &Ruling, across: &Ruling, face: usize, l: usize) -> f32 {
    (across.extent[l] * (along.face_girth[face][l] * along.per_distance[face][l])) as f32
}

/// The sweeps after the coarse correction mirror those before it, which keeps the cycle symmetric.
fn cycle(levels: &mut [Level], nestings: &[Nesting]) -> f64 {
    let (level, coarser) = levels.split_first_mut().expect("there is at least one level");
    let nesting = nestings.first();
    let Level { lattice, chunks, matrix, source, solution, spare, .. } = level;
    let matrix = matrix.rows(lattice);

    spare.fill_halo(lattice);
    for [first, second] in chunks.bands(lattice) {
        matrix.relax(first, source, SMOOTHING[1], spare, solution);
        solution.fill_halo(lattice);
        if nesting.is_some() {
            weigh_residual(second, matrix, source, solution, spare);
        }
    }
    if let Some(nesting) = nesting {
        lattice.halo().for_each(|(copy, _)| spare[copy] = 0.0);
        restrict(nesting, spare, &mut coarser[0]);
        cycle(coarser, &nestings[1..]);
    }
    let mut alignment = 0.0;
    for [first, second, third] in chunks.bands(lattice) {
        if let Some(nesting) = nesting {
            prolong(nesting, first, matrix, &coarser[0].solution, solution);
        }
        solution.fill_halo(lattice);
        matrix.relax(second, source, SMOOTHING[1], solution, spare);
        spare.fill_halo(lattice);
        alignment += matrix.relax_and_align(third, source, SMOOTHING[0], spare, solution);
    }
    alignment
}

/// b − A x, times each cell's weight.
fn weigh_residual(part: Part, matrix: Rows, source: &Field<f32>, x: &Field<f32>, residual: &mut Field<f32>) {
    let (source, x) = (source.as_slice(), x.as_slice());
    part.update(
        residual.as_mut_slice(),
        #[inline(always)]
        move |k, residual| {
            let (applied, source, weight) = (matrix.times(x, k), source.lanes(k), matrix.weight(k));
            *residual = lanes(|l| weight[l] * (source[l] - applied[l]));
        },
    );
}

/// Sums the fine residual into the coarse source, and makes the coarse level's first sweep.
fn restrict(nesting: &Nesting, residual: &Field<f32>, coarse: &mut Level) {
    let (residual, matrix) = (residual.as_slice(), coarse.matrix.rows(&coarse.lattice));
    coarse.chunks.all().update(
        (coarse.source.as_mut_slice(), coarse.spare.as_mut_slice()),
        #[inline(always)]
        move |k, (source, first_sweep)| {
            let sum = nesting.at(
                k,
                #[inline(always)]
                |chunk| {
                    let [[a, b], [c, d]] = nesting.children(residual, chunk);
                    lanes(|l| (a[l] + b[l]) + (c[l] + d[l]))
                },
            );
            let inverse = matrix.inverse_diagonal(k);
            *first_sweep = lanes(|l| SMOOTHING[0] * inverse[l] * sum[l]);
            *source = sum;
        },
    );
}

/// Adds the coarse solution to the fine one.
fn prolong(nesting: &Nesting, part: Part, matrix: Rows, coarse: &Field<f32>, fine: &mut Field<f32>) {
    let correction = coarse.as_slice();
    part.update(
        fine.as_mut_slice(),
        #[inline(always)]
        move |k, solution| {
            let (spread, weight) = (nesting.spread(correction, k), matrix.weight(k));
            *solution = lanes(|l| solution[l] + weight[l] * spread[l]);
        },
    );
}

/// Builds the coarse matrix. A coarse unknown stands in the middle of its fine cells, so the way from it
/// to a face or an anchor includes half of the link between them: resistances in series.
fn coarsen(nesting: &Nesting, fine: &Level, coarse: &mut Level) {
    let above = nesting.span_above(fine.occupied.span()).within(coarse.lattice.extent());
    coarse.occupied.assign_owned(above, |start| {
        let chunks =
            (0..64).step_by(LANES).filter(|offset| nesting.has_children(&fine.occupied, start + offset));
        chunks.map(|offset| u64::from(u16::MAX) << offset).sum()
    });
    coarse.select_chunks(coarse.occupied.span());
    coarse.find_stale(|k| nesting.is_buried(&fine.matrix.bulk, k));
    let (rows, columns) = (fine.matrix.rows(&fine.lattice), coarse.lattice.cells[0]);
    let Matrix { link: [link_x, link_y], anchor: [anchor_x, anchor_y], .. } = &mut coarse.matrix;
    coarse
        .stale
        .all()
        .fetching(
            #[inline(always)]
            move |k| nesting.fetch([rows.link[0], rows.link[1], rows.anchor[0], rows.anchor[1]], k),
        )
        .update(
            (link_x.as_mut_slice(), link_y.as_mut_slice(), anchor_x.as_mut_slice(), anchor_y.as_mut_slice()),
            #[inline(always)]
            move |k, (link_x, link_y, anchor_x, anchor_y)| {
                nesting.at(
                    k,
                    #[inline(always)]
                    |chunk| {
                        let ([links_x, anchors_x], [links_y, anchors_y]) =
                            (coarsen_axis(nesting, &rows, chunk, 0), coarsen_axis(nesting, &rows, chunk, 1));
                        // Lanes beyond the end of the row have read the start of the next.
                        let real = (columns - chunk.cell[0]) as u32;
                        let trimmed =
                            |values: [f32; LANES]| lanes(|l| if (l as u32) < real { values[l] } else { 0.0 });
                        (*link_x, *link_y, *anchor_x) =
                            (trimmed(links_x), trimmed(links_y), trimmed(anchors_x));
                        *anchor_y = trimmed(anchors_y);
                    },
                );
            },
        );
    coarse.invert_diagonal();
}

/// The coarse links and anchors along one axis: those of its two lines of fine cells, in parallel.
#[inline(always)]
fn coarsen_axis(nesting: &Nesting, fine: &Rows, chunk: Coarse, axis: usize) -> [[f32; LANES]; 2] {
    let (bulk, pairs) = (nesting.bulk_links(chunk.cell)[axis], chunk.pairs());
    let links = in_lines(nesting.children(fine.link[axis], chunk), axis);
    let anchors = in_lines(nesting.children(fine.anchor[axis], chunk), axis);
    let behind = nesting.behind(fine.link[axis], chunk, axis);
    let ways = [nesting.approach(chunk.cell, axis, 0), nesting.approach(chunk.cell, axis, 1)];
    // Two lines side by side may be a light and a heavy one. One line alone stands for itself.
    let (square, alone) = (pairs[0] & pairs[1], !pairs[axis] & ALL);
    let weights = match alone {
        0 => [[[1.0; LANES]; 2]; 2],
        _ => in_lines(nesting.children(fine.weight, chunk), axis),
    };
    let mut found = [[0.0; LANES]; 2];
    for l in 0..LANES {
        let (is_square, is_alone) = (is_set(square, l), is_set(alone, l));
        let weight = if is_alone { [weights[0][0][l], weights[1][0][l]] } else { [1.0; 2] };
        let most = if is_square { STRONGEST_LINK * bulk[l] } else { f32::INFINITY };
        let inner = [least(links[0][1][l], most), least(links[1][1][l], most)];
        let beside = if is_square { bulk[l] } else { largest(bulk[l], inner[0]) };
        let strongest = if is_alone { f32::INFINITY } else { STRONGEST_ANCHOR * beside };
        for n in 0..2 {
            let outer = least(links[n][0][l] * weight[n], most);
            let halves = ways[0].resistance(l, outer, inner[n])
                + ways[1].resistance(l, outer, least(behind[n][l], most));
            found[0][l] += outer / (1.0 + halves);
            let anchors =
                [least(anchors[n][0][l] * weight[n], strongest), least(anchors[n][1][l], strongest)];
            found[1][l] += anchor_in_series(anchors, inner[n], NARROWEST * bulk[l]);
        }
    }
    found
}

/// The same children, by line along `axis` and then by place in the line.
#[inline(always)]
fn in_lines([[a, b], [c, d]]: Children, axis: usize) -> Children {
    if axis == 0 { [[a, b], [c, d]] } else { [[a, c], [b, d]] }
}

/// The anchors of two fine cells, each in series with half of the link between them.
#[inline(always)]
fn anchor_in_series([a, b]: [f32; 2], inner: f32, narrowest: f32) -> f32 {
    let half = 0.5 / largest(inner, narrowest);
    let half = if inner > 0.0 { half } else { 0.0 };
    a / (1.0 + a * half) + b / (1.0 + b * half)
}
