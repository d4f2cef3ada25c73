//! Why a run could not begin or go on.

use std::path::PathBuf;

use tailwater_output::CheckpointFault;

use crate::{CaseError, OutputError, StepError};

/// A run that was refused or has failed. One that blows up is no error: its summary says so.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The case cannot be run. The folder has not been changed.
    #[error(transparent)]
    Case(#[from] CaseError),
    /// The case does not continue the run that was to be resumed. The folder has not been changed.
    #[error("cannot resume the run in {} with this case: {cause}", folder.display())]
    Changed {
        /// The run's folder.
        folder: PathBuf,
        /// The field that differs.
        cause: CaseError,
    },
    /// The run to start from cannot be used. No folder has been changed.
    #[error("cannot start from {}: {cause}", folder.display())]
    Start {
        /// That run's folder.
        folder: PathBuf,
        /// What is wrong with it.
        cause: StartFault,
    },
    /// The run was interrupted during a long set-up. The folder has not been changed.
    #[error("interrupted during the set-up; nothing was written")]
    Interrupted,
    /// The folder cannot be used, or a file cannot be read or written.
    #[error(transparent)]
    Output(#[from] OutputError),
    /// The solver could not take a step.
    #[error(transparent)]
    Step(#[from] StepError),
}

/// Why a run cannot start from the last state of another.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartFault {
    /// The path names no folder.
    #[error("there is no such folder")]
    NoFolder,
    /// The folder is not a run's.
    #[error("it holds no Tailwater run; name the output folder of one")]
    NoRun,
    /// The run has saved no state.
    #[error("its run has not saved a checkpoint")]
    NoCheckpoint,
    /// The run blew up.
    #[error("its run became unstable")]
    Unstable,
    /// Its checkpoint cannot be used.
    #[error("checkpoint.bin cannot be used: {0}")]
    Checkpoint(CheckpointFault),
    /// Another of its files cannot be read.
    #[error(transparent)]
    Unreadable(OutputError),
    /// Its case cannot be set up here.
    #[error("its case cannot be set up: {}", .0.message())]
    Case(Box<CaseError>),
    /// The two cases differ in the field named.
    #[error("its `{0}` differs from this case's")]
    Differs(&'static str),
    /// The two domains have no part in common.
    #[error("its domain does not overlap this case's")]
    Apart,
}
