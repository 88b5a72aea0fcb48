//! Recomputes a report from what it embeds, and compares both its stored results and what it shows.

use serde_json::Value as Json;

use super::markup::{differences, within, wrong_cells};
use super::{Stored, TOLERANCE, agrees, items};
use crate::compute::{self, Progress};
use crate::document::Document;
use crate::error::Result;
use crate::number::counted;
use crate::page::{Templates, render_panels};
use crate::provenance::LAYOUT;
use crate::text::sha256;

pub struct Verification {
    /// Empty if the report is what its specs give.
    pub problems: Vec<String>,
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
    let scope = if stored.record["layout"] == LAYOUT {
        let (fresh, _) =
            Templates::built_in().page_and_summary(&document, &render_panels(&document), &stored.provenance)?;
        problems.extend(differences(&stored.page, &fresh));
        format!("The whole page was compared: {counts}, and all text.")
    } else {
        let compared = tables_and_curves(&stored.page, &document, &mut problems);
        format!(
            "The page has its own templates or is from another release, so besides the stored results only the \
             numbers of {} and the curves of {} were compared, out of {counts}. Its other text was not recomputed.",
            counted(compared[0], "table"),
            counted(compared[1], "panel")
        )
    };
    if stored.record["seal"] != sha256(stored.page.as_bytes()) {
        problems.push("the page has been edited since it was written".into());
    }
    Ok(Verification { problems, scope, failed_checks: document.verdicts().filter(|verdict| !verdict.passed).count() })
}

/// Compares by position, so that later releases may reword labels and add tables, rows and columns.
fn stored_results(stored: &Json, fresh: &Json) -> Vec<String> {
    let mut problems = Vec::new();
    if !stored["tables"].is_object() {
        problems.push("the stored results are missing".into());
    }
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

/// Compares what any layout has in common. Returns how many tables and panels the page had to compare.
fn tables_and_curves(page: &str, document: &Document, problems: &mut Vec<String>) -> [usize; 2] {
    let mut compared = [0; 2];
    for wrong in document.tables().filter_map(|table| wrong_cells(page, table)) {
        compared[0] += 1;
        problems.extend(wrong);
    }
    for (name, panel) in document.panels() {
        let Some(svg) = within(page, &format!("id=\"panel-{name}\""), "</svg>") else { continue };
        compared[1] += 1;
        if !panel.plot.is_drawn_in(svg) {
            problems.push(format!("panel-{name}: a curve differs from the recomputed one"));
        }
    }
    compared
}
