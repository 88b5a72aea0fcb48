//! What changed between two reports.

use std::collections::HashMap;

use serde_json::{Value as Json, json};

use super::{Stored, agrees, is_close, items};
use crate::compute::{self, Progress};
use crate::document::{Cell, Document, Figure, Panel, Section, Table};
use crate::error::Result;
use crate::label::Label;
use crate::number::counted;
use crate::page::markdown::to_text;
use crate::plot::{Axis, Mark, Plot, Series};
use crate::provenance::Provenance;
use crate::report::Report;
use crate::text::{escape_markdown, escape_shell, sha256};

/// Results that differ by less than this share, the model's own accuracy, have not changed.
const UNCHANGED: f64 = 1e-8;
/// The most rows of each table of changes.
const LISTED: usize = 60;

type Values = Vec<(String, Json)>;

fn flatten(path: &str, value: &Json, values: &mut Values) {
    match value {
        Json::Object(entries) => entries.iter().for_each(|(key, value)| {
            flatten(
                &format!("{path}{}{key}", if path.is_empty() || path.ends_with(' ') { "" } else { "." }),
                value,
                values,
            )
        }),
        Json::Array(list) if list.len() > 8 || list.iter().any(|item| item.is_object() || item.is_array()) => {
            list.iter().enumerate().for_each(|(index, item)| flatten(&format!("{path}[{}]", index + 1), item, values));
        }
        _ => values.push((path.to_owned(), value.clone())),
    }
}

/// Every key of the resolved specs, and the hash of every data file.
fn inputs(stored: &Stored, by_name: bool) -> Values {
    let mut values = Vec::new();
    for spec in &stored.provenance.specs {
        flatten(
            &if by_name { format!("{}: ", spec.name) } else { String::new() },
            &json!(spec.resolved()),
            &mut values,
        );
    }
    values.extend(
        stored
            .provenance
            .data_files()
            .into_iter()
            .map(|(name, bytes)| (format!("contents of {name}"), json!(sha256(bytes)[..12]))),
    );
    values
}

fn text_of(value: &Json) -> String {
    value.as_str().map_or_else(|| value.as_f64().map_or(value.to_string(), crate::number::exact), str::to_owned)
}

/// Every number of the stored tables, but for those that only repeat the inputs.
fn results(stored: &Stored) -> Values {
    let tables = stored.record["results"]["tables"]
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(id, _)| !id.ends_with("parameters") && !id.ends_with("varied"));
    let mut values = Vec::new();
    for (id, table) in tables {
        for row in items(&table["rows"]) {
            let name = format!(
                "{id}: {}{}",
                if row[0].is_number() || text_of(&row[0]).parse::<f64>().is_ok() {
                    text_of(&table["columns"][0]) + " = "
                } else {
                    String::new()
                },
                text_of(&row[0])
            );
            let cells = items(row).iter().zip(items(&table["columns"])).skip(1).filter(|(cell, _)| cell.is_number());
            values.extend(cells.map(|(cell, column)| (format!("{name}, {}", text_of(column)), cell.clone())));
        }
    }
    values
}

fn checks(stored: &Stored) -> Values {
    let describe = |(index, check): (usize, &Json)| {
        let values: Vec<String> = items(&check["values"])
            .iter()
            .map(|value| value.as_f64().map_or("undefined".into(), |value| crate::number::readable(value, 6)))
            .collect();
        let verdict = if check["passed"] == true { "holds" } else { "FAILS" };
        (
            format!("{}. {}", index + 1, to_text(&text_of(&check["claim"]))),
            json!(format!("{verdict} ({})", values.join(", "))),
        )
    };
    items(&stored.record["results"]["checks"]).iter().enumerate().map(describe).collect()
}

