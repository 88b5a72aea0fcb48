//! Kinetics along a cooling path: marches leg by leg, and keeps every step for dense output.

use std::f64::consts::PI;

use super::collocation::{self, Growth, Polynomial, STAGES, Totals, Variables};
use super::{Isothermal, Nucleation, Progress};
use crate::cooling::{Cooling, Leg};
use crate::error::{Error, Result, shown};
use crate::numerics::root;
use crate::parameters::{Parameter, Parameters};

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
    /// At the start.
    totals: Totals,
    rates: Totals<Polynomial>,
}

/// The kinetics just after the onset.
#[derive(Clone, Debug)]
enum Start {
    /// Power laws, with w = `nuclei` · age^`of_w` and ρ = `growth` · age^`of_rho`.
    Leading {
        nuclei: f64,
        of_w: f64,
        growth: f64,
        of_rho: f64,
    },
    /// With saturated sites and γ near 1, power laws would hold only at ages too small for floating point.
    Held(Isothermal),
}

impl Start {
    fn new(leg: &Leg, parameters: &Parameters) -> Result<Self> {
        let (rates, gamma, nucleation) = (
            leg.first,
            parameters.get(Parameter::Gamma),
            Nucleation::of(parameters),
        );
        let is_saturated = nucleation == Nucleation::Saturated;
        if is_saturated && let Ok(held) = parameters.with(Parameter::PEq, rates.p_eq) {
            return Isothermal::solve(
                &held.with(Parameter::RhoStar, rates.ln_rho_star.exp())?,
                None,
            )
            .map(Self::Held);
        }
        let (factor, of_rho) = if rates.p_eq > 0.0 {
            (rates.p_eq, -gamma)
        } else {
            (leg.p_eq_rate(), 1.0 - gamma)
        };
        let nuclei = if is_saturated {
            parameters.get(Parameter::Sites)
        } else {
            rates.ln_alpha.exp()
        };
        Ok(Self::Leading {
            nuclei,
            of_w: nucleation.power(),
            growth: rates.ln_rho_star.exp() * factor,
            of_rho,
        })
    }

    fn variables(&self, age: f64) -> Variables {
        let (w, x, y, totals) = match *self {
            Self::Leading {
                nuclei,
                of_w,
                growth,
                of_rho,
            } => {
                let (reach, w) = (growth * age.powf(of_rho + 1.0), nuclei * age.powf(of_w));
                let x = reach * w / (of_w + 1.0 + of_rho);
                let y = 2.0 * reach * x / (of_w + 2.0 + 2.0 * of_rho);
                let fraction = 4.0 * PI * reach * y / (of_w + 3.0 + 3.0 * of_rho);
                (
                    w,
                    x,
                    y,
                    Totals {
                        fraction,
                        grains: w,
                        radius: reach / (1.0 + of_rho),
                    },
                )
            }
            Self::Held(ref held) => {
                let Progress {
                    fraction,
                    grains,
                    oldest_radius: radius,
                    ..
                } = held.at(age);
                (
                    grains,
                    grains * radius,
                    grains * radius * radius,
                    Totals {
                        fraction,
                        grains,
                        radius,
                    },
                )
            }
        };
        Variables {
            age,
            w,
            x,
            y,
            gap: 0.0,
            totals,
        }
    }

    fn progress(&self, age: f64) -> Progress {
        match *self {
            Self::Leading {
                of_w,
                growth,
                of_rho,
                ..
            } => {
                let (
                    Totals {
                        fraction,
                        grains,
                        radius,
                    },
                    order,
                ) = (self.variables(age).totals, of_w + 3.0 + 3.0 * of_rho);
                let (fraction_rate, drift) = (order * fraction / age, (order - of_w) / age);
                Progress {
                    fraction,
                    grains,
                    fraction_rate,
                    drift,
                    growth_rate: growth * age.powf(of_rho),
                    oldest_radius: radius,
                }
            }
            Self::Held(ref held) => held.at(age),
        }
    }
}

