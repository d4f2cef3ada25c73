//! The step limits on this grid. Each effect's rate is its own entry of [`Rates`], cell by cell.

use tailwater_stability::{CellFlow, Limit, LimitTable, Physics, Rates, SurfaceContact};

use super::{
    flow::{Flow, Interval},
    sides::Outside,
    turbulence::{BETA, Eddy},
};
use crate::{
    geometry::Geometry,
    memory::{Field, LANES, Lanes, Words, is_set, lanes, largest, masked, share},
    mesh::{Ruling, dot},
    state::Faces,
};

/// A fixed step has blown up once the flow crosses this many cells in it.
const RUNAWAY_COURANT: f64 = 4.0;

/// What a velocity field allows, the waves on its surface aside.
#[derive(Clone, Copy, Default)]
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
    /// The speed that would give the same Courant number in the finest cells.
    component: [[f64; LANES]; 2],
    speed_squared: [f64; LANES],
    combined: [f64; LANES],
    /// The chunk in which `combined` was found.
    chunk: [usize; LANES],
}

impl Peaks {
    #[inline(always)]
    fn absorb(&mut self, other: &Self) {
        for l in 0..LANES {
            let raise = |own: &mut [f64; LANES], other: &[f64; LANES]| own[l] = largest(other[l], own[l]);
            let (found, kept) = (other.chunk[l], self.chunk[l]);
            self.chunk[l] = if other.combined[l] > self.combined[l] { found } else { kept };
            raise(&mut self.combined, &other.combined);
            raise(&mut self.advection, &other.advection);
            raise(&mut self.negative_diffusion, &other.negative_diffusion);
            raise(&mut self.component[0], &other.component[0]);
            raise(&mut self.component[1], &other.component[1]);
            raise(&mut self.speed_squared, &other.speed_squared);
        }
    }
}

/// The rates in one lane of a chunk. Round an axis a cell empties faster than its speed says.
#[inline(always)]
fn rates_in(physics: &Physics, [x, y]: [&Ruling; 2], l: usize, eddy: f32, cell: &CellFlow) -> Rates {
    let mut local = *physics;
    local.viscosity += f64::from(eddy);
    local.spacing = [x.size[1][l], y.size[1][l]];
    local.rates(&CellFlow { speed: [x.flare[l] * cell.speed[0], cell.speed[1]], surface: cell.surface })
}

/// The rates in cell `k`.
#[inline]
pub(crate) fn rates_at(flow: Flow, k: usize, cell: &CellFlow) -> Rates {
    let (rulings, lane) = flow.geometry.mesh.rulings(k);
    rates_in(flow.physics, rulings, lane, flow.layout.eddy_at(k, k).0[0], cell)
}

/// The speeds that would give the same Courant numbers in the finest cells.
#[inline(always)]
fn as_if_finest(physics: &Physics, [x, y]: [&Ruling; 2], l: usize, speed: [f64; 2]) -> [f64; 2] {
    [
        speed[0] * (x.flare[l] * x.per_size[1][l] * physics.spacing[0]),
        speed[1] * (y.per_size[1][l] * physics.spacing[1]),
    ]
}

