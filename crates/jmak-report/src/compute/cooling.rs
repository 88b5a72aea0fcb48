//! What a cooling path's table of rates implies beyond that path: the TTT and CCT diagrams.

use jmak_model::{Cooling, Model, Parameter, RateTable, Setup};

use super::panels::time_axis;
use super::{Solved, in_order};
use crate::document::{Cell, Figure, Panel, Section, Table};
use crate::error::Result;
use crate::label::Label;
use crate::number::{brief, extent, given, percent, readable, rounded, spaced};
use crate::plot::{Axis, Plot, Series, trace};
use crate::quantity::{Quantity, describe};
use crate::text::escape_markdown;
use crate::units::Units;

fn temperature_axis(units: &Units, (coldest, hottest): (f64, f64)) -> Axis {
    super::panels::quantity_axis(Quantity::known("temperature"), units).spanning(coldest, hottest)
}

fn decade(value: f64, round: fn(f64) -> f64) -> f64 {
    rounded(10f64.powf(round(value.log10())), 1)
}

fn rate_table(rows: &[[f64; 4]], units: &Units) -> Table {
    let rates =
        [Parameter::Alpha, Parameter::RhoStar, Parameter::PEq].map(|rate| describe(rate).0.in_unit(&units.of(rate)));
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
    let temperatures: Vec<f64> = rows.iter().map(|row| row[0]).collect();
    let range = (temperatures[0], temperatures[temperatures.len() - 1]);
    let hold = |temperature: f64, share: f64| -> Result<Option<f64>> {
        let Some(parameters) = table.parameters_at(temperature, setup.parameters())? else { return Ok(None) };
        Ok(Setup::new(parameters).solve()?.time_to(share)?)
    };
    let halves = spaced(range.0, range.1, 201, false)
        .into_iter()
        .map(|at| Ok(hold(at, 0.5)?.map(|time| (time, at))))
        .collect::<Result<Vec<_>>>()?;
    let nose = halves.iter().flatten().copied().min_by(|a, b| a.0.total_cmp(&b.0));
    let Some((nose_time, nose_temperature)) = nose.filter(|_| temperatures.len() > 1) else { return Ok(()) };

    let slowest = extent(halves.iter().flatten().map(|half| half.0)).map_or(nose_time, |times| times.1);
    let curve = |index: usize, &share: &f64| {
        let points = trace(|temperature| hold(temperature, share), range, [false, true], &temperatures)?;
        Ok(Series::line(
            index,
            Label::plain(&percent(share)).and(&Label::markup(" of $P${eq}")),
            points.into_iter().map(|[temperature, time]| [time, temperature]).collect(),
        ))
    };
    let series = in_order(&[0.01, 0.5, 0.99], curve)?;
    let first = extent(series[0].points.iter().map(|point| point[0])).map_or(nose_time, |times| times.0);
    let times = time_axis(units)
        .spanning(decade(first, f64::floor), decade((10.0 * slowest).min(1e3 * nose_time), f64::ceil))
        .logarithmic(true);
    let caption = format!(
        "The time that a hold takes to reach a share of its own equilibrium fraction. Half of it is reached soonest \
         near {} {}, after {} {}.",
        brief(nose_temperature),
        escape_markdown(&units.temperature),
        brief(nose_time),
        escape_markdown(&units.time)
    );
    section.figure(Figure::new(
        "ttt",
        "TTT diagram",
        caption.replace(" ,", ",").replace(" .", "."),
        vec![Panel::new("", "", Plot::new(times, temperature_axis(units, range), series))],
    ));

    let critical = decade((range.1 - range.0) / nose_time, f64::round);
    let rates =
        solved.experiment.cooling_rates.clone().unwrap_or_else(|| spaced(0.01 * critical, 10.0 * critical, 61, true));
    section.figure(continuous_cooling(setup, table, range, rates, units)?);
    Ok(())
}

