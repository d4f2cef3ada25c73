//! Healthy flows get no diagnosis.

use std::{fs, path::Path};

use tailwater::Case;

use crate::{case, kinds, run, start};

/// The adaptive modes, and donor cell, which has negative cells at every stagnation point.
const MODES: [&str; 3] = ["advection=Auto", "advection=Limited", "advection=Blend(1)"];

#[test]
fn no_shipped_case_starts_with_a_diagnosis_or_a_doubt_but_the_unstable_one() {
    run_shipped_cases(200);
}

#[test]
#[ignore = "slow; part of the full validation suite"]
fn nor_does_one_get_either_later() {
    run_shipped_cases(1500);
}

fn run_shipped_cases(most_steps: u64) {
    const MOST_CELLS: f64 = 5000.0;
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("cases")).unwrap();
    let mut tried = 0;
    for path in files.map(|file| file.unwrap().path()).filter(|path| path.extension() == Some("ron".as_ref()))
    {
        let shipped = Case::load(&path, &[]).unwrap();
        let [nx, ny] = shipped.setup().unwrap().grid.cells();
        let coarsening = ((nx * ny) as f64 / MOST_CELLS).sqrt().ceil() as usize;
        let case = match shipped.setup().unwrap().lines().is_uniform() {
            true => Case::load(&path, &[format!("domain.cells=({},{})", nx / coarsening, ny / coarsening)])
                .unwrap(),
            false => shipped,
        };
        let (mut flow, expected) = (start(&case), usize::from(path.ends_with("sluice_gate_unstable.ron")));
        for time in case.frame_times() {
            while flow.time() < time && (expected > 0 || flow.totals().steps < most_steps) {
                flow.step(time).unwrap();
            }
        }
        assert_eq!(flow.diagnoses().len(), expected, "{}: {:?}", path.display(), flow.diagnoses());
        // Splashes do leave the tanks of the dam breaks, and that is worth saying.
        let is_expected = |subject: &str| expected > 0 || subject == "boundaries.top";
        assert!(
            flow.warnings().iter().all(|warning| is_expected(&warning.subject)),
            "{path:?}: {:?}",
            flow.warnings()
        );
        tried += 1;
    }
    assert!(tried >= 4);
}

#[test]
fn a_sharp_lip_is_not_diagnosed_on_any_grid() {
    let plate = "solids.0.shape=Plate(from: (1, 0.125), to: (1, 1))";
    for change in ["domain.cells=(60,20)", "domain.cells=(97,43)", "domain.cells=(180,60)", plate] {
        for mode in MODES {
            let overrides = ["domain.cells=(120,40)", change, mode];
            let flow = run(&case(include_str!("../../cases/sluice_gate.ron"), &overrides));
            assert!(kinds(&flow).is_empty(), "{overrides:?}: {:?}", flow.diagnoses());
        }
    }
}

#[test]
fn a_long_splash_is_not_diagnosed() {
    for mode in MODES {
        let overrides =
            ["domain.cells=(64,32)", "boundaries.top=FreeSlip", "time.end=4", "output.every=1", mode];
        let flow = run(&case(include_str!("../../cases/dam_break.ron"), &overrides));
        assert!(kinds(&flow).is_empty() && flow.warnings().is_empty(), "{mode}: {:?}", flow.diagnoses());
    }
}

#[test]
fn a_fixed_step_a_little_past_a_limit_gets_a_warning_only() {
    let overrides = ["domain.cells=(120,40)", "time.step=Fixed(0.0025)"];
    let flow = run(&case(include_str!("../../cases/sluice_gate.ron"), &overrides));
    assert_eq!((flow.totals().steps, kinds(&flow)), (140, vec![]));
    assert!(matches!(flow.warnings(), [only] if only.message.contains("advection limit")));
}
