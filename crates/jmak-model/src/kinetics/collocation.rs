//! One implicit step of the kinetics on a cooling path.
//!
//! The gap D = P_eq − P obeys D′ = P_eq′ − kD with k = 4π ρ* t^−γ y, which is stiff on a slow path. Given D,
//! everything else is a quadrature. So a Radau IIA step (L-stable) needs only a linear solve for D inside a
//! fixed-point iteration, not a Newton iteration on all the variables. `docs/reference/performance.md` has the measured
//! gain over a library's solvers.

use std::array::from_fn;
use std::sync::LazyLock;

use super::equations::{Conditions, Nucleation};
use crate::cooling::Leg;
use crate::numerics::linear::{self, dot};
use crate::numerics::{root, steps};

pub(super) const STAGES: usize = 8;
const TOLERANCE: f64 = 1e-10;
const MAX_ITERATIONS: usize = 30;

/// Values at the stages of a step.
pub(super) type Stages = [f64; STAGES];

struct Tableau {
    /// Where the stages lie in the step, the last at 1.
    nodes: Stages,
    /// Row k gives the coefficient of ξᵏ, for ξ from −1 to 1 over the step, from stage values.
    to_powers: [Stages; STAGES],
    /// Row i integrates stage values from the step's start to stage i.
    integrals: [Stages; STAGES],
}

static TABLEAU: LazyLock<Tableau> = LazyLock::new(|| {
    // The Radau nodes are the zeros of the difference of two consecutive Legendre polynomials.
    let radau = |x: f64| {
        let (lower, upper) = (1..STAGES).fold((1.0, x), |(a, b), k| {
            (
                b,
                ((2 * k + 1) as f64 * x * b - k as f64 * a) / (k + 1) as f64,
            )
        });
        upper - lower
    };
    let grid: Vec<f64> = steps(-1.0, 0.99, 100).collect();
    let mut zeros = grid
        .windows(2)
        .filter(|x| radau(x[0]) * radau(x[1]) < 0.0)
        .map(|x| root(x[0], x[1], radau));
    let points: Stages = from_fn(|_| zeros.next().unwrap_or(1.0));
    let vandermonde = points
        .iter()
        .map(|x| (0..STAGES).map(|k| x.powi(k as i32)).collect())
        .collect();
    let basis = linear::inverse(&vandermonde).expect("the nodes are distinct");
    let nodes = points.map(|x| 0.5 * (x + 1.0));
    Tableau {
        nodes,
        to_powers: from_fn(|k| from_fn(|j| basis[j][k])),
        integrals: nodes
            .map(|share| from_fn(|j| Polynomial(from_fn(|k| basis[j][k])).integral(share))),
    }
});

/// The polynomial through a step's stage values, as a function of the share of the step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Polynomial(Stages);

impl Polynomial {
    pub fn through(values: &Stages) -> Self {
        Self(TABLEAU.to_powers.map(|row| dot(&row, values)))
    }

    pub fn at(&self, share: f64) -> f64 {
        self.0
            .iter()
            .rev()
            .fold(0.0, |sum, term| sum * (2.0 * share - 1.0) + term)
    }

    /// The integral from the start of the step.
    pub fn integral(&self, share: f64) -> f64 {
        let primitive = |x: f64| {
            (0..STAGES)
                .rev()
                .fold(0.0, |sum, k| (sum + self.0[k] / (k + 1) as f64) * x)
        };
        0.5 * (primitive(2.0 * share - 1.0) - primitive(-1.0))
    }
}

/// The paper's variables at one age, with the gap P_eq − P kept apart so that it never cancels.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Variables {
    pub age: f64,
    pub w: f64,
    pub x: f64,
    pub y: f64,
    pub gap: f64,
    pub totals: Totals,
}

/// What a march accumulates, or their rates.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals<T = f64> {
    /// P.
    pub fraction: T,
    /// N.
    pub grains: T,
    /// z(t, 0).
    pub radius: T,
}

impl Variables {
    /// Far from equilibrium the subtraction is exact enough, and it stops the gap from drifting.
    pub fn refresh_gap(&mut self, leg: &Leg) {
        let gap = leg.rates(self.age).p_eq - self.totals.fraction;
        if gap.abs() > 1e-3 * self.totals.fraction {
            self.gap = gap;
        }
    }
}

pub(super) struct Trial {
    pub end: Variables,
    pub rates: Totals<Polynomial>,
    /// The error estimate, in units of the tolerance.
    pub error: f64,
    /// The share of the step at which a falling P_eq meets P.
    pub meets_equilibrium: Option<f64>,
}

