//! Each result of an image, held against a second route.

use jmak_numerics::Ratio;

use super::gaps::NEARLY_CLOSED;
use super::grains::{Gaps, Grains};
use super::meaning::{Doubt, Meaning};
use crate::field::ImageKind;

/// In a phase mask, a largest region with the first share of the grains is all of them as one mass, and with the second
/// probably a cluster.
const ONE_MASS: f64 = 0.5;
const CLUSTER: f64 = 0.1;

/// A mean intercept below this many pixels is that of lines or noise.
const SHORTEST_INTERCEPT: f64 = 2.5;

/// The ASTM numbers by areas and by intercepts differ by up to 0.8 in real and grown structures. Beyond the first
/// difference they are doubted, and beyond the second the finer one is withheld.
const DOUBTED: f64 = 1.3;
const CONFLICTING: f64 = 2.5;

/// They are compared only if this many grains count.
const FEWEST_GRAINS: usize = 20;

/// A fraction is doubted if blank bands at the sides move it by more than this.
const MOVED_BY_BANDS: f64 = 0.01;

/// The mean intercept of a circle over the root of its area, on which ASTM E112 rests.
const INTERCEPT_OF_ROOT_AREA: f64 = 0.886;

#[derive(Clone, Copy, PartialEq)]
pub enum Finding {
    OneMass,
    Clusters,
    BlankSide,
    OpenLines(f64),
    PixelIntercepts,
    /// By how much the ASTM number by intercepts exceeds that by areas.
    Disagreement(f64),
}

impl Finding {
    pub fn withholds_areas(self) -> bool {
        match self {
            Self::OneMass | Self::OpenLines(_) | Self::PixelIntercepts => true,
            Self::Disagreement(excess) => excess < -CONFLICTING,
            Self::Clusters | Self::BlankSide => false,
        }
    }

    pub fn withholds_intercepts(self) -> bool {
        match self {
            Self::OneMass | Self::BlankSide | Self::PixelIntercepts => true,
            Self::Disagreement(excess) => excess > CONFLICTING,
            Self::Clusters | Self::OpenLines(_) => false,
        }
    }
}

/// `weights` are those of the regions that count, and 0 for the rest.
fn astm_excess(grains: &Grains, weights: &[f64], intercept: f64) -> Option<f64> {
    let area: f64 = grains
        .regions
        .iter()
        .zip(weights)
        .map(|(region, weight)| weight * region.pixels as f64)
        .sum();
    let by_area = INTERCEPT_OF_ROOT_AREA * (area / weights.iter().sum::<f64>()).sqrt();
    (weights.iter().filter(|&&weight| weight > 0.0).count() >= FEWEST_GRAINS)
        .then(|| 2.0 * (by_area / intercept).log2())
}

/// The gravest finding, if there is any.
pub fn check(
    grains: &Grains,
    meaning: &Meaning,
    intercepts: &[Ratio],
    weights: &[f64],
) -> Option<Finding> {
    let areas = || grains.regions.iter().map(|region| region.pixels);
    let has_no_lines = meaning.kind == ImageKind::Phase && meaning.lines.is_none();
    let largest_share = if has_no_lines {
        areas().max().unwrap_or(0) as f64 / areas().sum::<usize>() as f64
    } else {
        0.0
    };
    let intercept = intercepts.iter().map(|part| part.numerator).sum::<f64>()
        / intercepts.iter().map(|part| part.denominator).sum::<f64>();
    match grains.gaps {
        _ if largest_share > ONE_MASS => Some(Finding::OneMass),
        _ if intercept < SHORTEST_INTERCEPT => Some(Finding::PixelIntercepts),
        Gaps::Open => Some(Finding::OpenLines(grains.idle_share)),
        _ if grains.has_blank_side() => Some(Finding::BlankSide),
        _ if largest_share > CLUSTER => Some(Finding::Clusters),
        _ => astm_excess(grains, weights, intercept)
            .filter(|excess| excess.abs() > DOUBTED)
            .map(Finding::Disagreement),
    }
}

/// What may be wrong with the results that the `finding` leaves standing.
pub fn doubts(grains: &Grains, finding: Option<Finding>) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    if grains.gaps != Gaps::Open && grains.idle_share > NEARLY_CLOSED {
        doubts.push(Doubt::PartlyOpen(grains.idle_share));
    }
    if finding != Some(Finding::BlankSide)
        && let Some(within) = grains.fraction_within_bands()
        && (within - grains.fraction()).abs() > MOVED_BY_BANDS
    {
        doubts.push(Doubt::BlankBands { within });
    }
    doubts
}
