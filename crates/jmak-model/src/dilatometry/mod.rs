//! From the log of a dilatometer to the transformed fraction, by the lever rule.
//!
//! Temperatures are in °C. The fraction counts every product, bainite and martensite too, and ignores the expansion of
//! austenite as carbon enters it.

mod glitches;
mod lever;
mod stages;

use std::ops::Range;

use lever::Lever;
use stages::Stages;

use crate::cooling::path::{self, Line};
use crate::error::{Error, Result, require};
use crate::numerics::extent;

/// A hold that is further from its temperature than this is flagged.
const STRAY: f64 = 5.0;

/// One row of a log.
#[derive(Clone, Copy, Debug)]
struct Sample {
    time: f64,
    temperature: f64,
    /// The temperature without its noise.
    steady: f64,
    /// The length, or the fraction.
    signal: f64,
}

/// What a user may decide in place of the analysis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Choices {
    /// The first and last time of the part of the log to use.
    pub between: Option<[f64; 2]>,
    /// The temperatures between which the line of the austenite is fitted.
    pub parent: Option<[f64; 2]>,
    /// The same for the line of the product.
    pub product: Option<[f64; 2]>,
    /// Whether the run is an isothermal hold.
    pub is_hold: Option<bool>,
    /// The time at which the hold starts.
    pub hold_start: Option<f64>,
}

/// One of the lever rule's straight lines.
#[derive(Clone, Copy)]
pub struct Baseline {
    line: Line,
    range: [f64; 2],
}

impl Baseline {
    /// The length on the line at `temperature`.
    pub fn length(&self, temperature: f64) -> f64 {
        self.line.at(temperature)
    }

    /// The temperatures between which it was fitted.
    pub fn range(&self) -> [f64; 2] {
        self.range
    }
}

/// The isothermal part of a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Hold {
    /// Its temperature.
    pub temperature: f64,
    /// The time of arrival there, on the log's clock.
    pub start: f64,
    /// The time of leaving.
    pub end: f64,
}

/// An analysed dilatometer run.
///
/// ```
/// use jmak_model::internal::{Choices, Run};
///
/// // A synthetic run at 2 K/s that is half transformed at 650 °C.
/// let row = |step: i32| {
///     let temperature = 950.0 - f64::from(step);
///     let fraction = 1.0 / (1.0 + ((temperature - 650.0) / 12.0).exp());
///     [f64::from(step) / 2.0, temperature, 0.23 * temperature + fraction * (100.0 - 0.09 * temperature)]
/// };
/// let run = Run::from_lengths(&(0..850).map(row).collect::<Vec<_>>(), Choices::default())?;
/// assert!((run.reaches(0.5).unwrap() - 650.0).abs() < 0.5);
/// # Ok::<(), jmak_model::Error>(())
/// ```
#[derive(Clone)]
pub struct Run {
    /// The cooling, from the end of the soak.
    samples: Vec<Sample>,
    smooth_path: Vec<[f64; 2]>,
    hold: Option<(Hold, Range<usize>)>,
    /// `None` if the log holds fractions.
    lever: Option<Lever>,
    /// Time and fraction, as measured and made to never fall.
    fractions: Vec<[f64; 2]>,
    rising: Vec<[f64; 2]>,
    cautions: Vec<String>,
}

/// The least-squares sequence that never falls, by pooling neighbours that do.
pub(crate) fn never_falling(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut pools: Vec<([f64; 2], f64)> = Vec::new();
    for &point in points {
        let (mut mean, mut count) = (point, 1.0);
        while let Some((last, before)) = pools.pop_if(|last| last.0[1] >= mean[1]) {
            (mean, count) = (
                [0, 1].map(|axis| (last[axis] * before + mean[axis] * count) / (before + count)),
                before + count,
            );
        }
        pools.push((mean, count));
    }
    pools.into_iter().map(|pool| pool.0).collect()
}

