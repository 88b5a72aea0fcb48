//! The programme of a run: its log, cut into named stages.

use std::ops::Range;

use jmak_numerics::Span;
use jmak_numerics::statistics::median;

use super::plateaus::{Plateau, arrival, departure, plateaus};
use super::sample::{Sample, condensed, smooth, temperatures};

/// A log that keeps within this many degrees of its median is one hold.
const ISOTHERMAL: f64 = 25.0;
/// Latent heat and a thermocouple's lag turn the temperature back by less than this; more is a change of stage.
const TURN: f64 = 40.0;
/// A quench may undershoot its hold by this much, unless it goes below the second temperature, where martensite forms.
const UNDERSHOOT: f64 = 80.0;
const COLDEST_UNDERSHOOT: f64 = 300.0;
/// A ramp of fewer degrees than this is part of the plateau beside it.
const SHORTEST_RAMP: f64 = 10.0;
/// Heating to this temperature, or to within the second number of the log's peak, makes austenite.
pub const AUSTENITISING: f64 = 780.0;
const NEAR_PEAK: f64 = 10.0;
/// Below this the specimen merely nears room temperature.
const COLDEST_HOLD: f64 = 120.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageKind {
    /// A ramp up to austenite.
    Heating,
    /// A plateau after that.
    Soak,
    Cooling,
    Hold,
    /// A ramp up that stops short of austenite.
    Reheating,
    /// A plateau near room temperature.
    Rest,
}

#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub kind: StageKind,
    pub times: Span,
    pub first_temperature: f64,
    pub last_temperature: f64,
}

impl Stage {
    /// Its mean rate, which is above 0 in either direction.
    pub fn rate(&self) -> f64 {
        (self.last_temperature - self.first_temperature).abs() / self.times.width()
    }

    pub(super) fn rises(&self) -> bool {
        matches!(self.kind, StageKind::Heating | StageKind::Reheating)
    }
}

/// The indices at which the temperature of `samples` turns, with both ends.
fn turning_points(samples: &[Sample]) -> Vec<usize> {
    let steady = |index: usize| samples[index].steady;
    let mut turns = vec![0];
    // The coldest and the hottest row since the last turn.
    let mut coldest = 0;
    let mut hottest = 0;
    let mut is_rising = None;
    for index in 0..samples.len() {
        if steady(index) <= steady(coldest) {
            coldest = index;
        }
        if steady(index) >= steady(hottest) {
            hottest = index;
        }
        let needed_rise = if is_rising == Some(false) && steady(coldest) > COLDEST_UNDERSHOOT {
            UNDERSHOOT
        } else {
            TURN
        };
        if is_rising != Some(true) && steady(index) - steady(coldest) > needed_rise {
            if is_rising.is_some() {
                turns.push(coldest);
            }
            is_rising = Some(true);
            hottest = index;
        } else if is_rising != Some(false) && steady(hottest) - steady(index) > TURN {
            if is_rising.is_some() {
                turns.push(hottest);
            }
            is_rising = Some(false);
            coldest = index;
        }
    }
    turns.push(samples.len() - 1);
    turns
}

/// Collects the stages of a log in order.
struct Builder<'a> {
    samples: &'a [Sample],
    austenitising: f64,
    stages: Vec<Stage>,
}

impl Builder<'_> {
    /// Adds the ramps that lead from the first of `rows` to the last.
    fn add_ramps(&mut self, rows: Range<usize>) {
        let samples = &self.samples[rows];
        for &[first, last] in turning_points(samples).array_windows() {
            let from = samples[first].steady;
            let to = samples[last].steady;
            let is_cooling = |stage: &Stage| stage.kind == StageKind::Cooling;
            let kind = if to < from {
                StageKind::Cooling
            } else if to >= self.austenitising || !self.stages.iter().any(is_cooling) {
                StageKind::Heating
            } else {
                StageKind::Reheating
            };
            if (to - from).abs() >= SHORTEST_RAMP {
                let times = Span::new(samples[first].time, samples[last].time);
                self.stages.push(Stage {
                    kind,
                    times,
                    first_temperature: from,
                    last_temperature: to,
                });
            }
        }
    }

    fn add_plateau(&mut self, rows: Range<usize>, temperature: f64) {
        let follows_cooling = self
            .stages
            .last()
            .is_some_and(|stage| stage.kind == StageKind::Cooling);
        let kind = if temperature < COLDEST_HOLD {
            StageKind::Rest
        } else if temperature >= self.austenitising && !follows_cooling {
            StageKind::Soak
        } else {
            StageKind::Hold
        };
        let times = Span::new(
            self.samples[rows.start].time,
            self.samples[rows.end - 1].time,
        );
        self.stages.push(Stage {
            kind,
            times,
            first_temperature: temperature,
            last_temperature: temperature,
        });
    }

    /// The rows of `plateau` from its arrival to its departure, given the row at which the last one ended.
    fn refined(&self, plateau: &Plateau, last_end: usize) -> Range<usize> {
        let approach = &self.samples[last_end..plateau.rows.end];
        let turns = turning_points(approach);
        let ramp_start = last_end + turns[turns.len() - 2];
        let arrived = arrival(
            &self.samples[ramp_start..plateau.rows.end],
            plateau.temperature,
        );
        let start = arrived.map_or(plateau.rows.start, |index| ramp_start + index);
        let left = departure(&self.samples[start..plateau.rows.end], plateau.temperature);
        start..left.map_or(plateau.rows.end, |index| start + index + 1)
    }
}

/// The stages of a log, in order.
pub fn stages(log: &[Sample]) -> Vec<Stage> {
    let mut samples = condensed(log);
    let level = median(samples.iter().map(|sample| sample.temperature)).unwrap_or_default();
    let range = temperatures(&samples);
    if range.high - level < ISOTHERMAL && level - range.low < ISOTHERMAL {
        let times = Span::new(log[0].time, log[log.len() - 1].time);
        return vec![Stage {
            kind: StageKind::Hold,
            times,
            first_temperature: level,
            last_temperature: level,
        }];
    }
    let path = smooth(&mut samples);
    let mut builder = Builder {
        samples: &samples,
        austenitising: AUSTENITISING.min(range.high - NEAR_PEAK),
        stages: Vec::new(),
    };
    let mut last_end = 0;
    for plateau in plateaus(&samples, &path) {
        let rows = builder.refined(&plateau, last_end);
        builder.add_ramps(last_end..rows.start + 1);
        last_end = rows.end - 1;
        builder.add_plateau(rows, plateau.temperature);
    }
    builder.add_ramps(last_end..samples.len());
    builder.stages
}
