//! Whatever stops a run, `--resume` gives the bytes of an unbroken one.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};

use tailwater::{Case, Event, Run, Status};

use crate::desk::{Desk, assert_has};
use crate::run::FILLING;

/// Runs a case through the library, from its checkpoint if it has one, and interrupts it after a step.
fn interrupt_after(desk: &Desk, case: &Case, folder: &str, step: u64) {
    let flag = AtomicBool::new(false);
    let summary = Run::new(case, desk.path(folder)).resume(true).interrupt_on(&flag).execute(|event| {
        flag.fetch_or(matches!(event, Event::Step { report, .. } if report.step == step), Ordering::Relaxed);
    });
    assert_eq!(summary.map(|summary| (summary.status, summary.steps)).unwrap(), (Status::Interrupted, step));
}

#[test]
fn after_odd_and_even_steps_and_on_a_frame() {
    let desk = Desk::new();
    desk.run("column.ron --out whole", 0);
    let times = desk.numbers("whole/history.csv", "time");
    let on_frame = 1 + times.iter().position(|&time| time == 0.3).unwrap() as u64;
    let case = Case::load(desk.path("column.ron"), &[]).unwrap();
    for step in [1, 2, on_frame - 1, on_frame, on_frame + 1, times.len() as u64 - 1] {
        interrupt_after(&desk, &case, &step.to_string(), step);
        desk.run(&format!("column.ron --resume --out {step}"), 0);
        desk.assert_same("whole", &step.to_string());
    }
}

#[test]
fn averages_and_the_steady_stop_survive() {
    let desk = Desk::new();
    let changes = ["time.steady.window=0.4", "output.average=(0.1,1.5)"].map(String::from);
    let case = Case::parse(FILLING, &changes).unwrap();
    desk.write("tank.ron", case.to_ron());
    desk.run("tank.ron --out whole", 0);
    let whole = desk.summary("whole");
    assert!(whole.steady && whole.probe_averages.is_some());
    for step in [3, whole.steps / 2, whole.steps - 2] {
        interrupt_after(&desk, &case, "broken", step);
    }
    // The second time there is nothing left to do.
    for _ in 0..2 {
        desk.run("tank.ron --out broken --resume", 0);
        desk.assert_same("whole", "broken");
    }
    desk.run("tank.ron --out broken --resume --set time.steady=None --set time.end=3", 0);
    assert_eq!(desk.summary("broken").time, 3.0);
}

#[test]
fn after_being_killed_again_and_again() {
    let desk = Desk::new();
    // With a checkpoint after every step, most kills land in the middle of writing something.
    for (name, every, cells) in [("always", 0, "(21,15)"), ("never", 1000, "(41,29)")] {
        let output = format!("--set output.checkpoint_every={every} --set output.every=0.04");
        let case = format!("column.ron --set domain.cells={cells} {output} --quiet");
        desk.run(&format!("{case} --out {name}_whole"), 0);
        let length = fs::metadata(desk.path(&format!("{name}_whole/history.csv"))).unwrap().len();
        for tenths in [0, 1, 3, 4, 7] {
            let _running = desk.spawn(&format!("{case} --out {name} --resume"));
            desk.wait_for(&format!("{name}/history.csv"), length * tenths / 10);
        }
        desk.run(&format!("{case} --out {name} --resume"), 0);
        desk.assert_same(&format!("{name}_whole"), name);
        assert!(!desk.path(&format!("{name}.previous")).exists());
    }
}

#[cfg(unix)]
#[test]
fn after_a_signal_while_a_second_run_is_turned_away() {
    for signal in ["INT", "TERM"] {
        let desk = Desk::new();
        let running = desk.spawn("column.ron --set time.end=5000 --out broken");
        desk.wait_for("broken/frames/fields_00001.vtr", 1);
        running.signal("STOP");
        for second in ["column.ron --out broken", "column.ron --out broken --resume"] {
            assert_has(&desk.run(second, 1).err, &["another run"]);
        }
        running.signal(signal);
        running.signal("CONT");
        // A shell leaves its loop only if the command dies of the signal. It shows that as 130 too.
        let printed = if signal == "INT" {
            running.wait_for_death(signal_hook::consts::SIGINT)
        } else {
            running.wait(130)
        };
        assert_has(&printed.out, &["interrupted", "--resume"]);
        let summary = desk.summary("broken");
        assert!(summary.status == Status::Interrupted && desk.path("broken/report.html").exists());

        let case = format!("column.ron --set time.end={:.1}", summary.time + 0.2);
        desk.run(&format!("{case} --out broken --resume"), 0);
        desk.run(&format!("{case} --out whole"), 0);
        desk.assert_same("whole", "broken");
    }
}

