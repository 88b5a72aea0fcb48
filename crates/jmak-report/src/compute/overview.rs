//! The parameters of an experiment, and the results and figures that any experiment gets by default.

use jmak_model::{Lengths, Parameter};

use super::Solved;
use super::axes::time_label;
use super::band::Spread;
use super::horizon::{horizon, snapshots};
use crate::document::{Cell, Column, Section, Table};
use crate::spec::Experiment;
use crate::spec::figures::{PanelSpec, Subject};
use crate::spec::quantity::{Quantity, Sizes};
use crate::spec::variable::{Variable, assignment, used_parameters};
use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::brief;
use jmak_base::text::{escape_markdown, listed, with_unit};

/// Whether any result depends on the kinetics, which merely unfolding a micrograph does not.
pub fn uses_model(experiment: &Experiment) -> bool {
    let only_unfolds = !experiment.data.is_empty() && experiment.data.fit.is_none();
    !only_unfolds
        || experiment.structure.is_some()
        || experiment.figures.is_some()
        || experiment.study.is_some()
        || !experiment.checks.is_empty()
}

pub fn parameters(section: &mut Section, experiment: &Experiment, first: Option<&Experiment>) {
    if !uses_model(experiment)
        || experiment.data.fit.is_some()
            && experiment.figures.is_none()
            && experiment.checks.is_empty()
    {
        return;
    }
    let comparable = first.filter(|first| {
        first.units == experiment.units
            && first.data.is_empty()
            && used_parameters(&experiment.setup)
                .all(|used| used_parameters(&first.setup).any(|other| other.0 == used.0))
    });
    if let Some(first) = comparable {
        let differing = used_parameters(&experiment.setup)
            .filter(|&(parameter, value)| first.setup.parameters().get(parameter) != value);
        let changes: Vec<String> = differing
            .map(|(parameter, value)| assignment(parameter, value))
            .collect();
        let exception = if changes.is_empty() {
            String::new()
        } else {
            format!(", except {}", listed(&changes))
        };
        let start = experiment.start.as_deref().unwrap_or_default();
        section.prose(format!(
            "The parameters are those of the first section{exception}. {start}"
        ));
    } else {
        section.table(parameter_table(experiment));
    }
}

pub fn parameter_table(experiment: &Experiment) -> Table {
    let has_units = used_parameters(&experiment.setup)
        .any(|(parameter, _)| !experiment.units.of(parameter).is_empty());
    let row = |(parameter, value): (Parameter, f64)| {
        let unit = has_units.then(|| Cell::text(&experiment.units.of(parameter)));
        let cells = [
            Cell::Text(Variable::from(parameter).label()),
            Cell::text(parameter.key()),
            Cell::Given(value),
        ];
        (parameter.key(), cells.into_iter().chain(unit).collect())
    };
    let name = match () {
        () if experiment.study.is_some() => "Parameters of the baseline.",
        () if experiment.data.fit.is_some() => {
            "Parameters as the spec gives them, which its own figures and checks use."
        }
        () => "Parameters.",
    };
    let caption = format!("{name} {}", experiment.start.as_deref().unwrap_or_default());
    let columns = [
        ("parameter", "Parameter"),
        ("key", "Key"),
        ("value", "Value"),
        ("unit", "Unit"),
    ]
    .into_iter()
    .take(3 + usize::from(has_units))
    .map(Column::titled);
    Table::keyed(
        "parameters",
        caption,
        columns,
        used_parameters(&experiment.setup).map(row),
    )
}

/// A table with a row for each of `times` and a column for each quantity.
pub fn results_table(
    id: &str,
    caption: &str,
    solved: Solved,
    keys: &[&str],
    times: &[f64],
) -> Result<Table> {
    let units = &solved.experiment.units;
    let quantities = keys.iter().map(|key| Quantity::known(key));
    let row = |&time: &f64| {
        [Ok(Cell::Given(time))]
            .into_iter()
            .chain(
                quantities
                    .clone()
                    .map(|quantity| quantity.at(solved.model, time).map(Cell::number)),
            )
            .collect()
    };
    let columns = quantities.clone().map(|quantity| {
        Column::new(
            quantity.key,
            quantity.symbol().in_unit(&quantity.unit(units)),
        )
    });
    Ok(Table::new(
        id,
        caption,
        [Column::new("t", Label::markup("$t$").in_unit(&units.time))]
            .into_iter()
            .chain(columns),
        times.iter().map(row).collect::<Result<_>>()?,
    ))
}

/// The end of a schedule is a computed time, which has no short form of its own.
const END_DIGITS: usize = 6;

