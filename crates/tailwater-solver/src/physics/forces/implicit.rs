//! Viscosity that sets no limit on the step.
//!
//! Let Δ* be the change of velocity by all forces, with the last pressure among them. The change that is taken solves
//!
//! ```text
//! (M + θ kick A) Δ = M Δ*
//! ```
//!
//! with M the faces' inertia and A the Laplacian of each component alone. So steady flow is exactly that of the
//! explicit step. At a free surface the true stress can be twice as stiff as A, which any θ above 1 keeps stable.

use super::{body::Predictor, kick::Kick};
use crate::{
    geometry::Geometry,
    memory::{Field, LANES, Lanes, Lattice, Part, lane_sum, lanes, least, masked},
    physics::{
        flow::{Band, Flow},
        inventory::Present,
    },
    state::{Amounts, Faces},
};

const THETA: f64 = 1.25;
/// What is left of the residual, and the most iterations. What is not found in one step is a force in the next.
const REDUCTION: f64 = 1e-4;
const MAX_ITERATIONS: usize = 1000;

/// Working space.
pub(crate) struct Implicit {
    /// θ kick A's link to the face behind, along and across.
    links: [Field<f64>; 2],
    diagonal: Field<f64>,
    change: Field<f64>,
    residual: Field<f64>,
    direction: Field<f64>,
    product: Field<f64>,
    /// M (Δ − Δ*)/kick: the force by which the last attempt differed from an explicit one.
    correction: Faces,
}

impl Implicit {
    pub fn new(lattice: &Lattice) -> Self {
        let field = || Field::new(lattice);
        Self {
            links: [field(), field()],
            diagonal: field(),
            change: field(),
            residual: field(),
            direction: field(),
            product: field(),
            correction: [field(), field()],
        }
    }

    pub fn clear_behind(&mut self, band: &Band) {
        band.clear_behind(self.links.iter_mut().chain([&mut self.direction]));
    }

    /// Replaces Δ* by Δ in the moving velocity. `pressure` is the last one, which the projection applies itself.
    pub fn relax(
        &mut self,
        flow: Flow,
        predictor: &Predictor,
        pressure: &Field<f64>,
        time: f64,
        kick: &mut Kick,
    ) {
        for axis in 0..2 {
            self.link(flow, axis, THETA * time);
            for (face, balance) in predictor.near_walls[axis].iter() {
                let volume = THETA * time * flow.geometry.mesh.control_volume(axis, face);
                for (n, links) in self.links.iter_mut().enumerate() {
                    let ends =
                        [face, face + flow.geometry.lattice.step(if n == 0 { axis } else { 1 - axis })];
                    for (k, rate) in ends.into_iter().zip(balance.links[n]) {
                        let k = flow.geometry.lattice.owner(k);
                        links[k] = links[k].max(volume * rate);
                    }
                }
            }
            self.links.iter_mut().for_each(|links| links.fill_halo(&flow.geometry.lattice));
            self.start(flow, axis, pressure, time, kick);
            self.solve(flow, axis);
            self.apply(flow, axis, time, kick);
        }
    }

    fn apply(&mut self, Flow { geometry, layout, .. }: Flow, axis: usize, time: f64, kick: &mut Kick) {
        let (change, mobility) = (self.change.as_slice(), kick.mobility[axis].as_slice());
        layout.band.chunks.all().update(
            (kick.moving[axis].as_mut_slice(), self.correction[axis].as_mut_slice()),
            #[inline(always)]
            move |k, (moving, correction)| {
                let (change, inertia) = (change.lanes(k), inertia(geometry, axis, k, mobility.lanes(k)));
                (*moving, *correction) =
                    (lane_sum(*moving, *change), lanes(|l| inertia[l] * change[l] / time));
            },
        );
    }

    /// The net force of that correction, and its power.
    pub fn work(&self, flow: Flow, present: Present) -> Amounts {
        let [x, y] = [0, 1].map(|axis| {
            let force = self.correction[axis].as_slice();
            present.sums(
                flow,
                axis,
                #[inline(always)]
                move |k| *force.lanes(k),
            )
        });
        [x[0], y[0], x[1] + y[1]]
    }

