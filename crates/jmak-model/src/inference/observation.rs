//! What was measured, and under which conditions.

use std::sync::Arc;

use super::{Estimate, Unfolding};
use crate::dilatometry::Run;

#[derive(Clone, Debug)]
pub(super) enum Measured {
    /// Time and fraction; or, if marked, the share of what has formed by the last point.
    Curve {
        points: Vec<[f64; 2]>,
        is_share: bool,
    },
    Sizes {
        time: f64,
        unfolding: Unfolding,
    },
    Fraction {
        time: f64,
        estimate: Estimate,
    },
    Intercept {
        time: f64,
        estimate: Estimate,
    },
}

/// One measurement with its conditions, for a [`Fit`](super::Fit) or a
/// [`Calibration`](super::calibration::Calibration). It is of an isothermal hold unless it is given a path.
#[derive(Clone, Debug)]
pub struct Observation {
    pub(super) measured: Measured,
    pub(super) path: Option<Arc<[[f64; 2]]>>,
}

impl Observation {
    /// The transformed fraction, as points of `[time, fraction]`.
    pub fn curve(points: &[[f64; 2]]) -> Self {
        Self {
            measured: Measured::Curve {
                points: points.to_vec(),
                is_share: false,
            },
            path: None,
        }
    }

    /// The fraction of a dilatometer run, along its own path.
    pub fn run(run: &Run) -> Self {
        let points = run
            .fractions()
            .map(|[time, _, fraction]| [time, fraction])
            .collect();
        Self {
            measured: Measured::Curve {
                points,
                is_share: !run.is_scaled(),
            },
            path: Some(run.path().into()),
        }
    }

    /// The grain sizes in a specimen that was quenched at `time`.
    pub fn sizes(time: f64, unfolding: Unfolding) -> Self {
        Self {
            measured: Measured::Sizes { time, unfolding },
            path: None,
        }
    }

    /// The ferrite's share of the area in such a specimen.
    pub fn fraction(time: f64, estimate: Estimate) -> Self {
        Self {
            measured: Measured::Fraction { time, estimate },
            path: None,
        }
    }

    /// The ferrite's mean intercept in such a specimen.
    pub fn intercept(time: f64, estimate: Estimate) -> Self {
        Self {
            measured: Measured::Intercept { time, estimate },
            path: None,
        }
    }

    /// This observation of a specimen that followed `path`, as points of `[time, temperature]`.
    pub fn along(self, path: &[[f64; 2]]) -> Self {
        Self {
            path: Some(path.into()),
            ..self
        }
    }
}

/// The mean intercept, 4 V/S, of log-normal spheres whose volumes have this `mean` and this `sigma` of their logarithm.
pub(super) fn mean_intercept(mean: f64, sigma: f64) -> f64 {
    2.0 / 3.0 * (6.0 / std::f64::consts::PI * mean).cbrt() * (sigma * sigma / 9.0).exp()
}
