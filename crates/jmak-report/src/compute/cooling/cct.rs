//! The continuous-cooling-transformation diagram: constant rates from the table's highest temperature to its lowest.

use std::ops::Range;

use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::{given, readable, rounded, spaced};
use jmak_base::text::{escape_markdown, listed, with_unit};
use jmak_model::{Cooling, Lengths, Model, Setup};
use jmak_numerics::{Point, Span};
use jmak_plot::{Axis, Mark, Plot, Series};

use super::diagrams::{Diagrams, decade, decades};
use super::labels::rate_labels;
use crate::compute::band;
use crate::document::{Figure, Panel};
use crate::parallel::in_order;
use crate::spec::evidence::MARKED_FRACTIONS;
use crate::spec::quantity::diameter;
use crate::spec::variable::{has_austenite, is_on_boundaries};

/// Up to this many rates are each drawn; more form curves.
const FEW_RATES: usize = 8;

/// The curves have this many rates.
const RATES: usize = 61;
/// On boundaries a solve takes milliseconds, so they have fewer.
const SLOW_RATES: usize = 31;

/// Without measured points, the lines are at these shares of the largest P_eq.
const SHARES: [f64; 3] = [0.01, 0.5, 0.9];
/// A steel with a known austenite has them at these fractions, as published diagrams do.
const ROUND_FRACTIONS: [f64; 4] = [0.01, 0.1, 0.5, 0.8];
/// No line is drawn at a share outside this range.
const DRAWN_SHARES: Range<f64> = 1e-9..0.999;

/// Calibrated rates beyond these come from no real run, and do not set the axis.
const SLOWEST_RATE: f64 = 1e-10;
const FASTEST_RATE: f64 = 1e10;
/// The diagram reaches at least these multiples of the slowest and of the fastest calibrated rate.
const BELOW_SLOWEST: f64 = 0.7;
const ABOVE_FASTEST: f64 = 1.4;

/// A rate counts as calibrated within this share of the runs' range.
const RATE_TOLERANCE: f64 = 0.05;

const PATH_POINTS: usize = 120;

/// One steady cooling.
struct Cooled {
    rate: f64,
    model: Model,
    /// The slowest and the fastest specimen of the band.
    ends: Option<[Model; 2]>,
}

/// The fractions at which lines are drawn.
struct Levels {
    /// Each as a share of `ceiling`.
    shares: Vec<f64>,
    /// The table's largest P_eq.
    ceiling: f64,
    /// How the caption begins.
    description: &'static str,
}

impl Levels {
    fn fraction_text(&self, share: f64) -> String {
        readable(share * self.ceiling, 3)
    }
}

/// A result at the end of one cooling.
struct Outcome {
    value: f64,
    band: Option<[f64; 2]>,
}

