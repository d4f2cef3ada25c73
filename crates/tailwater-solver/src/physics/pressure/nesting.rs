//! Which cells of one level of the multigrid make up those of the next.
//!
//! A point smoother can only smooth along the shorter side of a cell. So each level joins in pairs just the columns
//! and rows that are narrower than a size which doubles from level to level. Long cells, whichever way they lie, then
//! become square before they grow.

use super::level::{Level, Scale};
use crate::memory::{LANES, Lanes, Mask, Span, Words, lanes, largest, masked};

/// Two cells are joined while they are less than this many times the level's size: a little over √2.
const NEARLY_SQUARE: f64 = 1.45;

/// Every lane of a chunk.
pub(super) const ALL: u32 = u16::MAX as u32;

/// How the cells of a chunk along x are related to those of the other level.
#[derive(Clone, Copy, PartialEq)]
enum Pattern {
    Pairs,
    Singles,
    Mixed,
}

/// The way from the centre of a pair to that of the fine cell at one of its ends.
#[derive(Clone, Copy, Default)]
pub(super) struct Approach<T> {
    /// Its share of the link inside the pair.
    pub share: T,
    /// That link over the one beyond that end, in the bulk.
    pub ratio: T,
}

impl Approach<[f32; LANES]> {
    /// Its part of the `inner` link's resistance, over that of the `outer` one: a half among equal cells. A narrow
    /// inner link is a constriction, and must not throttle the whole.
    #[inline(always)]
    pub fn resistance(&self, lane: usize, outer: f32, inner: f32) -> f32 {
        let share = self.share[lane] * outer / largest(self.ratio[lane] * outer, inner);
        if inner > 0.0 { share } else { 0.0 }
    }
}

/// The groups of one or two fine cells along one axis. The lists go on for some chunks beyond its end.
pub(super) struct Groups {
    /// The first fine cell of each coarse one.
    first: Vec<u32>,
    /// The coarse cell of each fine one.
    parent: Vec<u32>,
    /// For each coarse cell, the most that a face in or next to it conducts for a unit of breadth, and the greatest
    /// extent of a cell in it.
    conductance: Vec<f32>,
    extent: Vec<f32>,
    /// For each coarse cell, the [`Approach`] to its lower face from itself and from the cell behind.
    approaches: [Approach<Vec<f32>>; 2],
    pub count: usize,
}

impl Groups {
    /// Joins the cells of `fine` that are small beside `size`.
    pub fn new(fine: &Scale, size: f64) -> Self {
        let cells = fine.size.len();
        let is_small = |n: usize| {
            fine.size[n.min(cells - 1)] + fine.size[(n + 1).min(cells - 1)] < 2.0 * NEARLY_SQUARE * size
        };
        let mut groups = Self {
            first: vec![0],
            parent: vec![],
            conductance: vec![],
            extent: vec![],
            approaches: Default::default(),
            count: 0,
        };
        for group in 0.. {
            let first = groups.parent.len();
            let length = 1 + usize::from(cells > 2 && is_small(first));
            groups.parent.extend(std::iter::repeat_n(group as u32, length));
            groups.first.push((first + length) as u32);
            let faces = first.saturating_sub(1)..=first + length;
            groups.conductance.push(faces.map(|face| fine.conductance(face)).fold(0.0, f64::max) as f32);
            groups.extent.push(fine.extent(first).max(fine.extent(first + length - 1)) as f32);
            let cell = |by: isize| fine.size[first.saturating_add_signed(by).min(cells - 1)];
            let outer = cell(-1) + cell(0);
            for (approach, [near, far]) in
                groups.approaches.iter_mut().zip([[cell(0), cell(1)], [cell(-1), cell(-2)]])
            {
                approach.share.push((far / (near + far)) as f32);
                approach.ratio.push((outer / (near + far)) as f32);
            }
            groups.count += usize::from(first < cells);
            if group > groups.count + 3 * LANES {
                break;
            }
        }
        groups
    }

