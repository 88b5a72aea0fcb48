//! The time-temperature-transformation diagram: isothermal holds across the table.

use jmak_model::Setup;

use super::Diagrams;
use crate::compute::in_order;
use crate::document::{Figure, Panel};
use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::{brief, extent, percent, spaced};
use jmak_base::text::{escape_markdown, with_unit};
use jmak_plot::{Series, trace};

/// Where holds transform fastest.
pub struct Nose {
    /// The time to half the equilibrium fraction, there and at the slowest temperature.
    pub time: f64,
    slowest: f64,
    temperature: f64,
}

impl Diagrams<'_> {
    /// The time that a hold takes to reach `share` of its equilibrium fraction, if it has one.
    fn hold(&self, temperature: f64, share: f64) -> Result<Option<f64>> {
        let Some(parameters) = self.table.parameters_at(temperature, self.parameters)? else {
            return Ok(None);
        };
        Ok(Setup::new(parameters)
            .solve()?
            .time_to(share)?
            .filter(|time| (1e-60..1e60).contains(time)))
    }

    pub fn nose(&self) -> Result<Option<Nose>> {
        let mut halves = Vec::new();
        for temperature in spaced(self.coldest, self.hottest, 201, false) {
            halves.extend(self.hold(temperature, 0.5)?.map(|time| (time, temperature)));
        }
        let slowest = halves.iter().map(|half| half.0).fold(0.0, f64::max);
        let fastest = halves.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        Ok(fastest.map(|(time, temperature)| Nose {
            time,
            slowest,
            temperature,
        }))
    }

    pub fn ttt(&self, nose: &Nose) -> Result<Figure> {
        let (range, kinks): (_, Vec<f64>) = (
            (self.coldest, self.hottest),
            self.table
                .named_rows()
                .iter()
                .map(|row| row.temperature)
                .collect(),
        );
        let curve = |index: usize, &share: &f64| {
            let times = trace(
                |temperature| self.hold(temperature, share),
                range,
                [false, true],
                &kinks,
            )?;
            let label = Label::plain(&percent(share)).and(&Label::markup(" of $P${eq}"));
            Ok(Series::line(
                index,
                label,
                times
                    .into_iter()
                    .map(|[temperature, time]| [time, temperature])
                    .collect(),
            ))
        };
        let series = in_order(&[0.01, 0.5, 0.99], curve)?;
        let first = extent(series[0].points.iter().map(|point| point[0]))
            .map_or(nose.time, |times| times.0);
        // Calibrated rates may rise steeply to the table's end, and the axis must still reach where the runs formed
        // ferrite.
        let hottest = self
            .evidence
            .and_then(|evidence| evidence.temperatures)
            .map(|ends| ends[1].clamp(range.0, range.1));
        let calibrated = hottest
            .map(|hottest| self.hold(hottest, 0.5))
            .transpose()?
            .flatten()
            .unwrap_or_default();
        let plot = self.plot(
            super::decades(
                first,
                (10.0 * nose.slowest).min(1e3 * nose.time).max(calibrated),
            ),
            series,
        );
        let soonest = escape_markdown(&format!(
            "Half of it is reached soonest near {}, after {}.",
            with_unit(&brief(nose.temperature), &self.units.temperature),
            with_unit(&brief(nose.time), &self.units.time),
        ));
        let reading = match self.evidence {
            None => soonest,
            Some(evidence) if evidence.least_pace() > 0.0 => {
                "**No run was a hold, so this diagram is an extrapolation, and may be far off.**"
                    .into()
            }
            Some(_) => {
                soonest
                    + " It follows from the calibrated rates, and is an extrapolation unless the runs included such \
                        holds."
            }
        };
        let caption = format!(
            "The time that a hold takes to reach a share of its own equilibrium fraction. {reading}"
        );
        Ok(Figure::new(
            "ttt",
            "TTT diagram",
            caption,
            vec![Panel::new("", "", plot)],
        ))
    }
}
