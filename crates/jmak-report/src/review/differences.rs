//! Stored results against recomputed ones, key by key. What a later release has added is no difference.

use std::collections::HashMap;
use std::fmt;

use jmak_base::number::{readable, told_apart};
use jmak_plot::{Mark, Plot, Point, Series};
use serde_json::Value as Json;

use super::{TOLERANCE, is_close};
use crate::document::Document;
use crate::record::{Results, StoredCheck, StoredPanel};

/// The record holds series in single precision.
const SINGLE_PRECISION: f64 = 2e-7;

/// Where in a report a result stands.
#[derive(Clone, PartialEq)]
pub enum Place {
    Cell {
        table: String,
        row: String,
        column: String,
    },
    /// Counted from 0.
    Check(usize),
    Panel(String),
}

impl Place {
    pub fn cell(table: &str, row: &str, column: &str) -> Self {
        Self::Cell {
            table: table.into(),
            row: row.into(),
            column: column.into(),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cell { table, row, column } => write!(f, "table-{table}, row {row}, {column}"),
            Self::Check(index) => write!(f, "check-{}", index + 1),
            Self::Panel(name) => write!(f, "panel-{name}"),
        }
    }
}

/// A stored value and the recomputed one, as text.
pub struct BothValues {
    pub stored: String,
    pub fresh: String,
}

impl BothValues {
    fn of(stored: Option<f64>, fresh: Option<f64>) -> Self {
        let numbers: Vec<f64> = stored.into_iter().chain(fresh).collect();
        let mut digits = told_apart(&numbers).into_iter();
        let mut shown = |value: Option<f64>| {
            value
                .and_then(|_| digits.next())
                .unwrap_or("no value".into())
        };
        Self {
            stored: shown(stored),
            fresh: shown(fresh),
        }
    }
}

pub struct Difference {
    pub place: Place,
    /// A series has too many to show.
    pub values: Option<BothValues>,
}

pub fn differences(stored: &Results, document: &Document) -> Vec<Difference> {
    let fresh = Results::of(document);
    let mut found = in_tables(stored, &fresh);
    found.extend(in_checks(stored, &fresh));
    found.extend(in_panels(stored, &fresh, document));
    found
}

fn agree(stored: Option<f64>, fresh: Option<f64>) -> bool {
    match (stored, fresh) {
        (Some(stored), Some(fresh)) => is_close(stored, fresh, TOLERANCE),
        _ => stored == fresh,
    }
}

fn in_tables(stored: &Results, fresh: &Results) -> Vec<Difference> {
    let mut found = Vec::new();
    for table in &stored.tables {
        let fresh_table = fresh.table(&table.id);
        for (row, column, cell) in table.cells() {
            let fresh_value = fresh_table
                .and_then(|table| table.cell(row, column))
                .and_then(Json::as_f64);
            if !agree(cell.as_f64(), fresh_value) {
                found.push(Difference {
                    place: Place::cell(&table.id, row, column),
                    values: Some(BothValues::of(cell.as_f64(), fresh_value)),
                });
            }
        }
    }
    found
}

/// A check's verdict and values, as in `holds (0.45)`.
pub fn outcome(check: &StoredCheck) -> String {
    let shown = |value: &Option<f64>| value.map_or("undefined".into(), |value| readable(value, 6));
    let values: Vec<String> = check.values.iter().map(shown).collect();
    format!(
        "{} ({})",
        if check.passed { "holds" } else { "FAILS" },
        values.join(", ")
    )
}

fn is_same_check(stored: &StoredCheck, fresh: &StoredCheck) -> bool {
    stored.passed == fresh.passed
        && stored.values.len() == fresh.values.len()
        && stored
            .values
            .iter()
            .zip(&fresh.values)
            .all(|(stored, fresh)| agree(*stored, *fresh))
}

fn in_checks(stored: &Results, fresh: &Results) -> Vec<Difference> {
    let mut found = Vec::new();
    for index in 0..stored.checks.len().max(fresh.checks.len()) {
        let stored = stored.checks.get(index);
        let fresh = fresh.checks.get(index);
        if !stored
            .zip(fresh)
            .is_some_and(|(stored, fresh)| is_same_check(stored, fresh))
        {
            let shown = |check: Option<&StoredCheck>| check.map_or("nothing".into(), outcome);
            found.push(Difference {
                place: Place::Check(index),
                values: Some(BothValues {
                    stored: shown(stored),
                    fresh: shown(fresh),
                }),
            });
        }
    }
    found
}

fn in_panels(stored: &Results, fresh: &Results, document: &Document) -> Vec<Difference> {
    let plots = plots_by_name(document);
    let is_unchanged =
        |panel: &StoredPanel| match (plots.get(&panel.name), fresh.panel(&panel.name)) {
            (Some(plot), Some(fresh)) => {
                has_same_lists(panel, fresh) && has_same_series(panel, plot)
            }
            _ => false,
        };
    let changed = stored.panels.iter().filter(|panel| !is_unchanged(panel));
    changed
        .map(|panel| Difference {
            place: Place::Panel(panel.name.clone()),
            values: None,
        })
        .collect()
}

pub fn plots_by_name(document: &Document) -> HashMap<String, &Plot> {
    document
        .panels()
        .map(|(name, panel)| (name, &panel.plot))
        .collect()
}

/// Whether every stored list is still there, and those of a heat map have the same numbers.
fn has_same_lists(stored: &StoredPanel, fresh: &StoredPanel) -> bool {
    let is_same = |(&stored, &fresh): (&f64, &f64)| {
        is_close(stored, fresh, TOLERANCE) || !(stored.is_finite() || fresh.is_finite())
    };
    stored
        .lists
        .iter()
        .all(|(key, numbers)| match fresh.list(key) {
            Some(fresh) if key.starts_with("heat/") => {
                numbers.len() == fresh.len() && numbers.iter().zip(fresh).all(is_same)
            }
            found => found.is_some(),
        })
}

fn has_same_series(stored: &StoredPanel, fresh: &Plot) -> bool {
    let stored = as_stored(fresh, stored);
    let log = [fresh.x.log, fresh.y.log];
    fresh.keyed_series().all(|(key, series)| {
        let earlier = stored.series.iter().find(|earlier| earlier.key == key);
        matches!(series.mark, Mark::Shapes(_))
            || earlier.is_none_or(|earlier| earlier.has_data_of(series, TOLERANCE, log))
    })
}

/// `fresh` with the numbers of `stored`, and without the series that it does not have.
pub fn as_stored(fresh: &Plot, stored: &StoredPanel) -> Plot {
    let pairs = |key: &str, exact: &[Point]| {
        let mut numbers = stored.list(key)?.to_vec();
        // Single precision would show on an axis that spans only the last digits.
        for (number, &exact) in numbers.iter_mut().zip(exact.as_flattened()) {
            if is_close(*number, exact, SINGLE_PRECISION) {
                *number = exact;
            }
        }
        let (pairs, _) = numbers.as_chunks::<2>();
        Some(pairs.to_vec())
    };
    let series = |(key, series): (String, &Series)| match series.mark {
        Mark::Shapes(_) => Some(series.clone()),
        _ => Some(Series {
            points: pairs(&key, &series.points)?,
            ranges: pairs(&format!("{key}/ranges"), &series.ranges).unwrap_or_default(),
            key,
            ..series.clone()
        }),
    };
    Plot {
        series: fresh.keyed_series().filter_map(series).collect(),
        ..fresh.clone()
    }
}
