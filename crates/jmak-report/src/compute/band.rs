//! The 95% band of a calibrated steel's prediction: the same path, for a slow and for a fast specimen.

use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::{readable, rounded, spaced};
use jmak_base::text::{escape_markdown, with_unit};
use jmak_base::units::Units;
use jmak_model::{Model, Parameter, Setup};
use jmak_numerics::Span;
use jmak_numerics::polyline::value_at;
use jmak_plot::{Mark, Plot, Series};
use jmak_steel::handbook::astm_of_intercept;

use crate::spec::Experiment;
use crate::spec::evidence::Band;
use crate::spec::quantity::Quantity;

pub const OPACITY: f64 = 0.2;

/// A shaded curve has this many evenly spread points besides those of its line.
const EVEN_POINTS: usize = 100;

pub fn label() -> Label {
    Label::plain("95% band")
}

impl Band {
    pub fn speed_at(&self, temperature: f64) -> f64 {
        value_at(&self.speeds, temperature)
    }

    /// `setup` for the slowest specimen of the band, and for the fastest.
    pub fn ends(&self, setup: &Setup) -> [Setup; 2] {
        let growth_power = 1.0 - setup.parameters().get(Parameter::Gamma);
        [-1.0, 1.0].map(|side: f64| {
            let factors = |temperature| {
                [side, side * growth_power].map(|power| self.speed_at(temperature).powf(power))
            };
            match setup.cooling() {
                Some(cooling) => setup
                    .clone()
                    .with_cooling(cooling.with_scaled_rates(factors)),
                None => setup.clone(),
            }
        })
    }
}

impl Experiment {
    pub fn band(&self) -> Option<&Band> {
        self.evidence.as_ref()?.band.as_ref()
    }
}

/// A prediction with the two ends of its band.
pub struct Spread<'a> {
    model: &'a Model,
    slow: Model,
    fast: Model,
    volume_factor: Option<f64>,
}

impl<'a> Spread<'a> {
    /// `None` unless `experiment`, of which `model` is a solution, has a band.
    pub fn of(experiment: &Experiment, model: &'a Model) -> Result<Option<Self>> {
        let Some(band) = experiment.band() else {
            return Ok(None);
        };
        let [slow, fast] = band.ends(model.setup());
        let (slow, fast) = rayon::join(|| slow.solve(), || fast.solve());
        Ok(Some(Self {
            model,
            slow: slow?,
            fast: fast?,
            volume_factor: band.volume,
        }))
    }

    pub fn has_sizes(&self) -> bool {
        self.volume_factor.is_some()
    }

    /// The band of `quantity` at `time`, if it has one. A time that the slow specimen never reaches has no upper end.
    pub fn range(&self, quantity: &Quantity, time: f64) -> Result<Option<Span>> {
        let Some(value) = quantity.at(self.model, time)? else {
            return Ok(None);
        };
        if quantity.key == "P" || quantity.is_timeless() {
            let [slow, fast] = [
                quantity.at(&self.slow, time)?,
                quantity.at(&self.fast, time)?,
            ]
            .map(|end| end.unwrap_or(f64::INFINITY));
            return Ok(Some(Span::new(
                value.min(slow).min(fast),
                value.max(slow).max(fast),
            )));
        }
        let Some(factor) = self.volume_factor else {
            return Ok(None);
        };
        Ok(match quantity.key {
            "g" | "N" => Some(Span::new(value / factor, value * factor)),
            "diameter" | "mean_intercept" => {
                Some(Span::new(value / factor.cbrt(), value * factor.cbrt()))
            }
            "astm_number" => Some(
                Span::new(value, value)
                    .widened(astm_of_intercept(1.0) - astm_of_intercept(factor.cbrt())),
            ),
            _ => None,
        })
    }

    /// `P from 0.71 to 0.9`, in Markdown.
    pub fn phrase(&self, quantity: &Quantity, time: f64, units: &Units) -> Result<Option<String>> {
        Ok(self.range(quantity, time)?.map(|Span { low, high }| {
            let last = |value: f64| {
                escape_markdown(&with_unit(&readable(value, 2), &quantity.unit(units)))
            };
            let symbol = quantity.symbol().markdown();
            if high.is_finite() {
                format!("{symbol} from {} to {}", readable(low, 2), last(high))
            } else {
                format!("{symbol} from {} to never", last(low))
            }
        }))
    }

    /// Puts the band of `quantity` under the first curve of `plot`, which shows it against the time.
    pub fn shade(&self, plot: &mut Plot, quantity: &Quantity) -> Result<()> {
        let mut times: Vec<f64> = plot.series[0]
            .points
            .iter()
            .map(|&[time, _]| time)
            .filter(|time| time.is_finite())
            .collect();
        let Some(drawn) = Span::of(times.iter().copied()).filter(|_| !quantity.is_timeless())
        else {
            return Ok(());
        };
        times.extend(
            spaced(drawn.low, drawn.high, EVEN_POINTS, false)
                .into_iter()
                .map(|time| drawn.clamp(rounded(time, 7))),
        );
        times.sort_by(f64::total_cmp);
        times.dedup();
        let mut band = Series::new(label(), Mark::Band(OPACITY), 0, Vec::new()).keyed("band");
        for time in times {
            if let Some((value, range)) = quantity
                .at(self.model, time)?
                .zip(self.range(quantity, time)?)
            {
                band.points.push([time, rounded(value, 6)]);
                band.ranges.push(range.ends().map(|end| rounded(end, 6)));
            }
        }
        plot.series
            .splice(0..0, (!band.points.is_empty()).then_some(band));
        Ok(())
    }
}
