//! The numbers in a table's rows, and an account of the rows that were left out.

use super::numbers::{self, Evidence, is_missing, is_number};
use super::sheet::{HEAD, Sheet};
use super::split::{self, Separator};
use crate::error::{Error, Result, quoted};
use crate::limits::DATA_ROWS;
use crate::number::counted;
use crate::units::is_same_unit;

/// Labels of the rows that tools append to their measurements.
const SUMMARIES: &str = "mean,sd,min,max,total,totals,subtotal,grand \
                         total,sum,average,avg,median,std,stdev,stddev,std dev,std. dev,standard \
                         deviation,variance,count,minimum,maximum,summe,gesamt,mittelwert";

/// The column and label that mark a row as a summary.
fn summary_label(cells: &[&str]) -> Option<(usize, &'static str)> {
    let column = cells.iter().take(3).position(|cell| cell.starts_with(char::is_alphabetic))?;
    let label = cells[column].trim_end_matches([':', '.']);
    SUMMARIES.split(',').find(|known| known.eq_ignore_ascii_case(label)).map(|known| (column, known))
}

/// What a pass over the rows found besides numbers.
#[derive(Default)]
pub struct Scan {
    /// Each reason for leaving rows out, how often it applied, and the first few lines.
    omissions: Vec<(&'static str, usize, Vec<usize>)>,
    decimal_comma: bool,
}

impl Scan {
    fn omit(&mut self, reason: &'static str, line: usize) {
        let index = self.omissions.iter().position(|entry| entry.0 == reason).unwrap_or_else(|| {
            self.omissions.push((reason, 0, Vec::new()));
            self.omissions.len() - 1
        });
        let (_, count, lines) = &mut self.omissions[index];
        *count += 1;
        if lines.len() < 5 {
            lines.push(line);
        }
    }

