//! The unknowns of a fit: combinations of parameters that are of order 1 in any units, and that the two
//! kinds of data determine separately.

use crate::error::Result;
use crate::kinetics::Nucleation;
use crate::parameters::{Parameter, Parameters};

/// A value for everything that a fit may move.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub parameters: Parameters,
    /// The time at which the hold starts.
    pub delay: f64,
}

/// In the order in which unknowns get their turn to be estimated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Coordinate {
    /// ln(α ρ*³ Tⁿ), for a reference time T and the Avrami exponent n. With saturated sites N₀ stands for α throughout.
    Rate,
    PEq,
    Gamma,
    /// The start of the hold over T.
    Delay,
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
    /// The coordinates that span the `free` parameters, where `nuclei` is α or N₀.
    pub fn spanning(free: &[Parameter], nuclei: Parameter) -> Vec<Self> {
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
            if *c == Self::Rate {
                c.parameters(nuclei).iter().any(is_free)
            } else {
                c.parameters(nuclei).iter().all(is_free)
            }
        };
        all.into_iter().filter(needed).collect()
    }

    /// The parameters that move with this coordinate.
    pub fn parameters(self, nuclei: Parameter) -> Vec<Parameter> {
        match self {
            Self::Rate | Self::Size => vec![Parameter::RhoStar, nuclei],
            Self::Delay => Vec::new(),
            Self::PEq => vec![Parameter::PEq],
            Self::Gamma => vec![Parameter::Gamma],
            Self::Variance => vec![Parameter::Sigma0],
            Self::Beta1 => vec![Parameter::Beta1],
            Self::Beta0 => vec![Parameter::Beta0],
            Self::Incubation => vec![Parameter::T0],
        }
    }

    /// Whether a fraction curve depends on it.
    pub fn shapes_curve(self) -> bool {
        matches!(self, Self::Rate | Self::PEq | Self::Gamma | Self::Delay)
    }
}

/// A map between values of some coordinates and parameters. The other parameters stay as in `base`.
#[derive(Clone, Debug)]
pub(super) struct Chart {
    pub coordinates: Vec<Coordinate>,
    pub base: Trial,
    /// Whether the rate is changed through α, or else through ρ*.
    pub nuclei_are_free: bool,
    pub time: f64,
    pub length: f64,
    /// The time of the first micrograph, which t₀ cannot exceed.
    pub latest_t0: f64,
}

impl Chart {
    pub fn nuclei(&self) -> Parameter {
        Nucleation::of(&self.base.parameters).parameter()
    }

    /// This chart with only the coordinates that a fraction curve depends on.
    pub fn of_curves(&self) -> Self {
        Self {
            coordinates: self
                .coordinates
                .iter()
                .copied()
                .filter(|coordinate| coordinate.shapes_curve())
                .collect(),
            ..self.clone()
        }
    }

    pub fn bounds(&self) -> Vec<(f64, f64)> {
        let range = |coordinate: &Coordinate| match coordinate {
            Coordinate::Rate => (-35.0, 35.0),
            Coordinate::Size => (-12.0, 12.0),
            Coordinate::PEq => (1e-6, 1.0),
            Coordinate::Gamma => (0.0, 0.99),
            Coordinate::Delay => (-1.0, 1.0),
            Coordinate::Variance => (1e-10, 99.0),
            Coordinate::Beta1 | Coordinate::Beta0 => (0.0, 1e4),
            Coordinate::Incubation => (-40.0, (self.latest_t0 / self.time).ln() - 1e-9),
        };
        self.coordinates.iter().map(range).collect()
    }

    /// The coordinates that `trial` puts at a bound.
    pub fn pinned(&self, trial: &Trial) -> Vec<Coordinate> {
        let margins = self
            .locate(trial)
            .into_iter()
            .zip(self.bounds())
            .map(|(x, (low, high))| (x - low).min(high - x));
        self.coordinates
            .iter()
            .zip(margins)
            .filter(|(_, margin)| *margin < 1e-8)
            .map(|(coordinate, _)| *coordinate)
            .collect()
    }

    /// The coordinates of `trial`, kept within their bounds.
    pub fn locate(&self, trial: &Trial) -> Vec<f64> {
        let parameters = &trial.parameters;
        let get = |parameter| parameters.get(parameter);
        let (ln_time, gamma) = (self.time.ln(), get(Parameter::Gamma));
        let value = |coordinate: &Coordinate| match coordinate {
            Coordinate::Rate => {
                ln_rate(parameters) + Nucleation::of(parameters).exponent(gamma) * ln_time
            }
            Coordinate::Delay => trial.delay / self.time,
            Coordinate::PEq => get(Parameter::PEq),
            Coordinate::Gamma => gamma,
            Coordinate::Size => {
                (get(Parameter::RhoStar) / self.length).ln() + (1.0 - gamma) * ln_time
            }
            Coordinate::Variance => get(Parameter::Sigma0).powi(2),
            Coordinate::Beta1 => get(Parameter::Beta1) / self.base.parameters.get(Parameter::T0),
            Coordinate::Beta0 => get(Parameter::Beta0) * self.time,
            Coordinate::Incubation => (get(Parameter::T0) / self.time).ln(),
        };
        self.coordinates
            .iter()
            .map(value)
            .zip(self.bounds())
            .map(|(x, (low, high))| x.clamp(low, high))
            .collect()
    }

    pub fn trial(&self, values: &[f64]) -> Result<Trial> {
        let Trial {
            parameters: mut set,
            mut delay,
        } = self.base;
        let mut assignments: Vec<(Coordinate, f64)> = self
            .coordinates
            .iter()
            .copied()
            .zip(values.iter().copied())
            .collect();
        // The rate comes last, because it needs γ and ρ*.
        assignments.sort_by_key(|(coordinate, _)| *coordinate == Coordinate::Rate);
        for (coordinate, x) in assignments {
            let (ln_time, gamma) = (self.time.ln(), set.get(Parameter::Gamma));
            let rate_change = x - Nucleation::of(&set).exponent(gamma) * ln_time - ln_rate(&set);
            set = match coordinate {
                Coordinate::Delay => {
                    delay = x * self.time;
                    continue;
                }
                Coordinate::Rate if self.nuclei_are_free => {
                    set.with(self.nuclei(), set.get(self.nuclei()) * rate_change.exp())
                }
                Coordinate::Rate => set.with(
                    Parameter::RhoStar,
                    set.get(Parameter::RhoStar) * (rate_change / 3.0).exp(),
                ),
                Coordinate::PEq => set.with(Parameter::PEq, x),
                Coordinate::Gamma => set.with(Parameter::Gamma, x),
                Coordinate::Size => set.with(
                    Parameter::RhoStar,
                    self.length * (x - (1.0 - gamma) * ln_time).exp(),
                ),
                Coordinate::Variance => set.with(Parameter::Sigma0, x.sqrt()),
                Coordinate::Beta1 => set.with(
                    Parameter::Beta1,
                    x * self.base.parameters.get(Parameter::T0),
                ),
                Coordinate::Beta0 => set.with(Parameter::Beta0, x / self.time),
                Coordinate::Incubation => set.with(Parameter::T0, self.time * x.exp()),
            }?;
        }
        Ok(Trial {
            parameters: set,
            delay,
        })
    }
}

/// ln(α ρ*³).
pub(super) fn ln_rate(parameters: &Parameters) -> f64 {
    parameters.get(Nucleation::of(parameters).parameter()).ln()
        + 3.0 * parameters.get(Parameter::RhoStar).ln()
}
