//! Parameters from a fraction curve, micrographs, or both.
//!
//! The curve is fitted alone first. Each micrograph then adds its unfolded mean volume and width, weighted
//! by their covariance. An unknown that the data cannot separate from earlier ones keeps its given value,
//! and every parameter that depends on that choice is flagged instead of estimated.

use super::coordinates::{Chart, Coordinate, ln_rate};
use super::curve::Curve;
use super::least_squares::{jacobian, minimise};
use super::{Avrami, Estimate, Flag, Unfolding};
use crate::error::{Error, Result};
use crate::model::Setup;
use crate::numerics::linear::{self, Matrix, dot, products};
use crate::parameters::{Parameter, Parameters};

/// A curve is never trusted to be more exact than this, or rounding would outweigh the micrographs.
const SMALLEST_NOISE: f64 = 1e-6;

/// The result of fitting the isothermal model with a log-normal start.
#[derive(Clone, Debug)]
pub struct Fit {
    parameters: Parameters,
    estimates: Vec<(Parameter, Estimate)>,
    rate: Option<Estimate>,
    rmse: Option<f64>,
    avrami: Option<Avrami>,
    widening: Option<f64>,
    flags: Vec<Flag>,
}

/// A coordinate that keeps its given value, with the kept ones whose estimates depend on that value.
type Dropped = (Coordinate, Vec<Coordinate>);

struct Data<'a> {
    curve: Option<Curve>,
    /// What one residual of the curve is worth, allowing for their correlation.
    curve_noise: f64,
    micrographs: &'a [(f64, Unfolding)],
}