    /// The coarse cells.
    pub fn scale(&self, fine: &Scale) -> Scale {
        let sum = |measure: &dyn Fn(usize) -> f64| -> Vec<f64> {
            (0..self.count)
                .map(|n| (self.first[n]..self.first[n + 1]).map(|cell| measure(cell as usize)).sum())
                .collect()
        };
        let last = fine.size.len();
        Scale {
            size: sum(&|cell| fine.size[cell.min(last - 1)]),
            extent: sum(&|cell| fine.extent(cell)),
            face_girth: self.first[..=self.count]
                .iter()
                .map(|&face| fine.face_girth[(face as usize).min(last)])
                .collect(),
        }
    }

    /// 1 for each fine cell that is one of a pair, and otherwise 0.
    pub fn joined(&self) -> Vec<f32> {
        self.parent.iter().map(|&group| f32::from(self.is_pair(group as usize))).collect()
    }

    fn is_pair(&self, group: usize) -> bool {
        self.first[group + 1] - self.first[group] == 2
    }

    /// Whether the group before this one is a pair. Before the first comes the last.
    fn follows_pair(&self, group: usize) -> bool {
        self.is_pair(group.checked_sub(1).unwrap_or(self.count - 1))
    }
}

/// A coarse chunk's columns.
#[derive(Clone, Copy)]
struct Columns {
    pattern: Pattern,
    /// The lanes that are pairs, and those that follow one.
    pairs: u32,
    after_pairs: u32,
}

/// A chunk of the coarse level.
#[derive(Clone, Copy)]
pub(super) struct Coarse {
    /// The column and the row of its first cell.
    pub cell: [usize; 2],
    columns: Columns,
    /// Whether its row is a pair, and whether the one below is.
    is_pair: bool,
    follows_pair: bool,
}

impl Coarse {
    /// For each axis, the lanes that are pairs along it.
    #[inline(always)]
    pub fn pairs(&self) -> [u32; 2] {
        [self.columns.pairs, if self.is_pair { ALL } else { 0 }]
    }
}

pub(super) struct Nesting {
    groups: [Groups; 2],
    /// For each chunk of a coarse row, and of a fine one.
    gathering: Vec<Columns>,
    spreading: Vec<Pattern>,
    /// Of the fine and of the coarse level.
    origin: [usize; 2],
    stride: [usize; 2],
}

/// The fine values under a coarse chunk, by `[row][column]` within each coarse cell. What a cell lacks is zero.
pub(super) type Children = [[[f32; LANES]; 2]; 2];

impl Nesting {
    pub fn new(groups: [Groups; 2], fine: &Level, coarse: &Level) -> Self {
        let (columns, stride) = (&groups[0], [fine, coarse].map(|level| level.lattice.stride));
        let chunks = |level: &Level| (0..=level.lattice.cells[0]).step_by(LANES);
        let pattern = |is: &dyn Fn(usize, usize) -> bool| match [2, 1]
            .map(|length| (0..LANES).all(|l| is(l, length)))
        {
            [true, _] => Pattern::Pairs,
            [_, true] => Pattern::Singles,
            _ => Pattern::Mixed,
        };
        let bits = |has: &dyn Fn(usize) -> bool| (0..LANES).map(|l| u32::from(has(l)) << l).sum();
        let gathering = chunks(coarse).map(|i| Columns {
            pattern: pattern(&|l, length| columns.is_pair(i + l) == (length == 2)),
            pairs: bits(&|l| columns.is_pair(i + l)),
            after_pairs: bits(&|l| columns.follows_pair(i + l)),
        });
        let spreading = chunks(fine).map(|i| {
            pattern(&|l, length| (columns.parent[i + l] - columns.parent[i]) as usize == l / length)
        });
        let (gathering, spreading) = (gathering.collect(), spreading.collect());
        Self {
            gathering,
            spreading,
            origin: [fine, coarse].map(|level| level.lattice.index([0, 0])),
            stride,
            groups,
        }
    }

