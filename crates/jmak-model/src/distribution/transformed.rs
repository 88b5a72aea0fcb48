//! Distributions derived from another by a change of variable or a cut.

use super::{Distribution, Shape};

/// ln(4π/3).
pub(super) const LN_UNIT_BALL: f64 = 1.432_411_958_301_181;

/// The radii of spheres with the given volumes.
#[derive(Debug)]
pub(super) struct Radii(pub Distribution);

impl Shape for Radii {
    fn density(&self, y: f64) -> f64 {
        3.0 * self.0.shape().density(3.0 * y + LN_UNIT_BALL)
    }

    fn below(&self, y: f64) -> f64 {
        self.0.shape().below(3.0 * y + LN_UNIT_BALL)
    }

    fn above(&self, y: f64) -> f64 {
        self.0.shape().above(3.0 * y + LN_UNIT_BALL)
    }

    fn knots(&self) -> Vec<f64> {
        self.0
            .shape()
            .knots()
            .into_iter()
            .map(|y| (y - LN_UNIT_BALL) / 3.0)
            .collect()
    }

    fn moment(&self, order: f64) -> f64 {
        self.0.moment(order / 3.0) * (-order * LN_UNIT_BALL / 3.0).exp()
    }

    fn cost(&self) -> usize {
        self.0.shape().cost()
    }

    fn mass(&self) -> f64 {
        self.0.mass()
    }
}

/// `whole` up to ln(size) = `limit`, divided by the mass `kept` there.
#[derive(Debug)]
pub(super) struct CutOff {
    pub whole: Distribution,
    pub limit: f64,
    pub kept: f64,
}

impl Shape for CutOff {
    fn density(&self, y: f64) -> f64 {
        if y <= self.limit {
            self.whole.shape().density(y) / self.kept
        } else {
            0.0
        }
    }

    fn below(&self, y: f64) -> f64 {
        self.whole.shape().below(y.min(self.limit)) / self.kept
    }

    fn above(&self, y: f64) -> f64 {
        let whole = self.whole.shape();
        let between = if self.kept > 0.5 {
            whole.above(y) - whole.above(self.limit)
        } else {
            self.kept - whole.below(y)
        };
        between.max(0.0) / self.kept
    }

    fn knots(&self) -> Vec<f64> {
        let mut knots: Vec<f64> = self
            .whole
            .shape()
            .knots()
            .into_iter()
            .map(|y| y.min(self.limit))
            .collect();
        knots.dedup();
        knots
    }

    fn cost(&self) -> usize {
        self.whole.shape().cost()
    }
}
