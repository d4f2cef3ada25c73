//! Computes on other threads, so that Python's stay free and Ctrl-C is heard.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;

use crate::errors::from_solver;

/// How often Python gets to handle its signals and draw its progress.
const POLL: Duration = Duration::from_millis(50);

/// Does `work` in a pool of `threads`, or one for each core if that is 0, and calls `attend` now and then meanwhile.
///
/// An exception in `attend` or in a signal handler sets the flag that `work` is given, and is raised once that has
/// returned. The pool is new each time, because the threads of a lasting one would not survive a `fork`.
pub fn compute<T: Send>(
    py: Python,
    threads: usize,
    work: impl FnOnce(&AtomicBool) -> T + Send,
    mut attend: impl FnMut(Python) -> PyResult<()> + Send,
) -> PyResult<T> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    let pool =
        pool.map_err(|error| from_solver(format!("cannot start the threads: {error}; try threads=1")))?;
    let (stop, (sender, receiver)) = (&AtomicBool::new(false), channel());
    py.detach(move || {
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(stop))));
            let mut attended = Ok(());
            loop {
                let outcome = receiver.recv_timeout(POLL);
                attended =
                    attended.and_then(|()| Python::attach(|py| py.check_signals().and_then(|()| attend(py))));
                stop.store(attended.is_err(), Ordering::Relaxed);
                match outcome {
                    Ok(result) => break attended.map(|()| result),
                    Err(RecvTimeoutError::Timeout) => {}
                    // The scope passes the panic on.
                    Err(RecvTimeoutError::Disconnected) => break Err(from_solver("the solver has panicked")),
                }
            }
        })
    })
}