impl Data<'_> {
    fn section_residuals(&self, parameters: &Parameters) -> Result<Vec<f64>> {
        let model = Setup::new(*parameters).solve()?;
        let mut residuals = Vec::new();
        for (time, unfolding) in self.micrographs {
            model.setup().check_distribution_time(*time)?;
            let state = model.state(*time)?;
            residuals.extend(
                state
                    .mean_volume()
                    .zip(state.sigma())
                    .into_iter()
                    .flat_map(|(mean, sigma)| unfolding.deviates(mean, sigma)),
            );
        }
        Ok(residuals)
    }

    /// The micrographs' residuals, then the curve's, all in standard errors.
    fn residuals(&self, parameters: &Parameters) -> Result<Vec<f64>> {
        let mut residuals = self.section_residuals(parameters)?;
        if let Some(curve) = &self.curve {
            residuals.extend(curve.residuals(parameters)?.iter().map(|residual| residual / self.curve_noise));
        }
        Ok(residuals)
    }

    fn jacobian(&self, chart: &Chart, parameters: &Parameters) -> Result<Vec<Vec<f64>>> {
        let inside: Vec<f64> =
            chart.locate(parameters).iter().zip(chart.bounds()).map(|(x, (low, high))| x.clamp(low, high)).collect();
        jacobian(&|x| self.residuals(&chart.parameters(x)?), &inside, &chart.bounds())
    }

    /// Drops from `chart` the coordinates that the data do not determine.
    fn drop_undetermined(&self, chart: &mut Chart, parameters: &Parameters) -> Result<Vec<Dropped>> {
        let widest = self
            .micrographs
            .iter()
            .map(|(_, unfolding)| (3.0 * unfolding.log_sd().value()).powi(2))
            .fold(0.0, f64::max);
        let (mut kept, mut columns, mut dropped) = (Vec::new(), Vec::new(), Vec::new());
        for (coordinate, column) in chart.coordinates.iter().copied().zip(self.jacobian(chart, parameters)?) {
            // An unknown is undetermined if its standard error exceeds all that it could plausibly be.
            let plausible = match coordinate {
                Coordinate::Variance | Coordinate::Beta0 | Coordinate::Beta1 => widest,
                Coordinate::PEq | Coordinate::Gamma => 1.0,
                Coordinate::Rate | Coordinate::Size | Coordinate::Incubation => 3.0,
            };
            let covariance = linear::inverse(&products(&columns, &columns)).ok_or_else(singular)?;
            let overlap: Vec<f64> = columns.iter().map(|other: &Vec<f64>| dot(other, &column)).collect();
            let trade: Vec<f64> = covariance.iter().map(|row| dot(row, &overlap)).collect();
            let own = |row: usize| {
                column[row] - columns.iter().zip(&trade).map(|(other, share)| share * other[row]).sum::<f64>()
            };
            let own_information: f64 = (0..column.len()).map(|row| own(row).powi(2)).sum();
            if own_information * plausible * plausible >= 1.0 || (self.curve.is_some() && coordinate.shapes_curve()) {
                kept.push(coordinate);
                columns.push(column);
            } else {
                let moved = (0..kept.len())
                    .filter(|&i| !self.micrographs.is_empty() && (trade[i] * plausible).powi(2) > covariance[i][i]);
                dropped.push((coordinate, moved.map(|i| kept[i]).collect()));
            }
        }
        chart.coordinates = kept;
        Ok(dropped)
    }

    /// Fits what the data determine, starting from `parameters`, and returns what was dropped from `chart`.
    fn fit_jointly(&self, chart: &mut Chart, parameters: &mut Parameters) -> Result<Vec<Dropped>> {
        let whole = chart.clone();
        let dropped = self.fit_determined(chart, parameters)?;
        if !dropped.iter().flat_map(|entry| &entry.1).any(|partner| chart.pinned(parameters).contains(partner)) {
            return Ok(dropped);
        }
        // A held value has pushed its partner to a bound, so the data rule that value out. Find one that they allow.
        let (allowed, _) =
            minimise(&|x| self.residuals(&whole.parameters(x)?), &whole.locate(parameters), &whole.bounds())?;
        *parameters = whole.parameters(&allowed)?;
        *chart = Chart { base: *parameters, ..whole };
        self.fit_determined(chart, parameters)
    }

    fn fit_determined(&self, chart: &mut Chart, parameters: &mut Parameters) -> Result<Vec<Dropped>> {
        let mut dropped = self.drop_undetermined(chart, parameters)?;
        // What is determined at the start may not be at the solution.
        loop {
            let (best, _) =
                minimise(&|x| self.residuals(&chart.parameters(x)?), &chart.locate(parameters), &chart.bounds())?;
            *parameters = chart.parameters(&best)?;
            match self.drop_undetermined(chart, parameters)? {
                more if more.is_empty() => return Ok(dropped),
                more => dropped.extend(more),
            }
        }
    }

    /// The sandwich covariance of `chart`'s coordinates. `curve_scores` is the curve's JᵀΣJ for the leading ones.
    fn covariance(
        &self,
        chart: &Chart,
        parameters: &Parameters,
        curve_scores: &Matrix,
        section_factor: f64,
    ) -> Result<Matrix> {
        let columns = self.jacobian(chart, parameters)?;
        let bread = linear::inverse(&products(&columns, &columns)).ok_or_else(singular)?;
        let sections: Vec<Vec<f64>> = columns
            .iter()
            .map(|column| column[..2 * self.micrographs.len()].iter().map(|x| x * section_factor).collect())
            .collect();
        let mut meat = products(&sections, &sections);
        for (row, scores) in meat.iter_mut().zip(curve_scores) {
            row.iter_mut().zip(scores).for_each(|(entry, score)| *entry += score / self.curve_noise.powi(4));
        }
        Ok(products(&products(&bread, &meat), &bread))
    }
}

fn singular() -> Error {
    Error::Unsuitable(
        "the data do not determine the parameters; fit fewer of them, or measure during the transformation".into(),
    )
}

