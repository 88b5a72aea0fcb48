//! Temperature paths and temperature-dependent rates. This extends the paper, which is isothermal.

use std::sync::Arc;

use crate::error::{Error, Result, require, shown};
use crate::parameters::{Parameter, Parameters};

/// ln α, ln ρ* and P_eq: the quantities that are linear in temperature between rows.
pub(crate) type Rates = [f64; 3];

fn between(low: &Rates, high: &Rates, share: f64) -> Rates {
    if share >= 1.0 { *high } else { std::array::from_fn(|i| low[i] + (high[i] - low[i]) * share) }
}

/// α, ρ* and P_eq at some temperatures. Between rows ln α, ln ρ* and P_eq are linear in temperature.
#[derive(Clone, Debug, PartialEq)]
pub struct RateTable {
    /// Sorted by temperature.
    rows: Arc<[(f64, Rates)]>,
}

impl RateTable {
    /// A table from rows of `[temperature, α, ρ*, P_eq]`, in any order. P_eq may be 0.
    pub fn new(rows: &[[f64; 4]]) -> Result<Self> {
        if rows.is_empty() {
            return Err(Error::Unsuitable("the table has no rows; give temperature, alpha, rho_star and p_eq".into()));
        }
        let mut sorted: Vec<(f64, Rates)> = Vec::with_capacity(rows.len());
        for (row, &[temperature, alpha, rho_star, p_eq]) in rows.iter().enumerate() {
            let mut insert = || {
                require("temperature", temperature, temperature.abs() <= 1e6, "between -1e6 and 1e6")?;
                let place = sorted.partition_point(|known| known.0 < temperature);
                let is_new = sorted.get(place).is_none_or(|known| known.0 != temperature);
                require("temperature", temperature, is_new, "different from every other row's")?;
                require("p_eq", p_eq, p_eq == 0.0 || Parameter::PEq.check(p_eq).is_ok(), "a fraction from 0 to 1")?;
                let rates = [Parameter::Alpha.check(alpha)?.ln(), Parameter::RhoStar.check(rho_star)?.ln(), p_eq];
                sorted.insert(place, (temperature, rates));
                Ok(())
            };
            insert().map_err(|error: Error| error.in_row(row))?;
        }
        Ok(Self { rows: sorted.into() })
    }

    /// The rows as `[temperature, α, ρ*, P_eq]`, from the lowest temperature up.
    pub fn rows(&self) -> Vec<[f64; 4]> {
        let row =
            |&(temperature, [ln_alpha, ln_rho, p_eq]): &(f64, Rates)| [temperature, ln_alpha.exp(), ln_rho.exp(), p_eq];
        self.rows.iter().map(row).collect()
    }

    /// `base` with the α, ρ* and P_eq of `temperature`, or `None` where P_eq is 0 and nothing transforms.
    pub fn parameters_at(&self, temperature: f64, base: Parameters) -> Result<Option<Parameters>> {
        let [ln_alpha, ln_rho, p_eq] = self.rates(self.check(temperature)?);
        let Ok(base) = base.with(Parameter::PEq, p_eq) else { return Ok(None) };
        base.with(Parameter::Alpha, ln_alpha.exp())?.with(Parameter::RhoStar, ln_rho.exp()).map(Some)
    }

    fn check(&self, temperature: f64) -> Result<f64> {
        let (low, high) = (self.rows[0].0, self.rows[self.rows.len() - 1].0);
        let inside = (low..=high).contains(&temperature);
        require(
            "temperature",
            temperature,
            inside,
            format_args!("within the table, from {low} to {high}; add a row or change the path"),
        )
    }

    fn rates(&self, temperature: f64) -> Rates {
        let above = self.rows.partition_point(|row| row.0 <= temperature).max(1);
        let low = &self.rows[above - 1];
        self.rows.get(above).map_or(low.1, |high| between(&low.1, &high.1, (temperature - low.0) / (high.0 - low.0)))
    }
}

/// A piecewise linear temperature path, with the table that turns it into rates.
#[derive(Clone, Debug, PartialEq)]
pub struct Cooling {
    path: Arc<[[f64; 2]]>,
    table: RateTable,
}

