//! A resumed run has the bytes of an unbroken one, and a bad checkpoint is refused.

mod common;

use std::fs;
use std::io::Write;
use std::path::Path;

use common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tailwater_output::{CheckpointFault, Output, OutputError, RunFolder, read_checkpoint, write_checkpoint};

const CELLS: [usize; 2] = [12, 6];
const STEPS: u64 = 16;

/// Leaves what a kill in the middle of every kind of write would.
fn tear(folder: &Path) {
    for name in ["history.csv", "probes.csv", "events.jsonl", "previews.bin"] {
        let mut file = fs::File::options().append(true).create(true).open(folder.join(name)).unwrap();
        file.write_all(b"17,0.3").unwrap();
    }
    for name in ["checkpoint.bin", "fields.pvd", "frames/fields_00009.vtr"] {
        fs::write(folder.join(format!("{name}.tailwater-tmp")), "half").unwrap();
    }
}

fn resume(path: &Path) -> Result<(), OutputError> {
    let folder = RunFolder::lock(path)?;
    let (mut output, next) = match folder.read_checkpoint::<u64>()? {
        Some((position, step)) => (Output::resume(folder, info(CELLS), CASE, &position)?, step + 1),
        None => (Output::restart(folder, info(CELLS), CASE)?, 0),
    };
    advance(&mut output, CELLS, next..=STEPS)?;
    finish(output, CELLS, STEPS);
    Ok(())
}

#[test]
fn a_resumed_run_has_the_same_bytes() {
    let root = tempfile::tempdir().unwrap();
    run(&root.path().join("unbroken"), CELLS, STEPS);
    let unbroken = contents(&root.path().join("unbroken"));
    for saved in [None, Some(0), Some(3), Some(8), Some(11), Some(STEPS)] {
        let folder = root.path().join(format!("{saved:?}"));
        let mut output = start(&folder, CELLS);
        if let Some(step) = saved {
            advance(&mut output, CELLS, 0..=step).unwrap();
            output.checkpoint(&step).unwrap();
        }
        advance(&mut output, CELLS, saved.map_or(0, |step| step + 1)..=STEPS + 9).unwrap();
        drop(output);
        tear(&folder);
        resume(&folder).unwrap();
        let mut resumed = contents(&folder);
        resumed.remove(Path::new("checkpoint.bin"));
        assert_eq!(Vec::from_iter(resumed.keys()), Vec::from_iter(unbroken.keys()));
        for (name, bytes) in &resumed {
            assert!(*bytes == unbroken[name], "{} differs after a resume from {saved:?}", name.display());
        }
        assert!(!root.path().join(format!("{saved:?}.previous")).exists());
    }
}

#[test]
fn a_finished_run_without_a_checkpoint_is_moved_and_not_overwritten() {
    let root = tempfile::tempdir().unwrap();
    run(&root.path().join("run"), CELLS, 4);
    let earlier = contents(&root.path().join("run"));
    resume(&root.path().join("run")).unwrap();
    assert!(contents(&root.path().join("run.previous")) == earlier);
}

#[test]
fn a_shortened_table_stops_the_resume_before_anything_is_cut() {
    let root = tempfile::tempdir().unwrap();
    let mut output = start(root.path(), CELLS);
    advance(&mut output, CELLS, 0..=5).unwrap();
    output.checkpoint(&5_u64).unwrap();
    advance(&mut output, CELLS, 6..=9).unwrap();
    finish(output, CELLS, 9);
    fs::write(root.path().join("probes.csv"), "time\n").unwrap();
    let before = contents(root.path());
    assert!(resume(root.path()).unwrap_err().to_string().contains("probes.csv"));
    assert!(contents(root.path()) == before);
}

type State = (String, Vec<f64>, Vec<Vec<u32>>);

fn saved_state(path: &Path) -> Vec<u8> {
    let state: State = ("case".into(), vec![0.1, -0.0, 5e-324], vec![vec![1, 300], vec![]]);
    write_checkpoint(path, &state).unwrap();
    assert_eq!(read_checkpoint::<State>(path).unwrap(), state);
    fs::read(path).unwrap()
}

fn fault(path: &Path, bytes: &[u8]) -> Option<CheckpointFault> {
    fs::write(path, bytes).unwrap();
    match read_checkpoint::<State>(path) {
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
    assert_eq!(fault(&path, &[&good[..16], &[9], &good[17..]].concat()), Some(CheckpointFault::Version(9)));
    // An empty string, then a sequence that claims 2⁶⁰ numbers.
    write_checkpoint(&path, &(0_u8, 1_u64 << 60)).unwrap();
    assert_eq!(fault(&path, &fs::read(&path).unwrap()), Some(CheckpointFault::Content));
}

#[test]
fn a_state_larger_than_every_buffer_reads_back() {
    let root = tempfile::tempdir().unwrap();
    let state: State = ("x".repeat(200_000), (0..100_000).map(|n| f64::from(n).sqrt()).collect(), Vec::new());
    write_checkpoint(root.path().join("state"), &state).unwrap();
    assert!(read_checkpoint::<State>(root.path().join("state")).unwrap() == state);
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
