//! Fitting against synthetic measurements of a model with known parameters.

use std::f64::consts::PI;

use fastrand::Rng;
use jmak_model::inference::{Estimate, Fit, Flag, Unfolding};
use jmak_model::{Model, Parameter as P, Parameters, Result};

use crate::support::*;

const KINETIC: [P; 4] = [P::RhoStar, P::Alpha, P::PEq, P::Gamma];
const TRUTH: &str = "rho_star=2 alpha=2e-5 p_eq=0.6 gamma=0.6 sigma0=0.9";

/// `count` points up to `end`, with white noise and an AR(1) wander of the given sizes.
pub fn curve(
    model: &Model,
    random: &mut Rng,
    count: u32,
    end: f64,
    [white, wander, correlation]: [f64; 3],
) -> Vec<[f64; 2]> {
    let mut state = normal(random);
    let point = |i: u32| {
        let t = end * f64::from(i) / f64::from(count - 1);
        state = correlation * state + (1.0 - correlation * correlation).sqrt() * normal(random);
        [
            t,
            model.state(t).unwrap().fraction() + white * normal(random) + wander * state,
        ]
    };
    (0..count).map(point).collect()
}

fn micrograph(model: &Model, random: &mut Rng, t: f64, count: usize) -> (f64, Unfolding) {
    let median = (6.0 / PI * model.volumes(t).unwrap().quantile(0.5).unwrap()).cbrt();
    (
        t,
        Unfolding::new(
            cut_log_normal(
                random,
                count,
                median,
                model.state(t).unwrap().sigma().unwrap() / 3.0,
            ),
            0.0,
        )
        .unwrap(),
    )
}

fn covers(estimate: Option<Estimate>, truth: f64) -> usize {
    usize::from((estimate.unwrap().low()..=estimate.unwrap().high()).contains(&truth))
}

#[test]
fn an_exact_curve_gives_its_parameters_without_a_guess() -> Result<()> {
    let mut random = Rng::with_seed(15);
    for _ in 0..40 {
        let rate = log_uniform(&mut random, 1e-14, 1e4);
        let p_eq = 0.05 + 0.94 * random.f64();
        let gamma = 0.02 + 0.95 * random.f64();
        let truth = model(&format!("alpha={rate} p_eq={p_eq} gamma={gamma}"));
        let fit = Fit::new(
            Parameters::default(),
            &KINETIC,
            &curve(
                &truth,
                &mut random,
                200,
                truth.time_to(0.99)?.unwrap(),
                [0.0; 3],
            ),
            &[],
        )?;
        assert_close(fit.rate().unwrap().value(), rate, 1e-5, (rate, p_eq, gamma));
        assert_close(fit.estimate(P::PEq).unwrap().value(), p_eq, 1e-6, "p_eq");
        assert_close(
            fit.estimate(P::Gamma).unwrap().value(),
            gamma,
            1e-5,
            "gamma",
        );
        assert_eq!(
            (fit.flags(), fit.estimate(P::Alpha)),
            (&[Flag::Inseparable(vec![P::RhoStar, P::Alpha])][..], None)
        );
    }
    Ok(())
}

/// Of 300 trials 285 should cover, with a standard deviation of 3.8.
#[test]
fn intervals_cover_the_truth_whether_or_not_residuals_are_correlated() -> Result<()> {
    let truth = model(TRUTH);
    let mut random = Rng::with_seed(16);
    for noise in [[0.005, 0.0, 0.0], [0.0, 0.005, 0.9], [0.003, 0.005, 0.97]] {
        let mut covered = [0; 3];
        for _ in 0..300 {
            let fit = Fit::new(
                Parameters::default(),
                &KINETIC,
                &curve(&truth, &mut random, 400, 250.0, noise),
                &[],
            )?;
            covered[0] += covers(fit.rate(), 1.6e-4);
            covered[1] += covers(fit.estimate(P::PEq), 0.6);
            covered[2] += covers(fit.estimate(P::Gamma), 0.6);
        }
        println!("noise {noise:?}: {covered:?} of 300 covered");
        assert!(
            covered.iter().all(|count| (274..=296).contains(count)),
            "{noise:?}: {covered:?}"
        );
    }
    Ok(())
}

/// Of 200 trials 190 should cover, with a standard deviation of 3.1.
#[test]
fn a_micrograph_separates_alpha_from_rho_star_and_gives_the_spread() -> Result<()> {
    let truth = model(TRUTH);
    let mut random = Rng::with_seed(17);
    let free = [P::RhoStar, P::Alpha, P::PEq, P::Gamma, P::Sigma0];
    let mut covered = [0; 5];
    for _ in 0..200 {
        let points = curve(&truth, &mut random, 200, 250.0, [0.003, 0.002, 0.8]);
        let fit = Fit::new(
            Parameters::default(),
            &free,
            &points,
            &[micrograph(&truth, &mut random, 250.0, 400)],
        )?;
        (0..5).for_each(|i| {
            covered[i] += covers(
                fit.estimate(free[i]),
                truth.setup().parameters().get(free[i]),
            )
        });
    }
    println!("joint fit: {covered:?} of 200 covered");
    assert!(
        covered.iter().all(|count| (181..=199).contains(count)),
        "{covered:?}"
    );
    Ok(())
}

