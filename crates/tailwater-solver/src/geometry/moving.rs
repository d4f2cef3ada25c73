//! The solids that push liquid aside, and their surfaces where they now stand.

use super::{
    bearings::{Facet, HullPart, Junction},
    obstacles::{Obstacle, Obstacles},
};
use crate::{
    lines::GridLines,
    memory::{Lattice, Mask, Side},
    mesh::{Mesh, Posture, Triple, along, norm},
    motion::Motion,
    raster::{Footprint, Hull, SolidRaster, Station, Tread, size_at},
    setup::Setup,
    solid::{Body, Form},
};

/// A surface may lie this many cells inside another, and still rest on it.
pub(crate) const SUNK: f64 = 0.25;

/// One such solid.
pub(crate) struct Rigid {
    /// Its place in the setup's list.
    pub solid: usize,
    pub hull: Hull,
    /// The point that its pose and its moments refer to, as drawn.
    pub pivot: [f64; 2],
    pub motion: Motion,
}

impl Rigid {
    /// Those of a setup.
    pub fn all(setup: &Setup, periodic: [bool; 2]) -> Vec<Self> {
        let rigids = setup.solids.iter().enumerate().filter_map(|(number, solid)| {
            let Form::Displacing(motion) = solid.form() else { return None };
            let hull = Hull::new(&setup.lines(), solid, periodic);
            let pivot = match (motion, &solid.body) {
                (Motion::Prescribed(course), &Body::Arc { center, .. }) => course.about.or(Some(center)),
                (Motion::Prescribed(course), _) => course.about,
                (Motion::Free(freedom), _) => freedom.hinge,
            };
            Some(Self { solid: number, pivot: pivot.unwrap_or(hull.centroid), hull, motion: motion.clone() })
        });
        rigids.collect()
    }

    pub fn is_free(&self) -> bool {
        matches!(self.motion, Motion::Free(_))
    }

    /// Whether both are free to make the same motions.
    pub fn is_held_like(&self, other: &Self) -> bool {
        matches!((&self.motion, &other.motion), (Motion::Free(a), Motion::Free(b)) if (a.fixed, a.hinge) == (b.fixed, b.hinge))
    }
}

/// A solid in one place. Across a periodic side it has more than one.
#[derive(Clone, Copy)]
pub(crate) struct Image {
    pub body: usize,
    pub posture: Posture,
}

impl Image {
    /// Those of all `rigids` that reach the domain.
    pub(super) fn all(
        rigids: &[Rigid],
        poses: &[Triple],
        grid: &GridLines,
        periodic: [bool; 2],
    ) -> Vec<Self> {
        let mut images = Vec::new();
        for (body, (rigid, &pose)) in rigids.iter().zip(poses).enumerate() {
            let posture = Posture::new(rigid.pivot, pose);
            let [across, up] = [0, 1].map(|axis| {
                let places = rigid.hull.vertices.iter().map(|&vertex| posture.place(vertex)[axis]);
                let [low, high] =
                    places.fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)]);
                let ([from, to], margin) = (grid.grid().bounds(axis), grid.size_range(axis)[1]);
                let [first, last] = [(from - margin - high) / (to - from), (to + margin - low) / (to - from)];
                let [first, last] =
                    if periodic[axis] { [first, last] } else { [first.max(0.0), last.min(0.0)] };
                let count = (last.floor() - first.ceil() + 1.0).clamp(0.0, 16.0) as usize;
                (0..count).map(move |n| (first.ceil() + n as f64) * (to - from))
            });
            for (x, y) in across.flat_map(|x| up.clone().map(move |y| (x, y))) {
                let posture = Posture::new(rigid.pivot, [pose[0] + x, pose[1] + y, pose[2]]);
                images.push(Self { body, posture });
            }
        }
        images
    }

    /// Each station of the hull that is in the domain or within a cell of it, with its number, where it now is.
    pub fn stations<'a>(
        &'a self,
        rigids: &'a [Rigid],
        grid: &'a GridLines,
    ) -> impl Iterator<Item = (usize, Station)> + 'a {
        let reach = [0, 1].map(|axis| {
            let ([from, to], margin) = (grid.grid().bounds(axis), grid.size_range(axis)[1]);
            [from - margin, to + margin]
        });
        let placed = rigids[self.body].hull.stations.iter().map(|station| Station {
            ends: station.ends.map(|end| self.posture.place(end)),
            inward: self.posture.turn(station.inward),
        });
        placed.enumerate().filter(move |(_, Station { ends: [a, b], .. })| {
            (0..2)
                .all(|axis| a[axis].max(b[axis]) >= reach[axis][0] && a[axis].min(b[axis]) <= reach[axis][1])
        })
    }
}

