//! Saturated sites, against SciPy and against the closed form P = 1 − exp(−4π N₀ z³/3).

use std::f64::consts::PI;

use fastrand::Rng;
use jmak_model::{Result, Setup, Specimen};

use crate::support::*;

/// From SciPy's DOP853, to eight decimals.
#[test]
fn the_papers_values_give_the_reference() -> Result<()> {
    for (time, expected) in [
        (1.0, 0.029_259_06),
        (10.0, 0.364_363_05),
        (150.0, 0.449_999_85),
    ] {
        let state = model("sites=0.01").state(time)?;
        assert!(
            (state.fraction() - expected).abs() < 1e-8 && state.grains() == 0.01,
            "{state:?}"
        );
    }
    Ok(())
}

#[test]
fn both_solvers_keep_the_closed_form_and_agree() -> Result<()> {
    let mut random = Rng::with_seed(41);
    for trial in 0..60 {
        let sites = log_uniform(&mut random, 1e-5, 1.0);
        let rho_star = log_uniform(&mut random, 0.1, 3.0);
        let gamma = 0.8 * random.f64();
        let p_eq = if trial % 6 == 0 {
            1.0
        } else {
            0.05 + 0.9 * random.f64()
        };
        let changes = format!("sites={sites} rho_star={rho_star} gamma={gamma} p_eq={p_eq}");
        let held = model(&changes);
        let times = [0.01, 0.5, 0.99].map(|share| held.time_to(share).unwrap().unwrap());
        let table = [[600.0, 1.0, rho_star, p_eq], [800.0, 1.0, rho_star, p_eq]];
        let on_path = cooled(&changes, &[[0.0, 700.0], [2.0 * times[2], 700.0]], &table).solve()?;
        for time in times {
            let state = held.state(time)?;
            assert_close(
                state.fraction(),
                -(-4.0 / 3.0 * PI * sites * state.free_radius().powi(3)).exp_m1(),
                KINETICS,
                &changes,
            );
            assert_close(
                on_path.state(time)?.fraction(),
                state.fraction(),
                KINETICS,
                &changes,
            );
        }
    }
    Ok(())
}

#[test]
fn sizes_sections_and_bounds_work_as_with_a_rate() -> Result<()> {
    let saturated = model("sites=0.01");
    assert_close(
        saturated.volumes(10.0)?.mean(),
        36.436_305,
        1e-7,
        "g = P/N₀",
    );
    assert_close(
        saturated.area_fraction(10.0)?,
        0.364_363_05,
        DENSITY,
        "Delesse's principle",
    );
    let bounded = |volume| {
        Setup::new(parameters("sites=0.01"))
            .with_specimen(Specimen::new(volume).unwrap().bounded())
            .solve()?
            .volumes(150.0)
    };
    assert!(bounded(40.0)?.mass() < bounded(1e4)?.mass() - 0.1);
    Ok(())
}
