//! The Huber relation of Section 5 between the radii of spheres and of their plane sections.
//!
//! With mean radius r̄, sections have density (η/r̄) ∫ψ(r)/√(r² − η²) dr over r > η. Putting r = η cosh s
//! removes the singularity. With h the density of ln r, the density of ln η and the mass above η are
//!
//! ```text
//! (η/r̄) ∫ h(ln η + ln cosh s) / cosh s ds        (η/r̄) ∫ h(ln η + ln cosh s) sinh s tanh s ds
//! ```

use std::f64::consts::{LN_2, PI};

use super::log_normal::LogNormal;
use super::{Distribution, Shape};
use crate::error::{Result, require, require_size};
use crate::numerics::normal::LN_SQRT_TAU;
use crate::numerics::quadrature;

/// Where the centres of spheres with radii in [r, r + Δr] lie if a plane cuts them in circles with radii in
/// [η, η + Δη]: returns the nearest distance z̃ = √(r² − (η + Δη)²) from the plane, and the width
/// δ = √((r + Δr)² − η²) − z̃ of the band.
pub fn centre_band(eta: f64, delta_eta: f64, r: f64, delta_r: f64) -> Result<(f64, f64)> {
    let outer = require_size("eta", eta)? + require_size("delta_eta", delta_eta)?;
    require(
        "r",
        r,
        require_size("r", r)? >= outer,
        format_args!("at least eta + delta_eta = {outer}"),
    )?;
    let nearest = (r * r - outer * outer).sqrt();
    Ok((
        nearest,
        ((r + require_size("delta_r", delta_r)?).powi(2) - eta * eta).sqrt() - nearest,
    ))
}

/// The s at which ln cosh s = `excess`.
fn arc_ln_cosh(excess: f64) -> f64 {
    let excess = excess.max(0.0);
    excess + (-(-2.0 * excess).exp_m1()).sqrt().ln_1p()
}

/// The mean of (η/r)^`order` over the sections of one sphere.
fn section_moment(order: f64) -> f64 {
    0.5 * PI.sqrt() * libm::tgamma(0.5 * order + 1.0) / libm::tgamma(0.5 * order + 1.5)
}

/// The spheres' knots, continued down the tail of small sections, whose mass falls like η².
fn section_knots(spheres: &[f64]) -> Vec<f64> {
    [
        20.0, 16.0, 12.0, 9.0, 6.0, 4.0, 2.5, 1.5, 0.8, 0.4, 0.2, 0.1, 0.03,
    ]
    .iter()
    .map(|depth| spheres[0] - depth)
    .chain(spheres.iter().copied())
    .collect()
}

/// The sections of any spheres, by adaptive quadrature.
#[derive(Debug)]
pub(super) struct Sections {
    spheres: Distribution,
    knots: Vec<f64>,
    mean_radius: f64,
}

impl Sections {
    pub fn new(spheres: Distribution, mean_radius: f64) -> Self {
        Self {
            knots: spheres.shape().knots(),
            spheres,
            mean_radius,
        }
    }

    fn integral(&self, y: f64, weight: impl Fn(f64) -> f64) -> f64 {
        let mut knots: Vec<f64> = self
            .knots
            .iter()
            .map(|knot| arc_ln_cosh(knot - y).min(700.0))
            .collect();
        knots.dedup();
        y.exp() / self.mean_radius
            * quadrature::adaptive(&knots, |s| {
                self.spheres.shape().density(y + s.cosh().ln()) * weight(s)
            })
    }
}

impl Shape for Sections {
    fn density(&self, y: f64) -> f64 {
        self.integral(y, |s| 1.0 / s.cosh())
    }

    fn below(&self, y: f64) -> f64 {
        1.0 - self.above(y)
    }

    fn above(&self, y: f64) -> f64 {
        if y < self.knots[0] - 20.0 {
            1.0
        } else {
            self.integral(y, |s| s.sinh() * s.tanh()).min(1.0)
        }
    }

    fn knots(&self) -> Vec<f64> {
        // Sectioning smooths, so a few dozen of the spheres' knots are enough.
        let mut thinned: Vec<f64> = self
            .knots
            .iter()
            .rev()
            .step_by(self.knots.len().div_ceil(40))
            .copied()
            .collect();
        thinned.reverse();
        section_knots(&thinned)
    }

    fn cost(&self) -> usize {
        24 * self.knots.len() * self.spheres.shape().cost()
    }

    fn moment(&self, order: f64) -> f64 {
        section_moment(order) * self.spheres.moment(order + 1.0) / self.mean_radius
    }
}

