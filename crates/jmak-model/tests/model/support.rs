//! Tolerances and helpers that the tests share.

use std::f64::consts::TAU;

use fastrand::Rng;
use jmak_model::{Cooling, Model, Parameter, Parameters, Profile, RateTable, Setup};

pub const KINETICS: f64 = 1e-8;
pub const DENSITY: f64 = 1e-6;
pub const COOLING: f64 = 1e-6;
pub const BOUNDED_MASS: f64 = 1e-4;

pub const TABLE: [[f64; 4]; 5] = [
    [850.0, 1e-5, 1.5, 0.0],
    [800.0, 1e-4, 1.2, 0.0],
    [750.0, 1e-3, 1.0, 0.45],
    [650.0, 5e-3, 0.4, 0.8],
    [550.0, 2e-3, 0.05, 0.85],
];

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    let error = (actual - expected).abs();
    assert!(
        error <= tolerance * expected.abs(),
        "{what:?}: {actual:e}, expected {expected:e} (relative error {:.1e})",
        error / expected.abs()
    );
}

/// The paper's parameters with changes such as `alpha=0.01 gamma=0`.
pub fn parameters(changes: &str) -> Parameters {
    let change = |set: Parameters, (key, value): (&str, &str)| {
        set.with(Parameter::from_key(key).unwrap(), value.parse().unwrap())
            .unwrap()
    };
    changes
        .split(' ')
        .filter_map(|word| word.split_once('='))
        .fold(Parameters::default(), change)
}

pub fn model(changes: &str) -> Model {
    let setup = Setup::new(parameters(changes));
    if changes.contains("compact") {
        setup.with_profile(compact())
    } else {
        setup
    }
    .solve()
    .unwrap()
}

pub fn compact() -> Profile {
    Profile::compact(0.1, 0.1 + 0.1f64.sqrt()).unwrap()
}

pub fn cooled(changes: &str, path: &[[f64; 2]], table: &[[f64; 4]]) -> Setup {
    Setup::new(parameters(changes))
        .with_cooling(Cooling::new(path, RateTable::new(table).unwrap()).unwrap())
}

pub fn log_uniform(random: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

pub fn normal(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

/// Changes that cover the valid range, its corners included.
pub fn random_changes(random: &mut Rng) -> String {
    let p_eq = [
        1.0,
        1.0 - 1e-9,
        1e-3,
        0.01 + 0.99 * random.f64(),
        0.01 + 0.99 * random.f64(),
    ][random.usize(..5)];
    let gamma = [0.0, 0.99, 0.99 * random.f64(), 0.99 * random.f64()][random.usize(..4)];
    let alpha = log_uniform(random, 1e-6, 1.0);
    let rho_star = log_uniform(random, 0.1, 3.0);
    let t0 = log_uniform(random, 1e-3, 3.0);
    format!("p_eq={p_eq} gamma={gamma} alpha={alpha} rho_star={rho_star} t0={t0}")
}

/// The diameters of `count` circles that a plane cuts from spheres placed at random in a slab around it.
pub fn cut_spheres(
    random: &mut Rng,
    count: usize,
    largest: f64,
    mut diameter: impl FnMut(&mut Rng) -> f64,
) -> Vec<f64> {
    let cut = || {
        let diameter = diameter(random);
        let twice_distance = largest * random.f64();
        (twice_distance < diameter)
            .then(|| (diameter * diameter - twice_distance * twice_distance).sqrt())
    };
    std::iter::repeat_with(cut).flatten().take(count).collect()
}

pub fn cut_log_normal(random: &mut Rng, count: usize, median: f64, sd: f64) -> Vec<f64> {
    cut_spheres(
        random,
        count,
        median * (sd * sd + 4.5 * sd).exp(),
        |random| median * (sd * normal(random)).exp(),
    )
}
