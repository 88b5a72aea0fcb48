//! The report on fitting the model to an isothermal hold.

mod curve;

use std::f64::consts::LN_2;

use curve::{Curve, Rival};
use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::{readable, rounded};
use jmak_base::text::{escape_markdown, listed};
use jmak_base::units::Units;
use jmak_model::inference::{Fit, Flag};
use jmak_model::internal::{Delay, Observation};
use jmak_model::{Distribution, Model, Parameter, Setup};

use super::panels::time_label;
use super::sentence;
use super::sizes::{Measured, section_plot};
use crate::document::findings::{Finding, Fitted};
use crate::document::{Block, Figure, Panel, Section};
use crate::spec::Experiment;

use crate::spec::keys::{nucleation, spec, units};
use crate::spec::tree::Node;
use crate::spec::variable::{Variable, all_parameters, assignment, used_parameters};

/// α ρ*³ or N₀ ρ*³, with its unit.
pub fn rate_label(has_sites: bool, units: &Units) -> (Label, String) {
    let (symbol, power) = if has_sites {
        ("$N$₀", "³")
    } else {
        ("$α$", "⁴")
    };
    (
        Label::markup(&format!("Rate {symbol} $ρ$*³")),
        if units.time.is_empty() {
            String::new()
        } else {
            format!("{}³ᵞ⁻{power}", units.time)
        },
    )
}

fn findings(fit: &Fit, units: &Units) -> Vec<Finding> {
    let (label, unit) = rate_label(fit.parameters().get(Parameter::Sites) > 0.0, units);
    let of = |parameter: Parameter| {
        Some(Finding::new(
            parameter.key(),
            Variable::from(parameter).label(),
            &units.of(parameter),
            fit.estimate(parameter)?,
        ))
    };
    let delay = fit.delay().map(|delay| {
        Finding::new(
            "delay",
            Label::plain("Start of the hold"),
            &units.time,
            delay,
        )
    });
    fit.rate()
        .map(|rate| Finding::new("rate", label, &unit, rate))
        .into_iter()
        .chain(all_parameters().filter_map(of))
        .chain(delay)
        .collect()
}

pub fn report(
    section: &mut Section,
    experiment: &Experiment,
    free: &[Parameter],
    specimens: &[Measured],
) -> Result<()> {
    let (units, setup) = (&experiment.units, Setup::new(experiment.setup.parameters()));
    let curve = experiment.data.curve.as_ref().map(Curve::of).transpose()?;
    let mut observations: Vec<Observation> = curve
        .iter()
        .map(|curve| Observation::curve(&curve.points))
        .collect();
    for specimen in specimens {
        observations.extend(specimen.observations(specimen.micrograph.time.unwrap_or_default())?);
    }
    let delay = curve
        .as_ref()
        .map_or(Delay::Given(0.0), |curve| curve.delay);
    let fit = || Fit::of(&setup, free, &observations, delay);
    let (fit, rival) = rayon::join(
        || {
            curve
                .as_ref()
                .map_or_else(|| Ok(fit()?), |curve| curve.blaming_rows(fit))
        },
        || {
            curve
                .as_ref()
                .and_then(|curve| Rival::of(curve, &setup, free))
        },
    );
    let fit: Fit = fit?;
    let model = Setup::new(fit.parameters()).solve()?;

    let is_share = curve.as_ref().is_some_and(Curve::is_share);
    let is_known = |key: &str| !(is_share && key == Parameter::PEq.key());
    let estimates: Vec<Finding> = findings(&fit, units)
        .into_iter()
        .filter(|finding| is_known(finding.key))
        .collect();
    let is_relevant = |parameter: &Parameter| {
        !free.contains(parameter)
            && (!specimens.is_empty()
                || Parameter::ALL[..4].contains(parameter)
                || *parameter == Parameter::Sites)
    };
    let held: Vec<String> = used_parameters(&setup)
        .filter(|used| is_relevant(&used.0))
        .map(|(parameter, value)| assignment(parameter, value))
        .collect();
    estimates_and_flags(section, &fit, &estimates, &held, specimens.is_empty());
    let undetermined: Vec<Parameter> = free
        .iter()
        .copied()
        .filter(|&own| fit.estimate(own).is_none() || !is_known(own.key()))
        .collect();
    let mut found = Fitted {
        points: curve.as_ref().map_or(0, |curve| curve.points.len()),
        rmse: fit.rmse(),
        estimates,
        undetermined: undetermined
            .iter()
            .map(|parameter| parameter.key())
            .collect(),
        avrami: fit.avrami(),
        forms: Vec::new(),
        better_form: None,
    };
    if let Some(curve) = &curve {
        curve.report(section, (&fit, &model), rival.as_ref(), &mut found, units)?;
    }
    section.figure(sections_figure(specimens, &fit, &model, units)?);

    let inherited: Vec<Parameter> = all_parameters()
        .filter(|own| !free.contains(own) && experiment.undetermined.contains(&own.key()))
        .collect();
    if !inherited.is_empty() {
        section.warn(format!(
            "**The estimates rest on arbitrary values of {},** which an earlier fit left undetermined. Add them to \
             `fit`, or give measured values and delete `undetermined`.",
            listed(&inherited.iter().map(|own| format!("`{}`", own.key())).collect::<Vec<_>>())
        ));
    }
    let yaml = fitted_spec(&model, free, &[undetermined, inherited].concat(), units);
    section.blocks.push(Block::Download(
        format!("{}fitted.yaml", section.prefix),
        "the fitted parameters as a spec",
        yaml.clone(),
    ));
    (section.findings.fit, section.fitted_yaml) = (Some(found), Some(yaml));
    Ok(())
}

