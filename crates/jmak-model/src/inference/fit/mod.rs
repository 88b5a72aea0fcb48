//! Parameters from any set of observations.
//!
//! The curves are fitted alone first. Each specimen then adds what was measured on it, weighted by its covariance. An
//! unknown that the data cannot separate from earlier ones keeps its given value, and every parameter that depends on
//! that choice is flagged instead of estimated.

mod avrami;
mod coordinates;
mod curve;
mod data;
mod intervals;
mod noise;

pub use avrami::Avrami;
use coordinates::{Chart, Coordinate, Trial, ln_rate};
use curve::Curve;
use data::{Data, Dropped};
use intervals::Intervals;

use super::least_squares::Patience;
use super::observation::Measured;
use super::{Estimate, Flag, Observation, Unfolding};
use crate::error::{Error, Result, require};
use crate::kinetics::Nucleation;
use crate::model::Setup;
use crate::numerics::linear::dot;
use crate::parameters::{Parameter, Parameters};

/// An estimate whose interval spans more than this is undetermined: a factor of a thousand, or most of a fraction.
const WIDEST_LOGARITHM: f64 = 6.9;
const WIDEST_FRACTION: f64 = 0.6;

/// When the hold starts on the clock of an isothermal fit's observations.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Delay {
    /// At this time.
    Given(f64),
    /// At a time that is fitted.
    Fitted,
    /// At 0, unless the curves show otherwise. It is then fitted, and flagged.
    Noticed,
}

/// The result of fitting the model, with a log-normal start, to observations.
///
/// ```
/// use jmak_model::inference::Fit;
/// use jmak_model::{Parameter, Parameters, Setup};
///
/// let truth = Setup::new(Parameters::default().with(Parameter::Gamma, 0.7)?).solve()?;
/// let points: Vec<[f64; 2]> = (1..100).map(f64::from).map(|t| [t, truth.state(t).unwrap().fraction()]).collect();
/// let free = [Parameter::Alpha, Parameter::Gamma];
/// let fit = Fit::new(Parameters::default(), &free, &points, &[])?;
/// assert!((fit.estimate(Parameter::Gamma).unwrap().value() - 0.7).abs() < 1e-6);
/// # Ok::<(), jmak_model::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fit {
    best: Trial,
    estimates: Vec<(Parameter, Estimate)>,
    rate: Option<Estimate>,
    delay: Option<Estimate>,
    rmse: Option<f64>,
    avrami: Option<Avrami>,
    widening: Option<f64>,
    flags: Vec<Flag>,
}

fn observations(curve: &[[f64; 2]], micrographs: &[(f64, Unfolding)]) -> Vec<Observation> {
    let curve = (!curve.is_empty() || micrographs.is_empty()).then(|| Observation::curve(curve));
    curve
        .into_iter()
        .chain(
            micrographs
                .iter()
                .map(|(time, unfolding)| Observation::sizes(*time, unfolding.clone())),
        )
        .collect()
}

fn gather<'a>(
    setup: &Setup,
    observations: &'a [Observation],
    patience: Patience,
) -> Result<Data<'a>> {
    let mut data = Data {
        curves: Vec::new(),
        specimens: Vec::new(),
        patience,
    };
    for Observation { measured, path } in observations {
        let conditions = match (path, setup.cooling()) {
            (None, _) => Setup::new(setup.parameters()),
            (Some(path), Some(cooling)) => {
                Setup::new(setup.parameters()).with_cooling(cooling.along(path)?)
            }
            (Some(_), None) => {
                return Err(Error::Unsuitable(
                    "an observation along a path needs a table of rates; calibrate one instead"
                        .into(),
                ));
            }
        };
        match measured {
            Measured::Curve { points, .. } => data.curves.push(Curve::new(points, conditions)?),
            _ => data.specimens.push((measured, conditions)),
        }
    }
    if observations.is_empty() {
        return Err(Error::Unsuitable(
            "a fit needs at least one observation".into(),
        ));
    }
    Ok(data)
}

