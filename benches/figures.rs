//! The figures of `docs/performance.md`, each measured side by side and as a median.
//!
//! `cargo bench --bench figures`, or one of them: `cargo bench --bench figures -- threads`.

mod common;

use std::{hint::black_box, process::Command, time::Instant};

use common::{PHASES, advance, cells, column, pool, reach, shipped, solve, thread_counts};
use rayon::ThreadPool;
use tailwater_case::Case;
use tailwater_output::{Plot, Style};
use tailwater_solver::Simulation;

const ROUNDS: usize = 11;

/// Measures each of `count` things in turn, round after round, so that a busy moment touches all alike.
fn medians(count: usize, measure: impl FnMut(usize) -> f64) -> Vec<f64> {
    medians_of(ROUNDS, count, measure)
}

fn medians_of(rounds: usize, count: usize, mut measure: impl FnMut(usize) -> f64) -> Vec<f64> {
    let mut samples = vec![Vec::new(); count];
    for _ in 0..rounds {
        samples.iter_mut().enumerate().for_each(|(n, samples)| samples.push(measure(n)));
    }
    samples.iter_mut().map(|samples| *samples.select_nth_unstable_by(rounds / 2, f64::total_cmp).1).collect()
}

/// Runs each case in its pool. They take turns from frame to frame, so that even a short busy moment touches all alike.
/// Gives the seconds of each, and its flow.
fn in_turns(entrants: &[(&Case, &ThreadPool)]) -> Vec<(f64, Simulation)> {
    let mut runs: Vec<_> =
        entrants.iter().map(|(case, _)| (0.0, Simulation::new(case.setup().unwrap()).unwrap())).collect();
    for until in entrants[0].0.frame_times() {
        for ((time, flow), (_, pool)) in runs.iter_mut().zip(entrants) {
            *time += pool.install(|| seconds(|| reach(flow, until)));
        }
    }
    runs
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
    for (name, nx, ny) in [("dam_break", 512, 256), ("sluice_gate", 480, 160)] {
        let case = shipped(name, &[cells(nx, ny)]);
        let entrants: Vec<_> = pools.iter().map(|pool| (&case, pool)).collect();
        let mut times = vec![0.0; counts.len()];
        for _ in 0..3 {
            times.iter_mut().zip(in_turns(&entrants)).for_each(|(sum, (time, _))| *sum += time);
        }
        report(name.to_owned(), times);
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

/// The cost of a liquid cell and step with each option, over that without.
fn physics() {
    let options = [
        ("plain", "advection=Auto"),
        ("turbulence", "turbulence=KOmega"),
        ("implicit viscosity", "time.viscosity=Implicit"),
        ("stretched", "domain.refine=[(x: (0.1, 0.3), y: (0, 0.05), size: 0.0015)]"),
        ("air", "air=()"),
        (
            "a floating box",
            "solids=[(shape: Box(x: (0.06, 0.14), y: (0.38, 0.42)), motion: Free(density: 500))]",
        ),
    ];
    let cases = options
        .map(|(_, option)| shipped("dam_break", &[cells(512, 256), "time.end=0.25".into(), option.into()]));
    let pool = pool(1);
    let runs = in_turns(&cases.each_ref().map(|case| (case, &pool)));
    let cost = |(time, flow): &(f64, Simulation)| time / flow.totals().liquid_cell_steps as f64;
    for ((name, _), run) in options.iter().zip(&runs) {
        println!("{name:<20}{:.2}", cost(run) / cost(&runs[0]));
    }
}

/// The seconds that `copies` of the headline run take at once, with these arguments.
fn headline(copies: usize, arguments: &[&str]) -> f64 {
    let folders: Vec<_> = (0..copies).map(|_| tempfile::tempdir().unwrap()).collect();
    let start = |folder: &tempfile::TempDir| {
        let case = concat!(env!("CARGO_MANIFEST_DIR"), "/cases/sluice_gate.ron");
        let mut command = Command::new(env!("CARGO_BIN_EXE_tailwater"));
        command.args([case, "--quiet"]).args(arguments).arg("--out").arg(folder.path()).spawn().unwrap()
    };
    seconds(|| {
        let runs: Vec<_> = folders.iter().map(start).collect();
        runs.into_iter().for_each(|mut run| assert!(run.wait().unwrap().success()));
    })
}

fn frames() {
    for threads in thread_counts().iter().map(usize::to_string) {
        let fields = ["output.fields=false", "output.fields=true"];
        let times = medians_of(7, 2, |n| headline(1, &["--threads", &threads, "--set", fields[n]]));
        println!(
            "{threads} threads: {:.2} s, of which frames and pictures {:.0}%",
            times[1],
            100.0 * (1.0 - times[0] / times[1])
        );
    }
}

/// As many runs at once as there are cores.
fn crowd() {
    let cores = *thread_counts().last().unwrap();
    let times = medians_of(7, 2, |n| headline(cores, [&["--threads", "1"][..], &[]][n]));
    println!(
        "{cores} runs at once take {:.2} times as long with all threads as with one each",
        times[1] / times[0]
    );
}

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let figures: [(&str, fn()); 7] = [
        ("shares", shares),
        ("void", void),
        ("physics", physics),
        ("frames", frames),
        ("crowd", crowd),
        ("size", size),
        ("threads", threads),
    ];
    for (name, measure) in
        figures.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        println!("\n{name}");
        measure();
    }
}
