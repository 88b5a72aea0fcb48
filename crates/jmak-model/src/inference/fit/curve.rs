//! A measured fraction curve, and the part of a fit that it decides alone.

use super::Delay;
use super::coordinates::{Chart, Coordinate, Trial};
use super::data::Data;
use super::noise::score_covariance;
use crate::error::{Error, Result, require};
use crate::inference::Flag;
use crate::inference::least_squares::{Patience, best_of, jacobian, minimise};
use crate::kinetics::{Isothermal, Nucleation};
use crate::model::Setup;
use crate::numerics::linear::{self, Matrix, dot, products};
use crate::parameters::Parameter;

const FEWEST_POINTS: usize = 5;
/// Fewer points than this between 5% and 95% of the transformation are flagged.
const ENOUGH_RISING_POINTS: usize = 10;
/// A curve that ends below this share of P_eq is flagged.
const LEVELLED_OFF: f64 = 0.95;
/// A curve is never trusted to be more exact than this, or rounding would outweigh the micrographs.
const SMALLEST_NOISE: f64 = 1e-6;
/// A delay is noticed if it leaves less than this share of the squared residuals, and lies this many standard errors
/// from 0.
const DELAY_GAIN: f64 = 0.85;
const DELAY_ERRORS: f64 = 2.5;
const QUICK_POINTS: usize = 200;

pub(super) struct Curve {
    /// Time and fraction, by time.
    pub points: Vec<[f64; 2]>,
    ln_times: Vec<f64>,
    /// Roughly the final fraction, and the time at which half of it is reached.
    pub level: f64,
    pub half_time: f64,
    conditions: Setup,
    /// What one residual is worth, allowing for their correlation, and how many times their own size that is.
    pub noise: f64,
    pub widening: f64,
    /// JᵀΣJ, for the Jacobian J and the residuals' covariance Σ.
    pub scores: Matrix,
}

impl Curve {
    pub fn new(points: &[[f64; 2]], conditions: Setup) -> Result<Self> {
        for (row, &[time, fraction]) in points.iter().enumerate() {
            require(
                "the time",
                time,
                (0.0..=1e30).contains(&time),
                "at least 0, counted from the start of the hold",
            )
            .and_then(|_| {
                require(
                    "the fraction",
                    fraction,
                    (-0.5..=1.5).contains(&fraction),
                    "from 0 to 1, give or take noise",
                )
            })
            .map_err(|error| error.in_row(row))?;
        }
        let mut points = points.to_vec();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let started = &points[points.partition_point(|point| point[0] == 0.0)..];
        let times = started.chunk_by(|a, b| a[0] == b[0]).count();
        if times < FEWEST_POINTS {
            return Err(Error::Unsuitable(format!(
                "too few points: the curve has {times} times after 0, and a fit needs {FEWEST_POINTS}; measure more"
            )));
        }
        let mean =
            |part: &[[f64; 2]]| part.iter().map(|point| point[1]).sum::<f64>() / part.len() as f64;
        let tenth = started.len().div_ceil(10);
        let level = mean(&started[started.len() - tenth..]);
        if level <= mean(&points[..tenth]).max(0.0) {
            return Err(Error::Unsuitable(
                "the fraction does not rise with time; give the transformed fraction, not the remaining one".into(),
            ));
        }
        // Counting the points below the half is robust against noise.
        let half_time = started[started
            .iter()
            .filter(|point| point[1] < 0.5 * level)
            .count()
            .min(started.len() - 1)][0];
        Ok(Self {
            ln_times: points.iter().map(|point| point[0].ln()).collect(),
            level: level.min(1.0),
            half_time,
            points,
            conditions,
            noise: 1.0,
            widening: 1.0,
            scores: Matrix::new(),
        })
    }

    fn fractions(&self, trial: &Trial) -> Result<Vec<f64>> {
        if self.conditions.cooling().is_some() {
            let model = self
                .conditions
                .clone()
                .with_parameters(trial.parameters)
                .solve()?;
            return self
                .points
                .iter()
                .map(|point| Ok(model.state(point[0])?.fraction()))
                .collect();
        }
        let kinetics = Isothermal::solve(&trial.parameters, None)?;
        let ln_age = |(point, &ln_time): (&[f64; 2], &f64)| {
            if trial.delay == 0.0 {
                ln_time
            } else {
                (point[0] - trial.delay).max(0.0).ln()
            }
        };
        Ok(self
            .points
            .iter()
            .zip(&self.ln_times)
            .map(ln_age)
            .map(|ln_age| kinetics.fraction(ln_age))
            .collect())
    }

    /// Model minus measurement at each point.
    pub fn residuals(&self, trial: &Trial) -> Result<Vec<f64>> {
        Ok(self
            .fractions(trial)?
            .into_iter()
            .zip(&self.points)
            .map(|(fraction, point)| fraction - point[1])
            .collect())
    }

