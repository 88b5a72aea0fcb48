//! Finite volumes for the heat equation with a moving absorbing wall.
//!
//! The cells stand still, so the wall may sweep through them at any speed. Every update is a weighted mean
//! with positive weights, so no density can turn negative; that asks for time steps of order Δξ², which
//! also makes the scheme second order. Pairs of cells merge whenever the solution has doubled in width, so
//! the work grows only with the logarithm of the final width.

use crate::distribution::{Distribution, Gridded};
use crate::error::Result;

/// Δb/Δξ²; positivity needs at most 1/2.
const COURANT: f64 = 0.45;
/// The mass left out at each end of the start.
const OUTSIDE: f64 = 1e-11;
/// Standard deviations of the heat kernel that the cells cover.
const REACH: f64 = 6.7;

#[derive(Clone, Debug)]
pub(super) struct Cells {
    /// Mean densities. The last cell ends at `edge`, and is from one to two `width`s wide.
    values: Vec<f64>,
    left: f64,
    width: f64,
    /// The end of the cells: the wall, unless that has retreated beyond the mass.
    edge: f64,
    wall: f64,
    spread: f64,
    resolution: f64,
    /// The start's mean and variance, and its extent on either side of the mean.
    mean: f64,
    variance: f64,
    extent: [f64; 2],
}

impl Cells {
    pub fn new(start: &Distribution, wall: f64, resolution: f64) -> Result<Self> {
        let [mean, variance, _] = start.shape().cumulants();
        let low = start.log_quantile(OUTSIDE)?;
        let high = start.log_quantile(1.0 - OUTSIDE)?;
        let width = variance.sqrt() / resolution;
        let edge = wall.min(high + width);
        let count = (((edge - low) / width) as usize + 2).max(3);
        let left = edge - count as f64 * width;
        let shape = start.shape();
        let mass = |from: f64, to: f64| {
            if from < mean {
                shape.below(to) - shape.below(from)
            } else {
                shape.above(from) - shape.above(to)
            }
        };
        let values = (0..count)
            .map(|i| left + i as f64 * width)
            .map(|from| mass(from, from + width).max(0.0) / width)
            .collect();
        Ok(Self {
            values,
            left,
            width,
            edge,
            wall,
            spread: 0.0,
            resolution,
            mean,
            variance,
            extent: [mean - low, high - mean],
        })
    }

    /// The variance that the unbounded solution has at b = `spread`.
    pub fn variance_at(&self, spread: f64) -> f64 {
        self.variance + 2.0 * spread
    }

    fn last_width(&self) -> f64 {
        self.edge - (self.left + (self.values.len() - 1) as f64 * self.width)
    }

    fn mass(&self) -> f64 {
        let (&last, others) = self.values.split_last().unwrap_or((&0.0, &[]));
        others.iter().sum::<f64>() * self.width + last * self.last_width()
    }

    /// Advances to b = `spread` while the wall moves evenly to `wall`.
    pub fn advance(&mut self, spread: f64, wall: f64) {
        // In parts, between which the cells can merge, however much the solution widens.
        while spread > self.spread + 0.1 * self.variance_at(self.spread) {
            let gain = 0.1 * self.variance_at(self.spread);
            self.advance_on_one_grid(
                self.spread + gain,
                self.wall + (wall - self.wall) * gain / (spread - self.spread),
            );
        }
        self.advance_on_one_grid(spread, wall);
    }

    /// How far the cells must reach on either side of the start's mean at b = `spread`.
    fn reach(&self, spread: f64) -> [f64; 2] {
        self.extent
            .map(|extent| extent.hypot(REACH * (2.0 * spread).sqrt()))
    }

    /// Whether a wall at `wall` could absorb anything by b = `spread`.
    pub fn is_in_reach(&self, wall: f64, spread: f64) -> bool {
        wall < self.mean + 2.0 * self.reach(spread)[1]
    }

