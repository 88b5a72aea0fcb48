//! The estimates of what the data determine, and the flags for what they do not.

use jmak_numerics::linear::sum_of_squares;
use jmak_numerics::{Estimate, Span};

use super::coordinates::{Chart, Coordinate, Trial, ln_rate};
use super::data::Data;
use super::determined::{Dropped, inseparable};
use super::intervals::{Estimand, Intervals};
use crate::error::Result;
use crate::inference::Flag;
use crate::parameters::Parameter;

/// An estimate whose interval spans more than this is undetermined: a factor of a thousand, most of a fraction, or a
/// variance of ln ν far beyond any steel's.
const WIDEST_LOGARITHM: f64 = 6.9;
const WIDEST_FRACTION: f64 = 0.6;
const WIDEST_VARIANCE: f64 = 20.0;
/// The range of σ₀².
const VARIANCES: Span = Span::new(0.0, 100.0);
/// The micrographs disagree with the model if chance gives their misfit less often than this.
const SIGNIFICANT: f64 = 0.01;
/// A larger χ² is as improbable, and would only slow the test.
const LARGEST_CHI_SQUARED: f64 = 1e4;
/// The intervals of an image's intercept and fraction come from 16 parts.
const FREEDOM_OF_IMAGES: usize = 15;

#[derive(Clone, Debug, Default)]
pub(super) struct Summary {
    pub estimates: Vec<(Parameter, Estimate)>,
    pub rate: Option<Estimate>,
    pub delay: Option<Estimate>,
    pub flags: Vec<Flag>,
}

pub(super) enum Outcome {
    Settled(Summary),
    /// A profile came upon this better fit, in a valley so flat that the optimiser had stopped early.
    Improved(Trial),
}

/// How many standard errors the micrographs lie from the model, if that is more than chance explains.
fn disagreement(data: &Data, chart: &Chart, residuals: &[f64]) -> Option<f64> {
    let is_theirs =
        |&&coordinate: &&Coordinate| data.curve.is_none() || !chart.shapes_curve(coordinate);
    let fitted = chart.coordinates.iter().filter(is_theirs).count();
    let freedom = residuals.len().saturating_sub(fitted).max(1) as f64;
    let chi_squared = sum_of_squares(residuals);
    let chance = puruspe::gammq(0.5 * freedom, 0.5 * chi_squared.min(LARGEST_CHI_SQUARED));
    (chance < SIGNIFICANT).then(|| (chi_squared / freedom).sqrt())
}

fn freedom(data: &Data, chart: &Chart) -> usize {
    let unknowns = chart.of_curve().coordinates.len();
    let of_curve = data
        .curve
        .as_ref()
        .and_then(|weighed| weighed.curve.points.len().checked_sub(unknowns));
    let of_sections = data.unfoldings().map(|unfolding| unfolding.freedom()).min();
    of_curve.or(of_sections).unwrap_or(FREEDOM_OF_IMAGES)
}

/// Gives no estimates if the covariance is singular.
struct Estimator<'a> {
    intervals: Option<Intervals<'a>>,
    chart: &'a Chart,
}

impl Estimator<'_> {
    fn within(
        &self,
        of: &dyn Fn(&Trial) -> f64,
        range: Span,
        widest: f64,
    ) -> Result<Option<Estimate>> {
        self.intervals.as_ref().map_or(Ok(None), |intervals| {
            intervals.estimate(Estimand { of, range, widest })
        })
    }

    fn by_logarithm(&self, ln_of: &dyn Fn(&Trial) -> f64) -> Result<Option<Estimate>> {
        Ok(self
            .within(ln_of, Span::UNBOUNDED, WIDEST_LOGARITHM)?
            .map(Estimate::exp))
    }

    fn parameter(&self, parameter: Parameter) -> Result<Option<Estimate>> {
        let value = |trial: &Trial| trial.parameters.get(parameter);
        let not_negative = Span::new(0.0, f64::MAX);
        match parameter {
            Parameter::Sigma0 => {
                let variance =
                    self.within(&|trial| value(trial).powi(2), VARIANCES, WIDEST_VARIANCE)?;
                Ok(variance.map(|variance| variance.map(f64::sqrt)))
            }
            Parameter::PEq | Parameter::Gamma => {
                self.within(&value, Span::new(0.0, 1.0), WIDEST_FRACTION)
            }
            Parameter::Beta0 => {
                self.within(&value, not_negative, WIDEST_VARIANCE / self.chart.time)
            }
            Parameter::Beta1 => self.within(
                &value,
                not_negative,
                WIDEST_VARIANCE * self.chart.given_t0(),
            ),
            _ => self.by_logarithm(&|trial| value(trial).ln()),
        }
    }
}

pub(super) fn summarise(
    data: &Data,
    chart: &Chart,
    best: &Trial,
    free: &[Parameter],
    dropped: &[Dropped],
) -> Result<Outcome> {
    let mut summary = Summary::default();
    let open_groups = inseparable(dropped, free, chart.nuclei());
    for group in &open_groups {
        summary.flags.push(match group[..] {
            [alone] => Flag::Undetermined(alone),
            _ => Flag::Inseparable(group.clone()),
        });
    }
    let specimen_residuals = data.specimen_residuals(best)?;
    let disagreement = disagreement(data, chart, &specimen_residuals);
    summary
        .flags
        .extend(disagreement.map(Flag::SectionsDisagree));
    if let Some(weighed) = &data.curve {
        summary.flags.extend(weighed.curve.flags(best)?);
    }

    let covariances = data.covariances(
        &data.jacobian(chart, best)?,
        specimen_residuals.len(),
        disagreement.unwrap_or(1.0),
    );
    let misfit = sum_of_squares(&data.residuals(best)?);
    let intervals = covariances.map(|covariances| Intervals {
        data,
        chart,
        best: chart.locate(best),
        misfit,
        covariances,
        freedom: freedom(data, chart),
        better: None.into(),
    });
    let estimator = Estimator { intervals, chart };

    let rate_is_open = dropped
        .iter()
        .any(|dropped| dropped.partners.contains(&Coordinate::Rate));
    if chart.has(Coordinate::Rate) && !rate_is_open {
        summary.rate = estimator.by_logarithm(&|trial| ln_rate(&trial.parameters))?;
        if summary.rate.is_none() {
            summary.flags.push(Flag::RateUndetermined);
        }
    }
    if chart.has(Coordinate::Delay) {
        summary.delay = estimator.within(&|trial| trial.delay, Span::UNBOUNDED, chart.time)?;
    }
    let pinned: Vec<Parameter> = chart
        .pinned(best)
        .iter()
        .flat_map(|pinned| pinned.parameters(chart.nuclei()))
        .collect();
    let mut estimable: Vec<Parameter> = free.to_vec();
    estimable.retain(|parameter| !open_groups.iter().any(|group| group.contains(parameter)));
    estimable.sort();
    estimable.dedup();
    for parameter in estimable {
        let Some(estimate) = estimator.parameter(parameter)? else {
            summary.flags.push(Flag::Undetermined(parameter));
            continue;
        };
        summary.estimates.push((parameter, estimate));
        if pinned.contains(&parameter) {
            summary.flags.push(Flag::AtBound(parameter));
        }
    }
    let better = estimator
        .intervals
        .and_then(|intervals| intervals.better.get());
    Ok(better.map_or(Outcome::Settled(summary), Outcome::Improved))
}
