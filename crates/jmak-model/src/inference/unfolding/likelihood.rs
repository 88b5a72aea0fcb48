//! The likelihood of sections under log-normal spheres, as a function of the cut spheres' centre μ + σ² and of ln σ.

use crate::distribution::{LogNormalSections, Tilted};
use crate::numerics::{root_within, steps};
use jmak_numerics::Span;
use jmak_numerics::least_squares::{NoConvergence, Patience, Solution, jacobian, minimise};
use jmak_numerics::linear::{self, Matrix};

/// The range searched for the standard deviation of ln d.
pub(super) const SIGMA_RANGE: (f64, f64) = (0.005, 3.0);

/// The centre and ln σ.
pub(super) type Pair = [f64; 2];

/// One ln d, or a class of them from `low` to `high`.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub low: f64,
    pub high: f64,
    /// The sums of its sections' weights and of their squares, where all weights add up to 1.
    pub share: f64,
    pub squares: f64,
}

pub(super) struct Likelihood {
    pub terms: Vec<Term>,
    pub ln_limit: Option<f64>,
    /// Whether the shares are those of the area.
    pub is_by_area: bool,
    /// For such shares, every class that could have had a section, with one section's weight as its `squares`.
    pub possible: Vec<Term>,
}

impl Likelihood {
    /// The likelihood of many sections, at the cost of a few hundred. `coarseness` widens the classes.
    ///
    /// The ln d in each narrow class are replaced by two weighted points with the same first three moments (a
    /// Gauss rule), which changes the likelihood only in the fourth order of the class width.
    pub fn of_sections(
        sorted_logs: &[f64],
        weight: impl Fn(usize) -> f64,
        ln_limit: Option<f64>,
        coarseness: f64,
    ) -> Self {
        let count = sorted_logs.len();
        // The upper quartiles are where the density changes fastest when the spheres are nearly equal.
        let top_spread = sorted_logs[count * 19 / 20] - sorted_logs[count * 3 / 4];
        let width = coarseness
            * (top_spread / 10.0)
                .clamp(0.002, 0.05)
                .max((sorted_logs[count - 1] - sorted_logs[0]) / 5000.0);
        let mut terms = Vec::new();
        let mut first = 0;
        let total = (0..count).map(&weight).sum::<f64>();
        while first < count {
            let rest = &sorted_logs[first..];
            let number = (sorted_logs[first] / width).floor();
            let class = &rest[..rest
                .partition_point(|y| (y / width).floor() == number)
                .max(1)];
            let sums = |terms: &dyn Fn(f64, f64) -> [f64; 3]| {
                class
                    .iter()
                    .enumerate()
                    .map(|(at, &y)| terms(y, weight(first + at)))
                    .fold([0.0; 3], |sum, part| [0, 1, 2].map(|i| sum[i] + part[i]))
            };
            let [size, moment, squares] = sums(&|y, weight| [weight, weight * y, weight * weight]);
            let mean = moment / size;
            let squares = squares / (total * total);
            let [variance, third, _] = sums(&|y, weight| {
                [
                    weight * (y - mean).powi(2),
                    weight * (y - mean).powi(3),
                    0.0,
                ]
            })
            .map(|sum| sum / size);
            let point = |y: f64, part: f64| Term {
                low: y,
                high: y,
                share: part * size / total,
                squares: part * squares,
            };
            if variance < 1e-14 {
                terms.push(point(mean, 1.0));
            } else {
                let lean = 0.5 * third / variance;
                let half = (variance + lean * lean).sqrt();
                terms.extend(
                    [-half, half].map(|side| point(mean + lean + side, 0.5 * (1.0 - lean / side))),
                );
            }
            first += class.len();
        }
        Self {
            terms,
            ln_limit,
            is_by_area: false,
            possible: Vec::new(),
        }
    }

