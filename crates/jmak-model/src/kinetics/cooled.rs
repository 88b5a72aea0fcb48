//! Kinetics along a cooling path: marches leg by leg, and keeps every step for dense output.

use std::f64::consts::PI;

use super::Progress;
use super::collocation::{self, Polynomial, STAGES, Variables};
use crate::cooling::{Cooling, Leg};
use crate::error::{Error, Result, shown};
use crate::numerics::root;

/// The march starts where the leading terms are this accurate.
const START_ACCURACY: f64 = 1e-11;
/// A step this short, relative to the age, is at the resolution of floating point.
const SHORTEST_STEP: f64 = 1e-14;
const MAX_ATTEMPTS_A_LEG: usize = 20_000;
/// About 500 MB of dense output.
const MAX_STEPS: usize = 2_000_000;

#[derive(Debug)]
struct Step {
    start: f64,
    end: f64,
    /// P, N and z at the start.
    totals: [f64; 3],
    rates: [Polynomial; 3],
}

/// The power laws just after the onset, where ρ = `growth` · age^`power`.
#[derive(Clone, Copy, Debug, Default)]
struct LeadingTerms {
    alpha: f64,
    growth: f64,
    power: f64,
}

impl LeadingTerms {
    fn new(leg: &Leg, gamma: f64) -> Self {
        let [ln_alpha, ln_rho, p_eq] = leg.first;
        let (factor, power) = if p_eq > 0.0 { (p_eq, -gamma) } else { (leg.p_eq_rate(), 1.0 - gamma) };
        Self { alpha: ln_alpha.exp(), growth: ln_rho.exp() * factor, power }
    }

    fn variables(&self, age: f64) -> Variables {
        let (reach, w) = (self.growth * age.powf(self.power + 1.0), self.alpha * age);
        let x = reach * w / (2.0 + self.power);
        let y = 2.0 * reach * x / (3.0 + 2.0 * self.power);
        let fraction = 4.0 * PI * reach * y / (4.0 + 3.0 * self.power);
        Variables { age, w, x, y, gap: 0.0, totals: [fraction, w, reach / (1.0 + self.power)] }
    }

