//! A column of transformed fractions, or of percentages.

use jmak_base::error::{Result, quoted};
use jmak_base::number::brief;
use jmak_base::units::is_unit;

use crate::extract::Extract;
use crate::table::{Column, Sheet};

pub(crate) const FRACTION: &str = "fraction";
/// A column that exceeds this cannot hold fractions, however noisy.
pub(crate) const LARGEST_FRACTION: f64 = 1.5;
/// Percentages exceed that on more than one row in this many. A stray value among fractions does not.
const ROWS_A_STRAY: usize = 5;
const ASK_PERCENT: &str = "say which with --percent true or --percent false (`percent` in a spec)";

pub(crate) fn is_percent(column: &Column) -> bool {
    column.unit.contains('%')
        || ["percent", "pct"].contains(&column.unit.as_str())
        || column.has_word("percent percentage pct %")
}

pub(crate) fn is_fraction(column: &Column) -> bool {
    let words = "fraction frac transformed transformation conversion ferrite bainite pearlite anteil phasenanteil";
    (column.has_word(words) || column.is_called(&["p", "x", "f", "y"]))
        && !column.has_word("error std sd rate uncertainty")
}

/// Converts the fractions of `extract` if they are percentages, and says which they are.
pub(crate) fn settle_fraction(
    sheet: &Sheet,
    extract: &mut Extract,
    given: Option<bool>,
    is_chosen: bool,
) -> Result<&'static str> {
    let index = extract.taken(FRACTION).index;
    let values = extract.require(FRACTION)?;
    let column = &sheet.columns()[index];
    let name = sheet.describe(index);
    let large = values
        .iter()
        .filter(|&&value| value > LARGEST_FRACTION)
        .count();
    let largest = values.iter().copied().fold(0.0, f64::max);
    let seem_percent = ROWS_A_STRAY * large > values.len();
    let percent = match given {
        _ if is_unit(&column.unit) && !is_percent(column) => {
            let remedy = "a raw run needs its temperatures too, or else turn the signal into a fraction first";
            return Err(sheet.error(format!(
                "{name} is in {}, so it is no fraction; {remedy}",
                quoted(&column.unit)
            )));
        }
        Some(given) => given,
        None if is_percent(column) && large == 0 => {
            return Err(sheet.error(format!(
                "{name} says percent but reaches only {}; {ASK_PERCENT}",
                brief(largest)
            )));
        }
        None if seem_percent
            && !(is_percent(column)
                || is_fraction(column)
                || column.title.is_empty()
                || is_chosen) =>
        {
            return Err(sheet.error(format!(
                "{name} reaches {}, so it holds percentages or no fractions at all; {ASK_PERCENT}",
                brief(largest)
            )));
        }
        None => is_percent(column) || seem_percent,
    };
    extract.taken(FRACTION).factor = if percent { 0.01 } else { 1.0 };
    Ok(if percent { "percentages" } else { "fractions" })
}
