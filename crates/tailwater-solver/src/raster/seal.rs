//! Where a plate's ends seal against solids and other plates.
//!
//! A plate that just touches something may leave a gap on the grid, since its staircase runs up to half a
//! cell from it. The end is lengthened to close that gap, gradually over its last cell of travel. Points here are
//! those of a [`StraightPlate`].

use super::{
    arc::RoundPlate,
    contact::{DEEPEST, Seal, TOUCH},
    flush::Slots,
    layer::Layer,
    plane::{Point, advanced, along, corner, cross, difference, distance, dot},
    plate::{PlateFace, StraightPlate, plate_ends, plate_faces},
    solid::{SolidRaster, solid_layer},
};
use crate::{Formula, Grid, GridLines, Solid, solid::Form};

/// A plate that knows what its ends rest on, or will when it has travelled.
#[derive(Clone, Debug)]
pub(crate) struct SealedPlate {
    /// The plate's place in the setup's list of solids.
    pub solid: usize,
    pub lift: Formula,
    grid: Grid,
    drawn: [Point; 2],
    seals: Vec<Seal<Contact>>,
    slots: Slots,
}

/// A contact of a straight plate, and the unit vector along the plate and out of that end.
type Contact = (Point, Point);

impl SealedPlate {
    /// Visits each face that it blocks after it has travelled `lift`.
    pub fn faces(&self, grid: &GridLines, lift: f64, mut visit: impl FnMut(PlateFace)) {
        plate_faces(grid, self.ends(lift), |face| {
            [face].into_iter().chain(self.slots.beside(face)).for_each(&mut visit)
        });
    }

    /// The physical ends to find the blocked faces from, after the plate has travelled `lift`.
    pub fn ends(&self, lift: f64) -> [[f64; 2]; 2] {
        let mut ends = plate_ends(self.drawn[0], self.drawn[1], lift);
        for seal in &self.seals {
            let tip = [0, 1].map(|axis| self.grid.in_cells(axis, ends[seal.end][axis]));
            let (contact, outward) = seal.contact;
            if let Some(reach) = seal.reach(dot(difference(contact, tip), outward)) {
                let tip = advanced(contact, outward, reach);
                ends[seal.end] = [0, 1].map(|axis| self.grid.coordinate(axis, tip[axis]));
            }
        }
        ends
    }
}

/// Every plate among `solids`, from which `raster` was made.
pub(crate) fn sealed_plates(grid: &GridLines, solids: &[Solid], raster: &SolidRaster) -> Vec<SealedPlate> {
    let drawn = || {
        solids.iter().enumerate().filter_map(|(number, solid)| match solid.form() {
            Form::Sliding(ends, lift) => Some((number, ends, lift)),
            _ => None,
        })
    };
    if drawn().next().is_none() {
        return Vec::new();
    }
    let fixed: Vec<(usize, StraightPlate)> = drawn()
        .filter_map(|(solid, [from, to], lift)| {
            Some((solid, StraightPlate::new(grid, plate_ends(from, to, lift.as_constant()?))?))
        })
        .collect();
    let layer = solid_layer(grid, solids);
    let sealed = drawn().map(|(solid, drawn @ [from, to], lift)| {
        let (mut seals, mut slots) = (Vec::new(), Slots::default());
        if let Some(plate) = StraightPlate::new(grid, plate_ends(from, to, lift.at_time(0.0))) {
            slots = Slots::new(grid, &plate, raster);
            for end in 0..2 {
                let outward = plate.tangent.map(|step| if end == 0 { -step } else { step });
                let tip = Tip { grid, plate: &plate, end, outward };
                let others = fixed.iter().filter(|(other, _)| *other != solid);
                seals.extend(others.filter_map(|(_, other)| tip.seal_on_plate(other)));
                seals.extend(
                    tip.seal_on_solid(&layer, |vertex| raster.is_sealed(vertex) || slots.closes_at(vertex)),
                );
            }
        }
        SealedPlate { solid, lift, grid: grid.grid(), drawn, seals, slots }
    });
    sealed.collect()
}

/// Every arc among `solids` that at most turns along itself, with its place there and its turn.
pub(crate) fn round_plates(
    grid: &GridLines,
    solids: &[Solid],
    raster: &SolidRaster,
) -> Vec<(usize, RoundPlate, Formula)> {
    let layer = std::cell::LazyCell::new(|| solid_layer(grid, solids));
    let arcs = solids.iter().enumerate().filter_map(|(number, solid)| match solid.form() {
        Form::Turning { center, radius, span, turn } => {
            Some((number, RoundPlate::new(center, radius, span).sealed(grid, &layer, raster), turn))
        }
        _ => None,
    });
    arcs.collect()
}

