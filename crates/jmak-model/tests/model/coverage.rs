//! How often 95% intervals hold the truth when the data are poor. Each case must reach 93% over its estimates.

use std::f64::consts::PI;

use fastrand::Rng;
use jmak_model::inference::{Delay, Observed};
use jmak_model::inference::{Estimate, Fit, Unfolding};
use jmak_model::{Parameter as P, Parameters, Result};

use crate::fitting::curve;
use crate::support::*;

#[derive(Default, Debug)]
struct Tally {
    held: usize,
    given: usize,
    undetermined: usize,
}

impl Tally {
    fn add(&mut self, estimate: Option<Estimate>, truth: f64) {
        let Some(estimate) = estimate else {
            return self.undetermined += 1;
        };
        assert!(
            estimate.low() < estimate.high() && estimate.high() - estimate.low() < 1e4 * truth,
            "{estimate:?}"
        );
        self.given += 1;
        self.held += usize::from((estimate.low()..=estimate.high()).contains(&truth));
    }

    /// Calling everything undetermined must not pass.
    #[track_caller]
    fn check(&self, case: &str) {
        println!(
            "{case}: {:.1}% of {}, and {} undetermined",
            100.0 * self.held as f64 / self.given as f64,
            self.given,
            self.undetermined
        );
        assert!(
            100 * self.held >= 93 * self.given && 2 * self.given > self.undetermined,
            "{case}: {self:?}"
        );
    }
}

fn fits(
    case: &str,
    seed: u64,
    reached: f64,
    count: u32,
    noise: [f64; 3],
    delay: f64,
) -> Result<()> {
    let mut random = Rng::with_seed(seed);
    let mut tally = Tally::default();
    for _ in 0..120 {
        let p_eq = 0.3 + 0.6 * random.f64();
        let gamma = 0.2 + 0.6 * random.f64();
        let truth = model(&format!("alpha=1e-4 p_eq={p_eq} gamma={gamma}"));
        let end = truth.time_to(reached)?.unwrap();
        let start = delay * truth.time_to(0.5)?.unwrap();
        let mut points: Vec<_> = curve(&truth, &mut random, count, end, noise)
            .into_iter()
            .map(|[time, fraction]| [time + start, fraction])
            .collect();
        points.extend((0..(start / end * f64::from(count)) as u32).map(|step| {
            [
                f64::from(step) * end / f64::from(count),
                noise[0] * normal(&mut random),
            ]
        }));
        let fit = Fit::of(
            Parameters::default(),
            &[P::Alpha, P::PEq, P::Gamma],
            &Observed::curve(points, Delay::Noticed),
        )
        .ok();
        tally.add(fit.as_ref().and_then(Fit::rate), 1e-4);
        for (parameter, value) in [(P::PEq, p_eq), (P::Gamma, gamma)] {
            tally.add(fit.as_ref().and_then(|fit| fit.estimate(parameter)), value);
        }
    }
    tally.check(case);
    Ok(())
}

#[test]
fn curves_cut_short() -> Result<()> {
    fits("cut at a quarter", 51, 0.25, 60, [0.002, 0.0, 0.0], 0.0)?;
    fits("cut at 60%", 52, 0.6, 60, [0.004, 0.0, 0.0], 0.0)
}

#[test]
fn delayed_curves() -> Result<()> {
    fits("delayed", 53, 0.99, 80, [0.003, 0.0, 0.0], 0.6)
}

#[test]
fn sparse_curves() -> Result<()> {
    fits("sparse", 54, 0.98, 9, [0.01, 0.0, 0.0], 0.0)
}

#[test]
fn noisy_curves() -> Result<()> {
    fits("loud noise", 55, 0.99, 100, [0.04, 0.0, 0.0], 0.0)?;
    fits("wandering noise", 58, 0.99, 200, [0.01, 0.015, 0.8], 0.0)
}

fn tally_sizes(tally: &mut Tally, unfolded: Option<Unfolding>) {
    let truths = [30.0, 0.4, PI / 6.0 * 30f64.powi(3) * (4.5 * 0.16f64).exp()];
    let estimates = [
        Unfolding::median_diameter,
        Unfolding::log_sd,
        Unfolding::mean_volume,
    ];
    estimates
        .iter()
        .zip(truths)
        .for_each(|(of, truth)| tally.add(unfolded.as_ref().map(of), truth));
}

#[test]
fn a_detection_limit_that_hides_half_the_sections_or_more() {
    for (limit, case) in [(28.0, "half hidden"), (36.0, "70% hidden")] {
        let mut random = Rng::with_seed(56);
        let mut tally = Tally::default();
        let mut astm = Tally::default();
        for _ in 0..300 {
            let unfolded = Unfolding::new(cut_log_normal(&mut random, 400, 30.0, 0.4), limit).ok();
            // The sections' mean area is (π/6) e^(2μ + 4σ²).
            astm.add(
                unfolded.as_ref().map(|own| own.astm_number(1e-3)),
                -(PI / 6.0 * 900e-6 * 0.64f64.exp()).log2() - 2.954,
            );
            tally_sizes(&mut tally, unfolded);
        }
        tally.check(case);
        astm.check("its ASTM number");
    }
}

#[test]
fn histograms_by_number_and_by_area() {
    for (by_area, case) in [(false, "classes by number"), (true, "classes by area")] {
        let mut random = Rng::with_seed(57);
        let mut tally = Tally::default();
        for _ in 0..200 {
            let mut classes: Vec<[f64; 3]> = (0..25)
                .map(|class| [8.0 * f64::from(class), 8.0 * f64::from(class + 1), 0.0])
                .collect();
            cut_log_normal(&mut random, 500, 30.0, 0.4)
                .iter()
                .for_each(|d| {
                    classes[((d / 8.0) as usize).min(24)][2] += if by_area { d * d } else { 1.0 }
                });
            tally_sizes(
                &mut tally,
                Unfolding::binned(&classes, by_area, 500, 0.0).ok(),
            );
        }
        tally.check(case);
    }
}
