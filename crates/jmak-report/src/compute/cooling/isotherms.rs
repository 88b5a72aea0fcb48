//! The table of holds that finite-element programs take, and how far their rule departs from our solution.

use jmak_base::error::{Error, Result};
use jmak_base::number::{brief, readable, rounded};
use jmak_base::text::escape_markdown;
use jmak_numerics::Span;
use jmak_steel::ttt::by_additivity;

use super::diagrams::Diagrams;
use super::ttt::Holds;
use crate::compute::Solved;
use crate::compute::axes::decade;
use crate::document::{Cell, Column, Section, Table};
use crate::parallel::in_order;
use crate::spec::Experiment;
use crate::spec::limits::TABLE_ROWS;

/// By default the rows lie at round temperatures, at least this many across the table.
const FEWEST_ROWS: f64 = 8.0;

/// A departure in P below this is not worth a digit.
const NEGLIGIBLE: f64 = 0.001;

/// Round temperatures across `range`, from the hottest down.
fn round_temperatures(range: Span) -> Vec<f64> {
    if range.width() == 0.0 {
        return vec![range.low];
    }
    let step = decade(range.width() / FEWEST_ROWS, f64::floor);
    let multiples = (range.low / step).ceil() as i64..=(range.high / step).floor() as i64;
    multiples
        .rev()
        .map(|multiple| range.clamp(rounded(multiple as f64 * step, 12)))
        .collect()
}

fn table(diagrams: &Diagrams, given: &[f64]) -> Result<Table> {
    let range = diagrams.temperatures;
    let is_austenite_above = diagrams.table.row_at(range.high)?.p_eq == 0.0;
    let row = |_, &temperature: &f64| {
        if !(range.contains(temperature) || (is_austenite_above && temperature > range.high)) {
            return Err(Error::input(format!(
                "the temperature {} is outside the range of ferrite, from {} to {}; leave it out",
                brief(temperature),
                brief(range.low),
                brief(range.high)
            )));
        }
        let hold = diagrams.isotherm(range.clamp(temperature))?;
        let mut cells = vec![
            Cell::Given(temperature),
            Cell::Number(diagrams.table.row_at(range.clamp(temperature))?.p_eq),
        ];
        cells.extend([0, 1, 2].map(|index| Cell::number(hold.map(|hold| hold.times[index]))));
        cells.extend(
            [
                hold.map(|hold| hold.tau()),
                hold.map(|hold| hold.exponent()),
            ]
            .map(Cell::number),
        );
        Ok((hold.is_some() || !given.is_empty()).then_some(cells))
    };
    let temperatures = if given.is_empty() {
        round_temperatures(range)
    } else {
        given.to_vec()
    };
    let columns = ["temperature", "p_eq", "t1", "t50", "t99", "tau", "n"].map(Column::bare);
    Ok(Table::new(
        "ttt",
        "",
        columns,
        in_order(&temperatures, row)?
            .into_iter()
            .flatten()
            .collect(),
    ))
}

/// The holds of `experiment` at `temperatures`, or at round ones if there are none.
pub fn ttt_table(experiment: &Experiment, temperatures: &[f64]) -> Result<Table> {
    if temperatures.len() > TABLE_ROWS {
        return Err(Error::input(format!(
            "{} temperatures are more than the limit of {TABLE_ROWS}; ask for fewer",
            temperatures.len()
        )));
    }
    let remedy = "the spec has no rates over temperature; give `steel` with `austenite`, a calibrated steel, or `cooling` with its table";
    table(
        &Diagrams::of(experiment).ok_or_else(|| Error::input(remedy))?,
        temperatures,
    )
}

pub fn report(section: &mut Section, holds: &Holds, solved: Solved) -> Result<()> {
    let path = format!("data/{}ttt-table.csv", section.prefix);
    section
        .attachments
        .push((path.clone(), table(holds.diagrams, &[])?.to_csv()));
    let Some(cooling) = solved.model.setup().cooling() else {
        return Ok(());
    };
    let Some((onset, finish)) = cooling.onset().zip(cooling.finish()) else {
        return Ok(());
    };
    let mut largest: f64 = 0.0;
    let mut last = [0.0; 2];
    for [time, fraction] in by_additivity(&holds.grid, cooling.path(), onset, finish) {
        last = [fraction, solved.model.state(time.min(finish))?.fraction()];
        largest = largest.max((last[0] - last[1]).abs());
    }
    let departure = if largest < NEGLIGIBLE {
        format!("less than {NEGLIGIBLE}")
    } else {
        format!("up to {}", readable(largest, 2))
    };
    let [theirs, ours] = last;
    section.prose(format!(
        "For finite-element programs, {} gives the times, *τ* and *n* of each hold. Such programs apply Scheil's rule. Along this path that departs from jmak's own solution by {departure} in *P*, and ends at {theirs:.2} where jmak has {ours:.2}.",
        escape_markdown(&path)
    ));
    Ok(())
}
