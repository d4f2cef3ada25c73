//! The two sweeps of the volume fraction, after Scardovelli and Zaleski (2003).
//!
//! The first sweep is Eulerian and implicit. It leaves a cell with what it held plus what came in, spread over
//! its *capacity*: its own volume plus the net inflow of liquid and void together. The second is Lagrangian,
//! and takes its fluxes from that stretched cell. Volumes change by the fluxes alone. Together the sweeps map
//! each cell linearly and keep its area, so F stays within 0 and 1, and a film is carried to second order.

use tailwater_stability::Physics;

use super::tally::Tally;
use crate::{
    geometry::Geometry,
    memory::{Field, Lanes, Lattice, Listed, Mask, Side, lanes, largest},
    mesh::norm,
    physics::{
        flow::{Flow, Layout},
        sides::Outside,
        surface::Surface,
    },
    state::{Faces, Fractions},
};

/// A cell's liquid is cornered if less than this share of what its velocity stands for crosses its faces.
const CORNERED: f64 = 0.1;

/// The velocity of a step, and what the pressure solve knew of it.
#[derive(Clone, Copy)]
pub(super) struct Carrier<'a> {
    pub geometry: &'a Geometry,
    pub physics: &'a Physics,
    pub velocity: &'a Faces,
    pub outside: &'a Outside,
    /// See [`crate::physics::pressure::Voids::incompressible`].
    pub incompressible: &'a Mask,
    pub dt: f64,
    /// The axes in the order of the sweeps.
    pub order: [usize; 2],
}

impl Carrier<'_> {
    /// The liquid and void that pass a face. The vectorised loop has the same product, to the bit.
    #[inline(always)]
    fn flow(&self, axis: usize, face: usize) -> f64 {
        let geometry = self.geometry;
        self.velocity[axis][face]
            * f64::from(geometry.aperture[axis][face])
            * (geometry.mesh.at(face).area[axis] * self.dt)
    }

    /// Whether the line of cell `k` keeps its liquid in a corner, while only void streams through the faces. Its
    /// velocity would then grow without end. That shows once it outruns any wetter neighbour by more than a
    /// force gives within one cell.
    #[inline]
    fn is_cornered(&self, surface: Surface, k: usize) -> bool {
        let (geometry, fractions) = (self.geometry, surface.fractions);
        let size = norm(geometry.mesh.at(k).size);
        let forced = norm(self.physics.gravity) * size + self.physics.capillarity / size;
        // In the open only those forces drive it, and a cell over half full has too few dry faces for void to come and go.
        if geometry.far_from_walls.has(k) && (forced == 0.0 || fractions.liquid.has(k)) {
            return false;
        }
        let wettest = geometry.neighbours(k).filter(|&next| fractions[next] > fractions[k]);
        let around = wettest
            .max_by(|&a, &b| fractions[a].total_cmp(&fractions[b]))
            .map_or([0.0; 2], |next| geometry.cell_velocity(next, |axis, face| self.velocity[axis][face]));
        let faces = Side::AROUND.map(|(axis, side)| (axis, side, geometry.lattice.face(k, axis, side)));
        let open = faces.iter().filter(|&&(axis, _, face)| geometry.aperture[axis][face] > 0.0);
        let fastest = open.fold(0.0, |most, &(axis, _, face)| {
            largest((self.velocity[axis][face] - around[axis]).abs(), most)
        });
        if fastest * fastest <= forced {
            return false;
        }
        let wetted = |k, axis, side| match surface.line(k) {
            Some(line) => line.share_of_segment(geometry.open_edge(k, axis, side)),
            None => fractions[k],
        };
        let outflows = faces.map(|(axis, side, face)| side.sign() * self.flow(axis, face));
        let mut missing = CORNERED * fractions[k] * outflows.iter().map(|outflow| outflow.abs()).sum::<f64>();
        faces.into_iter().zip(outflows).all(|((axis, side, _), outflow)| {
            let share = match geometry.across(k, axis, side) {
                _ if outflow > 0.0 => wetted(k, axis, side),
                Some(next) => wetted(next, axis, side.opposite()),
                None => self
                    .outside
                    .opening(geometry, k, (axis, side))
                    .map_or(0.0, |(_, opening)| opening.fraction),
            };
            missing -= share * outflow.abs();
            missing > 0.0
        })
    }

    /// What cell `k` holds after the first sweep, liquid and void.
    #[inline]
    fn capacity(&self, k: usize) -> f64 {
        let axis = self.order[0];
        self.geometry.room(k) + (self.flow(axis, k) - self.flow(axis, k + self.geometry.lattice.step(axis)))
    }
}

