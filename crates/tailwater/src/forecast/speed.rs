//! The speeds that a flow will reach: the greatest of what drives it, what falls, and its waves.

use tailwater_solver::{Boundary, Formula, Setup, Symmetry};

use super::channel::{Channel, has_upright_inflow};
use super::fall::Fall;
use super::friction::WallLaw;
use super::given::{
    drives, extent, finest, has_friction, is_outlet, is_periodic, level, level_difference, moments, sides,
    strongest,
};
use super::inflow::{Inlet, given_speeds, inlets};
use super::pockets::Pockets;
use super::sea::Sea;
use super::solids::{FLANK, Movers};
use super::start::Start;
use super::waves::{self, Pool};
use crate::Frame;

/// The top speed over Bernoulli's where the flow runs out freely. Ritter's front has 2√(gh), against √(2gh).
const FRONT: f64 = std::f64::consts::SQRT_2;
/// The same where it strikes a wall or a pool. Runs give from 1 to 3.3, and this is near their geometric mean.
const SPLASH: f64 = 1.75;
/// The same where it falls into a pool on the axis. The crater closes from all sides at once, which is a second strike.
const CRATER: f64 = SPLASH * SPLASH;
/// A flow that nothing feeds slows as 1/(1 + t/τ), like decaying turbulence. In runs, τ is about this many crossings
/// of the domain.
const CROSSINGS: f64 = 10.0;

/// The speeds of a flow at some time.
pub struct Speeds {
    /// That of the main flow along each axis, which sets the step.
    pub present: [f64; 2],
    /// The same at its fastest so far.
    pub main: [f64; 2],
    /// As `main`, with fronts and splashes.
    pub peak: [f64; 2],
    /// The greatest in any direction so far.
    pub top: f64,
}

/// What the speeds at any time follow from.
pub struct Outlook<'a> {
    setup: &'a Setup,
    frame: &'a Frame,
    channel: &'a Channel,
    movers: &'a Movers<'a>,
    fall: Fall<'a>,
    pool: Option<Pool<'a>>,
    pockets: Pockets,
    start: &'a Start,
    capillary: f64,
}

impl<'a> Outlook<'a> {
    pub fn of(
        setup: &'a Setup,
        frame: &'a Frame,
        start: &'a Start,
        channel: &'a Channel,
        movers: &'a Movers<'a>,
        end: f64,
    ) -> Self {
        let pockets = Pockets::of(setup, frame, channel, end);
        Self {
            setup,
            frame,
            channel,
            movers,
            fall: Fall::of(setup, frame, start, channel, &pockets, end),
            pockets,
            pool: Pool::of(setup, channel, &inlets(setup, frame, channel, end), end),
            start,
            capillary: if channel.has_surface { waves::capillary(setup, frame, end) } else { 0.0 },
        }
    }

    pub fn at(&self, time: f64) -> Speeds {
        let setup = self.setup;
        if let Some(stream_function) = &setup.stream_function {
            let peak = moments(time).map(|at| prescribed(setup, stream_function, at)).fold([0.0; 2], greater);
            return Speeds {
                present: prescribed(setup, stream_function, time),
                main: peak,
                peak,
                top: peak[0].max(peak[1]),
            };
        }
        let inlets = inlets(setup, self.frame, self.channel, time);
        let mut driven = greater(self.start.along, [0, 1].map(|axis| self.driven(axis, time)));
        inlets.iter().for_each(|inlet| driven[inlet.axis] = driven[inlet.axis].max(inlet.speed));
        let sea = Sea::of(setup, self.channel).speeds;
        driven = greater(greater(driven, given_speeds(setup, self.frame, time)), sea);
        let speeds = match &self.pool {
            Some(pool) => match pool.by(time, &inlets) {
                (speed, true) => [self.remaining(speed, time), 1.0, SPLASH].map(|share| share * speed),
                (speed, false) => [speed; 3],
            },
            None => {
                let surge = self.surge();
                let foot = self.fall.by(time, self.start.fastest, &inlets);
                let lasting = self.between_levels(foot.speed, &inlets, time);
                [lasting.unwrap_or(self.remaining(foot.speed, time)), 1.0, 1.0 + (surge - 1.0) * foot.freedom]
                    .map(|share| share * foot.speed)
            }
        };
        let (speeds, upright) = match self.over_rough_bed(speeds, &inlets, time) {
            // A stream that its bed holds back runs along that bed.
            Some(held) => (held, self.channel.slope.min(1.0)),
            None => (speeds, self.upright_share(speeds[1], time)),
        };
        let [present, main, peak] = speeds.map(|speed| greater(driven, [speed, upright * speed]));
        let stirred = self.stirred(sea, time);
        let (present, main, peak) =
            (greater(present, stirred[0]), greater(main, stirred[1]), greater(peak, stirred[2]));
        // Surface tension has a limit of its own on the step, which is tighter than that of the speed it gives.
        let [main, peak] = [main, peak].map(|speeds| greater(speeds, [self.capillary; 2]));
        Speeds { present, main, peak, top: peak[0].max(peak[1]).max(self.start.top) }
    }

