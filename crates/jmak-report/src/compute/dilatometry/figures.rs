//! The figures of dilatometer runs.

use jmak_base::label::Label;
use jmak_base::number::{extent, readable, rounded, spaced};
use jmak_base::text::{escape_markdown, with_unit};
use jmak_base::units::Units;
use jmak_model::internal::Run;
use jmak_plot::{Axis, MEASURED, Mark, Plot, Point, Series};

use super::{Analysis, PERCENTAGES};
use crate::compute::cooling::rate_labels;
use crate::compute::panels::{quantity_axis, time_axis};
use crate::document::findings::Analysed;
use crate::document::{Figure, Panel, Section};
use crate::spec::limits::CURVES_A_PANEL;
use crate::spec::quantity::Quantity;

/// The most runs that get a panel of their own, and the most points of a drawn log.
const OWN_PANELS: usize = 24;
const DRAWN: usize = 240;

/// `5 °C/s`, or a hold's `650 °C`.
pub fn run_name(run: &Run, units: &Units) -> String {
    match run.hold() {
        Some(hold) => with_unit(&format!("{:.0}", hold.temperature), &units.temperature),
        None => with_unit(&readable(run.cooling_rate(), 2), &units.cooling_rate()),
    }
}

/// About `most` of the `points`, evenly spread along the curve that they make.
pub fn thinned(points: impl Iterator<Item = Point>, most: usize) -> Vec<Point> {
    let points: Vec<Point> = points.collect();
    let spans = [0, 1].map(|axis| {
        extent(points.iter().map(|point| point[axis])).map_or(0.0, |(low, high)| high - low)
    });
    let mut reach = 1.0 / most as f64;
    loop {
        let mut kept: Vec<Point> = Vec::new();
        for point in &points {
            kept.extend(
                kept.last()
                    .is_none_or(|last| {
                        (0..2).any(|axis| (point[axis] - last[axis]).abs() > reach * spans[axis])
                    })
                    .then_some(*point),
            );
        }
        if kept.len() <= most + most / 2 {
            return kept
                .into_iter()
                .map(|point| point.map(|value| rounded(value, 6)))
                .collect();
        }
        reach *= 1.5;
    }
}

/// The time at which `run` first falls below `temperature`.
pub fn time_below(run: &Run, temperature: f64) -> Option<f64> {
    let pair = run
        .path()
        .windows(2)
        .find(|pair| pair[0][1] >= temperature && pair[1][1] < temperature)?;
    Some(
        pair[0][0]
            + (pair[1][0] - pair[0][0]) * (pair[0][1] - temperature) / (pair[0][1] - pair[1][1]),
    )
}

fn temperature_axis(units: &Units) -> Axis {
    quantity_axis(Quantity::known("temperature"), units)
}

pub fn report(
    section: &mut Section,
    runs: &[Analysis],
    found: &[Analysed],
    ae3: Option<f64>,
    units: &Units,
) {
    let panels = runs.iter().enumerate().filter_map(|(index, own)| {
        let caption = escape_markdown(&format!("{}, {}.", own.file, run_name(&own.run, units)));
        Some(Panel::new(
            &(index + 1).to_string(),
            caption,
            lever_plot(&own.run, own.log.length_unit.as_ref()?, units),
        ))
    });
    let more = if runs.len() > OWN_PANELS {
        format!(" The first {OWN_PANELS} runs are shown.")
    } else {
        String::new()
    };
    let caption = format!(
        "Length while cooling. Each line is drawn heavily over the range that it was fitted to, and thinly \
         beyond.{more}"
    );
    section.figure(Figure::new(
        "lever",
        "The lever rule",
        caption,
        panels.take(OWN_PANELS).collect(),
    ));

    let mut sorted: Vec<(&Run, &Analysed)> = runs.iter().map(|own| &own.run).zip(found).collect();
    let order = |own: &Analysed| own.hold.map_or(own.cooling_rate, |hold| -hold.temperature);
    sorted.sort_by(|a, b| order(a.1).total_cmp(&order(b.1)));
    let (holds, cooled): (Vec<_>, Vec<_>) =
        sorted.into_iter().partition(|own| own.1.hold.is_some());
    let groups = cooled
        .chunks(CURVES_A_PANEL)
        .map(|group| ("cooling", group))
        .zip(1..)
        .chain(
            holds
                .chunks(CURVES_A_PANEL)
                .map(|group| ("holds", group))
                .zip(1..),
        );
    let panels = groups.map(|((kind, group), number): (_, usize)| {
        Panel::new(&format!("{kind}-{number}"), "", fraction_plot(group, units))
    });
    section.figure(Figure::new(
        "transformed",
        "The measured fractions",
        "",
        panels.collect(),
    ));
    if let Some((plot, top)) = cct(&cooled, ae3, units).filter(|_| cooled.len() > 1) {
        let caption = format!(
            "Time counts from {top:.0} °C. Each grey path is labelled with its cooling rate, and whiskers show how \
             far a point moves with the lever rule's lines."
        );
        section.figure(Figure::new(
            "measured-cct",
            "The measured CCT diagram",
            caption,
            vec![Panel::new("", "", plot)],
        ));
    }
}

