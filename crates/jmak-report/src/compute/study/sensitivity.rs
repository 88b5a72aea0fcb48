//! Sobol indices as a table, bars, and a plain reading.

use super::Results;
use super::sobol::{Index, indices};
use crate::document::{Cell, Column, Figure, Panel, Section, Table};
use jmak_base::label::Label;
use jmak_base::number::readable;
use jmak_base::text::listed;
use jmak_plot::{Axis, MEASURED, Mark, Plot, Series};

/// Intervals wider than this on either side have not converged.
const CONVERGED: f64 = 0.1;

fn reading(name: String, symbols: &[String], found: &[[Index; 2]]) -> String {
    let mut ranked: Vec<(&String, f64)> = symbols
        .iter()
        .zip(found.iter().map(|pair| pair[1].value))
        .collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let those = |test: fn(f64) -> bool, show: fn(&str, f64) -> String| {
        ranked
            .iter()
            .filter(|entry| test(entry.1))
            .map(|entry| show(entry.0, entry.1))
            .collect::<Vec<_>>()
    };
    let main = those(
        |total| total >= 0.05,
        |symbol, total| format!("{symbol} ({:.0}%)", 100.0 * total.min(1.0)),
    );
    let minor = those(
        |total| total > 0.0 && total < 0.05,
        |symbol, _| symbol.to_owned(),
    );
    let none = those(|total| total == 0.0, |symbol, _| symbol.to_owned());
    let mut parts = Vec::new();
    for (phrase, group) in [
        ("mostly on", main),
        ("little on", minor),
        ("not measurably on", none),
    ] {
        parts.extend((!group.is_empty()).then(|| format!("{phrase} {}", listed(&group))));
    }
    let together = 1.0 - found.iter().map(|pair| pair[0].value).sum::<f64>();
    let interplay = if together > 0.1 {
        format!(
            " About {:.0}% of its variance comes from parameters acting together.",
            100.0 * together.min(1.0)
        )
    } else {
        String::new()
    };
    format!("{name} depends {}.{interplay}", parts.join("; "))
}

pub fn report(section: &mut Section, results: &Results) {
    let labels: Vec<Label> = results
        .study
        .factors
        .iter()
        .map(|factor| factor.variable.symbol())
        .collect();
    let symbols: Vec<String> = labels.iter().map(Label::markdown).collect();
    let mut readings = Vec::new();
    let mut rows = Vec::new();
    let mut panels = Vec::new();
    let mut widest = 0.0_f64;
    for (output, quantity) in results.main_outputs() {
        let Some(found) = indices(&results.values(output).collect::<Vec<_>>(), labels.len())
            .filter(|_| results.missing(output) == 0)
        else {
            let why = if results.values(output).all(f64::is_finite) {
                "hardly varies"
            } else {
                "is missing from some runs"
            };
            readings.push(format!(
                "{} {why}, so it has no indices.",
                quantity.label().markdown()
            ));
            continue;
        };
        readings.push(reading(quantity.label().markdown(), &symbols, &found));
        widest = found
            .iter()
            .flatten()
            .map(|index| index.margin)
            .fold(widest, f64::max);
        for ((factor, label), [first, total]) in
            results.study.factors.iter().zip(&labels).zip(&found)
        {
            let name = Cell::Text(quantity.symbol().then(" by ").and(label));
            let cells = [name]
                .into_iter()
                .chain([first.value, first.margin, total.value, total.margin].map(Cell::Number));
            rows.push((
                format!("{}/{}", quantity.key, factor.variable.key()),
                cells.collect(),
            ));
        }
        let bars = |kind: usize, name, colour, offset: f64| Series {
            ranges: found
                .iter()
                .map(|pair| {
                    [
                        pair[kind].value - pair[kind].margin,
                        pair[kind].value + pair[kind].margin,
                    ]
                })
                .collect(),
            ..Series::new(
                Label::plain(name),
                Mark::Bars(0.36),
                colour,
                found
                    .iter()
                    .enumerate()
                    .map(|(place, pair)| [place as f64 + offset, pair[kind].value])
                    .collect(),
            )
        };
        let x = Axis {
            categories: labels.clone(),
            ..Axis::new("parameter", Label::plain("Parameter"), "")
                .spanning(-0.6, labels.len() as f64 - 0.4)
        };
        let y = Axis::new(
            "index",
            Label::plain("Sobol index of ").and(&quantity.symbol()),
            "",
        );
        // Pale bars beside solid ones also differ in greyscale.
        let plot = Plot::new(
            x,
            y,
            vec![
                bars(0, "First order", MEASURED, -0.19),
                bars(1, "Total", 1, 0.19),
            ],
        );
        panels.push(Panel::new(
            &quantity.key.to_lowercase(),
            format!("{}.", quantity.label().markdown()),
            plot,
        ));
    }
    section.prose(format!(
        "**What matters at {},** with each total Sobol index in brackets:\n\n{}",
        results.when(),
        readings
            .iter()
            .map(|line| format!("- {line}\n"))
            .collect::<String>()
    ));
    section.summary.extend(readings);
    if widest > CONVERGED {
        let enough = ((results.study.samples as f64 * (widest / CONVERGED).powi(2)) as usize)
            .next_power_of_two();
        section.warn(format!(
            "**The indices have not converged:** an interval reaches ±{}, more than ±{CONVERGED}. Try `samples: \
             {enough}`.",
            readable(widest, 4)
        ));
    }
    let caption = "The first-order index (left bar) is the share of a result's variance that a parameter causes \
        alone; the total index (right bar) adds what it causes together with others. Whiskers are 95% intervals, \
        and an index below 0 is sampling error.";
    section.figure(Figure::new("sensitivity", "Sobol indices", caption, panels));
    let columns = [
        ("effect", "Effect"),
        ("first_order", "First order"),
        ("first_order_margin", "± first order"),
        ("total", "Total"),
        ("total_margin", "± total"),
    ]
    .map(Column::titled);
    section.table(Table::keyed(
        "indices",
        format!(
            "Sobol indices at {}, with the half-widths of their 95% intervals.",
            results.when()
        ),
        columns,
        rows,
    ));
}
