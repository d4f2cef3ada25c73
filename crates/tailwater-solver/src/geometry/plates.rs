//! Plates: straight or curved walls without thickness, which may slide along themselves.
//!
//! Each cell lies wholly on the side of its centre, so a plate closes a staircase of faces. The flow must not
//! feel the steps. So a face that ends on the staircase reaches to the plate itself, and is that much wider
//! or narrower. A uniform flow along the plate then has no divergence in any cell.

use super::joints::Standing;
use crate::{
    error::StepError,
    formula::Formula,
    lines::GridLines,
    memory::{Field, Lattice, Mask, roomy},
    mesh::{along, dot, norm},
    raster::{self, PlateFace, RoundPlate, SealedPlate, SolidRaster},
    setup::Setup,
};

/// The most cells by which a face is widened. A plate that nearly follows a grid line would ask for more.
const WIDEST: f64 = 16.0;
/// A face that the plate would close exactly stays this open, so that the staircase alone parts the cells.
const NARROWEST: f64 = 1e-3;

enum Outline {
    Straight(SealedPlate),
    Round(RoundPlate),
}

struct SlidingPlate {
    /// Its place among the solids.
    solid: usize,
    outline: Outline,
    /// Its travel as a length or in degrees, and that formula's path in a case file.
    lift: Formula,
    field: String,
    has_friction: bool,
    roughness: Option<f64>,
    /// How far it has travelled; `None` until it is first placed.
    travel: Option<f64>,
    /// What it closes besides, where it meets another.
    joints: Vec<PlateFace>,
}

impl SlidingPlate {
    fn travelled(&self) -> f64 {
        self.travel.unwrap_or(0.0)
    }

    fn faces(&self, grid: &GridLines, travel: f64, mut visit: impl FnMut(PlateFace)) {
        match &self.outline {
            Outline::Straight(plate) => plate.faces(grid, travel, &mut visit),
            Outline::Round(arc) => arc.faces(grid, travel, &mut visit),
        }
        self.joints.iter().copied().for_each(visit);
    }

    /// `None` if it travels.
    fn standing(&self, grid: &GridLines) -> Option<Standing> {
        let (travel, mut corners) = (self.lift.as_constant()?, Vec::new());
        self.faces(grid, travel, |PlateFace { axis, face, blocked }| {
            corners.extend(
                [face, along(axis, face[axis], face[1 - axis] + 1)].into_iter().filter(|_| blocked == 1.0),
            );
        });
        Some(Standing { segments: self.segments(travel).collect(), corners })
    }

    /// A point of its tangent near `point`, and the unit normal of that.
    fn tangent(&self, point: [f64; 2]) -> ([f64; 2], [f64; 2]) {
        match &self.outline {
            Outline::Straight(plate) => {
                let [from, to] = plate.ends(self.travelled());
                let normal = [to[1] - from[1], from[0] - to[0]];
                (from, normal.map(|part| part / norm(normal)))
            }
            Outline::Round(arc) => arc.nearest(point),
        }
    }

