//! A measured curve of transformed fraction against time.

use super::Reading;
use super::columns::{Rows, TEMPERATURE, TIME};
use super::sheet::Sheet;
use super::title::Column;
use crate::error::{Result, quoted};
use crate::number::{brief, counted, extent};
use crate::units::{Dimension, is_unit};

/// A column that exceeds this cannot hold fractions, however noisy.
const LARGEST_FRACTION: f64 = 1.5;
/// A hold whose temperature spans more degrees than this is not isothermal.
const ISOTHERMAL: f64 = 20.0;
const ASK_PERCENT: &str = "say which with --percent true or --percent false (`percent` in a spec)";

#[derive(Debug, Default)]
pub struct CurveOptions {
    pub time_column: Option<String>,
    pub column: Option<String>,
    pub percent: Option<bool>,
}

fn is_percent(column: &Column) -> bool {
    column.unit.contains('%')
        || ["percent", "pct"].contains(&column.unit.as_str())
        || column.has_word("percent percentage pct %")
}

fn is_fraction(column: &Column) -> bool {
    let words = "fraction frac transformed transformation conversion ferrite bainite pearlite anteil phasenanteil";
    (column.has_word(words) || column.is_called(&["p", "x", "f", "y"]))
        && !column.has_word("error std sd rate uncertainty")
}

/// Whether a column's title shows that it holds neither times nor fractions.
fn is_something_else(column: &Column) -> bool {
    let words = "length dilatation dilation strain displacement elongation hardness area diameter index point no nr id";
    let has_other_unit = is_unit(&column.unit) && !is_percent(column);
    column.has_word(words)
        || has_other_unit
        || TEMPERATURE.matches(column)
        || (column.is_counter && !column.title.is_empty())
}

/// The columns of times and of fractions. A table of just two may have any titles that do not say otherwise.
fn choose(sheet: &Sheet, options: &CurveOptions) -> Result<[usize; 2]> {
    let (numeric, open) = (sheet.numeric(|_| true), sheet.numeric(|column| !is_something_else(column)));
    let first_of_two = (numeric.len() == 2 && open.first() == numeric.first()).then(|| numeric[0]);
    let time = sheet.choose(
        options.time_column.as_deref(),
        |column| TIME.matches(column),
        first_of_two,
        "time",
        "--time-column (`time_column` in a spec)",
    )?;
    let others: Vec<usize> =
        open.into_iter().filter(|&index| index != time && !sheet.columns()[index].is_counter).collect();
    let is_named = |column: &Column| is_fraction(column) && !std::ptr::eq(column, &sheet.columns()[time]);
    let only_other = others.first().copied().filter(|_| others.len() == 1);
    Ok([
        time,
        sheet.choose(
            options.column.as_deref(),
            is_named,
            only_other,
            "the transformed fraction",
            "--column (`column` in a spec)",
        )?,
    ])
}

/// Whether the `points` of `column` are percentages.
fn are_percentages(sheet: &Sheet, column: usize, points: &[[f64; 2]], options: &CurveOptions) -> Result<bool> {
    let (own, name) = (&sheet.columns()[column], sheet.describe(column));
    let (large, largest) = (
        points.iter().filter(|point| point[1] > LARGEST_FRACTION).count(),
        points.iter().map(|point| point[1]).fold(0.0, f64::max),
    );
    // One stray value must not turn a column of fractions into percentages.
    let seem_so = 5 * large > points.len();
    match options.percent {
        Some(given) => Ok(given),
        None if is_percent(own) && large == 0 => {
            Err(sheet.error(format!("{name} says percent but reaches only {}; {ASK_PERCENT}", brief(largest))))
        }
        None if seem_so
            && !(is_percent(own) || is_fraction(own) || own.title.is_empty() || options.column.is_some()) =>
        {
            Err(sheet.error(format!(
                "{name} reaches {}, so it holds percentages or no fractions at all; {ASK_PERCENT}",
                brief(largest)
            )))
        }
        None => Ok(is_percent(own) || seem_so),
    }
}

impl Reading {
    pub fn curve(&mut self, sheet: &Sheet, options: &CurveOptions) -> Result<Rows<2>> {
        let [time, fraction] = choose(sheet, options)?;
        let (column, names) = (&sheet.columns()[fraction], [time, fraction].map(|index| sheet.describe(index)));
        if is_unit(&column.unit) && !is_percent(column) {
            let unit = quoted(&column.unit);
            return Err(
                sheet.error(format!("{} is in {unit}, so it is no fraction; turn the signal into one first", names[1]))
            );
        }
        let mut sentences = Vec::new();
        let conversion = self
            .units
            .receive(Dimension::Time, &sheet.columns()[time].unit, &mut sentences)
            .map_err(|error| error.at(sheet.path))?;
        let mut rows = Rows { file: sheet.path.to_owned(), values: Vec::new(), lines: Vec::new() };
        let scan = sheet.scan(&[time, fraction], None, |line, values| {
            if values[0] < 0.0 {
                return Some("from before t = 0");
            }
            rows.values.push([conversion.apply(values[0]), values[1]]);
            rows.lines.push(line);
            None
        })?;
        if rows.values.is_empty() {
            return Err(sheet.error("the table has no usable point"));
        }
        let percent = are_percentages(sheet, fraction, &rows.values, options)?;
        if percent {
            rows.values.iter_mut().for_each(|point| point[1] /= 100.0);
        }
        let (kind, count) = (if percent { "percentages" } else { "fractions" }, counted(rows.values.len(), "point"));
        sentences.insert(0, format!("Took {} as times and {} as {kind}: {count}.", names[0], names[1]));
        self.notes.push(sheet.note(sentences, &scan));
        self.warnings.extend(restart(sheet, &rows).into_iter().chain(drifting_temperature(sheet, time)));
        Ok(rows)
    }
}

/// Warns of several runs in one table. A table that runs backwards throughout is one run.
fn restart(sheet: &Sheet, rows: &Rows<2>) -> Option<String> {
    let steps = || rows.values.windows(2).map(|pair| pair[1][0] - pair[0][0]);
    let (first, last) = extent(rows.values.iter().map(|point| point[0]))?;
    let line = rows.lines
        [1 + steps().position(|step| step < -0.3 * (last - first)).filter(|_| steps().any(|step| step > 0.0))?];
    Some(format!(
        "{}: the time starts again at line {line}. All points are fitted as one curve; split the file to fit each run.",
        sheet.name
    ))
}

fn drifting_temperature(sheet: &Sheet, time: usize) -> Option<String> {
    let (&column, mut values) = (sheet.numeric(|column| TEMPERATURE.matches(column)).first()?, Vec::new());
    let keep = |_, row: &[f64]| {
        values.extend((row[0] >= 0.0).then_some(row[1]));
        None
    };
    sheet.scan(&[time, column], None, keep).ok()?;
    let (low, high) = extent(values).filter(|(low, high)| high - low > ISOTHERMAL)?;
    let (name, low, high) = (sheet.describe(column), brief(low), brief(high));
    Some(format!(
        "{}: {name} ranges from {low} to {high}, but the fit assumes one temperature. Keep only the isothermal hold.",
        sheet.name
    ))
}
