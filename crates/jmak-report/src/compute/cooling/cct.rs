//! The continuous-cooling-transformation diagram: constant rates from the table's highest temperature to its lowest.

use jmak_model::{Cooling, Model, Setup, State};

use super::{Diagrams, decade, decades, rate_labels};
use crate::compute::in_order;
use crate::document::{Figure, Panel};
use crate::spec::cooling::MARKED_FRACTIONS;
use crate::spec::quantity::diameter;
use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::{given, readable, rounded, spaced};
use jmak_base::text::{escape_markdown, listed, with_unit};
use jmak_plot::{Axis, Mark, Plot, Series};

/// Up to this many rates are each drawn; more form curves.
const FEW_RATES: usize = 8;

/// A cooling rate with its solved model.
type Run = (f64, Model);

impl Diagrams<'_> {
    fn duration(&self, rate: f64) -> f64 {
        (self.hottest - self.coldest) / rate
    }

    /// From well below to well above the rates that the table was calibrated on.
    pub fn calibrated_rates(&self) -> Option<Vec<f64>> {
        let [low, high] = self
            .evidence?
            .rates
            .filter(|rates| rates[0] > 1e-10 && rates[1] < 1e10)?;
        Some(spaced(
            decade(0.7 * low, f64::floor),
            decade(1.4 * high, f64::ceil),
            61,
            true,
        ))
    }

    /// Three decades around the rate that crosses the table in `nose_time`.
    pub fn default_rates(&self, nose_time: f64) -> Vec<f64> {
        let critical = decade((self.hottest - self.coldest) / nose_time, f64::round);
        spaced(0.01 * critical, 10.0 * critical, 61, true)
    }

    pub fn cct(&self, mut rates: Vec<f64>) -> Result<Figure> {
        rates.sort_by(|a, b| b.total_cmp(a));
        let run = |_, &rate: &f64| {
            let cooling = Cooling::new(
                &[[0.0, self.hottest], [self.duration(rate), self.coldest]],
                self.table.clone(),
            )?;
            Ok((
                rate,
                Setup::new(self.parameters).with_cooling(cooling).solve()?,
            ))
        };
        let runs = in_order(&rates, run)?;
        let fraction = Axis::new("P", Label::markup("Final ferrite fraction $P$"), "");
        let fraction = self.against_rate(&runs, fraction, |state| Some(state.fraction()))?;
        let size = Axis::new(
            "diameter",
            Label::plain("Final grain diameter"),
            &self.units.length,
        );
        let size = self.against_rate(&runs, size, |state| state.mean_volume().map(diameter))?;
        let mut panels = vec![
            self.contours(&runs, &drawn_rates(&rates))?,
            Panel::new("fraction", "The fraction at the end of cooling.", fraction),
            Panel::new(
                "size",
                "The diameter of a sphere of the mean volume *g*, at the end of cooling.",
                size,
            ),
        ];
        panels.truncate(
            if self.evidence.is_some_and(|evidence| !evidence.has_sizes) {
                2
            } else {
                3
            },
        );
        let end = with_unit(&given(self.coldest), &self.units.temperature);
        let mut caption = format!(
            "Cooling at constant rates from {} to {end}.",
            readable(self.hottest, 5)
        );
        if let Some([low, high]) = self.evidence.and_then(|evidence| evidence.rates) {
            caption += &format!(
                " Rates outside {} to {} are extrapolated.",
                readable(low, 2),
                with_unit(&readable(high, 2), &self.units.cooling_rate())
            );
        }
        Ok(Figure::new(
            "cct",
            "CCT diagram",
            escape_markdown(&caption),
            panels,
        ))
    }

    /// Lines of equal fraction over the paths of the `drawn` rates. Both lists start with the fastest.
    fn contours(&self, runs: &[Run], drawn: &[f64]) -> Result<Panel> {
        let times = decades(
            0.1 * self.duration(runs[0].0),
            self.duration(runs[runs.len() - 1].0),
        );
        let on_path = |rate: f64, time: f64| [time, self.hottest - rate * time];
        let path = |&rate: &f64| {
            let times = spaced(times.0, self.duration(rate), 120, true);
            Series::guide(
                times
                    .into_iter()
                    .map(|time| on_path(rate, rounded(time, 6)))
                    .collect(),
            )
        };
        let mut series: Vec<Series> = drawn.iter().map(path).collect();
        let [first, last] = [drawn[0], drawn[drawn.len() - 1]].map(|rate| readable(rate, 3));
        series[0].label = Label::plain(&with_unit(
            &format!("{first} to {last}"),
            &self.units.cooling_rate(),
        ));

        let ceiling = self
            .table
            .named_rows()
            .iter()
            .map(|row| row.p_eq)
            .fold(0.0, f64::max);
        let marks = self.evidence.map_or(&[][..], |evidence| &evidence.measured);
        let shares = if marks.is_empty() {
            [0.01, 0.5, 0.9]
        } else {
            MARKED_FRACTIONS.map(|fraction| fraction / ceiling)
        };
        for (index, share) in shares
            .into_iter()
            .enumerate()
            .filter(|share| share.1 < 0.999)
        {
            let reached = |(rate, model): &Run| {
                Ok(model
                    .time_to(share)?
                    .map_or([f64::NAN; 2], |time| on_path(*rate, time)))
            };
            let points = runs.iter().map(reached).collect::<Result<Vec<_>>>()?;
            if points.iter().any(|point| point[0].is_finite()) {
                series.push(Series::line(
                    index,
                    Label::markup("$P$ = ").then(&readable(share * ceiling, 3)),
                    points,
                ));
            }
        }
        for (index, fraction) in MARKED_FRACTIONS.into_iter().enumerate() {
            let points: Vec<_> = marks
                .iter()
                .filter(|mark| mark.fraction == fraction)
                .map(|mark| [mark.time, mark.temperature])
                .collect();
            let label = Label::plain(&format!("{}, measured", given(fraction)));
            series.extend((!points.is_empty()).then(|| {
                Series::symbols(index, label, points).keyed(format!("measured-{}", index + 1))
            }));
        }
        let levels = if marks.is_empty() {
            "Where the fraction reaches 1%, 50% and 90% of the table's largest equilibrium fraction"
        } else {
            "Lines are predicted, and symbols measured"
        };
        let rates = listed(
            &drawn
                .iter()
                .map(|&rate| readable(rate, 4))
                .collect::<Vec<_>>(),
        );
        let caption = escape_markdown(&format!(
            "{levels}. From the left, the grey paths have rates of {}.",
            with_unit(&rates, &self.units.cooling_rate())
        ));
        let curves: Vec<_> = drawn
            .iter()
            .map(|&rate| {
                (rate, move |temperature: f64| {
                    Some((self.hottest - temperature) / rate)
                })
            })
            .collect();
        let notes = rate_labels(&curves, &series, times, (self.coldest, self.hottest));
        Ok(Panel::new(
            "diagram",
            caption,
            Plot {
                notes,
                ..self.plot(times, series)
            },
        ))
    }

    fn against_rate(&self, runs: &[Run], y: Axis, value: fn(State) -> Option<f64>) -> Result<Plot> {
        let point = |(rate, model): &Run| {
            Ok([
                *rate,
                value(model.state(self.duration(*rate))?).unwrap_or(f64::NAN),
            ])
        };
        let points = runs.iter().rev().map(point).collect::<Result<_>>()?;
        let mark = if runs.len() > FEW_RATES {
            Mark::Line(0)
        } else {
            Mark::Dots
        };
        let x = Axis::new(
            "rate",
            Label::plain("Cooling rate"),
            &self.units.cooling_rate(),
        )
        .logarithmic(true);
        let mut series = vec![Series::new(Label::default(), mark, 0, points)];
        if let Some([low, high]) = self.evidence.and_then(|evidence| evidence.rates) {
            let inside = series[0]
                .points
                .iter()
                .filter(|point| (0.95 * low..=1.05 * high).contains(&point[0]))
                .copied()
                .collect();
            series[0] = Series {
                label: Label::plain("Extrapolated"),
                mark: if mark == Mark::Dots {
                    Mark::Symbols(0)
                } else {
                    Mark::Line(3)
                },
                ..series[0].clone()
            };
            series
                .push(Series::new(Label::plain("Calibrated"), mark, 0, inside).keyed("calibrated"));
        }
        Ok(Plot::new(x, y, series))
    }
}

/// Of descending `rates`, all if they are few, and otherwise the powers of ten among them, or their ends.
fn drawn_rates(rates: &[f64]) -> Vec<f64> {
    let (fastest, slowest) = (rates[0], rates[rates.len() - 1]);
    let powers = (-20..=20).rev().map(|power| rounded(10f64.powi(power), 1));
    match powers
        .filter(|rate| (slowest..=fastest).contains(rate))
        .collect::<Vec<_>>()
    {
        _ if rates.len() <= FEW_RATES => rates.to_vec(),
        powers if powers.len() >= 2 => powers,
        _ => vec![fastest, slowest],
    }
}
