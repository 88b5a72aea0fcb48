//! The uncertainty that correlated residuals leave in a least-squares fit.
//!
//! The residuals are taken as white noise plus a slow AR(1) wander. A fit absorbs much of the wander, so
//! its own residuals understate it; the restricted likelihood (REML) allows for that. The wander's share
//! and length are themselves uncertain, so the result is averaged over a grid of both, weighted by that
//! likelihood.

use crate::numerics::linear::{self, Matrix, dot, products};
use crate::numerics::steps;

/// The wander's possible shares of the variance.
const SHARES: [f64; 8] = [0.01, 0.05, 0.2, 0.5, 0.8, 0.96, 0.995, 1.0];
const LENGTHS: usize = 12;
/// The prior probability of no wander at all.
const WHITE_PRIOR: f64 = 0.5;

/// The restricted log-likelihood and the total variance, for one correlation of neighbours and one share.
/// The last of `series` is the residuals, and the others are the Jacobian's columns.
fn restricted_likelihood<const LANES: usize>(
    series: &[&[f64]],
    correlation: f64,
    share: f64,
) -> Option<(f64, f64)> {
    let (count, unknowns) = (series[0].len(), series.len() - 1);
    // A Kalman filter whitens all the series in one pass.
    let (mut predicted, mut surprise) = ([0.0; LANES], [0.0; LANES]);
    let mut sums = [[0.0; LANES]; LANES];
    let (mut uncertainty, mut ln_determinant) = (share, 0.0);
    let (mut variance, mut ln_variance) = (1.0, 0.0);
    for index in 0..count {
        if variance != uncertainty + 1.0 - share {
            variance = uncertainty + 1.0 - share;
            ln_variance = variance.ln();
        }
        ln_determinant += ln_variance;
        let (weight, gain) = (1.0 / variance, uncertainty / variance);
        surprise
            .iter_mut()
            .zip(series)
            .zip(predicted)
            .for_each(|((new, values), predicted)| *new = values[index] - predicted);
        for i in 0..LANES {
            predicted[i] = correlation * (predicted[i] + gain * surprise[i]);
            sums[i] = std::array::from_fn(|j| sums[i][j] + weight * surprise[i] * surprise[j]);
        }
        uncertainty =
            correlation.powi(2) * uncertainty * (1.0 - gain) + share * (1.0 - correlation.powi(2));
    }
    let last = sums[unknowns];
    let mut coefficients = last[..unknowns].to_vec();
    let mut normal: Matrix = sums[..unknowns]
        .iter()
        .map(|row| row[..unknowns].to_vec())
        .collect();
    let determinant = linear::solve(&mut normal, &mut coefficients)?;
    let squares = (last[unknowns] - dot(&coefficients, &last)).max(f64::MIN_POSITIVE);
    let freedom = count.checked_sub(unknowns).filter(|&freedom| freedom > 0)? as f64;
    Some((
        -0.5 * (ln_determinant + determinant.ln() + freedom * squares.ln()),
        squares / freedom,
    ))
    .filter(|result| result.0.is_finite())
}

/// `column` multiplied by the AR(1) correlation matrix, in one pass each way.
fn correlated(column: &[f64], correlation: f64) -> Vec<f64> {
    let carry = |sum: &mut f64, value: &f64| {
        *sum = correlation * *sum + value;
        Some(*sum)
    };
    let backward: Vec<f64> = column.iter().rev().scan(0.0, carry).collect();
    column
        .iter()
        .scan(0.0, carry)
        .zip(backward.iter().rev())
        .zip(column)
        .map(|((forward, backward), own)| forward + backward - own)
        .collect()
}

/// JᵀΣJ, for one to four Jacobian `columns` J and the covariance Σ that `residuals` suggest, with noise of at least
/// `floor`.
pub(super) fn score_covariance(
    columns: &[Vec<f64>],
    residuals: &[f64],
    floor: f64,
) -> Option<Matrix> {
    let series: Vec<&[f64]> = columns
        .iter()
        .map(Vec::as_slice)
        .chain([residuals])
        .collect();
    let white = products(columns, columns);
    let mut candidates = Vec::new();
    let mut consider = |correlation: f64, share: f64, prior: f64, wander: &Matrix| {
        let restricted = if series.len() <= 4 {
            restricted_likelihood::<4>
        } else {
            restricted_likelihood::<5>
        };
        let Some((likelihood, variance)) = restricted(&series, correlation, share) else {
            return;
        };
        let variance = variance.max(floor * floor);
        let mix = |(white, wander): (&Vec<f64>, &Vec<f64>)| {
            white
                .iter()
                .zip(wander)
                .map(|(a, b)| variance * ((1.0 - share) * a + share * b))
                .collect()
        };
        candidates.push((
            likelihood + prior.ln(),
            white.iter().zip(wander).map(mix).collect::<Matrix>(),
        ));
    };
    consider(0.0, 0.0, WHITE_PRIOR, &white);
    for ln_length in steps(0.0, (residuals.len() as f64 / 2.0).ln(), LENGTHS - 1) {
        let correlation = (-(-ln_length).exp()).exp();
        let wander = products(
            columns,
            &columns
                .iter()
                .map(|column| correlated(column, correlation))
                .collect::<Vec<_>>(),
        );
        SHARES.iter().for_each(|&share| {
            consider(
                correlation,
                share,
                (1.0 - WHITE_PRIOR) / (LENGTHS * SHARES.len()) as f64,
                &wander,
            )
        });
    }
    let best = candidates
        .iter()
        .map(|candidate| candidate.0)
        .reduce(f64::max)?;
    let average = |entry: &dyn Fn(&Matrix) -> f64| {
        candidates
            .iter()
            .map(|(score, matrix)| (score - best).exp() * entry(matrix))
            .sum::<f64>()
    };
    let total = average(&|_| 1.0);
    Some(
        (0..columns.len())
            .map(|i| {
                (0..columns.len())
                    .map(|j| average(&|matrix| matrix[i][j]) / total)
                    .collect()
            })
            .collect(),
    )
}
