//! The `study` of a spec, and the setting of each of its runs.

use jmak_model::{Lengths, Parameter};

use super::field::Field;
use super::keys::{self, goal, study};
use super::quantity::{Quantity, RESULTS};
use super::treatment::Treatment;
use super::values::{ends, stepped};
use super::variable::{Setting, Variable};
use crate::spec::limits::{BOUNDED_RUNS, COOLING_WORK, STEPS_A_FACTOR, SWEEP_RUNS};
use jmak_base::error::{Result, unknown};
use jmak_base::number::between;

/// A result's bound, and whether it is a lower one.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub result: &'static Quantity,
    pub bound: f64,
    pub is_lower: bool,
}

/// A result, or a number that the study varies, such as the length of a hold.
#[derive(Clone, Copy, Debug)]
pub enum Aim {
    Result(&'static Quantity),
    Varied(Variable),
}

/// The best run has the smallest or largest `aim` among those that meet the demands.
#[derive(Clone, Debug)]
pub struct Goal {
    pub aim: Aim,
    pub is_smallest: bool,
    pub demands: Vec<Demand>,
}

impl Goal {
    /// Every result that it names.
    pub fn results(&self) -> impl Iterator<Item = &'static Quantity> {
        let aimed = if let Aim::Result(result) = self.aim {
            Some(result)
        } else {
            None
        };
        aimed
            .into_iter()
            .chain(self.demands.iter().map(|demand| demand.result))
    }

