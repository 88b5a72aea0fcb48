//! Against the independent SciPy values in `reference/`.

use jmak_model::{Distribution, Result, Setup, Specimen};

use crate::support::*;

/// The rows of a reference file: the text cells, and all cells as numbers.
fn rows(csv: &str) -> Vec<(Vec<&str>, Vec<f64>)> {
    let rows: Vec<_> = csv
        .lines()
        .skip(1)
        .map(|line| {
            (
                line.split(',').collect(),
                line.split(',')
                    .map(|cell| cell.parse().unwrap_or(f64::NAN))
                    .collect(),
            )
        })
        .collect();
    assert!(rows.len() >= 4);
    rows
}

#[test]
fn kinetics() -> Result<()> {
    for (text, row) in rows(include_str!("reference/kinetics.csv")) {
        let state = model(text[0]).state(row[1])?;
        let actual = [
            Some(state.fraction()),
            Some(state.grains()),
            state.mean_volume(),
            state.spread(),
            state.sigma(),
        ];
        for (column, value) in actual.into_iter().enumerate() {
            assert_close(value.unwrap(), row[column + 2], KINETICS, (&text, column));
        }
    }
    Ok(())
}

#[test]
fn densities() -> Result<()> {
    for (text, row) in rows(include_str!("reference/densities.csv")) {
        let volumes = model(text[0]).volumes(row[2])?;
        let distribution = match text[1] {
            "volume" => volumes,
            "radius" => volumes.radii()?,
            _ => volumes.radii()?.sections()?,
        };
        assert_close(distribution.density(row[3]), row[4], DENSITY, text);
    }
    Ok(())
}

#[test]
fn sections_with_a_cut_off() -> Result<()> {
    for (text, row) in rows(include_str!("reference/huber.csv")) {
        assert_close(
            Distribution::log_normal(row[0], row[1])?
                .cut_off(row[2])?
                .sections()?
                .density(row[3]),
            row[4],
            DENSITY,
            text,
        );
    }
    Ok(())
}

#[test]
fn bounded_specimen() -> Result<()> {
    for (text, row) in rows(include_str!("reference/bounded.csv")) {
        let model = Setup::new(parameters(text[0]))
            .with_specimen(Specimen::new(row[1])?.bounded())
            .solve()?;
        let wall = model.largest_volume(row[2])?;
        assert_close(wall, row[3], KINETICS, &text);
        assert_close(
            model.unbounded_volumes(row[2])?.tail(wall),
            row[4],
            DENSITY,
            &text,
        );
        assert_close(model.volumes(row[2])?.mass(), row[5], BOUNDED_MASS, &text);
    }
    Ok(())
}

#[test]
fn cooling_path() -> Result<()> {
    let model = cooled(
        "",
        &[[0.0, 850.0], [60.0, 700.0], [100.0, 700.0], [200.0, 550.0]],
        &TABLE,
    )
    .solve()?;
    for (text, row) in rows(include_str!("reference/cooling.csv")) {
        assert_close(model.state(row[0])?.fraction(), row[1], COOLING, &text);
        assert_close(model.state(row[0])?.grains(), row[2], COOLING, &text);
    }
    Ok(())
}

#[test]
fn nuclei_on_boundaries() -> Result<()> {
    let tenfold = TABLE
        .map(|[temperature, alpha, rho_star, p_eq]| [temperature, 10.0 * alpha, rho_star, p_eq]);
    for (text, row) in rows(include_str!("reference/boundaries.csv")) {
        let model = match text[0] {
            "continuous" => model("austenite=20 alpha=0.01"),
            "sites" => model("austenite=20 sites=0.05"),
            _ => cooled(
                "austenite=20",
                &[[0.0, 850.0], [60.0, 700.0], [100.0, 700.0], [200.0, 550.0]],
                &tenfold,
            )
            .solve()?,
        };
        let state = model.state(row[1])?;
        for (value, &expected) in [state.fraction(), state.grains(), state.free_radius()]
            .into_iter()
            .zip(&row[2..])
        {
            assert_close(value, expected, COOLING, &text);
        }
    }
    Ok(())
}
