//! One specimen of a calibration: its path, and all that was measured on it.

use std::sync::Arc;

use super::Misfit;
use super::law::Law;
use super::march::{Grid, Marched};
use crate::cooling::{Steel, path};
use crate::error::{Error, Result, shown};
use crate::inference::observation::{Measured, mean_intercept};
use crate::inference::{Estimate, Observation};

/// A curve is reduced to about this many points, evenly spread along its length, so that rows cost nothing.
const POINTS: f64 = 60.0;
/// The residuals of a curve move together, so that it counts as only this many independent measurements.
pub(super) const WORTH: f64 = 4.0;
/// Spheres stand in for space-filling grains to about this share of the mean volume, and phases are told apart in an
/// image to about this fraction.
const SIZE_ERROR: f64 = 0.05;
const FRACTION_ERROR: f64 = 0.02;
/// A 50% temperature is extrapolated at most this far below the lowest temperature.
const BEYOND: f64 = 80.0;

pub(super) struct Specimen {
    pub path: Arc<[[f64; 2]]>,
    pub grid: Grid,
    /// Time and fraction while ferrite can form.
    rows: Vec<[f64; 2]>,
    /// Their means, each with its place on the grid.
    points: Vec<([f64; 2], (usize, f64))>,
    is_share: bool,
    /// What its micrographs say of ln g and of P, with the standard errors.
    pub sizes: Vec<[f64; 2]>,
    shares: Vec<[f64; 2]>,
}

fn thinned(rows: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let (first, span, top) = (
        rows[0][0],
        rows[rows.len() - 1][0] - rows[0][0],
        rows.iter().map(|row| row[1]).fold(0.05, f64::max),
    );
    let mut highest = 0.0_f64;
    let classes: Vec<(usize, [f64; 2])> = rows
        .iter()
        .map(|&row| {
            highest = highest.max(row[1]);
            (
                (0.5 * POINTS * ((row[0] - first) / span + highest / top)) as usize,
                row,
            )
        })
        .collect();
    classes
        .chunk_by(|a, b| a.0 == b.0)
        .map(|class| {
            [0, 1].map(|axis| class.iter().map(|row| row.1[axis]).sum::<f64>() / class.len() as f64)
        })
        .collect()
}

impl Specimen {
    /// The specimen of `observations`, which share one path. `sigma` turns an intercept into a mean volume.
    pub fn new(
        steel: &Steel,
        lowest: f64,
        path: &Arc<[[f64; 2]]>,
        observations: &[&Observation],
        sigma: f64,
    ) -> Result<Self> {
        path::check(path, Ok)?;
        let followed = &path[path::last_austenite(path, steel.ae3())?..];
        let falling: Vec<[f64; 2]> = followed.iter().map(|point| [point[0], -point[1]]).collect();
        let below = |temperature: f64| {
            path::time_at(&falling, (-temperature).next_up()).unwrap_or(path[path.len() - 1][0])
        };
        let times @ [onset, end, _] = [steel.ae3(), lowest, lowest - BEYOND].map(below);
        if end <= onset {
            let (lowest, ae3) = (shown(lowest.round()), shown(steel.ae3().round()));
            return Err(Error::Unsuitable(format!(
                "the run spends no time between {lowest} °C and Ae3 = {ae3} °C, where ferrite forms; leave it out"
            )));
        }
        let grid = Grid::new(steel, path, times);
        let mut specimen = Self {
            path: Arc::clone(path),
            grid,
            rows: Vec::new(),
            points: Vec::new(),
            is_share: false,
            sizes: Vec::new(),
            shares: Vec::new(),
        };
        let size = |ln_volume: Estimate| [ln_volume.value(), ln_volume.error().hypot(SIZE_ERROR)];
        for observation in observations {
            match &observation.measured {
                Measured::Curve { points, is_share } => {
                    specimen.rows.extend(
                        points
                            .iter()
                            .filter(|point| (onset..=end).contains(&point[0])),
                    );
                    specimen.is_share |= is_share;
                    // A lever rule starts where its line does. Nothing has formed before that.
                    let start = points.first().map_or(end, |point| point[0].min(end));
                    if specimen.rows.len() < 5
                        && points.iter().all(|point| point[0] > end || point[1] < 0.02)
                        && start > onset
                    {
                        specimen.rows.extend(
                            crate::numerics::steps(onset, start, 5).map(|time| [time, 0.0]),
                        );
                    }
                }
                Measured::Sizes { unfolding, .. } => specimen
                    .sizes
                    .push(size(unfolding.mean_volume().map(f64::ln))),
                Measured::Intercept { estimate, .. } => specimen.sizes.push(size(
                    estimate.map(|length| 3.0 * (length / mean_intercept(1.0, sigma)).ln()),
                )),
                Measured::Fraction { estimate, .. } => specimen
                    .shares
                    .push([estimate.value(), estimate.error().hypot(FRACTION_ERROR)]),
            }
        }
        specimen.rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        if specimen.rows.len() < 5
            || specimen.rows[0][0] == specimen.rows[specimen.rows.len() - 1][0]
        {
            return Err(Error::Unsuitable(format!(
                "the run has too few rows between {} °C and Ae3, where ferrite forms; log it more often, or leave \
                 it out",
                shown(lowest.round())
            )));
        }
        specimen.points = thinned(&specimen.rows)
            .into_iter()
            .map(|point| (point, specimen.grid.place(point[0])))
            .collect();
        Ok(specimen)
    }

