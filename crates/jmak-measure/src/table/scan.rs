//! The numbers in a table's rows, and an account of the rows that were left out.

use jmak_base::error::{Error, Result, quoted};
use jmak_base::number::counted;
use jmak_base::units::is_same_unit;

use super::body::{HEAD, Row};
use super::clock::{DAY, TimeForm};
use super::numbers::{self, Evidence, Notation, is_missing, is_number, is_open_class};
use super::sheet::Sheet;
use super::split::{self, Separator};
use super::workbook::Typed;
use crate::limits::DATA_ROWS;
use crate::table::formats::starts_list;

/// Labels of the rows that tools append to their measurements.
const SUMMARIES: &str = "mean,sd,min,max,total,totals,subtotal,grand total,sum,average,avg,median,std,stdev,stddev,\
                         std dev,std. dev,standard deviation,variance,count,minimum,maximum,summe,gesamt,mittelwert";

/// The column and label that mark a row as a summary.
fn summary_label(cells: &[&str]) -> Option<(usize, &'static str)> {
    let column = cells
        .iter()
        .take(3)
        .position(|cell| cell.starts_with(char::is_alphabetic))?;
    let label = cells[column].trim_end_matches([':', '.']);
    SUMMARIES
        .split(',')
        .find(|known| known.eq_ignore_ascii_case(label))
        .map(|known| (column, known))
}

/// The rows that were left out.
#[derive(Default)]
pub struct Omissions {
    /// Each reason, how often it applied, and the first few lines.
    reasons: Vec<(&'static str, usize, Vec<usize>)>,
    /// How many rows seemed to be measurements but could not be used. Empty cells below a column's end do not count.
    pub lost: usize,
}

impl Omissions {
    pub fn add(&mut self, reason: &'static str, line: usize) {
        let index = self
            .reasons
            .iter()
            .position(|entry| entry.0 == reason)
            .unwrap_or_else(|| {
                self.reasons.push((reason, 0, Vec::new()));
                self.reasons.len() - 1
            });
        let (_, count, lines) = &mut self.reasons[index];
        *count += 1;
        if lines.len() < 5 {
            lines.push(line);
        }
    }

