//! The grain-size model of Hömberg, Patacchini, Sakamoto and Zimmer (2017).
//!
//! A [`Setup`] describes an experiment. Solving it gives a [`Model`], which answers for any time with a
//! [`State`] of the kinetics or a [`Distribution`] of grain sizes. [`inference`] goes the other way, from
//! measurements to parameters. The crate knows no files and no drawing.
//!
//! ```
//! use jmak_model::{Parameter, Parameters, Setup};
//!
//! let parameters = Parameters::default().with(Parameter::Alpha, 0.01)?;
//! let model = Setup::new(parameters).solve()?;
//! let state = model.state(150.0)?;
//! assert!((state.fraction() - 0.45).abs() < 1e-9);
//! assert!(model.volumes(150.0)?.mode() < state.mean_volume().unwrap());
//! # Ok::<(), jmak_model::Error>(())
//! ```

mod cooling;
mod distribution;
mod error;
pub mod inference;
mod kinetics;
mod model;
mod numerics;
mod parameters;
mod specimen;

pub use cooling::{Cooling, RateTable};
pub use distribution::{Distribution, Profile, centre_band};
pub use error::{Error, Result};
pub use kinetics::classical_fraction;
pub use model::{Model, Setup, State};
pub use parameters::{Parameter, Parameters, equilibrium_fraction};
pub use specimen::Specimen;
