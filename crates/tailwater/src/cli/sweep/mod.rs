//! `tailwater sweep`: many runs of one case, gathered into a table and a plot.
//!
//! Any number of processes may work on one sweep. They share nothing but its folder.

mod convergence;
mod ending;
mod folder;
mod gather;
mod member;
mod share;
mod vary;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use tailwater::{Case, Event, OutputError, Run, RunError};
use tailwater_output::Lock;

use super::progress::Progress;
use super::text::{say, tell};
use super::{CaseFile, Exit, Failure, signals, threads};
use crate::source::Source;
use ending::Ending;
use folder::{Outcome, State, SweepFolder};
use member::{Member, Plan};
use share::{Share, Sharing};
use vary::Variation;

const EXAMPLES: &str = "\
Examples:
  tailwater sweep gate.ron --vary 'parameters.head=0.3:0.6:7'
  tailwater sweep gate.ron --vary 'advection=Auto,Limited' --vary 'domain.cells=(120,40),(240,80)'
  tailwater sweep gate.ron --vary 'solids.0.shape.y.0,liquid.1.shape.y.1=0.1,0.2'    one value for two paths
  tailwater sweep gate.ron --vary 'time.end=1,2; output.every=0.1,0.2'               two lists in step
  tailwater sweep gate.ron --set 'domain.cells=(120,40)' --refine 3
  mpirun -n 8 tailwater sweep gate.ron --vary 'boundaries.left.0=0.3:0.6:32'";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    file: CaseFile,
    /// A list, PATH=a,b,c, or a range, PATH=from:to:count. Several give every combination
    #[arg(long, value_name = "PATH=VALUES", required_unless_present = "refine")]
    vary: Vec<Variation>,
    /// Run on N ever finer grids, from the case's own, and give each probe's order and convergence index
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(3..=12))]
    refine: Option<u8>,
    /// How many times finer each grid of --refine is, from 1.1 to 4
    #[arg(long, value_name = "R", default_value_t = 2.0, requires = "refine")]
    ratio: f64,
    /// Begin each member from the last state of the run in this folder
    #[arg(long, value_name = "DIR")]
    start_from: Option<PathBuf>,
    /// The probe's column to plot [default: the first]
    #[arg(long, value_name = "COLUMN")]
    plot: Option<String>,
    /// The folder for the results [default: out/<the case file's stem>_sweep]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The threads of each process [default: one for each core, or the share that the launcher gives]
    #[arg(long, value_name = "N", value_parser = threads::thread_count())]
    threads: Option<u16>,
    /// Which members this process takes: auto, by the launcher or job array; off, all; or K/N, every Nth from the Kth
    #[arg(long, value_name = "auto|off|K/N", default_value = "auto")]
    share: Sharing,
    /// Exit with 4 if any member is still undone when this process ends, whoever it falls to
    #[arg(long)]
    require_all: bool,
    /// Print only warnings, diagnoses and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Arguments {
    pub fn execute(self) -> Result<Exit, Failure> {
        let plan = Plan::new(&self.file, &self.vary, self.refine.map(|grids| (grids, self.ratio)))?;
        let plotted = plan.choose_column(self.plot.as_deref())?;
        if !self.quiet {
            let cases = plan.members.iter().filter_map(|member| member.case.as_ref().ok());
            let sources = cases.flat_map(Case::profile_sources).map(|source| source.to_string());
            sources.collect::<BTreeSet<_>>().iter().for_each(tell);
        }
        // A folder that no member could start from is the command's fault.
        self.start_from.iter().try_for_each(|folder| Source::read(folder).map(drop))?;
        let share = Share::find(self.share, |name| std::env::var(name).ok());
        let interrupt = signals::interrupt_flag()?;
        let folder =
            SweepFolder::open(self.out.clone().unwrap_or_else(|| self.file.default_folder("_sweep")))?;
        folder.warning()?.into_iter().for_each(|warning| tell(format_args!("warning: {}", warning.message)));
        for (column, heading) in
            plan.columns.iter().zip(gather::probe_headings(&plan)).filter(|(a, b)| *a != b)
        {
            tell(format_args!(
                "warning: sweep.csv has a column `{column}` of its own, so the probe's is headed `{heading}`"
            ));
        }

        let mut own = plan.members.iter().enumerate().filter(|&(index, _)| share.includes(index));
        threads::in_pool(self.threads.or(share.threads), || {
            own.try_for_each(|(index, member)| {
                let label = format!("[{}/{}] {}", index + 1, plan.members.len(), member.label);
                self.attend(member, &label, &folder, &interrupt)
            })
        })??;

        let is_interrupted = interrupt.load(Ordering::Relaxed);
        let is_deserted = !is_interrupted && ending::others_are_absent(&plan, share, &folder);
        // In turn, so that whoever comes last sees every outcome and has the last word.
        let (states, text) = folder.in_turn(|| {
            let outcomes: Vec<_> = plan.members.iter().map(|member| folder.outcome(member)).collect();
            let text = gather::write(&folder, &plan, &outcomes, plotted)?;
            Ok((outcomes.iter().map(|outcome| outcome.state).collect::<Vec<_>>(), text))
        })?;
        let ending =
            Ending { states: &states, share, is_interrupted, is_deserted, wants_all: self.require_all };
        let undone = ending.undone(folder.root());
        if !self.quiet && (undone.is_none() || is_interrupted) {
            say(text);
        }
        undone.into_iter().for_each(tell);
        Ok(ending.exit())
    }

    /// Runs a member unless it is done or in other hands, and records how that went.
    fn attend(
        &self,
        member: &Member,
        label: &str,
        folder: &SweepFolder,
        interrupt: &AtomicBool,
    ) -> Result<(), Failure> {
        let note = |text: &str| (!self.quiet).then(|| tell(format_args!("{label}: {text}")));
        if interrupt.load(Ordering::Relaxed) {
            return Ok(());
        }
        // The claim outlasts the run's own lock, so no process finds a run ended but not yet on record.
        let claim = folder.claim(member)?;
        let outcome = match &member.case {
            Err(_) => Some(folder.outcome(member)),
            Ok(_) if folder.is_done(member) => {
                note("done before");
                return Ok(());
            }
            Ok(case) => {
                claim.as_ref().and_then(|_| self.run(case, label, folder.run_path(member), interrupt))
            }
        };
        let Some(outcome) = outcome else {
            note("another process is running it");
            return Ok(());
        };
        if let Ok(case) = &member.case {
            folder.record(member, case, &outcome)?;
        }
        match outcome.state {
            State::Failed | State::Refused => tell(format_args!("{label}: error: {}", outcome.note)),
            state => drop(note(state.name())),
        }
        Ok(())
    }

    /// Goes on from what the member's folder holds, or else begins again. `None` if the folder is in use.
    fn run(&self, case: &Case, label: &str, path: PathBuf, interrupt: &AtomicBool) -> Option<Outcome> {
        let attempt = |resume| {
            let mut progress = Progress::new(case.time.end, self.quiet, false).labelled(label);
            let run = Run::new(case, &path).resume(resume).interrupt_on(interrupt);
            self.start_from.iter().fold(run, Run::start_from).execute(|event| match event {
                // The sweep has warned of it once for all its members.
                Event::Warning(warning) if warning.subject == Lock::SUBJECT => {}
                event => progress.observe(event),
            })
        };
        let ending = attempt(true).or_else(|error| match error {
            RunError::Changed { .. }
            | RunError::Output(OutputError::Checkpoint { .. } | OutputError::Unreadable { .. }) => {
                attempt(false)
            }
            other => Err(other),
        });
        match ending {
            Ok(summary) => Some(Outcome::of(&summary, &path)),
            Err(RunError::Output(OutputError::Busy { .. })) => None,
            Err(RunError::Interrupted) => Some(Outcome::without_results(State::Interrupted, "")),
            Err(RunError::Case(error)) => Some(Outcome::without_results(State::Refused, error.message())),
            Err(RunError::Step(error)) => {
                Some(Outcome::without_results(State::Failed, &error.message(case.units.length())))
            }
            Err(error) => Some(Outcome::without_results(State::Failed, &error.to_string())),
        }
    }
}
