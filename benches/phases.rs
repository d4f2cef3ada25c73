//! Criterion benchmarks of each phase and of whole cases, over grid sizes and thread counts.
//!
//! `cargo bench --bench phases`, or for a part: `cargo bench --bench phases -- pressure`.

mod common;

use std::time::Duration;

use common::{PHASES, advance, cells, column, pool, shipped, solve, thread_counts};
use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use tailwater_output::{Output, RunFolder, RunInfo};
use tailwater_solver::Simulation;

/// The steps in one iteration. Each starts again from the same flow, so all do the same work.
const STEPS: usize = 10;

/// A phase is timed inside real steps, with the cache as the other phases leave it.
fn phases(criterion: &mut Criterion) {
    for liquid_cells in [10_000, 100_000, 1_000_000] {
        let start = std::cell::LazyCell::new(|| column(liquid_cells));
        for (name, phase) in PHASES {
            let mut group = criterion.benchmark_group(name);
            group
                .sampling_mode(SamplingMode::Flat)
                .throughput(Throughput::Elements((liquid_cells * STEPS) as u64));
            for threads in thread_counts() {
                let pool = pool(threads);
                group.bench_function(
                    BenchmarkId::new(format!("{threads} threads"), liquid_cells),
                    |bencher| {
                        let once = |_| {
                            let mut flow =
                                Simulation::resume(start.setup().clone(), start.snapshot()).unwrap();
                            pool.install(|| {
                                advance(&mut flow, 2);
                                let before = phase(flow.phase_times());
                                advance(&mut flow, STEPS);
                                phase(flow.phase_times()) - before
                            })
                        };
                        bencher.iter_custom(|iterations| (0..iterations).map(once).sum());
                    },
                );
            }
        }
    }
}

/// One frame: the fields, their VTK files and the report's picture.
fn output(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("output");
    for liquid_cells in [10_000, 100_000, 1_000_000] {
        group.throughput(Throughput::Elements(liquid_cells as u64));
        group.bench_function(BenchmarkId::from_parameter(liquid_cells), |bencher| {
            let (flow, scratch) = (column(liquid_cells), tempfile::tempdir().unwrap());
            let open = || {
                let folder = tempfile::tempdir_in(&scratch).unwrap();
                (
                    Output::start(
                        RunFolder::lock(folder.path()).unwrap(),
                        RunInfo::new(flow.setup(), 1.0),
                        "",
                    )
                    .unwrap(),
                    folder,
                )
            };
            bencher.iter_batched_ref(
                open,
                |(output, _)| output.write_frame(&flow.frame()).unwrap(),
                criterion::BatchSize::PerIteration,
            );
        });
    }
}

fn cases(criterion: &mut Criterion) {
    for (name, sizes) in [
        ("dam_break", [[128, 64], [256, 128], [512, 256]]),
        ("sluice_gate", [[120, 40], [240, 80], [480, 160]]),
    ] {
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        for [nx, ny] in sizes {
            let case = shipped(name, &[cells(nx, ny)]);
            for threads in thread_counts() {
                let (pool, id) =
                    (pool(threads), BenchmarkId::new(format!("{threads} threads"), format!("{nx}x{ny}")));
                group.bench_function(id, |bencher| bencher.iter(|| pool.install(|| solve(&case).totals())));
            }
        }
    }
}

fn main() {
    // Criterion sizes a sample by the phase's own time, and a short phase drags whole steps behind it.
    let brief = Duration::from_millis(100);
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(brief)
        .measurement_time(brief)
        .configure_from_args();
    phases(&mut criterion);
    output(&mut criterion);
    cases(&mut criterion);
    criterion.final_summary();
}
