//! Too little memory.

use crate::desk::{BINARY, Desk, Printed, assert_has};

/// A tank that is nearly full, so that it takes all that was estimated.
const FULL: &str =
    "column.ron --set liquid.0.shape=Below(\"0.55+0.02*x\") --set time.end=1e-4 --set output.every=5e-5";

/// The grid that a refusal says would fit, as an option.
fn suggested(refusal: &str) -> String {
    let cells = refusal.split("`cells: ").nth(1).and_then(|rest| rest.split('`').next()).expect(refusal);
    format!("--set domain.cells={}", cells.replace(' ', ""))
}

#[test]
fn under_a_limit_a_grid_is_refused_with_one_that_does_fit() {
    let desk = Desk::new();
    for (limit, threads) in [("ulimit -v 330000", 2), ("ulimit -d 50000", 1)] {
        let run = |line: &str, code| {
            let mut command = desk.after(limit, line);
            Printed::of(command.env("RAYON_NUM_THREADS", threads.to_string()).output().unwrap(), code)
        };
        for command in ["check", "sweep --vary fluid.density=1,2", ""] {
            let line = format!("{command} {FULL} --set domain.cells=(8000,6000)");
            let refusal = run(&line, if command.starts_with("sweep") { 1 } else { 2 }).err;
            assert_has(&refusal, &["8000 × 6000 cells need about ", "MB of memory, but only ", "would fit"]);
            if !command.starts_with("sweep") {
                let out = if command.is_empty() { format!("--out {threads}") } else { String::new() };
                run(&format!("{command} {FULL} {} {out}", suggested(&refusal)), 0);
            }
        }
        assert!(!desk.path("out/column").exists());
    }
}

#[test]
fn a_sweep_whose_cases_do_not_fit_is_refused_before_it_reads_them() {
    let desk = Desk::new();
    desk.write("bed.csv", (0..10_000).map(|n| format!("{n}e-4,0.01\n")).collect::<String>());
    let sweep = "sweep column.ron --set solids=[(shape:Profile(\"bed.csv\"))] --vary fluid.density=1:2:10000";
    let printed = Printed::of(desk.after("ulimit -v 300000", sweep).output().unwrap(), 2);
    assert_has(&printed.err, &["10000 members need about", "MB is at hand; sweep at most"]);
}

#[test]
fn the_memory_at_hand_can_be_stated() {
    let desk = Desk::new();
    let check = |megabytes: &str, cells: &str, code| {
        let mut command = desk.program(BINARY, &format!("check column.ron {cells}"));
        Printed::of(command.env("TAILWATER_MEMORY_MB", megabytes).output().unwrap(), code).err
    };
    let refusal = check("20", "--set domain.cells=(400,300)", 2);
    assert_has(&refusal, &["but only 20 MB is allowed by TAILWATER_MEMORY_MB"]);
    check("20", &suggested(&refusal), 0);
    assert_has(&check("1", "", 2), &["no grid would fit"]);
    assert_has(&check("2G", "", 2), &["`2G` and not a positive number"]);
}
