//! The stages of a run: heating and soak, which are passed over, then cooling and perhaps a hold.

use std::ops::Range;

use super::glitches::median;
use super::{Choices, Hold, Sample, glitches, unsuitable};
use crate::cooling::path::{self, Line};
use crate::error::Result;

const FEWEST_ROWS: usize = 10;
/// Latent heat and a thermocouple's lag move the temperature by less than this; more is a change of stage.
const TURN: f64 = 40.0;
/// A quench may undershoot its hold by up to this, unless it ends below the temperature after that.
const UNDERSHOOT: (f64, f64) = (80.0, 300.0);
/// A run that falls by less than this does not cool.
const LEAST_COOLING: f64 = 50.0;
/// The last soak is the last time above this, if the run gets that hot.
const AUSTENITISING: f64 = 780.0;
/// An earlier cooling that goes below this is a run of its own.
const EARLIER_RUN: f64 = 600.0;
/// A hold keeps within a band of this many degrees, for this many times longer than the cooling takes to cross one.
const BAND: f64 = 6.0;
const LINGERING: f64 = 10.0;
/// A quench that ends this near the hold has arrived.
const SETTLING: f64 = 25.0;
/// Below this the specimen merely nears room temperature.
const COLDEST_HOLD: f64 = 120.0;

pub(super) struct Stages {
    pub samples: Vec<Sample>,
    pub smooth_path: Vec<[f64; 2]>,
    pub hold: Option<(Hold, Range<usize>)>,
    pub cautions: Vec<String>,
}

/// The rows from the end of the last soak to the end of the cooling, unless there is no cooling.
fn cooling(temperatures: &[f64]) -> Option<Range<usize>> {
    let peak = temperatures.iter().copied().fold(f64::MIN, f64::max);
    // A log may end while the next run is being heated.
    let mut coldest_after = temperatures.to_vec();
    (1..temperatures.len())
        .rev()
        .for_each(|at| coldest_after[at - 1] = coldest_after[at - 1].min(coldest_after[at]));
    let hot = (0..temperatures.len()).rfind(|&at| {
        temperatures[at] >= AUSTENITISING.min(peak - 5.0)
            && coldest_after[at] < temperatures[at] - LEAST_COOLING
    })?;
    let (mut top, mut first) = (temperatures[hot], hot);
    while first > 0 && temperatures[first - 1] > top - TURN {
        first -= 1;
        top = top.max(temperatures[first]);
    }
    let start = (first..=hot).rfind(|&at| temperatures[at] >= top - 5.0)?;
    let (mut bottom, mut coldest, mut end) = (top, start, temperatures.len() - 1);
    for (at, &temperature) in temperatures.iter().enumerate().skip(start) {
        bottom = bottom.min(temperature);
        if temperature
            > bottom
                + if bottom > UNDERSHOOT.1 {
                    UNDERSHOOT.0
                } else {
                    TURN
                }
        {
            end = coldest;
            break;
        } else if temperature <= bottom + BAND {
            coldest = at;
        }
    }
    Some(start..end + 1).filter(|_| top - bottom >= LEAST_COOLING)
}

/// The signal's smallest value in `samples` and its place, and its last value, all without their noise.
pub(super) fn smallest_and_last(samples: &[Sample]) -> ((usize, f64), f64) {
    let points: Vec<[f64; 2]> = samples
        .iter()
        .map(|sample| [sample.time, sample.signal])
        .collect();
    let mean =
        |part: &[[f64; 2]]| part.iter().map(|point| point[1]).sum::<f64>() / part.len() as f64;
    let tail = &points[points.len() - points.len().div_ceil(30)..];
    let last = Line::through(tail.iter().copied()).at(tail[tail.len() - 1][0]);
    // Averaging helps while the noise hides the start, and does harm once it reaches into the growth.
    let noise = path::noise(&points);
    let lowest = |width: usize| {
        points
            .windows(width)
            .map(mean)
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or((0, last), |(at, mean)| (at + width / 2, mean))
    };
    let (single, widths) = (
        lowest(1),
        [3, 7, 15, 31]
            .into_iter()
            .filter(|width| 4 * width < points.len()),
    );
    (
        widths
            .map(lowest)
            .take_while(|wider| wider.1 < single.1 + 2.5 * noise)
            .last()
            .unwrap_or(single),
        last,
    )
}