    /// The links of regular faces, times `time`.
    fn link(&mut self, Flow { geometry, state, layout, physics }: Flow, axis: usize, time: f64) {
        let [along, across] = [axis, 1 - axis].map(|axis| geometry.lattice.step(axis));
        let (own, other) = (layout.mass[axis].as_slice(), layout.mass[1 - axis].as_slice());
        let (fractions, open, [first, second]) =
            (state.fractions.values.as_slice(), geometry.open.as_slice(), &mut self.links);
        layout.band.chunks.all().update(
            (first.as_mut_slice(), second.as_mut_slice()),
            #[inline(always)]
            move |k, (first, second)| {
                let ([a, b], (center, corner)) =
                    (geometry.mesh.along(axis, k).0, layout.eddy_at(k - along, k));
                let (fraction, open) = (fractions.lanes(k - along), open.lanes(k - along));
                let around = [own.lanes(k), own.lanes(k - across), other.lanes(k), other.lanes(k - along)];
                let viscosity = |eddy: f32| time * (physics.viscosity + f64::from(eddy));
                *first = lanes(|l| {
                    viscosity(center[l])
                        * fraction[l]
                        * open[l]
                        * a.girth[0][l]
                        * a.per_size[0][l]
                        * b.extent[l]
                });
                *second = lanes(|l| {
                    let liquid = least(least(around[0][l], around[1][l]), least(around[2][l], around[3][l]));
                    viscosity(corner[l]) * liquid * b.face_girth[0][l] * b.per_distance[0][l] * a.span[l]
                });
            },
        );
    }

    /// Starts from Δ = 0. `change` holds Δ − Δ*.
    fn start(
        &mut self,
        Flow { geometry, state, layout, .. }: Flow,
        axis: usize,
        pressure: &Field<f64>,
        time: f64,
        kick: &Kick,
    ) {
        let [along, across] = [axis, 1 - axis].map(|axis| geometry.lattice.step(axis));
        let (links, pressure) = (self.links.each_ref().map(Field::as_slice), pressure.as_slice());
        let [moving, lead, velocity] =
            [&kick.moving, &kick.carried, &state.velocity].map(|faces| faces[axis].as_slice());
        let mobility = kick.mobility[axis].as_slice();
        layout.band.chunks.all().update(
            (
                self.diagonal.as_mut_slice(),
                self.change.as_mut_slice(),
                self.residual.as_mut_slice(),
                self.direction.as_mut_slice(),
            ),
            #[inline(always)]
            move |k, (diagonal, change, residual, direction)| {
                let ([a, _], mobility) = (geometry.mesh.along(axis, k).0, mobility.lanes(k));
                let [moving, lead, velocity, here, behind] = [
                    moving.lanes(k),
                    lead.lanes(k),
                    velocity.lanes(k),
                    pressure.lanes(k),
                    pressure.lanes(k - along),
                ];
                let around = [
                    links[0].lanes(k),
                    links[0].lanes(k + along),
                    links[1].lanes(k),
                    links[1].lanes(k + across),
                ];
                let owned = geometry.owned.chunk(k);
                let solved = |values: [f64; LANES]| {
                    masked(owned, lanes(|l| if mobility[l] > 0.0 { values[l] } else { 0.0 }))
                };
                let inertia = inertia(geometry, axis, k, mobility);
                let explicit = solved(lanes(|l| {
                    moving[l] + lead[l]
                        - velocity[l]
                        - time * f64::from(mobility[l]) * a.per_distance[0][l] * (here[l] - behind[l])
                }));
                // Round an axis the hoop stress is as stiff as u/r².
                let hoop =
                    lanes(|l| (2.0 * a.ring[0][l] * a.size[0][l]).powi(2) * around[0][l].min(around[1][l]));
                *diagonal = solved(lanes(|l| {
                    inertia[l] + hoop[l] + (around[0][l] + around[1][l]) + (around[2][l] + around[3][l])
                }));
                (*change, *residual, *direction) =
                    (lanes(|l| -explicit[l]), lanes(|l| inertia[l] * explicit[l]), [0.0; LANES]);
            },
        );
    }

