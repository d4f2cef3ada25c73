//! How many threads a step gets. That changes no bit of its result, so it may follow the clock.

use std::time::Instant;

use super::threads::{MOST_THREADS, with_team};

/// The liquid cells that it takes to keep one more thread busy.
const CELLS_PER_THREAD: usize = 5_000;
/// The longest pause, in steps, and what is left of it after a step that went well.
const LONGEST_PAUSE: f64 = 64.0;
const RECOVERY: f64 = 0.9;

/// On a machine with fewer free cores than threads, a team only waits for its members. So after a step that went badly the
/// next ones stay on one thread, and for longer each time.
#[derive(Default)]
pub(crate) struct Staffing {
    pause: f64,
    steps_alone: u32,
}

impl Staffing {
    /// Does a `step` with as many threads as `liquid_cells` can keep busy.
    pub fn run<R: Send>(&mut self, liquid_cells: usize, step: impl FnOnce() -> R + Send) -> R {
        let threads = (liquid_cells / CELLS_PER_THREAD).min(MOST_THREADS);
        if threads < 2 || self.steps_alone > 0 || rayon::current_num_threads() < 2 {
            self.steps_alone = self.steps_alone.saturating_sub(1);
            return step();
        }
        let start = Instant::now();
        let (result, teamwork) = with_team(threads.min(rayon::current_num_threads()), step);
        if 4 * teamwork.own_tasks > 3 * teamwork.tasks || 4 * teamwork.stalled > start.elapsed() {
            self.steps_alone = self.pause as u32;
            self.pause = (2.0 * self.pause + 0.5).min(LONGEST_PAUSE);
        } else {
            self.pause *= RECOVERY;
        }
        result
    }
}
