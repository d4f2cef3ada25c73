//! `tailwater sweep`, alone and spread over processes.

use std::fs;

use serde_json::{Value, json};

use crate::desk::{BINARY, Desk, Printed, Running, assert_has};
use crate::run::FILLING;

const SIX: &str = "sweep column.ron --set time.end=0.1 --vary liquid.0.shape.y.1=0.25:0.5:6";

fn times_run(printed: &[Printed]) -> usize {
    printed.iter().map(|printed| printed.err.matches(": finished").count()).sum()
}

#[test]
fn the_table_holds_each_combination_with_its_final_or_mean_values() {
    let desk = Desk::new();
    desk.write("tank.ron", FILLING);
    let sweep = "sweep tank.ron --set time.end=0.5 --vary boundaries.left.discharge=0.01:0.03:3 \
                 --vary domain.cells=(20,10),(10,10)";
    let discharges = [0.01, 0.01, 0.02, 0.02, 0.03, 0.03];
    for (window, reading, time) in [("", "final", 0.5), ("--set output.average=(0.1,0.3)", "mean", 0.2)] {
        desk.run(&format!("{sweep} {window}"), 0);
        let table = "out/tank_sweep/sweep.csv";
        assert_eq!(desk.numbers(table, "boundaries.left.discharge"), discharges);
        assert_eq!(desk.words(table, "domain.cells")[..2], ["(20,10)", "(10,10)"]);
        assert_eq!(desk.words(table, "reading"), [reading; 6]);
        for (held, discharge) in desk.numbers(table, "held").into_iter().zip(discharges) {
            assert!((held - (0.16 + discharge * time)).abs() < 1e-6, "{held} for {discharge}");
        }
    }
    assert_has(&desk.read("out/tank_sweep/sweep.svg"), &["held", "boundaries.left.discharge", "(10,10)"]);
}

#[test]
fn members_that_fail_do_not_stop_the_rest() {
    let desk = Desk::new();
    let sweep = "sweep column.ron --set time.end=0.2 --set time.step=Fixed(0.002) --out sweep";
    desk.run(&format!("{sweep} --vary fluid.kinematic_viscosity=-1,0.2,1e-6"), 1);
    assert_eq!(desk.words("sweep/sweep.csv", "status"), ["refused", "unstable", "finished"]);
    assert_eq!(
        desk.words("sweep/sweep.csv", "wall").iter().map(String::is_empty).collect::<Vec<_>>(),
        [true, true, false]
    );
    desk.run(&format!("{sweep} --vary fluid.kinematic_viscosity=0.2,1e-6"), 3);
    // An MPI launcher ends every process when one exits with an error.
    let mut rank = desk.program(BINARY, &format!("{sweep} --vary fluid.kinematic_viscosity=-1,1e-5"));
    Printed::of(rank.env("PMI_RANK", "0").env("PMI_SIZE", "2").output().unwrap(), 0);
    desk.run(&format!("{sweep} --vary gravity.y=\"-sqrt(0.1-t)\",-9"), 1);
    assert_eq!(desk.words("sweep/sweep.csv", "status"), ["failed", "finished"]);
}

#[test]
fn a_sweep_that_cannot_work_is_refused_and_writes_nothing() {
    let desk = Desk::new();
    for (options, cause) in [
        ("--vary time.ned=1,2", "did you mean"),
        ("--vary time.end=1:2", "from:to:count"),
        ("--vary time.end=1,2 --vary time.end=3", "twice"),
        ("--vary time.end=1:2:200 --vary fluid.density=1:2:200", "limit"),
        ("--vary time.end=1,2 --plot nothing", "toe_p"),
        ("--refine 3 --set probes=[]", "has none"),
        ("--vary time.end=1,2 --out .", "not empty"),
    ] {
        assert_has(&desk.run(&format!("sweep column.ron {options}"), 2).err, &[cause]);
    }
    assert_eq!(fs::read_dir(desk.path(".")).unwrap().count(), 1);
}

#[test]
fn only_new_and_changed_members_run() {
    let desk = Desk::new();
    let runs =
        |values: &str| times_run(&[desk.run(&format!("sweep column.ron --vary time.end={values}"), 0)]);
    assert_eq!([runs("0.1,0.2"), runs("0.1,0.2"), runs("0.05,0.1,0.2")], [2, 0, 1]);
    let before = desk.numbers("out/column_sweep/sweep.csv", "toe_p");
    desk.write("column.ron", desk.read("column.ron").replace("title", "fluid: (density: 2000), title"));
    assert_eq!(runs("0.05,0.1,0.2"), 3);
    let after = desk.numbers("out/column_sweep/sweep.csv", "toe_p");
    assert!(before.iter().zip(after).all(|(before, after)| (after / before - 2.0).abs() < 1e-9));
}

