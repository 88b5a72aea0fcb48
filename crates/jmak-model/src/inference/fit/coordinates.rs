//! The unknowns of a fit: combinations of parameters that are of order 1 in any units, and that the two kinds of data
//! determine separately.

use jmak_numerics::Span;

use crate::error::Result;
use crate::kinetics::Nucleation;
use crate::parameters::{Parameter, Parameters};

/// The plateau of a curve of fractions, and that of one whose last value is called 1.
pub(super) const FRACTIONS: Span = Span::new(1e-6, 1.0);
pub(super) const OPEN_PLATEAUS: Span = Span::new(0.5, 100.0);
/// Beyond this γ the curve's exponent 4 − 3γ hardly changes any more.
const LARGEST_GAMMA: f64 = 0.99;
/// A coordinate this near to a bound is at it.
const AT_BOUND: f64 = 1e-8;

/// A value for everything that a fit may move.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub parameters: Parameters,
    /// The time at which the hold starts.
    pub delay: f64,
    /// The curve's value where the fraction is 1.
    pub scale: f64,
}

/// In the order in which unknowns get their turn to be estimated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Coordinate {
    /// ln(α ρ*³ Tⁿ), for a reference time T and the Avrami exponent n. With saturated sites N₀ stands for α throughout.
    Rate,
    PEq,
    /// Takes the place of P_eq for a curve that has no scale.
    Scale,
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
        use Coordinate::*;
        let is_free = |parameter: &Parameter| free.contains(parameter);
        let is_needed = |coordinate: &Self| match coordinate {
            Rate => Rate.parameters(nuclei).iter().any(is_free),
            other => other.parameters(nuclei).iter().all(is_free),
        };
        [Rate, PEq, Gamma, Size, Variance, Beta1, Beta0, Incubation]
            .into_iter()
            .filter(is_needed)
            .collect()
    }

    /// The parameters that move with this coordinate.
    pub fn parameters(self, nuclei: Parameter) -> Vec<Parameter> {
        match self {
            Self::Rate | Self::Size => vec![Parameter::RhoStar, nuclei],
            Self::Delay | Self::Scale => Vec::new(),
            Self::PEq => vec![Parameter::PEq],
            Self::Gamma => vec![Parameter::Gamma],
            Self::Variance => vec![Parameter::Sigma0],
            Self::Beta1 => vec![Parameter::Beta1],
            Self::Beta0 => vec![Parameter::Beta0],
            Self::Incubation => vec![Parameter::T0],
        }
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

    pub fn has(&self, coordinate: Coordinate) -> bool {
        self.coordinates.contains(&coordinate)
    }

    /// Whether a fraction curve depends on `coordinate`.
    pub fn shapes_curve(&self, coordinate: Coordinate) -> bool {
        use Coordinate::*;
        // On boundaries, the shape of the curve tells few fast grains from many slow ones.
        let is_on_boundaries = self.base.parameters.boundary_area().is_some();
        matches!(coordinate, Rate | PEq | Scale | Gamma | Delay)
            || (coordinate == Size && is_on_boundaries)
    }

    /// This chart with only the coordinates that a fraction curve depends on.
    pub fn of_curve(&self) -> Self {
        let mut chart = self.clone();
        chart
            .coordinates
            .retain(|&coordinate| self.shapes_curve(coordinate));
        chart
    }

    /// This chart with the delay as the last of the curve's coordinates.
    pub fn with_delay(&self) -> Self {
        let mut chart = self.clone();
        chart
            .coordinates
            .insert(self.of_curve().coordinates.len(), Coordinate::Delay);
        chart
    }

    /// The t₀ that β₁ is measured in.
    pub fn given_t0(&self) -> f64 {
        self.base.parameters.get(Parameter::T0)
    }

    /// Wide enough for any real data, and narrow enough to keep every parameter valid.
    fn range(&self, coordinate: Coordinate) -> Span {
        match coordinate {
            Coordinate::Rate => Span::new(-35.0, 35.0),
            Coordinate::Size => Span::new(-12.0, 12.0),
            Coordinate::PEq => FRACTIONS,
            Coordinate::Scale => OPEN_PLATEAUS,
            Coordinate::Gamma => Span::new(0.0, LARGEST_GAMMA),
            Coordinate::Delay => Span::new(-1.0, 1.0),
            Coordinate::Variance => Span::new(1e-10, 99.0),
            Coordinate::Beta1 | Coordinate::Beta0 => Span::new(0.0, 1e4),
            Coordinate::Incubation => Span::new(-40.0, (self.latest_t0 / self.time).ln() - 1e-9),
        }
    }

    pub fn bounds(&self) -> Vec<Span> {
        self.coordinates
            .iter()
            .map(|&coordinate| self.range(coordinate))
            .collect()
    }

    /// The coordinates that `trial` puts at a bound.
    pub fn pinned(&self, trial: &Trial) -> Vec<Coordinate> {
        let is_pinned = |&coordinate: &Coordinate| {
            self.range(coordinate)
                .margin_of(self.value(coordinate, trial))
                < AT_BOUND
        };
        self.coordinates.iter().copied().filter(is_pinned).collect()
    }

    fn value(&self, coordinate: Coordinate, trial: &Trial) -> f64 {
        let parameters = &trial.parameters;
        let gamma = parameters.get(Parameter::Gamma);
        let ln_time = self.time.ln();
        match coordinate {
            Coordinate::Rate => {
                ln_rate(parameters) + Nucleation::of(parameters).exponent(gamma) * ln_time
            }
            Coordinate::Delay => trial.delay / self.time,
            Coordinate::PEq => parameters.get(Parameter::PEq),
            Coordinate::Scale => trial.scale,
            Coordinate::Gamma => gamma,
            Coordinate::Size => {
                (parameters.get(Parameter::RhoStar) / self.length).ln() + (1.0 - gamma) * ln_time
            }
            Coordinate::Variance => parameters.get(Parameter::Sigma0).powi(2),
            Coordinate::Beta1 => parameters.get(Parameter::Beta1) / self.given_t0(),
            Coordinate::Beta0 => parameters.get(Parameter::Beta0) * self.time,
            Coordinate::Incubation => (parameters.get(Parameter::T0) / self.time).ln(),
        }
    }

    /// The coordinates of `trial`, kept within their bounds.
    pub fn locate(&self, trial: &Trial) -> Vec<f64> {
        self.coordinates
            .iter()
            .map(|&coordinate| self.range(coordinate).clamp(self.value(coordinate, trial)))
            .collect()
    }

    pub fn trial(&self, values: &[f64]) -> Result<Trial> {
        let mut assignments: Vec<(Coordinate, f64)> = self
            .coordinates
            .iter()
            .copied()
            .zip(values.iter().copied())
            .collect();
        // The rate comes last, because it needs γ and ρ*.
        assignments.sort_by_key(|(coordinate, _)| *coordinate == Coordinate::Rate);
        assignments
            .into_iter()
            .try_fold(self.base, |trial, (coordinate, value)| {
                self.moved(trial, coordinate, value)
            })
    }

    fn moved(&self, trial: Trial, coordinate: Coordinate, value: f64) -> Result<Trial> {
        let parameters = trial.parameters;
        let gamma = parameters.get(Parameter::Gamma);
        let ln_time = self.time.ln();
        let (parameter, new) = match coordinate {
            Coordinate::Delay => {
                return Ok(Trial {
                    delay: value * self.time,
                    ..trial
                });
            }
            Coordinate::Scale => {
                return Ok(Trial {
                    scale: value,
                    ..trial
                });
            }
            Coordinate::Rate => {
                let change = value
                    - Nucleation::of(&parameters).exponent(gamma) * ln_time
                    - ln_rate(&parameters);
                if self.nuclei_are_free {
                    (self.nuclei(), parameters.get(self.nuclei()) * change.exp())
                } else {
                    (
                        Parameter::RhoStar,
                        parameters.get(Parameter::RhoStar) * (change / 3.0).exp(),
                    )
                }
            }
            Coordinate::PEq => (Parameter::PEq, value),
            Coordinate::Gamma => (Parameter::Gamma, value),
            Coordinate::Size => (
                Parameter::RhoStar,
                self.length * (value - (1.0 - gamma) * ln_time).exp(),
            ),
            Coordinate::Variance => (Parameter::Sigma0, value.sqrt()),
            Coordinate::Beta1 => (Parameter::Beta1, value * self.given_t0()),
            Coordinate::Beta0 => (Parameter::Beta0, value / self.time),
            Coordinate::Incubation => (Parameter::T0, self.time * value.exp()),
        };
        Ok(Trial {
            parameters: parameters.with(parameter, new)?,
            ..trial
        })
    }
}

/// ln(α ρ*³), with α per volume.
pub(super) fn ln_rate(parameters: &Parameters) -> f64 {
    let nuclei = parameters.get(Nucleation::of(parameters).parameter());
    (nuclei * parameters.boundary_area().unwrap_or(1.0)).ln()
        + 3.0 * parameters.get(Parameter::RhoStar).ln()
}
