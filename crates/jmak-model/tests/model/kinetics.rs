//! Isothermal kinetics against exact solutions, scaling laws and the `ivp` crate's DOP853.

use std::f64::consts::PI;

use fastrand::Rng;
use ivp::prelude::*;
use jmak_model::{
    Parameter as P, Parameters, Result, Setup, classical_fraction, equilibrium_fraction,
};

use crate::support::*;

#[test]
fn full_transformation_follows_the_exact_solution() -> Result<()> {
    for gamma in [0.0, 0.3, 0.5, 0.99] {
        let model = model(&format!("p_eq=1 gamma={gamma}"));
        let factor = 8.0 * PI * 1e-3 / ((2.0 - gamma) * (3.0 - 2.0 * gamma) * (4.0 - 3.0 * gamma));
        for t in [1e-6, 0.1, 3.0, 10.0, 100.0, 1e9_f64] {
            assert_close(
                model.state(t)?.fraction(),
                -(-factor * t.powf(4.0 - 3.0 * gamma)).exp_m1(),
                1e-12,
                (gamma, t),
            );
        }
        // N(∞) = α ∫exp(−factor tⁿ) dt.
        let n = 4.0 - 3.0 * gamma;
        assert_close(
            model.state(1e9)?.grains(),
            1e-3 * libm::tgamma(1.0 + 1.0 / n) * factor.powf(-1.0 / n),
            1e-10,
            gamma,
        );
    }
    assert_close(
        model("p_eq=1 gamma=0 rho_star=2").state(3.0)?.fraction(),
        classical_fraction(1e-3, 2.0, 3.0)?,
        1e-12,
        "classical",
    );
    Ok(())
}

/// x, y, L, N, z and ∫u² dt, in ln t.
struct Plain {
    values: [f64; 4],
    spreading: f64,
}

impl FirstOrderSystem for Plain {
    fn derivative(&self, ln_t: f64, v: &[f64], rates: &mut [f64]) {
        let [rho_star, p_eq, alpha, gamma] = self.values;
        let t = ln_t.exp();
        let left = (-v[2]).exp();
        let free = rho_star * t.powf(-gamma);
        let rho = if p_eq == 1.0 {
            free
        } else {
            free * p_eq * left / (1.0 - p_eq + p_eq * left)
        };
        let closing = 4.0 * PI * free * v[1];
        let u = left * (closing / -(-v[2]).exp_m1() - alpha / v[3]);
        rates.copy_from_slice(
            &[
                rho * alpha * t,
                2.0 * rho * v[0],
                closing,
                alpha * left,
                rho,
                self.spreading * u * u,
            ]
            .map(|rate| t * rate),
        );
    }
}

fn integrate(set: &Parameters, end: f64) -> Vec<f64> {
    let values @ [rho_star, p_eq, alpha, gamma] =
        [P::RhoStar, P::PEq, P::Alpha, P::Gamma].map(|p| set.get(p));
    let t = 1e-14_f64;
    let t0 = set.get(P::T0);
    let reach = rho_star * p_eq * t.powf(1.0 - gamma);
    let x = alpha * reach * t / (2.0 - gamma);
    let y = 2.0 * reach * x / (3.0 - 2.0 * gamma);
    let start = vec![
        x,
        y,
        4.0 * PI * reach / p_eq * y / (4.0 - 3.0 * gamma),
        alpha * t,
        reach / (1.0 - gamma),
        1e-14,
    ];
    let mut last =
        [(t, t0, 0.0), (t0, end, 1.0)]
            .iter()
            .fold(start, |from, &(first, last, spreading)| {
                let system = Plain { values, spreading };
                let solver = Ivp::first_order(&system, first.ln(), last.ln(), &from)
                    .method(Method::DOP853)
                    .rtol(1e-13)
                    .atol(1e-300)
                    .first_step(1e-3)
                    .max_step(0.2);
                let mut solution = solver.solve().unwrap();
                assert_eq!(solution.status, Status::Success);
                solution.y.pop().unwrap()
            });
    last[5] -= 1e-14;
    last
}

#[test]
fn agrees_with_dop853_over_the_valid_range() -> Result<()> {
    let mut random = Rng::with_seed(1);
    for _ in 0..150 {
        let changes = random_changes(&mut random);
        let set = parameters(&changes);
        let model = model(&changes);
        for t in [set.get(P::T0) * log_uniform(&mut random, 1.001, 1e4), 1e9] {
            let expected = integrate(&set, t);
            let state = model.state(t)?;
            assert_close(
                state.fraction(),
                -set.get(P::PEq) * (-expected[2]).exp_m1(),
                KINETICS,
                (&changes, t, "P"),
            );
            assert_close(state.grains(), expected[3], KINETICS, (&changes, t, "N"));
            assert_close(
                model.largest_volume(t)?,
                4.0 * PI / 3.0 * expected[4].powi(3),
                KINETICS,
                (&changes, t, "z"),
            );
            assert_close(
                state.spread().unwrap(),
                0.01 * expected[5],
                KINETICS,
                (&changes, t, "b"),
            );
        }
    }
    Ok(())
}

