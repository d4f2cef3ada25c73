//! The step limits of one cell.
//!
//! Limits are handled as rates, 1/δt, so that "no limit" is zero and effects can be added.

use std::fmt;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::diffusion::{Advection, greater};

/// A physical effect that limits the time step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Limit {
    /// The upwind part of 2δt (Kx/δx² + Ky/δy²) ≤ 1, where K = ν + α·speed·δ/2.
    Advection,
    /// The viscous part of the same condition.
    Viscosity,
    /// δt (u²/Kx + v²/Ky) ≤ 2.
    NegativeDiffusion,
    /// The shortest capillary wave.
    SurfaceTension,
    /// The shortest gravity wave.
    Gravity,
    /// Each Courant number is at most 1/2, or up to 0.7 in fast flow.
    VolumeFraction,
    /// The sinks of a model of turbulence, as the rate equation dQ/dt = −AQ. Only an explicit step has this limit.
    Turbulence,
    /// The swing of a large pocket of air, which the step must follow. An explicit step would be limited by the smallest.
    GasSpring,
    /// A moving solid passes at most half a cell. An explicit step would be limited by its buoyancy too.
    Body,
}

impl Limit {
    /// Every limit, in the order of their codes.
    pub const ALL: &[Self] = &[
        Self::Advection,
        Self::Viscosity,
        Self::NegativeDiffusion,
        Self::SurfaceTension,
        Self::Gravity,
        Self::VolumeFraction,
        Self::Turbulence,
        Self::GasSpring,
        Self::Body,
    ];

    /// The name in output files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Advection => "advection",
            Self::Viscosity => "viscosity",
            Self::NegativeDiffusion => "negative_diffusion",
            Self::SurfaceTension => "surface_tension",
            Self::Gravity => "gravity",
            Self::VolumeFraction => "volume_fraction",
            Self::Turbulence => "turbulence",
            Self::GasSpring => "gas_spring",
            Self::Body => "body",
        }
    }

    /// The number that stands for this limit in a field; 0 stands for none.
    pub fn code(self) -> u8 {
        self as u8 + 1
    }
}

/// One rate, 1/δt, for each [`Limit`] acting alone. Zero means no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rates(#[serde(deserialize_with = "rates_so_far")] [f64; Limit::ALL.len()]);

/// New limits come last, so rates that were stored before there were so many are the first few.
fn rates_so_far<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[f64; Limit::ALL.len()], D::Error> {
    struct Padded;
    impl<'de> Visitor<'de> for Padded {
        type Value = [f64; Limit::ALL.len()];

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str("a rate for each limit")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut stored: A) -> Result<Self::Value, A::Error> {
            let mut rates = Self::Value::default();
            for rate in &mut rates {
                let Some(value) = stored.next_element()? else { break };
                *rate = value;
            }
            Ok(rates)
        }
    }
    deserializer.deserialize_tuple(Limit::ALL.len(), Padded)
}

impl Rates {
    /// The rate of one limit.
    #[inline(always)]
    pub fn rate(&self, limit: Limit) -> f64 {
        self.0[limit as usize]
    }

    /// The largest step that one limit allows, infinite if it allows any.
    pub fn step(&self, limit: Limit) -> f64 {
        1.0 / self.rate(limit)
    }

    /// Raises the rate of one limit to at least `rate`.
    #[inline(always)]
    pub fn raise(&mut self, limit: Limit, rate: f64) {
        self.0[limit as usize] = greater(rate, self.rate(limit));
    }

    /// Raises every rate to at least that of `other`.
    #[inline]
    pub fn raise_all(&mut self, other: &Self) {
        Limit::ALL.iter().for_each(|&limit| self.raise(limit, other.rate(limit)));
    }

    /// The rate of all effects together in one cell.
    ///
    /// Dampers add and springs in parallel add, and a damped spring is stable while
    /// δt·damping + δt²·stiffness ≤ 1. The other limits stand alone.
    #[inline(always)]
    pub fn combined(&self) -> f64 {
        let damping = self.rate(Limit::Advection) + self.rate(Limit::Viscosity);
        let stiffness = self.rate(Limit::Gravity).powi(2) + self.rate(Limit::SurfaceTension).powi(2);
        let oscillator = if stiffness > 0.0 {
            0.5 * (damping + (damping * damping + 4.0 * stiffness).sqrt())
        } else {
            damping
        };
        let coupled = greater(self.rate(Limit::GasSpring), self.rate(Limit::Body));
        greater(
            greater(oscillator, coupled),
            greater(self.rate(Limit::NegativeDiffusion), self.rate(Limit::VolumeFraction)),
        )
    }

