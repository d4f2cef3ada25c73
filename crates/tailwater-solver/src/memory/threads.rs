//! Keeps the other threads at hand during a step.
//!
//! A step alternates between shared loops and serial stretches, each a few microseconds long. Rayon puts an
//! idle thread to sleep sooner than that, and waking it costs more than the next loop takes.

use std::{
    cell::Cell,
    sync::atomic::{AtomicBool, AtomicUsize, Ordering},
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
pub(crate) fn with_workers<R: Send>(liquid_cells: usize, work: impl FnOnce() -> R + Send) -> R {
    let threads = (liquid_cells / CELLS_PER_THREAD).clamp(1, rayon::current_num_threads());
    let workers = Workers { missing: AtomicUsize::new(threads - 1), done: AtomicBool::new(false) };
    let lead = || {
        let outer = SHARED.replace(threads > 1);
        let result = work();
        SHARED.set(outer);
        workers.done.store(true, Ordering::Relaxed);
        result
    };
    if threads > 1 { rayon::join(lead, || workers.stand_by(threads - 1)).0 } else { lead() }
}

/// The threads that stand by for tasks.
struct Workers {
    /// How many have yet to arrive.
    missing: AtomicUsize,
    done: AtomicBool,
}

impl Workers {
    fn stand_by(&self, threads: usize) {
        if threads > 1 {
            rayon::join(|| self.stand_by(threads / 2), || self.stand_by(threads - threads / 2));
            return;
        }
        // A thread looks in its own queue first, where the places of the other workers wait to be taken.
        // It would fill them all itself, so it lets the others arrive before it looks for a task.
        self.missing.fetch_sub(1, Ordering::Relaxed);
        self.wait_for(|| self.missing.load(Ordering::Relaxed) == 0);
        while self.wait_for(|| rayon::yield_now() == Some(rayon::Yield::Executed)) {}
    }

    /// Spins until `event` happens. False if the work or the thread's patience ends first.
    fn wait_for(&self, event: impl Fn() -> bool) -> bool {
        let (mut since, mut rounds) = (None, 0_u32);
        while !self.done.load(Ordering::Relaxed) {
            if event() {
                return true;
            }
            rounds += 1;
            std::hint::spin_loop();
            if rounds.is_multiple_of(256) {
                if since.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                    break;
                }
                // On a machine with fewer free cores than threads, the one that has the work must get its turn.
                std::thread::yield_now();
            }
        }
        false
    }
}
