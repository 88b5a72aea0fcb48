//! From measurements to the model: 3D sizes from plane sections, and the parameters of one hold.

pub(crate) mod calibration;
mod estimate;
pub(crate) mod fit;
mod flag;
mod least_squares;
pub(crate) mod observation;
mod unfolding;

pub use estimate::Estimate;
pub use fit::{Avrami, Fit};
pub use flag::Flag;
use observation::Observation;
pub use unfolding::{Goodness, SizeClass, Unfolding};