    fn advance_on_one_grid(&mut self, spread: f64, wall: f64) {
        while self.width * self.resolution * std::f64::consts::SQRT_2
            < self.variance_at(self.spread).sqrt()
        {
            self.coarsen();
        }
        let reach = self.reach(spread);
        self.extend_left(((self.left - (self.mean - reach[0])) / self.width).ceil() as usize);

        let gain = (spread - self.spread).max(0.0);
        let first_wall = self.wall;
        let full_step = COURANT * self.width * self.width;
        let count = (gain / full_step).ceil().max(1.0);
        let mut scratch = Vec::new();
        for step in 1..=count as usize {
            self.wall = first_wall + (wall - first_wall) * step as f64 / count;
            // The edge follows a retreating wall no faster than mass can, so a wall that retreats and
            // returns while nothing diffuses takes nothing.
            let farthest = (self.edge + 2.0 * self.width * gain / count / full_step)
                .min(self.edge.max(self.mean + reach[1]));
            if !self.move_edge(self.wall.min(farthest)) {
                break;
            }
            self.diffuse(gain / count, &mut scratch);
        }
        (self.spread, self.wall) = (spread, wall);
    }

    fn extend_left(&mut self, count: usize) {
        self.values.splice(0..0, std::iter::repeat_n(0.0, count));
        self.left -= count as f64 * self.width;
    }

    /// Moves the end of the cells, and tells whether any mass is left.
    fn move_edge(&mut self, edge: f64) -> bool {
        let width = self.width;
        if edge < self.left + 3.0 * width {
            (self.values, self.left, self.edge) = (vec![0.0; 3], edge - 3.0 * width, edge);
            return false;
        }
        let old_width = self.last_width();
        let count = (((edge - self.left) / width) as usize).max(3);
        let last = self.values.len() - 1;
        let lost = self.edge - edge;
        self.edge = edge;
        if lost > 0.0 {
            // What stays of the cell that the edge now cuts, taking the density in it as linear.
            let cut = count.min(last);
            let whole = if cut == last { old_width } else { width };
            let kept = (edge - self.left - cut as f64 * width).clamp(0.0, whole);
            let value = self.values[cut];
            let slope = (2.0 * (value - self.values[cut - 1]) / (width + whole))
                .clamp(-2.0 * value / whole, 2.0 * value / whole);
            self.values[cut] = (value - 0.5 * slope * (whole - kept)).max(0.0);
            if count <= last {
                self.values[cut - 1] =
                    (self.values[cut - 1] * width + self.values[cut] * kept) / (width + kept);
                self.values.truncate(count);
            }
        } else {
            self.values[last] *= old_width / self.last_width();
            while self.values.len() < count {
                // Split as a density that falls linearly to 0 at the edge would.
                let total = self.last_width();
                let last = self.values.len() - 1;
                let value = self.values[last];
                let rest = (total - width) / total;
                self.values[last] = value * (1.0 + rest);
                self.values.push(value * rest);
            }
        }
        true
    }

    fn diffuse(&mut self, gain: f64, next: &mut Vec<f64>) {
        let old = &self.values;
        let width = self.width;
        let last_width = self.last_width();
        let last = old.len() - 1;
        let ratio = gain / (width * width);
        next.resize(old.len(), 0.0);
        for (new, near) in next[1..].iter_mut().zip(old.windows(3)) {
            *new = ratio * (near[0] + near[2]) + (1.0 - 2.0 * ratio) * near[1];
        }
        let inflow = gain * (old[last - 1] - old[last]) / (0.5 * (width + last_width));
        next[0] = old[0] + ratio * (old[1] - old[0]);
        next[last - 1] = old[last - 1] + ratio * (old[last - 2] - old[last - 1]) - inflow / width;
        // The loss to the wall is implicit, since the wall may be only half a cell from the last centre.
        let to_wall = self.wall - self.edge + 0.5 * last_width;
        next[last] = (old[last] + inflow / last_width) / (1.0 + gain / (to_wall * last_width));
        std::mem::swap(&mut self.values, next);
    }

    fn coarsen(&mut self) {
        self.extend_left(if self.values.len() < 6 { 6 } else { 0 } + self.values.len() % 2);
        let last = self.values.len() - 1;
        let last_width = self.last_width();
        let end = (self.values[last - 1] * self.width + self.values[last] * last_width)
            / (self.width + last_width);
        self.values = self.values[..last - 1]
            .chunks(2)
            .map(|pair| 0.5 * (pair[0] + pair[1]))
            .chain([end])
            .collect();
        self.width *= 2.0;
    }

