//! Log-normal spheres from the diameters of their plane sections, by maximum likelihood.

mod goodness;
mod likelihood;
mod saltykov;
mod sample;

use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

pub use goodness::Goodness;
use likelihood::{Likelihood, Pair, SIGMA_RANGE};
pub use saltykov::SizeClass;
use sample::Sample;

use super::Estimate;
use crate::distribution::{Distribution, LogNormalSections};
use crate::error::{Error, Result, require, require_size};
use crate::numerics::normal;
use jmak_numerics::Span;
use jmak_numerics::linear::{Matrix, dot, products};
use jmak_numerics::statistics::t_squared;

const FEWEST_SECTIONS: usize = 10;
/// The curvature gives the intervals while it predicts the likelihood at their ends within this factor.
const QUADRATIC: f64 = 1.25;

/// The log-normal distribution of sphere diameters that best explains a set of section diameters.
///
/// ```
/// use jmak_model::{Distribution, inference::Unfolding};
///
/// let sections = Distribution::log_normal(30f64.ln(), 0.4)?.sections()?;
/// let diameters = (0..500).map(|rank| sections.quantile((f64::from(rank) + 0.5) / 500.0)).collect::<Result<_, _>>()?;
/// let median = Unfolding::new(diameters, 0.0)?.median_diameter();
/// assert!(median.low() < 30.0 && 30.0 < median.high());
/// # Ok::<(), jmak_model::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Unfolding {
    sample: Arc<Sample>,
    limit: f64,
    mu: f64,
    sigma: f64,
    /// Of the cut spheres' centre μ + σ² and of ln σ.
    covariance: Matrix,
    /// Where the likelihood is far from quadratic, such pairs around the 95% region, whose extremes are the intervals.
    outline: Vec<Pair>,
}

fn too_few(count: usize, limit: f64) -> Error {
    let remedy = if limit > 0.0 {
        "lower the smallest diameter"
    } else {
        "measure more grains"
    };
    Error::Unsuitable(format!(
        "too few sections: unfolding needs {FEWEST_SECTIONS}, and there are {count}; {remedy}"
    ))
}

impl Unfolding {
    /// Fits the section `diameters` from the detection `limit` up (0 for none), allowing for those it hides.
    pub fn new(diameters: Vec<f64>, limit: f64) -> Result<Self> {
        Self::weighted(diameters, &[], limit)
    }

    /// As [`new`](Self::new), with a weight for each section, as an edge correction gives them. A weight of 0 leaves a
    /// section out, and no weights at all are equal ones.
    pub fn weighted(mut diameters: Vec<f64>, weights: &[f64], limit: f64) -> Result<Self> {
        require(
            "the number of weights",
            weights.len() as f64,
            [0, diameters.len()].contains(&weights.len()),
            "that of the diameters",
        )?;
        for (row, &diameter) in diameters.iter().enumerate() {
            let weight = weights.get(row).copied().unwrap_or(1.0);
            require_size("the diameter", diameter)
                .and_then(|_| require("the weight", weight, weight >= 0.0, "at least 0"))
                .map_err(|error| error.in_row(row))?;
        }
        let mut totals = Vec::new();
        if weights.is_empty() {
            diameters.retain(|&diameter| diameter >= limit);
            diameters.sort_unstable_by(f64::total_cmp);
        } else {
            let mut pairs: Vec<(f64, f64)> = diameters
                .iter()
                .copied()
                .zip(weights.iter().copied())
                .filter(|pair| pair.0 >= limit && pair.1 > 0.0)
                .collect();
            pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
            diameters = pairs.iter().map(|pair| pair.0).collect();
            totals.push(0.0);
            pairs
                .iter()
                .for_each(|pair| totals.push(totals[totals.len() - 1] + pair.1));
        }
        Self::fit(
            Sample::Sections {
                sorted: diameters,
                totals,
            },
            limit,
        )
    }

