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
                for way in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    self.gather(old, k, way, &mut gathered);
                }
                let ([x, y], [energies, rates, exchanged]) = (geometry.mesh.rulings(k).0, gathered);
                let (fraction, open) = (
                    band.shares(k, fractions.values.as_slice(), k),
                    band.shares(k, geometry.open.as_slice(), k),
                );
                let volume = lanes(|l| (fraction[l] * open[l] * (x.extent[l] * y.extent[l])) as f32);
                let (own, center, strain) =
                    ([old[0].lanes(k), old[1].lanes(k)], center.lanes(k), strain.lanes(k));
                let (wet, mut found) = (fractions.wet.chunk(k) & geometry.owned.chunk(k), [[0.0; LANES]; 2]);
                for l in 0..LANES {
                    let kept = if own[1][l] > 0.0 { largest(volume[l] - exchanged[l], 0.0) } else { 0.0 };
                    let (is_fed, per_total) =
                        (kept + exchanged[l] > 1e-30, 1.0 / largest(kept + exchanged[l], 1e-30));
                    let mixed = [
                        (kept * own[0][l] + energies[l]) * per_total,
                        (kept * own[1][l] + rates[l]) * per_total,
                    ];
                    let mixed = if is_fed { mixed } else { calm };
                    // The sources are cut back with the shares, which keeps their balance.
                    let dt = dt * least(volume[l] * per_total, 1.0);
                    let next = (mixed[1] + dt * ALPHA * strain[l]) / (1.0 + dt * BETA * own[1][l]);
                    // Where ω has just leapt, νt has fallen with it.
                    let made = center[l] * strain[l] * least(own[1][l] / next, 1.0);
                    found[0][l] =
                        largest((mixed[0] + dt * made) / (1.0 + dt * BETA_STAR * own[1][l]), 1e-6 * calm[0]);
                    found[1][l] = least(largest(next, 1e-6 * calm[1]), FASTEST);
                }
                (*energy, *rate) = (masked(wet, found[0]), masked(wet, found[1]));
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
        let open =
            [band.shares(k, geometry.open.as_slice(), k), band.shares(k, geometry.open.as_slice(), next)];
        let (dt, viscosity, mut found) = (self.dt, self.physics.viscosity as f32, *sums);
        for l in 0..LANES {
            let width = along.face_girth[end][l] * along.per_distance[end][l] * across.extent[l];
            let passage = (dt * least(wet[l], wet_there[l]) * width) as f32;
            // Across a wall's layer, the middles of cut cells stand closer together than a cell.
            let closer = largest(2.0 * aperture[l] / largest((open[0][l] + open[1][l]) as f32, 1.0), 1.0);
            // With this mean the flux of ω is exact where ω falls as 1/y.
            let rate = logarithmic((here[1][l] * there[1][l]).sqrt(), 0.5 * (here[1][l] + there[1][l]));
            let diffusivity = viscosity + 0.5 * SIGMA * (here[0][l] + there[0][l]) / largest(rate, 1e-20);
            let exchanged =
                largest(inwards * flux[l], 0.0) as f32 + passage * aperture[l] * closer * diffusivity;
            let exchanged = if there[1][l] > 0.0 { exchanged } else { 0.0 };
            found[0][l] += exchanged * there[0][l];
            found[1][l] += exchanged * there[1][l];
            found[2][l] += exchanged;
        }
        *sums = found;
    }
}
