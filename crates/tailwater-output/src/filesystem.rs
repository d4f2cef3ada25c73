//! What differs between file systems: locks, syncs, files that another program holds open, and litter.

use std::ffi::OsStr;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use tailwater_solver::Warning;

/// The pauses between attempts to rename over a file. A virus scanner lets go within them; a viewer does not.
const PAUSES: [Duration; 3] =
    [Duration::from_millis(5), Duration::from_millis(20), Duration::from_millis(100)];

/// Whether the file system lacks an operation, as against having failed at it.
fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = {
        use rustix::io::Errno;
        // NFS without its lock service gives NOLCK, and SMB from macOS NOTSUP or NOTTY. Cray DVS lets
        // Linux's internal ENOTSUPP, 524, escape.
        let named = [Errno::NOLCK, Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL];
        named.map(Errno::raw_os_error).into_iter().chain([524])
    };
    // ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED and ERROR_CALL_NOT_IMPLEMENTED.
    #[cfg(not(unix))]
    let codes = [1, 50, 120].into_iter();
    error.kind() == ErrorKind::Unsupported || codes.map(Some).any(|code| code == error.raw_os_error())
}

/// Whether another program may have the file open, as Windows and the SMB shares of other systems report it.
pub(crate) fn is_held_open(error: &io::Error) -> bool {
    // ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION and ERROR_USER_MAPPED_FILE.
    let is_shared = cfg!(windows) && matches!(error.raw_os_error(), Some(32 | 33 | 1224));
    is_shared || matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ResourceBusy)
}

/// Waits until a file's content has reached the disk, where the file system can tell.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Gives `path` the content of `temporary`, and removes that.
///
/// A file that a viewer holds open on Windows cannot be replaced, but as a rule it can still be written to.
pub(crate) fn put_in_place(temporary: &Path, path: &Path) -> io::Result<()> {
    for pause in PAUSES {
        match fs::rename(temporary, path) {
            Err(error) if is_held_open(&error) && path.is_file() => std::thread::sleep(pause),
            outcome => return outcome,
        }
    }
    let mut file = File::options().write(true).open(path).map_err(|error| match is_held_open(&error) {
        true => {
            io::Error::new(error.kind(), format!("{error}; if another program has it open, close it there"))
        }
        false => error,
    })?;
    let length = io::copy(&mut File::open(temporary)?, &mut file)?;
    file.set_len(length)?;
    sync(&file)?;
    fs::remove_file(temporary)
}

/// Whether a file manager or a file server made this file unasked.
pub(crate) fn is_litter(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_lowercase();
    [".ds_store", ".localized", "icon\r", "thumbs.db", "ehthumbs.db", "desktop.ini", ".directory"]
        .contains(&&*name)
        || name.starts_with("._")
}

/// Whether a folder that holds nothing else is as good as empty: litter, a placeholder, or what a volume has
/// at its root.
pub fn is_incidental(name: &OsStr) -> bool {
    #[rustfmt::skip]
    const NAMES: [&str; 13] = [
        ".gitkeep", ".keep", ".gitignore", ".ipynb_checkpoints", "lost+found", ".snapshot", "@eaDir", ".Spotlight-V100",
        ".fseventsd", ".Trashes", ".TemporaryItems", "$RECYCLE.BIN", "System Volume Information",
    ];
    is_litter(name) || name.to_str().is_some_and(|name| NAMES.contains(&name) || name.starts_with(".nfs"))
}

/// The lock on a file, for as long as this value lives. Where the file system has none, it keeps nobody out.
#[derive(Debug)]
pub struct Lock {
    file: File,
    is_real: bool,
}

impl Lock {
    /// The subject of [`Self::warning`].
    pub const SUBJECT: &str = "file_system";

    /// Opens or creates a file to lock. Windows refuses to lock one that is open only to append.
    pub fn open(path: &Path) -> io::Result<File> {
        File::options().read(true).write(true).create(true).truncate(false).open(path)
    }

    /// `None` if another process has it.
    pub fn try_take(file: File) -> io::Result<Option<Self>> {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => Ok(None),
            outcome => Self::after(outcome.map_err(io::Error::from), file).map(Some),
        }
    }

    /// Waits until no other process has it.
    pub fn wait_for(file: File) -> io::Result<Self> {
        Self::after(file.lock(), file)
    }

    fn after(outcome: io::Result<()>, file: File) -> io::Result<Self> {
        match outcome {
            Err(error) if !is_unsupported(&error) => Err(error),
            outcome => Ok(Self { file, is_real: outcome.is_ok() }),
        }
    }

    /// Whether the file system has locks.
    pub fn is_real(&self) -> bool {
        self.is_real
    }

    /// One warning for all that the file system of `folder`, which holds this lock's file, lacks.
    pub fn warning(&self, folder: &Path) -> Option<Warning> {
        let has_syncs = !self.file.sync_data().is_err_and(|error| is_unsupported(&error));
        let lacks = [
            (!self.is_real).then_some("has no locks, so nothing keeps a second run from writing there too"),
            (!has_syncs)
                .then_some("cannot sync files to the disk, so a power cut may damage the last checkpoint"),
        ];
        let lacks: Vec<_> = lacks.into_iter().flatten().collect();
        let message = format!("the file system of {} {}", folder.display(), lacks.join("; and it "));
        (!lacks.is_empty()).then(|| Warning::new(0.0, Self::SUBJECT, message))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is being started shares the handle.
        let _ = self.file.unlock();
    }
}
