//! The two ways in which a file is written: replaced whole, or extended by whole records.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Context, Result};
use crate::layout::UNFINISHED;
use crate::{OutputError, filesystem};

const BUFFER_BYTES: usize = 64 << 10;

/// The version of `run.json` and `summary.json`, and with them of the folder's layout.
pub(crate) const FORMAT_VERSION: u32 = 1;
/// That of a `run.json` with stretched or round cells, which a reader of version 1 would take for equal, planar ones.
pub(crate) const LINES_VERSION: u32 = 2;

/// Replaces the file at `path` with `bytes`. It holds either its old or its new content whatever happens,
/// unless a viewer on Windows has it open, so that it must be overwritten.
pub fn write_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace(path.as_ref(), |file| file.write_all(bytes.as_ref()))
}

/// Lets `write` fill a temporary file, which takes the place of `path` only if all went well.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    replace_by(path, write, |temporary| filesystem::put_in_place(temporary, path))
}

/// As [`replace`], for a file that changes with every frame and that a resumed run writes anew.
///
/// ext4 sends a file to the disk when it is renamed over another, and may then wait for the disk to
/// free the old one. Exchanging the two names is just as atomic, and does neither.
pub(crate) fn replace_often(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    replace_by(path, write, |temporary| {
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            if path.is_file() && renameat_with(CWD, temporary, CWD, path, RenameFlags::EXCHANGE).is_ok() {
                // The new file is in place, whatever becomes of the old one.
                let _ = fs::remove_file(temporary);
                return Ok(());
            }
        }
        filesystem::put_in_place(temporary, path)
    })
}

fn replace_by(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    put_in_place: impl FnOnce(&Path) -> io::Result<()>,
) -> Result<()> {
    let temporary = with_suffix(path, UNFINISHED);
    let outcome = File::create(&temporary).and_then(|file| {
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, file);
        write(&mut file)?;
        drop(file.into_inner()?);
        put_in_place(&temporary)
    });
    if outcome.is_err() {
        // The first error is the one worth reporting.
        let _ = fs::remove_file(&temporary);
    }
    outcome.context("write", path)
}

/// Lets a serialiser write to `file` and returns the first I/O error, whatever the serialiser made of it.
///
/// postcard drops the cause of an error. vtkio also ignores short writes and an error in its last bytes.
pub(crate) fn strictly<W: Write, E: ToString>(
    file: W,
    serialise: impl FnOnce(&mut Strict<W>) -> Result<(), E>,
) -> io::Result<()> {
    let mut strict = Strict { file, error: None };
    let outcome = serialise(&mut strict).map_err(|error| io::Error::other(error.to_string()));
    strict.error.map_or(outcome, Err)
}

pub(crate) struct Strict<W> {
    file: W,
    error: Option<io::Error>,
}

impl<W> Strict<W> {
    #[cold]
    fn keep(&mut self, error: io::Error) -> io::Error {
        self.error.get_or_insert(error).kind().into()
    }
}

impl<W: Write> Write for Strict<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes).map_err(|error| self.keep(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|error| self.keep(error))
    }
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    replace(path, |file| {
        serde_json::to_writer_pretty(&mut *file, value)?;
        writeln!(file)
    })
}

/// Reads a JSON file that has a `format_version`.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path, latest: u32) -> Result<T> {
    let unreadable = |error| OutputError::unreadable(path, error);
    let bytes = fs::read(path).context("read", path)?;
    let value: serde_json::Value = serde_json::from_slice(&bytes).map_err(unreadable)?;
    match value["format_version"].as_u64() {
        Some(version) if version > latest.into() => Err(OutputError::unreadable(
            path,
            format!("it has format version {version}, from a newer release of Tailwater"),
        )),
        _ => serde_json::from_value(value).map_err(unreadable),
    }
}

pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Turns "no such file" into `None`.
pub(crate) fn if_present<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

pub(crate) fn remove_if_present(path: &Path) -> Result<()> {
    if_present(fs::remove_file(path)).map(drop).context("remove", path)
}

