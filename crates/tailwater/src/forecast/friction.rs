//! A bed with friction. A stream of depth h that gravity pulls along it with g sin θ gets no faster than in uniform flow:
//!
//! ```text
//! u = (u*/κ) ln(1 + y/z₀)        u*² = h g sin θ        z₀ = ks/30 + ν/9u*
//! ```
//!
//! Nor does it get faster than Nusselt's laminar film, which has h² g sin θ/2ν at its surface.

use std::f64::consts::E;

use tailwater_solver::{Body, Boundary, Setup, Solid, Turbulence, Wall};

use super::channel::{Channel, Section};
use super::given::{extent, finest, is_periodic, level, sides, strongest, values};
use super::inflow::{Inlet, supply};

pub const KARMAN: f64 = 0.4;
/// Enough for three digits, where the unknown stands only under a logarithm.
const ROUNDS: usize = 6;

/// The law of one wall.
#[derive(Clone, Copy)]
pub struct WallLaw {
    roughness: f64,
    viscosity: f64,
    /// The depth that its drag holds back. Without eddies to carry that upwards, deeper liquid slides over the cells at the wall.
    reach: f64,
}

impl WallLaw {
    pub fn of_side(setup: &Setup, side: &Boundary) -> Option<Self> {
        let roughness = if let Boundary::Rough(roughness) = side { Some(*roughness) } else { None };
        Self::new(setup, roughness, matches!(side, Boundary::NoSlip | Boundary::MovingWall(_)))
    }

    pub fn of_solid(setup: &Setup, solid: &Solid) -> Option<Self> {
        Self::new(setup, solid.roughness, solid.wall == Wall::NoSlip)
    }

    /// That of most of the bed: the floor's, or else that of the smoothest solid if all have one.
    pub fn of_bed(setup: &Setup, channel: &Channel) -> Option<Self> {
        let floor = setup.grid.bounds(1)[0] + 0.01 * finest(setup)[1];
        let bare = channel.sections.iter().filter(|section| section.bed < floor);
        if bare.map(|section| section.length).sum::<f64>() > 0.5 * extent(setup, 0) {
            return Self::of_side(setup, &setup.boundaries.bottom);
        }
        let regions = setup.solids.iter().filter(|solid| matches!(solid.body, Body::Region(_)));
        let laws: Option<Vec<_>> = regions.map(|solid| Self::of_solid(setup, solid)).collect();
        laws?.into_iter().min_by(|a, b| a.roughness.total_cmp(&b.roughness))
    }

    /// A wall that the liquid `sticks` to has the law of a smooth one under a model of turbulence, and else only viscosity.
    fn new(setup: &Setup, roughness: Option<f64>, sticks: bool) -> Option<Self> {
        let is_turbulent = setup.turbulence != Turbulence::Laminar;
        let smooth = sticks.then_some(0.0);
        let reach =
            if is_turbulent { f64::INFINITY } else { roughness.map_or(0.0, |_| 2.0 * finest(setup)[1]) };
        roughness.or(smooth).map(|roughness| Self {
            roughness,
            viscosity: setup.fluid.kinematic_viscosity,
            reach,
        })
    }

    /// u/u* at this `height`.
    fn profile(self, friction_speed: f64, height: f64) -> f64 {
        let origin = self.roughness / 30.0 + self.viscosity / (9.0 * friction_speed);
        libm::log1p(height / origin.max(1e-12 * height)) / KARMAN
    }

    /// u* under a stream with this `speed` at its surface.
    pub fn friction_speed(self, speed: f64, depth: f64) -> f64 {
        if speed * depth <= 0.0 {
            return 0.0;
        }
        (0..ROUNDS).fold(0.04 * speed, |guess, _| speed / self.profile(guess, depth).max(1.0))
    }

    /// The speed at the surface of uniform flow with this `depth`. It is infinite if the wall cannot hold that back.
    pub fn uniform_speed(self, pull: f64, depth: f64) -> f64 {
        if depth > self.reach {
            return f64::INFINITY;
        }
        let friction_speed = (pull * depth).sqrt();
        if friction_speed > 0.0 { friction_speed * self.profile(friction_speed, depth) } else { 0.0 }
    }

    /// The depth of uniform flow with this `discharge`. The mean speed is that at the height h/e. A laminar film may be deeper.
    fn normal_depth(self, pull: f64, discharge: f64) -> f64 {
        let depth = |profile: f64| libm::cbrt((discharge / profile).powi(2) / pull);
        let film = libm::cbrt(3.0 * self.viscosity * discharge / pull);
        (0..ROUNDS)
            .fold(depth(20.0), |guess, _| depth(self.profile((pull * guess).sqrt(), guess / E).max(1.0)))
            .max(film)
    }

    /// The most that this bed leaves by the time `time` of the speed `free` of a fall or a wave, and whether that flow
    /// is supercritical. It is that of the fastest uniform flow, under any slope of the surface or from any inlet.
    pub fn bound(
        self,
        setup: &Setup,
        channel: &Channel,
        inlets: &[Inlet],
        free: f64,
        time: f64,
    ) -> (f64, bool) {
        let (sections, weight) = (&channel.sections, strongest(&setup.gravity[1], time).abs());
        let sideways = if is_periodic(setup, 0) { 0.0 } else { strongest(&setup.gravity[0], time).abs() };
        // On a level bed it is the slope of the surface that pulls.
        let least = 0.5 * free * free / extent(setup, 0);
        let pull = |slope: f64| (sideways + weight * libm::sin(libm::atan(slope))).max(least);

        // No friction acts within the step from the liquid to the level beyond a side.
        let (mut step, mut deepest) =
            (0.0_f64, sections.iter().map(|section| section.depth).fold(0.0, f64::max));
        for &(side, _, column) in &sides(setup)[..2] {
            let Section { bed, level: inside, depth, .. } = sections[column];
            step = step.max(if matches!(side, Boundary::Open) { depth } else { 0.0 });
            for outside in level(side, supply(inlets)).iter().flat_map(|level| values(level, time)) {
                (step, deepest) = (step.max((outside.max(bed) - inside).abs()), deepest.max(outside - bed));
            }
        }
        let standing = sections.windows(2).map(|pair| {
            let slope = (pair[1].level - pair[0].level).abs() / (pair[1].x - pair[0].x);
            let depth = pair[0].depth.max(pair[1].depth);
            (pull(slope), if depth > 0.0 { depth } else { deepest })
        });
        let slope = pull(channel.slope);
        let entering = inlets.iter().map(|inlet| (slope, self.normal_depth(slope, inlet.discharge)));
        let flows = standing.chain(entering).map(|(pull, depth)| {
            let speed = self.uniform_speed(pull, depth).min(0.5 * pull * depth * depth / self.viscosity);
            (speed, speed * speed > weight * depth)
        });
        flows.fold(((2.0 * weight * step).sqrt(), true), |a, b| if b.0 > a.0 { b } else { a })
    }
}
