//! What changed between two reports.

use std::collections::HashMap;

use serde_json::{Value as Json, json};

use jmak_base::error::Result;
use jmak_base::files::sha256;
use jmak_base::number::counted;
use jmak_base::text::{escape_markdown, escape_shell};

use super::changes::verdict;
use super::overlay::figures;
use super::{Stored, UNCHANGED, is_close};
use crate::compute::Progress;
use crate::document::markdown::to_text;
use crate::document::{Cell, Column, Document, Section, Table};
use crate::library::Report;
use crate::record::{Provenance, Results};
use crate::spec::Spec;

/// The most rows of each table of changes.
const LISTED: usize = 60;

type Values = Vec<(String, Json)>;

fn flatten(path: &str, value: &Json, values: &mut Values) {
    match value {
        Json::Object(entries) => entries.iter().for_each(|(key, value)| {
            flatten(
                &format!(
                    "{path}{}{key}",
                    if path.is_empty() || path.ends_with(' ') {
                        ""
                    } else {
                        "."
                    }
                ),
                value,
                values,
            )
        }),
        Json::Array(list)
            if list.len() > 8 || list.iter().any(|item| item.is_object() || item.is_array()) =>
        {
            list.iter()
                .enumerate()
                .for_each(|(index, item)| flatten(&format!("{path}[{}]", index + 1), item, values));
        }
        _ => values.push((path.to_owned(), value.clone())),
    }
}

/// Every key of the resolved specs, and the hash of every data file.
fn inputs(stored: &Stored, specs: &[Spec], by_name: bool) -> Values {
    let mut values = Vec::new();
    for spec in specs {
        flatten(
            &if by_name {
                format!("{}: ", spec.name)
            } else {
                String::new()
            },
            &json!(spec.resolved()),
            &mut values,
        );
    }
    values.extend(
        stored
            .record
            .files
            .contents
            .iter()
            .map(|(name, bytes)| (format!("contents of {name}"), json!(sha256(bytes)[..12]))),
    );
    values
}

fn text_of(value: &Json) -> String {
    value.as_str().map_or_else(
        || {
            value
                .as_f64()
                .map_or(value.to_string(), jmak_base::number::exact)
        },
        str::to_owned,
    )
}

/// Every number of the stored tables, but for those that only repeat the inputs. What later releases have added comes
/// from the recomputed `document`, so that it does not count as a change.
fn results(stored: &Stored, document: &Document) -> Values {
    let (own, recomputed, mut values) = (&stored.record.results, Results::of(document), Vec::new());
    let added = recomputed
        .tables
        .iter()
        .map(|table| (table, own.table(&table.id)));
    for (table, known) in own
        .tables
        .iter()
        .map(|table| (table, None))
        .chain(added)
        .filter(|(table, _)| !table.id.ends_with("parameters") && !table.id.ends_with("varied"))
    {
        for (row, column, cell) in table.cells().filter(|cell| {
            cell.2.is_number() && known.is_none_or(|known| known.place(cell.0, cell.1).is_none())
        }) {
            // Rows with no key of their own are known by their first cell, such as a time.
            let first = table
                .cell(row, &table.columns[0])
                .filter(|_| row.parse::<usize>().is_ok());
            let name = first.map_or(row.to_owned(), |first| {
                format!("{} = {}", table.columns[0], text_of(first))
            });
            // Two paths may end at different times, and their ends must still be compared.
            let is_end = table.id.ends_with("results")
                && table.cells().last().is_some_and(|last| last.0 == row);
            let name = if is_end { "the end" } else { &name };
            values.extend(
                (is_end || column != table.columns[0])
                    .then(|| (format!("{}: {name}, {column}", table.id), cell.clone())),
            );
        }
    }
    values
}

/// The stored verdicts, under this release's wording of their claims.
fn checks(stored: &Stored, document: &Document) -> Values {
    let checks = stored
        .record
        .results
        .checks
        .iter()
        .zip(document.verdicts())
        .zip(1..);
    checks
        .map(|((check, own), number)| {
            (
                format!("{number}. {}", to_text(&own.claim)),
                json!(verdict(check)),
            )
        })
        .collect()
}

