//! Recomputes a report from what it embeds. Its record must hold those results, and its page must show them.

use jmak_base::error::Result;
use jmak_base::number::counted;

use super::changes::{Change, changes};
use super::corrections::{Corrected, corrections, read_alike, superseded};
use super::{Stored, TOLERANCE, shown, words};
use crate::compute::Progress;
use crate::document::Document;
use crate::page::{Templates, render_panels};
use crate::record::{Provenance, Results};

/// The most lines of each list in a verdict.
const LISTED: usize = 20;

#[derive(Default)]
pub struct Verification {
    /// Empty if the report is what its specs give.
    problems: Vec<String>,
    corrections: Vec<Corrected>,
    /// What was compared, as a sentence, and what could not be.
    scope: String,
    unconfirmed: Vec<String>,
    failed_checks: usize,
}

fn problem(Change { place, values }: Change) -> String {
    match values {
        Some([old, new]) => format!("{place}: {old} is stored, but recomputing gives {new}"),
        None => format!("{place}: a stored series differs from the recomputed one"),
    }
}

/// The number of its cells, checks and series.
fn size(results: &Results) -> [usize; 3] {
    [
        results
            .tables
            .iter()
            .map(|table| table.cells().count())
            .sum(),
        results.checks.len(),
        results.panels.iter().map(|panel| panel.lists.len()).sum(),
    ]
}

pub fn verify(stored: &Stored, progress: Progress) -> Result<Verification> {
    let (record, (specs, document)) = (&stored.record, stored.recompute(progress)?);
    let mut found = Verification {
        failed_checks: record
            .results
            .checks
            .iter()
            .filter(|check| !check.passed)
            .count(),
        ..Verification::default()
    };
    let changed = changes(&record.results, &document);
    let shown = shown::tables_and_checks(&stored.page, record, &document);
    match (record.is_format_1 && !changed.is_empty())
        .then(|| superseded(record, &specs, &document, progress))
        .flatten()
    {
        Some(correction) => {
            found.corrections.push(correction);
            found.problems = shown;
            found.scope = "The page shows its stored tables, and is as it was written.".into();
            found.unconfirmed.push(
                "The replaced numbers, with their figures and text, cannot be recomputed.".into(),
            );
        }
        None => {
            found.problems = changed
                .into_iter()
                .map(problem)
                .chain(shown)
                .chain(shown::drawings(&stored.page, record, &document))
                .collect();
            if record.is_of_this_edition
                && (size(&record.results) != size(&Results::of(&document))
                    || !read_alike(record, &specs))
            {
                found.problems.push(
                    "the record lacks results, or does not say how its files were really read"
                        .into(),
                );
            }
            compare_words(
                &mut found,
                stored,
                &document,
                Provenance {
                    origin: record.origin.clone(),
                    specs: specs.clone(),
                    other_inputs: Vec::new(),
                },
            )?;
            if found.problems.is_empty() {
                found.corrections = corrections(record, &specs, &document, progress);
            }
        }
    }
    found
        .problems
        .extend(words::disguises(&stored.page).filter(|_| !record.has_own_templates));
    found.problems.extend(
        (!record.is_sealed).then(|| "the page has been edited since it was written".into()),
    );
    Ok(found)
}

fn compare_words(
    found: &mut Verification,
    stored: &Stored,
    document: &Document,
    provenance: Provenance,
) -> Result<()> {
    let record = &stored.record;
    let (fresh, _) =
        Templates::built_in().page_and_summary(document, &render_panels(document), &provenance)?;
    let counts = format!(
        "{}, {} and {}",
        counted(record.results.tables.len(), "table"),
        counted(stored.page.matches(" id=\"panel-").count(), "panel"),
        counted(record.results.checks.len(), "check")
    );
    if record.is_of_this_edition && !record.has_own_templates {
        found.problems.extend(words::differences(
            &words::sentences(&stored.page, true),
            &words::sentences(&fresh, true),
        ));
        found.scope = format!("The whole page was compared: {counts}, and all text.");
        return Ok(());
    }
    let [wrong, unplaced] = words::renumbered(
        &words::sentences(&stored.page, false),
        &words::sentences(&fresh, false),
        &words::sentences(&fresh, true),
    );
    found.problems.extend(wrong);
    found.unconfirmed.extend(unplaced.iter().map(|sentence| {
        format!("Not confirmed, as this release has no such sentence: {sentence}")
    }));
    let cause = if record.has_own_templates {
        "has its own templates".into()
    } else {
        format!("is from another build, of jmak {}", record.origin.version)
    };
    found.scope = format!(
        "{counts} were compared, and the numbers in the text. The page {cause}, so its wording was not."
    );
    Ok(())
}

fn lines(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items
        .len()
        .checked_sub(LISTED)
        .filter(|&more| more > 0)
        .map(|more| format!("and {more} more"));
    items
        .take(LISTED)
        .chain(more)
        .map(|item| format!("  {item}\n"))
        .collect()
}

impl Verification {
    pub fn passed(&self) -> bool {
        self.problems.is_empty()
    }

    /// The verdict on the report called `name`.
    pub fn verdict(&self, name: &str) -> String {
        if !self.passed() {
            return format!(
                "NOT verified: {name} has {} beyond a relative {TOLERANCE:e}.\n{}",
                counted(self.problems.len(), "difference"),
                lines(self.problems.iter().cloned())
            );
        }
        let extent = if self.unconfirmed.is_empty() {
            ""
        } else {
            " in part"
        };
        let mut text = match self.corrections.len() {
            0 => format!(
                "Verified{extent}: recomputing {name} gives the same results, within a relative {TOLERANCE:e}.\n"
            ),
            count => format!(
                "Verified{extent}, with {}: {name} is what its release gave, but some results have since changed.\n",
                counted(count, "correction")
            ),
        };
        text += &format!(
            "{}\n{}",
            self.scope,
            lines(self.unconfirmed.iter().cloned())
        );
        for Corrected { what, changes } in &self.corrections {
            let change = |Change { place, values }: &Change| {
                values
                    .as_ref()
                    .map_or(format!("{place}: its series have changed"), |[old, new]| {
                        format!("{place}: {old} then, {new} now")
                    })
            };
            text += &format!("{what}\n{}", lines(changes.iter().map(change)));
        }
        text.extend((self.failed_checks > 0).then(|| {
            format!(
                "As the report says, {} failed.\n",
                counted(self.failed_checks, "check")
            )
        }));
        text
    }
}