#[cfg(unix)]
#[test]
fn an_interrupted_member_resumes() {
    let desk = Desk::new();
    // The first member is long enough to be caught after its first frames.
    let sweep = "sweep column.ron --set output.every=0.25 --vary time.end=3,0.01";
    desk.run(&format!("{sweep} --out whole"), 0);
    let running = desk.spawn(&format!("{sweep} --out broken"));
    let first = &desk.words("whole/sweep.csv", "folder")[0];
    desk.wait_for(&format!("broken/{first}/frames/fields_00001.vtr"), 1);
    running.signal("INT");
    assert_has(&running.wait_for_death(signal_hook::consts::SIGINT).err, &["2 of 2 members are not done"]);
    assert_eq!(desk.words("broken/sweep.csv", "status"), ["interrupted", "pending"]);
    assert_has(&desk.run(&format!("{sweep} --out broken"), 0).err, &["Resuming"]);
    desk.assert_same("whole", "broken");
}

#[test]
fn refinement_finds_the_order_of_a_known_error() {
    let desk = Desk::new();
    // A Depth probe gives the mean over its column, which at the wall differs from 0.2 + x² by δx²/3.
    let case = "--set liquid.0.shape=Below(\"0.2+x^2\") --set gravity=(0,0) --set domain.cells=(8,8)";
    let printed = desk.run(&format!("sweep column.ron {case} --refine 3 --out grids"), 0);
    assert_has(&printed.out, &["monotone", "the same on every grid"]);
    assert_eq!(desk.words("grids/sweep.csv", "cells"), ["(8,8)", "(16,16)", "(32,32)"]);
    let wall = |column| desk.words("grids/convergence.csv", column)[0].parse::<f64>().unwrap();
    assert!(
        (wall("order") - 2.0).abs() < 0.05 && (wall("extrapolated") - 0.2).abs() < 2e-5,
        "{}",
        printed.out
    );
    assert!((wall("gci") / (1.25 * 0.025_f64.powi(2) / 3.0 / 0.2) - 1.0).abs() < 0.1);
}

#[test]
fn refinement_knows_that_a_parameter_of_the_grid_is_used() {
    let desk = Desk::new();
    desk.write(
        "tank.ron",
        r#"(
            parameters: {"n": 8, "spare": 1},
            domain: (x: (0, 1), y: (0, 1), cells: ("n", "n")),
            liquid: [(shape: Below(0.5))],
            time: (end: 0.01),
            output: (every: 0.01, fields: false),
            probes: [Depth(name: "h", x: 0.5)],
        )"#,
    );
    // The file has `n` and `spare`, and only the command has `m`.
    let changes =
        "--set parameters.n=4 --set parameters.spare=2 --set parameters.m=6 --set domain.cells.1=\"m\"";
    let printed = desk.run(&format!("sweep tank.ron {changes} --refine 3 --out grids"), 0);
    assert_eq!(desk.words("grids/sweep.csv", "cells"), ["(4,6)", "(8,12)", "(16,24)"]);
    assert!(printed.err.contains("uses `spare`") && !printed.err.contains("uses `n`"), "{}", printed.err);
}

#[test]
fn tasks_of_a_job_array_take_their_shares_and_the_last_gathers() {
    let desk = Desk::new();
    desk.run(&format!("{SIX} --out alone"), 0);
    for (task, pending) in [("3", 4), ("1", 2), ("2", 0)] {
        let array = [("ID", task), ("MIN", "1"), ("MAX", "3"), ("STEP", "1"), ("COUNT", "3")];
        let mut command = desk.program(BINARY, &format!("{SIX} --out array"));
        command.envs(array.map(|(name, value)| (format!("SLURM_ARRAY_TASK_{name}"), value)));
        assert_eq!(times_run(&[Printed::of(command.output().unwrap(), 0)]), 2);
        let states = desk.words("array/sweep.csv", "status");
        assert_eq!(states.iter().filter(|&state| state == "pending").count(), pending);
    }
    desk.assert_same("alone", "array");
}

