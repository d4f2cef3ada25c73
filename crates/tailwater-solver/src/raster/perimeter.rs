//! The closed parts of an open cell's perimeter, and the walls that they imply.
//!
//! A closed part is flush if the solid stops at the face, and is then a wall itself. Otherwise the solid
//! enters the cell, and its surface joins the two ends of the closed arc. Either way the walls and the
//! open faces form a closed outline.

use super::{
    intervals::Interval,
    layer::Layer,
    plane::{Point, SNAP, advanced, along, corner, cross, difference, distance, dot, midpoint, physical},
};
use crate::GridLines;

/// A straight piece of a solid's surface. With the open faces, a cell's pieces form a closed outline.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallPiece {
    /// The open cell that it bounds.
    pub cell: [usize; 2],
    /// The solid's place in the setup's list.
    pub solid: usize,
    /// Its physical length times the unit normal into the solid.
    pub area: [f64; 2],
    /// Its physical midpoint.
    pub center: [f64; 2],
}

/// A part of a face, measured from its lower end, and the solid that closes it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Closure {
    pub interval: Interval,
    pub solid: usize,
}

/// One face of a cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct CellFace {
    pub axis: usize,
    pub is_upper: bool,
}

/// Bottom, right, top and left: anticlockwise.
pub(super) const CELL_FACES: [CellFace; 4] = [
    CellFace { axis: 1, is_upper: false },
    CellFace { axis: 0, is_upper: true },
    CellFace { axis: 1, is_upper: true },
    CellFace { axis: 0, is_upper: false },
];

impl CellFace {
    pub fn face(self, mut cell: [usize; 2]) -> [usize; 2] {
        cell[self.axis] += usize::from(self.is_upper);
        cell
    }

    /// Whether the way round the cell, anticlockwise, runs down the face's own coordinate.
    pub fn runs_backwards(self) -> bool {
        self.is_upper == (self.axis == 1)
    }

    /// The point `along` the face and `depth` into the cell, from the cell's lower left corner.
    fn point(self, place: f64, depth: f64) -> Point {
        along(self.axis, if self.is_upper { 1.0 - depth } else { depth }, place)
    }
}

/// A closed part of one side, running anticlockwise, from the cell's lower left corner.
#[derive(Clone, Copy)]
struct Stretch {
    side: CellFace,
    ends: [Point; 2],
    solid: usize,
}

pub(super) struct Perimeter<'a> {
    layer: &'a Layer<'a>,
    cell: [usize; 2],
    flush: Vec<Stretch>,
    /// Unbroken runs of stretches through which a solid enters the cell.
    arcs: Vec<Vec<Stretch>>,
}

impl<'a> Perimeter<'a> {
    /// `closures` holds the closed parts of each of [`CELL_FACES`], in rising order.
    pub fn new(layer: &'a Layer<'a>, cell: [usize; 2], closures: [Vec<Closure>; 4]) -> Self {
        let mut perimeter = Self { layer, cell, flush: Vec::new(), arcs: Vec::new() };
        for (side, mut closures) in CELL_FACES.into_iter().zip(closures) {
            if side.runs_backwards() {
                closures.reverse();
                closures.iter_mut().for_each(|closure| closure.interval.reverse());
            }
            for Closure { interval, solid } in closures {
                let stretch = Stretch { side, ends: interval.map(|along| side.point(along, 0.0)), solid };
                let within = perimeter.on_grid(side.point(0.5 * (interval[0] + interval[1]), 2.0 * SNAP));
                match layer.region_at(cell, within) {
                    Some(solid) => perimeter.add_to_arcs(Stretch { solid, ..stretch }),
                    None => perimeter.add_flush(stretch),
                }
            }
        }
        if let [first, .., last] = perimeter.arcs.as_mut_slice()
            && arc_ends(last)[1] == arc_ends(first)[0]
        {
            last.append(first);
            perimeter.arcs.remove(0);
        }
        perimeter
    }

    fn add_to_arcs(&mut self, stretch: Stretch) {
        match self.arcs.last_mut() {
            Some(arc) if arc_ends(arc)[1] == stretch.ends[0] => arc.push(stretch),
            _ => self.arcs.push(vec![stretch]),
        }
    }

    fn add_flush(&mut self, stretch: Stretch) {
        match self.flush.last_mut() {
            Some(last)
                if (last.side, last.solid, last.ends[1])
                    == (stretch.side, stretch.solid, stretch.ends[0]) =>
            {
                last.ends[1] = stretch.ends[1];
            }
            _ => self.flush.push(stretch),
        }
    }

    fn on_grid(&self, point: Point) -> Point {
        advanced(point, corner(self.cell), 1.0)
    }

