//! Threads and signals.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rayon::ThreadPoolBuilder;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::Failure;

/// The parser of `--threads`.
pub fn thread_count() -> impl clap::builder::TypedValueParser<Value = u16> {
    clap::value_parser!(u16).range(1..=1024)
}

/// Does `work` inside a pool of which this thread is the first. The default is a thread for each core.
pub fn in_pool<T: Send>(threads: Option<u16>, work: impl FnOnce() -> T + Send) -> Result<T, Failure> {
    let pool =
        ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).use_current_thread().build();
    Ok(pool.map_err(|error| Failure::failed(format!("cannot start the threads: {error}")))?.install(work))
}

/// A flag that Ctrl-C and SIGTERM set from now on, in place of ending the process.
///
/// A second signal does no more than the first, since `timeout` and `mpirun` deliver two at once.
pub fn interrupt_flag() -> Result<Arc<AtomicBool>, Failure> {
    let catch = |signal, flag| {
        let registered = signal_hook::flag::register(signal, flag);
        registered.map_err(|error| Failure::failed(format!("cannot catch signal {signal}: {error}")))
    };
    // A file that reaches `ulimit -f` then gives a write error, as on a full disk.
    #[cfg(unix)]
    catch(signal_hook::consts::SIGXFSZ, Arc::default())?;
    let flag = Arc::default();
    catch(SIGINT, Arc::clone(&flag))?;
    catch(SIGTERM, Arc::clone(&flag))?;
    Ok(flag)
}
