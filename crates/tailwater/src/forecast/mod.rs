//! What can be said of a run before it starts.

mod channel;
mod eddies;
mod exposure;
mod fall;
mod friction;
mod given;
mod inflow;
mod narrows;
mod pockets;
mod sea;
mod solids;
mod speed;
mod start;
mod waves;
mod zone;

use tailwater_solver::{Setup, Stepping, Viscosity};
use tailwater_stability::{Advection, CellFlow, Controller, Physics, Rates, SAFETY, SurfaceContact};

use self::{channel::Channel, eddies::Eddies, solids::Movers, speed::Outlook, start::Start};
use crate::implicit::Saving;
use crate::initial::checked_setup;
use crate::pace::{crawl_warning, fitted_step, shortening_warning};
use crate::{Case, CaseError, Limit, LimitTable, Simulation, Warning, memory};

/// The run is cut into this many stages, each with the step that the flow allows in its middle.
const STAGES: usize = 8;

/// The step limits, cost and weak points of a case, from its initial flow.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// The limits of the flow at t = 0.
    pub initial: LimitTable,
    /// The top speed to be expected at any time, fronts and splashes included.
    pub speed: f64,
    /// The greatest speed of the main flow.
    pub main_speed: f64,
    /// The limits at the top speed. They have no position.
    pub expected: LimitTable,
    /// The steps to `time.end`, at the speeds of the main flow.
    pub steps: u64,
    /// The cells that hold liquid at t = 0.
    pub liquid_cells: usize,
    /// The peak memory if the liquid visits every cell. Cells that stay dry cost far less.
    pub bytes: u64,
    /// What is likely to spoil the run or its accuracy.
    pub warnings: Vec<Warning>,
    /// How the run could be made faster.
    pub advice: Vec<Warning>,
}

impl Forecast {
    /// Sets the case up as a run would, and refuses what a run would refuse. It writes nothing.
    pub fn new(case: &Case) -> Result<Self, CaseError> {
        let flow = Simulation::new(checked_setup(case)?);
        Ok(Self::of(case, &flow.map_err(|error| case.locate(&error))?))
    }

    /// The forecast for `case`, whose [`initial_flow`](crate::initial_flow) is `flow`.
    pub fn of(case: &Case, flow: &Simulation) -> Self {
        let (setup, frame, end) = (flow.setup(), flow.frame(), case.time.end);
        let channel = Channel::of(setup, &frame);
        let (start, initial) = (Start::of(&frame), flow.limits());
        let settled = start::without_speed(&initial);
        let movers = Movers::of(flow, &channel, end);
        let outlook = Outlook::of(setup, &frame, &start, &channel, &movers, end);
        let [along, up] = exposure::exposure(setup, &channel);
        let eddies = Eddies::of(setup, &channel, &inflow::inlets(setup, &frame, &channel, end));
        // The eddies are those of the `main` flow, whatever its splashes do.
        let limits_at = |base: LimitTable, [u, v]: [f64; 2], main: [f64; 2], time: f64| {
            let eddy = eddies.as_ref().map_or(0.0, |eddies| eddies.viscosity(main[0].max(main[1]), time));
            let base = with_solids(base, movers.speeds_of_late(time), setup);
            with_liquid(base, [along * u, up * v], eddy, setup, channel.has_surface, end)
        };
        let last = outlook.at(end);
        let expected = limits_at(initial, last.peak, last.main, end);
        let stages: [_; STAGES] = std::array::from_fn(|n| {
            let time = end * (n as f64 + 0.5) / STAGES as f64;
            let present = outlook.at(time).present;
            limits_at(settled, present, present, time)
        });
        let step = match setup.stepping {
            Stepping::Fixed(step) => step,
            _ => SAFETY * STAGES as f64 / stages.iter().map(|limits| limits.rate).sum::<f64>(),
        };
        let steps_between = |pair: &[f64]| (pair[1] - pair[0]) / Controller::fit(step, pair[1] - pair[0]);
        let liquid_cells = frame.fraction.iter().filter(|&&fraction| fraction > 0.0).count();
        let mut saving = Saving::default();
        stages.iter().for_each(|limits| saving.include(end / STAGES as f64 * limits.rate / SAFETY, limits));

        let mut warnings = [&case.warnings(), flow.warnings()].concat();
        warnings.extend(narrows::warnings(setup, &frame, end, &case.domain.refine));
        warnings.extend(crawl_warning(setup, 0.0, end, &limits_at(settled, last.main, last.main, end)));
        warnings.extend(shortening_warning(setup, case));
        if let Stepping::Fixed(asked) = setup.stepping {
            let step = fitted_step(asked, case);
            warnings.extend(overstep(step, [&initial, &expected]));
            warnings.extend(too_little_alpha(step, setup, last.main));
        }
        Self {
            initial,
            speed: last.top,
            main_speed: last.main[0].max(last.main[1]),
            expected,
            steps: case.frame_times().windows(2).map(steps_between).sum::<f64>().round() as u64,
            liquid_cells,
            bytes: memory::estimate(setup),
            warnings,
            advice: saving.advice(setup, 0.0, case.frame_times().len() - 1).into_iter().collect(),
        }
    }
}

