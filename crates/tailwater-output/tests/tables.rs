//! The tables, the summary and the series say what they were given.

mod common;

use std::fs;
use std::path::Path;

use common::*;
use ndarray::Array2;
use tailwater_output::{Output, RunFolder, Status, Summary};
use tailwater_solver::Totals;
use tailwater_stability::Limit;

const CELLS: [usize; 2] = [7, 5];

fn column(path: &Path, name: &str) -> Vec<String> {
    let mut table = csv::Reader::from_path(path).unwrap();
    let index = table.headers().unwrap().iter().position(|header| header == name).expect(name);
    table.records().map(|row| row.unwrap()[index].to_owned()).collect()
}

#[test]
fn history_has_each_value_under_its_name() {
    let root = tempfile::tempdir().unwrap();
    let mut output = start(root.path(), CELLS);
    let mut first = step(1, 0.1 + 0.2);
    (first.volume_in, first.volume_out, first.min_diffusion, first.negative_cells) = (2.0, 3.0, -1e-300, 7);
    first.limits.textbook.raise(Limit::Gravity, 8.0);
    first.limits.limit = None;
    (first.momentum, first.kinetic_energy, first.potential_energy) = ([4.0, -5.0], 6.0, 8.0);
    output.write_step(&first).unwrap();
    drop(output);
    let expected = "step=1 dt=0.0025 limit=none limit_y=0.125 dt_gravity=0.01 dt_surface_tension=inf \
        textbook_gravity=0.125 volume=0.30000000000000004 volume_in=2.0 volume_out=3.0 min_diffusion=-1e-300 \
        numerical_viscosity=0.001 negative_cells=7 pressure_iterations=5 \
        momentum_x=4.0 momentum_y=-5.0 kinetic_energy=6.0 potential_energy=8.0";
    for (name, value) in expected.split(' ').filter_map(|pair| pair.split_once('=')) {
        assert_eq!(column(&root.path().join("history.csv"), name), [value], "{name}");
    }
    let table = std::fs::read_to_string(root.path().join("history.csv")).unwrap();
    assert!(table.contains(",dt_volume_fraction,textbook_advection,"), "{table}");
    assert!(table.contains(",potential_energy,dt_turbulence,textbook_turbulence\n"), "{table}");
}

#[test]
fn probe_names_stay_text_and_numbers_read_back_exactly() {
    let root = tempfile::tempdir().unwrap();
    let info = info_with_probes(CELLS, ["=1+1", "a,\"b\"\nc"]);
    let mut output = Output::start(RunFolder::lock(root.path()).unwrap(), info, CASE).unwrap();
    let values = [1.0 / 3.0, 5e-324, f64::MAX, -0.0, 1e21];
    values.iter().for_each(|&value| output.write_probes(0.0, &[value, value]).unwrap());
    assert!(output.write_probes(0.0, &[1.0]).is_err());
    drop(output);
    for name in ["'=1+1", "a,\"b\" c"] {
        let read = column(&root.path().join("probes.csv"), name);
        let bits: Vec<_> = read.iter().map(|text| text.parse::<f64>().unwrap().to_bits()).collect();
        assert_eq!(bits, values.map(f64::to_bits));
    }
}

#[test]
fn the_summary_tallies_the_limits_and_reads_back() {
    let root = tempfile::tempdir().unwrap();
    run(root.path(), CELLS, 100);
    let summary = Summary::read(root.path()).unwrap();
    // 300 tanh(10t) passes the other limits' joint rate of 100.15 in step 14.
    let tallies: Vec<_> = summary.limits.iter().map(|tally| (tally.limit, tally.steps, tally.x)).collect();
    assert_eq!(tallies, [(Limit::VolumeFraction, 87, 1.0), (Limit::Gravity, 13, 1.0)]);
    assert_eq!((summary.time, summary.frames, summary.mean_pressure_iterations), (0.25, 26, 5.0));
    assert!((summary.mean_numerical_viscosity - 1e-3).abs() < 1e-15);
    assert_eq!((summary.diagnoses.len(), summary.warnings.len()), (1, 1));
}

#[test]
fn the_summary_of_a_run_that_overflowed_reads_back() {
    let root = tempfile::tempdir().unwrap();
    let output = start(root.path(), CELLS);
    let mut totals = Totals::default();
    (totals.initial_volume, totals.volume) = (1.0, f64::INFINITY);
    let summary = output.summary(Status::Unstable, &totals);
    output.finish(&summary).unwrap();
    assert!(Summary::read(root.path()).unwrap().volume_error.is_nan());
}

#[test]
fn averages_weigh_by_time_and_cut_the_window_to_the_run() {
    let root = tempfile::tempdir().unwrap();
    let mut output = start(root.path(), CELLS);
    for time in [0.0, 0.5, 1.2, 1.21, 1.22, 3.0] {
        output.write_probes(time, &[2.0 * time, 7.0]).unwrap();
    }
    let averages = output.probe_averages([1.0, f64::INFINITY]).unwrap().unwrap();
    let [ramp, constant] = &averages.probes[..] else { panic!("two columns") };
    assert_eq!(
        (averages.from, averages.to, constant.mean, constant.standard_deviation),
        (1.0, 3.0, 7.0, 0.0)
    );
    assert!((ramp.mean - 4.0).abs() < 1e-14 && (ramp.standard_deviation - 4.0 / 12_f64.sqrt()).abs() < 1e-14);
    assert_eq!(output.probe_averages([4.0, 5.0]).unwrap(), None);
}

#[test]
fn the_indexes_list_each_complete_frame_once() {
    let root = tempfile::tempdir().unwrap();
    let listed =
        |name| fs::read_to_string(root.path().join(name)).map_or(0, |text| text.matches("<DataSet").count());
    let mut output = start(root.path(), CELLS);
    for (time, count) in [(0.0, 1), (0.1, 2), (0.1, 2)] {
        let mut frame = frame(CELLS, time);
        frame.plates.clear();
        output.write_frame(&frame).unwrap();
        assert_eq!(["fields.pvd", "surface.pvd", "plates.pvd"].map(listed), [count, count, 0]);
    }
    let mut short = frame(CELLS, 0.2);
    short.alpha = Array2::zeros((5, 6));
    assert!(output.write_frame(&short).is_err());
    assert_eq!(listed("fields.pvd"), 2);
}

#[test]
fn a_run_without_fields_has_no_frames_or_pictures() {
    let root = tempfile::tempdir().unwrap();
    let mut info = info(CELLS);
    info.fields = false;
    let mut output = Output::start(RunFolder::lock(root.path()).unwrap(), info, CASE).unwrap();
    advance(&mut output, CELLS, 0..=8).unwrap();
    finish(output, CELLS, 8);
    for name in ["frames", "fields.pvd", "surface.pvd", "previews.bin", "view.py"] {
        assert!(!root.path().join(name).exists(), "{name}");
    }
    assert_eq!(column(&root.path().join("probes.csv"), "time").len(), 9);
}
