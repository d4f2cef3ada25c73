//! The monitor's findings in words, with remedies as arguments that can be pasted.

use tailwater_stability::{
    CellFlow, Diagnosis, DiagnosisKind, Limit, LimitTable, Overstep, Physics, Ripple, SAFETY, Terms,
};

use crate::{lines::GridLines, setup::Stepping, units::Units};

const COMPONENTS: [&str; 2] = ["u", "v"];
const AUTO_STEP: &str = "--set 'time.step=Auto'";
const AUTO_ADVECTION: &str = "--set 'advection=Auto'";

/// A diagnosis whose message says what, when and where, and then gives `account`.
pub(super) fn diagnosis(
    kind: DiagnosisKind,
    time: f64,
    position: [f64; 2],
    account: &str,
    units: Units,
) -> Diagnosis {
    let what = match kind {
        DiagnosisKind::StepTooLarge => "too large a step",
        DiagnosisKind::EnergyGain => "a gain of energy",
        _ => "negative diffusion",
    };
    let message = format!("{what} at t = {} s near {}: {account}", digits(time, 4), place(position, units));
    Diagnosis::new(kind, time, position, message)
}

pub(super) fn blow_up(time: f64, cause: &Diagnosis) -> String {
    let when =
        if time > cause.time { format!(" at t = {} s, after", digits(time, 4)) } else { " from".to_owned() };
    format!("the flow blew up{when} {}", cause.message)
}

pub(super) fn ripple(ripple: &Ripple, physics: &Physics, stepping: Stepping, units: Units) -> String {
    let Terms { viscosity, upwinding, time_step, strain } = ripple.terms;
    let (component, direction) = (ripple.coefficient.component(), ripple.coefficient.direction());
    let (axis, carrier) = (["x", "y"][direction], COMPONENTS[direction]);
    let mut culprits = [
        (strain - ripple.widening, format!("the δ{axis}² term, from the stretching ∂{carrier}/∂{axis}")),
        (
            ripple.widening,
            format!("the stretched grid, since the flow runs along {axis} into cells that grow"),
        ),
        (time_step, "the δt term, from the forward step".to_owned()),
    ];
    culprits.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [(worst, cause), (lesser, accomplice), _] = culprits;

    let (speed, diffusivity) = (|value| units.speed(number(value)), |value| units.diffusivity(number(value)));
    let within = |component: usize, diffusion: f64| {
        format!("in {0} (D_{0}{axis} = {1})", COMPONENTS[component], diffusivity(diffusion))
    };
    let size = if ripple.height > 0.0 { format!(" of {}", speed(ripple.height)) } else { String::new() };
    let shape = if time_step < strain { "ripple" } else { "sawtooth" };
    let mut text =
        format!("a {shape}{size} is growing along {axis} {}", within(component, ripple.terms.total()));
    if let Some((diffusion, height)) = ripple.companion {
        text += &format!(", and one of {} {}", speed(height), within(1 - component, diffusion));
    }
    text += &format!(
        ". The cause is {cause}: it gives {}, against {} from viscosity and {} from upwinding. ",
        diffusivity(worst),
        diffusivity(viscosity),
        diffusivity(upwinding),
    );
    if lesser < 0.25 * worst {
        text += &format!("Then {accomplice}, adds {}. ", diffusivity(lesser));
    }

    // `Auto` upwinds in proportion to the Courant number, so it damps best at the full step.
    let with_auto_step =
        |remedy: String, wanted: bool| if wanted { format!("{remedy} {AUTO_STEP}") } else { remedy };
    let mut remedies = vec![with_auto_step(AUTO_ADVECTION.to_owned(), stepping != Stepping::Auto)];
    if viscosity + upwinding + strain.min(0.0) <= 0.0 {
        text += "A smaller step cannot cure it. ";
    } else if matches!(stepping, Stepping::Fixed(step) if step > ripple.stable) {
        remedies.extend([AUTO_STEP.to_owned(), fixed_step(ripple.stable)]);
    }
    if ripple.widening == worst && worst < 0.0 {
        text += "A smaller `domain.growth` lessens it. ";
    }
    remedies.push(format!("--set 'advection=Blend({})'", at_least(ripple.alpha)));
    // More viscosity must not trade this instability for the other.
    let mut thicker = *physics;
    thicker.viscosity = ripple.viscosity;
    let viscous_limit = thicker.rates(&CellFlow::default()).step(Limit::Viscosity);
    let too_long = matches!(stepping, Stepping::Fixed(step) if step > 0.5 * viscous_limit);
    let thicken = format!("--set 'fluid.kinematic_viscosity={}'", at_least(ripple.viscosity));
    remedies.push(with_auto_step(thicken, too_long));
    text + "Use " + &remedies.join(", or ")
}

pub(super) fn overstep(overstep: &Overstep, fatal: bool, units: Units) -> String {
    let seen = overstep.face.map_or(String::new(), |(component, _)| {
        let how = if fatal { "changed in one step by" } else { "reverses its change on every step, by" };
        format!("{} {how} {}. ", COMPONENTS[component], units.speed(number(overstep.change)))
    });
    format!(
        "{seen}δt = {} s breaks the {} limit. {}",
        number(overstep.dt),
        overstep.limit.name().replace('_', " "),
        shorter_step(overstep.dt, overstep.stable)
    )
}

