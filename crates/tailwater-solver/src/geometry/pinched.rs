//! Small chambers that a moving solid cuts off. Their liquid would have to leave ever faster, and then could not at all.
//!
//! A real contact leaks. So the solid's surface there acts in the nearest cell outside, as that in a slit does.

use super::{
    bearings::{Facet, balance},
    moving::Moving,
    space::Geometry,
};
use crate::{memory::Side, mesh::norm};

/// A chamber of no more cells than this is a gap that the grid has closed too early.
const PINCHED: usize = 16;
/// A face that is less open than this does not lead out of one.
const NARROW: f32 = 0.1;

impl Geometry {
    /// Finds them, and moves the bearings out of them.
    pub(super) fn release_pinched(&mut self) {
        let Some(mut moving) = self.moving.take() else { return };
        self.find_pinched(&moving);
        let is_free = |bearing: &&Facet| self.fluid.has(bearing.cell) && !self.pinched.has(bearing.cell);
        moving.bearings = moving.all_bearings.iter().filter(is_free).copied().collect();
        let free = moving.bearings.len();
        for shut in moving.all_bearings.iter().filter(|bearing| self.pinched.has(bearing.cell)) {
            let distance = |other: &&Facet| norm([0, 1].map(|axis| other.arm[axis] - shut.arm[axis]));
            let outside =
                moving.bearings[..free].iter().filter(|other| other.body == shut.body && !other.is_remote);
            let nearest = outside.min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|other| other.cell);
            moving.bearings.extend(nearest.map(|cell| Facet { cell, is_remote: true, ..*shut }));
        }
        let outline = |bearing: &Facet| (bearing.body, self.chambers.number(bearing.cell));
        moving.bearings.sort_by_cached_key(outline);
        for bearings in moving.bearings.chunk_by_mut(|a, b| outline(a) == outline(b)) {
            let [across, up] = self.mesh.at(bearings[0].cell).area;
            balance(bearings, across.min(up));
        }
        moving.bearings.sort_by_key(|bearing| bearing.cell);
        self.moving = Some(moving);
    }

    /// Marks the small chambers between a moving solid and something else that only narrow faces lead out of.
    fn find_pinched(&mut self, moving: &Moving) {
        self.pinched.clear();
        let mut chamber = Vec::new();
        for facets in moving.facets.chunk_by(|a, b| a.cell == b.cell) {
            let Facet { cell, body, ends: [at, _], .. } = facets[0];
            if self.pinched.has(cell) || moving.obstacles_near(&self.mesh.lines, at, body).next().is_none() {
                continue;
            }
            chamber.clear();
            chamber.push(cell);
            let (mut next, mut is_open) = (0, false);
            while let Some(&k) = chamber.get(next).filter(|_| chamber.len() <= PINCHED) {
                for (axis, side) in Side::AROUND {
                    let face = self.lattice.face(k, axis, side);
                    match self.across(k, axis, side).map(|k| self.lattice.owner(k)) {
                        _ if self.aperture[axis][face] < NARROW => {}
                        Some(beside) => {
                            chamber.extend(Some(beside).filter(|beside| !chamber.contains(beside)))
                        }
                        // An inlet is no way out.
                        None => is_open |= self.at_free_side.has(k),
                    }
                }
                next += 1;
            }
            if !is_open && chamber.len() <= PINCHED {
                chamber.iter().for_each(|&k| self.pinched.set(k, true));
            }
        }
    }
}
