//! How well log-normal spheres explain the sections.

use super::Unfolding;
use super::sample::Sample;
use crate::distribution::LogNormalSections;

/// How well log-normal spheres explain the sections.
#[derive(Clone, Copy, Debug)]
pub struct Goodness {
    p_value: f64,
    largest_gap: f64,
}

impl Goodness {
    /// The p-value of Pearson's χ² test over classes of equal probability, or over a histogram's own. Below 0.01 or so,
    /// the spheres are not log-normal.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// The largest difference between the measured and fitted distribution functions, at every percentile.
    /// With very many sections a difference can be certain and still too small to matter.
    pub fn largest_gap(&self) -> f64 {
        self.largest_gap
    }
}

impl Unfolding {
    /// Tests the fit against the sections.
    pub fn goodness(&self) -> Goodness {
        let fitted = self.fitted_sections();
        let sample = &*self.sample;
        let count = self.count();
        let detected = fitted.tail(self.limit);
        let share_below = |diameter: f64| 1.0 - fitted.tail(diameter) / detected;
        // The measured share, the fitted share and the variance of the first, in each class.
        let (classes, largest_gap): (Vec<[f64; 3]>, f64) = match sample {
            Sample::Sections { sorted, .. } => {
                // Few classes keep the test from tripping over sizes rounded to whole pixels.
                let classes = (count / 10).clamp(5, 20);
                let edge = |class: usize| {
                    sorted.partition_point(|&diameter| {
                        share_below(diameter) < class as f64 / classes as f64
                    })
                };
                let edges: Vec<usize> = [0]
                    .into_iter()
                    .chain((1..classes).map(edge))
                    .chain([count])
                    .collect();
                let mut each = sample.each();
                let expected = 1.0 / classes as f64;
                let class = |ends: &[usize]| {
                    let [share, squares] = each
                        .by_ref()
                        .take(ends[1].saturating_sub(ends[0]))
                        .fold([0.0; 2], |sum, class| {
                            [sum[0] + class[1], sum[1] + class[2]]
                        });
                    [
                        share,
                        expected,
                        expected
                            * if share > 0.0 {
                                squares / share
                            } else {
                                1.0 / count as f64
                            },
                    ]
                };
                let measured = |rank: usize| {
                    if sample.is_weighted() {
                        sample.share_below(sorted[rank])
                    } else {
                        rank as f64 / count as f64
                    }
                };
                let gap = |rank: usize| {
                    (share_below(sorted[rank]) - measured(rank) - 0.5 / count as f64).abs()
                };
                (
                    edges.windows(2).map(class).collect(),
                    (1..100)
                        .map(|percentile| gap(percentile * count / 100))
                        .fold(0.0, f64::max),
                )
            }
            Sample::Classes {
                classes,
                shares,
                is_by_area,
                ..
            } => {
                let sections = LogNormalSections::of_spheres(self.mu, self.sigma);
                let area_above = |diameter: f64| {
                    if diameter > 0.0 {
                        sections.ln_area_above(diameter.ln()).ln_value.exp()
                    } else {
                        1.0
                    }
                };
                let above = |diameter: f64| {
                    if *is_by_area {
                        area_above(diameter) / area_above(self.limit)
                    } else {
                        1.0 - share_below(diameter)
                    }
                };
                let total = classes.iter().map(|class| class[2]).sum::<f64>();
                let mut merged = Vec::new();
                let mut open = [0.0; 3];
                let mut gap = (0.0, 0.0_f64);
                for (class, _) in classes.iter().zip(shares) {
                    let expected = above(class[0]) - above(class[1]);
                    let by_number = share_below(class[1]) - share_below(class[0]);
                    open = [
                        open[0] + class[2] / total,
                        open[1] + expected,
                        open[2] + by_number * count as f64,
                    ];
                    gap.0 += class[2] / total - expected;
                    gap.1 = gap.1.max(gap.0.abs());
                    // Classes are joined until five sections are expected in each.
                    if open[2] >= 5.0 {
                        merged.push([open[0], open[1], open[1] * open[1] / open[2]]);
                        open = [0.0; 3];
                    }
                }
                (merged, gap.1)
            }
        };
        let chi_squared: f64 = classes
            .iter()
            .map(|[measured, expected, variance]| (measured - expected).powi(2) / variance)
            .sum();
        let p_value = if classes.len() > 3 && chi_squared.is_finite() {
            puruspe::gammq(0.5 * (classes.len() - 3) as f64, 0.5 * chi_squared)
        } else {
            1.0
        };
        Goodness {
            p_value,
            largest_gap,
        }
    }
}
