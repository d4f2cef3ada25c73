//! The output folder: whose it is, who may write to it, and where an earlier run goes.

use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use tailwater_solver::Warning;

use crate::checkpoint::read_saved;
use crate::error::{Context, Result};
use crate::files::{entries, if_present, remove_if_present, with_suffix};
use crate::filesystem::{Lock, is_incidental, is_litter};
use crate::layout::{self, FRAMES, INFO, LOCK, UNFINISHED};
use crate::{OutputError, Position, RunInfo};

/// A folder that is empty or holds a run, and to which no other run can write while this value lives.
#[derive(Debug)]
pub struct RunFolder {
    path: PathBuf,
    lock: Lock,
}

impl RunFolder {
    /// Creates the folder if need be, and locks it. An earlier run in it is not touched yet.
    ///
    /// The lock is the operating system's, so it ends with the process, however that ends.
    pub fn lock(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        if let Some(obstacle) =
            path.ancestors().find(|part| part.symlink_metadata().is_ok() && !part.is_dir())
        {
            return Err(OutputError::NotAFolder { path: obstacle.to_owned() });
        }
        fs::create_dir_all(path).context("create the folder", path)?;
        // Somebody else's folder does not even get a lock file. One that has one is judged under the
        // lock, since another run may be rearranging it.
        if refuse_if_foreign(path).is_err() && !path.join(LOCK).exists() {
            refuse_if_foreign(path)?;
        }
        let lock = take_lock(path)?;
        refuse_if_foreign(path)?;
        Ok(Self { path: path.to_owned(), lock })
    }

    /// The path as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A warning, if the folder's file system has no locks or no syncs. A run does without them.
    pub fn warning(&self) -> Option<Warning> {
        self.lock.warning(&self.path)
    }

    /// What [`crate::Output::checkpoint`] last saved here, if anything.
    pub fn read_checkpoint<T: DeserializeOwned>(&self) -> Result<Option<(Position, T)>> {
        read_saved(&self.path)
    }

    /// Moves an earlier run, with whatever was put beside it, out of the way and says where to.
    ///
    /// The contents move and the folder stays, so that the lock is never let go, and links to the
    /// folder and shells inside it still point at the new run.
    pub(crate) fn move_run_aside(&self) -> Result<Option<PathBuf>> {
        if !RunInfo::is_in(&self.path) {
            return Ok(None);
        }
        let previous = vacate_previous(&self.real_name()?)?;
        fs::create_dir(&previous).context("create the folder", &previous)?;
        let mut contents = entries(&self.path)?;
        contents.retain(|entry| entry.file_name() != LOCK && !is_incidental(&entry.file_name()));
        // run.json goes last: a half-filled folder is then not taken for a run that may be replaced.
        contents.sort_by_key(|entry| entry.file_name() == INFO);
        for (count, entry) in contents.iter().enumerate() {
            if let Err(error) = fs::rename(entry.path(), previous.join(entry.file_name())) {
                for moved in &contents[..count] {
                    let _ = fs::rename(previous.join(moved.file_name()), moved.path());
                }
                let _ = fs::remove_dir(&previous);
                return Err(error).context("move the earlier run to", &previous);
            }
        }
        Ok(Some(previous))
    }

    /// A path that ends in the folder's own name, not in `.`, `..`, a slash or a link.
    fn real_name(&self) -> Result<PathBuf> {
        let tidy: PathBuf = self.path.components().collect();
        if tidy.file_name().is_some() && !tidy.is_symlink() {
            return Ok(tidy);
        }
        self.path.canonicalize().context("find", &self.path)
    }

    /// Removes the files that a killed run left half written.
    pub(crate) fn remove_unfinished(&self) -> Result<()> {
        let all = entries(&self.path)?.into_iter().chain(entries(&self.path.join(FRAMES))?);
        all.filter(is_unfinished).try_for_each(|entry| remove_if_present(&entry.path()))
    }
}

fn take_lock(folder: &Path) -> Result<Lock> {
    let path = folder.join(LOCK);
    let lock = Lock::try_take(Lock::open(&path).context("write to", folder)?).context("lock", &path)?;
    lock.ok_or_else(|| OutputError::Busy { path: folder.to_owned() })
}

fn is_unfinished(entry: &DirEntry) -> bool {
    entry.file_name().to_string_lossy().ends_with(UNFINISHED)
}

fn refuse_if_foreign(folder: &Path) -> Result<()> {
    let is_nobodys = |entry: &DirEntry| {
        entry.file_name() == LOCK || is_unfinished(entry) || is_incidental(&entry.file_name())
    };
    let is_empty = entries(folder)?.iter().all(is_nobodys);
    if is_empty || RunInfo::is_in(folder) {
        return Ok(());
    }
    Err(OutputError::ForeignFolder { path: folder.to_owned() })
}

/// The first of `FOLDER.previous`, `FOLDER.previous.2`, ... that is free, or is freed by deleting a run.
fn vacate_previous(folder: &Path) -> Result<PathBuf> {
    let mut candidate = with_suffix(folder, ".previous");
    for number in 2_u64.. {
        match if_present(candidate.symlink_metadata()).context("read", &candidate)? {
            None => break,
            Some(found) if found.is_dir() && delete_if_only_a_run(&candidate)? => break,
            Some(_) => candidate = with_suffix(folder, &format!(".previous.{number}")),
        }
    }
    Ok(candidate)
}

/// Deletes a folder if it holds an idle run and not one file, other than litter, that the run did not write.
fn delete_if_only_a_run(folder: &Path) -> Result<bool> {
    if !RunInfo::is_in(folder) {
        return Ok(false);
    }
    let is_ours = |entry: &DirEntry, known: fn(&str) -> bool| {
        entry.file_type().is_ok_and(|kind| kind.is_file())
            && (is_unfinished(entry)
                || is_litter(&entry.file_name())
                || entry.file_name().to_str().is_some_and(known))
    };
    let (subfolder, mut files): (Vec<_>, Vec<_>) = entries(folder)?
        .into_iter()
        .partition(|entry| entry.file_name() == FRAMES && entry.file_type().is_ok_and(|kind| kind.is_dir()));
    let frames = subfolder.first().map_or(Ok(Vec::new()), |entry| entries(&entry.path()))?;
    if !files.iter().all(|entry| is_ours(entry, layout::is_run_file))
        || !frames.iter().all(|entry| is_ours(entry, |name| layout::frame_number(name).is_some()))
    {
        return Ok(false);
    }
    let Ok(lock) = take_lock(folder) else { return Ok(false) };
    files.retain(|entry| entry.file_name() != LOCK);
    // run.json goes last, so that a half-deleted run is still known to be one.
    files.sort_by_key(|entry| entry.file_name() == INFO);
    frames.iter().try_for_each(|entry| remove_if_present(&entry.path()))?;
    subfolder.iter().try_for_each(|entry| fs::remove_dir(entry.path()).context("remove", &entry.path()))?;
    files.iter().try_for_each(|entry| remove_if_present(&entry.path()))?;
    drop(lock);
    remove_if_present(&folder.join(LOCK))?;
    fs::remove_dir(folder).context("remove", folder)?;
    Ok(true)
}
