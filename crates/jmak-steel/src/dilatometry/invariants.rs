//! What must be true of any reading. A placement of the lines is taken only if it breaks none of this.

use jmak_numerics::smoothing::noise;
use jmak_numerics::statistics::mean;
use jmak_numerics::{Point, Span};

use super::findings::Failure;
use super::lever::{Lines, Transformed};
use super::lines::Baseline;
use super::sample::Sample;
use super::slopes::{REACH, STEP, Slope, within};

/// The fractions are judged as the means of this many blocks of rows.
const BLOCKS: usize = 80;
/// How far a fraction may leave its range, or fall back. The curvature of real lines gives about half of this.
const STRAY: f64 = 0.04;
/// Noise moves a block's mean by at most this many standard errors.
const NOISE_REACH: f64 = 4.0;
/// Under the austenite's line the slope varies by up to 0.2 in real runs, and under a gas wobble by over 0.4.
const CROOKED: f64 = 0.3;
/// A line over fewer degrees than this is too short to show that.
const SHORT_LINE: f64 = 60.0;

/// A stretch is straight if its slope keeps within this share of the austenite's for this many degrees.
const STRAIGHT_SLOPES: f64 = 0.06;
const STRAIGHT_DEGREES: f64 = 120.0;
/// Austenite that is mixed with a little product still has this share of its slope.
const MOSTLY_AUSTENITE: f64 = 0.7;
/// A product has this share of the austenite's slope. Less is of one that still forms, and more of a mixture.
pub const PRODUCT_SLOPES: Span = Span::new(0.4, 0.8);

impl Failure {
    /// How many times over it breaks its limit.
    pub(super) fn severity(self) -> f64 {
        match self {
            Self::StartsAt(value)
            | Self::Undershoots(value)
            | Self::Falls(value)
            | Self::RisesWhileStraight(value) => value.abs() / STRAY,
            Self::Overshoots(value) => (value - 1.0) / STRAY,
            Self::CrookedParent(variation) => variation / CROOKED,
            Self::ProductSlope(ratio) => {
                1.0 - PRODUCT_SLOPES.margin_of(ratio) / PRODUCT_SLOPES.width()
            }
            // A line that misses a whole product is worse than any doubt about its place.
            Self::TransformsBelowProduct(_) => 1.0 / STRAY,
        }
    }
}

/// The fraction starts near 0, stays within 0 and 1, and hardly falls.
pub fn of_fractions(fractions: &[Transformed]) -> Vec<Failure> {
    let points: Vec<Point> = fractions
        .iter()
        .map(|row| [row.time, row.fraction])
        .collect();
    let rows = fractions.len().div_ceil(BLOCKS).max(1);
    let allowed = STRAY + NOISE_REACH * noise(&points) / (rows as f64).sqrt();
    let means: Vec<f64> = fractions
        .chunks_exact(rows)
        .filter_map(|block| mean(block.iter().map(|row| row.fraction)))
        .collect();
    let Some(range) = Span::of(means.iter().copied()) else {
        return Vec::new();
    };
    let mut highest = f64::MIN;
    let mut fall: f64 = 0.0;
    for &mean in &means {
        highest = highest.max(mean);
        fall = fall.max(highest - mean);
    }
    // A quick transformation may be well under way within the first block.
    let start = fractions[..rows]
        .iter()
        .map(|row| row.fraction)
        .fold(f64::MAX, f64::min);
    let mut failures = Vec::new();
    if start > allowed {
        failures.push(Failure::StartsAt(start));
    }
    if range.low < -allowed {
        failures.push(Failure::Undershoots(range.low));
    }
    if range.high > 1.0 + allowed {
        failures.push(Failure::Overshoots(range.high));
    }
    if failures.is_empty() && fall > allowed {
        failures.push(Failure::Falls(fall));
    }
    failures
}

fn variation(slopes: &[Slope]) -> f64 {
    Span::of(slopes.iter().map(|slope| slope.value))
        .unwrap_or_default()
        .width()
}

/// The austenite's line lies on a straight part of the cooling that has these `slopes`.
pub fn of_parent(parent: Baseline, slopes: &[Slope]) -> Option<Failure> {
    // A short line hides its bend, so it is judged together with any straight stretch that follows it.
    let is_short = parent.range.width() < SHORT_LINE && ends_straight(parent, slopes);
    let judged = if is_short {
        Span::new(parent.range.low - STRAIGHT_DEGREES, parent.range.high)
    } else {
        parent.range
    };
    let variation = variation(&within(slopes, judged)) / parent.slope();
    (variation > CROOKED).then_some(Failure::CrookedParent(variation))
}

/// Whether the cooling with these `slopes` has a long straight stretch below the `parent`'s line.
pub fn ends_straight(parent: Baseline, slopes: &[Slope]) -> bool {
    let below = within(slopes, Span::new(f64::MIN, parent.range.low));
    below
        .windows((STRAIGHT_DEGREES / STEP) as usize)
        .any(|stretch| {
            let usual = mean(stretch.iter().map(|slope| slope.value)).unwrap_or_default();
            usual > 0.0 && variation(stretch) < CROOKED * usual
        })
}

/// Nothing forms where the length is straight. If the lines say otherwise, the austenite's is tilted.
pub fn of_straight_parts(lines: &Lines, slopes: &[Slope], samples: &[Sample]) -> Option<Failure> {
    let scale = lines.parent.slope();
    let below = within(slopes, Span::new(f64::MIN, lines.parent.range.low));
    let allowed = STRAIGHT_SLOPES * scale;
    let mut rise: f64 = 0.0;
    for (index, top) in below.iter().enumerate() {
        let count = (1..=below.len() - index)
            .take_while(|&count| variation(&below[index..index + count]) < allowed)
            .count();
        let Some(bottom) = below[index..index + count].last() else {
            continue;
        };
        let range = Span::new(bottom.temperature, top.temperature);
        if range.width() >= STRAIGHT_DEGREES
            && let Some(line) = Baseline::fitted(samples, range)
                .filter(|line| line.slope() > MOSTLY_AUSTENITE * scale)
        {
            let fraction = |temperature| lines.fraction(temperature, line.length(temperature));
            rise = rise.max(fraction(range.low) - fraction(range.high));
        }
    }
    (rise > STRAY).then_some(Failure::RisesWhileStraight(rise))
}

/// The product's line is a product's, and nothing forms below it in the cooling that has these `slopes`.
pub fn of_product(lines: &Lines, slopes: &[Slope]) -> Vec<Failure> {
    let mut failures = Vec::new();
    if !PRODUCT_SLOPES.contains(lines.slope_ratio()) {
        failures.push(Failure::ProductSlope(lines.slope_ratio()));
    }
    let below = within(slopes, Span::new(f64::MIN, lines.product.range.low - REACH));
    let is_transforming = |slope: &&Slope| slope.value < PRODUCT_SLOPES.low * lines.parent.slope();
    failures.extend(
        below
            .iter()
            .find(is_transforming)
            .map(|slope| Failure::TransformsBelowProduct(slope.temperature)),
    );
    failures
}
