//! Faults of the instrument: single wild readings, and a push rod that slips.

use jmak_numerics::Span;

use super::findings::Doubt;
use super::sample::{Sample, signal_noise, temperature_noise};

/// A reading of the signal is wild if it leaves its neighbours by this share of the signal's range, and one of the
/// temperature by this many degrees, each besides this many times the noise.
const WILD_SHARE: f64 = 0.1;
const WILD_DEGREES: f64 = 20.0;
const WILD_NOISES: f64 = 10.0;
/// A slip is a step of this share of the signal's range, this many times those beside it, within this many degrees.
const SLIP_SHARE: f64 = 0.025;
const SLIP_STEPS: f64 = 8.0;
const SLIP_DEGREES: f64 = 10.0;
/// A median takes this many neighbours on each side.
const REACH: usize = 2;

/// Each value as the median of its neighbours, which removes spikes and keeps every ramp.
pub fn medians(samples: &[Sample], value: fn(&Sample) -> f64) -> Vec<f64> {
    let around = |index: usize| {
        let reach = index.min(samples.len() - 1 - index).min(REACH);
        let mut buffer = [0.0; 2 * REACH + 1];
        let near = &mut buffer[..=2 * reach];
        for (slot, sample) in near.iter_mut().zip(&samples[index - reach..]) {
            *slot = value(sample);
        }
        *near.select_nth_unstable_by(reach, f64::total_cmp).1
    };
    (0..samples.len()).map(around).collect()
}

pub fn mend_temperatures(samples: &mut [Sample]) {
    let allowed = WILD_DEGREES + WILD_NOISES * temperature_noise(samples);
    for (index, usual) in medians(samples, |sample| sample.temperature)
        .into_iter()
        .enumerate()
    {
        if (samples[index].temperature - usual).abs() > allowed {
            samples[index].temperature = usual;
        }
    }
}

/// Replaces the wild readings of the signal, and tells of them and of a slip.
pub fn mend_signal(samples: &mut [Sample]) -> Vec<Doubt> {
    let usual = medians(samples, |sample| sample.signal);
    let range = Span::of(usual.iter().copied()).unwrap_or_default().width();
    let noise = WILD_NOISES * signal_noise(samples);
    let mut wild_times = Vec::new();
    for (sample, &usual) in samples.iter_mut().zip(&usual) {
        if (sample.signal - usual).abs() > WILD_SHARE * range + noise {
            wild_times.push(sample.time);
            sample.signal = usual;
        }
    }
    let mut doubts = Vec::new();
    if let Some(&first_time) = wild_times.first() {
        doubts.push(Doubt::WildReadings {
            count: wild_times.len(),
            first_time,
        });
    }
    doubts.extend(slip(samples, SLIP_SHARE * range + noise));
    doubts
}

fn slip(samples: &[Sample], least: f64) -> Option<Doubt> {
    let step = |from: &Sample, to: &Sample| (to.signal - from.signal).abs();
    samples
        .array_windows()
        .find_map(|[earlier, before, after, later]| {
            let beside = step(earlier, before).max(step(after, later));
            let is_slip = step(before, after) > least.max(SLIP_STEPS * beside)
                && (after.steady - before.steady).abs() < SLIP_DEGREES;
            is_slip.then_some(Doubt::Slip {
                time: after.time,
                temperature: after.temperature,
            })
        })
}
