//! One random case, run and judged.

use tailwater_case::Case;
use tailwater_solver::{Simulation, Solid, StepError, Symmetry};

/// No fall in the tank gives 5 m/s. A collapsing void may throw out a jet for a moment, but no more. A ring
/// of liquid that closes on an axis has no such bound.
const FAST: f64 = 30.0;

/// What the refusal of a case says, if it has a good reason.
const REFUSALS: [&str; 7] =
    ["no liquid", "too thin", "cannot enter", "inside solids", "would break", "waves need", "no inside"];

/// The figures of a run that came to its end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Figures {
    pub steps: f64,
    /// Steps in which something was faster than [`FAST`].
    pub fast_steps: f64,
    pub volume_error: f64,
    /// The most by which its energy has exceeded what it began with and was given, as a share of that.
    pub gain: f64,
    /// A stricter figure: the largest rise of the budget's remainder, so that no loss makes up for a gain.
    pub rise: f64,
    /// Whether it was warned that its budget of momentum does not close.
    pub has_gap: bool,
    /// Whether it was warned that it forces liquid through a gap. Its speed then has no bound, and it ends there.
    pub is_forced: bool,
}

/// `None` for a case that is refused or stopped for a good reason. An error says what went wrong.
pub fn run(text: &str) -> Result<Option<Figures>, String> {
    let setup = Case::parse(text, &[]).and_then(|case| case.setup()).map_err(|error| error.to_string())?;
    let outcome = Simulation::new(setup).map_err(|error| error.to_string());
    let (figures, flow) = match outcome.and_then(|mut flow| Ok((march(&mut flow)?, flow))) {
        Err(error) if REFUSALS.iter().any(|cause| error.contains(cause)) => {
            return Ok(None);
        }
        // An inflow or a piston into a chamber that solids have sealed must end like this.
        Err(error)
            if ["Inflow", "Velocity", "Waves", "discharge", "Prescribed"]
                .iter()
                .any(|feed| text.contains(feed))
                && error.contains("already full") =>
        {
            return Ok(None);
        }
        outcome => outcome?,
    };
    if let Some(diagnosis) = flow.diagnoses().first() {
        return Err(diagnosis.message.clone());
    }
    if let Some(warning) = flow.warnings().iter().find(|warning| warning.subject == "liquid") {
        return Err(warning.message.clone());
    }
    if !flow.frame().fraction.iter().all(|fraction| (0.0..=1.0).contains(fraction)) {
        return Err("a fraction is out of bounds".to_owned());
    }
    Ok(Some(figures))
}

fn march(flow: &mut Simulation) -> Result<Figures, String> {
    let failed = |error: StepError| error.to_string();
    // Surface tension is a source in the budget, but can give no more than the surface and the walls hold.
    let frame = flow.frame();
    let area =
        |[a, b]: &[[f64; 2]; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) * frame.lines.width(0.5 * (a[0] + b[0]));
    let stored = flow.setup().fluid.surface_tension
        * (frame.surface.iter().map(area).sum::<f64>() + 2.0 * frame.lines.width(0.5));
    let (mut figures, mut twin, mut least, mut given) = (Figures::default(), None, 0.0_f64, 0.0_f64);
    while flow.time() < 1.0 && figures.steps < 20_000.0 && !figures.is_forced {
        let report = flow.step(1.0).map_err(failed)?;
        // A resumed run must take the very same steps.
        if let Some(twin) = twin.as_mut().filter(|_| report.step < 60) {
            if Simulation::step(twin, 1.0).map_err(failed)? != report {
                return Err(format!("the resumed run differs in step {}", report.step));
            }
        } else if report.step == 41 {
            twin = Some(
                Simulation::resume(flow.setup().clone(), flow.snapshot())
                    .map_err(|error| error.to_string())?,
            );
        }
        let budgets = flow.budgets().ok_or("there are no budgets")?;
        // Air starts at the pressure of the atmosphere, so it can only give back what it was given.
        let from_air =
            if flow.setup().solids.iter().any(Solid::displaces) { 0.0 } else { budgets.energy.air.max(0.0) };
        let made = budgets.energy.remainder + (budgets.energy.surface_tension - stored).max(0.0) + from_air;
        least = least.min(made);
        given = given.max(report.kinetic_energy + report.potential_energy + stored).max(budgets.energy.scale);
        figures = Figures {
            steps: figures.steps + 1.0,
            fast_steps: figures.fast_steps
                + f64::from(report.max_speed > FAST && frame.lines.symmetry() == Symmetry::Planar),
            volume_error: flow.totals().volume_error(),
            gain: figures.gain.max((made + budgets.energy.viscosity) / given),
            rise: figures.rise.max((made - least) / given),
            has_gap: flow.warnings().iter().any(|warning| warning.subject == "advection"),
            is_forced: flow.warnings().iter().any(|warning| warning.message.contains("forced through a gap")),
        };
    }
    Ok(figures)
}