/// The row at which the quench ends. The temperature may then still settle towards that of the hold.
fn arrival(samples: &[Sample], temperature: f64) -> Option<usize> {
    let below = |level: f64| samples.iter().position(|sample| sample.steady <= level);
    let (far, near) = (
        &samples[below(temperature + 100.0)?],
        below(temperature + SETTLING)?,
    );
    let time_for_20 = 20.0 * (samples[near].time - far.time) / (far.steady - samples[near].steady);
    let has_slowed = |own: &Sample| {
        let later =
            samples.get(samples.partition_point(|sample| sample.time < own.time + time_for_20));
        time_for_20 > 0.0 && later.is_some_and(|later| own.steady - later.steady < 2.0)
    };
    (near..samples.len())
        .find(|&at| samples[at].steady <= temperature + 2.0 || has_slowed(&samples[at]))
}

/// The hold at `temperature`, from the arrival there to the departure.
fn hold_at(
    samples: &[Sample],
    smooth: &[f64],
    temperature: f64,
    choices: &Choices,
) -> Option<(Hold, Range<usize>)> {
    let arrival = || {
        if smooth[0] <= temperature + 2.0 {
            Some(0)
        } else {
            arrival(samples, temperature)
        }
    };
    let start = choices.hold_start.map_or_else(arrival, |time| {
        samples.iter().position(|sample| sample.time >= time)
    })?;
    let end = smooth
        .iter()
        .rposition(|&own| own >= temperature - 2.0)
        .filter(|&end| end >= start + 4)?;
    let temperature = median(
        samples[start..=end]
            .iter()
            .map(|sample| sample.temperature)
            .collect(),
    );
    Some((
        Hold {
            temperature,
            start: choices.hold_start.unwrap_or(samples[start].time),
            end: samples[end].time,
        },
        start..end + 1,
    ))
}

/// The places where the temperature lingers and a real part of a transformation happens, the one with most growth
/// first.
fn holds(
    samples: &[Sample],
    smooth: &[f64],
    choices: &Choices,
    are_lengths: bool,
) -> Vec<(Hold, Range<usize>)> {
    let mut bands: Vec<Range<usize>> = Vec::new();
    for at in 0..samples.len() {
        match bands.last_mut() {
            Some(band) if (smooth[at] - smooth[band.start]).abs() < BAND => band.end = at + 1,
            _ => bands.push(at..at + 1),
        }
    }
    let duration = |band: &Range<usize>| {
        samples[band.end.min(samples.len() - 1)].time - samples[band.start].time
    };
    let lingers = |(index, band): &(usize, &Range<usize>)| {
        let before = median(
            bands[index.saturating_sub(15)..*index]
                .iter()
                .map(duration)
                .collect(),
        );
        let level = smooth[(band.start + band.end) / 2];
        band.len() > 4
            && choices
                .hold_start
                .is_none_or(|time| samples[band.end - 1].time > time)
            && (*index == 0 || duration(band) > LINGERING * before)
            && level > COLDEST_HOLD
            && level < smooth[0] - 0.5 * LEAST_COOLING
    };
    let holds = bands
        .iter()
        .enumerate()
        .filter(lingers)
        .take(if choices.hold_start.is_some() { 1 } else { 50 })
        .filter_map(|(_, band)| {
            hold_at(
                samples,
                smooth,
                median(smooth[band.clone()].to_vec()),
                choices,
            )
        });
    let growth = |hold: &(Hold, Range<usize>)| {
        let ((_, smallest), last) = smallest_and_last(&samples[hold.1.clone()]);
        last - smallest
    };
    let mut holds: Vec<_> = holds.map(|hold| (growth(&hold), hold)).collect();
    holds.sort_by(|a, b| b.0.total_cmp(&a.0));
    // A whole transformation adds about as much length as 300 K of cooling takes.
    let coldest = holds
        .first()
        .map_or(0.0, |hold| hold.1.0.temperature + BAND)
        .max(smooth[0] - 150.0);
    let early = samples
        .iter()
        .take_while(|sample| sample.temperature > coldest);
    let slope = Line::through(early.map(|sample| [sample.temperature, sample.signal])).slope();
    let least = 0.04
        * if are_lengths {
            300.0 * slope.abs()
        } else {
            1.0
        };
    let count = holds
        .iter()
        .filter(|hold| hold.0 > least)
        .count()
        .max(usize::from(choices.is_hold == Some(true)));
    holds.into_iter().take(count).map(|hold| hold.1).collect()
}

