//! A starting profile convolved with the heat kernel in ln ν: equation (3.10).
//!
//! A wide kernel is summed over the profile's own quadrature points. Just after t₀ the kernel is far
//! narrower than a panel, and the panel is halved in the kernel's variable until it is resolved.

use std::sync::Arc;

use super::Shape;
use super::panels::{Panel, Panels};
use crate::numerics::interpolant::Interpolant;
use crate::numerics::{normal, quadrature, steps};

/// Parts that cannot add this share to the sum so far are skipped.
const NEGLIGIBLE: f64 = 1e-12;
/// A kernel narrower than this in ln ν is lost in rounding, and the profile is used as it stands.
const NARROWEST: f64 = 1e-13;

/// A profile with more panels than this has its density interpolated.
const MANY_PANELS: usize = 100;
const MOST_CELLS: f64 = 20_000.0;

#[derive(Debug)]
pub(super) struct Convolved {
    start: Arc<Panels>,
    /// a − b.
    shift: f64,
    /// √(2b).
    width: f64,
    /// The logarithm of the density, which is smooth over half a kernel width.
    interpolant: Option<Interpolant>,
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

    /// Whether the kernel is 1, to rounding, between `low` and `high`.
    fn is_one(self, low: f64, high: f64) -> bool {
        (self == Self::Below && high < -8.5) || (self == Self::Above && low > 8.5)
    }

    /// Whether one Gauss rule resolves the kernel between `low` and `high`.
    fn is_smooth(self, low: f64, high: f64) -> bool {
        self.is_one(low, high) || (high - low) * low.abs().max(high.abs()).max(3.0) <= 5.0
    }
}

impl Convolved {
    pub fn new(start: Arc<Panels>, shift: f64, width: f64) -> Self {
        let low = start.list[0].low - 15.0 * width;
        let high = start.list[start.list.len() - 1].high + 15.0 * width;
        let cells = 2.0 * (high - low) / width;
        let is_worthwhile = start.list.len() > MANY_PANELS && cells <= MOST_CELLS;
        let interpolant =
            is_worthwhile.then(|| Interpolant::new(low + shift, high + shift, cells as usize + 1));
        Self {
            start,
            shift,
            width,
            interpolant,
        }
    }

    fn integral(&self, y: f64, kernel: Kernel) -> f64 {
        let centre = y - self.shift;
        let panels = &self.start.list;
        let width = self.width.max(NARROWEST);
        let span = |panel: &Panel| ((panel.low - centre) / width, (panel.high - centre) / width);
        let add = |sum: f64, panel: &Panel| {
            let (low, high) = span(panel);
            if panel.mass * kernel.highest(low, high) <= NEGLIGIBLE * sum {
                sum
            } else if kernel.is_one(low, high) {
                sum + panel.mass
            } else if kernel.is_smooth(low, high) {
                sum + panel
                    .atoms
                    .iter()
                    .map(|&(y, mass)| mass * kernel.at((y - centre) / width))
                    .sum::<f64>()
            } else {
                add_halves(sum, low, high, panel.mass, kernel, &|z| {
                    width * self.start.density(centre + width * z)
                })
            }
        };
        // The kernel underflows 39 widths away. Nearest panels first, so that the far ones can be skipped.
        let first = if kernel == Kernel::Below {
            0
        } else {
            panels.partition_point(|panel| span(panel).1 < -39.0)
        };
        let last = if kernel == Kernel::Above {
            panels.len()
        } else {
            panels.partition_point(|panel| span(panel).0 < 39.0)
        };
        let near = &panels[first..last.max(first)];
        let (before, after) = near.split_at(near.partition_point(|panel| panel.high < centre));
        (0..before.len().max(after.len()))
            .flat_map(|i| after.get(i).into_iter().chain(before.iter().rev().nth(i)))
            .fold(0.0, add)
    }
}

/// Adds to `sum` the integral of `kernel` against `profile`, whose mass in the range is at most `mass`.
fn add_halves(
    sum: f64,
    low: f64,
    high: f64,
    mass: f64,
    kernel: Kernel,
    profile: &impl Fn(f64) -> f64,
) -> f64 {
    if mass * kernel.highest(low, high) <= NEGLIGIBLE * sum {
        return sum;
    }
    if kernel.is_smooth(low, high) {
        return sum + quadrature::panel(low, high, |z| kernel.at(z) * profile(z));
    }
    let middle = 0.5 * (low + high);
    let halves = if middle > 0.0 {
        [(low, middle), (middle, high)]
    } else {
        [(middle, high), (low, middle)]
    };
    halves.iter().fold(sum, |sum, &(low, high)| {
        add_halves(sum, low, high, mass, kernel, profile)
    })
}

impl Shape for Convolved {
    fn density(&self, y: f64) -> f64 {
        if self.width > NARROWEST {
            let exact = |y: f64| self.integral(y, Kernel::Density) / self.width;
            let interpolated = self
                .interpolant
                .as_ref()
                .and_then(|interpolant| interpolant.at(y, |y| exact(y).ln()));
            return interpolated.map_or_else(|| exact(y), f64::exp);
        }
        let start = y - self.shift;
        let panels = &self.start.list;
        let inside = panels
            .get(panels.partition_point(|panel| panel.high < start))
            .is_some_and(|panel| panel.low <= start);
        if inside {
            self.start.density(start)
        } else {
            0.0
        }
    }

    fn below(&self, y: f64) -> f64 {
        self.integral(y, Kernel::Below).min(1.0)
    }

    fn above(&self, y: f64) -> f64 {
        self.integral(y, Kernel::Above).min(1.0)
    }

    fn knots(&self) -> Vec<f64> {
        let panels = &self.start.list;
        let mut knots: Vec<f64> = panels
            .iter()
            .flat_map(|panel| [panel.low, panel.high])
            .collect();
        let low = knots[0];
        let high = knots[knots.len() - 1];
        knots.extend(steps(-12.0, 0.0, 6).map(|z| low + z * self.width));
        knots.extend(
            steps(0.0, 14.0 + (2.0 * self.width).min(24.0), 8).map(|z| high + z * self.width),
        );
        knots.sort_by(f64::total_cmp);
        // The kernel erases detail finer than itself.
        knots.dedup_by(|next, kept| *next - *kept <= self.width);
        knots.iter().map(|knot| knot + self.shift).collect()
    }

    fn cost(&self) -> usize {
        if self.interpolant.is_some() || self.width <= NARROWEST {
            1
        } else {
            200
        }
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