    /// Column and row of the index `k` on the fine (0) or coarse (1) level.
    #[inline(always)]
    fn cell(&self, level: usize, k: usize) -> [usize; 2] {
        let (from_origin, stride) = ((k - self.origin[level]) as u32, self.stride[level] as u32);
        [(from_origin % stride) as usize, (from_origin / stride) as usize]
    }

    /// The coarse rows that hold a `fine` span.
    pub fn span_above(&self, fine: Span) -> Span {
        let rows = &self.groups[1];
        let row = |k: usize| {
            let j = (k.saturating_sub(self.origin[0]) / self.stride[0]).min(rows.parent.len() - 1);
            self.origin[1] + rows.parent[j] as usize * self.stride[1]
        };
        match fine.len() {
            0 => fine,
            words => Span::covering(row(fine.start(0)), row(fine.start(words)) + self.stride[1]),
        }
    }

    /// Whether any fine cell under the coarse chunk `k` is `occupied`.
    #[inline]
    pub fn has_children(&self, occupied: &Mask, k: usize) -> bool {
        let (cell @ [i, j], [columns, rows]) = (self.cell(1, k.max(self.origin[1])), &self.groups);
        if k < self.origin[1] || i >= columns.count || j >= rows.count {
            return false;
        }
        let (first, length) =
            (self.first_child(cell), columns.first[(i + LANES).min(columns.count)] - columns.first[i]);
        let upper = first + usize::from(rows.is_pair(j)) * self.stride[0];
        (occupied.at(first) | occupied.at(upper)) & ((1 << length) - 1) != 0
    }

    /// The coarse values over the fine chunk `k`.
    #[inline(always)]
    pub fn spread(&self, values: &[f32], k: usize) -> [f32; LANES] {
        let ([i, j], [columns, rows]) = (self.cell(0, k), &self.groups);
        let (row, parent) =
            (self.origin[1] + rows.parent[j] as usize * self.stride[1], columns.parent.lanes(i));
        let near = values.lanes(row + parent[0] as usize);
        match self.spreading[i / LANES] {
            Pattern::Pairs => lanes(|l| near[l / 2]),
            Pattern::Singles => *near,
            Pattern::Mixed => lanes(|l| near[(parent[l] - parent[0]) as usize % LANES]),
        }
    }

    /// The first fine cell under the coarse chunk at `[i, j]`.
    #[inline(always)]
    fn first_child(&self, [i, j]: [usize; 2]) -> usize {
        self.origin[0] + self.groups[1].first[j] as usize * self.stride[0] + self.groups[0].first[i] as usize
    }

    /// Whether the fine chunks under the coarse chunk `k`, and all those around them, are bulk.
    pub fn is_buried(&self, bulk: &Mask, k: usize) -> bool {
        let cell @ [i, _] = self.cell(1, k);
        let (first, length) =
            (self.first_child(cell), (self.groups[0].first[i + LANES] - self.groups[0].first[i]) as usize);
        let chunks =
            ((first - 2) / LANES..=(first + length + 1) / LANES).map(|chunk| chunk * LANES - self.stride[0]);
        (0..4).all(|row| chunks.clone().all(|k| bulk.has(k + row * self.stride[0])))
    }

    /// Runs `work` on the coarse chunk `k`. Among equal cells all is in pairs, which is then compiled without a branch.
    #[inline(always)]
    pub fn at<T>(&self, k: usize, work: impl FnOnce(Coarse) -> T) -> T {
        let (cell @ [i, j], rows) = (self.cell(1, k), &self.groups[1]);
        let (columns, is_pair, follows_pair) =
            (self.gathering[i / LANES], rows.is_pair(j), rows.follows_pair(j));
        if columns.pairs & columns.after_pairs == ALL && is_pair && follows_pair {
            let columns = Columns { pattern: Pattern::Pairs, pairs: ALL, after_pairs: ALL };
            work(Coarse { cell, columns, is_pair: true, follows_pair: true })
        } else {
            work(Coarse { cell, columns, is_pair, follows_pair })
        }
    }