/// A stretch of time over which the [`Rates`] are linear.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub start: f64,
    pub end: f64,
    pub first: Rates,
    pub last: Rates,
}

impl Leg {
    pub fn rates(&self, time: f64) -> Rates {
        between(&self.first, &self.last, (time - self.start) / (self.end - self.start))
    }

    /// dP_eq/dt.
    pub fn p_eq_rate(&self) -> f64 {
        (self.last[2] - self.first[2]) / (self.end - self.start)
    }
}

impl Cooling {
    /// A path through points of `[time, temperature]`. Two points at one time make an instant quench.
    pub fn new(path: &[[f64; 2]], table: RateTable) -> Result<Self> {
        let mut earlier = f64::NEG_INFINITY;
        for (row, &[time, temperature]) in path.iter().enumerate() {
            require("time", time, time.abs() <= 1e30, "between -1e30 and 1e30")
                .and_then(|_| {
                    require("time", time, time >= earlier, format_args!("at least the time before it, {earlier}"))
                })
                .and_then(|_| table.check(temperature))
                .map_err(|error| error.in_row(row))?;
            earlier = time;
        }
        if path.first().is_none_or(|first| first[0] == earlier) {
            return Err(Error::Unsuitable("a path needs at least two points with different times".into()));
        }
        Ok(Self { path: path.into(), table })
    }

    /// The points of the path, as `[time, temperature]`.
    pub fn path(&self) -> &[[f64; 2]] {
        &self.path
    }

    /// The table of rates.
    pub fn table(&self) -> &RateTable {
        &self.table
    }

    /// The first and last time of the path.
    pub fn span(&self) -> (f64, f64) {
        (self.path[0][0], self.path[self.path.len() - 1][0])
    }

    /// The temperature at `time`; at an instant quench, the one after it.
    pub fn temperature(&self, time: f64) -> Result<f64> {
        self.check_time(time)?;
        let after = self.path.partition_point(|point| point[0] <= time);
        let [start, first] = self.path[after - 1];
        let inside = |&[end, last]: &[f64; 2]| {
            (first + (last - first) * (time - start) / (end - start)).clamp(first.min(last), first.max(last))
        };
        Ok(self.path.get(after).map_or(first, inside))
    }

    /// The first moment from which P_eq > 0, if the path has one.
    pub fn onset(&self) -> Option<f64> {
        self.legs().next().map(|leg| leg.start)
    }

    pub(crate) fn p_eq(&self, time: f64) -> Result<f64> {
        Ok(self.table.rates(self.temperature(time)?)[2])
    }

    pub(crate) fn check_time(&self, time: f64) -> Result<()> {
        let (first, last) = self.span();
        if (first..=last).contains(&time) {
            return Ok(());
        }
        let expected = format!("on the cooling path, from {} to {}", shown(first), shown(last));
        Err(Error::OutOfRange { name: "t", value: time, expected })
    }

    /// The path from the onset on, cut wherever it bends or crosses a row of the table.
    pub(crate) fn legs(&self) -> impl Iterator<Item = Leg> {
        let cut = |ends: &[[f64; 2]]| {
            let ([start, first], [end, last]) = (ends[0], ends[1]);
            let rows = &self.table.rows;
            let low = rows.partition_point(|row| row.0 <= first.min(last));
            let high = rows.partition_point(|row| row.0 < first.max(last)).max(low);
            let crossing = |&(temperature, rates): &(f64, Rates)| {
                ((start + (end - start) * (temperature - first) / (last - first)).min(end), rates)
            };
            let mut knots = vec![(start, self.table.rates(first))];
            knots.extend(rows[low..high].iter().map(crossing));
            if last < first {
                knots[1..].reverse();
            }
            knots.push((end, self.table.rates(last)));
            knots
                .windows(2)
                .map(|pair| Leg { start: pair[0].0, end: pair[1].0, first: pair[0].1, last: pair[1].1 })
                .collect::<Vec<_>>()
        };
        self.path
            .windows(2)
            .flat_map(cut)
            .filter(|leg| leg.end > leg.start)
            .skip_while(|leg| leg.first[2] == 0.0 && leg.last[2] == 0.0)
    }
}
