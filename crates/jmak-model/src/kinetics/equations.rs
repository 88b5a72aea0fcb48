//! The kinetics as Section 2 of the paper states them. Every solver in this folder solves this system.
//!
//! A grain born at τ has the free radius z(t, τ) = ∫ρ ds from τ to t. With w = αt, x = α∫z dτ and y = α∫z² dτ (2.6):
//!
//! ```text
//! ρ = ρ* t^−γ (P_eq − P)/(1 − P)        (2.5)
//! w′ = α      x′ = ρw      y′ = 2ρx     (the system after 2.6)
//! P′ = 4π (1 − P) ρ y                   (2.4)
//! N′ = α (1 − P/P_eq)                   (2.7)
//! g = P/N      u = g′/g                 (3.3) and (3.6)
//! ```
//!
//! All start from 0. With saturated sites, which are our extension, α = 0 and instead w = N = N₀ from the start.
//! `boundaries` states the extension to nuclei on the austenite's boundaries.

use std::f64::consts::PI;

use crate::error::{Result, require};
use crate::parameters::{Parameter, Parameters};

/// Classical JMAK, P = 1 − exp(−π α ρ³ t⁴/3), for a constant nucleation rate α and growth rate ρ: equation (1.1).
pub fn classical_fraction(alpha: f64, rho: f64, time: f64) -> Result<f64> {
    let rate = Parameter::Alpha.check(alpha)? * Parameter::RhoStar.check(rho)?.powi(3);
    require("t", time, time >= 0.0, "at least 0")?;
    Ok(-(-PI * rate * time.powi(4) / 3.0).exp_m1())
}

/// How nuclei appear: w ∝ t^`power`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Nucleation {
    Continuous,
    Saturated,
}

impl Nucleation {
    pub fn of(parameters: &Parameters) -> Self {
        if parameters.get(Parameter::Sites) > 0.0 {
            Self::Saturated
        } else {
            Self::Continuous
        }
    }

    /// The parameter that is w at t = 1.
    pub fn parameter(self) -> Parameter {
        if self == Self::Continuous {
            Parameter::Alpha
        } else {
            Parameter::Sites
        }
    }

    pub fn power(self) -> f64 {
        f64::from(self == Self::Continuous)
    }

    /// The Avrami exponent n, with which P ∝ tⁿ at first: 4 − 3γ, or 3 − 3γ with saturated sites.
    pub fn exponent(self, gamma: f64) -> f64 {
        self.power() + 3.0 - 3.0 * gamma
    }
}

/// The right-hand sides at one moment. They take the gap P_eq − P, which would cancel if it were computed from P.
#[derive(Clone, Copy)]
pub(super) struct Conditions {
    pub alpha: f64,
    /// ρ* t^−γ.
    pub free_growth: f64,
    pub p_eq: f64,
}

impl Conditions {
    /// ρ, equation (2.5).
    pub fn growth(&self, gap: f64) -> f64 {
        let untransformed = 1.0 - self.p_eq + gap.abs();
        if self.p_eq == 1.0 {
            self.free_growth
        } else {
            self.free_growth * gap / untransformed
        }
    }

    /// P′/(P_eq − P), from equations (2.4) and (2.5). The grains' free `surface` is 4πy.
    pub fn closing(&self, surface: f64) -> f64 {
        self.free_growth * surface
    }

    /// N′, equation (2.7).
    pub fn nucleation(&self, gap: f64, fraction: f64) -> f64 {
        self.alpha * gap / (fraction + gap.abs())
    }
}

/// The kinetics at one age above 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    /// P.
    pub fraction: f64,
    /// N.
    pub grains: f64,
    /// P′.
    pub fraction_rate: f64,
    /// u = g′/g, equation (3.6).
    pub drift: f64,
    /// ρ.
    pub growth_rate: f64,
    /// z(t, 0), the radius of a grain born at the onset.
    pub oldest_radius: f64,
}

impl Progress {
    /// g = P/N, equation (3.3).
    pub fn mean_volume(&self) -> f64 {
        self.fraction / self.grains
    }
}
