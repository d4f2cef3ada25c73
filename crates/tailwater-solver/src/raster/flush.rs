//! Plates that lie flush on a solid, as a gate does on its headwall.
//!
//! The staircase of such a plate runs up to half a cell from the solid, and leaves a slot. That is closed where the plate
//! leaves the solid.

use super::{
    contact::TOUCH,
    plane::{SNAP, advanced, along, corner, distance},
    plate::{PlateFace, StraightPlate},
    solid::SolidRaster,
};
use crate::GridLines;

/// The axis and the place of a face.
type Face = (usize, [usize; 2]);

/// The slots along the whole line of one plate.
#[derive(Clone, Debug, Default)]
pub(super) struct Slots {
    /// The face of the staircase that leads to each, the grid point at its mouth, and the face across that.
    mouths: Vec<(Face, [usize; 2], Face)>,
}

impl Slots {
    pub fn new(grid: &GridLines, plate: &StraightPlate, raster: &SolidRaster) -> Self {
        let far = distance(plate.ends[0], [0.0; 2]) + distance(corner(grid.cells()), [0.0; 2]);
        let line = plate.stretch([-far, far].map(|way| advanced(plate.ends[0], plate.tangent, way)));
        let mut mouths = Vec::new();
        line.staircase(|axis, face| {
            let ends = [face, along(axis, face[axis], face[1 - axis] + 1)];
            if ends.iter().all(|&end| !raster.is_sealed(end)) {
                match ends.map(|end| slot_at(grid, plate, raster, end)) {
                    [Some(slot), None] => mouths.push(((axis, face), ends[0], slot)),
                    [None, Some(slot)] => mouths.push(((axis, face), ends[1], slot)),
                    _ => {}
                }
            }
        });
        Self { mouths }
    }

    /// Whether a staircase that reaches this grid point is joined to a solid there.
    pub fn closes_at(&self, vertex: [usize; 2]) -> bool {
        self.mouths.iter().any(|mouth| mouth.1 == vertex)
    }

    /// What closes together with one face of the staircase.
    pub fn beside(&self, PlateFace { axis, face, blocked }: PlateFace) -> Option<PlateFace> {
        let mouth = self.mouths.iter().find(|mouth| mouth.0 == (axis, face));
        mouth.map(|&(.., (axis, face))| PlateFace { axis, face, blocked })
    }
}

/// The face from a grid point towards the plate's line, if a solid has closed all of it beyond that line.
fn slot_at(
    grid: &GridLines,
    plate: &StraightPlate,
    raster: &SolidRaster,
    vertex: [usize; 2],
) -> Option<Face> {
    (0..2).filter(|&axis| (1..grid.cells()[axis]).contains(&vertex[axis])).find_map(|axis| {
        let crossing = plate.point_at(axis, plate.even(corner(vertex))[axis]);
        let shift = plate.in_cells(crossing)[1 - axis] - vertex[1 - axis] as f64;
        let face @ [i, j] =
            along(axis, vertex[axis], vertex[1 - axis].wrapping_sub(usize::from(shift < 0.0)));
        let open = *raster.aperture[axis].get([j, i])?;
        let is_flush = plate.tangent[axis].abs() > SNAP && open < 1.0 && open <= shift.abs() + TOUCH;
        (is_flush && shift.abs() < 1.0).then_some((axis, face))
    })
}
