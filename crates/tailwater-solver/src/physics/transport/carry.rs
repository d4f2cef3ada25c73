//! Momentum rides the liquid's own fluxes.
//!
//! A face's mass is the mean of its two cells' liquid, so the mean of their fluxes, f, crosses the sides of its
//! control volume. With c the velocity carried there, each sweep is
//!
//! ```text
//! m′ = m + f₋ − f₊        m′u′ = m u + f₋ c₋ − f₊ c₊
//! ```
//!
//! A side has the index of the face above it.

use tailwater_stability::{Advection, Coefficient};

use super::{
    carry_near_walls::WallPass,
    side::{Carried, Donor, Scheme, SideFlow, SideMeasures, Upwind, pick},
    sweeps::Carrier,
};
use crate::{
    memory::{Field, LANES, Lanes, Lattice, Listed, Side, is_set, lane_sum, lanes, largest},
    physics::{
        flow::{Band, Layout},
        turbulence::Eddy,
    },
    state::Faces,
};

/// What the scheme did at each side in the last step, for the monitor.
pub(crate) struct Records {
    /// In the order of [`Coefficient::ALL`].
    diffusion: [Field<f32>; 4],
    /// α at the sides that lie at the centres of cells, for each component.
    pub alpha: Faces<f32>,
}

impl Records {
    pub fn sides(&self, coefficient: Coefficient) -> &Field<f32> {
        &self.diffusion[coefficient as usize]
    }
}

/// The records, and working space.
pub(super) struct Carry {
    pub records: Records,
    sides: Listed<Carried>,
    faces: Listed<(f64, f64)>,
    corners: Listed<Option<(usize, f64)>>,
}

/// One component in one sweep.
#[derive(Clone, Copy)]
struct Pass<'a> {
    carrier: Carrier<'a>,
    band: &'a Band,
    flux: &'a Field<f64>,
    eddy: Option<&'a Eddy>,
    component: usize,
    direction: usize,
}

impl Carry {
    pub fn new(lattice: &Lattice) -> Self {
        let field = || Field::new(lattice);
        Self {
            records: Records { diffusion: [field(), field(), field(), field()], alpha: [field(), field()] },
            sides: Listed::default(),
            faces: Listed::default(),
            corners: Listed::default(),
        }
    }

    pub fn clear_behind(&mut self, band: &Band) {
        band.clear_behind(&mut self.records.diffusion);
    }

    /// Carries `velocity`, and the layout's masses with it. `carried` is working space, and may hold any finite values.
    pub fn run(
        &mut self,
        carrier: Carrier,
        flux: &Faces,
        layout: &mut Layout,
        velocity: &mut Faces,
        carried: &mut Field<f64>,
    ) {
        let (Carrier { geometry, physics, .. }, Layout { band, mass, eddy, .. }) = (carrier, layout);
        let (lattice, band, eddy) = (&geometry.lattice, &*band, eddy.as_ref());
        for direction in carrier.order {
            for component in 0..2 {
                let pass = Pass { carrier, band, flux: &flux[direction], eddy, component, direction };
                let scheme = Scheme::new(physics, carrier.dt, component, direction);
                let (step, irregular) = (lattice.step(direction), &geometry.irregular_faces[component]);
                let reached = |k| band.cells.at(k) | band.cells.at(k - lattice.step(component));
                let walls = WallPass { carrier, flux: pass.flux, velocity, mass, eddy, component, direction };
                self.sides.evaluate(
                    &band.edge,
                    |k| match (reached(k) | reached(k - step)) & geometry.owned.at(k) {
                        0 => 0,
                        near => {
                            near & (irregular.at(k - 2 * step)
                                | irregular.at(k - step)
                                | irregular.at(k)
                                | irregular.at(k + step))
                        }
                    },
                    |side| walls.carry(scheme, side),
                );
                self.carry_sides(pass, scheme, &velocity[component], &mass[component], carried);
                let free = &geometry.free[component];
                self.faces.evaluate(
                    &band.edge,
                    |k| irregular.at(k) & free.at(k) & geometry.owned.at(k) & reached(k),
                    |face| walls.update(face, [carried[face], carried[face + step]]),
                );
                let (velocity, mass) = (&mut velocity[component], &mut mass[component]);
                update_faces(pass, carried, velocity, mass);
                self.faces.store(
                    (velocity.as_mut_slice(), mass.as_mut_slice()),
                    |_, updated, (velocity, mass)| {
                        (*velocity, *mass) = *updated;
                    },
                );
                if component != direction && !matches!(physics.advection, Advection::Blend(_)) {
                    round_corners(pass, carried, &mut self.corners, velocity, mass);
                }
                velocity.fill_halo(lattice);
                mass.fill_halo(lattice);
            }
        }
    }

