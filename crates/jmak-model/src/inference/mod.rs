//! From measurements to the model: 3D sizes from plane sections, the parameters of one hold, and the rates of a steel.

mod calibration;
mod estimate;
mod fit;
mod flag;
mod least_squares;
mod observation;
mod unfolding;

pub use calibration::{Calibration, Candidate, Form, Misfit, Unknown};
pub use estimate::Estimate;
pub use fit::{Avrami, Delay, Fit};
pub use flag::Flag;
pub use observation::Observation;
pub use unfolding::{Goodness, SizeClass, Unfolding};
