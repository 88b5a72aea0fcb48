//! Ac1 and Ac3, by the lever rule on the heating.

use jmak_numerics::Span;
use jmak_numerics::polyline::{never_falling, rises_to};

use super::glitches::mend_signal;
use super::lever::Lines;
use super::lines::{Baseline, TRANSFORMING};
use super::sample::{Sample, condensed, temperatures};
use super::slopes::{REACH, Slope, slopes, straight_part, within};

/// Ac1 and Ac3 are where these shares of austenite have formed.
const START: f64 = 0.02;
const FINISH: f64 = 0.98;
/// Tempering changes the length below this temperature, and no steel's Ac1 lies there.
const LOWEST: f64 = 500.0;
/// The ferrite's line spans at most this many degrees, and ends this far below the last straight slope.
const FERRITE_DEGREES: f64 = 100.0;
const CLEARANCE: f64 = 5.0;
/// The specimen is all austenite where its slope is back to this share of the austenite's.
const RECOVERED: f64 = 0.9;
/// Austenite is at least this many times as steep as ferrite, and usually the second.
const STEEPER: f64 = 1.15;
const USUALLY_STEEPER: f64 = 1.4;
/// A line over fewer degrees than this takes its slope from the cooling.
const SHORT_LINE: f64 = 40.0;
/// The share of austenite may leave its range by this much.
const STRAY: f64 = 0.08;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Austenitising {
    pub ac1: f64,
    pub ac3: f64,
}

fn ferrite_line(samples: &[Sample], rising: &[Slope]) -> Option<Baseline> {
    let count = straight_part(rising, TRANSFORMING, None)?;
    let high = rising[count - 1].temperature - CLEARANCE;
    Baseline::fitted(samples, Span::new(high - FERRITE_DEGREES, high))
}

/// The line above the last temperature at which the slope is still short of the austenite's.
fn austenite_line(
    samples: &[Sample],
    rising: &[Slope],
    ferrite: Baseline,
    on_cooling: Option<f64>,
) -> Option<Baseline> {
    let hottest = rising.last()?.value;
    let expected = on_cooling.unwrap_or(USUALLY_STEEPER * ferrite.slope());
    let last_short = rising
        .iter()
        .rfind(|slope| slope.value < RECOVERED * hottest.min(expected))?;
    let top = temperatures(samples).high;
    let range = Span::new((last_short.temperature + REACH).min(top - REACH), top);
    let line =
        Baseline::fitted(samples, range).filter(|line| line.slope() > STEEPER * ferrite.slope())?;
    match on_cooling {
        Some(slope) if range.width() < SHORT_LINE => Some(line.with_slope(slope)),
        _ => Some(line),
    }
}

/// `None` unless `heating` shows the whole change to austenite. `on_cooling` is the austenite's slope in the same run.
pub fn austenitising(heating: &[Sample], on_cooling: Option<f64>) -> Option<Austenitising> {
    let mut samples = condensed(heating);
    samples.retain(|sample| sample.temperature > LOWEST - FERRITE_DEGREES);
    mend_signal(&mut samples);
    let mut rising = within(&slopes(&samples), Span::new(LOWEST, f64::MAX));
    rising.reverse();
    let ferrite = ferrite_line(&samples, &rising).filter(|line| line.slope() > 0.0)?;
    let austenite = austenite_line(&samples, &rising, ferrite, on_cooling)?;
    let lines = Lines {
        parent: ferrite,
        product: austenite,
    };
    let between = Span::new(ferrite.range.middle(), austenite.range.low + REACH);
    // The specimen shrinks as it turns to austenite, so that line must lie below the ferrite's.
    let fails_to_shrink = |temperature: f64| lines.gap(temperature) >= 0.0;
    if ferrite.range.high >= austenite.range.low || between.ends().into_iter().any(fails_to_shrink)
    {
        return None;
    }
    samples.retain(|sample| between.contains(sample.temperature));
    let shares = never_falling(samples.iter().map(|sample| {
        [
            sample.temperature,
            lines.fraction(sample.temperature, sample.signal),
        ]
    }));
    let (&[_, first], &[_, last]) = shares.first().zip(shares.last())?;
    if first.abs() > STRAY || first >= START || (last - 1.0).abs() > STRAY {
        return None;
    }
    Some(Austenitising {
        ac1: rises_to(&shares, START)?,
        ac3: rises_to(&shares, FINISH)?,
    })
}
