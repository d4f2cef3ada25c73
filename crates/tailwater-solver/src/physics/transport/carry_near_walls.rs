//! The transport of momentum beside cut cells, plates and open sides.
//!
//! Two principles complete the stencil. A closed face has the velocity of the liquid around it, less the part
//! that runs into its wall: so a uniform flow along a slope stays uniform, and water that runs down a gate
//! brings u = 0 into the opening. And a face that gives out more than it holds passes on what flows into it,
//! so small faces neither shorten the step nor make momentum.

use super::{
    side::{Carried, Donor, Scheme, SideFlow, SideMeasures, Upwind},
    sweeps::Carrier,
};
use crate::{
    memory::{Field, Side},
    mesh::{along, dot},
    physics::turbulence::Eddy,
    state::Faces,
};

/// One component in one sweep.
#[derive(Clone, Copy)]
pub(super) struct WallPass<'a> {
    pub carrier: Carrier<'a>,
    pub flux: &'a Field<f64>,
    pub velocity: &'a Faces,
    pub mass: &'a Faces,
    pub eddy: Option<&'a Eddy>,
    pub component: usize,
    pub direction: usize,
}

impl WallPass<'_> {
    /// What is carried through the side with the index `side`.
    #[inline]
    pub fn carry(&self, scheme: Scheme, side: usize) -> Carried {
        let (geometry, component) = (self.carrier.geometry, self.component);
        let (step, flux) = (geometry.lattice.step(self.direction), self.through(side));
        if flux == 0.0 {
            return Carried { velocity: 0.0, diffusion: scheme.viscosity, alpha: 1.0 };
        }
        let (way, donor, receiver, far_side) = if flux > 0.0 {
            (Side::Upper, side - step, side, side - step)
        } else {
            (Side::Lower, side, side - step, side + step)
        };
        let (measures, lane) = SideMeasures::new(&geometry.mesh, self.eddy, component, self.direction, side);
        let (arriving, per_volume) =
            (way.sign() * self.through(far_side), measures.per_donor_volume(lane, flux > 0.0));
        let leaving = (flux.abs() + (-arriving).max(0.0)) * per_volume;
        let (velocity, upstream) =
            (self.carrier.velocity, geometry.lattice.beside(donor, self.direction, way.opposite()));
        if !self.is_open(donor) {
            let on_wall = self.seen(velocity, donor, side, self.velocity[component][receiver]).0;
            return Carried { velocity: on_wall, diffusion: scheme.viscosity, alpha: 1.0 };
        }
        let (own, held) = (self.velocity[component][donor], self.mass[component][donor]);
        // The moving velocity tells only of the liquid that the face had room for before the first sweep.
        let room = f64::from(geometry.aperture[component][donor]);
        let moved = own + room / held.max(room) * (velocity[component][donor] - own);
        let (before, after) =
            (self.seen(velocity, upstream, far_side, moved), self.seen(velocity, receiver, side, moved));
        let moving = Upwind::new([before.0, moved, after.0, after.0], true);
        let mass = Upwind::new([before.1, held, after.1, 0.0], true);
        let carrier = |side: usize| {
            let values = &self.carrier.velocity[self.direction];
            0.5 * (values[side - geometry.lattice.step(component)] + values[side])
        };
        let flow = SideFlow::new(moving, mass, [side - step, side, side + step].map(carrier));
        let irregular = &geometry.irregular_faces[component];
        let mut carried = measures.fit(scheme, lane).carry(
            &flow,
            Donor { velocity: own, leaving },
            !irregular.has(donor) && !irregular.has(receiver),
        );
        if irregular.has(donor) && leaving > mass.donor && arriving > 0.0 {
            let passed_on = ((leaving - mass.donor.max(0.0)).min(arriving * per_volume)) / leaving;
            carried.velocity += passed_on * (self.seen(self.velocity, upstream, far_side, own).0 - own);
        }
        carried
    }

    /// The velocity and mass of a face after the sweep, given what its two sides carry.
    #[inline]
    pub fn update(&self, face: usize, mut carried: [f64; 2]) -> (f64, f64) {
        let (geometry, component) = (self.carrier.geometry, self.component);
        let (own, per_volume) =
            (self.velocity[component][face], 1.0 / geometry.mesh.control_volume(component, face));
        let mut entering = [self.through(face), -self.through(face + geometry.lattice.step(self.direction))];
        if component == self.direction && !geometry.passable[component].has(face) {
            // The control volume of a face in an open side ends at the face, and all of its flux passes there.
            let outer = usize::from(!geometry.fluid.has(face));
            (entering[outer], carried[outer]) = (2.0 * entering[outer], own);
        }
        let [entering, leaving] =
            [1.0, -1.0].map(|way| entering.map(|flux| (way * flux * per_volume).max(0.0)));
        let change = carried.map(|carried| carried - own);
        let (arriving, staying) =
            (entering[0] + entering[1], self.mass[component][face] - (leaving[0] + leaving[1]));
        // Nothing is left of a face that has given out all that it held.
        let (gained, mass) = match staying > 0.0 {
            true => (dot(entering, change) - dot(leaving, change), arriving + staying),
            false => (dot(entering, change), arriving),
        };
        (own + gained / mass.max(1e-15), (arriving + staying).max(0.0))
    }

    /// The liquid that crosses a side.
    fn through(&self, side: usize) -> f64 {
        0.5 * (self.flux[side - self.carrier.geometry.lattice.step(self.component)] + self.flux[side])
    }

    fn is_open(&self, face: usize) -> bool {
        self.carrier.geometry.aperture[self.component][face] > 0.0
    }

    /// The velocity and the liquid share of `face`, as its neighbour through `side` sees them. That neighbour's
    /// velocity is `own`, and the share is zero if there is nothing to see.
    fn seen(&self, velocity: &Faces, face: usize, side: usize, own: f64) -> (f64, f64) {
        let (geometry, component, direction) = (self.carrier.geometry, self.component, self.direction);
        let (step, beside) = (geometry.lattice.step(direction), geometry.lattice.step(component));
        // The cells of `face` that the side leads into.
        let cells = if component == direction {
            let towards = if face == side { Side::Upper } else { Side::Lower };
            [geometry.fluid.has(side - step).then_some((side - step, towards)), None]
        } else {
            let reached =
                |end: usize, k, towards| geometry.passable[direction].has(end).then_some((k, towards));
            [reached(side - beside, face - beside, Side::Upper), reached(side, face, Side::Lower)]
        };
        if cells == [None; 2] {
            // Liquid that a side supplies has a velocity of its own along that side.
            let (way, inside) = if face == side { (Side::Upper, side - step) } else { (Side::Lower, side) };
            let is_outside = component != direction
                && [side - beside, side].into_iter().any(|end| geometry.aperture[direction][end] > 0.0);
            let supplied = is_outside.then(|| {
                self.carrier.outside.supplied_along(geometry, (direction, way), [inside - beside, inside])
            });
            return (supplied.flatten().unwrap_or(own), 0.0);
        }
        if self.is_open(face) {
            return (
                velocity[component][face],
                self.mass[component][face] / f64::from(geometry.aperture[component][face]),
            );
        }
        let (sum, count) = cells.into_iter().flatten().fold((0.0, 0.0), |(sum, count), (k, towards)| {
            (sum + self.on_wall(velocity, k, towards), count + 1.0)
        });
        (sum / count, 1.0)
    }

    /// The own component of the velocity on the closed face on one side of cell `k`.
    fn on_wall(&self, velocity: &Faces, k: usize, towards: Side) -> f64 {
        let (geometry, component) = (self.carrier.geometry, self.component);
        let lattice = &geometry.lattice;
        let wall = geometry.face_wall(k, component, towards).or_else(|| geometry.cutting_wall(k));
        let Some(wall) = wall.filter(|wall| wall.normal[1 - component].abs() > 1e-9) else {
            return wall.map_or(0.0, |wall| wall.velocity[component]);
        };
        let mean = |axis: usize, faces: &[Option<usize>]| {
            let weighed = faces.iter().flatten().map(|&face| {
                let weight = self.mass[axis][face].max(1e-9 * f64::from(geometry.aperture[axis][face]));
                (weight * velocity[axis][face], weight)
            });
            let (sum, weights) =
                weighed.fold((0.0, f64::MIN_POSITIVE), |total, part| (total.0 + part.0, total.1 + part.1));
            sum / weights
        };
        let [below, above] = Side::BOTH.map(|side| {
            geometry.across(k, 1 - component, side).map(|next| lattice.face(next, component, towards))
        });
        let own = mean(component, &[Some(lattice.face(k, component, towards.opposite())), below, above]);
        let other = mean(1 - component, &Side::BOTH.map(|side| Some(lattice.face(k, 1 - component, side))));
        wall.slide(along(component, own, other))[component]
    }
}
