//! Log-normal spheres from the diameters of their plane sections, by maximum likelihood.

use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

use super::Estimate;
use super::least_squares::{jacobian, minimise};
use super::saltykov::{self, SizeClass};
use crate::distribution::{Distribution, LogNormalSections};
use crate::error::{Error, Result, require, require_size};
use crate::numerics::linear::{self, Matrix, dot};
use crate::numerics::{normal, root_within};

const FEWEST_SECTIONS: usize = 10;
/// The range searched for the standard deviation of ln d.
const SIGMA_RANGE: (f64, f64) = (0.005, 3.0);

/// The likelihood of many sections, at the cost of a few hundred.
///
/// The ln d in each narrow class are replaced by two weighted points with the same first three moments (a
/// Gauss rule), which changes the likelihood only in the fourth order of the class width.
struct Likelihood {
    /// ln d, with its share of the sections.
    points: Vec<(f64, f64)>,
    ln_limit: Option<f64>,
}

impl Likelihood {
    /// `coarseness` widens the classes.
    fn new(sorted_logs: &[f64], ln_limit: Option<f64>, coarseness: f64) -> Self {
        let count = sorted_logs.len();
        // The upper quartiles are where the density changes fastest when the spheres are nearly equal.
        let top_spread = sorted_logs[count * 19 / 20] - sorted_logs[count * 3 / 4];
        let width =
            coarseness * (top_spread / 10.0).clamp(0.002, 0.05).max((sorted_logs[count - 1] - sorted_logs[0]) / 5000.0);
        let mut points = Vec::new();
        for class in sorted_logs.chunk_by(|a, b| (a / width).floor() == (b / width).floor()) {
            let (size, share) = (class.len() as f64, class.len() as f64 / count as f64);
            let mean = class.iter().sum::<f64>() / size;
            let [variance, third] =
                [2, 3].map(|order| class.iter().map(|y| (y - mean).powi(order)).sum::<f64>() / size);
            if variance < 1e-14 {
                points.push((mean, share));
                continue;
            }
            let lean = 0.5 * third / variance;
            let half = (variance + lean * lean).sqrt();
            points.extend([-half, half].map(|side| (mean + lean + side, share * 0.5 * (1.0 - lean / side))));
        }
        Self { points, ln_limit }
    }

    /// The gradient of the mean log-likelihood at the cut spheres' `centre` and ln σ.
    fn score(&self, centre: f64, ln_sigma: f64) -> [f64; 2] {
        let sections = LogNormalSections { centre, sigma: ln_sigma.exp() };
        let seen = self.points.iter().map(|&(y, share)| (sections.ln_density(y), share));
        let detected = self.ln_limit.map(|limit| (sections.ln_above(limit), -1.0));
        seen.chain(detected)
            .fold([0.0; 2], |sum, (term, share)| [sum[0] + share * term.gradient[0], sum[1] + share * term.gradient[1]])
    }

    /// Roughly the best centre and ln σ, by bracketing the zero of each score in turn, which cannot diverge.
    fn locate(&self) -> (f64, f64) {
        let (smallest, largest) = (self.points[0].0, self.points[self.points.len() - 1].0);
        let best_centre = |ln_sigma: f64| {
            let sigma = ln_sigma.exp();
            let (low, high) = (smallest - 12.0 * sigma, largest + sigma * (3.0 + 2.0 * sigma));
            root_within(0.003 * sigma, low, high, |centre| self.score(centre, ln_sigma)[0])
        };
        let score = |ln_sigma: f64| self.score(best_centre(ln_sigma), ln_sigma)[1];
        // Coming from the wide side avoids the false maximum at σ = 0, where equal spheres give a spike.
        let (mut low, mut high) = (SIGMA_RANGE.1.ln() - 0.5, SIGMA_RANGE.1.ln());
        while low - 0.5 > SIGMA_RANGE.0.ln() && score(low) < 0.0 {
            (low, high) = (low - 0.5, low);
        }
        let ln_sigma = root_within(0.01, low, high, score);
        (best_centre(ln_sigma), ln_sigma)
    }