    /// The effect with the largest share in [`Self::combined`], if any limits the step.
    #[inline]
    pub fn tightest(&self) -> Option<Limit> {
        let alone = [Limit::VolumeFraction, Limit::NegativeDiffusion, Limit::GasSpring, Limit::Body];
        let joint = [Limit::Advection, Limit::Viscosity, Limit::SurfaceTension, Limit::Gravity];
        let combined = self.combined();
        let largest_share = || joint.into_iter().max_by(|&a, &b| self.rate(a).total_cmp(&self.rate(b)));
        // For donor-cell advection the negative-diffusion limit equals the joint one up to rounding.
        let binds = |limit: &Limit| {
            self.rate(*limit) >= combined && self.rate(*limit) > self.rate(Limit::Advection) * (1.0 + 1e-9)
        };
        alone.into_iter().find(binds).or_else(largest_share).filter(|_| combined > 0.0)
    }
}

/// What the limits need to know of the fluid, the grid and the scheme.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Physics {
    /// Cell sizes δx and δy.
    pub spacing: [f64; 2],
    /// Kinematic viscosity ν.
    pub viscosity: f64,
    /// Surface tension divided by density, σ/ρ.
    pub capillarity: f64,
    /// Acceleration of gravity.
    pub gravity: [f64; 2],
    /// The advection scheme.
    pub advection: Advection,
    /// Whether the viscous stress is stepped backwards, and so sets no limit.
    pub is_viscosity_implicit: bool,
    /// Whether each [`CellFlow::speed`] is the sum of both faces where they run opposite ways. A cell that empties through
    /// both then needs no allowance, and the volume fraction may move by up to 0.7 of a cell in place of a half.
    pub knows_throughput: bool,
}

/// The flow in one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CellFlow {
    /// The larger magnitude of each velocity component on the cell's two faces.
    pub speed: [f64; 2],
    /// Where the free surface passes, if it bounds this cell.
    pub surface: Option<SurfaceContact>,
}

/// The free surface as seen from the last liquid cell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SurfaceContact {
    /// The axis along which the surface is reached: 0 for x, 1 for y.
    pub axis: usize,
    /// Distance from the cell's centre to the surface, in cells.
    pub distance: f64,
}

/// A surface further from the centre than this earns no longer step. It may cross into the next cell
/// at any moment, and a step that then has to shrink by more than a third shakes the short waves.
const TRUSTED_DISTANCE: f64 = 0.25;

/// The share of a cell that may enter or leave it along one axis. F stays within bounds up to 1. But a face that keeps less
/// than the rest of this has too little left for a centred transport of momentum.
const THROUGHPUT: f64 = 0.7;

impl Physics {
    /// An inviscid, weightless fluid on cells of the given size. Set the other fields as needed.
    pub fn new(spacing: [f64; 2]) -> Self {
        Self { spacing, ..Self::default() }
    }

    /// Where the scheme really fails in this cell.
    #[inline(always)]
    pub fn rates(&self, cell: &CellFlow) -> Rates {
        let alpha = self.advection.limiting_alpha();
        let [dx, dy] = self.spacing;
        let (per_dx, per_dy) = (1.0 / dx, 1.0 / dy);
        let courant = [cell.speed[0] * per_dx, cell.speed[1] * per_dy];
        // speed²/2K. The floor makes it zero at rest and enormous, not NaN, where K = 0.
        let antidiffusion = |speed: f64, spacing: f64| {
            speed * speed / greater(2.0 * self.viscosity + alpha * spacing * speed, 1e-150)
        };
        let (gravity, surface_tension) = cell.surface.map_or((0.0, 0.0), |surface| self.wave_rates(surface));
        let skin = cell.surface.map_or(0.0, |surface| self.skin_rate(surface));
        // The shortest waves travel on top of the flow, so the room beyond half a cell is for flow that outruns them.
        let (fastest, finest) = (greater(courant[0], courant[1]), greater(per_dx, per_dy));
        let restoring =
            self.gravity[0].abs() + self.gravity[1].abs() + 4.0 * self.capillarity * finest * finest;
        let with_waves = fastest * (1.0 / THROUGHPUT) + (restoring * finest).sqrt();
        let fraction =
            if self.knows_throughput & (with_waves < 2.0 * fastest) { with_waves } else { 2.0 * fastest };
        Rates([
            alpha * (courant[0] + courant[1]),
            f64::from(!self.is_viscosity_implicit)
                * greater(2.0 * self.viscosity * (per_dx * per_dx + per_dy * per_dy), skin),
            antidiffusion(cell.speed[0], dx) + antidiffusion(cell.speed[1], dy),
            surface_tension,
            gravity,
            fraction,
            0.0,
            0.0,
            0.0,
        ])
    }

