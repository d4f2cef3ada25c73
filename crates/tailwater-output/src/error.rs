//! What can go wrong while results are written or read back.

use std::io;
use std::path::{Path, PathBuf};

pub(crate) type Result<T, E = OutputError> = std::result::Result<T, E>;

/// A failure to write or read results.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum OutputError {
    /// The operating system refused, as it does when the disk is full.
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
    /// Something other than a folder has the output folder's name.
    #[error("{} is not a folder; choose another output folder", path.display())]
    NotAFolder { path: PathBuf },
    /// The folder holds somebody else's files.
    #[error("{} is not empty and holds no Tailwater run; choose a new or empty output folder", path.display())]
    ForeignFolder { path: PathBuf },
    /// Another run holds the folder's lock.
    #[error("another run is writing to {}; wait for it or choose another output folder", path.display())]
    Busy { path: PathBuf },
    /// Results were asked of a folder that has none.
    #[error("{} holds no Tailwater run", path.display())]
    NoRun { path: PathBuf },
    /// A file of the run is not as it was written.
    #[error("cannot use {}: {reason}", path.display())]
    Unreadable { path: PathBuf, reason: String },
    /// A checkpoint cannot be used.
    #[error("cannot resume from {}: {fault}", path.display())]
    Checkpoint { path: PathBuf, fault: CheckpointFault },
    /// The caller asked for something that cannot be done, such as a frame that does not exist.
    #[error("{0}")]
    Request(String),
}

/// Why a checkpoint cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckpointFault {
    /// It is some other kind of file.
    #[error("it is not a Tailwater checkpoint")]
    Foreign,
    /// It has the format version given, which this release cannot read.
    #[error("it has format version {0}, which this release cannot read; use the release that wrote it")]
    Version(u32),
    /// Its end is missing.
    #[error("it is damaged: its end is missing")]
    Truncated,
    /// Its bytes have changed.
    #[error("it is damaged: its checksum does not match")]
    Damaged,
    /// It is intact, but holds another type of value than the one asked for.
    #[error("it is intact, but does not hold the state that this release expects")]
    Content,
}

impl OutputError {
    pub(crate) fn unreadable(path: &Path, reason: impl ToString) -> Self {
        Self::Unreadable { path: path.to_owned(), reason: reason.to_string() }
    }
}

/// Attaches the action and the path to an error of the operating system.
pub(crate) trait Context<T> {
    fn context(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T> Context<T> for io::Result<T> {
    fn context(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|cause| OutputError::Io { action, path: path.to_owned(), cause })
    }
}