/// Energy that the scheme has made.
pub(super) struct Gain {
    /// Of the peak kinetic energy.
    pub share: f64,
    pub since: f64,
    /// Whether the forward step of `Blend` is adding energy.
    pub is_forward_step: bool,
    pub dt: f64,
}

pub(super) fn energy_gain(gain: &Gain, lines: &GridLines) -> String {
    let account = if gain.is_forward_step {
        format!(
            "The cause is the forward step of `Blend`: in a wave that travels at c it diffuses by −ucδt/2, and here \
             that outweighs upwinding. Use {AUTO_ADVECTION}, which has no such term"
        )
    } else {
        format!(
            "The cause is an error of truncation, in waves or sheets that span too few cells or steps. Results from \
             now on are in doubt. Use {}, or --set 'time.step=Fixed({})', and compare",
            finer_grid(lines, [2, 2]),
            two_digits(0.5 * gain.dt, f64::floor)
        )
    };
    format!(
        "since t = {} s the scheme has made {}% of the flow's peak kinetic energy, which no force supplied. {account}",
        digits(gain.since, 4),
        digits(100.0 * gain.share, 2)
    )
}

/// The warning for a fixed step that has just passed a limit.
pub(super) fn beyond_limit(dt: f64, limits: &LimitTable, units: Units) -> String {
    // A smaller step does not cure the part of negative diffusion that comes from stretching.
    let remedy = match limits.limit {
        Some(Limit::NegativeDiffusion) => {
            format!("α and ν are too small for it. Use {AUTO_ADVECTION} {AUTO_STEP}")
        }
        _ => shorter_step(dt, limits.step()),
    };
    format!("the fixed step {} s has passed {}. {remedy}", number(dt), binding(limits, units))
}

/// The warning for a cell whose surplus or deficit no other cell could take.
pub(super) fn unrepaired(position: [f64; 2], fraction: f64, units: Units) -> String {
    format!(
        "the cell at {} has a liquid fraction of {}, and no cell that it connects with can make up the difference. \
         The volume is kept, but the flow there is wrong: look for liquid that is driven into a full space, or a \
         step beyond its limit",
        place(position, units),
        digits(fraction, 6)
    )
}

/// The warning for a budget that does not close.
pub(super) fn gap(quantity: &str, error: f64, lines: &GridLines) -> String {
    format!(
        "the budget of {quantity} is out by {}%: the scheme has made or lost that much, and results from now on are in \
         doubt. Use {}, and compare",
        digits(100.0 * error, 2),
        finer_grid(lines, [2, 2])
    )
}

/// How to get so many times as many cells along x and y.
pub(super) fn finer_grid(lines: &GridLines, factor: [usize; 2]) -> String {
    let [nx, ny] = [0, 1].map(|axis| factor[axis] * lines.cells()[axis]);
    match lines.is_uniform() {
        true => format!("--set 'domain.cells=({nx}, {ny})'"),
        false => "more `domain.cells`, or a zone in `domain.refine` with a smaller `size`".to_owned(),
    }
}

fn shorter_step(dt: f64, stable: f64) -> String {
    // Where α and ν are both zero, the limit is zero but for the floor that keeps it finite.
    if stable < 1e-100 * dt {
        return format!("With α = 0 and ν = 0 no step is stable. Use {AUTO_ADVECTION} {AUTO_STEP}");
    }
    let excess = if dt > 1.05 * stable {
        format!("It is {} times the largest stable step. ", number(dt / stable))
    } else {
        String::new()
    };
    format!("{excess}Use {AUTO_STEP}, or, unless the flow speeds up further, {}", fixed_step(stable))
}

/// The end of a run that kept to its limits.
pub(super) fn collapse(time: f64, dt: f64, limits: &LimitTable, units: Units) -> String {
    let remedy = if limits.limit == Some(Limit::NegativeDiffusion) {
        format!("α and ν are too small for any step to be of use. Use {AUTO_ADVECTION}")
    } else {
        "Check the sizes and units of the velocities, gravity and the fluid's properties".to_owned()
    };
    format!(
        "the flow cannot be advanced beyond t = {} s: the step is {} s, under {}. {remedy}",
        digits(time, 4),
        number(dt),
        binding(limits, units)
    )
}

fn binding(limits: &LimitTable, units: Units) -> String {
    let name = limits.limit.map_or("stability", Limit::name).replace('_', " ");
    format!("the {name} limit at {}", place(limits.position, units))
}

fn fixed_step(stable: f64) -> String {
    format!("--set 'time.step=Fixed({})'", two_digits(SAFETY * stable, f64::floor))
}

pub(super) fn place(position: [f64; 2], units: Units) -> String {
    units.length(format_args!("({}, {})", digits(position[0], 4), digits(position[1], 4)))
}

fn at_least(value: f64) -> String {
    two_digits(value, f64::ceil)
}

/// `value` rounded to the safe side.
fn two_digits(value: f64, round: fn(f64) -> f64) -> String {
    let unit = libm::pow(10.0, libm::log10(value).floor() - 1.0);
    number(if unit.is_normal() { round(value / unit) * unit } else { value })
}

pub(super) fn number(value: f64) -> String {
    digits(value, 3)
}

fn digits(value: f64, count: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", count - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}
