//! The unknowns of a fit: combinations of parameters that are of order 1 in any units, and that the two
//! kinds of data determine separately.

use crate::error::Result;
use crate::parameters::{Parameter, Parameters};

/// In the order in which unknowns get their turn to be estimated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Coordinate {
    /// ln(α ρ*³ T^(4−3γ)), for a reference time T.
    Rate,
    PEq,
    Gamma,
    /// ln(ρ* T^(1−γ)/ℓ) at a fixed rate, for a reference length ℓ.
    Size,
    /// σ₀².
    Variance,
    /// β₁/t₀.
    Beta1,
    /// β₀ T.
    Beta0,
    /// ln(t₀/T).
    Incubation,
}

impl Coordinate {
    /// The coordinates that span the `free` parameters.
    pub fn spanning(free: &[Parameter]) -> Vec<Self> {
        let all = [
            Self::Rate,
            Self::PEq,
            Self::Gamma,
            Self::Size,
            Self::Variance,
            Self::Beta1,
            Self::Beta0,
            Self::Incubation,
        ];
        let is_free = |parameter: &Parameter| free.contains(parameter);
        let needed = |c: &Self| {
            if *c == Self::Rate { c.parameters().iter().any(is_free) } else { c.parameters().iter().all(is_free) }
        };
        all.into_iter().filter(needed).collect()
    }

    /// The parameters that move with this coordinate.
    pub fn parameters(self) -> &'static [Parameter] {
        match self {
            Self::Rate | Self::Size => &[Parameter::RhoStar, Parameter::Alpha],
            Self::PEq => &[Parameter::PEq],
            Self::Gamma => &[Parameter::Gamma],
            Self::Variance => &[Parameter::Sigma0],
            Self::Beta1 => &[Parameter::Beta1],
            Self::Beta0 => &[Parameter::Beta0],
            Self::Incubation => &[Parameter::T0],
        }
    }

    /// Whether a fraction curve depends on it.
    pub fn shapes_curve(self) -> bool {
        matches!(self, Self::Rate | Self::PEq | Self::Gamma)
    }
}

/// A map between values of some coordinates and parameters. The other parameters stay as in `base`.
#[derive(Clone, Debug)]
pub(super) struct Chart {
    pub coordinates: Vec<Coordinate>,
    pub base: Parameters,
    /// Whether the rate is changed through α, or else through ρ*.
    pub alpha_is_free: bool,
    pub time: f64,
    pub length: f64,
    /// The time of the first micrograph, which t₀ cannot exceed.
    pub latest_t0: f64,
}

impl Chart {
    pub fn bounds(&self) -> Vec<(f64, f64)> {
        let range = |coordinate: &Coordinate| match coordinate {
            Coordinate::Rate => (-35.0, 35.0),
            Coordinate::Size => (-12.0, 12.0),
            Coordinate::PEq => (1e-6, 1.0),
            Coordinate::Gamma => (0.0, 0.99),
            Coordinate::Variance => (1e-10, 99.0),
            Coordinate::Beta1 | Coordinate::Beta0 => (0.0, 1e4),
            Coordinate::Incubation => (-40.0, (self.latest_t0 / self.time).ln() - 1e-9),
        };
        self.coordinates.iter().map(range).collect()
    }

    /// The coordinates that `parameters` put at a bound.
    pub fn pinned(&self, parameters: &Parameters) -> Vec<Coordinate> {
        let margins =
            self.locate(parameters).into_iter().zip(self.bounds()).map(|(x, (low, high))| (x - low).min(high - x));
        self.coordinates
            .iter()
            .zip(margins)
            .filter(|(_, margin)| *margin < 1e-8)
            .map(|(coordinate, _)| *coordinate)
            .collect()
    }

    pub fn locate(&self, parameters: &Parameters) -> Vec<f64> {
        let get = |parameter| parameters.get(parameter);
        let (ln_time, gamma) = (self.time.ln(), get(Parameter::Gamma));
        let value = |coordinate: &Coordinate| match coordinate {
            Coordinate::Rate => ln_rate(parameters) + (4.0 - 3.0 * gamma) * ln_time,
            Coordinate::PEq => get(Parameter::PEq),
            Coordinate::Gamma => gamma,
            Coordinate::Size => (get(Parameter::RhoStar) / self.length).ln() + (1.0 - gamma) * ln_time,
            Coordinate::Variance => get(Parameter::Sigma0).powi(2),
            Coordinate::Beta1 => get(Parameter::Beta1) / self.base.get(Parameter::T0),
            Coordinate::Beta0 => get(Parameter::Beta0) * self.time,
            Coordinate::Incubation => (get(Parameter::T0) / self.time).ln(),
        };
        self.coordinates.iter().map(value).collect()
    }

    pub fn parameters(&self, values: &[f64]) -> Result<Parameters> {
        let mut set = self.base;
        let mut assignments: Vec<(Coordinate, f64)> =
            self.coordinates.iter().copied().zip(values.iter().copied()).collect();
        // The rate comes last, because it needs γ and ρ*.
        assignments.sort_by_key(|(coordinate, _)| *coordinate == Coordinate::Rate);
        for (coordinate, x) in assignments {
            let (ln_time, gamma) = (self.time.ln(), set.get(Parameter::Gamma));
            let rate_change = x - (4.0 - 3.0 * gamma) * ln_time - ln_rate(&set);
            set = match coordinate {
                Coordinate::Rate if self.alpha_is_free => {
                    set.with(Parameter::Alpha, set.get(Parameter::Alpha) * rate_change.exp())
                }
                Coordinate::Rate => {
                    set.with(Parameter::RhoStar, set.get(Parameter::RhoStar) * (rate_change / 3.0).exp())
                }
                Coordinate::PEq => set.with(Parameter::PEq, x),
                Coordinate::Gamma => set.with(Parameter::Gamma, x),
                Coordinate::Size => set.with(Parameter::RhoStar, self.length * (x - (1.0 - gamma) * ln_time).exp()),
                Coordinate::Variance => set.with(Parameter::Sigma0, x.sqrt()),
                Coordinate::Beta1 => set.with(Parameter::Beta1, x * self.base.get(Parameter::T0)),
                Coordinate::Beta0 => set.with(Parameter::Beta0, x / self.time),
                Coordinate::Incubation => set.with(Parameter::T0, self.time * x.exp()),
            }?;
        }
        Ok(set)
    }
}

/// ln(α ρ*³).
pub(super) fn ln_rate(parameters: &Parameters) -> f64 {
    parameters.get(Parameter::Alpha).ln() + 3.0 * parameters.get(Parameter::RhoStar).ln()
}