    /// The best centre and ln σ near a given pair, and the inverse of the information in one section.
    fn maximise(&self, (centre, ln_sigma): (f64, f64)) -> Option<(f64, f64, Matrix)> {
        let (low, high) = (SIGMA_RANGE.0.ln(), SIGMA_RANGE.1.ln());
        // The unknowns start at 1, because the optimiser sizes its first step by them.
        let unit = ln_sigma.exp();
        let place = |x: &[f64]| (centre + (x[0] - 1.0) * unit, ln_sigma + x[1] - 1.0);
        let score = |x: &[f64]| {
            let [by_centre, by_width] = self.score(place(x).0, place(x).1);
            Ok(vec![by_centre * unit, by_width])
        };
        let bounds = [(-30.0, 30.0), (low - ln_sigma + 1.0, high - ln_sigma + 1.0)];
        let (best, misfit) = minimise(&score, &[1.0, 1.0], &bounds).ok()?;
        let hessian = jacobian(&score, &best, &bounds).ok()?;
        let is_top = hessian[0][0] < 0.0 && hessian[0][0] * hessian[1][1] > hessian[0][1] * hessian[1][0];
        let (centre, ln_sigma) = place(&best);
        if !is_top || misfit > 1e-12 {
            return None;
        }
        let inverse = linear::inverse(&hessian)?;
        let scales = [unit, 1.0];
        Some((
            centre,
            ln_sigma,
            (0..2).map(|i| (0..2).map(|j| -inverse[i][j] * scales[i] * scales[j]).collect()).collect(),
        ))
    }
}

/// How well log-normal spheres explain the sections.
#[derive(Clone, Copy, Debug)]
pub struct Goodness {
    p_value: f64,
    largest_gap: f64,
}

impl Goodness {
    /// The p-value of Pearson's χ² test over classes of equal probability. Below 0.01 or so, the spheres are
    /// not log-normal.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// The largest difference between the measured and fitted distribution functions, at every percentile.
    /// With very many sections a difference can be certain and still too small to matter.
    pub fn largest_gap(&self) -> f64 {
        self.largest_gap
    }
}

/// The log-normal distribution of sphere diameters that best explains a set of section diameters.
#[derive(Clone, Debug)]
pub struct Unfolding {
    sorted: Arc<Vec<f64>>,
    limit: f64,
    mu: f64,
    sigma: f64,
    /// Of the cut spheres' centre μ + σ² and of ln σ.
    covariance: Matrix,
}

impl Unfolding {
    /// Fits the section `diameters` from the detection `limit` up (0 for none), allowing for those it hides.
    pub fn new(mut diameters: Vec<f64>, limit: f64) -> Result<Self> {
        require("the smallest diameter", limit, limit >= 0.0, "at least 0")?;
        for (row, &diameter) in diameters.iter().enumerate() {
            require_size("the diameter", diameter).map_err(|error| error.in_row(row))?;
        }
        diameters.retain(|&diameter| diameter >= limit);
        let count = diameters.len();
        if count < FEWEST_SECTIONS {
            let remedy = if limit > 0.0 { "lower the smallest diameter" } else { "measure more grains" };
            return Err(Error::Unsuitable(format!(
                "too few sections: unfolding needs {FEWEST_SECTIONS}, and there are {count}; {remedy}"
            )));
        }
        diameters.sort_unstable_by(f64::total_cmp);
        let logs: Vec<f64> = diameters.iter().map(|diameter| diameter.ln()).collect();
        let likelihood = |coarseness| Likelihood::new(&logs, (limit > 0.0).then(|| limit.ln()), coarseness);
        let Some((centre, ln_sigma, inverse)) = likelihood(1.0).maximise(likelihood(6.0).locate()) else {
            return Err(Error::NoConvergence(format!(
                "no log-normal with a log sd from {} to {} explains these sections: they are too alike, too \
                 scattered, or only a tail above the smallest diameter; check the column and the smallest diameter",
                SIGMA_RANGE.0, SIGMA_RANGE.1
            )));
        };
        let covariance = inverse.iter().map(|row| row.iter().map(|entry| entry / count as f64).collect()).collect();
        let sigma = ln_sigma.exp();
        Ok(Self { sorted: Arc::new(diameters), limit, mu: centre - sigma * sigma, sigma, covariance })
    }

    /// The section diameters that were used, ascending.
    pub fn sections(&self) -> &[f64] {
        &self.sorted
    }

    /// The detection limit, or 0.
    pub fn limit(&self) -> f64 {
        self.limit
    }

    /// μ + aσ + bσ², with its gradient by the fitted pair.
    fn combination(&self, a: f64, b: f64) -> (f64, [f64; 2]) {
        let sigma = self.sigma;
        (self.mu + a * sigma + b * sigma * sigma, [1.0, a * sigma + 2.0 * (b - 1.0) * sigma * sigma])
    }

    fn covariance_of(&self, first: &[f64; 2], second: &[f64; 2]) -> f64 {
        first[0] * dot(&self.covariance[0], second) + first[1] * dot(&self.covariance[1], second)
    }

    fn exponential(&self, (value, gradient): (f64, [f64; 2])) -> Estimate {
        Estimate::symmetric(value, self.covariance_of(&gradient, &gradient), self.sorted.len() - 2).exp()
    }

    /// The median diameter of the spheres.
    pub fn median_diameter(&self) -> Estimate {
        self.exponential(self.combination(0.0, 0.0))
    }

    /// The mean diameter of the spheres.
    pub fn mean_diameter(&self) -> Estimate {
        self.exponential(self.combination(0.0, 0.5))
    }

