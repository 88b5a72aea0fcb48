//! Reading reports back: to verify one, or to compare two.

mod changes;
mod corrections;
mod diff;
mod overlay;
mod shown;
mod stored;
mod verify;
mod words;

pub use diff::diff;
pub use stored::Stored;
pub use verify::verify;

/// Results that differ by less than this share, the model's own accuracy, have not changed.
const UNCHANGED: f64 = 1e-8;
/// Stored and recomputed numbers may differ by this share, which allows for another machine's mathematics library.
pub const TOLERANCE: f64 = 1e-6;

fn is_close(first: f64, second: f64, tolerance: f64) -> bool {
    (first - second).abs() <= tolerance * first.abs().max(second.abs())
}

/// The text between the first `start` in `text` and the next `end`.
fn within<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}
