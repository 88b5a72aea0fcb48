//! Writes the synthetic measurements of `reports/measurements/` into the folder given.

use std::error::Error;
use std::f64::consts::{PI, TAU};
use std::fmt::Write;
use std::path::PathBuf;

use fastrand::Rng;
use jmak_model::{Parameter, Parameters, Setup};

const TRUTH: [(Parameter, f64); 5] = [
    (Parameter::RhoStar, 2.0),
    (Parameter::Alpha, 2e-5),
    (Parameter::PEq, 0.6),
    (Parameter::Gamma, 0.6),
    (Parameter::Sigma0, 0.9),
];
const QUENCH: u16 = 300;
const SMALLEST_DIAMETER: f64 = 5.0;

fn normal(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args().nth(1).ok_or("give the folder to write into")?);
    let model = Setup::new(
        TRUTH.iter().try_fold(Parameters::default(), |set, &(parameter, value)| set.with(parameter, value))?,
    )
    .solve()?;
    let mut random = Rng::with_seed(1);

    let (mut curve, mut wander) = (String::from("# Synthetic data\nTime (s),Ferrite fraction\n"), 0.0);
    for time in 0..=QUENCH {
        wander = 0.9 * wander + 0.0012 * normal(&mut random);
        writeln!(curve, "{time},{:.4}", model.state(time.into())?.fraction() + wander + 0.002 * normal(&mut random))?;
    }
    std::fs::write(folder.join("synthetic-dilatometer.csv"), curve)?;

    let radii = model.volumes(QUENCH.into())?.radii()?;
    let (mut grains, mut count, slab) =
        (String::from("# Synthetic data\nGrain,Area (µm²)\n"), 0, radii.quantile(1.0 - 1e-9)?);
    while count < 800 {
        let area = PI * (radii.quantile(random.f64().max(1e-12))?.powi(2) - (slab * random.f64()).powi(2));
        if area >= PI * (SMALLEST_DIAMETER / 2.0).powi(2) {
            count += 1;
            writeln!(grains, "{count},{area:.1}")?;
        }
    }
    Ok(std::fs::write(folder.join("synthetic-grains.csv"), grains)?)
}
