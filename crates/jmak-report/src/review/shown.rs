//! Whether a page shows its results: the digits of its tables, its verdicts, drawings and downloads.
//!
//! Any release may have written the page. It is our own markup, in which `<` only ever starts a tag.

use std::collections::HashMap;

use jmak_base::error::quoted;
use jmak_base::number::{read_shown, readable};
use jmak_plot::Plot;

use super::changes::as_stored;
use super::{TOLERANCE, is_close, within};
use crate::document::{Cell, Document, Table};
use crate::record::{Record, StoredTable};

/// What follows each `id="{kind}…"`, up to the next, by the rest of that id.
fn parts<'a>(page: &'a str, kind: &str) -> Vec<(&'a str, &'a str)> {
    page.split(&format!(" id=\"{kind}"))
        .skip(1)
        .filter_map(|part| part.split_once('"'))
        .collect()
}

/// Whether `text` is `value`, rounded to no fewer digits than a release shows of such a `cell`.
fn shows_value(text: &str, value: f64, cell: Option<&Cell>, is_format_1: bool) -> bool {
    let Some((shown, half)) = read_shown(text) else {
        return false;
    };
    let coarsest = match cell {
        Some(Cell::Uncertain(_, width)) if !is_format_1 && *width > 0.0 => {
            (0.05 * width).min(0.05 * value.abs())
        }
        _ => 5e-5 * value.abs(),
    };
    // A release may drop zeros at the end, and those that end a whole number may only hold places.
    let widest_half = 0.5 * 10f64.powf((2.0 * coarsest * (1.0 + 1e-9)).log10().floor());
    let half = if text.ends_with('0') && !text.contains('.') {
        widest_half
    } else {
        half.min(widest_half)
    };
    (shown - value).abs() <= half + TOLERANCE * value.abs()
}

fn wrong_cells(
    markup: &str,
    stored: &StoredTable,
    fresh: Option<&Table>,
    is_format_1: bool,
) -> Vec<String> {
    let rows: Vec<Vec<&str>> = within(markup, "<tbody", "</table>")
        .unwrap_or_default()
        .split("<tr")
        .skip(1)
        .map(|row| {
            row.split("<td")
                .skip(1)
                .map(|cell| cell.split("</td").next().unwrap_or_default())
                .collect()
        })
        .collect();
    if !rows
        .iter()
        .map(Vec::len)
        .eq(stored.rows.iter().map(|row| row.1.len()))
        || stored
            .rows
            .iter()
            .any(|row| row.1.len() != stored.columns.len())
    {
        return vec![format!(
            "table-{} does not have the rows and columns of its stored results",
            stored.id
        )];
    }
    let computed_cell = |row: &str, column: &str| {
        let table = fresh?;
        table
            .rows
            .get((0..table.rows.len()).find(|&known| table.row_key(known) == row)?)?
            .get(table.columns.iter().position(|known| known.key == column)?)
    };
    let wrong = |(markup, (row, column, value)): (&&str, (&str, &str, &serde_json::Value))| {
let inner = markup.split_once('>').unwrap_or_default().1;
let cell = computed_cell(row, column);
        let text = inner.split('<').next().unwrap_or_default().trim();
        let change = within(markup, "<small>", "<")
            .zip(cell.and_then(Cell::change))
            .filter(|(shown, computed)| shown != computed);
        let is_right = match value.as_f64() {
            Some(value) => {
                shows_value(text, value, cell, is_format_1)
                    && inner.split_once('<').is_none_or(|rest| {
                        rest.1.starts_with("small>") && rest.1.ends_with("</small>")
                    })
            }
            None => value.is_string() || read_shown(text).is_none(),
        };
        let (shown, right) = change.or((!is_right).then(|| {
            (
                text,
                value
                    .as_f64()
                    .map_or("no value".into(), |value| readable(value, 7)),
            )
        }))?;
        Some(format!(
            "table-{}, row {row}, {column}: the page shows {}, but the result is {right}",
            stored.id,
            quoted(shown)
        ))
    };
    rows.iter()
        .flatten()
        .zip(stored.cells())
        .filter_map(wrong)
        .collect()
}

/// The page's tables and verdicts against the record's. `document` tells how many digits each cell should have.
pub fn tables_and_checks(page: &str, record: &Record, document: &Document) -> Vec<String> {
let tables = parts(page, "table-");
let mut problems = Vec::new();
    for (id, markup) in &tables {
        match record.results.table(id) {
            Some(stored) => problems.extend(wrong_cells(
                markup,
                stored,
                document.tables().find(|table| table.id == *id),
                record.is_format_1,
            )),
            None => problems.push(format!(
                "table-{id} is on the page, but not among the stored results"
            )),
        }
    }
    let absent = record
        .results
        .tables
        .iter()
        .filter(|stored| tables.iter().all(|table| table.0 != stored.id));
    problems.extend(absent.map(|stored| format!("table-{} is not on the page", stored.id)));
    let checks: HashMap<&str, &str> = parts(page, "check-").into_iter().collect();
    for (check, number) in record.results.checks.iter().zip(1..) {
        let verdict = checks
            .get(number.to_string().as_str())
            .and_then(|markup| within(markup, "<strong", "</strong>"))
            .map(str::to_lowercase);
        let (right, wrong) = if check.passed {
            ("holds", "fails")
        } else {
            ("fails", "holds")
        };
        if verdict.map_or(!record.has_own_templates, |verdict| {
            verdict.contains(wrong) || !(verdict.contains(right) || record.has_own_templates)
        }) {
            problems.push(format!(
                "check-{number}: the page does not show that it {right}"
            ));
        }
    }
    problems
}