impl Fit {
    /// Fits the `free` parameters, and holds the others as `given`. No starting guess is needed.
    ///
    /// `curve` has points of `[time, fraction]` and may be empty. Each micrograph comes with its time.
    pub fn new(
        given: Parameters,
        free: &[Parameter],
        curve: &[[f64; 2]],
        micrographs: &[(f64, Unfolding)],
    ) -> Result<Self> {
        let curve = if curve.is_empty() && !micrographs.is_empty() { None } else { Some(Curve::new(curve)?) };
        let times = || micrographs.iter().map(|micrograph| micrograph.0);
        let mut chart = Chart {
            coordinates: Coordinate::spanning(free),
            base: given,
            alpha_is_free: free.contains(&Parameter::Alpha),
            time: curve.as_ref().map_or(times().fold(0.0, f64::max), |curve| curve.half_time),
            length: micrographs.first().map_or(1.0, |(_, unfolding)| unfolding.median_diameter().value()),
            latest_t0: times().fold(1e30, f64::min),
        };
        let mut curve_chart = chart.clone();
        curve_chart.coordinates.retain(|coordinate| coordinate.shapes_curve());

        let mut fit = Self {
            parameters: given,
            estimates: Vec::new(),
            rate: None,
            rmse: None,
            avrami: None,
            widening: None,
            flags: Vec::new(),
        };
        let (mut curve_noise, mut curve_scores) = (1.0, Matrix::new());
        if let Some(curve) = &curve {
            fit.parameters = curve.fit(&curve_chart)?;
            fit.avrami = Some(Avrami::fit(&curve.points, curve.level, curve.half_time)?);
            let (columns, scores) = curve.uncertainty(&curve_chart, &fit.parameters)?;
            let rmse = curve.rmse(&fit.parameters)?.max(SMALLEST_NOISE);
            let inflation =
                columns.iter().enumerate().map(|(i, column)| scores[i][i] / dot(column, column)).sum::<f64>()
                    / columns.len() as f64;
            curve_noise = inflation.sqrt().max(rmse);
            fit.widening = Some(curve_noise / rmse);
            curve_scores = scores;
        }

        let data = Data { curve, curve_noise, micrographs };
        let dropped = if micrographs.is_empty() {
            std::mem::replace(&mut chart, curve_chart)
                .coordinates
                .into_iter()
                .filter(|c| !c.shapes_curve())
                .map(|c| (c, Vec::new()))
                .collect()
        } else {
            if data.curve.is_none() {
                // The width is σ₀'s to explain, before any kinetic parameter that happens to affect it.
                chart.coordinates.sort_by_key(|&coordinate| coordinate != Coordinate::Variance);
            }
            data.fit_jointly(&mut chart, &mut fit.parameters)?
        };

        let misfit = data.section_residuals(&fit.parameters)?;
        let spent = chart.coordinates.iter().filter(|c| data.curve.is_none() || !c.shapes_curve()).count();
        let (chi_squared, spare) = (dot(&misfit, &misfit), misfit.len().saturating_sub(spent).max(1) as f64);
        let mut section_factor = 1.0;
        if puruspe::gammq(0.5 * spare, 0.5 * chi_squared) < 0.01 {
            section_factor = (chi_squared / spare).sqrt();
            fit.flags.push(Flag::SectionsDisagree(section_factor));
        }
        if let Some(curve) = &data.curve {
            fit.rmse = Some(curve.rmse(&fit.parameters)?);
            fit.flags.extend(curve.flags(&fit.parameters)?);
        }
        let covariance = data.covariance(&chart, &fit.parameters, &curve_scores, section_factor)?;
        let sections = micrographs.iter().map(|(_, unfolding)| unfolding.sections().len() - 2).min();
        let freedom =
            data.curve.as_ref().map(|curve| curve.points.len() - curve_scores.len()).or(sections).unwrap_or(1);
        fit.summarise(free, &chart, &dropped, &covariance, freedom)?;
        Ok(fit)
    }

