//! The interval of a function of the unknowns: from the curvature at the best fit where that describes the misfit, and
//! by following the misfit itself (its profile) where it does not.

use std::cell::Cell;

use super::coordinates::{Chart, Trial};
use super::data::Data;
use crate::error::Result;
use crate::inference::Estimate;
use crate::inference::estimate::t_squared;
use crate::inference::least_squares::{Patience, jacobian, minimise};
use crate::numerics::linear::{Matrix, dot};

/// The curvature serves while it predicts the misfit at an interval's end within this factor.
const QUADRATIC: f64 = 1.25;
const MOST_SEARCHES: usize = 16;

pub(super) struct Intervals<'a> {
    pub data: &'a Data<'a>,
    pub chart: &'a Chart,
    pub best: Vec<f64>,
    pub misfit: f64,
    /// As if the residuals were independent, and as they are.
    pub covariances: [Matrix; 2],
    pub freedom: usize,
    /// A better fit that a profile has come upon.
    pub better: Cell<Option<Trial>>,
}

impl Intervals<'_> {
    fn misfit_at(&self, x: &[f64]) -> f64 {
        let residuals = self
            .chart
            .trial(x)
            .and_then(|trial| self.data.residuals(&trial));
        residuals.map_or(f64::INFINITY, |residuals| dot(&residuals, &residuals))
    }

    /// The estimate of `of`, which lies in `range`. `None` if its variance is singular, or its interval is wider than
    /// `widest`.
    pub fn estimate(
        &self,
        of: &dyn Fn(&Trial) -> f64,
        range: (f64, f64),
        widest: f64,
    ) -> Result<Option<Estimate>> {
        let (bounds, at) = (self.chart.bounds(), |x: &[f64]| {
            Ok(of(&self.chart.trial(x)?))
        });
        let gradient: Vec<f64> = jacobian(&|x| Ok(vec![at(x)?]), &self.best, &bounds)?.concat();
        let [direction, actual] = self.covariances.each_ref().map(|matrix| {
            matrix
                .iter()
                .map(|row| dot(row, &gradient))
                .collect::<Vec<_>>()
        });
        let (value, plain_variance, variance) = (
            at(&self.best)?,
            dot(&gradient, &direction),
            dot(&gradient, &actual),
        );
        if !(variance > 0.0 && plain_variance > 0.0 && variance.is_finite()) {
            return Ok(None);
        }
        let (margin, allowed) = (
            (t_squared(self.freedom) * variance).sqrt(),
            t_squared(self.freedom) * variance / plain_variance,
        );
        let end = |side: f64, limit: f64| {
            let moved = self
                .best
                .iter()
                .zip(&direction)
                .map(|(x, slope)| x + side * margin * slope / plain_variance);
            let x: Vec<f64> = moved
                .zip(&bounds)
                .map(|(x, &(low, high))| x.clamp(low, high))
                .collect();
            let has_arrived =
                at(&x).is_ok_and(|found| (side * (found - value) / margin - 1.0).abs() < 0.05);
            let is_quadratic = has_arrived
                && (1.0 / QUADRATIC..QUADRATIC)
                    .contains(&((self.misfit_at(&x) - self.misfit) / allowed));
            let room = (limit - value).abs().min(2.0 * widest);
            let distance = if is_quadratic {
                margin
            } else {
                self.profile(
                    &|x| Ok(side * (at(x)? - value)),
                    margin.min(0.1 * widest),
                    room,
                    allowed,
                )
            };
            value + side * distance.min(room)
        };
        let estimate = Estimate {
            value,
            low: end(-1.0, range.0),
            high: end(1.0, range.1),
        };
        Ok(Some(estimate).filter(|estimate| {
            estimate.high - estimate.low <= widest && estimate.high > estimate.low
        }))
    }

    /// The largest `distance` at which the best misfit exceeds the least by `allowed`, or `room` if there is none.
    fn profile(
        &self,
        distance: &dyn Fn(&[f64]) -> Result<f64>,
        first: f64,
        room: f64,
        allowed: f64,
    ) -> f64 {
        // The root of the excess is nearly linear in the distance.
        let (mut inside, mut outside, mut start, mut next) =
            ([0.0, 0.0], None, self.best.clone(), first);
        for _ in 0..MOST_SEARCHES {
            let target = next.min(room);
            if target <= inside[0] {
                return room;
            }
            // One stiff residual holds the function at its target while the rest is fitted.
            let held = |x: &[f64]| {
                Ok([
                    self.data.residuals(&self.chart.trial(x)?)?,
                    vec![30.0 * allowed.sqrt() * (distance(x)? - target) / target],
                ]
                .concat())
            };
            let Ok((x, _)) = minimise(&held, &start, &self.chart.bounds(), Patience::Roughly)
            else {
                return outside.map_or(room, |outside: [f64; 2]| outside[0]);
            };
            let (reached, excess) = (
                distance(&x).unwrap_or(0.0),
                (self.misfit_at(&x) - self.misfit) / allowed,
            );
            if excess < -0.05 {
                self.better.set(self.chart.trial(&x).ok());
            }
            let level = excess.max(0.0).sqrt();
            if (level - 1.0).abs() < 0.02 && reached > 0.0 {
                return reached / level;
            } else if level > 1.0 {
                outside = Some([target, level]);
            } else if reached < 0.8 * target {
                // Another unknown's bound is in the way.
                return room;
            } else {
                (inside, start) = ([target, level], x);
            }
            next = match outside {
                Some(outside) => {
                    inside[0]
                        + (outside[0] - inside[0])
                            * ((1.0 - inside[1]) / (outside[1] - inside[1])).clamp(0.1, 0.9)
                }
                None => target * (1.0 / level).clamp(1.2, 3.0),
            };
        }
        outside.map_or(room, |outside| outside[0])
    }
}
