//! The eddy viscosity that a model of turbulence will reach: that of the bed, or of the shear beside a jet.

use tailwater_solver::{Setup, Turbulence};

use super::channel::Channel;
use super::friction::{KARMAN, WallLaw};
use super::given::{level, sides};
use super::inflow::Inlet;

/// Prandtl's νt = 0.014 ΔU δ in a mixing layer δ thick.
const MIXING: f64 = 0.014;
/// Such a layer thickens by 0.17 of the way that its eddies go, and they go at ΔU/2.
const SPREADING: f64 = 0.085;
/// A stream leaves its bounds where its depth changes faster than this, as in a diffuser of over 6°.
const SEPARATING: f64 = 0.1;

pub struct Eddies {
    bed: Option<WallLaw>,
    /// The mean depth of the wet sections, or half of it in a full duct.
    depth: f64,
    /// How much deeper the liquid is than a stream that separates in it.
    expansion: f64,
}

impl Eddies {
    /// `None` in a laminar flow.
    pub fn of(setup: &Setup, channel: &Channel, inlets: &[Inlet]) -> Option<Self> {
        if setup.turbulence == Turbulence::Laminar {
            return None;
        }
        let wet: Vec<_> = channel.sections.iter().filter(|section| section.depth > 0.0).collect();
        let entering =
            || inlets.iter().filter(|inlet| inlet.axis == 0).map(|inlet| inlet.discharge / inlet.speed);
        let [area, length] = wet.iter().fold([0.0; 2], |[area, length], section| {
            [area + section.depth * section.length, length + section.length]
        });
        let depth = if wet.is_empty() { entering().fold(0.0, f64::max) } else { area / length };

        let is_fed = !inlets.is_empty() || sides(setup).iter().any(|(side, ..)| level(side, 0.0).is_some());
        let separates = entering().any(|jet| jet < 0.5 * depth)
            || wet
                .windows(2)
                .any(|pair| (pair[1].depth - pair[0].depth).abs() > SEPARATING * (pair[1].x - pair[0].x));
        let depths = || wet.iter().map(|section| section.depth).chain(entering());
        let range = depths().fold(0.0, f64::max) - depths().fold(f64::INFINITY, f64::min);
        Some(Self {
            bed: WallLaw::of_bed(setup, channel),
            depth: if channel.has_surface { depth } else { 0.5 * depth },
            expansion: if is_fed && separates { range } else { 0.0 },
        })
    }

    /// The greatest νt at the time `time`, in a main flow of this `speed`.
    ///
    /// Over a bed it is κu*y (1 − y/h), with the mean 0.07 u*h and the peak κu*h/4. That layer grows at about u*.
    pub fn viscosity(&self, speed: f64, time: f64) -> f64 {
        let friction_speed = self.bed.map_or(0.0, |bed| bed.friction_speed(speed, self.depth));
        let of_bed = 0.25 * KARMAN * friction_speed * self.depth.min(friction_speed * time);
        of_bed.max(MIXING * speed * self.expansion.min(SPREADING * speed * time))
    }
}
