//! The steel laboratory: compositions, schedules, dilatometer runs, and the calibration of a steel on them.
//!
//! Temperatures are in °C. This crate knows no files and no drawing. What it finds doubtful it returns as typed
//! findings, which `jmak-report` words.
//!
//! This crate is internal to jmak, and changes with it. Programs use `jmak-report` or `jmak-model`.

pub mod calibration;
mod composition;
pub mod diagram;
pub mod dilatometry;
pub mod handbook;
mod schedule;
pub mod ttt;

pub use composition::{Steel, SteelDoubt};
pub use schedule::{Schedule, Step};
