//! Nucleation and growth: one model under two kinds of conditions.
//!
//! Everything here is a function of *age*, the time since the onset of transformation. The rest of the
//! crate sees only [`Kinetics`], and does not know whether the temperature is constant.

mod collocation;
mod cooled;
mod isothermal;
mod master_curve;
mod spreading;

use std::f64::consts::PI;
use std::sync::Arc;

pub(crate) use cooled::Cooled;
pub(crate) use isothermal::Isothermal;
pub(crate) use spreading::Spreading;

use crate::error::{Result, require};
use crate::parameters::Parameter;

/// Classical JMAK, P = 1 − exp(−π α ρ³ t⁴/3), for a constant nucleation rate α and growth rate ρ.
pub fn classical_fraction(alpha: f64, rho: f64, time: f64) -> Result<f64> {
    let rate = Parameter::Alpha.check(alpha)? * Parameter::RhoStar.check(rho)?.powi(3);
    require("t", time, time >= 0.0, "at least 0")?;
    Ok(-(-PI * rate * time.powi(4) / 3.0).exp_m1())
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
    /// u = g′/g.
    pub drift: f64,
    /// ρ.
    pub growth_rate: f64,
    /// z(t, 0), the radius of a grain born at the onset.
    pub oldest_radius: f64,
}

impl Progress {
    /// g = P/N.
    pub fn mean_volume(&self) -> f64 {
        self.fraction / self.grains
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Kinetics {
    Isothermal(Isothermal),
    Cooled(Arc<Cooled>),
}

impl Kinetics {
    pub fn at(&self, age: f64) -> Progress {
        match self {
            Self::Isothermal(kinetics) => kinetics.at(age),
            Self::Cooled(kinetics) => kinetics.at(age),
        }
    }

    /// The time of the onset, or `None` if it never comes.
    pub fn onset(&self) -> Option<f64> {
        match self {
            Self::Isothermal(_) => Some(0.0),
            Self::Cooled(kinetics) => kinetics.onset(),
        }
    }

    /// The last age with an answer.
    pub fn final_age(&self) -> f64 {
        match self {
            Self::Isothermal(_) => f64::INFINITY,
            Self::Cooled(kinetics) => kinetics.final_age(),
        }
    }

    /// The largest P_eq met up to `age`, which P cannot exceed.
    pub fn ceiling(&self, age: f64) -> f64 {
        match self {
            Self::Isothermal(kinetics) => kinetics.p_eq(),
            Self::Cooled(kinetics) => kinetics.ceiling(age),
        }
    }

    /// The age at which P reaches `share` of the largest P_eq of the whole experiment.
    pub fn age_at_share(&self, share: f64) -> Option<f64> {
        match self {
            Self::Isothermal(kinetics) => Some(kinetics.age_at_share(share)),
            Self::Cooled(kinetics) => kinetics.age_at_fraction(share * kinetics.ceiling(kinetics.final_age())),
        }
    }

    /// The first age after `age` at which the rates may have a kink.
    pub fn next_kink(&self, age: f64) -> f64 {
        match self {
            Self::Isothermal(_) => f64::INFINITY,
            Self::Cooled(kinetics) => kinetics.next_knot(age),
        }
    }
}