    pub fn wall_pieces(&self, grid: &GridLines) -> Vec<WallPiece> {
        let length = |axis: usize, from: Point, to: Point| match grid.is_radial(axis) {
            true => physical(grid, self.on_grid(to))[axis] - physical(grid, self.on_grid(from))[axis],
            false => (to[axis] - from[axis]) * grid.size(axis, self.cell[axis]),
        };
        let piece = |from: Point, to: Point, solid: usize| WallPiece {
            cell: self.cell,
            solid,
            area: [length(1, from, to), length(0, to, from)],
            center: midpoint(physical(grid, self.on_grid(from)), physical(grid, self.on_grid(to))),
        };
        let mut pieces: Vec<_> =
            self.flush.iter().map(|part| piece(part.ends[0], part.ends[1], part.solid)).collect();
        for arc in &self.arcs {
            let ([first, last], [from, to]) = ([arc[0], arc[arc.len() - 1]], arc_ends(arc));
            let halfway = (first.solid != last.solid).then(|| midpoint(from, to));
            match self.bend(first, last).or(halfway) {
                Some(bend) => pieces.extend([piece(from, bend, first.solid), piece(bend, to, last.solid)]),
                None => pieces.push(piece(from, to, first.solid)),
            }
        }
        pieces.retain(|piece| piece.area != [0.0; 2]);
        pieces
    }

    /// Where the surfaces that leave the two ends of an arc meet, at a corner or between two solids.
    fn bend(&self, first: Stretch, last: Stretch) -> Option<Point> {
        let (from, to) = (first.ends[0], last.ends[1]);
        let (out, back) = (self.tangent(first, from)?, self.tangent(last, to)?);
        // A gentle curve is better served by its chord.
        let least_sine = if first.solid == last.solid { 0.5 } else { 1e-6 };
        let sine = cross(out, back);
        let bend = advanced(from, out, cross(difference(to, from), back) / sine);
        let is_inside = bend.iter().all(|value| (0.0..=1.0).contains(value));
        let is_ahead = dot(difference(bend, from), out) > SNAP && dot(difference(bend, to), back) > SNAP;
        (sine.abs() > least_sine && is_inside && is_ahead).then_some(bend)
    }

    /// The unit vector along which a solid's surface runs into the cell from one end of a stretch.
    fn tangent(&self, Stretch { side, solid, .. }: Stretch, end: Point) -> Option<Point> {
        const DEPTH: f64 = 1.0 / 1024.0;
        const REACH: f64 = 64.0 * DEPTH;
        let (along, start) = (1 - side.axis, corner(self.cell)[1 - side.axis]);
        let at = self.on_grid(side.point(0.0, DEPTH))[side.axis];
        let (region, window) = (&self.layer.regions[&solid], [start, start + 1.0]);
        let next =
            side.point(region.nearest_crossing(along, at, window, start + end[along], REACH)? - start, DEPTH);
        let length = distance(next, end);
        (length < REACH).then(|| difference(next, end).map(|step| step / length))
    }

    /// The first moment of the closed parts about the cell's centre.
    pub fn moment(&self) -> Point {
        self.arcs.iter().flatten().fold([0.0; 2], |sum, &Stretch { ends: [from, to], .. }| {
            advanced(sum, difference(midpoint(from, to), [0.5; 2]), distance(from, to))
        })
    }

    /// The solid that runs through the cell and divides its open part, and a point on its centre line.
    pub fn divider(&self, open: f64) -> Option<(usize, Point)> {
        if self.arcs.len() < 2 {
            return None;
        }
        // The arcs' chords bound a middle part, which is open in a slot and solid in a thin wall.
        let cap = |arc: &Vec<Stretch>| polygon_area(arc.iter().flat_map(|stretch| stretch.ends).collect());
        let ends: Vec<Point> = self.arcs.iter().flat_map(|arc| arc_ends(arc)).collect();
        let mean = ends.iter().fold([0.0; 2], |sum, &end| advanced(sum, end, 1.0 / ends.len() as f64));
        let open_in_slot = 1.0 - self.arcs.iter().map(cap).sum::<f64>();
        let narrowest = self.arcs.iter().min_by(|a, b| arc_length(a).total_cmp(&arc_length(b)))?;
        (open < open_in_slot - 0.5 * polygon_area(ends)).then(|| (narrowest[0].solid, self.on_grid(mean)))
    }
}

fn arc_ends(arc: &[Stretch]) -> [Point; 2] {
    [arc[0].ends[0], arc[arc.len() - 1].ends[1]]
}

fn arc_length(arc: &[Stretch]) -> f64 {
    arc.iter().map(|stretch| distance(stretch.ends[0], stretch.ends[1])).sum()
}

fn polygon_area(corners: Vec<Point>) -> f64 {
    0.5 * corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&a, &b)| cross(a, b)).sum::<f64>()
}
