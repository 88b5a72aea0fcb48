//! Holds as finite-element programs take them, and what those programs make of them on a path.

use jmak_model::{Model, Result};
use jmak_numerics::Point;
use jmak_numerics::polyline::value_at;

/// The shares of P_eq whose times a table gives.
pub const SHARES: [f64; 3] = [0.01, 0.5, 0.99];

/// A path is followed in steps of at most this many degrees, and in at least this many.
const STEP_DEGREES: f64 = 0.25;
const FEWEST_STEPS: f64 = 400.0;

/// One isothermal hold.
#[derive(Clone, Copy, Debug)]
pub struct Isotherm {
    pub temperature: f64,
    pub p_eq: f64,
    /// The times to the [`SHARES`].
    pub times: [f64; 3],
}

/// The extended fraction (t/τ)ⁿ at which Avrami's curve reaches `share`.
fn extended(share: f64) -> f64 {
    -(-share).ln_1p()
}

impl Isotherm {
    /// The hold that `model` has solved, unless it takes for ever.
    pub fn of(model: &Model, temperature: f64) -> Result<Option<Self>> {
        const CONCEIVABLE: std::ops::Range<f64> = 1e-60..1e60;
        let mut times = [0.0; 3];
        for (time, share) in times.iter_mut().zip(SHARES) {
            let Some(reached) = model
                .time_to(share)?
                .filter(|time| CONCEIVABLE.contains(time))
            else {
                return Ok(None);
            };
            *time = reached;
        }
        Ok(Some(Self {
            temperature,
            p_eq: model.equilibrium(0.0)?,
            times,
        }))
    }

    /// Avrami's n, from the first and the last time, as programs that take a start and a finish compute it.
    pub fn exponent(&self) -> f64 {
        let [start, _, finish] = self.times;
        (extended(SHARES[2]) / extended(SHARES[0])).ln() / (finish / start).ln()
    }

    /// Avrami's τ, with which that curve goes through the time of 50%.
    pub fn tau(&self) -> f64 {
        self.times[1] / extended(SHARES[1]).powf(self.exponent().recip())
    }
}

/// Time and fraction along `path` during `from..to`, by Scheil's rule on the `table`, whose temperatures ascend. Each
/// step goes on from the time at which a hold at its temperature would have formed as much.
pub fn by_additivity(table: &[Isotherm], path: &[Point], from: f64, to: f64) -> Vec<Point> {
    let column = |value: fn(&Isotherm) -> f64| {
        table
            .iter()
            .map(|row| [row.temperature, value(row)])
            .collect::<Vec<Point>>()
    };
    let ln_taus = column(|row| row.tau().ln());
    let exponents = column(Isotherm::exponent);
    let p_eqs = column(|row| row.p_eq);
    let mut curve = vec![[from, 0.0]];
    let Some((coldest, hottest)) = table.first().zip(table.last()) else {
        return curve;
    };
    let mut fraction: f64 = 0.0;
    for &[[start, first], [end, last]] in path.array_windows() {
        let duration = end.min(to) - start.max(from);
        if duration <= 0.0 {
            continue;
        }
        let degrees = (last - first).abs() * duration / (end - start);
        let fewest_steps = FEWEST_STEPS * duration / (to - from);
        let steps = (degrees / STEP_DEGREES).max(fewest_steps).ceil();
        let step = duration / steps;
        for index in 0..steps as usize {
            let time = start.max(from) + step * (index + 1) as f64;
            let temperature = value_at(path, time - 0.5 * step);
            let p_eq = value_at(&p_eqs, temperature);
            if (coldest.temperature..=hottest.temperature).contains(&temperature) && fraction < p_eq
            {
                let exponent = value_at(&exponents, temperature);
                let spent = extended(fraction / p_eq).powf(exponent.recip())
                    + step / value_at(&ln_taus, temperature).exp();
                fraction = -p_eq * (-spent.powf(exponent)).exp_m1();
            }
            curve.push([time, fraction]);
        }
    }
    curve
}