/// A leg, in ages, with what came before it.
#[derive(Debug)]
struct Passed {
    leg: Leg,
    largest_p_eq: f64,
    /// ∫α dt.
    nuclei: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Cooled {
    onset: Option<(f64, Start)>,
    steps: Vec<Step>,
    legs: Vec<Passed>,
}

impl Cooled {
    pub fn solve(cooling: &Cooling, parameters: &Parameters) -> Result<Self> {
        let Some(onset) = cooling.onset() else {
            return Ok(Self::default());
        };
        let mut legs = cooling
            .legs()
            .map(|leg| Leg {
                start: leg.start - onset,
                end: leg.end - onset,
                ..leg
            })
            .filter(|leg| leg.end > leg.start)
            .peekable();
        let Some(&first) = legs.peek() else {
            return Ok(Self::default());
        };
        let (start, law) = (
            Start::new(&first, parameters)?,
            Growth {
                gamma: parameters.get(Parameter::Gamma),
                nucleation: Nucleation::of(parameters),
            },
        );

        let mut now = start.variables(START_ACCURACY * first.end);
        while matches!(start, Start::Leading { .. })
            && now.totals.fraction > START_ACCURACY * first.rates(now.age).p_eq
        {
            now = start.variables(0.1 * now.age);
        }
        let mut solved = Self {
            onset: Some((onset, start)),
            ..Self::default()
        };
        let (mut h, mut largest_p_eq, mut nuclei, mut p_eq) =
            (0.1 * now.age, 0.0_f64, 0.0, first.first.p_eq);
        for leg in legs {
            solved.legs.push(Passed {
                leg,
                largest_p_eq,
                nuclei,
            });
            largest_p_eq = largest_p_eq.max(leg.first.p_eq).max(leg.last.p_eq);
            nuclei += leg.nuclei(leg.start, leg.end);
            now.gap += leg.first.p_eq - p_eq;
            p_eq = leg.last.p_eq;
            if !solved.march(&leg, law, &mut now, &mut h) {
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
    fn march(&mut self, leg: &Leg, law: Growth, now: &mut Variables, h: &mut f64) -> bool {
        let slope = leg.p_eq_rate();
        now.refresh_gap(leg);
        for _ in 0..MAX_ATTEMPTS_A_LEG {
            if now.age >= leg.end || self.steps.len() >= MAX_STEPS {
                break;
            }
            if leg.is_frozen || now.gap < 0.0 || (now.gap == 0.0 && slope < 0.0) {
                self.rest(leg, law, now);
                continue;
            }
            let length = h.min(leg.end - now.age);
            let shortest = SHORTEST_STEP * now.age;
            let Some(trial) = collocation::attempt(leg, law, now, length) else {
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
                    let end = if length < *h {
                        leg.end
                    } else {
                        trial.end.age.min(leg.end)
                    };
                    self.steps.push(Step {
                        start: now.age,
                        end,
                        totals: now.totals,
                        rates: trial.rates,
                    });
                    *now = Variables {
                        age: end,
                        gap: trial.end.gap.max(0.0),
                        ..trial.end
                    };
                    now.refresh_gap(leg);
                    *h = (change * length).max(if length < *h { *h } else { shortest });
                }
            }
        }
        now.age >= leg.end
    }

    /// Waits while P exceeds P_eq, or while it is too cold: ferrite never dissolves, so only w moves.
    fn rest(&mut self, leg: &Leg, law: Growth, now: &mut Variables) {
        let slope = leg.p_eq_rate();
        let end = if slope > 0.0 && !leg.is_frozen {
            (now.age - now.gap / slope).min(leg.end)
        } else {
            leg.end
        };
        now.w += law.nucleation.power() * leg.nuclei(now.age, end);
        if end > now.age {
            self.steps.push(Step {
                start: now.age,
                end,
                totals: now.totals,
                rates: Default::default(),
            });
        }
        now.gap = if end < leg.end {
            0.0
        } else {
            now.gap + slope * (end - now.age)
        };
        now.age = end;
    }

    pub fn onset(&self) -> Option<f64> {
        self.onset.as_ref().map(|onset| onset.0)
    }

    pub fn final_age(&self) -> f64 {
        self.steps.last().map_or(0.0, |step| step.end)
    }

    pub fn at(&self, age: f64) -> Progress {
        let Some(index) = self
            .steps
            .partition_point(|step| step.start < age)
            .checked_sub(1)
        else {
            return self
                .onset
                .as_ref()
                .map(|onset| onset.1.progress(age))
                .unwrap_or_default();
        };
        let step = &self.steps[index];
        let (length, share) = (
            step.end - step.start,
            (age - step.start) / (step.end - step.start),
        );
        let follow = |total: f64, rate: &Polynomial| {
            (
                total + length * rate.integral(share),
                rate.at(share).max(0.0),
            )
        };
        let (fraction, fraction_rate) = follow(step.totals.fraction, &step.rates.fraction);
        let (grains, nucleation) = follow(step.totals.grains, &step.rates.grains);
        let (oldest_radius, growth_rate) = follow(step.totals.radius, &step.rates.radius);
        let drift = fraction_rate / fraction - nucleation / grains;
        Progress {
            fraction: fraction.min(self.ceiling(age)),
            grains,
            fraction_rate,
            drift,
            growth_rate,
            oldest_radius,
        }
    }

    /// The first end of a step after `age`, or the final age.
    pub fn next_knot(&self, age: f64) -> f64 {
        let index = self.steps.partition_point(|step| step.start <= age);
        self.steps
            .get(index)
            .map_or(self.final_age(), |step| step.start)
    }

    pub fn ceiling(&self, age: f64) -> f64 {
        let index = self
            .legs
            .partition_point(|passed| passed.leg.start < age)
            .saturating_sub(1);
        self.legs.get(index).map_or(
            0.0,
            |Passed {
                 leg, largest_p_eq, ..
             }| largest_p_eq.max(leg.first.p_eq).max(leg.rates(age).p_eq),
        )
    }

    pub fn age_at_fraction(&self, fraction: f64) -> Option<f64> {
        let (end, excess) = (self.final_age(), |age| self.at(age).fraction - fraction);
        if self.steps.is_empty() || excess(end) < 0.0 {
            return None;
        }
        Some(
            match self
                .steps
                .partition_point(|step| step.totals.fraction < fraction)
                .checked_sub(1)
            {
                Some(index) => root(self.steps[index].start, self.steps[index].end, excess),
                None => root(-700.0, self.steps[0].start.ln(), |ln_age| {
                    excess(ln_age.exp())
                })
                .exp(),
            },
        )
    }

    pub fn age_at_nuclei(&self, wanted: f64) -> Option<f64> {
        let Passed { leg, nuclei, .. } = self.legs.get(
            self.legs
                .partition_point(|passed| passed.nuclei < wanted)
                .checked_sub(1)?,
        )?;
        // α is exponential in time along a leg, so its integral has a closed inverse.
        let (plain, slope) = (
            (wanted - nuclei) / leg.first.ln_alpha.exp(),
            (leg.last.ln_alpha - leg.first.ln_alpha) / (leg.end - leg.start),
        );
        let age = leg.start
            + if slope == 0.0 {
                plain
            } else {
                (slope * plain).ln_1p() / slope
            };
        (wanted <= nuclei + leg.nuclei(leg.start, leg.end)).then(|| age.min(leg.end))
    }
}