/// A cell between the sweeps.
#[derive(Clone, Copy, Default)]
struct Swept {
    start: f64,
    /// The liquid that it has gained; in an incompressible cell, the void that it has lost.
    gain: f64,
    halfway: f64,
}

pub(super) struct Sweeps {
    /// The liquid that passed each face.
    pub flux: Faces,
    /// The cells from which void may spread.
    hollow: Mask,
    /// The cells whose F may change.
    cells: Listed<Swept>,
    /// What leaves each partly filled cell through its two faces.
    leaving: Listed<[Option<f64>; 2]>,
}

impl Sweeps {
    pub fn new(lattice: &Lattice) -> Self {
        Self {
            flux: [Field::new(lattice), Field::new(lattice)],
            hollow: Mask::new(lattice),
            cells: Listed::default(),
            leaving: Listed::default(),
        }
    }

    /// The cells that the last step may have changed.
    pub fn changed(&self) -> &[usize] {
        self.cells.indices()
    }

    /// Those of them that have lost liquid.
    pub fn drained(&self, fractions: &Fractions) -> impl Iterator<Item = usize> {
        self.cells.iter().filter(|&(k, swept)| fractions[k] < swept.start).map(|(k, _)| k)
    }

    /// Moves the liquid. The layout's lines must be those of the fractions, and are stale on return.
    pub fn run(
        &mut self,
        carrier: Carrier,
        fractions: &mut Fractions,
        layout: &mut Layout,
        tally: &mut Tally,
    ) {
        let (geometry, [first, second]) = (carrier.geometry, carrier.order);
        let (lattice, edge) = (&geometry.lattice, &layout.band.edge);
        self.flux.iter_mut().filter(|flux| flux.is_released()).for_each(|flux| *flux = Field::new(lattice));
        self.find_fluxes(carrier, first, fractions, layout, tally);
        let at_side = |k| geometry.at_free_side.at(k) | geometry.supplied.at(k);
        self.hollow.assign(lattice, edge, |k| geometry.fluid.at(k) & !fractions.full.at(k) | at_side(k));
        let changing = |k| match layout.band.cells.at(k) & geometry.owned.at(k) {
            0 => 0,
            near => near & lattice.around(k, |k| self.hollow.at(k)),
        };
        self.cells.evaluate(edge, changing, |k| {
            let (start, gain, capacity) =
                (fractions[k], gain(carrier, &self.flux, first, k), carrier.capacity(k));
            let bulk = f64::from(carrier.incompressible.has(k));
            let halfway = bulk + ((start - bulk) * geometry.room(k) + gain) / capacity;
            // A small cut cell may give out more than it holds, and be refilled by the second sweep.
            Swept { start, gain, halfway: if capacity > 0.0 { halfway.clamp(0.0, 1.0) } else { start } }
        });
        self.cells.iter().for_each(|(k, swept)| fractions.set(k, swept.halfway));
        fractions.fill_halo(lattice);
        layout.interface.reconstruct(geometry, fractions, edge, carrier.physics.gravity);

        self.find_fluxes(carrier, second, fractions, layout, tally);
        for (k, swept) in self.cells.iter() {
            fractions
                .set(k, swept.start + (swept.gain + gain(carrier, &self.flux, second, k)) / geometry.room(k));
        }
        fractions.fill_halo(lattice);
        for (line, [crossed, _]) in tally.lines.iter_mut() {
            *crossed.get_or_insert_default() +=
                (0..lattice.cells[1]).map(|j| self.flux[0][lattice.index([*line, j])]).sum::<f64>();
        }
        for segment in tally.segments.iter_mut() {
            *segment.crossed[0].get_or_insert_default() +=
                segment.flow(geometry, |axis, face| self.flux[axis][face]);
        }
    }

