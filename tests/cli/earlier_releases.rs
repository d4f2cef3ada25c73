//! The stored runs of every version resume, extend and report. Today's numerics may differ from those that
//! began them, so the tests ask for the same flow and not for the same bits.

use std::fs;
use std::path::{Path, PathBuf};

use tailwater::Status;

use crate::desk::{Desk, assert_has, files_below};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// Every stored run. `scripts/store_runs.sh` adds those of a new version.
fn stored_runs() -> Vec<PathBuf> {
    let checkpoints = files_below(&fixture("")).into_iter().filter(|file| file.ends_with("checkpoint.bin"));
    let runs: Vec<_> = checkpoints.map(|file| file.parent().unwrap().to_owned()).collect();
    assert!(runs.contains(&fixture("checkpoint")) && runs.contains(&fixture("runs/v1/spray")));
    runs
}

/// A desk with a copy of `run` in both `old` and `stored`, and its case as `case.ron`.
fn desk_with(run: &Path) -> Desk {
    println!("{}", run.display());
    let desk = Desk::new();
    for file in files_below(run) {
        for copy in ["old", "stored"] {
            desk.write(
                &format!("{copy}/{}", file.strip_prefix(run).unwrap().display()),
                fs::read(&file).unwrap(),
            );
        }
    }
    desk.write("case.ron", desk.read("old/case.ron"));
    desk
}

fn columns(desk: &Desk, table: &str) -> Vec<String> {
    desk.read(table).lines().next().unwrap().split(',').map(String::from).collect()
}

fn last(desk: &Desk, table: &str, column: &str) -> f64 {
    desk.numbers(table, column).pop().unwrap()
}

/// Takes `old` half as far again, and runs `new` to the same time from t = 0.
fn extend(desk: &Desk) {
    let reached = last(desk, "stored/history.csv", "time");
    let case = format!("case.ron --set time.end={:.6}", 1.5 * reached);
    assert_has(
        &desk.run(&format!("{case} --out old --resume"), 0).err,
        &[&format!("Resuming at t = {reached}")],
    );
    desk.run(&format!("{case} --out new"), 0);
}

#[test]
fn an_extended_run_keeps_every_cell_of_its_tables() {
    for run in stored_runs() {
        let desk = desk_with(&run);
        extend(&desk);
        for table in ["history.csv", "probes.csv"] {
            let [stored, old, new] = ["stored", "old", "new"].map(|run| format!("{run}/{table}"));
            assert!(columns(&desk, &old).starts_with(&columns(&desk, &new)));
            // `words` also fails on a row of another length than the header.
            for column in columns(&desk, &stored) {
                assert!(desk.words(&old, &column).starts_with(&desk.words(&stored, &column)), "{column}");
            }
        }
        let [steps, times, lengths] =
            ["step", "time", "dt"].map(|name| desk.numbers("old/history.csv", name));
        for row in 1..steps.len() {
            assert_eq!(steps[row], steps[row - 1] + 1.0);
            assert!((times[row] - times[row - 1] - lengths[row]).abs() < 1e-12);
        }
        assert!(last(&desk, "old/history.csv", "kinetic_energy") > 0.0);
        assert!(desk.read("old/events.jsonl").starts_with(&desk.read("stored/events.jsonl")));
    }
}

#[test]
fn an_extended_run_is_the_same_flow_as_a_new_one() {
    for run in stored_runs() {
        let desk = desk_with(&run);
        extend(&desk);
        let [old, new] = ["old", "new"].map(|run| desk.summary(run));
        assert_eq!((old.status, old.time, old.frames), (Status::Finished, new.time, new.frames));
        assert!(old.volume_error < 1e-8, "{}", old.volume_error);
        assert_eq!(old.limits.iter().map(|tally| tally.steps).sum::<u64>(), old.steps);
        for probe in columns(&desk, "new/probes.csv") {
            let [old, new] = ["old", "new"].map(|run| last(&desk, &format!("{run}/probes.csv"), &probe));
            assert!((old / new - 1.0).abs() < 0.1, "{probe} is {old} against {new}");
        }
        // A monitor that had forgotten its evidence would be late.
        assert_eq!(old.diagnoses.len(), new.diagnoses.len());
        for (old, new) in old.diagnoses.iter().zip(&new.diagnoses) {
            assert!(
                old.kind == new.kind && (old.time / new.time - 1.0).abs() < 0.1,
                "{old:?} against {new:?}"
            );
        }
    }
}

#[test]
fn a_stored_run_reports_before_and_after_it_is_extended() {
    for run in stored_runs() {
        let desk = desk_with(&run);
        extend(&desk);
        for folder in ["stored", "old"] {
            fs::remove_file(desk.path(&format!("{folder}/report.html"))).ok();
            desk.run(&format!("report {folder} --width 240"), 0);
            let steps = desk.numbers(&format!("{folder}/history.csv"), "step").len();
            let page = desk.read(&format!("{folder}/report.html"));
            if desk.path(&format!("{folder}/summary.json")).exists() {
                let frames = desk.summary(folder).frames;
                assert_has(&page, &[&format!("\"steps\":{steps},"), &format!("\"frameCount\":{frames},")]);
            }
            assert_eq!(desk.path(&format!("{folder}/speed.gif")).exists(), run.join("previews.bin").exists());
        }
    }
}

#[test]
fn a_kill_after_the_table_has_gained_columns_loses_nothing() {
    let desk = desk_with(&fixture("runs/v1/tilted_gate"));
    let resume = |folder| desk.run(&format!("case.ron --set time.end=0.4 --out {folder} --resume"), 0);
    resume("old");
    // What such a kill leaves: the old checkpoint, with tables that have gone on.
    desk.write("old/checkpoint.bin", fs::read(desk.path("stored/checkpoint.bin")).unwrap());
    resume("old");
    resume("stored");
    desk.assert_same("old", "stored");
}

#[test]
fn a_file_of_a_later_version_is_refused_and_left_as_it_is() {
    let (resume, report) = ("case.ron --out old --resume", "report old");
    for (file, marker, command) in [
        ("checkpoint.bin", "Tailwater state\n", resume),
        ("run.json", "\"format_version\": ", resume),
        ("run.json", "\"format_version\": ", report),
        ("summary.json", "\"format_version\": ", report),
        ("previews.bin", "Tailwater previews ", report),
    ] {
        let desk = desk_with(&fixture("runs/v1/tilted_gate"));
        let mut bytes = fs::read(desk.path(&format!("old/{file}"))).unwrap();
        let at = bytes.windows(marker.len()).position(|window| window == marker.as_bytes()).unwrap();
        bytes[at + marker.len()] += 8;
        desk.write(&format!("old/{file}"), bytes);
        desk.write("old/.tailwater.lock", "");
        let before = desk.files("old");
        let output = desk.program(crate::desk::BINARY, command).output().unwrap();
        assert!(!output.status.success() && desk.files("old") == before, "{file}");
        assert_has(&String::from_utf8_lossy(&output.stderr), &[file, "format version", "release"]);
    }
}
