//! The size of everything: each cell's volume, each face's area and each distance between centres.
//!
//! The layers above never read a cell size from the [`Grid`]. They ask here, and name the cell or face, so
//! that unequal cells and axisymmetry are a matter for this layer alone. Volumes and areas are per unit width.

use crate::{
    grid::Grid,
    memory::{Lattice, Span, Words},
};

/// The measures of cell `k`, and of the two faces that share its index.
#[derive(Clone, Copy)]
pub(crate) struct Metric {
    /// δx and δy.
    pub size: [f64; 2],
    pub volume: f64,
    pub per_volume: f64,
    /// The area of each face.
    pub area: [f64; 2],
    pub per_area: [f64; 2],
    /// The distance between the centres on the two sides of each face. Times the area, it is the face's
    /// control volume.
    pub distance: [f64; 2],
    pub per_distance: [f64; 2],
}

impl Metric {
    /// The unit normal in space of a line whose normal in the cell's coordinates is `normal`, and the
    /// distance in space for one unit of the line's level.
    #[inline]
    pub fn unit_normal(&self, normal: [f64; 2]) -> ([f64; 2], f64) {
        let [dx, dy] = self.size;
        let normal = [normal[0] * dy, normal[1] * dx];
        let scale = 1.0 / (normal[0] * normal[0] + normal[1] * normal[1]).sqrt();
        ([normal[0] * scale, normal[1] * scale], scale * dx * dy)
    }

    /// A displacement in the cell's coordinates, in space. A normal in space has the same product as its
    /// normal in the cell's coordinates.
    #[inline]
    pub fn scaled(&self, vector: [f64; 2]) -> [f64; 2] {
        [vector[0] * self.size[0], vector[1] * self.size[1]]
    }

    /// A face's control volume.
    #[inline(always)]
    pub fn control_volume(&self, axis: usize) -> f64 {
        self.area[axis] * self.distance[axis]
    }
}

/// A grid, laid out in memory and measured.
pub(crate) struct Mesh {
    grid: Grid,
    lattice: Lattice,
    metric: Metric,
}

impl Mesh {
    pub fn new(grid: Grid, lattice: &Lattice) -> Self {
        let (size @ [dx, dy], volume) = (grid.spacing(), grid.cell_area());
        let metric = Metric {
            size,
            volume,
            per_volume: 1.0 / volume,
            area: [dy, dx],
            per_area: [1.0 / dy, 1.0 / dx],
            distance: size,
            per_distance: [1.0 / dx, 1.0 / dy],
        };
        Self { grid, lattice: lattice.clone(), metric }
    }

    /// The measures at index `k`.
    #[inline(always)]
    pub fn at(&self, _k: usize) -> &Metric {
        &self.metric
    }

    /// The measures of the smallest cell, for whatever must hold in all of them.
    pub fn finest(&self) -> &Metric {
        &self.metric
    }

    /// The volume of the cells that `cells` selects.
    pub fn volume_of(&self, span: Span, cells: impl Fn(usize) -> u64) -> f64 {
        span.count(cells) as f64 * self.metric.volume
    }

    /// The volume of neighbouring cells in a row.
    pub fn volume_of_run(&self, cells: std::ops::Range<usize>) -> f64 {
        cells.len() as f64 * self.metric.volume
    }

    /// ∫ x dV over the cells that `cells` selects.
    pub fn moment_of(&self, span: Span, cells: impl Fn(usize) -> u64) -> [f64; 2] {
        let mut moment = [0.0; 2];
        span.for_each_run(cells, |first, count| {
            let center = self.position(first, [0.5 * (count - 1) as f64, 0.0]);
            moment = [0, 1].map(|axis| moment[axis] + count as f64 * center[axis]);
        });
        moment.map(|sum| sum * self.metric.volume)
    }

    /// The length of the domain along `axis`.
    pub fn length(&self, axis: usize) -> f64 {
        let [from, to] = self.grid.bounds(axis);
        to - from
    }

    /// The position in space of a point given in the coordinates of cell `k`.
    #[inline]
    pub fn position(&self, k: usize, point: [f64; 2]) -> [f64; 2] {
        let cell = self.lattice.cell(k);
        [0, 1].map(|axis| self.grid.coordinate(axis, cell[axis] as f64 + 0.5 + point[axis]))
    }

    /// The centre of cell `k`.
    #[inline]
    pub fn center(&self, k: usize) -> [f64; 2] {
        self.position(k, [0.0; 2])
    }

    /// The middle of a face.
    pub fn face_center(&self, axis: usize, face: usize) -> [f64; 2] {
        self.position(face, along(axis, -0.5, 0.0))
    }
}

/// The vector with `own` on `axis` and `other` on the other one.
#[inline(always)]
pub(crate) fn along<T>(axis: usize, own: T, other: T) -> [T; 2] {
    if axis == 0 { [own, other] } else { [other, own] }
}

#[inline(always)]
pub(crate) fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[inline]
pub(crate) fn norm(vector: [f64; 2]) -> f64 {
    dot(vector, vector).sqrt()
}