/// Cooling at each of `rates` from the table's highest temperature to its lowest.
fn continuous_cooling(
    setup: &Setup,
    table: &RateTable,
    range @ (coldest, hottest): (f64, f64),
    mut rates: Vec<f64>,
    units: &Units,
) -> Result<Figure> {
    rates.sort_by(|a, b| b.total_cmp(a));
    let duration = |rate: f64| (hottest - coldest) / rate;
    let run = |_, &rate: &f64| {
        Ok(Setup::new(setup.parameters())
            .with_cooling(Cooling::new(&[[0.0, hottest], [duration(rate), coldest]], table.clone())?)
            .solve()?)
    };
    let runs: Vec<(f64, Model)> = rates.iter().copied().zip(in_order(&rates, run)?).collect();

    let (fastest, slowest) = (rates[0], rates[rates.len() - 1]);
    let times = (decade(0.1 * duration(fastest), f64::floor), decade(duration(slowest), f64::ceil));
    let mut drawn: Vec<f64> = (-20..=20)
        .rev()
        .map(|power| rounded(10f64.powi(power), 1))
        .filter(|rate| (slowest..=fastest).contains(rate))
        .collect();
    if rates.len() <= 8 || drawn.len() < 2 {
        drawn = if rates.len() <= 8 { rates.clone() } else { vec![fastest, slowest] };
    }
    let path = |&rate: &f64| {
        Series::guide(
            spaced(times.0, duration(rate), 120, true)
                .into_iter()
                .map(|time| [rounded(time, 6), hottest - rate * rounded(time, 6)])
                .collect(),
        )
    };
    let mut series: Vec<Series> = drawn.iter().map(path).collect();
    let rate_unit = if units.temperature.is_empty() || units.time.is_empty() {
        String::new()
    } else {
        format!("{}/{}", units.temperature, units.time)
    };
    let [first, last] = [drawn[0], drawn[drawn.len() - 1]].map(|rate| readable(rate, 3));
    series[0].label = Label::plain(format!("{first} to {last} {rate_unit}").trim_end());
    let ceiling = table.rows().iter().map(|row| row[3]).fold(0.0, f64::max);
    for (index, share) in [0.01, 0.5, 0.9].into_iter().enumerate() {
        let reached = runs
            .iter()
            .map(|(rate, model)| Ok(model.time_to(share)?.map_or([f64::NAN; 2], |time| [time, hottest - rate * time])));
        let points = reached.collect::<Result<Vec<_>>>()?;
        series.extend(
            points
                .iter()
                .any(|point| point[0].is_finite())
                .then(|| Series::line(index, Label::markup("$P$ = ").then(&readable(share * ceiling, 3)), points)),
        );
    }
    let diagram = Plot::new(
        time_axis(units).spanning(times.0, times.1).logarithmic(true),
        temperature_axis(units, range),
        series,
    );

    let against_rate = |axis: Axis, value: fn(jmak_model::State) -> Option<f64>| -> Result<Plot> {
        let points = runs
            .iter()
            .rev()
            .map(|(rate, model)| Ok([*rate, value(model.state(duration(*rate))?).unwrap_or(f64::NAN)]))
            .collect::<Result<_>>()?;
        let series = if rates.len() > 8 {
            Series::line(0, Label::default(), points)
        } else {
            Series::new(Label::default(), crate::plot::Mark::Dots, 0, points)
        };
        Ok(Plot::new(Axis::new("rate", Label::plain("Cooling rate"), &rate_unit).logarithmic(true), axis, vec![series]))
    };
    let fraction =
        against_rate(Axis::new("P", Label::markup("Final ferrite fraction $P$"), ""), |state| Some(state.fraction()))?;
    let size = against_rate(Axis::new("diameter", Label::plain("Final grain diameter"), &units.length), |state| {
        Some((6.0 * state.mean_volume()? / std::f64::consts::PI).cbrt())
    })?;
    let listed = crate::text::listed(&drawn.iter().map(|&rate| given(rounded(rate, 4))).collect::<Vec<_>>());
    let panels = vec![
        Panel::new(
            "diagram",
            format!(
                "Where the fraction reaches 1%, 50% and 90% of the table's largest equilibrium fraction. From the \
                 left, the grey paths have rates of {}.",
                format!("{listed} {}", escape_markdown(&rate_unit)).trim_end()
            ),
            diagram,
        ),
        Panel::new("fraction", "The fraction at the end of cooling.", fraction),
        Panel::new("size", "The diameter of a sphere of the mean volume *g*, at the end of cooling.", size),
    ];
    Ok(Figure::new(
        "cct",
        "CCT diagram",
        format!(
            "Cooling at constant rates from {} to {}.",
            given(hottest),
            format!("{} {}", given(coldest), escape_markdown(&units.temperature)).trim_end()
        ),
        panels,
    ))
}