    /// The diameter below which `share` of the spheres lie, by number: 0.1 gives D10.
    pub fn diameter_quantile(&self, share: f64) -> Result<Estimate> {
        require("the share", share, share > 0.0 && share < 1.0, "above 0 and below 1")?;
        Ok(self.exponential(self.combination(normal::quantile(share), 0.0)))
    }

    /// The standard deviation of the logarithm of the spheres' diameters: a third of the model's σ.
    pub fn log_sd(&self) -> Estimate {
        self.exponential((self.sigma.ln(), [0.0, 1.0]))
    }

    /// The mean volume of the spheres: the model's g.
    pub fn mean_volume(&self) -> Estimate {
        self.exponential(self.ln_mean_volume())
    }

    fn ln_mean_volume(&self) -> (f64, [f64; 2]) {
        let (value, gradient) = self.combination(0.0, 1.5);
        (3.0 * value + (PI / 6.0).ln(), gradient.map(|slope| 3.0 * slope))
    }

    /// How far a model's g and σ lie from this micrograph's, as two independent standard normal deviates.
    pub(super) fn deviates(&self, mean_volume: f64, volume_sigma: f64) -> [f64; 2] {
        let (ln_volume, gradient) = self.ln_mean_volume();
        let (width_variance, shared) = (self.covariance[1][1], self.covariance_of(&gradient, &[0.0, 1.0]));
        let width_error = (volume_sigma / (3.0 * self.sigma)).ln();
        let volume_error = mean_volume.ln() - ln_volume - shared / width_variance * width_error;
        let volume_variance = self.covariance_of(&gradient, &gradient) - shared * shared / width_variance;
        [volume_error / volume_variance.sqrt(), width_error / width_variance.sqrt()]
    }

    /// The fitted distribution of the spheres' diameters.
    pub fn fitted_spheres(&self) -> Result<Distribution> {
        Distribution::log_normal(self.mu, self.sigma)
    }

    /// The fitted distribution of section diameters, those below the detection limit included.
    pub fn fitted_sections(&self) -> Distribution {
        Distribution::new(LogNormalSections::of_spheres(self.mu, self.sigma))
    }

    /// The ASTM E112 grain-size number G = −log₂(Ā/mm²) − 2.954 of the measured sections' mean area Ā,
    /// given the length of the diameters' unit in millimetres.
    pub fn astm_number(&self, unit_in_mm: f64) -> Estimate {
        let count = self.sorted.len() as f64;
        let areas = || self.sorted.iter().map(|diameter| PI / 4.0 * (diameter * unit_in_mm).powi(2));
        let mean = areas().sum::<f64>() / count;
        let relative_variance = areas().map(|area| (area / mean - 1.0).powi(2)).sum::<f64>() / (count * (count - 1.0));
        Estimate::symmetric(-mean.log2() - 2.954, relative_variance / (LN_2 * LN_2), self.sorted.len() - 1)
    }

    /// Tests the fit against the sections.
    pub fn goodness(&self) -> Goodness {
        let (fitted, count) = (self.fitted_sections(), self.sorted.len());
        let detected = fitted.tail(self.limit);
        let share_below = |diameter: f64| 1.0 - fitted.tail(diameter) / detected;
        // Few classes keep the test from tripping over sizes rounded to whole pixels.
        let classes = (count / 10).clamp(5, 20);
        let edge = |class: usize| {
            self.sorted.partition_point(|&diameter| share_below(diameter) < class as f64 / classes as f64)
        };
        let edges: Vec<usize> = [0].into_iter().chain((1..classes).map(edge)).chain([count]).collect();
        let expected = count as f64 / classes as f64;
        let chi_squared: f64 =
            edges.windows(2).map(|ends| (ends[1] as f64 - ends[0] as f64 - expected).powi(2) / expected).sum();
        let gap = |rank: usize| (share_below(self.sorted[rank]) - (rank as f64 + 0.5) / count as f64).abs();
        Goodness {
            p_value: puruspe::gammq(0.5 * (classes - 3) as f64, 0.5 * chi_squared),
            largest_gap: (1..100).map(|percentile| gap(percentile * count / 100)).fold(0.0, f64::max),
        }
    }

    /// A Saltykov histogram of the spheres' diameters, which assumes no shape: `classes` (2 to 100) equal
    /// classes from the detection limit to the largest section, with area 1. Stray sections beyond three times
    /// the 99th percentile are left out.
    pub fn saltykov(&self, classes: usize) -> Result<Vec<SizeClass>> {
        require("the number of classes", classes as f64, (2..=100).contains(&classes), "from 2 to 100")?;
        let farthest = 3.0 * self.sorted[(self.sorted.len() - 1) * 99 / 100];
        Ok(saltykov::unfold(&self.sorted[..self.sorted.partition_point(|&d| d <= farthest)], self.limit, classes))
    }
}
