//! The bounded specimen against the closed form. Convergence is tested beside the solver.

use jmak_model::{Result, Setup, Specimen};

use crate::support::*;

#[test]
fn a_distant_wall_leaves_the_closed_form() -> Result<()> {
    // A high γ makes the oldest grain far larger than the mean.
    let base = Setup::new(parameters("gamma=0.9 beta0=0.0005"))
        .with_specimen(Specimen::new(1e12)?.bounded());
    for setup in [base.clone(), base.with_profile(compact())] {
        let model = setup.solve()?;
        let bounded = model.volumes(150.0)?;
        let free = model.unbounded_volumes(150.0)?;
        assert_close(bounded.mass(), 1.0, 1e-8, "mass");
        assert_close(bounded.mean(), free.mean(), 1e-4, "mean");
        for share in [0.01, 0.5, 0.99] {
            assert_close(
                bounded.density(free.quantile(share)?),
                free.density(free.quantile(share)?),
                1e-4,
                share,
            );
        }
        let eta = free.radii()?.mean();
        assert_close(
            bounded.radii()?.sections()?.density(eta),
            free.radii()?.sections()?.density(eta),
            1e-4,
            "sections",
        );
    }
    Ok(())
}

#[test]
fn without_diffusion_the_wall_takes_exactly_the_tail() -> Result<()> {
    let model = Setup::new(parameters("beta1=0"))
        .with_specimen(Specimen::new(60.0)?.bounded())
        .solve()?;
    for t in [15.0, 25.0, 40.0] {
        assert_close(
            model.volumes(t)?.mass(),
            model.unbounded_volumes(t)?.cdf(27.0),
            2e-5,
            t,
        );
    }
    Ok(())
}

/// The maximum principle puts the bounded solution between 0 and the unbounded one.
#[test]
fn the_bounded_solution_lies_below_the_unbounded_one_and_only_loses_mass() -> Result<()> {
    let path = [
        [0.0, 850.0],
        [50.0, 720.0],
        [70.0, 820.0],
        [120.0, 600.0],
        [200.0, 600.0],
    ];
    for setup in [
        Setup::new(parameters("beta0=0.002")),
        Setup::default().with_profile(compact()),
        cooled("t0=5", &path, &TABLE),
    ] {
        let model = setup
            .with_specimen(Specimen::new(100.0)?.bounded())
            .solve()?;
        let mut mass = 1.0;
        for t in [26.0, 40.0, 80.0, 200.0] {
            let bounded = model.volumes(t)?;
            let free = model.unbounded_volumes(t)?;
            let wall = model.largest_volume(t)?;
            assert!(
                bounded.mass() <= mass + 1e-12 && bounded.mass() <= free.cdf(wall) + 1e-5,
                "mass at {t}"
            );
            mass = bounded.mass();
            let peak = free.density(free.mode());
            assert!(
                (1..200)
                    .map(|i| wall * f64::from(i) / 200.0)
                    .all(|v| (0.0..=free.density(v) + 1e-3 * peak).contains(&bounded.density(v))),
                "at {t}"
            );
            assert_eq!(bounded.density(wall), 0.0);
        }
    }
    Ok(())
}

#[test]
fn an_answer_does_not_depend_on_earlier_questions() -> Result<()> {
    let setup = Setup::default().with_specimen(Specimen::new(100.0)?.bounded());
    let used = setup.solve()?;
    used.volumes(150.0)?;
    assert_eq!(
        used.volumes(17.0)?.mass(),
        setup.solve()?.volumes(17.0)?.mass()
    );
    Ok(())
}

/// A start of almost no width is forgotten, whatever that width.
#[test]
fn a_start_far_narrower_than_the_result_is_solved() -> Result<()> {
    for changes in ["", "beta1=100", "t0=100 beta0=1"] {
        let mass = |sigma0: f64| {
            let setup = Setup::new(parameters(&format!("sigma0={sigma0} {changes}")));
            setup
                .with_specimen(Specimen::new(100.0)?.bounded())
                .solve()?
                .volumes(150.0)
                .map(|volumes| volumes.mass())
        };
        assert_close(mass(1e-6)?, mass(1e-3)?, BOUNDED_MASS, changes);
    }
    Ok(())
}

#[test]
fn a_tiny_specimen_absorbs_everything() -> Result<()> {
    let volumes = Setup::default()
        .with_specimen(Specimen::new(1e-3)?.bounded())
        .solve()?
        .volumes(150.0)?;
    assert_eq!((volumes.mass(), volumes.density(1e-4)), (0.0, 0.0));
    assert!(
        volumes
            .quantile(0.5)
            .unwrap_err()
            .to_string()
            .contains("absorbed every grain")
    );
    Ok(())
}