#[test]
fn results_do_not_depend_on_the_units() -> Result<()> {
    let mut random = Rng::with_seed(2);
    for _ in 0..200 {
        let set = parameters(&format!("{} beta0=0.002", random_changes(&mut random)));
        let length = log_uniform(&mut random, 1e-9, 1e6);
        let time = log_uniform(&mut random, 1e-6, 1e6);
        let factors = [
            (P::RhoStar, length * time.powf(set.get(P::Gamma) - 1.0)),
            (P::Alpha, 1.0 / (length.powi(3) * time)),
            (P::Beta0, 1.0 / time),
            (P::Beta1, time),
            (P::T0, time),
        ];
        let scaled = factors
            .iter()
            .try_fold(set, |set, &(p, factor)| set.with(p, set.get(p) * factor))?;
        let t = set.get(P::T0) * log_uniform(&mut random, 1.01, 1e5);
        let before = Setup::new(set).solve()?.state(t)?;
        let after = Setup::new(scaled).solve()?.state(t * time)?;
        assert_close(after.fraction(), before.fraction(), 1e-11, set);
        assert_close(
            after.mean_volume().unwrap(),
            before.mean_volume().unwrap() * length.powi(3),
            1e-11,
            set,
        );
        assert_close(after.sigma().unwrap(), before.sigma().unwrap(), 1e-10, set);
    }
    Ok(())
}

#[test]
fn rates_are_the_derivatives_of_their_quantities() -> Result<()> {
    let mut random = Rng::with_seed(3);
    for _ in 0..100 {
        let changes = random_changes(&mut random);
        let model = model(&changes);
        let share = 0.01 + 0.9 * random.f64();
        let t = model.time_to(share)?.unwrap();
        let [before, now, after] =
            [1.0 - 1e-5, 1.0, 1.0 + 1e-5].map(|factor| model.state(t * factor).unwrap());
        assert_close(
            now.fraction(),
            share * model.equilibrium(t)?,
            1e-10,
            &changes,
        );
        assert_close(
            (after.fraction() - before.fraction()) / (2e-5 * t),
            now.fraction_rate(),
            1e-6,
            &changes,
        );
        let slope = (after.mean_volume().unwrap() / before.mean_volume().unwrap()).ln() / 2e-5;
        assert!((slope - t * now.drift().unwrap()).abs() < 1e-6, "{changes}");
        let [rho_star, p_eq, gamma] =
            [P::RhoStar, P::PEq, P::Gamma].map(|p| model.setup().parameters().get(p));
        assert_close(
            now.growth_rate().unwrap(),
            rho_star * t.powf(-gamma) * (p_eq - now.fraction()) / (1.0 - now.fraction()),
            1e-9,
            &changes,
        );
    }
    Ok(())
}

/// Over a very short time, b is β₁u² times that time.
#[test]
fn the_spread_keeps_its_accuracy_just_after_t0() -> Result<()> {
    for t0 in [1e-3, 0.3387, 20.0, 300.0] {
        let model = model(&format!("t0={t0}"));
        let t = t0 * (1.0 + 1e-12);
        assert_close(
            model.state(t)?.spread().unwrap(),
            0.01 * model.state(t0)?.drift().unwrap().powi(2) * (t - t0),
            KINETICS,
            t0,
        );
        assert_eq!(model.state(t0)?.spread(), Some(0.0));
        assert_eq!(model.state(0.999 * t0)?.spread(), None);
    }
    Ok(())
}

#[test]
fn every_corner_of_the_range_gives_finite_values() -> Result<()> {
    let ends = [
        (P::RhoStar, [1e-30, 1e30]),
        (P::Alpha, [1e-40, 1e40]),
        (P::PEq, [1e-12, 1.0]),
        (P::Gamma, [0.0, 1.0 - 1e-15]),
        (P::T0, [1e-30, 1e30]),
        (P::Beta1, [0.0, 1e30]),
    ];
    for corner in 0..1 << ends.len() {
        let set = ends
            .iter()
            .enumerate()
            .try_fold(Parameters::default(), |set, (bit, (p, values))| {
                set.with(*p, values[corner >> bit & 1])
            })?;
        let model = Setup::new(set).solve()?;
        for t in [0.0, 1e-100, 1e-30, 1.0, 1e30] {
            let s = model.state(t)?;
            let values = [
                Some(s.fraction()),
                Some(s.grains()),
                Some(s.fraction_rate()),
                s.mean_volume(),
                s.drift(),
                s.growth_rate(),
                s.sigma(),
                model.time_to(0.9)?,
            ];
            assert!(
                values.iter().flatten().all(|value| value.is_finite()),
                "{set:?} at {t}: {values:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn sharing_a_solve_changes_nothing() -> Result<()> {
    let setup = Setup::new(parameters("alpha=0.02 t0=1"));
    for similar in ["", "gamma=0.1"] {
        assert_eq!(
            format!("{:?}", setup.solve_like(&model(similar))?.state(9.0)?),
            format!("{:?}", setup.solve()?.state(9.0)?)
        );
    }
    Ok(())
}

#[test]
fn bad_values_are_named() {
    assert_close(
        equilibrium_fraction(0.2, 0.35, 0.02).unwrap(),
        0.15 / 0.33,
        1e-15,
        "lever rule",
    );
    assert!(
        equilibrium_fraction(0.4, 0.35, 0.02)
            .unwrap_err()
            .to_string()
            .contains("austenite")
    );
    assert_eq!(
        P::Gamma.check(1.0).unwrap_err().to_string(),
        "gamma is 1, but must be at least 0 and below 1"
    );
    assert!(P::ALL.iter().all(|p| p.check(f64::NAN).is_err()
        && p.check(f64::INFINITY).is_err()
        && p.check(-1.0).is_err()));
    assert!(
        model("")
            .volumes(0.1)
            .unwrap_err()
            .to_string()
            .contains("before the incubation time")
    );
}
