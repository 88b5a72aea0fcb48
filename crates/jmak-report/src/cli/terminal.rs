//! Standard output, messages, and the progress bar.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::flag_names::in_flags;
use crate::compute::Progress;
use jmak_base::error::{Error, Result};
use jmak_base::text::printable;

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(250);

/// The value of a write to standard output, or `None` if its reader has gone, as `head` does.
pub fn unless_closed<T>(written: io::Result<T>) -> Result<Option<T>> {
    match written {
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(None),
        other => other
            .map(Some)
            .map_err(|cause| Error::failed(format!("cannot write the output: {cause}"))),
    }
}

/// Writes a result, which ends with its own newline.
pub fn print(text: impl AsRef<str>) -> Result<()> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    // A line at a time, since a copy of a long run's table would double the memory.
    let mut lines = text.as_ref().split_inclusive('\n');
    unless_closed(
        lines
            .try_for_each(|line| output.write_all(printable(line).as_bytes()))
            .and_then(|()| output.flush()),
    )
    .map(drop)
}

/// Writes a line to standard error. If that is closed there is nobody left to tell.
pub fn tell(message: impl Display) {
    let _ = writeln!(
        io::stderr(),
        "{}",
        printable(&in_flags(message.to_string()))
    );
}

pub fn warn(warning: impl Display) {
    tell(format!("warning: {warning}"));
}

pub fn tell_written(path: impl AsRef<Path>) {
    tell(format!("Wrote {}", path.as_ref().display()));
}

/// Does `work`, with a bar on a terminal if it takes long.
pub fn with_progress<T>(work: impl FnOnce(Progress) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(&|_, _| {});
    }
    let start = Instant::now();
    let done = AtomicU64::new(0);
    let bar = OnceLock::new();
    let result = work(&|more, total| {
        let done = done.fetch_add(more as u64, Ordering::Relaxed) + more as u64;
        if start.elapsed() > PATIENCE {
            let style = || {
                ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} runs, {eta} left")
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
            };
            let bar = bar.get_or_init(|| ProgressBar::new(0).with_style(style()));
            bar.set_length(done.max(total as u64));
            bar.set_position(done);
        }
    });
    bar.get().inspect(|bar| bar.finish_and_clear());
    result
}
