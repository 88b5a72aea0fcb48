//! Where a table's numbers start, and what its columns are called.

use super::numbers::{self, is_missing, is_number};
use super::split::{Separator, cells_of, comment, each_row};
use super::title::Column;
use crate::units::is_unit;

/// Words that mark a line as a header rather than a title.
const HEADER_WORDS: &str = "area diam radius ecd size time zeit frac temp alpha volume fläche durchmesser anteil";

fn unbracketed(cell: &str) -> &str {
    cell.trim_matches(['(', ')', '[', ']', ' '])
}

fn is_unit_row(cells: &[String]) -> bool {
    let filled: Vec<&String> = cells.iter().filter(|cell| !cell.is_empty()).collect();
    let units = filled.iter().filter(|cell| is_unit(unbracketed(cell)) || cell.starts_with(['(', '['])).count();
    units > 0 && 2 * units >= filled.len() && !filled.iter().any(|cell| is_number(cell) && *cell != "1")
}

#[derive(Debug)]
pub struct Layout {
    pub columns: Vec<Column>,
    /// The first line after the header.
    pub first_line: usize,
    /// Whether a header gives the columns, rather than the width of the rows.
    pub has_titles: bool,
}

/// The layout of the table in `head`, the first lines of a file, if it has any numbers.
pub fn detect(head: &str, separator: Separator) -> Option<Layout> {
    let lines: Vec<&str> = head.lines().collect();
    let mut rows: Vec<(usize, Vec<String>)> = Vec::new();
    each_row(head, separator, |line, cells| {
        // A `#` that heads a column of row numbers starts no comment.
        if (comment(lines[line - 1]).is_none() || (cells[0] == "#" && separator != Separator::Spaces))
            && cells.iter().any(|cell| !cell.is_empty())
        {
            rows.push((line, cells.iter().map(|&cell| cell.to_owned()).collect()));
        }
        true
    });
    let has_number = |cells: &[String]| cells.iter().any(|cell| is_number(cell));
    let with_numbers: Vec<&Vec<String>> = rows.iter().map(|row| &row.1).filter(|cells| has_number(cells)).collect();
    let mut widths: Vec<usize> = with_numbers.iter().map(|cells| cells.len()).collect();
    widths.sort_unstable();
    let width = *widths.get(widths.len() / 2)?;
    let count = |column: usize, test: fn(&str) -> bool| {
        with_numbers.iter().filter(|cells| cells.get(column).is_some_and(|cell| test(cell))).count()
    };
    let numeric: Vec<bool> = (0..width)
        .map(|column| count(column, is_number) > count(column, |cell| !is_missing(cell) && !is_number(cell)))
        .collect();

    // Data has no text where numbers belong. Above the first such row may stand titles, settings and a header.
    let fits = |cells: &[String]| {
        let is_aligned = separator != Separator::Spaces || cells.len() == width;
        is_aligned
            && has_number(cells)
            && cells.iter().zip(&numeric).all(|(cell, numeric)| !numeric || is_number(cell) || is_missing(cell))
    };
    let spans = |cells: &[String]| {
        2 * cells.iter().filter(|cell| !cell.is_empty()).count() > numeric.iter().filter(|&&numeric| numeric).count()
    };
    let is_header = |index: usize| {
        let cells = &rows[index].1;
        let names_something =
            cells.iter().any(|cell| HEADER_WORDS.split(' ').any(|word| cell.to_lowercase().contains(word)));
        let below = rows[index + 1..].iter().find(|row| !is_unit_row(&row.1));
        !has_number(cells)
            && names_something
            && spans(cells)
            && below.is_some_and(|row| has_number(&row.1) && spans(&row.1))
    };
    let first_fit = rows.iter().position(|row| fits(&row.1))?;
    let header = (0..rows.len().min(first_fit + 40)).find(|&index| {
        is_header(index)
            && (index < first_fit || !rows[first_fit..index].iter().any(|row| row.1.iter().all(|cell| is_number(cell))))
    });
    let header = header.or_else(|| {
        (0..first_fit).rev().find(|&index| !is_unit_row(&rows[index].1)).filter(|&index| spans(&rows[index].1))
    });
    let below = header.map_or(first_fit.saturating_sub(1), |index| index + 1);
    let units = rows.get(below).filter(|row| is_unit_row(&row.1) && !fits(&row.1));
    let first_row = if header.is_some() { below + usize::from(units.is_some()) } else { first_fit };
    let first_line = rows.get(first_row)?.0;

    let comments: Vec<&str> = lines[..first_line - 1].iter().filter_map(|line| comment(line)).collect();
    let titles = match header {
        Some(index) if separator == Separator::Spaces => spaced_titles(lines[rows[index].0 - 1], width),
        Some(index) => Some(rows[index].1.clone()),
        None => None,
    };
    let commented = |line: &&str| {
        let titles =
            if separator == Separator::Spaces { spaced_titles(line, width) } else { Some(cells_of(line, separator)) };
        titles.filter(|titles| titles.len() == width && !has_number(titles))
    };
    let mut titles = titles
        .or_else(|| numbered_titles(&comments, width))
        .or_else(|| comments.last().and_then(commented))
        .unwrap_or_default();
    let is_counter = |column: usize| {
        let values: Option<Vec<i64>> =
            rows[first_row..].iter().filter(|row| fits(&row.1)).map(|row| row.1.get(column)?.parse().ok()).collect();
        values.is_some_and(|values| {
            values.len() > 2 && values[0] <= 1 && values.windows(2).all(|pair| pair[1] == pair[0].wrapping_add(1))
        })
    };
    // ImageJ and R leave the column of row numbers without a title.
    // But decimal commas also give a comma-separated row one cell too many, and a title may name the counter.
    let ends_in_digits =
        with_numbers.iter().all(|cells| cells[cells.len() - 1].bytes().all(|byte| byte.is_ascii_digit()));
    let is_doubtful = (separator == Separator::Byte(b',') && ends_in_digits)
        || titles.first().is_some_and(|title| Column::titled(title).has_word("grain id index no nr particle"));
    let is_short = titles.len() + 1 == width && numeric[width - 1] && !is_doubtful;
    let untitled = usize::from(is_short && (is_counter(0) || separator == Separator::Spaces));
    titles.splice(0..0, std::iter::repeat_n(String::new(), untitled));

    let column = |index: usize| {
        let mut column = Column::titled(titles.get(index).map_or("", String::as_str));
        let unit =
            units.and_then(|row| row.1.get(index.checked_sub(if row.1.len() < width { untitled } else { 0 })?));
        if let Some(unit) = unit.map(|unit| unbracketed(unit)).filter(|unit| !is_missing(unit)) {
            column.unit = unit.to_owned();
        }
        if let Some(cell) = rows[first_row].1.get(index).filter(|_| column.unit.is_empty()) {
            column.unit = numbers::split_unit(cell).1.to_owned();
        }
        if ["-", "–", "1"].contains(&column.unit.as_str()) {
            column.unit.clear();
        }
        Column { is_numeric: numeric.get(index) == Some(&true), is_counter: is_counter(index), ..column }
    };
    let has_titles = titles.iter().any(|title| !title.is_empty());
    Some(Layout {
        columns: (0..if has_titles { titles.len() } else { width }).map(column).collect(),
        first_line,
        has_titles,
    })
}

