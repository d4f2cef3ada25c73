//! The walls of one cell, whatever made them: a solid, a plate or a side of the domain.

use super::space::Geometry;
use crate::{
    line::{Line, Patch, edge},
    memory::Side,
    mesh::{along, dot},
};

/// One straight wall of a cell.
#[derive(Clone, Copy)]
pub(crate) struct Wall {
    /// Where the cell's liquid ends. The open part lies inside it.
    pub line: Line,
    /// The unit normal in space, pointing into the solid. On a tilted plate it is the plate's, not its step's.
    pub normal: [f64; 2],
    /// The area to which liquid sticks; zero if it slips.
    pub sticky_area: f64,
    pub velocity: [f64; 2],
    /// The axis and index of the face that it closes, unless it cuts the cell.
    pub face: Option<(usize, usize)>,
}

impl Wall {
    /// Its ends, in the cell's coordinates.
    #[inline]
    pub fn ends(&self) -> Option<[[f64; 2]; 2]> {
        match self.face {
            Some((axis, _)) => Some(edge(axis, self.line.normal[axis])),
            None => Patch::CELL.chord(&self.line),
        }
    }

    /// Whether it is the axis, which is no wall to a contact line.
    pub fn is_axis(&self, geometry: &Geometry) -> bool {
        self.face.is_some_and(|(axis, face)| geometry.mesh.at(face).area[axis] == 0.0)
    }

    /// Whether it drags the velocity along `axis`. A wall that closes a face squarely holds that face at rest instead.
    #[inline]
    pub fn drags(&self, axis: usize) -> bool {
        self.sticky_area > 0.0 && (self.face.is_none() || self.normal[1 - axis].abs() > 1e-9)
    }

    /// What is left of `velocity` in liquid that slides along the wall.
    #[inline]
    pub fn slide(&self, velocity: [f64; 2]) -> [f64; 2] {
        let into = dot(velocity, self.normal) - dot(self.velocity, self.normal);
        [0, 1].map(|axis| velocity[axis] - into * self.normal[axis])
    }

    /// The velocity of a drop that has hit the wall. It does not bounce.
    pub fn stop(&self, velocity: [f64; 2]) -> [f64; 2] {
        match dot(velocity, self.normal) > dot(self.velocity, self.normal) {
            true if self.sticky_area > 0.0 => self.velocity,
            true => self.slide(velocity),
            false => velocity,
        }
    }
}

impl Geometry {
    /// The wall that passes through cell `k`.
    #[inline]
    pub fn cutting_wall(&self, k: usize) -> Option<Wall> {
        let cut = self.cut(k)?;
        Some(Wall {
            line: cut.wall,
            normal: cut.normal,
            sticky_area: cut.sticky_area,
            velocity: self.drift(k).map_or([0.0; 2], |drift| drift.velocity),
            face: None,
        })
    }

    /// The wall that lies along one face of cell `k`, if any of the face is closed by one.
    #[inline]
    pub fn face_wall(&self, k: usize, axis: usize, side: Side) -> Option<Wall> {
        let face = self.lattice.owner(self.lattice.face(k, axis, side));
        let closed = 1.0 - f64::from(self.aperture[axis][face]);
        // What closes the face of a cut cell is the wall that cuts it, unless a plate or a side does.
        let plate = self.plates.normal(axis, face);
        let is_side = || self.is_side(k, axis, side);
        if closed <= 0.0
            || plate.is_none()
                && (self.cut.has(k) && !is_side() || closed < 1.0 && !self.sticky[axis].has(face))
        {
            return None;
        }
        let outward = along(axis, side.sign(), 0.0);
        let normal = plate.map_or(outward, |normal| normal.map(|part| part * dot(normal, outward).signum()));
        // A solid may cover some of the face, or all of it.
        let bare = self.cut(k).map_or(1.0, |cut| {
            let ends = cut.patch.chord(&Line { normal: outward, offset: 0.5 - 1e-9 });
            ends.map_or(0.0, |[from, to]| (to[1 - axis] - from[1 - axis]).abs())
        });
        let area = closed * self.mesh.at(face).area[axis] * dot(normal, outward) * bare;
        let speed = self.sliding[axis][side as usize];
        let drift =
            self.drift(k).filter(|drift| plate.is_none() && dot(drift.area, outward) > 0.0 && !is_side());
        let sliding = along(axis, 0.0, if speed != 0.0 && is_side() { speed } else { 0.0 });
        Some(Wall {
            line: Line { normal: outward, offset: 0.5 },
            normal,
            sticky_area: if self.sticky[axis].has(face) { area } else { 0.0 },
            velocity: drift.map_or(sliding, |drift| drift.velocity),
            face: Some((axis, face)),
        })
    }

    /// The roughness of a wall of cell `k`, if it has a wall law of its own.
    #[inline]
    pub fn roughness(&self, k: usize, wall: &Wall) -> Option<f64> {
        let k = self.lattice.owner(k);
        match wall.face.and_then(|(axis, face)| self.plates.covering(axis, face)) {
            Some(covered) => covered.roughness,
            None => self.rough.has(k).then(|| f64::from(self.grain[k])),
        }
    }

    /// Every wall of cell `k`.
    #[inline]
    pub fn walls(&self, k: usize) -> impl Iterator<Item = Wall> {
        let on_faces = Side::AROUND.into_iter().filter_map(move |(axis, side)| self.face_wall(k, axis, side));
        self.cutting_wall(k).into_iter().chain(on_faces)
    }
}