#[test]
fn what_the_data_cannot_separate_gets_no_estimate() -> Result<()> {
    let truth = model(TRUTH);
    let mut random = Rng::with_seed(18);
    let points = curve(&truth, &mut random, 200, 250.0, [0.003, 0.0, 0.0]);
    let [start, middle, end] =
        [0.34, 60.0, 250.0].map(|t| micrograph(&truth, &mut random, t, 20_000));
    let free = [P::RhoStar, P::Alpha, P::PEq, P::Gamma, P::Sigma0, P::Beta1];
    for late in [vec![end.clone()], vec![middle, end.clone()]] {
        let fit = Fit::new(Parameters::default(), &free, &points, &late)?;
        assert_eq!(fit.flags(), [Flag::Inseparable(vec![P::Beta1, P::Sigma0])]);
        assert!(fit.estimate(P::Sigma0).is_none() && fit.estimate(P::Alpha).is_some());
    }
    let ruled_out = Fit::new(
        parameters("beta1=0.9"),
        &free,
        &points,
        std::slice::from_ref(&end),
    )?;
    assert_eq!(
        ruled_out.flags(),
        [Flag::Inseparable(vec![P::Beta1, P::Sigma0])]
    );
    assert_close(
        ruled_out.estimate(P::Gamma).unwrap().value(),
        0.6,
        0.02,
        "a given β₁ that is too large",
    );
    let fit = Fit::new(Parameters::default(), &free, &points, &[start, end.clone()])?;
    assert_eq!(
        covers(fit.estimate(P::Beta1), 0.01) + covers(fit.estimate(P::Sigma0), 0.9),
        2
    );

    assert!(
        Fit::new(Parameters::default(), &free, &points, &[])?
            .flags()
            .contains(&Flag::Undetermined(P::Sigma0))
    );
    let alone = Fit::new(
        Parameters::default(),
        &free[..5],
        &[],
        std::slice::from_ref(&end),
    )?;
    assert!(
        KINETIC.iter().all(|&p| alone.estimate(p).is_none()) && alone.rate().is_none(),
        "{alone:?}"
    );
    let one = Fit::new(
        truth.setup().parameters().with(P::Alpha, 1.0)?,
        &[P::Alpha],
        &[],
        &[end],
    )?;
    assert_close(
        one.estimate(P::Alpha).unwrap().value(),
        2e-5,
        0.1,
        "alpha alone",
    );
    Ok(())
}

#[test]
fn any_choice_of_free_parameters_gives_a_finite_answer() -> Result<()> {
    let truth = model(TRUTH);
    let mut random = Rng::with_seed(21);
    let points = curve(&truth, &mut random, 60, 250.0, [0.003, 0.0, 0.0]);
    let micrographs = [20.0, 250.0].map(|t| micrograph(&truth, &mut random, t, 500));
    for _ in 0..300 {
        let free: Vec<P> = P::ALL.iter().copied().filter(|_| random.bool()).collect();
        let (curve, sections) = [
            (&points[..], &micrographs[..0]),
            (&points[..], &micrographs[1..]),
            (&points[..], &micrographs[..]),
            (&[], &micrographs[1..]),
            (&[], &micrographs[..]),
        ][random.usize(..5)];
        let given = if random.bool() {
            Parameters::default()
        } else {
            truth.setup().parameters()
        };
        let fit = Fit::new(given, &free, curve, sections).inspect_err(|_| {
            println!(
                "{free:?}, {} points, {} micrographs, {given:?}",
                curve.len(),
                sections.len()
            )
        })?;
        for estimate in free.iter().filter_map(|&p| fit.estimate(p)) {
            assert!(
                estimate.low() <= estimate.value()
                    && estimate.value() <= estimate.high()
                    && estimate.high().is_finite(),
                "{fit:?}"
            );
        }
        assert!(
            free.iter().all(|&p| fit.estimate(p).is_some()) || !fit.flags().is_empty(),
            "{fit:?}"
        );
    }
    Ok(())
}

#[test]
fn doubtful_fits_are_flagged() -> Result<()> {
    let truth = model(TRUTH);
    let mut random = Rng::with_seed(19);
    let flags = |points: &[[f64; 2]]| {
        Fit::new(Parameters::default(), &KINETIC, points, &[]).map(|fit| fit.flags().to_vec())
    };
    assert!(
        flags(&curve(&truth, &mut random, 100, 50.0, [0.001, 0.0, 0.0]))?
            .iter()
            .any(|flag| matches!(flag, Flag::NotLevelledOff(_)))
    );
    assert!(
        flags(&curve(&truth, &mut random, 8, 250.0, [0.001, 0.0, 0.0]))?
            .iter()
            .any(|flag| matches!(flag, Flag::FewPoints(_)))
    );
    let steep: Vec<[f64; 2]> = (0..100)
        .map(f64::from)
        .map(|t| [t, 0.5 * (1.0 - (-(t / 40.0).powi(7)).exp())])
        .collect();
    assert!(flags(&steep)?.contains(&Flag::AtBound(P::Gamma)));
    let avrami = Fit::new(Parameters::default(), &KINETIC, &steep, &[])?
        .avrami()
        .unwrap();
    [
        (avrami.tau(), 40.0),
        (avrami.exponent(), 7.0),
        (avrami.plateau(), 0.5),
    ]
    .iter()
    .for_each(|&(actual, expected)| assert_close(actual, expected, 1e-6, "Avrami"));
    assert!(
        flags(&steep[..4])
            .unwrap_err()
            .to_string()
            .contains("too few points")
    );
    Ok(())
}
