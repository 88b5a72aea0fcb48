//! The stages of a run: heating and soak, which are passed over, then cooling and perhaps a hold.

use std::ops::Range;

use super::{Choices, Hold, Sample, unsuitable};
use crate::cooling::path::{self, Line};
use crate::error::Result;

const FEWEST_ROWS: usize = 10;
/// Latent heat and a thermocouple's lag move the temperature by less than this; more is a change of stage.
const TURN: f64 = 40.0;
/// A run that falls by less than this does not cool.
const LEAST_COOLING: f64 = 50.0;
/// The last soak is the last time above this, if the run gets that hot.
const AUSTENITISING: f64 = 780.0;
/// A hold keeps within a band of this many degrees, for this many times longer than the cooling takes to cross one.
const BAND: f64 = 6.0;
const LINGERING: f64 = 10.0;
/// Below this the specimen merely nears room temperature.
const COLDEST_HOLD: f64 = 120.0;

pub(super) struct Stages {
    pub samples: Vec<Sample>,
    pub smooth_path: Vec<[f64; 2]>,
    pub hold: Option<(Hold, Range<usize>)>,
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

/// Each temperature as the median of its neighbours, which removes a thermocouple's spikes and keeps every ramp.
fn without_spikes(samples: &[Sample]) -> Vec<f64> {
    let around = |at: usize| {
        let reach = at.min(samples.len() - 1 - at).min(2);
        median(samples[at - reach..=at + reach].iter().map(|sample| sample.temperature).collect())
    };
    (0..samples.len()).map(around).collect()
}

/// The rows from the end of the last soak to the end of the cooling, unless there is no cooling.
fn cooling(temperatures: &[f64]) -> Option<Range<usize>> {
    let peak = temperatures.iter().copied().fold(f64::MIN, f64::max);
    // A log may end while the next run is being heated.
    let mut coldest_after = temperatures.to_vec();
    (1..temperatures.len()).rev().for_each(|at| coldest_after[at - 1] = coldest_after[at - 1].min(coldest_after[at]));
    let hot = (0..temperatures.len()).rfind(|&at| {
        temperatures[at] >= AUSTENITISING.min(peak - 5.0) && coldest_after[at] < temperatures[at] - LEAST_COOLING
    })?;
    let (mut top, mut first) = (temperatures[hot], hot);
    while first > 0 && temperatures[first - 1] > top - TURN {
        first -= 1;
        top = top.max(temperatures[first]);
    }
    let start = (first..=hot).rfind(|&at| temperatures[at] >= top - 5.0)?;
    let (mut bottom, mut end) = (top, start);
    for (at, &temperature) in temperatures.iter().enumerate().skip(start) {
        bottom = bottom.min(temperature);
        if temperature > bottom + TURN {
            break;
        } else if temperature <= bottom + BAND {
            end = at;
        }
    }
    Some(start..end + 1).filter(|_| top - bottom >= LEAST_COOLING)
}

/// The signal's smallest value in `samples` and its place, and its last value, all without their noise.
pub(super) fn smallest_and_last(samples: &[Sample]) -> ((usize, f64), f64) {
    let points: Vec<[f64; 2]> = samples.iter().map(|sample| [sample.time, sample.signal]).collect();
    let mean = |part: &[[f64; 2]]| part.iter().map(|point| point[1]).sum::<f64>() / part.len() as f64;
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
    let (single, widths) = (lowest(1), [3, 7, 15, 31].into_iter().filter(|width| 4 * width < points.len()));
    (widths.map(lowest).take_while(|wider| wider.1 < single.1 + 2.5 * noise).last().unwrap_or(single), last)
}

/// The hold at `temperature`, from the arrival there to the departure.
fn hold_at(samples: &[Sample], smooth: &[f64], temperature: f64, choices: &Choices) -> Option<(Hold, Range<usize>)> {
    let arrival = || smooth.iter().position(|&own| own <= temperature + 2.0);
    let start =
        choices.hold_start.map_or_else(arrival, |time| samples.iter().position(|sample| sample.time >= time))?;
    let end = smooth.iter().rposition(|&own| own >= temperature - 2.0).filter(|&end| end >= start + 4)?;
    let temperature = median(samples[start..=end].iter().map(|sample| sample.temperature).collect());
    Some((
        Hold { temperature, start: choices.hold_start.unwrap_or(samples[start].time), end: samples[end].time },
        start..end + 1,
    ))
}

/// Of the places where the temperature lingers, the one with the most growth, if that is a real part of a transformation.
fn hold(samples: &[Sample], smooth: &[f64], choices: &Choices, are_lengths: bool) -> Option<(Hold, Range<usize>)> {
    let mut bands: Vec<Range<usize>> = Vec::new();
    for at in 0..samples.len() {
        match bands.last_mut() {
            Some(band) if (smooth[at] - smooth[band.start]).abs() < BAND => band.end = at + 1,
            _ => bands.push(at..at + 1),
        }
    }
    let duration = |band: &Range<usize>| samples[band.end.min(samples.len() - 1)].time - samples[band.start].time;
    let lingers = |(index, band): &(usize, &Range<usize>)| {
        let before = median(bands[index.saturating_sub(15)..*index].iter().map(duration).collect());
        let level = smooth[(band.start + band.end) / 2];
        band.len() > 4
            && (*index == 0 || duration(band) > LINGERING * before)
            && level > COLDEST_HOLD
            && level < smooth[0] - 0.5 * LEAST_COOLING
    };
    let holds = bands
        .iter()
        .enumerate()
        .filter(lingers)
        .take(50)
        .filter_map(|(_, band)| hold_at(samples, smooth, median(smooth[band.clone()].to_vec()), choices));
    let growth = |hold: &(Hold, Range<usize>)| {
        let ((_, smallest), last) = smallest_and_last(&samples[hold.1.clone()]);
        last - smallest
    };
    let (growth, hold) = holds.map(|hold| (growth(&hold), hold)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    // A whole transformation adds about as much length as 300 K of cooling takes.
    let early =
        samples.iter().take_while(|sample| sample.temperature > (smooth[0] - 150.0).max(hold.0.temperature + BAND));
    let whole = if are_lengths {
        300.0 * Line::through(early.map(|sample| [sample.temperature, sample.signal])).slope().abs()
    } else {
        1.0
    };
    (growth > 0.04 * whole || choices.is_hold == Some(true)).then_some(hold)
}

impl Stages {
    pub fn find(mut samples: Vec<Sample>, choices: &Choices, are_lengths: bool) -> Result<Self> {
        if samples.len() < FEWEST_ROWS || samples[0].time == samples[samples.len() - 1].time {
            return Err(unsuitable(format!(
                "the run has {} rows, and needs at least {FEWEST_ROWS}; check the times that it is cut to",
                samples.len()
            )));
        }
        let mut temperatures = without_spikes(&samples);
        let level = median(temperatures.clone());
        let is_only_hold = temperatures.iter().all(|temperature| (temperature - level).abs() < 0.5 * LEAST_COOLING);
        if !is_only_hold {
            let peak = temperatures.iter().copied().fold(f64::MIN, f64::max);
            let never = || {
                unsuitable(format!(
                    "the run never cools: it goes from {:.0} to {peak:.0} °C and ends at {:.0} °C. Give a run that includes the cooling from the soak",
                    temperatures[0],
                    temperatures[temperatures.len() - 1]
                ))
            };
            let rows = cooling(&temperatures)
                .filter(|rows| rows.len() >= FEWEST_ROWS && samples[rows.start].time < samples[rows.end - 1].time)
                .ok_or_else(never)?;
            (samples, temperatures) = (samples[rows.clone()].to_vec(), temperatures[rows].to_vec());
        }
        let logged: Vec<[f64; 2]> = samples.iter().map(|sample| [sample.time, sample.temperature]).collect();
        let spike = 20.0 + 10.0 * path::noise(&logged);
        let mended = |(point, usual): (&[f64; 2], &f64)| {
            if (point[1] - usual).abs() > spike { [point[0], *usual] } else { *point }
        };
        let logged: Vec<[f64; 2]> = logged.iter().zip(&temperatures).map(mended).collect();
        samples.iter_mut().zip(&logged).for_each(|(sample, point)| sample.temperature = point[1]);
        let smooth_path = path::smoothed(&logged);
        let smooth: Vec<f64> = samples.iter().map(|sample| path::value_at(&smooth_path, sample.time)).collect();
        let hold = match choices.is_hold {
            Some(false) => None,
            _ if is_only_hold => hold_at(&samples, &vec![level; samples.len()], level, choices),
            _ => hold(&samples, &smooth, choices, are_lengths),
        };
        if hold.is_none() && (is_only_hold || choices.is_hold == Some(true)) {
            return Err(unsuitable(if is_only_hold {
                "the run never cools, and has no hold after the time given"
            } else {
                "no hold was found: the temperature never lingers after the soak"
            }));
        }
        Ok(Self { samples, smooth_path, hold })
    }
}