/// The entries of a folder; none if it does not exist.
pub(crate) fn entries(folder: &Path) -> Result<Vec<fs::DirEntry>> {
    let listing = if_present(fs::read_dir(folder)).context("list", folder)?;
    listing.into_iter().flatten().collect::<io::Result<_>>().context("list", folder)
}

/// Waits until a file's content has reached the disk.
pub(crate) fn sync_file(path: &Path) -> Result<()> {
    match if_present(File::options().write(true).open(path)) {
        // A viewer on Windows may keep writers out. The system still writes the file in its own time.
        Err(error) if filesystem::is_held_open(&error) => Ok(()),
        file => {
            file.and_then(|file| file.map_or(Ok(()), |file| filesystem::sync(&file))).context("write", path)
        }
    }
}

/// Asks the system to start writing a file to the disk, so that [`sync_file`] has little to wait for.
pub(crate) fn begin_sync(path: &Path) {
    if let Ok(_file) = File::open(path) {
        // Linux writes out the pages that it is told are not needed again.
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(_file, 0, None, rustix::fs::Advice::DontNeed);
    }
}

/// Waits until a folder's names have reached the disk, on the systems that can be asked to.
pub(crate) fn sync_folder(path: &Path) {
    let _ = File::open(path).and_then(|folder| folder.sync_all());
}

/// A buffered file that grows by whole records.
#[derive(Debug)]
pub(crate) struct Log {
    path: PathBuf,
    file: File,
    written: u64,
    pending: Vec<u8>,
    last_flush: Instant,
}

impl Log {
    /// Someone who watches the file, or kills the run, is at most about this far behind.
    const PATIENCE: Duration = Duration::from_secs(1);

    /// Fails if the file has fewer than `length` bytes.
    pub fn check(path: &Path, length: u64) -> Result<()> {
        let found = if_present(fs::metadata(path)).context("read", path)?.map_or(0, |file| file.len());
        if found < length {
            let reason =
                format!("it had {length} bytes when the checkpoint was written, and now has {found}");
            return Err(OutputError::unreadable(path, reason));
        }
        Ok(())
    }

    /// Opens or creates the file and cuts it to `length` bytes. An empty file is given `header`.
    pub fn open(path: PathBuf, length: u64, header: &[u8]) -> Result<Self> {
        let file = File::options().write(true).create(true).truncate(false).open(&path);
        let file = file.and_then(|file| file.set_len(length).map(|()| file)).context("write", &path)?;
        let pending = if length == 0 { header.to_vec() } else { Vec::new() };
        let mut log = Self { path, file, written: length, pending, last_flush: Instant::now() };
        log.flush()?;
        Ok(log)
    }

    /// Adds the record that `write` appends to the buffer.
    pub fn append(&mut self, write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Result<()> {
        let start = self.pending.len();
        write(&mut self.pending)
            .inspect_err(|_| self.pending.truncate(start))
            .context("write", &self.path)?;
        if self.pending.len() >= BUFFER_BYTES || self.last_flush.elapsed() >= Self::PATIENCE {
            self.flush()?;
        }
        Ok(())
    }

    /// Hands the buffer to the operating system and returns the file's length.
    pub fn flush(&mut self) -> Result<u64> {
        if !self.pending.is_empty() {
            let start = self.file.seek(SeekFrom::Start(self.written));
            let outcome = start.and_then(|_| self.file.write_all(&self.pending));
            // A full disk must not leave half a record behind.
            outcome.inspect_err(|_| drop(self.file.set_len(self.written))).context("write", &self.path)?;
            self.written += self.pending.len() as u64;
            self.pending.clear();
        }
        self.last_flush = Instant::now();
        Ok(self.written)
    }

    /// Waits until everything flushed has reached the disk.
    pub fn sync(&self) -> Result<()> {
        filesystem::sync(&self.file).context("write", &self.path)
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        // An orderly end has flushed already, and reported any error.
        let _ = self.flush();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_names_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("summary.json");
        write_atomically(&path, "old").unwrap();
        let error = replace(&path, |file| {
            file.write_all(&[0; 3 * BUFFER_BYTES])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(error.unwrap_err().to_string().contains("summary.json"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(entries(folder.path()).unwrap().len(), 1);
    }
}