/// One end of a plate at t = 0.
struct Tip<'a> {
    grid: &'a GridLines,
    plate: &'a StraightPlate<'a>,
    end: usize,
    outward: Point,
}

impl Tip<'_> {
    /// Visits the faces of the staircase around `contact`, each with the grid points at its ends.
    fn faces_near(&self, contact: Point, mut visit: impl FnMut(usize, [[usize; 2]; 2])) {
        self.plate
            .stretch(
                [-DEEPEST, DEEPEST]
                    .map(|step| advanced(contact, self.outward, step * self.plate.stride(contact))),
            )
            .staircase(|axis, face| visit(axis, [face, along(axis, face[axis], face[1 - axis] + 1)]));
    }

    /// How far a grid point's projection lies beyond `contact`.
    fn depth(&self, contact: Point, vertex: [usize; 2]) -> f64 {
        dot(difference(self.plate.even(corner(vertex)), contact), self.outward)
    }

    fn seal(&self, contact: Point, depth: f64) -> Option<Seal<Contact>> {
        Seal::new(self.end, (contact, self.outward), depth, self.plate.stride(contact))
    }

    /// Two plates that meet are watertight if each wholly closes every link between centres that it crosses.
    fn seal_on_plate(&self, other: &StraightPlate) -> Option<Seal<Contact>> {
        let (tip, start) = (self.plate.ends[self.end], other.ends[0]);
        let length = distance(start, other.ends[1]);
        let touches = |point: Point| {
            let along = dot(difference(point, start), other.tangent).clamp(0.0, length);
            distance(point, advanced(start, other.tangent, along)) <= TOUCH
        };
        let ahead = cross(difference(start, tip), other.tangent) / cross(self.outward, other.tangent);
        let contact = [advanced(tip, self.outward, ahead), tip].into_iter().find(|&point| touches(point))?;
        let mut depth = 0.0_f64;
        self.faces_near(contact, |axis, vertices| {
            let link = self.plate.point_at(1 - axis, self.plate.center(vertices[0])[1 - axis]);
            if dot(difference(link, contact), self.outward) <= TOUCH {
                depth = vertices.into_iter().map(|vertex| self.depth(contact, vertex)).fold(depth, f64::max);
            }
        });
        self.seal(contact, depth)
    }

    /// A plate seals on a solid if its staircase reaches one of the faces that the solid closes.
    fn seal_on_solid(&self, layer: &Layer, is_sealed: impl Fn([usize; 2]) -> bool) -> Option<Seal<Contact>> {
        let contact = self.contact_with_solid(layer)?;
        let mut depth = f64::INFINITY;
        self.faces_near(contact, |_, vertices| {
            let depths = vertices.into_iter().filter(|&vertex| is_sealed(vertex));
            depth = depths
                .map(|vertex| self.depth(contact, vertex))
                .filter(|&depth| depth > -0.5 * self.plate.stride(contact))
                .fold(depth, f64::min);
        });
        self.seal(contact, depth)
    }

    /// The surface of the solid that the end is in, or else of the first one ahead of it.
    fn contact_with_solid(&self, layer: &Layer) -> Option<Point> {
        const STEP: f64 = 0.125;
        const ASIDE: f64 = 0.1 * TOUCH;
        let holds = |point: Point| {
            let point = self.plate.in_cells(point);
            let cell = point.map(|position| position as usize);
            let is_in_domain = (0..2).all(|axis| point[axis] >= 0.0 && cell[axis] < self.grid.cells()[axis]);
            is_in_domain.then(|| layer.filling(cell).or_else(|| layer.region_at(cell, point)).is_some())
        };
        // A line along the solid's very edge meets it too.
        let is_solid = |ahead: f64| {
            let point = advanced(self.plate.ends[self.end], self.outward, ahead);
            let beside =
                |way: f64| holds(advanced(point, [self.outward[1], -self.outward[0]], way)) == Some(true);
            Some(holds(point)? || beside(ASIDE) || beside(-ASIDE))
        };
        let stride = |ahead: f64| self.plate.stride(advanced(self.plate.ends[self.end], self.outward, ahead));
        let mut near = TOUCH * stride(0.0);
        let starts_solid = is_solid(near)?;
        let next = |near: f64| near + stride(near) * if starts_solid { -STEP } else { STEP };
        while is_solid(next(near))? == starts_solid {
            near = next(near);
        }
        let mut far = next(near);
        for _ in 0..20 {
            let middle = 0.5 * (near + far);
            *(if is_solid(middle)? == starts_solid { &mut near } else { &mut far }) = middle;
        }
        Some(advanced(self.plate.ends[self.end], self.outward, near))
    }
}
