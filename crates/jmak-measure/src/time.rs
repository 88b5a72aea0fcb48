//! The column of times, in whatever form a logger writes it.

use jmak_base::error::Result;
use jmak_base::number::{brief, extent};
use jmak_base::units::{Dimension, is_same_unit};

use crate::extract::Extract;
use crate::peculiarity::Peculiarity;
use crate::reading::Reading;
use crate::table::wanted::TIME;
use crate::table::{DAY, HOUR, MINUTE, Sheet, TimeForm};

pub const TIME_OPTION: &str = "--time-column (`time_column` in a spec)";

/// Plain times that start this many times later than they last are the readings of a clock.
const LATE_START: f64 = 20.0;

impl Reading {
    /// Whether `12:30` is hours and minutes, rather than minutes and seconds.
    fn has_hours_first(&self, sheet: &Sheet, index: usize) -> Result<bool> {
        let column = &sheet.columns()[index];
        let title = column.title.to_lowercase();
        let unit = if column.unit.is_empty() {
            &self.units.time
        } else {
            &column.unit
        };
        let has_decimals = sheet
            .sample(&[index])
            .iter()
            .any(|row| row[0].fract() != 0.0);
        if title.contains("h:m") {
            Ok(true)
        } else if title.contains("m:s") || title.contains("min:s") || has_decimals {
            Ok(false)
        } else if ["s", "min", "h"]
            .iter()
            .any(|known| is_same_unit(unit, known))
        {
            Ok(is_same_unit(unit, "h"))
        } else {
            Err(sheet.error(format!(
                "{} could hold minutes and seconds, or hours and minutes; say which with --time-unit min or \
                 --time-unit h (`units` in a spec)",
                sheet.describe(index)
            )))
        }
    }

    /// The unit in which the cells of a column of times are parsed, and the period of a clock that they may show.
    pub(crate) fn unit_and_period<'a>(
        &self,
        sheet: &'a Sheet,
        index: usize,
    ) -> Result<(&'a str, f64)> {
        Ok(match sheet.time_form(index) {
            None => (sheet.unit(index)?, 0.0),
            Some(TimeForm::TwoParts) if self.has_hours_first(sheet, index)? => {
                ("min", DAY / MINUTE)
            }
            Some(TimeForm::TwoParts) => ("s", HOUR),
            Some(TimeForm::OfDay) => ("s", DAY),
            Some(_) => ("s", 0.0),
        })
    }

    /// Converts the times of `extract`, and counts those of a clock from the first row.
    pub(crate) fn settle_time(&mut self, sheet: &Sheet, extract: &mut Extract) -> Result<()> {
        let index = extract.taken(TIME.name).index;
        let form = sheet.time_form(index);
        let name = sheet.describe(index);
        let cells = extract.require(TIME.name)?;
        let first = cells.first().copied().unwrap_or(0.0);
        let (low, high) = extent(cells.iter().copied()).unwrap_or_default();
        let (unit, period) = self.unit_and_period(sheet, index)?;
        let turns = high < period
            && cells
                .windows(2)
                .any(|pair| pair[1] < pair[0] - 0.5 * period);
        let is_clock = match form {
            Some(TimeForm::Date) => true,
            Some(TimeForm::OfDay | TimeForm::TwoParts) => {
                let shows_hours = period != HOUR;
                let starts_after_first_hour = shows_hours && low >= period / 24.0;
                turns || low > high - low || starts_after_first_hour
            }
            _ => low > LATE_START * (high - low) && high > low,
        };
        let conversion = self
            .units
            .receive(Dimension::Time, unit, &mut extract.sentences)
            .map_err(|error| error.at(sheet.path))?;
        let taken = extract.taken(TIME.name);
        taken.factor = conversion.factor;
        taken.period = if turns { period } else { 0.0 };
        if is_clock {
            taken.origin = if turns { first } else { low };
            let start = if form.is_some() {
                "holds clock times".into()
            } else {
                format!("starts at {}", brief(low))
            };
            extract.sentences.push(format!(
                "As {name} {start}, time is counted from the first row{}.",
                if turns {
                    ", past the clock's return to 0"
                } else {
                    ""
                }
            ));
        }
        self.peculiarities.extend(match form {
            Some(_) => Some(Peculiarity::TypedTimes),
            None => is_clock.then_some(Peculiarity::ClockReadings),
        });
        Ok(())
    }
}
