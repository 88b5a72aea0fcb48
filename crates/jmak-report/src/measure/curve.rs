//! A measured curve of transformed fraction against time.

use super::columns::{Rows, TEMPERATURE, TIME};
use super::header::Column;
use super::sheet::Sheet;
use crate::error::{Result, quoted};
use crate::number::{brief, counted};
use crate::units::{Dimension, Units, dimension_of};

/// A column that exceeds this cannot hold fractions, however noisy.
const LARGEST_FRACTION: f64 = 1.5;

#[derive(Debug, Default)]
pub struct CurveOptions {
    pub time_column: Option<String>,
    pub column: Option<String>,
    pub percent: Option<bool>,
}

fn is_percent(column: &Column) -> bool {
    column.unit.contains('%')
        || ["percent", "pct"].contains(&column.unit.as_str())
        || column.has_word(&["percent", "percentage", "pct", "%"])
}

fn is_fraction(column: &Column) -> bool {
    let words = [
        "fraction",
        "frac",
        "transformed",
        "transformation",
        "ferrite",
        "bainite",
        "pearlite",
        "anteil",
        "phasenanteil",
        "conversion",
    ];
    let is_named = column.has_word(&words) || column.is_called(&["p", "x", "f", "y"]);
    is_named && !column.has_word(&["error", "std", "sd", "rate", "uncertainty"])
}

pub fn curve(sheet: &Sheet, options: &CurveOptions, units: &mut Units, notes: &mut Vec<String>) -> Result<Rows<2>> {
    let numeric = sheet.numeric(|_| true);
    let choose = |given: &Option<String>, named: Vec<usize>, fallback: Vec<usize>, what: &str, option: &str| match (
        given,
        &named[..],
        &fallback[..],
    ) {
        (Some(name), ..) => sheet.find(name),
        (None, &[index], _) | (None, &[], &[index]) => Ok(index),
        (None, &[], _) => Err(sheet.error(format!(
            "no column of {what} was found among {}; choose one with {option}",
            sheet.describe_all(numeric.clone())
        ))),
        (None, several, _) => Err(sheet
            .error(format!("the {what} could be {}; choose one with {option}", sheet.describe_all(several.to_vec())))),
    };
    let is_other = |column: &Column| {
        TEMPERATURE.matches(column)
            || column.has_word(&["length", "dilatation", "dilation", "strain", "displacement", "elongation"])
    };
    let first_of_two =
        numeric.first().copied().filter(|&first| numeric.len() == 2 && !is_other(&sheet.columns()[first]));
    let time = choose(
        &options.time_column,
        sheet.numeric(|column| TIME.matches(column)),
        first_of_two.into_iter().collect(),
        "times",
        "--time-column (`time_column` in a spec)",
    )?;
    let without_time = |columns: Vec<usize>| columns.into_iter().filter(|&index| index != time).collect();
    let unnamed =
        sheet.numeric(|column| !column.is_counter && !is_other(column) && dimension_of(&column.unit).is_none());
    let fraction = choose(
        &options.column,
        without_time(sheet.numeric(is_fraction)),
        without_time(unnamed),
        "transformed fractions",
        "--column (`column` in a spec)",
    )?;
    let column = &sheet.columns()[fraction];
    if dimension_of(&column.unit).is_some() {
        return Err(sheet.error(format!(
            "{} is in {}, so it is no fraction; turn the signal into a fraction first",
            sheet.describe(fraction),
            quoted(&column.unit)
        )));
    }

    let mut converted = Vec::new();
    let conversion = units
        .receive(Dimension::Time, &sheet.columns()[time].unit, &mut converted)
        .map_err(|error| error.at(sheet.path))?;
    let mut rows = Rows { file: sheet.path.to_owned(), values: Vec::new(), lines: Vec::new() };
    let scan = sheet.scan(&[time, fraction], |line, values| {
        if values[0] < 0.0 {
            return Some("from before t = 0");
        }
        rows.values.push([conversion.apply(values[0]), values[1]]);
        rows.lines.push(line);
        None
    })?;

    // One stray value must not turn a column of fractions into percentages.
    let large = rows.values.iter().filter(|point| point[1] > LARGEST_FRACTION).count();
    let percent = match (options.percent, is_percent(column)) {
        (Some(given), _) => given,
        _ if scan.has_percent_signs => true,
        (None, true) if large == 0 && !rows.values.is_empty() => {
            let largest = brief(rows.values.iter().map(|point| point[1]).fold(0.0, f64::max));
            return Err(sheet.error(format!(
                "{} says percent but reaches only {largest}; say which with --percent true or --percent false \
                 (`percent` in a spec)",
                sheet.describe(fraction)
            )));
        }
        (None, said) => said || 5 * large > rows.values.len(),
    };
    if percent {
        rows.values.iter_mut().for_each(|point| point[1] /= 100.0);
    }
    let kind = if percent { "percentages" } else { "fractions" };
    converted.insert(
        0,
        format!(
            "Took {} as times and {} as {kind}: {}.",
            sheet.describe(time),
            sheet.describe(fraction),
            counted(rows.values.len(), "point")
        ),
    );
    notes.push(sheet.note(converted, &scan));
    if rows.values.is_empty() { Err(sheet.error("the table has no usable point")) } else { Ok(rows) }
}
