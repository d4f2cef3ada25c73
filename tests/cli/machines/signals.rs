//! A closed terminal, a batch system's warnings, and Ctrl-C in a shell loop.

use std::os::unix::process::CommandExt;
use std::process::Command;

use signal_hook::consts::{SIGHUP, SIGINT, SIGUSR1, SIGUSR2};
use tailwater::Status;

use crate::desk::{BINARY, Desk, Running};

const ENDLESS: &str = "column.ron --set time.end=5000 --out run";

/// Starts a program with every signal at its default, whatever the tests were started to ignore.
fn start(desk: &Desk, line: &str, arguments: &[&str]) -> Running {
    let mut command = desk.program("env", &format!("--default-signal {line}"));
    let running = Running(Some(command.args(arguments).process_group(0).spawn().unwrap()));
    desk.wait_for("run/frames/fields_00001.vtr", 1);
    running
}

fn tailwater() -> Vec<&'static str> {
    [BINARY].into_iter().chain(ENDLESS.split(' ')).collect()
}

#[test]
fn a_hang_up_or_a_warning_leaves_a_checkpoint_and_a_summary() {
    for (name, signal) in [("HUP", SIGHUP), ("USR1", SIGUSR1), ("USR2", SIGUSR2)] {
        let desk = Desk::new();
        let mut running = start(&desk, "", &tailwater());
        // The terminal is gone, so nothing more can be printed.
        running.0.iter_mut().for_each(|child| drop((child.stdout.take(), child.stderr.take())));
        running.signal(name);
        running.wait_for_death(signal);
        assert!(
            desk.summary("run").status == Status::Interrupted && desk.path("run/checkpoint.bin").exists()
        );
    }
}

#[test]
fn under_nohup_a_hang_up_changes_nothing() {
    let desk = Desk::new();
    let running = start(&desk, "nohup", &tailwater());
    running.signal("HUP");
    running.signal("TERM");
    // Had it caught the first, it would have died of it.
    running.wait(130);
}

#[test]
fn ctrl_c_ends_a_shell_loop() {
    let desk = Desk::new();
    let script = format!("for n in 1; do \"$0\" {ENDLESS}; touch went_on; done");
    let shell = start(&desk, "bash -c", &[&script, BINARY]);
    // A terminal sends it to the whole group.
    let kill = format!("kill -INT -{}", shell.0.as_ref().unwrap().id());
    assert!(Command::new("bash").args(["-c", &kill]).status().unwrap().success());
    shell.wait_for_death(SIGINT);
    assert!(desk.summary("run").status == Status::Interrupted && !desk.path("went_on").exists());
}