#[test]
fn a_finished_run_extends_with_its_first_frame_interval() {
    let desk = Desk::new();
    desk.run("column.ron --set output=() --set time.end=0.25 --out extended", 0);
    desk.run("column.ron --set output=() --set time.end=0.4 --out extended --resume", 0);
    desk.run("column.ron --set output.every=0.005 --set time.end=0.4 --out whole", 0);
    desk.assert_same("whole", "extended");
}

#[test]
fn a_run_extended_past_its_table_records_the_warning_once() {
    let desk = Desk::new();
    let case =
        "column.ron --set tables.tilt=[(0,0),(0.15,0.1)] --set gravity.x=\"tilt(t)\" --set output.every=0.1";
    desk.run(&format!("{case} --set time.end=0.1 --out extended"), 0);
    assert_eq!(desk.summary("extended").warnings, []);
    desk.run(&format!("{case} --set time.end=0.2 --out whole"), 0);
    for _ in 0..2 {
        desk.run(&format!("{case} --set time.end=0.2 --out extended --resume"), 0);
        for file in ["summary.json", "events.jsonl", "report.html"] {
            assert_has(&desk.read(&format!("extended/{file}")), &["ends at t = 0.15 s"]);
        }
        desk.assert_same("whole", "extended");
    }
}

#[test]
fn a_changed_case_or_a_damaged_folder_is_refused_and_left_as_it_is() {
    let desk = Desk::new();
    desk.run("column.ron --out run", 0);
    let refuses = |changes: &str, parts: &[&str]| {
        let before = desk.files("run");
        assert_has(&desk.run(&format!("column.ron --out run --resume {changes}"), 2).err, parts);
        assert!(desk.files("run") == before && !desk.path("run.previous").exists());
    };
    refuses("--set fluid.density=900", &["fluid.density", "900", "1000"]);
    refuses("--set liquid.0.shape.y.1=0.3", &["liquid.0.shape.y"]);
    refuses("--set advection=Limited", &["advection", "Auto"]);
    refuses("--set probes.2=Front(name:\"front\")", &["probes.2"]);
    refuses("--set output.every=0.02 --set time.end=1", &["output.every"]);
    refuses("--set time.end=0.3", &["time.end", "0.6"]);

    let good = fs::read(desk.path("run/checkpoint.bin")).unwrap();
    let mut flipped = good.clone();
    flipped[good.len() / 2] ^= 1;
    for (bytes, cause) in [(&flipped[..], "checksum"), (&good[..100], "end is missing"), (b"hello", "not a")]
    {
        desk.write("run/checkpoint.bin", bytes);
        refuses("", &["checkpoint.bin", cause]);
    }
    desk.write("run/checkpoint.bin", good);
    desk.write("run/probes.csv", "time\n");
    refuses("", &["probes.csv"]);
}

/// A limit on the size of files stands in for a full disk. It is met by a frame, or later by a table.
#[cfg(unix)]
#[test]
fn after_a_write_has_failed() {
    use crate::desk::Printed;

    let desk = Desk::new();
    let case = "column.ron --set output.checkpoint_every=0 --set time.end=0.25 --quiet";
    desk.run(&format!("{case} --out whole"), 0);
    let size = |name: &str| fs::metadata(desk.path("whole").join(name)).unwrap().len();
    let limits = [("frames/fields_00000.vtr", 1), ("frames/fields_00001.vtr", 2), ("history.csv", 2)];
    for (number, (file, threads)) in limits.into_iter().enumerate() {
        let script = format!("ulimit -f {}", size(file) / 512 - 1);
        let line = format!("{case} --threads {threads} --out {number}");
        let output = desk.after(&script, &line).output();
        assert_has(&Printed::of(output.unwrap(), 1).err, &["cannot write", "--resume"]);
        assert_eq!(desk.summary(&number.to_string()).status, Status::Failed);
        desk.run(&format!("{line} --resume"), 0);
        desk.assert_same("whole", &number.to_string());
    }
}
