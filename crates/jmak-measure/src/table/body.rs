//! The rows of a file, before anything is known about its header.

use std::borrow::Cow;
use std::collections::BTreeMap;

use jmak_base::error::{Error, Result};
use jmak_base::files::decode;

use super::clock::{self, TimeForm};
use super::numbers::{self, Notation};
use super::split::{self, Separator};
use super::workbook::{self, Typed, Worksheet};
use crate::source::Source;

/// The layout is worked out from this many rows.
pub const HEAD_ROWS: usize = 400;
/// Of a text file, it takes no more bytes than this, however long the lines.
const HEAD_BYTES: usize = 1 << 20;
/// How far a full-width character lies from its ordinary form in Unicode.
const FULL_WIDTH_OFFSET: u32 = 0xFEE0;

pub enum Body<'a> {
    Text(Cow<'a, str>, Separator),
    Workbook(Worksheet),
}

pub struct Row<'a> {
    pub line: usize,
    pub cells: &'a [&'a str],
    /// What a workbook knows about each cell; empty for text.
    types: &'a [Typed],
}

impl Row<'_> {
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    pub fn typed(&self, column: usize) -> Typed {
        self.types.get(column).copied().unwrap_or(Typed::Text)
    }

    /// A cell's number, or its time in seconds. Yes and no count as 1 and 0, for columns that flag edge grains.
    pub fn number(&self, column: usize, notation: Notation) -> Option<f64> {
        let cell = self.text(column);
        let typed = self.typed(column);
        match (notation, typed) {
            (Notation::RangeFrom, _) => return numbers::split_range(cell).map(|[from, _]| from),
            (Notation::RangeTo, _) => return numbers::split_range(cell).map(|[_, to]| to),
            (_, Typed::Number(value) | Typed::Time(value, _)) => return Some(value),
            _ => {}
        }
        let is_any = |words: [&str; 3]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
        numbers::parse(numbers::split_unit(cell).0, notation == Notation::Comma)
            .or_else(|| Some(clock::parse(cell, notation == Notation::MonthFirst)?.0))
            .or_else(|| is_any(["true", "yes", "wahr"]).then_some(1.0))
            .or_else(|| is_any(["false", "no", "falsch"]).then_some(0.0))
    }

    pub fn time_form(&self, column: usize) -> Option<TimeForm> {
        match self.typed(column) {
            Typed::Time(_, form) => Some(form),
            _ => [false, true]
                .into_iter()
                .find_map(|month_first| Some(clock::parse(self.text(column), month_first)?.1)),
        }
    }
}

fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

impl<'a> Body<'a> {
    /// The rows of `source`, and how it was opened where that was not obvious.
    pub fn open(source: &Source<'a>) -> Result<(Self, Option<String>)> {
        if is_workbook(source.bytes) {
            let sheet = workbook::read(source.bytes, source.sheet.as_deref())?;
            let opening = format!("Sheet {}.", jmak_base::error::quoted(&sheet.name));
            return Ok((Self::Workbook(sheet), Some(opening)));
        }
        let (text, guessed) = decode(source.bytes)?;
        let text = narrowed(text);
        let head = head_of(&text);
        // Spreadsheets obey a `sep=` line, and users paste it above files that have another separator.
        let declared = split::declared(head).filter(|&byte| {
            byte != b' ' && head.bytes().filter(|found| *found == byte).count() > 2
        });
        let separator = declared.map_or_else(|| split::detect(head), Separator::Byte);
        Ok((
            Self::Text(text, separator),
            guessed.map(|encoding| format!("Read as {encoding}.")),
        ))
    }

    /// The one choice in opening it, for a recipe.
    pub fn setting(&self) -> (String, String) {
        match self {
            Self::Workbook(sheet) => ("sheet".into(), sheet.name.clone()),
            Self::Text(_, Separator::Byte(byte)) => ("separator".into(), char::from(*byte).into()),
            Self::Text(_, Separator::Spaces) => ("separator".into(), "spaces".into()),
            Self::Text(_, Separator::Nothing) => ("separator".into(), "none".into()),
        }
    }

    pub fn as_recorded(source: &Source<'a>, settings: &BTreeMap<String, String>) -> Result<Self> {
        let separator = match settings.get("separator").map(|name| name.as_bytes()) {
            None => {
                return workbook::read(source.bytes, settings.get("sheet").map(String::as_str))
                    .map(Self::Workbook);
            }
            Some(b"spaces") => Separator::Spaces,
            Some(b"none") => Separator::Nothing,
            Some(&[byte]) => Separator::Byte(byte),
            Some(_) => return Err(Error::input("the record names an unknown separator")),
        };
        Ok(Self::Text(narrowed(decode(source.bytes)?.0), separator))
    }

    /// A workbook's cells are as distinct as tabs make them.
    pub fn separator(&self) -> Separator {
        if let Self::Text(_, separator) = self {
            *separator
        } else {
            Separator::Byte(b'\t')
        }
    }

    /// The first lines of a text file as they stand.
    pub fn head(&self) -> Option<&str> {
        if let Self::Text(text, _) = self {
            Some(head_of(text))
        } else {
            None
        }
    }

    /// Calls `visit` with each row that is not empty, until it returns false.
    pub fn each_row(&self, mut visit: impl FnMut(&Row) -> bool) {
        match self {
            Self::Text(text, separator) => split::each_row(text, *separator, |line, cells| {
                cells.iter().all(|cell| cell.is_empty())
                    || visit(&Row {
                        line,
                        cells,
                        types: &[],
                    })
            }),
            Self::Workbook(sheet) => {
                let _ = sheet.rows.iter().all(|row| {
                    visit(&Row {
                        line: row.line,
                        cells: &row.texts.iter().map(|text| &**text).collect::<Vec<_>>(),
                        types: &row.types,
                    })
                });
            }
        }
    }
}

fn head_of(text: &str) -> &str {
    let mut filled = 0;
    let is_early = |line: &&str| {
        filled += usize::from(
            split::comment(line).is_none() && line.contains(|c: char| c.is_ascii_digit()),
        );
        filled <= HEAD_ROWS
    };
    let length: usize = text
        .split_inclusive('\n')
        .take_while(is_early)
        .map(str::len)
        .sum();
    &text[..text.floor_char_boundary(length.min(HEAD_BYTES))]
}

/// `text` with the full-width digits, letters and signs of East Asian keyboards made ordinary.
fn narrowed(text: Cow<str>) -> Cow<str> {
    let narrow = |c: char| {
        ('！'..='～')
            .contains(&c)
            .then(|| char::from_u32(c as u32 - FULL_WIDTH_OFFSET))
            .flatten()
    };
    if text.is_ascii() || !text.contains(|c| narrow(c).is_some()) {
        text
    } else {
        text.chars().map(|c| narrow(c).unwrap_or(c)).collect()
    }
}
