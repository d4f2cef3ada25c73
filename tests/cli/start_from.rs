//! `--start-from`, and the mapping of one flow onto the cells of another.

use std::ops::ControlFlow;

use tailwater::{Case, Simulation};

use crate::desk::{Desk, assert_has};

const COARSE: &str = "cells: (20, 12)";
const FINE: &str = "cells: (47, 31)";
const STRETCHED: &str = "cells: (16, 10), refine: [(x: (0.4, 0.6), y: (0.2, 0.35), size: 0.015)]";

/// A case in a tank 1 m by 0.6 m.
fn tank(cells: &str, fields: &str) -> Case {
    Case::parse(&format!("(domain: (x: (0, 1), y: (0, 0.6), {cells}), time: (end: 1), {fields})"), &[])
        .unwrap()
}

fn flow(case: &Case, until: f64) -> Simulation {
    let mut flow = Simulation::new(case.setup().unwrap()).unwrap();
    top_speed(&mut flow, until);
    flow
}

fn top_speed(flow: &mut Simulation, until: f64) -> f64 {
    let mut top = 0.0_f64;
    while flow.time() < until {
        top = top.max(flow.step(until).unwrap().max_speed);
    }
    top
}

fn mapped(source: &Simulation, case: &Case) -> Simulation {
    Simulation::new_from(case.setup().unwrap(), source, |_| ControlFlow::Continue(())).unwrap()
}

#[track_caller]
fn assert_same_volume(source: &Simulation, flow: &Simulation) {
    let ratio = flow.totals().volume / source.totals().volume;
    assert!((ratio - 1.0).abs() < 1e-12, "{ratio}");
}

/// Each pair of different grids, planar and round.
fn pairs() -> impl Iterator<Item = [String; 2]> {
    let grids = [[COARSE, FINE], [FINE, COARSE], [COARSE, STRETCHED], [STRETCHED, FINE]];
    ["Planar", "Axisymmetric"].into_iter().flat_map(move |geometry| {
        grids.map(|pair| pair.map(|cells| format!("{cells}, geometry: {geometry}")))
    })
}

fn momentum(flow: &Simulation) -> [f64; 2] {
    let (lines, mut sum) = (flow.setup().lines(), [0.0; 2]);
    flow.visit_liquid(|liquid| {
        sum = [0, 1]
            .map(|axis| sum[axis] + liquid.fraction * lines.volume(liquid.cell) * liquid.velocity[axis]);
    });
    sum
}

#[test]
fn a_moving_flow_keeps_its_volume_and_its_momentum() {
    let fields = "solids: [(shape: Circle(center: (0.62, 0), radius: 0.11))], liquid: [(shape: Box(x: (0, 0.33), y: (0, 0.47)))]";
    for [from, to] in pairs() {
        // By the second time it has splashed, and the momentum of spray is not kept.
        for (time, within) in [(0.15, 0.02), (0.7, 0.15)] {
            let source = flow(&tank(&from, fields), time);
            let mut flow = mapped(&source, &tank(&to, fields));
            assert_same_volume(&source, &flow);
            let ([u, v], [now_u, now_v]) = (momentum(&source), momentum(&flow));
            let change = (now_u - u).hypot(now_v - v) / u.hypot(v);
            assert!(change < within, "{from} to {to}: {change}");
            top_speed(&mut flow, 0.05);
            assert!(flow.totals().volume_error() < 1e-12);
        }
    }
}

#[test]
fn still_water_stays_still() {
    let beds =
        ["Below(\"0.03 + 0.2*x\")", "Below(\"0.7*x - 0.1\")", "Circle(center: (0.5, 0), radius: 0.17)"];
    for ([from, to], bed) in pairs().flat_map(|pair| beds.map(|bed| (pair.clone(), bed))) {
        for level in [0.3, 0.317] {
            let fields = format!("solids: [(shape: {bed})], liquid: [(shape: Below({level}))]");
            let source = flow(&tank(&from, &fields), 0.0);
            let mut flow = mapped(&source, &tank(&to, &fields));
            assert_same_volume(&source, &flow);
            let speed = top_speed(&mut flow, 0.1);
            // Round an axis a straight shore is slightly bent within each cell, and so differs between the grids.
            let is_round_shore = to.contains("Axisymmetric") && bed == beds[1];
            assert!(speed < if is_round_shore { 3e-4 } else { 1e-13 }, "{from} to {to}, {bed}: {speed}");
        }
    }
}