    /// Finds what is carried through every side. Those near walls must be listed already.
    fn carry_sides(
        &mut self,
        pass: Pass,
        scheme: Scheme,
        velocity: &Field<f64>,
        mass: &Field<f64>,
        carried: &mut Field<f64>,
    ) {
        let Pass { carrier, component, direction, .. } = pass;
        let lattice = &carrier.geometry.lattice;
        let diffusion = &mut self.records.diffusion[2 * component + direction];
        let alpha = &mut self.records.alpha[component];
        let (step, beside) = (lattice.step(direction), lattice.step(component));
        let (flux, moving, own) = (
            pass.flux.as_slice(),
            carrier.velocity[direction].as_slice(),
            carrier.velocity[component].as_slice(),
        );
        let (velocity, mass, free) =
            (velocity.as_slice(), mass.as_slice(), &carrier.geometry.free[component]);
        let (mesh, deep) = (&carrier.geometry.mesh, &pass.band.deep);
        pass.band
            .chunks
            .all()
            .fetching(
                #[inline(always)]
                move |k| {
                    own.fetch(k + step);
                    moving.fetch(k + step);
                    if !deep.has(k) {
                        for at in [k - step, k, k + step] {
                            velocity.fetch(at);
                            mass.fetch(at);
                            flux.fetch(at);
                        }
                    }
                },
            )
            .update(
                (carried.as_mut_slice(), diffusion.as_mut_slice(), alpha.as_mut_slice()),
                #[inline(always)]
                move |k, (carried, diffusion, alpha)| {
                    let (own, moving) = (in_row(own, k, step), at_sides(moving, k, step, beside));
                    let measures = SideMeasures::new(mesh, pass.eddy, component, direction, k).0;
                    let out = (carried, diffusion, (component == direction).then_some(alpha));
                    if deep.has(k) {
                        DeepLanes { own, moving }.carry_all(scheme, measures, out);
                    } else {
                        let velocity = [velocity.lanes(k - step), velocity.lanes(k)];
                        let (mass, flux) = (in_row(mass, k, step), at_sides(flux, k, step, beside));
                        SideLanes {
                            velocity,
                            own,
                            mass,
                            flux,
                            moving,
                            free: [free.at(k - step) as u32, free.chunk(k)],
                            measures,
                        }
                        .carry_all(scheme, measures, out);
                    }
                },
            );
        let outputs = (carried.as_mut_slice(), diffusion.as_mut_slice(), alpha.as_mut_slice());
        self.sides.store(outputs, |_, found, (carried, diffusion, alpha)| {
            (*carried, *diffusion) = (found.velocity, found.diffusion as f32);
            if component == direction {
                *alpha = found.alpha as f32;
            }
        });
        carried.fill_halo(lattice);
        diffusion.fill_halo(lattice);
        alpha.fill_halo(lattice);
    }
}

type Chunk<'a> = &'a [f64; LANES];

/// The four faces around the sides of a chunk.
#[inline(always)]
pub(super) fn in_row(values: &[f64], k: usize, step: usize) -> [Chunk<'_>; 4] {
    let values = values.near(k, 2 * step);
    [values.lanes(k - 2 * step), values.lanes(k - step), values.lanes(k), values.lanes(k + step)]
}

