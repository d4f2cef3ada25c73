//! Exit codes, and which error earns which.

use tailwater::{CaseError, OutputError, RunError, Status};

use super::text::tell;

/// How the command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Finished = 0,
    Failed = 1,
    BadInput = 2,
    Unstable = 3,
    /// A sweep has members that are still to be run.
    Undone = 4,
    Interrupted = 130,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Finished => Self::Finished,
            Status::Unstable => Self::Unstable,
            Status::Interrupted => Self::Interrupted,
            _ => Self::Failed,
        }
    }
}

/// An error on its way to the user.
#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    pub message: String,
}

impl Failure {
    pub fn bad_input(message: impl ToString) -> Self {
        Self { exit: Exit::BadInput, message: message.to_string() }
    }

    pub fn failed(message: impl ToString) -> Self {
        Self { exit: Exit::Failed, message: message.to_string() }
    }

    pub fn report(self) -> Exit {
        tell(format_args!("error: {}", self.message));
        self.exit
    }
}

impl From<CaseError> for Failure {
    fn from(error: CaseError) -> Self {
        Self::bad_input(error)
    }
}

impl From<OutputError> for Failure {
    fn from(error: OutputError) -> Self {
        match error {
            OutputError::Io { .. } | OutputError::Busy { .. } => Self::failed(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        const AFRESH: &str = "Nothing was changed. To begin again at t = 0, leave out --resume.";
        match error {
            RunError::Case(error) => error.into(),
            RunError::Start { .. } => Self::bad_input(error),
            RunError::Interrupted => Self { exit: Exit::Interrupted, message: error.to_string() },
            RunError::Changed { .. } | RunError::Output(OutputError::Checkpoint { .. }) => {
                Self::bad_input(format!("{error}\n{AFRESH}"))
            }
            RunError::Output(error) => error.into(),
            _ => Self::failed(error),
        }
    }
}