fn chart(data: &Data, base: Trial, free: &[Parameter]) -> Chart {
    let specimens = || {
        data.specimens
            .iter()
            .filter_map(|specimen| match specimen.0 {
                Measured::Sizes { time, unfolding } => {
                    Some((*time, Some(unfolding.median_diameter().value())))
                }
                Measured::Intercept { time, estimate } => Some((*time, Some(estimate.value()))),
                Measured::Fraction { time, .. } => Some((*time, None)),
                Measured::Curve { .. } => None,
            })
    };
    let nuclei = Nucleation::of(&base.parameters).parameter();
    let first = data.curves.first();
    Chart {
        coordinates: Coordinate::spanning(free, nuclei),
        base,
        nuclei_are_free: free.contains(&nuclei),
        time: first.map_or(
            specimens().map(|specimen| specimen.0).fold(0.0, f64::max),
            |curve| (curve.half_time - base.delay).max(1e-3 * curve.half_time),
        ),
        length: specimens().find_map(|specimen| specimen.1).unwrap_or(1.0),
        latest_t0: specimens()
            .map(|specimen| specimen.0 - base.delay)
            .fold(1e30, f64::min),
    }
}

impl Fit {
    /// Fits the `free` parameters to one isothermal hold, and holds the others as `given`. No starting guess is needed.
    ///
    /// `curve` has points of `[time, fraction]` and may be empty. Each micrograph comes with its time.
    pub fn new(
        given: Parameters,
        free: &[Parameter],
        curve: &[[f64; 2]],
        micrographs: &[(f64, Unfolding)],
    ) -> Result<Self> {
        Self::of(
            &Setup::new(given),
            free,
            &observations(curve, micrographs),
            Delay::Given(0.0),
        )
    }

    /// Fits the `free` parameters to all `observations`, and holds the others as in `setup`. Those with a path are
    /// predicted with its table of rates.
    #[doc(hidden)]
    pub fn of(
        setup: &Setup,
        free: &[Parameter],
        observations: &[Observation],
        delay: Delay,
    ) -> Result<Self> {
        Self::search(
            gather(setup, observations, Patience::Converge)?,
            setup.parameters(),
            free,
            delay,
        )
    }

    fn search(mut data: Data, given: Parameters, free: &[Parameter], delay: Delay) -> Result<Self> {
        let start = if let Delay::Given(time) = delay {
            require("the delay", time, true, "finite")?
        } else {
            0.0
        };
        let mut chart = chart(
            &data,
            Trial {
                parameters: given,
                delay: start,
            },
            free,
        );
        let (mut best, mut flags) = (chart.base, Vec::new());
        if !data.curves.is_empty() {
            let (found, is_delayed) = curve::fit(&mut data, &chart.of_curves(), delay)?;
            if is_delayed {
                chart
                    .coordinates
                    .insert(chart.of_curves().coordinates.len(), Coordinate::Delay);
                flags.extend((delay == Delay::Noticed).then_some(Flag::Delayed(found.delay)));
            }
            best = found;
        }
        let dropped = if data.specimens.is_empty() {
            let others = chart
                .coordinates
                .iter()
                .filter(|c| !c.shapes_curve())
                .map(|&c| (c, Vec::new()))
                .collect();
            chart = chart.of_curves();
            others
        } else {
            if data.curves.is_empty() {
                // The width is σ₀'s to explain, before any kinetic parameter that happens to affect it.
                chart
                    .coordinates
                    .sort_by_key(|&coordinate| coordinate != Coordinate::Variance);
            }
            data.fit_jointly(&mut chart, &mut best)?
        };
        // A profile may come upon a better fit, in a valley so flat that the optimiser stopped early.
        for _ in 0..4 {
            match Self::summary(&data, &chart, best, free, &dropped)? {
                (mut fit, None) => {
                    fit.flags.append(&mut flags);
                    return Ok(fit);
                }
                (_, Some(better)) => best = data.best(&chart, &better)?,
            }
            curve::weigh(&mut data.curves, &chart.of_curves(), &best)?;
        }
        Err(Error::NoConvergence(
            "the fit did not settle, so the parameters are undetermined; measure for longer, or fit fewer of them"
                .into(),
        ))
    }

