//! The connected parts of the domain. One that is full of liquid fixes pressure only up to a constant.

use std::ops::Range;

use crate::lattice::{Lattice, Mask};

/// Open cells that follow each other in a row with nothing between them.
struct Run {
    cells: Range<usize>,
    /// An earlier run of the same chamber, or this one; in the end, the chamber's first.
    parent: usize,
}

/// The chambers, each as a list of runs.
#[derive(Default)]
pub(crate) struct Chambers {
    runs: Vec<Run>,
}

impl Chambers {
    /// Finds the runs and joins those that touch (union-find).
    pub(super) fn find(&mut self, lattice: &Lattice, fluid: &Mask, passable: &[Mask; 2]) {
        self.runs.clear();
        let [nx, ny] = lattice.cells;
        for j in 0..ny {
            let (mut k, row_end) = (lattice.index([0, j]), lattice.index([nx, j]));
            while k < row_end {
                let start = k;
                k += 1;
                while k < row_end && passable[0].has(k) {
                    k += passable[0].at(k).trailing_ones() as usize;
                }
                if fluid.has(start) {
                    self.runs.push(Run { cells: start..k.min(row_end), parent: self.runs.len() });
                }
            }
        }
        for run in 0..self.runs.len() {
            let cells = self.runs[run].cells.clone();
            if passable[0].has(cells.start) {
                self.join(run, lattice.original(cells.start - 1));
            }
            let mut k = cells.start;
            while k < cells.end {
                let below = lattice.original(k - lattice.stride);
                k += if passable[1].has(k) { self.join(run, below) - below } else { 1 };
            }
        }
        for run in 0..self.runs.len() {
            self.runs[run].parent = self.root(run);
        }
        self.runs.sort_unstable_by_key(|run| (run.parent, run.cells.start));
    }

    /// Joins `run` with the run that holds `cell`, and returns the end of the latter.
    fn join(&mut self, run: usize, cell: usize) -> usize {
        let other = self.runs.partition_point(|run| run.cells.end <= cell);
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

    /// The cells of each chamber, from the top down.
    pub fn iter(&self) -> impl Iterator<Item = impl Iterator<Item = usize> + Clone> {
        let chambers = self.runs.chunk_by(|a, b| a.parent == b.parent);
        chambers.map(|runs| runs.iter().rev().flat_map(|run| run.cells.clone()))
    }
}