impl Run {
    /// Analyses rows of `[time, temperature, length]`. The length may be in any unit, and from any zero.
    pub fn from_lengths(rows: &[[f64; 3]], choices: Choices) -> Result<Self> {
        Self::analyse(rows, choices, true)
    }

    /// Analyses rows of `[time, temperature, fraction]`.
    pub fn from_fractions(rows: &[[f64; 3]], choices: Choices) -> Result<Self> {
        for (row, &[.., fraction]) in rows.iter().enumerate() {
            require(
                "the fraction",
                fraction,
                (-0.5..=1.5).contains(&fraction),
                "from 0 to 1, give or take noise",
            )
            .map_err(|error| error.in_row(row))?;
        }
        Self::analyse(rows, choices, false)
    }

    fn analyse(rows: &[[f64; 3]], choices: Choices, are_lengths: bool) -> Result<Self> {
        path::check(
            &rows.iter().map(|row| [row[0], row[1]]).collect::<Vec<_>>(),
            Ok,
        )?;
        rows.iter().enumerate().try_for_each(|(row, values)| {
            require(
                "the length",
                values[2],
                values[2].abs() < 1e30,
                "below 1e30",
            )
            .map(drop)
            .map_err(|error| error.in_row(row))
        })?;
        let is_wanted = |row: &&[f64; 3]| {
            choices
                .between
                .is_none_or(|[from, to]| (from..=to).contains(&row[0]))
        };
        let all: Vec<Sample> = rows
            .iter()
            .filter(is_wanted)
            .map(|&[time, temperature, signal]| Sample {
                time,
                temperature,
                steady: temperature,
                signal,
            })
            .collect();
        let Stages {
            samples,
            smooth_path,
            hold,
            cautions,
        } = Stages::find(all, &choices, are_lengths)?;
        let lever = are_lengths
            .then(|| Lever::place(&samples, hold.as_ref(), &choices))
            .transpose()?;
        let fractions = match &lever {
            Some(lever) => lever.fractions(&samples, hold.as_ref()),
            None => samples
                .iter()
                .map(|sample| [sample.time, sample.signal])
                .collect(),
        };
        let rising = never_falling(&fractions);
        if !rising.iter().all(|point| point[1].is_finite())
            || rising
                .last()
                .is_none_or(|last| last[1] - rising[0][1] < 0.01)
        {
            return Err(lever::no_transformation());
        }
        Ok(Self {
            samples,
            smooth_path,
            hold,
            lever,
            fractions,
            rising,
            cautions,
        })
    }

    /// The hold, unless the run is one of continuous cooling.
    pub fn hold(&self) -> Option<Hold> {
        self.hold.as_ref().map(|hold| hold.0)
    }

    /// The cooling from the end of the soak on, as rows like those given.
    pub fn rows(&self) -> impl Iterator<Item = [f64; 3]> {
        self.samples
            .iter()
            .map(|sample| [sample.time, sample.temperature, sample.signal])
    }

    /// The cooling without its noise, as `[time, temperature]`.
    pub fn path(&self) -> &[[f64; 2]] {
        &self.smooth_path
    }

    /// The transformed fraction, as `[time, temperature, fraction]`.
    pub fn fractions(&self) -> impl Iterator<Item = [f64; 3]> {
        let first = self
            .samples
            .partition_point(|sample| sample.time < self.fractions[0][0]);
        self.fractions
            .iter()
            .zip(&self.samples[first..])
            .map(|(&[time, fraction], sample)| [time, sample.temperature, fraction])
    }

    /// The lines of the austenite and of the product, where the run has them.
    pub fn baselines(&self) -> [Option<Baseline>; 2] {
        self.lever
            .as_ref()
            .map_or([None; 2], |lever| [lever.parent, lever.product])
    }

    /// Whether the fractions are shares of the specimen. Otherwise they are shares of what formed in the hold.
    pub fn is_scaled(&self) -> bool {
        self.lever
            .as_ref()
            .is_none_or(|lever| lever.product.is_some())
    }