pub fn report(section: &mut Section, solved: Solved) -> Result<()> {
    let model = solved.model;
    let setup = &solved.experiment.setup;
    let units = &solved.experiment.units;
    let end = horizon(model)?;
    let times = snapshots(model)?;
    let quoted = |key: &str| -> Result<Option<String>> {
        let quantity = Quantity::known(key);
        let value = quantity.at(model, end)?;
        Ok(value.map(|value| {
            quantity
                .symbol()
                .then(" = ")
                .then(&with_unit(&brief(value), &quantity.unit(units)))
                .markdown()
        }))
    };
    let results: Vec<String> = ["P", "N", "g"]
        .into_iter()
        .filter_map(|key| quoted(key).transpose())
        .collect::<Result<_>>()?;
    let pace: Vec<String> = ["t50", "t90"]
        .into_iter()
        .filter_map(|key| quoted(key).transpose())
        .collect::<Result<_>>()?;
    let mut answer = format!(
        "At {}, {}.",
        time_label(jmak_base::number::rounded(end, END_DIGITS), units).markdown(),
        listed(&results)
    );
    if !pace.is_empty() {
        answer += &format!(" The transformation has {}.", listed(&pace));
    }
    if let Some(spread) = Spread::of(solved.experiment, model)? {
        let phrase = |key| spread.phrase(Quantity::known(key), end, units).transpose();
        answer += &format!(
            " For a new specimen, the 95% band has {}.",
            listed(
                &["P", "diameter", "t50"]
                    .into_iter()
                    .filter_map(phrase)
                    .collect::<Result<Vec<_>>>()?
            )
        );
    }
    if let Some(onset) = setup
        .cooling()
        .and_then(|cooling| cooling.onset())
        .filter(|&onset| onset != 0.0)
        && let Some(since) = quoted("t50_from_ae3")?
    {
        let onset = time_label(jmak_base::number::rounded(onset, 4), units).markdown();
        answer += &format!(
            " Times are on the path's own clock, with any heating. From Ae3, which it passes at {onset}, the time to 50% is {since}."
        );
    }
    section.summary.push(answer.clone());
    section.prose(answer);
    let rows = if times.is_empty() { &[end][..] } else { &times };
    let has_sizes = setup.lengths() != Lengths::Undetermined;
    let keys: &[&str] = match (setup.lengths(), &solved.experiment.steel) {
        (Lengths::Undetermined, _) => &["temperature", "P", "equilibrium"],
        (Lengths::Millimetres(_), Some(_)) => &[
            "P",
            "N",
            "g",
            "sigma",
            "diameter",
            "mean_intercept",
            "astm_number",
        ],
        _ => &["P", "N", "g", "sigma", "mode", "mean_radius"],
    };
    section.table(results_table(
        "results",
        "Results as the transformation proceeds.",
        solved,
        keys,
        rows,
    )?);

    let history =
        |id, caption, keys: &[&str]| PanelSpec::new(id, caption, Subject::history(keys), setup);
    let mut kinetics = match setup.cooling() {
        Some(_) => vec![
            history("path", "The temperature path.", &["temperature"]),
            history(
                "fraction",
                "Ferrite fraction, and its equilibrium value.",
                &["P", "equilibrium"],
            ),
        ],
        None => vec![history("fraction", "Ferrite fraction.", &["P"])],
    };
    if has_sizes && !times.is_empty() {
        kinetics.extend([
            history("grains", "Grains per volume.", &["N"]),
            history("mean-volume", "Mean grain volume.", &["g"]),
        ]);
        kinetics.extend(
            setup
                .cooling()
                .is_none()
                .then(|| history("spread", "Standard deviation of ln *ν*.", &["sigma"])),
        );
    }
    section.figure(solved.figure("kinetics", "Kinetics", String::new(), &kinetics)?);
    if !has_sizes {
        return Ok(());
    }
    if times.is_empty() || model.volumes(end)?.mass() == 0.0 {
        let reason = if times.is_empty() {
            "the path does not last for `t0` past an onset"
        } else {
            "the bound absorbs every grain"
        };
        section.prose(format!(
            "There are no grain sizes to show, because {reason}."
        ));
        return Ok(());
    }
    let sizes = [
        PanelSpec::new(
            "volume",
            "Volumes as the transformation proceeds.",
            Subject::sizes(&[Sizes::Volume], &[]),
            setup,
        ),
        PanelSpec::new(
            "sections",
            format!(
                "Radii of the spheres and of their plane sections at {}.",
                time_label(end, units).markdown()
            ),
            Subject::sizes(&[Sizes::Radius, Sizes::Section], &[end]),
            setup,
        ),
    ];
    let ending: Vec<String> = ["mode", "mean_radius", "mean_section"]
        .into_iter()
        .filter_map(|key| quoted(key).transpose())
        .collect::<Result<_>>()?;
    match solved.figure(
        "sizes",
        "Grain sizes",
        format!("In the end {}.", listed(&ending)),
        &sizes,
    ) {
        Ok(figure) => section.figure(figure),
        Err(error) => section.warn(format!(
            "The grain sizes are not shown: {}.",
            escape_markdown(&error.to_string())
        )),
    }
    Ok(())
}
