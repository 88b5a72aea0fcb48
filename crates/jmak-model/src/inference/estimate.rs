//! Estimates with their intervals.

use crate::error::{Error, Result};

/// An estimate with its 95% interval.
///
/// ```
/// // Four intercepts, each of one grain.
/// let mean = jmak_model::inference::Estimate::ratio(&[[4.0, 1.0], [6.0, 1.0], [5.0, 1.0], [9.0, 1.0]])?;
/// assert!(mean.low() < 6.0 && (mean.value() - 6.0).abs() < 1e-12 && 6.0 < mean.high());
/// # Ok::<(), jmak_model::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub(super) value: f64,
    pub(super) low: f64,
    pub(super) high: f64,
}

/// The square of Student's t for a 95% interval.
pub(super) fn t_squared(freedom: usize) -> f64 {
    let freedom = freedom.clamp(1, 5000) as f64;
    freedom * (1.0 / puruspe::invbetai(0.05, 0.5 * freedom, 0.5) - 1.0)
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

    /// The ratio of two totals over independent `parts`, such as the length of test lines and the grains on them.
    #[doc(hidden)]
    pub fn ratio(parts: &[[f64; 2]]) -> Result<Self> {
        let [above, below] = [0, 1].map(|side| parts.iter().map(|part| part[side]).sum::<f64>());
        let (ratio, count) = (above / below, parts.len() as f64);
        let variance = count / (count - 1.0)
            * parts
                .iter()
                .map(|part| ((part[0] - ratio * part[1]) / above).powi(2))
                .sum::<f64>();
        if !(ratio > 0.0 && ratio.is_finite() && variance > 1e-24 && parts.len() > 2) {
            return Err(Error::Unsuitable(
                "there are too few measurements, or they are all alike, to give an interval; measure more".into(),
            ));
        }
        Ok(Self::symmetric(ratio.ln(), variance, parts.len() - 1).exp())
    }

    /// The estimate of a function of this quantity that only rises or only falls.
    #[doc(hidden)]
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        let (first, second) = (f(self.low), f(self.high));
        Self {
            value: f(self.value),
            low: first.min(second),
            high: first.max(second),
        }
    }

    /// `value` ± Student's t with `freedom` degrees of freedom times the standard error.
    pub(super) fn symmetric(value: f64, variance: f64, freedom: usize) -> Self {
        let margin = (t_squared(freedom) * variance).sqrt();
        Self {
            value,
            low: value - margin,
            high: value + margin,
        }
    }

    /// The estimate of the exponential, kept finite.
    pub(super) fn exp(self) -> Self {
        self.map(|x| x.clamp(-690.0, 690.0).exp())
    }

    /// The standard error that the interval implies.
    pub(super) fn error(&self) -> f64 {
        (self.high - self.low) / (2.0 * 1.96)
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
