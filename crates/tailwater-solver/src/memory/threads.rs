//! The threads of a step.
//!
//! A step alternates between shared loops and serial stretches, each a few microseconds long. Rayon's joins take about as
//! long, and hand out work at random. So its threads stay in one team for the whole step. Each has its own stretch of every
//! loop's tasks, which keeps the same cells in its cache. When that is done it takes from the far end of the others'.

use std::{
    cell::Cell,
    sync::{
        Mutex,
        atomic::{
            AtomicBool, AtomicPtr, AtomicU64, AtomicUsize,
            Ordering::{AcqRel, Acquire, Relaxed, Release},
        },
    },
    time::{Duration, Instant},
};

use arrayvec::ArrayVec;

/// The most tasks in one loop, and the most threads in a team.
pub(crate) const MOST_TASKS: usize = 128;
pub(super) const MOST_THREADS: usize = 64;
/// A thread that has waited this long lets others have its core.
const POLITE: Duration = Duration::from_micros(100);
/// One that has found no work for this long leaves, so that none can be held for ever.
const PATIENCE: Duration = Duration::from_millis(200);

type Job<'a> = &'a (dyn Fn(usize) + Sync);

thread_local! {
    /// The team that this thread leads, while it is between loops.
    static LED: Cell<*const Team> = const { Cell::new(std::ptr::null()) };
}

/// Whether there are other threads at hand.
#[inline]
pub(super) fn is_shared() -> bool {
    !LED.get().is_null()
}

/// Does `work` on each of at most [`MOST_TASKS`] tasks, and hands the results to `take` in their order. Which thread
/// did what does not show.
#[inline]
pub(crate) fn share<T: Send, R: Send>(
    mut tasks: impl ExactSizeIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
    mut take: impl FnMut(R),
) {
    // Behind `dyn`, each loop's work is compiled once, and what follows once for each type of task.
    share_out(tasks.len() > 1, &mut tasks, &work, &mut take);
}

#[inline(never)]
fn share_out<T: Send, R: Send>(
    are_several: bool,
    tasks: &mut dyn Iterator<Item = T>,
    work: &(dyn Fn(T) -> R + Sync),
    take: &mut dyn FnMut(R),
) {
    if are_several && is_shared() { in_slots(tasks, work, take) } else { tasks.map(work).for_each(take) }
}

/// It needs a large stack frame, which a single thread is spared.
#[inline(never)]
fn in_slots<T: Send, R: Send>(
    tasks: &mut dyn Iterator<Item = T>,
    work: &(dyn Fn(T) -> R + Sync),
    take: &mut dyn FnMut(R),
) {
    let mut slots = ArrayVec::<Apart<Mutex<(Option<T>, Option<R>)>>, MOST_TASKS>::new();
    tasks.for_each(|task| slots.push(Apart(Mutex::new((Some(task), None)))));
    lead_loop(slots.len(), &|n| {
        if let Ok(mut slot) = slots[n].0.lock() {
            slot.1 = slot.0.take().map(work);
        }
    });
    for slot in &mut slots {
        take(slot.0.get_mut().ok().and_then(|slot| slot.1.take()).expect("a task has panicked"));
    }
}

#[allow(unsafe_code)]
fn lead_loop(count: usize, job: Job) {
    // A loop within a task stays on its thread.
    let led = Led(LED.replace(std::ptr::null()));
    // SAFETY: `share_out` has seen that it is not null, and `Team::lead` takes it back before the team goes.
    unsafe { &*led.0 }.run(count, job);
}

/// Puts a former value of [`LED`] back.
struct Led(*const Team);

impl Drop for Led {
    fn drop(&mut self) {
        LED.set(self.0);
    }
}

/// On a cache line of its own.
#[derive(Default)]
#[repr(align(64))]
struct Apart<T>(T);

/// The tasks that one thread begins with.
#[derive(Default)]
struct Queue {
    /// The first that is left in the low half, and their end in the high half.
    tasks: AtomicU64,
    job: AtomicPtr<Job<'static>>,
}

impl Queue {
    fn claim(&self, from_far_end: bool) -> Option<usize> {
        let ends = |tasks: u64| (tasks as u32 as usize, (tasks >> 32) as usize);
        let shorter = |tasks| {
            let (first, end) = ends(tasks);
            (first < end).then(|| if from_far_end { tasks - (1 << 32) } else { tasks + 1 })
        };
        let (first, end) = ends(self.tasks.fetch_update(AcqRel, Relaxed, shorter).ok()?);
        Some(if from_far_end { end - 1 } else { first })
    }
}

/// How a step went for its team.
#[derive(Clone, Copy, Default)]
pub(super) struct Teamwork {
    pub tasks: usize,
    /// Those that the leader did itself.
    pub own_tasks: usize,
    /// How long it waited for threads that seem to have lost their cores.
    pub stalled: Duration,
}

struct Team {
    queues: ArrayVec<Apart<Queue>, MOST_THREADS>,
    /// The tasks of the loop that nobody has yet reported as done.
    open: Apart<AtomicUsize>,
    is_over: Apart<AtomicBool>,
    record: Apart<Mutex<Teamwork>>,
}

