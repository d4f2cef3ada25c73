//! The checkpoint container: a header, then any serde value in postcard's encoding.
//!
//! ```text
//! magic (16 bytes) | format version (u32) | length of the value (u64) | its CRC-32 (u32) | value
//! ```
//!
//! Integers are little-endian. The value is streamed both ways, so it is never in memory twice. It is the
//! [`Position`] of the output, as a [`Record`] from version 2 on, and then the state of whoever saved it.

mod v1;

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tailwater_solver::Record;

use crate::error::{Context, Result};
use crate::files::{replace, strictly, sync_folder};
use crate::layout::CHECKPOINT;
use crate::{CheckpointFault, OutputError, Position, filesystem};

const MAGIC: &[u8; 16] = b"Tailwater state\n";
/// Records may grow within a version. Any other change to what a run saves needs a new one, and a migration.
const VERSION: u32 = 2;
const HEADER_BYTES: usize = 32;
const BUFFER_BYTES: usize = 64 << 10;
/// The most that the strings in a value may hold together. Sequences may have any length.
const MAX_TEXT_BYTES: u64 = 64 << 20;

/// Saves `value` at `path`, atomically, and waits until it has reached the disk.
pub(crate) fn write_checkpoint<T: Serialize>(path: impl AsRef<Path>, value: &T) -> Result<()> {
    let path = path.as_ref();
    replace(path, |file| {
        file.write_all(&[0; HEADER_BYTES])?;
        let mut body = BufWriter::with_capacity(BUFFER_BYTES, Checksummed::new(&mut *file));
        strictly(&mut body, |body| postcard::to_io(value, body).map(drop))?;
        let (length, checksum) = body.into_inner()?.totals();
        file.rewind()?;
        for part in [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &checksum.to_le_bytes()] {
            file.write_all(part)?;
        }
        file.flush()?;
        filesystem::sync(file.get_ref())
    })?;
    sync_folder(path.parent().filter(|parent| parent.is_dir()).unwrap_or(Path::new(".")));
    Ok(())
}

/// The format version of the checkpoint in `folder`, if there is one. It tells the run loop which state to ask for.
pub fn checkpoint_version(folder: &Path) -> Result<Option<u32>> {
    let path = folder.join(CHECKPOINT);
    path.try_exists().context("read", &path)?.then(|| read_version(&path)).transpose()
}

/// What was last saved in `folder`, if anything. It needs no lock, as a checkpoint is replaced in one step.
pub fn read_saved<T: DeserializeOwned>(folder: &Path) -> Result<Option<(Position, T)>> {
    let path = folder.join(CHECKPOINT);
    path.try_exists().context("read", &path)?.then(|| read_checkpoint(&path)).transpose()
}

/// Reads the position and the state in a checkpoint of any version.
fn read_checkpoint<T: DeserializeOwned>(path: &Path) -> Result<(Position, T)> {
    let (position, state) = match read_version(path)? {
        1 => read_value::<(v1::Position, T)>(path).map(|(old, state)| (Record::of(&old), state))?,
        _ => read_value::<(Record, T)>(path)?,
    };
    Ok((position.read().ok_or_else(|| refusal(path, CheckpointFault::Content))?, state))
}

fn read_version(path: &Path) -> Result<u32> {
    let header = File::open(path).and_then(Header::read).context("read", path)?;
    header.map(|header| header.version).map_err(|fault| refusal(path, fault))
}

fn refusal(path: &Path, fault: CheckpointFault) -> OutputError {
    OutputError::Checkpoint { path: path.to_owned(), fault }
}

/// Reads what [`write_checkpoint`] saved. Nothing is decoded until the checksum has been verified.
fn read_value<T: DeserializeOwned>(path: impl AsRef<Path>) -> Result<T> {
    let path = path.as_ref();
    let outcome = File::open(path).and_then(decode).context("read", path)?;
    outcome.map_err(|fault| refusal(path, fault))
}

fn decode<T: DeserializeOwned>(file: File) -> io::Result<Result<T, CheckpointFault>> {
    let mut file = BufReader::with_capacity(BUFFER_BYTES, file);
    let Header { length, checksum, .. } = match Header::read(&mut file)? {
        Ok(promised) => promised,
        Err(fault) => return Ok(Err(fault)),
    };
    let mut body = Checksummed::new(io::sink());
    io::copy(&mut file, &mut body)?;
    match body.totals() {
        (found, _) if found < length => return Ok(Err(CheckpointFault::Truncated)),
        found if found != (length, checksum) => return Ok(Err(CheckpointFault::Damaged)),
        _ => {}
    }
    file.seek(SeekFrom::Start(HEADER_BYTES as u64))?;
    // Pages of this that no string needs are never touched, and so cost no memory.
    let mut scratch = vec![0; length.min(MAX_TEXT_BYTES) as usize];
    Ok(match postcard::from_io((file.take(length), &mut scratch)) {
        Ok((value, (rest, _))) if rest.limit() == 0 => Ok(value),
        _ => Err(CheckpointFault::Content),
    })
}

