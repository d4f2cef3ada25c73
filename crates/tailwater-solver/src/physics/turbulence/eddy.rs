//! The eddy viscosity of a flow, and the strain that feeds it.

use super::constants::{
    ALPHA, BETA, BETA_STAR, FASTEST, ROOT_BETA_STAR, STABILISER, STRESS_LIMITER, logarithmic,
};
use crate::{
    geometry::Geometry,
    memory::{Chunks, Field, LANES, Lanes, Lattice, Listed, lanes, largest, least},
    physics::wall_law::{KARMAN, WallLayer},
    state::{Faces, State},
};

/// What the eddy viscosity follows from.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub geometry: &'a Geometry,
    pub state: &'a State,
    pub mass: &'a Faces,
    pub chunks: &'a Chunks,
    pub viscosity: f64,
}

pub(crate) struct Eddy {
    /// νt at the centre of each cell, and at its lower left corner.
    pub center: Field<f32>,
    pub corner: Field<f32>,
    /// p₀.
    pub(super) strain: Field<f32>,
    /// Working space: the shear and pΩ at corners.
    at_corners: [Field<f32>; 2],
    /// The layer in each cell at a wall with a law, whose ω follows from its k.
    pub layers: Listed<Option<WallLayer>>,
}

impl Eddy {
    pub fn new(lattice: &Lattice) -> Self {
        let field = || Field::new(lattice);
        Self {
            center: field(),
            corner: field(),
            strain: field(),
            at_corners: [field(), field()],
            layers: Listed::default(),
        }
    }

    pub fn fields(&mut self) -> [&mut Field<f32>; 4] {
        let [shear, spin] = &mut self.at_corners;
        [&mut self.center, &mut self.corner, shear, spin]
    }

    /// The layers must be up to date.
    pub fn update(&mut self, around: Surroundings, [energy, rate]: &[Field<f32>; 2]) {
        let lattice = &around.geometry.lattice;
        self.find_shear(around);
        self.find_centers(around, [energy.as_slice(), rate.as_slice()]);
        for (k, layer) in self.layers.iter().filter_map(|(k, layer)| Some((k, layer.as_ref()?))) {
            self.center[k] = energy[k] / wall_rate(layer, energy[k], around.viscosity);
            // In a mere trace ω is at its ceiling, and a greater strain than it can balance would make k grow without end.
            self.strain[k] = (layer.friction_speed / (KARMAN * layer.height))
                .min(ROOT_BETA_STAR.powi(2) * f64::from(FASTEST))
                .powi(2) as f32;
        }
        self.center.fill_halo(lattice);
        let (center, stride) = (self.center.as_slice(), lattice.stride);
        around.chunks.all().update(
            self.corner.as_mut_slice(),
            #[inline(always)]
            move |k, corner| {
                let cells = [
                    center.lanes(k),
                    center.lanes(k - 1),
                    center.lanes(k - stride),
                    center.lanes(k - stride - 1),
                ];
                *corner = lanes(
                    #[inline(always)]
                    |l| mean_of_wet([cells[0][l], cells[1][l], cells[2][l], cells[3][l]]),
                );
            },
        );
        self.corner.fill_halo(lattice);
    }

    /// ∂u/∂y + ∂v/∂x and pΩ at each corner with liquid all round. Elsewhere a wall or the surface is there, and they are zero.
    fn find_shear(&mut self, Surroundings { geometry, state, mass, chunks, .. }: Surroundings) {
        let [u, v] = state.velocity.each_ref().map(Field::as_slice);
        let [mass_u, mass_v] = [0, 1].map(|axis| (mass[axis].as_slice(), geometry.aperture[axis].as_slice()));
        let ([shear, spin], stride) = (&mut self.at_corners, geometry.lattice.stride);
        chunks.all().update(
            (shear.as_mut_slice(), spin.as_mut_slice()),
            #[inline(always)]
            move |k, (shear, spin)| {
                let [x, y] = geometry.mesh.rulings(k).0;
                let [across, along] =
                    [slope(u, k, stride, &y.per_distance[0]), slope(v, k, 1, &x.per_distance[0])];
                let [[first, rows], [second, columns]] = [trust(mass_u, k, stride), trust(mass_v, k, 1)];
                let (across, along) = (lanes(|l| rows[l] * across[l]), lanes(|l| columns[l] * along[l]));
                *shear = lanes(|l| least(first[l], second[l]) * (across[l] + along[l]));
                *spin = lanes(|l| (least(first[l], second[l]) * (across[l] - along[l])).powi(2));
            },
        );
        self.at_corners.iter_mut().for_each(|field| field.fill_halo(&geometry.lattice));
    }

