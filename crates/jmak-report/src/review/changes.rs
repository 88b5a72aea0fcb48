//! Stored results against recomputed ones, key by key. What a later release has added is no change.

use jmak_base::number::told_apart;
use jmak_plot::{Mark, Plot, Series};
use serde_json::Value as Json;

use super::{TOLERANCE, is_close};
use crate::document::Document;
use crate::record::{Results, StoredCheck, StoredPanel};

pub struct Change {
    pub place: String,
    /// The stored value and the recomputed one, unless it is a series.
    pub values: Option<[String; 2]>,
}

fn shown(old: Option<f64>, new: Option<f64>) -> [String; 2] {
    let digits = told_apart(&[old, new].into_iter().flatten().collect::<Vec<_>>());
    [
        old.map_or("no value".into(), |_| digits[0].clone()),
        new.map_or("no value".into(), |_| digits[digits.len() - 1].clone()),
    ]
}

fn agree(old: Option<f64>, new: Option<f64>) -> bool {
    old.zip(new)
        .map_or(old == new, |(old, new)| is_close(old, new, TOLERANCE))
}

pub fn verdict(check: &StoredCheck) -> String {
    let values: Vec<String> = check
        .values
        .iter()
        .map(|value| {
            value.map_or("undefined".into(), |value| {
                jmak_base::number::readable(value, 6)
            })
        })
        .collect();
    format!(
        "{} ({})",
        if check.passed { "holds" } else { "FAILS" },
        values.join(", ")
    )
}

/// `fresh` with the numbers of `stored`, and without the series that it does not have.
pub fn as_stored(fresh: &Plot, stored: &StoredPanel) -> Plot {
    // The record has single precision, which would show on an axis that spans only the last digits.
    let pairs = |key: &str, fresh: &[[f64; 2]]| {
        let mut numbers = stored.list(key)?.to_vec();
        let alike = numbers
            .iter_mut()
            .zip(fresh.as_flattened())
            .filter(|pair| is_close(*pair.0, *pair.1, 2e-7));
        alike.for_each(|(number, exact)| *number = *exact);
        Some(numbers.as_chunks::<2>().0.to_vec())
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

/// Whether `fresh` has every list of `stored`, with the same data.
fn has_lists(fresh: &Plot, stored: &StoredPanel, own: &StoredPanel) -> bool {
    let is_known = |(key, old): &(String, Vec<f64>)| {
        let is_same = |new: &[f64]| {
            old.len() == new.len()
                && old
                    .iter()
                    .zip(new)
                    .all(|(&a, &b)| is_close(a, b, TOLERANCE) || !(a.is_finite() || b.is_finite()))
        };
        own.list(key)
            .is_some_and(|new| !key.starts_with("heat/") || is_same(new))
    };
    let (old, log) = (as_stored(fresh, stored), [fresh.x.log, fresh.y.log]);
    let is_same = |(key, new): (String, &Series)| {
        old.series
            .iter()
            .find(|old| old.key == key)
            .is_none_or(|old| {
                matches!(old.mark, Mark::Shapes(_)) || old.has_data_of(new, TOLERANCE, log)
            })
    };
    stored.lists.iter().all(is_known) && fresh.keyed_series().all(is_same)
}

pub fn changes(stored: &Results, document: &Document) -> Vec<Change> {
    let (fresh, mut found) = (Results::of(document), Vec::new());
    for table in &stored.tables {
        let own = fresh.table(&table.id);
        for (row, column, cell) in table.cells() {
            let new = own.and_then(|own| own.cell(row, column));
            let values = [cell.as_f64(), new.and_then(Json::as_f64)];
            if !agree(values[0], values[1]) {
                found.push(Change {
                    place: format!("table-{}, row {row}, {column}", table.id),
                    values: Some(shown(values[0], values[1])),
                });
            }
        }
    }
    for index in 0..stored.checks.len().max(fresh.checks.len()) {
        let checks = [stored.checks.get(index), fresh.checks.get(index)];
        let is_same = |(old, new): (&StoredCheck, &StoredCheck)| {
            old.passed == new.passed
                && old.values.len() == new.values.len()
                && old
                    .values
                    .iter()
                    .zip(&new.values)
                    .all(|(old, new)| agree(*old, *new))
        };
        if !checks[0].zip(checks[1]).is_some_and(is_same) {
            found.push(Change {
                place: format!("check-{}", index + 1),
                values: Some(checks.map(|check| check.map_or("nothing".into(), verdict))),
            });
        }
    }
    let plots: std::collections::HashMap<String, &Plot> = document
        .panels()
        .map(|(name, panel)| (name, &panel.plot))
        .collect();
    for panel in &stored.panels {
        if !plots
            .get(&panel.name)
            .zip(fresh.panel(&panel.name))
            .is_some_and(|(plot, own)| has_lists(plot, panel, own))
        {
            found.push(Change {
                place: format!("panel-{}", panel.name),
                values: None,
            });
        }
    }
    found
}
