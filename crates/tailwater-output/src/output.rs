//! The writer of a whole run.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tailwater_solver::{Frame, Record, Simulation, StepReport, Totals, Warning};
use tailwater_stability::Diagnosis;

use crate::arrays::check_frame;
use crate::checkpoint::write_checkpoint;
use crate::error::Result;
use crate::files::{Log, remove_if_present, sync_file, write_atomically, write_json};
use crate::history::{History, KeptRows};
use crate::layout::{CASE, CHECKPOINT, ENDING, EVENTS, HISTORY, INFO, PREVIEWS, PROBES, SUMMARY, VIEW};
use crate::picture::preview::{self, Preview};
use crate::series::FrameList;
use crate::summary::StepSums;
use crate::tables::{self, Event};
use crate::{
    Averages, Export, OutputError, ProbeAverages, RunFolder, RunInfo, Status, Summary, write_report,
};

/// How far an [`Output`] has got. [`Output::resume`] returns to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Position {
    /// The lengths of the files in `LOGS`.
    lengths: [u64; 4],
    frames: FrameList,
    sums: StepSums,
}

/// The files that grow during a run.
const LOGS: [&str; 4] = [HISTORY, PROBES, EVENTS, PREVIEWS];

/// Writes every file of a run.
#[derive(Debug)]
pub struct Output {
    info: RunInfo,
    history: History,
    probes: Log,
    /// The values in a call of `write_probes`. The table of an earlier release has no place for the last of them.
    probe_values: usize,
    events: Log,
    previews: Option<Log>,
    frames: FrameList,
    /// The number of frames that are known to have reached the disk.
    frames_synced: usize,
    sums: StepSums,
    diagnoses: Vec<Diagnosis>,
    warnings: Vec<Warning>,
    previous: Option<PathBuf>,
    /// Declared last, so that the logs are flushed before the lock is let go.
    folder: RunFolder,
}

impl Output {
    /// Begins a run, with `case` as the text of `case.ron`. An earlier run moves to [`Self::previous`].
    pub fn start(folder: RunFolder, info: RunInfo, case: &str) -> Result<Self> {
        let previous = folder.move_run_aside()?;
        Ok(Self { previous, ..Self::resume(folder, info, case, &Position::default())? })
    }

    /// Begins a run that was to be resumed but has no checkpoint.
    ///
    /// What a killed run of the same case left is overwritten, so that it does not displace a good
    /// run in `.previous`. Anything else is moved aside as by [`Self::start`].
    pub fn restart(folder: RunFolder, info: RunInfo, case: &str) -> Result<Self> {
        let has = |name| folder.path().join(name).exists();
        let same_case =
            !has(CASE) || fs::read(folder.path().join(CASE)).is_ok_and(|old| old == case.as_bytes());
        if same_case && !has(SUMMARY) && !has(CHECKPOINT) {
            Self::resume(folder, info, case, &Position::default())
        } else {
            Self::start(folder, info, case)
        }
    }

    /// Goes on from `position`, and cuts away all that was written after it.
    ///
    /// `info` and `case` replace those in the folder, since the end time may have moved. If the tables no
    /// longer fit the position, nothing is changed. A `history.csv` from an earlier release gains today's columns,
    /// and a `probes.csv` keeps its own.
    pub fn resume(folder: RunFolder, mut info: RunInfo, case: &str, position: &Position) -> Result<Self> {
        let path = |name| folder.path().join(name);
        LOGS.into_iter()
            .zip(position.lengths)
            .try_for_each(|(name, length)| Log::check(&path(name), length))?;
        let [history, probes, events, previews] = position.lengths;
        let history = KeptRows::find(&path(HISTORY), history, position.sums.time)?;
        let probe_values = info.probes.len();
        if probes > 0 {
            info.probes = tables::kept_probe_columns(&path(PROBES), probes, &info.probes)?;
        }
        folder.remove_unfinished()?;
        write_json(&path(INFO), &info)?;
        ENDING.into_iter().try_for_each(|name| remove_if_present(&path(name)))?;
        write_atomically(path(CASE), case)?;
        if info.fields {
            write_atomically(path(VIEW), include_str!("../assets/view.py"))?;
        }
        position.frames.remove_others(folder.path())?;
        let events = Log::open(path(EVENTS), events, b"")?;
        let (diagnoses, warnings) = tables::read_events(&path(EVENTS))?;
        Ok(Self {
            history: History::open(path(HISTORY), history, |limit| info.has_physics_of(limit))?,
            probes: Log::open(path(PROBES), probes, &tables::probes_header(&info.probes))?,
            probe_values,
            events,
            previews: info
                .fields
                .then(|| Log::open(path(PREVIEWS), previews, preview::HEADER))
                .transpose()?,
            frames: position.frames.clone(),
            frames_synced: position.frames.times.len(),
            sums: position.sums.clone(),
            diagnoses,
            warnings,
            previous: None,
            info,
            folder,
        })
    }

    /// The folder, as it was given.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Where the folder's earlier run was moved to, if it held one.
    pub fn previous(&self) -> Option<&Path> {
        self.previous.as_deref()
    }