#[test]
fn a_plate_keeps_two_levels_apart() {
    let fields = "solids: [(shape: Plate(from: (0.515, 0), to: (0.515, 0.6)))],
        liquid: [(shape: Box(x: (0, 0.5), y: (0, 0.42)))]";
    for to in [FINE, STRETCHED, "cells: (9, 7)"] {
        let source = flow(&tank(COARSE, fields), 0.0);
        let mut flow = mapped(&source, &tank(to, fields));
        assert_same_volume(&source, &flow);
        let lines = flow.setup().lines();
        flow.visit_liquid(|liquid| assert!(lines.center(liquid.cell)[0] < 0.515, "{to}: {liquid:?}"));
        let speed = top_speed(&mut flow, 0.1);
        assert!(speed < 1e-8, "{to}: {speed}");
    }
}

#[test]
fn a_solid_that_comes_or_goes_moves_the_level() {
    let [without, with] = ["", "(shape: Box(x: (0.3, 0.8), y: (0, 0.2)))"]
        .map(|solid| format!("solids: [{solid}], liquid: [(shape: Below(0.35))]"));
    for (from, to, level) in [(&without, &with, 0.45), (&with, &without, 0.25)] {
        let mut flow = mapped(&flow(&tank(COARSE, from), 0.0), &tank("cells: (40, 30)", to));
        let depth = flow.frame().fraction.column(0).sum() * 0.02;
        assert!((depth - level).abs() < 1e-12, "{depth}");
        assert!(top_speed(&mut flow, 0.1) < 1e-8);
    }
}

#[test]
fn beyond_the_other_domain_the_liquid_is_that_of_the_case() {
    let fields = "liquid: [(shape: Below(0.317))]";
    let mut longer = tank(FINE, fields);
    longer.domain.x = [-0.33, 1.4];
    let mut flow = mapped(&flow(&tank(COARSE, fields), 0.0), &longer);
    assert!((flow.totals().volume - 1.73 * 0.317).abs() < 1e-12);
    assert!(top_speed(&mut flow, 0.1) < 1e-8);
}

#[test]
fn a_gate_that_has_settled_on_coarse_cells_settles_sooner_on_fine_ones() {
    let desk = Desk::new();
    desk.run("new gate --from steady_gate", 0);
    let run = "gate.ron --set domain.cells=(60,24) --set output=(fields:false)";
    let zone = "--set domain.refine=[(x:(-0.1,0.2),y:(0,0.25),size:0.02)]";
    let fine = format!("{zone} --set time.steady=(window:1,tolerance:0.005)");
    desk.run(&format!("{run} --out coarse"), 0);
    desk.run(&format!("{run} {fine} --out cold"), 0);
    desk.run(&format!("{run} {fine} --out warm --start-from coarse"), 0);
    let [cold, warm] = ["cold", "warm"].map(|folder| desk.summary(folder));
    // The cold run still sways by its tolerance when it stops, so the discharge to meet is a later one.
    desk.run(&format!("{run} {zone} --set time.end=20 --out cold --resume"), 0);
    let [first, second] = ["cold", "warm"]
        .map(|folder| desk.numbers(&format!("{folder}/probes.csv"), "discharge").pop().unwrap());
    assert!(warm.steady && warm.time < 0.5 * cold.time, "{} s against {} s", warm.time, cold.time);
    assert!((second / first - 1.0).abs() < 0.001, "{first} and {second}");
}

const FINER: &str = "column.ron --set domain.refine=[(x:(0.5,0.6),size:0.01)] --set output.every=0.05";

