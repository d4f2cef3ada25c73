//! A sweep's folder: each member's run in `members/NAME/`, and its outcome in `members/NAME.json`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tailwater::{Case, Status, Summary, Warning};
use tailwater_output::{Lock, csv_text, is_incidental, write_atomically};

use super::member::Member;
use crate::cli::Failure;

/// Marks the folder as a sweep's, and is locked while the table is gathered.
const LOCK: &str = ".tailwater-sweep.lock";
/// Stands in for that lock where the file system has none.
const TURN: &str = ".tailwater-sweep.turn";
const LONGEST_TURN: Duration = Duration::from_secs(60);
const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Pending,
    Finished,
    Unstable,
    Interrupted,
    Failed,
    /// Its case is not valid.
    Refused,
}

impl State {
    pub const ALL: [Self; 6] =
        [Self::Pending, Self::Finished, Self::Unstable, Self::Interrupted, Self::Failed, Self::Refused];

    /// Whether the member has yet to be run to an end.
    pub fn is_undone(self) -> bool {
        matches!(self, Self::Pending | Self::Interrupted)
    }

    pub fn name(self) -> &'static str {
        ["pending", "finished", "unstable", "interrupted", "failed", "refused"][self as usize]
    }
}

/// What became of a member.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    pub state: State,
    /// The error, the first diagnosis, or what else a reader of the table should know.
    pub note: String,
    pub steps: Option<u64>,
    /// Whether the probes are means over the case's window, and not final values.
    pub is_averaged: bool,
    /// By their columns' names as CSV text. Only a finished member has any.
    probes: BTreeMap<String, f64>,
}

impl Outcome {
    pub fn without_results(state: State, note: &str) -> Self {
        Self { state, note: note.into(), steps: None, is_averaged: false, probes: BTreeMap::new() }
    }

    /// The outcome of the run in `folder`.
    pub fn of(summary: &Summary, folder: &Path) -> Self {
        let (state, probes) = match (summary.status, &summary.probe_averages) {
            (Status::Finished, Some(averages)) => (
                State::Finished,
                averages.probes.iter().map(|probe| (csv_text(&probe.name), probe.mean)).collect(),
            ),
            (Status::Finished, None) => match last_row(&folder.join("probes.csv")) {
                Ok(row) => (State::Finished, row),
                Err(error) => {
                    return Self::without_results(State::Failed, &format!("cannot read probes.csv: {error}"));
                }
            },
            (Status::Interrupted, _) => (State::Interrupted, Vec::new()),
            _ => (State::Unstable, Vec::new()),
        };
        let steady = summary.steady.then(|| format!("steady at t = {:.6}", summary.time));
        Self {
            state,
            note: summary
                .diagnoses
                .first()
                .map(|first| format!("diagnosed: {}", first.message))
                .or(steady)
                .unwrap_or_default(),
            steps: Some(summary.steps),
            is_averaged: summary.probe_averages.is_some(),
            probes: probes.into_iter().filter(|(_, value)| value.is_finite()).collect(),
        }
    }

    pub fn probe(&self, column: &str) -> Option<f64> {
        self.probes.get(&csv_text(column)).copied()
    }
}

/// The probes' columns, as they are headed, with their last values.
fn last_row(path: &Path) -> csv::Result<Vec<(String, f64)>> {
    let mut table = csv::Reader::from_path(path)?;
    let names: Vec<_> = table.headers()?.iter().map(csv_text).collect();
    let values: Vec<f64> = table.records().last().transpose()?.unwrap_or_default().deserialize(None)?;
    Ok(names.into_iter().zip(values).skip(1).collect())
}

/// An outcome on disk. It counts only for the very case that it came from.
#[derive(Serialize, Deserialize)]
struct Record {
    format_version: u32,
    case: String,
    outcome: Outcome,
}

pub struct SweepFolder(PathBuf);

