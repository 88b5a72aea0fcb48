//! Which unknowns the data determine. The others keep their given values.

use jmak_numerics::least_squares::{Patience, minimise};
use jmak_numerics::linear::{self, Matrix, apply, dot, products};

use super::coordinates::{Chart, Coordinate, Trial};
use super::data::{Data, singular};
use crate::error::Result;
use crate::inference::{Measurement, Quenched};
use crate::parameters::Parameter;

/// A logarithm is undetermined if its standard error exceeds this, which is a factor of 20.
const PLAUSIBLE_LOGARITHM: f64 = 3.0;

/// A coordinate that keeps its given value.
pub(super) struct Dropped {
    pub coordinate: Coordinate,
    /// The kept coordinates whose estimates depend on that value.
    pub partners: Vec<Coordinate>,
}

/// All that `coordinate` could plausibly be.
fn plausible_size(coordinate: Coordinate, data: &Data) -> f64 {
    let variance = |specimen: &Quenched| match &specimen.measurement {
        Measurement::Sizes(unfolding) => (3.0 * unfolding.log_sd().value()).powi(2),
        _ => 1.0,
    };
    match coordinate {
        Coordinate::Variance | Coordinate::Beta0 | Coordinate::Beta1 => {
            data.specimens.iter().map(variance).fold(0.0, f64::max)
        }
        Coordinate::PEq | Coordinate::Scale | Coordinate::Gamma | Coordinate::Delay => 1.0,
        Coordinate::Rate | Coordinate::Size | Coordinate::Incubation => PLAUSIBLE_LOGARITHM,
    }
}

/// Drops from `chart` each coordinate whose standard error, beside those before it, exceeds its plausible size.
fn drop_undetermined(data: &Data, chart: &mut Chart, trial: &Trial) -> Result<Vec<Dropped>> {
    let mut kept = Vec::new();
    let mut kept_columns = Matrix::new();
    let mut dropped = Vec::new();
    for (&coordinate, column) in chart.coordinates.iter().zip(data.jacobian(chart, trial)?) {
        let covariance =
            linear::inverse(&products(&kept_columns, &kept_columns)).ok_or_else(singular)?;
        let overlaps: Vec<f64> = kept_columns
            .iter()
            .map(|other| dot(other, &column))
            .collect();
        // How far each kept coordinate moves to make up for a unit step of this one.
        let trades = apply(&covariance, &overlaps);
        let unexplained = |row: usize| {
            column[row]
                - kept_columns
                    .iter()
                    .zip(&trades)
                    .map(|(other, trade)| trade * other[row])
                    .sum::<f64>()
        };
        let information: f64 = (0..column.len()).map(|row| unexplained(row).powi(2)).sum();
        let plausible = plausible_size(coordinate, data);
        if information * plausible * plausible >= 1.0
            || (data.curve.is_some() && chart.shapes_curve(coordinate))
        {
            kept.push(coordinate);
            kept_columns.push(column);
        } else {
            let moves =
                |&index: &usize| (trades[index] * plausible).powi(2) > covariance[index][index];
            let partners = (0..kept.len())
                .filter(moves)
                .map(|index| kept[index])
                .collect();
            dropped.push(Dropped {
                coordinate,
                partners,
            });
        }
    }
    chart.coordinates = kept;
    Ok(dropped)
}

fn fit_determined(data: &Data, chart: &mut Chart, trial: &mut Trial) -> Result<Vec<Dropped>> {
    let mut dropped = drop_undetermined(data, chart, trial)?;
    // What is determined at the start may not be at the solution.
    loop {
        *trial = data.best(chart, trial)?;
        let more = drop_undetermined(data, chart, trial)?;
        if more.is_empty() {
            return Ok(dropped);
        }
        dropped.extend(more);
    }
}

/// Fits what the data determine, starting from `trial`, and returns what was dropped from `chart`.
pub(super) fn fit_jointly(
    data: &Data,
    chart: &mut Chart,
    trial: &mut Trial,
) -> Result<Vec<Dropped>> {
    let whole = chart.clone();
    let dropped = fit_determined(data, chart, trial)?;
    let pinned = chart.pinned(trial);
    if !dropped
        .iter()
        .flat_map(|dropped| &dropped.partners)
        .any(|partner| pinned.contains(partner))
    {
        return Ok(dropped);
    }
    // A held value has pushed its partner to a bound, so the data rule that value out. Find one that they allow.
    // That search is only a start for the next, and need not converge.
    let residuals = |values: &[f64]| data.residuals(&whole.trial(values)?);
    let allowed = minimise(
        &residuals,
        &whole.locate(trial),
        &whole.bounds(),
        Patience::ROUGHLY,
    )?;
    *trial = whole.trial(&allowed.values)?;
    *chart = Chart {
        base: *trial,
        ..whole
    };
    fit_determined(data, chart, trial)
}

/// The groups of `free` parameters that the `dropped` coordinates leave open together.
pub(super) fn inseparable(
    dropped: &[Dropped],
    free: &[Parameter],
    nuclei: Parameter,
) -> Vec<Vec<Parameter>> {
    let mut groups: Vec<Vec<Parameter>> = Vec::new();
    for Dropped {
        coordinate,
        partners,
    } in dropped
    {
        let parameters = partners
            .iter()
            .chain([coordinate])
            .flat_map(|coordinate| coordinate.parameters(nuclei));
        let mut group: Vec<Parameter> = parameters
            .filter(|parameter| free.contains(parameter))
            .collect();
        let overlapping: Vec<_> = groups
            .extract_if(.., |other| {
                other.iter().any(|parameter| group.contains(parameter))
            })
            .collect();
        group.extend(overlapping.concat());
        group.sort();
        group.dedup();
        groups.push(group);
    }
    groups
}