impl Stages {
    pub fn find(mut samples: Vec<Sample>, choices: &Choices, are_lengths: bool) -> Result<Self> {
        if samples.len() < FEWEST_ROWS || samples[0].time == samples[samples.len() - 1].time {
            return Err(unsuitable(format!(
                "the run has {} rows, and needs at least {FEWEST_ROWS}; check the times that it is cut to",
                samples.len()
            )));
        }
        let mut temperatures = glitches::medians(&samples, |sample| sample.temperature);
        let mut cautions = Vec::new();
        let level = median(temperatures.clone());
        let is_only_hold = temperatures
            .iter()
            .all(|temperature| (temperature - level).abs() < 0.5 * LEAST_COOLING);
        if !is_only_hold {
            let peak = temperatures.iter().copied().fold(f64::MIN, f64::max);
            let never = || {
                unsuitable(format!(
                    "the run never cools: it goes from {:.0} to {peak:.0} °C and ends at {:.0} °C. Give a run that \
                     includes the cooling from the soak",
                    temperatures[0],
                    temperatures[temperatures.len() - 1]
                ))
            };
            let rows = cooling(&temperatures)
                .filter(|rows| {
                    rows.len() >= FEWEST_ROWS
                        && samples[rows.start].time < samples[rows.end - 1].time
                })
                .ok_or_else(never)?;
            if cooling(&temperatures[..rows.start])
                .is_some_and(|rows| temperatures[rows.end - 1] < EARLIER_RUN)
            {
                cautions.push(format!(
                    "The log cools more than once. Only the last cooling is used, from the time {:.0} on; choose \
                     another with `between`.",
                    samples[rows.start].time
                ));
            }
            (samples, temperatures) = (samples[rows.clone()].to_vec(), temperatures[rows].to_vec());
        }
        let logged: Vec<[f64; 2]> = samples
            .iter()
            .map(|sample| [sample.time, sample.temperature])
            .collect();
        let spike = 20.0 + 10.0 * path::noise(&logged);
        let mended = |(point, usual): (&[f64; 2], &f64)| {
            if (point[1] - usual).abs() > spike {
                [point[0], *usual]
            } else {
                *point
            }
        };
        let logged: Vec<[f64; 2]> = logged.iter().zip(&temperatures).map(mended).collect();
        samples
            .iter_mut()
            .zip(&logged)
            .for_each(|(sample, point)| sample.temperature = point[1]);
        let smooth_path = path::smoothed(&logged);
        let smooth: Vec<f64> = samples
            .iter()
            .map(|sample| path::value_at(&smooth_path, sample.time))
            .collect();
        samples
            .iter_mut()
            .zip(&smooth)
            .for_each(|(sample, smooth)| sample.steady = *smooth);
        cautions.extend(glitches::mend(&mut samples));
        let holds = match choices.is_hold {
            Some(false) => Vec::new(),
            _ if is_only_hold => Vec::from_iter(hold_at(
                &samples,
                &vec![level; samples.len()],
                level,
                choices,
            )),
            _ => holds(&samples, &smooth, choices, are_lengths),
        };
        let hold = holds.first().cloned();
        if let Some(other) = holds
            .iter()
            .find(|other| (other.0.temperature - holds[0].0.temperature).abs() > SETTLING)
        {
            cautions.push(format!(
                "The specimen also transforms in a hold at {:.0} °C. The times are those of the hold at {:.0} °C; \
                 choose another with `hold_start`.",
                other.0.temperature, holds[0].0.temperature
            ));
        }
        if hold.is_none() && (is_only_hold || choices.is_hold == Some(true)) {
            return Err(unsuitable(if is_only_hold {
                "the run never cools, and has no hold after the time given"
            } else {
                "no hold was found: the temperature never lingers after the soak"
            }));
        }
        Ok(Self {
            samples,
            smooth_path,
            hold,
            cautions,
        })
    }
}