/// All of them, and what they are laid over.
pub(crate) struct Moving {
    pub rigids: Vec<Rigid>,
    pub images: Vec<Image>,
    /// Their surfaces, and where those act; both in the order of the cells.
    pub facets: Vec<Facet>,
    pub bearings: Vec<Facet>,
    /// With those in pinched cells.
    pub(super) all_bearings: Vec<Facet>,
    pub junctions: Vec<Junction>,
    pub(super) poses: Vec<Triple>,
    pub(super) tread: Tread,
    /// What they can run into: what stands still, plates, and each other.
    standing: Obstacles,
    plates: Obstacles,
    others: Obstacles,
    /// The grid without them.
    pub(super) fixed: SolidRaster,
    pub(super) fixed_sticky: [Mask; 2],
    pub(super) fixed_grain: Vec<(usize, f32)>,
}

impl Moving {
    /// `None` if no solid pushes liquid aside.
    pub(super) fn new(
        setup: &Setup,
        raster: &SolidRaster,
        lattice: &Lattice,
        sticky: &[Mask; 2],
        grain: impl Iterator<Item = (usize, f32)>,
    ) -> Option<Box<Self>> {
        let rigids = Rigid::all(setup, lattice.periodic);
        (!rigids.is_empty()).then(|| {
            Box::new(Self {
                rigids,
                images: Vec::new(),
                facets: Vec::new(),
                bearings: Vec::new(),
                all_bearings: Vec::new(),
                junctions: Vec::new(),
                poses: Vec::new(),
                tread: Tread::default(),
                standing: fixed_obstacles(setup, raster, lattice),
                plates: Obstacles::default(),
                others: Obstacles::default(),
                fixed: raster.clone(),
                fixed_sticky: sticky.clone(),
                fixed_grain: grain.collect(),
            })
        })
    }

    /// Call it when the images have moved.
    pub(super) fn note_each_other(&mut self, grid: &GridLines) {
        let images = self.images.iter().enumerate().filter(|_| self.rigids.len() > 1);
        let surfaces = images.flat_map(|(number, image)| {
            image.stations(&self.rigids, grid).map(move |(_, station)| Obstacle {
                ends: station.ends,
                outward: station.inward.map(|part| -part),
                image: Some(number),
            })
        });
        self.others = Obstacles::new(grid, surfaces);
    }

    /// Call it when the plates have moved.
    pub(super) fn note_plates(&mut self, mesh: &Mesh, segments: impl Iterator<Item = [[f64; 2]; 2]>) {
        let pieces = segments.flat_map(|[a, b]| {
            let count =
                (norm([b[0] - a[0], b[1] - a[1]]) / mesh.finest[0].min(mesh.finest[1])).ceil().min(1e4);
            let at = move |n: usize| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * n as f64 / count);
            (0..count as usize).map(move |n| Obstacle {
                ends: [at(n), at(n + 1)],
                outward: [0.0; 2],
                image: None,
            })
        });
        self.plates = Obstacles::new(&mesh.lines, pieces);
    }

    /// The surfaces within two cells of `point`, but for those of `body` itself.
    pub fn obstacles_near<'a>(
        &'a self,
        grid: &'a GridLines,
        point: [f64; 2],
        body: usize,
    ) -> impl Iterator<Item = &'a Obstacle> {
        let near = [&self.standing, &self.plates, &self.others]
            .into_iter()
            .flat_map(move |obstacles| obstacles.near(grid, point));
        near.filter(move |obstacle| obstacle.image.is_none_or(|image| self.images[image].body != body))
    }
}

/// The surfaces that stand still: those of the fixed solids, and the walls of the domain.
fn fixed_obstacles(setup: &Setup, raster: &SolidRaster, lattice: &Lattice) -> Obstacles {
    let grid = setup.lines();
    let pieces = raster.walls.iter().map(|piece| {
        let [x, y] = piece.area;
        Obstacle {
            ends: [-0.5, 0.5].map(|end| [piece.center[0] - end * y, piece.center[1] + end * x]),
            outward: piece.area.map(|part| -part / norm(piece.area)),
            image: None,
        }
    });
    let walls = Side::AROUND.into_iter().filter(|&(axis, side)| {
        let is_axis = (axis, side) == (0, Side::Lower) && grid.width(grid.coordinate(0, 0.0)) == 0.0;
        !lattice.periodic[axis] && !setup.boundaries.at(axis, side).is_open() && !is_axis
    });
    let sides = walls.flat_map(|(axis, side)| {
        let (grid, at) = (&grid, setup.grid.bounds(axis)[side as usize]);
        (0..lattice.cells[1 - axis]).map(move |n| Obstacle {
            ends: [n, n + 1].map(|line| along(axis, at, grid.coordinate(1 - axis, line as f64))),
            outward: along(axis, -side.sign(), 0.0),
            image: None,
        })
    });
    Obstacles::new(&grid, pieces.chain(sides))
}