fn estimates_and_flags(
    section: &mut Section,
    fit: &Fit,
    estimates: &[Finding],
    held: &[String],
    is_curve_alone: bool,
) {
    let held = if held.is_empty() {
        String::new()
    } else {
        format!(" Held as given: {}.", listed(held))
    };
    if estimates.is_empty() {
        section.remark(format!("No parameter is estimated.{held}"));
    } else {
        let widening = fit.widening().map(|factor| {
            format!(
                " Allowing for correlated residuals makes the curve's intervals about {} times as wide.",
                readable(factor, 2)
            )
        });
        section.table(Finding::table(
            "fit",
            format!("Fitted parameters.{held}{}", widening.unwrap_or_default()),
            estimates,
        ));
        section.summary.extend(
            estimates
                .iter()
                .map(|finding| format!("{}: {}.", finding.label.markdown(), finding.phrase())),
        );
    }
    for flag in fit.flags() {
        match flag {
            // This is true of every curve, and a warning should mean something.
            Flag::Inseparable(parameters)
                if is_curve_alone
                    && parameters.len() == 2
                    && parameters[0] == Parameter::RhoStar =>
            {
                section.remark(escape_markdown(&flag.to_string()))
            }
            _ => section.warn(sentence(&flag.to_string())),
        }
    }
}

fn sections_figure(
    specimens: &[Measured],
    fit: &Fit,
    model: &Model,
    units: &Units,
) -> Result<Figure> {
    let mut panels = Vec::new();
    for (index, specimen) in specimens.iter().enumerate() {
        let Some((unfolding, time)) = specimen.unfolding.as_ref().zip(specimen.micrograph.time)
        else {
            continue;
        };
        let age = time - fit.start();
        let diameters = Distribution::log_normal(
            model.volumes(age)?.radii()?.quantile(0.5)?.ln() + LN_2,
            model.state(age)?.sigma().unwrap_or_default() / 3.0,
        )?;
        panels.push(Panel::new(
            &(index + 1).to_string(),
            format!("At {}.", time_label(time, units).markdown()),
            section_plot(unfolding, &diameters.sections()?, "Model", units)?,
        ));
    }
    Ok(Figure::new(
        "fit-sections",
        "Measured sections and the model's",
        "",
        panels,
    ))
}

/// The version, `title` and units of a saved spec.
pub fn saved_head(title: &str, own: &Units) -> String {
    let named = [(units::time, &own.time), (units::length, &own.length)]
        .into_iter()
        .filter(|unit| !unit.1.is_empty());
    let head = [
        (spec::version, Node::number(1.0)),
        (spec::title, Node::text(title)),
        (
            spec::units,
            Node::map(named.map(|(key, unit)| (key.name(), Node::text(unit)))),
        ),
    ];
    crate::spec::yaml::write(&Node::map(head.map(|(key, value)| (key.name(), value))))
}

fn fitted_spec(
    model: &Model,
    free: &[Parameter],
    undetermined: &[Parameter],
    units: &Units,
) -> String {
    let line = |(parameter, value): (Parameter, f64)| {
        let (value, origin) = match (free.contains(&parameter), undetermined.contains(&parameter)) {
            (_, true) => (
                rounded(value, 7),
                "NOT determined by the data: one choice that reproduces the fit",
            ),
            (true, _) => (rounded(value, 7), "fitted"),
            _ => (value, "not fitted"),
        };
        let block = if parameter.key() == nucleation::sites.name() {
            format!("{}:\n", spec::nucleation.name())
        } else {
            String::new()
        };
        format!(
            "{block}  {}: {}  # {origin}\n",
            parameter.key(),
            jmak_base::number::exact(value)
        )
    };
    let keys: Vec<&str> = undetermined
        .iter()
        .map(|parameter| parameter.key())
        .collect();
    let open = if keys.is_empty() {
        String::new()
    } else {
        format!("{}: [{}]\n", spec::undetermined.name(), keys.join(", "))
    };
    format!(
        "{}{open}{}:\n{}",
        saved_head("Fitted parameters", units),
        spec::parameters.name(),
        used_parameters(model.setup()).map(line).collect::<String>()
    )
}