/// Adds a table of what differs, and returns how many things do.
fn changes(section: &mut Section, id: &str, caption: &str, old: &Values, new: &Values) -> usize {
    let (before, after): (HashMap<_, _>, HashMap<_, _>) =
        (old.iter().cloned().collect(), new.iter().cloned().collect());
    let names = new.iter().map(|entry| &entry.0).chain(
        old.iter()
            .map(|entry| &entry.0)
            .filter(|name| !after.contains_key(*name)),
    );
    let is_input = id == "inputs";
    let differs = |name: &&String| {
        before
            .get(*name)
            .zip(after.get(*name))
            .is_none_or(|(a, b)| {
                a.as_f64().zip(b.as_f64()).map_or(a != b, |(a, b)| {
                    !is_close(a, b, if is_input { 0.0 } else { UNCHANGED })
                })
            })
    };
    let mut changed: Vec<&String> = names.filter(differs).collect();
    changed.sort_by_key(|name| !(before.contains_key(*name) && after.contains_key(*name)));
    let row = |name: &&String| {
        let cell = |value: Option<&Json>| match value.map(|value| (value.as_f64(), text_of(value)))
        {
            None => Cell::Empty,
            Some((Some(number), _)) => {
                if is_input {
                    Cell::Given(number)
                } else {
                    Cell::Number(number)
                }
            }
            Some((None, text)) => Cell::text(
                &text
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
                    .chars()
                    .take(200)
                    .collect::<String>(),
            ),
        };
        let (old, new) = (cell(before.get(*name)), cell(after.get(*name)));
        let change = old
            .value()
            .zip(new.value())
            .map(|(old, new)| (new - old) / old.abs())
            .filter(|change| change.is_finite());
        let change = change.map_or(Cell::Empty, |change| {
            Cell::text(&format!(
                "{}{}",
                if change > 0.0 { "+" } else { "" },
                jmak_base::number::percent(change)
            ))
        });
        vec![Cell::text(name), old, new, change]
    };
    if !changed.is_empty() {
        let more = if changed.len() > LISTED {
            format!(": the first {LISTED} of {}", changed.len())
        } else {
            String::new()
        };
        section.table(Table::new(
            id,
            format!("{caption}{more}."),
            [
                ("what", "What"),
                ("old", "Old"),
                ("new", "New"),
                ("change", "Change"),
            ]
            .map(Column::titled),
            changed.iter().take(LISTED).map(row).collect(),
        ));
    }
    changed.len()
}

/// A report of the differences, a sentence on them, and whether there are any.
pub fn diff(old: &Stored, new: &Stored, progress: Progress) -> Result<(Report, String, bool)> {
    let title = "What changed".to_owned();
    let mut section = Section {
        title: title.clone(),
        ..Section::default()
    };
    let ((old_specs, old_document), (new_specs, new_document)) =
        (old.recompute(progress)?, new.recompute(progress)?);
    let by_name = old_specs.len() > 1 || new_specs.len() > 1;
    let counts = [
        changes(
            &mut section,
            "inputs",
            "Parameters and other inputs that changed",
            &inputs(old, &old_specs, by_name),
            &inputs(new, &new_specs, by_name),
        ),
        changes(
            &mut section,
            "checks",
            "Checks that changed",
            &checks(old, &old_document),
            &checks(new, &new_document),
        ),
        changes(
            &mut section,
            "results",
            "Results that changed",
            &results(old, &old_document),
            &results(new, &new_document),
        ),
    ];
    let panels = figures(&mut section, &old_document, &new_document);
    let has_changed = counts != [0; 3] || !panels.is_empty();
    let mut sentence = match has_changed {
        false => "Nothing changed.".to_owned(),
        true => format!(
            "Changed: {}, {}, {} and {}.",
            counted(counts[0], "input"),
            counted(counts[1], "check"),
            counted(counts[2], "result"),
            counted(panels.len(), "panel")
        ),
    };
    if !panels.is_empty() {
        sentence += &format!(" The panels are {}.", jmak_base::text::listed(&panels));
    }
    for (age, stored) in [("old", old), ("new", new)]
        .into_iter()
        .filter(|(_, stored)| !stored.record.is_sealed)
    {
        section.warn(format!(
            "The {age} page, {}, has been edited since it was written. Its stored results are compared; run `jmak \
             verify` on it.",
            escape_markdown(&stored.name)
        ));
    }
    section
        .blocks
        .insert(0, crate::document::Block::Prose(escape_markdown(&sentence)));
    section.summary.push(escape_markdown(&sentence));
    let [first, second] = [("old", old), ("new", new)]
        .map(|(age, stored)| (format!("{age}/{}", stored.name), stored.sha256.clone()));
    let provenance = Provenance::bare(
        format!(
            "jmak diff {} {} --out DIR",
            escape_shell(&first.0),
            escape_shell(&second.0)
        ),
        vec![first, second],
    )?;
    Ok((
        Report {
            document: Document {
                title,
                sections: vec![section],
                topics: Vec::new(),
            },
            provenance,
        },
        sentence,
        has_changed,
    ))
}
