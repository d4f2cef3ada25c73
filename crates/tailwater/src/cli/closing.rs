//! The summary that ends a run in the terminal.

use std::path::Path;

use tailwater::case::Turbulence;
use tailwater::{Case, Status, Summary};

use super::text::{count, number, plain, point, table};

pub fn describe(case: &Case, summary: &Summary, folder: &Path) -> String {
    let mut rows = Vec::new();
    let mut section = |label: &str, lines: Vec<String>| {
        let labels = [label].into_iter().chain(std::iter::repeat(""));
        rows.extend(labels.zip(lines).map(|(label, line)| vec![label.into(), line]));
    };
    section("Steps", vec![steps(summary)]);
    section("Volume", vec![volume(case, summary)]);
    section("Budgets", budgets(summary));
    section("Limits", limits(case, summary));
    section("Advice", summary.advice.iter().map(|advice| advice.message.clone()).collect());
    section("Viscosity", viscosity(case, summary));
    section("Averages", averages(case, summary));
    section("Profile", vec![profile(summary)]);
    section("Warnings", summary.warnings.iter().map(|warning| warning.message.clone()).collect());
    section("Diagnoses", summary.diagnoses.iter().map(|diagnosis| diagnosis.message.clone()).collect());
    section("Open", files(case, folder));
    format!("{}\n{}", headline(summary), table(&rows))
}

fn headline(summary: &Summary) -> String {
    let (time, end) = (number(summary.time, 6), number(summary.end_time, 6));
    let ending = match summary.status {
        Status::Finished if summary.steady => format!("steady at t = {time} s"),
        Status::Finished => format!("finished at t = {time} s"),
        Status::Interrupted => format!("interrupted at t = {time} s of {end} s. Add --resume to go on"),
        _ => format!("stopped as unstable at t = {time} s of {end} s"),
    };
    let title = if summary.title.is_empty() { "The run" } else { &summary.title };
    let is_tainted = summary.status == Status::Finished && !summary.diagnoses.is_empty();
    let doubt = if is_tainted { ", but was diagnosed: see below before you use its results" } else { "" };
    format!("{}: {ending}{doubt}", plain(title))
}

fn steps(summary: &Summary) -> String {
    let Summary { steps, rejected_steps, mean_pressure_iterations: iterations, .. } = summary;
    let wall = number(summary.wall_seconds, 3);
    format!(
        "{steps} in {wall} s of wall time; {rejected_steps} rejected; {iterations:.1} pressure iterations each"
    )
}

fn volume(case: &Case, summary: &Summary) -> String {
    let (budget, length) = (summary.volume, case.units.length());
    let error = format!("relative error {}", number(summary.volume_error, 2));
    if budget.entered == 0.0 && budget.left == 0.0 {
        return error;
    }
    let power = if case.domain.geometry == tailwater::case::Symmetry::Planar { '²' } else { '³' };
    format!(
        "{error}; {} {length}{power} entered and {} {length}{power} left",
        number(budget.entered, 4),
        number(budget.left, 4)
    )
}

fn budgets(summary: &Summary) -> Vec<String> {
    let Some(budgets) = summary.budgets.filter(|_| summary.steps > 0) else { return Vec::new() };
    let since = if budgets.since > 0.0 {
        format!("since t = {} s, ", number(budgets.since, 6))
    } else {
        String::new()
    };
    let errors = format!(
        "{since}the scheme {} {}% of the energy, and momentum is off by {}%",
        if budgets.energy.remainder > 0.0 { "made" } else { "dissipated" },
        number(100.0 * budgets.energy.error(), 2),
        number(100.0 * budgets.momentum_error(), 2),
    );
    let sources = [("trapped air", budgets.energy.air), ("moving solids", budgets.energy.bodies)];
    let works = sources.into_iter().filter(|&(_, work)| work != 0.0).map(|(source, work)| {
        let share = number(100.0 * work.abs() / budgets.energy.scale, 2);
        format!("{source} {} {share}% of the energy", if work > 0.0 { "gave" } else { "took" })
    });
    [errors].into_iter().chain(works).collect()
}

