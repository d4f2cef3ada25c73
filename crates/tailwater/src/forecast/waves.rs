//! The speed of the liquid in waves, by linear theory. It is far below that of a fall from crest to trough.

use std::f64::consts::PI;

use tailwater_solver::{Boundary, Formula, Setup, Symmetry};

use super::channel::{Channel, Section, has_upright_inflow};
use super::given::{
    extent, finest, is_outlet, is_periodic, level, level_difference, quickest, sides, strongest, values,
};
use super::inflow::{Inlet, supply};
use super::sea::Sea;
use crate::Frame;

/// The phase by which a sloshing mode advances from one reading of gravity to the next, and the most readings.
const SLOSHING: (f64, f64) = (0.25, 1e5);

/// A long wave breaks once its liquid has this share of its speed, which is when it is half as high as the depth.
const BREAKING: f64 = 0.5;

/// Liquid that covers its bed up to any shores, under one unbroken surface.
pub struct Pool<'a> {
    setup: &'a Setup,
    weight: f64,
    /// Where it is shallowest, or the mean if it has a shore.
    depth: f64,
    pub has_shore: bool,
    /// The lowest and the highest level of its surface.
    levels: [f64; 2],
    /// The greatest slope of its surface.
    slope: f64,
    /// The levels that the sides hold.
    outside: Vec<Formula>,
    /// The height of the waves that the sides make.
    swell: f64,
    /// The time that a long wave takes to cross it, ∫ dx/√(gh).
    crossing: f64,
}

impl<'a> Pool<'a> {
    /// `None` unless the liquid is a pool, and nothing up to the time `end` disturbs it by as much as its depth.
    pub fn of(setup: &'a Setup, channel: &Channel, inlets: &[Inlet], end: f64) -> Option<Self> {
        let (dy, weight) = (finest(setup)[1], -strongest(&setup.gravity[1], end));
        let open: Vec<_> = channel
            .sections
            .iter()
            .filter(|section| section.is_pierced || section.room > 0.01 * dy)
            .collect();
        let is_deep = |section: &&Section| section.depth > dy;
        let (first, last) = (open.iter().position(is_deep)?, open.iter().rposition(is_deep)?);
        let (wet, has_shore) = (&open[first..=last], last - first + 1 < open.len());
        let depths = wet.iter().map(|section| section.depth);
        let (least, mean) = (range(depths.clone())[0], depths.sum::<f64>() / wet.len() as f64);
        let pool = Self {
            setup,
            weight,
            depth: if has_shore && least > dy { mean } else { least },
            has_shore,
            outside: sides(setup).into_iter().filter_map(|(side, ..)| level(side, supply(inlets))).collect(),
            swell: Sea::of(setup, channel).height,
            crossing: wet
                .iter()
                .map(|section| section.length / (weight * section.depth.max(dy)).sqrt())
                .sum(),
            levels: range(wet.iter().map(|section| section.level)),
            slope: wet
                .windows(2)
                .map(|pair| (pair[1].level - pair[0].level).abs() / (pair[1].x - pair[0].x))
                .fold(0.0, f64::max),
        };
        let [low, high] = range(pool.outside().flat_map(|level| values(level, end)).chain(pool.levels));
        // A shore rises all the way, to above any level, and nothing runs down it.
        let is_shore = |beds: Vec<f64>| {
            beds.len() == 1 || (beds.is_sorted() && beds.last() > Some(&high) && inlets.is_empty())
        };
        let is_banked = is_shore(open[..=first].iter().rev().map(|section| section.bed).collect())
            && is_shore(open[last..].iter().map(|section| section.bed).collect());
        let is_held = !is_outlet(&setup.boundaries.bottom)
            && !sides(setup)[..2].iter().any(|(side, ..)| matches!(side, Boundary::Open));
        let is_unbroken =
            channel.has_surface && !open.iter().any(|section| section.is_pierced || section.is_airborne);
        let is_calm = high - low < pool.depth
            && !has_upright_inflow(setup)
            && !inlets.iter().any(|inlet| inlet.is_aloft)
            && inlets.iter().all(|inlet| inlet.speed.max(inlet.discharge / pool.depth) < pool.celerity());
        (weight > 0.0 && is_held && is_banked && is_unbroken && is_calm).then_some(pool)
    }

    /// The greatest speed of its waves and currents by the time `time`, and whether a wave breaks.
    pub fn by(&self, time: f64, inlets: &[Inlet]) -> (f64, bool) {
        let [low, high] = range(self.outside().map(|level| level.at_time(0.0)).chain(self.levels));
        // With a height H, u² is gH²/h in a long wave, and gH/2 times the slope in a short one.
        let height = high - low;
        let wave = (self.weight * height * (height / self.depth).max(0.5 * self.slope.min(1.0))).sqrt();
        let wave = wave + self.sloshing(time);
        let breaks = wave > BREAKING * self.celerity();
        // The crest of a breaker moves with the wave, at √(g (h + H)). On a shore any wave ends as Ritter's front.
        let crest = if breaks { (self.celerity() * (self.celerity() + wave)).sqrt() } else { 0.0 };
        let swell = if time > self.crossing { self.swell } else { 0.0 };
        let swash = if self.has_shore { 2.0 * (self.weight * (height + swell)).sqrt() } else { 0.0 };
        let currents = inlets.iter().map(|inlet| inlet.discharge / self.depth);
        let tides = self.outside().map(|level| self.tide(level, time));
        (currents.chain(tides).chain([crest, swash, self.through_flow(time)]).fold(wave, f64::max), breaks)
    }

    fn celerity(&self) -> f64 {
        (self.weight * self.depth).sqrt()
    }

