//! Bounded least squares, by the Levenberg-Marquardt code of `rmpfit` (MINPACK).

use rmpfit::{MPConfig, MPError, MPFitter, MPPar, MPResult, MPSuccess};

use crate::error::{Error, Result};

/// The step of every finite difference. All unknowns are scaled to vary by about 1.
pub(super) const STEP: f64 = 1e-6;

pub(super) type Residuals<'a> = &'a dyn Fn(&[f64]) -> Result<Vec<f64>>;

/// How long to search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Patience {
    /// Until the misfit is settled to rounding, or else it is an error.
    Converge,
    /// The same, to seven digits of the misfit.
    Loosely,
    /// To five digits, and what has been reached by the end is returned.
    Roughly,
    /// One round of the optimiser, whose last step is returned whether or not it has converged.
    OneRound,
}

/// A round is 200 steps. Each new one rescales the unknowns, which helps in a long, curved valley.
const ROUNDS: usize = 8;

struct Problem<'a> {
    residuals: Residuals<'a>,
    count: usize,
    bounds: Vec<MPPar>,
    config: MPConfig,
}

impl MPFitter for Problem<'_> {
    fn eval(&mut self, unknowns: &[f64], deviates: &mut [f64]) -> MPResult<()> {
        let mut residuals = (self.residuals)(unknowns).map_err(|_| MPError::Eval)?;
        // The optimiser wants at least as many residuals as unknowns.
        residuals.resize(self.count, 0.0);
        deviates.copy_from_slice(&residuals);
        Ok(())
    }

    fn number_of_points(&self) -> usize {
        self.count
    }

    fn config(&self) -> &MPConfig {
        &self.config
    }

    fn parameters(&self) -> &[MPPar] {
        &self.bounds
    }
}

/// The unknowns within `bounds` that minimise the sum of squares, searched from `start`, and that sum.
pub(super) fn minimise(
    residuals: Residuals,
    start: &[f64],
    bounds: &[(f64, f64)],
    patience: Patience,
) -> Result<(Vec<f64>, f64)> {
    let mut unknowns: Vec<f64> = start
        .iter()
        .zip(bounds)
        .map(|(x, &(low, high))| x.clamp(low, high))
        .collect();
    let first = residuals(&unknowns)?;
    if unknowns.is_empty() {
        return Ok((unknowns, first.iter().map(|r| r * r).sum()));
    }
    let limit = |&(limit_low, limit_up): &(f64, f64)| MPPar {
        limited_low: true,
        limited_up: true,
        limit_low,
        limit_up,
        step: STEP,
        ..MPPar::new()
    };
    let (ftol, rounds, must_converge) = match patience {
        Patience::Converge => (1e-13, ROUNDS, true),
        Patience::Loosely => (1e-7, ROUNDS, true),
        Patience::Roughly => (1e-5, 2, false),
        Patience::OneRound => (1e-13, 1, false),
    };
    let config = MPConfig {
        ftol,
        step_factor: 1.0,
        ..MPConfig::new()
    };
    let mut problem = Problem {
        residuals,
        count: first.len().max(unknowns.len()),
        bounds: bounds.iter().map(limit).collect(),
        config,
    };
    let failure = |cause: &dyn std::fmt::Display| {
        Error::NoConvergence(format!(
            "the fit did not converge ({cause}), so the parameters are undetermined; check the data's columns and \
             units, measure for longer, or fit fewer parameters"
        ))
    };
    let mut earlier = f64::INFINITY;
    for round in 1..=rounds {
        snap_to(bounds, &mut unknowns);
        let status = problem
            .mpfit(&mut unknowns)
            .map_err(|cause| failure(&cause))?;
        let may_have_stalled = snap_to(bounds, &mut unknowns);
        // A whole round that gains nothing has converged too, along a valley with a level floor.
        let is_settled = !(may_have_stalled
            || matches!(status.success, MPSuccess::MaxIter | MPSuccess::NotDone))
            || status.best_norm > earlier * (1.0 - 1e-6);
        if is_settled || (round == rounds && !must_converge) {
            return Ok((unknowns, status.best_norm));
        }
        earlier = status.best_norm;
    }
    Err(failure(&"it ran out of steps"))
}

/// Puts the unknowns that all but touch a bound on it, and tells whether any is there. The optimiser shortens its whole
/// step to fit such a gap, and then takes the tiny gain for convergence.
fn snap_to(bounds: &[(f64, f64)], unknowns: &mut [f64]) -> bool {
    let mut is_any_bound = false;
    for (unknown, &(low, high)) in unknowns.iter_mut().zip(bounds) {
        if let Some(bound) = [low, high]
            .into_iter()
            .find(|bound| (bound - *unknown).abs() < 1e-11)
        {
            (*unknown, is_any_bound) = (bound, true);
        }
    }
    is_any_bound
}

/// The best result of several searches, or the last failure.
pub(super) fn best_of(
    searches: impl Iterator<Item = Result<(Vec<f64>, f64)>>,
) -> Result<(Vec<f64>, f64)> {
    let better = |best: Result<(Vec<f64>, f64)>, next: Result<(Vec<f64>, f64)>| match (&best, &next)
    {
        (Ok(_), Err(_)) => best,
        (Ok(old), Ok(new)) if old.1 <= new.1 * (1.0 + 1e-9) => best,
        _ => next,
    };
    searches.fold(
        Err(Error::NoConvergence("the fit had no starting point".into())),
        better,
    )
}

/// The columns of the Jacobian, by central differences that stay within `bounds`.
pub(super) fn jacobian(
    residuals: Residuals,
    at: &[f64],
    bounds: &[(f64, f64)],
) -> Result<Vec<Vec<f64>>> {
    let column = |index: usize| {
        let ends = [
            (at[index] - 10.0 * STEP).max(bounds[index].0),
            (at[index] + 10.0 * STEP).min(bounds[index].1),
        ];
        let [below, above] = ends.map(|end| {
            let mut moved = at.to_vec();
            moved[index] = end;
            residuals(&moved)
        });
        Ok(above?
            .iter()
            .zip(below?)
            .map(|(high, low)| (high - low) / (ends[1] - ends[0]))
            .collect())
    };
    (0..at.len()).map(column).collect()
}
