//! Small numerical tools shared by the model's parts.

pub(crate) mod interpolant;

pub(crate) mod normal;
pub(crate) mod quadrature;

use roots::{Convergency, find_root_brent};

struct WithinInterval(f64);

impl Convergency<f64> for WithinInterval {
    fn is_root_found(&mut self, y: f64) -> bool {
        y == 0.0
    }
    fn is_converged(&mut self, a: f64, b: f64) -> bool {
        (a - b).abs() <= self.0 + 4.0 * f64::EPSILON * a.abs()
    }
    fn is_iteration_limit_reached(&mut self, iteration: usize) -> bool {
        iteration > 500
    }
}

/// A zero of `f` in `[low, high]`. Where rounding hides the change of sign, the end nearer to zero.
pub(crate) fn root(low: f64, high: f64, f: impl Fn(f64) -> f64) -> f64 {
    root_within(1e-14 * (high - low), low, high, f)
}

/// A [`root`] that may be off by `tolerance`.
pub(crate) fn root_within(tolerance: f64, low: f64, high: f64, f: impl Fn(f64) -> f64) -> f64 {
    find_root_brent(low, high, &f, &mut WithinInterval(tolerance)).unwrap_or_else(|_| {
        if f(low).abs() <= f(high).abs() {
            low
        } else {
            high
        }
    })
}

/// `count` equal steps from `low` to `high`, both ends included.
pub(crate) fn steps(low: f64, high: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..=count).map(move |i| {
        if i == count {
            high
        } else {
            low + (high - low) * i as f64 / count as f64
        }
    })
}