    /// The present, the main and the peak speeds round pockets and moving solids. One that floats throws back the waves,
    /// whose speeds are `sea`, and they slap it.
    fn stirred(&self, sea: [f64; 2], time: f64) -> [[f64; 2]; 3] {
        let waves = if self.movers.any_afloat() { 2.0 * sea[0].max(sea[1]) } else { 0.0 };
        let [u, v] = self.movers.speeds(time);
        let own = u.max(v);
        let present = if self.movers.any_driven() { own } else { own * self.remaining(own, time) };
        let [lately, most] = self.pockets.speeds(time);
        [
            present.max(waves).max(lately),
            own.max(waves).max(most),
            (FLANK * own.max(SPLASH * waves)).max(most),
        ]
        .map(|speed| [speed; 2])
    }

    /// The top speed over that of a fall.
    fn surge(&self) -> f64 {
        let (lines, on_axis) = (&self.frame.lines, &self.channel.sections[0]);
        let has_axis = lines.symmetry() == Symmetry::Axisymmetric && lines.coordinate(0, 0.0) == 0.0;
        let bed = lines.in_cells(1, on_axis.bed) as usize;
        let has_pool = self.frame.fraction.get([bed, 0]).is_some_and(|&liquid| liquid > 0.0);
        match self.runs_out() {
            true => FRONT,
            false if has_axis && has_pool && on_axis.is_airborne => CRATER,
            false => SPLASH,
        }
    }

    /// What friction on the bed leaves of the present, the main and the peak speed, if it lowers them. Subcritical
    /// flow does not splash.
    fn over_rough_bed(
        &self,
        [present, main, peak]: [f64; 3],
        inlets: &[Inlet],
        time: f64,
    ) -> Option<[f64; 3]> {
        // Liquid that falls freely or passes under a roof is not held by its bed.
        let law = WallLaw::of_bed(self.setup, self.channel).filter(|_| self.channel.slope.is_finite())?;
        let (most, is_supercritical) = law.bound(self.setup, self.channel, inlets, main, time);
        (most < main)
            .then(|| [present.min(most), most, if is_supercritical { most * peak / main } else { most }])
    }

    /// The speed along `axis` from a wall that slides, or from gravity if the axis is periodic.
    fn driven(&self, axis: usize, time: f64) -> f64 {
        let setup = self.setup;
        let flanks = [0, 1].map(|end| sides(setup)[2 * (1 - axis) + end].0);
        let sliding =
            flanks.map(|side| if let Boundary::MovingWall(speed) = side { speed.abs() } else { 0.0 });
        if !is_periodic(setup, axis) {
            return sliding[0].max(sliding[1]);
        }
        // The fall never ends, until a film of depth h reaches Nusselt's gh²/2ν, or a full duct Poiseuille's gh²/8ν.
        // In a pipe of radius h that is gh²/4ν.
        let sticky = flanks
            .iter()
            .filter(|side| matches!(side, Boundary::NoSlip | Boundary::MovingWall(_) | Boundary::Rough(_)))
            .count()
            + setup.solids.iter().filter(|solid| has_friction(solid)).count();
        let area: f64 = self.channel.sections.iter().map(|section| section.depth * section.length).sum();
        let depth = area / extent(setup, axis);
        let is_pipe = self.frame.lines.symmetry() == Symmetry::Axisymmetric && !self.channel.has_surface;
        let settling = depth * depth / setup.fluid.kinematic_viscosity;
        let duration = match sticky {
            0 => time,
            1 if is_pipe => time.min(settling / 4.0),
            2.. if !self.channel.has_surface => time.min(settling / 8.0),
            _ => time.min(settling / 2.0),
        };
        // A wall law holds it to uniform flow, whose depth is the area over the walls that bear it.
        let pull = strongest(&setup.gravity[axis], time).abs();
        let of_solids = setup.solids.iter().map(|solid| WallLaw::of_solid(setup, solid));
        let laws = flanks.iter().map(|side| WallLaw::of_side(setup, side)).chain(of_solids).flatten();
        let is_enclosed = is_pipe || (!self.channel.has_surface && laws.clone().count() > 1);
        let uniform = laws.map(|law| law.uniform_speed(pull, if is_enclosed { 0.5 * depth } else { depth }));
        sliding[0].max(sliding[1]) + uniform.fold(pull * duration, f64::min)
    }