/// What a file promises of its value.
struct Header {
    version: u32,
    length: u64,
    checksum: u32,
}

impl Header {
    fn read(file: impl Read) -> io::Result<Result<Self, CheckpointFault>> {
        let mut bytes = Vec::new();
        file.take(HEADER_BYTES as u64).read_to_end(&mut bytes)?;
        Ok(parse_header(&bytes))
    }
}

fn parse_header(header: &[u8]) -> Result<Header, CheckpointFault> {
    fn next<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], CheckpointFault> {
        let (first, rest) = bytes.split_first_chunk().ok_or(CheckpointFault::Truncated)?;
        *bytes = rest;
        Ok(*first)
    }
    if header.iter().zip(MAGIC).any(|(found, expected)| found != expected) {
        return Err(CheckpointFault::Foreign);
    }
    let mut rest = header.get(MAGIC.len()..).unwrap_or_default();
    match u32::from_le_bytes(next(&mut rest)?) {
        version @ 1..=VERSION => Ok(Header {
            version,
            length: u64::from_le_bytes(next(&mut rest)?),
            checksum: u32::from_le_bytes(next(&mut rest)?),
        }),
        other => Err(CheckpointFault::Version(other)),
    }
}

/// Counts and checksums what passes through it.
struct Checksummed<W> {
    inner: W,
    length: u64,
    hasher: crc32fast::Hasher,
}

impl<W> Checksummed<W> {
    fn new(inner: W) -> Self {
        Self { inner, length: 0, hasher: crc32fast::Hasher::new() }
    }

    fn totals(self) -> (u64, u32) {
        (self.length, self.hasher.finalize())
    }
}

impl<W: Write> Write for Checksummed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.inner.write(bytes)?;
        self.hasher.update(&bytes[..count]);
        self.length += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    type State = (String, Vec<f64>, Vec<Vec<u32>>);

    fn saved_state(path: &Path) -> Vec<u8> {
        let state: State = ("case".into(), vec![0.1, -0.0, 5e-324], vec![vec![1, 300], vec![]]);
        write_checkpoint(path, &state).unwrap();
        assert_eq!(read_value::<State>(path).unwrap(), state);
        fs::read(path).unwrap()
    }

    fn fault(path: &Path, bytes: &[u8]) -> Option<CheckpointFault> {
        fs::write(path, bytes).unwrap();
        match read_value::<State>(path) {
            Ok(_) => None,
            Err(OutputError::Checkpoint { fault, .. }) => Some(fault),
            Err(other) => panic!("{other}"),
        }
    }

    #[test]
    fn every_kind_of_bad_checkpoint_is_named() {
        let root = tempfile::tempdir().unwrap();
        let path = root.path().join("state");
        let good = saved_state(&path);
        for index in 0..good.len() {
            assert_eq!(fault(&path, &good[..index]), Some(CheckpointFault::Truncated));
            let mut flipped = good.clone();
            flipped[index] ^= 1 << (index % 8);
            assert!(fault(&path, &flipped).is_some(), "byte {index}");
        }
        assert_eq!(fault(&path, b"time,gate\n"), Some(CheckpointFault::Foreign));
        assert_eq!(fault(&path, &[&good[..], b"x"].concat()), Some(CheckpointFault::Damaged));
        assert_eq!(
            fault(&path, &[&good[..16], &[9], &good[17..]].concat()),
            Some(CheckpointFault::Version(9))
        );
        // An empty string, then a sequence that claims 2⁶⁰ numbers.
        write_checkpoint(&path, &(0_u8, 1_u64 << 60)).unwrap();
        assert_eq!(fault(&path, &fs::read(&path).unwrap()), Some(CheckpointFault::Content));
    }

    #[test]
    fn a_state_larger_than_every_buffer_reads_back() {
        let root = tempfile::tempdir().unwrap();
        let state: State =
            ("x".repeat(200_000), (0..100_000).map(|n| f64::from(n).sqrt()).collect(), Vec::new());
        write_checkpoint(root.path().join("state"), &state).unwrap();
        assert!(read_value::<State>(root.path().join("state")).unwrap() == state);
    }

    #[test]
    fn any_bytes_under_a_valid_checksum_decode_or_are_refused() {
        let root = tempfile::tempdir().unwrap();
        let path = root.path().join("state");
        let good = saved_state(&path);
        let config =
            ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() };
        let noise = prop::collection::vec(prop_oneof![any::<u8>(), Just(0xff), 0..3_u8], 1..12);
        proptest!(config, |(at in 32..good.len(), noise in noise)| {
            let body = [&good[32..at], &noise, &good[at + 1..]].concat();
            let (length, checksum) = ((body.len() as u64).to_le_bytes(), crc32fast::hash(&body).to_le_bytes());
            let found = fault(&path, &[&good[..20], &length, &checksum, &body].concat());
            prop_assert!(matches!(found, None | Some(CheckpointFault::Content)));
        });
    }
}
