//! How well log-normal spheres explain the sections.

use super::Unfolding;
use super::sample::Sample;
use crate::distribution::LogNormalSections;

/// Single sections are put in classes of about this many.
const SECTIONS_A_CLASS: usize = 10;
const FEWEST_CLASSES: usize = 5;
/// Few classes keep the test from tripping over sizes rounded to whole pixels.
const MOST_CLASSES: usize = 20;
/// A histogram's classes are joined until this many sections are expected in each, as the χ² test needs.
const FEWEST_EXPECTED: f64 = 5.0;
/// The total and the two fitted parameters each take a degree of freedom.
const CONSTRAINTS: usize = 3;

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

/// The share of the sections in one class.
struct Class {
    measured: f64,
    expected: f64,
    /// The variance of the measured share.
    variance: f64,
}

struct Comparison {
    classes: Vec<Class>,
    largest_gap: f64,
}

/// Neighbouring classes of a histogram, taken together.
#[derive(Default)]
struct Joined {
    measured: f64,
    expected: f64,
    expected_count: f64,
}

impl Unfolding {
    /// Tests the fit against the sections.
    pub fn goodness(&self) -> Goodness {
        let Comparison {
            classes,
            largest_gap,
        } = match &*self.sample {
            Sample::Sections { sorted, .. } => self.compare_sections(sorted),
            Sample::Classes {
                classes,
                is_by_area,
                ..
            } => self.compare_histogram(classes, *is_by_area),
        };
        let chi_squared: f64 = classes
            .iter()
            .map(|class| (class.measured - class.expected).powi(2) / class.variance)
            .sum();
        let p_value = if classes.len() > CONSTRAINTS && chi_squared.is_finite() {
            let freedom = classes.len() - CONSTRAINTS;
            puruspe::gammq(0.5 * freedom as f64, 0.5 * chi_squared)
        } else {
            1.0
        };
        Goodness {
            p_value,
            largest_gap,
        }
    }

    /// The fitted share of the detectable sections that lies below a diameter, by number.
    fn fitted_share_below(&self) -> impl Fn(f64) -> f64 {
        let fitted = self.fitted_sections();
        let detected = fitted.tail(self.limit);
        move |diameter| 1.0 - fitted.tail(diameter) / detected
    }

    /// Compares over classes that the fit makes equally likely.
    fn compare_sections(&self, sorted: &[f64]) -> Comparison {
        let share_below = self.fitted_share_below();
        let count = self.count();
        let class_count = (count / SECTIONS_A_CLASS).clamp(FEWEST_CLASSES, MOST_CLASSES);
        let mut edges = vec![0];
        edges.extend((1..class_count).map(|class| {
            let share = class as f64 / class_count as f64;
            sorted.partition_point(|&diameter| share_below(diameter) < share)
        }));
        edges.push(count);

        let expected = 1.0 / class_count as f64;
        let mut sections = self.sample.each();
        let mut classes = Vec::new();
        for ends in edges.windows(2) {
            let mut measured = 0.0;
            let mut squares = 0.0;
            for [_, share, square] in sections.by_ref().take(ends[1].saturating_sub(ends[0])) {
                measured += share;
                squares += square;
            }
            let share_of_one = if measured > 0.0 {
                squares / measured
            } else {
                1.0 / count as f64
            };
            classes.push(Class {
                measured,
                expected,
                variance: expected * share_of_one,
            });
        }

        let gap_at = |rank: usize| {
            let measured = if self.sample.is_weighted() {
                self.sample.share_below(sorted[rank])
            } else {
                rank as f64 / count as f64
            };
            (share_below(sorted[rank]) - measured - 0.5 / count as f64).abs()
        };
        let largest_gap = (1..100)
            .map(|percentile| gap_at(percentile * count / 100))
            .fold(0.0, f64::max);
        Comparison {
            classes,
            largest_gap,
        }
    }

    /// Compares over a histogram's own classes of `[from, to, amount]`.
    fn compare_histogram(&self, histogram: &[[f64; 3]], is_by_area: bool) -> Comparison {
        let share_below = self.fitted_share_below();
        let sections = LogNormalSections::of_spheres(self.mu, self.sigma);
        let area_above = |diameter: f64| {
            if diameter > 0.0 {
                sections.ln_area_above(diameter.ln()).ln_value.exp()
            } else {
                1.0
            }
        };
        let share_above = |diameter: f64| {
            if is_by_area {
                area_above(diameter) / area_above(self.limit)
            } else {
                1.0 - share_below(diameter)
            }
        };

        let total: f64 = histogram.iter().map(|[_, _, amount]| amount).sum();
        let mut classes = Vec::new();
        let mut joined = Joined::default();
        let mut gap = 0.0_f64;
        let mut largest_gap = 0.0_f64;
        for &[from, to, amount] in histogram {
            let measured = amount / total;
            let expected = share_above(from) - share_above(to);
            gap += measured - expected;
            largest_gap = largest_gap.max(gap.abs());

            joined.measured += measured;
            joined.expected += expected;
            joined.expected_count += (share_below(to) - share_below(from)) * self.count() as f64;
            if joined.expected_count >= FEWEST_EXPECTED {
                classes.push(Class {
                    measured: joined.measured,
                    expected: joined.expected,
                    variance: joined.expected * joined.expected / joined.expected_count,
                });
                joined = Joined::default();
            }
        }
        Comparison {
            classes,
            largest_gap,
        }
    }
}
