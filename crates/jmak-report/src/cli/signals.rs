//! Ctrl-C, SIGTERM and SIGHUP wait for files that are being replaced, and then end the process as they would have.

use jmak_base::write::abandon_writing;

/// Must be called before any thread starts, since threads inherit the signals that are blocked.
#[cfg(unix)]
pub fn finish_writing_first() {
    use nix::sys::signal::{SigSet, Signal, raise};

    let watched: SigSet = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]
        .into_iter()
        .filter(|&signal| !is_ignored(signal as u32))
        .collect();
    if watched.thread_block().is_err() {
        return;
    }
    std::thread::spawn(move || {
        while let Ok(signal) = watched.wait() {
            let _no_more_writing = abandon_writing();
            // A shell stops its loop only if the signal itself ended the program.
            let only = SigSet::from(signal);
            let _ = only.thread_unblock().and_then(|()| raise(signal));
            let _ = only.thread_block();
        }
    });
}

/// Whether the caller, such as `nohup`, told us to ignore the signal with this number. Only Linux delivers such a
/// signal once it is blocked, and Linux lists them.
#[cfg(unix)]
fn is_ignored(number: u32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))
        .and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .is_some_and(|mask| mask & (1 << (number - 1)) != 0)
}

#[cfg(not(unix))]
pub fn finish_writing_first() {
    /// The status by which shells report a Ctrl-C.
    const INTERRUPTED: i32 = 130;
    let _ = ctrlc::set_handler(|| {
        let _no_more_writing = abandon_writing();
        std::process::exit(INTERRUPTED)
    });
}
