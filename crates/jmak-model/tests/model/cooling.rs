//! Cooling paths against the isothermal solver and the `ivp` crate's integrators.

use fastrand::Rng;
use ivp::prelude::Method;
use jmak_model::{Cooling, Parameter as P, RateTable, Result};

use crate::plain_cooling::integrate;
use crate::support::*;

#[track_caller]
fn assert_matches_ivp(path: &[[f64; 2]], onset: f64, method: Method) {
    let state = cooled("", path, &TABLE)
        .solve()
        .unwrap()
        .state(path[path.len() - 1][0])
        .unwrap();
    let [fraction, grains, spread] = integrate(path, &TABLE, onset, 0.3387, method, 1e-12);
    let what = &path[..path.len().min(8)];
    assert_close(state.fraction(), fraction, COOLING, what);
    assert_close(state.grains(), grains, COOLING, what);
    assert_close(state.spread().unwrap(), 0.01 * spread, COOLING, what);
}

#[test]
fn a_constant_path_gives_the_isothermal_result() -> Result<()> {
    let mut random = Rng::with_seed(6);
    for _ in 0..60 {
        let changes = random_changes(&mut random);
        let set = parameters(&changes);
        let row = [
            700.0,
            set.get(P::Alpha),
            set.get(P::RhoStar),
            set.get(P::PEq),
        ];
        let held = cooled(&changes, &[[0.0, 700.0], [1e9, 700.0]], &[row]).solve()?;
        let plain = model(&changes);
        for t in [3.0, 20.0, 150.0, 1e4, 1e9] {
            let actual = held.state(t)?;
            let expected = plain.state(t)?;
            assert_close(
                actual.fraction(),
                expected.fraction(),
                KINETICS,
                (&changes, t),
            );
            assert_close(actual.grains(), expected.grains(), KINETICS, (&changes, t));
            assert_close(
                actual.sigma().unwrap(),
                expected.sigma().unwrap(),
                KINETICS,
                (&changes, t),
            );
            assert_close(
                held.largest_volume(t)?,
                plain.largest_volume(t)?,
                COOLING,
                (&changes, t),
            );
        }
        assert_close(
            held.time_to(0.9)?.unwrap_or(1e9),
            plain.time_to(0.9)?.unwrap().min(1e9),
            KINETICS,
            &changes,
        );
    }
    Ok(())
}

#[test]
fn holds_quenches_and_reheating_match_dop853() {
    let mut random = Rng::with_seed(7);
    for _ in 0..60 {
        let mut path = vec![[0.0, 850.0], [30.0, 700.0]];
        for _ in 0..6 {
            let [time, temperature] = path[path.len() - 1];
            let later = time + log_uniform(&mut random, 0.01, 60.0);
            let other = 550.0 + 300.0 * random.f64();
            path.push(
                [
                    [later, temperature],
                    [time, other],
                    [later, other],
                    [later, other],
                ][random.usize(..4)],
            );
        }
        assert_matches_ivp(&path, 10.0, Method::DOP853);
    }
}

#[test]
fn a_very_slow_path_matches_dop853() {
    assert_matches_ivp(
        &[[0.0, 800.0], [1.0, 799.0], [1e7, 550.0]],
        0.0,
        Method::DOP853,
    );
}

#[test]
fn a_noisy_log_matches_dop853() {
    let mut random = Rng::with_seed(8);
    let log = (1..10_000).map(|i| f64::from(i) / 50.0).map(|t| {
        [
            10.0 + t,
            790.0 - 100.0 * (t / 60.0).min(1.0) + 2.0 * normal(&mut random),
        ]
    });
    assert_matches_ivp(
        &[[0.0, 800.0], [10.0, 790.0]]
            .into_iter()
            .chain(log)
            .collect::<Vec<_>>(),
        0.0,
        Method::DOP853,
    );
}

#[test]
fn noise_across_the_onset_keeps_every_quantity_monotone() -> Result<()> {
    let mut random = Rng::with_seed(9);
    let path: Vec<[f64; 2]> = (0..10_000)
        .map(f64::from)
        .map(|i| [i / 20.0, 830.0 - i / 60.0 + 3.0 * normal(&mut random)])
        .collect();
    let model = cooled("", &path, &TABLE).solve()?;
    let states: Vec<_> = path
        .iter()
        .map(|point| model.state(point[0]).unwrap())
        .collect();
    assert!(states.windows(2).all(
        |pair| pair[1].fraction() >= pair[0].fraction() * (1.0 - 1e-9)
            && pair[1].grains() >= pair[0].grains() * (1.0 - 1e-9)
    ));
    assert!(states[9999].fraction() > 0.7 && states[9999].sigma().unwrap().is_finite());
    Ok(())
}

#[test]
fn ferrite_does_not_dissolve_on_reheating() -> Result<()> {
    let model = cooled(
        "",
        &[[0.0, 700.0], [50.0, 700.0], [50.0, 840.0], [100.0, 840.0]],
        &TABLE,
    )
    .solve()?;
    assert_close(
        model.state(100.0)?.fraction(),
        model.state(50.0)?.fraction(),
        1e-12,
        "P",
    );
    assert_eq!(model.state(100.0)?.drift(), Some(0.0));
    Ok(())
}

#[test]
fn nothing_happens_before_the_onset() -> Result<()> {
    let model = cooled("", &[[0.0, 850.0], [100.0, 800.0]], &TABLE).solve()?;
    let state = model.state(100.0)?;
    assert_eq!(
        (
            state.fraction(),
            state.grains(),
            state.mean_volume(),
            state.sigma(),
            model.time_to(0.5)?
        ),
        (0.0, 0.0, None, None, None)
    );
    assert!(
        model
            .volumes(100.0)
            .unwrap_err()
            .to_string()
            .contains("onset")
    );
    Ok(())
}

#[test]
fn bad_paths_name_their_row() -> Result<()> {
    let message = |path: &[[f64; 2]]| {
        Cooling::new(path, RateTable::new(&TABLE).unwrap())
            .unwrap_err()
            .to_string()
    };
    assert!(
        message(&[[0.0, 850.0], [9.0, 500.0]])
            .starts_with("row 2: temperature is 500, but must be within the table")
    );
    assert!(message(&[[5.0, 850.0], [4.0, 800.0]]).starts_with("row 2: time is 4"));
    assert!(
        cooled("", &[[0.0, 850.0], [9.0, 700.0]], &TABLE)
            .solve()?
            .state(10.0)
            .is_err()
    );
    Ok(())
}

#[test]
fn a_programme_forms_nothing_on_tempering_and_refuses_a_failed_thermocouple() -> Result<()> {
    let programme = |path: &[[f64; 2]]| Cooling::programme(path, RateTable::new(&TABLE)?, 560.0);
    let tempered = programme(&[
        [0.0, 900.0],
        [20.0, 25.0],
        [80.0, 650.0],
        [3000.0, 650.0],
        [3100.0, 25.0],
    ])?;
    let model = jmak_model::Setup::default()
        .with_cooling(tempered)
        .solve()?;
    assert!(
        model.state(20.0)?.fraction() > 0.0
            && model.state(3100.0)?.fraction() == model.state(20.0)?.fraction()
    );
    let mut log: Vec<[f64; 2]> = (0..800)
        .map(f64::from)
        .map(|time| [time, 900.0 - time])
        .collect();
    log[700][1] = 1372.0;
    assert!(matches!(
        programme(&log),
        Err(jmak_model::Error::InRow { row: 700, .. })
    ));
    Ok(())
}