    fn outside(&self) -> impl Iterator<Item = &Formula> {
        self.outside.iter()
    }

    /// A level that changes quickly sends in a long wave, and a slow one fills the basin. Reflection doubles either.
    fn tide(&self, level: &Formula, time: f64) -> f64 {
        let change = values(level, time).map(|now| (now - level.at_time(0.0)).abs()).fold(0.0, f64::max);
        2.0 * (change * self.celerity()).min(extent(self.setup, 0) * quickest(level, time)) / self.depth
    }

    /// Between two levels the flow gathers speed until it spends their difference.
    fn through_flow(&self, time: f64) -> f64 {
        let head = self.weight * self.outside.as_array().map_or(0.0, |levels| level_difference(levels, time));
        (2.0 * head).sqrt().min(head * time / extent(self.setup, 0))
    }

    /// Sideways gravity drives each odd mode n of a tank: u = (4/nπ) ∫ gₓ(s) cos ω(t − s) ds, with ω² = gk tanh kh.
    fn sloshing(&self, time: f64) -> f64 {
        let shaking = &self.setup.gravity[0];
        if is_periodic(self.setup, 0) || shaking.as_constant() == Some(0.0) {
            return 0.0;
        }
        let mode = |n: f64| {
            let k = n * PI / extent(self.setup, 0);
            let interval = SLOSHING.0 / (self.weight * k * libm::tanh(k * self.depth)).sqrt();
            let readings = (time / interval).ceil().min(SLOSHING.1) as u32;
            let (sin, cos) = libm::sincos(SLOSHING.0);
            let (mut phasor, mut peak) = ([0.0; 2], 0.0_f64);
            for reading in 0..readings {
                let push = shaking.at_time(f64::from(reading) * interval) * interval;
                phasor = [cos * phasor[0] - sin * phasor[1] + push, sin * phasor[0] + cos * phasor[1]];
                peak = peak.max(phasor[0].abs());
            }
            4.0 * peak / (n * PI)
        };
        // Breaking ends the growth.
        [1.0, 3.0, 5.0].map(mode).iter().sum::<f64>().min(2.0 * self.celerity())
    }
}

/// The speed at which surface tension sets the liquid going.
///
/// Where the surface is out of balance, p/ρ + Φ varies. An amplitude P of it at the wavenumber k gives u = P/c in a
/// wave of speed c = √(σk/ρ), or P/2νk in creeping flow. On a thread it grows until the time `end`.
pub fn capillary(setup: &Setup, frame: &Frame, end: f64) -> f64 {
    let (fluid, spacing) = (setup.fluid, finest(setup));
    let capillarity = fluid.surface_tension / fluid.density;
    if capillarity == 0.0 {
        return 0.0;
    }
    let gravity =
        [0, 1].map(|axis| if is_periodic(setup, axis) { 0.0 } else { setup.gravity[axis].at_time(0.0) });
    let head = |[i, j]: [usize; 2]| {
        let [x, y] = frame.lines.center([i, j]);
        (*frame.fraction.get([j, i])? > 0.5)
            .then(|| frame.pressure[[j, i]] / fluid.density - gravity[0] * x - gravity[1] * y)
    };
    let cells = || frame.fraction.indexed_iter().map(|((j, i), _)| [i, j]);
    let gradients = cells().flat_map(|[i, j]| {
        [(0, [i + 1, j]), (1, [i, j + 1])].map(|(axis, next)| {
            let distance = frame.lines.center(next)[axis] - frame.lines.center([i, j])[axis];
            Some((head(next)? - head([i, j])?).abs() / distance)
        })
    });
    let [low, high] = range(cells().filter_map(head));
    let (amplitude, gradient) = (0.5 * (high - low), gradients.flatten().fold(0.0, f64::max));
    if gradient == 0.0 {
        return 0.0;
    }
    let k = gradient / amplitude;
    let speed = amplitude / (capillarity * k).sqrt().max(2.0 * fluid.kinematic_viscosity * k);
    let speed = on_thread(speed, setup, frame, end);
    // Any more is gravity's doing: this is Taylor and Culick's speed for a sheet one cell thick.
    speed.min((2.0 * capillarity / spacing[0].min(spacing[1])).sqrt())
}

/// What `speed` has become by the time `end`, if the liquid is a thread along the whole axis. By Rayleigh, waves longer
/// than 2πR grow at up to 0.343 √(σ/ρR³), or σ/6ρνR in creeping flow. Near √(σ/ρR) it breaks, and the speed has no bound.
fn on_thread(speed: f64, setup: &Setup, frame: &Frame, end: f64) -> f64 {
    let (lines, fluid, shares) = (&frame.lines, setup.fluid, &frame.fraction);
    let is_thread = lines.symmetry() == Symmetry::Axisymmetric
        && shares.column(0).iter().all(|&share| share > 0.5)
        && shares.column(shares.ncols() - 1).sum() == 0.0;
    let volume: f64 = shares.indexed_iter().map(|((j, i), share)| share * lines.volume([i, j])).sum();
    let (radius, capillarity) =
        ((volume / (PI * extent(setup, 1))).sqrt(), fluid.surface_tension / fluid.density);
    // A wall is a mirror.
    let longest = extent(setup, 1) * if is_periodic(setup, 1) { 1.0 } else { 2.0 };
    if !is_thread || longest <= 2.0 * PI * radius {
        return speed;
    }
    let natural = (capillarity / radius).sqrt();
    let rate = (0.343 * natural).min(capillarity / (6.0 * fluid.kinematic_viscosity)) / radius;
    let grown = speed * libm::exp(rate * end);
    if grown > 0.5 * natural { f64::INFINITY } else { grown }
}

/// The least and the greatest of `values`.
fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}
