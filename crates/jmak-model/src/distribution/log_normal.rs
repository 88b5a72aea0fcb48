//! The log-normal distribution, which the Fokker-Planck equation preserves.

use super::Shape;
use crate::numerics::{normal, steps};

#[derive(Debug)]
pub(super) struct LogNormal {
    pub mu: f64,
    pub sigma: f64,
}

impl Shape for LogNormal {
    fn density(&self, y: f64) -> f64 {
        normal::density((y - self.mu) / self.sigma) / self.sigma
    }

    fn below(&self, y: f64) -> f64 {
        normal::cdf((y - self.mu) / self.sigma)
    }

    fn above(&self, y: f64) -> f64 {
        normal::cdf((self.mu - y) / self.sigma)
    }

    fn knots(&self) -> Vec<f64> {
        // The second moment's integrand peaks 2σ standard deviations above the mean.
        let top = 14.0 + (2.0 * self.sigma).min(24.0);
        steps(-12.0, top, (top / 2.0) as usize + 6)
            .map(|z| self.mu + z * self.sigma)
            .collect()
    }

    fn moment(&self, order: f64) -> f64 {
        (order * self.mu + 0.5 * (order * self.sigma).powi(2)).exp()
    }

    fn normal(&self) -> Option<(f64, f64)> {
        Some((self.mu, self.sigma))
    }
}