    /// Fits a histogram of `count` sections, by the likelihood of its classes. Each is `[from, to, amount]`, with
    /// amounts by number or else `by_area`. Nothing is assumed about sections below the first class or the `limit`.
    pub fn binned(classes: &[[f64; 3]], by_area: bool, count: usize, limit: f64) -> Result<Self> {
        for (row, &[from, to, amount]) in classes.iter().enumerate() {
            require("the class's lower end", from, from >= 0.0, "at least 0")
                .and_then(|_| {
                    require(
                        "the class's upper end",
                        require_size("the class's upper end", to)?,
                        to > from,
                        "above its lower end",
                    )
                })
                .and_then(|_| {
                    require(
                        "the amount",
                        amount,
                        (0.0..1e30).contains(&amount),
                        "at least 0",
                    )
                })
                .map_err(|error| error.in_row(row))?;
        }
        let mut classes = classes.to_vec();
        classes.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let by_number = |class: &[f64; 3]| {
            if by_area {
                class[2] / sample::middle(class).powi(2)
            } else {
                class[2]
            }
        };
        let all: f64 = classes.iter().map(by_number).sum();
        classes.retain(|class| class[0] >= limit * (1.0 - 1e-9));
        let kept = classes.iter().map(by_number).sum::<f64>();
        let filled = classes.iter().filter(|class| class[2] > 0.0).count();
        if filled < 4 {
            return Err(Error::Unsuitable(format!(
                "too few classes: unfolding needs 4 that hold sections, and there are {filled}; use narrower ones"
            )));
        }
        let shares = classes
            .iter()
            .map(|class| by_number(class) / kept)
            .collect();
        let limit = classes[0][0];
        Self::fit(
            Sample::Classes {
                classes,
                shares,
                is_by_area: by_area,
                count: (count as f64 * kept / all).round() as usize,
            },
            limit,
        )
    }

    fn fit(sample: Sample, limit: f64) -> Result<Self> {
        require("the smallest diameter", limit, limit >= 0.0, "at least 0")?;
        let count = Some(sample.count())
            .filter(|&count| count >= FEWEST_SECTIONS)
            .ok_or_else(|| too_few(sample.count(), limit))?;
        let [likelihood, rough] = sample.likelihoods(limit);
        let Some((best, inverse)) = likelihood.maximise(rough.locate()) else {
            return Err(Error::NoConvergence(format!(
                "no log-normal with a log sd from {} to {} explains these sections: they are too alike, too \
                 scattered, or only a tail above the smallest diameter; check the column and the smallest diameter",
                SIGMA_RANGE.0, SIGMA_RANGE.1
            )));
        };
        let covariance = match sample.is_weighted() {
            true => products(
                &products(&inverse, &likelihood.score_variance(best)),
                &inverse,
            ),
            false => inverse
                .iter()
                .map(|row| row.iter().map(|entry| entry / count as f64).collect())
                .collect(),
        };
        let sigma = best[1].exp();
        let is_binned = matches!(sample, Sample::Classes { .. });
        let mut unfolding = Self {
            sample: Arc::new(sample),
            limit,
            mu: best[0] - sigma * sigma,
            sigma,
            covariance,
            outline: Vec::new(),
        };
        unfolding.outline = unfolding.outline_if_needed(
            &likelihood,
            if is_binned { &likelihood } else { &rough },
            best,
            &inverse,
        );
        Ok(unfolding)
    }

    /// The outline of the 95% region of `quick`, unless `likelihood` is nearly quadratic along the median and the
    /// width.
    fn outline_if_needed(
        &self,
        likelihood: &Likelihood,
        quick: &Likelihood,
        best: Pair,
        inverse: &Matrix,
    ) -> Vec<Pair> {
        let t_squared = t_squared(self.freedom());
        let top = likelihood.value(best);
        // For a gradient: the step to the end of its interval, and the fall of the likelihood that is expected there.
        let step = |gradient: Pair| {
            let direction = [0, 1].map(|i| dot(&inverse[i], &gradient));
            let variance = self.covariance_of(&gradient, &gradient);
            let plain = dot(&direction, &gradient);
            (
                direction.map(|slope| slope * (t_squared * variance).sqrt() / plain),
                0.5 * t_squared * variance / plain,
            )
        };
        let steps = [self.combination(0.0, 0.0).1, [0.0, 1.0]].map(step);
        let is_quadratic = |(step, drop): &(Pair, f64)| {
            [-1.0, 1.0].iter().all(|side| {
                (1.0 / QUADRATIC..QUADRATIC).contains(
                    &((top - likelihood.value([0, 1].map(|i| best[i] + side * step[i]))) / drop),
                )
            })
        };
        if steps.iter().all(is_quadratic) {
            Vec::new()
        } else {
            quick.outline(best, steps[0].1.max(steps[1].1), steps[1].0[1])
        }
    }

