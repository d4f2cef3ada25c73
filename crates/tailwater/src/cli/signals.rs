//! Signals that ask a run to save its work and stop.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::Failure;

/// The last signal that was caught, other than SIGTERM; or 0.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// A flag that is set from now on by the signals that would end the process with no harm meant.
///
/// A second signal does no more than the first, since `timeout` and `mpirun` deliver two at once.
pub fn interrupt_flag() -> Result<Arc<AtomicBool>, Failure> {
    let interrupt = Arc::default();
    let catch = || {
        // A file that reaches `ulimit -f` then gives a write error, as on a full disk.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        flag::register(SIGTERM, Arc::clone(&interrupt))?;
        others().into_iter().chain([SIGINT]).try_for_each(|signal| {
            flag::register_usize(signal, Arc::clone(&CAUGHT), signal as usize)?;
            flag::register(signal, Arc::clone(&interrupt)).map(drop)
        })
    };
    catch().map_err(|error| Failure::failed(format!("cannot catch signals: {error}")))?;
    Ok(interrupt)
}

/// Dies of the signal that was caught, if one was. A shell leaves its loop only for a command that did so.
pub fn pass_on() {
    let signal = CAUGHT.load(Ordering::Relaxed) as c_int;
    if cfg!(unix) && signal != 0 {
        // If this fails, the exit code still tells.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}

/// A closed terminal, and the warnings that batch systems send before a job's time is up.
#[cfg(unix)]
fn others() -> Vec<c_int> {
    use signal_hook::consts::{SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU};
    [SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU].into_iter().filter(|&signal| !is_ignored(signal)).collect()
}

#[cfg(not(unix))]
fn others() -> Vec<c_int> {
    Vec::new()
}

/// Whether the process was started to ignore a signal, as `nohup` has it ignore SIGHUP.
#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    use std::io::{IsTerminal, stderr, stdout};
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    match mask {
        Some(mask) => mask >> (signal - 1) & 1 == 1,
        // Asking `sigaction` takes unsafe code. `nohup` also leads the output away from the terminal.
        None => signal == signal_hook::consts::SIGHUP && !stdout().is_terminal() && !stderr().is_terminal(),
    }
}
