//! Times the model's solvers beside the `ivp` crate's, on one thread. Prints a name and seconds a line.

#[path = "../tests/model/plain_cooling.rs"]
mod plain_cooling;

use std::f64::consts::PI;
use std::hint::black_box;
use std::time::Instant;

use fastrand::Rng;
use ivp::prelude::*;
use jmak_model::{Cooling, Parameter, Parameters, RateTable, Result, Setup, Specimen};

const TABLE: [[f64; 4]; 4] = [
    [800.0, 1e-4, 1.2, 0.0],
    [750.0, 1e-3, 1.0, 0.45],
    [650.0, 5e-3, 0.4, 0.8],
    [550.0, 2e-3, 0.05, 0.85],
];
const T0: f64 = 0.3387;

/// x, y, L, N and ∫u² dt in ln t: the SciPy baseline's system, with its start and tolerances.
struct Plain([f64; 4], f64);

impl FirstOrderSystem for Plain {
    fn derivative(&self, ln_t: f64, v: &[f64], rates: &mut [f64]) {
        let [rho_star, p_eq, alpha, gamma] = self.0;
        let t = ln_t.exp();
        let left = (-v[2]).exp();
        let free = rho_star * (-gamma * ln_t).exp();
        let rho = free * p_eq * left / (1.0 - p_eq + p_eq * left);
        let closing = 4.0 * PI * free * v[1];
        let u = left * (closing / -(-v[2]).exp_m1() - alpha / v[3]);
        rates.copy_from_slice(
            &[
                rho * alpha * t,
                2.0 * rho * v[0],
                closing,
                alpha * left,
                self.1 * u * u,
            ]
            .map(|rate| t * rate),
        );
    }
}

fn plain_run(values @ [rho_star, p_eq, alpha, gamma]: [f64; 4]) -> Vec<f64> {
    let t = 1e-4_f64;
    let reach = rho_star * p_eq * t.powf(1.0 - gamma);
    let x = alpha * reach * t / (2.0 - gamma);
    let y = 2.0 * reach * x / (3.0 - 2.0 * gamma);
    let start = vec![
        x,
        y,
        4.0 * PI * reach / p_eq * y / (4.0 - 3.0 * gamma),
        alpha * t,
        0.0,
    ];
    [(t, T0, 0.0), (T0, 150.0, 1.0)]
        .iter()
        .fold(start, |from, &(first, last, spreading)| {
            let system = Plain(values, spreading);
            let solver = Ivp::first_order(&system, first.ln(), last.ln(), &from)
                .method(Method::DOP853)
                .max_step(1.0);
            let mut solution = solver
                .rtol(1e-9)
                .atol([1e-100, 1e-100, 1e-100, 1e-100, 1e-10])
                .solve()
                .expect("the peer solves");
            assert_eq!(solution.status, Status::Success);
            solution.y.pop().expect("the peer took a step")
        })
}

/// Prints the best of five timings of `work`, divided by `count`.
fn time<T>(name: &str, count: usize, work: impl Fn() -> T) {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    println!(
        "{name} {:e}",
        (0..5).map(once).fold(f64::INFINITY, f64::min) / count as f64
    );
}

fn main() -> Result<()> {
    let mut random = Rng::with_seed(0);
    let ranges = [(0.5, 2.0), (0.25, 0.85), (5e-4, 1e-2), (0.0, 0.75)];
    let runs: Vec<[f64; 4]> = (0..2000)
        .map(|_| ranges.map(|(low, high)| low + (high - low) * random.f64()))
        .collect();
    time("ivp_run", runs.len(), || {
        runs.iter().map(|&values| plain_run(values)[3]).sum::<f64>()
    });

    for (name, beta0, beta1, volume) in [
        ("bounded_paper", 0.0, 0.01, 100.0),
        ("bounded_wide", 0.0, 0.1, 1e9),
        ("bounded_lasting", 0.005, 0.01, 100.0),
    ] {
        let parameters = Parameters::default()
            .with(Parameter::Beta0, beta0)?
            .with(Parameter::Beta1, beta1)?;
        let setup = Setup::new(parameters).with_specimen(Specimen::new(volume)?.bounded());
        time(name, 1, || {
            setup
                .solve()
                .and_then(|model| model.volumes(150.0))
                .expect("the bounded solve succeeds")
        });
    }

    let mut noisy = |points: usize| -> Vec<[f64; 2]> {
        let log = (1..points).map(|i| i as f64 / points as f64).map(|share| {
            [
                10.0 + 200.0 * share,
                780.0 - 200.0 * share + 6.0 * random.f64(),
            ]
        });
        [[0.0, 800.0], [10.0, 790.0]]
            .into_iter()
            .chain(log)
            .collect()
    };
    let slow = vec![[0.0, 800.0], [1.0, 799.0], [1e7, 550.0]];
    // DOP853 gives up on the slow path as too stiff.
    let paths = [
        ("slow", slow, Some(Method::LSODA)),
        ("log_10000", noisy(10_000), Some(Method::DOP853)),
        ("log_100000", noisy(100_000), None),
    ];
    for (name, path, peer) in paths {
        let setup = Setup::default().with_cooling(Cooling::new(&path, RateTable::new(&TABLE)?)?);
        time(&format!("cooling_{name}"), 1, || {
            setup.solve().expect("the cooling solve succeeds")
        });
        if let Some(method) = peer {
            time(&format!("ivp_{name}"), 1, || {
                plain_cooling::integrate(&path, &TABLE, 0.0, T0, method, 1e-10)
            });
        }
    }
    Ok(())
}
