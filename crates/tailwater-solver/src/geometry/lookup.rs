//! What the geometry says of one cell or face: its measures, its solids and its neighbours.

use super::{
    bearings::{Facet, in_cell},
    moving::Rigid,
    space::{Cut, Drift, Geometry},
};
use crate::{
    line::{Line, Patch, edge},
    memory::Side,
    mesh::along,
};

impl Geometry {
    /// The solids that push liquid aside.
    pub fn rigids(&self) -> &[Rigid] {
        self.moving.as_ref().map_or(&[], |moving| &moving.rigids)
    }

    /// Whether any of one of them is in the domain, or within a cell of it.
    pub fn shows(&self, body: usize) -> bool {
        self.moving.as_ref().is_some_and(|moving| moving.images.iter().any(|image| image.body == body))
    }

    /// Their surfaces.
    pub fn facets(&self) -> &[Facet] {
        self.moving.as_ref().map_or(&[], |moving| &moving.facets)
    }

    /// Where those displace liquid, and bear its pressure.
    pub fn bearings(&self) -> &[Facet] {
        self.moving.as_ref().map_or(&[], |moving| &moving.bearings)
    }

    /// The bearings in cell `k`.
    pub fn bearings_in(&self, k: usize) -> impl Iterator<Item = &Facet> {
        in_cell(self.bearings(), k)
    }

    /// The moving solid that bounds cell `k`, if one does.
    #[inline]
    pub fn drift(&self, k: usize) -> Option<&Drift> {
        let slot = || self.drifts.binary_search_by_key(&self.lattice.owner(k), |drift| drift.cell).ok();
        self.driven.has(k).then(slot).flatten().map(|slot| &self.drifts[slot])
    }

    /// Whether cell `k` lies in a gap at a moving solid that is narrower than a cell.
    pub fn is_in_slit(&self, k: usize) -> bool {
        self.pinched.has(k) || self.drift(k).is_some_and(|drift| drift.clearance < 1.0)
    }

    /// Whether any of a run of cells lies at an open side.
    pub fn reaches_outside(&self, run: std::ops::Range<usize>) -> bool {
        let last = run.end - 1;
        run.step_by(64).any(|k| {
            (self.at_free_side.at(k) | self.supplied.at(k)) << 63_usize.saturating_sub(last - k) != 0
        })
    }

    /// The wall that passes through cell `k`, if one does.
    #[inline]
    pub fn cut(&self, k: usize) -> Option<&Cut> {
        self.cut.has(k).then(|| &self.cuts[self.cut_slot[k] as usize])
    }

    /// Whether one face of cell `k` is a wall of the domain.
    pub(super) fn is_side(&self, k: usize, axis: usize, side: Side) -> bool {
        let last = if side == Side::Upper { self.lattice.cells[axis] - 1 } else { 0 };
        !self.lattice.periodic[axis]
            && self.lattice.cell(self.lattice.owner(k))[axis] == last
            && !self.sides.iter().any(|open| (open.axis, open.side) == (axis, side))
    }

    /// The open part of cell `k`.
    #[inline]
    pub fn patch(&self, k: usize) -> &Patch {
        self.cut(k).map_or(&Patch::CELL, |cut| &cut.patch)
    }

    /// The line with this normal under which `share` of the open part of cell `k` lies.
    #[inline]
    pub fn line_enclosing(&self, k: usize, normal: [f64; 2], share: f64) -> Line {
        match self.cut(k) {
            Some(cut) => cut.patch.line_enclosing(normal, share),
            None => Line::enclosing(normal, share),
        }
    }

    /// The open volume of cell `k`, which must not be wholly solid.
    #[inline]
    pub fn room(&self, k: usize) -> f64 {
        self.mesh.at(k).volume * if self.cut.has(k) { self.open[k] } else { 1.0 }
    }

    /// The open area of a face.
    #[inline]
    pub fn open_area(&self, axis: usize, face: usize) -> f64 {
        f64::from(self.aperture[axis][face]) * self.mesh.at(face).area[axis]
    }

    /// The ends of the part of one face that no solid covers, in the coordinates of cell `k`.
    #[inline]
    pub fn open_edge(&self, k: usize, axis: usize, side: Side) -> [[f64; 2]; 2] {
        let line = Line { normal: along(axis, side.sign(), 0.0), offset: 0.5 - 1e-9 };
        self.cut(k).and_then(|cut| cut.patch.chord(&line)).unwrap_or(edge(axis, side.sign()))
    }

