//! Keeps the other threads at hand during a step.
//!
//! A step alternates between shared loops and serial stretches, each a few microseconds long. Rayon puts an
//! idle thread to sleep sooner than that, and waking it costs more than the next loop takes.

use std::{
    cell::Cell,
    sync::atomic::{AtomicBool, Ordering},
    time::{Duration, Instant},
};

/// The liquid cells that it takes to keep one more thread busy. With fewer, moving values between the
/// cores' caches costs as much as sharing the work saves.
const CELLS_PER_THREAD: usize = 30_000;
/// A thread that has found no work for this long stops looking, so none can be held for ever.
const PATIENCE: Duration = Duration::from_millis(2);

thread_local! {
    static SHARED: Cell<bool> = const { Cell::new(true) };
}

/// Whether loops that start on this thread should offer their tasks to others.
#[inline]
pub(crate) fn is_shared() -> bool {
    SHARED.get()
}

/// Does `work` with as many threads looking for its tasks as `liquid_cells` can keep busy.
pub(crate) fn with_crew<R: Send>(liquid_cells: usize, work: impl FnOnce() -> R + Send) -> R {
    let threads = match liquid_cells / CELLS_PER_THREAD {
        0 | 1 => 1,
        wanted => wanted.min(rayon::current_num_threads()),
    };
    let done = AtomicBool::new(false);
    let lead = || {
        let outer = SHARED.replace(threads > 1);
        let result = work();
        SHARED.set(outer);
        done.store(true, Ordering::Relaxed);
        result
    };
    if threads > 1 { rayon::join(lead, || stand_by(threads - 1, &done)).0 } else { lead() }
}

fn stand_by(threads: usize, done: &AtomicBool) {
    if threads > 1 {
        rayon::join(|| stand_by(threads / 2, done), || stand_by(threads - threads / 2, done));
        return;
    }
    let (mut idle_since, mut idle_rounds) = (None, 0_u32);
    while !done.load(Ordering::Relaxed) {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            (idle_since, idle_rounds) = (None, 0);
            continue;
        }
        idle_rounds += 1;
        std::hint::spin_loop();
        if idle_rounds.is_multiple_of(256) {
            if idle_since.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                return;
            }
            // On a machine with fewer free cores than threads, the one that has the work must get its turn.
            std::thread::yield_now();
        }
    }
}
