//! `tailwater new`, `tailwater report` and `--help`.

use std::fs;
use std::path::Path;

use tailwater::Case;

use crate::desk::{Desk, assert_has};

#[test]
fn every_shipped_case_is_listed_and_loads_outside_the_checkout() {
    let desk = Desk::new();
    let listing = desk.run("new", 0).out;
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("cases")).unwrap();
    for file in
        files.map(|entry| entry.unwrap().path()).filter(|file| file.extension() == Some("ron".as_ref()))
    {
        let name = file.file_stem().unwrap().to_str().unwrap();
        assert_has(&listing, &[name]);
        desk.run(&format!("new {name}"), 0);
        assert_eq!(desk.read(&format!("{name}.ron")), fs::read_to_string(&file).unwrap());
        Case::load(desk.path(&format!("{name}.ron")), &[]).unwrap();
    }
}

#[test]
fn new_copies_the_case_asked_for_and_overwrites_nothing() {
    let desk = Desk::new();
    desk.run("new study/v1.2 --from dam_break", 0);
    assert_has(&desk.read("study/v1.2.ron"), &["Dam break"]);
    assert_has(&desk.run("new mine.ron", 0).out, &["No shipped case is called `mine`"]);
    desk.run("new weir2", 0);
    desk.run("new wier --from weir", 0);
    assert_has(&desk.read("mine.ron"), &["sluice gate"]);

    let before = desk.files(".");
    assert_has(&desk.run("new column", 2).err, &["column.ron exists"]);
    assert_has(&desk.run("new other --from dambreak", 2).err, &["dambreak", "dam_break"]);
    for (slip, meant) in [("a/wier", "weir"), ("Dam-Break", "dam_break"), ("hydrolic_jump", "hydraulic_jump")]
    {
        assert_has(&desk.run(&format!("new {slip}"), 2).err, &[&format!("did you mean `{meant}`?")]);
    }
    assert!(desk.files(".") == before);
}

#[test]
fn report_rebuilds_the_page_and_exports_pictures() {
    let desk = Desk::new();
    desk.run("column.ron --out run", 0);
    let page = desk.read("run/report.html");
    fs::remove_file(desk.path("run/report.html")).unwrap();
    desk.run("report run --field pressure --width 300 --gif film.gif", 0);
    assert_eq!(desk.read("run/report.html"), page);
    assert!(fs::read(desk.path("run/pressure.png")).unwrap().starts_with(b"\x89PNG"));
    assert!(fs::read(desk.path("film.gif")).unwrap().starts_with(b"GIF89a"));

    assert_has(&desk.run("report run --frame 99", 2).err, &["frames 0 to 6"]);
    assert_has(&desk.run("report .", 2).err, &["no Tailwater run"]);
    desk.run("column.ron --out lean --set output.fields=false", 0);
    assert_has(&desk.run("report lean", 0).out, &["no pictures"]);
}

#[test]
fn a_resumed_run_redraws_the_pictures_in_its_folder() {
    let desk = Desk::new();
    desk.run("column.ron --set time.end=0.2 --out resumed", 0);
    desk.run("column.ron --out whole", 0);
    for options in ["--width 300", "--width 240 --field pressure"] {
        ["resumed", "whole"]
            .iter()
            .for_each(|folder| drop(desk.run(&format!("report {folder} {options}"), 0)));
    }
    // Not a picture that `report` could have made.
    ["resumed", "whole"].iter().for_each(|folder| desk.write(&format!("{folder}/limiter.png"), "mine"));
    desk.run("column.ron --out resumed --resume", 0);
    desk.assert_same("resumed", "whole");
}

#[test]
fn the_examples_of_the_help_work_in_order() {
    let desk = Desk::new();
    let help = desk.run("--help", 0).out;
    let examples = help.split("Examples:").nth(1).unwrap().lines();
    let examples: Vec<_> = examples.filter_map(|line| line.strip_prefix("  tailwater ")).collect();
    assert!(examples.len() >= 5);
    for example in examples {
        let line = example.split("  ").next().unwrap().replace('\'', "");
        let coarse = match line.split(' ').next() {
            Some("report") => "--width 240",
            _ if line.contains(".ron") => "--set domain.cells=(60,20) --set output.every=0.175",
            _ => "",
        };
        desk.run(&format!("{line} {coarse}"), 0);
    }
}
