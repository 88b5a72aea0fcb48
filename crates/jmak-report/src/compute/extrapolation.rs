//! Whether a prediction leaves the conditions that its steel was calibrated on.
//!
//! `docs/methods/predictions.md` explains the mean rate and the pace.

use jmak_base::error::Result;
use jmak_base::number::readable;
use jmak_base::text::{escape_markdown, with_unit};
use jmak_base::units::Units;
use jmak_model::{Model, Parameter};
use jmak_numerics::Span;

use crate::spec::evidence::Evidence;
use crate::spec::variable::is_on_boundaries;

/// A prediction extrapolates once it is this factor beyond the calibrated rates or austenites, or this many degrees beyond
/// the temperatures.
const RATE_MARGIN: f64 = 1.25;
const AUSTENITE_MARGIN: f64 = 1.05;
const TEMPERATURE_MARGIN: f64 = 10.0;

/// A run of a lower pace than this forms most of its ferrite in a hold.
pub const HOLD_PACE: f64 = 0.4;

/// In the paper's form, a pause below Ae3 that raises the pace by this factor already costs several per cent of the ferrite.
const LINGERING: f64 = 1.1;

/// The paces of a path that cools steadily enough for its mean rate to mean something.
const STEADY: Span = Span::new(0.7, 1.4);

/// A change of γ below this moves the growth by under 1% in any treatment.
const SAME_GAMMA: f64 = 5e-4;

/// Halving a path this often places a moment to a billionth of it.
const HALVINGS: usize = 30;

#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub time: f64,
    pub temperature: f64,
}

/// When each of `shares` of a path's ferrite has formed, if any forms.
pub fn moments<const N: usize>(model: &Model, shares: [f64; N]) -> Result<Option<[Moment; N]>> {
    let Some(cooling) = model.setup().cooling() else {
        return Ok(None);
    };
    let Some((onset, finish)) = cooling.onset().zip(cooling.finish()) else {
        return Ok(None);
    };
    let formed = model.state(finish)?.fraction();
    let mut found = [Moment::default(); N];
    for (moment, share) in found.iter_mut().zip(shares) {
        let mut times = Span::new(onset, finish);
        for _ in 0..HALVINGS {
            if model.state(times.middle())?.fraction() < share * formed {
                times.low = times.middle();
            } else {
                times.high = times.middle();
            }
        }
        *moment = Moment {
            time: times.high,
            temperature: cooling.temperature(times.high)?,
        };
    }
    Ok(Some(found))
}

/// The γ of the calibration, if `gamma` is another.
pub fn other_gamma(evidence: &Evidence, gamma: f64) -> Option<f64> {
    evidence
        .gamma
        .filter(|fitted| (fitted - gamma).abs() > SAME_GAMMA)
}

fn is_within(range: Span, margin: f64, value: f64) -> bool {
    Span::new(range.low / margin, range.high * margin).contains(value)
}

/// Whether the austenite is none of those of the calibration.
pub fn is_other_austenite(evidence: &Evidence, intercept: f64) -> bool {
    let assumed = evidence
        .assumed_austenite
        .map(|assumed| Span::new(assumed, assumed));
    intercept > 0.0
        && evidence
            .austenites
            .or(assumed)
            .is_some_and(|measured| !is_within(measured, AUSTENITE_MARGIN, intercept))
}

/// In the paper's form growth slows with the time since Ae3, so the shape of a path matters as much as its mean rate. The
/// `first_pace`, up to half the ferrite, tells a pause at the start from a quench at the end.
fn other_shape(evidence: &Evidence, pace: f64, first_pace: f64) -> Option<&'static str> {
    let highest = evidence.paces?.high;
    if pace < evidence.least_pace() {
        Some(
            "its ferrite forms in a hold or in much slower cooling, while that of the runs formed in steady cooling, so the calibration's error does not apply",
        )
    } else if highest < HOLD_PACE && pace.min(first_pace) > highest + HOLD_PACE {
        Some("its ferrite forms while it cools, and that of the runs formed in holds")
    } else if pace.min(first_pace) > LINGERING * highest.max(1.0) {
        Some(
            "it lingers below Ae3 and then cools faster, which the runs did not. The model's growth slows with the time since Ae3, so it may predict far too little ferrite",
        )
    } else {
        None
    }
}

