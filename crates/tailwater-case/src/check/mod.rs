//! Checks every value of a case while building the solver's input from it.

mod motion;
mod numbers;
mod parts;
mod roughness;
mod shapes;
mod sides;
mod tables;

use tailwater_solver::{self as solver, Grid, GridLines, Setup, SetupError, Stepping};

use self::numbers::{Scope, Variables, finite, formula, not_negative, positive, require, rising};
pub(crate) use self::{shapes::misses, tables::curves};
use crate::{Advection, Boundary, Case, Domain, Step, Symmetry, error::Fault, limits};

/// The case must be complete: defaults filled in and profiles read.
pub(crate) fn setup(case: &Case) -> Result<Setup, Fault> {
    parts::check_text("title", &case.title)?;
    for (field, length) in [
        ("solids", case.solids.len()),
        ("liquid", case.liquid.len()),
        ("sources", case.sources.len()),
        ("probes", case.probes.len()),
    ] {
        let most = limits::LIST_LENGTH;
        require(length <= most, field, || format!("has {length} entries, and the limit is {most}"))?;
    }
    let mut setup = Setup::on_lines(lines(case)?);
    let scope = Scope { grid: setup.grid, units: case.units, tables: curves(case)? };
    setup.length_unit = case.units.length();
    for (axis, value) in case.gravity.iter().flatten().enumerate() {
        setup.gravity[axis] = formula(&format!("gravity.{axis}"), value, Variables::Time, &scope)?;
    }
    setup.fluid = fluid(case)?;
    setup.air = case.air.map(|air| motion::air(air, case.units)).transpose()?;
    setup.boundaries = sides::boundaries(&case.boundaries, &scope)?;
    setup.solids = parts::solids(&case.solids, &scope)?;
    for (number, solid) in setup.solids.iter().enumerate() {
        solid
            .check(number, case.domain.geometry != Symmetry::Planar)
            .map_err(|error| fault(error, "solids"))?;
    }
    setup.liquid = parts::liquid(&case.liquid, &scope)?;
    setup.sources = parts::sources(&case.sources, &scope)?;
    check_supply(case)?;
    setup.advection = advection(case, setup.fluid.kinematic_viscosity)?;
    if let Some(value) = &case.stream_function {
        setup.stream_function = Some(formula("stream_function", value, Variables::PlaneAndTime, &scope)?);
    }
    setup.pressure_tolerance = tolerance("pressure_tolerance", case.pressure_tolerance)?;
    (setup.turbulence, setup.viscosity) = (case.turbulence, case.time.viscosity);
    setup.stepping = stepping(case)?;
    check_steady(case)?;
    check_output(case)?;
    setup.probes = parts::probes(case, &scope, setup.length_unit)?;
    Ok(setup)
}

fn lines(Case { domain, boundaries, .. }: &Case) -> Result<GridLines, Fault> {
    let periodic = [&boundaries.left, &boundaries.bottom].map(|side| *side == Boundary::Periodic);
    GridLines::refined(grid(domain)?, &domain.refine, domain.growth.unwrap_or(GridLines::GROWTH), periodic)
        .and_then(|lines| lines.with_symmetry(domain.geometry))
        .map_err(|error| fault(error, "domain.refine"))
}

/// The solver's refusal, at `field` unless it names one.
fn fault(error: SetupError, field: &str) -> Fault {
    match error {
        SetupError::Invalid { field, reason } => Fault::new(&field, reason),
        _ => Fault::new(field, error.to_string()),
    }
}

fn grid(domain: &Domain) -> Result<Grid, Fault> {
    Grid::new(rising("domain.x", domain.x)?, rising("domain.y", domain.y)?, domain.cells).map_err(|error| {
        let field = match error {
            SetupError::Extent { from, to } if [from, to] == domain.x => "domain.x",
            SetupError::Extent { .. } => "domain.y",
            _ => "domain.cells",
        };
        Fault::new(field, error.to_string())
    })
}

