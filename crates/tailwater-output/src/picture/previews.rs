//! Reads `previews.bin`, whose records [`super::preview`] lays out.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::preview::{HEADER, Preview};
use crate::OutputError;
use crate::error::{Context, Result};
use crate::files::if_present;
use crate::layout::{MEAN, PREVIEWS};

/// The previews of a run, read on demand.
pub struct Previews {
    path: PathBuf,
    records: Vec<Record>,
}

struct Record {
    start: u64,
    length: u32,
    checksum: u32,
}

impl Previews {
    /// Finds the whole records. A run without the file has no previews.
    pub fn open(folder: &Path) -> Result<Self> {
        Self::open_file(folder.join(PREVIEWS))
    }

    /// The picture of the mean flow, if the run has one.
    pub fn mean(folder: &Path) -> Result<Option<Preview>> {
        Ok(Self::open_file(folder.join(MEAN))?.read_spread(1, u64::MAX)?.pop())
    }

    fn open_file(path: PathBuf) -> Result<Self> {
        let records = if_present(File::open(&path).and_then(find_records)).context("read", &path)?;
        Ok(Self { path, records: records.unwrap_or_default() })
    }

    pub fn count(&self) -> usize {
        self.records.len()
    }

    pub fn damaged(&self) -> OutputError {
        OutputError::unreadable(&self.path, "it is damaged; without it the report has plots but no animation")
    }

    pub fn read(&self, number: usize) -> Result<Preview> {
        let record = &self.records[number];
        let mut body = vec![0; record.length as usize];
        let mut file = File::open(&self.path).context("read", &self.path)?;
        let start = file.seek(SeekFrom::Start(record.start));
        start.and_then(|_| file.read_exact(&mut body)).context("read", &self.path)?;
        let is_whole = crc32fast::hash(&body) == record.checksum;
        is_whole.then(|| Preview::decode(&body)).flatten().ok_or_else(|| self.damaged())
    }

    /// Evenly spread previews, from the first to the last, within a number and a size.
    pub fn read_spread(&self, most: usize, most_bytes: u64) -> Result<Vec<Preview>> {
        let last = self.count().saturating_sub(1);
        let spread = |count: usize| (0..count).map(move |k| k * last / (count - 1).max(1));
        let bytes = |count| spread(count).map(|number| u64::from(self.records[number].length)).sum::<u64>();
        let mut count = self.count().min(most);
        while count > 2 && bytes(count) > most_bytes {
            count -= 1;
        }
        spread(count).map(|number| self.read(number)).collect()
    }
}

fn find_records(mut file: File) -> io::Result<Vec<Record>> {
    let (end, mut header) = (file.metadata()?.len(), Vec::new());
    file.by_ref().take(HEADER.len() as u64).read_to_end(&mut header)?;
    if !HEADER.starts_with(&header) {
        let is_previews = header.starts_with(b"Tailwater previews ");
        return Err(io::Error::other(if is_previews {
            "it has a later format version, from a newer release of Tailwater"
        } else {
            "it is not in the format that this release of Tailwater reads"
        }));
    }
    let (mut records, mut next) = (Vec::new(), HEADER.len() as u64);
    while next + 8 <= end {
        let mut words = [[0; 4]; 2];
        file.seek(SeekFrom::Start(next))?;
        file.read_exact(words.as_flattened_mut())?;
        let ([length, checksum], start) = (words.map(u32::from_le_bytes), next + 8);
        next = start + u64::from(length);
        // A kill leaves a short last record, and a power cut may leave zeros.
        if next > end || length == 0 {
            break;
        }
        records.push(Record { start, length, checksum });
    }
    Ok(records)
}
