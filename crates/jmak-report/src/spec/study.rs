//! The `study` of a spec, and the parameters of each of its runs.

use jmak_model::{Parameter, Parameters, Setup};

use super::field::Field;
use super::keys::DESIGNS;
use crate::error::{Error, Result};
use crate::limits::{BOUNDED_RUNS, COOLING_WORK, STEPS_A_FACTOR, SWEEP_RUNS};
use crate::number::{between, spaced};
use crate::quantity::used_parameter;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Design {
    OneAtATime,
    Grid,
    Sample,
    Sensitivity,
}

#[derive(Clone, Debug)]
pub struct Factor {
    pub parameter: Parameter,
    /// Its values, or in a sampled design the two ends of its range.
    pub values: Vec<f64>,
    pub log: bool,
}

#[derive(Clone, Debug)]
pub struct StudySpec {
    pub design: Design,
    pub time: f64,
    pub factors: Vec<Factor>,
    pub samples: usize,
    pub seed: u32,
    pub runs: usize,
}

/// The ends of a range, each passed through `check`, and whether it is logarithmic.
fn range(field: &Field, check: &impl Fn(f64) -> Result<()>) -> Result<(f64, f64, bool)> {
    let log = field.is_log()? == Some(true);
    let end = |key| {
        let end = field.require(key)?;
        let value = end.number()?;
        end.check(check(value))?;
        if log && value <= 0.0 { Err(end.mismatch("above 0 on a log scale")) } else { Ok(value) }
    };
    match (end("from")?, end("to")?) {
        (from, to) if from == to => Err(field.require("to")?.mismatch("different from `from`")),
        (from, to) => Ok((from, to, log)),
    }
}

/// Up to `limit` values: a list, or a range with `steps`.
pub fn stepped(field: &Field, limit: usize, check: impl Fn(f64) -> Result<()>) -> Result<Vec<f64>> {
    if !field.is_map() {
        return field.numbers(limit, check);
    }
    let (from, to, log) = range(field, &check)?;
    Ok(spaced(from, to, field.require("steps")?.whole(2..=limit)?, log))
}

impl StudySpec {
    pub fn read(field: &Field, setup: &Setup) -> Result<Self> {
        let name = field.optional("design", |design| design.choice(DESIGNS))?.unwrap_or(DESIGNS[0]);
        let design = match name {
            "grid" => Design::Grid,
            "sample" => Design::Sample,
            "sensitivity" => Design::Sensitivity,
            _ => Design::OneAtATime,
        };
        let (is_sampled, context) =
            (matches!(design, Design::Sample | Design::Sensitivity), format!("with `design: {name}`"));
        if !is_sampled {
            field.forbid(&["samples", "seed"], &context)?;
        }
        let factor = |entry: Field| {
            let parameter = entry.check(used_parameter(setup, entry.name))?;
            let check = |value| Ok::<_, Error>(parameter.check(value).map(drop)?);
            if !is_sampled {
                return Ok(Factor {
                    parameter,
                    values: stepped(&entry, STEPS_A_FACTOR, check)?,
                    log: entry.is_log()? == Some(true),
                });
            }
            if !entry.is_map() {
                return Err(entry.mismatch(&format!("a range such as {{from: 1, to: 2}} {context}")));
            }
            entry.forbid(&["steps"], &context)?;
            range(&entry, &check).map(|(from, to, log)| Factor {
                parameter,
                values: vec![from.min(to), from.max(to)],
                log,
            })
        };
        let vary = field.require("vary")?;
        let factors = vary.entries().map(factor).collect::<Result<Vec<_>>>()?;
        if factors.is_empty() {
            return Err(vary.error("`vary` names no parameter; give at least one"));
        }

        let time =
            field.optional("at", Field::number)?.unwrap_or(setup.cooling().map_or(150.0, |cooling| cooling.span().1));
        let varies_t0 = factors.iter().any(|factor| factor.parameter == Parameter::T0);
        field.get("at").unwrap_or(*field).check(if varies_t0 {
            setup.check_time(time)
        } else {
            setup.check_distribution_time(time)
        })?;
        let fewest = if design == Design::Sensitivity { 8 } else { 1 };
        let samples = field.optional("samples", |samples| samples.whole(fewest..=SWEEP_RUNS))?.unwrap_or(1024);
        let seed = field.optional("seed", |seed| seed.whole(0..=u32::MAX as usize))?.unwrap_or(1) as u32;

        let counts = factors.iter().map(|factor| factor.values.len() as f64);
        let runs = match design {
            Design::OneAtATime => counts.sum(),
            Design::Grid => counts.product(),
            Design::Sample => samples as f64,
            Design::Sensitivity => samples as f64 * (factors.len() + 2) as f64,
        };
        let limits = [
            Some((SWEEP_RUNS, "")),
            setup.specimen().filter(|specimen| specimen.is_bounded()).map(|_| (BOUNDED_RUNS, " in a bounded specimen")),
            setup.cooling().map(|cooling| (COOLING_WORK / (cooling.path().len() + 200), " on this cooling path")),
        ];
        match limits.into_iter().flatten().filter(|limit| runs > limit.0 as f64).min() {
            Some((limit, place)) => Err(field.error(format!(
                "the study has {runs} runs, more than the limit of {limit}{place}; use fewer values, or `design: \
                 sample`"
            ))),
            None => Ok(Self { design, time, factors, samples, seed, runs: runs as usize }),
        }
    }

    pub fn is_sampled(&self) -> bool {
        matches!(self.design, Design::Sample | Design::Sensitivity)
    }

    /// One coordinate of a scrambled Sobol sequence. Each block of 2¹⁶ points has a scrambling of its own.
    fn coordinate(&self, point: usize, dimension: usize) -> f64 {
        let seed = self.seed.wrapping_add(((point >> 16) as u32).wrapping_mul(0x9E37_79B9));
        f64::from(sobol_burley::sample((point & 0xFFFF) as u32, dimension as u32, seed))
    }

    /// The parameters of run `index`, which depend on nothing else, so that threads cannot change them.
    ///
    /// A grid varies its last factor fastest. A sensitivity design has, for each sample, a run at point A, one
    /// at point B, and then for each factor A with that factor from B.
    pub fn parameters(&self, base: Parameters, index: usize) -> Result<Parameters> {
        let count = self.factors.len();
        let value = |position: usize, factor: &Factor| {
            let sampled = |point, dimension| {
                between(factor.values[0], factor.values[1], self.coordinate(point, dimension), factor.log)
            };
            let lengths = self.factors.iter().map(|factor| factor.values.len());
            match self.design {
                Design::OneAtATime => {
                    index.checked_sub(lengths.take(position).sum()).and_then(|own| factor.values.get(own).copied())
                }
                Design::Grid => {
                    Some(factor.values[index / lengths.skip(position + 1).product::<usize>() % factor.values.len()])
                }
                Design::Sample => Some(sampled(index, position)),
                Design::Sensitivity => {
                    let from_b = [1, position + 2].contains(&(index % (count + 2)));
                    Some(sampled(index / (count + 2), position + if from_b { count } else { 0 }))
                }
            }
        };
        let change = |set: Parameters, (position, factor)| {
            value(position, factor).map_or(Ok(set), |value| set.with(factor.parameter, value))
        };
        Ok(self.factors.iter().enumerate().try_fold(base, change)?)
    }
}
