//! The `calibration` of a spec: what its table of rates rests on.

use jmak_base::error::Result;
use jmak_numerics::{Point, Span};

use super::field::Field;
use super::keys::{band, calibration};
use super::limits::{RUNS, TABLE_ROWS};

/// The fractions at which a CCT diagram marks the runs.
pub const MARKED_FRACTIONS: [f64; 3] = [0.1, 0.5, 0.8];

/// The factors that a band may have.
const FACTORS: Span = Span::new(1.0, 1e4);

/// A path is like the runs down to this share of their least pace, less a margin for the noise in a measured one.
const LEAST_PACE_SHARE: f64 = 0.5;
const PACE_MARGIN: f64 = 0.05;
/// The pace of steady cooling.
const STEADY_PACE: f64 = 1.0;

/// Where a run reached a fraction. Its time counts from Ae3.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub fraction: f64,
    pub time: f64,
    pub temperature: f64,
}

/// How far a new specimen may lie from the prediction, 19 times in 20.
#[derive(Clone, Debug)]
pub struct Band {
    /// Ascending temperatures, each with the factor on the speed there.
    pub speeds: Vec<Point>,
    pub volume: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Evidence {
    pub has_sizes: bool,
    /// Otherwise only the start of ferrite was fitted.
    pub has_shape: bool,
    /// The austenite that the table was saved with, if that was not measured.
    pub assumed_austenite: Option<f64>,
    pub rates: Option<Span>,
    pub size_rates: Option<Span>,
    pub temperatures: Option<Span>,
    pub paces: Option<Span>,
    pub austenites: Option<Span>,
    pub gamma: Option<f64>,
    pub error: Option<f64>,
    pub measured: Vec<Mark>,
    /// `runs`, `diagram` or `both`.
    pub source: &'static str,
    pub band: Option<Band>,
    pub runs_needed: Option<usize>,
}

impl Band {
    fn read(field: &Field) -> Result<Self> {
        let factor = |field: &Field, value: f64| match FACTORS.contains(value) {
            true => Ok(value),
            false => Err(field.error(format!(
                "the band's factor is {value}, but must be from {} to {}",
                FACTORS.low, FACTORS.high
            ))),
        };
        let speed = |item: &Field| {
            item.tuple()
                .and_then(|[temperature, value]| Ok([temperature, factor(item, value)?]))
        };
        let list = field.require(band::speed)?;
        let mut speeds: Vec<Point> = list
            .items(TABLE_ROWS)?
            .iter()
            .map(speed)
            .collect::<Result<_>>()?;
        if speeds.is_empty() {
            return Err(
                list.error("`speed` is an empty list; give at least one pair, or delete `band`")
            );
        }
        speeds.sort_by(|[first, _], [second, _]| first.total_cmp(second));
        Ok(Self {
            speeds,
            volume: field.optional(band::volume, |volume| factor(volume, volume.number()?))?,
        })
    }
}

impl Evidence {
    /// The least pace of a path that is like the runs.
    pub fn least_pace(&self) -> f64 {
        self.paces.map_or(f64::MIN, |paces| {
            LEAST_PACE_SHARE * paces.low.min(STEADY_PACE) - PACE_MARGIN
        })
    }

    pub fn read(field: &Field) -> Result<Self> {
        let mark = |item: &Field| {
            item.tuple().map(|[fraction, time, temperature]| Mark {
                fraction,
                time,
                temperature,
            })
        };
        Ok(Self {
            has_sizes: field.is_set(calibration::sizes)?,
            has_shape: field.is_set(calibration::shape)?,
            assumed_austenite: field.optional(calibration::assumed_austenite, Field::positive)?,
            rates: field.optional(calibration::rates, Field::span)?,
            size_rates: field.optional(calibration::size_rates, Field::span)?,
            temperatures: field.optional(calibration::temperatures, Field::span)?,
            paces: field.optional(calibration::paces, Field::span)?,
            austenites: field.optional(calibration::austenites, Field::span)?,
            gamma: field.optional(calibration::gamma, Field::not_negative)?,
            error: field.optional(calibration::error, Field::not_negative)?,
            measured: field
                .list(calibration::measured, TABLE_ROWS)?
                .iter()
                .map(mark)
                .collect::<Result<_>>()?,
            source: field.chosen(calibration::source)?.unwrap_or_default(),
            band: field.optional(calibration::band, Band::read)?,
            runs_needed: field
                .optional(calibration::runs_needed, |runs| runs.whole(1..=100 * RUNS))?,
        })
    }
}