/// What is the same all along a path.
#[derive(Clone, Copy, Debug)]
pub(super) struct Growth {
    pub gamma: f64,
    pub nucleation: Nucleation,
}

impl Growth {
    fn at(self, leg: &Leg, age: f64) -> Conditions {
        let rates = leg.rates(age);
        let alpha = self.nucleation.power() * rates.ln_alpha.exp();
        Conditions {
            alpha,
            free_growth: (rates.ln_rho_star - self.gamma * age.ln()).exp(),
            p_eq: rates.p_eq,
        }
    }
}

/// Tries a step of length `h` along `leg`, whose times are ages. `None` means that it is too long to converge.
pub(super) fn attempt(leg: &Leg, law: Growth, from: &Variables, h: f64) -> Option<Trial> {
    let tableau = &*TABLEAU;
    let integrate =
        |start: f64, rates: &Stages| tableau.integrals.map(|row| start + h * dot(&row, rates));
    let conditions = tableau.nodes.map(|share| law.at(leg, from.age + share * h));
    let w = integrate(from.w, &conditions.map(|c| c.alpha));
    let open_gap = tableau
        .nodes
        .map(|share| from.gap + leg.p_eq_rate() * share * h);

    let (mut gap, mut last_y) = ([from.gap; STAGES], 0.0);
    for _ in 0..MAX_ITERATIONS {
        let growth: Stages = from_fn(|i| conditions[i].growth(gap[i]));
        let x_rate = from_fn(|i| growth[i] * w[i]);
        let x = integrate(from.x, &x_rate);
        let y_rate = from_fn(|i| 2.0 * growth[i] * x[i]);
        let y = integrate(from.y, &y_rate);
        let closing: Stages = from_fn(|i| conditions[i].closing(y[i]));
        if (y[STAGES - 1] - last_y).abs() > 0.001 * TOLERANCE * last_y {
            last_y = y[STAGES - 1];
            let mut system: [Stages; STAGES] = from_fn(|i| {
                from_fn(|j| f64::from(i == j) + h * tableau.integrals[i][j] * closing[j])
            });
            gap = open_gap;
            linear::solve(&mut system, &mut gap)?;
            continue;
        }

        let fraction_rate = from_fn(|i| closing[i] * gap[i]);
        let fraction = integrate(from.totals.fraction, &fraction_rate);
        let nucleation = from_fn(|i| conditions[i].nucleation(gap[i], fraction[i]));
        let stage_rates = [fraction_rate, nucleation, growth, x_rate, y_rate];
        let rates = stage_rates.map(|values| Polynomial::through(&values));
        let gain = |rates: &Stages| h * dot(&tableau.integrals[STAGES - 1], rates);
        let totals = Totals {
            fraction: from.totals.fraction + gain(&fraction_rate),
            grains: from.totals.grains + gain(&nucleation),
            radius: from.totals.radius + gain(&growth),
        };
        let end = Variables {
            age: from.age + h,
            w: w[STAGES - 1],
            x: x[STAGES - 1],
            y: y[STAGES - 1],
            gap: gap[STAGES - 1],
            totals,
        };

        // The start is no stage, so the mismatch of the rates there measures the polynomials' error.
        let start = law.at(leg, from.age);
        let rho = start.growth(from.gap);
        let exact = [
            start.closing(from.y) * from.gap,
            start.nucleation(from.gap, from.totals.fraction),
            rho,
            rho * from.w,
            2.0 * rho * from.x,
        ];
        let sizes = [totals.fraction, totals.grains, totals.radius, end.x, end.y];
        let errors: [f64; 5] = from_fn(|i| {
            (h * (rates[i].at(0.0) - exact[i]) / (STAGES as f64 * TOLERANCE * sizes[i])).abs()
        });
        let meets_equilibrium = gap
            .iter()
            .position(|&gap| gap < 0.0)
            .filter(|_| leg.p_eq_rate() < 0.0)
            .map(|stage| {
                root(0.0, tableau.nodes[stage], |share| {
                    from.gap + h * (leg.p_eq_rate() * share - rates[0].integral(share))
                })
            });
        let error = errors.iter().sum::<f64>();
        return error.is_finite().then_some(Trial {
            end,
            rates: Totals {
                fraction: rates[0],
                grains: rates[1],
                radius: rates[2],
            },
            error,
            meets_equilibrium,
        });
    }
    None
}
