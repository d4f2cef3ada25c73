//! The speed of liquid that falls, by Bernoulli: u²/2 + Φ is constant along the surface, where Φ = −g·x.

use tailwater_solver::{Boundary, Setup, Wall};

use super::channel::Channel;
use super::given::{
    extent, is_outlet, is_periodic, level, level_difference, quickest, sides, strongest, values,
};
use super::inflow::{Inlet, supply};
use super::pockets::Pockets;
use super::start::Start;
use crate::Frame;

/// The potentials between which the liquid can fall.
pub struct Fall<'a> {
    setup: &'a Setup,
    channel: &'a Channel,
    gravity: [f64; 2],
    /// The greatest u²/2 + Φ of the initial liquid.
    energy: f64,
    /// The least Φ of the initial liquid.
    underside: f64,
    /// The least Φ of a dry place or an outlet.
    lowest: f64,
}

/// The liquid at the foot of a fall.
#[derive(Clone, Copy)]
pub struct Foot {
    pub speed: f64,
    /// How freely it splashes: its speed over the one without viscosity, or zero if it has not landed yet. Of a jet,
    /// only the share of its head that is a fall counts.
    pub freedom: f64,
}

impl<'a> Fall<'a> {
    pub fn of(
        setup: &'a Setup,
        frame: &Frame,
        start: &Start,
        channel: &'a Channel,
        pockets: &Pockets,
        end: f64,
    ) -> Self {
        // Along a periodic axis there is no potential.
        let gravity = [0, 1]
            .map(|axis| if is_periodic(setup, axis) { 0.0 } else { strongest(&setup.gravity[axis], end) });
        let mut fall = Self {
            setup,
            channel,
            gravity,
            energy: f64::NEG_INFINITY,
            underside: f64::INFINITY,
            lowest: f64::INFINITY,
        };
        // Beyond an `Outflow` at the left or the right the channel goes on, with the water that is in it.
        let drains = |side: &Boundary, axis| is_outlet(side) && (axis == 1 || matches!(side, Boundary::Open));
        let outlets: Vec<_> =
            sides(setup).into_iter().filter(|&(side, axis, _)| drains(side, axis)).collect();
        for ((j, i), &solid) in frame.solid.indexed_iter().filter(|&(_, &solid)| solid < 0.5) {
            let filled = frame.fraction[[j, i]] / (1.0 - f64::from(solid));
            let half_cell = 0.5
                * (gravity[0].abs() * frame.lines.size(0, i)).max(gravity[1].abs() * frame.lines.size(1, j));
            let bottom = fall.potential(frame.lines.center([i, j])) - half_cell;
            // Where the surface would stand in this cell, were it level.
            let surface = bottom + 2.0 * filled * half_cell;
            if filled > 1e-3 {
                let kinetic = 0.5 * start.lasting[[j, i]].powi(2);
                (fall.energy, fall.underside) =
                    (fall.energy.max(surface + kinetic), fall.underside.min(bottom));
            }
            if outlets.iter().any(|&(_, axis, line)| [i, j][axis] == line) {
                fall.lowest = fall.lowest.min(bottom);
            } else if filled < 1.0 - 1e-3 && !pockets.cells[[j, i]] {
                fall.lowest = fall.lowest.min(surface);
            }
        }
        fall
    }

    /// The fastest fall by the time `time`: of the initial liquid, which starts at up to `initial`, from a side's level, or
    /// from one of the `inlets`.
    pub fn by(&self, time: f64, initial: f64, inlets: &[Inlet]) -> Foot {
        let whole = self.under_levels(time, time, initial, inlets);
        // A flood that raises both ends of a wet channel is no fall from its last level to its first.
        let foot = match self.flood(time).filter(|_| inlets.is_empty()) {
            Some(flood) if flood.speed < whole.speed => {
                faster(self.under_levels(0.0, time, initial, inlets), flood)
            }
            _ => whole,
        };
        // A step between two levels is drowned, and does not splash, in as far as it is lower than the tailwater is deep.
        let (sides, sections) = (&self.setup.boundaries, &self.channel.sections);
        let ends = [(&sides.left, sections.first()), (&sides.right, sections.last())];
        let [left, right] =
            ends.map(|(side, section)| level(side, 0.0).and(section).map_or(0.0, |section| section.depth));
        let depth = left.min(right);
        let drop = 0.5 * foot.speed.powi(2) / self.weight();
        Foot { freedom: foot.freedom * if drop < depth { drop / depth } else { 1.0 }, ..foot }
    }

