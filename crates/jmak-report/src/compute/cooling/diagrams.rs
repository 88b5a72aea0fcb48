//! What the TTT and CCT diagrams share.

use jmak_base::number::rounded;
use jmak_base::units::Units;
use jmak_model::{RateTable, Setup};
use jmak_numerics::{Point, Span};
use jmak_plot::{Mark, Plot, Series};

use crate::compute::axes::{decade, temperature_axis, time_axis};
use crate::compute::band;
use crate::spec::Experiment;
use crate::spec::evidence::{Band, Evidence};

pub struct Diagrams<'a> {
    pub table: &'a RateTable,
    /// The kinetics, without the spec's own path.
    pub setup: Setup,
    pub units: &'a Units,
    pub evidence: Option<&'a Evidence>,
    pub band: Option<&'a Band>,
    pub temperatures: Span,
}

impl<'a> Diagrams<'a> {
    /// `None` without a cooling path.
    pub fn of(experiment: &'a Experiment) -> Option<Self> {
        let setup = &experiment.setup;
        let table = setup.cooling()?.table();
        let (coldest, hottest) = table.span();
        Some(Self {
            table,
            setup: setup
                .kinetics_with(setup.parameters())
                .with_lengths(setup.lengths()),
            units: &experiment.units,
            evidence: experiment.evidence.as_ref(),
            band: experiment.band(),
            temperatures: Span::new(coldest, hottest),
        })
    }

    /// The table's temperatures against the logarithm of time.
    pub fn plot(&self, times: Span, series: Vec<Series>) -> Plot {
        let x = time_axis(self.units)
            .spanning(times.low, times.high)
            .logarithmic(true);
        Plot::new(
            x,
            temperature_axis(self.units).spanning(self.temperatures.low, self.temperatures.high),
            series,
        )
    }

    /// The band between two curves of time and temperature, in the `colour` of the line that it is about.
    pub fn shaded(
        &self,
        first: Vec<Point>,
        second: Vec<Point>,
        times: Span,
        colour: usize,
    ) -> Series {
        let outline = first
            .into_iter()
            .chain(second.into_iter().rev())
            .filter(|point| point.iter().all(|value| value.is_finite()));
        let within = |[time, temperature]: Point| {
            [
                times.clamp(rounded(time, 6)),
                self.temperatures.clamp(rounded(temperature, 6)),
            ]
        };
        Series::new(
            band::label(),
            Mark::Area(band::OPACITY),
            colour,
            outline.map(within).collect(),
        )
        .keyed("band")
    }
}

/// The powers of ten that enclose a range.
pub fn decades(low: f64, high: f64) -> Span {
    Span::new(decade(low, f64::floor), decade(high, f64::ceil))
}
