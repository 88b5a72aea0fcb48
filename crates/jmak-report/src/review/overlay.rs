//! The figures of a comparison: old curves under new ones.

use std::collections::HashMap;

use jmak_base::label::Label;
use jmak_plot::{Axis, Mark, Plot, Series, Style};

use super::{UNCHANGED, is_close};
use crate::document::{Document, Figure, Panel, Section};

fn has_same_data(old: &Plot, new: &Plot) -> bool {
    let numbers = |plot: &Plot| -> Vec<f64> {
        let series = plot
            .series
            .iter()
            .flat_map(|series| series.points.iter().chain(&series.ranges))
            .flatten();
        series
            .chain(
                plot.heat
                    .iter()
                    .flat_map(|heat| heat.xs.iter().chain(&heat.ys).chain(&heat.values)),
            )
            .copied()
            .collect()
    };
    let (old, new) = (numbers(old), numbers(new));
    old.len() == new.len()
        && old
            .iter()
            .zip(new)
            .all(|(&a, b)| is_close(a, b, UNCHANGED) || (a.is_nan() && b.is_nan()))
}

/// The new curves solid over the old ones dashed, if both plots have curves on the same axes.
fn overlay(old: &Plot, new: &Plot) -> Option<Plot> {
    let is_line = |series: &&Series| matches!(series.mark, Mark::Line(_));
    let is_alike = |a: &Axis, b: &Axis| (&a.key, &a.unit) == (&b.key, &b.unit);
    if !(is_alike(&old.x, &new.x)
        && is_alike(&old.y, &new.y)
        && new.style == Style::Axes
        && new.heat.is_none()
        && [old, new]
            .iter()
            .all(|plot| plot.series.iter().any(|series| is_line(&series))))
    {
        return None;
    }
    let both = |a: &Axis, b: &Axis| Axis {
        from: a.from.zip(b.from).map(|(a, b)| a.min(b)),
        to: a.to.zip(b.to).map(|(a, b)| a.max(b)),
        log: a.log || b.log,
        ..b.clone()
    };
    let aged = |plot: &'_ Plot, age: &str, dash: usize| -> Vec<Series> {
        let label = |series: &Series| {
            if series.label.is_empty() {
                Label::plain(age)
            } else {
                series.label.clone().then(&format!(", {age}"))
            }
        };
        plot.series
            .iter()
            .filter(is_line)
            .map(|series| Series {
                key: String::new(),
                label: label(series),
                mark: Mark::Line(dash),
                ..series.clone()
            })
            .collect()
    };
    let others = new.series.iter().filter(|series| !is_line(series)).cloned();
    Some(Plot::new(
        both(&old.x, &new.x),
        both(&old.y, &new.y),
        others
            .chain(aged(old, "old", 3))
            .chain(aged(new, "new", 0))
            .collect(),
    ))
}

fn on_one_colour_scale(mut panels: [Panel; 2]) -> [Panel; 2] {
    let values = panels
        .iter()
        .filter_map(|panel| panel.plot.heat.as_ref())
        .flat_map(|heat| heat.values.clone());
    let range = jmak_base::number::extent(values);
    let log = panels.iter().all(|panel| {
        panel
            .plot
            .heat
            .as_ref()
            .is_some_and(|heat| heat.colours.log)
    });
    for (heat, (low, high)) in panels
        .iter_mut()
        .filter_map(|panel| panel.plot.heat.as_mut().zip(range))
    {
        heat.colours = heat.colours.clone().spanning(low, high).logarithmic(log);
    }
    panels
}

/// Adds a figure for each whose data differ, and returns the names of the panels that changed, came or went.
pub fn figures(section: &mut Section, old: &Document, new: &Document) -> Vec<String> {
    let mut before: HashMap<String, &Panel> = old.panels().collect();
    let mut changed = Vec::new();
    for figure in new.figures() {
        let mut panels = Vec::new();
        for panel in &figure.panels {
            let name = figure.name_of(panel);
            let version = |age: &str, panel: &Panel| {
                Panel::new(
                    format!("{}-{age}", panel.id).trim_start_matches('-'),
                    format!("The {age} panel. {}", panel.caption),
                    panel.plot.clone(),
                )
            };
            match before.remove(&name) {
                Some(earlier) if has_same_data(&earlier.plot, &panel.plot) => continue,
                Some(earlier) => match overlay(&earlier.plot, &panel.plot) {
                    Some(plot) => panels.push(Panel::new(&panel.id, &panel.caption, plot)),
                    None => panels.extend(on_one_colour_scale([
                        version("old", earlier),
                        version("new", panel),
                    ])),
                },
                None => panels.push(version("new", panel)),
            }
            changed.push(name);
        }
        section.figure(Figure::new(
            &figure.id,
            &figure.title,
            "Old curves are dotted. Captions are the new report's.",
            panels,
        ));
    }
    changed.extend(
        old.panels()
            .filter(|(name, _)| before.contains_key(name))
            .map(|(name, _)| format!("{name} (removed)")),
    );
    changed
}