    /// Each term with the logarithm of its chance, given that a section is detected.
    fn each<'a>(
        &'a self,
        terms: &'a [Term],
        [centre, ln_sigma]: Pair,
    ) -> impl Iterator<Item = (&'a Term, Tilted)> {
        let sections = LogNormalSections {
            centre,
            sigma: ln_sigma.exp(),
        };
        let above = move |y: f64| match y.is_finite() {
            true if self.is_by_area => sections.ln_area_above(y),
            true => sections.ln_above(y),
            false => Tilted {
                ln_value: 0.0,
                gradient: [0.0; 2],
            },
        };
        let detected = above(self.ln_limit.unwrap_or(f64::NEG_INFINITY));
        terms.iter().map(move |term| {
            let chance = if term.low == term.high {
                sections.ln_density(term.low)
            } else {
                let from = above(term.low);
                let to = above(term.high);
                let beyond = (to.ln_value - from.ln_value).exp().min(1.0 - 1e-14);
                Tilted {
                    ln_value: from.ln_value + (-beyond).ln_1p(),
                    gradient: [0, 1]
                        .map(|i| (from.gradient[i] - beyond * to.gradient[i]) / (1.0 - beyond)),
                }
            };
            (
                term,
                Tilted {
                    ln_value: chance.ln_value - detected.ln_value,
                    gradient: [0, 1].map(|i| chance.gradient[i] - detected.gradient[i]),
                },
            )
        })
    }

    /// The mean log-likelihood.
    pub fn value(&self, at: Pair) -> f64 {
        self.each(&self.terms, at)
            .map(|(term, chance)| term.share * chance.ln_value)
            .sum()
    }

    fn score(&self, at: Pair) -> Pair {
        self.each(&self.terms, at)
            .fold([0.0; 2], |sum, (term, chance)| {
                [0, 1].map(|i| sum[i] + term.share * chance.gradient[i])
            })
    }

    /// The variance of the score that unequal weights give it: the meat of a sandwich.
    pub fn score_variance(&self, at: Pair) -> Matrix {
        let mut terms: Vec<_> = self
            .each(&self.terms, at)
            .map(|(term, chance)| (term.squares, chance.gradient))
            .collect();
        // A few large sections hold much of the area, and a sample that happens to lack them would claim too much.
        if !self.possible.is_empty() {
            let expected = self
                .each(&self.possible, at)
                .map(|(term, chance)| (chance.ln_value.exp() * term.squares, chance.gradient));
            terms = expected
                .filter(|(squares, gradient)| {
                    *squares > 0.0 && (gradient[0] + gradient[1]).is_finite()
                })
                .collect();
        }
        let entry = |i: usize, j: usize| {
            terms
                .iter()
                .map(|(squares, gradient)| squares * gradient[i] * gradient[j])
                .sum()
        };
        (0..2)
            .map(|i| (0..2).map(|j| entry(i, j)).collect())
            .collect()
    }

    /// The centres between which the best one lies for `ln_sigma`.
    fn centres(&self, ln_sigma: f64) -> (f64, f64) {
        let sigma = ln_sigma.exp();
        let first = self.terms[0];
        let last = self.terms[self.terms.len() - 1];
        (
            first.high - 12.0 * sigma,
            last.high + sigma * (3.0 + 2.0 * sigma),
        )
    }

    fn best_centre(&self, ln_sigma: f64) -> f64 {
        let (low, high) = self.centres(ln_sigma);
        root_within(0.003 * ln_sigma.exp(), low, high, |centre| {
            self.score([centre, ln_sigma])[0]
        })
    }

    /// Roughly the best pair, by bracketing the zero of each score in turn, which cannot diverge.
    pub fn locate(&self) -> Pair {
        let score = |ln_sigma: f64| self.score([self.best_centre(ln_sigma), ln_sigma])[1];
        // Coming from the wide side avoids the false maximum at σ = 0, where equal spheres give a spike.
        let mut low = SIGMA_RANGE.1.ln() - 0.5;
        let mut high = SIGMA_RANGE.1.ln();
        while low - 0.5 > SIGMA_RANGE.0.ln() && score(low) < 0.0 {
            (low, high) = (low - 0.5, low);
        }
        let ln_sigma = root_within(0.01, low, high, score);
        [self.best_centre(ln_sigma), ln_sigma]
    }

    /// The best pair near a given one, and the inverse of the information in one section.
    pub fn maximise(&self, [centre, ln_sigma]: Pair) -> Option<(Pair, Matrix)> {
        let low = SIGMA_RANGE.0.ln();
        let high = SIGMA_RANGE.1.ln();
        // The unknowns start at 1, because the optimiser sizes its first step by them.
        let unit = ln_sigma.exp();
        let place = |x: &[f64]| [centre + (x[0] - 1.0) * unit, ln_sigma + x[1] - 1.0];
        let score = |x: &[f64]| {
            let [by_centre, by_width] = self.score(place(x));
            Ok::<_, NoConvergence>(vec![by_centre * unit, by_width])
        };
        let bounds = [
            Span::new(-30.0, 30.0),
            Span::new(low - ln_sigma + 1.0, high - ln_sigma + 1.0),
        ];
        // A score of 0 is the test of convergence.
        let Solution {
            values: best,
            squares: misfit,
        } = minimise(&score, &[1.0, 1.0], &bounds, Patience::ONE_ROUND).ok()?;
        let hessian = jacobian(&score, &best, &bounds).ok()?;
        let is_top =
            hessian[0][0] < 0.0 && hessian[0][0] * hessian[1][1] > hessian[0][1] * hessian[1][0];
        let inverse = linear::inverse(&hessian).filter(|_| is_top && misfit <= 1e-12)?;
        let scales = [unit, 1.0];
        Some((
            place(&best),
            (0..2)
                .map(|i| {
                    (0..2)
                        .map(|j| -inverse[i][j] * scales[i] * scales[j])
                        .collect()
                })
                .collect(),
        ))
    }

    /// Pairs on the outline of the region in which the likelihood lies within `drop` of that at `best`. `reach` is how
    /// far ln σ would go if it were quadratic.
    pub fn outline(&self, best: Pair, drop: f64, reach: f64) -> Vec<Pair> {
        let level = self.value(best) - drop;
        let height = |ln_sigma: f64| self.value([self.best_centre(ln_sigma), ln_sigma]) - level;
        let [first, last] =
            [(-1.0, SIGMA_RANGE.0), (1.0, SIGMA_RANGE.1)].map(|(side, sigma): (f64, f64)| {
                let candidates = (1..12).map(|step| best[1] + side * reach * 1.3_f64.powi(step));
                let beyond = candidates
                    .take_while(|ln_sigma| side * (sigma.ln() - ln_sigma) > 0.0)
                    .chain([sigma.ln()])
                    .find(|&ln_sigma| height(ln_sigma) < 0.0);
                beyond.map_or(sigma.ln(), |beyond| {
                    root_within(
                        0.002 * reach,
                        best[1].min(beyond),
                        best[1].max(beyond),
                        height,
                    )
                })
            });
        // Most extremes lie near the ends, where the slices are therefore closest.
        let slices = steps(0.0, std::f64::consts::PI, 16)
            .map(|angle| first + (last - first) * 0.5 * (1.0 - angle.cos()));
        let sides = |ln_sigma: f64| {
            let middle = self.best_centre(ln_sigma);
            let sigma = ln_sigma.exp();
            let excess = |centre: f64| self.value([centre, ln_sigma]) - level;
            let room = sigma * (1.0 + 30.0 * drop.sqrt());
            let is_inside = excess(middle) > 0.0;
            [(middle - room, middle), (middle, middle + room)].map(|(low, high)| {
                [
                    if is_inside {
                        root_within(1e-3 * sigma * drop.sqrt(), low, high, excess)
                    } else {
                        middle
                    },
                    ln_sigma,
                ]
            })
        };
        slices.flat_map(sides).collect()
    }
}
