//! Lists and ranges of values.

use jmak_base::error::Result;
use jmak_base::number::spaced;

use super::field::Field;
use super::keys::{range, stepped};

/// The ends of a range, each passed through `check`, and whether it is logarithmic.
pub fn ends(field: &Field, check: &impl Fn(f64) -> Result<()>) -> Result<(f64, f64, bool)> {
    let log = field.is_log()? == Some(true);
    let end = |key| {
        let end = field.require(key)?;
        let value = end.number()?;
        end.check(check(value))?;
        if log && value <= 0.0 {
            Err(end.mismatch("above 0 on a log scale"))
        } else {
            Ok(value)
        }
    };
    match (end(range::from)?, end(range::to)?) {
        (from, to) if from == to => {
            Err(field.require(range::to)?.mismatch("different from `from`"))
        }
        (from, to) => Ok((from, to, log)),
    }
}

/// Up to `limit` values: a list, or a range with `steps`.
pub fn stepped(field: &Field, limit: usize, check: impl Fn(f64) -> Result<()>) -> Result<Vec<f64>> {
    if !field.is_map() {
        return field.numbers(limit, check);
    }
    let (from, to, log) = ends(field, &check)?;
    Ok(spaced(
        from,
        to,
        field.require(stepped::steps)?.whole(2..=limit)?,
        log,
    ))
}
