//! The report on calibrating a steel: first how well it predicts runs that it has not seen.

mod saved;
mod verdict;

use jmak_base::error::{Error, Result};
use jmak_base::label::Label;
use jmak_base::text::escape_markdown;
use jmak_base::units::Units;
use jmak_model::internal::{Calibration, Candidate, Form, Misfit, Observation, Steel, Unknown};
use jmak_plot::{Axis, MEASURED, Mark, Plot, Point, Series};

use super::dilatometry::{Analysis, run_name, thinned, time_below};
use super::fit::rate_label;
use super::panels::time_axis;
use super::sizes::Measured;
use crate::document::findings::{Calibrated, CalibratedForm, Finding};
use crate::document::{Block, Cell, Column, Figure, Panel, Section, Table};
use crate::spec::{Experiment, Spec};

/// The most runs that get a panel.
const PANELS: usize = 24;

/// The key and name of a form.
fn named(form: Form) -> (&'static str, &'static str) {
    match form {
        Form::SaturatedSites => ("sites", "Saturated sites"),
        Form::Classical => ("classical", "Classical Avrami with Scheil's rule"),
        _ => ("continuous", "Continuous nucleation"),
    }
}

fn summed_up(candidate: &Candidate) -> CalibratedForm {
    CalibratedForm {
        key: named(candidate.form()).0,
        is_curved: candidate.is_curved(),
        exponent: candidate.exponent(),
        fitted: Misfit::overall(candidate.fitted()),
        left_out: Misfit::overall(candidate.left_out()),
    }
}

fn calibrate(
    experiment: &Experiment,
    steel: &Steel,
    above: f64,
    runs: &[Analysis],
    specimens: &[Measured],
) -> Result<Calibration> {
    let mut observations = Vec::new();
    for (own, spec) in runs.iter().zip(&experiment.data.runs) {
        observations.push(Observation::run(&own.run));
        for specimen in &specimens[spec.micrographs.clone()] {
            observations.extend(
                specimen
                    .observations(0.0)?
                    .into_iter()
                    .map(|observation| observation.along(own.run.path())),
            );
        }
    }
    let fit = if experiment.data.holds_gamma {
        Calibration::holding_gamma
    } else {
        Calibration::new
    };
    fit(steel, above, experiment.setup.parameters(), &observations).map_err(|error| match error {
        jmak_model::Error::InRow { row, cause, .. } if row < runs.len() => {
            Error::from(*cause).at(&runs[row].log.rows.file)
        }
        other => other.into(),
    })
}

pub fn report(
    section: &mut Section,
    experiment: &Experiment,
    steel: &Steel,
    above: f64,
    runs: &[Analysis],
    specimens: &[Measured],
) -> Result<()> {
    let (calibration, units) = (
        calibrate(experiment, steel, above, runs, specimens)?,
        &experiment.units,
    );
    let chosen = calibration.chosen();
    verdict::conclusion(section, &calibration, runs.len());
    section.table(forms_table(&calibration));
    section.table(runs_table(chosen, runs, units));
    let (estimates, undetermined) = estimates(&calibration, units);
    let caption = format!(
        "The chosen model's parameters at {:.0} °C, with slopes per 100 K. The intervals allow for the scatter \
         between runs. The slopes are empirical, and no activation energies.",
        calibration.reference()
    );
    section.table(Finding::table("calibration", caption, &estimates));
    verdict::limits(section, &calibration, steel, &undetermined, above, units);

    let yaml = saved::spec(&calibration, experiment, steel, runs)?;
    let saved = Spec::from_yaml(&yaml).map_err(|error| {
        Error::failed(format!(
            "the calibration gave rates that cannot be used ({error}); check the runs' fractions with `jmak \
             dilatometry`"
        ))
    })?;
    super::cooling::calibrated_cct(&saved.experiment)?
        .into_iter()
        .for_each(|figure| section.figure(figure));
    let panels = runs
        .iter()
        .enumerate()
        .take(PANELS)
        .map(|(index, own)| run_panel(&calibration, index, own, steel.ae3(), units));
    section.figure(Figure::new(
        "calibration",
        "Each run and its predictions",
        format!("Time counts from Ae3, or from the start of a hold. Only what forms above {above:.0} °C is fitted."),
        panels.collect(),
    ));
    section.blocks.push(Block::Download(
        format!("{}calibrated.yaml", section.prefix),
        "the calibrated steel as a spec",
        yaml.clone(),
    ));
    section.fitted_yaml = Some(yaml);
    section.findings.calibration = Some(Calibrated {
        chosen: summed_up(chosen),
        forms: calibration.candidates().iter().map(summed_up).collect(),
        runs: chosen
            .fitted()
            .iter()
            .enumerate()
            .map(|(index, fitted)| (*fitted, chosen.left_out().get(index).copied()))
            .collect(),
        ae3: steel.ae3(),
        reference: calibration.reference(),
        has_sizes: calibration.has_sizes(),
        estimates,
        undetermined,
        above,
    });
    Ok(())
}

