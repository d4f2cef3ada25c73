//! The flow as observers see it: frames and probes, with the velocity brought to the time of the surface.

mod frame;
mod gauge;

pub(crate) use gauge::Gauge;

use crate::{Simulation, velocity::mean_of_faces};

impl Simulation {
    /// The velocity of a face now. The stored one is half a step old, so its last change is carried on.
    fn face_velocity(&self, axis: usize, face: usize) -> Option<f64> {
        let [last, before] = self.state.clock.last_steps;
        let latest = self.state.velocity.get(axis, face)?;
        let former = self.trial.get(axis, face).filter(|_| last > 0.0);
        Some(former.map_or(latest, |former| latest + (latest - former) * last / (last + before)))
    }

    /// The velocity of the liquid in cell `k` now.
    fn cell_velocity(&self, k: usize) -> [f64; 2] {
        let (vof, domain) = (&self.state.vof, &self.domain);
        let Some(parcel) = vof.parcel(k) else {
            return [0, 1].map(|axis| mean_of_faces(domain, k, axis, |face| self.face_velocity(axis, face)));
        };
        // A step of no length has the kick that brings the parcel to the present.
        parcel.kicked(domain, vof, &self.stride(0.0))
    }

    /// The gauge pressure at the centre of cell `k`; `None` unless it is liquid.
    fn cell_pressure(&self, k: usize) -> Option<f64> {
        let pressure = &self.state.pressure;
        // A cell that became liquid in the last step has none of its own yet, and lies on the surface.
        let on_surface = || self.domain.neighbours(k).filter_map(|next| pressure.get(next)).reduce(f64::min);
        let newborn = || on_surface().filter(|_| self.physics.capillarity > 0.0).unwrap_or(0.0);
        self.state
            .vof
            .liquid
            .has(k)
            .then(|| self.setup.fluid.density * pressure.get(k).unwrap_or_else(newborn))
    }
}