/// Adds a table of what differs, and returns how many things do.
fn changes(section: &mut Section, id: &str, caption: &str, old: &Values, new: &Values) -> usize {
    let (before, after): (HashMap<_, _>, HashMap<_, _>) =
        (old.iter().cloned().collect(), new.iter().cloned().collect());
    let names = new
        .iter()
        .map(|entry| &entry.0)
        .chain(old.iter().map(|entry| &entry.0).filter(|name| !after.contains_key(*name)));
    let is_input = id == "inputs";
    let differs = |name: &&String| {
        before
            .get(*name)
            .zip(after.get(*name))
            .is_none_or(|(a, b)| !agrees(a, b, if is_input { 0.0 } else { UNCHANGED }))
    };
    let mut changed: Vec<&String> = names.filter(differs).collect();
    changed.sort_by_key(|name| !(before.contains_key(*name) && after.contains_key(*name)));
    let row = |name: &&String| {
        let cell = |value: Option<&Json>| match value.map(|value| (value.as_f64(), text_of(value))) {
            None => Cell::Empty,
            Some((Some(number), _)) => {
                if is_input {
                    Cell::Given(number)
                } else {
                    Cell::Number(number)
                }
            }
            Some((None, text)) => {
                Cell::text(&text.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(200).collect::<String>())
            }
        };
        let (old, new) = (cell(before.get(*name)), cell(after.get(*name)));
        let change =
            old.value().zip(new.value()).map(|(old, new)| (new - old) / old.abs()).filter(|change| change.is_finite());
        let change = change.map_or(Cell::Empty, |change| {
            Cell::text(&format!("{}{}", if change > 0.0 { "+" } else { "" }, crate::number::percent(change)))
        });
        vec![Cell::text(name), old, new, change]
    };
    if !changed.is_empty() {
        let more =
            if changed.len() > LISTED { format!(": the first {LISTED} of {}", changed.len()) } else { String::new() };
        section.table(Table::new(
            id,
            format!("{caption}{more}."),
            ["What", "Old", "New", "Change"].map(Label::plain),
            changed.iter().take(LISTED).map(row).collect(),
        ));
    }
    changed.len()
}

fn has_same_data(old: &Plot, new: &Plot) -> bool {
    let numbers = |plot: &Plot| -> Vec<f64> {
        let series = plot.series.iter().flat_map(|series| series.points.iter().chain(&series.ranges)).flatten();
        series
            .chain(plot.heat.iter().flat_map(|heat| heat.xs.iter().chain(&heat.ys).chain(&heat.values)))
            .copied()
            .collect()
    };
    let (old, new) = (numbers(old), numbers(new));
    old.len() == new.len() && old.iter().zip(new).all(|(&a, b)| is_close(a, b, UNCHANGED) || (a.is_nan() && b.is_nan()))
}

/// The new curves solid over the old ones dashed, if both plots have curves on the same axes.
fn overlay(old: &Plot, new: &Plot) -> Option<Plot> {
    let is_line = |series: &&Series| matches!(series.mark, Mark::Line(_));
    let is_alike = |a: &Axis, b: &Axis| (&a.key, &a.unit) == (&b.key, &b.unit);
    if !(is_alike(&old.x, &new.x)
        && is_alike(&old.y, &new.y)
        && new.notes.is_empty()
        && [old, new].iter().all(|plot| plot.series.iter().any(|series| is_line(&series))))
    {
        return None;
    }
    let both = |a: &Axis, b: &Axis| Axis {
        from: a.from.zip(b.from).map(|(a, b)| a.min(b)),
        to: a.to.zip(b.to).map(|(a, b)| a.max(b)),
        log: a.log || b.log,
        ..b.clone()
    };
    let aged = |plot: &'_ Plot, age: &str, dash: usize| -> Vec<Series> {
        let label = |series: &Series| {
            if series.label.is_empty() { Label::plain(age) } else { series.label.clone().then(&format!(", {age}")) }
        };
        plot.series
            .iter()
            .filter(is_line)
            .map(|series| Series { label: label(series), mark: Mark::Line(dash), ..series.clone() })
            .collect()
    };
    let others = new.series.iter().filter(|series| !is_line(series)).cloned();
    Some(Plot::new(
        both(&old.x, &new.x),
        both(&old.y, &new.y),
        others.chain(aged(old, "old", 3)).chain(aged(new, "new", 0)).collect(),
    ))
}

