//! The chosen model's parameters, with their intervals.

use std::convert::Infallible;

use jmak_numerics::least_squares::gradient;
use jmak_numerics::linear::{self, Matrix, apply, dot, products};
use jmak_numerics::statistics::mean;
use jmak_numerics::{Estimate, Span};

use super::choice::Candidate;
use super::fitting::{Fitted, Runs};
use super::law::{Law, Revisited};

/// An interval that is wider than this says nothing: a factor of 10¹¹ for a rate, or a slope of any sign and size.
const WIDEST_LOGARITHM: f64 = 25.0;
const WIDEST_SLOPE: f64 = 80.0;

/// What a calibration estimates. Slopes and curvature are per 100 K, about its reference temperature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    /// α ρ*³ or N₀ ρ*³, with the nuclei per volume.
    Rate,
    /// The slope of the rate's logarithm.
    RateSlope,
    /// The coefficient of the square in the rate's logarithm.
    RateCurvature,
    Gamma,
    /// α, or the sites.
    Nuclei,
    NucleiSlope,
    RhoStar,
    RhoStarSlope,
    /// The austenite's mean intercept, where micrographs of the ferrite must stand in for it.
    Austenite,
}

impl Unknown {
    fn is_logarithm(self) -> bool {
        matches!(
            self,
            Self::Rate | Self::Nuclei | Self::RhoStar | Self::Austenite
        )
    }

    /// Its value under `law`, or its logarithm.
    fn of(self, law: &Revisited, reference: f64) -> f64 {
        match self {
            Self::Rate => law.rate().about(reference).value,
            Self::RateSlope => law.rate().about(reference).slope,
            Self::RateCurvature => law.rate().curvature,
            Self::Gamma => law.gamma,
            Self::Nuclei => law.nuclei.about(reference).value,
            Self::NucleiSlope => law.nuclei.about(reference).slope,
            Self::RhoStar => law.rho_star.about(reference).value,
            Self::RhoStarSlope => law.rho_star.about(reference).slope,
            Self::Austenite => law.austenite.ln(),
        }
    }
}

/// The covariance of a fit's coefficients, by the curvature of its misfit.
#[derive(Clone)]
pub struct Uncertainty {
    fit: Fitted,
    covariance: Matrix,
    freedom: usize,
}

impl Uncertainty {
    pub fn of(fit: Fitted, runs: &Runs) -> Option<Self> {
        let columns = runs.linearised(&fit)?.columns;
        let measurements = runs.shape_worth() as usize + runs.specimens.len();
        let freedom = measurements.saturating_sub(fit.values.len());
        Some(Self {
            covariance: linear::inverse(&products(&columns, &columns))?,
            freedom,
            fit,
        })
    }

    /// The wider of the interval by curvature and that of the jackknife over the same form in the `folds`.
    pub fn estimate(&self, unknown: Unknown, folds: &[&Candidate]) -> Option<Estimate> {
        let Fitted { chart, values, .. } = &self.fit;
        let value_of = |law: Law| {
            law.revisited()
                .map_or(f64::NAN, |law| unknown.of(law, chart.scales.reference))
        };
        let value = value_of(self.fit.law());
        let slopes = gradient::<Infallible>(
            &|values| Ok(value_of(chart.law(values))),
            values,
            &chart.bounds(),
        )
        .ok()?;
        let variance = dot(&slopes, &apply(&self.covariance, &slopes));
        if variance.is_nan() || variance <= 0.0 {
            return None;
        }
        let by_curvature = Estimate::symmetric(value, variance, self.freedom);
        // A rate has another unit with another γ, and a fold with other coefficients estimates something else.
        let others: Vec<f64> = folds
            .iter()
            .filter(|fold| fold.fit.chart.free == chart.free)
            .map(|fold| value_of(fold.law()))
            .collect();
        let found = jackknife(value, &others)
            .filter(|by_runs| by_runs.high() > by_curvature.high())
            .unwrap_or(by_curvature);
        let width = found.interval().width();
        match unknown {
            Unknown::Gamma => Some(found.map(|gamma| Span::new(0.0, 1.0).clamp(gamma))),
            _ if unknown.is_logarithm() => (width < WIDEST_LOGARITHM).then(|| found.exp()),
            _ => (width < WIDEST_SLOPE.max(value.abs())).then_some(found),
        }
    }
}

/// The interval about `value` that follows from its values in the `folds`.
fn jackknife(value: f64, folds: &[f64]) -> Option<Estimate> {
    let centre = mean(folds.iter().copied()).filter(|_| folds.len() > 1)?;
    let count = folds.len() as f64;
    let squares: f64 = folds.iter().map(|fold| (fold - centre).powi(2)).sum();
    Some(Estimate::symmetric(
        value,
        (count - 1.0) / count * squares,
        folds.len() - 1,
    ))
}