    /// How much each of a face's two cells counts in its mass. Outside the domain, void takes the place of one.
    #[inline]
    pub fn weights(&self, axis: usize, face: usize) -> [f64; 2] {
        let behind = face - self.lattice.step(axis);
        if (self.cut.has(behind) || self.cut.has(face)) && self.passable[axis].has(face) {
            let share = self.room(behind) / (self.room(behind) + self.room(face));
            [share, 1.0 - share]
        } else {
            let ([ruling, _], lane) = self.mesh.along(axis, face);
            [ruling.share_behind[lane], 1.0 - ruling.share_behind[lane]]
        }
    }

    /// The liquid that a face stands for, as a share of its control volume: the mean fraction of its two
    /// cells, times its aperture. With that mass a uniform pressure gradient accelerates every face alike.
    #[inline]
    pub fn face_mass(&self, axis: usize, face: usize, fraction: impl Fn(usize) -> f64) -> f64 {
        let [behind, ahead] = self.weights(axis, face);
        f64::from(self.aperture[axis][face])
            * (behind * fraction(face - self.lattice.step(axis)) + ahead * fraction(face))
    }

    /// The share of each of its two faces along `axis` in the velocity of cell `k`. A closed face counts
    /// where it is a wall across the flow, and not where the flow runs along a sloping one.
    #[inline]
    pub fn face_shares(&self, k: usize, axis: usize) -> [f64; 2] {
        if !self.irregular.has(k) {
            return [0.5; 2];
        }
        let faces = [k, k + self.lattice.step(axis)];
        let apertures = faces.map(|face| f64::from(self.aperture[axis][face]));
        let tilted =
            |face| self.plates.normal(axis, face).is_some_and(|normal| normal[1 - axis].abs() > 1e-9);
        let slopes = self.cut.has(k) || faces.into_iter().any(tilted);
        let total = (apertures[0] + apertures[1]).max(if slopes { f64::MIN_POSITIVE } else { 2.0 });
        apertures.map(|aperture| aperture / total)
    }

    /// The velocity of cell `k`, from those of its faces.
    #[inline]
    pub fn cell_velocity(&self, k: usize, on_face: impl Fn(usize, usize) -> f64) -> [f64; 2] {
        [0, 1].map(|axis| {
            let [lower, upper] = self.face_shares(k, axis);
            let open = lower * on_face(axis, k) + upper * on_face(axis, k + self.lattice.step(axis));
            // A moving wall across the flow gives its face the velocity that a fixed one takes from it.
            let across = self.drift(k).filter(|drift| drift.area[axis] != 0.0 || self.cut.has(k));
            across.map_or(open, |drift| open + (1.0 - (lower + upper)) * drift.velocity[axis])
        })
    }

    /// The cell that liquid reaches through one face of `k`; perhaps one of the halo.
    #[inline]
    pub fn across(&self, k: usize, axis: usize, side: Side) -> Option<usize> {
        self.passable[axis].has(self.lattice.face(k, axis, side)).then(|| self.lattice.beside(k, axis, side))
    }

    /// The cells that liquid reaches from `k` through one face.
    pub fn neighbours(&self, k: usize) -> impl Iterator<Item = usize> {
        let sides = Side::AROUND.into_iter();
        sides.filter_map(move |(axis, side)| self.across(k, axis, side)).map(|next| self.lattice.owner(next))
    }

    /// The cell at `offset`, at most one cell each way, if liquid can go there by either route.
    pub fn reach(&self, k: usize, offset: [isize; 2]) -> Option<usize> {
        let go = |k, axis: usize| match offset[axis] {
            0 => Some(k),
            way => self.across(k, axis, Side::of(way as f64)),
        };
        go(k, 0).and_then(|next| go(next, 1)).or_else(|| go(k, 1).and_then(|next| go(next, 0)))
    }

    /// As a mask rule: the cells with a neighbour along `axis` that `cells` selects.
    #[inline(always)]
    pub fn next_to(&self, k: usize, axis: usize, cells: impl Fn(usize) -> u64) -> u64 {
        let step = self.lattice.step(axis);
        cells(k - step) & self.passable[axis].at(k) | cells(k + step) & self.passable[axis].at(k + step)
    }

    /// As a mask rule: the cells that can empty freely into one that `cells` selects.
    #[inline(always)]
    pub fn open_to(&self, k: usize, cells: impl Fn(usize) -> u64) -> u64 {
        let ([west, east, south, north], stride) = (&self.wide, self.lattice.stride);
        west.at(k) & cells(k - 1)
            | east.at(k) & cells(k + 1)
            | south.at(k) & cells(k - stride)
            | north.at(k) & cells(k + stride)
    }

    /// As a mask rule: the cells that `cells` selects, and their neighbours.
    #[inline(always)]
    pub fn with_neighbours(&self, k: usize, cells: impl Fn(usize) -> u64 + Copy) -> u64 {
        cells(k) | self.next_to(k, 0, cells) | self.next_to(k, 1, cells)
    }
}
