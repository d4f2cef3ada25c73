//! One step of k and ω.
//!
//! A cell of liquid volume V takes the share a/V of the difference to each neighbour, where a is the liquid that came
//! from there plus what diffusion exchanges. The shares are cut back to a sum of 1, and the sinks are implicit. So
//! both stay positive at any step.

use tailwater_stability::Physics;

use super::{
    ambient::{calm, entering},
    constants::{ALPHA, BETA, BETA_STAR, FASTEST, SIGMA, logarithmic},
    eddy::{Eddy, wall_rate},
};
use crate::{
    boundary::Boundary,
    geometry::Geometry,
    memory::{Field, LANES, Lanes, Lattice, lanes, largest, least, masked},
    physics::{flow::Band, sides::Outside},
    state::{Faces, Fractions, Stream},
};

/// One step's view of the flow. The fractions are those at its end.
#[derive(Clone, Copy)]
pub(crate) struct Evolution<'a> {
    pub geometry: &'a Geometry,
    pub physics: &'a Physics,
    pub band: &'a Band,
    pub eddy: &'a Eddy,
    pub outside: &'a Outside,
    pub fractions: &'a Fractions,
    /// The liquid that passed each face.
    pub flux: &'a Faces,
    pub dt: f64,
}

impl Evolution<'_> {
    /// Working space for [`Self::run`].
    pub fn spare(lattice: &Lattice) -> [Field<f32>; 2] {
        [Field::new(lattice), Field::new(lattice)]
    }

    /// Advances k and ω, which are zero in dry cells.
    pub fn run(self, fields: &mut [Field<f32>; 2], spare: &mut [Field<f32>; 2]) {
        let (lattice, calm) = (&self.geometry.lattice, calm(self.geometry, self.physics));
        for (k, layer) in self.eddy.layers.iter().filter_map(|(k, layer)| Some((k, layer.as_ref()?))) {
            fields[0][k] = fields[0][k].max(calm[0]);
            fields[1][k] = wall_rate(layer, fields[0][k], self.physics.viscosity);
        }
        self.fill_inlets(fields, |side, stream| entering(side, stream, calm));
        fields[1].fill_halo(lattice);
        self.sweep([fields[0].as_slice(), fields[1].as_slice()], calm, spare);
        self.fill_inlets(fields, |_, _| [0.0; 2]);
        std::mem::swap(fields, spare);
        fields.iter_mut().for_each(|field| field.fill_halo(lattice));
    }

    /// Sets the padding beyond each side that supplies a stream. Other sides return what is inside.
    fn fill_inlets(self, fields: &mut [Field<f32>; 2], values: impl Fn(&Boundary, Stream) -> [f32; 2]) {
        for (side, stream) in self
            .outside
            .inlets(self.geometry)
            .filter(|(side, _)| side.supplies_liquid() && !side.boundary.is_sea())
        {
            let values = values(&side.boundary, stream);
            for k in side.cells.iter().map(|&k| self.geometry.lattice.beside(k, side.axis, side.side)) {
                (fields[0][k], fields[1][k]) = (values[0], values[1]);
            }
        }
    }

    fn sweep(self, old: [&[f32]; 2], calm: [f32; 2], [energy, rate]: &mut [Field<f32>; 2]) {
        let Self { geometry, band, fractions, .. } = self;
        let (center, strain, dt) = (self.eddy.center.as_slice(), self.eddy.strain.as_slice(), self.dt as f32);
        band.chunks.all().update(
            (energy.as_mut_slice(), rate.as_mut_slice()),
            #[inline(always)]
            move |k, (energy, rate)| {
                let mut gathered = [[0.0; LANES]; 3];
                self.gather(old, k, (0, 0), &mut gathered);
                self.gather(old, k, (0, 1), &mut gathered);
                self.gather(old, k, (1, 0), &mut gathered);
                self.gather(old, k, (1, 1), &mut gathered);
                let ([x, y], [energies, rates, exchanged]) = (geometry.mesh.rulings(k).0, gathered);
                let (fraction, open) = (
                    band.shares(k, fractions.values.as_slice(), k),
                    band.shares(k, geometry.open.as_slice(), k),
                );
                let volume = lanes(|l| (fraction[l] * open[l] * (x.extent[l] * y.extent[l])) as f32);
                let (own, center, strain) =
                    ([old[0].lanes(k), old[1].lanes(k)], center.lanes(k), strain.lanes(k));
                let kept =
                    lanes(|l| if own[1][l] > 0.0 { largest(volume[l] - exchanged[l], 0.0) } else { 0.0 });
                let per_total = lanes(|l| 1.0 / largest(kept[l] + exchanged[l], 1e-30));
                let mixed = |n: usize, sum: [f32; LANES]| {
                    lanes(|l| {
                        if kept[l] + exchanged[l] > 1e-30 {
                            (kept[l] * own[n][l] + sum[l]) * per_total[l]
                        } else {
                            calm[n]
                        }
                    })
                };
                let (mixed_energy, mixed_rate) = (mixed(0, energies), mixed(1, rates));
                // The sources are cut back with the shares, which keeps their balance.
                let dt = lanes(|l| dt * least(volume[l] * per_total[l], 1.0));
                let next =
                    lanes(|l| (mixed_rate[l] + dt[l] * ALPHA * strain[l]) / (1.0 + dt[l] * BETA * own[1][l]));
                // Where ω has just leapt, νt has fallen with it.
                let made = lanes(|l| center[l] * strain[l] * least(own[1][l] / next[l], 1.0));
                let found =
                    lanes(|l| (mixed_energy[l] + dt[l] * made[l]) / (1.0 + dt[l] * BETA_STAR * own[1][l]));
                let wet = fractions.wet.chunk(k) & geometry.owned.chunk(k);
                *energy = masked(wet, lanes(|l| largest(found[l], 1e-6 * calm[0])));
                *rate = masked(wet, lanes(|l| least(largest(next[l], 1e-6 * calm[1]), FASTEST)));
            },
        );
    }

    /// Adds a k, a ω and a for the neighbours through the lower (0) or upper (1) faces along `axis`.
    #[inline(always)]
    fn gather(self, old: [&[f32]; 2], k: usize, (axis, end): (usize, usize), sums: &mut [[f32; LANES]; 3]) {
        let (Self { geometry, band, .. }, step) = (self, self.geometry.lattice.step(axis));
        let (face, next, inwards) = if end == 0 { (k, k - step, 1.0) } else { (k + step, k + step, -1.0) };
        let ([along, across], values) = (geometry.mesh.along(axis, k).0, self.fractions.values.as_slice());
        let (flux, aperture) = (
            self.flux[axis].as_slice().lanes(face),
            band.shares(k, geometry.aperture[axis].as_slice(), face),
        );
        let (wet, wet_there) = (band.shares(k, values, k), band.shares(k, values, next));
        let (here, there) = ([old[0].lanes(k), old[1].lanes(k)], [old[0].lanes(next), old[1].lanes(next)]);
        let passage = lanes(|l| {
            (self.dt
                * least(wet[l], wet_there[l])
                * along.face_girth[end][l]
                * along.per_distance[end][l]
                * across.extent[l]) as f32
        });
        let (entered, viscosity) =
            (lanes(|l| largest(inwards * flux[l], 0.0) as f32), self.physics.viscosity as f32);
        // Across a wall's layer, the middles of cut cells stand closer together than a cell.
        let open =
            [band.shares(k, geometry.open.as_slice(), k), band.shares(k, geometry.open.as_slice(), next)];
        let closer =
            lanes(|l| largest(2.0 * aperture[l] / largest((open[0][l] + open[1][l]) as f32, 1.0), 1.0));
        let exchanged = lanes(|l| {
            // With this mean the flux of ω is exact where ω falls as 1/y.
            let rate = logarithmic((here[1][l] * there[1][l]).sqrt(), 0.5 * (here[1][l] + there[1][l]));
            let diffusivity = viscosity + 0.5 * SIGMA * (here[0][l] + there[0][l]) / largest(rate, 1e-20);
            if there[1][l] > 0.0 {
                entered[l] + passage[l] * aperture[l] * closer[l] * diffusivity
            } else {
                0.0
            }
        });
        *sums = [
            lanes(|l| sums[0][l] + exchanged[l] * there[0][l]),
            lanes(|l| sums[1][l] + exchanged[l] * there[1][l]),
            lanes(|l| sums[2][l] + exchanged[l]),
        ];
    }
}
