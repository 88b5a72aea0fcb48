//! The log of a dilatometer run: time, temperature, and the length or the transformed fraction.

use jmak_base::error::Result;
use jmak_base::number::extent;

use crate::curve::{FRACTION, is_fraction, settle_fraction};
use crate::extract::{Extract, Rows};
use crate::quantities::{LENGTH, TEMPERATURE, TIME};
use crate::reading::{Reading, Source};
use crate::table::{Column, Sheet};

#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    pub time_column: Option<String>,
    pub temperature_column: Option<String>,
    pub length_column: Option<String>,
    pub fraction_column: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Log {
    /// Time, temperature and the signal.
    pub rows: Rows<3>,
    /// The unit of the length, or `None` if the signal is the transformed fraction.
    pub length_unit: Option<String>,
}

impl Log {
    pub(crate) fn of(extract: &Extract) -> Result<Self> {
        let length = extract
            .recipe
            .columns
            .iter()
            .find(|taken| taken.role == LENGTH.name);
        let rows = extract.rows([
            TIME.name,
            TEMPERATURE.name,
            length.map_or(FRACTION, |_| LENGTH.name),
        ])?;
        Ok(Self {
            rows,
            length_unit: length.map(|taken| taken.unit.clone()),
        })
    }
}

/// The columns of time, temperature and the signal in a table without a header, if their numbers leave no doubt.
pub(crate) fn untitled_columns(sheet: &Sheet) -> Option<Vec<usize>> {
    let mut open = Some(sheet.numeric(|_| true))
        .filter(|all| (3..=4).contains(&all.len()) && !sheet.layout.has_titles)?;
    if open.len() == 4 {
        open.remove(
            open.iter()
                .position(|&index| sheet.columns()[index].is_counter)?,
        );
    }
    let numbers = |&index: &usize| {
        Extract::scan(sheet, &[("any", index)], None)
            .ok()?
            .values("any")
    };
    let values: Vec<Vec<f64>> = open.iter().map(numbers).collect::<Option<_>>()?;
    let never_falls = |place: &usize| {
        sheet.columns()[open[*place]].holds_times
            || values[*place].windows(2).all(|pair| pair[1] >= pair[0])
    };
    let always_rises = |place: &usize| {
        10 * values[*place]
            .windows(2)
            .filter(|pair| pair[1] == pair[0])
            .count()
            < values[*place].len()
    };
    let time = (0..3)
        .filter(never_falls)
        .filter(always_rises)
        .min_by_key(|&place| sheet.columns()[open[place]].is_counter)?;
    let is_hot = |place: &usize| {
        extent(values[*place].iter().copied())
            .is_some_and(|(low, high)| low > -200.0 && (400.0..1700.0).contains(&high))
    };
    let [temperature] = (0..3)
        .filter(|place| *place != time)
        .filter(is_hot)
        .collect::<Vec<_>>()[..]
    else {
        return None;
    };
    Some(
        [time, temperature, 3 - time - temperature]
            .map(|place| open[place])
            .to_vec(),
    )
}

/// A fraction starts at 0 and ends near its highest, which a length that shrinks with the temperature does not.
fn looks_like_fraction(values: &[f64]) -> bool {
    let (low, high) = extent(values.iter().copied()).unwrap_or_default();
    let early = &values[..values.len().div_ceil(50)];
    low > -0.1 * high
        && (0.05..1.1).contains(&high)
        && early.iter().all(|value| value.abs() < 0.05 * high)
        && values.last().is_some_and(|last| *last > 0.9 * high)
}

fn is_length(sheet: &Sheet, column: &Column) -> bool {
    let could_be = |column: &Column| {
        LENGTH.is_best(sheet, column) && !TIME.matches(column) && !TEMPERATURE.matches(column)
    };
    let has_length_unit =
        || jmak_base::units::metres(&column.unit).is_some() && sheet.numeric(could_be).is_empty();
    // The change in length and the relative change are one signal, so the first serves.
    let changes =
        sheet.numeric(|column| could_be(column) && column.has_word("length dl δl strain"));
    changes.first().map_or_else(
        || could_be(column) || has_length_unit(),
        |&first| std::ptr::eq(column, &sheet.columns()[first]),
    )
}

