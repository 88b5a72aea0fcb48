//! A starting profile convolved with the heat kernel in ln ν.
//!
//! A wide kernel is summed over the profile's own quadrature points. Just after t₀ the kernel is far
//! narrower than a panel, and the panel is halved in the kernel's variable until it is resolved.

use std::sync::Arc;

use super::Shape;
use super::profile::{Panel, Panels};
use crate::numerics::{normal, quadrature, steps};

/// Parts that cannot add this share to the sum so far are skipped.
const NEGLIGIBLE: f64 = 1e-12;
/// A kernel narrower than this in ln ν is lost in rounding, and the profile is used as it stands.
const NARROWEST: f64 = 1e-13;

#[derive(Debug)]
pub(super) struct Convolved {
    pub start: Arc<Panels>,
    /// a − b.
    pub shift: f64,
    /// √(2b).
    pub width: f64,
}

/// A function of z, the number of kernel widths by which a starting volume lies above the one asked for.
#[derive(Clone, Copy, PartialEq)]
enum Kernel {
    Density,
    Below,
    Above,
}

impl Kernel {
    fn at(self, z: f64) -> f64 {
        match self {
            Self::Density => normal::density(z),
            Self::Below => normal::cdf(-z),
            Self::Above => normal::cdf(z),
        }
    }

    fn highest(self, low: f64, high: f64) -> f64 {
        self.at(match self {
            Self::Density => 0f64.clamp(low, high),
            Self::Below => low,
            Self::Above => high,
        })
    }

    /// Whether one Gauss rule resolves the kernel between `low` and `high`.
    fn is_smooth(self, low: f64, high: f64) -> bool {
        let is_flat = (self == Self::Below && high < -8.5) || (self == Self::Above && low > 8.5);
        is_flat || (high - low) * low.abs().max(high.abs()).max(3.0) <= 5.0
    }
}

impl Convolved {
    fn integral(&self, y: f64, kernel: Kernel) -> f64 {
        let (centre, panels) = (y - self.shift, &self.start.list);
        let width = self.width.max(NARROWEST);
        // Nearest panels first, so that the far ones can be skipped.
        let (before, after) = panels.split_at(panels.partition_point(|panel| panel.high < centre));
        let outwards =
            (0..before.len().max(after.len())).flat_map(|i| after.get(i).into_iter().chain(before.iter().rev().nth(i)));
        outwards.fold(0.0, |sum, panel: &Panel| {
            let (low, high) = ((panel.low - centre) / width, (panel.high - centre) / width);
            if panel.mass * kernel.highest(low, high) <= NEGLIGIBLE * sum {
                sum
            } else if kernel.is_smooth(low, high) {
                sum + panel.atoms.iter().map(|&(y, mass)| mass * kernel.at((y - centre) / width)).sum::<f64>()
            } else {
                add_halves(sum, low, high, panel.mass, kernel, &|z| width * self.start.density(centre + width * z))
            }
        })
    }
}

/// Adds to `sum` the integral of `kernel` against `profile`, whose mass in the range is at most `mass`.
fn add_halves(sum: f64, low: f64, high: f64, mass: f64, kernel: Kernel, profile: &impl Fn(f64) -> f64) -> f64 {
    if mass * kernel.highest(low, high) <= NEGLIGIBLE * sum {
        return sum;
    }
    if kernel.is_smooth(low, high) {
        return sum + quadrature::panel(low, high, |z| kernel.at(z) * profile(z));
    }
    let middle = 0.5 * (low + high);
    let halves = if middle > 0.0 { [(low, middle), (middle, high)] } else { [(middle, high), (low, middle)] };
    halves.iter().fold(sum, |sum, &(low, high)| add_halves(sum, low, high, mass, kernel, profile))
}

impl Shape for Convolved {
    fn density(&self, y: f64) -> f64 {
        if self.width > NARROWEST {
            return self.integral(y, Kernel::Density) / self.width;
        }
        let (start, panels) = (y - self.shift, &self.start.list);
        let inside =
            panels.get(panels.partition_point(|panel| panel.high < start)).is_some_and(|panel| panel.low <= start);
        if inside { self.start.density(start) } else { 0.0 }
    }

    fn below(&self, y: f64) -> f64 {
        self.integral(y, Kernel::Below).min(1.0)
    }

    fn above(&self, y: f64) -> f64 {
        self.integral(y, Kernel::Above).min(1.0)
    }

    fn knots(&self) -> Vec<f64> {
        let panels = &self.start.list;
        let mut knots: Vec<f64> = panels.iter().flat_map(|panel| [panel.low, panel.high]).collect();
        let (low, high) = (knots[0], knots[knots.len() - 1]);
        knots.extend(steps(-12.0, 0.0, 6).map(|z| low + z * self.width));
        knots.extend(steps(0.0, 14.0 + (2.0 * self.width).min(24.0), 8).map(|z| high + z * self.width));
        knots.sort_by(f64::total_cmp);
        // The kernel erases detail finer than itself.
        knots.dedup_by(|next, kept| *next - *kept <= self.width);
        knots.iter().map(|knot| knot + self.shift).collect()
    }

    /// Cumulants add under convolution.
    fn cumulants(&self) -> [f64; 3] {
        let [mean, variance, third] = self.start.cumulants;
        [mean + self.shift, variance + self.width * self.width, third]
    }

    fn moment(&self, order: f64) -> f64 {
        let factor = order * self.shift + 0.5 * (order * self.width).powi(2);
        self.start.expectation(|y| (order * y + factor).exp())
    }
}