fn error_cell(value: Option<f64>) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Uncertain(value, value.abs()))
}

fn forms_table(calibration: &Calibration) -> Table {
    let row = |candidate: &Candidate| {
        let own = summed_up(candidate);
        let marks = [
            own.is_curved.then_some(", curved"),
            std::ptr::eq(candidate, calibration.chosen()).then_some(" (chosen)"),
        ];
        let name = format!(
            "{}{}",
            named(candidate.form()).1,
            marks.into_iter().flatten().collect::<String>()
        );
        let errors = [
            own.left_out.map(|all| all.rmse),
            own.left_out.and_then(|all| all.half_temperature),
            own.fitted.map(|all| all.rmse),
        ]
        .map(error_cell);
        let cells = [Cell::text(&name)].into_iter().chain(errors).chain([
            Cell::Uncertain(own.exponent, 0.1),
            Cell::text(if candidate.is_at_bound() {
                "at a bound"
            } else {
                ""
            }),
        ]);
        (
            format!("{}{}", own.key, if own.is_curved { "_curved" } else { "" }),
            cells.collect(),
        )
    };
    let columns = [
        ("form", "Form"),
        ("left_out", "Left out: $P$"),
        ("half_temperature", "Left out: 50% (K)"),
        ("fitted", "Fitted: $P$"),
        ("exponent", "$γ$ or $n$"),
        ("bound", ""),
    ];
    let caption = "Root-mean-square errors of each form, with every run counting equally. The logarithms of the \
        rates are straight in temperature, or curved; a curved form is chosen only if it predicts left-out runs \
        clearly better.";
    Table::keyed(
        "forms",
        caption,
        columns.map(Column::titled),
        calibration.candidates().iter().map(row),
    )
}

fn runs_table(chosen: &Candidate, runs: &[Analysis], units: &Units) -> Table {
    let has_sizes = chosen.fitted().iter().any(|run| run.volume_ratio.is_some());
    let count = if has_sizes { 7 } else { 5 };
    let row = |(index, (own, fitted)): (usize, (&Analysis, &Misfit))| {
        let unseen = chosen.left_out().get(index);
        let errors = [
            unseen.map(|run| run.rmse),
            unseen.and_then(|run| run.half_temperature),
            Some(fitted.rmse),
        ]
        .map(error_cell);
        let ratios = [unseen.and_then(|run| run.volume_ratio), fitted.volume_ratio]
            .map(|ratio| ratio.map_or(Cell::Empty, |ratio| Cell::Uncertain(ratio, 0.1)));
        [Cell::text(own.file), Cell::text(&run_name(&own.run, units))]
            .into_iter()
            .chain(errors)
            .chain(ratios)
            .take(count)
            .collect()
    };
    let columns = [
        ("file", "Run"),
        ("condition", "At"),
        ("left_out", "Left out: $P$"),
        ("half_temperature", "Left out: 50% (K)"),
        ("fitted", "Fitted: $P$"),
        ("left_out_volume", "Left out: $g$"),
        ("fitted_volume", "Fitted: $g$"),
    ];
    let caption = format!(
        "The chosen model's errors in each run. That of the 50% temperature is predicted minus measured{}.",
        if has_sizes {
            ", and that of *g* predicted over measured"
        } else {
            ""
        }
    );
    Table::new(
        "left-out",
        caption,
        columns.into_iter().take(count).map(Column::titled),
        runs.iter()
            .zip(chosen.fitted())
            .enumerate()
            .map(row)
            .collect(),
    )
}