    pub fn rmse(&self, trial: &Trial) -> Result<f64> {
        let residuals = self.residuals(trial)?;
        Ok((dot(&residuals, &residuals) / residuals.len() as f64).sqrt())
    }

    /// Coordinates on `chart` whose curve passes through this one's half-way point.
    fn start(&self, chart: &Chart, gamma: f64, delay: f64) -> Result<Vec<f64>> {
        let mut start = Trial {
            delay,
            ..chart.base
        };
        for (coordinate, parameter, value) in [
            (Coordinate::Gamma, Parameter::Gamma, gamma),
            (Coordinate::PEq, Parameter::PEq, self.level.max(1e-6)),
        ] {
            if chart.coordinates.contains(&coordinate) {
                start.parameters = start.parameters.with(parameter, value)?;
            }
        }
        let mut values = chart.locate(&start);
        if chart.coordinates.first() == Some(&Coordinate::Rate) {
            // At this rate the half-way time is of the order of the chart's own, in any units.
            values[0] = 0.0;
            let lateness = Isothermal::solve(&chart.trial(&values)?.parameters, None)?
                .age_at_share(0.5)
                / (self.half_time - delay).max(1e-3 * self.half_time);
            values[0] = Nucleation::of(&start.parameters)
                .exponent(start.parameters.get(Parameter::Gamma))
                * lateness.ln();
        }
        Ok(values)
    }

    pub fn flags(&self, trial: &Trial) -> Result<Vec<Flag>> {
        if self.conditions.cooling().is_some() {
            return Ok(Vec::new());
        }
        let shares: Vec<f64> = self
            .fractions(trial)?
            .iter()
            .map(|fraction| fraction / trial.parameters.get(Parameter::PEq))
            .collect();
        let last = shares[shares.len() - 1];
        let rising = shares
            .iter()
            .filter(|&&share| share > 0.05 * last && share < 0.95)
            .count();
        let count = self.points.len() as f64;
        let mean = self.points.iter().map(|point| point[1]).sum::<f64>() / count;
        let variance = self
            .points
            .iter()
            .map(|point| (point[1] - mean).powi(2))
            .sum::<f64>()
            / count;
        let explained = (1.0 - self.rmse(trial)?.powi(2) / variance).max(0.0);
        let flags = [
            (last < LEVELLED_OFF).then_some(Flag::NotLevelledOff(last)),
            (rising < ENOUGH_RISING_POINTS).then_some(Flag::FewPoints(rising)),
            (explained < 0.9).then_some(Flag::PoorFit(explained)),
        ];
        Ok(flags.into_iter().flatten().collect())
    }
}

fn residuals(curves: &[Curve], trial: &Trial) -> Result<Vec<f64>> {
    Ok(curves
        .iter()
        .map(|curve| curve.residuals(trial))
        .collect::<Result<Vec<_>>>()?
        .concat())
}

/// The least-squares fit on `chart` and its sum of squares, from starts at each of `delays`.
fn search(data: &Data, chart: &Chart, delays: &[f64]) -> Result<(Trial, f64)> {
    let from = |(gamma, delay)| {
        let start = data.curves[0].start(chart, gamma, delay)?;
        let search = |floor: f64| {
            let with_floor = |x: &[f64]| {
                Ok([
                    residuals(&data.curves, &chart.trial(x)?)?,
                    Vec::from_iter((floor > 0.0).then_some(floor)),
                ]
                .concat())
            };
            minimise(&with_floor, &start, &chart.bounds(), data.patience)
                .map(|(best, squares)| (best, (squares - floor * floor).max(0.0)))
        };
        // Gains far below the smallest noise mean nothing, and a constant of that size ends a search for them.
        search(0.0).or_else(|_| search(10.0 * SMALLEST_NOISE))
    };
    let (best, squares) = best_of(
        delays
            .iter()
            .flat_map(|&delay| [(0.2, delay), (0.8, delay)])
            .map(from),
    )?;
    Ok((chart.trial(&best)?, squares))
}