    fn segments(&self, travel: f64) -> impl Iterator<Item = [[f64; 2]; 2]> {
        let (straight, round) = match &self.outline {
            Outline::Straight(plate) => (Some(plate.ends(travel)), None),
            Outline::Round(arc) => (None, Some(arc.line(travel).zip(arc.line(travel).skip(1)))),
        };
        straight.into_iter().chain(round.into_iter().flatten().map(Into::into))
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
    /// The plate's unit normal, and its point nearest to the middle of the face.
    pub normal: [f64; 2],
    pub center: [f64; 2],
    pub(super) roughness: Option<f64>,
}

/// A face as it was before a plate changed it.
struct Former {
    axis: usize,
    face: usize,
    aperture: f32,
    sticky: bool,
}

/// All plates of a case.
pub(crate) struct Plates {
    grid: GridLines,
    plates: Vec<SlidingPlate>,
    /// In the order of their faces.
    pub covered: Vec<Covered>,
    /// The axis, the index and the former aperture of each face that reaches to a plate, in rising order.
    pub reaching: Vec<(usize, usize, f32)>,
    is_covered: [Mask; 2],
    former: Vec<Former>,
    touched: Vec<(usize, usize)>,
    /// The grid points of one plate's staircase, each with the least share that is closed of a face there.
    corners: Vec<([usize; 2], f64)>,
}

impl Plates {
    pub(super) fn new(setup: &Setup, raster: &SolidRaster, lattice: &Lattice) -> Self {
        let grid = setup.lines();
        let straight = raster::sealed_plates(&grid, &setup.solids, raster).into_iter();
        let straight = straight.map(|plate| (plate.solid, plate.lift.clone(), Outline::Straight(plate)));
        let round = raster::round_plates(&grid, &setup.solids, raster).into_iter();
        let plates = straight.chain(round.map(|(solid, arc, turn)| (solid, turn, Outline::Round(arc))));
        let plates = plates.map(|(solid, lift, outline)| SlidingPlate {
            solid,
            outline,
            lift,
            field: setup.solids[solid].travel_field(solid),
            has_friction: setup.solids[solid].has_friction(),
            roughness: setup.solids[solid].roughness,
            travel: None,
            joints: Vec::new(),
        });
        let mut plates: Vec<_> = plates.collect();
        join_arcs(&mut plates, &grid);
        Self {
            grid,
            plates,
            covered: roomy(),
            reaching: roomy(),
            is_covered: [Mask::new(lattice), Mask::new(lattice)],
            former: roomy(),
            touched: roomy(),
            corners: roomy(),
        }
    }

    /// Evaluates each plate's lift. Returns whether any has moved; on an error none has.
    pub(super) fn travel(&mut self, time: f64) -> Result<bool, StepError> {
        for plate in &self.plates {
            plate.lift.checked(time, || plate.field.clone())?;
        }
        let mut moved = false;
        for plate in &mut self.plates {
            let travel = Some(plate.lift.at_time(time));
            moved |= std::mem::replace(&mut plate.travel, travel) != travel;
        }
        Ok(moved)
    }

    /// Leaves every face as it would be without plates.
    pub(super) fn uncover(&mut self, aperture: &mut [Field<f32>; 2], sticky: &mut [Mask; 2]) {
        self.touched.clear();
        self.covered.clear();
        for old in self.former.drain(..).rev() {
            aperture[old.axis][old.face] = old.aperture;
            sticky[old.axis].set(old.face, old.sticky);
            self.is_covered[old.axis].set(old.face, false);
            self.touched.push((old.axis, old.face));
        }
    }

