//! What can be said of a run before it starts.

mod narrows;
mod speed;

use tailwater_solver::{Setup, Stepping};
use tailwater_stability::{Advection, CellFlow, Controller, Physics, SAFETY, SurfaceContact};

use crate::pace::{crawl_warning, fitted_step, shortening_warning};
use crate::{Case, CaseError, Frame, Limit, LimitTable, Simulation, Warning, memory};

/// The step limits, cost and weak points of a case, from its initial flow.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// The limits of the flow at t = 0.
    pub initial: LimitTable,
    /// The greatest speed to be expected from the liquid's fall, the inflows, the walls and the initial flow.
    pub speed: f64,
    /// The limits at that speed. They have no position.
    pub expected: LimitTable,
    /// The steps to `time.end`, if those limits held throughout.
    pub steps: u64,
    /// The cells that hold liquid at t = 0.
    pub liquid_cells: usize,
    /// The peak memory if the liquid visits every cell. Cells that stay dry cost far less.
    pub bytes: u64,
    /// What is likely to spoil the run or its accuracy.
    pub warnings: Vec<Warning>,
}

impl Forecast {
    /// Sets the case up as a run would, and refuses what a run would refuse. It writes nothing.
    pub fn new(case: &Case) -> Result<Self, CaseError> {
        let setup = case.setup()?;
        let flow = memory::check(&setup).and_then(|()| Simulation::new(setup));
        Ok(Self::of(case, &flow.map_err(|error| case.locate(&error))?))
    }

    /// The forecast for `case`, whose [`initial_flow`](crate::initial_flow) is `flow`.
    pub fn of(case: &Case, flow: &Simulation) -> Self {
        let (setup, frame, end) = (flow.setup(), flow.frame(), case.time.end);
        let speeds = speed::expected(setup, &frame, end);
        let speed = speeds[0].max(speeds[1]);
        let expected = limits_at(speeds, flow, &frame, end);
        let step = match setup.stepping {
            Stepping::Fixed(step) => step,
            _ => SAFETY * expected.step(),
        };
        let steps_between = |pair: &[f64]| (pair[1] - pair[0]) / Controller::fit(step, pair[1] - pair[0]);
        let liquid_cells = frame.fraction.iter().filter(|&&fraction| fraction > 0.0).count();

        let mut warnings = [&case.warnings(), flow.warnings()].concat();
        warnings.extend(narrows::warnings(setup, &frame, end));
        warnings.extend(crawl_warning(setup, 0.0, end, &expected));
        warnings.extend(shortening_warning(setup, case));
        if let Stepping::Fixed(asked) = setup.stepping {
            let step = fitted_step(asked, case);
            warnings.extend(overstep(step, [&flow.limits(), &expected]));
            warnings.extend(too_little_alpha(step, setup, speeds));
        }
        Self {
            initial: flow.limits(),
            speed,
            expected,
            steps: case.frame_times().windows(2).map(steps_between).sum::<f64>().round() as u64,
            liquid_cells,
            bytes: memory::estimate(setup),
            warnings,
        }
    }
}

/// The limits of liquid that moves along either axis at its speed in `speeds`, and those of the initial flow.
fn limits_at(speeds: [f64; 2], flow: &Simulation, frame: &Frame, end: f64) -> LimitTable {
    let setup = flow.setup();
    let mut physics = Physics::new(setup.grid.spacing());
    physics.advection = setup.advection;
    physics.viscosity = setup.fluid.kinematic_viscosity;
    physics.capillarity = setup.fluid.surface_tension / setup.fluid.density;
    physics.gravity = [0, 1].map(|axis| speed::greatest(&setup.gravity[axis], end));
    let has_void =
        frame.fraction.iter().zip(&frame.solid).any(|(&liquid, &solid)| liquid + f64::from(solid) < 0.99);
    let has_waves = has_void && setup.stream_function.is_none();

    let mut limits = flow.limits();
    for speed in [[speeds[0], 0.0], [0.0, speeds[1]]] {
        // A moving surface passes through every place in its cell, and is stiffest at the centre.
        for surface in [0, 1].map(|axis| has_waves.then_some(SurfaceContact { axis, distance: 0.0 })) {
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

/// A warning, if D = ν + α|u|δ/2 − u²δt/2 is negative at the expected speed.
fn too_little_alpha(step: f64, setup: &Setup, speeds: [f64; 2]) -> Option<Warning> {
    let (Advection::Blend(alpha), None) = (setup.advection, &setup.stream_function) else { return None };
    let viscosity = setup.fluid.kinematic_viscosity;
    let diffusion = |(speed, size): (f64, f64)| viscosity + 0.5 * speed * (alpha * size - speed * step);
    let axes = speeds.into_iter().zip(setup.grid.spacing());
    let (speed, size) = axes.min_by(|&a, &b| diffusion(a).total_cmp(&diffusion(b)))?;
    let lack = -diffusion((speed, size));
    let needed = alpha + 2.0 * lack / (speed * size);
    // Where not even donor cell would do, it is the step that is at fault.
    (lack > 0.0 && needed <= 1.0).then(|| {
        let message = format!(
            "α = {alpha} is too small for the fixed step of {step:.2e} s: at the expected speed diffusion is negative, \
             and a sawtooth will grow. Use advection: Auto, or at least α = {needed:.3} or a viscosity of {:.2e}; \
             where the flow stretches, as at a lip, it needs several times more",
            viscosity + lack,
        );
        Warning::new(0.0, "advection", message)
    })
}