/// Works out the noise of each curve about `best`.
pub(super) fn weigh(curves: &mut [Curve], chart: &Chart, best: &Trial) -> Result<()> {
    for curve in curves {
        let columns = jacobian(
            &|x| curve.residuals(&chart.trial(x)?),
            &chart.locate(best),
            &chart.bounds(),
        )?;
        // On a path a curve depends only on γ.
        let moving: Vec<usize> = (0..columns.len())
            .filter(|&i| dot(&columns[i], &columns[i]) > 0.0)
            .collect();
        let used: Vec<Vec<f64>> = moving.iter().map(|&i| columns[i].clone()).collect();
        let too_few = || {
            Error::Unsuitable(
                "too few points lie on the rising part of the curve to fit it; measure during the transformation"
                    .into(),
            )
        };
        let scores = if used.is_empty() {
            Matrix::new()
        } else {
            score_covariance(&used, &curve.residuals(best)?, 0.1 * SMALLEST_NOISE)
                .ok_or_else(too_few)?
        };
        let inflation = (0..used.len())
            .map(|i| scores[i][i] / dot(&used[i], &used[i]))
            .sum::<f64>()
            / used.len() as f64;
        let rmse = curve.rmse(best)?.max(SMALLEST_NOISE);
        let entry = |i: usize, j: usize| {
            moving
                .binary_search(&i)
                .ok()
                .zip(moving.binary_search(&j).ok())
                .map_or(0.0, |(i, j)| scores[i][j])
        };
        curve.scores = (0..columns.len())
            .map(|i| (0..columns.len()).map(|j| entry(i, j)).collect())
            .collect();
        curve.noise = inflation.sqrt().max(rmse);
        curve.widening = curve.noise / rmse;
    }
    Ok(())
}

/// The share of the squared residuals about `best` that a linear step on `chart` would leave.
fn linear_remainder(curves: &[Curve], chart: &Chart, best: &Trial) -> Option<f64> {
    let columns = jacobian(
        &|x| residuals(curves, &chart.trial(x)?),
        &chart.locate(best),
        &chart.bounds(),
    )
    .ok()?;
    let own = residuals(curves, best).ok()?;
    let gradient: Vec<f64> = columns.iter().map(|column| dot(column, &own)).collect();
    let mut step = gradient.clone();
    linear::solve(&mut products(&columns, &columns), &mut step)?;
    Some(1.0 - dot(&step, &gradient) / dot(&own, &own))
}

/// Whether a delay clearly improves on `best` for a sample of the points, which is much quicker to tell than for all.
fn gains_when_thinned(data: &Data, delayed: &Chart, best: &Trial, starts: &[f64]) -> bool {
    let gains = || {
        let thin = |curve: &Curve| {
            Curve::new(
                &curve
                    .points
                    .iter()
                    .step_by(curve.points.len().div_ceil(QUICK_POINTS))
                    .copied()
                    .collect::<Vec<_>>(),
                curve.conditions.clone(),
            )
        };
        let mut quick = Data {
            curves: data.curves.iter().map(thin).collect::<Result<_>>()?,
            specimens: Vec::new(),
            patience: Patience::Loosely,
        };
        let (before, (late, after)) = (
            residuals(&quick.curves, best)?,
            search(&quick, delayed, starts)?,
        );
        weigh(&mut quick.curves, delayed, &late)?;
        Ok::<_, Error>(
            (dot(&before, &before) - after) / quick.curves[0].noise.powi(2)
                > 0.5 * DELAY_ERRORS.powi(2),
        )
    };
    data.curves
        .iter()
        .all(|curve| curve.points.len() <= 2 * QUICK_POINTS)
        || gains().unwrap_or(true)
}

/// Fits the curves alone, and weighs them. Also tells whether a delay was fitted.
pub(super) fn fit(data: &mut Data, chart: &Chart, delay: Delay) -> Result<(Trial, bool)> {
    let delayed = Chart {
        coordinates: chart
            .coordinates
            .iter()
            .copied()
            .chain([Coordinate::Delay])
            .collect(),
        ..chart.clone()
    };
    let (first, count) = (
        &data.curves[0],
        data.curves
            .iter()
            .map(|curve| curve.points.len())
            .sum::<usize>() as f64,
    );
    let waiting = first.points[first
        .points
        .iter()
        .filter(|point| point[1] < 0.03 * first.level)
        .count()
        .saturating_sub(1)][0];
    let starts = [0.0, 0.8 * waiting];
    if delay == Delay::Fitted {
        let best = search(data, &delayed, &starts)?.0;
        return weigh(&mut data.curves, &delayed, &best).map(|()| (best, true));
    }
    let (best, squares) = search(data, chart, &[chart.base.delay])?;
    // The linear step is a quick look that spares most curves a second search.
    let may_be_late = delay == Delay::Noticed
        && data.patience == Patience::Converge
        && squares > count * SMALLEST_NOISE.powi(2);
    if may_be_late
        && linear_remainder(&data.curves, &delayed, &best)
            .is_none_or(|remainder| remainder < DELAY_GAIN.sqrt())
        && gains_when_thinned(data, &delayed, &best, &starts)
        && let Ok((late, remainder)) = search(data, &delayed, &starts)
        && remainder < DELAY_GAIN * squares
        && weigh(&mut data.curves, &delayed, &late).is_ok()
        && (squares - remainder) / data.curves[0].noise.powi(2) > DELAY_ERRORS.powi(2)
    {
        return Ok((late, true));
    }
    weigh(&mut data.curves, chart, &best).map(|()| (best, false))
}
