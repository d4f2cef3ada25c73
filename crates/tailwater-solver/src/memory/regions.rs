//! The connected parts of a set of cells.

use std::ops::Range;

use super::{
    lattice::{Lattice, roomy},
    mask::Mask,
    span::Span,
};

/// Cells of the set that follow each other in a row with nothing between them.
struct Run {
    cells: Range<usize>,
    /// An earlier run of the same region, or this one; in the end, the region's first.
    parent: usize,
}

/// The regions, each as a list of runs. A region's number is that of its first run.
pub(crate) struct Regions {
    runs: Vec<Run>,
    /// The runs by region.
    order: Vec<usize>,
}

impl Default for Regions {
    fn default() -> Self {
        Self { runs: roomy(), order: roomy() }
    }
}

impl Regions {
    /// Finds the runs of `cells` and joins those that touch through a `passable` face (union-find).
    pub fn find(&mut self, lattice: &Lattice, span: Span, cells: &Mask, passable: &[Mask; 2]) {
        let linked =
            |k: usize, axis: usize| cells.at(k) & cells.at(k - lattice.step(axis)) & passable[axis].at(k);
        let [nx, ny] = lattice.cells;
        self.runs.clear();
        for j in (0..ny).filter(|&j| span.overlaps(lattice.index([0, j]), lattice.index([nx, j]))) {
            let (mut k, row_end) = (lattice.index([0, j]), lattice.index([nx, j]));
            while k < row_end {
                if !cells.has(k) {
                    k += cells.at(k).trailing_zeros() as usize;
                    continue;
                }
                let start = k;
                k += 1;
                while k < row_end && linked(k, 0) & 1 != 0 {
                    k += linked(k, 0).trailing_ones() as usize;
                }
                self.runs.push(Run { cells: start..k.min(row_end), parent: self.runs.len() });
            }
        }
        for run in 0..self.runs.len() {
            let Range { start: mut k, end } = self.runs[run].cells;
            if linked(k, 0) & 1 != 0 {
                self.join(run, lattice.owner(k - 1));
            }
            while k < end {
                let below = lattice.owner(k - lattice.stride);
                k += match linked(k, 1).trailing_zeros() {
                    0 => self.join(run, below) - below,
                    unlinked => unlinked as usize,
                };
            }
        }
        for run in 0..self.runs.len() {
            self.runs[run].parent = self.root(run);
        }
        self.order.clear();
        self.order.extend(0..self.runs.len());
        self.order.sort_unstable_by_key(|&run| (self.runs[run].parent, run));
    }

    fn run_of(&self, cell: usize) -> usize {
        self.runs.partition_point(|run| run.cells.end <= cell)
    }

    /// Joins `run` with the run that holds `cell`, and returns the end of the latter.
    fn join(&mut self, run: usize, cell: usize) -> usize {
        let other = self.run_of(cell);
        let (a, b) = (self.root(run), self.root(other));
        for member in [a, b, run, other] {
            self.runs[member].parent = a.min(b);
        }
        self.runs[other].cells.end
    }

    fn root(&self, mut run: usize) -> usize {
        while self.runs[run].parent != run {
            run = self.runs[run].parent;
        }
        run
    }

    /// Every region's number is less than this.
    pub fn bound(&self) -> usize {
        self.runs.len()
    }

    /// The number of the region that holds `cell`, which must be in the set.
    pub fn number(&self, cell: usize) -> usize {
        self.runs[self.run_of(cell)].parent
    }

    /// The runs of each region, from the top down.
    pub fn runs(&self) -> impl Iterator<Item = impl Iterator<Item = Range<usize>> + Clone> {
        let regions = self.order.chunk_by(|&a, &b| self.runs[a].parent == self.runs[b].parent);
        regions.map(|runs| runs.iter().rev().map(|&run| self.runs[run].cells.clone()))
    }

    /// The cells of each region, from the top down.
    pub fn iter(&self) -> impl Iterator<Item = impl Iterator<Item = usize> + Clone> {
        self.runs().map(Iterator::flatten)
    }
}