    /// Whether the flow can leave with nothing to strike.
    fn runs_out(&self) -> bool {
        sides(self.setup)[..3].iter().any(|(side, ..)| is_outlet(side)) && !has_upright_inflow(self.setup)
    }

    /// The share of `speed` that v reaches. Liquid follows its bed, and its surface slopes by at most a cell in a
    /// cell, until its front has crossed the dry ground and is thrown up. A swash is a thin sheet on its shore.
    fn upright_share(&self, speed: f64, time: f64) -> f64 {
        if self.pool.as_ref().is_some_and(|pool| pool.has_shore) {
            return self.channel.slope.min(1.0);
        }
        let [dx, dy] = [0, 1].map(|axis| self.frame.lines.size_range(axis)[1]);
        let dry = self.channel.sections.iter().filter(|section| section.depth == 0.0);
        let dry: f64 = dry.map(|section| section.length).sum();
        let has_struck = self.pool.is_none() && !self.runs_out() && FRONT * speed * time > dry;
        if has_struck { 1.0 } else { self.channel.slope.max(dy / dx).min(1.0) }
    }

    /// The share of its `speed` that a flow still has at the time `time`.
    fn remaining(&self, speed: f64, time: f64) -> f64 {
        let is_fed = sides(self.setup).iter().any(|(side, ..)| drives(side))
            || !self.setup.sources.is_empty()
            || self.setup.gravity.iter().any(|part| part.as_constant().is_none());
        if is_fed { 1.0 } else { self.unfed(speed, time) }
    }

    /// The same if nothing feeds it.
    fn unfed(&self, speed: f64, time: f64) -> f64 {
        let crossings = speed * time / extent(self.setup, 0).max(extent(self.setup, 1));
        1.0 / (1.0 + crossings / CROSSINGS)
    }

    /// The same if only a level on each side feeds it. A flood that raises both keeps up no more than their difference.
    fn between_levels(&self, speed: f64, inlets: &[Inlet], time: f64) -> Option<f64> {
        let sides = &self.setup.boundaries;
        let head = level_difference(&[level(&sides.left, 0.0)?, level(&sides.right, 0.0)?], time);
        let fed = (2.0 * self.setup.gravity[1].as_constant()?.abs() * head).sqrt();
        (inlets.is_empty() && fed < speed).then(|| self.unfed(speed, time).max(fed / speed))
    }
}

fn greater(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].max(b[0]), a[1].max(b[1])]
}

/// The greatest speed along each axis that a stream function gives at the time `time`, among a few hundred places.
fn prescribed(setup: &Setup, stream_function: &Formula, time: f64) -> [f64; 2] {
    const PLACES: u32 = 19;
    let (grid, [dx, dy]) = (&setup.lines(), finest(setup));
    let spread = |axis: usize| {
        (0..PLACES).map(move |n| {
            grid.coordinate(
                axis,
                ((grid.cells()[axis] - 1) as f64 * f64::from(n) / f64::from(PLACES - 1)).round(),
            )
        })
    };
    let speeds = spread(0).flat_map(|x| spread(1).map(move |y| [x, y])).map(|[x, y]| {
        let [here, above, beside] =
            [[x, y], [x, y + dy], [x + dx, y]].map(|[x, y]| stream_function.at(x, y, time));
        [(above - here).abs() / dy / grid.width(x), (beside - here).abs() / dx / grid.width(x + 0.5 * dx)]
    });
    speeds.filter(|speed| speed.iter().all(|part| part.is_finite())).fold([0.0; 2], greater)
}
