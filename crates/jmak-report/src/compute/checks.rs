//! Tests a spec's claims, and words the evidence.

use super::Solved;
use super::axes::time_label;
use crate::document::Verdict;
use crate::spec::checks::{CheckSpec, Target, Test, Tolerance};
use crate::spec::quantity::Quantity;
use crate::spec::variable::{Variable, all_parameters, changed};
use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::{given, readable, told_apart};

/// Neighbours in a trend must differ by more than this share, which rounding cannot produce.
const SMALLEST_CHANGE: f64 = 1e-9;

fn shown(value: Option<f64>) -> String {
    value.map_or("undefined".into(), |value| readable(value, 6))
}

pub fn verdict(check: &CheckSpec, solved: Solved) -> Result<Verdict> {
    let model = check.setup.solve_like(solved.model)?;
    let time = check.time.unwrap_or_default();
    let value_of = |quantity: &Quantity| quantity.at(&model, time);
    let target = |target: Target| match target {
        Target::Number(number) => Ok((Some(number), given(number))),
        Target::Quantity(quantity) => value_of(quantity).map(|value| {
            (
                value,
                format!("{} = {}", quantity.symbol().markdown(), shown(value)),
            )
        }),
    };

    let changed_set = check.setup.parameters();
    let base = solved.experiment.setup.parameters();
    let changes = all_parameters()
        .filter(|&p| changed_set.get(p) != base.get(p))
        .map(|p| {
            Variable::from(p)
                .symbol()
                .then(" = ")
                .then(&given(changed_set.get(p)))
        });
    let setting = Label::join(
        check
            .time
            .filter(|_| !check.quantity.is_timeless())
            .map(|time| time_label(time, &solved.experiment.units))
            .into_iter()
            .chain(changes),
    );
    let subject = if setting.is_empty() {
        check.quantity.label()
    } else {
        check.quantity.label().then(" at ").and(&setting)
    }
    .markdown();

    let (values, passed, demand, evidence) = match &check.test {
        Test::Trend {
            rises,
            variable,
            values: steps,
        } => {
            let at_step = |&step: &f64| match variable {
                Some(variable) => check.quantity.at(
                    &changed(&check.setup, *variable, step)?.solve_like(&model)?,
                    time,
                ),
                None => check.quantity.at(&model, step),
            };
            let values = steps.iter().map(at_step).collect::<Result<Vec<_>>>()?;
            let moves = |pair: &[Option<f64>]| {
                pair[0].zip(pair[1]).is_some_and(
                    |(a, b)| if *rises { b - a } else { a - b } > SMALLEST_CHANGE * a.abs(),
                )
            };
            let along = variable
                .map_or(Label::markup("$t$"), Variable::symbol)
                .markdown();
            let steps: Vec<String> = steps.iter().map(|&step| readable(step, 6)).collect();
            let evidence = format!(
                "{subject} is {} for {along} = {}.",
                told_apart(
                    &values
                        .iter()
                        .map(|value| value.unwrap_or(f64::NAN))
                        .collect::<Vec<_>>()
                )
                .join(", "),
                steps.join(", ")
            );
            (
                values.clone(),
                values.windows(2).all(moves),
                format!("{} with {along}", if *rises { "rises" } else { "falls" }),
                evidence,
            )
        }
        Test::Equals(expected, tolerance) => {
            let value = value_of(check.quantity)?;
            let (expected, name) = target(*expected)?;
            let (allowed, margin) = match *tolerance {
                Tolerance::Relative(share) => (
                    share * expected.unwrap_or_default().abs(),
                    format!("a relative {}", given(share)),
                ),
                Tolerance::Absolute(size) => (size, given(size)),
            };
            let passed = value
                .zip(expected)
                .is_some_and(|(value, expected)| (value - expected).abs() <= allowed);
            let evidence = format!(
                "{subject} is {}; expected {name} within {margin}.",
                shown(value)
            );
            (
                vec![value, expected],
                passed,
                format!("equals {name}"),
                evidence,
            )
        }
        Test::Between { above, below } => {
            let value = value_of(check.quantity)?;
            let above = above.map(target).transpose()?;
            let below = below.map(target).transpose()?;
            let holds = |bound: &Option<(Option<f64>, String)>, test: fn(f64, f64) -> bool| {
                bound
                    .as_ref()
                    .is_none_or(|bound| value.zip(bound.0).is_some_and(|(a, b)| test(a, b)))
            };
            let passed = holds(&above, |value, bound| value > bound)
                && holds(&below, |value, bound| value < bound);
            let bounds: Vec<String> = [("above", above), ("below", below)]
                .into_iter()
                .filter_map(|(side, bound)| Some(format!("{side} {}", bound?.1)))
                .collect();
            let evidence = format!(
                "{subject} is {}; expected {}.",
                shown(value),
                bounds.join(" and ")
            );
            (
                vec![value],
                passed,
                format!("is {}", bounds.join(" and ")),
                evidence,
            )
        }
    };
    let claim = check
        .claim
        .as_ref()
        .map_or(Ok(format!("{subject} {demand}.")), |claim| {
            claim.resolve(&model)
        })?;
    Ok(Verdict {
        claim,
        evidence,
        values,
        passed,
    })
}