    /// The section diameters that were used, ascending. A histogram has none.
    pub fn sections(&self) -> &[f64] {
        if let Sample::Sections { sorted, .. } = &*self.sample {
            sorted
        } else {
            &[]
        }
    }

    /// The number of sections that were used.
    pub fn count(&self) -> usize {
        self.sample.count()
    }

    /// The share of the measured sections below `diameter`, by number and with their weights.
    #[doc(hidden)]
    pub fn measured_share(&self, diameter: f64) -> f64 {
        self.sample.share_below(diameter)
    }

    /// The inverse of [`measured_share`](Self::measured_share), from the smallest section at 0 to the largest at 1.
    #[doc(hidden)]
    pub fn measured_quantile(&self, share: f64) -> f64 {
        self.sample.quantile(share.clamp(0.0, 1.0))
    }

    /// The detection limit, or 0.
    pub fn limit(&self) -> f64 {
        self.limit
    }

    pub(super) fn freedom(&self) -> usize {
        self.count() - 2
    }

    /// μ + aσ + bσ², with its gradient by the fitted pair.
    fn combination(&self, a: f64, b: f64) -> (f64, Pair) {
        let sigma = self.sigma;
        (
            self.mu + a * sigma + b * sigma * sigma,
            [1.0, a * sigma + 2.0 * (b - 1.0) * sigma * sigma],
        )
    }

    fn covariance_of(&self, first: &Pair, second: &Pair) -> f64 {
        first[0] * dot(&self.covariance[0], second) + first[1] * dot(&self.covariance[1], second)
    }

    /// The estimate of `of`, a function of the centre and σ with this `value` and `gradient` at the best fit.
    fn estimate(&self, (value, gradient): (f64, Pair), of: impl Fn(f64, f64) -> f64) -> Estimate {
        if self.outline.is_empty() {
            return Estimate::symmetric(
                value,
                self.covariance_of(&gradient, &gradient),
                self.freedom(),
            );
        }
        let ends = self.outline.iter().map(|pair| of(pair[0], pair[1].exp()));
        Estimate::within(value, Span::of(ends.chain([value])).unwrap_or_default())
    }

    /// The estimate of μ + aσ + bσ², the logarithm of some diameter.
    fn ln_diameter(&self, a: f64, b: f64) -> Estimate {
        self.estimate(self.combination(a, b), |centre, sigma| {
            centre + a * sigma + (b - 1.0) * sigma * sigma
        })
    }

    /// The median diameter of the spheres.
    pub fn median_diameter(&self) -> Estimate {
        self.ln_diameter(0.0, 0.0).exp()
    }

    /// The mean diameter of the spheres.
    pub fn mean_diameter(&self) -> Estimate {
        self.weighted_mean_diameter(0)
    }

    /// The mean diameter when each sphere counts by this `power` of it: 2 for their surface area, and 3 for their
    /// volume.
    pub fn weighted_mean_diameter(&self, power: u8) -> Estimate {
        self.ln_diameter(0.0, f64::from(power) + 0.5).exp()
    }

    /// The diameter below which `share` of the spheres lie, by number: 0.1 gives D10.
    pub fn diameter_quantile(&self, share: f64) -> Result<Estimate> {
        require(
            "the share",
            share,
            share > 0.0 && share < 1.0,
            "above 0 and below 1",
        )?;
        Ok(self.ln_diameter(normal::quantile(share), 0.0).exp())
    }

    /// The standard deviation of the logarithm of the spheres' diameters: a third of the model's σ.
    pub fn log_sd(&self) -> Estimate {
        self.estimate((self.sigma.ln(), [0.0, 1.0]), |_, sigma| sigma.ln())
            .exp()
    }

