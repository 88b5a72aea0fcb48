//! Text to rows of cells, and which separator does that.

use csv::StringRecord;

use super::numbers::{is_formula_error, is_number};
use jmak_base::units::is_unit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Byte(u8),
    Spaces,
    /// The file has one column.
    Nothing,
}

/// The text of a comment line, without its marker.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let is_marked = line.starts_with("//")
        || (line.starts_with('#') && !is_formula_error(line))
        || line.starts_with("% ")
        || line.starts_with('!');
    is_marked.then(|| line.trim_start_matches(['#', '/', '%', '!']))
}

/// The separator that a first line such as `sep=;` declares.
pub fn declared(text: &str) -> Option<u8> {
    text.trim_start_matches('"')
        .strip_prefix("sep=")?
        .bytes()
        .next()
        .filter(u8::is_ascii)
}

fn tidy(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '"'))
}

/// Calls `visit` with the number and cells of each row of `text` until it returns false.
pub fn each_row(text: &str, separator: Separator, mut visit: impl FnMut(usize, &[&str]) -> bool) {
    let mut lines = text.split_inclusive('\n').enumerate();
    let mut offset = 0;
    let mut cells = Vec::new();
    let mut record = StringRecord::new();
    while let Some((index, line)) = lines.next() {
        let rest = &text[offset..];
        offset += line.len();
        cells.clear();
        let carry_on = match separator {
            // Only quotes need the full parser, and a quoted cell may run over several lines.
            Separator::Byte(byte) if line.contains('"') && comment(line).is_none() => {
                let window = &rest[..rest.floor_char_boundary(line.len() + 2000)];
                let parse = |text: &str, record: &mut StringRecord| {
                    let mut reader = csv::ReaderBuilder::new()
                        .delimiter(byte)
                        .has_headers(false)
                        .buffer_capacity(text.len().max(1))
                        .from_reader(text.as_bytes());
                    reader
                        .read_record(record)
                        .map_or(0, |_| reader.position().byte() as usize)
                };
                if has_plain_quotes(line, byte) {
                    cells.extend(line.split(char::from(byte)).map(tidy));
                    visit(index + 1, &cells)
                } else {
                    let used = parse(window, &mut record);
                    if used >= window.len()
                        && window.len() > line.len()
                        && window.matches('"').count() % 2 == 1
                    {
                        parse(line, &mut record);
                    } else {
                        let end = offset - line.len() + used;
                        while offset < end {
                            offset += lines
                                .next()
                                .map_or(usize::MAX - offset, |(_, line)| line.len());
                        }
                    }
                    visit(index + 1, &record.iter().map(tidy).collect::<Vec<_>>())
                }
            }
            _ => {
                match separator {
                    Separator::Byte(byte) => cells.extend(line.split(char::from(byte)).map(tidy)),
                    Separator::Spaces => cells.extend(
                        line.split([' ', '\t'])
                            .map(tidy)
                            .filter(|cell| !cell.is_empty()),
                    ),
                    Separator::Nothing => cells.push(tidy(line)),
                }
                visit(index + 1, &cells)
            }
        };
        if !carry_on {
            break;
        }
    }
}

/// Whether every quote only wraps a whole cell that holds no separator.
fn has_plain_quotes(line: &str, separator: u8) -> bool {
    line.split(char::from(separator))
        .all(|cell| matches!(cell.matches('"').count(), 0 | 2))
}

pub fn cells_of(line: &str, separator: Separator) -> Vec<String> {
    let mut found = Vec::new();
    each_row(line, separator, |_, cells| {
        found = cells.iter().map(|&cell| cell.to_owned()).collect();
        false
    });
    found
}

/// The separator that makes the most sense of the first lines of a file.
pub fn detect(head: &str) -> Separator {
    let lines: Vec<&str> = head
        .lines()
        .filter(|line| comment(line).is_none() && !line.trim().is_empty())
        .collect();
    // The lines that have a number in them, and the share of their cells that are numbers.
    let score = |separator| {
        let rows: Vec<Vec<String>> = lines
            .iter()
            .map(|line| cells_of(line, separator))
            .filter(|row| row.iter().any(|cell| is_number(cell)))
            .collect();
        let filled = || rows.iter().flatten().filter(|cell| !cell.is_empty());
        let divided = rows.iter().filter(|row| row.len() > 1).count();
        (
            rows.len(),
            divided,
            filled().filter(|cell| is_number(cell)).count() as f64 / filled().count().max(1) as f64,
        )
    };
    let comma = score(Separator::Byte(b','));
    let spaces = score(Separator::Spaces);
    let whole = score(Separator::Nothing);
    for byte in [b'\t', b';', b'|'] {
        let (rows, divided, share) = score(Separator::Byte(byte));
        // Tabs that only align columns, or that stand beside spaces, count as spaces.
        if 2 * divided > rows
            && 2 * rows > comma.0.max(spaces.0)
            && (byte != b'\t' || spaces.2 < 1.0 || share == 1.0)
        {
            return Separator::Byte(byte);
        }
    }
    if 10 * whole.0 >= 9 * comma.0.max(spaces.0) && !is_two_columns(&lines) {
        Separator::Nothing
    } else if comma.0 as f64 * comma.2 >= spaces.0 as f64 * spaces.2
        || (comma.1 == comma.0 && comma.0 >= spaces.0 && spaces.2 < 0.9)
    {
        Separator::Byte(b',')
    } else {
        Separator::Spaces
    }
}

/// Lines like `12,5` are one column with a decimal comma, unless a header or a row counter says that they are two.
fn is_two_columns(lines: &[&str]) -> bool {
    let first = lines
        .iter()
        .position(|line| is_number(tidy(line)))
        .unwrap_or(0);
    let rows: Vec<Vec<String>> = lines[first..]
        .iter()
        .map(|line| cells_of(line, Separator::Byte(b',')))
        .collect();
    if rows.is_empty() || rows.iter().any(|row| row.len() < 2) {
        return false;
    }
    match first
        .checked_sub(1)
        .map(|above| cells_of(lines[above], Separator::Byte(b',')))
    {
        Some(header) => header.len() == rows[0].len() && !is_unit(&header[1]),
        None => rows.iter().enumerate().all(|(index, row)| {
            row[0]
                .parse::<usize>()
                .is_ok_and(|counter| counter == index || counter == index + 1)
        }),
    }
}
