//! Straight lines by least squares.

use crate::Point;

/// The least-squares line through the points that it has been given.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    count: f64,
    mean_x: f64,
    mean_y: f64,
    /// The sums of these products, taken about the mean.
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Line {
    pub fn through(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(Self::default(), Self::with)
    }

    pub fn with_slope([x, y]: Point, slope: f64) -> Self {
        Self {
            count: 1.0,
            mean_x: x,
            mean_y: y,
            xx: 1.0,
            xy: slope,
            yy: slope * slope,
        }
    }

    /// Adds a point by Welford's update, which does not cancel.
    #[inline]
    pub fn with(self, [x, y]: Point) -> Self {
        let count = self.count + 1.0;
        let weight = self.count / count;
        let dx = x - self.mean_x;
        let dy = y - self.mean_y;
        Self {
            count,
            mean_x: self.mean_x + dx / count,
            mean_y: self.mean_y + dy / count,
            xx: self.xx + weight * dx * dx,
            xy: self.xy + weight * dx * dy,
            yy: self.yy + weight * dy * dy,
        }
    }

    pub fn count(&self) -> usize {
        self.count as usize
    }

    #[inline]
    pub fn slope(&self) -> f64 {
        if self.xx > 0.0 {
            self.xy / self.xx
        } else {
            0.0
        }
    }

    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        self.mean_y + self.slope() * (x - self.mean_x)
    }

    /// The sum of the squared residuals.
    #[inline]
    pub fn misfit(&self) -> f64 {
        self.yy - self.slope() * self.xy
    }

    /// The standard error of the slope, if each y has this `noise`.
    pub fn slope_error(&self, noise: f64) -> f64 {
        noise / self.xx.sqrt()
    }
}