    /// The mean volume of the spheres: the model's g.
    pub fn mean_volume(&self) -> Estimate {
        self.ln_diameter(0.0, 1.5)
            .map(|ln_diameter| 3.0 * ln_diameter + (PI / 6.0).ln())
            .exp()
    }

    /// How far a model's g and σ lie from this micrograph's, as two independent standard normal deviates.
    pub(super) fn deviates(&self, mean_volume: f64, volume_sigma: f64) -> [f64; 2] {
        let (ln_diameter, gradient) = self.combination(0.0, 1.5);
        let ln_volume = 3.0 * ln_diameter + (PI / 6.0).ln();
        let gradient = gradient.map(|slope| 3.0 * slope);
        let width_variance = self.covariance[1][1];
        let shared = self.covariance_of(&gradient, &[0.0, 1.0]);
        let width_error = (volume_sigma / (3.0 * self.sigma)).ln();
        let volume_error = mean_volume.ln() - ln_volume - shared / width_variance * width_error;
        let volume_variance =
            self.covariance_of(&gradient, &gradient) - shared * shared / width_variance;
        [
            volume_error / volume_variance.sqrt(),
            width_error / width_variance.sqrt(),
        ]
    }

    /// The fitted distribution of the spheres' diameters.
    pub fn fitted_spheres(&self) -> Result<Distribution> {
        Distribution::log_normal(self.mu, self.sigma)
    }

    /// The fitted distribution of section diameters, those below the detection limit included.
    pub fn fitted_sections(&self) -> Distribution {
        Distribution::new(LogNormalSections::of_spheres(self.mu, self.sigma))
    }

    /// The ASTM E112 grain-size number G = −log₂(Ā/mm²) − 2.954 of the sections' mean area Ā, given the length of the
    /// diameters' unit in millimetres. The fit supplies the sections that the detection limit hides.
    pub fn astm_number(&self, unit_in_mm: f64) -> Estimate {
        let mean: f64 = self
            .sample
            .each()
            .map(|[diameter, share, _]| share * diameter * diameter)
            .sum();
        let scatter: f64 = self
            .sample
            .each()
            .map(|[diameter, _, squares]| squares * (diameter * diameter / mean - 1.0).powi(2))
            .sum();
        let count = self.count() as f64;
        let mut ln_square =
            Estimate::symmetric(mean.ln(), scatter * count / (count - 1.0), self.count() - 1);
        if self.limit > 0.0 {
            let fitted = LogNormalSections::of_spheres(self.mu, self.sigma);
            let ln_limit = self.limit.ln();
            let value = mean.ln() + fitted.ln_above(ln_limit).ln_value
                - fitted.ln_area_above(ln_limit).ln_value;
            // The fitted mean of d² is (2/3) e^(2μ + 4σ²). Its interval holds the doubt about how many are hidden.
            let modelled = self.ln_diameter(0.0, 2.0);
            let margin = |end: f64| {
                (2.0 * (end - modelled.value()))
                    .abs()
                    .max(ln_square.high() - ln_square.value())
            };
            ln_square = Estimate::within(
                value,
                Span::new(
                    value - margin(modelled.low()),
                    value + margin(modelled.high()),
                ),
            );
        }
        ln_square.map(|ln_square| {
            -(ln_square + (PI / 4.0 * unit_in_mm * unit_in_mm).ln()) / LN_2 - 2.954
        })
    }

    /// A Saltykov histogram of the spheres' diameters, which assumes no shape: `classes` (2 to 100) equal
    /// classes from the detection limit to the largest section, with area 1. Stray sections beyond three times
    /// the 99th percentile are left out.
    pub fn saltykov(&self, classes: usize) -> Result<Vec<SizeClass>> {
        require(
            "the number of classes",
            classes as f64,
            (2..=100).contains(&classes),
            "from 2 to 100",
        )?;
        let largest = match self.sections() {
            [] => self.sample.quantile(1.0 - 1e-9),
            sorted => {
                sorted[sorted
                    .partition_point(|&d| d <= 3.0 * sorted[(sorted.len() - 1) * 99 / 100])
                    - 1]
            }
        };
        Ok(saltykov::unfold(
            |diameter| self.sample.share_below(diameter),
            [self.limit, largest],
            classes,
        ))
    }
}
