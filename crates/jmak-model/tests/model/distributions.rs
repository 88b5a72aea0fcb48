//! Distributions against their defining identities and the Fokker-Planck equation itself.

use fastrand::Rng;
use jmak_model::{Distribution, Model, Profile, Result, Setup, centre_band};

use crate::support::*;

fn tabulated() -> Profile {
    Profile::tabulated(&[[0.0, 0.0], [0.05, 3.0], [0.1, 1.0], [0.2, 2.0], [0.3, 0.0]]).unwrap()
}

fn models() -> Vec<Model> {
    let base = Setup::new(parameters("beta0=0.002"));
    [
        base.clone(),
        base.clone().with_profile(compact().rescaled()),
        base.with_profile(tabulated().rescaled()),
    ]
    .iter()
    .map(|setup| setup.solve().unwrap())
    .collect()
}

/// Simpson's rule in ln x, which shares nothing with the crate's quadrature.
fn simpson(low: f64, high: f64, steps: usize, f: impl Fn(f64) -> f64) -> f64 {
    let h = (high / low).ln() / steps as f64;
    let weight = |i: usize| {
        if i == 0 || i == steps {
            1.0
        } else {
            (2 + 2 * (i % 2)) as f64
        }
    };
    (0..=steps)
        .map(|i| (low * (i as f64 * h).exp(), weight(i)))
        .map(|(x, weight)| weight * x * f(x))
        .sum::<f64>()
        * h
        / 3.0
}

fn assert_consistent(distribution: &Distribution, what: &str) -> Result<()> {
    let [low, high] = [distribution.quantile(0.05)?, distribution.quantile(0.9)?];
    assert_close(
        simpson(low, high, 400, |x| distribution.density(x)),
        0.85,
        1e-5,
        what,
    );
    assert_close(
        distribution.cdf(high) + distribution.tail(high),
        1.0,
        1e-9,
        what,
    );
    assert_close(distribution.expectation(|_| 1.0), 1.0, DENSITY, what);
    assert_close(
        distribution.expectation(|x| x),
        distribution.mean(),
        DENSITY,
        what,
    );
    let mode = distribution.mode();
    assert!(
        [0.3, 0.999, 1.001, 3.0]
            .iter()
            .all(|factor| distribution.density(mode * factor) <= distribution.density(mode)),
        "{what}"
    );
    Ok(())
}

#[test]
fn every_density_integrates_to_its_distribution_function() -> Result<()> {
    for (index, model) in models().iter().enumerate() {
        for t in [0.3387, 0.34, 150.0] {
            let volumes = model.volumes(t)?;
            let what = format!("model {index} at {t}");
            assert_close(
                volumes.mean(),
                model.state(t)?.mean_volume().unwrap(),
                1e-10,
                &what,
            );
            assert_consistent(&volumes, &what)?;
            assert_consistent(&volumes.radii()?, &what)?;
        }
        assert_consistent(
            &model.volumes(150.0)?.radii()?.sections()?,
            &format!("sections of model {index}"),
        )?;
    }
    let cut = Distribution::log_normal(0.0, 0.4)?.cut_off(1.5)?;
    assert_consistent(&cut, "cut off")?;
    assert_consistent(&cut.sections()?, "sections, cut off")
}

#[test]
fn the_fokker_planck_residual_vanishes() -> Result<()> {
    let mut random = Rng::with_seed(4);
    for model in models() {
        for _ in 0..30 {
            let t = log_uniform(&mut random, 0.4, 100.0);
            let now = model.volumes(t)?;
            let u = model.state(t)?.drift().unwrap();
            let v = now.quantile(0.02 + 0.96 * random.f64())?;
            let dt = 1e-5 * t;
            let dv = 2e-4 * v;
            let weighted = |power: i32, offset: f64| {
                (v + offset * dv).powi(power) * now.density(v + offset * dv)
            };
            let change = (model.volumes(t + dt)?.density(v) - model.volumes(t - dt)?.density(v))
                / (2.0 * dt);
            let drift = -u * (weighted(1, 1.0) - weighted(1, -1.0)) / (2.0 * dv);
            let diffusion = (0.002 + 0.01 * u * u)
                * (weighted(2, 1.0) - 2.0 * weighted(2, 0.0) + weighted(2, -1.0))
                / (dv * dv);
            assert!(
                (change - drift - diffusion).abs()
                    < 2e-5 * (drift.abs() + diffusion.abs() + now.density(v) / t),
                "t = {t}, ν = {v}: {change} ≠ {drift} + {diffusion}"
            );
        }
    }
    Ok(())
}

#[test]
fn the_area_fraction_equals_the_volume_fraction() -> Result<()> {
    for model in models() {
        assert_close(
            model.area_fraction(20.0)?,
            model.state(20.0)?.fraction(),
            DENSITY,
            "area fraction",
        );
    }
    Ok(())
}

