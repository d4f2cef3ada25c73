//! `tailwater CASE.ron`.

use std::path::PathBuf;

use clap::Args;
use tailwater::{Event, OutputError, Run, RunError};

use super::progress::Progress;
use super::text::{say, tell};
use super::{CaseFile, Exit, Failure, closing, signals, threads};

#[derive(Args)]
pub struct Arguments {
    /// The folder for the results [default: out/<the case file's stem>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The number of threads; it changes no result [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads::thread_count())]
    threads: Option<u16>,
    /// Go on from the folder's checkpoint, also to a later time.end
    #[arg(long)]
    resume: bool,
    /// Begin from the last state of the run in this folder, on any grid
    #[arg(long, value_name = "DIR")]
    start_from: Option<PathBuf>,
    /// Print only warnings, diagnoses and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Arguments {
    pub fn execute(self, file: &CaseFile) -> Result<Exit, Failure> {
        let case = file.load()?;
        if !self.quiet {
            case.profile_sources().iter().for_each(tell);
        }
        let folder = self.out.unwrap_or_else(|| file.default_folder(""));
        let interrupt = signals::interrupt_flag()?;
        let run = Run::new(&case, &folder).resume(self.resume).interrupt_on(&interrupt);
        let run = self.start_from.iter().fold(run, Run::start_from);
        let mut has_begun = false;
        let outcome = threads::in_pool(self.threads, || {
            let mut progress = Progress::new(case.time.end, self.quiet, self.resume);
            run.execute(|event| {
                has_begun |= matches!(event, Event::Began { .. });
                progress.observe(event);
            })
        })?;
        let summary = outcome.map_err(|error| match error {
            RunError::Output(OutputError::Io { .. }) if has_begun => Failure::failed(format!(
                "{error}\nWhat was written before is intact. Once that is mended, add --resume to go on."
            )),
            RunError::Step(error) => {
                let error = error.message(case.units.length());
                Failure::failed(format!("{error}\nThe run up to there is in {}", folder.display()))
            }
            other => other.into(),
        })?;
        if !self.quiet {
            say(closing::describe(&case, &summary, &folder));
        }
        Ok(summary.status.into())
    }
}