    /// Fills in the estimates of what the data determine, and the flags for what they do not.
    fn summarise(
        &mut self,
        free: &[Parameter],
        chart: &Chart,
        dropped: &[Dropped],
        covariance: &Matrix,
        freedom: usize,
    ) -> Result<()> {
        let mut hidden = Vec::new();
        let mut groups: Vec<Vec<Parameter>> = Vec::new();
        for (coordinate, moved) in dropped {
            let involves = |parameter: &Parameter| {
                free.contains(parameter) && moved.iter().chain([coordinate]).any(|c| c.parameters().contains(parameter))
            };
            let mut group: Vec<Parameter> = Parameter::ALL.iter().copied().filter(involves).collect();
            groups
                .extract_if(.., |other| other.iter().any(|parameter| group.contains(parameter)))
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|other| group.extend(other));
            group.sort();
            group.dedup();
            hidden.extend(group.clone());
            groups.push(group);
        }
        let flag = |group: Vec<Parameter>| {
            if let [alone] = group[..] { Flag::Undetermined(alone) } else { Flag::Inseparable(group) }
        };
        self.flags.splice(0..0, groups.into_iter().map(flag));

        let bounds = chart.bounds();
        let best: Vec<f64> =
            chart.locate(&self.parameters).iter().zip(&bounds).map(|(x, &(low, high))| x.clamp(low, high)).collect();
        let interval = |of: &dyn Fn(&Parameters) -> f64| -> Result<Estimate> {
            let gradient: Vec<f64> = jacobian(&|x| Ok(vec![of(&chart.parameters(x)?)]), &best, &bounds)?.concat();
            let variance = dot(&gradient, &covariance.iter().map(|row| dot(row, &gradient)).collect::<Vec<_>>());
            if variance.is_finite() {
                Ok(Estimate::symmetric(of(&self.parameters), variance, freedom))
            } else {
                Err(singular())
            }
        };
        let rate_is_known = chart.coordinates.contains(&Coordinate::Rate)
            && dropped.iter().all(|(_, moved)| !moved.contains(&Coordinate::Rate));
        let rate = rate_is_known.then(|| interval(&ln_rate)).transpose()?.map(Estimate::exp);
        let mut estimates = Vec::new();
        for &parameter in
            Parameter::ALL.iter().filter(|parameter| free.contains(parameter) && !hidden.contains(parameter))
        {
            let estimate = match parameter {
                Parameter::RhoStar | Parameter::Alpha | Parameter::T0 => {
                    interval(&|set| set.get(parameter).ln())?.exp()
                }
                Parameter::Sigma0 => {
                    interval(&|set| set.get(parameter).powi(2))?.map(|variance| variance.max(0.0).sqrt())
                }
                Parameter::PEq | Parameter::Gamma => interval(&|set| set.get(parameter))?.map(|x| x.clamp(0.0, 1.0)),
                Parameter::Beta0 | Parameter::Beta1 => interval(&|set| set.get(parameter))?.map(|x| x.max(0.0)),
            };
            estimates.push((parameter, estimate));
        }
        let pinned = chart.pinned(&self.parameters).into_iter().flat_map(Coordinate::parameters);
        self.flags.extend(
            pinned
                .filter(|parameter| free.contains(parameter) && !hidden.contains(parameter))
                .copied()
                .map(Flag::AtBound),
        );
        (self.rate, self.estimates) = (rate, estimates);
        Ok(())
    }

    /// Parameters that reproduce the fit. Those without an [`estimate`](Self::estimate) are one choice of many.
    pub fn parameters(&self) -> Parameters {
        self.parameters
    }

    /// The estimate of `parameter`, if it was free and the data determine it.
    pub fn estimate(&self, parameter: Parameter) -> Option<Estimate> {
        self.estimates.iter().find(|entry| entry.0 == parameter).map(|entry| entry.1)
    }

    /// The estimate of α ρ*³, if it was free and the data determine it.
    pub fn rate(&self) -> Option<Estimate> {
        self.rate
    }

    /// The root-mean-square residual of the curve, if there is one.
    pub fn rmse(&self) -> Option<f64> {
        self.rmse
    }

    /// The classical fit to the same curve, if there is one.
    pub fn avrami(&self) -> Option<Avrami> {
        self.avrami
    }

    /// Roughly how many times wider the curve's intervals are than independent residuals would make them.
    pub fn widening(&self) -> Option<f64> {
        self.widening
    }

    /// What to know before trusting the estimates.
    pub fn flags(&self) -> &[Flag] {
        &self.flags
    }
}
