//! Whether a page's drawings and downloads show its results.

use jmak_base::text::escape_markup;
use jmak_plot::Plot;

use super::differences::{as_stored, plots_by_name};
use super::markup::{download, elements, within};
use super::{TOLERANCE, is_close};
use crate::document::Document;
use crate::record::{Look, Record};

/// A panel's CSV ends in at most this many numbers a row. A series' name comes before them, and may hold commas.
const NUMERIC_COLUMNS: usize = 4;

/// A panel whose drawing is not that of its numbers.
pub struct WrongDrawing {
    pub panel: String,
    pub fault: String,
}

pub fn wrong_drawings(page: &str, record: &Record, document: &Document) -> Vec<WrongDrawing> {
    let plots = plots_by_name(document);
    let mut found = Vec::new();
    for element in elements(page, "panel") {
        let expected = plots
            .get(element.name)
            .and_then(|plot| expected_plot(plot, element.name, record));
        let fault = match expected {
            Some(plot) => fault_of_panel(element.markup, &plot),
            None => Some("it is not among the results".into()),
        };
        found.extend(fault.map(|fault| WrongDrawing {
            panel: element.name.into(),
            fault,
        }));
    }
    found
}

/// What the panel `name` should draw.
fn expected_plot(fresh: &Plot, name: &str, record: &Record) -> Option<Plot> {
    if !record.is_format_1 {
        return record
            .results
            .panel(name)
            .map(|stored| as_stored(fresh, stored));
    }
    // Format 1 stored no series. Every one that was added since has a key.
    let series = fresh
        .series
        .iter()
        .filter(|series| series.key.is_empty())
        .cloned()
        .collect();
    Some(Plot {
        series,
        ..fresh.clone()
    })
}

fn fault_of_panel(markup: &str, plot: &Plot) -> Option<String> {
    let Some(inner) = within(markup, "<svg", "</svg>") else {
        return Some("its drawing is missing".into());
    };
    let svg = format!("<svg{inner}</svg>\n");
    let is_drawn = |key: &str| key.is_empty() || svg.contains(&format!(" data-series=\"{key}\""));
    let what = if let Some(part) = plot.difference_from(&svg) {
        part
    } else if !plot.series.iter().all(|series| is_drawn(&series.key)) {
        "a curve"
    } else if download(markup, "image/svg+xml").is_some_and(|file| file != svg) {
        "the SVG to download"
    } else if download(markup, "text/csv").is_some_and(|file| !tables_agree(&file, &plot.csv())) {
        "the CSV to download"
    } else {
        return None;
    };
    Some(format!("{what} differs from the recomputed one"))
}

struct Entry {
    /// Counted from the end of its row.
    column: usize,
    value: f64,
}

fn entries(csv: &str) -> Vec<Entry> {
    let cells = csv
        .lines()
        .skip(1)
        .flat_map(|row| row.rsplit(',').take(NUMERIC_COLUMNS).enumerate());
    cells
        .filter_map(|(column, cell)| {
            Some(Entry {
                column,
                value: cell.parse().ok()?,
            })
        })
        .collect()
}

/// Each number is judged against the largest in its column, since a residual near 0 has no digits of its own.
fn tables_agree(stored: &str, fresh: &str) -> bool {
    let stored = entries(stored);
    let fresh = entries(fresh);
    let mut largest = [0.0_f64; NUMERIC_COLUMNS];
    for entry in &fresh {
        largest[entry.column] = largest[entry.column].max(entry.value.abs());
    }
    let agree = |(stored, fresh): (&Entry, &Entry)| {
        let is_small = (stored.value - fresh.value).abs() <= TOLERANCE * largest[fresh.column];
        stored.column == fresh.column
            && (is_small || is_close(stored.value, fresh.value, TOLERANCE))
    };
    stored.len() == fresh.len() && stored.iter().zip(&fresh).all(agree)
}

/// Panels that are missing or too many, and downloads that are not the text beside them.
pub fn wrong_contents(page: &str, record: &Record) -> Vec<String> {
    let shown = elements(page, "panel");
    let mut problems = Vec::new();
    for stored in &record.results.panels {
        if shown.iter().all(|element| element.name != stored.name) {
            problems.push(format!("panel-{} is not on the page", stored.name));
        }
    }
    for part in page.split("<details").skip(1) {
        let details = part.split("</details>").next().unwrap_or_default();
        if let Some(file) = download(details, "text/plain")
            && let Some(text) = within(details, "<pre>", "</pre>")
            && escape_markup(&file) != text.replace("&#39;", "'")
        {
            problems.push("a file to download differs from the text that is shown".into());
        }
    }
    if record.look != Look::OwnTemplates && page.matches("<svg").count() != shown.len() {
        problems.push("the page has a drawing that is not among the results".into());
    }
    problems
}
