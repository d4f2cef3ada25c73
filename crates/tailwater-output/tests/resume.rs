//! A resumed run has the bytes of an unbroken one.

mod common;

use std::fs;
use std::io::Write;
use std::path::Path;

use common::*;
use tailwater_output::{Output, OutputError, RunFolder, RunInfo};
use tailwater_solver::{Measure, Probe, Setup};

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
fn a_changed_table_stops_the_resume_before_anything_is_cut() {
    let root = tempfile::tempdir().unwrap();
    let mut output = start(root.path(), CELLS);
    advance(&mut output, CELLS, 0..=5).unwrap();
    output.checkpoint(&5_u64).unwrap();
    advance(&mut output, CELLS, 6..=9).unwrap();
    finish(output, CELLS, 9);
    let table = fs::read_to_string(root.path().join("probes.csv")).unwrap();
    for (changed, cause) in [
        ("time\n".into(), "now has 5"),
        (table.replace('\n', "\r\n"), "CRLF"),
        (table.replace("gate", "weir"), "its header"),
        (table.replace("\n0.0,", "\n0,"), "its rows"),
    ] {
        fs::write(root.path().join("probes.csv"), changed).unwrap();
        let before = contents(root.path());
        let error = resume(root.path()).unwrap_err().to_string();
        assert!(error.contains("probes.csv") && error.contains(cause), "{error}");
        assert!(contents(root.path()) == before);
    }
}

#[test]
fn a_table_without_wetness_keeps_its_columns() {
    let (folder, mut setup) = (tempfile::tempdir().unwrap(), Setup::new(grid(CELLS)));
    setup.probes.push(Probe { name: "tap".into(), measure: Measure::Point { at: [1.0, 0.5] } });
    let (info, lock) = (RunInfo::new(&setup, 1.0), || RunFolder::lock(folder.path()).unwrap());
    let mut output = Output::start(lock(), info.clone(), CASE).unwrap();
    output.write_probes(0.0, &[1.0, 2.0, 3.0]).unwrap();
    output.checkpoint(&0_u64).unwrap();
    drop(output);

    let locked = lock();
    let (position, _) = locked.read_checkpoint::<u64>().unwrap().unwrap();
    let mut output = Output::resume(locked, info.clone().with_wetness(&setup), CASE, &position).unwrap();
    output.write_probes(0.5, &[4.0, 5.0, 6.0, 1.0]).unwrap();
    output.checkpoint(&1_u64).unwrap();
    let table = fs::read_to_string(folder.path().join("probes.csv")).unwrap();
    assert_eq!(table, "time,tap_u,tap_v,tap_p\n0.0,1.0,2.0,3.0\n0.5,4.0,5.0,6.0\n");
    assert!(RunInfo::read(folder.path()).unwrap().probe_columns().eq(info.probe_columns()));
}
