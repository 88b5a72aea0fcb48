//! What was measured in one isothermal hold.

use std::f64::consts::PI;

use jmak_numerics::{Estimate, Point};

use super::Unfolding;

/// What a micrograph says of the ferrite.
#[derive(Clone, Debug)]
pub enum Measurement {
    /// The sizes of its grains.
    Sizes(Unfolding),
    /// Its share of the area.
    Fraction(Estimate),
    /// Its mean intercept.
    Intercept(Estimate),
}

/// A measurement on a specimen that was quenched at `time`.
#[derive(Clone, Debug)]
pub struct Quenched {
    /// On the clock of the hold.
    pub time: f64,
    /// What was measured.
    pub measurement: Measurement,
}

/// When the hold starts on the clock of the measurements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delay {
    /// At this time.
    Given(f64),
    /// At a time that is fitted.
    Fitted,
    /// At 0, unless the curve shows otherwise. It is then fitted, and flagged.
    Noticed,
}

/// All that a fit is to follow.
#[derive(Clone, Debug)]
pub struct Observed {
    /// Time and fraction.
    pub curve: Option<Vec<Point>>,
    /// Whether the curve has no scale and stops short of its end, so that its plateau may lie anywhere above it.
    pub is_open_ended: bool,
    /// When the hold starts.
    pub delay: Delay,
    /// The specimens that were quenched during the hold.
    pub specimens: Vec<Quenched>,
}

impl Observed {
    /// A curve alone.
    pub fn curve(points: Vec<Point>, delay: Delay) -> Self {
        Self {
            curve: Some(points),
            is_open_ended: false,
            delay,
            specimens: Vec::new(),
        }
    }
}

/// The mean intercept, 4 V/S, of log-normal spheres whose volumes have this `mean` and this `sigma` of their logarithm.
pub fn mean_intercept(mean: f64, sigma: f64) -> f64 {
    2.0 / 3.0 * (6.0 / PI * mean).cbrt() * (sigma * sigma / 9.0).exp()
}
