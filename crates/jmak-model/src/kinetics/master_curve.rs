//! The isothermal kinetics in a form that depends on P_eq and γ alone.
//!
//! Let the paper's w grow as tᵏ: k = 1, or 0 with saturated sites. Then n = k + 3 − 3γ, and the leading term of
//! L = −ln(1 − P/P_eq) is v ∝ tⁿ. Dividing x, y, L, N and z by their leading terms gives X, Y, Λ, M and Z, which all
//! start at 1. With E = e^−L and q = E/(1 − P_eq + P_eq E), and ′ for the derivative by ln v, the paper's system is
//!
//! ```text
//! n X′ = (k + 1 − γ)(q − X)     n Y′ = (k + 2 − 2γ)(qX − Y)     Λ′ = Y − Λ
//! n M′ = k (E − M)              n Z′ = (1 − γ)(q − Z)
//! ```
//!
//! These are integrated by Taylor series, whose coefficients follow from four convolutions and double as
//! dense output. `docs/reference/performance.md` has the measured gain over a library's DOP853.

use super::Nucleation;
use crate::error::{Error, Result};

/// Must be even.
const ORDER: usize = 16;
const STEP_TOLERANCE: f64 = 1e-11;
/// Below this v, two terms of the series in v are exact to v².
const FIRST_V: f64 = 1e-7;
/// Sources this much smaller than what they feed no longer change it.
const NEGLIGIBLE: f64 = 1e-14;
const MAX_STEPS: usize = 20_000;

type Series = [f64; ORDER + 1];
/// Y, Λ, M and Z, side by side so that their arithmetic vectorises.
type Lanes = [f64; 4];

/// The master curve at one ln_v.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Point {
    /// L.
    pub depletion: f64,
    /// L′ = vY.
    pub slope: f64,
    /// M.
    pub grains: f64,
    /// Z.
    pub radius: f64,
}

impl Point {
    fn new(ln_v: f64, [y, lambda, grains, radius]: Lanes) -> Self {
        let v = ln_v.exp();
        Self {
            depletion: v * lambda,
            slope: v * y,
            grains,
            radius,
        }
    }
}

#[derive(Debug)]
struct Step {
    start: f64,
    /// Taylor coefficients.
    terms: [Lanes; ORDER + 1],
}

impl Step {
    fn values(&self, ln_v: f64) -> Lanes {
        let h = ln_v - self.start;
        // Horner's rule in h² halves the chain of dependent operations.
        let pair = |sum: Lanes, terms: &[Lanes]| {
            std::array::from_fn(|i| sum[i] * (h * h) + (terms[0][i] + h * terms[1][i]))
        };
        self.terms[..ORDER]
            .chunks_exact(2)
            .rev()
            .fold(self.terms[ORDER], pair)
    }
}

/// All that the master curve depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Form {
    pub p_eq: f64,
    pub gamma: f64,
    pub nucleation: Nucleation,
}

impl Form {
    /// The powers of t in the leading terms of x and y.
    pub fn powers(&self) -> (f64, f64) {
        (
            self.nucleation.power() + 1.0 - self.gamma,
            self.nucleation.power() + 2.0 - 2.0 * self.gamma,
        )
    }
}

#[derive(Debug)]
pub(crate) struct MasterCurve {
    pub form: Form,
    /// The derivatives by v at v = 0.
    first_slopes: Lanes,
    steps: Vec<Step>,
    end: f64,
    at_end: Point,
}

impl MasterCurve {
    pub fn solve(form: Form) -> Result<Self> {
        let Form {
            p_eq,
            gamma,
            nucleation,
        } = form;
        let (of_x, of_y) = form.powers();
        let n = nucleation.exponent(gamma);
        let q1 = p_eq - 1.0;
        let x1 = of_x * q1 / (n + of_x);
        let y1 = of_y * (q1 + x1) / (n + of_y);
        let first_slopes = [
            y1,
            y1 / 2.0,
            -nucleation.power() / (n + 1.0),
            (1.0 - gamma) * q1 / (n + 1.0 - gamma),
        ];

        let mut ln_v = FIRST_V.ln();
        let mut x = 1.0 + x1 * FIRST_V;
        let mut values = first_slopes.map(|slope| 1.0 + slope * FIRST_V);
        let mut steps = Vec::with_capacity(40);
        while steps.len() < MAX_STEPS {
            let point = Point::new(ln_v, values);
            let left = (-point.depletion).exp();
            let growth_over = p_eq == 1.0 || left < NEGLIGIBLE * x * (1.0 - p_eq);
            if growth_over && left < NEGLIGIBLE * point.grains {
                return Ok(Self {
                    form,
                    first_slopes,
                    steps,
                    end: ln_v,
                    at_end: point,
                });
            }
            let (step, x_terms) = expand(form, ln_v, x, values, left);
            let h = step_size(&step, &x_terms);
            ln_v += h;
            x = x_terms.iter().rev().fold(0.0, |sum, term| sum * h + term);
            values = step.values(ln_v);
            steps.push(step);
        }
        Err(Error::NoConvergence(format!(
            "the kinetics did not reach equilibrium for p_eq = {p_eq}, gamma = {gamma}"
        )))
    }

