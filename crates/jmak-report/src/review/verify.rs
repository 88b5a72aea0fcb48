//! Recomputes a report from what it embeds, and compares both its stored results and what it shows.

use serde_json::Value as Json;

use super::markup::{differences, within, wrong_cells};
use super::{Stored, TOLERANCE, agrees, items};
use crate::compute::{self, Progress};
use crate::document::Document;
use crate::error::{Error, Result};
use crate::number::counted;
use crate::page::{Templates, render_panels};
use crate::provenance::LAYOUT;

pub struct Verification {
    /// Empty if the report is what its specs give.
    pub problems: Vec<String>,
    pub is_whole: bool,
    /// What was compared, as a sentence.
    pub scope: String,
    pub failed_checks: usize,
}

pub fn verify(stored: &Stored, progress: Progress) -> Result<Verification> {
    let document = compute::document(&stored.provenance.specs, progress)?;
    let mut problems = stored_results(&stored.record["results"], &document.results());
    let counts = format!(
        "{}, {} and {}",
        counted(document.tables().count(), "table"),
        counted(document.panels().count(), "panel"),
        counted(document.verdicts().count(), "check")
    );
    let layout = stored.record["layout"].as_u64().filter(|layout| (1..=LAYOUT).contains(layout));
    let is_current =
        layout.ok_or_else(|| Error::input("the report's layout is unknown to this jmak; upgrade jmak"))? == LAYOUT;
    if is_current && !agrees(&shape(&stored.record["results"]), &shape(&document.results()), 0.0) {
        problems.push("stored results are missing".into());
    }
    let is_whole = is_current && stored.record["own_templates"] == false;
    let scope = if is_whole {
        let (fresh, _) =
            Templates::built_in().page_and_summary(&document, &render_panels(&document), &stored.provenance)?;
        problems.extend(differences(&stored.page, &fresh));
        format!("The whole page was compared: {counts}, and all text.")
    } else {
        problems.extend(tables_and_panels(&stored.page, &document, is_current));
        format!(
            "The page has its own templates or is from an earlier release, so its text and captions were NOT \
             recomputed. The stored results, the tables and the figures were, for {counts}."
        )
    };
    if stored.is_edited() {
        problems.push("the page has been edited since it was written".into());
    }
    let failed_checks = document.verdicts().filter(|verdict| !verdict.passed).count();
    Ok(Verification { problems, is_whole, scope, failed_checks })
}

/// The number of cells in each table.
fn shape(results: &Json) -> Json {
    let tables = results["tables"].as_object().into_iter().flatten();
    tables.map(|(_, table)| items(&table["rows"]).iter().map(|row| items(row).len()).sum::<usize>()).collect()
}

/// Compares by position, so that later releases may reword labels and add tables, rows and columns.
fn stored_results(stored: &Json, fresh: &Json) -> Vec<String> {
    let mut problems = Vec::new();
    for (id, table) in stored["tables"].as_object().into_iter().flatten() {
        for (row, cells) in items(&table["rows"]).iter().enumerate() {
            for (column, cell) in items(cells).iter().enumerate() {
                let own = &fresh["tables"][id]["rows"][row][column];
                if !(agrees(cell, own, TOLERANCE) || cell.is_string() && own.is_string()) {
                    problems.push(format!(
                        "table-{id}, row {}, column {}: {cell} is stored, but recomputing gives {own}",
                        row + 1,
                        column + 1
                    ));
                }
            }
        }
    }
    for index in 0..items(&stored["checks"]).len().max(items(&fresh["checks"]).len()) {
        let (old, new) = (&stored["checks"][index], &fresh["checks"][index]);
        if old["passed"] != new["passed"] || !agrees(&old["values"], &new["values"], TOLERANCE) {
            problems.push(format!(
                "check-{}: {} (passed: {}) is stored, but recomputing gives {} (passed: {})",
                index + 1,
                old["values"],
                old["passed"],
                new["values"],
                new["passed"]
            ));
        }
    }
    problems
}

/// Compares what pages of any templates have in common. One of an earlier layout may lack what was added since,
/// and is drawn differently.
fn tables_and_panels(page: &str, document: &Document, is_current: bool) -> Vec<String> {
    let missing = |id: String| is_current.then(|| format!("{id} is not on the page in full, so it cannot be compared"));
    let mut problems = Vec::new();
    for table in document.tables() {
        problems.extend(
            wrong_cells(page, table, is_current)
                .unwrap_or_else(|| Vec::from_iter(missing(format!("table-{}", table.id)))),
        );
    }
    for (name, panel) in document.panels() {
        let id = format!("panel-{name}");
        let shown = within(page, &format!("id=\"{id}\""), "</svg>")
            .and_then(|part| Some(format!("{}</svg>\n", &part[part.find("<svg")?..])));
        problems.extend(match shown {
            None => missing(id),
            Some(svg) if !panel.plot.is_drawn_in(&svg) => {
                Some(format!("{id}: a curve differs from the recomputed one"))
            }
            Some(svg) => (is_current && !differences(&svg, &panel.svg()).is_empty())
                .then(|| format!("{id} differs from the recomputed one")),
        });
    }
    problems
}