    fn read(field: &Field, setup: &Treatment, factors: &[Factor]) -> Result<Self> {
        let result = |field: &Field, key: &str| {
            let quantity = field.check(Quantity::named(key))?;
            field.check(quantity.check(setup, None)).map(|()| quantity)
        };
        let is_smallest = field.get(goal::maximise).is_none();
        if !is_smallest {
            field.forbid(&[goal::minimise], "beside `maximise`")?;
        }
        let aim = field.require(if is_smallest {
            goal::minimise
        } else {
            goal::maximise
        })?;
        let mut demands = Vec::new();
        for (key, is_lower) in [(goal::at_least, true), (goal::at_most, false)] {
            for entry in field.get(key).iter().flat_map(Field::entries) {
                if entry.name == "P" && entry.number()? > 1.0 {
                    return Err(entry.mismatch("a fraction from 0 to 1, not a percentage"));
                }
                demands.push(Demand {
                    result: result(&entry, entry.name)?,
                    bound: entry.number()?,
                    is_lower,
                });
            }
        }
        let name = aim.text()?;
        let varied = factors
            .iter()
            .map(|factor| factor.variable.key())
            .collect::<Vec<_>>();
        let aim = match varied.iter().position(|key| *key == name) {
            Some(_) if demands.is_empty() => {
                return Err(aim.error(format!(
                    "`{name}` is varied, so a goal for it needs a demand; add one such as `at_least: {{P: 0.8}}`"
                )));
            }
            Some(index) => Aim::Varied(factors[index].variable),
            None if RESULTS.contains(&name.as_str()) => Aim::Result(result(&aim, &name)?),
            None => {
                let known: Vec<&str> = RESULTS
                    .into_iter()
                    .chain(varied.iter().map(String::as_str))
                    .collect();
                return Err(aim.error(unknown(aim.name, &name, &known)));
            }
        };
        Ok(Self {
            aim,
            is_smallest,
            demands,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Design {
    OneAtATime,
    Grid,
    Sample,
    Sensitivity,
}

#[derive(Clone, Debug)]
pub struct Factor {
    pub variable: Variable,
    /// Its values, or in a sampled design the two ends of its range.
    pub values: Vec<f64>,
    pub log: bool,
}

#[derive(Clone, Debug)]
pub struct StudySpec {
    pub design: Design,
    pub time: f64,
    /// Whether each run is instead taken at the end of its own schedule.
    pub is_at_end: bool,
    pub goal: Option<Goal>,
    pub results: Vec<&'static Quantity>,
    pub factors: Vec<Factor>,
    pub samples: usize,
    pub seed: u32,
    pub runs: usize,
}

/// The results of a study of `setup`. On a cooling path, a real unit of length brings the metallurgist's measures of
/// size.
fn results(setup: &Treatment, goal: Option<&Goal>) -> Vec<&'static Quantity> {
    let is_aimed_at = |key| goal.is_some_and(|goal| goal.results().any(|result| result.key == key));
    let is_given = |key: &&'static str| {
        is_aimed_at(*key)
            || match *key {
                "tail" => setup.specimen().is_some(),
                "mass" => setup
                    .specimen()
                    .is_some_and(|specimen| specimen.is_bounded()),
                "diameter" | "mean_intercept" | "astm_number" => {
                    matches!(setup.lengths(), Lengths::Millimetres(_)) && setup.cooling().is_some()
                }
                _ => true,
            }
    };
    RESULTS
        .into_iter()
        .filter(is_given)
        .map(Quantity::known)
        .collect()
}

impl StudySpec {
    pub fn read(field: &Field, setup: &Treatment) -> Result<Self> {
        let name = field.chosen(study::design)?.unwrap_or_default();
        let design = match name {
            "grid" => Design::Grid,
            "sample" => Design::Sample,
            "sensitivity" => Design::Sensitivity,
            _ => Design::OneAtATime,
        };
        let is_sampled = matches!(design, Design::Sample | Design::Sensitivity);
        let context = format!("with `design: {name}`");
        if !is_sampled {
            field.forbid(&[study::samples, study::seed], &context)?;
        }
        let factor = |entry: Field| {
            let variable = entry.check(Variable::used(setup, entry.name))?;
            let check = |value| variable.check(setup, value);
            if !is_sampled {
                return Ok(Factor {
                    variable,
                    values: stepped(&entry, STEPS_A_FACTOR, check)?,
                    log: entry.is_log()? == Some(true),
                });
            }
            if !entry.is_map() {
                return Err(
                    entry.mismatch(&format!("a range such as {{from: 1, to: 2}} {context}"))
                );
            }
            entry.forbid(&[keys::stepped::steps], &context)?;
            ends(&entry, &check).map(|(from, to, log)| Factor {
                variable,
                values: vec![from.min(to), from.max(to)],
                log,
            })
        };
        let vary = field.require(study::vary)?;
        let factors = vary.entries().map(factor).collect::<Result<Vec<_>>>()?;
        if factors.is_empty() {
            return Err(vary.error("`vary` names no parameter; give at least one"));
        }

        let time = field
            .optional(study::at, Field::number)?
            .unwrap_or(setup.cooling().map_or(150.0, |cooling| cooling.span().1));
        let varies_steps = factors.iter().any(|factor| factor.variable.is_step());
        let varies_t0 = varies_steps
            || factors
                .iter()
                .any(|factor| factor.variable == Parameter::T0.into());
        field.get(study::at).unwrap_or(*field).check(if varies_t0 {
            setup.check_time(time)
        } else {
            setup.check_distribution_time(time)
        })?;
        let fewest = if design == Design::Sensitivity { 8 } else { 1 };
        let samples =
            field.or_default(study::samples, |samples| samples.whole(fewest..=SWEEP_RUNS))?;
        let seed = field.or_default(study::seed, |seed| seed.whole(0..=u32::MAX as usize))? as u32;
        let goal = field.optional(study::goal, |goal| Goal::read(goal, setup, &factors))?;
        let is_at_end = varies_steps && field.get(study::at).is_none();
        let results = results(setup, goal.as_ref());

        let counts = factors.iter().map(|factor| factor.values.len() as f64);
        let runs = match design {
            Design::OneAtATime => counts.sum(),
            Design::Grid => counts.product(),
            Design::Sample => samples as f64,
            Design::Sensitivity => samples as f64 * (factors.len() + 2) as f64,
        };
        let limits = [
            Some((SWEEP_RUNS, "")),
            setup
                .specimen()
                .filter(|specimen| specimen.is_bounded())
                .map(|_| (BOUNDED_RUNS, " in a bounded specimen")),
            setup.cooling().map(|cooling| {
                (
                    COOLING_WORK / (cooling.path().len() + 200),
                    " on this cooling path",
                )
            }),
        ];
        match limits.into_iter().flatten().filter(|limit| runs > limit.0 as f64).min() {
            Some((limit, place)) => Err(field.error(format!(
                "the study has {runs} runs, more than the limit of {limit}{place}; use fewer values, or `design: \
                 sample`"
            ))),
            None => Ok(Self { design, time, is_at_end, goal, results, factors, samples, seed, runs: runs as usize }),
        }
    }

    pub fn is_sampled(&self) -> bool {
        matches!(self.design, Design::Sample | Design::Sensitivity)
    }

    /// One coordinate of a scrambled Sobol sequence. Each block of 2¹⁶ points has a scrambling of its own.
    fn coordinate(&self, point: usize, dimension: usize) -> f64 {
        let seed = self
            .seed
            .wrapping_add(((point >> 16) as u32).wrapping_mul(0x9E37_79B9));
        f64::from(sobol_burley::sample(
            (point & 0xFFFF) as u32,
            dimension as u32,
            seed,
        ))
    }

    /// The setting of run `index`, which depends on nothing else, so that threads cannot change it.
    ///
    /// A grid varies its last factor fastest. A sensitivity design has, for each sample, a run at point A, one
    /// at point B, and then for each factor A with that factor from B.
    pub fn setting(&self, setup: &Treatment, index: usize) -> Result<Setting> {
        let count = self.factors.len();
        let value = |position: usize, factor: &Factor| {
            let sampled = |point, dimension| {
                between(
                    factor.values[0],
                    factor.values[1],
                    self.coordinate(point, dimension),
                    factor.log,
                )
            };
            let lengths = self.factors.iter().map(|factor| factor.values.len());
            match self.design {
                Design::OneAtATime => index
                    .checked_sub(lengths.take(position).sum())
                    .and_then(|step| factor.values.get(step).copied()),
                Design::Grid => Some(
                    factor.values[index / lengths.skip(position + 1).product::<usize>()
                        % factor.values.len()],
                ),
                Design::Sample => Some(sampled(index, position)),
                Design::Sensitivity => {
                    let from_b = [1, position + 2].contains(&(index % (count + 2)));
                    Some(sampled(
                        index / (count + 2),
                        position + if from_b { count } else { 0 },
                    ))
                }
            }
        };
        let change = |setting: Setting, (position, factor)| match value(position, factor) {
            Some(value) => setting.with(setup, factor.variable, value),
            None => Ok(setting),
        };
        self.factors
            .iter()
            .enumerate()
            .try_fold(Setting::of(setup), change)
    }
}
