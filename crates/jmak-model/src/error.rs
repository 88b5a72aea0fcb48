//! What can go wrong in the model.

use std::fmt;

use jmak_numerics::least_squares::NoConvergence;

/// The result of a model operation.
pub type Result<T> = std::result::Result<T, Error>;

/// A refused input or an unfinished computation. Both `Display` and `Debug` give a sentence.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A value lies outside its valid range.
    #[non_exhaustive]
    OutOfRange {
        /// What the value is, in words that may change.
        name: &'static str,
        /// The value given.
        value: f64,
        /// The values that are valid.
        expected: String,
    },
    /// One row of a table or path is at fault.
    #[non_exhaustive]
    InRow {
        /// The row, counted from 0.
        row: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// A distribution was asked for before it exists.
    #[non_exhaustive]
    BeforeIncubation {
        /// The time asked for.
        time: f64,
        /// The first time with a distribution, if there is one.
        start: Option<f64>,
    },
    /// The input as a whole cannot give what was asked for.
    #[non_exhaustive]
    Unsuitable(String),
    /// A numerical method did not reach its tolerance.
    #[non_exhaustive]
    NoConvergence(String),
}

impl Error {
    pub(crate) fn in_row(self, row: usize) -> Self {
        Self::InRow {
            row,
            cause: Box::new(self),
        }
    }
}

/// Passes `value` through if it is finite and `valid`.
pub fn require(
    name: &'static str,
    value: f64,
    valid: bool,
    expected: impl fmt::Display,
) -> Result<f64> {
    if valid && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::OutOfRange {
            name,
            value,
            expected: expected.to_string(),
        })
    }
}

/// Passes `value` through if it is a size that the model can raise to a small power.
pub(crate) fn require_size(name: &'static str, value: f64) -> Result<f64> {
    require(
        name,
        value,
        (1e-60..=1e60).contains(&value),
        "above 0 (from 1e-60 to 1e60)",
    )
}

/// A number in a message: `150`, not `150.0`, and `1e-30`, not thirty zeros.
pub(crate) fn shown(value: f64) -> String {
    // Twelve digits hide the noise of a unit conversion, unless that noise is the fault.
    let short: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    let text = format!("{:?}", if short.fract() == 0.0 { value } else { short });
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfRange {
                name,
                value,
                expected,
            } if value.is_finite() => {
                write!(f, "{name} is {}, but must be {expected}", shown(*value))
            }
            Self::OutOfRange {
                name,
                value,
                expected,
            } => {
                write!(
                    f,
                    "{name} is {value}, which is not a finite number; it must be {expected}"
                )
            }
            Self::InRow { row, cause } => write!(f, "row {}: {cause}", row + 1),
            Self::BeforeIncubation {
                time,
                start: Some(start),
            } => write!(
                f,
                "there is no size distribution at t = {}, before the incubation time t0 ends at t = {}; ask for a \
                 later time or lower t0",
                shown(*time),
                shown(*start)
            ),
            Self::BeforeIncubation { time, start: None } => write!(
                f,
                "there is no size distribution at t = {}, because the path does not last for t0 past an onset (p_eq > \
                 0); cool further or for longer",
                shown(*time)
            ),
            Self::Unsuitable(reason) | Self::NoConvergence(reason) => f.write_str(reason),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<NoConvergence> for Error {
    fn from(cause: NoConvergence) -> Self {
        Self::NoConvergence(format!(
            "the fit did not converge ({cause}), so the parameters are undetermined; check the data's columns and \
             units, measure for longer, or fit fewer parameters"
        ))
    }
}
