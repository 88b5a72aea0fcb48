//! Kinetics by the rule of additivity (Scheil 1935), which handbooks use. It has fractions, and no grains.
//!
//! ```text
//! ξ′ = ρ* ℓ^m        P = the largest P_eq X(ξ) so far
//! ```
//!
//! The table's ρ* is here one over a time, and ℓ is the austenite's mean intercept.

use super::Progress;
use crate::cooling::Leg;
use crate::numerics::root;
use crate::parameters::{Parameter, Parameters};

/// The step, relative to ξ, over which the slope of X is taken.
const SLOPE_STEP: f64 = 1e-4;

/// What a handbook says besides its table.
#[derive(Clone, Copy, Debug)]
pub struct AdditiveLaw {
    /// X(ξ), which rises from 0 to 1.
    pub share: fn(f64) -> f64,
    /// m.
    pub austenite_exponent: f64,
}

/// A leg, in ages, with what came before it.
#[derive(Debug)]
struct Passed {
    leg: Leg,
    spent: f64,
    fraction: f64,
    largest_p_eq: f64,
}

#[derive(Debug)]
pub(crate) struct Additive {
    law: AdditiveLaw,
    /// ℓ^m.
    factor: f64,
    onset: Option<f64>,
    legs: Vec<Passed>,
}

impl Additive {
    pub fn solve(law: AdditiveLaw, legs: Vec<Leg>, parameters: &Parameters) -> Self {
        let factor = parameters
            .get(Parameter::Austenite)
            .powf(law.austenite_exponent);
        let onset = legs.first().map(|leg| leg.start);
        let mut solved = Self {
            law,
            factor,
            onset,
            legs: Vec::new(),
        };
        let origin = onset.unwrap_or_default();
        for leg in legs {
            let leg = Leg {
                start: leg.start - origin,
                end: leg.end - origin,
                ..leg
            };
            let passed = match solved.legs.last() {
                Some(last) => Passed {
                    leg,
                    spent: solved.spent(last, last.leg.end),
                    fraction: solved.fraction(last, last.leg.end),
                    largest_p_eq: last
                        .largest_p_eq
                        .max(last.leg.first.p_eq)
                        .max(last.leg.last.p_eq),
                },
                None => Passed {
                    leg,
                    spent: 0.0,
                    fraction: 0.0,
                    largest_p_eq: 0.0,
                },
            };
            solved.legs.extend((leg.end > leg.start).then_some(passed));
        }
        solved
    }

    /// ξ. The rate is exponential in time along a leg, so its integral has a closed form.
    fn spent(&self, passed: &Passed, age: f64) -> f64 {
        let Passed { leg, spent, .. } = passed;
        if leg.is_frozen {
            return *spent;
        }
        let rise = leg.rates(age).ln_rho_star - leg.first.ln_rho_star;
        let mean_factor = if rise == 0.0 {
            1.0
        } else {
            rise.exp_m1() / rise
        };
        spent + self.factor * leg.first.ln_rho_star.exp() * mean_factor * (age - leg.start)
    }

    fn fraction(&self, passed: &Passed, age: f64) -> f64 {
        let p_eq = if passed.leg.is_frozen {
            0.0
        } else {
            passed.leg.rates(age).p_eq
        };
        passed
            .fraction
            .max(p_eq * (self.law.share)(self.spent(passed, age)))
    }

    fn passed(&self, age: f64) -> Option<&Passed> {
        self.legs.get(
            self.legs
                .partition_point(|passed| passed.leg.start < age)
                .saturating_sub(1),
        )
    }

    pub fn at(&self, age: f64) -> Progress {
        let Some(passed) = self.passed(age) else {
            return Progress::default();
        };
        let fraction = self.fraction(passed, age);
        let step = SLOPE_STEP * (age - passed.leg.start);
        let fraction_rate = (fraction - self.fraction(passed, age - step)) / step;
        Progress {
            fraction,
            fraction_rate,
            grains: f64::NAN,
            ..Progress::default()
        }
    }

    pub fn onset(&self) -> Option<f64> {
        self.onset
    }

    pub fn final_age(&self) -> f64 {
        self.legs.last().map_or(0.0, |passed| passed.leg.end)
    }

    pub fn ceiling(&self, age: f64) -> f64 {
        self.passed(age).map_or(
            0.0,
            |Passed {
                 leg, largest_p_eq, ..
             }| largest_p_eq.max(leg.first.p_eq).max(leg.rates(age).p_eq),
        )
    }

    pub fn age_at_fraction(&self, fraction: f64) -> Option<f64> {
        /// A hold is one leg of 10³⁰, so the root is sought in the logarithm, from this one on.
        const LN_SHORTEST: f64 = -200.0;
        let passed = self
            .legs
            .iter()
            .find(|passed| self.fraction(passed, passed.leg.end) >= fraction)?;
        let age = |ln_elapsed: f64| (passed.leg.start + ln_elapsed.exp()).min(passed.leg.end);
        let ln_longest = (passed.leg.end - passed.leg.start).ln() + 1.0;
        Some(age(root(LN_SHORTEST, ln_longest, |ln_elapsed| {
            self.fraction(passed, age(ln_elapsed)) - fraction
        })))
    }
}
