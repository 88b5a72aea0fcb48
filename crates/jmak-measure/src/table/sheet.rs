//! A table in a file, and its columns.

use std::fmt::Display;

use jmak_base::error::{Error, Result, quoted};

use super::body::Body;
use super::header::{Head, Layout};
use super::title::Column;
use super::wanted::Wanted;
use super::workbook::Typed;
use crate::source::Source;
use crate::table::formats;

/// Only this many columns of numbers are tried as times, since each may cost a pass over the table.
const MOST_TRIED_AS_TIMES: usize = 100;
/// A message names this many columns, and counts the rest.
const MOST_NAMED: usize = 100;
/// More names than this are easier to read on a line each.
const MOST_IN_A_SENTENCE: usize = 6;

pub struct Sheet<'a> {
    /// The file as reports name it, and as the user did.
    pub name: &'a str,
    pub path: &'a str,
    pub body: Body<'a>,
    pub layout: Layout,
    pub(super) decimal_comma: Option<bool>,
    /// How the file was opened, where that was not obvious.
    pub opening: Vec<String>,
    /// What may explain any failure.
    hint: String,
}

/// A sentence on the first formula of `body` that has no value, if there is one.
fn uncalculated(body: &Body) -> String {
    let mut hint = String::new();
    body.each_row(|row| {
        if let Some(column) = (0..row.cells.len()).find(|&column| row.typed(column) == Typed::Uncalculated) {
            hint = format!(
                ". The formula {} in row {}, column {} has never been calculated; open the workbook in a \
                 spreadsheet and save it",
                quoted(row.text(column)),
                row.line,
                column + 1
            );
        }
        hint.is_empty() && matches!(body, Body::Workbook(_))
    });
    hint
}

impl<'a> Sheet<'a> {
    pub fn open(source: &'a Source) -> Result<Self> {
        let name = source.name.as_str();
        let path = source.path.as_str();
        let (body, opening) = Body::open(source).map_err(|error| error.at(path))?;
        let hint = uncalculated(&body);
        let layout = Head::of(&body)
            .and_then(formats::layout)
            .filter(|layout| !layout.columns.is_empty())
            .ok_or_else(|| {
                let remedy = "give one row a measurement, with plain numbers in the cells";
                Error::input(format!(
                    "{path}: no table of numbers was found; {remedy}{hint}"
                ))
            })?;
        let opening = layout
            .format
            .map(|format| format!("This is {format}."))
            .into_iter()
            .chain(opening)
            .collect();
        let mut sheet = Self {
            name,
            path,
            body,
            layout,
            decimal_comma: source.decimal_comma,
            opening,
            hint,
        };
        for index in sheet
            .numeric(|_| true)
            .into_iter()
            .take(MOST_TRIED_AS_TIMES)
        {
            sheet.layout.columns[index].holds_times = sheet.time_form(index).is_some();
        }
        Ok(sheet)
    }

    pub fn columns(&self) -> &[Column] {
        &self.layout.columns
    }

    pub fn error(&self, message: impl Display) -> Error {
        Error::input(format!("{}: {message}{}", self.path, self.hint))
    }

    pub fn error_at(&self, line: usize, message: impl Display) -> Error {
        Error::input(format!(
            "{}, line {line}: {message}{}",
            self.path, self.hint
        ))
    }

    /// A column as messages name it.
    pub fn describe(&self, index: usize) -> String {
        match self.columns()[index].title.as_str() {
            "" => format!("column {}", index + 1),
            title => format!("column {} {}", index + 1, quoted(title)),
        }
    }

    /// Columns in a sentence, or a line each if there are many.
    pub fn describe_all(&self, indices: &[usize]) -> String {
        let mut names: Vec<String> = indices
            .iter()
            .take(MOST_NAMED)
            .map(|&index| self.describe(index))
            .collect();
        if indices.len() > MOST_NAMED {
            names.push(format!("and {} more", indices.len() - MOST_NAMED));
        }
        if names.len() > MOST_IN_A_SENTENCE {
            format!("\n  {}", names.join("\n  "))
        } else {
            names.join(", ")
        }
    }

    /// The column that the user named with `option`, or else the only one of numbers that `is_named` for `what`,
    /// or else the `fallback`.
    pub fn choose(
        &self,
        given: Option<&str>,
        is_named: impl Fn(&Column) -> bool,
        fallback: Option<usize>,
        what: &str,
        option: &str,
    ) -> Result<usize> {
        if let Some(name) = given {
            return self.find(name);
        }
        let named = self.numeric(|column| is_named(column) && !column.is_transformed());
        let fallback = fallback.filter(|&index| !self.columns()[index].is_transformed());
        match (
            &named[..],
            self.columns().iter().position(&is_named),
            fallback,
        ) {
            (&[index], ..) | (&[], None, Some(index)) => Ok(index),
            (&[], Some(index), _) => {
                let problem = "does not hold the plain numbers needed: it is empty, or has logarithms or text";
                Err(self.error(format!(
                    "{} {problem}; convert it, or choose another column with {option}",
                    self.describe(index)
                )))
            }
            (&[], ..) if self.numeric(|_| true).is_empty() => {
                Err(self.error("the file has no table of numbers; give the instrument's export"))
            }
            (&[], ..) => {
                let numeric = self.describe_all(&self.numeric(|_| true));
                Err(self.error(format!(
                    "no column of {what} was found; choose one with {option} among {numeric}"
                )))
            }
            (several, ..) => Err(self.error(format!(
                "{what} could be {}; choose one with {option}",
                self.describe_all(several)
            ))),
        }
    }

    /// Whether `column` holds what is `wanted`, and no other column does so better.
    pub fn is_best(&self, wanted: &Wanted, column: &Column) -> bool {
        wanted.is_prime(column)
            || (wanted.matches(column) && self.numeric(|other| wanted.is_prime(other)).is_empty())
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
        let tests: [&dyn Fn(&Column) -> bool; 3] = [
            &|column| column.title == name,
            &|column| column.title.to_lowercase() == lower,
            &|column| column.is_called(&[&lower.replace('_', " ")]),
        ];
        let matches = tests
            .iter()
            .map(|test| {
                all()
                    .filter(|&index| test(&self.columns()[index]))
                    .collect::<Vec<_>>()
            })
            .find(|found| !found.is_empty());
        match (matches.as_deref(), lower.parse::<usize>()) {
            (Some(&[index]), _) => Ok(index),
            (Some(several), _) => Err(self.error(format!(
                "{} could be {}; give the column's number",
                quoted(name),
                self.describe_all(several)
            ))),
            (None, Ok(number)) if (1..=self.columns().len()).contains(&number) => Ok(number - 1),
            (None, _) => Err(self.error(format!(
                "there is no column {}; the file has {}",
                quoted(name),
                self.describe_all(&all().collect::<Vec<_>>())
            ))),
        }
    }
}
