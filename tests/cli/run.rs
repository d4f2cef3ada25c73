//! A run from t = 0: its files, its messages and its exit code.

use tailwater::Status;

use crate::desk::{BINARY, Desk, assert_has};

/// The times in a `.pvd` index.
fn frame_times(index: &str) -> Vec<f64> {
    index.split("timestep=\"").skip(1).map(|rest| rest.split('"').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn a_run_leaves_its_files_and_says_which_to_open() {
    let desk = Desk::new();
    let printed = desk.run("column.ron", 0);
    assert_has(&printed.out, &["finished at t = 0.6 s", "rejected", "often at", "report.html", "fields.pvd"]);
    assert_has(&printed.out, &["the grid, not the fluid, sets the Reynolds number"]);
    assert_has(&printed.err, &["100%"]);
    for name in ["surface.pvd", "report.html", "view.py", "checkpoint.bin"] {
        assert!(desk.path("out/column").join(name).is_file(), "{name}");
    }
    assert_eq!(frame_times(&desk.read("out/column/fields.pvd")), [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]);
    let (summary, times) = (desk.summary("out/column"), desk.numbers("out/column/history.csv", "time"));
    assert_eq!((summary.status, summary.steps), (Status::Finished, times.len() as u64));
    assert!(summary.volume_error < 1e-8);
    assert_eq!(desk.numbers("out/column/probes.csv", "time"), [&[0.0], &times[..]].concat());

    desk.run("out/column/case.ron --out again", 0);
    desk.assert_same("out/column", "again");
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let desk = Desk::new();
    for threads in [1, 2, 3, 8] {
        let case = "column.ron --set domain.cells=(161,83) --set time.end=0.1 --set output.every=0.02";
        desk.run(&format!("{case} --threads {threads} --out {threads}"), 0);
        desk.assert_same("1", &threads.to_string());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn one_thread_means_one_thread() {
    let desk = Desk::new();
    let running = desk.spawn("column.ron --threads 1 --set time.end=5000");
    desk.wait_for("out/column/frames/fields_00001.vtr", 1);
    let tasks = std::fs::read_dir(format!("/proc/{}/task", running.0.as_ref().unwrap().id()));
    assert_eq!(tasks.unwrap().count(), 1);
}

#[test]
fn without_fields_there_are_no_frames_and_the_tables_are_the_same() {
    let desk = Desk::new();
    desk.run("column.ron --out full", 0);
    let printed = desk.run("column.ron --out lean --set output.fields=false --quiet", 0);
    assert_eq!(printed.out + &printed.err, "");
    assert!(!desk.path("lean/frames").exists() && !desk.path("lean/fields.pvd").exists());
    assert!(desk.path("lean/report.html").exists());
    assert_eq!(desk.read("lean/history.csv"), desk.read("full/history.csv"));
}

#[test]
fn bad_input_is_refused_before_the_folder_is_touched() {
    let desk = Desk::new();
    desk.run("column.ron", 0);
    let before = desk.files("out");
    // Only the solver can tell that a solid leaves no liquid.
    let buried = "column.ron --set solids=[(shape:Box(x:(0,0.3),y:(0,0.5)))]";
    assert_has(&desk.run(buried, 2).err, &["no liquid", "column.ron:5"]);
    desk.run(&format!("{buried} --out fresh --resume"), 2);
    assert_has(&desk.run("column.ron --set time.ned=1", 2).err, &["did you mean `end`"]);
    assert_has(&desk.run("missing.ron", 2).err, &["missing.ron"]);
    assert_has(&desk.run("column.ron --threads 0", 2).err, &["--threads"]);
    assert_has(&desk.run("chek column.ron", 2).err, &["begin with a command", "check"]);
    assert!(desk.files("out") == before && !desk.path("fresh").exists());
}

#[test]
fn an_earlier_run_moves_aside_and_other_files_are_left_alone() {
    let desk = Desk::new();
    desk.run("column.ron", 0);
    let first = desk.files("out/column");
    assert_has(&desk.run("column.ron --set time.end=0.1 --quiet", 0).err, &["column.previous"]);
    assert!(
        first
            .iter()
            .all(|(name, bytes)| bytes.is_empty() || desk.files("out/column.previous")[name] == *bytes)
    );

    desk.write("thesis/chapter.tex", "years of work");
    assert_has(&desk.run("column.ron --out thesis", 2).err, &["thesis", "not empty"]);
    assert_eq!(desk.files("thesis").len(), 1);
}

#[test]
fn what_a_file_manager_leaves_does_not_make_a_folder_somebody_elses() {
    let desk = Desk::new();
    for name in [".DS_Store", "._run.json", "Thumbs.db", "desktop.ini", ".gitkeep", "lost+found/1"] {
        ["run", "sweep"].iter().for_each(|folder| desk.write(&format!("{folder}/{name}"), "x"));
    }
    desk.run("sweep column.ron --vary time.end=0.01 --out sweep", 0);
    (0..2).for_each(|_| drop(desk.run("column.ron --set time.end=0.01 --out run", 0)));
    // A look at the earlier run does not keep it for ever.
    desk.write("run.previous/frames/.DS_Store", "x");
    desk.run("column.ron --set time.end=0.01 --out run", 0);
    assert!(desk.path("run/.gitkeep").exists() && !desk.path("run.previous.2").exists());
}

#[test]
fn a_run_that_blows_up_keeps_its_last_good_frame_and_says_why() {
    let desk = Desk::new();
    let case = "column.ron --set fluid.kinematic_viscosity=0.1 --set time.step=Fixed(0.004) --quiet";
    assert_has(&desk.run(case, 3).err, &["warning:", "diagnosis:"]);
    let summary = desk.summary("out/column");
    assert_eq!(summary.status, Status::Unstable);
    assert!(!summary.diagnoses.is_empty() && summary.time > 0.0);
    assert_eq!(frame_times(&desk.read("out/column/fields.pvd")).last(), Some(&summary.time));
    assert!(desk.path("out/column/report.html").exists() && desk.path("out/column/view.py").exists());
}

#[test]
fn a_formula_that_fails_later_is_a_failed_run_with_a_report() {
    let desk = Desk::new();
    let printed = desk.run("column.ron --set gravity.y=\"-30*sqrt(0.15-t)\"", 1);
    let summary = desk.summary("out/column");
    assert_has(&printed.err, &["gravity", summary.error.as_ref().unwrap()]);
    assert!(summary.status == Status::Failed && summary.time > 0.15 && summary.time < 0.3);
    assert!(desk.path("out/column/report.html").exists());
}

#[test]
fn a_crawling_step_is_warned_of_once_with_the_remedy() {
    let desk = Desk::new();
    let printed = desk.run("column.ron --set advection=Blend(0.005) --set time.end=0.05 --quiet", 0);
    assert_eq!(printed.err.matches("crawls").count(), 1);
    assert_has(&printed.err, &["advection: Auto"]);
    assert!(desk.summary("out/column").warnings.iter().any(|warning| warning.message.contains("crawls")));
}

#[test]
fn closed_pipes_do_not_stop_a_command() {
    let desk = Desk::new();
    for (line, code) in [("column.ron", 0), ("check column.ron", 0), ("--help", 0), ("missing.ron", 2)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = desk.program(BINARY, line).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert_eq!(status.unwrap().code(), Some(code), "{line}");
    }
    assert_eq!(desk.summary("out/column").status, Status::Finished);
}

/// A tank that an inflow fills at 0.02 m²/s until t = 1, so that it holds 0.16 + 0.02 min(t, 1).
pub const FILLING: &str = r#"(
    domain: (x: (0, 0.8), y: (0, 0.4), cells: (20, 10)),
    boundaries: (left: Inflow(discharge: "0.02*step(1 - t)")),
    liquid: [(shape: Below(0.2))],
    time: (end: 10),
    output: (every: 0.25),
    probes: [Volume(name: "held", shape: Box(x: (0, 0.8), y: (0, 0.4)))],
)"#;

#[test]
fn averages_are_weighted_by_time() {
    let desk = Desk::new();
    desk.write("tank.ron", FILLING);
    let printed = desk.run("tank.ron --set time.end=2 --set output.average=(0.1,1.9)", 0);
    assert_has(&printed.out, &["Averages", "held = "]);
    let mean = desk.summary("out/tank").probe_averages.unwrap().probes[0].mean;
    assert!((mean - (0.16 + 0.02 * (0.495 + 0.9) / 1.8)).abs() < 1e-6, "{mean}");
}

#[test]
fn a_run_stops_when_two_windows_agree_and_not_before() {
    let desk = Desk::new();
    desk.write("tank.ron", FILLING);
    assert_has(&desk.run("tank.ron --set time.steady.window=0.5", 0).out, &["steady at t = 2"]);
    let summary = desk.summary("out/tank");
    assert!(summary.steady && summary.status == Status::Finished);
    assert_eq!(frame_times(&desk.read("out/tank/fields.pvd")).last(), Some(&summary.time));

    // The front has not reached this probe, which says nothing about the flow.
    let unreached = "--set probes=[Depth(name:\"far\",x:0.79)] --set time.steady.window=0.02";
    desk.run(&format!("column.ron {unreached} --set time.end=0.15"), 0);
    assert!(!desk.summary("out/column").steady);
}

#[test]
fn a_dry_point_is_told_from_a_pressure_of_zero() {
    let desk = Desk::new();
    let probes = r#"[Point(name: "far", at: (0.7, 0.01)), Depth(name: "far_wet", x: 0)]"#;
    let case = desk.read("column.ron");
    desk.write("dry.ron", format!("{}probes: {probes})", case.split_once("probes:").unwrap().0));
    desk.run("dry.ron --out run", 0);
    assert!(desk.read("run/probes.csv").starts_with("time,far_u,far_v,far_p,far_wet,far_wet_\n"));
    let wetness = desk.numbers("run/probes.csv", "far_wet_");
    assert_eq!([wetness[0], wetness[wetness.len() - 1]], [0.0, 1.0]);
    assert_has(&desk.read("run/report.html"), &["1 while the point is wet"]);
}
