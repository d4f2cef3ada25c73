//! The contact line, found from the wet and the dry wall near a cell.
//!
//! That works even where it falls on a face, or in a cell too small to have a line of its own. Coordinates are
//! those of the circle fit: x along the cell's surface, and z out of the liquid.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3};

use super::interface::Surface;
use crate::{
    geometry::Wall,
    mesh::{Beside, dot, norm},
};

/// How many cells from the wall its wetness is read. A receding contact line may leave liquid nearer than that.
const CLEARANCE: f64 = 0.25;
/// The points at which a wall is read.
const SAMPLES: usize = 4;
/// The most that the surface is asked to turn on its way to the wall. The fit cannot tell a turn of more than a
/// right angle from one the other way.
const SHARPEST_TURN: f64 = FRAC_PI_3;

/// Some wall: its length, and its centre times that.
#[derive(Clone, Copy, Default)]
struct Stretch {
    length: f64,
    moment: [f64; 2],
}

impl Stretch {
    fn with(self, other: &Self) -> Self {
        Self {
            length: self.length + other.length,
            moment: [0, 1].map(|axis| self.moment[axis] + other.moment[axis]),
        }
    }

    fn center(&self) -> [f64; 2] {
        self.moment.map(|moment| moment / self.length)
    }
}

#[derive(Default)]
pub(super) struct Shore {
    wet: Stretch,
    dry: [Stretch; 16],
    walls: usize,
    /// The sum of the walls' normals, by their lengths.
    normal: [f64; 2],
}

impl Shore {
    /// Adds a wall of cell `k`. `place` takes a point from the cell's coordinates to the fit's, and `normal` is
    /// the wall's in those.
    pub fn add(
        &mut self,
        surface: Surface,
        k: usize,
        wall: &Wall,
        place: impl Fn([f64; 2]) -> [f64; 2],
        normal: [f64; 2],
    ) {
        let (Some(ends), Some(dry)) = (wall.ends(), self.dry.get_mut(self.walls)) else { return };
        let ([from, to], lift) =
            (ends.map(&place), wall.line.normal.map(|part| CLEARANCE * part / norm(wall.line.normal)));
        // The steps of a tilted plate count by their length along it.
        let length = dot([to[0] - from[0], to[1] - from[1]], [-normal[1], normal[0]]).abs();
        for share in (0..SAMPLES).map(|n| (n as f64 + 0.5) / SAMPLES as f64) {
            let point =
                [0, 1].map(|axis| ends[0][axis] + share * (ends[1][axis] - ends[0][axis]) - lift[axis]);
            let (wet, at) = (wetness(surface, k, point), place(point));
            let part = |share: f64| {
                let length = share * length / SAMPLES as f64;
                Stretch { length, moment: at.map(|coordinate| length * coordinate) }
            };
            (self.wet, *dry) = (self.wet.with(&part(wet)), dry.with(&part(1.0 - wet)));
        }
        self.normal = [0, 1].map(|axis| self.normal[axis] + length * normal[axis]);
        self.walls += 1;
    }

    /// The contact line, the normal that the surface must have there to make `angle`, and how sure that is.
    pub fn contact(&self, angle: f64) -> Option<([f64; 2], [f64; 2], f64)> {
        let (into_wall @ [x, y], wet) = (self.normal.map(|part| part / norm(self.normal)), self.wet.center());
        // A small drop has dry wall on both sides. This cell's contact line is on the side that it faces.
        let faced = [-y, x].map(|part| part * x.signum());
        let (towards_dry, dry) = [faced, faced.map(|part| -part)].into_iter().find_map(|way| {
            let beyond = self.dry[..self.walls].iter().filter(|dry| dot(dry.center(), way) > dot(wet, way));
            Some((way, beyond.fold(Stretch::default(), Stretch::with))).filter(|(_, dry)| dry.length > 0.0)
        })?;
        let (total, apart) =
            (self.wet.length + dry.length, [0, 1].map(|axis| dry.center()[axis] - wet[axis]));
        // With one contact line on a straight wall, the two centres lie half of its length apart.
        let alone = (6.0 * dot(apart, towards_dry) / total - 1.5).clamp(0.0, 1.0);
        let certainty = alone * (2.0 + 3.0 * towards_dry[1]).clamp(0.0, 1.0);
        let present = FRAC_PI_2 + libm::atan2(into_wall[1], towards_dry[1]);
        let (sine, cosine) = libm::sincos(angle.clamp(present - SHARPEST_TURN, present + SHARPEST_TURN));
        let to_wall =
            [0, 1].map(|axis| CLEARANCE * (into_wall[axis] + towards_dry[axis] * cosine / sine.max(0.25)));
        let point = [0, 1].map(|axis| wet[axis] + apart[axis] * self.wet.length / total + to_wall[axis]);
        Some((point, [0, 1].map(|axis| towards_dry[axis] * sine - into_wall[axis] * cosine), certainty))
    }
}

/// 1 in the liquid and 0 outside, at a point in or just beyond cell `k`. The step is blurred, so that the contact
/// line moves smoothly from one sample to the next.
fn wetness(surface: Surface, k: usize, point: [f64; 2]) -> f64 {
    let offset = point.map(|cells| cells.round() as isize);
    let Some(cell) = surface.geometry.reach(k, offset) else {
        return surface.fractions[k];
    };
    let Beside { place, size } = surface.geometry.mesh.beside(k, offset);
    let level = surface
        .line(cell)
        .map(|line| line.level([0, 1].map(|axis| (point[axis] - place[axis]) / size[axis])));
    level.map_or(surface.fractions[cell], |level| (0.5 - SAMPLES as f64 * level).clamp(0.0, 1.0))
}