/// The text in the first link of `markup` that holds data of this `kind`.
fn download(markup: &str, kind: &str) -> Option<String> {
    let mut pieces =
        within(markup, &format!("href=\"data:{kind};charset=utf-8,"), "\"")?.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        bytes.extend(
            piece
                .get(..2)
                .and_then(|digits| u8::from_str_radix(digits, 16).ok()),
        );
        bytes.extend(piece.as_bytes().get(2..).unwrap_or_default());
    }
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

/// Whether the numbers of two CSV tables agree, each judged against the largest in its column, since a residual near 0
/// has no digits of its own. Columns count from the end of a row, because a series' name may hold commas.
fn tables_agree(stored: &str, fresh: &str) -> bool {
    let numbers = |text: &str| -> Vec<(usize, f64)> {
        text.lines()
            .skip(1)
            .flat_map(|row| {
                row.rsplit(',')
                    .take(4)
                    .enumerate()
                    .filter_map(|(column, cell)| Some((column, cell.parse().ok()?)))
            })
            .collect()
    };
let stored = numbers(stored);
let fresh = numbers(fresh);
let mut largest = [0.0_f64; 4];
    fresh
        .iter()
        .for_each(|&(column, value)| largest[column] = largest[column].max(value.abs()));
    stored.len() == fresh.len()
        && stored.iter().zip(&fresh).all(|(old, &(column, new))| {
            old.0 == column
                && ((old.1 - new).abs() <= TOLERANCE * largest[column]
                    || is_close(old.1, new, TOLERANCE))
        })
}

fn wrong_in_panel(markup: &str, plot: &Plot) -> Option<String> {
    let Some(svg) = within(markup, "<svg", "</svg>").map(|inner| format!("<svg{inner}</svg>\n"))
    else {
        return Some("its drawing is missing".into());
    };
    let absent = plot.series.iter().any(|series| {
        !series.key.is_empty() && !svg.contains(&format!(" data-series=\"{}\"", series.key))
    });
    let what = plot
        .difference_from(&svg)
        .or(absent.then_some("a curve"))
        .or(download(markup, "image/svg+xml")
            .filter(|file| *file != svg)
            .map(|_| "the SVG to download"))
        .or(download(markup, "text/csv")
            .filter(|file| !tables_agree(file, &plot.csv()))
            .map(|_| "the CSV to download"))?;
    Some(format!("{what} differs from the recomputed one"))
}

/// The page's panels and downloads against the recomputed `document`.
pub fn drawings(page: &str, record: &Record, document: &Document) -> Vec<String> {
let panels = parts(page, "panel-");
let mut problems = Vec::new();
    let plots: HashMap<String, &Plot> = document
        .panels()
        .map(|(name, panel)| (name, &panel.plot))
        .collect();
    for (name, markup) in &panels {
        let plot = plots
            .get(*name)
            .map(|&plot| match record.results.panel(name) {
                Some(stored) => as_stored(plot, stored),
                // Every series that was added since format 1 has a key of its own.
                None => Plot {
                    series: plot
                        .series
                        .iter()
                        .filter(|series| series.key.is_empty())
                        .cloned()
                        .collect(),
                    ..plot.clone()
                },
            });
        let problem = plot
            .filter(|_| record.is_format_1 || record.results.panel(name).is_some())
            .map_or(Some("it is not among the results".into()), |plot| {
                wrong_in_panel(markup, &plot)
            });
        problems.extend(problem.map(|problem| format!("panel-{name}: {problem}")));
    }
    let absent = record
        .results
        .panels
        .iter()
        .filter(|stored| panels.iter().all(|panel| panel.0 != stored.name));
    problems.extend(absent.map(|stored| format!("panel-{} is not on the page", stored.name)));
    for markup in page
        .split("<details")
        .skip(1)
        .filter_map(|part| Some(part.split_once("</details>")?.0))
    {
        let shown = within(markup, "<pre>", "</pre>").map(|text| text.replace("&#39;", "'"));
        if download(markup, "text/plain")
            .zip(shown)
            .is_some_and(|(file, shown)| jmak_base::text::escape_markup(&file) != shown)
        {
            problems.push("a file to download differs from the text that is shown".into());
        }
    }
    if !record.has_own_templates && page.matches("<svg").count() != panels.len() {
        problems.push("the page has a drawing that is not among the results".into());
    }
    problems
}
