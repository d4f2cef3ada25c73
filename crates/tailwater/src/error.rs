//! Why a run could not begin or go on.

use std::path::PathBuf;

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
