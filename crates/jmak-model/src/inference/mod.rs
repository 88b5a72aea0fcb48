//! From measurements to the model: 3D sizes from plane sections, and parameters from both kinds of data.

mod avrami;
mod coordinates;
mod curve;
mod fit;
mod flag;
mod least_squares;
mod noise;
mod saltykov;
mod unfolding;

pub use avrami::Avrami;
pub use fit::Fit;
pub use flag::Flag;
pub use saltykov::SizeClass;
pub use unfolding::{Goodness, Unfolding};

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

    /// `value` ± Student's t with `freedom` degrees of freedom times the standard error.
    fn symmetric(value: f64, variance: f64, freedom: usize) -> Self {
        let freedom = freedom.clamp(1, 5000) as f64;
        let t_squared = freedom * (1.0 / puruspe::invbetai(0.05, 0.5 * freedom, 0.5) - 1.0);
        let margin = (t_squared * variance.max(0.0)).sqrt();
        Self { value, low: value - margin, high: value + margin }
    }

    /// The estimate of a rising function of this quantity.
    fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self { value: f(self.value), low: f(self.low), high: f(self.high) }
    }

    /// The estimate of the exponential, kept finite.
    fn exp(self) -> Self {
        self.map(|x| x.clamp(-690.0, 690.0).exp())
    }
}

#[cfg(test)]
mod tests {
    /// The expected values are from tables of Student's t.
    #[test]
    fn margins_follow_students_t() {
        for (freedom, t) in [(1, 12.706), (2, 4.303), (10, 2.228), (100, 1.984), (1_000_000, 1.960)] {
            let high = super::Estimate::symmetric(0.0, 1.0, freedom).high();
            assert!((high - t).abs() < 1e-3, "{freedom} degrees of freedom: {high}");
        }
    }
}
