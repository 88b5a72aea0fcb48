//! A table in a file: its columns, and a stream of its rows' numbers.

use std::borrow::Cow;
use std::fmt::Display;

use super::header::{self, Column, Layout};
use super::numbers::{self, Evidence};
use super::split::{self, Separator};
use super::workbook;
use crate::error::{Error, Result, quoted};
use crate::limits::DATA_ROWS;
use crate::number::counted;
use crate::text;

/// The lines, and the bytes at most, from which the layout is worked out.
const HEAD: (usize, usize) = (400, 1 << 20);

pub struct Sheet<'a> {
    pub name: &'a str,
    text: Cow<'a, str>,
    separator: Separator,
    layout: Layout,
    decimal_comma: Option<bool>,
    /// How the file was opened, where that was not obvious.
    opening: Option<String>,
}

/// The rows left out of a reading, by reason: how many, and the first few lines.
#[derive(Default)]
pub struct Omissions(Vec<(String, usize, Vec<usize>)>);

impl Omissions {
    pub fn add(&mut self, reason: &str, line: usize) {
        let index = self.0.iter().position(|entry| entry.0 == reason).unwrap_or_else(|| {
            self.0.push((reason.to_owned(), 0, Vec::new()));
            self.0.len() - 1
        });
        let (_, count, lines) = &mut self.0[index];
        *count += 1;
        if lines.len() < 5 {
            lines.push(line);
        }
    }

    pub fn sentences(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(reason, count, lines)| {
            let shown = lines.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
            format!(
                "Left out {} {reason} (line{} {shown}{}).",
                counted(*count, "row"),
                if *count > 1 { "s" } else { "" },
                if *count > lines.len() { ", …" } else { "" }
            )
        })
    }
}

/// What a pass over the rows found besides numbers.
#[derive(Default)]
pub struct Scan {
    pub omissions: Omissions,
    pub has_percent_signs: bool,
    pub decimal_comma: bool,
}

