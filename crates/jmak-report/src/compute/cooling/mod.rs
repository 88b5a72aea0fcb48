//! A cooling path's table of rates, and what it implies beyond that path: the TTT and CCT diagrams.

mod cct;
mod ttt;

use jmak_model::{Parameter, Parameters, RateTable};

use super::Solved;
use super::panels::{quantity_axis, time_axis};
use crate::document::{Cell, Section, Table};
use crate::error::Result;
use crate::label::Label;
use crate::number::{brief, rounded};
use crate::plot::{Plot, Series};
use crate::quantity::{Quantity, parameter_symbol};
use crate::units::Units;

/// What both diagrams are drawn from.
struct Diagrams<'a> {
    table: &'a RateTable,
    parameters: Parameters,
    units: &'a Units,
    coldest: f64,
    hottest: f64,
}

impl Diagrams<'_> {
    /// The table's temperatures against the logarithm of time.
    fn plot(&self, times: (f64, f64), series: Vec<Series>) -> Plot {
        let temperatures =
            quantity_axis(Quantity::known("temperature"), self.units).spanning(self.coldest, self.hottest);
        Plot::new(time_axis(self.units).spanning(times.0, times.1).logarithmic(true), temperatures, series)
    }
}

fn decade(value: f64, round: fn(f64) -> f64) -> f64 {
    rounded(10f64.powf(round(value.log10())), 1)
}

/// The powers of ten that enclose a range.
fn decades(low: f64, high: f64) -> (f64, f64) {
    (decade(low, f64::floor), decade(high, f64::ceil))
}

fn rate_table(rows: &[[f64; 4]], units: &Units) -> Table {
    let rates = [Parameter::Alpha, Parameter::RhoStar, Parameter::PEq]
        .map(|rate| parameter_symbol(rate).in_unit(&units.of(rate)));
    let columns = [Label::markup("$θ$").in_unit(&units.temperature)].into_iter().chain(rates);
    let caption =
        "The rates at each temperature. Between rows, ln *α*, ln *ρ*\\* and the equilibrium fraction are linear.";
    Table::new(
        "rate-parameters",
        caption,
        columns,
        rows.iter().rev().map(|row| row.map(Cell::Given).to_vec()).collect(),
    )
}

pub fn report(section: &mut Section, solved: Solved) -> Result<()> {
    let (setup, units) = (&solved.experiment.setup, &solved.experiment.units);
    let Some(cooling) = setup.cooling() else { return Ok(()) };
    let onset = cooling
        .onset()
        .map(|onset| format!("The onset, from which *t*₀ and the growth law count, is at *t* = {}.", brief(onset)));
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

    let (table, rows) = (cooling.table(), cooling.table().rows());
    section.table(rate_table(&rows, units));
    let diagrams = Diagrams {
        table,
        parameters: setup.parameters(),
        units,
        coldest: rows[0][0],
        hottest: rows[rows.len() - 1][0],
    };
    if let Some(nose) = diagrams.nose()?.filter(|_| rows.len() > 1) {
        section.figure(diagrams.ttt(&nose)?);
        let rates = solved.experiment.cooling_rates.clone().unwrap_or_else(|| diagrams.default_rates(nose.time));
        section.figure(diagrams.cct(rates)?);
    }
    Ok(())
}
