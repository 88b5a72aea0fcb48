//! How values display themselves in evcxr, which calls a method named `evcxr_display` if there is one.

use super::Templates;
use crate::compute::overview;
use crate::document::{Block, Document, Figure, Section, Table};
use crate::report::{Checks, Report};
use crate::spec::Spec;
use crate::text::escape_markup;

/// A table in a notebook shows at most this many rows.
const MOST_ROWS: usize = 60;

fn show(document: &Document) {
    let html = Templates::built_in().fragment(document).unwrap_or_else(|error| escape_markup(&error.to_string()));
    // On one line, users' text cannot start a line with one of the kernel's markers.
    println!("EVCXR_BEGIN_CONTENT text/html\n{}\nEVCXR_END_CONTENT", html.replace('\n', "&#10;"));
}

fn show_blocks(blocks: Vec<Block>) {
    show(&Document { sections: vec![Section { blocks, ..Section::default() }], ..Document::default() });
}

impl Figure {
    /// Displays the figure in an evcxr notebook.
    pub fn evcxr_display(&self) {
        show_blocks(vec![Block::Figure(self.clone())]);
    }
}

impl Table {
    /// Displays the table, or the start of a long one, in an evcxr notebook.
    pub fn evcxr_display(&self) {
        let mut shown = Self::new(
            &self.id,
            &self.caption,
            self.columns.clone(),
            self.rows.iter().take(MOST_ROWS).cloned().collect(),
        );
        if self.rows.len() > MOST_ROWS {
            shown.caption += &format!(" The first {MOST_ROWS} of {}.", crate::number::counted(self.rows.len(), "row"));
        }
        show_blocks(vec![Block::Table(shown)]);
    }
}

impl Checks {
    /// Displays the claims with their evidence in an evcxr notebook.
    pub fn evcxr_display(&self) {
        show_blocks(vec![if self.0.is_empty() {
            Block::Prose("There are no checks.".into())
        } else {
            Block::Checks(self.0.clone())
        }]);
    }
}

impl Spec {
    /// Displays the parameters in an evcxr notebook.
    pub fn evcxr_display(&self) {
        show_blocks(vec![Block::Table(overview::parameter_table(&self.experiment))]);
    }
}

impl Report {
    /// Displays the results in an evcxr notebook.
    pub fn evcxr_display(&self) {
        show(&self.document);
    }
}

/// Lets a notebook's last expression display itself without `?`, and its error read as a sentence.
pub trait Displayed {
    /// Displays the value in an evcxr notebook, or prints the error.
    fn evcxr_display(&self);
}

macro_rules! display_results_of {
    ($($value:ty),*) => {$(
        impl Displayed for crate::error::Result<$value> {
            fn evcxr_display(&self) {
                match self {
                    Ok(value) => value.evcxr_display(),
                    Err(error) => eprintln!("error: {error}"),
                }
            }
        }
    )*};
}

display_results_of!(Figure, Report, Spec, Table);
