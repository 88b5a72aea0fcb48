//! Comparing a stored page with a recomputed one. Both are our own markup, in which `<` only ever starts a tag.

use super::TOLERANCE;
use crate::document::Table;
use crate::error::quoted;
use crate::number::{from_superscript, readable};

/// The text between the first `start` in `text` and the next `end`.
pub fn within<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

/// `text` with every number replaced by `#`, and the numbers.
fn numbers_apart(text: &str) -> (String, Vec<f64>) {
    let (mut skeleton, mut numbers, mut rest) = (String::new(), Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        // Percent escapes are text, though they hold digits.
        let length = match first {
            '%' => rest.ceil_char_boundary(3),
            '0'..='9' | '-' => rest.find(|c: char| !c.is_ascii_digit() && !".e-".contains(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        match rest[..length].parse() {
            Ok(number) => {
                numbers.push(number);
                skeleton.push('#');
            }
            Err(_) => skeleton.push_str(&rest[..length]),
        }
        rest = &rest[length..];
    }
    (skeleton, numbers)
}

/// Whether the numbers of two encoded CSV tables agree, each judged against the largest in its column, since a
/// residual near 0 has no digits of its own.
fn tables_agree(stored: &str, fresh: &str) -> bool {
    // Counted from the end of the row, because a series' name may hold numbers too.
    let from_end = |text: &str| -> Vec<(usize, f64)> {
        text.split("%0A").flat_map(|row| numbers_apart(row).1.into_iter().rev().enumerate()).collect()
    };
    let (stored, fresh, mut largest) = (from_end(stored), from_end(fresh), Vec::new());
    for &(column, value) in &fresh {
        largest.resize(largest.len().max(column + 1), 0.0);
        largest[column] = value.abs().max(largest[column]);
    }
    stored.iter().zip(&fresh).all(|(old, &(column, new))| (old.1 - new).abs() <= TOLERANCE * largest[column])
}

/// Whether two differing tags differ only by what another machine's rounding explains.
fn differ_by_rounding(stored: &str, fresh: &str) -> bool {
    const SVG_LINK: &str = "data:image/svg+xml;charset=utf-8,";
    if let Some(((old_start, old), (start, new))) = stored.split_once(SVG_LINK).zip(fresh.split_once(SVG_LINK)) {
        let [old, new] = [old, new].map(|link| link.replace("%3C", "<").replace("%3E", ">").replace("%22", "\""));
        return old_start == start && differences(&old, &new).is_empty();
    }
    let ((stored_skeleton, stored_numbers), (skeleton, numbers)) = (numbers_apart(stored), numbers_apart(fresh));
    let is_drawing = ["polyline ", "polygon ", "path ", "rect ", "svg "].iter().any(|tag| fresh.starts_with(tag));
    // Coordinates are whole numbers, and may round either way.
    let is_near =
        |(old, new): (&f64, &f64)| (old - new).abs() <= if new.fract() == 0.0 { 1.0 } else { TOLERANCE * new.abs() };
    match stored_skeleton == skeleton {
        true if fresh.contains("data:text/csv") => tables_agree(stored, fresh),
        true if is_drawing => stored_numbers.iter().zip(&numbers).all(is_near),
        _ => false,
    }
}

/// Where `stored` differs from `fresh`, up to the first place at which they no longer line up.
pub fn differences(stored: &str, fresh: &str) -> Vec<String> {
    let (mut found, mut line, mut anchor) = (Vec::new(), 1, "the top");
    let (mut stored_pieces, mut fresh_pieces) = (stored.split('<'), fresh.split('<'));
    loop {
        let (old, new) = match (stored_pieces.next(), fresh_pieces.next()) {
            (None, None) => return found,
            (old, new) => (old.unwrap_or_default(), new.unwrap_or_default()),
        };
        let ((old_tag, old_text), (tag, text)) =
            (old.split_once('>').unwrap_or((old, "")), new.split_once('>').unwrap_or((new, "")));
        anchor = within(tag, " id=\"", "\"").unwrap_or(anchor);
        let place = format!("line {line}, in {anchor}");
        if old_tag.split(' ').next() != tag.split(' ').next() {
            found.push(format!("{place}: markup was added or removed, and the rest cannot be compared"));
            return found;
        } else if old_text != text {
            let same = old_text
                .char_indices()
                .zip(text.chars())
                .take_while(|(a, b)| a.1 == *b)
                .last()
                .map_or(0, |(last, _)| last.0);
            let from = text.floor_char_boundary(same.saturating_sub(25));
            found.push(format!(
                "{place}: the page shows {}, but recomputing gives {}",
                quoted(old_text[from..].trim()),
                quoted(text[from..].trim())
            ));
        } else if old_tag != tag && !differ_by_rounding(old_tag, tag) {
            let what = if tag.starts_with("polyline") {
                "a curve"
            } else if tag.contains("href=\"data:") {
                "a download"
            } else {
                "a drawn element or its markup"
            };
            found.push(format!("{place}: {what} differs from the recomputed one"));
        }
        line += old.matches('\n').count();
    }
}

/// A number as the page writes it, with its count of significant digits.
fn shown_number(text: &str) -> Option<(f64, usize)> {
    let (mantissa, power) = text
        .split_once("×10")
        .or_else(|| text.split_once("10").filter(|split| split.1.starts_with(|c| from_superscript(c).is_some())))
        .unwrap_or((text, "⁰"));
    let mantissa = if mantissa.is_empty() { "1".into() } else { mantissa.replace('−', "-") };
    let power = power.chars().map(from_superscript).collect::<Option<String>>()?.replace('−', "-");
    let digits = mantissa.trim_start_matches(['-', '0', '.']).chars().filter(char::is_ascii_digit).count();
    Some((format!("{mantissa}e{power}").parse().ok()?, digits))
}

/// The cells of `table` whose numbers the page, of whatever layout, does not show to at least five digits.
/// `None` if the page does not have the table, or if it `must_be_whole` and has other rows or cells.
pub fn wrong_cells(page: &str, table: &Table, must_be_whole: bool) -> Option<Vec<String>> {
    let body = within(page, &format!("id=\"table-{}\"", table.id), "</table>")?.split_once("<tbody")?.1;
    let widths = body.split("<tr").skip(1).map(|row| row.matches("<td").count());
    if must_be_whole && !widths.eq(table.rows.iter().map(Vec::len)) {
        return None;
    }
    let mut found = Vec::new();
    for (row, (markup, cells)) in body.split("<tr").skip(1).zip(&table.rows).enumerate() {
        for (markup, cell) in markup.split("<td").skip(1).zip(cells) {
            let (text, Some(value)) = (within(markup, ">", "<").unwrap_or_default().trim(), cell.value()) else {
                continue;
            };
            let is_right = shown_number(text).is_some_and(|(shown, digits)| {
                (shown - value).abs()
                    <= 0.5 * 10f64.powf(value.abs().log10().floor() + 1.0 - digits.max(5) as f64)
                        + TOLERANCE * value.abs()
            });
            if !is_right {
                found.push(format!(
                    "table-{}, row {}: the page shows {}, but recomputing gives {}",
                    table.id,
                    row + 1,
                    quoted(text),
                    readable(value, 5)
                ));
            }
        }
    }
    Some(found)
}

#[cfg(test)]
mod tests {
    #[test]
    fn another_machines_rounding_is_no_difference_but_an_edit_is() {
        let page = |y: &str, residual: &str| {
            format!(
                "<polyline points=\"5,{y} \"/><a href=\"data:text/csv;charset=utf-8,a,1,0.02%0Aa,2,{residual}%0A\">"
            )
        };
        let count = |y, residual| super::differences(&page(y, residual), &page("70", "1e-7")).len();
        assert_eq!([count("71", "1.01e-7"), count("72", "1e-7"), count("70", "2e-7")], [0, 1, 1]);
    }
}