/// Whether the table seems to be a raw run rather than a curve of fractions.
pub(crate) fn is_raw(sheet: &Sheet) -> bool {
    let has = |test: &dyn Fn(&Column) -> bool| !sheet.numeric(test).is_empty();
    (has(&|column| TEMPERATURE.matches(column))
        && has(&|column| is_length(sheet, column))
        && !has(&is_fraction))
        || untitled_columns(sheet).is_some()
}

impl Reading {
    pub fn run(&mut self, source: &Source, options: &RunOptions) -> Result<Log> {
        Log::of(&self.extract(source, |reading, sheet| reading.decide_run(sheet, options))?)
    }

    pub(crate) fn decide_run(&mut self, sheet: &Sheet, options: &RunOptions) -> Result<Extract> {
        const TIME_OPTION: &str = "--time-column (`time_column` in a spec)";
        const TEMPERATURE_OPTION: &str = "--temperature-column (`temperature_column` in a spec)";
        let untitled = untitled_columns(sheet);
        let guess = |place: usize| untitled.as_ref().map(|found| found[place]);
        let time = sheet.choose(
            options.time_column.as_deref(),
            |column| TIME.is_best(sheet, column),
            guess(0),
            "time",
            TIME_OPTION,
        )?;
        let is_temperature = |column: &Column| TEMPERATURE.is_best(sheet, column);
        let temperature = sheet.choose(
            options.temperature_column.as_deref(),
            is_temperature,
            guess(1),
            "temperature",
            TEMPERATURE_OPTION,
        )?;
        let others: Vec<usize> = sheet
            .numeric(|column| !column.is_counter)
            .into_iter()
            .filter(|index| ![time, temperature].contains(index))
            .collect();
        let last = others
            .first()
            .copied()
            .filter(|&index| others.len() == 1 && sheet.columns()[index].title.is_empty());
        let has_fraction = options.length_column.is_none()
            && !sheet
                .numeric(|column| is_fraction(column) && column.title.len() > 1)
                .is_empty();
        let has_only_symbol = sheet.numeric(|column| is_length(sheet, column)).is_empty()
            && !sheet.numeric(is_fraction).is_empty();
        let signal = if options.fraction_column.is_some()
            || has_fraction
            || (has_only_symbol && options.length_column.is_none())
        {
            let option = "--fraction-column (`fraction_column` in a spec)";
            (
                FRACTION,
                sheet.choose(
                    options.fraction_column.as_deref(),
                    is_fraction,
                    None,
                    "the transformed fraction",
                    option,
                )?,
            )
        } else {
            let option = "--length-column (`length_column` in a spec)";
            (
                LENGTH.name,
                sheet.choose(
                    options.length_column.as_deref(),
                    |column| is_length(sheet, column),
                    last,
                    "the length",
                    option,
                )?,
            )
        };
        let mut extract = Extract::scan(
            sheet,
            &[(TIME.name, time), (TEMPERATURE.name, temperature), signal],
            None,
        )?;
        if last == Some(signal.1)
            && options.length_column.is_none()
            && extract
                .values(LENGTH.name)
                .is_some_and(|values| looks_like_fraction(&values))
        {
            extract.taken(LENGTH.name).role = FRACTION.into();
            if extract
                .require(FRACTION)?
                .iter()
                .all(|&fraction| fraction < 0.9)
            {
                let doubt = "has no title, and is taken for a fraction. If it is a length, name it with --length-column.";
                self.warnings.push(format!(
                    "{}: {} {doubt}",
                    sheet.name,
                    sheet.describe(signal.1)
                ));
            }
        }
        let named = [
            &options.time_column,
            &options.temperature_column,
            &options.length_column,
            &options.fraction_column,
        ];
        self.check_loss(sheet, &extract, named.iter().any(|name| name.is_some()))?;
        for (wanted, given, option) in [
            (&TIME, named[0], TIME_OPTION),
            (&TEMPERATURE, named[1], TEMPERATURE_OPTION),
        ] {
            if given.is_none() {
                self.check_guess(sheet, &extract, wanted, option)?;
            }
            self.convert(sheet, &mut extract, wanted)?;
        }
        let kind = if extract.values(FRACTION).is_some() {
            settle_fraction(sheet, &mut extract, None, true)?
        } else {
            "lengths"
        };
        let [time, temperature, signal] =
            [time, temperature, signal.1].map(|index| sheet.describe(index));
        let took = format!(
            "Took {time} as times, {temperature} as temperatures and {signal} as {kind}: {}.",
            extract.count("row")
        );
        extract.sentences.insert(0, took);
        Ok(extract)
    }
}
