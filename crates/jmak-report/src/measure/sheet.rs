//! A table in a file, and its columns.

use std::borrow::Cow;
use std::fmt::Display;

use super::header::{self, Layout};
use super::split::{self, Separator};
use super::title::Column;
use super::workbook;
use crate::error::{Error, Result, quoted};
use crate::text;

/// The lines, and the bytes at most, from which the layout is worked out.
pub(super) const HEAD: (usize, usize) = (400, 1 << 20);

pub struct Sheet<'a> {
    /// The file as reports name it, and as the user did.
    pub name: &'a str,
    pub path: &'a str,
    pub(super) text: Cow<'a, str>,
    pub(super) separator: Separator,
    pub(super) layout: Layout,
    pub(super) decimal_comma: Option<bool>,
    /// How the file was opened, where that was not obvious.
    pub(super) opening: Option<String>,
}

impl<'a> Sheet<'a> {
    pub fn open(
        name: &'a str,
        path: &'a str,
        bytes: &'a [u8],
        sheet: Option<&str>,
        decimal_comma: Option<bool>,
    ) -> Result<Self> {
        let fail = |message: &str| Error::input(message).at(path);
        let (text, known, opening) = if bytes.starts_with(b"PK\x03\x04") {
            let (sheet, text) = workbook::to_text(bytes, sheet).map_err(|error| error.at(path))?;
            (narrowed(Cow::Owned(text)), Some(Separator::Byte(b'\t')), Some(format!("Sheet {}.", quoted(&sheet))))
        } else if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(fail("this is an old or password-protected Excel file; save it as xlsx or CSV"));
        } else {
            let (text, guessed) = text::decode(bytes).map_err(|error| error.at(path))?;
            let declared = text
                .trim_start_matches('"')
                .strip_prefix("sep=")
                .and_then(|rest| rest.bytes().next())
                .filter(u8::is_ascii);
            let declared = declared.map(|byte| if byte == b' ' { Separator::Spaces } else { Separator::Byte(byte) });
            (narrowed(text), declared, guessed.map(|encoding| format!("Read as {encoding}.")))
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
        Ok(Self { name, path, text, separator, layout, decimal_comma, opening })
    }

    pub fn columns(&self) -> &[Column] {
        &self.layout.columns
    }

    pub fn error(&self, message: impl Display) -> Error {
        Error::input(format!("{}: {message}", self.path))
    }

    pub fn error_at(&self, line: usize, message: impl Display) -> Error {
        Error::input(format!("{}, line {line}: {message}", self.path))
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
        let mut names: Vec<String> = indices.iter().take(100).map(|&index| self.describe(index)).collect();
        names.extend((indices.len() > 100).then(|| format!("and {} more", indices.len() - 100)));
        if names.len() > 6 { format!("\n  {}", names.join("\n  ")) } else { names.join(", ") }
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
        match (&named[..], self.columns().iter().position(&is_named), fallback) {
            (&[index], ..) | (&[], None, Some(index)) => Ok(index),
            (&[], Some(index), _) => {
                let problem =
                    "does not hold the plain numbers needed: it is empty, or has clock times, logarithms or text";
                Err(self.error(format!(
                    "{} {problem}; convert it, or choose another column with {option}",
                    self.describe(index)
                )))
            }
            (&[], ..) => {
                let numeric = self.describe_all(&self.numeric(|_| true));
                Err(self.error(format!("no column of {what} was found; choose one with {option} among {numeric}")))
            }
            (several, ..) => {
                Err(self.error(format!("{what} could be {}; choose one with {option}", self.describe_all(several))))
            }
        }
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

/// `text` with the full-width digits, letters and signs of East Asian keyboards made ordinary.
fn narrowed(text: Cow<str>) -> Cow<str> {
    let narrow = |c: char| ('！'..='～').contains(&c).then(|| char::from_u32(c as u32 - 0xFEE0)).flatten();
    if text.is_ascii() || !text.contains(|c| narrow(c).is_some()) {
        text
    } else {
        text.chars().map(|c| narrow(c).unwrap_or(c)).collect()
    }
}
