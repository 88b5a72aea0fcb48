//! Nuclei on the austenite's boundaries, against their limits and what must be true.

use fastrand::Rng;
use jmak_model::Result;

use crate::support::*;

/// The boundary area per volume is 2/ℓ, so α ℓ/2 per area is α per volume.
#[test]
fn fine_austenite_gives_the_papers_model() -> Result<()> {
    for (fine, plain) in [
        ("austenite=2e-8 alpha=1e-11", ""),
        ("austenite=2e-8 sites=1e-10", "sites=0.01"),
    ] {
        for time in [0.5, 5.0, 20.0, 150.0] {
            let [fine, plain] = [model(fine).state(time)?, model(plain).state(time)?];
            assert_close(fine.fraction(), plain.fraction(), 1e-6, time);
            assert_close(fine.grains(), plain.grains(), 1e-6, time);
            assert_close(fine.sigma().unwrap(), plain.sigma().unwrap(), 1e-6, time);
        }
    }
    Ok(())
}

/// Cahn's integral for sites, P = 1 − exp(−2S ∫(1 − exp(−πn(z² − y²))) dy), by the midpoint rule.
#[test]
fn sites_follow_cahns_integral() -> Result<()> {
    let mut random = Rng::with_seed(91);
    for _ in 0..30 {
        let intercept = log_uniform(&mut random, 3.0, 100.0);
        let sites = log_uniform(&mut random, 0.01, 100.0) / intercept.powi(2);
        let model = model(&format!(
            "{} gamma={} austenite={intercept} sites={sites}",
            random_changes(&mut random),
            0.9 * random.f64()
        ));
        let state = model.state(model.time_to(0.05 + 0.9 * random.f64())?.unwrap())?;
        let radius = state.free_radius();
        let covered = |step: u32| {
            -(-std::f64::consts::PI
                * sites
                * radius
                * radius
                * (1.0 - ((f64::from(step) + 0.5) / 2e5).powi(2)))
            .exp_m1()
        };
        let extended = 4.0 / intercept * radius * (0..200_000).map(covered).sum::<f64>() / 2e5;
        assert_close(
            state.fraction(),
            -(-extended).exp_m1(),
            1e-6,
            model.setup().parameters(),
        );
    }
    Ok(())
}

#[test]
fn any_valid_hold_rises_to_its_equilibrium() -> Result<()> {
    let mut random = Rng::with_seed(92);
    for _ in 0..60 {
        let changes = format!(
            "{} austenite={}",
            random_changes(&mut random),
            log_uniform(&mut random, 0.01, 1000.0)
        );
        let model = model(&changes);
        let fractions = (-6..=30)
            .map(|power| Ok(model.state(10f64.powi(power).min(1e30))?.fraction()))
            .collect::<Result<Vec<f64>>>()?;
        assert!(
            fractions.is_sorted_by(|earlier, later| *earlier <= later + 1e-9)
                && fractions[36] <= model.equilibrium(0.0)?,
            "{changes}"
        );
    }
    Ok(())
}

#[test]
fn a_pause_where_hardly_anything_grows_changes_little() -> Result<()> {
    let end = |path: &[[f64; 2]], changes| {
        cooled(changes, path, &TABLE)
            .solve()?
            .state(path[path.len() - 1][0])
            .map(|state| state.fraction())
    };
    let steady = [[0.0, 850.0], [300.0, 550.0]];
    let paused = [[0.0, 850.0], [51.0, 799.0], [351.0, 799.0], [600.0, 550.0]];
    assert!(
        (end(&paused, "austenite=20 sites=0.05")? - end(&steady, "austenite=20 sites=0.05")?).abs()
            < 0.005
    );
    assert!(end(&steady, "sites=1e-4")? - end(&paused, "sites=1e-4")? > 0.05);
    Ok(())
}
