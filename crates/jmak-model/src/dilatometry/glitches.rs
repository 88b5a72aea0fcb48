//! Faults of the instrument: single wild readings, and a push rod that slips.

use super::Sample;
use crate::cooling::path;
use crate::numerics::extent;

/// A reading is wild if it leaves its neighbours by this share of the signal's range, and a step is a slip from this
/// on.
const WILD: f64 = 0.1;
const SLIP: f64 = 0.025;

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

/// Each value as the median of its neighbours, which removes spikes and keeps every ramp.
pub(super) fn medians(samples: &[Sample], of: fn(&Sample) -> f64) -> Vec<f64> {
    let around = |at: usize| {
        let (reach, mut near) = (at.min(samples.len() - 1 - at).min(2), [0.0; 5]);
        let near = &mut near[..=2 * reach];
        near.iter_mut()
            .zip(&samples[at - reach..])
            .for_each(|(value, sample)| *value = of(sample));
        *near.select_nth_unstable_by(reach, f64::total_cmp).1
    };
    (0..samples.len()).map(around).collect()
}

pub(super) fn signal_noise(samples: &[Sample]) -> f64 {
    path::noise(
        &samples
            .iter()
            .map(|sample| [sample.time, sample.signal])
            .collect::<Vec<_>>(),
    )
}

/// Replaces the wild readings of the signal, and tells of them and of a slip.
pub(super) fn mend(samples: &mut [Sample]) -> Vec<String> {
    let usual = medians(samples, |sample| sample.signal);
    let range = extent(usual.iter().copied()).map_or(0.0, |[low, high]| high - low);
    let noise = 10.0 * signal_noise(samples);
    let mut wild = Vec::new();
    for (sample, &usual) in samples.iter_mut().zip(&usual) {
        if (sample.signal - usual).abs() > WILD * range + noise {
            wild.push(sample.time);
            sample.signal = usual;
        }
    }
    let is_slip = |near: &&[Sample]| {
        let [before, step, after] =
            [0, 1, 2].map(|at| (near[at + 1].signal - near[at].signal).abs());
        step > (SLIP * range + noise).max(8.0 * before.max(after))
            && (near[2].steady - near[1].steady).abs() < 10.0
    };
    let slip = samples.windows(4).find(is_slip).map(|near| {
        format!(
            "The signal jumps at the time {:.1} and {:.0} °C, as when the push rod slips, which shifts all later \
             fractions. Cut the run with `between`, or mend the file.",
            near[2].time, near[2].temperature
        )
    });
    let replaced = wild.first().map(|first| {
        format!(
            "Wild readings were replaced by their neighbours' median: {} in all, the first at the time {first:.1}.",
            wild.len()
        )
    });
    replaced.into_iter().chain(slip).collect()
}