impl Diagrams<'_> {
    fn duration(&self, rate: f64) -> f64 {
        self.temperatures.width() / rate
    }

    fn rates_between(&self, slowest: f64, fastest: f64) -> Vec<f64> {
        spaced(
            slowest,
            fastest,
            if is_on_boundaries(&self.setup) {
                SLOW_RATES
            } else {
                RATES
            },
            true,
        )
    }

    /// From well below to well above the rates that the table was calibrated on.
    pub fn calibrated_rates(&self) -> Option<Vec<f64>> {
        let rates = self
            .evidence?
            .rates
            .filter(|rates| rates.low > SLOWEST_RATE && rates.high < FASTEST_RATE)?;
        Some(self.rates_between(
            decade(BELOW_SLOWEST * rates.low, f64::floor),
            decade(ABOVE_FASTEST * rates.high, f64::ceil),
        ))
    }

    /// Some decades around the rate that crosses the table in `nose_time`. A steel with a known austenite gets one more,
    /// down to the rates of furnace cooling.
    pub fn default_rates(&self, nose_time: f64) -> Vec<f64> {
        let critical = decade(self.temperatures.width() / nose_time, f64::round);
        let slowest = if has_austenite(&self.setup) {
            0.001
        } else {
            0.01
        };
        self.rates_between(slowest * critical, 10.0 * critical)
    }

    fn cooled(&self, rate: f64) -> Result<Cooled> {
        let path = [
            [0.0, self.temperatures.high],
            [self.duration(rate), self.temperatures.low],
        ];
        let setup: Setup = self
            .setup
            .clone()
            .with_cooling(Cooling::new(&path, self.table.clone())?);
        let ends = match self.band.map(|band| band.ends(&setup)) {
            Some([slow, fast]) => Some([slow.solve()?, fast.solve()?]),
            None => None,
        };
        Ok(Cooled {
            rate,
            model: setup.solve()?,
            ends,
        })
    }

    pub fn cct(&self, mut rates: Vec<f64>) -> Result<Figure> {
        rates.sort_by(|a, b| b.total_cmp(a));
        let runs = in_order(&rates, |_, &rate| self.cooled(rate))?;
        let mut panels = vec![
            self.contours(&runs, &drawn_rates(&rates))?,
            Panel::new(
                "fraction",
                "The fraction at the end of cooling.",
                self.final_fractions(&runs)?,
            ),
        ];
        if self.setup.lengths() != Lengths::Undetermined {
            panels.push(Panel::new(
                "size",
                "The diameter of a sphere of the mean volume *g*, at the end of cooling.",
                self.final_diameters(&runs)?,
            ));
        }
        let end = with_unit(&given(self.temperatures.low), &self.units.temperature);
        let mut caption = format!(
            "Cooling at constant rates from {} to {end}.",
            readable(self.temperatures.high, 5)
        );
        if let Some(covered) = self.evidence.and_then(|evidence| evidence.rates) {
            let fastest = with_unit(&readable(covered.high, 2), &self.units.cooling_rate());
            caption += &format!(
                " Rates outside {} to {fastest} are extrapolated.",
                readable(covered.low, 2)
            );
        }
        Ok(Figure::new(
            "cct",
            "CCT diagram",
            escape_markdown(&caption),
            panels,
        ))
    }

    fn on_path(&self, rate: f64, time: f64) -> Point {
        [time, self.temperatures.high - rate * time]
    }

    /// Where `model`, which cools at `rate`, reaches `share` of the largest P_eq.
    fn reached(&self, model: &Model, rate: f64, share: f64) -> Result<Option<Point>> {
        Ok(model.time_to(share)?.map(|time| self.on_path(rate, time)))
    }

    /// The band of the line at `share`. A slow specimen that does not get there is drawn to the end of its path.
    fn contour_band(
        &self,
        runs: &[Cooled],
        share: f64,
        times: Span,
        colour: usize,
    ) -> Result<Option<Series>> {
        let mut early = Vec::new();
        let mut late = Vec::new();
        for Cooled { rate, ends, .. } in runs {
            if let Some([slow, fast]) = ends
                && let Some(first) = self.reached(fast, *rate, share)?
            {
                early.push(first);
                late.push(
                    self.reached(slow, *rate, share)?
                        .unwrap_or(self.on_path(*rate, self.duration(*rate))),
                );
            }
        }
        Ok((early.len() > 1).then(|| self.shaded(early, late, times, colour)))
    }

    /// The fractions of the measured points: the usual ones of runs, or else up to three that a diagram gave.
    fn marked_fractions(&self) -> Vec<f64> {
        let Some(evidence) = self
            .evidence
            .filter(|evidence| !evidence.measured.is_empty())
        else {
            return Vec::new();
        };
        if evidence.source == "runs" {
            return MARKED_FRACTIONS.to_vec();
        }
        let mut fractions: Vec<f64> = evidence.measured.iter().map(|mark| mark.fraction).collect();
        fractions.sort_by(f64::total_cmp);
        fractions.dedup();
        if fractions.len() > MARKED_FRACTIONS.len() {
            fractions = vec![
                fractions[0],
                fractions[fractions.len() / 2],
                fractions[fractions.len() - 1],
            ];
        }
        fractions
    }

    /// The `marked` fractions, if there are any, and otherwise the usual ones.
    fn levels(&self, marked: &[f64]) -> Levels {
        let rows = self.table.named_rows();
        let ceiling = rows.iter().map(|row| row.p_eq).fold(0.0, f64::max);
        let share_of = |fraction: &f64| fraction / ceiling;
        let (shares, description) = if !marked.is_empty() {
            (
                marked.iter().map(share_of).collect(),
                "Lines are predicted, and symbols measured",
            )
        } else if has_austenite(&self.setup) {
            (
                ROUND_FRACTIONS.iter().map(share_of).collect(),
                "Where the ferrite reaches each fraction",
            )
        } else {
            (
                SHARES.to_vec(),
                "Where the fraction reaches 1%, 50% and 90% of the table's largest equilibrium fraction",
            )
        };
        Levels {
            shares,
            ceiling,
            description,
        }
    }

    /// The grey paths of the `drawn` rates, which share one entry in the legend.
    fn paths(&self, drawn: &[f64], times: Span) -> Vec<Series> {
        let path = |&rate: &f64| {
            Series::guide(
                spaced(times.low, self.duration(rate), PATH_POINTS, true)
                    .into_iter()
                    .map(|time| self.on_path(rate, rounded(time, 6)))
                    .collect(),
            )
        };
        let mut paths: Vec<Series> = drawn.iter().map(path).collect();
        let [first, last] = [drawn[0], drawn[drawn.len() - 1]].map(|rate| readable(rate, 3));
        paths[0].label = Label::plain(&with_unit(
            &format!("{first} to {last}"),
            &self.units.cooling_rate(),
        ));
        paths
    }

    /// A line for each of the `levels` that some run reaches.
    fn level_lines(&self, runs: &[Cooled], levels: &Levels) -> Result<Vec<Series>> {
        let mut lines = Vec::new();
        for (index, &share) in levels.shares.iter().enumerate() {
            if !DRAWN_SHARES.contains(&share) {
                continue;
            }
            let mut points = Vec::new();
            for run in runs {
                let reached = self.reached(&run.model, run.rate, share)?;
                points.push(reached.unwrap_or([f64::NAN; 2]));
            }
            if points.iter().any(|[time, _]| time.is_finite()) {
                let label = Label::markup("$P$ = ").then(&levels.fraction_text(share));
                lines.push(Series::line(index, label, points));
            }
        }
        Ok(lines)
    }

    /// The measured points of each `marked` fraction, in the colour of its line.
    fn measured_symbols(&self, marked: &[f64]) -> Vec<Series> {
        let mut symbols = Vec::new();
        for (index, &fraction) in marked.iter().enumerate() {
            let points: Vec<Point> = self
                .evidence
                .iter()
                .flat_map(|evidence| &evidence.measured)
                .filter(|mark| mark.fraction == fraction)
                .map(|mark| [mark.time, mark.temperature])
                .collect();
            if !points.is_empty() {
                let label = Label::plain(&format!("{}, measured", given(fraction)));
                let key = format!("measured-{}", index + 1);
                symbols.push(Series::symbols(index, label, points).keyed(key));
            }
        }
        symbols
    }

    fn contour_caption(&self, levels: &Levels, drawn: &[f64]) -> String {
        let rates: Vec<String> = drawn.iter().map(|&rate| readable(rate, 4)).collect();
        escape_markdown(&format!(
            "{}. From the left, the grey paths have rates of {}.",
            levels.description,
            with_unit(&listed(&rates), &self.units.cooling_rate())
        ))
    }

    /// Lines of equal fraction over the paths of the `drawn` rates. Both lists start with the fastest.
    fn contours(&self, runs: &[Cooled], drawn: &[f64]) -> Result<Panel> {
        let times = decades(
            0.1 * self.duration(runs[0].rate),
            self.duration(runs[runs.len() - 1].rate),
        );
        let marked = self.marked_fractions();
        let levels = self.levels(&marked);
        let mut series = self.paths(drawn, times);
        series.extend(self.level_lines(runs, &levels)?);
        series.extend(self.measured_symbols(&marked));

        let curves: Vec<_> = drawn
            .iter()
            .map(|&rate| {
                (rate, move |temperature: f64| {
                    Some((self.temperatures.high - temperature) / rate)
                })
            })
            .collect();
        let notes = rate_labels(&curves, &series, times, self.temperatures);

        let mut caption = self.contour_caption(&levels, drawn);
        let middle = levels.shares.len() / 2;
        let banded = levels.shares[middle];
        if DRAWN_SHARES.contains(&banded)
            && let Some(band) = self.contour_band(runs, banded, times, middle)?
        {
            series.insert(0, band);
            caption += &format!(
                " The band is that of *P* = {}, for a new specimen.",
                levels.fraction_text(banded)
            );
        }
        let plot = Plot {
            notes,
            ..self.plot(times, series)
        };
        Ok(Panel::new("diagram", caption, plot))
    }

    fn final_fractions(&self, runs: &[Cooled]) -> Result<Plot> {
        let mut values = Vec::new();
        for Cooled { rate, model, ends } in runs {
            let last = |model: &Model| {
                model
                    .state(self.duration(*rate))
                    .map(|state| state.fraction())
            };
            let band = match ends {
                Some([slow, fast]) => Some([last(slow)?, last(fast)?]),
                None => None,
            };
            values.push(Outcome {
                value: last(model)?,
                band,
            });
        }
        Ok(self.against_rate(
            runs,
            Axis::new("P", Label::markup("Final ferrite fraction $P$"), ""),
            values,
        ))
    }

    fn final_diameters(&self, runs: &[Cooled]) -> Result<Plot> {
        let factor = self.band.and_then(|band| band.volume).map(f64::cbrt);
        let mut values = Vec::new();
        for run in runs {
            let size = run
                .model
                .state(self.duration(run.rate))?
                .mean_volume()
                .map_or(f64::NAN, diameter);
            let band = factor
                .filter(|_| size.is_finite())
                .map(|factor| [size / factor, size * factor]);
            values.push(Outcome { value: size, band });
        }
        Ok(self.against_rate(
            runs,
            Axis::new(
                "diameter",
                Label::plain("Final grain diameter"),
                &self.units.length,
            ),
            values,
        ))
    }

    /// `values` has one outcome for each run.
    fn against_rate(&self, runs: &[Cooled], y: Axis, values: Vec<Outcome>) -> Plot {
        let ascending = || runs.iter().zip(&values).rev();
        let points: Vec<Point> = ascending()
            .map(|(run, outcome)| [run.rate, outcome.value])
            .collect();
        let mark = if runs.len() > FEW_RATES {
            Mark::Line(0)
        } else {
            Mark::Dots
        };
        let mut series = match self.evidence.and_then(|evidence| evidence.rates) {
            None => vec![Series::new(Label::default(), mark, 0, points)],
            Some(covered) => {
                let covered = Span::new(
                    (1.0 - RATE_TOLERANCE) * covered.low,
                    (1.0 + RATE_TOLERANCE) * covered.high,
                );
                let inside = points
                    .iter()
                    .filter(|&&[rate, _]| covered.contains(rate))
                    .copied()
                    .collect();
                let beyond = if mark == Mark::Dots {
                    Mark::Symbols(0)
                } else {
                    Mark::Line(3)
                };
                let has_shape = self.evidence.is_some_and(|evidence| evidence.has_shape);
                let known = if has_shape {
                    "Calibrated"
                } else {
                    "Start calibrated"
                };
                vec![
                    Series::new(Label::plain("Extrapolated"), beyond, 0, points),
                    Series::new(Label::plain(known), mark, 0, inside).keyed("calibrated"),
                ]
            }
        };
        let (points, ranges): (Vec<Point>, Vec<_>) = ascending()
            .filter_map(|(run, outcome)| Some(([run.rate, outcome.value], outcome.band?)))
            .unzip();
        if points.len() > 1 {
            series.insert(
                0,
                Series {
                    ranges,
                    ..Series::new(band::label(), Mark::Band(band::OPACITY), 0, points)
                }
                .keyed("band"),
            );
        }
        Plot::new(
            Axis::new(
                "rate",
                Label::plain("Cooling rate"),
                &self.units.cooling_rate(),
            )
            .logarithmic(true),
            y,
            series,
        )
    }
}

/// Of descending `rates`, all if they are few, and otherwise the powers of ten among them, or their ends.
fn drawn_rates(rates: &[f64]) -> Vec<f64> {
    if rates.len() <= FEW_RATES {
        return rates.to_vec();
    }
    let fastest = rates[0];
    let slowest = rates[rates.len() - 1];
    let powers: Vec<f64> = (-20..=20)
        .rev()
        .map(|power| rounded(10f64.powi(power), 1))
        .filter(|rate| (slowest..=fastest).contains(rate))
        .collect();
    if powers.len() >= 2 {
        powers
    } else {
        vec![fastest, slowest]
    }
}