    pub fn sentences(&self) -> impl Iterator<Item = String> {
        self.reasons.iter().map(|(reason, count, lines)| {
            let shown = lines
                .iter()
                .map(usize::to_string)
                .collect::<Vec<_>>()
                .join(", ");
            let plural = if *count > 1 { "s" } else { "" };
            let more = if *count > lines.len() { ", …" } else { "" };
            format!(
                "Left out {} {reason} (line{plural} {shown}{more}).",
                counted(*count, "row")
            )
        })
    }
}

/// What one row turned out to be.
enum Found {
    Numbers,
    LeftOut(&'static str),
    Empty,
    Ragged,
    Summary(usize, &'static str),
    /// A footer if no numbers follow it, and otherwise this fault.
    Text(Error),
}

impl Sheet<'_> {
    /// Visits the rows of the table until `visit` returns false.
    fn each_row(&self, mut visit: impl FnMut(&Row) -> bool) {
        self.body.each_row(|row| {
            row.line < self.layout.first_line || (!starts_list(row.cells) && visit(row))
        });
    }

    /// How the first cell of `column` is written, if it is a time.
    pub fn time_form(&self, column: usize) -> Option<TimeForm> {
        let mut form = None;
        self.each_row(|row| {
            form = row.time_form(column);
            is_missing(row.text(column)) || split::comment(row.text(0)).is_some()
        });
        form
    }

    /// How the cells of `column` are written: by its own, or else by the rest of the table.
    pub fn notation(&self, column: usize) -> Result<Notation> {
        if self.time_form(column) == Some(TimeForm::Date) {
            return self.date_order(column);
        } else if let Some(is_comma) = self.decimal_comma {
            return Ok(Notation::of_mark(is_comma));
        }
        let mut in_column = Evidence::default();
        let mut all = Evidence::default();
        let mut rows = 0;
        self.each_row(|row| {
            rows += 1;
            let written = |index: &usize| {
                row.typed(*index) == Typed::Text && split::comment(row.text(0)).is_none()
            };
            Some(column)
                .filter(written)
                .inspect(|&column| in_column.add(row.line, row.text(column)));
            (0..row.cells.len())
                .take_while(|_| rows <= HEAD.0)
                .filter(written)
                .for_each(|index| all.add(row.line, row.text(index)));
            rows < HEAD.0 || in_column.verdict().is_none()
        });
        let Some((line, cell)) = in_column
            .open
            .as_ref()
            .filter(|_| in_column.verdict().is_none())
        else {
            return Ok(Notation::of_mark(in_column.verdict().unwrap_or(false)));
        };
        let has_comma = cell.contains(',');
        let usual = if has_comma {
            (self.body.separator() == Separator::Byte(b';')).then_some(true)
        } else {
            Some(false)
        };
        match all.verdict().or(usual) {
            Some(is_comma) if is_comma != has_comma || !in_column.has_whole_numbers => {
                Ok(Notation::of_mark(is_comma))
            }
            Some(false) if all.verdict().is_some() => Ok(Notation::Point),
            _ => {
                let remedy = "say which mark is the decimal one with --decimal comma or --decimal point (`decimal` in a spec)";
                Err(self.error_at(
                    *line,
                    format!(
                        "the sign in {} could mark decimals or thousands; {remedy}",
                        quoted(cell)
                    ),
                ))
            }
        }
    }

    /// The order of day and month matters only if the date changes, and then one of them makes the log far too long.
    fn date_order(&self, column: usize) -> Result<Notation> {
        let span = |notation| {
            let mut ends = None;
            let mut is_valid = true;
            self.each_row(|row| {
                match row.number(column, notation) {
                    Some(time) => ends = Some((ends.map_or(time, |ends: (f64, f64)| ends.0), time)),
                    None => is_valid &= row.time_form(column).is_none(),
                }
                is_valid
            });
            ends.filter(|_| is_valid)
                .map_or(f64::INFINITY, |ends| (ends.1 - ends.0).abs())
        };
        match [Notation::DayFirst, Notation::MonthFirst].map(span) {
            [first, second] if first != second && first.min(second) > 20.0 * DAY && first.max(second).is_finite() => {
                Err(self.error(format!(
                    "the dates of {} could start with the day or the month; write them as 2024-01-31",
                    self.describe(column)
                )))
            }
            [first, second] => Ok(if second < first { Notation::MonthFirst } else { Notation::DayFirst }),
        }
    }

    /// Up to `most` different texts of `column`.
    pub fn distinct(&self, column: usize, most: usize) -> Vec<String> {
        let mut found: Vec<String> = Vec::new();
        self.each_row(|row| {
            let cells = row.cells;
            let cell = row.text(column);
            let is_new = !is_missing(cell)
                && found.iter().all(|known| known != cell)
                && cell != self.columns()[column].title;
            if is_new
                && split::comment(cells[0]).is_none()
                && summary_label(cells).is_none()
                && cells.iter().any(|cell| is_number(cell))
            {
                found.push(cell.to_owned());
            }
            found.len() < most
        });
        found
    }

    /// The numbers of `columns` in the first rows that have them all.
    pub fn sample(&self, columns: &[usize]) -> Vec<Vec<f64>> {
        let notations: Vec<Notation> = columns
            .iter()
            .map(|&column| self.notation(column).unwrap_or(Notation::Point))
            .collect();
        let mut found = Vec::new();
        let mut rows = 0..HEAD.0;
        self.each_row(|row| {
            let numbers = columns
                .iter()
                .zip(&notations)
                .map(|(&column, &notation)| row.number(column, notation));
            found.extend(
                numbers
                    .collect::<Option<Vec<f64>>>()
                    .filter(|_| summary_label(row.cells).is_none()),
            );
            rows.next().is_some()
        });
        found
    }

    /// Calls `keep` with the numbers in `columns` of every row, or of those with one `phase` in its column.
    pub fn scan(
        &self,
        columns: &[(usize, Notation)],
        phase: Option<&(usize, String)>,
        mut keep: impl FnMut(usize, &[f64]),
    ) -> Result<Omissions> {
        let mut omissions = Omissions::default();
        let mut values = Vec::new();
        let mut rows = 0;
        let mut failure = None;
        let mut footer = None;
        let mut labels = Vec::new();
        let mut empty = 0;
        let mut is_past_end = false;
        self.body.each_row(|row| {
            let line = row.line;
            rows += 1;
            is_past_end |= line >= self.layout.first_line && starts_list(row.cells);
            if rows > DATA_ROWS {
                failure = Some(self.error(format!("the table exceeds the limit of {DATA_ROWS} rows; thin it")));
                return false;
            } else if line < self.layout.first_line || is_past_end {
                if row.cells.iter().all(|cell| is_number(cell)) && row.cells.len() > 1 {
                    omissions.add(
                        if is_past_end { "of the lists of neighbours" } else { "of numbers above the table" },
                        line,
                    );
                }
                return true;
            }
            match self.read_row(row, columns, &mut values) {
                Err(error) => failure = Some(error),
                Ok(Found::LeftOut(reason)) => omissions.add(reason, line),
                Ok(Found::Empty) => {
                    empty += 1;
                    omissions.add("with no value", line);
                }
                Ok(Found::Ragged) => {
                    omissions.lost += 1;
                    omissions.add("with cells missing or added", line);
                }
                // In a column of names, a label that recurs may as well be a class of grains.
                Ok(Found::Summary(column, label))
                    if labels.contains(&label) && self.columns().get(column).is_some_and(|labelled| !labelled.is_numeric) =>
                {
                    let doubt = "labels several rows, which may be summaries or measurements; delete or rename them";
                    failure = Some(self.error_at(line, format!("{} {doubt}", quoted(row.text(column)))));
                }
                Ok(Found::Summary(_, label)) => {
                    labels.extend((!labels.contains(&label)).then_some(label));
                    omissions.add("of summary statistics", line);
                }
                Ok(Found::Text(fault)) => {
                    footer.get_or_insert(fault);
                    omissions.lost += usize::from(row.cells.iter().filter(|cell| is_number(cell)).count() > 1);
                    omissions.add("of text after the table", line);
                }
                Ok(Found::Numbers) => {
                    failure = footer.take();
                    omissions.lost += std::mem::take(&mut empty);
                    if phase.is_some_and(|(column, phase)| row.text(*column) != phase) {
                        omissions.add("of other phases", line);
                    } else {
                        keep(line, &values);
                    }
                }
            }
            failure.is_none()
        });
        failure.map_or(Ok(omissions), Err)
    }

    /// Reads `columns`, each in its notation, into `values`.
    fn read_row(
        &self,
        row: &Row,
        columns: &[(usize, Notation)],
        values: &mut Vec<f64>,
    ) -> Result<Found> {
        let line = row.line;
        let cells = row.cells;
        let width = self.columns().len();
        let separator = self.body.separator();
        let has_excess = |is_number: fn(&str) -> bool| {
            !self.layout.ends_in_list && cells.iter().skip(width).any(|cell| is_number(cell))
        };
        if split::comment(cells[0]).is_some() {
            return Ok(Found::LeftOut("of comments"));
        } else if is_open_class(cells[0]) && row.number(1, Notation::Point) == Some(0.0) {
            return Ok(Found::LeftOut("of an empty open class"));
        } else if let Some((column, label)) = summary_label(cells) {
            return Ok(Found::Summary(column, label));
        } else if self.layout.has_titles
            && separator == Separator::Byte(b',')
            && has_excess(is_number)
        {
            let cause = "the row has more cells than the header, as decimal commas would cause";
            return Err(self.error_at(
                line,
                format!("{cause}; save the file with semicolons or tabs"),
            ));
        }
        let is_ragged =
            separator == Separator::Spaces && (cells.len() < width || has_excess(|_| true));
        values.clear();
        for &(column, notation) in columns {
            let cell = row.text(column);
            match self.read_cell(row, column, notation) {
                Ok(value) => values.push(value),
                Err(_) if is_missing(cell) => {
                    return Ok(if is_ragged && !cells.iter().all(|cell| !is_number(cell)) {
                        Found::Ragged
                    } else {
                        Found::Empty
                    });
                }
                Err(_) if cell == self.columns()[column].title => {
                    return Ok(Found::LeftOut("of a repeated header"));
                }
                Err(fault) => {
                    let error = self.error_at(
                        line,
                        format!("{} in {} {fault}", quoted(cell), self.describe(column)),
                    );
                    return if is_ragged || !cells.iter().any(|cell| is_number(cell)) {
                        Ok(Found::Text(error))
                    } else {
                        Err(error)
                    };
                }
            }
        }
        if self.columns()[0].is_numeric
            && cells[0].starts_with(char::is_alphabetic)
            && !is_missing(cells[0])
            && !is_number(cells[0])
        {
            let doubt =
                "stands where the other rows have a number; delete the row if it is no measurement";
            return Ok(Found::Text(
                self.error_at(line, format!("{} {doubt}", quoted(cells[0]))),
            ));
        }
        Ok(if is_ragged {
            Found::Ragged
        } else {
            Found::Numbers
        })
    }

    /// A cell's number, or what is wrong with it.
    fn read_cell(
        &self,
        row: &Row,
        column: usize,
        notation: Notation,
    ) -> std::result::Result<f64, &'static str> {
        let cell = row.text(column);
        let title = &self.columns()[column];
        if notation == Notation::Point
            && !title.holds_times
            && matches!(row.typed(column), super::workbook::Typed::Text)
            && let Ok(value @ f64::MIN..=f64::MAX) = cell.parse()
        {
            return Ok(value);
        }
        let unit = numbers::split_unit(cell).1;
        match row.number(column, notation) {
            Some(_) if cell.contains(':') && !title.holds_times => {
                Err("is a time, unlike the rest of the column; correct it")
            }
            Some(value)
                if title.holds_times
                    && value != 0.0
                    && row.time_form(column).is_none()
                    && unit.is_empty() =>
            {
                Err("is a plain number among times; write them all alike")
            }
            Some(value)
                if unit.is_empty() || title.holds_times || is_same_unit(unit, &title.unit) =>
            {
                Ok(value)
            }
            Some(_) => Err("is in another unit than the rest of the column; use one unit"),
            None if is_open_class(cell) => Err("is a class with no upper end; give it one"),
            None if matches!(notation, Notation::RangeFrom | Notation::RangeTo) => {
                Err("is no range such as 5-10, unlike the rest of the column; correct it")
            }
            None if is_number(cell) => {
                Err("has another decimal mark than the rest of the column; use one mark")
            }
            None => Err("is not a number; correct or delete it"),
        }
    }
}