/// Does `work` with a team of `threads` from the current rayon pool at hand for its loops.
pub(super) fn with_team<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> (R, Teamwork) {
    let team = Team {
        queues: (0..threads).map(|_| Apart::default()).collect(),
        open: Apart::default(),
        is_over: Apart::default(),
        record: Apart::default(),
    };
    let result = rayon::join(|| team.lead(work), || team.follow(1, threads)).0;
    (result, team.record.0.into_inner().unwrap_or_default())
}

/// Runs on leaving a scope, even by a panic.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

impl Team {
    fn lead<R>(&self, work: impl FnOnce() -> R) -> R {
        let _former = Led(LED.replace(self));
        let _end = Finally(|| self.is_over.0.store(true, Relaxed));
        work()
    }

    /// One loop. It does not return, nor unwind, before every task is over.
    fn run(&self, count: usize, job: Job) {
        let (threads, own_tasks) = (self.queues.len(), Cell::new(0));
        self.open.0.store(count, Relaxed);
        let _end = Finally(|| {
            // Only after a panic is anything left to claim.
            while std::thread::panicking() && self.claim(0).is_some() {
                own_tasks.set(own_tasks.get() + 1);
            }
            let stalled = wait(|| self.open.0.load(Acquire) == own_tasks.get(), Duration::MAX);
            if let Ok(mut record) = self.record.0.lock() {
                record.tasks += count;
                record.own_tasks += own_tasks.get();
                record.stalled += stalled;
            }
        });
        for (n, Apart(queue)) in self.queues.iter().enumerate().rev() {
            let [first, end] = [n, n + 1].map(|n| (count * n).div_ceil(threads) as u64);
            queue.job.store((&raw const job).cast_mut().cast(), Relaxed);
            queue.tasks.store(end << 32 | first, Release);
        }
        while let Some(task) = self.claim(0) {
            own_tasks.set(own_tasks.get() + 1);
            job(task);
        }
    }

    /// The next task for the thread that owns `queue`. Neighbours work towards each other, and meet wherever their loads are even.
    fn claim(&self, queue: usize) -> Option<usize> {
        let mut queues = (queue..self.queues.len()).chain((0..queue).rev());
        queues.find_map(|n| self.queues[n].0.claim((n % 2 == 1) == (n == queue)))
    }

    /// Serves the queues from `first` to `end` with threads of the pool.
    #[allow(unsafe_code)]
    fn follow(&self, first: usize, end: usize) {
        if end - first > 1 {
            let middle = first.midpoint(end);
            rayon::join(|| self.follow(first, middle), || self.follow(middle, end));
            return;
        }
        let (queue, task) = (&self.queues[first].0, Cell::new(None));
        loop {
            let is_called = || {
                task.set(queue.claim(first % 2 == 1));
                task.get().is_some() || self.is_over.0.load(Relaxed)
            };
            wait(is_called, PATIENCE);
            if task.get().is_none() {
                return;
            }
            let done = Cell::new(0);
            let _report = Finally(|| _ = self.open.0.fetch_sub(done.get(), Release));
            // SAFETY: the claim has acquired the pointer that `run` stored with those tasks. `run` keeps it valid, and
            // begins no other loop, until they have been reported.
            let job = unsafe { *queue.job.load(Relaxed) };
            while let Some(task) = task.take().or_else(|| self.claim(first)) {
                done.set(done.get() + 1);
                job(task);
            }
        }
    }
}

/// Spins until `event` happens, or `patience` ends. Returns the time that it took, if that was long.
fn wait(event: impl Fn() -> bool, patience: Duration) -> Duration {
    let (mut since, mut waited, mut rounds) = (None, Duration::ZERO, 0_u32);
    while !event() && waited < patience {
        std::hint::spin_loop();
        rounds = rounds.wrapping_add(1);
        if rounds.is_multiple_of(256) {
            if waited > POLITE {
                std::thread::yield_now();
            }
            waited = since.get_or_insert_with(Instant::now).elapsed();
        }
    }
    if waited > POLITE { waited } else { Duration::ZERO }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_team<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| with_team(threads, work).0)
    }

    #[test]
    fn every_task_is_done_once_and_taken_in_order() {
        for threads in [2, 3, 7] {
            in_team(threads, || {
                for count in (0..=MOST_TASKS).cycle().take(600) {
                    let (mut visits, mut order) = (vec![0; count], Vec::new());
                    let visit = |(n, visits): (usize, &mut i32)| {
                        share(0..2, |_| 1, |one| *visits += one);
                        n
                    };
                    share(visits.iter_mut().enumerate(), visit, |n| order.push(n));
                    assert_eq!((visits, order), (vec![2; count], (0..count).collect()));
                }
            });
        }
    }

    #[test]
    fn a_panic_in_any_task_reaches_the_caller() {
        for faulty in [0, 31] {
            let work = |n| {
                std::thread::sleep(Duration::from_micros(200));
                assert_ne!(n, faulty);
            };
            assert!(std::panic::catch_unwind(|| in_team(2, || share(0..32, work, drop))).is_err());
        }
    }
}