    /// The estimates of what the data determine and the flags for what they do not, and any better fit met on the way.
    fn summary(
        data: &Data,
        chart: &Chart,
        best: Trial,
        free: &[Parameter],
        dropped: &[Dropped],
    ) -> Result<(Self, Option<Trial>)> {
        let groups = inseparable(dropped, free, chart.nuclei());
        let is_open = |parameter: &Parameter| {
            free.contains(parameter) && !groups.iter().flatten().any(|hidden| hidden == parameter)
        };
        let flag = |group: &Vec<Parameter>| {
            if let [alone] = group[..] {
                Flag::Undetermined(alone)
            } else {
                Flag::Inseparable(group.clone())
            }
        };
        let mut fit = Self {
            best,
            estimates: Vec::new(),
            rate: None,
            delay: None,
            rmse: None,
            avrami: None,
            widening: None,
            flags: groups.iter().map(flag).collect(),
        };

        let misfit = data.specimen_residuals(&best)?;
        let spent = chart
            .coordinates
            .iter()
            .filter(|c| data.curves.is_empty() || !c.shapes_curve())
            .count();
        let (chi_squared, spare) = (
            dot(&misfit, &misfit),
            misfit.len().saturating_sub(spent).max(1) as f64,
        );
        let disagreement = (puruspe::gammq(0.5 * spare, 0.5 * chi_squared.min(1e4)) < 0.01)
            .then(|| (chi_squared / spare).sqrt());
        fit.flags.extend(disagreement.map(Flag::SectionsDisagree));
        let points: usize = data.curves.iter().map(|curve| curve.points.len()).sum();
        if let Some(first) = data.curves.first() {
            let squares = data
                .curves
                .iter()
                .map(|curve| Ok(curve.rmse(&best)?.powi(2) * curve.points.len() as f64))
                .sum::<Result<f64>>()?;
            (fit.rmse, fit.widening) =
                (Some((squares / points as f64).sqrt()), Some(first.widening));
            fit.avrami = Avrami::fit(first, best.delay, data.patience).ok();
            fit.flags.extend(first.flags(&best)?);
        }

        let sections = data.specimens.iter().filter_map(|specimen| {
            if let Measured::Sizes { unfolding, .. } = specimen.0 {
                Some(unfolding.freedom())
            } else {
                None
            }
        });
        let freedom = points
            .checked_sub(chart.of_curves().coordinates.len())
            .filter(|_| points > 0)
            .or(sections.min())
            .unwrap_or(15);
        let covariances = data.covariances(
            &data.jacobian(chart, &best)?,
            misfit.len(),
            disagreement.unwrap_or(1.0),
        );
        let residuals = data.residuals(&best)?;
        let intervals = covariances.map(|covariances| Intervals {
            data,
            chart,
            best: chart.locate(&best),
            misfit: dot(&residuals, &residuals),
            covariances,
            freedom,
            better: None.into(),
        });
        let estimate = |of: &dyn Fn(&Trial) -> f64, range, widest| {
            intervals
                .as_ref()
                .map_or(Ok(None), |intervals| intervals.estimate(of, range, widest))
        };
        let logarithm = |of: &dyn Fn(&Trial) -> f64, widest| {
            Ok::<_, Error>(estimate(of, (f64::MIN, f64::MAX), widest)?.map(Estimate::exp))
        };

        if chart.coordinates.contains(&Coordinate::Rate)
            && dropped
                .iter()
                .all(|(_, moved)| !moved.contains(&Coordinate::Rate))
        {
            fit.rate = logarithm(&|trial| ln_rate(&trial.parameters), WIDEST_LOGARITHM)?;
            fit.flags
                .extend(fit.rate.is_none().then_some(Flag::RateUndetermined));
        }
        if chart.coordinates.contains(&Coordinate::Delay) {
            fit.delay = estimate(&|trial| trial.delay, (f64::MIN, f64::MAX), chart.time)?;
        }
        for parameter in Parameter::ALL
            .iter()
            .copied()
            .chain([Parameter::Sites])
            .filter(is_open)
        {
            let own = |trial: &Trial| trial.parameters.get(parameter);
            let found = match parameter {
                Parameter::RhoStar | Parameter::Alpha | Parameter::Sites | Parameter::T0 => {
                    logarithm(&|trial| own(trial).ln(), WIDEST_LOGARITHM)?
                }
                Parameter::Sigma0 => estimate(&|trial| own(trial).powi(2), (0.0, 100.0), 20.0)?
                    .map(|variance| variance.map(f64::sqrt)),
                Parameter::PEq | Parameter::Gamma => estimate(&own, (0.0, 1.0), WIDEST_FRACTION)?,
                Parameter::Beta0 => estimate(&own, (0.0, f64::MAX), 20.0 / chart.time)?,
                Parameter::Beta1 => estimate(&own, (0.0, f64::MAX), 20.0 * given_t0(chart))?,
            };
            let is_pinned = chart
                .pinned(&best)
                .iter()
                .any(|pinned| pinned.parameters(chart.nuclei()).contains(&parameter));
            fit.flags.extend(if found.is_some() {
                is_pinned.then_some(Flag::AtBound(parameter))
            } else {
                Some(Flag::Undetermined(parameter))
            });
            fit.estimates.extend(found.map(|found| (parameter, found)));
        }
        Ok((fit, intervals.and_then(|intervals| intervals.better.get())))
    }

