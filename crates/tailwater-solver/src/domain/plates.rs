//! Plates: walls without thickness, which close faces and may slide along themselves.

use crate::{
    Body, Formula, Grid, Setup, Solid, StepError, Wall,
    lattice::{Field, Lattice, Mask, roomy},
    raster::{self, SeatedPlate, SolidRaster},
};

struct Plate {
    seated: SeatedPlate,
    lift: Formula,
    wall: Wall,
    /// How far it has travelled; `None` until it is first placed.
    travel: Option<f64>,
}

impl Plate {
    fn ends(&self) -> [[f64; 2]; 2] {
        self.seated.ends(self.travel.unwrap_or(0.0))
    }
}

/// A face that a plate covers, wholly or in part.
pub(crate) struct Covered {
    /// The plate's index among the solids.
    pub solid: usize,
    pub axis: usize,
    pub face: usize,
    /// The share of the face that this plate closed.
    pub closed: f32,
    aperture_before: f32,
    sticky_before: bool,
}

/// All plates of a case.
pub(crate) struct Plates {
    plates: Vec<Plate>,
    pub covered: Vec<Covered>,
    touched: Vec<(usize, usize)>,
    /// The faces that tilted slip plates cover, in order, each with its plate's unit normal.
    slopes: Vec<((usize, usize), [f64; 2])>,
}

impl Plates {
    pub fn new(setup: &Setup, raster: &SolidRaster) -> Self {
        let seated = raster::seated_plates(&setup.grid, &setup.solids, raster).into_iter();
        let plates = seated.filter_map(|seated| match &setup.solids[seated.solid] {
            Solid { body: Body::Plate { lift, .. }, wall, .. } => {
                Some(Plate { seated, lift: lift.clone(), wall: *wall, travel: None })
            }
            _ => None,
        });
        Self { plates: plates.collect(), covered: roomy(), touched: roomy(), slopes: roomy() }
    }

    /// Evaluates each plate's lift. Returns whether any has moved.
    pub(super) fn travel(&mut self, time: f64) -> Result<bool, StepError> {
        let mut moved = false;
        for plate in &mut self.plates {
            let travel = Some(plate.lift.checked(time, || format!("solids.{}.lift", plate.seated.solid))?);
            moved |= std::mem::replace(&mut plate.travel, travel) != travel;
        }
        Ok(moved)
    }

    /// Opens the faces that the plates have left and closes those that they now cover.
    pub(super) fn cover(
        &mut self,
        grid: &Grid,
        lattice: &Lattice,
        aperture: &mut [Field<f32>; 2],
        sticky: &mut [Mask; 2],
    ) {
        self.touched.clear();
        for old in self.covered.drain(..).rev() {
            aperture[old.axis][old.face] = old.aperture_before;
            sticky[old.axis].set(old.face, old.sticky_before);
            self.touched.push((old.axis, old.face));
        }
        self.slopes.clear();
        for plate in &self.plates {
            let [from, to] = plate.ends();
            let normal = [to[1] - from[1], from[0] - to[0]];
            let normal = normal.map(|part| part / normal[0].hypot(normal[1]));
            let slides = plate.wall == Wall::FreeSlip && (normal[0] * normal[1]).abs() > 1e-9;
            raster::plate_faces(grid, [from, to], |found| {
                let (axis, face) = (found.axis, lattice.index(found.face));
                let (aperture_before, sticky_before) = (aperture[axis][face], sticky[axis].has(face));
                let left = f64::from(aperture_before) * (1.0 - found.blocked);
                aperture[axis][face] = if left > 1e-6 { left as f32 } else { 0.0 };
                sticky[axis].set(face, sticky_before || plate.wall == Wall::NoSlip);
                let closed = aperture_before - aperture[axis][face];
                self.covered.push(Covered {
                    solid: plate.seated.solid,
                    axis,
                    face,
                    closed,
                    aperture_before,
                    sticky_before,
                });
                self.touched.push((axis, face));
                self.slopes.extend(slides.then_some(((axis, face), normal)));
            });
        }
        self.slopes.sort_unstable_by_key(|slope| slope.0);
    }

    /// The unit normal of the tilted slip plate on a face. The closed faces form a staircase, and the liquid
    /// must not feel its steps as roughness.
    pub fn slope(&self, axis: usize, face: usize) -> Option<[f64; 2]> {
        self.slopes.binary_search_by_key(&(axis, face), |slope| slope.0).ok().map(|n| self.slopes[n].1)
    }

    /// The axis and index of each face that the last move may have changed.
    pub fn touched(&self) -> &[(usize, usize)] {
        &self.touched
    }

    /// The ends of each plate, where it now stands.
    pub fn segments(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        self.plates.iter().map(Plate::ends)
    }
}
