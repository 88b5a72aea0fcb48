//! What a specimen's finite volume does to the size distribution.

use super::Solved;
use super::axes::time_label;
use super::horizon::{horizon, snapshots};
use super::overview::results_table;
use crate::document::Section;
use crate::spec::figures::{PanelSpec, Subject};
use crate::spec::quantity::{Quantity, Sizes};
use jmak_base::error::Result;
use jmak_base::number::{given, percent, spaced};
use jmak_base::text::{escape_markdown, with_unit};

/// A bound that concerns more than this share of the grains gets a warning.
const MATTERS: f64 = 1e-3;

pub fn report(section: &mut Section, solved: Solved) -> Result<()> {
    let model = solved.model;
    let experiment = solved.experiment;
    let setup = &experiment.setup;
    let units = &experiment.units;
    let (Some(specimen), Some(start)) = (setup.specimen(), setup.distribution_start()) else {
        return Ok(());
    };
    // The bound must be judged up to the latest time that the report shows.
    let panels = experiment
        .figures
        .iter()
        .flatten()
        .flat_map(|figure| &figure.panels);
    let shown = panels.flat_map(|panel| {
        if let Subject::Sizes { times, .. } = &panel.subject {
            times.clone()
        } else {
            panel.x.to.into_iter().collect()
        }
    });
    let named = shown
        .chain(experiment.checks.iter().filter_map(|check| check.time))
        .chain(experiment.study.as_ref().map(|study| study.time));
    let end = named
        .filter(|&time| time > start)
        .reduce(f64::max)
        .map_or_else(|| horizon(model), Ok)?;
    let times: Vec<f64> = snapshots(model)?
        .into_iter()
        .filter(|&time| time < end)
        .chain([end])
        .collect();

    let volume = escape_markdown(&with_unit(&given(specimen.volume()), &units.symbol(3, 0)));
    let keys = ["g", "nu_max", "tail", "mass"];
    let caption = format!("The largest possible grain in a specimen of volume {volume}.");
    section.table(results_table(
        "specimen",
        &caption,
        solved,
        &keys[..3 + usize::from(specimen.is_bounded())],
        &times,
    )?);

    let by_end = time_label(end, units).markdown();
    let (share, finding) = if specimen.is_bounded() {
        let loss = Quantity::known("loss").at(model, end)?.unwrap_or(0.0);
        (
            loss,
            format!(
                "By {by_end} the bound has absorbed {} of the grains, so *φ* has that much less mass and its mean is \
                 not *g*. The loss is not renormalised away.",
                percent(loss)
            ),
        )
    } else {
        let t0 = setup.parameters().get(jmak_model::Parameter::T0);
        let scan = spaced(t0, (end - start + t0).max(t0), 200, true)
            .into_iter()
            .map(|age| (start - t0 + age).clamp(start, end));
        let tail = scan
            .map(|time| Quantity::known("tail").at(model, time))
            .try_fold(0.0, |largest: f64, tail| {
                tail.map(|tail| largest.max(tail.unwrap_or(0.0)))
            })?;
        (
            tail,
            format!(
                "Up to {by_end}, as much as {} of the distribution lies beyond the largest possible grain. `bounded: \
                 true` imposes the bound.",
                percent(tail)
            ),
        )
    };
    if share > MATTERS {
        section.warn(format!("**The specimen's size matters.** {finding}"))
    } else {
        section.prose(format!("The specimen's size hardly matters. {finding}"))
    }

    if experiment.figures.is_some() {
        return Ok(());
    }
    let history = |id, caption, keys: &[&str], log| {
        let mut panel = PanelSpec::new(id, caption, Subject::history(keys), setup);
        (panel.x.to, panel.y.log) = (Some(end), Some(log));
        panel
    };
    let mut panels = vec![history(
        "largest",
        "The largest possible grain, and the mean.",
        &["nu_max", "g"],
        true,
    )];
    panels[0].y.from = model
        .state(start)?
        .mean_volume()
        .zip(model.state(end)?.mean_volume())
        .map(|(first, last)| first.max(1e-3 * last).min(0.1 * last));
    if specimen.is_bounded() {
        panels.push(history(
            "share",
            "The unbounded solution's share beyond the bound, and the share absorbed.",
            &["tail", "loss"],
            false,
        ));
        panels.push(PanelSpec::new(
            "volume",
            format!("Volumes at {by_end}."),
            Subject::sizes(&[Sizes::Volume, Sizes::Unbounded], &[end]),
            setup,
        ));
    } else {
        panels.push(history(
            "share",
            "The share of the distribution beyond it.",
            &["tail"],
            false,
        ));
    }
    section.figure(solved.figure("specimen", "The specimen's bound", "", &panels)?);
    Ok(())
}
