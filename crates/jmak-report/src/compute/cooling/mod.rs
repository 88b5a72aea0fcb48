//! A cooling path's table of rates, and what it implies beyond that path: the TTT and CCT diagrams.

mod cct;
mod labels;
mod ttt;

pub use labels::rate_labels;

use jmak_model::internal::RateRow;
use jmak_model::{Lengths, Parameter, Parameters, RateTable, Setup};

use super::Solved;
use super::panels::{quantity_axis, time_axis};
use crate::document::{Cell, Column, Figure, Section, Table};
use crate::spec::Experiment;
use crate::spec::cooling::Evidence;
use crate::spec::quantity::Quantity;
use crate::spec::variable::{Variable, has_sites};
use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::{brief, readable, rounded};
use jmak_base::text::{escape_markdown, with_unit};
use jmak_base::units::Units;
use jmak_plot::{Plot, Series};

/// What both diagrams are drawn from.
struct Diagrams<'a> {
    table: &'a RateTable,
    parameters: Parameters,
    units: &'a Units,
    evidence: Option<&'a Evidence>,
    coldest: f64,
    hottest: f64,
}

impl<'a> Diagrams<'a> {
    fn new(experiment: &'a Experiment, table: &'a RateTable) -> Self {
        let (coldest, hottest) = table.span();
        Self {
            table,
            parameters: experiment.setup.parameters(),
            units: &experiment.units,
            evidence: experiment.evidence.as_ref(),
            coldest,
            hottest,
        }
    }

    /// The table's temperatures against the logarithm of time.
    fn plot(&self, times: (f64, f64), series: Vec<Series>) -> Plot {
        let temperatures = quantity_axis(Quantity::known("temperature"), self.units)
            .spanning(self.coldest, self.hottest);
        Plot::new(
            time_axis(self.units)
                .spanning(times.0, times.1)
                .logarithmic(true),
            temperatures,
            series,
        )
    }
}

fn decade(value: f64, round: fn(f64) -> f64) -> f64 {
    rounded(10f64.powf(round(value.log10())), 1)
}

/// The powers of ten that enclose a range.
fn decades(low: f64, high: f64) -> (f64, f64) {
    (decade(low, f64::floor), decade(high, f64::ceil))
}

/// The table's numbers are shown as `cell`.
fn rate_table(table: &RateTable, setup: &Setup, units: &Units, cell: fn(f64) -> Cell) -> Table {
    type Value = fn(&RateRow) -> f64;
    let of = |parameter: Parameter, value: Value| {
        (
            Column::new(
                parameter.key(),
                Variable::from(parameter)
                    .symbol()
                    .in_unit(&units.of(parameter)),
            ),
            value,
        )
    };
    let mut columns = vec![(
        Column::new(
            "temperature",
            Label::markup("$θ$").in_unit(&units.temperature),
        ),
        (|row| row.temperature) as Value,
    )];
    match (setup.lengths(), has_sites(setup)) {
        (Lengths::Undetermined, true) => {}
        (Lengths::Undetermined, false) => columns
            .push((Column::titled(("rate", "$α$ $ρ$*³")), |row| {
                rounded(row.alpha * row.rho_star.powi(3), 5)
            })),
        (_, true) => columns.push(of(Parameter::RhoStar, |row| row.rho_star)),
        (_, false) => columns.extend([
            of(Parameter::Alpha, |row| row.alpha),
            of(Parameter::RhoStar, |row| row.rho_star),
        ]),
    }
    columns.push(of(Parameter::PEq, |row| row.p_eq));
    let rows = table
        .named_rows()
        .iter()
        .rev()
        .map(|row| columns.iter().map(|column| cell(column.1(row))).collect())
        .collect();
    let caption = "The rates at each temperature. Between rows, ln *α*, ln *ρ*\\* and the equilibrium fraction are linear.";
    Table::new(
        "rate-parameters",
        caption,
        columns.into_iter().map(|column| column.0),
        rows,
    )
}

/// The CCT diagram of a calibrated `experiment`.
pub fn calibrated_cct(experiment: &Experiment) -> Result<Option<Figure>> {
    let diagrams = experiment
        .setup
        .cooling()
        .map(|cooling| Diagrams::new(experiment, cooling.table()));
    diagrams
        .and_then(|diagrams| Some(diagrams.cct(diagrams.calibrated_rates()?)))
        .transpose()
}

pub fn report(section: &mut Section, solved: Solved) -> Result<()> {
    let (setup, units) = (&solved.experiment.setup, &solved.experiment.units);
    let Some(cooling) = setup.cooling() else {
        return Ok(());
    };
    let onset = cooling.onset().map(|onset| {
        format!(
            "The onset, from which *t*₀ and the growth law count, is at *t* = {}.",
            brief(onset)
        )
    });
    section.prose(format!(
        "Cooling paths are jmak's extension, not part of the paper. {}",
        onset.as_deref().unwrap_or_default()
    ));
    if onset.is_none() {
        section.warn(
            "**Nothing transforms.** The path spends no time at a temperature at which the table's equilibrium \
             fraction is above 0.",
        );
    }

    if let Some(lowest) = cooling.lowest() {
        section.prose(format!(
            "The specimen is followed from the last time that it is all austenite. No ferrite forms below {}.",
            escape_markdown(&with_unit(&brief(lowest), &units.temperature))
        ));
    }
    if cooling.has_steady_spread() {
        section.prose("The path is a noisy log, so the width of the size distribution is taken along a smoothed copy.");
    }
    if let Some(error) = solved
        .experiment
        .evidence
        .as_ref()
        .and_then(|evidence| evidence.error)
    {
        section.prose(format!(
            "In the calibration, runs that were left out were predicted with an error of {} in *P* (root mean square).",
            readable(error, 2)
        ));
    }

    let diagrams = Diagrams::new(solved.experiment, cooling.table());
    if let Some(nose) = diagrams
        .nose()?
        .filter(|_| diagrams.coldest < diagrams.hottest)
    {
        section.figure(diagrams.ttt(&nose)?);
        let rates = solved
            .experiment
            .cooling_rates
            .clone()
            .or_else(|| diagrams.calibrated_rates());
        section.figure(diagrams.cct(rates.unwrap_or_else(|| diagrams.default_rates(nose.time)))?);
    }
    // With a steel, the rows are computed and not the user's own.
    let cell = if solved.experiment.steel.is_some() {
        Cell::Number
    } else {
        Cell::Given
    };
    section.table(rate_table(cooling.table(), setup, units, cell));
    Ok(())
}