/// What the runs determine, and the keys of what they do not.
fn estimates(calibration: &Calibration, units: &Units) -> (Vec<Finding>, Vec<&'static str>) {
    use jmak_model::Parameter::{Alpha, Gamma, RhoStar, Sites};
    let has_sites = calibration.chosen().form() == Form::SaturatedSites;
    let of = |parameter: jmak_model::Parameter, unknown| {
        (
            unknown,
            parameter.key(),
            (
                crate::spec::variable::Variable::from(parameter).label(),
                units.of(parameter),
            ),
        )
    };
    let bare = |unknown, key, name| (unknown, key, (Label::markup(name), String::new()));
    let mut all = vec![
        (Unknown::Rate, "rate", rate_label(has_sites, units)),
        bare(Unknown::RateSlope, "rate_slope", "Slope of its logarithm"),
    ];
    all.extend(calibration.is_free(Unknown::RateCurvature).then(|| {
        bare(
            Unknown::RateCurvature,
            "rate_curvature",
            "Curvature of its logarithm",
        )
    }));
    all.extend(
        calibration
            .is_free(Unknown::Gamma)
            .then(|| of(Gamma, Unknown::Gamma)),
    );
    all.extend([
        of(if has_sites { Sites } else { Alpha }, Unknown::Nuclei),
        of(RhoStar, Unknown::RhoStar),
    ]);
    if !has_sites {
        all.extend([
            bare(Unknown::NucleiSlope, "alpha_slope", "Slope of ln $α$"),
            bare(Unknown::RhoStarSlope, "rho_star_slope", "Slope of ln $ρ$*"),
        ]);
    }
    let (mut found, mut undetermined) = (Vec::new(), Vec::new());
    for (unknown, key, (label, unit)) in all {
        match calibration.estimate(unknown) {
            Some(estimate) => found.push(Finding::new(key, label, &unit, estimate)),
            None => undetermined.push(key),
        }
    }
    match calibration.sigma() {
        Some(sigma) => found.push(Finding::new(
            "sigma0",
            Label::markup("Log-volume spread $σ$"),
            "",
            sigma,
        )),
        None => undetermined.push("sigma0"),
    }
    (found, undetermined)
}

fn run_panel(
    calibration: &Calibration,
    index: usize,
    own: &Analysis,
    ae3: f64,
    units: &Units,
) -> Panel {
    let (rows, hold): (Vec<[f64; 3]>, _) = (own.run.fractions().collect(), own.run.hold());
    // Latent heat makes the temperature stall and rise, so only the time gives a clean curve.
    let start = hold.map_or_else(
        || time_below(&own.run, ae3).unwrap_or(own.run.path()[0][0]),
        |hold| hold.start,
    );
    let place = |[time, fraction]: Point| [time - start, fraction];
    let predictions = [
        (Some(calibration.chosen()), false, "fitted", "Fitted"),
        (Some(calibration.chosen()), true, "left-out", "Left out"),
        (
            calibration.best_of(Form::Classical),
            true,
            "classical",
            "Classical, left out",
        ),
    ];
    let (mut series, mut span) = (Vec::new(), None);
    for (order, (candidate, is_left_out, key, name)) in predictions.into_iter().enumerate() {
        let Some(points) =
            candidate.and_then(|candidate| calibration.prediction(candidate, index, is_left_out))
        else {
            continue;
        };
        span = span.or(jmak_base::number::extent(
            points.iter().map(|point| point[0]),
        ));
        series.push(
            Series::line(
                order,
                Label::plain(name),
                thinned(points.into_iter().map(place), 120),
            )
            .keyed(key),
        );
    }
    let fitted = rows
        .iter()
        .filter(|row| span.is_some_and(|(first, last)| (first..=last).contains(&row[0])));
    series.insert(
        0,
        Series::new(
            Label::plain("Measured"),
            Mark::Dots,
            MEASURED,
            thinned(fitted.map(|row| place([row[0], row[2]])), 70),
        )
        .keyed("measured"),
    );
    let x = time_axis(units);
    let y = Axis::new("P", Label::markup("Ferrite fraction $P$"), "").spanning(-0.05, 1.05);
    Panel::new(
        &(index + 1).to_string(),
        escape_markdown(&format!("{}, {}.", own.file, run_name(&own.run, units))),
        Plot::new(x, y, series),
    )
}
