//! The flows that the benchmarks run.

use std::{path::Path, time::Duration};

use tailwater_case::Case;
use tailwater_solver::{PhaseTimes, Simulation};

type Phase = fn(PhaseTimes) -> Duration;

/// Each phase of a step, by name.
pub const PHASES: [(&str, Phase); 6] = [
    ("surface", |times| times.surface),
    ("momentum", |times| times.momentum),
    ("pressure", |times| times.pressure),
    ("extension", |times| times.extension),
    ("vof", |times| times.transport),
    ("monitor", |times| times.monitor),
];

/// A case from `cases/`, with `--set` overrides.
pub fn shipped(name: &str, overrides: &[String]) -> Case {
    Case::load(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("cases/{name}.ron")), overrides).unwrap()
}

pub fn cells(nx: usize, ny: usize) -> String {
    format!("domain.cells=({nx},{ny})")
}

/// The dam break's column in a tank twice its width, with about this many liquid cells, ten steps after
/// its release. By then the step has settled and all memory has been touched.
pub fn column(liquid_cells: usize) -> Simulation {
    let across = (liquid_cells as f64 / 8.0).sqrt().round() as usize;
    let case = shipped("dam_break", &["domain.x=(0,0.4)".into(), cells(4 * across, 5 * across)]);
    let mut flow = Simulation::new(case.setup().unwrap()).unwrap();
    advance(&mut flow, 10);
    flow
}

pub fn advance(flow: &mut Simulation, steps: usize) {
    for _ in 0..steps {
        flow.step(f64::INFINITY).unwrap();
    }
}

/// Runs a case to its end, with its steps fitted to the frame times but no output.
pub fn solve(case: &Case) -> Simulation {
    let mut flow = Simulation::new(case.setup().unwrap()).unwrap();
    for until in case.frame_times() {
        reach(&mut flow, until);
    }
    flow
}

pub fn reach(flow: &mut Simulation, until: f64) {
    while flow.time() < until {
        flow.step(until).unwrap();
    }
}

pub fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

/// 1, 2, 4 and so on, up to all the cores of this machine.
pub fn thread_counts() -> Vec<usize> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (0..).map(|power| 1 << power).take_while(|&count| count < cores).chain([cores]).collect()
}
