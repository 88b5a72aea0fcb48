//! A fit's observations as residuals, and which unknowns they determine.

use super::coordinates::{Chart, Coordinate, Trial};
use super::curve::Curve;
use crate::error::{Error, Result};
use crate::inference::least_squares::{Patience, jacobian, minimise};
use crate::inference::observation::{Measured, mean_intercept};
use crate::model::Setup;
use crate::numerics::linear::{self, Matrix, dot, products};

/// A coordinate that keeps its given value, with the kept ones whose estimates depend on that value.
pub(super) type Dropped = (Coordinate, Vec<Coordinate>);

pub(super) struct Data<'a> {
    pub curves: Vec<Curve>,
    /// What was measured on quenched specimens, each with its conditions.
    pub specimens: Vec<(&'a Measured, Setup)>,
    pub patience: Patience,
}

pub(super) fn singular() -> Error {
    Error::Unsuitable(
        "the data do not determine the parameters; fit fewer of them, or measure during the transformation".into(),
    )
}

impl Data<'_> {
    pub fn specimen_residuals(&self, trial: &Trial) -> Result<Vec<f64>> {
        let mut residuals = Vec::new();
        for (measured, setup) in &self.specimens {
            let (Measured::Sizes { time, .. }
            | Measured::Fraction { time, .. }
            | Measured::Intercept { time, .. }) = measured
            else {
                continue;
            };
            let (model, time) = (
                setup.clone().with_parameters(trial.parameters).solve()?,
                time - trial.delay,
            );
            model.setup().check_distribution_time(time)?;
            let state = model.state(time)?;
            let (mean, sigma) = state
                .mean_volume()
                .zip(state.sigma())
                .ok_or_else(singular)?;
            match measured {
                Measured::Sizes { unfolding, .. } => {
                    residuals.extend(unfolding.deviates(mean, sigma))
                }
                Measured::Fraction { estimate, .. } => {
                    residuals.push((state.fraction() - estimate.value()) / estimate.error())
                }
                Measured::Intercept { estimate, .. } => {
                    residuals.push(
                        (mean_intercept(mean, sigma) / estimate.value()).ln()
                            / estimate.map(f64::ln).error(),
                    );
                }
                Measured::Curve { .. } => {}
            }
        }
        Ok(residuals)
    }

    /// The specimens' residuals, then the curves', all in standard errors.
    pub fn residuals(&self, trial: &Trial) -> Result<Vec<f64>> {
        let mut residuals = self.specimen_residuals(trial)?;
        for curve in &self.curves {
            residuals.extend(
                curve
                    .residuals(trial)?
                    .iter()
                    .map(|residual| residual / curve.noise),
            );
        }
        Ok(residuals)
    }

    pub fn jacobian(&self, chart: &Chart, trial: &Trial) -> Result<Vec<Vec<f64>>> {
        jacobian(
            &|x| self.residuals(&chart.trial(x)?),
            &chart.locate(trial),
            &chart.bounds(),
        )
    }

    pub fn best(&self, chart: &Chart, start: &Trial) -> Result<Trial> {
        let search = |floor: Option<f64>| {
            let residuals = |x: &[f64]| {
                Ok(self
                    .residuals(&chart.trial(x)?)?
                    .into_iter()
                    .chain(floor)
                    .collect())
            };
            minimise(
                &residuals,
                &chart.locate(start),
                &chart.bounds(),
                self.patience,
            )
        };
        // A misfit may creep towards 0 for ever. With a constant added, gains far below one standard error end the
        // search.
        chart.trial(&search(None).or_else(|_| search(Some(100.0)))?.0)
    }

    /// Drops from `chart` the coordinates that the data do not determine.
    fn drop_undetermined(&self, chart: &mut Chart, trial: &Trial) -> Result<Vec<Dropped>> {
        let variance = |(measured, _): &(&Measured, Setup)| match measured {
            Measured::Sizes { unfolding, .. } => (3.0 * unfolding.log_sd().value()).powi(2),
            _ => 1.0,
        };
        let widest = self.specimens.iter().map(variance).fold(0.0, f64::max);
        let (mut kept, mut columns, mut dropped) = (Vec::new(), Vec::new(), Vec::new());
        for (coordinate, column) in chart
            .coordinates
            .iter()
            .copied()
            .zip(self.jacobian(chart, trial)?)
        {
            // An unknown is undetermined if its standard error exceeds all that it could plausibly be.
            let plausible = match coordinate {
                Coordinate::Variance | Coordinate::Beta0 | Coordinate::Beta1 => widest,
                Coordinate::PEq | Coordinate::Gamma | Coordinate::Delay => 1.0,
                Coordinate::Rate | Coordinate::Size | Coordinate::Incubation => 3.0,
            };
            let covariance = linear::inverse(&products(&columns, &columns)).ok_or_else(singular)?;
            let overlap: Vec<f64> = columns
                .iter()
                .map(|other: &Vec<f64>| dot(other, &column))
                .collect();
            let trade: Vec<f64> = covariance.iter().map(|row| dot(row, &overlap)).collect();
            let own = |row: usize| {
                column[row]
                    - columns
                        .iter()
                        .zip(&trade)
                        .map(|(other, share)| share * other[row])
                        .sum::<f64>()
            };
            let own_information: f64 = (0..column.len()).map(|row| own(row).powi(2)).sum();
            if own_information * plausible * plausible >= 1.0
                || (!self.curves.is_empty() && coordinate.shapes_curve())
            {
                kept.push(coordinate);
                columns.push(column);
            } else {
                let moved =
                    (0..kept.len()).filter(|&i| (trade[i] * plausible).powi(2) > covariance[i][i]);
                dropped.push((coordinate, moved.map(|i| kept[i]).collect()));
            }
        }
        chart.coordinates = kept;
        Ok(dropped)
    }

    /// Fits what the data determine, starting from `trial`, and returns what was dropped from `chart`.
    pub fn fit_jointly(&self, chart: &mut Chart, trial: &mut Trial) -> Result<Vec<Dropped>> {
        let whole = chart.clone();
        let dropped = self.fit_determined(chart, trial)?;
        if !dropped
            .iter()
            .flat_map(|entry| &entry.1)
            .any(|partner| chart.pinned(trial).contains(partner))
        {
            return Ok(dropped);
        }
        // A held value has pushed its partner to a bound, so the data rule that value out. Find one that they allow.
        // That search is only a start for the next, and need not converge.
        let residuals = |x: &[f64]| self.residuals(&whole.trial(x)?);
        *trial = whole.trial(
            &minimise(
                &residuals,
                &whole.locate(trial),
                &whole.bounds(),
                Patience::Roughly,
            )?
            .0,
        )?;

        *chart = Chart {
            base: *trial,
            ..whole
        };
        self.fit_determined(chart, trial)
    }

    fn fit_determined(&self, chart: &mut Chart, trial: &mut Trial) -> Result<Vec<Dropped>> {
        let mut dropped = self.drop_undetermined(chart, trial)?;
        // What is determined at the start may not be at the solution.
        loop {
            *trial = self.best(chart, trial)?;
            match self.drop_undetermined(chart, trial)? {
                more if more.is_empty() => return Ok(dropped),
                more => dropped.extend(more),
            }
        }
    }

    /// The covariance of the coordinates whose Jacobian has `columns`: as if all residuals were independent, and as
    /// they are (the sandwich). The specimens' errors are `widened` by a factor.
    pub fn covariances(
        &self,
        columns: &[Vec<f64>],
        specimen_rows: usize,
        widened: f64,
    ) -> Option<[Matrix; 2]> {
        let bread = linear::inverse(&products(columns, columns))?;
        let specimens: Vec<Vec<f64>> = columns
            .iter()
            .map(|column| {
                column[..specimen_rows]
                    .iter()
                    .map(|x| x * widened)
                    .collect()
            })
            .collect();
        let mut meat = products(&specimens, &specimens);
        for curve in &self.curves {
            for (row, scores) in meat.iter_mut().zip(&curve.scores) {
                row.iter_mut()
                    .zip(scores)
                    .for_each(|(entry, score)| *entry += score / curve.noise.powi(4));
            }
        }
        let sandwich = products(&products(&bread, &meat), &bread);
        Some([bread, sandwich])
    }
}
