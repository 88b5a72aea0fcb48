//! The rows of a log.

use jmak_numerics::smoothing::{noise, smoothed};
use jmak_numerics::{Point, Span, polyline};

/// A log of more rows than this is condensed for the searches, whose cost then no longer grows with it.
const MANY_ROWS: usize = 30_000;
/// A condensed row spans at most this many degrees, and this share of the signal's range or of the rows, besides noise.
const CONDENSED_DEGREES: f64 = 0.5;
const CONDENSED_SHARE: f64 = 5e-4;
/// Noise rarely moves the difference of two readings by more than this many standard deviations.
const NOISE_REACH: f64 = 6.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    pub time: f64,
    pub temperature: f64,
    /// The temperature without its noise.
    pub steady: f64,
    /// The length, or the fraction.
    pub signal: f64,
}

pub fn against_time(samples: &[Sample], value: fn(&Sample) -> f64) -> Vec<Point> {
    samples
        .iter()
        .map(|sample| [sample.time, value(sample)])
        .collect()
}

/// The noise of a `value`, from a few stretches if the log is long.
fn noise_of(samples: &[Sample], value: fn(&Sample) -> f64) -> f64 {
    const STRETCH: usize = 100;
    let stride = samples.len().div_ceil(MANY_ROWS).max(1);
    let some = samples.chunks(STRETCH).step_by(stride).flatten();
    noise(
        &some
            .map(|sample| [sample.time, value(sample)])
            .collect::<Vec<_>>(),
    )
}

pub fn signal_noise(samples: &[Sample]) -> f64 {
    noise_of(samples, |sample| sample.signal)
}

pub fn temperature_noise(samples: &[Sample]) -> f64 {
    noise_of(samples, |sample| sample.temperature)
}

pub fn temperatures(samples: &[Sample]) -> Span {
    Span::of(samples.iter().map(|sample| sample.temperature)).unwrap_or_default()
}

/// The index of the first sample from `time` on.
pub fn index_at(samples: &[Sample], time: f64) -> usize {
    samples.partition_point(|sample| sample.time < time)
}

/// The samples whose times lie in `times`.
pub fn during(samples: &[Sample], times: Span) -> &[Sample] {
    let end = samples.partition_point(|sample| sample.time <= times.high);
    &samples[index_at(samples, times.low).min(end)..end]
}

fn mean(samples: &[Sample]) -> Sample {
    let mean_of =
        |value: fn(&Sample) -> f64| samples.iter().map(value).sum::<f64>() / samples.len() as f64;
    let times = Span::new(samples[0].time, samples[samples.len() - 1].time);
    Sample {
        time: times.clamp(mean_of(|sample| sample.time)),
        temperature: mean_of(|sample| sample.temperature),
        steady: mean_of(|sample| sample.steady),
        signal: mean_of(|sample| sample.signal),
    }
}

/// A long log with its neighbouring rows averaged wherever little happens, or a short one as it is.
pub fn condensed(samples: &[Sample]) -> Vec<Sample> {
    if samples.len() <= MANY_ROWS {
        return samples.to_vec();
    }
    let signals = Span::of(samples.iter().map(|sample| sample.signal)).unwrap_or_default();
    let signal_step = CONDENSED_SHARE * signals.width() + NOISE_REACH * signal_noise(samples);
    let temperature_step = CONDENSED_DEGREES + NOISE_REACH * temperature_noise(samples);
    let most_rows = (CONDENSED_SHARE * samples.len() as f64) as usize;
    let mut rows = vec![samples[0]];
    let mut rest = &samples[1..samples.len() - 1];
    while let Some(first) = rest.first() {
        let is_near = |sample: &&Sample| {
            (sample.temperature - first.temperature).abs() <= temperature_step
                && (sample.signal - first.signal).abs() <= signal_step
        };
        let (group, later) = rest.split_at(rest.iter().take(most_rows).take_while(is_near).count());
        rows.push(mean(group));
        rest = later;
    }
    rows.extend(samples.last());
    rows
}

/// Gives each sample its steady temperature, and returns those as a path of few points.
pub fn smooth(samples: &mut [Sample]) -> Vec<Point> {
    let path = smoothed(&against_time(&condensed(samples), |sample| {
        sample.temperature
    }));
    for sample in samples {
        sample.steady = polyline::value_at(&path, sample.time);
    }
    path
}