    fn find_centers(
        &mut self,
        Surroundings { geometry, state, mass, chunks, .. }: Surroundings,
        [energy, rate]: [&[f32]; 2],
    ) {
        let [u, v] = state.velocity.each_ref().map(Field::as_slice);
        let [mass_u, mass_v] = [0, 1].map(|axis| (mass[axis].as_slice(), geometry.aperture[axis].as_slice()));
        let ([shear, spin], stride) =
            (self.at_corners.each_ref().map(Field::as_slice), geometry.lattice.stride);
        chunks.all().update(
            (self.center.as_mut_slice(), self.strain.as_mut_slice()),
            #[inline(always)]
            move |k, (center, strain)| {
                let [x, y] = geometry.mesh.rulings(k).0;
                let [a, b] =
                    [slope(u, k + 1, 1, &x.per_size[1]), slope(v, k + stride, stride, &y.per_size[1])];
                let [trust_a, trust_b] = [trust(mass_u, k + 1, 1)[0], trust(mass_v, k + stride, stride)[0]];
                let (west, east) = (u.lanes(k), u.lanes(k + 1));
                let hoop = lanes(|l| (x.ring[1][l] * (west[l] + east[l])) as f32);
                let (shear, spin) = (around_cell(shear, k, stride), around_cell(spin, k, stride));
                let (energy, rate) = (energy.lanes(k), rate.lanes(k));
                let found = lanes(|l| {
                    let [a, b] = [trust_a[l] * a[l], trust_b[l] * b[l]];
                    2.0 * (a * a + b * b + hoop[l] * hoop[l]) + shear[l] * shear[l]
                });
                *center = lanes(|l| {
                    let stable = STABILISER * BETA / (BETA_STAR * ALPHA) * found[l]
                        / largest(spin[l], 1e-9 * found[l] + 1e-30);
                    let bounded = largest(STRESS_LIMITER * (found[l] * (1.0 / BETA_STAR)).sqrt(), 1e-20);
                    energy[l] / largest(rate[l] * largest(stable, 1.0), bounded)
                });
                *strain = found;
            },
        );
    }
}

/// ω in a wall's layer: that of the log law, or of the viscous sublayer where that is more.
pub(super) fn wall_rate(layer: &WallLayer, energy: f32, viscosity: f64) -> f32 {
    let logarithmic = f64::from(energy).sqrt() / (ROOT_BETA_STAR * KARMAN * layer.height);
    let viscous = 6.0 * viscosity / (f64::from(BETA) * layer.thickness.powi(2));
    logarithmic.max(viscous).clamp(1e-10, FASTEST.into()) as f32
}

/// The difference from `step` before `k`, times `scale`.
#[inline(always)]
fn slope(values: &[f64], k: usize, step: usize, scale: &[f64; LANES]) -> [f32; LANES] {
    let (behind, here) = (values.lanes(k - step), values.lanes(k));
    lanes(|l| ((here[l] - behind[l]) * scale[l]) as f32)
}

/// How far that difference counts, which is fully once a quarter of both faces is wet; and how much closer together
/// than a cell a wall has brought them.
#[inline(always)]
fn trust((mass, aperture): (&[f64], &[f32]), k: usize, step: usize) -> [[f32; LANES]; 2] {
    let (mass, open) = ([mass.lanes(k - step), mass.lanes(k)], [aperture.lanes(k - step), aperture.lanes(k)]);
    let wet = |n: usize| lanes(|l| mass[n][l] as f32 / largest(open[n][l], 1e-20));
    let (behind, here) = (wet(0), wet(1));
    [
        lanes(|l| least(4.0 * least(behind[l], here[l]), 1.0)),
        lanes(|l| 2.0 / largest(open[0][l] + open[1][l], 1.0)),
    ]
}

#[inline(always)]
fn around_cell(corners: &[f32], k: usize, stride: usize) -> [f32; LANES] {
    let [a, b, c, d] =
        [corners.lanes(k), corners.lanes(k + 1), corners.lanes(k + stride), corners.lanes(k + stride + 1)];
    lanes(|l| 0.25 * ((a[l] + b[l]) + (c[l] + d[l])))
}

/// The logarithmic mean of those that are not zero.
#[inline(always)]
fn mean_of_wet([a, b, c, d]: [f32; 4]) -> f32 {
    let count = |value: f32| if value > 0.0 { 1.0 } else { 0.0 };
    let mean = ((a + b) + (c + d)) / largest((count(a) + count(b)) + (count(c) + count(d)), 1.0);
    let or_mean = |value: f32| if value > 0.0 { value } else { mean };
    logarithmic(((or_mean(a) * or_mean(d)).sqrt() * (or_mean(b) * or_mean(c)).sqrt()).sqrt(), mean)
}
