//! The classical Avrami fit, as a yardstick for the revisited model.

use super::curve::Curve;
use crate::error::Result;
use crate::inference::least_squares::{Patience, best_of, minimise};

/// P = plateau · (1 − exp(−(t/τ)ⁿ)), fitted by least squares.
#[derive(Clone, Copy, Debug)]
pub struct Avrami {
    tau: f64,
    exponent: f64,
    plateau: f64,
    rmse: f64,
}

impl Avrami {
    /// Fits `curve`, with time counted from `start`.
    pub(super) fn fit(curve: &Curve, start: f64, patience: Patience) -> Result<Self> {
        let (level, half_time, curve) = (
            curve.level,
            (curve.half_time - start).max(1e-3 * curve.half_time),
            &curve.points,
        );
        let with = |x: &[f64]| Self {
            tau: half_time * x[0].exp(),
            exponent: x[1],
            plateau: x[2],
            rmse: 0.0,
        };
        let residuals = |x: &[f64]| {
            let trial = with(x);
            Ok(curve
                .iter()
                .map(|&[time, fraction]| trial.fraction(time - start) - fraction)
                .collect())
        };
        let bounds = [(-30.0, 30.0), (0.05, 20.0), (1e-6, 1.0)];
        let (best, squares) =
            best_of([1.2, 3.0].iter().map(|&exponent| {
                minimise(&residuals, &[0.2, exponent, level], &bounds, patience)
            }))?;
        Ok(Self {
            rmse: (squares / curve.len() as f64).sqrt(),
            ..with(&best)
        })
    }

    /// The fitted fraction at `time`.
    pub fn fraction(&self, time: f64) -> f64 {
        -self.plateau * (-(time.max(0.0) / self.tau).powf(self.exponent)).exp_m1()
    }

    /// The time constant τ.
    pub fn tau(&self) -> f64 {
        self.tau
    }

    /// The Avrami exponent n.
    pub fn exponent(&self) -> f64 {
        self.exponent
    }

    /// The final fraction.
    pub fn plateau(&self) -> f64 {
        self.plateau
    }

    /// The root-mean-square residual.
    pub fn rmse(&self) -> f64 {
        self.rmse
    }
}