fn lever_plot(run: &Run, unit: &str, units: &Units) -> Plot {
    let measured = thinned(
        run.rows()
            .map(|[_, temperature, length]| [temperature, length]),
        DRAWN,
    );
    let (low, high) = extent(measured.iter().map(|point| point[0])).unwrap_or_default();
    let (shortest, longest) = extent(measured.iter().map(|point| point[1])).unwrap_or_default();
    let mut series = vec![
        Series::new(Label::plain("Measured"), Mark::Dots, MEASURED, measured).keyed("measured"),
    ];
    for (index, (line, (key, name))) in run
        .baselines()
        .into_iter()
        .zip([("parent", "Austenite"), ("product", "Product")])
        .enumerate()
    {
        let Some(line) = line else { continue };
        let over = |ends: [f64; 2]| {
            ends.map(|temperature| [temperature, line.length(temperature)])
                .to_vec()
        };
        series.push(Series::guide(over([low, high])).keyed(format!("{key}-extended")));
        series.push(Series::line(index, Label::plain(name), over(line.range())).keyed(key));
    }
    let margin = 0.2 * (longest - shortest);
    Plot::new(
        temperature_axis(units),
        Axis::new("length", Label::plain("Change in length"), unit)
            .spanning(shortest - margin, longest + margin),
        series,
    )
}

/// The fractions of runs of one kind: against the temperature, or for holds against the time.
fn fraction_plot(runs: &[(&Run, &Analysed)], units: &Units) -> Plot {
    let curve = |(index, (run, found)): (usize, &(&Run, &Analysed))| {
        let held = |hold: jmak_model::internal::Hold| {
            run.fractions()
                .filter(move |row| (hold.start..=hold.end).contains(&row[0]))
                .map(move |row| [row[0] - hold.start, row[2]])
        };
        let points = match found.hold {
            Some(hold) => thinned(held(hold), DRAWN),
            None => thinned(run.fractions().map(|row| [row[1], row[2]]), DRAWN),
        };
        Series::line(index, Label::plain(&run_name(run, units)), points)
            .keyed(format!("run-{}", index + 1))
    };
    let x = if runs[0].1.hold.is_some() {
        time_axis(units)
    } else {
        temperature_axis(units)
    };
    let name = if runs.iter().all(|own| own.1.is_scaled) {
        "Transformed fraction $X$"
    } else {
        "Fraction, or share of what formed"
    };
    Plot::new(
        x,
        Axis::new("fraction", Label::markup(name), ""),
        runs.iter().enumerate().map(curve).collect(),
    )
}

/// The diagram, and the temperature from which its time counts.
fn cct(runs: &[(&Run, &Analysed)], ae3: Option<f64>, units: &Units) -> Option<(Plot, f64)> {
    let (coldest, hottest) = extent(runs.iter().flat_map(|own| &own.1.stages).flat_map(|stage| {
        stage
            .at
            .into_iter()
            .chain(stage.range.into_iter().flatten())
    }))?;
    let start = extent(runs.iter().map(|own| own.0.path()[0][1]))?.0 - 10.0;
    let top = ae3
        .filter(|&ae3| ae3 > hottest + 10.0)
        .unwrap_or((hottest / 50.0 + 1.0).ceil() * 50.0)
        .min(start);
    let bottom = ((coldest - 0.2 * (top - coldest)) / 50.0).floor().max(0.0) * 50.0;
    let since_top = |run: &Run, temperature: f64| {
        Some(time_below(run, temperature)? - time_below(run, top)?).filter(|&time| time > 0.0)
    };
    let mut series = Vec::new();
    for (index, (run, _)) in runs.iter().enumerate() {
        let falls = spaced(0.002 * (top - bottom), top - bottom, 80, true).into_iter();
        series.push(
            Series::guide(
                falls
                    .filter_map(|fall| {
                        Some(
                            [since_top(run, top - fall)?, top - fall]
                                .map(|value| rounded(value, 6)),
                        )
                    })
                    .collect(),
            )
            .keyed(format!("path-{}", index + 1)),
        );
    }
    let latest = extent(
        series
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| point[0]),
    )?
    .1;
    series[0].label = Label::plain("Rate").in_unit(&units.cooling_rate());
    for (index, percent) in PERCENTAGES.into_iter().enumerate().skip(1) {
        let mark = |(run, found): &(&Run, &Analysed)| {
            let at = found.stages[index].at?;
            Some((
                [
                    run.time_at(f64::from(percent) / 100.0)? - time_below(run, top)?,
                    at,
                ],
                found.stages[index].range.unwrap_or([at; 2]),
            ))
        };
        let (points, ranges): (Vec<Point>, _) = runs.iter().filter_map(mark).unzip();
        series.extend((!points.is_empty()).then(|| {
            Series {
                ranges,
                ..Series::symbols(index - 1, Label::plain(&format!("{percent}%")), points)
            }
            .keyed(format!("percent-{percent}"))
        }));
    }
    let earliest = extent(
        series[runs.len()..]
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| point[0])
            .filter(|&time| time > 0.0),
    )?
    .0;
    let times = (
        rounded(10f64.powf((0.3 * earliest).log10().floor()), 1),
        rounded(10f64.powf(latest.log10().ceil()), 1),
    );
    let curves: Vec<_> = runs
        .iter()
        .map(|(run, found)| {
            (rounded(found.cooling_rate, 2), move |temperature| {
                since_top(run, temperature)
            })
        })
        .collect();
    let plot = Plot::new(
        time_axis(units)
            .spanning(times.0, times.1)
            .logarithmic(true),
        temperature_axis(units).spanning(bottom, top),
        series,
    );
    Some((
        Plot {
            notes: rate_labels(&curves, &plot.series, times, (bottom, top)),
            ..plot
        },
        top,
    ))
}
