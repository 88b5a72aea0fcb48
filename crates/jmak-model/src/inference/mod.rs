//! From measurements to the model: 3D sizes from plane sections, and the parameters of one hold.

mod fit;
mod flag;
mod observed;
mod unfolding;

pub use fit::{Avrami, Fit};
pub use flag::Flag;
#[doc(inline)]
pub use jmak_numerics::Estimate;
#[doc(hidden)]
pub use observed::{Delay, Measurement, Observed, Quenched, mean_intercept};
pub use unfolding::{Goodness, SizeClass, Unfolding};