fn on_one_colour_scale(mut panels: [Panel; 2]) -> [Panel; 2] {
    let values = panels.iter().filter_map(|panel| panel.plot.heat.as_ref()).flat_map(|heat| heat.values.clone());
    let range = crate::number::extent(values);
    let log = panels.iter().all(|panel| panel.plot.heat.as_ref().is_some_and(|heat| heat.colours.log));
    for (heat, (low, high)) in panels.iter_mut().filter_map(|panel| panel.plot.heat.as_mut().zip(range)) {
        heat.colours = heat.colours.clone().spanning(low, high).logarithmic(log);
    }
    panels
}

/// Adds a figure for each whose data differ, and returns the names of the panels that changed, came or went.
fn figures(section: &mut Section, old: &Document, new: &Document) -> Vec<String> {
    let mut before: HashMap<String, &Panel> = old.panels().collect();
    let mut changed = Vec::new();
    for figure in new.figures() {
        let mut panels = Vec::new();
        for panel in &figure.panels {
            let name = figure.name_of(panel);
            let version = |age: &str, panel: &Panel| {
                Panel::new(
                    format!("{}-{age}", panel.id).trim_start_matches('-'),
                    format!("The {age} panel. {}", panel.caption),
                    panel.plot.clone(),
                )
            };
            match before.remove(&name) {
                Some(earlier) if has_same_data(&earlier.plot, &panel.plot) => continue,
                Some(earlier) => match overlay(&earlier.plot, &panel.plot) {
                    Some(plot) => panels.push(Panel::new(&panel.id, &panel.caption, plot)),
                    None => panels.extend(on_one_colour_scale([version("old", earlier), version("new", panel)])),
                },
                None => panels.push(version("new", panel)),
            }
            changed.push(name);
        }
        section.figure(Figure::new(
            &figure.id,
            &figure.title,
            "Old curves are dotted. Captions are the new report's.",
            panels,
        ));
    }
    changed.extend(
        old.panels().filter(|(name, _)| before.contains_key(name)).map(|(name, _)| format!("{name} (removed)")),
    );
    changed
}

/// A report of the differences, a sentence on them, and whether there are any.
pub fn diff(old: &Stored, new: &Stored, progress: Progress) -> Result<(Report, String, bool)> {
    let title = "What changed".to_owned();
    let mut section = Section { title: title.clone(), ..Section::default() };
    let by_name = old.provenance.specs.len() > 1 || new.provenance.specs.len() > 1;
    let counts = [
        changes(
            &mut section,
            "inputs",
            "Parameters and other inputs that changed",
            &inputs(old, by_name),
            &inputs(new, by_name),
        ),
        changes(&mut section, "checks", "Checks that changed", &checks(old), &checks(new)),
        changes(&mut section, "results", "Results that changed", &results(old), &results(new)),
    ];
    let panels = figures(
        &mut section,
        &compute::document(&old.provenance.specs, progress)?,
        &compute::document(&new.provenance.specs, progress)?,
    );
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
        sentence += &format!(" The panels are {}.", crate::text::listed(&panels));
    }
    for (age, stored) in [("old", old), ("new", new)].into_iter().filter(|(_, stored)| stored.is_edited()) {
        section.warn(format!(
            "The {age} page, {}, has been edited since it was written. Its stored results are compared; run `jmak \
             verify` on it.",
            escape_markdown(&stored.identity.0)
        ));
    }
    section.blocks.insert(0, crate::document::Block::Prose(escape_markdown(&sentence)));
    section.summary.push(escape_markdown(&sentence));
    let [first, second] = [("old", old), ("new", new)]
        .map(|(age, stored)| (format!("{age}/{}", stored.identity.0), stored.identity.1.clone()));
    let provenance = Provenance::bare(
        format!("jmak diff {} {} --out DIR", escape_shell(&first.0), escape_shell(&second.0)),
        vec![first, second],
    )?;
    Ok((
        Report { document: Document { title, sections: vec![section], topics: Vec::new() }, provenance },
        sentence,
        has_changed,
    ))
}
