//! The pool of threads.

use rayon::ThreadPoolBuilder;

use super::Failure;

/// The parser of `--threads`.
pub fn thread_count() -> impl clap::builder::TypedValueParser<Value = u16> {
    clap::value_parser!(u16).range(1..=1024)
}

/// Does `work` inside a pool of which this thread is the first. The default is a thread for each core.
pub fn in_pool<T: Send>(threads: Option<u16>, work: impl FnOnce() -> T + Send) -> Result<T, Failure> {
    let pool =
        ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).use_current_thread().build();
    let pool =
        pool.map_err(|error| Failure::failed(format!("cannot start the threads: {error}; try --threads 1")))?;
    // Each thread reserves its heap as it starts, and must have done so before the memory is judged.
    pool.broadcast(|_| drop(std::hint::black_box(Box::new(0_u8))));
    Ok(pool.install(work))
}
