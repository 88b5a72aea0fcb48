//! The `cooling` of a spec.

use jmak_base::error::Result;
use jmak_base::number::brief;
use jmak_measure::{ALPHA, P_EQ, RHO_STAR, TEMPERATURE, TIME};
use jmak_model::{Cooling, RateTable, Setup};
use jmak_steel::{Schedule, Steel, Step};

use super::field::Field;
use super::files::Reader;
use super::keys::{columns, cooling, file, row, schedule, step};
use super::limits::{PATH_POINTS, SCHEDULE_STEPS, TABLE_ROWS};
use super::parameters::from_list;
use super::treatment::Treatment;

/// Stands in a row for an α that sites replace, or a P_eq that the steel will give.
const PLACEHOLDER: f64 = 1.0;

/// `table` with the P_eq of `steel`, and enough rows to follow its curve.
fn with_equilibrium(table: &RateTable, steel: &Steel) -> jmak_model::Result<RateTable> {
    let (low, high) = table.span();
    let mut temperatures = steel.table_temperatures(low, 0.0);
    temperatures.retain(|temperature| (low..=high).contains(temperature));
    temperatures.extend(table.named_rows().iter().map(|row| row.temperature));
    temperatures.sort_by(f64::total_cmp);
    temperatures.dedup();
    let row = |temperature| {
        table.row_at(temperature).map(|row| {
            [
                temperature,
                row.alpha,
                row.rho_star,
                steel.p_eq(temperature),
            ]
        })
    };
    RateTable::new(
        &temperatures
            .into_iter()
            .map(row)
            .collect::<jmak_model::Result<Vec<_>>>()?,
    )
}

fn listed_table(field: &Field, steel: Option<&Steel>, has_sites: bool) -> Result<RateTable> {
    let items = field.items(TABLE_ROWS)?;
    let steel = steel.filter(|_| items.iter().all(|item| item.get(row::p_eq).is_none()));
    let row = |item: &Field| {
        let number = |key, may_lack: bool| {
            if may_lack && item.get(key).is_none() {
                Ok(PLACEHOLDER)
            } else {
                item.require(key)?.number()
            }
        };
        Ok([
            number(row::temperature, false)?,
            number(row::alpha, has_sites)?,
            number(row::rho_star, false)?,
            number(row::p_eq, steel.is_some())?,
        ])
    };
    let table = from_list(&items, field, row, RateTable::new)?;
    match steel {
        Some(steel) => field.check(with_equilibrium(&table, steel)),
        None => Ok(table),
    }
}

fn read_schedule(field: &Field) -> Result<Schedule> {
    field.forbid(&[file::ALL, columns::ALL].concat(), "beside `steps`")?;
    let start = field.require(schedule::start)?.number()?;
    let list = field.require(schedule::steps)?;
    let items = list.items(SCHEDULE_STEPS)?;
    let temperature = std::cell::Cell::new(start);
    let step = |item: &Field| {
        if let Some(time) = item.get(step::hold) {
            if [step::cool, step::heat, step::to]
                .into_iter()
                .any(|key| item.get(key).is_some())
            {
                return Err(item.error("a hold is a step of its own; write two steps, such as `{cool: 50, to: 700}, {hold: 30}`"));
            }
            return time.number().map(Step::Hold);
        }
        let is_heating = item.get(step::heat).is_some();
        if is_heating {
            item.forbid(&[step::cool], "beside `heat`")?;
        }
        let rate = item
            .require(if is_heating { step::heat } else { step::cool })?
            .number()?;
        let end = item.require(step::to)?;
        let to = end.number()?;
        let from = temperature.replace(to);
        if to != from && (to > from) != is_heating {
            return Err(end.mismatch(&format!(
                "{} the step's start, {}; or write `{}`",
                if is_heating { "above" } else { "below" },
                brief(from),
                if is_heating { "cool" } else { "heat" }
            )));
        }
        Ok(Step::Ramp { rate, to })
    };
    from_list(&items, &list, step, |steps| {
        Schedule::new(start, steps.to_vec())
    })
}

impl Reader<'_> {
    /// The path of `field` with its table of rates.
    pub fn cooling(
        &mut self,
        field: &Field,
        steel: Option<&Steel>,
        has_sites: bool,
    ) -> Result<Treatment> {
        let table = field.require(cooling::table)?;
        let table = if table.is_map() {
            self.rows(&table, TABLE_ROWS, [&TEMPERATURE, &ALPHA, &RHO_STAR, &P_EQ])?
                .build(RateTable::new)?
        } else {
            listed_table(&table, steel, has_sites)?
        };
        let (bottom, top) = table.span();
        let above = |above: &Field| {
            Some(above.number()?)
                .filter(|above| (bottom..top).contains(above))
                .ok_or_else(|| {
                    above.mismatch(&format!("within the table, from {bottom} to below {top}"))
                })
        };
        let lowest = field
            .optional(cooling::above, above)?
            .or(steel.map(|steel| steel.bainite_start().max(bottom)));
        self.path(&field.require(cooling::path)?, |points| match lowest {
            Some(lowest) => Cooling::programme(points, table, lowest),
            None => Cooling::new(points, table),
        })
    }

    /// The treatment that `build` makes of the points of `path`, in whichever way those are given.
    pub fn path(
        &mut self,
        path: &Field,
        build: impl FnOnce(&[[f64; 2]]) -> jmak_model::Result<Cooling>,
    ) -> Result<Treatment> {
        let mut schedule = None;
        let cooling = if !path.is_map() {
            from_list(&path.items(PATH_POINTS)?, path, Field::tuple, build)?.with_steady_spread()
        } else if schedule::ALL.iter().any(|&key| path.get(key).is_some()) {
            let steps = read_schedule(path)?;
            let points = steps.path();
            schedule = Some(steps);
            path.check(build(&points))?
        } else {
            self.rows(path, PATH_POINTS, [&TIME, &TEMPERATURE])?
                .build(build)?
                .with_steady_spread()
        };
        Ok(Treatment {
            setup: Setup::default().with_cooling(cooling),
            schedule: schedule.map(Into::into),
        })
    }
}
