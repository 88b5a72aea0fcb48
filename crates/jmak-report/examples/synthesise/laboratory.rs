//! A synthetic laboratory: what its instruments would write about a steel that follows the model.

use std::f64::consts::{PI, TAU};
use std::fmt::Write;

use fastrand::Rng;
use jmak_base::error::Result;
use jmak_model::{Cooling, Model, Parameter, Parameters, RateTable, Setup};
use jmak_steel::Steel;

pub const LOWEST: f64 = 560.0;

pub fn normal(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

/// A steel with 0.1% C and 1.5% Mn on `path`. As it cools it nucleates much faster, and grows a little slower.
pub fn steel(path: &[[f64; 2]]) -> Result<Model> {
    let steel = Steel::new(&[("C", 0.1), ("Mn", 1.5)])?;
    let row = |temperature: f64| {
        let colder = (700.0 - temperature) / 100.0;
        [
            temperature,
            6e-5 * (3.5 * colder).exp(),
            3.0 * (-0.2 * colder).exp(),
            steel.p_eq(temperature),
        ]
    };
    let table = RateTable::new(
        &steel
            .table_temperatures(LOWEST, 0.0)
            .into_iter()
            .map(row)
            .collect::<Vec<_>>(),
    )?;
    let parameters = Parameters::default()
        .with(Parameter::Sigma0, 1.1)?
        .with(Parameter::Beta1, 0.0)?;
    Ok(Setup::new(parameters)
        .with_cooling(Cooling::programme(path, table, LOWEST)?)
        .solve()?)
}

/// Heating, a soak, and cooling at `rate`, with a `hold` of a temperature and a time if there is one.
pub fn programme(rate: f64, hold: Option<[f64; 2]>) -> Vec<[f64; 2]> {
    let mut path = vec![[0.0, 25.0], [92.5, 950.0], [212.5, 950.0]];
    let [temperature, time] = hold.unwrap_or([950.0, 0.0]);
    let arrival = 212.5 + (950.0 - temperature) / rate;
    path.extend(
        hold.iter()
            .flat_map(|_| [[arrival, temperature], [arrival + time, temperature]]),
    );
    path.push([arrival + time + (temperature - 50.0) / rate, 50.0]);
    path
}

/// The raw log of `model`, with about `rows` rows of cooling. What is left at the lowest temperature turns to bainite.
pub fn dilatometer_log(model: &Model, rows: usize, random: &mut Rng) -> Result<String> {
    let mut log =
        String::from("# Synthetic data\nTime (s),Temperature (°C),Change in length (µm)\n");
    let Some(cooling) = model.setup().cooling() else {
        return Ok(log);
    };
    let step = |from: f64, to: f64, count: usize| {
        (0..count).map(move |row| from + (to - from) * row as f64 / count as f64)
    };
    for time in step(0.0, 212.5, rows / 6).chain(step(212.5, cooling.span().1, rows)) {
        let temperature = cooling.temperature(time)?;
        let ferrite = model.state(time)?.fraction();
        let rise = |from: f64, to: f64| {
            0.5 - 0.5 * (PI * ((temperature - from) / (to - from)).clamp(0.0, 1.0)).cos()
        };
        let product = if time < 212.5 {
            rise(870.0, 730.0)
        } else {
            ferrite + (1.0 - ferrite) * rise(LOWEST - 10.0, 400.0)
        };
        let length = 0.23 * temperature - 105.0
            + product * (102.0 - 0.085 * temperature)
            + 0.05 * normal(random);
        let _ = writeln!(
            log,
            "{time:.3},{:.1},{length:.2}",
            temperature + 0.3 * normal(random)
        );
    }
    Ok(log)
}

/// The areas of `count` sections of at least `smallest` in diameter, cut from spheres of `model` placed at random.
pub fn grain_table(
    model: &Model,
    time: f64,
    count: usize,
    smallest: f64,
    random: &mut Rng,
) -> Result<String> {
    let radii = model.volumes(time)?.radii()?;
    let mut table = String::from("# Synthetic data\nGrain,Area (µm²)\n");
    let mut found = 0;
    let slab = radii.quantile(1.0 - 1e-9)?;
    while found < count {
        let area =
            PI * (radii.quantile(random.f64().max(1e-12))?.powi(2) - (slab * random.f64()).powi(2));
        if area >= PI * (smallest / 2.0).powi(2) {
            found += 1;
            let _ = writeln!(table, "{found},{area:.1}");
        }
    }
    Ok(table)
}