    /// Closes the faces that the plates now cover. Call [`Self::uncover`] first.
    pub(super) fn cover(
        &mut self,
        lattice: &Lattice,
        aperture: &mut [Field<f32>; 2],
        sticky: &mut [Mask; 2],
    ) {
        // Returns the share of the face that has closed.
        let mut scale = |axis: usize, face: usize, factor: f64, sticks: bool| {
            let former =
                Former { axis, face, aperture: aperture[axis][face], sticky: sticky[axis].has(face) };
            aperture[axis][face] = (f64::from(former.aperture) * factor) as f32;
            sticky[axis].set(face, former.sticky || sticks);
            let closed = former.aperture - aperture[axis][face];
            self.touched.push((axis, face));
            self.former.push(former);
            closed
        };
        for plate in &self.plates {
            let position = |cells: [f64; 2]| [0, 1].map(|axis| self.grid.coordinate(axis, cells[axis]));
            self.corners.clear();
            plate.faces(&self.grid, plate.travelled(), |found| {
                let middle = position([0, 1].map(|n| found.face[n] as f64 + along(found.axis, 0.0, 0.5)[n]));
                let (point, normal) = plate.tangent(middle);
                let gap = dot([middle[0] - point[0], middle[1] - point[1]], normal);
                let (axis, face, left) = (found.axis, lattice.index(found.face), 1.0 - found.blocked);
                let closed = scale(axis, face, if left > 1e-6 { left } else { 0.0 }, plate.has_friction);
                self.covered.push(Covered {
                    solid: plate.solid,
                    center: [0, 1].map(|n| middle[n] - gap * normal[n]),
                    axis,
                    face,
                    closed,
                    normal,
                    roughness: plate.roughness,
                });
                self.is_covered[axis].set(face, true);
                let far_end = along(axis, found.face[axis], found.face[1 - axis] + 1);
                self.corners.extend([(found.face, found.blocked), (far_end, found.blocked)]);
            });
            self.corners.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            self.corners.dedup_by_key(|corner| corner.0);
            for &(corner, blocked) in &self.corners {
                let (point, normal) = plate.tangent(position(corner.map(|index| index as f64)));
                if (normal[0] * normal[1]).abs() < 1e-9 {
                    continue;
                }
                reach_to_plate(&self.grid, corner, point, normal, |axis, face, gain| {
                    let face = lattice.index(face);
                    if !self.is_covered[axis].has(face) {
                        scale(axis, face, (1.0 + blocked * gain).clamp(NARROWEST, 1.0 + WIDEST), false);
                    }
                });
            }
        }
        self.covered.sort_unstable_by_key(|covered| (covered.axis, covered.face, covered.solid));
        self.reaching.clear();
        for old in self.former.iter().filter(|old| !self.is_covered[old.axis].has(old.face)) {
            let place = self.reaching.binary_search_by_key(&(old.axis, old.face), |known| (known.0, known.1));
            place.err().inspect(|&n| self.reaching.insert(n, (old.axis, old.face, old.aperture)));
        }
    }

    /// The unit normal of the plate that covers a face.
    #[inline]
    pub fn normal(&self, axis: usize, face: usize) -> Option<[f64; 2]> {
        self.covering(axis, face).map(|covered| covered.normal)
    }

    #[inline]
    pub(super) fn covering(&self, axis: usize, face: usize) -> Option<&Covered> {
        let first = || self.covered.partition_point(|covered| (covered.axis, covered.face) < (axis, face));
        self.is_covered[axis].has(face).then(|| &self.covered[first()])
    }

    /// The axis and index of each face that the last move may have changed.
    pub(super) fn touched(&self) -> &[(usize, usize)] {
        &self.touched
    }

    /// The plates where they now stand. A curved one is many segments.
    pub fn segments(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        self.plates.iter().flat_map(|plate| plate.segments(plate.travelled()))
    }
}

/// Closes the joints that arcs have with other plates. Straight ones seal on each other by themselves.
fn join_arcs(plates: &mut [SlidingPlate], grid: &GridLines) {
    let is_round: Vec<_> = plates.iter().map(|plate| matches!(plate.outline, Outline::Round(_))).collect();
    if !is_round.contains(&true) {
        return;
    }
    let standing: Vec<_> = plates.iter().map(|plate| plate.standing(grid)).collect();
    for (n, own) in standing.iter().enumerate().filter_map(|(n, own)| Some((n, own.as_ref()?))) {
        let others = standing.iter().enumerate().filter(|&(m, _)| m != n && (is_round[n] || is_round[m]));
        plates[n].joints =
            others.filter_map(|(_, other)| Some(own.joints(other.as_ref()?, grid))).flatten().collect();
    }
}

/// Visits each face that ends at the grid point `corner`, with the cells by which it must grow to end on the
/// line through `point` instead.
fn reach_to_plate(
    grid: &GridLines,
    corner: [usize; 2],
    point: [f64; 2],
    normal: [f64; 2],
    mut visit: impl FnMut(usize, [usize; 2], f64),
) {
    let offset = dot(normal, [0, 1].map(|axis| grid.coordinate(axis, corner[axis] as f64) - point[axis]));
    for axis in 0..2 {
        let (across, at) = (1 - axis, corner[1 - axis]);
        let shift = -offset / normal[across];
        if at > 0 {
            visit(axis, along(axis, corner[axis], at - 1), shift / grid.size(across, at - 1));
        }
        if at < grid.cells()[across] {
            visit(axis, corner, -shift / grid.size(across, at));
        }
    }
}