    /// ω/2 of the two-cell gravity and capillary waves, since leapfrog is stable while ωδt ≤ 2.
    ///
    /// With δn the cell size towards the surface and δs that along it, a two-cell pressure ripple p in
    /// the last liquid row drives the outflow Mp/ρδn, where M = 2r + 2√(r + r²) and r = (δn/δs)². The
    /// surface lies θ cells further out, so ω² = (g + 8σ/ρδs²) M/(δn (1 + θM)), where 8/δs² is the
    /// curvature that five height columns give a two-cell ripple of unit height.
    #[inline]
    fn wave_rates(&self, surface: SurfaceContact) -> (f64, f64) {
        let (normal, along) = (self.spacing[surface.axis], self.spacing[1 - surface.axis]);
        let r = (normal / along).powi(2);
        let outflow = 2.0 * r + 2.0 * (r + r * r).sqrt();
        let response = outflow / (normal * (1.0 + surface.distance.min(TRUSTED_DISTANCE) * outflow));
        let gravity = self.gravity[surface.axis].abs();
        (0.5 * (gravity * response).sqrt(), (2.0 * self.capillarity * response).sqrt() / along)
    }

    /// The viscous rate of the last liquid row. Like a free sheet it resists stretching with 4ν, and it
    /// drags along 1 + θM times its own mass. The last term is the shear on the row beneath.
    #[inline]
    fn skin_rate(&self, surface: SurfaceContact) -> f64 {
        let (normal, along) = (self.spacing[surface.axis], self.spacing[1 - surface.axis]);
        let r = (normal / along).powi(2);
        let inertia = 1.0 + surface.distance.min(TRUSTED_DISTANCE) * (2.0 * r + 2.0 * (r + r * r).sqrt());
        self.viscosity * (8.0 / (along * along * inertia) + 1.0 / (normal * normal))
    }

    /// The textbook limits, from the mass-and-springs model and each axis taken alone.
    pub fn textbook_rates(&self, cell: &CellFlow) -> Rates {
        let alpha = self.advection.limiting_alpha();
        let mut rates = Rates::default();
        rates.raise(Limit::Viscosity, self.spacing.iter().map(|size| self.viscosity / (size * size)).sum());
        for axis in 0..2 {
            let (speed, size, other) = (cell.speed[axis], self.spacing[axis], self.spacing[1 - axis]);
            rates.raise(Limit::Advection, speed / size);
            rates.raise(
                Limit::NegativeDiffusion,
                speed * speed / (2.0 * self.viscosity + alpha * size * speed).max(1e-150),
            );
            if cell.surface.is_some() {
                rates.raise(Limit::Gravity, (self.gravity[axis].abs() / size).sqrt());
                rates.raise(Limit::SurfaceTension, (self.capillarity / (size * other * other)).sqrt());
            }
        }
        rates
    }
}

/// The limits of a whole flow at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LimitTable {
    /// Each limit in force, at the cell where it is tightest.
    pub in_force: Rates,
    /// The textbook figure for each limit. The volume fraction has none.
    pub textbook: Rates,
    /// The rate of all effects together, in the cell where it is highest.
    pub rate: f64,
    /// The effect with the largest share in that cell.
    pub limit: Option<Limit>,
    /// The centre of that cell.
    pub position: [f64; 2],
}

impl LimitTable {
    /// The largest stable step, infinite if nothing limits it.
    pub fn step(&self) -> f64 {
        1.0 / self.rate
    }

    /// Takes the rates of one more cell into account. `position` is called only if that cell binds.
    #[inline]
    pub fn include(&mut self, rates: &Rates, position: impl FnOnce() -> [f64; 2]) {
        self.in_force.raise_all(rates);
        let rate = rates.combined();
        if rate > self.rate {
            (self.rate, self.limit, self.position) = (rate, rates.tightest(), position());
        }
    }
}