/// The limits that `velocity` sets in every wet cell, and that the spray will set after its kick.
pub(crate) fn survey(flow: Flow, velocity: &Faces, outside: &Outside, interval: Interval) -> Survey {
    let Flow { geometry, state, physics, .. } = flow;
    let peaks = find_peaks(flow, velocity);
    let top = |values: [f64; LANES]| values.into_iter().fold(0.0, f64::max);
    let (mut fastest, mut speed_squared) = (peaks.component.map(top), top(peaks.speed_squared));
    let mut limits = LimitTable::default();
    let mut include = |k: usize, speed: [f64; 2]| {
        let (rulings, lane) = geometry.mesh.rulings(k);
        let [u, v] = as_if_finest(physics, rulings, lane, speed);
        fastest = [fastest[0].max(u), fastest[1].max(v)];
        limits.include(&rates_at(flow, k, &CellFlow { speed, surface: None }), || geometry.mesh.center(k));
    };
    for l in (0..LANES).filter(|&l| peaks.combined[l] > 0.0) {
        let k = peaks.chunk[l] + l;
        include(k, face_speeds(geometry, velocity, k));
    }
    // Liquid that is about to enter a dry cell counts as well.
    for (.., opening) in outside
        .openings(geometry)
        .filter(|(side, _, opening)| side.supplies_liquid() && opening.fraction > 0.0)
    {
        include(opening.cell, face_speeds(geometry, velocity, opening.cell));
    }
    for parcel in &state.spray {
        // The faces take over this velocity if the spray lands, so their limits apply.
        let next = parcel.falling(physics.gravity, interval.kick);
        // One that lies on a wall does not fall through it.
        let size = geometry.mesh.at(parcel.cell).size;
        let end = [0, 1].map(|axis| parcel.offset[axis] + interval.dt * next[axis] / size[axis]);
        let met = geometry.walls(parcel.cell).find(|wall| wall.line.level(end) > 0.0);
        let next = met.map_or(next, |wall| wall.slide(next));
        include(parcel.cell, next.map(f64::abs));
        speed_squared = speed_squared.max(dot(next, next));
    }
    limits.in_force.raise(Limit::Advection, top(peaks.advection));
    limits.in_force.raise(Limit::NegativeDiffusion, top(peaks.negative_diffusion));
    let extreme = CellFlow { speed: fastest, surface: None };
    limits.in_force.raise(Limit::VolumeFraction, physics.rates(&extreme).rate(Limit::VolumeFraction));
    limits.textbook = physics.textbook_rates(&extreme);
    if let Some((eddy, [_, rate])) = flow.layout.eddy.as_ref().zip(state.turbulence.as_ref()) {
        let [viscous, sinking] = turbulent_peaks(flow, eddy, rate);
        limits
            .in_force
            .raise(Limit::Viscosity, if physics.is_viscosity_implicit { 0.0 } else { 2.0 * viscous });
        limits.textbook.raise(Limit::Viscosity, viscous);
        limits.textbook.raise(Limit::Turbulence, sinking);
    }
    Survey { limits, max_speed: speed_squared.sqrt() }
}

/// The largest (ν + νt) Σ 1/δ², and the largest rate A = 2βω of the sink of ω away from walls.
fn turbulent_peaks(
    Flow { geometry, state, layout, physics }: Flow,
    eddy: &Eddy,
    rate: &Field<f32>,
) -> [f64; 2] {
    let (eddy, rate) = (eddy.center.as_slice(), rate.as_slice());
    let higher = |a: [f64; LANES], b: [f64; LANES]| lanes(|l| largest(a[l], b[l]));
    let peaks = layout.band.chunks.all().reduce(
        (),
        [[0.0; LANES]; 2],
        #[inline(always)]
        move |k, (), peaks| {
            let ([x, y], eddy, rate) = (geometry.mesh.rulings(k).0, eddy.lanes(k), rate.lanes(k));
            let viscous = lanes(|l| {
                (physics.viscosity + f64::from(eddy[l]))
                    * (x.per_size[1][l].powi(2) + y.per_size[1][l].powi(2))
            });
            let (wet, sinking) = (state.fractions.wet.chunk(k), lanes(|l| f64::from(2.0 * BETA * rate[l])));
            *peaks = [
                higher(masked(wet, viscous), peaks[0]),
                higher(masked(wet & !geometry.no_slip.chunk(k), sinking), peaks[1]),
            ];
        },
        |a, b| [higher(a[0], b[0]), higher(a[1], b[1])],
    );
    peaks.map(|peaks| peaks.into_iter().fold(0.0, f64::max))
}

