//! Where the temperature of a log stays put.

use std::ops::Range;

use jmak_numerics::polyline::value_at;
use jmak_numerics::statistics::median;
use jmak_numerics::{Point, Span};

use super::sample::{Sample, index_at};

/// The log is cut into bands of this many degrees. A ramp crosses each in about the same time.
const BAND: f64 = 6.0;
/// That time is the median over this many bands on one side.
const NEIGHBOURS: usize = 15;
const FEWEST_ROWS: usize = 5;
/// A plateau lasts at least as long as the ramp beside it takes for this many degrees.
const SHORTEST: f64 = 60.0;
/// Latent heat can stall a cooling for as long as this many degrees take.
const LONGEST_STALL: f64 = 150.0;
/// In the middle half of its time, a plateau moves by less than this many degrees. A steady ramp moves by half a band.
const LEVEL: f64 = 0.3 * BAND;
/// A plateau that is short enough to be a stall must move by less than this, as only a controller makes it.
const CONTROLLED: f64 = 0.5;
/// Latent heat or a controller's swing may part a plateau. Its parts differ by at most this many degrees.
const SAME_PLATEAU: f64 = 10.0;
/// A ramp has arrived at a plateau once it is within this many degrees.
const ARRIVED: f64 = 2.0;
/// So has one that is within this many, and has slowed to a tenth of its rate.
const SETTLING: f64 = 25.0;
/// That rate is taken from this many degrees away.
const APPROACH: f64 = 100.0;
/// The slowing is judged over the time that this many degrees take at that rate.
const LOOK_AHEAD: f64 = 20.0;

#[derive(Clone, Debug)]
pub struct Plateau {
    pub rows: Range<usize>,
    pub temperature: f64,
}

fn bands(samples: &[Sample]) -> Vec<Range<usize>> {
    let mut bands: Vec<Range<usize>> = Vec::new();
    for (index, sample) in samples.iter().enumerate() {
        match bands.last_mut() {
            Some(band) if (sample.steady - samples[band.start].steady).abs() < BAND => {
                band.end = index + 1
            }
            _ => bands.push(index..index + 1),
        }
    }
    bands
}

/// From the first row of `band` to that of the next.
fn times(samples: &[Sample], band: &Range<usize>) -> Span {
    Span::new(
        samples[band.start].time,
        samples[band.end.min(samples.len() - 1)].time,
    )
}

/// The usual rate at which `bands` are crossed. With few rows, one step may span several bands.
fn usual_rate(samples: &[Sample], bands: &[Range<usize>]) -> Option<f64> {
    let rate = |band: &Range<usize>| {
        let next = &samples[band.end.min(samples.len() - 1)];
        let first = &samples[band.start];
        Some((next.steady - first.steady).abs() / (next.time - first.time))
            .filter(|rate| !rate.is_nan())
    };
    median(bands.iter().filter_map(rate))
}

/// How far the temperature moves in the middle half of `times`.
fn movement(path: &[Point], times: Span) -> f64 {
    const STEPS: u8 = 8;
    let shares = (0..=STEPS).map(|step| 0.25 + 0.5 * f64::from(step) / f64::from(STEPS));
    Span::of(shares.map(|share| value_at(path, times.low + share * times.width())))
        .unwrap_or_default()
        .width()
}

fn level(samples: &[Sample]) -> f64 {
    median(samples.iter().map(|sample| sample.steady)).unwrap_or_default()
}

/// The plateaus of `samples`, whose steady temperatures follow `path`.
pub fn plateaus(samples: &[Sample], path: &[Point]) -> Vec<Plateau> {
    let bands = bands(samples);
    let mut found: Vec<Plateau> = Vec::new();
    for (index, band) in bands
        .iter()
        .enumerate()
        .filter(|(_, band)| band.len() >= FEWEST_ROWS)
    {
        let before = usual_rate(samples, &bands[index.saturating_sub(NEIGHBOURS)..index]);
        let after = usual_rate(
            samples,
            &bands[index + 1..bands.len().min(index + 1 + NEIGHBOURS)],
        );
        let times = times(samples, band);
        let missed_degrees = times.width() * before.unwrap_or(0.0).max(after.unwrap_or(0.0));
        let allowed = if missed_degrees > LONGEST_STALL {
            LEVEL
        } else {
            CONTROLLED
        };
        let is_plateau = missed_degrees > SHORTEST && movement(path, times) < allowed;
        if !is_plateau {
            continue;
        }
        let temperature = level(&samples[band.clone()]);
        let continues = |last: &&mut Plateau| {
            let between = &samples[last.rows.end..band.start];
            (last.temperature - temperature).abs() < SAME_PLATEAU
                && between
                    .iter()
                    .all(|sample| (sample.steady - temperature).abs() < SETTLING)
        };
        match found.last_mut().filter(continues) {
            Some(last) => {
                last.rows.end = band.end;
                last.temperature = level(&samples[last.rows.clone()]);
            }
            None => found.push(Plateau {
                rows: band.clone(),
                temperature,
            }),
        }
    }
    found
}

/// The index at which the ramp in `samples` ends at `temperature`. That may then still settle.
pub fn arrival(samples: &[Sample], temperature: f64) -> Option<usize> {
    let side = (samples.first()?.steady - temperature).signum();
    let distance = |sample: &Sample| side * (sample.steady - temperature);
    let first_within = |degrees: f64| {
        samples
            .iter()
            .position(|sample| distance(sample) <= degrees)
    };
    let far = &samples[first_within(APPROACH)?];
    let near = first_within(SETTLING)?;
    let look_ahead =
        LOOK_AHEAD * (samples[near].time - far.time) / (distance(far) - distance(&samples[near]));
    let has_slowed = |sample: &Sample| {
        let later = samples.get(index_at(samples, sample.time + look_ahead));
        look_ahead > 0.0 && later.is_some_and(|later| distance(sample) - distance(later) < ARRIVED)
    };
    (near..samples.len())
        .find(|&index| distance(&samples[index]) <= ARRIVED || has_slowed(&samples[index]))
}

/// The last index at which `samples` are still at `temperature`.
pub fn departure(samples: &[Sample], temperature: f64) -> Option<usize> {
    samples
        .iter()
        .rposition(|sample| (sample.steady - temperature).abs() <= ARRIVED)
}
