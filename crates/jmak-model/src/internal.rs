//! What only `jmak-report` calls. This module, and every other hidden item, may change in any release.

pub use crate::cooling::{RateRow, Schedule, Steel, Step};
pub use crate::dilatometry::{Baseline, Choices, Hold, Run};
pub use crate::inference::calibration::{Calibration, Candidate, Form, Misfit, Unknown};
pub use crate::inference::fit::Delay;
pub use crate::inference::observation::Observation;