    /// The measured fraction, made to never fall.
    fn rising(&self) -> Vec<[f64; 2]> {
        crate::dilatometry::never_falling(&self.rows)
    }

    /// How much ferrite forms.
    pub fn formed(&self) -> f64 {
        self.points[self.points.len() - 1].0[1]
    }

    /// The time by which `share` of that has formed, and the temperature then.
    pub fn stage(&self, share: f64) -> [f64; 2] {
        let time = path::time_at(&self.rising(), share * self.formed())
            .unwrap_or(self.rows[self.rows.len() - 1][0]);
        [time, path::value_at(&self.path, time)]
    }

    /// The march of `law`, as a function of a place on the grid. A share is one of what forms by the last point.
    fn predictor<'a>(&self, marched: &'a Marched) -> impl Fn((usize, f64)) -> f64 + use<'a> {
        let at = |(step, share): (usize, f64)| {
            marched.fractions[step]
                + share * (marched.fractions[step + 1] - marched.fractions[step])
        };
        let whole = if self.is_share {
            at(self.points[self.points.len() - 1].1).max(1e-12)
        } else {
            1.0
        };
        move |place| at(place) / whole
    }

    /// Its residuals in standard errors, for curves whose root-mean-square error is `scatter`. Sizes count if asked
    /// for.
    pub fn residuals(&self, law: &Law, scatter: f64, with_sizes: bool) -> Vec<f64> {
        let marched = self.grid.march(law, false);
        let (predicted, last) = (
            self.predictor(&marched),
            marched.fractions[marched.fractions.len() - 1],
        );
        let weight = (WORTH / self.points.len() as f64).sqrt() / scatter;
        let curve = self
            .points
            .iter()
            .map(|(point, place)| weight * (predicted(*place) - point[1]));
        let shares = self
            .shares
            .iter()
            .map(|[share, error]| (last - share) / error);
        let sizes = self
            .sizes
            .iter()
            .filter(|_| with_sizes)
            .map(|[ln_volume, error]| {
                ((last.max(1e-300) / marched.grains).ln() - ln_volume) / error
            });
        curve.chain(shares).chain(sizes).collect()
    }

    /// The fraction that `law` predicts, as `[time, fraction]`.
    pub fn predicted(&self, law: &Law) -> Vec<[f64; 2]> {
        let marched = self.grid.march(law, false);
        let whole = marched.fractions[1] / self.predictor(&marched)((0, 1.0));
        self.grid.curve(
            &marched
                .fractions
                .iter()
                .map(|fraction| {
                    if self.is_share && whole > 0.0 {
                        fraction / whole
                    } else {
                        *fraction
                    }
                })
                .collect::<Vec<_>>(),
        )
    }

    pub fn misfit(&self, law: &Law, with_sizes: bool) -> Misfit {
        let marched = self.grid.march(law, false);
        let predicted = self.predictor(&marched);
        let squares: f64 = self
            .rows
            .iter()
            .map(|row| (predicted(self.grid.place(row[0])) - row[1]).powi(2))
            .sum();
        let half = |curve: &[[f64; 2]]| {
            path::time_at(curve, 0.5)
                .filter(|_| !self.is_share)
                .map(|time| path::value_at(&self.path, time))
        };
        // A hold whose ferrite starts on the way to it has no 50% temperature to miss.
        let [early, middle, late] = [0.1, 0.5, 0.9].map(|share| self.stage(share)[1]);
        let is_cooling = early - late > 10.0 && middle - late > 2.0;
        let extended = self.grid.curve(&self.grid.march(law, true).fractions);
        // A prediction that never gets half way misses by at least as far as it was followed.
        let predicted_half =
            half(&extended).unwrap_or(path::value_at(&self.path, extended[extended.len() - 1][0]));
        let ln_volume = (marched.fractions[self.grid.ferritic] / marched.grains).ln();
        Misfit {
            rmse: (squares / self.rows.len() as f64).sqrt(),
            half_temperature: half(&self.rising())
                .filter(|_| is_cooling)
                .map(|measured| predicted_half - measured),
            volume_ratio: self
                .sizes
                .first()
                .filter(|_| with_sizes)
                .map(|size| (ln_volume - size[0]).exp()),
        }
    }
}
