//! The surroundings of one face.

use super::Flow;
use crate::lattice::Side;

/// A face whose stencil the vectorised loop cannot take. If it is `CLEAR`, only the surface is near, and
/// every question about walls is answered at compile time.
pub(super) struct Site<'a, const CLEAR: bool> {
    pub flow: Flow<'a>,
    pub axis: usize,
    pub face: usize,
    /// The cells behind and ahead. In an open side both are the cell inside.
    pub cells: [usize; 2],
    /// The distances in memory along and across.
    pub steps: [usize; 2],
}

impl<'a, const CLEAR: bool> Site<'a, CLEAR> {
    #[inline(always)]
    pub fn new(flow: Flow<'a>, axis: usize, face: usize) -> Self {
        let steps = [flow.domain.lattice.step(axis), flow.domain.lattice.step(1 - axis)];
        let cells = if CLEAR || flow.domain.passable[axis].has(face) {
            [face - steps[0], face]
        } else if flow.domain.fluid.has(face) {
            [face; 2]
        } else {
            [face - steps[0]; 2]
        };
        Self { flow, axis, face, cells, steps }
    }

    #[inline(always)]
    pub fn aperture(&self, axis: usize, face: usize) -> f64 {
        if CLEAR { 1.0 } else { f64::from(self.flow.domain.aperture[axis][face]) }
    }

    #[inline(always)]
    pub fn open(&self, cell: usize) -> f64 {
        if CLEAR { 1.0 } else { self.flow.domain.open[cell] }
    }

    /// The index next to `k`, across.
    #[inline(always)]
    pub fn beside(&self, k: usize, side: Side) -> usize {
        if side == Side::Upper { k + self.steps[1] } else { k - self.steps[1] }
    }

    /// The faces of the two cells that make up one side of the control volume across.
    #[inline(always)]
    pub fn end_faces(&self, side: Side) -> [usize; 2] {
        let shift = side as usize * self.steps[1];
        [self.cells[0] + shift, self.cells[1] + shift]
    }

    /// Whether liquid can pass through that side to the next face across.
    #[inline(always)]
    pub fn is_joined(&self, side: Side) -> bool {
        let ([behind, ahead], passable) = (self.end_faces(side), &self.flow.domain.passable[1 - self.axis]);
        CLEAR || passable.has(behind) || passable.has(ahead)
    }

    /// Which of the two cells are liquid.
    #[inline(always)]
    pub fn liquid(&self) -> [bool; 2] {
        [self.flow.vof.liquid.has(self.cells[0]), self.flow.vof.liquid.has(self.cells[1])]
    }
}
