//! A density of ln ν that is linear between points: the bounded specimen's numerical solution.

use super::Shape;
use crate::numerics::quadrature;

#[derive(Debug)]
pub(crate) struct Gridded {
    /// Ascending ln ν, with the density there.
    points: Vec<(f64, f64)>,
    /// The mass below each point.
    totals: Vec<f64>,
}

impl Gridded {
    /// The polyline through at least two `points`, scaled to hold exactly `mass`.
    pub fn new(mut points: Vec<(f64, f64)>, mass: f64) -> Self {
        let mut totals = vec![0.0];
        for pair in points.windows(2) {
            totals.push(
                totals[totals.len() - 1] + 0.5 * (pair[0].1 + pair[1].1) * (pair[1].0 - pair[0].0),
            );
        }
        let area = totals[totals.len() - 1];
        let scaled = |value: f64| if area > 0.0 { value / area * mass } else { 0.0 };
        points
            .iter_mut()
            .for_each(|point| point.1 = scaled(point.1));
        totals.iter_mut().for_each(|total| *total = scaled(*total));
        Self { points, totals }
    }

    /// The index of the interval that holds `y`.
    fn interval(&self, y: f64) -> Option<usize> {
        self.points
            .partition_point(|point| point.0 <= y)
            .checked_sub(1)
            .filter(|index| index + 1 < self.points.len())
    }

    fn within(&self, index: usize, y: f64) -> f64 {
        let (left, low) = self.points[index];
        let (right, high) = self.points[index + 1];
        let share = (y - left) / (right - left);
        low * (1.0 - share) + high * share
    }
}

impl Shape for Gridded {
    fn density(&self, y: f64) -> f64 {
        self.interval(y).map_or(0.0, |index| self.within(index, y))
    }

    fn below(&self, y: f64) -> f64 {
        match self.interval(y) {
            Some(index) => {
                self.totals[index]
                    + 0.5
                        * (self.points[index].1 + self.within(index, y))
                        * (y - self.points[index].0)
            }
            None if y < self.points[0].0 => 0.0,
            None => self.mass(),
        }
    }

    fn above(&self, y: f64) -> f64 {
        (self.mass() - self.below(y)).max(0.0)
    }

    fn knots(&self) -> Vec<f64> {
        let last = self.points.len() - 1;
        (0..last)
            .step_by(last.div_ceil(60))
            .chain([last])
            .map(|index| self.points[index].0)
            .collect()
    }

    fn moment(&self, order: f64) -> f64 {
        let part = |index: usize| {
            quadrature::panel(self.points[index].0, self.points[index + 1].0, |y| {
                (order * y).exp() * self.within(index, y)
            })
        };
        (0..self.points.len() - 1).map(part).sum()
    }

    fn mass(&self) -> f64 {
        self.totals[self.totals.len() - 1]
    }
}