/// The paper's χ, integrated over r directly, has mass 2 N r̄.
#[test]
fn the_section_count_matches_the_papers_integral() -> Result<()> {
    let model = model("");
    let radii = model.volumes(150.0)?.radii()?;
    let grains = model.state(150.0)?.grains();
    let chi = |eta: f64| {
        2.0 * grains
            * eta
            * simpson(1e-9, 20.0, 2000, |z| {
                radii.density(z.hypot(eta)) / z.hypot(eta)
            })
    };
    assert_close(
        simpson(1e-4, 8.0, 600, chi),
        model.sections_per_area(150.0)?,
        DENSITY,
        "∫χ",
    );
    Ok(())
}

/// A cut-off far beyond the mass switches from the trapezoid rule to adaptive quadrature.
#[test]
fn both_section_quadratures_agree() -> Result<()> {
    let mut random = Rng::with_seed(5);
    for _ in 0..300 {
        let sigma = log_uniform(&mut random, 1e-3, 2.5);
        let spheres = Distribution::log_normal(0.0, sigma)?;
        let fast = spheres.sections()?;
        let general = spheres.cut_off(1e50)?.sections()?;
        for eta in [
            log_uniform(&mut random, 1e-6, 1.0),
            (sigma * (18.0 * random.f64() - 10.0)).exp(),
        ] {
            assert_close(fast.density(eta), general.density(eta), 1e-7, (sigma, eta));
            assert_close(fast.tail(eta), general.tail(eta), 1e-7, (sigma, eta));
        }
    }
    Ok(())
}

#[test]
fn the_convolution_tends_to_the_profile_just_after_t0() -> Result<()> {
    let model = model("compact");
    let bump = |v: f64| (-1.0 / (0.1 - (v - 0.1 - 0.1f64.sqrt()).powi(2))).exp();
    let scale = simpson(0.101, 0.731, 4000, bump);
    for delay in [0.0, 1e-16, 1e-13, 1e-10] {
        for v in [0.2, 0.42, 0.6] {
            assert_close(
                model.volumes(0.3387 + delay)?.density(v),
                bump(v) / scale,
                DENSITY,
                (delay, v),
            );
        }
    }
    assert_eq!(model.volumes(0.3387)?.density(0.09), 0.0);
    Ok(())
}

#[test]
fn the_skewness_agrees_with_direct_integration() -> Result<()> {
    let volumes = model("compact").volumes(2.0)?;
    let mean = simpson(0.1, 400.0, 2000, |v| v.ln() * volumes.density(v));
    let [variance, third] = [2, 3].map(|order| {
        simpson(0.1, 400.0, 2000, |v| {
            (v.ln() - mean).powi(order) * volumes.density(v)
        })
    });
    assert_close(
        volumes.log_skewness(),
        third / variance.powf(1.5),
        1e-5,
        "skewness",
    );
    assert_close(
        model("compact").state(2.0)?.sigma().unwrap(),
        variance.sqrt(),
        DENSITY,
        "sigma",
    );
    Ok(())
}

/// Extra points on the same lines change nothing, but switch to the interpolated density.
#[test]
fn a_finely_tabulated_profile_evolves_like_the_coarse_one() -> Result<()> {
    let tent = |points: u32| {
        Profile::tabulated(
            &(0..=points)
                .map(|i| f64::from(i) / f64::from(points))
                .map(|x| [1.0 + x, x.min(1.0 - x)])
                .collect::<Vec<_>>(),
        )
    };
    let coarse = Setup::default().with_profile(tent(2)?).solve()?;
    let fine = Setup::default().with_profile(tent(1000)?).solve()?;
    for t in [0.339, 150.0] {
        for share in [1e-8, 0.1, 0.5, 0.999] {
            let volume = coarse.volumes(t)?.quantile(share)?;
            assert_close(
                fine.volumes(t)?.density(volume),
                coarse.volumes(t)?.density(volume),
                1e-8,
                (t, share),
            );
        }
    }
    let barely_blurred = fine.volumes(0.3387 + 1e-12)?.radii()?.sections()?;
    assert!(
        barely_blurred
            .quantile(0.5)
            .unwrap_err()
            .to_string()
            .contains("too much detail")
    );
    Ok(())
}

#[test]
fn compact_profiles_of_any_width_are_normalised() -> Result<()> {
    for (k, centre) in [(1e-6, 0.06), (1e-3, 0.05), (1.0, 1.0), (400.0, 25.0)] {
        let model = Setup::default()
            .with_profile(Profile::compact(k, centre)?)
            .solve()?;
        assert_close(model.volumes(0.3387)?.mean(), centre, 1e-8, k);
        assert_consistent(&model.volumes(0.35)?, &format!("k = {k}"))?;
    }
    Ok(())
}

#[test]
fn the_band_of_centres_follows_pythagoras() -> Result<()> {
    assert_eq!(centre_band(2.5, 0.5, 5.0, 1.5)?, (4.0, 2.0));
    assert!(centre_band(2.5, 0.5, 2.9, 1.0).is_err());
    Ok(())
}