    /// n.
    pub fn exponent(&self) -> f64 {
        self.form.nucleation.exponent(self.form.gamma)
    }

    pub fn at(&self, ln_v: f64) -> Point {
        if ln_v >= self.end {
            return self.after_end(ln_v);
        }
        match self
            .steps
            .partition_point(|step| step.start <= ln_v)
            .checked_sub(1)
        {
            Some(index) => Point::new(ln_v, self.steps[index].values(ln_v)),
            None => Point::new(
                ln_v,
                self.first_slopes.map(|slope| 1.0 + slope * ln_v.exp()),
            ),
        }
    }

    /// The closed form once nucleation has stopped, and growth too unless P_eq = 1.
    fn after_end(&self, ln_v: f64) -> Point {
        let past = ln_v - self.end;
        let end = self.at_end;
        let grains = end.grains * (-self.form.nucleation.power() * past / self.exponent()).exp();
        if self.form.p_eq == 1.0 {
            return Point::new(ln_v, [1.0, 1.0, grains, 1.0]);
        }
        let rate = (1.0 - self.form.gamma) / self.exponent();
        let gain = (rate * past).exp_m1();
        Point {
            depletion: end.depletion + end.slope * gain / rate,
            slope: end.slope * (1.0 + gain),
            grains,
            radius: end.radius / (1.0 + gain),
        }
    }

    /// The ln_v at which L = `depletion`, for L up to 30.
    pub fn reaches(&self, depletion: f64) -> f64 {
        let target = depletion.ln();
        let index = self
            .steps
            .partition_point(|step| step.start + step.terms[0][1].ln() <= target);
        // ln L is concave in ln_v, so Newton's steps from the left never overshoot.
        let mut ln_v = index
            .checked_sub(1)
            .map_or(target, |before| self.steps[before].start);
        for _ in 0..50 {
            let point = self.at(ln_v);
            let step = (target - point.depletion.ln()) * point.depletion / point.slope;
            ln_v += step;
            if step.abs() < 1e-7 {
                break;
            }
        }
        ln_v
    }
}

/// The Taylor series about `ln_v` of the stored variables, and of X.
fn expand(form: Form, ln_v: f64, x0: f64, values: Lanes, left: f64) -> (Step, Series) {
    let Form {
        p_eq,
        gamma,
        nucleation,
    } = form;
    let (of_x, of_y) = form.powers();
    let per_n = 1.0 / nucleation.exponent(gamma);
    let of_w = nucleation.power();
    let per_remaining = 1.0 / (1.0 - p_eq + p_eq * left);
    // The four products are q·E, Y·v, vY·E and q·X. Their factors lie side by side, so they vectorise.
    let [mut first, mut second] = [[[0.0; 4]; ORDER + 1]; 2];
    let mut terms = [[0.0; 4]; ORDER + 1];
    let mut x = [0.0; ORDER + 1];
    let mut v = ln_v.exp();
    let mut e = left;
    (x[0], terms[0]) = (x0, values);
    for k in 0..ORDER {
        let per_order = 1.0 / (k + 1) as f64;
        let [y, lambda, m, z] = terms[k];
        second[k] = [e, v, e, x[k]];
        // Each product's k-th term, but for the part with the first factor's own k-th term.
        let older = (0..k).rev().fold([0.0; 4], |sum, j| {
            std::array::from_fn(|i| sum[i] + first[j][i] * second[k - j][i])
        });
        let q = if p_eq == 1.0 {
            f64::from(k == 0)
        } else {
            (e - p_eq * older[0]) * per_remaining
        };
        let slope = older[1] + y * second[0][1];
        first[k] = [q, y, slope, q];
        let step = per_n * per_order;
        terms[k + 1] = [
            of_y * step * (older[3] + q * x0 - y),
            (y - lambda) * per_order,
            of_w * step * (e - m),
            (1.0 - gamma) * step * (q - z),
        ];
        x[k + 1] = of_x * step * (q - x[k]);
        (v, e) = (v * per_order, -(older[2] + slope * left) * per_order);
    }
    (Step { start: ln_v, terms }, x)
}

/// The step at which the last two terms of every series fall to the tolerance.
fn step_size(step: &Step, x: &Series) -> f64 {
    let allowed = |k: usize| {
        let largest = (0..4)
            .map(|i| (step.terms[k][i] / step.terms[0][i]).abs())
            .fold((x[k] / x[0]).abs(), f64::max);
        (STEP_TOLERANCE / largest).powf(1.0 / k as f64)
    };
    // With saturated sites and P_eq = 1 every series is constant.
    allowed(ORDER).min(allowed(ORDER - 1)).min(30.0)
}
