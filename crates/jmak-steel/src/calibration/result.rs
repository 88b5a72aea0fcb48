//! A calibration on all runs, beside those that leave some out.

use jmak_model::{Parameter, Parameters, RateTable};
use jmak_numerics::{Estimate, Point, Span};
use rayon::prelude::*;

use super::band::{Band, LeftOut, Unbanded};
use super::chart::Coefficient;
use super::choice::{Candidate, Choice, Conditions, Unfitted, choose, runs_for};
use super::estimates::{Uncertainty, Unknown};
use super::law::{Form, Revisited};
use super::misfit::Misfit;
use super::specimen::{Kind, Measured, Specimen, Unusable};

/// Up to this many runs are left out one at a time. More are left out in the second number of groups, which keeps the time
/// linear in the runs.
const MOST_ALONE: usize = 12;
const GROUPS: usize = 6;
/// Keeps a run that transforms in no time from dividing by 0.
const TINY: f64 = 1e-9;
/// A run covers the temperatures between these shares of its ferrite.
const COVERED_SHARES: [f64; 2] = [0.02, 0.98];

#[derive(Clone, Debug)]
pub enum Failure {
    /// The run with this index cannot be used.
    Run(usize, Unusable),
    NoFerrite,
    NoConvergence,
}

/// The conditions that the runs covered.
#[derive(Clone, Copy, Debug)]
pub struct Coverage {
    /// Between these they formed all but the first and last 2% of their ferrite.
    pub temperatures: Span,
    /// Their mean cooling rates, from the onset until half their ferrite had formed.
    pub rates: Span,
    /// The same for the runs that have micrographs.
    pub size_rates: Option<Span>,
    /// Their cooling rates from 10% to 90% of their ferrite, over their mean rates: 1 for steady cooling, and 0 for a hold.
    pub paces: Span,
    /// The mean intercepts of their austenite, where it was measured.
    pub austenites: Option<Span>,
}

/// A steel's rates, fitted to its runs and to micrographs of the finished specimens. It needs no starting guess.
pub struct Calibration {
    conditions: Conditions,
    specimens: Vec<Specimen>,
    whole: Choice,
    law: Revisited,
    /// The model without each group of runs, unless the others do not fix one. Run i is in group i modulo their number.
    folds: Vec<Option<Choice>>,
    uncertainty: Option<Uncertainty>,
}

impl Calibration {
    pub fn new(conditions: Conditions, runs: Vec<Measured>) -> Result<Self, Failure> {
        let prepare = |(index, run)| {
            Specimen::new(&conditions.steel, conditions.lowest, run)
                .map_err(|cause| Failure::Run(index, cause))
        };
        let specimens: Vec<Specimen> = runs
            .into_iter()
            .enumerate()
            .map(prepare)
            .collect::<Result<_, _>>()?;
        let groups = if specimens.len() <= MOST_ALONE {
            specimens.len()
        } else {
            GROUPS
        };
        // The group past the last is empty, so that its fold is the whole calibration.
        let without = |group: usize| {
            let kept = specimens
                .iter()
                .enumerate()
                .filter(|(index, _)| index % groups != group);
            choose(
                &conditions,
                &kept.map(|(_, specimen)| specimen).collect::<Vec<_>>(),
            )
        };
        let mut folds: Vec<Result<Choice, Unfitted>> = (0..groups + 1)
            .into_par_iter()
            .with_max_len(1)
            .map(without)
            .collect();
        let whole = match folds.pop() {
            Some(Ok(whole)) => whole,
            Some(Err(Unfitted::NoConvergence)) => return Err(Failure::NoConvergence),
            Some(Err(Unfitted::NoFerrite)) | None => return Err(Failure::NoFerrite),
        };
        let law = *whole
            .chosen()
            .law()
            .revisited()
            .ok_or(Failure::NoConvergence)?;
        let mut calibration = Self {
            conditions,
            specimens,
            whole,
            law,
            folds: folds.into_iter().map(Result::ok).collect(),
            uncertainty: None,
        };
        calibration.uncertainty = calibration.uncertainty_with(None);
        Ok(calibration)
    }

    fn all(&self) -> Vec<&Specimen> {
        self.specimens.iter().collect()
    }

