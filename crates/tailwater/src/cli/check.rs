//! `tailwater check`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use clap::Args;
use tailwater::case::{Step, Symmetry};
use tailwater::{Case, Event, Forecast, Limit, Simulation, initial_flow};
use tailwater_output::{describe_cells, optional_limits, shown_limits, sketch};

use super::progress::Progress;
use super::text::{count, number, plain, say, table};
use super::{CaseFile, Exit, Failure, signals, threads};
use crate::run::run_info;

/// Wide enough to rule every cell of most grids.
const PICTURE_WIDTH: usize = 1400;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    file: CaseFile,
    /// Draw the grid, solids, liquid, boundaries and probes as a PNG file
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self) -> Result<Exit, Failure> {
        if let Some(path) = &self.picture
            && !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
        {
            let path = path.display();
            return Err(Failure::bad_input(format!(
                "the picture is a PNG, so its name must end in .png, and `{path}` does not"
            )));
        }
        let case = self.file.load()?;
        // Before the set-up, since a column that is not the one meant may be why that fails.
        case.profile_sources().iter().for_each(say);
        let interrupt = signals::interrupt_flag()?;
        let (forecast, cells, optional) = threads::in_pool(None, || {
            let mut progress = Progress::new(case.time.end, false, false);
            let flow = initial_flow(&case, |setup| {
                progress.observe(Event::SettingUp(setup));
                if interrupt.load(Ordering::Relaxed) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
            self.picture.iter().try_for_each(|path| draw(&case, &flow, path)).map(|()| {
                (
                    Forecast::of(&case, &flow),
                    describe_cells(&flow.setup().lines()),
                    optional_limits(flow.setup()),
                )
            })
        })??;
        let title = if case.title.is_empty() { String::new() } else { format!(": {}", plain(&case.title)) };
        say(format_args!("{} is a valid case{title}\n", self.file.path.display()));
        say(format_args!(
            "{}\n\n{}\n",
            limits(&case, &forecast, &optional),
            estimates(&case, &forecast, &cells)
        ));
        forecast.advice.iter().for_each(|advice| say(format_args!("advice: {}", advice.message)));
        if forecast.warnings.is_empty() {
            say("No warnings.");
        }
        forecast.warnings.iter().for_each(|warning| say(format_args!("warning: {}", warning.message)));
        self.picture.iter().for_each(|path| say(format_args!("Wrote {}", path.display())));
        Ok(Exit::Finished)
    }
}

fn draw(case: &Case, flow: &Simulation, path: &Path) -> Result<(), Failure> {
    let units = run_info(case, flow.setup()).units;
    Ok(sketch(flow.setup(), &flow.frame(), units, PICTURE_WIDTH)?.save_png(path)?)
}

/// `optional` has the limits of the optional physics that the case has.
fn limits(case: &Case, forecast: &Forecast, optional: &[Limit]) -> String {
    let step = |step: f64| if step.is_finite() { format!("{step:.2e}") } else { "-".into() };
    let tables = [&forecast.initial, &forecast.expected];
    let at_speed = format!("At {} {}/s", number(forecast.speed, 3), case.units.length());
    let mut rows = vec![
        ["Largest step, s", "At t = 0", "", &at_speed].map(String::from).to_vec(),
        ["", "in force", "textbook", "in force", "textbook"].map(String::from).to_vec(),
    ];
    let has_rate = |limit| {
        tables.iter().any(|table| table.in_force.rate(limit) > 0.0 || table.textbook.rate(limit) > 0.0)
    };
    for limit in shown_limits(|limit| optional.contains(&limit) || has_rate(limit)) {
        let steps = tables.iter().flat_map(|table| [table.in_force.step(limit), table.textbook.step(limit)]);
        rows.push([limit.name().into()].into_iter().chain(steps.map(step)).collect());
    }
    rows.push(vec!["all together".into(), step(tables[0].step()), String::new(), step(tables[1].step())]);
    table(&rows)
}

fn estimates(case: &Case, forecast: &Forecast, cells: &str) -> String {
    let length = case.units.length();
    let round = if case.domain.geometry == Symmetry::Axisymmetric { ", round the axis x = 0" } else { "" };
    let about = if case.time.step == Step::Auto { "about " } else { "" };
    let frames = if case.output.fields { case.frame_times().len() } else { 0 };
    let [top, main] = [forecast.speed, forecast.main_speed].map(|speed| number(speed, 3));
    let splashes = if top == main {
        String::new()
    } else {
        format!(" at the most, and {main} {length}/s in the main flow")
    };
    let speed = format!("about {top} {length}/s{splashes}");
    let rows = [
        ("Grid", format!("{cells} {length}{round}; {} hold liquid", forecast.liquid_cells)),
        ("Speed", speed),
        ("Expected to bind", forecast.expected.limit.map_or("nothing", Limit::name).into()),
        (
            "Steps",
            format!(
                "{about}{} to t = {} s, with {}",
                forecast.steps,
                case.time.end,
                count(frames as u64, "frame")
            ),
        ),
        ("Memory", format!("up to about {} MB", number(forecast.bytes as f64 / 1e6, 2))),
    ];
    let parameters = case.parameters().map(|(name, value)| {
        let unit = case.unit_of(&format!("parameters.{name}")).unwrap_or_default();
        format!("{name} = {} {unit}", number(value, 9)).trim_end().to_owned()
    });
    let parameters = Some(parameters.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty());
    let rows = parameters.map(|text| ("Parameters", text)).into_iter().chain(rows);
    table(&rows.map(|(label, text)| vec![label.into(), text]).collect::<Vec<_>>())
}
