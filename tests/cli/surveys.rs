//! Survey files as they come from the field, from the file to the water that stands over the bed.

use std::fs;

use crate::desk::{Desk, assert_has, files_below};

/// A desk with `fixtures/profiles/`, whose `case.ron` holds still water over a surveyed bed.
fn desk() -> Desk {
    let desk = Desk::new();
    for file in files_below(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/profiles").as_ref()) {
        desk.write(&file.file_name().unwrap().to_string_lossy(), fs::read(&file).unwrap());
    }
    desk
}

fn over(file: &str) -> String {
    format!("case.ron --set solids.bed.shape=Profile(\"{file}\")")
}

#[test]
fn the_bed_is_found_and_its_columns_are_named() {
    let desk = desk();
    for (file, x, y) in [
        ("water_level.csv", "column 1, `Chainage`", "column 2, `Ground`"),
        ("stations.csv", "column 2, `Station`", "column 3, `Elevation`"),
        ("elevation_first.csv", "column 2, `Offset`", "column 1, `Elevation`"),
    ] {
        let taken = format!("{file} has 3 points: x = 0 to 2 m from {x}; y = 0.1 to 0.2 m from {y}");
        assert_has(&desk.run(&format!("check {}", over(file)), 0).out, &[&taken]);
        assert_has(&desk.run(&over(file), 0).err, &[&taken]);
        assert!((desk.summary("out/case").volume.initial - 0.4).abs() < 1e-12, "{file}");
    }
    let sweep = desk.run("sweep case.ron --vary fluid.density=1,2", 0);
    assert_eq!(sweep.err.matches("water_level.csv has 3 points").count(), 1);
}

#[test]
fn a_survey_beyond_the_domain_gets_both_ranges() {
    let desk = desk();
    let ranges = ["warning: ", "x = 1200 to 1202 m", "x = 0 to 2 m"];
    assert_has(&desk.run(&format!("check {}", over("beyond_domain.csv")), 0).out, &ranges);
    assert_has(&desk.run(&format!("{} --quiet", over("beyond_domain.csv")), 0).err, &ranges);
    assert_has(&desk.summary("out/case").warnings[0].message, &ranges[1..]);

    desk.write("datum.csv", "Chainage,Bed\n0,101.1\n2,101.2\n");
    assert_has(
        &desk.run(&over("datum.csv"), 2).err,
        &["no liquid", "y = 101.1 to 101.2 m", "y = 0 to 0.5 m"],
    );
}

/// Its set-up would take minutes.
#[cfg(unix)]
#[test]
fn a_long_set_up_shows_progress_and_stops_on_ctrl_c() {
    use std::io::{BufRead, BufReader, Read};

    let desk = desk();
    let solids = "(shape:Where(\"y-0.1-0.01*sin(9*x)*cos(7*y)\")),".repeat(1000);
    let case = format!("case.ron --set solids=[{solids}] --set domain.cells=(1000,500)");
    let interrupt = |line: &str, last_words| {
        let mut running = desk.spawn(line);
        let mut news = BufReader::new(running.0.as_mut().unwrap().stderr.take().unwrap());
        assert!(news.by_ref().lines().any(|line| line.unwrap().contains("Setting up: tracing the shapes")));
        running.signal("INT");
        assert_has(&std::io::read_to_string(news).unwrap(), &[last_words]);
        running.wait_for_death(signal_hook::consts::SIGINT);
    };
    // Each is silent for its first second, so they wait together.
    std::thread::scope(|scope| {
        for (line, last_words) in [
            (format!("check {case}"), ""),
            (case.clone(), "nothing was written"),
            (format!("sweep {case} --vary fluid.density=1,2 --out sweep"), "2 of 2 members are not done"),
        ] {
            scope.spawn(move || interrupt(&line, last_words));
        }
    });
    assert!(!desk.path("out").exists());
}