impl<'a> Sheet<'a> {
    pub fn open(name: &'a str, bytes: &'a [u8], sheet: Option<&str>, decimal_comma: Option<bool>) -> Result<Self> {
        let fail = |message: &str| Error::input(message).at(name);
        let (text, known, opening) = if bytes.starts_with(b"PK\x03\x04") {
            let (sheet, text) = workbook::to_text(bytes, sheet).map_err(|error| error.at(name))?;
            (Cow::Owned(text), Some(Separator::Byte(b'\t')), Some(format!("Sheet {}.", quoted(&sheet))))
        } else if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(fail("this is an old or password-protected Excel file; save it as xlsx or CSV"));
        } else {
            let (text, guessed) = text::decode(bytes).map_err(|error| error.at(name))?;
            let declared = text
                .trim_start_matches('"')
                .strip_prefix("sep=")
                .and_then(|rest| rest.bytes().next())
                .filter(u8::is_ascii);
            (text, declared.map(Separator::Byte), guessed.map(|encoding| format!("Read as {encoding}.")))
        };
        let mut filled = 0;
        let is_early = |line: &&str| {
            filled += usize::from(split::comment(line).is_none() && line.contains(|c: char| c.is_ascii_digit()));
            filled <= HEAD.0
        };
        let length: usize = text.split_inclusive('\n').take_while(is_early).map(str::len).sum();
        let head = &text[..text.floor_char_boundary(length.min(HEAD.1))];
        let separator = known.unwrap_or_else(|| split::detect(head));
        let layout = header::detect(head, separator).ok_or_else(|| {
            fail("no table of numbers was found; give one row a measurement, with plain numbers in the cells")
        })?;
        Ok(Self { name, text, separator, layout, decimal_comma, opening })
    }

    pub fn columns(&self) -> &[Column] {
        &self.layout.columns
    }

    pub fn error(&self, message: impl Display) -> Error {
        Error::input(format!("{}: {message}", self.name))
    }

    pub fn error_at(&self, line: usize, message: impl Display) -> Error {
        Error::input(format!("{}, line {line}: {message}", self.name))
    }

    /// A column as messages name it.
    pub fn describe(&self, index: usize) -> String {
        match self.columns()[index].title.as_str() {
            "" => format!("column {}", index + 1),
            title => format!("column {} {}", index + 1, quoted(title)),
        }
    }

    pub fn describe_all(&self, indices: impl IntoIterator<Item = usize>) -> String {
        let names: Vec<String> = indices.into_iter().map(|index| self.describe(index)).collect();
        let more = if names.len() > 100 { format!(", and {} more", names.len() - 100) } else { String::new() };
        names[..names.len().min(100)].join(", ") + &more
    }

    /// The columns of numbers that pass `test`.
    pub fn numeric(&self, test: impl Fn(&Column) -> bool) -> Vec<usize> {
        (0..self.columns().len())
            .filter(|&index| self.columns()[index].is_numeric && test(&self.columns()[index]))
            .collect()
    }

    /// The column that the user named, by its title, its name without the unit, or its number.
    pub fn find(&self, name: &str) -> Result<usize> {
        let lower = name.trim().to_lowercase();
        let all = || 0..self.columns().len();
        let tests: [&dyn Fn(&Column) -> bool; 3] =
            [&|column| column.title == name, &|column| column.title.to_lowercase() == lower, &|column| {
                column.is_called(&[&lower.replace('_', " ")])
            }];
        let matches = tests
            .iter()
            .map(|test| all().filter(|&index| test(&self.columns()[index])).collect::<Vec<_>>())
            .find(|found| !found.is_empty());
        match (matches.as_deref(), lower.parse::<usize>()) {
            (Some(&[index]), _) => Ok(index),
            (Some(several), _) => Err(self.error(format!(
                "{} could be {}; give the column's number",
                quoted(name),
                self.describe_all(several.to_vec())
            ))),
            (None, Ok(number)) if (1..=self.columns().len()).contains(&number) => Ok(number - 1),
            (None, _) => Err(self.error(format!(
                "there is no column {}; the file has {}",
                quoted(name),
                self.describe_all(all())
            ))),
        }
    }

    /// One note on the whole reading: the file, then `sentences`, then what `scan` found.
    pub fn note(&self, sentences: Vec<String>, scan: &Scan) -> String {
        let mark = scan.decimal_comma.then(|| "Commas are decimal marks.".to_owned());
        let all: Vec<String> =
            sentences.into_iter().chain(self.opening.clone()).chain(mark).chain(scan.omissions.sentences()).collect();
        format!("{}: {}", self.name, all.join(" "))
    }

    fn each_row(&self, mut visit: impl FnMut(usize, &[&str]) -> bool) {
        split::each_row(&self.text, self.separator, |line, cells| {
            let is_data = line >= self.layout.first_line
                && cells.iter().any(|cell| !cell.is_empty())
                && split::comment(cells[0]).is_none();
            !is_data || visit(line, cells)
        });
    }

    /// Whether the decimal mark in `column` is a comma: by its own cells, or else by the rest of the table.
    fn has_decimal_comma(&self, column: usize) -> Result<bool> {
        if let Some(given) = self.decimal_comma {
            return Ok(given);
        }
        let (mut own, mut all, mut rows) = (Evidence::default(), Evidence::default(), 0);
        let mut first_open = 0;
        self.each_row(|line, cells| {
            cells.get(column).inspect(|cell| own.add(cell));
            if first_open == 0 && own.open_comma.is_some() {
                first_open = line;
            }
            rows += 1;
            if rows <= HEAD.0 {
                cells.iter().for_each(|cell| all.add(cell));
            }
            rows < HEAD.0 || own.verdict().is_none()
        });
        match (own.verdict().or(all.verdict()), &own.open_comma) {
            (Some(verdict), _) => Ok(verdict),
            (None, None) => Ok(false),
            (None, Some(_)) if self.separator == Separator::Byte(b';') && !own.has_open_point() => Ok(true),
            (None, Some(cell)) => Err(self.error_at(
                first_open,
                format!("the comma in {} could mark decimals or thousands; say which with --decimal comma or --decimal point (`decimal` in a spec)", quoted(cell)),
            )),
        }
    }

    /// Calls `keep` with the numbers in `columns` of every row. It may give a reason to leave the row out.
    pub fn scan(&self, columns: &[usize], mut keep: impl FnMut(usize, &[f64]) -> Option<&'static str>) -> Result<Scan> {
        let marks = columns.iter().map(|&column| self.has_decimal_comma(column)).collect::<Result<Vec<_>>>()?;
        let mut scan = Scan { decimal_comma: marks.contains(&true), ..Scan::default() };
        let (mut values, mut rows, mut failure, mut in_footer) = (Vec::new(), 0, None, None);
        let width = self.columns().len();
        self.each_row(|line, cells| {
            rows += 1;
            values.clear();
            values.extend(columns.iter().zip(&marks).map_while(|(&column, &comma)| cells.get(column).and_then(|cell| read_cell(cell, comma))));
            let cell = columns.get(values.len()).map(|&column| (column, cells.get(column).copied().unwrap_or_default()));
            let is_text = || !cells.iter().any(|cell| numbers::is_number(cell));
            let overflows = self.layout.has_titles && self.separator == Separator::Byte(b',') && cells.iter().skip(width).any(|cell| numbers::is_number(cell));
            let problem = |message: String| Some(self.error_at(line, message));
            match cell {
                _ if rows > DATA_ROWS => failure = problem(format!("the table has more than the limit of {DATA_ROWS} rows; split or thin it")),
                _ if header::is_summary(cells) => scan.omissions.add("of summary statistics", line),
                _ if overflows => failure = problem("the row has more cells than the header, as decimal commas would cause; save the file with semicolons or tabs".into()),
                Some((_, cell)) if numbers::is_missing(cell) && !is_text() => scan.omissions.add("with no value", line),
                Some((column, cell)) if cell == self.columns()[column].title || numbers::is_missing(cell) => scan.omissions.add("with no measurement", line),
                // Text is a footer if no numbers follow it, and otherwise a fault in the table.
                Some((column, cell)) if is_text() || (self.separator == Separator::Spaces && cells.len() != width) => {
                    in_footer.get_or_insert((line, column, cell.to_owned()));
                    scan.omissions.add("of text after the table", line);
                }
                Some((column, cell)) => failure = Some(self.not_a_number(line, column, cell)),
                None if self.separator == Separator::Spaces && cells.len() != width => scan.omissions.add("with cells missing or added", line),
                None => match &in_footer {
                    Some((line, column, cell)) => failure = Some(self.not_a_number(*line, *column, cell)),
                    None => {
                        scan.has_percent_signs |= columns.iter().any(|&column| cells[column].ends_with('%'));
                        keep(line, &values).inspect(|reason| scan.omissions.add(reason, line));
                    }
                },
            }
            failure.is_none()
        });
        failure.map_or(Ok(scan), Err)
    }

    fn not_a_number(&self, line: usize, column: usize, cell: &str) -> Error {
        let remedy = if numbers::is_number(cell) {
            "has another decimal mark than the rest of the column; use one mark"
        } else {
            "is not a number; correct or delete it"
        };
        self.error_at(line, format!("{} in {} {remedy}", quoted(cell), self.describe(column)))
    }
}

/// A cell's number. Yes and no count as 1 and 0, for columns that flag edge grains.
fn read_cell(cell: &str, decimal_comma: bool) -> Option<f64> {
    let is_any = |words: [&str; 2]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    numbers::parse(cell, decimal_comma)
        .or_else(|| is_any(["true", "yes"]).then_some(1.0))
        .or_else(|| is_any(["false", "no"]).then_some(0.0))
}
