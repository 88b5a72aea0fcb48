//! The text export of a Bähr or TA Instruments DIL805 dilatometer.
//!
//! One line names the columns, parted by ` - ` or ` / `. Before them stands a row number, with the title `No.` or none.
//! Units are in brackets, or on a line of their own that skips some columns and is not aligned with any.

use jmak_base::units::{Dimension, dimension_of, is_unit};

use crate::peculiarity::Peculiarity;
use crate::table::header::{Head, Layout};
use crate::table::numbers::is_number;
use crate::table::split::{Separator, comment};
use crate::table::title::Column;
use crate::table::wanted::{LENGTH, TEMPERATURE, TIME, Wanted};

/// `line` with plain spaces and hyphens, where a word processor has put in its own.
fn plain(line: &str) -> String {
    line.replace(['\u{a0}', '\u{2009}', '\u{202f}'], " ")
        .replace(['\u{2010}', '\u{2011}', '\u{2012}', '–', '—', '−'], "-")
}

fn titles(line: &str) -> Vec<String> {
    let line = comment(line).unwrap_or(line).trim();
    let line = ["No.", "Nr."]
        .iter()
        .find_map(|counter| line.strip_prefix(counter))
        .unwrap_or(line);
    let parts = line
        .split(" - ")
        .flat_map(|part| part.split(" / "))
        .map(|title| title.trim_matches([' ', '\t', '/']));
    parts
        .filter(|title| !title.is_empty())
        .map(str::to_owned)
        .collect()
}

/// Gives each column in turn the next unit, if that suits its name.
fn units(titles: &[String], line: &str) -> Vec<String> {
    let mut units = line
        .split_whitespace()
        .map(|unit| unit.trim_matches(['#', '[', ']']))
        .filter(|unit| !unit.is_empty())
        .peekable();
    let unit_of = |title: &String| {
        let column = Column::titled(title);
        let suits = |unit: &&str| match dimension_of(unit) {
            _ if title.is_empty() => false,
            Some(Dimension::Time) => TIME.matches(&column),
            Some(Dimension::Temperature) => column.has_word(TEMPERATURE.words),
            Some(Dimension::Length) => column.has_word(LENGTH.words),
            None => !TIME.matches(&column) && !column.has_word(TEMPERATURE.words),
        };
        units.next_if(suits).unwrap_or_default().to_owned()
    };
    titles.iter().map(unit_of).collect()
}

pub fn layout(head: &Head) -> Option<Layout> {
    let is_data =
        |cells: &[String]| cells.len() == head.width && cells.iter().all(|cell| is_number(cell));
    let first_row = head
        .rows
        .iter()
        .position(|row| is_data(&row.cells))
        .filter(|_| head.separator != Separator::Nothing)?;
    let above = head.lines.get(..head.rows[first_row].line - 1)?;
    let (header, mut titles) = above.iter().enumerate().rev().find_map(|(index, line)| {
        let line = &plain(line);
        let titles = titles(line);
        let names = |wanted: &Wanted| {
            titles
                .iter()
                .any(|title| Column::titled(title).has_word(wanted.words))
        };
        let fits = (head.width.saturating_sub(1).max(2)..=head.width).contains(&titles.len());
        // `Time / s` is a title with its unit.
        (fits
            && line.contains(" - ")
            && names(&TEMPERATURE)
            && !titles.iter().any(|title| is_unit(title)))
        .then_some((index, titles))
    })?;
    let has_counter = titles.len() < head.width;
    titles.splice(0..0, has_counter.then(String::new));
    let unit_line = above[header + 1..]
        .iter()
        .find(|line| !line.trim().is_empty());
    let mut layout = head.layout(
        &titles,
        &unit_line
            .map(|line| units(&titles, line))
            .unwrap_or_default(),
        first_row,
    )?;
    layout.columns[0].is_counter |= has_counter;
    Some(Layout {
        format: Some("a DIL805 export"),
        peculiarity: Some(Peculiarity::Dil805Titles),
        ..layout
    })
}
