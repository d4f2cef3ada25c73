//! `tailwater analyze`: the stability of model problems, as text, JSON and a plot.

mod advection;
mod rate;
mod springs;

use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::Value;
use tailwater_output::Plot;
use tailwater_stability::model::{Condition, March, ModelError};

use super::exit::{Exit, Failure};
use super::text::{count, number, say, table};

const EXAMPLES: &str = "\
Examples:
  tailwater analyze advection --velocity 1 --spacing 0.1 --dt 0.05 --viscosity 0.01 --march
  tailwater analyze advection --velocity 2,-1 --spacing 0.1 --dt 0.02 --alpha 0.5 --plot waves.svg
  tailwater analyze rate --rate 10 --dt 0.15 --march --json
  tailwater analyze springs --spacing 0.001 --dt 0.002 --surface-tension 0.072 --gravity 9.81

Any consistent units will do. The exit code is 0 whether the problem is stable or not.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    problem: Problem,
    /// Also march the problem, and print the growth observed beside the one predicted
    #[arg(long, global = true, value_name = "STEPS", num_args = 0..=1, default_missing_value = "200")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    march: Option<u32>,
    /// Print JSON in place of text
    #[arg(long, global = true)]
    json: bool,
    /// Write a plot
    #[arg(long, global = true, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Problem {
    /// Advection and diffusion in 1D or 2D, with any blend of centred and donor-cell differences
    Advection(advection::Arguments),
    /// The rate equation dQ/dt = −AQ
    Rate(rate::Arguments),
    /// The mass-and-springs model of viscous, capillary, gravity, acoustic and elastic forces
    Springs(springs::Arguments),
}

/// What a calculator has to say, in each form.
struct Analysis {
    verdict: String,
    tables: Vec<Vec<Vec<String>>>,
    json: Value,
    plot: Plot,
}

impl Arguments {
    pub fn execute(self) -> Result<Exit, Failure> {
        let is_svg =
            |path: &PathBuf| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg"));
        if let Some(path) = self.plot.as_ref().filter(|path| !is_svg(path)) {
            let message =
                format!("the plot is an SVG file, so its name must end in .svg: {}", path.display());
            return Err(Failure::bad_input(message));
        }
        let steps = self.march.map(|steps| steps as usize);
        let analysis: Result<_, ModelError> = match self.problem {
            Problem::Advection(problem) => problem.analyze(steps),
            Problem::Rate(problem) => problem.analyze(steps),
            Problem::Springs(problem) => problem.analyze(steps),
        };
        let analysis = analysis.map_err(Failure::bad_input)?;
        if let Some(path) = &self.plot {
            analysis.plot.save_svg(path)?;
        }
        if self.json {
            say(format_args!("{:#}", analysis.json));
        } else {
            say(analysis.verdict);
            for rows in analysis.tables.iter().filter(|rows| rows.len() > 1) {
                say(format_args!("\n{}", table(rows)));
            }
        }
        Ok(Exit::Finished)
    }
}

fn row<const N: usize>(cells: [&str; N]) -> Vec<String> {
    cells.map(String::from).into()
}

fn condition_table(heading: &str, conditions: &[Condition]) -> Vec<Vec<String>> {
    let rows = conditions.iter().map(|condition| {
        let value = if condition.value.is_finite() { number(condition.value, 4) } else { "infinite".into() };
        let verdict = if condition.holds { "holds" } else { "BROKEN" };
        row([condition.name, condition.formula, &value, verdict, &step(condition.largest_step)])
    });
    [row([heading, "Number", "Value", "At most 1", "Largest δt"])].into_iter().chain(rows).collect()
}

fn march_table<'a>(marches: impl IntoIterator<Item = (&'a str, &'a March)>) -> Vec<Vec<String>> {
    let rows = marches.into_iter().map(|(name, march)| {
        let reversals = format!("{} in {}", march.reversals, count(march.steps as u64, "step"));
        row([name, &number(march.predicted, 6), &number(march.observed, 6), &reversals])
    });
    [row(["Growth in a step", "Predicted", "Observed", "Sign changes"])].into_iter().chain(rows).collect()
}

/// The sentence that gives the limit.
fn largest_stable(largest: f64) -> String {
    match largest {
        0.0 => "No step is stable.".into(),
        f64::INFINITY => "Any step is stable.".into(),
        _ => format!("The largest stable δt is {}.", number(largest, 4)),
    }
}

fn step(largest: f64) -> String {
    match largest {
        0.0 => "none".into(),
        f64::INFINITY => "any".into(),
        _ => number(largest, 4),
    }
}

/// The steps that a plot against time shows.
const PLOTTED_STEPS: usize = 12;

fn points(march: &March) -> impl Iterator<Item = [f64; 2]> {
    march.values.iter().enumerate().map(|(step, &value)| [step as f64, value])
}
