//! The stability monitor on this solver's grid: step limits and diffusion coefficients in every cell.

mod advice;
mod boundaries;
mod diffusion;
mod evidence;
mod wording;

pub(crate) use advice::Vigil;
pub(crate) use diffusion::{cell_value, diffusion_summary};

use tailwater_stability::{CellFlow, Limit, LimitTable, Physics, Rates, SurfaceContact};

use crate::{
    domain::Domain,
    lattice::{Chunks, LANES, Lanes, is_set, lanes, largest},
    state::State,
    step::Stride,
    surface::{Surface, SurfaceFace},
    velocity::Velocity,
    vof::Vof,
};

/// A fixed step has blown up once the flow crosses this many cells in it.
const RUNAWAY_COURANT: f64 = 4.0;

/// What a velocity field allows, the waves on its surface aside.
pub(crate) struct Survey {
    pub limits: LimitTable,
    pub max_speed: f64,
}

impl Survey {
    pub fn has_run_away(&self, dt: f64) -> bool {
        self.limits.textbook.rate(Limit::Advection) * dt > RUNAWAY_COURANT
    }
}

/// The largest of each figure, per lane.
#[derive(Clone, Copy, Default)]
struct Peaks {
    advection: [f64; LANES],
    negative_diffusion: [f64; LANES],
    component: [[f64; LANES]; 2],
    speed_squared: [f64; LANES],
    combined: [f64; LANES],
    /// The chunk in which `combined` was found.
    chunk: [usize; LANES],
}

impl Peaks {
    #[inline(always)]
    fn absorb(&mut self, other: &Self) {
        let higher = |a: &[f64; LANES], b: &[f64; LANES]| lanes(|l| largest(a[l], b[l]));
        self.advection = higher(&other.advection, &self.advection);
        self.negative_diffusion = higher(&other.negative_diffusion, &self.negative_diffusion);
        self.component = [
            higher(&other.component[0], &self.component[0]),
            higher(&other.component[1], &self.component[1]),
        ];
        self.speed_squared = higher(&other.speed_squared, &self.speed_squared);
        self.chunk = lanes(|l| {
            let (found, kept) = (other.chunk[l], self.chunk[l]);
            if other.combined[l] > self.combined[l] { found } else { kept }
        });
        self.combined = higher(&other.combined, &self.combined);
    }
}

/// Working space for the survey.
#[derive(Default)]
pub(crate) struct Monitor {
    wet: Chunks,
}

impl Monitor {
    /// The limits that `velocity` sets in every wet cell, and that the spray will set after its kick.
    pub fn survey(
        &mut self,
        domain: &Domain,
        vof: &Vof,
        velocity: &Velocity,
        physics: &Physics,
        stride: &Stride,
    ) -> Survey {
        let peaks = self.find_peaks(domain, vof, velocity, *physics);
        let top = |values: [f64; LANES]| values.into_iter().fold(0.0, f64::max);
        let (mut fastest, mut speed_squared) = (peaks.component.map(top), top(peaks.speed_squared));
        let mut limits = LimitTable::default();
        let mut include = |k: usize, speed: [f64; 2]| {
            fastest = [0, 1].map(|axis| fastest[axis].max(speed[axis]));
            limits.include(&physics.rates(&CellFlow { speed, surface: None }), || domain.center(k));
        };
        for l in (0..LANES).filter(|&l| peaks.combined[l] > 0.0) {
            let k = peaks.chunk[l] + l;
            include(k, face_speeds(domain, velocity, k));
        }
        // Liquid that is about to enter a dry cell counts as well.
        for port in domain.ports.iter().filter(|port| port.supplies_liquid()) {
            for opening in port.openings.iter().filter(|opening| opening.fraction > 0.0) {
                include(opening.cell, face_speeds(domain, velocity, opening.cell));
            }
        }
        for parcel in &vof.parcels {
            let next = parcel.kicked(domain, vof, stride).map(f64::abs);
            // The faces take over this velocity if the spray gathers, so their limits apply.
            include(parcel.cell, next);
            speed_squared = speed_squared.max(parcel.velocity[0].powi(2) + parcel.velocity[1].powi(2));
        }
        limits.in_force.raise(Limit::Advection, top(peaks.advection));
        limits.in_force.raise(Limit::NegativeDiffusion, top(peaks.negative_diffusion));
        let extreme = CellFlow { speed: fastest, surface: None };
        limits.in_force.raise(Limit::VolumeFraction, physics.rates(&extreme).rate(Limit::VolumeFraction));
        limits.textbook = physics.textbook_rates(&extreme);
        Survey { limits, max_speed: speed_squared.sqrt() }
    }

