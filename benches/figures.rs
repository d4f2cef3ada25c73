//! The figures of `docs/performance.md`, each measured side by side and as a median.
//!
//! `cargo bench --bench figures`, or one of them: `cargo bench --bench figures -- threads`.

mod common;

use std::{hint::black_box, process::Command, time::Instant};

use common::{PHASES, advance, cells, column, pool, shipped, solve, thread_counts};
use tailwater_output::{Plot, Style};
use tailwater_solver::Simulation;

const ROUNDS: usize = 11;

/// Measures each of `count` things in turn, round after round, so that a busy moment touches all alike.
fn medians(count: usize, mut measure: impl FnMut(usize) -> f64) -> Vec<f64> {
    let mut samples = vec![Vec::new(); count];
    for _ in 0..ROUNDS {
        samples.iter_mut().enumerate().for_each(|(n, samples)| samples.push(measure(n)));
    }
    samples.iter_mut().map(|samples| *samples.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1).collect()
}

fn seconds<R>(work: impl FnOnce() -> R) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
}

/// Nanoseconds per liquid cell and step, over at least ten million of them.
fn cost(flow: &mut Simulation) -> f64 {
    let before = flow.totals().liquid_cell_steps;
    let time = seconds(|| {
        while flow.totals().liquid_cell_steps < before + 10_000_000 {
            advance(flow, 1);
        }
    });
    1e9 * time / (flow.totals().liquid_cell_steps - before) as f64
}

fn threads() {
    let counts = thread_counts();
    let pools: Vec<_> = counts.iter().map(|&count| pool(count)).collect();
    let mut plot = Plot::new("Speed against threads", "threads", "speed over that of one thread");
    plot = plot.series("ideal", Style::Dashed, counts.iter().map(|&count| [count as f64; 2]));
    let mut report = |name: String, times: Vec<f64>| {
        let gains: Vec<_> =
            counts.iter().zip(&times).map(|(&count, time)| [count as f64, times[0] / time]).collect();
        println!(
            "{name:<24}{}",
            gains.iter().map(|[count, gain]| format!("  {count} threads: {gain:.2}")).collect::<String>()
        );
        plot =
            std::mem::replace(&mut plot, Plot::new("", "", "")).series(&name, Style::LineAndMarkers, gains);
    };
    for name in ["dam_break", "sluice_gate"] {
        let case = shipped(name, &[]);
        report(name.to_owned(), medians(counts.len(), |n| pools[n].install(|| seconds(|| solve(&case)))));
    }
    for liquid_cells in [250_000, 1_000_000, 4_000_000] {
        let mut flows: Vec<_> = counts.iter().map(|_| column(liquid_cells)).collect();
        report(
            format!("{liquid_cells} liquid cells"),
            medians(counts.len(), |n| pools[n].install(|| cost(&mut flows[n]))),
        );
    }
    plot.save_svg(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/images/threads.svg")).unwrap();
}

fn size() {
    let sizes = [100_000, 250_000, 1_000_000, 4_000_000];
    let mut flows = sizes.map(column);
    let costs = pool(1).install(|| medians(sizes.len(), |n| cost(&mut flows[n])));
    for ((size, cost), flow) in sizes.iter().zip(&costs).zip(&flows) {
        let iterations = flow.totals().pressure_iterations as f64 / flow.totals().steps as f64;
        println!(
            "{size:>8} liquid cells: {cost:5.1} ns, {:.2} times the first, {iterations:.1} iterations a step",
            cost / costs[0]
        );
    }
    // a = b + 3c on arrays far larger than the cache: two reads, and a write that reads its line first.
    let (mut a, b, c) = (vec![1.0; 1 << 25], vec![2.0; 1 << 25], vec![3.0; 1 << 25]);
    let triad = medians(1, |_| {
        seconds(|| {
            black_box(&mut a)
                .iter_mut()
                .zip(&b)
                .zip(&c)
                .for_each(|((a, b), c): ((&mut f64, _), _)| *a = b + 3.0 * c)
        })
    });
    println!("main memory, one thread: {:.1} GB/s", 32.0 * f64::from(1 << 25) / triad[0] / 1e9);
}

fn void() {
    let tank = |height: f64, rows| {
        shipped("dam_break", &[format!("domain.y=(0,{height})"), cells(512, rows), "time.end=0.35".into()])
    };
    let tanks = [tank(0.5, 256), tank(2.0, 1024)];
    let times = pool(1).install(|| medians(2, |n| seconds(|| solve(&tanks[n]))));
    println!("a tank four times as tall takes {:+.1}%", 100.0 * (times[1] / times[0] - 1.0));
}

fn shares() {
    for (name, nx, ny) in [("sluice_gate", 480, 160), ("dam_break", 256, 128), ("dam_break", 512, 256)] {
        let flow = pool(1).install(|| solve(&shipped(name, &[cells(nx, ny)])));
        let times = PHASES.map(|(_, phase)| phase(flow.phase_times()).as_secs_f64());
        let total: f64 = times.iter().sum();
        let parts: String = PHASES
            .iter()
            .zip(times)
            .map(|((name, _), time)| format!(", {name} {:.1}%", 100.0 * time / total))
            .collect();
        println!(
            "{name} {nx} × {ny}: {:.0} ns per liquid cell and step{parts}",
            1e9 * total / flow.totals().liquid_cell_steps as f64
        );
    }
}

fn frames() {
    let scratch = tempfile::tempdir().unwrap();
    for threads in thread_counts() {
        let run = |n: usize| {
            let folder = tempfile::tempdir_in(&scratch).unwrap();
            let mut command = Command::new(env!("CARGO_BIN_EXE_tailwater"));
            command
                .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/cases/sluice_gate.ron"))
                .arg("--out")
                .arg(folder.path());
            command.args([
                "--quiet",
                "--threads",
                &threads.to_string(),
                "--set",
                &format!("output.fields={}", n == 1),
            ]);
            seconds(|| assert!(command.status().unwrap().success()))
        };
        let times = medians(2, run);
        println!(
            "{threads} threads: {:.2} s, of which frames and pictures {:.0}%",
            times[1],
            100.0 * (1.0 - times[0] / times[1])
        );
    }
}

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let figures: [(&str, fn()); 5] =
        [("shares", shares), ("void", void), ("frames", frames), ("size", size), ("threads", threads)];
    for (name, measure) in
        figures.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        println!("\n{name}");
        measure();
    }
}
