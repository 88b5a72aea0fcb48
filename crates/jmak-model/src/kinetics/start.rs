//! The kinetics just after the onset, where t^−γ is singular and no step can begin.

use std::f64::consts::PI;

use super::boundaries;
use super::collocation::{Law, Totals, Variables};
use super::{Isothermal, Nucleation, Progress};
use crate::cooling::Leg;
use crate::error::{Error, Result};
use crate::parameters::{Parameter, Parameters};

/// The march starts where the leading terms are this accurate. On boundaries, the second number is enough.
const ACCURACY: f64 = 1e-11;
const ACCURACY_ON_BOUNDARIES: f64 = 1e-8;
/// Floating point leaves no room for steps at a smaller age.
const YOUNGEST: f64 = 1e-280;

/// Power laws, with w = `nuclei` · age^`of_w` and ρ = `growth` · age^`of_rho`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leading {
    nuclei: f64,
    of_w: f64,
    growth: f64,
    of_rho: f64,
    /// The grains in a volume for each unit of w.
    per_volume: f64,
}

impl Leading {
    fn variables(&self, age: f64) -> Variables {
        let Self {
            nuclei,
            of_w,
            growth,
            of_rho,
            per_volume,
        } = *self;
        let reach = growth * age.powf(of_rho + 1.0);
        let w = nuclei * age.powf(of_w);
        let x = reach * w / (of_w + 1.0 + of_rho);
        let y = 2.0 * reach * x / (of_w + 2.0 + 2.0 * of_rho);
        let totals = Totals {
            fraction: 4.0 * PI * reach * y / self.order() * per_volume,
            grains: w * per_volume,
            radius: reach / (1.0 + of_rho),
        };
        Variables {
            age,
            w,
            x,
            y,
            totals,
            ..Variables::default()
        }
    }

    /// The power of the age in P.
    fn order(&self) -> f64 {
        self.of_w + 3.0 + 3.0 * self.of_rho
    }

    fn progress(&self, age: f64) -> Progress {
        let Totals {
            fraction,
            grains,
            radius,
        } = self.variables(age).totals;
        Progress {
            fraction,
            grains,
            fraction_rate: self.order() * fraction / age,
            drift: (self.order() - self.of_w) / age,
            growth_rate: self.growth * age.powf(self.of_rho),
            oldest_radius: radius,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Start {
    Leading(Leading),
    /// With saturated sites and γ near 1, power laws would hold only at ages too small for floating point.
    Held(Isothermal),
}

/// s ∝ age^this at first, since P_eq either starts above 0 or rises in proportion to the age.
fn power_of_growth_age(leg: &Leg, gamma: f64) -> f64 {
    if leg.first.p_eq > 0.0 {
        1.0
    } else {
        1.0 + 1.0 / (1.0 - gamma)
    }
}

impl Start {
    pub fn new(leg: &Leg, parameters: &Parameters, law: Law) -> Result<Self> {
        let rates = leg.first;
        let rho_star = rates.ln_rho_star.exp();
        let is_saturated = law.nucleation == Nucleation::Saturated;
        if is_saturated
            && law.boundary_area.is_none()
            && let Ok(held) = parameters.with(Parameter::PEq, rates.p_eq)
        {
            return Isothermal::solve(&held.with(Parameter::RhoStar, rho_star)?, None)
                .map(Self::Held);
        }
        let is_quenched = rates.p_eq > 0.0;
        let mut growth = rho_star
            * if is_quenched {
                rates.p_eq
            } else {
                leg.p_eq_rate()
            };
        if law.boundary_area.is_some() {
            growth *= power_of_growth_age(leg, law.gamma).powf(law.gamma);
        }
        Ok(Self::Leading(Leading {
            nuclei: if is_saturated {
                parameters.get(Parameter::Sites)
            } else {
                rates.ln_alpha.exp()
            },
            of_w: law.nucleation.power(),
            growth,
            of_rho: if is_quenched {
                -law.gamma
            } else {
                1.0 - law.gamma
            },
            per_volume: law.boundary_area.unwrap_or(1.0),
        }))
    }

    /// The variables at an age along the first `leg` that is early enough for this start to be accurate.
    pub fn first_variables(&self, leg: &Leg, law: Law) -> Result<Variables> {
        let accuracy = if law.boundary_area.is_some() {
            ACCURACY_ON_BOUNDARIES
        } else {
            ACCURACY
        };
        let age = accuracy * leg.end;
        let leading = match self {
            Self::Leading(leading) => leading,
            Self::Held(held) => {
                let Progress {
                    fraction,
                    grains,
                    oldest_radius: radius,
                    ..
                } = held.at(age);
                let totals = Totals {
                    fraction,
                    grains,
                    radius,
                };
                return Ok(Variables {
                    age,
                    w: grains,
                    x: grains * radius,
                    y: grains * radius * radius,
                    totals,
                    ..Variables::default()
                });
            }
        };
        let is_early = |now: &Variables| {
            let is_uncovered =
                law.boundary_area.is_none() || boundaries::covered(now.y) <= accuracy;
            is_uncovered && now.totals.fraction <= accuracy * leg.rates(now.age).p_eq
        };
        let mut now = leading.variables(age);
        while !is_early(&now) {
            if now.age < YOUNGEST {
                return Err(Error::Unsuitable(format!(
                    "with gamma = {}, nearly all would form in no time; lower gamma",
                    law.gamma
                )));
            }
            now = leading.variables(0.1 * now.age);
        }
        now.ln_growth_age =
            law.ln_ageing(leg, now.age) + (now.age / power_of_growth_age(leg, law.gamma)).ln();
        Ok(now)
    }

    pub fn progress(&self, age: f64) -> Progress {
        match self {
            Self::Leading(leading) => leading.progress(age),
            Self::Held(held) => held.at(age),
        }
    }
}
