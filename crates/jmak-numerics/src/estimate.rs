//! Estimates with their intervals.

use crate::span::Span;
use crate::statistics::{NORMAL_95, t_squared};

/// A relative variance below this is rounding: the parts are all alike.
const SMALLEST_VARIANCE: f64 = 1e-24;
/// The exponential of anything within this is finite and above 0.
const LARGEST_EXPONENT: f64 = 690.0;

/// One part's share of two totals, such as the length of its test lines and the grains on them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ratio {
    pub numerator: f64,
    pub denominator: f64,
}

/// An estimate with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    value: f64,
    low: f64,
    high: f64,
}

impl Estimate {
    /// The best value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The lower end of the interval.
    pub fn low(&self) -> f64 {
        self.low
    }

    /// The upper end of the interval.
    pub fn high(&self) -> f64 {
        self.high
    }

    #[doc(hidden)]
    pub fn within(value: f64, interval: Span) -> Self {
        Self {
            value,
            low: interval.low,
            high: interval.high,
        }
    }

    #[doc(hidden)]
    pub fn interval(&self) -> Span {
        Span::new(self.low, self.high)
    }

    /// The ratio of two totals over independent `parts`, unless those are too few or all alike.
    #[doc(hidden)]
    pub fn ratio(parts: &[Ratio]) -> Option<Self> {
        let numerator: f64 = parts.iter().map(|part| part.numerator).sum();
        let denominator: f64 = parts.iter().map(|part| part.denominator).sum();
        let ratio = numerator / denominator;
        let count = parts.len() as f64;
        let deviation = |part: &Ratio| (part.numerator - ratio * part.denominator) / numerator;
        let variance = count / (count - 1.0)
            * parts
                .iter()
                .map(|part| deviation(part).powi(2))
                .sum::<f64>();
        let is_determined =
            ratio > 0.0 && ratio.is_finite() && variance > SMALLEST_VARIANCE && parts.len() > 2;
        is_determined.then(|| Self::symmetric(ratio.ln(), variance, parts.len() - 1).exp())
    }

    /// The estimate of a function of this quantity that only rises or only falls.
    #[doc(hidden)]
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        let first = f(self.low);
        let second = f(self.high);
        Self {
            value: f(self.value),
            low: first.min(second),
            high: first.max(second),
        }
    }

    /// `value` ± Student's t with `freedom` degrees of freedom times the standard error.
    #[doc(hidden)]
    pub fn symmetric(value: f64, variance: f64, freedom: usize) -> Self {
        let margin = (t_squared(freedom) * variance).sqrt();
        Self {
            value,
            low: value - margin,
            high: value + margin,
        }
    }

    /// The estimate of the exponential, kept finite.
    #[doc(hidden)]
    pub fn exp(self) -> Self {
        self.map(|x| x.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT).exp())
    }

    /// The standard error that the interval implies.
    #[doc(hidden)]
    pub fn error(&self) -> f64 {
        (self.high - self.low) / (2.0 * NORMAL_95)
    }
}

#[cfg(test)]
mod tests {
    /// The expected values are from tables of Student's t.
    #[test]
    fn margins_follow_students_t() {
        for (freedom, t) in [
            (1, 12.706),
            (2, 4.303),
            (10, 2.228),
            (100, 1.984),
            (1_000_000, 1.960),
        ] {
            let high = super::Estimate::symmetric(0.0, 1.0, freedom).high();
            assert!(
                (high - t).abs() < 1e-3,
                "{freedom} degrees of freedom: {high}"
            );
        }
    }
}