#[test]
fn processes_at_once_share_a_sweep_with_or_without_a_launcher() {
    let desk = Desk::new();
    desk.run(&format!("{SIX} --out alone"), 0);
    let launchers = [
        ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
        ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
        ["NO", "NONE"],
    ];
    for [rank, size] in launchers {
        let start = |number| {
            let mut command = desk.program(BINARY, &format!("{SIX} --out {rank}"));
            Running(Some(command.env(rank, number).env(size, "3").spawn().unwrap()))
        };
        let printed = ["0", "1", "2"].map(start).map(|running| running.wait(0));
        assert_eq!(times_run(&printed), 6, "{printed:?}");
        desk.assert_same("alone", rank);
    }
}

/// Starts a sweep with these variables, given as `NAME=VALUE` between spaces.
fn start(desk: &Desk, variables: &str, line: &str) -> Running {
    let variables = variables.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    Running(Some(desk.program(BINARY, line).envs(variables).spawn().unwrap()))
}

const SRUN: &str = "SLURM_STEP_NUM_TASKS=3 SLURM_PROCID";
const ARRAY: &str = "SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=3 SLURM_ARRAY_TASK_COUNT=3 \
                     SLURM_ARRAY_TASK_ID";

#[test]
fn a_process_that_leaves_members_undone_says_so_and_a_script_can_tell() {
    let desk = Desk::new();
    let status =
        |folder: &str| serde_json::from_str::<Value>(&desk.read(&format!("{folder}/sweep.json"))).unwrap();
    let six = format!("{SIX} --set output.fields=false");
    // The first task of an array cannot know that no other will come.
    let cases = [
        ("shell", format!("{SRUN}=0"), "", 4, "share 1/3, which srun gave it"),
        ("later", format!("{ARRAY}=2"), "", 4, "share 2/3, which the job array gave it"),
        ("first", format!("{ARRAY}=1"), "", 0, "share 1/3, which the job array gave it"),
        ("strict", format!("{ARRAY}=1"), "--require-all", 4, "share 1/3"),
        ("given", format!("{SRUN}=0"), "--share 3/3", 0, "share 3/3, which --share gave it"),
    ];
    let running = cases.each_ref().map(|(folder, variables, flag, ..)| {
        start(&desk, variables, &format!("{six} -q {flag} --out {folder}"))
    });
    for ((folder, variables, _, code, reason), running) in cases.into_iter().zip(running) {
        assert_has(&running.wait(code).err, &["4 of 6 members are not done", reason, "--share off"]);
        assert_eq!([&status(folder)["complete"], &status(folder)["pending"]], [&json!(false), &json!(4)]);

        let rest =
            start(&desk, &variables, &format!("{six} --share off --require-all --out {folder}")).wait(0);
        assert!(!rest.err.contains("not done") && times_run(&[rest]) == 4);
        assert_eq!([&status(folder)["complete"], &status(folder)["finished"]], [&json!(true), &json!(6)]);
    }
}

#[test]
fn under_srun_the_task_whose_member_failed_exits_with_an_error() {
    let desk = Desk::new();
    let sweep = "sweep column.ron --set time.end=0.2 --vary gravity.y=-9,\"-9+0*sqrt(0.1-t)\",-8";
    let [first, second, third] = [0, 1, 2].map(|rank| start(&desk, &format!("{SRUN}={rank}"), sweep));
    assert_has(&second.wait(1).err, &["error: gravity"]);
    // The others may or may not end last, and so learn of it.
    for mut other in [first, third] {
        assert!(matches!(other.0.as_mut().unwrap().wait().unwrap().code(), Some(0 | 1)));
    }
    assert_eq!(desk.words("out/column_sweep/sweep.csv", "status"), ["finished", "failed", "finished"]);
}

#[test]
fn a_probe_named_like_a_column_of_the_table_gets_another_heading() {
    let desk = Desk::new();
    let depth = |name| format!("Depth(name:\"{name}\",x:0)");
    let probes = ["status", "probe_status", "advection"].map(depth).join(",");
    let sweep =
        format!("sweep column.ron --set time.end=0.01 --set probes=[{probes}] --vary advection=Auto,Limited");
    assert_has(
        &desk.run(&format!("{sweep} --plot status"), 0).err,
        &["`status`", "headed `probe_probe_status`"],
    );
    let table = "out/column_sweep/sweep.csv";
    assert!(
        desk.read(table).starts_with("advection,probe_probe_status,probe_status,probe_advection,status,")
    );
    assert_eq!(desk.words(table, "status"), ["finished"; 2]);
    assert!(desk.numbers(table, "probe_probe_status").iter().all(|depth| (depth - 0.4).abs() < 0.01));
}
