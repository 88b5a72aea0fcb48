//! Steels and their calibration, against the formulas by hand and against synthetic steels that the exact solver runs.

use fastrand::Rng;
use jmak_model::inference::Unfolding;
use jmak_model::internal::{Calibration, Form, Misfit, Observation, Steel, Unknown};
use jmak_model::{Cooling, Model, Parameters, RateTable, Result, Setup};

use crate::support::*;

fn steel() -> Steel {
    Steel::new(&[("C", 0.1), ("Mn", 1.5)]).unwrap()
}

/// The expected values are Andrews's and Li's formulas, evaluated in NumPy.
#[test]
fn a_composition_gives_its_equilibrium() -> Result<()> {
    let own = Steel::new(&[
        ("C", 0.084),
        ("Mn", 1.69),
        ("Si", 0.12),
        ("Ni", 0.42),
        ("Mo", 0.25),
        ("Cr", 0.07),
        ("Cu", 0.13),
    ])?;
    assert!(
        (own.ae3() - 803.95).abs() < 0.005
            && (own.bainite_start() - 554.0).abs() < 0.5
            && own.cautions().is_empty()
    );
    let own = own.with_ae3(804.0)?;
    for (temperature, expected) in [(780.0, 0.563_164), (700.0, 0.897_343), (600.0, 0.961_362)] {
        assert_close(own.p_eq(temperature), expected, 1e-6, temperature);
    }
    assert_eq!(Steel::new(&[("C", 0.8)])?.cautions().len(), 1);
    Ok(())
}

fn truth(changes: &str, path: &[[f64; 2]]) -> Result<Model> {
    let row = |temperature: f64| {
        let colder = (700.0 - temperature) / 100.0;
        [
            temperature,
            1e-4 * (3.0 * colder).exp(),
            2.5 * (if changes.contains("sites") { 0.3 } else { -0.3 } * colder).exp(),
            steel().p_eq(temperature),
        ]
    };
    let table = RateTable::new(
        &steel()
            .table_temperatures(560.0)
            .into_iter()
            .map(row)
            .collect::<Vec<_>>(),
    )?;
    Setup::new(parameters(changes))
        .with_cooling(Cooling::programme(path, table, 560.0)?)
        .solve()
}

fn run(changes: &str, path: &[[f64; 2]], random: Option<&mut Rng>) -> Result<Vec<Observation>> {
    let (model, end) = (truth(changes, path)?, path[path.len() - 1][0]);
    let points: Vec<[f64; 2]> = (0..=1000)
        .map(|row| end * f64::from(row) / 1000.0)
        .map(|time| [time, model.state(time.min(end)).unwrap().fraction()])
        .collect();
    let median = 2.0 * model.volumes(end)?.radii()?.quantile(0.5)?;
    let sizes = random.map(|random| {
        Observation::sizes(
            end,
            Unfolding::new(cut_log_normal(random, 600, median, 0.35), 0.0).unwrap(),
        )
    });
    Ok([Observation::curve(&points)]
        .into_iter()
        .chain(sizes)
        .map(|own| own.along(path))
        .collect())
}

fn ramp(rate: f64) -> [[f64; 2]; 2] {
    [[0.0, 900.0], [400.0 / rate, 500.0]]
}

const STEPPED: [[f64; 2]; 6] = [
    [0.0, 900.0],
    [8.0, 730.0],
    [20.0, 730.0],
    [23.0, 650.0],
    [28.0, 650.0],
    [40.0, 25.0],
];

#[test]
fn three_runs_with_micrographs_predict_an_unseen_path_in_either_form() -> Result<()> {
    for (changes, form) in [
        ("gamma=0.5 sigma0=1.05 beta1=0", Form::Continuous),
        (
            "gamma=0.4 sigma0=1.05 beta1=0 sites=2e-4",
            Form::SaturatedSites,
        ),
    ] {
        let mut random = Rng::with_seed(71);
        let runs = [1.0, 5.0, 20.0]
            .map(|rate| run(changes, &ramp(rate), Some(&mut random)).unwrap())
            .concat();
        let found = Calibration::new(&steel(), 560.0, Parameters::default(), &runs)?;
        assert!(
            found.chosen().form() == form && found.has_sizes(),
            "{changes}"
        );
        let predicted = Setup::new(found.parameters()?)
            .with_cooling(Cooling::programme(&STEPPED, found.table()?, 560.0)?)
            .solve()?;
        for time in [15.0, 20.0, 25.0, 40.0] {
            let [own, exact] =
                [&predicted, &truth(changes, &STEPPED)?].map(|model| model.state(time).unwrap());
            assert!(
                (own.fraction() - exact.fraction()).abs() < 0.005,
                "{changes}: {own:?} for {exact:?}"
            );
            assert_close(
                own.mean_volume().unwrap(),
                exact.mean_volume().unwrap(),
                0.15,
                (changes, time),
            );
        }
    }
    Ok(())
}

/// This also holds the calibration's quick march to the exact solver, which made the curves.
#[test]
fn curves_and_holds_alone_fix_the_fractions_but_no_sizes() -> Result<()> {
    let changes = "gamma=0.6 sites=1e-3";
    let hold = |temperature: f64| vec![[0.0, 900.0], [1.0, temperature], [200.0, temperature]];
    let runs = [
        ramp(1.0).to_vec(),
        ramp(10.0).to_vec(),
        hold(740.0),
        hold(650.0),
    ]
    .map(|path| run(changes, &path, None).unwrap())
    .concat();
    let found = Calibration::new(&steel(), 560.0, Parameters::default(), &runs)?;
    let left_out = |form| {
        Misfit::overall(found.best_of(form).unwrap().left_out())
            .unwrap()
            .rmse
    };
    assert!(
        left_out(Form::SaturatedSites) < 0.003 && left_out(Form::Classical) > 0.01,
        "{:?}",
        found.candidates()
    );
    assert_close(
        found.estimate(Unknown::Gamma).unwrap().value(),
        0.6,
        0.01,
        "γ",
    );
    assert!(
        !found.has_sizes()
            && found.estimate(Unknown::Nuclei).is_none()
            && found.estimate(Unknown::RhoStar).is_none()
            && found.sigma().is_none()
    );
    Ok(())
}

#[test]
fn one_kelvin_of_noise_moves_sigma_by_under_five_percent() -> Result<()> {
    let mut random = Rng::with_seed(72);
    let mut worst = 0.0_f64;
    for (rate, rows) in [
        (1.0, 4000),
        (1.0, 500),
        (5.0, 2000),
        (5.0, 300),
        (30.0, 1000),
    ]
    .repeat(3)
    {
        let path = |noise: f64, random: &mut Rng| {
            (0..=rows)
                .map(|row| 400.0 * f64::from(row) / f64::from(rows))
                .map(|fall| [fall / rate, 900.0 - fall + noise * normal(random)])
                .collect::<Vec<_>>()
        };
        let sigma = |path: Vec<[f64; 2]>| {
            let cooling = truth("", &path)?
                .setup()
                .cooling()
                .cloned()
                .unwrap()
                .with_steady_spread();
            Ok::<_, jmak_model::Error>(
                Setup::default()
                    .with_cooling(cooling)
                    .solve()?
                    .state(399.0 / rate)?
                    .sigma()
                    .unwrap(),
            )
        };
        worst = worst
            .max((sigma(path(1.0, &mut random))? / sigma(path(0.0, &mut random))? - 1.0).abs());
    }
    println!("σ moved by at most {worst:.4}");
    assert!(worst < 0.05);
    Ok(())
}