/// Adds to `limits` that of solids with these `speeds`, which may pass half a cell in a step.
fn with_solids(mut limits: LimitTable, [u, v]: [f64; 2], setup: &Setup) -> LimitTable {
    let ([dx, dy], mut rates) = (given::finest(setup), Rates::default());
    rates.raise(Limit::Body, 2.0 * (u / dx).max(v / dy));
    limits.include(&rates, Default::default);
    limits
}

/// Adds to `limits` those of liquid with this `eddy` viscosity that moves along either axis at its speed in `speeds`.
fn with_liquid(
    mut limits: LimitTable,
    speeds: [f64; 2],
    eddy: f64,
    setup: &Setup,
    has_surface: bool,
    end: f64,
) -> LimitTable {
    let mut physics = Physics::new(given::finest(setup));
    physics.knows_throughput = true;
    physics.advection = setup.advection;
    physics.viscosity = setup.fluid.kinematic_viscosity + eddy;
    physics.is_viscosity_implicit = setup.viscosity == Viscosity::Implicit;
    physics.capillarity = setup.fluid.surface_tension / setup.fluid.density;
    physics.gravity = [0, 1].map(|axis| given::strongest(&setup.gravity[axis], end));
    let has_waves = has_surface && setup.stream_function.is_none();

    for speed in [[speeds[0], 0.0], [0.0, speeds[1]]] {
        // As in the solver, the surface lies on a face, and it may come to face either way.
        for surface in [0, 1].map(|axis| has_waves.then_some(SurfaceContact { axis, distance: 0.5 })) {
            let cell = CellFlow { speed, surface };
            limits.include(&physics.rates(&cell), Default::default);
            limits.textbook.raise_all(&physics.textbook_rates(&cell));
        }
    }
    limits.position = Default::default();
    limits
}

/// A warning, if a fixed step breaks a limit other than that of negative diffusion.
fn overstep(step: f64, [initial, expected]: [&LimitTable; 2]) -> Option<Warning> {
    [(initial, "of the initial flow"), (expected, "at the expected speed")].into_iter().find_map(|(limits, when)| {
        let others = Limit::ALL.iter().copied().filter(|&limit| limit != Limit::NegativeDiffusion);
        let tightest = others.max_by(|&a, &b| limits.in_force.rate(a).total_cmp(&limits.in_force.rate(b)))?;
        let (limit, rate) = match limits.limit? {
            Limit::NegativeDiffusion => (tightest, limits.in_force.rate(tightest)),
            limit => (limit, limits.rate),
        };
        let message = format!(
            "the fixed step of {step:.2e} s is {:.2} times the {} limit {when}; use step: Auto, or at most {:.2e} s",
            step * rate,
            limit.name(),
            SAFETY * expected.step(),
        );
        (step * rate > 1.0).then(|| Warning::new(0.0, "time.step", message))
    })
}

/// A warning, if D = ν + α|u|δ/2 − u²δt/2 is negative in the main flow.
fn too_little_alpha(step: f64, setup: &Setup, speeds: [f64; 2]) -> Option<Warning> {
    let (Advection::Blend(alpha), None) = (setup.advection, &setup.stream_function) else { return None };
    let viscosity = setup.fluid.kinematic_viscosity;
    let diffusion = |(speed, size): (f64, f64)| viscosity + 0.5 * speed * (alpha * size - speed * step);
    let axes = speeds.into_iter().zip(given::finest(setup));
    let (speed, size) = axes.min_by(|&a, &b| diffusion(a).total_cmp(&diffusion(b)))?;
    let lack = -diffusion((speed, size));
    let needed = alpha + 2.0 * lack / (speed * size);
    // Where not even donor cell would do, it is the step that is at fault.
    (lack > 0.0 && needed <= 1.0).then(|| {
        let message = format!(
            "α = {alpha} is too small for the fixed step of {step:.2e} s: at the speed of the main flow diffusion is negative, \
             and a sawtooth will grow. Use advection: Auto, or at least α = {needed:.3} or a viscosity of {:.2e} {}²/s; \
             where the flow stretches, as at a lip, it needs several times more",
            viscosity + lack,
            setup.length_unit,
        );
        Warning::new(0.0, "advection", message)
    })
}