    /// Of the chosen fit, with one more coefficient if that is `freed`.
    fn uncertainty_with(&self, freed: Option<Coefficient>) -> Option<Uncertainty> {
        let fit = &self.chosen().fit;
        let specimens = self.all();
        let runs = runs_for(fit.chart.form, &specimens, self.whole.sigma.unwrap_or(1.0));
        Uncertainty::of(
            freed.map_or(fit.clone(), |coefficient| fit.freeing(coefficient)),
            &runs,
        )
    }

    fn fold(&self, run: usize) -> Option<&Choice> {
        self.folds[run % self.folds.len()].as_ref()
    }

    /// How many runs are left out together, at the most.
    pub fn left_out_together(&self) -> usize {
        self.specimens.len().div_ceil(self.folds.len())
    }

    /// Every form that converged.
    pub fn candidates(&self) -> &[Candidate] {
        &self.whole.candidates
    }

    pub fn chosen(&self) -> &Candidate {
        self.whole.chosen()
    }

    /// The best of the other forms that could have been chosen, and how much more deviance it has.
    pub fn runner_up(&self) -> Option<(&Candidate, f64)> {
        let rivals = self.candidates().iter().filter(|rival| {
            rival.is_meaningful()
                && ![self.chosen().form(), Form::Classical].contains(&rival.form())
        });
        let best = rivals.min_by(|a, b| a.score.total_cmp(&b.score))?;
        Some((best, best.score - self.chosen().score))
    }

    /// The temperature about which slopes are taken.
    pub fn reference(&self) -> f64 {
        self.law.nuclei.reference
    }

    /// Whether micrographs have fixed the grain sizes. Otherwise only the fractions hold.
    pub fn has_sizes(&self) -> bool {
        self.whole.sigma.is_some()
    }

    /// Whether the runs show the shape of a curve. Otherwise they only fix when it starts.
    pub fn has_shape(&self) -> bool {
        self.whole.has_shape
    }

    /// The standard deviation of ln ν in the micrographs, if any were unfolded.
    pub fn sigma(&self) -> Option<Estimate> {
        self.whole.pooled_sigma
    }

    fn misfit(&self, run: usize, choice: &Choice, form: Option<Form>) -> Option<Misfit> {
        let candidate = choice.given_or_chosen(form)?;
        let sigma = choice.sigma.filter(|_| candidate.form() != Form::Classical);
        Some(self.specimens[run].misfit(&candidate.law(), sigma))
    }

    /// How each run is missed by `form`, or by the chosen one, when that is fitted to all.
    pub fn fitted(&self, form: Option<Form>) -> Vec<Misfit> {
        (0..self.specimens.len())
            .filter_map(|run| self.misfit(run, &self.whole, form))
            .collect()
    }

    /// How each run is missed by the calibration on the others, which chooses its own form unless it is given one. Empty if
    /// that fails for any run, since the rest would flatter it.
    pub fn left_out(&self, form: Option<Form>) -> Vec<Misfit> {
        let misfits = (0..self.specimens.len()).map(|run| self.misfit(run, self.fold(run)?, form));
        misfits.collect::<Option<_>>().unwrap_or_default()
    }

    /// Time and fraction of a run, as the chosen model gives them.
    pub fn fitted_curve(&self, run: usize) -> Vec<Point> {
        self.specimens[run].predicted(&self.chosen().law())
    }

    /// The same from the calibration on the other runs, with its own form or the given one.
    pub fn left_out_curve(&self, run: usize, form: Option<Form>) -> Option<Vec<Point>> {
        let candidate = self.fold(run)?.given_or_chosen(form)?;
        Some(self.specimens[run].predicted(&candidate.law()))
    }

    /// Whether the runs say anything about `unknown`, apart from the others.
    pub fn is_free(&self, unknown: Unknown) -> bool {
        let has = |coefficient| self.chosen().is_free(coefficient);
        match unknown {
            Unknown::Rate => true,
            Unknown::Gamma => self.has_shape() && self.conditions.held_gamma.is_none(),
            Unknown::RateSlope => has(Coefficient::Slope),
            Unknown::RateCurvature => has(Coefficient::Curvature),
            Unknown::Nuclei | Unknown::RhoStar => self.has_sizes(),
            Unknown::NucleiSlope | Unknown::RhoStarSlope => {
                self.has_sizes() && has(Coefficient::Split) && has(Coefficient::Slope)
            }
            Unknown::Austenite => self.chosen().form().is_on_boundaries() && has(Coefficient::Size),
        }
    }

