//! What a process says of the whole sweep when it has done its part, and how it exits.

use std::path::Path;
use std::time::Duration;

use super::folder::{State, SweepFolder, wait_until};
use super::member::Plan;
use super::share::{Launcher, Share};
use crate::cli::Exit;

/// How long tasks that Slurm has started may take to show up, once this one has done its share.
const LATEST_START: Duration = Duration::from_secs(5);

/// Whether members that fall to such tasks are undone and in nobody's hands, as when this process was started
/// from a shell in one task, or each task has a folder of its own.
pub fn others_are_absent(plan: &Plan, share: Share, folder: &SweepFolder) -> bool {
    let is_attended = || {
        let theirs = plan.members.iter().enumerate().filter(|&(n, _)| share.falls_to_one_started(n));
        let mut undone = theirs.filter(|(_, member)| folder.outcome(member).state.is_undone()).peekable();
        undone.peek().is_none() || undone.any(|(_, member)| folder.was_claimed(member))
    };
    !wait_until(LATEST_START, is_attended)
}

pub struct Ending<'a> {
    /// Those of all members.
    pub states: &'a [State],
    pub share: Share,
    pub is_interrupted: bool,
    /// See [`others_are_absent`].
    pub is_deserted: bool,
    /// Whether undone members are an error even if they fall to others.
    pub wants_all: bool,
}

impl Ending<'_> {
    /// What to say, if members are undone.
    pub fn undone(&self, folder: &Path) -> Option<String> {
        let (count, share) = (self.states.iter().filter(|state| state.is_undone()).count(), self.share);
        let reason = if self.is_interrupted {
            "It was interrupted; the same command goes on from here".into()
        } else if self.is_deserted {
            format!(
                "This process ran only {share}, and no other task has come. To run them all, add --share off"
            )
        } else if share.is_whole() {
            "Other processes are running them".into()
        } else {
            format!("This process ran only {share}. If no others work in that folder, add --share off")
        };
        let (all, folder) = (self.states.len(), folder.display());
        let verb = if count == 1 { "is" } else { "are" };
        (count > 0).then(|| {
            format!(
                "The sweep in {folder} is not complete: {count} of {all} members {verb} not done. {reason}."
            )
        })
    }

    pub fn exit(&self) -> Exit {
        let is_complete = !self.states.iter().any(|state| state.is_undone());
        // Until then, a failure on record for another process's member may be an old one that it is mending.
        let judged = || {
            (0..self.states.len()).filter(|&n| is_complete || self.share.includes(n)).map(|n| self.states[n])
        };
        if self.is_interrupted {
            Exit::Interrupted
        } else if self.share.launcher == Some(Launcher::Mpi) && !self.wants_all {
            // The launcher would end the others in the middle of their members.
            Exit::Finished
        } else if judged().any(|state| matches!(state, State::Failed | State::Refused)) {
            Exit::Failed
        } else if !is_complete && (self.is_deserted || self.wants_all) {
            Exit::Undone
        } else if judged().any(|state| state == State::Unstable) {
            Exit::Unstable
        } else {
            Exit::Finished
        }
    }
}
