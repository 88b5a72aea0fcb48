//! The classical Avrami fit, as a yardstick for the revisited model.

use jmak_numerics::Span;
use jmak_numerics::least_squares::{Patience, best_of, minimise};

use super::curve::Curve;
use crate::error::Result;

/// The searches start from a slow and from a sharp curve, with τ a little after the half-way time.
const FIRST_EXPONENTS: [f64; 2] = [1.2, 3.0];
const FIRST_LN_TAU: f64 = 0.2;
/// τ is taken over the half-way time.
const LN_TAUS: Span = Span::new(-30.0, 30.0);
const EXPONENTS: Span = Span::new(0.05, 20.0);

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
    pub(super) fn fit(curve: &Curve, start: f64) -> Result<Self> {
        let half_time = curve.half_time_since(start);
        let with = |values: &[f64]| Self {
            tau: half_time * values[0].exp(),
            exponent: values[1],
            plateau: values[2],
            rmse: 0.0,
        };
        let residuals = |values: &[f64]| -> Result<Vec<f64>> {
            let trial = with(values);
            Ok(curve
                .points
                .iter()
                .map(|&[time, fraction]| trial.fraction(time - start) - fraction)
                .collect())
        };
        let bounds = [LN_TAUS, EXPONENTS, curve.plateaus];
        let search = |exponent| {
            minimise(
                &residuals,
                &[FIRST_LN_TAU, exponent, curve.level],
                &bounds,
                Patience::TO_ROUNDING,
            )
        };
        let best = best_of(FIRST_EXPONENTS.map(search))?;
        Ok(Self {
            rmse: (best.squares / curve.points.len() as f64).sqrt(),
            ..with(&best.values)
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
