//! What a user may say of a run, and what its file says of its signal.

use jmak_numerics::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Choices {
    /// The times of the part of the log to use.
    pub between: Option<Span>,
    /// The temperatures over which the line of the austenite is fitted.
    pub parent: Option<Span>,
    /// The same for the line of the product.
    pub product: Option<Span>,
    /// Whether the run is an isothermal hold.
    pub is_hold: Option<bool>,
    /// The time at which the hold starts.
    pub hold_start: Option<f64>,
    /// The stage to read, counted from 0.
    pub stage: Option<usize>,
    /// The rate of a log that has no clock.
    pub cooling_rate: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signal {
    Fraction,
    Length(Gauge),
}

/// What a unit of the length means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gauge {
    /// This strain.
    Strain(f64),
    /// Probably a strain of 1, but it could be a percentage.
    BareStrain,
    /// This many metres, of a specimen whose size is not known.
    Metres(f64),
    Unknown,
}

/// The rows of a log, each of time, temperature and signal.
#[derive(Clone, Copy, Debug)]
pub struct Log<'a> {
    pub rows: &'a [[f64; 3]],
    pub signal: Signal,
    /// Otherwise the times only number the rows.
    pub has_clock: bool,
}
