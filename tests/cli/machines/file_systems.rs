//! File systems without locks or syncs, and Windows' rules for open files, injected by `fixtures/faults.rs`.
#![cfg(target_env = "gnu")]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::desk::{BINARY, Desk, Running, assert_has};

const RUN: &str = "column.ron --set time.end=0.2 --set output.checkpoint_every=1000 --quiet";
const SWEEP: &str = "sweep column.ron --set time.end=0.05 --vary fluid.density=1:4:4 --quiet";

static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    // Under a name of its own until it is whole, since tests may run in several processes.
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let [built, library] =
        [scratch.path(), Path::new(env!("CARGO_TARGET_TMPDIR"))].map(|folder| folder.join("libfaults.so"));
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/faults.rs");
    let mut compiler = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    compiler.args(["--edition=2024", "--crate-type=cdylib", source, "-o"]).arg(&built);
    assert!(compiler.status().unwrap().success());
    std::fs::rename(built, &library).unwrap();
    library
});

/// Starts `tailwater` with faults, given as `KIND=VALUE` between spaces.
fn start(desk: &Desk, faults: &str, line: &str) -> Running {
    let faults = faults.split(' ').map(|pair| pair.split_once('=').unwrap());
    let mut command = desk.program(BINARY, line);
    command.env("LD_PRELOAD", &*LIBRARY).envs(faults.map(|(kind, value)| (format!("FAULT_{kind}"), value)));
    Running(Some(command.spawn().unwrap()))
}

#[test]
fn locks_and_syncs_that_are_not_offered_are_done_without_after_one_warning() {
    let desk = Desk::new();
    desk.run(&format!("{RUN} --out run"), 0);
    desk.run(&format!("{SWEEP} --out sweep"), 0);
    // ENOLCK, Cray's ENOTSUPP, ENOSYS, EOPNOTSUPP, EINVAL and ENOTTY.
    let cases = [
        ("LOCK=37", &["no locks"][..]),
        ("LOCK=524", &["no locks"]),
        ("LOCK=38", &["no locks"]),
        ("SYNC=95", &["cannot sync"]),
        ("SYNC=22", &["cannot sync"]),
        ("LOCK=95 SYNC=25", &["no locks", "cannot sync"]),
    ];
    for (n, (faults, lacks)) in cases.into_iter().enumerate() {
        for (line, sound) in [(RUN, "run"), (SWEEP, "sweep")] {
            let printed = start(&desk, faults, &format!("{line} --out {sound}{n}")).wait(0);
            assert_has(&printed.err, lacks);
            assert_eq!(printed.err.lines().count(), 1, "{faults}: {}", printed.err);
            desk.assert_same(sound, &format!("{sound}{n}"));
        }
    }
}

#[test]
fn a_lock_or_a_sync_that_really_fails_is_still_an_error() {
    let desk = Desk::new();
    // EIO and ENOSPC.
    for (faults, cause) in
        [("LOCK=5", "cannot lock"), ("SYNC=5", "cannot write"), ("SYNC=28", "No space left")]
    {
        assert_has(&start(&desk, faults, RUN).wait(1).err, &[cause]);
    }
}

#[test]
fn processes_share_a_sweep_without_locks() {
    let desk = Desk::new();
    desk.run(&format!("{SWEEP} --out alone"), 0);
    let running =
        [1, 2, 3, 4].map(|n| start(&desk, "LOCK=37", &format!("{SWEEP} --share {n}/4 --out shared")));
    running.into_iter().for_each(|running| drop(running.wait(0)));
    desk.assert_same("alone", "shared");
}

#[test]
fn runs_and_sweeps_go_on_under_the_rules_of_windows_while_viewers_hold_their_files() {
    let desk = Desk::new();
    let faults = "WINDOWS=1 HELD=.pvd,.csv,.svg,.json,.ron,checkpoint.bin";
    desk.run(&format!("{RUN} --out free"), 0);
    start(&desk, faults, &format!("{RUN} --set time.end=0.1 --out held")).wait(0);
    assert_eq!(start(&desk, faults, &format!("{RUN} --resume --out held")).wait(0).err, "");
    desk.assert_same("free", "held");

    // The second table is the shorter, so nothing of the first may stay at its end.
    for (faults, folder) in [("NONE=", "free_sweep"), (faults, "held_sweep")] {
        for values in ["1:4:4", "1"] {
            start(&desk, faults, &format!("{} --out {folder}", SWEEP.replace("1:4:4", values))).wait(0);
        }
    }
    desk.assert_same("free_sweep", "held_sweep");
}

#[test]
fn a_table_that_a_spreadsheet_has_locked_is_named_and_no_member_is_lost() {
    let desk = Desk::new();
    desk.run(&SWEEP.replace("1:4:4", "1"), 0);
    assert_has(&start(&desk, "EXCLUSIVE=sweep.csv", SWEEP).wait(1).err, &["sweep.csv", "close it there"]);
    let again = desk.run(&SWEEP.replace("--quiet", ""), 0);
    assert_eq!(again.err.matches("done before").count(), 4);
}