#[test]
fn a_run_started_so_resumes_without_its_source() {
    let desk = Desk::new();
    desk.run("column.ron --out source --set time.end=0.2", 0);
    let before = desk.files("source");
    desk.run(&format!("{FINER} --start-from source --set time.end=0.1 --out whole"), 0);
    desk.run(&format!("{FINER} --start-from source --set time.end=0.05 --out parts --resume"), 0);
    // It is killed before its first periodic checkpoint.
    let killed = desk.spawn(&format!("{FINER} --start-from source --set time.end=1000 --out killed"));
    desk.wait_for("killed/checkpoint.bin", 1);
    drop(killed);
    assert!(desk.files("source") == before);
    assert!(desk.numbers("whole/probes.csv", "wall")[0] < 0.3, "the column has fallen");

    std::fs::remove_dir_all(desk.path("source")).unwrap();
    desk.run(&format!("{FINER} --start-from source --set time.end=0.1 --out parts --resume"), 0);
    desk.assert_same("whole", "parts");
    desk.run(&format!("{FINER} --set time.end=0.1 --out killed --resume"), 0);
    desk.assert_same("whole", "killed");
}

#[test]
fn a_run_starts_from_its_own_folder_a_sweep_from_another_and_either_from_an_earlier_release() {
    let desk = Desk::new();
    desk.run("column.ron --set time.end=0.2", 0);
    let last = desk.numbers("out/column/probes.csv", "wall").pop().unwrap();
    desk.run(
        "sweep column.ron --set time.end=0.001 --vary advection=Auto,Limited --start-from out/column",
        0,
    );
    desk.run("column.ron --set time.end=0.001 --start-from out/column", 0);
    assert!((desk.numbers("out/column/probes.csv", "wall")[0] - last).abs() < 1e-9);
    assert!(
        desk.numbers("out/column_sweep/sweep.csv", "wall").iter().all(|depth| (depth - last).abs() < 2e-3)
    );
    assert_eq!(desk.summary("out/column.previous").time, 0.2);

    for file in ["run.json", "case.ron", "checkpoint.bin", "summary.json"] {
        let stored = format!("{}/tests/fixtures/runs/v1/spray/{file}", env!("CARGO_MANIFEST_DIR"));
        desk.write(&format!("old/{file}"), std::fs::read(stored).unwrap());
    }
    desk.run("old/case.ron --set time.end=0.001 --start-from old --out new", 0);
    let ratio = desk.summary("new").volume.initial / desk.summary("old").volume.remaining;
    assert!((ratio - 1.0).abs() < 1e-12, "{ratio}");
}

#[test]
fn an_unsuitable_folder_is_refused_before_anything_is_written() {
    let desk = Desk::new();
    desk.run("column.ron --out good --set time.end=0.01", 0);
    desk.run("column.ron --out wild --set time.step=Fixed(0.1)", 3);
    desk.write("notes/a.txt", "");
    for folder in ["bare", "broken"] {
        desk.write(&format!("{folder}/run.json"), desk.read("good/run.json"));
    }
    desk.write("broken/checkpoint.bin", &std::fs::read(desk.path("good/checkpoint.bin")).unwrap()[..100]);
    for (options, reason) in [
        ("nowhere", "no such folder"),
        ("column.ron", "no such folder"),
        ("notes", "no Tailwater run"),
        ("bare", "not saved a checkpoint"),
        ("broken", "its end is missing"),
        ("wild", "unstable"),
        ("good --set units=Feet", "`units` differs"),
        ("good --set domain.geometry=Axisymmetric", "`domain.geometry` differs"),
        ("good --set domain.y=(-0.6,0) --set probes=[]", "does not overlap"),
    ] {
        assert_has(
            &desk.run(&format!("column.ron --start-from {options}"), 2).err,
            &["cannot start from", reason],
        );
    }
    assert_has(
        &desk.run("sweep column.ron --vary time.end=1,2 --start-from notes", 2).err,
        &["no Tailwater run"],
    );
    assert!(!desk.path("out").exists());
}
