//! Writes the synthetic measurements of the examples below the folder given, which is `reports`.

mod laboratory;

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;

use fastrand::Rng;
use jmak_model::{Parameter, Parameters, Setup};
use laboratory::{dilatometer_log, grain_table, normal, programme, steel};

const TRUTH: [(Parameter, f64); 5] = [
    (Parameter::RhoStar, 2.0),
    (Parameter::Alpha, 2e-5),
    (Parameter::PEq, 0.6),
    (Parameter::Gamma, 0.6),
    (Parameter::Sigma0, 0.9),
];
const QUENCH: u16 = 300;
const SMALLEST_DIAMETER: f64 = 5.0;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(
        std::env::args()
            .nth(1)
            .ok_or("give the folder to write into")?,
    );
    let model = Setup::new(
        TRUTH
            .iter()
            .try_fold(Parameters::default(), |set, &(parameter, value)| {
                set.with(parameter, value)
            })?,
    )
    .solve()?;
    let mut random = Rng::with_seed(1);

    let mut curve = String::from("# Synthetic data\nTime (s),Ferrite fraction\n");
    let mut wander = 0.0;
    for time in 0..=QUENCH {
        wander = 0.9 * wander + 0.0012 * normal(&mut random);
        writeln!(
            curve,
            "{time},{:.4}",
            model.state(time.into())?.fraction() + wander + 0.002 * normal(&mut random)
        )?;
    }
    std::fs::write(folder.join("measurements/synthetic-dilatometer.csv"), curve)?;

    let grains = grain_table(&model, QUENCH.into(), 800, SMALLEST_DIAMETER, &mut random)?;
    std::fs::write(folder.join("measurements/synthetic-grains.csv"), grains)?;

    for (name, rate) in [("slow", 1.0), ("medium", 5.0), ("fast", 20.0)] {
        let model = steel(&programme(rate, None))?;
        let end = model
            .setup()
            .cooling()
            .map_or(0.0, |cooling| cooling.span().1);
        std::fs::write(
            folder.join(format!("steel/synthetic-{name}.csv")),
            dilatometer_log(&model, 600, &mut random)?,
        )?;
        std::fs::write(
            folder.join(format!("steel/synthetic-{name}-grains.csv")),
            grain_table(&model, end, 400, 2.0, &mut random)?,
        )?;
    }
    let held = steel(&programme(50.0, Some([750.0, 120.0])))?;
    Ok(std::fs::write(
        folder.join("steel/synthetic-hold.csv"),
        dilatometer_log(&held, 1200, &mut random)?,
    )?)
}