fn fluid(case: &Case) -> Result<solver::Fluid, Fault> {
    let given = &case.fluid;
    let mut fluid = solver::Fluid::default();
    if let Some(density) = given.density {
        fluid.density = positive("fluid.density", density)?;
    }
    if let Some(viscosity) = given.kinematic_viscosity {
        fluid.kinematic_viscosity = not_negative("fluid.kinematic_viscosity", viscosity)?;
    }
    fluid.surface_tension = not_negative("fluid.surface_tension", given.surface_tension)?;
    let angle = given.contact_angle;
    require(angle > 0.0 && angle < 180.0, "fluid.contact_angle", || {
        format!("must be more than 0 and less than 180 degrees, not {angle:?}")
    })?;
    fluid.contact_angle = angle;
    // The default may have either sign: under air that is thin enough, water boils as it stands.
    if let Some(vapour) = given.vapour_pressure {
        finite("fluid.vapour_pressure", vapour)?;
        require(vapour < 0.0, "fluid.vapour_pressure", || {
            format!(
                "is a gauge pressure and must be negative, not {vapour:?}: subtract that of the atmosphere"
            )
        })?;
    }
    Ok(fluid)
}

fn check_supply(case: &Case) -> Result<(), Fault> {
    let sides = &case.boundaries;
    let supplied = [&sides.left, &sides.right, &sides.bottom, &sides.top].iter().any(|side| {
        matches!(
            side,
            Boundary::Inflow { .. }
                | Boundary::Level(_)
                | Boundary::Reservoir(_)
                | Boundary::Rating(_)
                | Boundary::Velocity { .. }
        )
    });
    require(supplied || !case.sources.is_empty() || !case.liquid.is_empty(), "liquid", || {
        "there is no liquid, and no source or side such as `Inflow` or `Level` to supply any; \
         add some, such as `(shape: Below(0.5))`"
            .into()
    })
}

fn advection(case: &Case, viscosity: f64) -> Result<Advection, Fault> {
    if let Advection::Blend(alpha) = case.advection {
        require((0.0..=1.0).contains(&alpha), "advection", || {
            format!("α must be from 0 (centred) to 1 (donor cell), not {alpha:?}")
        })?;
        let undamped = alpha == 0.0 && viscosity == 0.0 && case.stream_function.is_none();
        require(!(undamped && case.time.step == Step::Auto), "advection", || {
            "no time step can be stable with `Blend(0)` and no viscosity: a forward step adds the negative \
             diffusion −u²δt/2, however small δt is, and nothing offsets it. Use `advection: Auto`, a blend \
             above 0 or a `kinematic_viscosity` above 0; to watch the instability, use `step: Fixed(...)`"
                .into()
        })?;
    }
    Ok(case.advection)
}

fn tolerance(field: &str, value: f64) -> Result<f64, Fault> {
    require((1e-15..1.0).contains(&value), field, || {
        format!("is relative, and must be at least 1e-15 and less than 1, not {value:?}")
    })?;
    Ok(value)
}

fn stepping(case: &Case) -> Result<Stepping, Fault> {
    let end = positive("time.end", case.time.end)?;
    let Step::Fixed(step) = case.time.step else { return Ok(Stepping::Auto) };
    let steps = end / positive("time.step", step)?;
    require(steps <= limits::FIXED_STEPS, "time.step", || {
        format!(
            "{step:?} s would take {steps:.1e} steps to reach {end:?} s, and the limit is {:e}",
            limits::FIXED_STEPS
        )
    })?;
    Ok(Stepping::Fixed(step))
}

fn check_steady(case: &Case) -> Result<(), Fault> {
    let Some(steady) = case.time.steady else { return Ok(()) };
    tolerance("time.steady.tolerance", steady.tolerance)?;
    positive("time.steady.window", steady.window)?;
    require(!case.probes.is_empty(), "time.steady", || {
        "a steady state is judged by the probes, and there are none; add one, such as a `Discharge`".into()
    })
}

fn check_output(case: &Case) -> Result<(), Fault> {
    let every = positive("output.every", case.frame_interval())?;
    let frames = (case.time.end / every).round();
    require(frames <= limits::FRAMES as f64, "output.every", || {
        format!("a frame every {every:?} s gives {frames:e} frames, and the limit is {}", limits::FRAMES)
    })?;
    if let Some(window) = case.output.average {
        not_negative("output.average.0", rising("output.average", window)?[0])?;
    }
    let interval = not_negative("output.checkpoint_every", case.output.checkpoint_every)?;
    require(interval <= 1e9, "output.checkpoint_every", || format!("must be at most 1e9 s, not {interval:?}"))
}
