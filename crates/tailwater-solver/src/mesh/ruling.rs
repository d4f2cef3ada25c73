//! The measures along one axis. Every volume and area is a product of two of them, one from each axis.

use crate::{
    lines::GridLines,
    memory::{LANES, lanes},
};

type Row = [f64; LANES];

/// The measures along one axis for the cells of a chunk, and for their lower faces. Along y all lanes are the same.
///
/// A pair is for the cell behind and the cell itself, unless it says otherwise.
#[repr(align(64))]
pub(crate) struct Ruling {
    /// δ.
    pub size: [Row; 2],
    pub per_size: [Row; 2],
    /// The width that the plane stands for, as far as it depends on this axis: 2πr along a radius, and otherwise 1.
    pub girth: [Row; 2],
    /// The same at the lower and the upper face.
    pub face_girth: [Row; 2],
    /// The size times the girth. Times that of the other axis, it is the cell's volume.
    pub extent: Row,
    pub per_extent: [Row; 2],
    /// The distance between the centres on the two sides of the face.
    pub distance: Row,
    /// At the lower and the upper face.
    pub per_distance: [Row; 2],
    /// The mean of the two extents. Times the extent of the other axis, it is the face's control volume.
    pub span: Row,
    /// At the face behind and the face itself.
    pub per_span: [Row; 2],
    /// The share of the cell behind in that control volume.
    pub share_behind: Row,
    /// 1/2r along a radius, and otherwise 0. Times the sum of u on a cell's two faces, it is the hoop strain u/r.
    pub ring: [Row; 2],
    /// That times the extent.
    pub hoop: [Row; 2],
    /// How much faster than its upper face's speed says a cell is emptied through it: 2 at the axis, and 1 in a plane.
    pub flare: Row,
    /// What unequal cells add to the change of a velocity c over one cell, in the δ² term of the diffusion
    /// coefficients, over c. At the centre of the cell behind, and at the face.
    pub widening: [Row; 2],
}

/// The cells along one axis, which go on beyond its ends.
#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    pub lines: &'a GridLines,
    pub axis: usize,
    pub is_periodic: bool,
}

impl Axis<'_> {
    /// The cell that stands for `index`.
    fn cell(self, index: isize) -> usize {
        let count = self.lines.cells()[self.axis] as isize;
        (if self.is_periodic { index.rem_euclid(count) } else { index.clamp(0, count - 1) }) as usize
    }

    fn size(self, index: isize) -> f64 {
        self.lines.size(self.axis, self.cell(index))
    }

    fn distance(self, face: isize) -> f64 {
        0.5 * (self.size(face - 1) + self.size(face))
    }

    /// The radius at so many cells, if this axis is one.
    fn radius(self, cells: f64) -> Option<f64> {
        let cells = cells.clamp(0.0, self.lines.cells()[0] as f64);
        self.lines.is_radial(self.axis).then(|| self.lines.coordinate(0, cells))
    }

    fn middle_radius(self, index: isize) -> Option<f64> {
        self.radius(self.cell(index) as f64 + 0.5)
    }

    fn girth(self, index: isize) -> f64 {
        self.middle_radius(index).map_or(1.0, |radius| self.lines.width(radius))
    }

    fn face_girth(self, face: isize) -> f64 {
        self.radius(face as f64).map_or(1.0, |radius| self.lines.width(radius))
    }

    fn extent(self, index: isize) -> f64 {
        self.girth(index) * self.size(index)
    }

    fn span(self, face: isize) -> f64 {
        0.5 * (self.extent(face - 1) + self.extent(face))
    }

    fn ring(self, index: isize) -> f64 {
        self.middle_radius(index).map_or(0.0, |radius| 0.5 / radius)
    }

    /// Where the spacing δ of the carried values grows by Δ from one to the next, their plain mean diffuses by −cΔ/2.
    /// The δ² term is −δ/2 times the change of c at a centre, and −δ/4 times it at a face. Along a radius it is the
    /// change of rc that counts.
    fn widening(self, face: isize) -> [f64; 2] {
        let at_center = 0.5 * (self.size(face) - self.size(face - 2)) / self.size(face - 1);
        let at_face = (self.distance(face + 1) - self.distance(face - 1)) / self.distance(face);
        let spreading =
            self.radius(face as f64).filter(|&radius| radius > 0.0).map_or(0.0, |r| self.distance(face) / r);
        [at_center + self.ring(face - 1) * self.size(face - 1), at_face + spreading]
    }

    /// The measures for the cells that `index` gives to the lanes.
    pub fn ruling(self, index: impl Fn(usize) -> isize) -> Ruling {
        let row = |shift: isize, measure: &dyn Fn(isize) -> f64| lanes(|l| measure(index(l) + shift));
        let behind = |measure: &dyn Fn(isize) -> f64| [row(-1, measure), row(0, measure)];
        let ahead = |measure: &dyn Fn(isize) -> f64| [row(0, measure), row(1, measure)];
        Ruling {
            size: behind(&|n| self.size(n)),
            per_size: behind(&|n| 1.0 / self.size(n)),
            girth: behind(&|n| self.girth(n)),
            face_girth: ahead(&|n| self.face_girth(n)),
            extent: row(0, &|n| self.extent(n)),
            per_extent: behind(&|n| 1.0 / self.extent(n)),
            distance: row(0, &|n| self.distance(n)),
            per_distance: ahead(&|n| 1.0 / self.distance(n)),
            span: row(0, &|n| self.span(n)),
            per_span: behind(&|n| 1.0 / self.span(n)),
            share_behind: row(0, &|n| 0.5 * self.extent(n - 1) / self.span(n)),
            ring: behind(&|n| self.ring(n)),
            hoop: behind(&|n| self.ring(n) * self.extent(n)),
            flare: row(0, &|n| (self.face_girth(n + 1) / self.girth(n)).max(1.0)),
            widening: [row(0, &|n| self.widening(n)[0]), row(0, &|n| self.widening(n)[1])],
        }
    }
}