    /// The solution as a distribution of volumes, with ln ν = ξ + `shift`.
    pub fn distribution(&self, shift: f64) -> Distribution {
        let last = self.values.len() - 1;
        let last_width = self.last_width();
        let mut points = vec![(self.left + shift, self.values[0])];
        points.extend(
            self.values[..last]
                .iter()
                .enumerate()
                .map(|(i, &value)| (self.left + (i as f64 + 0.5) * self.width + shift, value)),
        );
        // A wall that outruns diffusion leaves a layer thinner than a cell, so the density ends in a step.
        let slope = (self.values[last] - self.values[last - 1]) / (self.width + last_width);
        points.push((self.edge - 0.5 * last_width + shift, self.values[last]));
        points.push((
            self.edge - 1e-9 * self.width + shift,
            (self.values[last] + slope * last_width).max(0.0),
        ));
        Distribution::new(Gridded::new(points, self.mass().min(1.0)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::normal::cdf;
    use crate::{Profile, Result};

    /// By the method of images, the mass that a normal start at 0 keeps under a wall at `start + speed·b`.
    fn exact_mass(sigma: f64, start: f64, speed: f64, spread: f64) -> f64 {
        let root = (2.0 * spread).sqrt();
        let survival = |x: f64| {
            cdf((start - x + speed * spread) / root)
                - (-speed * (start - x)).exp() * cdf((x - start + speed * spread) / root)
        };
        let cut = Distribution::log_normal(0.0, sigma)
            .and_then(|whole| whole.cut_off(start.exp()))
            .unwrap();
        cdf(start / sigma) * cut.expectation(|size| survival(size.ln()))
    }

    #[test]
    fn mass_converges_at_second_order_under_a_moving_wall() -> Result<()> {
        for speed in [-3.0, 0.0, 2.0] {
            let error = |resolution: f64| -> Result<f64> {
                let mut cells = Cells::new(&Distribution::log_normal(0.0, 0.4)?, 1.2, resolution)?;
                for step in 1..=4 {
                    let spread = 0.05 * f64::from(step);
                    cells.advance(spread, 1.2 + speed * spread);
                }
                Ok((cells.mass() - exact_mass(0.4, 1.2, speed, 0.2)).abs())
            };
            let coarse = error(15.0)?;
            let fine = error(120.0)?;
            let order = (coarse / fine).log2() / 3.0;
            assert!(
                (1.8..2.3).contains(&order) && fine < 2e-5,
                "speed {speed}: order {order}, errors {coarse} and {fine}"
            );
        }
        Ok(())
    }

    #[test]
    fn a_far_wall_gives_the_closed_form() -> Result<()> {
        let bump = Profile::compact(0.1, 0.1 + 0.1f64.sqrt())?;
        for spread in [0.0645, 0.8_f64] {
            let normal = |b: f64| Distribution::log_normal(-b, (0.16 + 2.0 * b).sqrt());
            for (start, exact) in [
                (normal(0.0)?, normal(spread)?),
                (
                    bump.evolved(1.0, 1.0, 0.0)?,
                    bump.evolved(1.0, 1.0, spread)?,
                ),
            ] {
                let mut cells = Cells::new(&start, 1e3, super::super::RESOLUTION)?;
                (1..=200).for_each(|step| {
                    cells.advance(spread * (f64::from(step) / 200.0).powi(2), 1e3)
                });
                let solved = cells.distribution(-spread);
                assert!((solved.mass() - 1.0).abs() < 1e-6, "mass {}", solved.mass());
                for share in [0.01, 0.2, 0.5, 0.8, 0.99] {
                    let volume = exact.quantile(share)?;
                    let ratio = solved.density(volume) / exact.density(volume);
                    assert!(
                        (ratio - 1.0).abs() < 1e-4,
                        "b = {spread}, quantile {share}: ratio {ratio}"
                    );
                }
            }
        }
        Ok(())
    }

    #[test]
    fn an_erratic_wall_never_makes_a_density_negative_or_adds_mass() -> Result<()> {
        let mut random = fastrand::Rng::with_seed(7);
        let mut cells = Cells::new(&Distribution::log_normal(0.0, 0.4)?, 0.5, 20.0)?;
        let mut spread = 0.0;
        let mut mass = cells.mass();
        for _ in 0..2000 {
            spread += 0.002 * random.f64().powi(6);
            cells.advance(spread, 0.3 + spread + random.f64());
            assert!(cells.values.iter().all(|&value| value >= 0.0));
            assert!(
                cells.mass() <= mass + 1e-12,
                "{} after {mass}",
                cells.mass()
            );
            mass = cells.mass();
        }
        Ok(())
    }
}
