//! One form of the kinetics, fitted to all runs and to all but each.

use super::law::{Chart, Coordinate, Form, Law, Unknown};
use super::specimen::Specimen;
use crate::error::Result;
use crate::inference::Estimate;
use crate::inference::least_squares::{Patience, best_of, jacobian, minimise};
use crate::numerics::linear::{self, dot, products};

/// With more runs than this, one of them moves the fit so little that the others' residuals are linear in the change.
/// Leaving each out then needs no further solves, and the time stays linear in the number of runs.
const MANY_RUNS: usize = 12;

/// How a prediction misses a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Misfit {
    /// The root-mean-square error in P.
    pub rmse: f64,
    /// The predicted minus the measured temperature at which P = 0.5, if the run gets there while it cools.
    pub half_temperature: Option<f64>,
    /// The predicted over the measured mean grain volume, if there is a micrograph.
    pub volume_ratio: Option<f64>,
}

fn root_mean_square(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| {
        (sum + value * value, count + 1.0)
    });
    (count > 0.0).then(|| (sum / count).sqrt())
}

impl Misfit {
    /// The root mean squares over several runs, each of which counts equally; of the logarithm for the volume's ratio.
    pub fn overall(runs: &[Self]) -> Option<Self> {
        Some(Self {
            rmse: root_mean_square(runs.iter().map(|run| run.rmse))?,
            half_temperature: root_mean_square(runs.iter().filter_map(|run| run.half_temperature)),
            volume_ratio: root_mean_square(
                runs.iter().filter_map(|run| Some(run.volume_ratio?.ln())),
            )
            .map(f64::exp),
        })
    }
}

/// The runs of a calibration, with the root-mean-square error that their curves are weighted by.
#[derive(Clone, Copy)]
pub(super) struct Runs<'a> {
    pub specimens: &'a [Specimen],
    pub scatter: f64,
}

impl Runs<'_> {
    fn of(&self, specimen: &Specimen, chart: &Chart, values: &[f64]) -> Vec<f64> {
        specimen.residuals(
            &chart.law(values),
            self.scatter,
            chart.has(Coordinate::Size),
        )
    }

    fn residuals(&self, chart: &Chart, values: &[f64], left_out: Option<usize>) -> Vec<f64> {
        let kept = self
            .specimens
            .iter()
            .enumerate()
            .filter(|run| Some(run.0) != left_out);
        kept.flat_map(|run| self.of(run.1, chart, values)).collect()
    }

    pub fn best(
        &self,
        chart: &Chart,
        start: &[f64],
        left_out: Option<usize>,
    ) -> Result<(Vec<f64>, f64)> {
        minimise(
            &|x| Ok(self.residuals(chart, x, left_out)),
            start,
            &chart.bounds(),
            Patience::Loosely,
        )
    }

    /// The best fit of `chart`, whose coordinates are those of curves, from starts that need no guess.
    pub fn search(&self, chart: &Chart) -> Result<Vec<f64>> {
        let search = |gamma: f64| {
            let start = |rate: i32| {
                let value = |own: &Coordinate| match own {
                    Coordinate::Rate => f64::from(rate),
                    Coordinate::Gamma => gamma,
                    _ => 0.0,
                };
                chart.coordinates.iter().map(value).collect::<Vec<_>>()
            };
            let misfit = |rate: &i32| {
                self.residuals(chart, &start(*rate), None)
                    .iter()
                    .map(|residual| residual * residual)
                    .sum::<f64>()
            };
            let rate = (-6..=6)
                .map(|step| 2 * step)
                .map(|rate| (misfit(&rate), rate))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            self.best(chart, &start(rate.map_or(0, |rate| rate.1)), None)
        };
        Ok(best_of(
            if chart.form == Form::Classical {
                [1.0, 3.0]
            } else {
                [0.3, 0.8]
            }
            .into_iter()
            .map(search),
        )?
        .0)
    }

    /// The best fit without each run in turn, or none if any of them does not converge.
    fn folds(&self, chart: &Chart, best: &[f64]) -> Option<Vec<Vec<f64>>> {
        let count = self.specimens.len();
        if count <= MANY_RUNS {
            return (0..count)
                .map(|run| {
                    Some(
                        self.best(chart, best, Some(run))
                            .ok()
                            .filter(|_| count > 1)?
                            .0,
                    )
                })
                .collect();
        }
        let linear = |specimen| {
            Some((
                self.of(specimen, chart, best),
                jacobian(&|x| Ok(self.of(specimen, chart, x)), best, &chart.bounds()).ok()?,
            ))
        };
        let runs = self
            .specimens
            .iter()
            .map(linear)
            .collect::<Option<Vec<_>>>()?;
        let fold = |left_out: usize| {
            let residuals = |x: &[f64]| {
                let moved = |(own, columns): &(Vec<f64>, Vec<Vec<f64>>)| {
                    (0..own.len())
                        .map(|row| {
                            own[row]
                                + (0..x.len())
                                    .map(|i| columns[i][row] * (x[i] - best[i]))
                                    .sum::<f64>()
                        })
                        .collect::<Vec<_>>()
                };
                Ok(runs
                    .iter()
                    .enumerate()
                    .filter(|run| run.0 != left_out)
                    .flat_map(|run| moved(run.1))
                    .collect())
            };
            Some(
                minimise(&residuals, best, &chart.bounds(), Patience::Loosely)
                    .ok()?
                    .0,
            )
        };
        (0..count).map(fold).collect()
    }
}

