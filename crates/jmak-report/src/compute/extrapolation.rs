//! Whether a prediction leaves the conditions that its steel was calibrated on.
//!
//! `docs/reference/methods.md` explains the mean rate and the pace.

use jmak_base::error::Result;
use jmak_base::number::readable;
use jmak_base::text::{escape_markdown, with_unit};
use jmak_base::units::Units;
use jmak_model::Model;

use crate::spec::cooling::Evidence;

/// A prediction extrapolates once it is this factor beyond the calibrated rates, or this many degrees beyond the
/// temperatures.
const RATE_MARGIN: f64 = 1.25;
const TEMPERATURE_MARGIN: f64 = 10.0;
/// A run of a lower pace than this forms most of its ferrite in a hold.
pub const HOLD_PACE: f64 = 0.4;
/// A pause below Ae3 that raises the pace by this factor already costs several per cent of the ferrite.
const LINGERING: f64 = 1.1;
/// A change of γ below this moves the growth by under 1% in any treatment.
const SAME_GAMMA: f64 = 5e-4;

/// The time and temperature at which each of `shares` of a path's ferrite has formed, if any forms.
pub fn stages<const N: usize>(model: &Model, shares: [f64; N]) -> Result<Option<[[f64; 2]; N]>> {
    let Some((cooling, (onset, finish))) = model
        .setup()
        .cooling()
        .and_then(|cooling| Some((cooling, cooling.onset().zip(cooling.finish())?)))
    else {
        return Ok(None);
    };
    let (formed, mut found) = (model.state(finish)?.fraction(), [[0.0; 2]; N]);
    for (stage, share) in found.iter_mut().zip(shares) {
        let (mut early, mut late) = (onset, finish);
        for _ in 0..30 {
            let middle = 0.5 * (early + late);
            *(if model.state(middle)?.fraction() < share * formed {
                &mut early
            } else {
                &mut late
            }) = middle;
        }
        *stage = [late, cooling.temperature(late)?];
    }
    Ok(Some(found))
}

/// The γ of the calibration, if `gamma` is another.
pub fn other_gamma(evidence: &Evidence, gamma: f64) -> Option<f64> {
    evidence
        .gamma
        .filter(|fitted| (fitted - gamma).abs() > SAME_GAMMA)
}

/// Growth slows with the time since Ae3, so the shape of a path matters as much as its mean rate. The `first_pace`,
/// up to half the ferrite, tells a pause at the start from a quench at the end.
fn other_shape(evidence: &Evidence, pace: f64, first_pace: f64) -> Option<&'static str> {
    let [_, high] = evidence.paces?;
    if pace < evidence.least_pace() {
        Some(
            "its ferrite forms in a hold or in much slower cooling, while that of the runs formed in steady cooling, \
             so the calibration's error does not apply",
        )
    } else if high < HOLD_PACE && pace.min(first_pace) > high + HOLD_PACE {
        Some("its ferrite forms while it cools, and that of the runs formed in holds")
    } else if pace.min(first_pace) > LINGERING * high.max(1.0) {
        Some(
            "it lingers below Ae3 and then cools faster, which the runs did not. The model's growth slows with the \
             time since Ae3, so it may predict far too little ferrite",
        )
    } else {
        None
    }
}

/// How `model` leaves the conditions of `evidence`, if it does, in Markdown.
pub fn extrapolation(evidence: &Evidence, model: &Model, units: &Units) -> Result<Option<String>> {
    let Some((cooling, [early, half, late])) =
        model.setup().cooling().zip(stages(model, [0.1, 0.5, 0.9])?)
    else {
        return Ok(None);
    };
    let rate =
        (cooling.table().span().1 - half[1]) / (half[0] - cooling.onset().unwrap_or_default());
    let pace_until = |[time, temperature]: [f64; 2]| {
        ((early[1] - temperature) / (time - early[0]) / rate).max(0.0)
    };
    if let Some(reason) = other_shape(evidence, pace_until(late), pace_until(half)) {
        return Ok(Some(reason.into()));
    }
    for (rates, runs) in [
        (evidence.rates, "the runs"),
        (evidence.size_rates, "the runs with micrographs"),
    ] {
        if let Some([low, high]) =
            rates.filter(|[low, high]| !(low / RATE_MARGIN..=high * RATE_MARGIN).contains(&rate))
        {
            let rate = escape_markdown(&with_unit(&readable(rate, 2), &units.cooling_rate()));
            let [low, high] = [low, high].map(|rate| readable(rate, 2));
            return Ok(Some(format!(
                "until half the ferrite has formed its mean cooling rate is {rate}, and {runs} had {low} to {high}"
            )));
        }
    }
    let is_outside = |[low, high]: &[f64; 2]| {
        [early[1], late[1]]
            .iter()
            .any(|own| !(low - TEMPERATURE_MARGIN..=high + TEMPERATURE_MARGIN).contains(own))
    };
    Ok(evidence.temperatures.filter(is_outside).map(|[low, high]| {
        format!(
            "its ferrite forms from {:.0} to {:.0} °C, and that of the runs formed from {high:.0} to {low:.0} °C",
            early[1], late[1]
        )
    }))
}
