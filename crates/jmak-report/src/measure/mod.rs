//! Measurement files as laboratories export them.
//!
//! A [`Sheet`] finds the table in a file. The readers then pick columns by name, convert units, and say what
//! they took and left out. Where a file can be read in two ways they refuse, and name the option that decides.

mod columns;
mod curve;
mod header;
mod numbers;
mod scan;
mod sections;
mod sheet;
mod split;
mod title;
mod workbook;

pub use columns::{ALPHA, DENSITY, P_EQ, RHO_STAR, Rows, TEMPERATURE, TIME, VOLUME, Wanted};
pub use curve::CurveOptions;
pub use sections::{Measure, SectionOptions};
pub use sheet::Sheet;

/// What reading an experiment's files has settled and found.
#[derive(Debug, Default)]
pub struct Reading {
    pub units: crate::units::Units,
    /// How each file was read.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}
