//! A measured fraction curve, and the part of a fit that it decides alone.

use super::Flag;
use super::coordinates::{Chart, Coordinate};
use super::least_squares::{best_of, jacobian, minimise};
use super::noise::score_covariance;
use crate::error::{Error, Result, require};
use crate::kinetics::Isothermal;
use crate::numerics::linear::{Matrix, dot};
use crate::parameters::{Parameter, Parameters};

const FEWEST_POINTS: usize = 5;
/// Fewer points than this between 5% and 95% of the transformation are flagged.
const ENOUGH_RISING_POINTS: usize = 10;
/// A curve that ends below this share of P_eq is flagged.
const LEVELLED_OFF: f64 = 0.95;

pub(super) struct Curve {
    /// Time and fraction, by time.
    pub points: Vec<[f64; 2]>,
    ln_times: Vec<f64>,
    /// Roughly the final fraction, and the time at which half of it is reached.
    pub level: f64,
    pub half_time: f64,
}

impl Curve {
    pub fn new(points: &[[f64; 2]]) -> Result<Self> {
        for (row, &[time, fraction]) in points.iter().enumerate() {
            require("the time", time, (0.0..=1e30).contains(&time), "at least 0, counted from the start of the hold")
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
        let mean = |part: &[[f64; 2]]| part.iter().map(|point| point[1]).sum::<f64>() / part.len() as f64;
        let tenth = started.len().div_ceil(10);
        let level = mean(&started[started.len() - tenth..]);
        if level <= mean(&points[..tenth]).max(0.0) {
            return Err(Error::Unsuitable(
                "the fraction does not rise with time; give the transformed fraction, not the remaining one".into(),
            ));
        }
        // Counting the points below the half is robust against noise.
        let half_time =
            started[started.iter().filter(|point| point[1] < 0.5 * level).count().min(started.len() - 1)][0];
        Ok(Self {
            ln_times: points.iter().map(|point| point[0].ln()).collect(),
            level: level.min(1.0),
            half_time,
            points,
        })
    }

    /// Model minus measurement at each point.
    pub fn residuals(&self, parameters: &Parameters) -> Result<Vec<f64>> {
        let kinetics = Isothermal::solve(parameters, None)?;
        Ok(self
            .ln_times
            .iter()
            .zip(&self.points)
            .map(|(&ln_time, point)| kinetics.fraction(ln_time) - point[1])
            .collect())
    }

    pub fn rmse(&self, parameters: &Parameters) -> Result<f64> {
        let residuals = self.residuals(parameters)?;
        Ok((dot(&residuals, &residuals) / residuals.len() as f64).sqrt())
    }

    /// The least-squares parameters on `chart`, from starts that pass through the curve's half-way point.
    pub fn fit(&self, chart: &Chart) -> Result<Parameters> {
        let search = |gamma: f64| {
            let mut start = chart.base;
            for (coordinate, parameter, value) in
                [(Coordinate::Gamma, Parameter::Gamma, gamma), (Coordinate::PEq, Parameter::PEq, self.level.max(1e-6))]
            {
                if chart.coordinates.contains(&coordinate) {
                    start = start.with(parameter, value)?;
                }
            }
            let mut values = chart.locate(&start);
            if chart.coordinates.first() == Some(&Coordinate::Rate) {
                let lateness = Isothermal::solve(&start, None)?.age_at_share(0.5) / self.half_time;
                values[0] += (4.0 - 3.0 * start.get(Parameter::Gamma)) * lateness.ln();
            }
            minimise(&|x| self.residuals(&chart.parameters(x)?), &values, &chart.bounds())
        };
        chart.parameters(&best_of([0.2, 0.8].into_iter().map(search))?.0)
    }

    /// The Jacobian's columns J on `chart` at `parameters`, and JᵀΣJ for the residuals' covariance Σ.
    pub fn uncertainty(&self, chart: &Chart, parameters: &Parameters) -> Result<(Vec<Vec<f64>>, Matrix)> {
        let columns = jacobian(&|x| self.residuals(&chart.parameters(x)?), &chart.locate(parameters), &chart.bounds())?;
        if columns.is_empty() {
            return Ok((columns, Matrix::new()));
        }
        let scores = score_covariance(&columns, &self.residuals(parameters)?).ok_or_else(|| {
            Error::Unsuitable(
                "too few points lie on the rising part of the curve to fit it; measure during the transformation"
                    .into(),
            )
        })?;
        Ok((columns, scores))
    }

    pub fn flags(&self, parameters: &Parameters) -> Result<Vec<Flag>> {
        let kinetics = Isothermal::solve(parameters, None)?;
        let shares: Vec<f64> =
            self.ln_times.iter().map(|&ln_time| kinetics.fraction(ln_time) / kinetics.p_eq()).collect();
        let last = shares[shares.len() - 1];
        let rising = shares.iter().filter(|&&share| share > 0.05 * last && share < 0.95).count();
        let count = self.points.len() as f64;
        let mean = self.points.iter().map(|point| point[1]).sum::<f64>() / count;
        let variance = self.points.iter().map(|point| (point[1] - mean).powi(2)).sum::<f64>() / count;
        let explained = (1.0 - self.rmse(parameters)?.powi(2) / variance).max(0.0);
        let flags = [
            (last < LEVELLED_OFF).then_some(Flag::NotLevelledOff(last)),
            (rising < ENOUGH_RISING_POINTS).then_some(Flag::FewPoints(rising)),
            (explained < 0.9).then_some(Flag::PoorFit(explained)),
        ];
        Ok(flags.into_iter().flatten().collect())
    }
}
