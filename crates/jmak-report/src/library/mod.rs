//! What programs and notebooks call. The command line uses the same.

mod explore;
pub mod measurements;
mod notebook;
mod report;
mod slider;

pub use measurements::{calibrate, dilatometry, fit, unfold};
pub use notebook::Displayed;
pub use report::{Checks, Report};
pub use slider::Slider;
