//! A geometric multigrid V-cycle on grids of any size.
//!
//! A coarse cell gathers one or two fine cells along each axis, as its [`Nesting`] says.
//! Its links come from the fine links that cross its faces, so walls, plates and the
//! surface are in the right place on every level.

use super::{
    level::{Level, Matrix, Rows, SMOOTHING, Scale},
    nesting::{ALL, Approach, Children, Coarse, Groups, Nesting},
    voids::Voids,
};
use crate::{
    geometry::Geometry,
    memory::{Field, LANES, Lanes, Lattice, Mask, Part, is_set, lane_sum, lanes, largest, least, masked},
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
                let coarse = Level::new(Lattice::new(cells, lattice.periodic), scales);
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
    let (bulk, pairs) = (nesting.bulk_links(chunk.cell), chunk.pairs());
    let mut links = in_lines(nesting.children(fine.link[axis], chunk), axis);
    let mut anchors = in_lines(nesting.children(fine.anchor[axis], chunk), axis);
    // Two lines side by side may be a light and a heavy one. One line alone stands for itself.
    let (square, alone) = (pairs[0] & pairs[1], !pairs[axis] & ALL);
    if alone != 0 {
        let weights = in_lines(nesting.children(fine.weight, chunk), axis);
        for (values, weights) in links.iter_mut().zip(&weights).chain(anchors.iter_mut().zip(&weights)) {
            values[0] = lanes(|l| if is_set(alone, l) { values[0][l] * weights[0][l] } else { values[0][l] });
        }
    }
    let most = lanes(|l| if is_set(square, l) { STRONGEST_LINK * bulk[axis][l] } else { f32::INFINITY });
    let (links, behind) = (
        [capped(links[0], &most), capped(links[1], &most)],
        capped(nesting.behind(fine.link[axis], chunk, axis), &most),
    );
    let ways = [nesting.approach(chunk.cell, axis, 0), nesting.approach(chunk.cell, axis, 1)];
    let link = [link_in_series(&links[0], &behind[0], &ways), link_in_series(&links[1], &behind[1], &ways)];
    let strongest = lanes(|l| match (is_set(square, l), is_set(alone, l)) {
        (true, _) => STRONGEST_ANCHOR * bulk[axis][l],
        (_, true) => f32::INFINITY,
        _ => STRONGEST_ANCHOR * largest(bulk[axis][l], links[0][1][l]),
    });
    let narrowest = lanes(|l| NARROWEST * bulk[axis][l]);
    let anchor = [
        anchor_in_series(&capped(anchors[0], &strongest), &links[0][1], &narrowest),
        anchor_in_series(&capped(anchors[1], &strongest), &links[1][1], &narrowest),
    ];
    [lane_sum(link[0], link[1]), lane_sum(anchor[0], anchor[1])]
}

/// The same children, by line along `axis` and then by place in the line.
#[inline(always)]
fn in_lines([[a, b], [c, d]]: Children, axis: usize) -> Children {
    if axis == 0 { [[a, b], [c, d]] } else { [[a, c], [b, d]] }
}

#[inline(always)]
fn capped([a, b]: [[f32; LANES]; 2], most: &[f32; LANES]) -> [[f32; LANES]; 2] {
    [lanes(|l| least(a[l], most[l])), lanes(|l| least(b[l], most[l]))]
}

/// The link into a coarse cell, in series with its part of the link inside it and of that inside the cell
/// behind: a half among equal cells. A narrow inner link is a constriction, and must not throttle the whole.
#[inline(always)]
fn link_in_series(
    [outer, inner]: &[[f32; LANES]; 2],
    behind: &[f32; LANES],
    ways: &[Approach<[f32; LANES]>; 2],
) -> [f32; LANES] {
    lanes(
        #[inline(always)]
        |l| {
            let half = |inner: f32, way: &Approach<[f32; LANES]>| {
                let share = way.share[l] * outer[l] / largest(way.ratio[l] * outer[l], inner);
                if inner > 0.0 { share } else { 0.0 }
            };
            outer[l] / (1.0 + (half(inner[l], &ways[0]) + half(behind[l], &ways[1])))
        },
    )
}

/// The anchors of two fine cells, each in series with half of the link between them.
#[inline(always)]
fn anchor_in_series(
    [a, b]: &[[f32; LANES]; 2],
    inner: &[f32; LANES],
    narrowest: &[f32; LANES],
) -> [f32; LANES] {
    let half = lanes(|l| 0.5 / largest(inner[l], narrowest[l]));
    let half = lanes(|l| if inner[l] > 0.0 { half[l] } else { 0.0 });
    lanes(|l| a[l] / (1.0 + a[l] * half[l]) + b[l] / (1.0 + b[l] * half[l]))
}