fn other_rate(evidence: &Evidence, rate: f64, units: &Units) -> Option<String> {
    [(evidence.rates, "the runs"), (evidence.size_rates, "the runs with micrographs")].into_iter().find_map(|(rates, runs)| {
        let [low, high] = rates.filter(|&rates| !is_within(rates, RATE_MARGIN, rate))?.ends().map(|rate| readable(rate, 2));
        let rate = escape_markdown(&with_unit(&readable(rate, 2), &units.cooling_rate()));
        Some(format!("until half the ferrite has formed its mean cooling rate is {rate}, and {runs} had {low} to {high}"))
    })
}

fn other_temperatures(evidence: &Evidence, early: Moment, late: Moment) -> Option<String> {
    let covered = evidence.temperatures?;
    let is_covered = [early, late].iter().all(|moment| {
        covered
            .widened(TEMPERATURE_MARGIN)
            .contains(moment.temperature)
    });
    (!is_covered).then(|| {
        format!("its ferrite forms from {:.0} to {:.0} °C, and that of the runs formed from {:.0} to {:.0} °C", early.temperature, late.temperature, covered.high, covered.low)
    })
}

fn other_start(evidence: &Evidence, start: Moment) -> Option<String> {
    let covered = evidence.temperatures?;
    (!covered
        .widened(TEMPERATURE_MARGIN)
        .contains(start.temperature))
    .then(|| {
        format!(
            "its ferrite starts at {:.0} °C, and the measured starts lie from {:.0} to {:.0} °C",
            start.temperature, covered.high, covered.low
        )
    })
}

/// How the path of `model` leaves the conditions of `evidence`, if it does, in Markdown.
pub fn extrapolation(evidence: &Evidence, model: &Model, units: &Units) -> Result<Option<String>> {
    let Some((cooling, [start, early, half, late])) = model
        .setup()
        .cooling()
        .zip(moments(model, [0.01, 0.1, 0.5, 0.9])?)
    else {
        return Ok(None);
    };
    let (_, ae3) = cooling.table().span();
    let rate = (ae3 - half.temperature) / (half.time - cooling.onset().unwrap_or_default());
    let pace_until = |moment: Moment| {
        ((early.temperature - moment.temperature) / (moment.time - early.time) / rate).max(0.0)
    };
    let is_like_runs = STEADY.contains(pace_until(late))
        && evidence.paces.is_none_or(|paces| paces.high > HOLD_PACE);
    // On boundaries, growth has an age of its own, and so only the temperatures of an unsteady path matter.
    let by_pace = if is_on_boundaries(model.setup()) {
        other_rate(evidence, rate, units).filter(|_| is_like_runs)
    } else {
        other_shape(evidence, pace_until(late), pace_until(half))
            .map(str::to_owned)
            .or_else(|| other_rate(evidence, rate, units))
    };
    // A diagram's starts say nothing of where the rest forms, and the report says that by itself.
    if !evidence.has_shape {
        return Ok(by_pace.or_else(|| other_start(evidence, start).filter(|_| !is_like_runs)));
    }
    Ok(by_pace.or_else(|| other_temperatures(evidence, early, late)))
}

/// Whether `model` leaves the calibration in any way.
pub fn is_beyond(evidence: &Evidence, model: &Model, units: &Units) -> Result<bool> {
    let parameters = model.setup().parameters();
    let is_other_steel = other_gamma(evidence, parameters.get(Parameter::Gamma)).is_some()
        || is_other_austenite(evidence, parameters.get(Parameter::Austenite));
    Ok(is_other_steel || extrapolation(evidence, model, units)?.is_some())
}
