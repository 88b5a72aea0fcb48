//! How the rates depend on the temperature.

/// Slopes and curvatures are taken over this many degrees.
pub const DEGREES: f64 = 100.0;
/// A curved logarithm is followed only this far from its value at the reference. A rate beyond that is as good as none,
/// and would leave the range of a table.
const FARTHEST: f64 = 25.0;

/// The kinetics that a calibration tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The paper's: grains nucleate anywhere at the rate α.
    Continuous,
    /// All nuclei are there at the onset.
    SaturatedSites,
    /// Avrami's curve with Scheil's rule, which serves only as a yardstick.
    Classical,
    /// Grains nucleate at the rate α on the austenite's boundaries.
    Boundaries,
    /// All nuclei lie on those boundaries at the onset.
    BoundarySites,
}

impl Form {
    pub const ALL: [Self; 5] = [
        Self::Continuous,
        Self::SaturatedSites,
        Self::Classical,
        Self::Boundaries,
        Self::BoundarySites,
    ];

    pub fn has_sites(self) -> bool {
        matches!(self, Self::SaturatedSites | Self::BoundarySites)
    }

    pub fn is_on_boundaries(self) -> bool {
        matches!(self, Self::Boundaries | Self::BoundarySites)
    }

    pub fn is_continuous(self) -> bool {
        matches!(self, Self::Continuous | Self::Boundaries)
    }
}

/// The logarithm of a rate, as a function of the temperature.
#[derive(Clone, Copy, Debug)]
pub struct LnRate {
    pub reference: f64,
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl LnRate {
    pub fn at(&self, temperature: f64) -> f64 {
        let offset = (temperature - self.reference) / DEGREES;
        self.value + (offset * (self.slope + offset * self.curvature)).clamp(-FARTHEST, FARTHEST)
    }

    /// The same function, written about another temperature.
    pub fn about(&self, reference: f64) -> Self {
        let offset = (reference - self.reference) / DEGREES;
        Self {
            reference,
            value: self.at(reference),
            slope: self.slope + 2.0 * offset * self.curvature,
            ..*self
        }
    }
}

/// The model of the paper, or one of its extensions.
#[derive(Clone, Copy, Debug)]
pub struct Revisited {
    pub form: Form,
    pub gamma: f64,
    /// α, or the sites. On boundaries they count per area.
    pub nuclei: LnRate,
    pub rho_star: LnRate,
    /// The mean intercept of the austenite in a specimen that gives none. It matters only on boundaries.
    pub austenite: f64,
}

impl Revisited {
    /// α ρ*³, with α per volume.
    pub fn rate(&self) -> LnRate {
        let per_volume = if self.form.is_on_boundaries() {
            (2.0 / self.austenite).ln()
        } else {
            0.0
        };
        LnRate {
            reference: self.nuclei.reference,
            value: per_volume + self.nuclei.value + 3.0 * self.rho_star.value,
            slope: self.nuclei.slope + 3.0 * self.rho_star.slope,
            curvature: self.nuclei.curvature + 3.0 * self.rho_star.curvature,
        }
    }
}

/// P = P_eq (1 − exp(−(∫dt/τ)ⁿ)).
#[derive(Clone, Copy, Debug)]
pub struct Classical {
    pub exponent: f64,
    pub inverse_tau: LnRate,
}

#[derive(Clone, Copy, Debug)]
pub enum Law {
    Revisited(Revisited),
    Classical(Classical),
}

impl Law {
    pub fn revisited(&self) -> Option<&Revisited> {
        match self {
            Self::Revisited(law) => Some(law),
            Self::Classical(_) => None,
        }
    }
}
