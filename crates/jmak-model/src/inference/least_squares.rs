//! Bounded least squares, by the Levenberg-Marquardt code of `rmpfit` (MINPACK).

use rmpfit::{MPConfig, MPError, MPFitter, MPPar, MPResult};

use crate::error::{Error, Result};

/// The step of every finite difference. All unknowns are scaled to vary by about 1.
pub(super) const STEP: f64 = 1e-6;

pub(super) type Residuals<'a> = &'a dyn Fn(&[f64]) -> Result<Vec<f64>>;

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
pub(super) fn minimise(residuals: Residuals, start: &[f64], bounds: &[(f64, f64)]) -> Result<(Vec<f64>, f64)> {
    let mut unknowns: Vec<f64> = start.iter().zip(bounds).map(|(x, &(low, high))| x.clamp(low, high)).collect();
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
    let config = MPConfig { ftol: 1e-13, step_factor: 1.0, ..MPConfig::new() };
    let mut problem = Problem {
        residuals,
        count: first.len().max(unknowns.len()),
        bounds: bounds.iter().map(limit).collect(),
        config,
    };
    match problem.mpfit(&mut unknowns) {
        Ok(status) => Ok((unknowns, status.best_norm)),
        Err(cause) => {
            Err(Error::NoConvergence(format!("the fit did not converge ({cause}); check the data's columns and units")))
        }
    }
}

/// The best result of several searches, or the last failure.
pub(super) fn best_of(searches: impl Iterator<Item = Result<(Vec<f64>, f64)>>) -> Result<(Vec<f64>, f64)> {
    let better = |best: Result<(Vec<f64>, f64)>, next: Result<(Vec<f64>, f64)>| match (&best, &next) {
        (Ok(_), Err(_)) => best,
        (Ok(old), Ok(new)) if old.1 <= new.1 * (1.0 + 1e-9) => best,
        _ => next,
    };
    searches.fold(Err(Error::NoConvergence("the fit had no starting point".into())), better)
}

/// The columns of the Jacobian, by central differences that stay within `bounds`.
pub(super) fn jacobian(residuals: Residuals, at: &[f64], bounds: &[(f64, f64)]) -> Result<Vec<Vec<f64>>> {
    let column = |index: usize| {
        let ends = [(at[index] - 10.0 * STEP).max(bounds[index].0), (at[index] + 10.0 * STEP).min(bounds[index].1)];
        let [below, above] = ends.map(|end| {
            let mut moved = at.to_vec();
            moved[index] = end;
            residuals(&moved)
        });
        Ok(above?.iter().zip(below?).map(|(high, low)| (high - low) / (ends[1] - ends[0])).collect())
    };
    (0..at.len()).map(column).collect()
}
