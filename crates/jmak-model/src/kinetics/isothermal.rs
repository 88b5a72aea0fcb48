//! Kinetics at one temperature: the master curve, stretched to the user's α and ρ*.

use std::f64::consts::PI;
use std::sync::Arc;

use super::master_curve::{Form, MasterCurve, Point};
use super::{Nucleation, Progress};
use crate::error::Result;
use crate::parameters::{Parameter, Parameters};

/// Beyond this L, e^−L underflows.
const SPENT: f64 = 745.0;

#[derive(Clone, Debug)]
pub(crate) struct Isothermal {
    curve: Arc<MasterCurve>,
    /// α, or N₀.
    pub nuclei: f64,
    rho_star: f64,
    /// The master curve's ln v at age 1.
    shift: f64,
}

impl Isothermal {
    /// Solves the kinetics, or borrows the master curve of `similar` if it has the same form.
    pub fn solve(parameters: &Parameters, similar: Option<&Self>) -> Result<Self> {
        let nucleation = Nucleation::of(parameters);
        let [rho_star, p_eq, nuclei, gamma] = [
            Parameter::RhoStar,
            Parameter::PEq,
            nucleation.parameter(),
            Parameter::Gamma,
        ]
        .map(|p| parameters.get(p));
        let form = Form {
            p_eq,
            gamma,
            nucleation,
        };
        let curve = match similar {
            Some(other) if other.curve.form == form => Arc::clone(&other.curve),
            _ => Arc::new(MasterCurve::solve(form)?),
        };
        let (of_x, of_y) = form.powers();
        let leading =
            8.0 * PI * nuclei * rho_star.powi(3) * p_eq * p_eq / (of_x * of_y * curve.exponent());
        Ok(Self {
            curve,
            nuclei,
            rho_star,
            shift: leading.ln(),
        })
    }

    pub fn p_eq(&self) -> f64 {
        self.curve.form.p_eq
    }

    fn point(&self, ln_age: f64) -> Point {
        self.curve.at(self.shift + self.curve.exponent() * ln_age)
    }

    pub fn fraction(&self, ln_age: f64) -> f64 {
        -self.p_eq() * (-self.point(ln_age).depletion).exp_m1()
    }

    /// t·u = e^−L (t L′/(1 − e^−L) − α t/N).
    fn scaled_drift_at(&self, point: &Point) -> f64 {
        if point.depletion > SPENT {
            return 0.0;
        }
        let left = (-point.depletion).exp();
        let used = if point.depletion < 0.01 {
            -(-point.depletion).exp_m1()
        } else {
            1.0 - left
        };
        let ratio = if used > 0.0 { point.slope / used } else { 1.0 };
        left * (self.curve.exponent() * ratio - self.curve.form.nucleation.power() / point.grains)
    }

    pub fn scaled_drift(&self, ln_age: f64) -> f64 {
        self.scaled_drift_at(&self.point(ln_age))
    }

    pub fn at(&self, age: f64) -> Progress {
        let Form {
            p_eq,
            gamma,
            nucleation,
        } = self.curve.form;
        let ln_age = age.ln();
        let point = self.point(ln_age);
        let left = (-point.depletion).exp();
        let free_growth = self.rho_star * p_eq * (-gamma * ln_age).exp();
        Progress {
            fraction: -p_eq * (-point.depletion).exp_m1(),
            grains: if nucleation == Nucleation::Saturated {
                self.nuclei
            } else {
                self.nuclei * age * point.grains
            },
            fraction_rate: if left > 0.0 {
                p_eq * left * self.curve.exponent() * point.slope / age
            } else {
                0.0
            },
            drift: self.scaled_drift_at(&point) / age,
            growth_rate: if p_eq == 1.0 {
                free_growth
            } else {
                free_growth * left / (1.0 - p_eq + p_eq * left)
            },
            oldest_radius: free_growth * age * point.radius / (1.0 - gamma),
        }
    }

    pub fn age_at_share(&self, share: f64) -> f64 {
        ((self.curve.reaches(-(-share).ln_1p()) - self.shift) / self.curve.exponent()).exp()
    }

    /// The end of a panel from `age` over which one Gauss rule integrates u², or `None` once u is 0.
    /// Over it L rises by at most 2 and v and the age by a factor e³.
    pub fn next_panel(&self, age: f64) -> Option<f64> {
        let point = self.point(age.ln());
        let rise = (2.0 / point.slope)
            .ln_1p()
            .min(if point.depletion < 0.005 { 3.0 } else { 1.5 });
        (point.depletion < SPENT / 2.0 && age < 1e31)
            .then(|| age * (rise / self.curve.exponent()).min(3.0).exp())
    }
}
