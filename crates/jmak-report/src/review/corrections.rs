//! What later releases have corrected in a stored report.

use jmak_base::error::Result;
use jmak_base::text::listed;

use super::changes::{Change, changes};
use crate::compute::{self, Progress};
use crate::document::Document;
use crate::record::{Record, Results};
use crate::spec::corrections::{Correction, Revision};
use crate::spec::{Experiment, Spec};

pub struct Corrected {
    /// What was corrected, as a sentence.
    pub what: String,
    pub changes: Vec<Change>,
}

fn concerns(correction: Correction, experiment: &Experiment) -> bool {
    match correction {
        Correction::AstmNumber | Correction::UnfoldingIntervals => {
            !experiment.data.micrographs.is_empty()
        }
        Correction::Fit => experiment.data.fit.is_some(),
        Correction::MissingResults => experiment.study.is_some(),
        Correction::NoisyPath => experiment.setup.cooling().is_some(),
    }
}

/// Whether `specs` read their files as `record` says.
pub fn read_alike(record: &Record, specs: &[Spec]) -> bool {
    record.specs.iter().zip(specs).all(|(stored, spec)| {
        stored.recipes.len() == spec.experiment.recipes.len()
            && stored
                .recipes
                .iter()
                .zip(&spec.experiment.recipes)
                .all(|(old, new)| old.reads_like(new))
    })
}

/// The correction that replaces results of release 0.1.0 which cannot be recomputed, if `record` has such. Its readers
/// are gone, and its records do not say what they took; and where its optimiser gave up, the digits depend on rounding.
pub fn superseded(
    record: &Record,
    specs: &[Spec],
    document: &Document,
    progress: Progress,
) -> Option<Corrected> {
    let mut faults: Vec<&str> = specs
        .iter()
        .flat_map(|spec| spec.experiment.once_misread.clone())
        .collect();
    faults.sort_unstable();
    faults.dedup();
    let today =
        compute::document(&record.specs(Revision::default(), false).ok()?, progress).ok()?;
    let is_of_fit = |change: &Change| {
        ["fit, row", "avrami, row"]
            .iter()
            .any(|table| change.place.contains(table))
    };
    let had_not_converged = changes(&Results::of(document), &today)
        .iter()
        .any(|change| is_of_fit(change) && change.place.ends_with(", value"));
    let what = if !faults.is_empty() {
        format!(
            "Corrected in 0.2.0: the data were misread ({}).",
            listed(&faults)
        )
    } else if had_not_converged && changes(&record.results, document).iter().all(is_of_fit) {
        announced(Correction::Fit)
    } else {
        return None;
    };
    Some(Corrected {
        what,
        changes: changes(&record.results, &today),
    })
}

fn announced(correction: Correction) -> String {
    let (release, what) = correction.description();
    format!("Corrected in {release}: {what}.")
}

/// Applies the corrections that `record` lacks one by one, starting from its own `specs` and their `document`.
pub fn corrections(
    record: &Record,
    specs: &[Spec],
    document: &Document,
    progress: Progress,
) -> Vec<Corrected> {
    let (mut found, mut before) = (Vec::new(), Results::of(document));
    let mut step = |what: String, specs: Result<Vec<Spec>>| match specs
        .and_then(|specs| compute::document(&specs, progress))
    {
        Ok(after) => {
            let changes = changes(&std::mem::replace(&mut before, Results::of(&after)), &after);
            found.extend((!changes.is_empty()).then_some(Corrected { what, changes }));
        }
        Err(error) => found.push(Corrected {
            what: format!("{what} This release gives no result: {error}."),
            changes: Vec::new(),
        }),
    };
    for (index, correction) in Correction::ALL
        .into_iter()
        .enumerate()
        .skip(record.revision.0)
    {
        if specs
            .iter()
            .any(|spec| concerns(correction, &spec.experiment))
        {
            step(
                announced(correction),
                record.specs(Revision(index + 1), false),
            );
        }
    }
    if !record.is_of_this_edition && !record.files.contents.is_empty() {
        let anew = record.specs(Revision::default(), true);
        let is_alike = |new: &Vec<Spec>| {
            if record.is_format_1 {
                specs.iter().zip(new).all(|(old, new)| {
                    old.experiment
                        .recipes
                        .iter()
                        .zip(&new.experiment.recipes)
                        .all(|(old, new)| old.reads_like(new))
                })
            } else {
                read_alike(record, new)
            }
        };
        if !anew.as_ref().is_ok_and(is_alike) {
            step(
                "This release reads the data files otherwise than the report did.".into(),
                anew,
            );
        }
    }
    found
}
