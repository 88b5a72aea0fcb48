//! Each run of a calibration beside its predictions.

use jmak_base::label::Label;
use jmak_base::text::escape_markdown;
use jmak_base::units::Units;
use jmak_numerics::{Point, Span};
use jmak_plot::{Axis, INK, MEASURED, Mark, Plot, Series};
use jmak_steel::calibration::{Calibration, Form};

use super::sources::Source;
use crate::compute::axes::time_axis;
use crate::compute::thinning::thinned;
use crate::document::{Figure, Panel};

/// The most runs that get a panel, and about how many points a prediction and a log are drawn with.
const MOST_PANELS: usize = 24;
const LINE_POINTS: usize = 120;
const DOTS: usize = 70;

fn panel(calibration: &Calibration, index: usize, source: &Source, units: &Units) -> Panel {
    // Latent heat makes the temperature stall and rise, so only the time gives a clean curve.
    let since_origin = |[time, fraction]: Point| [time - source.origin, fraction];
    let fitted = calibration.fitted_curve(index);
    let times = Span::of(fitted.iter().map(|&[time, _]| time)).unwrap_or_default();
    let measured = source
        .points()
        .into_iter()
        .filter(|&[time, _]| times.contains(time))
        .map(since_origin);
    let measured = match source.log {
        Some(_) => Series::new(
            Label::plain("Measured"),
            Mark::Dots,
            MEASURED,
            thinned(measured, DOTS),
        ),
        None => Series::new(
            Label::plain("Diagram"),
            Mark::Symbols(0),
            INK,
            measured.collect(),
        ),
    };
    let mut series = vec![measured.keyed("measured")];
    let predictions = [
        ("fitted", "Fitted", Some(fitted)),
        (
            "left-out",
            "Left out",
            calibration.left_out_curve(index, None),
        ),
        (
            "classical",
            "Classical, left out",
            calibration.left_out_curve(index, Some(Form::Classical)),
        ),
    ];
    for (order, (key, name, points)) in predictions.into_iter().enumerate() {
        series.extend(points.map(|points| {
            Series::line(
                order,
                Label::plain(name),
                thinned(points.into_iter().map(since_origin), LINE_POINTS),
            )
            .keyed(key)
        }));
    }
    let y = Axis::new("P", Label::markup("Ferrite fraction $P$"), "").spanning(-0.05, 1.05);
    Panel::new(
        &(index + 1).to_string(),
        escape_markdown(&format!("{}, {}.", source.file, source.name(units))),
        Plot::new(time_axis(units), y, series),
    )
}

/// A curve of a diagram that has one point is only in the CCT diagram.
pub fn runs(calibration: &Calibration, sources: &[Source], above: f64, units: &Units) -> Figure {
    let shown = sources
        .iter()
        .enumerate()
        .filter(|(_, source)| source.log.is_some() || source.points().len() > 1);
    let is_cut = shown.clone().count() > MOST_PANELS;
    let panels = shown
        .take(MOST_PANELS)
        .map(|(index, source)| panel(calibration, index, source, units));
    let mut caption = format!(
        "Time counts from Ae3, or from the start of a hold. Only what forms above {above:.0} °C is fitted."
    );
    if is_cut {
        caption += &format!(" The first {MOST_PANELS} runs are drawn.");
    }
    Figure::new(
        "calibration",
        "Each run and its predictions",
        caption,
        panels.collect(),
    )
}
