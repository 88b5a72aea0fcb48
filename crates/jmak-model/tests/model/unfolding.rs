//! Unfolding against simulation: spheres with known sizes, placed at random and cut by a plane.

use std::f64::consts::PI;

use fastrand::Rng;
use jmak_model::Result;
use jmak_model::inference::Unfolding;

use crate::support::*;

#[test]
fn recovers_the_spheres_with_and_without_a_detection_limit() -> Result<()> {
    let mut random = Rng::with_seed(10);
    for (median, sd) in [(30.0, 0.4), (2e-6, 0.03), (5.0, 0.9)] {
        let sections = cut_log_normal(&mut random, 40_000, median, sd);
        for limit in [0.0, 0.5 * median] {
            let unfolded = Unfolding::new(sections.clone(), limit)?;
            assert_close(
                unfolded.median_diameter().value(),
                median,
                0.04 * sd,
                (median, limit),
            );
            assert_close(unfolded.log_sd().value(), sd, 0.03, (median, limit));
        }
    }
    Ok(())
}

/// Of 1000 trials 950 should cover, with a standard deviation of 6.9.
#[test]
fn intervals_cover_the_truth_95_times_in_100() -> Result<()> {
    let mut random = Rng::with_seed(11);
    let truths = [30.0, 0.4, PI / 6.0 * 30f64.powi(3) * (4.5 * 0.16f64).exp()];
    for limit in [0.0, 15.0] {
        let mut covered = [0; 3];
        let mut rejected = 0;
        for _ in 0..1000 {
            let unfolded = Unfolding::new(cut_log_normal(&mut random, 200, 30.0, 0.4), limit)?;
            for (i, estimate) in [
                unfolded.median_diameter(),
                unfolded.log_sd(),
                unfolded.mean_volume(),
            ]
            .iter()
            .enumerate()
            {
                covered[i] += usize::from((estimate.low()..=estimate.high()).contains(&truths[i]));
            }
            rejected += usize::from(unfolded.goodness().p_value() < 0.01);
        }
        println!("limit {limit}: {covered:?} of 1000 covered, {rejected} rejected");
        assert!(
            covered.iter().all(|count| (930..=970).contains(count)) && rejected <= 20,
            "limit {limit}: {covered:?}, {rejected}"
        );
    }
    Ok(())
}

#[test]
fn two_populations_are_not_log_normal_and_saltykov_sees_both() -> Result<()> {
    let mixture = |random: &mut Rng| {
        if random.f64() < 0.7 {
            10.0 + 10.0 * random.f64()
        } else {
            40.0 + 10.0 * random.f64()
        }
    };
    let unfolded = Unfolding::new(
        cut_spheres(&mut Rng::with_seed(12), 100_000, 50.0, mixture),
        0.0,
    )?;
    assert!(unfolded.goodness().p_value() < 1e-6 && unfolded.goodness().largest_gap() > 0.05);
    for (class, expected) in unfolded
        .saltykov(5)?
        .iter()
        .zip([0.0, 0.07, 0.0, 0.0, 0.03])
    {
        assert!((class.density() - expected).abs() < 0.002, "{class:?}");
    }
    Ok(())
}

#[test]
fn the_saltykov_histogram_of_log_normal_spheres_is_unbiased() -> Result<()> {
    let unfolded = Unfolding::new(
        cut_log_normal(&mut Rng::with_seed(20), 200_000, 30.0, 0.4),
        0.0,
    )?;
    let truth = jmak_model::Distribution::log_normal(30f64.ln(), 0.4)?;
    for class in unfolded.saltykov(15)? {
        let (low, high) = class.range();
        assert!(
            (class.density() * (high - low) - (truth.cdf(high) - truth.cdf(low))).abs() < 0.015,
            "{class:?}"
        );
    }
    Ok(())
}

/// ASTM E112's table gives G = 7 for a mean area of 1008 µm².
#[test]
fn the_astm_number_follows_the_mean_area() -> Result<()> {
    let sections = cut_log_normal(&mut Rng::with_seed(13), 500, 30.0, 0.4);
    let scale = (1008.0 / (sections.iter().map(|d| PI / 4.0 * d * d).sum::<f64>() / 500.0)).sqrt();
    assert_close(
        Unfolding::new(sections.iter().map(|d| d * scale).collect(), 0.0)?
            .astm_number(1e-3)
            .value(),
        7.0,
        1e-3,
        "G",
    );
    Ok(())
}

#[test]
fn small_samples_nearly_always_unfold() {
    let mut random = Rng::with_seed(14);
    let failures = (0..300)
        .filter(|_| Unfolding::new(cut_log_normal(&mut random, 25, 30.0, 0.4), 0.0).is_err())
        .count();
    assert_eq!(failures, 0);
}

#[test]
fn hopeless_data_are_refused() {
    let message = |diameters: Vec<f64>| Unfolding::new(diameters, 0.0).unwrap_err().to_string();
    assert!(message(vec![3.0; 5]).contains("too few"));
    assert!(message(vec![3.0; 50]).contains("too alike"));
    assert!(message(vec![3.0, f64::NAN]).starts_with("row 2"));
}