/// The length of the cell at `point` along a unit vector.
pub(crate) fn cell_length(grid: &GridLines, point: [f64; 2], way: [f64; 2]) -> f64 {
    let [dx, dy] = size_at(grid, point);
    1.0 / norm([way[0] / dx, way[1] / dy])
}

/// What the surfaces of one placing are found from.
pub(super) struct Surveyor<'a> {
    pub grid: &'a GridLines,
    pub lattice: &'a Lattice,
    pub moving: &'a Moving,
    pub footprint: &'a Footprint<'a>,
}

impl Surveyor<'_> {
    /// The surface of one image, in order, and divided at the grid lines.
    pub fn parts(&self, number: usize) -> Vec<HullPart> {
        let (image, mut parts, mut cuts) = (&self.moving.images[number], Vec::new(), Vec::new());
        for (station, Station { ends: [a, b], inward }) in image.stations(&self.moving.rigids, self.grid) {
            cuts.clear();
            cuts.extend([0.0, 1.0]);
            for axis in (0..2).filter(|&axis| a[axis] != b[axis]) {
                let [from, to] = [a, b].map(|end| self.grid.in_cells(axis, end[axis]));
                let lines =
                    from.min(to).ceil() as usize..=(from.max(to) as usize).min(self.grid.cells()[axis]);
                let shares = lines
                    .map(|line| (self.grid.coordinate(axis, line as f64) - a[axis]) / (b[axis] - a[axis]));
                cuts.extend(shares.filter(|share| (1e-9..1.0 - 1e-9).contains(share)));
            }
            cuts.sort_unstable_by(f64::total_cmp);
            for pair in cuts.windows(2).filter(|pair| pair[1] > pair[0] && a != b) {
                let ends =
                    [pair[0], pair[1]].map(|share| [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis])));
                parts.push(self.part(number, station, ends, inward));
            }
        }
        parts
    }

    fn part(
        &self,
        number: usize,
        station: usize,
        ends @ [a, b]: [[f64; 2]; 2],
        inward: [f64; 2],
    ) -> HullPart {
        let (Image { body, posture }, footprint) = (self.moving.images[number], self.footprint);
        let middle = [a[0].midpoint(b[0]), a[1].midpoint(b[1])];
        let size = cell_length(self.grid, middle, inward);
        let nudged = |cells: f64| [0, 1].map(|axis| middle[axis] - cells * size * inward[axis]);
        // Beyond a periodic side it is another image's. Of two surfaces in one place, the first counts.
        let is_own = (0..2).all(|axis| {
            let [from, to] = self.grid.grid().bounds(axis);
            (from..to).contains(&nudged(1e-8)[axis])
        }) && !footprint.holds(nudged(1e-6), |other| other != number)
            && !footprint.holds(nudged(-1e-6), |other| other < number);
        // The second place lies beyond a sliver that counts as solid.
        let cells = [1e-8, 4e-6].into_iter().filter_map(|cells| footprint.cell_at(nudged(cells)));
        let cell = cells.filter(|_| is_own).find(|&cell| footprint.open(cell) > 0.0);
        let share = cell.map_or(0.0, |cell| footprint.bare_share(cell, ends));
        let length = norm([b[0] - a[0], b[1] - a[1]])
            * self.grid.width(middle[0])
            * if share > 0.0 { share } else { 1.0 };
        // A solid whose course takes it into another displaces nothing there.
        let deepest = if self.moving.rigids[body].is_free() { -SUNK } else { 0.0 };
        let gaps = self
            .moving
            .obstacles_near(self.grid, middle, body)
            .filter_map(|obstacle| Some(obstacle.ahead(middle, inward.map(|part| -part))? / size));
        let clearance = gaps.filter(|&gap| gap > deepest + 1e-7).fold(1.0, f64::min).max(0.0);
        let facet = Facet {
            body,
            station,
            cell: cell.map_or(0, |cell| self.lattice.index(cell)),
            area: inward.map(|part| length * part),
            ends,
            arm: posture.arm(middle),
            is_remote: false,
            trim: [0.0; 3],
            clearance,
        };

        HullPart { facet, inward, is_bare: share > 0.0 && length > 0.0 }
    }
}
