//! The uncertainty that correlated residuals leave in a least-squares fit.
//!
//! The residuals are taken as white noise plus a slow AR(1) wander. A fit absorbs much of the wander, so its own
//! residuals understate it; the restricted likelihood (REML) allows for that. The wander's share and length are
//! themselves uncertain, so the result is averaged over a grid of both, weighted by that likelihood.

use std::array::from_fn;

use jmak_numerics::linear::{self, Matrix, dot, products};

use crate::numerics::steps;

/// The wander's possible shares of the variance, and how many lengths are tried.
const SHARES: [f64; 8] = [0.01, 0.05, 0.2, 0.5, 0.8, 0.96, 0.995, 1.0];
const LENGTHS: usize = 12;
/// The prior probability of no wander at all.
const WHITE_PRIOR: f64 = 0.5;

#[derive(Clone, Copy, Default)]
struct Wander {
    /// Of neighbouring residuals.
    correlation: f64,
    /// Of the variance.
    share: f64,
}

struct Likelihood {
    logarithm: f64,
    /// The best total variance.
    variance: f64,
}

/// The sums of products of whitened series, and the logarithm of their covariance's determinant.
struct Whitened<const LANES: usize> {
    sums: [[f64; LANES]; LANES],
    ln_determinant: f64,
}

/// A Kalman filter, which whitens all the `series` in one pass.
fn whiten<const LANES: usize>(
    series: &[&[f64]],
    Wander { correlation, share }: Wander,
) -> Whitened<LANES> {
    let mut whitened = Whitened {
        sums: [[0.0; LANES]; LANES],
        ln_determinant: 0.0,
    };
    let mut predicted = [0.0; LANES];
    let mut surprise = [0.0; LANES];
    let mut uncertainty = share;
    let mut variance = 1.0;
    let mut ln_variance = 0.0;
    for index in 0..series[0].len() {
        // The variance soon settles, and its logarithm is costly.
        if variance != uncertainty + 1.0 - share {
            variance = uncertainty + 1.0 - share;
            ln_variance = variance.ln();
        }
        whitened.ln_determinant += ln_variance;
        let weight = 1.0 / variance;
        let gain = uncertainty / variance;
        for ((surprise, values), predicted) in surprise.iter_mut().zip(series).zip(predicted) {
            *surprise = values[index] - predicted;
        }
        for lane in 0..LANES {
            predicted[lane] = correlation * (predicted[lane] + gain * surprise[lane]);
            whitened.sums[lane] = from_fn(|other| {
                whitened.sums[lane][other] + weight * surprise[lane] * surprise[other]
            });
        }
        uncertainty =
            correlation.powi(2) * uncertainty * (1.0 - gain) + share * (1.0 - correlation.powi(2));
    }
    whitened
}

/// The last of `series` is the residuals, and the others are the Jacobian's columns.
fn restricted_likelihood<const LANES: usize>(
    series: &[&[f64]],
    wander: Wander,
) -> Option<Likelihood> {
    let unknowns = series.len() - 1;
    let freedom = series[0]
        .len()
        .checked_sub(unknowns)
        .filter(|&freedom| freedom > 0)? as f64;
    let Whitened {
        sums,
        ln_determinant,
    } = whiten::<LANES>(series, wander);
    let with_residuals = sums[unknowns];
    let mut coefficients = with_residuals[..unknowns].to_vec();
    let mut normal: Matrix = sums[..unknowns]
        .iter()
        .map(|row| row[..unknowns].to_vec())
        .collect();
    let determinant = linear::solve(&mut normal, &mut coefficients)?;
    let squares =
        (with_residuals[unknowns] - dot(&coefficients, &with_residuals)).max(f64::MIN_POSITIVE);
    let logarithm = -0.5 * (ln_determinant + determinant.ln() + freedom * squares.ln());
    logarithm.is_finite().then_some(Likelihood {
        logarithm,
        variance: squares / freedom,
    })
}

/// `column` multiplied by the AR(1) correlation matrix, in one pass each way.
fn correlated(column: &[f64], correlation: f64) -> Vec<f64> {
    let carry = |sum: &mut f64, value: &f64| {
        *sum = correlation * *sum + value;
        Some(*sum)
    };
    let forward = column.iter().scan(0.0, carry);
    let backward: Vec<f64> = column.iter().rev().scan(0.0, carry).collect();
    // Both passes count the entry itself.
    forward
        .zip(backward.iter().rev())
        .zip(column)
        .map(|((forward, backward), entry)| forward + backward - entry)
        .collect()
}

/// JᵀΣJ under one wander, with the logarithm of that wander's posterior weight.
struct Hypothesis {
    ln_weight: f64,
    scores: Matrix,
}

/// JᵀΣJ, for one to six Jacobian `columns` J and the covariance Σ that `residuals` suggest, with noise of at least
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
    // A fixed width lets the filter vectorise.
    let likelihood_of = if series.len() <= 4 {
        restricted_likelihood::<4>
    } else {
        restricted_likelihood::<7>
    };
    let size = columns.len();
    let matrix = |entry: &dyn Fn(usize, usize) -> f64| -> Matrix {
        (0..size)
            .map(|row| (0..size).map(|column| entry(row, column)).collect())
            .collect()
    };
    let white = products(columns, columns);
    let hypothesis = |wander: Wander, prior: f64, wandering: &Matrix| {
        let likelihood = likelihood_of(&series, wander)?;
        let variance = likelihood.variance.max(floor * floor);
        Some(Hypothesis {
            ln_weight: likelihood.logarithm + prior.ln(),
            scores: matrix(&|row, column| {
                variance
                    * ((1.0 - wander.share) * white[row][column]
                        + wander.share * wandering[row][column])
            }),
        })
    };
    let mut hypotheses = Vec::from_iter(hypothesis(Wander::default(), WHITE_PRIOR, &white));
    let prior = (1.0 - WHITE_PRIOR) / (LENGTHS * SHARES.len()) as f64;
    for ln_length in steps(0.0, (residuals.len() as f64 / 2.0).ln(), LENGTHS - 1) {
        let correlation = (-(-ln_length).exp()).exp();
        let spread: Matrix = columns
            .iter()
            .map(|column| correlated(column, correlation))
            .collect();
        let wandering = products(columns, &spread);
        hypotheses.extend(
            SHARES
                .iter()
                .filter_map(|&share| hypothesis(Wander { correlation, share }, prior, &wandering)),
        );
    }
    let likeliest = hypotheses
        .iter()
        .map(|hypothesis| hypothesis.ln_weight)
        .reduce(f64::max)?;
    let weight = |hypothesis: &Hypothesis| (hypothesis.ln_weight - likeliest).exp();
    let total: f64 = hypotheses.iter().map(weight).sum();
    Some(matrix(&|row, column| {
        hypotheses
            .iter()
            .map(|hypothesis| weight(hypothesis) * hypothesis.scores[row][column])
            .sum::<f64>()
            / total
    }))
}