/// The logarithm of an integral against a normal density, with its derivatives by that density's mean and
/// by the logarithm of its standard deviation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tilted {
    pub ln_value: f64,
    pub gradient: [f64; 2],
}

/// The sections of log-normal spheres. A plane meets spheres in proportion to their size, so the logarithm
/// of a cut sphere's size is normal about `centre` = μ + σ². The integrands are even in s and decay fast, so
/// the trapezoid rule converges geometrically.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LogNormalSections {
    pub centre: f64,
    pub sigma: f64,
}

impl LogNormalSections {
    pub fn of_spheres(mu: f64, sigma: f64) -> Self {
        Self {
            centre: mu + sigma * sigma,
            sigma,
        }
    }

    /// The integral over s of the cut spheres' density at ln r = `y` + ln cosh s, times `weight`(tanh s)/cosh^`tilt` s.
    fn integral(&self, y: f64, tilt: f64, weight: impl Fn(f64) -> f64) -> Tilted {
        let sigma = self.sigma;
        // The factor cosh^−tilt s moves the peak in ln cosh s to `peak`, or to 0 if that is negative.
        let unclamped = self.centre - y - tilt * sigma * sigma;
        let peak = unclamped.max(0.0);
        let depth = (peak - unclamped) / sigma;
        let reach = sigma * ((depth * depth + 72.0).sqrt() - depth);
        let low = arc_ln_cosh(peak - 8.5 * sigma);
        let high = arc_ln_cosh(peak + reach);
        let step = ((high - low) / 26.0).min(0.3).max((high - low) / 4000.0);
        let exponent =
            |ln_cosh: f64| -0.5 * ((y + ln_cosh - self.centre) / sigma).powi(2) - tilt * ln_cosh;
        let top = exponent(peak);
        let mut sums = [0.0; 3];
        for node in 0..=((high - low) / step) as usize {
            let s = low + (node as f64 + 0.5) * step;
            let small = (-2.0 * s).exp();
            let ln_cosh = s + small.ln_1p() - LN_2;
            let z = (y + ln_cosh - self.centre) / sigma;
            let term = (exponent(ln_cosh) - top).exp() * weight((1.0 - small) / (1.0 + small));
            sums = [sums[0] + term, sums[1] + term * z, sums[2] + term * z * z];
        }
        Tilted {
            ln_value: top + (sums[0] * step / sigma).ln() - LN_SQRT_TAU,
            gradient: [sums[1] / sums[0] / sigma, sums[2] / sums[0] - 1.0],
        }
    }

    /// The density of ln η at `y`.
    pub fn ln_density(&self, y: f64) -> Tilted {
        self.integral(y, 2.0, |_| 1.0)
    }

    /// The mass above ln η = `y`.
    pub fn ln_above(&self, y: f64) -> Tilted {
        self.integral(y, 0.0, |tanh| tanh * tanh)
    }

    /// The share of the sections' area above ln η = `y`.
    pub fn ln_area_above(&self, y: f64) -> Tilted {
        let variance = self.sigma * self.sigma;
        let by_area = Self {
            centre: self.centre + 2.0 * variance,
            ..*self
        };
        let Tilted { ln_value, gradient } =
            by_area.integral(y, 0.0, |tanh| tanh * tanh * (1.5 - 0.5 * tanh * tanh));
        Tilted {
            ln_value,
            gradient: [gradient[0], gradient[1] + 4.0 * variance * gradient[0]],
        }
    }

    /// Whether the density and the mass above `y` underflow.
    fn is_beyond(&self, y: f64) -> bool {
        y > self.centre + 40.0 * self.sigma
    }
}

impl Shape for LogNormalSections {
    fn density(&self, y: f64) -> f64 {
        if self.is_beyond(y) {
            0.0
        } else {
            self.ln_density(y).ln_value.exp()
        }
    }

    fn below(&self, y: f64) -> f64 {
        1.0 - self.above(y)
    }

    fn above(&self, y: f64) -> f64 {
        if self.is_beyond(y) {
            0.0
        } else {
            self.ln_above(y).ln_value.exp().min(1.0)
        }
    }

    fn knots(&self) -> Vec<f64> {
        section_knots(
            &LogNormal {
                mu: self.centre,
                sigma: self.sigma,
            }
            .knots(),
        )
    }

    fn moment(&self, order: f64) -> f64 {
        section_moment(order)
            * LogNormal {
                mu: self.centre,
                sigma: self.sigma,
            }
            .moment(order)
    }
}