    /// The mean rate from 800 to 500 °C, or over as much of that as the run covers; otherwise over all of it.
    pub fn cooling_rate(&self) -> f64 {
        self.cooling_rates(1)[0]
    }

    /// The rates over so many equal parts of that range.
    fn cooling_rates(&self, parts: u8) -> Vec<f64> {
        let falling: Vec<[f64; 2]> = self
            .smooth_path
            .iter()
            .map(|point| [point[0], -point[1]])
            .collect();
        let (top, bottom) = (
            self.smooth_path[0][1] - 10.0,
            self.hold()
                .map_or(self.smooth_path[self.smooth_path.len() - 1][1], |hold| {
                    hold.temperature
                })
                + 10.0,
        );
        let (high, low) = if top.min(800.0) - bottom.max(500.0) > 50.0 {
            (top.min(800.0), bottom.max(500.0))
        } else {
            (top, bottom)
        };
        let fall = (high - low) / f64::from(parts);
        let time =
            |part: u8| path::time_at(&falling, fall * f64::from(part) - high).unwrap_or(f64::NAN);
        (0..parts)
            .map(|part| fall / (time(part + 1) - time(part)))
            .collect()
    }

    /// The time on the log's clock at which the fraction reaches `share`.
    pub fn time_at(&self, share: f64) -> Option<f64> {
        path::time_at(&self.rising, share).filter(|_| self.rising[0][1] < share)
    }

    fn result(&self, time: Option<f64>) -> Option<f64> {
        match self.hold() {
            Some(hold) => time
                .filter(|time| (hold.start..=hold.end).contains(time))
                .map(|time| time - hold.start),
            None => time.map(|time| path::value_at(&self.smooth_path, time)),
        }
    }

    /// Where the fraction reaches `share`: the temperature, or in a hold the time since its start.
    pub fn reaches(&self, share: f64) -> Option<f64> {
        self.result(self.time_at(share))
    }

    /// For each of `shares`, the range of [`reaches`](Self::reaches) over nine pairs of lines: each fitted to its whole
    /// range, to the lower half, and to the upper half.
    pub fn ranges(&self, shares: &[f64]) -> Vec<Option<[f64; 2]>> {
        let variants = self
            .lever
            .iter()
            .flat_map(|lever| lever.variants(&self.samples, self.hold.as_ref()));
        let curves: Vec<_> = variants
            .map(|lever| never_falling(&lever.fractions(&self.samples, self.hold.as_ref())))
            .collect();
        let range = |&share: &f64| {
            let results = curves
                .iter()
                .filter_map(|curve| self.result(path::time_at(curve, share)));
            extent(results).filter(|_| self.reaches(share).is_some())
        };
        shares.iter().map(range).collect()
    }

    /// Sentences on what is doubtful.
    pub fn cautions(&self) -> Vec<String> {
        let usual = glitches::median(self.cooling_rates(15));
        let pause = (self.hold.is_none() && usual > 2.0 * self.cooling_rate()).then(|| {
            format!("The cooling pauses or slows down, so its mean rate is far below its usual one, {usual:.2}.")
        });
        let stray = self.hold.as_ref().and_then(|(hold, rows)| {
            let [from, to] = [
                self.time_at(0.05)?,
                self.time_at(0.9 * self.rising.last()?[1])?,
            ];
            let active = self.samples[rows.clone()]
                .iter()
                .filter(|sample| (from..=to).contains(&sample.time));
            let stray = active
                .map(|sample| (sample.steady - hold.temperature).abs())
                .fold(0.0, f64::max);
            (stray > STRAY).then(|| {
                format!("While it transforms, the specimen is up to {stray:.0} K off the hold.")
            })
        });
        self.cautions
            .iter()
            .cloned()
            .chain(self.lever.iter().flat_map(Lever::cautions))
            .chain(pause)
            .chain(stray)
            .collect()
    }
}

fn unsuitable(reason: impl Into<String>) -> Error {
    Error::Unsuitable(reason.into())
}