    /// The flow by the time `time` in a wet channel with a level at each end: that of their difference, or that which
    /// fills half of its length from each end as they rise.
    fn flood(&self, time: f64) -> Option<Foot> {
        let sides = &self.setup.boundaries;
        let levels = [level(&sides.left, 0.0)?, level(&sides.right, 0.0)?];
        let depths = self.channel.sections.iter().map(|section| section.depth);
        let depth = depths.reduce(f64::min).filter(|&depth| depth > 0.0)?;
        let rate = quickest(&levels[0], time).max(quickest(&levels[1], time));
        let filling = 0.5 * extent(self.setup, 0) * rate / depth;
        let through = self.slump(self.weight() * level_difference(&levels, time));
        Some(faster(through, Foot { speed: filling, freedom: 0.0 }))
    }

    /// As [`Self::by`], with every level that the sides have up to the time `until`.
    fn under_levels(&self, until: f64, time: f64, initial: f64, inlets: &[Inlet]) -> Foot {
        let grid = self.setup.grid;
        let (mut highest, mut lowest) = (f64::NEG_INFINITY, self.lowest);
        for (n, (side, ..)) in sides(self.setup).into_iter().enumerate() {
            let Some(level) = level(side, supply(inlets)) else { continue };
            for level in values(&level, until) {
                let surface = self.potential([grid.bounds(0)[n % 2], level.max(grid.bounds(1)[0])]);
                (highest, lowest) = (highest.max(surface), lowest.min(surface));
            }
        }
        // No liquid gets lower than free fall takes it.
        let reach = self.underside - self.weight() * time * (initial + 0.5 * self.weight() * time);
        let mut standing = [self.energy - lowest.max(reach), highest - lowest].map(|head| self.slump(head));
        if reach > lowest {
            // Liquid in flight has no pressure to squeeze its underside ahead.
            let is_flying =
                self.channel.sections.iter().all(|section| section.is_airborne || section.depth == 0.0);
            let speed = if is_flying { initial + self.weight() * time } else { standing[0].speed };
            standing[0] = Foot { speed: speed.min(standing[0].speed), freedom: 0.0 };
        }
        let entering = inlets.iter().map(|inlet| self.run_down(inlet, lowest));
        entering.chain(standing).fold(standing[0], faster)
    }

    fn potential(&self, [x, y]: [f64; 2]) -> f64 {
        -(self.gravity[0] * x + self.gravity[1] * y)
    }

    fn weight(&self) -> f64 {
        libm::hypot(self.gravity[0], self.gravity[1])
    }

    /// A heap of height H that rests on something creeps at about gH²/8ν. So u²/2 + 8νu/H = gH, which is `head`.
    fn slump(&self, head: f64) -> Foot {
        if head <= 0.0 {
            return Foot { speed: 0.0, freedom: 1.0 };
        }
        let is_airborne = self.channel.sections.iter().any(|section| section.is_airborne);
        let drag =
            if is_airborne { 0.0 } else { 8.0 * self.setup.fluid.kinematic_viscosity * self.weight() / head };
        let free = (2.0 * head).sqrt();
        let freedom = free / (libm::hypot(drag, free) + drag);
        Foot { speed: freedom * free, freedom }
    }

    /// On a bed that it sticks to, a stream gets no faster than Nusselt's film: u³ = 9 g q² sin θ / 8ν at its surface.
    fn run_down(&self, inlet: &Inlet, lowest: f64) -> Foot {
        let starts = inlet.crest.into_iter().chain([(inlet.top, inlet.speed)]);
        let head =
            starts.map(|(at, speed)| self.potential(at) + 0.5 * speed * speed - lowest).fold(0.0, f64::max);
        let (setup, free) = (self.setup, (2.0 * head).sqrt().max(inlet.jet));
        let sticks = match &setup.solids[..] {
            [] => matches!(setup.boundaries.bottom, Boundary::NoSlip),
            solids => solids.iter().all(|solid| solid.wall == Wall::NoSlip),
        };
        // On a level bed it is the slope of the surface that pulls.
        let pull = (self.weight() * libm::sin(libm::atan(self.channel.slope))).max(head / extent(setup, 0));
        let film = libm::cbrt(9.0 * pull * inlet.discharge.powi(2) / (8.0 * setup.fluid.kinematic_viscosity));
        if sticks && self.channel.slope.is_finite() && film < free {
            Foot { speed: film, freedom: film / free }
        } else {
            // The jet from a throat builds up with the head behind it, and strikes nothing.
            Foot {
                speed: free,
                freedom: if free > 0.0 { (2.0 * head / (free * free)).min(1.0) } else { 1.0 },
            }
        }
    }
}

fn faster(a: Foot, b: Foot) -> Foot {
    if b.speed > a.speed { b } else { a }
}
