//! The report on fitting the model to measurements.

use std::f64::consts::LN_2;

use jmak_model::inference::{Avrami, Fit, Unfolding};
use jmak_model::{Distribution, Model, Parameter, Setup};
use serde_json::{Value as Json, json};

use super::panels::{time_axis, time_label};
use super::unfold::{Finding, estimates_json, estimates_table, section_plot};
use crate::document::{Block, Cell, Figure, Panel, Section, Table};
use crate::error::Result;
use crate::label::Label;
use crate::number::{brief, counted, readable, rounded};
use crate::plot::{Axis, MEASURED, Mark, Plot, Point, Series, trace};
use crate::quantity::{Quantity, assignment, parameter_label};
use crate::spec::Experiment;
use crate::spec::tree::Node;
use crate::text::{escape_markdown, listed};
use crate::units::Units;

/// A curve with more points than this is thinned for drawing, though not for fitting.
const MOST_DRAWN: usize = 2500;

pub fn report(
    section: &mut Section,
    experiment: &Experiment,
    free: &[Parameter],
    unfoldings: &[Unfolding],
) -> Result<()> {
    let (data, units, given) = (&experiment.data, &experiment.units, experiment.setup.parameters());
    let micrographs: Vec<(f64, Unfolding)> =
        data.micrographs.iter().filter_map(|micrograph| micrograph.time).zip(unfoldings.iter().cloned()).collect();
    let fit = match &data.curve {
        Some(curve) => curve.build(|points| Fit::new(given, free, points, &micrographs))?,
        None => Fit::new(given, free, &[], &micrographs)?,
    };
    let model = Setup::new(fit.parameters()).solve()?;

    let rate_unit = if units.time.is_empty() { String::new() } else { format!("{}³ᵞ⁻⁴", units.time) };
    let mut findings: Vec<Finding> =
        fit.rate().map(|rate| ("rate", Label::markup("Rate $α$ $ρ$*³"), rate_unit, rate)).into_iter().collect();
    for &parameter in Parameter::ALL {
        findings.extend(
            fit.estimate(parameter)
                .map(|estimate| (parameter.key(), parameter_label(parameter), units.of(parameter), estimate)),
        );
    }
    let relevant = if micrographs.is_empty() { &Parameter::ALL[..4] } else { Parameter::ALL };
    let held: Vec<String> =
        relevant.iter().filter(|parameter| !free.contains(parameter)).map(|&p| assignment(p, given.get(p))).collect();
    let held = if held.is_empty() { String::new() } else { format!(" Held as given: {}.", listed(&held)) };
    if findings.is_empty() {
        section.blocks.push(Block::Remark(format!("No parameter is estimated.{held}")));
    } else {
        let widening = fit.widening().map(|factor| {
            format!(
                " Allowing for correlated residuals makes the curve's intervals about {} times as wide.",
                readable(factor, 2)
            )
        });
        section.table(estimates_table(
            "fit",
            format!("Fitted parameters.{held}{}", widening.unwrap_or_default()),
            &findings,
        ));
        section.summary.extend(findings.iter().map(|(_, name, unit, estimate)| {
            let [value, low, high] = [estimate.value(), estimate.low(), estimate.high()].map(brief);
            format!("{}: {value} (95% from {low} to {high}).", name.clone().in_unit(unit).markdown())
        }));
    }
    fit.flags().iter().for_each(|flag| section.warn(escape_markdown(&flag.to_string())));

    if let Some(curve) = &data.curve {
        curve_report(section, &fit, &model, &curve.values, units)?;
    }
    let predicted = |(index, (time, unfolding)): (usize, &(f64, Unfolding))| {
        let radii = model.volumes(*time)?.radii()?;
        let diameters = Distribution::log_normal(
            radii.quantile(0.5)?.ln() + LN_2,
            model.state(*time)?.sigma().unwrap_or_default() / 3.0,
        )?;
        Ok(Panel::new(
            &(index + 1).to_string(),
            format!("At {}.", time_label(*time, units).markdown()),
            section_plot(unfolding, &diameters.sections()?, "Model", units)?,
        ))
    };
    let panels = micrographs.iter().enumerate().map(predicted).collect::<Result<_>>()?;
    section.figure(Figure::new("fit-sections", "Measured sections and the model's", "", panels));

    let yaml = fitted_spec(&fit, free, units);
    section.blocks.push(Block::Download(
        format!("{}fitted.yaml", section.prefix),
        "the fitted parameters as a spec",
        yaml.clone(),
    ));
    let undetermined = free.iter().filter(|&&parameter| fit.estimate(parameter).is_none());
    let classical =
        |fit: Avrami| json!({"tau": fit.tau(), "n": fit.exponent(), "plateau": fit.plateau(), "rmse": fit.rmse()});
    section.findings = json!({
        "n": data.curve.as_ref().map_or(0, |curve| curve.values.len()),
        "rmse": fit.rmse(),
        "estimates": estimates_json(&findings),
        "undetermined": undetermined.map(|parameter| parameter.key()).collect::<Json>(),
        "avrami": fit.avrami().map(classical),
    });
    section.fitted_yaml = Some(yaml);
    Ok(())
}