    fn find_peaks(&mut self, domain: &Domain, vof: &Vof, velocity: &Velocity, physics: Physics) -> Peaks {
        self.wet.select(vof.span, |k| vof.wet.at(k) & !vof.spray.at(k) & domain.originals.at(k));
        let (u, v, stride) =
            (velocity.component[0].as_slice(), velocity.component[1].as_slice(), domain.lattice.stride);
        self.wet.all().reduce(
            (),
            Peaks::default(),
            #[inline(always)]
            move |k, (), peaks| {
                let wet = vof.wet.chunk(k) & !vof.spray.chunk(k) & domain.originals.chunk(k);
                let (west, east, south, north) =
                    (u.lanes(k), u.lanes(k + 1), v.lanes(k), v.lanes(k + stride));
                let mut here = Peaks { chunk: [k; LANES], ..Peaks::default() };
                for l in 0..LANES {
                    let kept = |value: f64| if is_set(wet, l) { value } else { 0.0 };
                    let speed = [
                        kept(largest(west[l].abs(), east[l].abs())),
                        kept(largest(south[l].abs(), north[l].abs())),
                    ];
                    let rates = physics.rates(&CellFlow { speed, surface: None });
                    here.advection[l] = rates.rate(Limit::Advection);
                    here.negative_diffusion[l] = rates.rate(Limit::NegativeDiffusion);
                    (here.component[0][l], here.component[1][l]) = (speed[0], speed[1]);
                    here.speed_squared[l] =
                        kept(0.25 * ((west[l] + east[l]).powi(2) + (south[l] + north[l]).powi(2)));
                    here.combined[l] = kept(rates.combined());
                }
                peaks.absorb(&here);
            },
            |mut a, b| {
                a.absorb(&b);
                a
            },
        )
    }
}

/// The larger magnitude of each component on the faces of cell `k`.
#[inline]
pub(crate) fn face_speeds(domain: &Domain, velocity: &Velocity, k: usize) -> [f64; 2] {
    [0, 1].map(|axis| {
        largest(
            velocity.component[axis][k].abs(),
            velocity.component[axis][k + domain.lattice.step(axis)].abs(),
        )
    })
}

/// The flow in a liquid cell with the surface beyond `face`.
#[inline]
fn surface_flow(domain: &Domain, velocity: &Velocity, face: &SurfaceFace) -> CellFlow {
    let surface = Some(SurfaceContact { axis: face.axis, distance: face.distance });
    CellFlow { speed: face_speeds(domain, velocity, face.cell), surface }
}

/// The rates of each cell that the surface bounds.
pub(crate) fn surface_rates(
    domain: &Domain,
    velocity: &Velocity,
    surface: &Surface,
    physics: &Physics,
) -> impl Iterator<Item = (usize, Rates)> {
    surface
        .free_faces()
        .iter()
        .map(move |face| (face.cell, physics.rates(&surface_flow(domain, velocity, face))))
}

/// The limits of the flow together with those of the waves on its surface.
pub(crate) fn with_surface(
    state: &State,
    domain: &Domain,
    surface: &Surface,
    physics: &Physics,
) -> LimitTable {
    let mut limits = state.flow_limits;
    for (cell, rates) in surface_rates(domain, &state.velocity, surface, physics) {
        limits.include(&rates, || domain.center(cell));
    }
    if let Some(face) = surface.free_faces().first() {
        limits.textbook.raise_all(&physics.textbook_rates(&surface_flow(domain, &state.velocity, face)));
    }
    limits
}