/// Titles above columns that spaces separate, where a title may itself hold spaces.
fn spaced_titles(line: &str, width: usize) -> Option<Vec<String>> {
    let owned = |cells: Vec<&str>| {
        cells.into_iter().map(str::trim).filter(|cell| !cell.is_empty()).map(str::to_owned).collect::<Vec<_>>()
    };
    let mut words: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        match words.last_mut() {
            Some(last) if word.starts_with(['(', '[', '/']) || last.ends_with('/') => *last = format!("{last} {word}"),
            _ => words.push(word.to_owned()),
        }
    }
    let first_unit = line.find([')', ']']).map_or(0, |at| at + 1);
    let ways = [
        owned(line.replace('\t', "  ").split("  ").collect()),
        words,
        owned(line.split('"').collect()),
        owned(vec![&line[..first_unit], &line[first_unit..]]),
    ];
    [width, width - 1].into_iter().find_map(|count| {
        ways[..if count == width { 4 } else { 2 }]
            .iter()
            .find(|titles| titles.len() == count && (count > 1 || width == 1 || !line.trim().contains(' ')))
            .cloned()
    })
}

/// Titles from comments such as `Column 8-9: Position`, as EDAX OIM writes them.
fn numbered_titles(comments: &[&str], width: usize) -> Option<Vec<String>> {
    let mut titles = vec![String::new(); width];
    for line in comments {
        let Some((numbers, title)) = line.trim().strip_prefix("Column ").and_then(|rest| rest.split_once(':')) else {
            continue;
        };
        let (first, last) = numbers.split_once('-').unwrap_or((numbers, numbers));
        if let (Ok(first), Ok(last)) = (first.trim().parse::<usize>(), last.trim().parse::<usize>()) {
            titles.iter_mut().take(last).skip(first.saturating_sub(1)).for_each(|slot| *slot = title.trim().to_owned());
        }
    }
    titles.iter().any(|title| !title.is_empty()).then_some(titles)
}