    fn sentences(&self) -> impl Iterator<Item = String> {
        let omissions = self.omissions.iter().map(|(reason, count, lines)| {
            let shown = lines.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
            let (plural, more) = (if *count > 1 { "s" } else { "" }, if *count > lines.len() { ", …" } else { "" });
            format!("Left out {} {reason} (line{plural} {shown}{more}).", counted(*count, "row"))
        });
        self.decimal_comma.then(|| "Commas are decimal marks.".to_owned()).into_iter().chain(omissions)
    }
}

/// What one row turned out to be.
enum Row {
    Numbers,
    LeftOut(&'static str),
    Summary(usize, &'static str),
    /// A footer if no numbers follow it, and otherwise this fault.
    Text(Error),
}

impl Sheet<'_> {
    /// One note on the whole reading: the file, then `sentences`, then what `scan` found.
    pub fn note(&self, sentences: Vec<String>, scan: &Scan) -> String {
        let all: Vec<String> = sentences.into_iter().chain(self.opening.clone()).chain(scan.sentences()).collect();
        format!("{}: {}", self.name, all.join(" "))
    }

    fn each_row(&self, mut visit: impl FnMut(usize, &[&str]) -> bool) {
        split::each_row(&self.text, self.separator, |line, cells| {
            line < self.layout.first_line || cells.iter().all(|cell| cell.is_empty()) || visit(line, cells)
        });
    }

    /// Whether the decimal mark in `column` is a comma: by its own cells, or else by the rest of the table.
    fn has_decimal_comma(&self, column: usize) -> Result<bool> {
        if let Some(given) = self.decimal_comma {
            return Ok(given);
        }
        let (mut own, mut all, mut rows) = (Evidence::default(), Evidence::default(), 0);
        self.each_row(|line, cells| {
            rows += 1;
            if split::comment(cells[0]).is_none() {
                cells.get(column).inspect(|cell| own.add(line, cell));
                cells.iter().filter(|_| rows <= HEAD.0).for_each(|cell| all.add(line, cell));
            }
            rows < HEAD.0 || own.verdict().is_none()
        });
        let Some((line, cell)) = own.open.as_ref().filter(|_| own.verdict().is_none()) else {
            return Ok(own.verdict().unwrap_or(false));
        };
        let has_comma = cell.contains(',');
        let usual = if has_comma { (self.separator == Separator::Byte(b';')).then_some(true) } else { Some(false) };
        match all.verdict().or(usual) {
            Some(decimal_comma) if decimal_comma != has_comma || !own.has_whole_numbers => Ok(decimal_comma),
            Some(false) if all.verdict().is_some() => Ok(false),
            _ => {
                let remedy =
                    "say which mark is the decimal one with --decimal comma or --decimal point (`decimal` in a spec)";
                Err(self.error_at(
                    *line,
                    format!("the sign in {} could mark decimals or thousands; {remedy}", quoted(cell)),
                ))
            }
        }
    }

    /// Up to `most` different texts of `column`.
    pub fn distinct(&self, column: usize, most: usize) -> Vec<String> {
        let mut found: Vec<String> = Vec::new();
        self.each_row(|_, cells| {
            let is_data = split::comment(cells[0]).is_none()
                && summary_label(cells).is_none()
                && cells.iter().any(|cell| is_number(cell));
            let new = cells
                .get(column)
                .filter(|cell| is_data && !is_missing(cell) && found.iter().all(|known| known != *cell));
            found.extend(new.map(|&cell| cell.to_owned()));
            found.len() < most
        });
        found
    }

    /// Calls `keep` with the numbers in `columns` of every row, or of those with one `phase` in its column. `keep`
    /// may give a reason to leave the row out.
    pub fn scan(
        &self,
        columns: &[usize],
        phase: Option<&(usize, String)>,
        mut keep: impl FnMut(usize, &[f64]) -> Option<&'static str>,
    ) -> Result<Scan> {
        let marks =
            columns.iter().map(|&column| Ok((column, self.has_decimal_comma(column)?))).collect::<Result<Vec<_>>>()?;
        let mut scan = Scan { decimal_comma: marks.iter().any(|mark| mark.1), ..Scan::default() };
        let (mut values, mut rows, mut failure, mut footer, mut labels) = (Vec::new(), 0, None, None, Vec::new());
        self.each_row(|line, cells| {
            rows += 1;
            match self.read_row(line, cells, &marks, &mut values) {
                _ if rows > DATA_ROWS => {
                    failure = Some(self.error(format!("the table exceeds the limit of {DATA_ROWS} rows; thin it")))
                }
                Err(error) => failure = Some(error),
                Ok(Row::LeftOut(reason)) => scan.omit(reason, line),
                // In a column of names, a label that recurs may as well be a class of grains.
                Ok(Row::Summary(column, label))
                    if labels.contains(&label) && self.columns().get(column).is_some_and(|own| !own.is_numeric) =>
                {
                    let doubt = "labels several rows, which may be summaries or measurements; delete or rename them";
                    failure = Some(self.error_at(line, format!("{} {doubt}", quoted(cells[column]))));
                }
                Ok(Row::Summary(_, label)) => {
                    labels.extend((!labels.contains(&label)).then_some(label));
                    scan.omit("of summary statistics", line);
                }
                Ok(Row::Text(fault)) => {
                    footer.get_or_insert(fault);
                    scan.omit("of text after the table", line);
                }
                Ok(Row::Numbers) => {
                    failure = footer.take();
                    let is_other = phase.is_some_and(|(column, phase)| cells.get(*column) != Some(&phase.as_str()));
                    is_other
                        .then_some("of other phases")
                        .or_else(|| keep(line, &values))
                        .inspect(|reason| scan.omit(reason, line));
                }
            }
            failure.is_none()
        });
        failure.map_or(Ok(scan), Err)
    }

    /// Reads the columns of `marks`, each with its decimal mark, into `values`.
    fn read_row(&self, line: usize, cells: &[&str], marks: &[(usize, bool)], values: &mut Vec<f64>) -> Result<Row> {
        let width = self.columns().len();
        if split::comment(cells[0]).is_some() {
            return Ok(Row::LeftOut("of comments"));
        } else if let Some((column, label)) = summary_label(cells) {
            return Ok(Row::Summary(column, label));
        } else if self.layout.has_titles
            && self.separator == Separator::Byte(b',')
            && cells.iter().skip(width).any(|cell| is_number(cell))
        {
            let cause = "the row has more cells than the header, as decimal commas would cause";
            return Err(self.error_at(line, format!("{cause}; save the file with semicolons or tabs")));
        }
        let is_ragged = self.separator == Separator::Spaces && cells.len() != width;
        values.clear();
        for &(column, decimal_comma) in marks {
            let cell = cells.get(column).copied().unwrap_or_default();
            match self.read_cell(column, cell, decimal_comma) {
                Ok(value) => values.push(value),
                Err(_) if is_missing(cell) => return Ok(Row::LeftOut("with no value")),
                Err(_) if cell == self.columns()[column].title => return Ok(Row::LeftOut("of a repeated header")),
                Err(fault) => {
                    let error = self.error_at(line, format!("{} in {} {fault}", quoted(cell), self.describe(column)));
                    return if is_ragged || !cells.iter().any(|cell| is_number(cell)) {
                        Ok(Row::Text(error))
                    } else {
                        Err(error)
                    };
                }
            }
        }
        if self.columns()[0].is_numeric && cells[0].starts_with(char::is_alphabetic) && !is_missing(cells[0]) {
            let doubt = "stands where the other rows have a number; delete the row if it is no measurement";
            return Ok(Row::Text(self.error_at(line, format!("{} {doubt}", quoted(cells[0])))));
        }
        Ok(if is_ragged { Row::LeftOut("with cells missing or added") } else { Row::Numbers })
    }

    /// A cell's number, or what is wrong with it. Yes and no count as 1 and 0, for columns that flag edge grains.
    fn read_cell(&self, column: usize, cell: &str, decimal_comma: bool) -> std::result::Result<f64, &'static str> {
        let (number, unit) = numbers::split_unit(cell);
        let is_any = |words: [&str; 2]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
        match numbers::parse(number, decimal_comma) {
            Some(value) if unit.is_empty() || is_same_unit(unit, &self.columns()[column].unit) => Ok(value),
            Some(_) => Err("is in another unit than the rest of the column; use one unit"),
            None if is_any(["true", "yes"]) => Ok(1.0),
            None if is_any(["false", "no"]) => Ok(0.0),
            None if is_number(cell) => Err("has another decimal mark than the rest of the column; use one mark"),
            None => Err("is not a number; correct or delete it"),
        }
    }
}
