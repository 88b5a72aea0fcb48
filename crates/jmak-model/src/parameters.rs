//! The model's parameters and their valid ranges.

use crate::error::{Result, require};

/// One parameter of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Parameter {
    /// Reference growth rate ρ*, in length / time^(1−γ).
    RhoStar,
    /// Equilibrium fraction P_eq.
    PEq,
    /// Nucleation rate α, per volume and time.
    Alpha,
    /// Exponent γ in the growth rate's factor t^−γ.
    Gamma,
    /// Constant part β₀ of the spreading rate β = β₀ + β₁u², per time.
    Beta0,
    /// Coefficient β₁ of the spreading rate, a time.
    Beta1,
    /// Incubation time t₀, at which the size distribution starts.
    T0,
    /// Standard deviation σ₀ of ln ν in a log-normal start.
    Sigma0,
    /// N₀, the saturated sites per volume, which replace α. It is 0 while grains nucleate at the rate α.
    Sites,
    /// The mean intercept ℓ of the austenite, on whose boundaries the nuclei then lie. α and the sites then count per
    /// boundary area. It is 0 while nuclei appear anywhere.
    Austenite,
}

impl Parameter {
    /// The paper's parameters, in the order of specs and output columns. Those of the extensions are not among them.
    pub const ALL: &[Self] = &[
        Self::RhoStar,
        Self::PEq,
        Self::Alpha,
        Self::Gamma,
        Self::Beta0,
        Self::Beta1,
        Self::T0,
        Self::Sigma0,
    ];

    /// The name used in specs, such as `rho_star`.
    pub const fn key(self) -> &'static str {
        match self {
            Self::RhoStar => "rho_star",
            Self::PEq => "p_eq",
            Self::Alpha => "alpha",
            Self::Gamma => "gamma",
            Self::Beta0 => "beta0",
            Self::Beta1 => "beta1",
            Self::T0 => "t0",
            Self::Sigma0 => "sigma0",
            Self::Sites => "sites",
            Self::Austenite => "austenite",
        }
    }

    /// The parameter that specs call `key`.
    pub fn from_key(key: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .chain([Self::Sites, Self::Austenite])
            .find(|parameter| parameter.key() == key)
    }

    /// Passes `value` through if it is valid. The outer limits keep α ρ*³ t⁴ within floating point.
    pub fn check(self, value: f64) -> Result<f64> {
        let (range, expected) = match self {
            Self::RhoStar | Self::T0 | Self::Austenite => {
                (1e-30..=1e30, "above 0 (from 1e-30 to 1e30)")
            }
            Self::Alpha | Self::Sites => (1e-40..=1e40, "above 0 (from 1e-40 to 1e40)"),
            Self::PEq => (
                1e-12..=1.0,
                "a fraction above 0 and at most 1 (from 1e-12; write 45% as 0.45)",
            ),
            Self::Gamma => (0.0..=1f64.next_down(), "at least 0 and below 1"),
            Self::Beta0 | Self::Beta1 => (0.0..=1e30, "at least 0 (and at most 1e30)"),
            Self::Sigma0 => (1e-6..=10.0, "above 0 (from 1e-6 to 10)"),
        };
        // Adding 0 turns −0 into 0.
        require(self.key(), value + 0.0, range.contains(&value), expected)
    }
}

/// A valid value for every [`Parameter`]. The default is the paper's set (4.2).
///
/// ```
/// use jmak_model::{Parameter, Parameters};
///
/// assert_eq!(Parameters::default().with(Parameter::Gamma, 0.25)?.get(Parameter::Gamma), 0.25);
/// assert!(Parameters::default().with(Parameter::Gamma, 1.0).is_err());
/// # Ok::<(), jmak_model::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameters([f64; 10]);

impl Default for Parameters {
    fn default() -> Self {
        Self([1.0, 0.45, 0.001, 0.5, 0.0, 0.01, 0.3387, 0.4, 0.0, 0.0])
    }
}

impl Parameters {
    /// The value of one parameter.
    pub fn get(&self, parameter: Parameter) -> f64 {
        self.0[parameter as usize]
    }

    /// This set with one value changed.
    pub fn with(mut self, parameter: Parameter, value: f64) -> Result<Self> {
        self.0[parameter as usize] = parameter.check(value)?;
        Ok(self)
    }

    /// This set without the `extension`, which is the sites or the austenite.
    #[doc(hidden)]
    pub fn without(mut self, extension: Parameter) -> Self {
        self.0[extension as usize] = Self::default().get(extension);
        self
    }

    /// The boundary area per volume, S = 2/ℓ, if the nuclei lie on it.
    pub(crate) fn boundary_area(&self) -> Option<f64> {
        let intercept = self.get(Parameter::Austenite);
        (intercept > 0.0).then(|| 2.0 / intercept)
    }
}

/// P_eq = (C_A − C)/(C_A − C_F) from the overall carbon content C and the equilibrium contents of
/// austenite and ferrite, all in one unit. Needs 0 ≤ C_F ≤ C < C_A.
pub fn equilibrium_fraction(overall: f64, austenite: f64, ferrite: f64) -> Result<f64> {
    require(
        "the ferrite's carbon content",
        ferrite,
        ferrite >= 0.0,
        "at least 0",
    )?;
    require(
        "the overall carbon content",
        overall,
        overall >= ferrite,
        format_args!("at least the ferrite's, {ferrite}"),
    )?;
    require(
        "the austenite's carbon content",
        austenite,
        austenite > overall,
        format_args!("above the overall content, {overall}"),
    )?;
    Parameter::PEq.check((austenite - overall) / (austenite - ferrite))
}
