//! The sections that were measured.

use super::likelihood::{Likelihood, Term};

#[derive(Debug)]
pub(super) enum Sample {
    /// Ascending diameters, with the running total of their weights from 0 on, or with none if all are equal.
    Sections { sorted: Vec<f64>, totals: Vec<f64> },
    /// Ascending classes of `[from, to, amount]`, each one's share by number, and how many sections there were.
    Classes {
        classes: Vec<[f64; 3]>,
        shares: Vec<f64>,
        is_by_area: bool,
        count: usize,
    },
}

impl Sample {
    pub fn count(&self) -> usize {
        match self {
            Self::Sections { sorted, .. } => sorted.len(),
            Self::Classes { count, .. } => *count,
        }
    }

    /// Whether its sections count unequally in the likelihood.
    pub fn is_weighted(&self) -> bool {
        matches!(
            self,
            Self::Classes {
                is_by_area: true,
                ..
            }
        ) || matches!(self, Self::Sections { totals, .. } if !totals.is_empty())
    }

    /// Each diameter, or the middle of each class, with its share by number and the square of one section's share.
    pub fn each(&self) -> Box<dyn Iterator<Item = [f64; 3]> + '_> {
        match self {
            Self::Sections { sorted, totals } => {
                Box::new(sorted.iter().enumerate().map(move |(at, &diameter)| {
                    let share = totals
                        .get(at + 1)
                        .map_or(1.0 / sorted.len() as f64, |next| {
                            (next - totals[at]) / totals[sorted.len()]
                        });
                    [diameter, share, share * share]
                }))
            }
            Self::Classes {
                classes,
                shares,
                count,
                ..
            } => Box::new(
                classes
                    .iter()
                    .zip(shares)
                    .map(move |(class, &share)| [middle(class), share, share / *count as f64]),
            ),
        }
    }

    /// The share of the sections below `diameter`, by number.
    pub fn share_below(&self, diameter: f64) -> f64 {
        match self {
            Self::Sections { sorted, totals } => {
                let below = sorted.partition_point(|&other| other < diameter);
                totals
                    .get(below)
                    .map_or(below as f64 / sorted.len() as f64, |total| {
                        total / totals[sorted.len()]
                    })
            }
            Self::Classes {
                classes, shares, ..
            } => classes
                .iter()
                .zip(shares)
                .map(|(class, share)| {
                    share * ((diameter - class[0]) / (class[1] - class[0])).clamp(0.0, 1.0)
                })
                .sum(),
        }
    }

    /// The diameter `share` of the way from the smallest to the largest.
    pub fn quantile(&self, share: f64) -> f64 {
        match self {
            Self::Sections { sorted, totals } if totals.is_empty() => {
                let place = share * (sorted.len() - 1) as f64;
                let low = sorted[place.floor() as usize];
                let high = sorted[place.ceil() as usize];
                (low + place.fract() * (high - low)).clamp(low, high)
            }
            Self::Sections { sorted, totals } => {
                sorted[totals[1..sorted.len()]
                    .partition_point(|&total| total <= share * totals[sorted.len()])]
            }
            Self::Classes { classes, .. } => {
                crate::numerics::root(classes[0][0], classes[classes.len() - 1][1], |diameter| {
                    self.share_below(diameter) - share
                })
            }
        }
    }

    /// The likelihood, and a rough one that is quick and safe to search far from the best fit.
    pub fn likelihoods(&self, limit: f64) -> [Likelihood; 2] {
        let ln_limit = (limit > 0.0).then(|| limit.ln());
        match self {
            Self::Sections { sorted, totals } => {
                let logs: Vec<f64> = sorted.iter().map(|diameter| diameter.ln()).collect();
                let weight = |at: usize| totals.get(at + 1).map_or(1.0, |next| next - totals[at]);
                [1.0, 6.0]
                    .map(|coarseness| Likelihood::of_sections(&logs, weight, ln_limit, coarseness))
            }
            Self::Classes {
                classes,
                shares,
                is_by_area,
                count,
            } => {
                let total = classes.iter().map(|class| class[2]).sum::<f64>();
                let filled = || classes.iter().zip(shares).filter(|class| *class.1 > 0.0);
                let whole = |(class, by_number): (&[f64; 3], &f64)| {
                    let share = class[2] / total;
                    Term {
                        low: class[0].ln(),
                        high: class[1].ln(),
                        share,
                        squares: share * share / (by_number * *count as f64),
                    }
                };
                let spread_out = |(class, share): (&[f64; 3], &f64)| {
                    [0.25, 0.75]
                        .map(|part| (class[0] + part * (class[1] - class[0])).ln())
                        .map(|y| Term {
                            low: y,
                            high: y,
                            share: 0.5 * share,
                            squares: 0.0,
                        })
                };
                let mean_square = filled()
                    .map(|(class, share)| share * middle(class).powi(2))
                    .sum::<f64>();
                let top = classes[classes.len() - 1][1];
                let beyond = (0..12).map(|step| {
                    [
                        top * 1.15_f64.powi(step),
                        top * 1.15_f64.powi(step + 1),
                        0.0,
                    ]
                });
                let one = |class: [f64; 3]| Term {
                    low: class[0].ln(),
                    high: class[1].ln(),
                    share: 0.0,
                    squares: middle(&class).powi(2) / (mean_square * *count as f64),
                };
                let possible = classes
                    .iter()
                    .copied()
                    .chain(beyond)
                    .filter(|_| *is_by_area)
                    .map(one)
                    .collect();
                [
                    Likelihood {
                        terms: filled().map(whole).collect(),
                        ln_limit,
                        is_by_area: *is_by_area,
                        possible,
                    },
                    Likelihood {
                        terms: filled().flat_map(spread_out).collect(),
                        ln_limit,
                        is_by_area: false,
                        possible: Vec::new(),
                    },
                ]
            }
        }
    }
}

/// The diameter that has the mean area of an evenly filled class.
pub(super) fn middle(class: &[f64; 3]) -> f64 {
    ((class[0] * class[0] + class[0] * class[1] + class[1] * class[1]) / 3.0).sqrt()
}