/// The two cell faces that make up the side behind, the side itself and the side ahead.
#[inline(always)]
pub(super) fn at_sides(values: &[f64], k: usize, step: usize, beside: usize) -> [[Chunk<'_>; 2]; 3] {
    let values = values.near(k, step + beside);
    [
        [values.lanes(k - step - beside), values.lanes(k - step)],
        [values.lanes(k - beside), values.lanes(k)],
        [values.lanes(k + step - beside), values.lanes(k + step)],
    ]
}

/// The flow around the sides of a chunk.
struct SideLanes<'a> {
    velocity: [Chunk<'a>; 2],
    own: [Chunk<'a>; 4],
    mass: [Chunk<'a>; 4],
    flux: [[Chunk<'a>; 2]; 3],
    moving: [[Chunk<'a>; 2]; 3],
    /// Which of the faces behind and ahead are no wall.
    free: [u32; 2],
    measures: SideMeasures<'a>,
}

/// The same deep in the liquid, where every side is bulk.
struct DeepLanes<'a> {
    own: [Chunk<'a>; 4],
    moving: [[Chunk<'a>; 2]; 3],
}

/// Where the values, the coefficients and, at the centres of cells, α of a chunk go.
type Results<'a> = (&'a mut [f64; LANES], &'a mut [f32; LANES], Option<&'a mut [f32; LANES]>);

trait Sides {
    fn carry(&self, scheme: &Scheme, lane: usize) -> Carried;

    #[inline(always)]
    fn carry_all(&self, scheme: Scheme, measures: SideMeasures, (velocity, diffusion, alpha): Results) {
        // Rounding to `f32` inside the loop would store halves of vectors, which are slow to read back whole.
        let found = scheme.in_mode(
            #[inline(always)]
            |scheme| {
                let mut found = [[0.0; LANES]; 3];
                #[expect(clippy::needless_range_loop, reason = "the lane indexes many arrays")]
                for l in 0..LANES {
                    let carried = self.carry(&measures.fit(scheme, l), l);
                    (found[0][l], found[1][l], found[2][l]) =
                        (carried.velocity, carried.diffusion, carried.alpha);
                }
                found
            },
        );
        (*velocity, *diffusion) = (found[0], lanes(|l| found[1][l] as f32));
        if let Some(alpha) = alpha {
            *alpha = lanes(|l| found[2][l] as f32);
        }
    }
}

#[inline(always)]
pub(super) fn means([behind, here, ahead]: &[[Chunk; 2]; 3], l: usize) -> [f64; 3] {
    [0.5 * (behind[0][l] + behind[1][l]), 0.5 * (here[0][l] + here[1][l]), 0.5 * (ahead[0][l] + ahead[1][l])]
}

#[inline(always)]
pub(super) fn upwind([a, b, c, d]: [Chunk; 4], l: usize, forward: bool) -> Upwind {
    Upwind::new([a[l], b[l], c[l], d[l]], forward)
}

impl Sides for SideLanes<'_> {
    #[inline(always)]
    fn carry(&self, scheme: &Scheme, l: usize) -> Carried {
        let ([behind, flux, ahead], own) = (means(&self.flux, l), [self.velocity[0][l], self.velocity[1][l]]);
        let mut mass = [self.mass[0][l], self.mass[1][l], self.mass[2][l], self.mass[3][l]];
        if let Advection::Blend(_) = scheme.advection {
            // The blend is the same next to a wall, whose face it takes for one at rest.
            (mass[1], mass[2]) =
                (pick(is_set(self.free[0], l), mass[1], 1.0), pick(is_set(self.free[1], l), mass[2], 1.0));
        }
        let side = SideFlow::new(
            upwind(self.own, l, flux > 0.0),
            Upwind::new(mass, flux > 0.0),
            means(&self.moving, l),
        );
        let leaving = (flux.abs() + largest(if flux > 0.0 { -behind } else { ahead }, 0.0))
            * self.measures.per_donor_volume(l, flux > 0.0);
        scheme.carry(&side, Donor { velocity: pick(flux > 0.0, own[0], own[1]), leaving }, true)
    }
}

impl Sides for DeepLanes<'_> {
    #[inline(always)]
    fn carry(&self, scheme: &Scheme, l: usize) -> Carried {
        let carriers = means(&self.moving, l);
        scheme.carry_in_bulk(&SideFlow::new(upwind(self.own, l, carriers[1] > 0.0), Upwind::FULL, carriers))
    }
}

/// The equation above, as a change of velocity, which keeps its precision on a face with next to no mass.
fn update_faces(pass: Pass, carried: &Field<f64>, velocity: &mut Field<f64>, mass: &mut Field<f64>) {
    let (geometry, flux, carried) = (pass.carrier.geometry, pass.flux.as_slice(), carried.as_slice());
    let (step, beside) = (geometry.lattice.step(pass.direction), geometry.lattice.step(pass.component));
    let (deep, is_first) = (&pass.band.deep, pass.direction == pass.carrier.order[0]);
    let free = &geometry.free[pass.component];
    pass.band
        .chunks
        .all()
        .fetching(
            #[inline(always)]
            move |k| {
                flux.fetch(k + step);
                carried.fetch(k + step);
            },
        )
        .update(
            (velocity.as_mut_slice(), mass.as_mut_slice()),
            #[inline(always)]
            move |k, (velocity, mass)| {
                let [along, across] = geometry.mesh.along(pass.component, k).0;
                let half = lanes(|l| 0.5 * (along.per_span[1][l] * across.per_extent[1][l]));
                let [_, lower, upper] = &at_sides(flux, k, step, beside);
                let (lower, upper) = (through(lower, &half), through(upper, &half));
                let (below, above, old) = (carried.lanes(k), carried.lanes(k + step), *velocity);
                let gained = lanes(|l| lower[l] * (below[l] - old[l]) - upper[l] * (above[l] - old[l]));
                if deep.has(k) {
                    // The second sweep gives back the mass that the first took.
                    *velocity = if is_first {
                        lanes(|l| old[l] + gained[l] / largest(1.0 + (lower[l] - upper[l]), 0.1))
                    } else {
                        lane_sum(old, gained)
                    };
                    return;
                }
                let (held, free) = (*mass, free.chunk(k));
                let left = lanes(|l| held[l] + (lower[l] - upper[l]));
                let entering = lanes(|l| largest(lower[l], 0.0) + largest(-upper[l], 0.0));
                let new = lanes(|l| old[l] + gained[l] / largest(largest(left[l], entering[l]), 1e-15));
                *velocity = lanes(|l| if is_set(free, l) { new[l] } else { old[l] });
                *mass = lanes(|l| if is_set(free, l) { left[l] } else { held[l] });
            },
        );
}

/// Liquid that passes the square corner of a solid enters the half cell of a closed face. The wall cannot pull,
/// so momentum that points away from it goes on to the next face.
fn round_corners(
    pass: Pass,
    carried: &Field<f64>,
    corners: &mut Listed<Option<(usize, f64)>>,
    velocity: &mut Field<f64>,
    mass: &Field<f64>,
) {
    let geometry = pass.carrier.geometry;
    let (lattice, free, irregular) =
        (&geometry.lattice, &geometry.free[pass.component], &geometry.irregular_faces[pass.component]);
    let (step, beside) = (lattice.step(pass.direction), lattice.step(pass.component));
    let open = |k| geometry.passable[pass.direction].at(k) | geometry.passable[pass.direction].at(k - beside);
    corners.evaluate(
        &pass.band.edge,
        |k| match free.at(k) ^ free.at(k - step) {
            0 => 0,
            ends => ends & open(k) & !(irregular.at(k) | irregular.at(k - step)) & geometry.owned.at(k),
        },
        |side| {
            let flux = 0.5 * (pass.flux[side - beside] + pass.flux[side]);
            let receiver = if flux > 0.0 { side } else { side - step };
            let next = lattice.owner(lattice.beside(receiver, pass.component, Side::of(carried[side])));
            (flux != 0.0 && !free.has(receiver) && free.has(next) && mass[next] > 0.0).then(|| {
                let share = flux.abs() / geometry.mesh.control_volume(pass.component, next);
                (next, carried[side] * share / mass[next].max(0.5))
            })
        },
    );
    corners.values().iter().flatten().for_each(|&(face, gained)| velocity[face] += gained);
}

/// The liquid that crosses the sides of a chunk, times `scale`.
#[inline(always)]
fn through([a, b]: &[Chunk; 2], scale: Chunk) -> [f64; LANES] {
    lanes(|l| scale[l] * (a[l] + b[l]))
}