    fn progress(&self, age: f64) -> Progress {
        let [fraction, grains, oldest_radius] = self.variables(age).totals;
        let order = 4.0 + 3.0 * self.power;
        let growth_rate = self.growth * age.powf(self.power);
        Progress {
            fraction,
            grains,
            fraction_rate: order * fraction / age,
            drift: (order - 1.0) / age,
            growth_rate,
            oldest_radius,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Cooled {
    onset: Option<f64>,
    leading: LeadingTerms,
    steps: Vec<Step>,
    /// Each leg, in ages, with the largest P_eq before it.
    legs: Vec<(Leg, f64)>,
}

impl Cooled {
    pub fn solve(cooling: &Cooling, gamma: f64) -> Result<Self> {
        let Some(onset) = cooling.onset() else { return Ok(Self::default()) };
        let mut legs = cooling
            .legs()
            .map(|leg| Leg { start: leg.start - onset, end: leg.end - onset, ..leg })
            .filter(|leg| leg.end > leg.start)
            .peekable();
        let Some(&first) = legs.peek() else { return Ok(Self::default()) };
        let mut solved = Self { onset: Some(onset), leading: LeadingTerms::new(&first, gamma), ..Self::default() };

        let mut now = solved.leading.variables(START_ACCURACY * first.end);
        while now.totals[0] > START_ACCURACY * first.rates(now.age)[2] {
            now = solved.leading.variables(0.1 * now.age);
        }
        let (mut h, mut ceiling) = (0.1 * now.age, 0.0_f64);
        let mut p_eq = first.first[2];
        for leg in legs {
            solved.legs.push((leg, ceiling));
            ceiling = ceiling.max(leg.first[2]).max(leg.last[2]);
            now.gap += leg.first[2] - p_eq;
            p_eq = leg.last[2];
            if !solved.march(&leg, gamma, &mut now, &mut h) {
                return Err(Error::NoConvergence(format!(
                    "the kinetics could not be followed past t = {}; smooth or thin the path, and check the table's \
                     rates and units",
                    shown(onset + now.age)
                )));
            }
        }
        Ok(solved)
    }

    /// Advances `now` to the end of `leg`, and tells whether it got there.
    fn march(&mut self, leg: &Leg, gamma: f64, now: &mut Variables, h: &mut f64) -> bool {
        let slope = leg.p_eq_rate();
        now.refresh_gap(leg);
        for _ in 0..MAX_ATTEMPTS_A_LEG {
            if now.age >= leg.end || self.steps.len() >= MAX_STEPS {
                break;
            }
            if now.gap < 0.0 || (now.gap == 0.0 && slope < 0.0) {
                self.rest(leg, now);
                continue;
            }
            let length = h.min(leg.end - now.age);
            let shortest = SHORTEST_STEP * now.age;
            let Some(trial) = collocation::attempt(leg, gamma, now, length) else {
                *h = 0.3 * length;
                continue;
            };
            let change = (0.8 * trial.error.powf(-1.0 / (STAGES + 1) as f64)).clamp(0.1, 4.0);
            if trial.error > 1.0 && length > shortest {
                *h = (change * length).max(0.5 * shortest);
                continue;
            }
            match trial.meets_equilibrium {
                Some(share) if share * length <= shortest => now.gap = 0.0,
                // The rates vanish at the meeting, so missing it by a share ε of the step costs only ε².
                Some(share) if share < 1.0 - 1e-6 => *h = share * length * (1.0 + 1e-7),
                _ => {
                    let end = if length < *h { leg.end } else { trial.end.age.min(leg.end) };
                    self.steps.push(Step { start: now.age, end, totals: now.totals, rates: trial.rates });
                    *now = Variables { age: end, gap: trial.end.gap.max(0.0), ..trial.end };
                    now.refresh_gap(leg);
                    *h = (change * length).max(if length < *h { *h } else { shortest });
                }
            }
        }
        now.age >= leg.end
    }

    /// Waits while P exceeds P_eq: ferrite never dissolves, so only w moves.
    fn rest(&mut self, leg: &Leg, now: &mut Variables) {
        let slope = leg.p_eq_rate();
        let end = if slope > 0.0 { (now.age - now.gap / slope).min(leg.end) } else { leg.end };
        let (from, to) = (leg.rates(now.age)[0], leg.rates(end)[0]);
        let mean_factor = if from == to { 1.0 } else { (to - from).exp_m1() / (to - from) };
        now.w += from.exp() * mean_factor * (end - now.age);
        if end > now.age {
            self.steps.push(Step { start: now.age, end, totals: now.totals, rates: Default::default() });
        }
        now.gap = if end < leg.end { 0.0 } else { now.gap + slope * (end - now.age) };
        now.age = end;
    }

    pub fn onset(&self) -> Option<f64> {
        self.onset
    }

    pub fn final_age(&self) -> f64 {
        self.steps.last().map_or(0.0, |step| step.end)
    }

    pub fn at(&self, age: f64) -> Progress {
        let Some(index) = self.steps.partition_point(|step| step.start < age).checked_sub(1) else {
            return self.leading.progress(age);
        };
        let step = &self.steps[index];
        let (length, share) = (step.end - step.start, (age - step.start) / (step.end - step.start));
        let [fraction, grains, oldest_radius] =
            std::array::from_fn(|i| step.totals[i] + length * step.rates[i].integral(share));
        let [fraction_rate, nucleation, growth_rate] = step.rates.map(|rate| rate.at(share).max(0.0));
        let drift = fraction_rate / fraction - nucleation / grains;
        Progress { fraction: fraction.min(self.ceiling(age)), grains, fraction_rate, drift, growth_rate, oldest_radius }
    }

    /// The first end of a step after `age`, or the final age.
    pub fn next_knot(&self, age: f64) -> f64 {
        let index = self.steps.partition_point(|step| step.start <= age);
        self.steps.get(index).map_or(self.final_age(), |step| step.start)
    }

    pub fn ceiling(&self, age: f64) -> f64 {
        let index = self.legs.partition_point(|(leg, _)| leg.start < age).saturating_sub(1);
        self.legs.get(index).map_or(0.0, |(leg, before)| before.max(leg.first[2]).max(leg.rates(age)[2]))
    }

    pub fn age_at_fraction(&self, fraction: f64) -> Option<f64> {
        let step = self.steps.get(self.steps.partition_point(|step| step.totals[0] < fraction).checked_sub(1)?)?;
        (self.at(self.final_age()).fraction >= fraction)
            .then(|| root(step.start, step.end, |age| self.at(age).fraction - fraction))
    }
}