    /// Parameters that reproduce the fit. Those without an [`estimate`](Self::estimate) are one choice of many.
    pub fn parameters(&self) -> Parameters {
        self.best.parameters
    }

    /// The estimate of `parameter`, if it was free and the data determine it.
    pub fn estimate(&self, parameter: Parameter) -> Option<Estimate> {
        self.estimates
            .iter()
            .find(|entry| entry.0 == parameter)
            .map(|entry| entry.1)
    }

    /// The estimate of α ρ*³, or of N₀ ρ*³ with saturated sites, if it was free and the data determine it.
    pub fn rate(&self) -> Option<Estimate> {
        self.rate
    }

    /// The time at which the hold starts on the observations' clock.
    #[doc(hidden)]
    pub fn start(&self) -> f64 {
        self.best.delay
    }

    /// The estimate of that time, if it was fitted and the data determine it.
    #[doc(hidden)]
    pub fn delay(&self) -> Option<Estimate> {
        self.delay
    }

    /// The root-mean-square residual of the curves, if there are any.
    pub fn rmse(&self) -> Option<f64> {
        self.rmse
    }

    /// The classical fit to the first curve, with time counted from the [`start`](Self::start), if it converges.
    pub fn avrami(&self) -> Option<Avrami> {
        self.avrami
    }

    /// Roughly how many times wider the first curve's intervals are than independent residuals would make them.
    pub fn widening(&self) -> Option<f64> {
        self.widening
    }

    /// What to know before trusting the estimates.
    pub fn flags(&self) -> &[Flag] {
        &self.flags
    }
}

fn given_t0(chart: &Chart) -> f64 {
    chart.base.parameters.get(Parameter::T0)
}

/// The groups of `free` parameters that the `dropped` coordinates leave open together.
fn inseparable(dropped: &[Dropped], free: &[Parameter], nuclei: Parameter) -> Vec<Vec<Parameter>> {
    let mut groups: Vec<Vec<Parameter>> = Vec::new();
    for (coordinate, moved) in dropped {
        let mut group: Vec<Parameter> = moved
            .iter()
            .chain([coordinate])
            .flat_map(|c| c.parameters(nuclei))
            .filter(|parameter| free.contains(parameter))
            .collect();
        let joined: Vec<_> = groups
            .extract_if(.., |other| {
                other.iter().any(|parameter| group.contains(parameter))
            })
            .collect();
        group.extend(joined.concat());
        group.sort();
        group.dedup();
        groups.push(group);
    }
    groups
}
