//! Reading reports back: to verify one, or to compare two.

mod diff;
mod markup;
mod stored;
mod verify;

pub use diff::diff;
pub use stored::Stored;
pub use verify::verify;

use serde_json::Value as Json;

/// Stored and recomputed numbers may differ by this share, which allows for another machine's mathematics library.
pub const TOLERANCE: f64 = 1e-6;

fn is_close(first: f64, second: f64, tolerance: f64) -> bool {
    (first - second).abs() <= tolerance * first.abs().max(second.abs())
}

/// Whether two stored values, or two lists of them, agree.
fn agrees(first: &Json, second: &Json, tolerance: f64) -> bool {
    match (first, second) {
        (Json::Array(first), Json::Array(second)) => {
            first.len() == second.len() && first.iter().zip(second).all(|(a, b)| agrees(a, b, tolerance))
        }
        _ => first.as_f64().zip(second.as_f64()).map_or(first == second, |(a, b)| is_close(a, b, tolerance)),
    }
}

fn items(list: &Json) -> &[Json] {
    list.as_array().map_or(&[], Vec::as_slice)
}