    /// Conjugate gradients, scaled by the diagonal.
    fn solve(&mut self, Flow { geometry, layout, .. }: Flow, axis: usize) {
        let (chunks, [along, across]) =
            (layout.band.chunks.all(), [axis, 1 - axis].map(|axis| geometry.lattice.step(axis)));
        let (mut alignment, mut previous) = (self.advance(chunks, 0.0), f64::INFINITY);
        let enough = REDUCTION * REDUCTION * alignment;
        for _ in 0..MAX_ITERATIONS {
            if alignment <= enough || !alignment.is_finite() {
                break;
            }
            let (scaled, beta) = (self.product.as_slice(), alignment / previous);
            chunks.update(
                self.direction.as_mut_slice(),
                #[inline(always)]
                move |k, direction| {
                    let scaled = scaled.lanes(k);
                    *direction = lanes(|l| scaled[l] + beta * direction[l]);
                },
            );
            self.direction.fill_halo(&geometry.lattice);
            let (links, diagonal, d) = (
                self.links.each_ref().map(Field::as_slice),
                self.diagonal.as_slice(),
                self.direction.as_slice(),
            );
            let stiffness = chunks.reduce(
                self.product.as_mut_slice(),
                [0.0; LANES],
                #[inline(always)]
                move |k, product, sums| {
                    let link = [
                        links[0].lanes(k),
                        links[0].lanes(k + along),
                        links[1].lanes(k),
                        links[1].lanes(k + across),
                    ];
                    let next =
                        [d.lanes(k - along), d.lanes(k + along), d.lanes(k - across), d.lanes(k + across)];
                    let (diagonal, own) = (diagonal.lanes(k), d.lanes(k));
                    *product = lanes(|l| {
                        let pull = |n: usize| link[n][l] * next[n][l];
                        let sum = diagonal[l] * own[l] - ((pull(0) + pull(1)) + (pull(2) + pull(3)));
                        if diagonal[l] > 0.0 { sum } else { 0.0 }
                    });
                    *sums = lanes(|l| sums[l] + own[l] * product[l]);
                },
                lane_sum,
            );
            (previous, alignment) =
                (alignment, self.advance(chunks, alignment / stiffness.iter().sum::<f64>()));
        }
    }

    /// Goes `length` along the direction. Leaves the scaled residual in `product`, and returns their product.
    fn advance(&mut self, chunks: Part, length: f64) -> f64 {
        let (direction, diagonal) = (self.direction.as_slice(), self.diagonal.as_slice());
        let sums = chunks.reduce(
            (self.change.as_mut_slice(), self.residual.as_mut_slice(), self.product.as_mut_slice()),
            [0.0; LANES],
            #[inline(always)]
            move |k, (change, residual, product), sums| {
                let (direction, diagonal) = (direction.lanes(k), diagonal.lanes(k));
                let left = lanes(|l| residual[l] - if length > 0.0 { length * product[l] } else { 0.0 });
                let scaled = lanes(|l| if diagonal[l] > 0.0 { left[l] / diagonal[l] } else { 0.0 });
                *change = lanes(|l| change[l] + length * direction[l]);
                *sums = lanes(|l| sums[l] + left[l] * scaled[l]);
                (*residual, *product) = (left, scaled);
            },
            lane_sum,
        );
        sums.iter().sum()
    }
}

/// M on the faces of a chunk, and zero on those that are not solved.
#[inline(always)]
fn inertia(geometry: &Geometry, axis: usize, k: usize, mobility: &[f32; LANES]) -> [f64; LANES] {
    let ([along, across], aperture) =
        (geometry.mesh.along(axis, k).0, geometry.aperture[axis].as_slice().lanes(k));
    let held = lanes(|l| f64::from(aperture[l] / mobility[l]) * along.span[l] * across.extent[l]);
    masked(geometry.owned.chunk(k), lanes(|l| if mobility[l] > 0.0 { held[l] } else { 0.0 }))
}
