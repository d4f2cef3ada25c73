//! Shows a run's progress and news on standard error.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tailwater::{Event, Limit, SetupProgress, StepReport};

use super::text::{number, tell};

const BAR_LENGTH: f64 = 10_000.0;
const REDRAW: Duration = Duration::from_millis(100);
/// A set-up is shown once it has taken this long. A log gets a line whenever that time has doubled.
const LONG_SETUP: Duration = Duration::from_secs(1);

pub struct Progress {
    display: Display,
    /// Starts each line of news.
    prefix: String,
    end: f64,
    expects_checkpoint: bool,
    started: Instant,
    /// How long after the start the set-up is next shown.
    setup_due: Duration,
}

enum Display {
    Nothing,
    Bar {
        bar: ProgressBar,
        drawn: Option<Instant>,
    },
    /// For a log file: a line for each tenth of the run.
    Lines {
        tenths: f64,
    },
}

impl Progress {
    /// The progress of a run to the time `end`. A quiet one shows only news.
    pub fn new(end: f64, quiet: bool, expects_checkpoint: bool) -> Self {
        let bar = ProgressBar::new(BAR_LENGTH as u64);
        let display = if quiet {
            Display::Nothing
        } else if bar.is_hidden() {
            Display::Lines { tenths: 0.0 }
        } else {
            let style =
                ProgressStyle::with_template("{prefix}{bar:16} {percent:>3}% {eta:>3} left  {wide_msg}");
            Display::Bar { bar: bar.with_style(style.expect("the template is valid")), drawn: None }
        };
        Self {
            display,
            prefix: String::new(),
            end,
            expects_checkpoint,
            started: Instant::now(),
            setup_due: LONG_SETUP,
        }
    }

    /// For one run of many: each line starts with `label`, and a log gets no lines of progress.
    pub fn labelled(mut self, label: &str) -> Self {
        self.prefix = format!("{label}: ");
        match &mut self.display {
            Display::Bar { bar, .. } => bar.set_prefix(self.prefix.clone()),
            Display::Lines { tenths } => *tenths = f64::INFINITY,
            Display::Nothing => {}
        }
        self
    }

    pub fn observe(&mut self, event: Event) {
        if let (Event::Began { .. }, Display::Bar { bar, .. }) = (event, &self.display) {
            bar.reset();
        }
        match event {
            Event::SettingUp(setup) => self.show_setup(setup),
            Event::Step { report, .. } => self.advance(report),
            Event::Warning(warning) => self.news(format!("warning: {}", warning.message)),
            Event::Diagnosis(diagnosis) => self.news(format!("diagnosis: {}", diagnosis.message)),
            Event::MovedAside(path) => self.news(format!("The earlier run is now in {}", path.display())),
            Event::Began { flow, resumed: true, .. } if !matches!(self.display, Display::Nothing) => {
                self.news(format!("Resuming at t = {} s", number(flow.time(), 6)));
                if let Display::Bar { bar, .. } = &self.display {
                    bar.set_position((BAR_LENGTH * flow.time() / self.end) as u64);
                    bar.reset_eta();
                }
            }
            Event::Began { resumed: false, .. } if self.expects_checkpoint => {
                self.news("There is no checkpoint to resume from, so the run begins at t = 0".into());
            }
            _ => {}
        }
    }

    fn show_setup(&mut self, setup: SetupProgress) {
        let elapsed = self.started.elapsed();
        match &self.display {
            _ if elapsed < self.setup_due => {}
            Display::Bar { bar, .. } => {
                self.setup_due = elapsed + REDRAW;
                bar.set_message(format!("setting up: {}", setup.stage));
                bar.set_position((BAR_LENGTH * setup.share) as u64);
            }
            Display::Lines { .. } => {
                self.setup_due = 2 * elapsed;
                self.news(format!("Setting up: {}, {:.0}%", setup.stage, 100.0 * setup.share));
            }
            Display::Nothing => {}
        }
    }

    fn advance(&mut self, step: &StepReport) {
        let share = step.time / self.end;
        let state = || {
            let limit = step.limits.limit.map_or("none", Limit::name);
            format!("t = {} s  dt = {:.2e} s  {limit}", number(step.time, 4), step.dt)
        };
        match &mut self.display {
            Display::Bar { bar, drawn } if drawn.is_none_or(|drawn| drawn.elapsed() >= REDRAW) => {
                *drawn = Some(Instant::now());
                bar.set_position((BAR_LENGTH * share) as u64);
                bar.set_message(state());
            }
            Display::Lines { tenths } if (10.0 * share + 1e-9).floor() > *tenths => {
                *tenths = (10.0 * share + 1e-9).floor();
                tell(format_args!("{:3.0}%  {}", 100.0 * share, state()));
            }
            _ => {}
        }
    }

    fn news(&self, text: String) {
        let print = || tell(format_args!("{}{text}", self.prefix));
        match &self.display {
            Display::Bar { bar, .. } => bar.suspend(print),
            _ => print(),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Display::Bar { bar, .. } = &self.display {
            bar.finish_and_clear();
        }
    }
}
