//! Pockets of air as springs. With Q the rate at which one swells and K = γ p/V, its pressure in a step is
//!
//! ```text
//! P′ = P − K δt (θ Q − θ₋ Q₋)
//! ```
//!
//! where Q₋ is that of the last step. With θ = θ₋ = ¼ (Newmark) a swing keeps its energy, and with θ = 1 and θ₋ = 0 it
//! is damped. Either is stable at any step. The first is for a pocket whose swing matters. The second is for one that is
//! too small for the step to follow, or that merely rings within a faster flow, where real air soon leaks and breaks up.

use tailwater_stability::{Limit, LimitTable, Rates};

use crate::{
    physics::flow::{Flow, Interval},
    setup::{Air, Setup},
    state::Pocket,
};

/// A pocket is large from this share of the liquid's volume on, and from this many cells. Half of that is small.
const LARGE: f64 = 0.01;
const RESOLVED: f64 = 16.0;
/// The swing of one this many times as large always matters. That of any other does if its surface moves at this share
/// of the liquid's mean speed.
const VAST: f64 = 5.0;
const LIVELY: f64 = 0.5;
/// A trace of damping, for a large pocket whose swing is too faint to shorten the step.
const DAMPING: f64 = 0.01;
/// The most radians of a large pocket's swing in a step. Its frequency is then right to ½%.
const RADIANS: f64 = 0.25;
/// A swing by less than this share of the volume is noise.
const FAINT: f64 = 1e-6;
/// No step takes a pocket to less than this share of its volume.
const CRUSHED: f64 = 0.25;

#[derive(Clone, Copy)]
pub(crate) struct Spring {
    volume: f64,
    width: f64,
    /// K over the density.
    stiffness: f64,
    /// From 0 for a small pocket to 1 for a large one.
    largeness: f64,
    /// From 0 if its swing is a lively part of the flow, to 1 if it is none.
    faintness: f64,
    /// P′ − P over the density, and Q.
    pub rise: f64,
    pub swelling: f64,
    /// The part of Q that sources and solids on a course make. It is no swing.
    pub driven: f64,
    /// What its cells away from any dry one give up without any flow through their faces.
    pub sunk: f64,
    /// The law above is Q + `yielding` (P′ − P) + `offset` = 0.
    pub(super) yielding: f64,
    pub(super) offset: f64,
}

impl Spring {
    /// Those of all pockets.
    pub(super) fn all(flow: Flow, setup: &Setup, interval: Interval) -> impl Iterator<Item = Self> {
        let sizes = flow.layout.pockets.iter().flat_map(|pockets| &pockets.sizes);
        let (air, density, finest) =
            (setup.air.unwrap_or_default(), setup.fluid.density, flow.geometry.mesh.finest);
        sizes.zip(&flow.state.pockets).map(move |(&(volume, width), pocket)| {
            let large = (LARGE * flow.state.log.totals.volume).max(RESOLVED * width * finest[0] * finest[1]);
            let reaching = |size: f64| (2.0 * volume / size - 1.0).clamp(0.0, 1.0).powi(2);
            let largeness = reaching(large);
            let matters = (largeness * (1.0 - pocket.faintness)).max(reaching(VAST * large));
            let (now, last) = (1.0 - matters * (0.75 - DAMPING), matters * (0.25 - DAMPING));
            let stiffness = air.gamma * (air.pressure / density + pocket.pressure) / volume;
            let (yielding, offset) =
                (1.0 / (now * stiffness * interval.dt), -last / now * pocket.swelling * volume);
            Self {
                volume,
                width,
                stiffness,
                largeness,
                faintness: 0.0,
                rise: 0.0,
                swelling: 0.0,
                driven: 0.0,
                sunk: 0.0,
                yielding,
                offset,
            }
        })
    }

    /// Whether the step is kept short enough to follow it.
    pub fn is_followed(&self) -> bool {
        self.largeness > 0.0
    }

    fn swing(&self) -> f64 {
        self.swelling - self.driven
    }

    /// Lets `pocket` swell for the time `dt`, and keeps p V^γ.
    pub fn advance(&self, pocket: &mut Pocket, air: Air, density: f64, dt: f64) {
        (pocket.swelling, pocket.faintness) = (self.swelling / self.volume, self.faintness);
        let strain = (dt * pocket.swelling).max(CRUSHED - 1.0);
        pocket.pressure +=
            (air.pressure / density + pocket.pressure) * libm::expm1(-air.gamma * libm::log1p(strain));
    }

    /// Compares the swing of each pocket with a flow that has twice the energy `motion`.
    pub fn weigh(springs: &mut [Self], flow: Flow, motion: f64) {
        let mut areas = vec![0.0; springs.len()];
        flow.pocket_faces()
            .iter()
            .for_each(|at| areas[at.pocket] += at.jump.abs() * flow.geometry.open_area(at.axis, at.face));
        for (spring, area) in springs.iter_mut().zip(areas) {
            let lively = (LIVELY * area).powi(2) * motion / flow.state.log.totals.volume;
            spring.faintness =
                if spring.swing().powi(2) < lively { 1.0 - spring.swing().powi(2) / lively } else { 0.0 };
        }
    }

    /// The step must follow a large pocket whose swing is a real part of the flow, with twice the energy `motion`. Their
    /// frequency is Rayleigh's quotient, ω² = Σ K Q²/`motion`. In the mechanical model a pocket is a spring on a mass
    /// of liquid as deep as it is wide, which is what would limit an explicit coupling.
    pub fn include_limits(
        springs: &[Self],
        motion: f64,
        position: impl Fn(usize) -> [f64; 2],
        limits: &mut LimitTable,
    ) {
        let parts =
            springs.iter().enumerate().filter(|(_, spring)| spring.is_followed()).map(|(n, spring)| {
                let noise = spring.stiffness * (FAINT * spring.volume).powi(2);
                (n, spring.largeness * spring.stiffness * spring.swing().powi(2) / (motion + noise))
            });
        if let Some((tightest, _)) = parts.clone().max_by(|a, b| a.1.total_cmp(&b.1)) {
            let mut rates = Rates::default();
            rates.raise(Limit::GasSpring, parts.map(|part| part.1).sum::<f64>().sqrt() / RADIANS);
            limits.include(&rates, || position(tightest));
        }
        for spring in springs {
            limits.textbook.raise(Limit::GasSpring, 0.5 * (spring.stiffness * spring.width).sqrt());
        }
    }
}
