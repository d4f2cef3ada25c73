//! A run as its caller sees it, and how it begins.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use tailwater_output::{Output, Position, RunFolder, RunInfo, Units};
use tailwater_solver::{Setup, SetupError};

use crate::checkpoint::Checkpoint;
use crate::initial::{checked_setup, first_flow, unless_interrupted};
use crate::session::Session;
use crate::{Case, Diagnosis, RunError, SetupProgress, Simulation, StepReport, Summary, Warning, case};

const SHORT_SETUP: Duration = Duration::from_millis(250);

/// A case, the folder for its results, and how to run it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Run<'a> {
    case: &'a Case,
    folder: PathBuf,
    resume: bool,
    source: Option<PathBuf>,
    interrupt: Option<&'a AtomicBool>,
}

/// What a run tells its observer.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The set-up has taken a quarter of a second or more, and has got this far.
    SettingUp(SetupProgress),
    /// The folder held an earlier run, which is now at this path.
    MovedAside(&'a Path),
    /// The flow is ready for its next step.
    #[non_exhaustive]
    Began {
        /// The flow at t = 0, or at the checkpoint.
        flow: &'a Simulation,
        /// Whether it came from a checkpoint.
        resumed: bool,
    },
    /// A step has been taken.
    #[non_exhaustive]
    Step {
        /// The flow at its end. [`Simulation::frame`] gives the fields.
        flow: &'a Simulation,
        /// Its row of `history.csv`.
        report: &'a StepReport,
        /// Its row of `probes.csv`, without the time and the `NAME_wet` columns.
        probes: &'a [f64],
    },
    /// There is something that the user should know.
    Warning(&'a Warning),
    /// The monitor has found an instability.
    Diagnosis(&'a Diagnosis),
}

impl<'a> Run<'a> {
    /// A run of `case` from t = 0. An earlier run in `folder` will move to `<folder>.previous`.
    pub fn new(case: &'a Case, folder: impl Into<PathBuf>) -> Self {
        Self { case, folder: folder.into(), resume: false, source: None, interrupt: None }
    }

    /// Whether to go on from the folder's checkpoint. If there is none, the run begins at t = 0.
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    /// Begins at t = 0 with the liquid that the run in `folder` last had, on any grid. A run that is resumed from
    /// a checkpoint of its own does not look there.
    pub fn start_from(self, folder: impl Into<PathBuf>) -> Self {
        Self { source: Some(folder.into()), ..self }
    }

    /// Once `flag` is set, the run saves a checkpoint and ends as [`crate::Status::Interrupted`]. A long
    /// set-up is broken off with [`RunError::Interrupted`].
    pub fn interrupt_on(self, flag: &'a AtomicBool) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Runs until the flow is finished, steady, unstable or interrupted; the summary says which.
    ///
    /// It uses the current rayon pool. With more than one thread there, one more writes the frames.
    /// A run that fails after it has begun still leaves a summary and a report, if the disk allows.
    pub fn execute(self, mut observer: impl FnMut(Event) + Send) -> Result<Summary, RunError> {
        // A scope moves the whole loop into the pool, where a fork costs a tenth of what it does from outside.
        rayon::scope(|_| {
            let started = Instant::now();
            let session = self.begin(&mut observer)?;
            session.run(started, self.interrupt, &mut observer)
        })
    }

    fn begin(&self, observer: &mut dyn FnMut(Event)) -> Result<Session, RunError> {
        let setup = checked_setup(self.case)?;
        let mut locked = None;
        if self.resume && self.folder.exists() {
            let folder = self.lock(observer)?;
            match Checkpoint::read(folder.path())? {
                Some((position, checkpoint)) => {
                    let session = self.go_on(setup, folder, &position, checkpoint, observer)?;
                    observer(Event::Began { flow: session.flow(), resumed: true });
                    self.case.warnings().iter().for_each(|warning| observer(Event::Warning(warning)));
                    return Ok(session);
                }
                None => locked = Some(folder),
            }
        }
        // The last of the input's faults are found here, before anything is written.
        let flow = first_flow(self.case, setup, self.source.as_deref(), self.follow(observer))?;
        let (info, text) = (run_info(self.case, flow.setup()).with_wetness(flow.setup()), self.case.to_ron());
        let mut output = match locked {
            Some(folder) => Output::restart(folder, info, &text)?,
            None => Output::start(self.lock(observer)?, info, &text)?,
        };
        output.previous().into_iter().for_each(|previous| observer(Event::MovedAside(previous)));
        observer(Event::Began { flow: &flow, resumed: false });
        for warning in self.case.warnings() {
            observer(Event::Warning(&warning));
            if is_recorded(&warning) {
                output.write_warning(&warning)?;
            }
        }
        Ok(Session::new(self.case.clone(), flow, output).saving_first(self.source.is_some()))
    }

    /// What the file system lacks is told but not recorded, so that a run's files are the same on any.
    fn lock(&self, observer: &mut dyn FnMut(Event)) -> Result<RunFolder, RunError> {
        let folder = RunFolder::lock(&self.folder)?;
        folder.warning().iter().for_each(|warning| observer(Event::Warning(warning)));
        Ok(folder)
    }

    /// The observer of a set-up. A short one is finished, so that even an interrupted run leaves its files.
    fn follow(&self, observer: &mut dyn FnMut(Event)) -> impl FnMut(SetupProgress) -> ControlFlow<()> {
        let (started, interrupt) = (Instant::now(), self.interrupt);
        move |progress| {
            if started.elapsed() >= SHORT_SETUP {
                observer(Event::SettingUp(progress));
                if interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                    return ControlFlow::Break(());
                }
            }
            ControlFlow::Continue(())
        }
    }

    /// Changes nothing in the folder until the checkpoint is known to fit the case.
    fn go_on(
        &self,
        setup: Setup,
        folder: RunFolder,
        position: &Position,
        checkpoint: Checkpoint,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Session, RunError> {
        // A folder that a later release has laid out is not ours to cut.
        RunInfo::read(folder.path())?;
        let changed = |cause| RunError::Changed { folder: self.folder.clone(), cause };
        let earlier = Case::parse(&checkpoint.case, &[]).map_err(changed)?;
        let case = self.case.continuing(&earlier).map_err(changed)?;
        case.setup().map_err(changed)?;
        let (end, reached) = (case.time.end, checkpoint.flow.time());
        if end < reached {
            let reason = format!("it is {end}, but the run being resumed has reached t = {reached}");
            return Err(changed(case.locate(&SetupError::Invalid { field: "time.end".into(), reason })));
        }
        let flow = Simulation::resume_observed(setup, checkpoint.flow, self.follow(observer))
            .map_err(|error| unless_interrupted(&error, changed(case.locate(&error))))?;
        let earlier_seconds = Summary::read(folder.path()).map_or(0.0, |summary| summary.wall_seconds);
        let info = run_info(&case, flow.setup()).with_wetness(flow.setup());
        let mut output = Output::resume(folder, info, &case.to_ron(), position)?;
        for warning in warnings_of_new_end(&case, earlier.time.end) {
            output.write_warning(&warning)?;
        }
        Ok(Session::new(case, flow, output).resumed(checkpoint.watch, earlier_seconds))
    }
}

/// What a later `time.end` or window mends must not stay on the record of a resumed run.
fn is_recorded(warning: &Warning) -> bool {
    !["output.average", "time.steady.window"].contains(&warning.subject.as_str())
}

/// The warnings to record because `case` no longer ends at `earlier_end`.
///
/// The checkpoint's case is no guide to the others: it has lost the names of its files, so it words them differently.
fn warnings_of_new_end(case: &Case, earlier_end: f64) -> Vec<Warning> {
    if case.time.end == earlier_end {
        return Vec::new();
    }
    let mut earlier = case.clone();
    earlier.time.end = earlier_end;
    let known = earlier.warnings();
    case.warnings().into_iter().filter(|warning| is_recorded(warning) && !known.contains(warning)).collect()
}

/// What the output needs to know of a case.
pub(crate) fn run_info(case: &Case, setup: &Setup) -> RunInfo {
    let mut info = RunInfo::new(setup, case.time.end);
    info.title.clone_from(&case.title);
    info.units = if case.units == case::Units::Feet { Units::Feet } else { Units::Metres };
    info.fields = case.output.fields;
    info.vapour_pressure = Some(case.vapour_pressure());
    info
}