    /// Adds a row to `history.csv`.
    pub fn write_step(&mut self, step: &StepReport) -> Result<()> {
        self.sums.include(step);
        self.history.write(step)
    }

    /// Adds a row to `probes.csv`, with a value for each of the probes' columns.
    pub fn write_probes(&mut self, time: f64, values: &[f64]) -> Result<()> {
        let (given, columns) = (values.len(), self.probe_values);
        if given != columns {
            return Err(OutputError::Request(format!(
                "{given} probe values were given for {columns} columns"
            )));
        }
        self.probes.append(|row| tables::probes_row(row, time, &values[..self.info.probes.len()]))
    }

    /// Records a diagnosis for the summary and the report.
    pub fn write_diagnosis(&mut self, diagnosis: &Diagnosis) -> Result<()> {
        self.diagnoses.push(diagnosis.clone());
        self.write_event(&Event::Diagnosis(diagnosis.clone()))
    }

    /// Records a warning for the summary and the report, unless that very warning is there already.
    pub fn write_warning(&mut self, warning: &Warning) -> Result<()> {
        if self.warnings.contains(warning) {
            return Ok(());
        }
        self.warnings.push(warning.clone());
        self.write_event(&Event::Warning(warning.clone()))
    }

    fn write_event(&mut self, event: &Event) -> Result<()> {
        self.events.append(|line| {
            serde_json::to_writer(&mut *line, event)?;
            writeln!(line)
        })?;
        self.events.flush().map(drop)
    }

    /// Adds a frame to the series. It does nothing if the run has no fields or the frame is no later than the last.
    pub fn write_frame(&mut self, frame: &Frame) -> Result<()> {
        if !self.info.fields || self.frames.times.last().is_some_and(|&last| frame.time <= last) {
            return Ok(());
        }
        check_frame(frame, &self.info.lines())?;
        // Whoever sees a frame also finds the rows up to its time.
        self.history.log.flush()?;
        self.probes.flush()?;
        self.frames.write(self.folder.path(), frame)?;
        if let Some(previews) = &mut self.previews {
            previews.append(|record| Preview::of(frame).write(record))?;
            previews.flush()?;
        }
        Ok(())
    }

    /// Saves `state` with the present [`Position`], once everything before that has reached the disk.
    ///
    /// [`RunFolder::read_checkpoint`] reads both back.
    pub fn checkpoint<T: Serialize>(&mut self, state: &T) -> Result<()> {
        let position =
            Position { lengths: self.flush()?, frames: self.frames.clone(), sums: self.sums.clone() };
        self.frames.sync(self.path(), self.frames_synced)?;
        self.frames_synced = self.frames.times.len();
        self.logs().try_for_each(|log| log.sync())?;
        [INFO, CASE].into_iter().try_for_each(|name| sync_file(&self.path().join(name)))?;
        write_checkpoint(self.path().join(CHECKPOINT), &(Record::of(&position), state))
    }

    /// The probes' means between the two times of `window`, or `None` if the run has not got there.
    pub fn probe_averages(&mut self, window: [f64; 2]) -> Result<Option<ProbeAverages>> {
        self.probes.flush()?;
        ProbeAverages::measure(self.path(), &self.info, window)
    }

    /// Writes `profile.csv`, `walls.csv` and the mean picture, and returns the summary's `profile_window`.
    #[doc(hidden)]
    pub fn write_averages(&self, averages: Option<Averages>, flow: &Simulation) -> Result<Option<[f64; 2]>> {
        Averages::write(averages, flow, self.path())
    }

    /// The summary so far. The caller fills in `wall_seconds`, `error`, `steady` and `probe_averages`.
    pub fn summary(&self, status: Status, totals: &Totals) -> Summary {
        Summary {
            frames: self.frames.times.len(),
            diagnoses: self.diagnoses.clone(),
            warnings: self.warnings.clone(),
            ..Summary::new(&self.info, status, totals, &self.sums)
        }
    }

    /// Completes the tables, writes `summary.json` and `report.html`, redraws the folder's pictures and lets go
    /// of the folder.
    pub fn finish(mut self, summary: &Summary) -> Result<()> {
        let flushed = self.flush();
        // A run that has failed already still tries to say why; no other may claim tables that it lacks.
        if flushed.is_ok() || summary.status == Status::Failed {
            write_json(&self.path().join(SUMMARY), summary)?;
        }
        flushed?;
        write_report(self.path())?;
        if summary.frames > 0 { Export::redraw(self.path()) } else { Ok(()) }
    }

    /// The open logs, in the order of `LOGS`.
    fn logs(&mut self) -> impl Iterator<Item = &mut Log> {
        [&mut self.history.log, &mut self.probes, &mut self.events].into_iter().chain(&mut self.previews)
    }

    fn flush(&mut self) -> Result<[u64; 4]> {
        let mut lengths = [0; 4];
        for (length, log) in lengths.iter_mut().zip(self.logs()) {
            *length = log.flush()?;
        }
        Ok(lengths)
    }
}