fn limits(case: &Case, summary: &Summary) -> Vec<String> {
    let lines = summary.limits.iter().map(|tally| {
        let (name, share) = (tally.limit.name(), 100.0 * tally.steps as f64 / summary.steps as f64);
        format!(
            "{name} in {} ({share:.0}%), often at {} {}",
            count(tally.steps, "step"),
            point([tally.x, tally.y]),
            case.units.length()
        )
    });
    lines.collect()
}

fn viscosity(case: &Case, summary: &Summary) -> Vec<String> {
    if summary.steps == 0 || case.stream_function.is_some() {
        return Vec::new();
    }
    let (physical, numerical) = (summary.physical_viscosity, summary.mean_numerical_viscosity);
    let unit = format!("{}²/s", case.units.length());
    let figures = format!(
        "the fluid's is {} {unit}; the scheme added {} {unit} on average",
        number(physical, 3),
        number(numerical, 2)
    );
    // The eddy viscosity dwarfs the fluid's, so the ratio below would blame the grid in every turbulent run.
    if case.turbulence != Turbulence::Laminar {
        let shares = summary.budgets.map(|budgets| {
            scheme_beside_model(
                -budgets.energy.remainder,
                -budgets.energy.turbulence - budgets.energy.viscosity,
            )
        });
        return [figures].into_iter().chain(shares.flatten()).collect();
    }
    let verdict = match numerical / physical {
        _ if summary.energy_error.is_some_and(|error| error < 1e-3) => return vec![figures],
        f64::INFINITY => "so the grid, not the fluid, sets the Reynolds number".into(),
        ratio @ 1.0.. => {
            format!(
                "that is {} times as much: the grid, not the fluid, sets the Reynolds number",
                number(ratio, 2)
            )
        }
        ..-1.0 => "so the scheme makes more energy than the fluid dissipates".into(),
        ratio if ratio.abs() > 0.1 => {
            format!("that is {:.0}% of it: the grid has a share in the Reynolds number", 100.0 * ratio.abs())
        }
        _ => return vec![figures],
    };
    vec![figures, verdict]
}

/// Sets the energy that the scheme took beside what the model, the walls and the fluid took.
fn scheme_beside_model(scheme: f64, physical: f64) -> Option<String> {
    (scheme > 0.0 && physical >= 0.0).then(|| {
        let share = 100.0 * scheme / (scheme + physical);
        let verdict =
            if scheme > physical { ": the grid, more than the model, sets the dissipation" } else { "" };
        format!(
            "the scheme took {share:.0}% of the energy lost, and turbulence and friction the rest{verdict}"
        )
    })
}

fn averages(case: &Case, summary: &Summary) -> Vec<String> {
    match (&summary.probe_averages, case.output.average) {
        (Some(averages), _) => {
            let (from, to) = (number(averages.from, 6), number(averages.to, 6));
            let lines = averages.probes.iter().map(|probe| {
                format!(
                    "{} = {} ± {} {}",
                    probe.name,
                    number(probe.mean, 6),
                    number(probe.standard_deviation, 2),
                    probe.unit
                )
                .trim_end()
                .to_owned()
            });
            [format!("from t = {from} to {to} s, ± the standard deviation")]
                .into_iter()
                .chain(lines)
                .collect()
        }
        (None, Some([from, _])) => {
            vec![format!("none: the run ended before their window began at t = {from} s")]
        }
        (None, None) => Vec::new(),
    }
}

fn profile(summary: &Summary) -> String {
    let probes_window = summary.probe_averages.as_ref().map(|averages| [averages.from, averages.to]);
    let when = match summary.profile_window.map(|window| window.map(|time| number(time, 6))) {
        Some([from, to]) => format!("are means from t = {from} to {to} s"),
        None => format!("show t = {} s", number(summary.time, 6)),
    };
    let why = if summary.profile_window == probes_window {
        ""
    } else {
        ", since the steps before the resume were not averaged over this window"
    };
    format!("profile.csv and walls.csv {when}{why}")
}

fn files(case: &Case, folder: &Path) -> Vec<String> {
    let path = |name| folder.join(name).display().to_string();
    let mut lines = vec![format!("{} in a browser", path("report.html"))];
    if case.output.fields {
        lines.push(format!("{} in ParaView, or: paraview --script={}", path("fields.pvd"), path("view.py")));
    }
    lines
}