    fn find_fluxes(
        &mut self,
        carrier: Carrier,
        axis: usize,
        fractions: &Fractions,
        layout: &Layout,
        tally: &mut Tally,
    ) {
        let (geometry, flux) = (carrier.geometry, &mut self.flux[axis]);
        let (lattice, step) = (&geometry.lattice, geometry.lattice.step(axis));
        let (speed, aperture) = (carrier.velocity[axis].as_slice(), geometry.aperture[axis].as_slice());
        let (values, dt) = (fractions.values.as_slice(), carrier.dt);
        let band = &layout.band;
        band.chunks
            .all()
            .fetching(
                #[inline(always)]
                move |k| {
                    speed.fetch(k);
                    if !band.deep.has(k) {
                        aperture.fetch(k);
                        values.fetch(k);
                        values.fetch(k - step);
                    }
                },
            )
            .update(
                flux.as_mut_slice(),
                #[inline(always)]
                move |k, flux| {
                    let (speed, aperture) = (speed.lanes(k), band.shares(k, aperture, k));
                    let (behind, ahead) = (*band.shares(k, values, k - step), *band.shares(k, values, k));
                    let donor = lanes(|l| if speed[l] > 0.0 { behind[l] } else { ahead[l] });
                    let [along, across] = geometry.mesh.along(axis, k).0;
                    let scale = lanes(|l| along.face_girth[0][l] * across.extent[l] * dt);
                    *flux = lanes(|l| speed[l] * f64::from(aperture[l]) * scale[l] * donor[l]);
                },
            );
        let surface = Surface { geometry, fractions, interface: &layout.interface };
        self.leaving.evaluate(
            &layout.band.edge,
            |k| fractions.partial(k) & geometry.owned.at(k),
            |k| {
                let held =
                    if axis == carrier.order[0] { geometry.room(k) } else { carrier.capacity(k).max(0.0) };
                // Cornered liquid leaves as if it were spread through the cell, as the loop above has it.
                let has_line = !carrier.is_cornered(surface, k);
                Side::BOTH.map(|side| {
                    let flow = carrier.flow(axis, lattice.face(k, axis, side));
                    (has_line && side.sign() * flow > 0.0)
                        .then(|| flow * surface.leaving_share(k, axis, side, flow.abs() / held))
                })
            },
        );
        for (k, leaving) in self.leaving.iter() {
            for (side, volume) in Side::BOTH.into_iter().zip(*leaving) {
                if let Some(volume) = volume {
                    flux[lattice.owner(lattice.face(k, axis, side))] = volume;
                }
            }
        }
        for (side, face, opening) in carrier.outside.openings(geometry).filter(|(side, ..)| side.axis == axis)
        {
            let (cell, enters) = (opening.cell, side.side.sign() * carrier.velocity[axis][face] < 0.0);
            if enters {
                flux[face] = carrier.flow(axis, face) * opening.fraction;
            }
            if flux[face] != 0.0 {
                let mut point = surface.centroid(cell);
                if enters && side.supplies_liquid() {
                    let [from, to] = geometry.open_edge(cell, axis, side.side).map(|end| end[1 - axis]);
                    let filled = if axis == 0 { opening.fraction } else { 1.0 };
                    point[1 - axis] = from.min(to) + 0.5 * filled * (to - from).abs();
                }
                let mut velocity = match enters && side.supplies_liquid() {
                    true => [opening.along; 2],
                    false => geometry.cell_velocity(cell, |axis, face| carrier.velocity[axis][face]),
                };
                (point[axis], velocity[axis]) = (0.5 * side.side.sign(), carrier.velocity[axis][face]);
                let position = geometry.mesh.position(cell, point);
                tally.leave(axis, side.side, side.side.sign() * flux[face], position, velocity);
            }
        }
        flux.fill_halo(lattice);
    }
}

/// The liquid that cell `k` gains in one sweep. In an incompressible cell the flows of both sweeps cancel, so
/// they are taken off here: between full cells nothing is then left, not even rounding.
#[inline]
fn gain(carrier: Carrier, flux: &Faces, axis: usize, k: usize) -> f64 {
    let bulk = carrier.incompressible.has(k);
    let passing = |face| flux[axis][face] - if bulk { carrier.flow(axis, face) } else { 0.0 };
    passing(k) - passing(k + carrier.geometry.lattice.step(axis))
}

/// The liquid that `velocity` carries through a face in a unit of time, at this instant.
pub(crate) fn flow_across(flow: Flow, outside: &Outside, velocity: f64, axis: usize, face: usize) -> f64 {
    let (behind, way) = (face - flow.geometry.lattice.step(axis), Side::of(velocity));
    let (donor, receiver) = if velocity > 0.0 { (behind, face) } else { (face, behind) };
    let share = if flow.geometry.fluid.has(donor) {
        flow.surface().leaving_share(donor, axis, way, 1e-6)
    } else {
        let opening = outside.opening(flow.geometry, receiver, (axis, way.opposite()));
        opening.map_or(0.0, |(_, opening)| opening.fraction)
    };
    velocity * flow.geometry.open_area(axis, face) * share
}