/// One form of the kinetics, fitted to the runs of a [`Calibration`](super::Calibration).
#[derive(Clone, Debug)]
pub struct Candidate {
    pub(super) chart: Chart,
    pub(super) values: Vec<f64>,
    folds: Vec<Vec<f64>>,
    fitted: Vec<Misfit>,
    left_out: Vec<Misfit>,
    /// The sum of the squared residuals: of the curves when they are left out, if any can be, and of the sizes.
    pub(super) score: f64,
}

impl Candidate {
    pub(super) fn new(runs: Runs, chart: Chart, start: &[f64]) -> Result<Self> {
        let (values, misfit) = runs.best(&chart, start, None)?;
        let folds = runs.folds(&chart, &values).unwrap_or_default();
        let has_sizes = chart.has(Coordinate::Size);
        // A run's sizes cannot be predicted from runs that have none.
        let can_predict_sizes = has_sizes
            && runs
                .specimens
                .iter()
                .filter(|specimen| !specimen.sizes.is_empty())
                .count()
                > 1 + usize::from(chart.has(Coordinate::Split));
        let unseen = || {
            runs.specimens
                .iter()
                .zip(&folds)
                .map(|(specimen, fold)| (specimen, chart.law(fold)))
        };
        let of_curve = |(specimen, law): (&Specimen, Law)| {
            let residuals = specimen.residuals(&law, runs.scatter, false);
            dot(&residuals, &residuals)
        };
        // Leaving out one of a few micrographs says more about its place than about the form, so sizes are judged as
        // fitted, with Akaike's charge for each unknown that they use.
        let unknowns = [Coordinate::Size, Coordinate::Split]
            .into_iter()
            .filter(|&own| chart.has(own))
            .count();
        let of_sizes = misfit
            - runs
                .specimens
                .iter()
                .map(|own| of_curve((own, chart.law(&values))))
                .sum::<f64>()
            + 2.0 * unknowns as f64;
        Ok(Self {
            fitted: runs
                .specimens
                .iter()
                .map(|specimen| specimen.misfit(&chart.law(&values), has_sizes))
                .collect(),
            left_out: unseen()
                .map(|(specimen, law)| specimen.misfit(&law, can_predict_sizes))
                .collect(),
            score: match folds.len() {
                0 if runs.specimens.len() > 1 => f64::MAX,
                0 => misfit,
                _ => unseen().map(of_curve).sum::<f64>() + of_sizes,
            },
            chart,
            values,
            folds,
        })
    }

    pub(super) fn law(&self) -> Law {
        self.chart.law(&self.values)
    }

    pub(super) fn law_without(&self, run: usize) -> Option<Law> {
        Some(self.chart.law(self.folds.get(run)?))
    }

    /// Its form.
    pub fn form(&self) -> Form {
        self.chart.form
    }

    /// Whether the logarithms of its rates are curved in temperature.
    pub fn is_curved(&self) -> bool {
        self.chart.has(Coordinate::Curvature)
    }

    /// Its γ, or in the classical form Avrami's exponent n.
    pub fn exponent(&self) -> f64 {
        self.law().gamma
    }

    /// Whether that lies at a bound of its range.
    pub fn is_at_bound(&self) -> bool {
        let is_near =
            |(low, high): (f64, f64)| (self.exponent() - low).min(high - self.exponent()) < 1e-6;
        self.chart.has(Coordinate::Gamma) && is_near(self.chart.bounds()[1])
    }

    /// How it misses each run, when fitted to all.
    pub fn fitted(&self) -> &[Misfit] {
        &self.fitted
    }

    /// How it misses each run, when fitted to the others. Empty if there is only one, or if the others do not fix it.
    pub fn left_out(&self) -> &[Misfit] {
        &self.left_out
    }

    /// The estimate of `unknown` on the scale of [`Law::get`]. Its variance is the jackknife's over the runs, or that
    /// of the curvature where this is larger, as it is at a bound.
    pub(super) fn estimate(&self, runs: Runs, unknown: Unknown) -> Option<Estimate> {
        let (of, bounds) = (
            |values: &[f64]| self.chart.law(values).get(unknown),
            self.chart.bounds(),
        );
        let columns = jacobian(
            &|x| Ok(runs.residuals(&self.chart, x, None)),
            &self.values,
            &bounds,
        )
        .ok()?;
        let gradient = jacobian(&|x| Ok(vec![of(x)]), &self.values, &bounds)
            .ok()?
            .concat();
        let spread: Vec<f64> = linear::inverse(&products(&columns, &columns))?
            .iter()
            .map(|row| dot(row, &gradient))
            .collect();
        let count = self.folds.len() as f64;
        let mean = self.folds.iter().map(|fold| of(fold)).sum::<f64>() / count;
        let jackknife = (count - 1.0) / count
            * self
                .folds
                .iter()
                .map(|fold| (of(fold) - mean).powi(2))
                .sum::<f64>();
        let curvature = Some(dot(&gradient, &spread)).filter(|&variance| variance > 0.0)?;
        let by_curvature = Estimate::symmetric(
            of(&self.values),
            curvature,
            (super::specimen::WORTH as usize * runs.specimens.len())
                .saturating_sub(self.values.len()),
        );
        let by_runs = Estimate::symmetric(
            of(&self.values),
            jackknife,
            self.folds.len().saturating_sub(1),
        );
        Some(if by_runs.high > by_curvature.high {
            by_runs
        } else {
            by_curvature
        })
    }
}
