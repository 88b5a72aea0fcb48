//! A quick, second-order march along one run's path. A calibration needs tens of thousands of solves, each to three
//! digits only; the tests hold this march to the exact solver.

use std::f64::consts::PI;

use super::law::{Form, Law};
use crate::cooling::{Steel, path};

/// The age grows by at most this factor in a step, and the temperature moves by at most this many degrees.
const GROWTH: f64 = 1.12;
const DEGREES: f64 = 2.5;
/// A path that wanders gets longer steps once it has had this many.
const MOST_STEPS: usize = 1500;

struct Step {
    /// At its end.
    age: f64,
    ln_age: f64,
    p_eq: f64,
    /// In its middle.
    temperature: f64,
}

/// The steps of one path, from the onset on.
pub(super) struct Grid {
    pub onset: f64,
    first_p_eq: f64,
    steps: Vec<Step>,
    /// How many steps lie above the lowest temperature. The rest serve only to extrapolate a 50% temperature.
    pub ferritic: usize,
}

/// P after each step, starting from 0, and N after the last.
pub(super) struct Marched {
    pub fractions: Vec<f64>,
    pub grains: f64,
}

impl Grid {
    /// The grid of `path` from `onset` to `end`, and on to `beyond`.
    pub fn new(steel: &Steel, path: &[[f64; 2]], [onset, end, beyond]: [f64; 3]) -> Self {
        let temperature = |age: f64| path::value_at(path, onset + age);
        let first_p_eq = steel.p_eq(temperature(0.0));
        let (mut steps, mut ferritic, mut age) = (Vec::new(), 0, 0.0);
        for last in [end - onset, beyond - onset] {
            ferritic = steps.len();
            while age < last {
                // A hold may last far longer than its transformation, and t^−γ is singular where P_eq starts above 0.
                let mut next = if age == 0.0 {
                    last * if first_p_eq > 1e-6 { 1e-7 } else { 0.01 }
                } else {
                    (age * if age < 1e-4 * last { 1.5 } else { GROWTH }).min(last)
                };
                let allowed = if age == 0.0 { 0.2 * DEGREES } else { DEGREES };
                for _ in (0..40).take_while(|_| steps.len() < MOST_STEPS) {
                    let change = [0.5, 1.0].map(|share| {
                        (temperature(age + share * (next - age)) - temperature(age)).abs()
                    });
                    if change[0].max(change[1]) <= 1.01 * allowed || next - age < 1e-5 * age {
                        break;
                    }
                    next = age + (next - age) * (allowed / change[0].max(change[1])).max(0.1);
                }
                steps.push(Step {
                    age: next,
                    ln_age: next.ln(),
                    p_eq: steel.p_eq(temperature(next)),
                    temperature: temperature(0.5 * (age + next)),
                });
                age = next;
            }
        }
        Self {
            onset,
            first_p_eq,
            steps,
            ferritic,
        }
    }

    /// The times of the `fractions` of a march, with those.
    pub fn curve(&self, fractions: &[f64]) -> Vec<[f64; 2]> {
        [0.0]
            .into_iter()
            .chain(self.steps.iter().map(|step| step.age))
            .zip(fractions)
            .map(|(age, &fraction)| [self.onset + age, fraction])
            .collect()
    }

    /// Where `time` lies: the step, and the share of it.
    pub fn place(&self, time: f64) -> (usize, f64) {
        let step = self
            .steps
            .partition_point(|step| step.age < time - self.onset)
            .min(self.ferritic - 1);
        let start = step
            .checked_sub(1)
            .map_or(0.0, |before| self.steps[before].age);
        (
            step,
            ((time - self.onset - start) / (self.steps[step].age - start)).clamp(0.0, 1.0),
        )
    }

    /// Follows `law` down to the lowest temperature, or `beyond` it.
    pub fn march(&self, law: &Law, beyond: bool) -> Marched {
        let steps = if beyond {
            &self.steps[..]
        } else {
            &self.steps[..self.ferritic]
        };
        if law.form == Form::Classical {
            scheil(steps, law)
        } else {
            self.revisited(steps, law)
        }
    }

    fn revisited(&self, steps: &[Step], law: &Law) -> Marched {
        let sites = if law.form == Form::SaturatedSites {
            law.ln_nuclei(0.0).exp()
        } else {
            0.0
        };
        let (mut w, mut x, mut y, mut fraction, mut grains) = (sites, 0.0, 0.0, 0.0_f64, sites);
        let (mut age, mut clock, mut p_eq, mut fractions) = (
            0.0,
            0.0,
            self.first_p_eq,
            Vec::with_capacity(steps.len() + 1),
        );
        fractions.push(0.0);
        for step in steps {
            // t^−γ is integrated exactly, and so are x, y and the extended volume for a known gain in radius.
            let next_clock = ((1.0 - law.gamma) * step.ln_age).exp() / (1.0 - law.gamma);
            let free = law.ln_rho_star(step.temperature).exp() * (next_clock - clock);
            let born = if sites > 0.0 {
                0.0
            } else {
                law.ln_nuclei(step.temperature).exp() * (step.age - age)
            };
            let (gap, rise) = (p_eq - fraction, step.p_eq - p_eq);
            let (mut radius, mut formed, mut mean_gap) = (0.0, 0.0, (gap + 0.5 * rise).max(0.0));
            for _ in 0..3 {
                radius = free * mean_gap / (1.0 - fraction - 0.5 * formed).max(mean_gap).max(1e-12);
                // The gap obeys D′ = P_eq′ − kD, which is solved exactly for the step's mean k, however stiff.
                let closing =
                    4.0 * PI * free * (y + radius * (x + radius * (w + 0.25 * born) / 3.0));
                let (first, second) = if closing < 1e-4 {
                    (1.0 - 0.5 * closing, 0.5 - closing / 6.0)
                } else {
                    let first = (1.0 - (-closing).exp()) / closing;
                    (first, (1.0 - first) / closing)
                };
                mean_gap = (gap * first + rise * second).max(0.0);
                formed = closing * mean_gap;
            }
            y += radius * (2.0 * x + radius * (w + born / 3.0));
            x += radius * (w + 0.5 * born);
            grains += born * (mean_gap / (0.5 * (p_eq + step.p_eq)).max(1e-300)).min(1.0);
            (w, fraction, age, clock, p_eq) =
                (w + born, fraction + formed, step.age, next_clock, step.p_eq);
            fractions.push(fraction);
        }
        Marched { fractions, grains }
    }
}

/// Classical Avrami with Scheil's rule: P = P_eq(θ) (1 − exp(−(∫dt/τ(θ))ⁿ)).
fn scheil(steps: &[Step], law: &Law) -> Marched {
    let (mut age, mut spent, mut fractions) = (0.0, 0.0, vec![0.0_f64]);
    for step in steps {
        spent += law.ln_rho_star(step.temperature).exp() * (step.age - age);
        age = step.age;
        fractions.push(
            fractions[fractions.len() - 1].max(-step.p_eq * (-spent.powf(law.gamma)).exp_m1()),
        );
    }
    Marched {
        fractions,
        grains: f64::NAN,
    }
}