    /// The estimate of `unknown`, if it is free and its variance is not singular. Where γ has stayed at a half, its interval
    /// is the one that it would have if it were free.
    pub fn estimate(&self, unknown: Unknown) -> Option<Estimate> {
        if !self.is_free(unknown) {
            return None;
        }
        if unknown == Unknown::Gamma && !self.chosen().is_free(Coefficient::Exponent) {
            return self
                .uncertainty_with(Some(Coefficient::Exponent))?
                .estimate(unknown, &[]);
        }
        let folds: Vec<&Candidate> = self
            .folds
            .iter()
            .flatten()
            .filter_map(|fold| fold.of(self.chosen().form()))
            .collect();
        self.uncertainty.as_ref()?.estimate(unknown, &folds)
    }

    pub fn band(&self) -> Result<Band, Unbanded> {
        let ln_volumes = self
            .left_out(None)
            .iter()
            .filter_map(|run| run.volume_ratio)
            .map(f64::ln)
            .collect();
        let of_run = |(run, specimen): (usize, &Specimen)| {
            Some(specimen.ln_lateness_along_curve(&self.fold(run)?.chosen().law()))
        };
        let ln_times = self.specimens.iter().enumerate().filter_map(of_run);
        let left_out = LeftOut {
            ln_volumes,
            ln_times: ln_times.flatten().collect(),
        };
        Band::of(&self.chosen().fit, &self.all(), &left_out)
    }

    /// The table of rates from the lowest temperature to Ae3. Without sizes its α and ρ* are one choice of many.
    pub fn table(&self) -> jmak_model::Result<RateTable> {
        let Conditions { steel, lowest, .. } = &self.conditions;
        let row = |temperature: f64| {
            [
                temperature,
                self.law.nuclei.at(temperature).exp(),
                self.law.rho_star.at(temperature).exp(),
                steel.p_eq(temperature),
            ]
        };
        let temperatures = steel.table_temperatures(*lowest, self.law.rate().curvature);
        RateTable::new(&temperatures.into_iter().map(row).collect::<Vec<_>>())
    }

    /// The parameters that go with the table. Finished specimens cannot tell σ₀ from β₁, so the width is all σ₀'s.
    pub fn parameters(&self) -> jmak_model::Result<Parameters> {
        let law = &self.law;
        let mut parameters = self
            .conditions
            .given
            .without(Parameter::Sites)
            .without(Parameter::Austenite)
            .with(Parameter::Gamma, law.gamma)?
            .with(Parameter::Beta0, 0.0)?
            .with(Parameter::Beta1, 0.0)?;
        if let Some(sigma) = self.sigma() {
            parameters = parameters.with(Parameter::Sigma0, sigma.value())?;
        }
        if law.form.has_sites() {
            parameters = parameters.with(Parameter::Sites, law.nuclei.value.exp())?;
        }
        if law.form.is_on_boundaries() {
            parameters = parameters.with(Parameter::Austenite, law.austenite)?;
        }
        Ok(parameters)
    }

    pub fn coverage(&self) -> Coverage {
        let active = || {
            self.specimens
                .iter()
                .filter(|specimen| specimen.is_active())
        };
        let mean_rate = |specimen: &Specimen| {
            (self.conditions.steel.ae3() - specimen.half_way().temperature)
                / specimen.half_time().max(TINY)
        };
        let pace = |specimen: &Specimen| {
            if specimen.kind == Kind::Marks {
                return if specimen.cools() { 1.0 } else { 0.0 };
            }
            let early = specimen.moment(0.1);
            let late = specimen.moment(0.9);
            let rate = (early.temperature - late.temperature) / (late.time - early.time).max(TINY);
            (rate / mean_rate(specimen).max(TINY)).max(0.0)
        };
        let temperatures = active()
            .flat_map(|specimen| COVERED_SHARES.map(|share| specimen.moment(share).temperature));
        Coverage {
            temperatures: Span::of(temperatures).unwrap_or_default(),
            rates: Span::of(self.specimens.iter().map(mean_rate)).unwrap_or_default(),
            size_rates: Span::of(
                self.specimens
                    .iter()
                    .filter(|specimen| specimen.has_sizes())
                    .map(mean_rate),
            ),
            paces: Span::of(active().map(pace)).unwrap_or_default(),
            austenites: Span::of(
                self.specimens
                    .iter()
                    .filter_map(|specimen| specimen.austenite),
            ),
        }
    }
}