fn curve_report(section: &mut Section, fit: &Fit, model: &Model, points: &[Point], units: &Units) -> Result<()> {
    let (Some(avrami), Some(rmse)) = (fit.avrami(), fit.rmse()) else { return Ok(()) };
    let parameter = |parameter| Cell::number(fit.parameters().get(parameter));
    let rows = vec![
        vec![Cell::text("Revisited JMAK"), Cell::number(rmse), parameter(Parameter::PEq), Cell::Empty, Cell::Empty],
        [Cell::text("Classical Avrami")]
            .into_iter()
            .chain([avrami.rmse(), avrami.plateau(), avrami.tau(), avrami.exponent()].map(Cell::number))
            .collect(),
    ];
    let columns = [
        Label::plain("Model"),
        Label::plain("RMSE"),
        Label::plain("Plateau"),
        Label::markup("$τ$").in_unit(&units.time),
        Label::markup("$n$"),
    ];
    section.table(Table::new(
        "avrami",
        "The model beside the classical fit, plateau × (1 − exp(−(*t*/*τ*)ⁿ)).",
        columns,
        rows,
    ));
    let comparison = format!(
        "Over {} the model's RMSE is {}, and the classical Avrami fit's {}.",
        counted(points.len(), "point"),
        brief(rmse),
        brief(avrami.rmse())
    );
    section.summary.push(comparison.clone());
    if avrami.rmse() < 0.8 * rmse {
        section
            .blocks
            .push(Block::Remark("The classical form fits this curve clearly better than the model does.".into()));
    }

    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let stride = sorted.len().div_ceil(MOST_DRAWN);
    let (drawn, range): (Vec<Point>, _) =
        (sorted.iter().step_by(stride).copied().collect(), (0.0, sorted[sorted.len() - 1][0]));
    let fraction = Quantity::known("P");
    let mut curves = vec![Series::new(Label::plain("Measured"), Mark::Dots, MEASURED, drawn.clone())];
    let mut residuals = vec![Series::guide(vec![[range.0, 0.0], [range.1, 0.0]])];
    for (index, name) in ["Revisited JMAK", "Classical Avrami"].into_iter().enumerate() {
        let fitted = |time| if index == 0 { fraction.at(model, time) } else { Ok(Some(avrami.fraction(time))) };
        curves.push(Series::line(index, Label::plain(name), trace(fitted, range, [false; 2], &[avrami.tau()])?));
        let misses = drawn
            .iter()
            .map(|&[time, measured]| Ok([time, rounded(measured - fitted(time)?.unwrap_or_default(), 7)]))
            .collect::<Result<_>>()?;
        residuals.insert(1, Series::new(Label::plain(name), Mark::Dots, index, misses));
    }
    let panels = vec![
        Panel::new(
            "curve",
            "The measured curve and both fits.",
            Plot::new(time_axis(units), Axis::new("P", Label::markup("Transformed fraction $P$"), ""), curves),
        ),
        Panel::new(
            "residuals",
            "Residuals.",
            Plot::new(time_axis(units), Axis::new("residual", Label::plain("Measured − fitted"), ""), residuals),
        ),
    ];
    let thinning = if stride > 1 { format!(" One point in {stride} is drawn.") } else { String::new() };
    section.figure(Figure::new("fit", "The fitted curve", comparison + &thinning, panels));
    Ok(())
}

fn fitted_spec(fit: &Fit, free: &[Parameter], units: &Units) -> String {
    let named = [("time", &units.time), ("length", &units.length)].into_iter().filter(|unit| !unit.1.is_empty());
    let head = [
        ("version", Node::number(1.0)),
        ("title", Node::text("Fitted parameters")),
        ("units", Node::map(named.map(|(key, unit)| (key, Node::text(unit))))),
    ];
    let mut yaml = crate::spec::yaml::write(&Node::map(head)) + "parameters:\n";
    for &parameter in Parameter::ALL {
        let value = fit.parameters().get(parameter);
        let (value, origin) = match fit.estimate(parameter) {
            Some(_) => (rounded(value, 7), "fitted"),
            None if free.contains(&parameter) => {
                (rounded(value, 7), "NOT determined by the data: one choice that reproduces the fit")
            }
            None => (value, "not fitted"),
        };
        yaml += &format!("  {}: {}  # {origin}\n", parameter.key(), crate::number::exact(value));
    }
    yaml
}