impl SweepFolder {
    /// Creates the folder if need be. One that holds anything but a sweep is refused.
    pub fn open(path: PathBuf) -> Result<Self, Failure> {
        let is_empty = fs::read_dir(&path).map_or(!path.is_file(), |mut entries| {
            entries.all(|entry| entry.is_ok_and(|entry| is_incidental(&entry.file_name())))
        });
        // In this order, because another process may be creating the sweep: its first file is the lock.
        if !is_empty && !path.join(LOCK).exists() {
            let reason = "is not empty and holds no Tailwater sweep; choose a new or empty output folder";
            return Err(Failure::bad_input(format!("{} {reason}", path.display())));
        }
        let folder = Self(path);
        fs::create_dir_all(&folder.0).map_err(|error| folder.failure(error))?;
        folder.open_lock(LOCK)?;
        fs::create_dir_all(folder.path("members")).map_err(|error| folder.failure(error))?;
        Ok(folder)
    }

    pub fn root(&self) -> &Path {
        &self.0
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn run_path(&self, member: &Member) -> PathBuf {
        self.path("members").join(&member.name)
    }

    /// A warning, if the folder's file system has no locks or no syncs.
    pub fn warning(&self) -> Result<Option<Warning>, Failure> {
        let lock = Lock::wait_for(self.open_lock(LOCK)?).map_err(|error| self.failure(error))?;
        Ok(lock.warning(&self.0))
    }

    /// Does `work` while no other process does.
    pub fn in_turn<T>(&self, work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
        let lock = Lock::wait_for(self.open_lock(LOCK)?).map_err(|error| self.failure(error))?;
        if lock.is_real() {
            return work();
        }
        // Making a folder is atomic on every file system. One that stays was left by a process that was killed.
        let turn = self.path(TURN);
        wait_until(LONGEST_TURN, || {
            !fs::create_dir(&turn).is_err_and(|error| error.kind() == ErrorKind::AlreadyExists)
        });
        let outcome = work();
        let _ = fs::remove_dir(turn);
        outcome
    }

    /// Locks a member for as long as the value that is returned lasts. `None` if another process has it.
    pub fn claim(&self, member: &Member) -> Result<Option<Lock>, Failure> {
        Lock::try_take(self.open_lock(&claim_name(member))?).map_err(|error| self.failure(error))
    }

    /// Whether any process has ever turned to the member in this folder.
    pub fn was_claimed(&self, member: &Member) -> bool {
        self.path(&claim_name(member)).exists()
    }

    /// What is on record for the member's present case.
    pub fn outcome(&self, member: &Member) -> Outcome {
        let case = match &member.case {
            Ok(case) => case.to_ron(),
            Err(error) => return Outcome::without_results(State::Refused, error.message()),
        };
        let bytes = fs::read(self.record_path(member)).unwrap_or_default();
        match serde_json::from_slice::<Record>(&bytes) {
            Ok(record) if record.format_version == FORMAT_VERSION && record.case == case => record.outcome,
            _ => Outcome::without_results(State::Pending, ""),
        }
    }

    /// Whether running the member again would only give the same again. Deleting its folder undoes that.
    pub fn is_done(&self, member: &Member) -> bool {
        matches!(self.outcome(member).state, State::Finished | State::Unstable)
            && self.run_path(member).exists()
    }

    /// The caller holds the member's claim.
    pub fn record(&self, member: &Member, case: &Case, outcome: &Outcome) -> Result<(), Failure> {
        let record = Record { format_version: FORMAT_VERSION, case: case.to_ron(), outcome: outcome.clone() };
        let text = serde_json::to_string_pretty(&record).map_err(Failure::failed)?;
        Ok(write_atomically(self.record_path(member), text + "\n")?)
    }

    fn open_lock(&self, name: &str) -> Result<File, Failure> {
        Lock::open(&self.path(name)).map_err(|error| self.failure(error))
    }

    fn record_path(&self, member: &Member) -> PathBuf {
        self.run_path(member).with_added_extension("json")
    }

    fn failure(&self, error: io::Error) -> Failure {
        Failure::failed(format!("cannot write to {}: {error}", self.0.display()))
    }
}

fn claim_name(member: &Member) -> String {
    format!("members/.{}.lock", member.name)
}

/// Waits for another process to make `holds` true, and says whether it did so in time.
pub fn wait_until(patience: Duration, holds: impl Fn() -> bool) -> bool {
    let started = Instant::now();
    while !holds() {
        if started.elapsed() >= patience {
            return false;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    true
}
