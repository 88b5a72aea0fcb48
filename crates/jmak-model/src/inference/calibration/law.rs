//! How the rates depend on the temperature, and the unknowns that describe it.

use crate::kinetics::Nucleation;

/// The kinetics that a calibration tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The paper's: grains nucleate at the rate α.
    Continuous,
    /// All nuclei are there at the onset.
    SaturatedSites,
    /// Avrami's curve with Scheil's rule, which serves only as a yardstick.
    Classical,
}

/// What a [`Calibration`](super::Calibration) estimates. Slopes and curvature are per 100 K, about its reference
/// temperature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknown {
    /// α ρ*³, or N₀ ρ*³.
    Rate,
    /// The slope of the rate's logarithm.
    RateSlope,
    /// The coefficient of the square in the rate's logarithm.
    RateCurvature,
    /// γ.
    Gamma,
    /// α, or N₀.
    Nuclei,
    /// The slope of ln α.
    NucleiSlope,
    /// ρ*.
    RhoStar,
    /// The slope of ln ρ*.
    RhoStarSlope,
}

/// In the classical form, ρ* stands for 1/τ and γ for the exponent n.
#[derive(Clone, Copy, Debug)]
pub(super) struct Law {
    pub form: Form,
    pub gamma: f64,
    reference: f64,
    /// Value, slope and curvature.
    nuclei: [f64; 3],
    rho_star: [f64; 3],
}

impl Law {
    fn at(&self, [value, slope, curvature]: [f64; 3], temperature: f64) -> f64 {
        let offset = (temperature - self.reference) / 100.0;
        value + offset * (slope + offset * curvature)
    }

    pub fn ln_nuclei(&self, temperature: f64) -> f64 {
        self.at(self.nuclei, temperature)
    }

    pub fn ln_rho_star(&self, temperature: f64) -> f64 {
        self.at(self.rho_star, temperature)
    }

    /// `unknown`, or its logarithm if it is a rate.
    pub fn get(&self, unknown: Unknown) -> f64 {
        let rate = |order: usize| self.nuclei[order] + 3.0 * self.rho_star[order];
        match unknown {
            Unknown::Rate => rate(0),
            Unknown::RateSlope => rate(1),
            Unknown::RateCurvature => rate(2),
            Unknown::Gamma => self.gamma,
            Unknown::Nuclei => self.nuclei[0],
            Unknown::NucleiSlope => self.nuclei[1],
            Unknown::RhoStar => self.rho_star[0],
            Unknown::RhoStarSlope => self.rho_star[1],
        }
    }
}

/// Unknowns of order 1, of which curves fix the first four and micrographs the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Coordinate {
    /// ln(α ρ*³ Tⁿ), for a typical time T.
    Rate,
    Gamma,
    Slope,
    Curvature,
    /// ln(ρ* T^(1−γ)/((1 − γ) ℓ)) at a fixed rate, for a typical length ℓ.
    Size,
    /// How much steeper ln ρ* is than its quarter of the rate's slope.
    Split,
}

#[derive(Clone, Debug)]
pub(super) struct Chart {
    pub form: Form,
    pub coordinates: Vec<Coordinate>,
    pub reference: f64,
    pub time: f64,
    pub length: f64,
    /// The γ of a chart that lacks that coordinate.
    pub held_gamma: Option<f64>,
}

impl Chart {
    pub fn has(&self, coordinate: Coordinate) -> bool {
        self.coordinates.contains(&coordinate)
    }

    pub fn bounds(&self) -> Vec<(f64, f64)> {
        let range = |coordinate: &Coordinate| match coordinate {
            Coordinate::Rate => (-30.0, 30.0),
            Coordinate::Gamma if self.form == Form::Classical => (0.3, 6.0),
            // Saturated sites have the exponent 3 − 3γ, which leaves no curve to speak of beyond this.
            Coordinate::Gamma => (
                0.0,
                if self.form == Form::SaturatedSites {
                    0.9
                } else {
                    0.99
                },
            ),
            Coordinate::Slope => (-20.0, 20.0),
            Coordinate::Curvature => (-8.0, 4.0),
            Coordinate::Size => (-10.0, 10.0),
            Coordinate::Split => (-4.0, 4.0),
        };
        self.coordinates.iter().map(range).collect()
    }

    pub fn law(&self, values: &[f64]) -> Law {
        let get = |coordinate| {
            self.coordinates
                .iter()
                .position(|own| *own == coordinate)
                .map_or(0.0, |place| values[place])
        };
        let (gamma, ln_time, [slope, curvature]) = (
            self.held_gamma.unwrap_or(get(Coordinate::Gamma)),
            self.time.ln(),
            [Coordinate::Slope, Coordinate::Curvature].map(get),
        );
        let law = Law {
            form: self.form,
            gamma,
            reference: self.reference,
            nuclei: [0.0; 3],
            rho_star: [get(Coordinate::Rate) - ln_time, slope, curvature],
        };
        let nucleation = match self.form {
            Form::Classical => return law,
            Form::Continuous => Nucleation::Continuous,
            Form::SaturatedSites => Nucleation::Saturated,
        };
        // The time to transform then hardly changes with γ, which keeps the unknowns apart.
        let ln_rate = get(Coordinate::Rate) - nucleation.exponent(gamma) * ln_time
            + 3.0 * (1.0 - gamma * (1.0 - 0.25 * nucleation.power())).ln();
        let share = 1.0 / (3.0 + nucleation.power());
        let size = get(Coordinate::Size)
            + (self.length * (1.0 - gamma * (1.0 - 0.25 * nucleation.power()))).ln()
            - (1.0 - gamma) * ln_time;
        let rho_star = [
            size,
            share * slope + get(Coordinate::Split),
            share * curvature,
        ];
        Law {
            nuclei: [0, 1, 2]
                .map(|order| [ln_rate, slope, curvature][order] - 3.0 * rho_star[order]),
            rho_star,
            ..law
        }
    }
}
