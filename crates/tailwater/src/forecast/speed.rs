//! The speeds that a flow will reach: the greatest of what drives it, what falls, and its waves.

use tailwater_solver::{Boundary, Formula, Setup, Symmetry, Wall};

use super::channel::{Channel, has_upright_inflow};
use super::fall::Fall;
use super::given::{drives, extent, finest, is_outlet, is_periodic, moments, sides, strongest};
use super::inflow::{given_speeds, inlets};
use super::sea::Sea;
use super::waves::{self, Pool};
use crate::Frame;

/// The top speed over Bernoulli's where the flow runs out freely. Ritter's front has 2√(gh), against √(2gh).
const FRONT: f64 = std::f64::consts::SQRT_2;
/// The same where it strikes a wall or a pool. Runs give from 1 to 3.3, and this is near their geometric mean.
const SPLASH: f64 = 1.75;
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
    fall: Fall<'a>,
    pool: Option<Pool<'a>>,
    /// The greatest initial speed along each axis, and in any direction.
    initial: ([f64; 2], f64),
    capillary: f64,
}

impl<'a> Outlook<'a> {
    pub fn of(setup: &'a Setup, frame: &'a Frame, channel: &'a Channel, end: f64) -> Self {
        let [u, v] = &frame.velocity;
        let along = [u, v].map(|part| part.fold(0.0, |most: f64, speed| most.max(speed.abs())));
        let fastest = u.iter().zip(v).map(|(u, v)| u * u + v * v).fold(0.0, f64::max).sqrt();
        Self {
            setup,
            frame,
            channel,
            fall: Fall::of(setup, frame, channel, end),
            pool: Pool::of(setup, channel, &inlets(setup, frame, channel, end), end),
            initial: (along, fastest),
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
        let mut driven = greater(self.initial.0, [0, 1].map(|axis| self.driven(axis, time)));
        inlets.iter().for_each(|inlet| driven[inlet.axis] = driven[inlet.axis].max(inlet.speed));
        driven = greater(
            greater(driven, given_speeds(setup, self.frame, time)),
            Sea::of(setup, self.channel).speeds,
        );
        let speeds = match &self.pool {
            Some(pool) => match pool.by(time, &inlets) {
                (speed, true) => [self.remaining(speed, time), 1.0, SPLASH].map(|share| share * speed),
                (speed, false) => [speed; 3],
            },
            None => {
                let surge = if self.runs_out() { FRONT } else { SPLASH };
                let foot = self.fall.by(time, self.initial.1, &inlets);
                [self.remaining(foot.speed, time), 1.0, 1.0 + (surge - 1.0) * foot.freedom]
                    .map(|share| share * foot.speed)
            }
        };
        let upright = self.upright_share(speeds[1], time);
        let [present, main, peak] = speeds.map(|speed| greater(driven, [speed, upright * speed]));
        // Surface tension has a limit of its own on the step, which is tighter than that of the speed it gives.
        let [main, peak] = [main, peak].map(|speeds| greater(speeds, [self.capillary; 2]));
        Speeds { present, main, peak, top: peak[0].max(peak[1]).max(self.initial.1) }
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
        let rough =
            flanks.iter().filter(|side| matches!(side, Boundary::NoSlip | Boundary::MovingWall(_))).count()
                + setup.solids.iter().filter(|solid| solid.wall == Wall::NoSlip).count();
        let area: f64 = self.channel.sections.iter().map(|section| section.depth * section.length).sum();
        let depth = area / extent(setup, axis);
        let is_pipe = self.frame.lines.symmetry() == Symmetry::Axisymmetric && !self.channel.has_surface;
        let settling = depth * depth / setup.fluid.kinematic_viscosity;
        let duration = match rough {
            0 => time,
            1 if is_pipe => time.min(settling / 4.0),
            2.. if !self.channel.has_surface => time.min(settling / 8.0),
            _ => time.min(settling / 2.0),
        };
        sliding[0].max(sliding[1]) + strongest(&setup.gravity[axis], time).abs() * duration
    }

    /// Whether the flow can leave with nothing to strike.
    fn runs_out(&self) -> bool {
        sides(self.setup)[..3].iter().any(|(side, ..)| is_outlet(side)) && !has_upright_inflow(self.setup)
    }

    /// The share of `speed` that v reaches. Liquid follows its bed, and its surface slopes by at most a cell in a
    /// cell, until its front has crossed the dry ground and is thrown up.
    fn upright_share(&self, speed: f64, time: f64) -> f64 {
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
        let crossings = speed * time / extent(self.setup, 0).max(extent(self.setup, 1));
        if is_fed { 1.0 } else { 1.0 / (1.0 + crossings / CROSSINGS) }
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