    /// Fetches the children of the coarse chunk `k`.
    #[inline(always)]
    pub fn fetch(&self, fields: [&[f32]; 4], k: usize) {
        let first = self.first_child(self.cell(1, k));
        for values in fields {
            for row in [first, first + self.stride[0]] {
                values.fetch(row);
                values.fetch(row + LANES);
            }
        }
    }

    #[inline(always)]
    pub fn children(&self, values: &[f32], chunk: Coarse) -> Children {
        let first = self.first_child(chunk.cell);
        let upper = match chunk.is_pair {
            true => self.gather(values, first + self.stride[0], chunk),
            false => [[0.0; LANES]; 2],
        };
        [self.gather(values, first, chunk), upper]
    }

    /// For each of the two lines of children along `axis`, the value of the second child of the coarse cell behind.
    #[inline(always)]
    pub fn behind(&self, values: &[f32], chunk: Coarse, axis: usize) -> [[f32; LANES]; 2] {
        let first = self.first_child(chunk.cell);
        if axis == 1 {
            return match chunk.follows_pair {
                true => self.gather(values, first - self.stride[0], chunk),
                false => [[0.0; LANES]; 2],
            };
        }
        let after_pairs = chunk.columns.after_pairs;
        let upper = if chunk.is_pair { after_pairs } else { 0 };
        [
            masked(after_pairs, self.gather(values, first - 1, chunk)[0]),
            masked(upper, self.gather(values, first - 1 + self.stride[0], chunk)[0]),
        ]
    }

    /// The first and the second child of each cell of `chunk`, in the fine row that goes on from `k`.
    #[inline(always)]
    fn gather(&self, values: &[f32], k: usize, chunk: Coarse) -> [[f32; LANES]; 2] {
        let near: &[f32; 2 * LANES] = values[k..k + 2 * LANES].try_into().expect("two chunks");
        let Columns { pattern, pairs, .. } = chunk.columns;
        match pattern {
            Pattern::Pairs => [lanes(|l| near[2 * l]), lanes(|l| near[2 * l + 1])],
            Pattern::Singles => [lanes(|l| near[l]), [0.0; LANES]],
            Pattern::Mixed => {
                let first = self.groups[0].first.lanes(chunk.cell[0]);
                let child = |l: usize, n: u32| near[(first[l] - first[0] + n) as usize % (2 * LANES)];
                [lanes(|l| child(l, 0)), masked(pairs, lanes(|l| child(l, 1)))]
            }
        }
    }

    /// Along `axis`, the way to the lower faces of the coarse chunk at `cell`: from itself (0) or from behind (1).
    #[inline(always)]
    pub fn approach(&self, cell: [usize; 2], axis: usize, from: usize) -> Approach<[f32; LANES]> {
        let Approach { share, ratio } = &self.groups[axis].approaches[from];
        match axis {
            0 => Approach { share: *share.lanes(cell[0]), ratio: *ratio.lanes(cell[0]) },
            _ => Approach { share: [share[cell[1]]; LANES], ratio: [ratio[cell[1]]; LANES] },
        }
    }

    /// Along x and y, about what a fine link conducts in the bulk under the coarse chunk at `[i, j]`.
    #[inline(always)]
    pub fn bulk_links(&self, [i, j]: [usize; 2]) -> [[f32; LANES]; 2] {
        let [columns, rows] = &self.groups;
        let (conductance, extent) = (columns.conductance.lanes(i), columns.extent.lanes(i));
        let (upwards, height) = (rows.conductance[j], rows.extent[j]);
        [lanes(|l| conductance[l] * height), lanes(|l| upwards * extent[l])]
    }
}