fn find_peaks(flow: Flow, velocity: &Faces) -> Peaks {
    let (geometry, wet, physics) = (flow.geometry, &flow.state.fractions.wet, *flow.physics);
    let (u, v, stride) = (velocity[0].as_slice(), velocity[1].as_slice(), geometry.lattice.stride);
    flow.chunks()
        .fetching(
            #[inline(always)]
            move |k| {
                u.fetch(k);
                v.fetch(k + stride);
            },
        )
        .reduce(
            (),
            Peaks::default(),
            #[inline(always)]
            move |k, (), peaks| {
                let wet = wet.chunk(k) & geometry.owned.chunk(k);
                let (west, east, south, north) =
                    (u.lanes(k), u.lanes(k + 1), v.lanes(k), v.lanes(k + stride));
                let eddy = flow.layout.eddy_at(k, k).0;
                let (mut here, rulings) =
                    (Peaks { chunk: [k; LANES], ..Peaks::default() }, geometry.mesh.rulings(k).0);
                for l in 0..LANES {
                    let kept = |value: f64| if is_set(wet, l) { value } else { 0.0 };
                    let speed = [kept(throughput(west[l], east[l])), kept(throughput(south[l], north[l]))];
                    let rates = rates_in(&physics, rulings, l, eddy[l], &CellFlow { speed, surface: None });
                    here.advection[l] = rates.rate(Limit::Advection);
                    here.negative_diffusion[l] = rates.rate(Limit::NegativeDiffusion);
                    [here.component[0][l], here.component[1][l]] = as_if_finest(&physics, rulings, l, speed);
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

/// All that enters a cell along one axis, or all that leaves it, whichever is more.
#[inline(always)]
fn throughput(lower: f64, upper: f64) -> f64 {
    largest(largest(lower.abs(), upper.abs()), (upper - lower).abs())
}

/// The [`throughput`] of cell `k` along each axis.
#[inline]
pub(crate) fn face_speeds(geometry: &Geometry, velocity: &Faces, k: usize) -> [f64; 2] {
    [0, 1].map(|axis| throughput(velocity[axis][k], velocity[axis][k + geometry.lattice.step(axis)]))
}

/// Visits each cell of the surface with its rates, those of the shortest waves included.
pub(crate) fn visit_surface_rates(
    flow: Flow,
    words: impl Words,
    mut visit: impl FnMut(usize, &CellFlow, &Rates),
) {
    let (Flow { geometry, state, .. }, surface) = (flow, flow.surface());
    words.for_each(
        |k| surface.cells(k),
        |k| {
            let mut faces =
                surface.line(k).map_or([false; 2], |line| line.normal.map(|part| part.abs() > 0.3));
            if state.fractions.full.has(k) {
                surface.visit_segments(k, |_, normal| faces[usize::from(normal[1] != 0.0)] = true);
            }
            for axis in (0..2).filter(|&axis| faces[axis]) {
                // Wherever it lies in its cell, the surface counts as on a face, half a cell from the last centre.
                let contact = Some(SurfaceContact { axis, distance: 0.5 });
                let cell = CellFlow { speed: face_speeds(geometry, &state.velocity, k), surface: contact };
                visit(k, &cell, &rates_at(flow, k, &cell));
            }
        },
    );
}

/// The limits of the last step's velocity, together with those of the waves on the surface.
pub(crate) fn with_surface(flow: Flow) -> LimitTable {
    let (mut limits, mut tightest) = (flow.state.flow_limits, None);
    let peaks = |words| {
        let (mut each, mut worst) = (Rates::default(), None::<(f64, usize, CellFlow)>);
        visit_surface_rates(flow, words, |k, cell, rates| {
            each.raise_all(rates);
            let rate = rates.combined();
            if worst.is_none_or(|(highest, ..)| rate > highest) {
                worst = Some((rate, k, *cell));
            }
        });
        (each, worst)
    };
    share(flow.edge().tasks(), peaks, |(each, worst)| {
        if let Some((rate, k, cell)) = worst {
            if rate > limits.rate || tightest.is_none() {
                tightest = Some((k, cell));
            }
            limits.include(&rates_at(flow, k, &cell), || flow.geometry.mesh.center(k));
            limits.in_force.raise_all(&each);
        }
    });
    if let Some((k, cell)) = tightest {
        let mut local = *flow.physics;
        local.spacing = flow.geometry.mesh.at(k).size;
        limits.textbook.raise_all(&local.textbook_rates(&cell));
    }
    limits
}
