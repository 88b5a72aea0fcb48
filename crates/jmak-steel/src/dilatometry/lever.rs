//! The lever rule: X = (L − L_parent(θ)) / (L_product(θ) − L_parent(θ)).

use super::course::Hold;
use super::growth::Growth;
use super::lines::Baseline;
use super::sample::{Sample, condensed, during};

/// The lines may meet above the transformation. Their ratio means nothing until they are this share as far apart as at
/// its start.
const OPEN_GAP: f64 = 0.5;

/// The transformed fraction at one row of the log.
#[derive(Clone, Copy, Debug)]
pub struct Transformed {
    pub time: f64,
    pub temperature: f64,
    pub fraction: f64,
}

impl Transformed {
    pub(super) fn at(sample: &Sample, fraction: f64) -> Self {
        Self {
            time: sample.time,
            temperature: sample.temperature,
            fraction,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Lines {
    pub parent: Baseline,
    pub product: Baseline,
}

impl Lines {
    /// The length that a whole transformation adds at `temperature`.
    pub fn gap(&self, temperature: f64) -> f64 {
        self.product.length(temperature) - self.parent.length(temperature)
    }

    pub fn fraction(&self, temperature: f64, length: f64) -> f64 {
        (length - self.parent.length(temperature)) / self.gap(temperature)
    }

    pub fn slope_ratio(&self) -> f64 {
        self.product.slope() / self.parent.slope()
    }

    /// The fractions from the top of the austenite's line to the bottom of the product's.
    pub fn fractions(&self, samples: &[Sample]) -> Vec<Transformed> {
        let least_gap = OPEN_GAP * self.gap(self.parent.range.low);
        samples
            .iter()
            .skip_while(|sample| {
                sample.temperature > self.parent.range.high
                    || self.gap(sample.temperature) < least_gap
            })
            .take_while(|sample| sample.temperature >= self.product.range.low)
            .map(|sample| Transformed::at(sample, self.fraction(sample.temperature, sample.signal)))
            .collect()
    }
}

/// How lengths become fractions.
#[derive(Clone, Copy, Debug)]
pub enum Lever {
    /// Between the two lines, all along the course.
    Between(Lines),
    /// A hold that starts untransformed counts from its smallest length. Without the product's line, its values are
    /// shares of what formed.
    FromSmallest {
        hold: Hold,
        parent: Option<Baseline>,
        product: Option<Baseline>,
    },
}

/// The rows of `hold`, with their lengths as they would be at exactly its temperature.
pub fn levelled(samples: &[Sample], hold: Hold, parent: Option<Baseline>) -> Vec<Sample> {
    let slope = parent.map_or(0.0, |parent| parent.slope());
    let level = |sample: &Sample| Sample {
        signal: sample.signal + slope * (hold.temperature - sample.steady),
        ..*sample
    };
    during(samples, hold.times).iter().map(level).collect()
}

impl Lever {
    pub fn parent(&self) -> Option<Baseline> {
        match *self {
            Self::Between(lines) => Some(lines.parent),
            Self::FromSmallest { parent, .. } => parent,
        }
    }

    pub fn product(&self) -> Option<Baseline> {
        match *self {
            Self::Between(lines) => Some(lines.product),
            Self::FromSmallest { product, .. } => product,
        }
    }

    pub fn lines(&self) -> Option<Lines> {
        Some(Lines {
            parent: self.parent()?,
            product: self.product()?,
        })
    }

    pub fn fractions(&self, samples: &[Sample]) -> Vec<Transformed> {
        match *self {
            Self::Between(lines) => lines.fractions(samples),
            Self::FromSmallest {
                hold,
                parent,
                product,
            } => {
                let samples = levelled(samples, hold, parent);
                let growth = Growth::of(&condensed(&samples));
                let whole = product.map_or(growth.last, |product| product.length(hold.temperature))
                    - growth.smallest;
                let fraction = |sample: &Sample| {
                    if sample.time < growth.settled {
                        0.0
                    } else {
                        (sample.signal - growth.smallest) / whole
                    }
                };
                samples
                    .iter()
                    .map(|sample| Transformed::at(sample, fraction(sample)))
                    .collect()
            }
        }
    }

    /// The same lever with each line fitted to its whole range, its lower half and its upper half. The austenite's line
    /// is from the rows `before` any hold, and the product's from those `after` it.
    pub fn variants(&self, before: &[Sample], after: &[Sample]) -> Vec<Self> {
        let versions = |line: Option<Baseline>, samples: &[Sample]| {
            let halves = line
                .filter(|line| !line.is_extrapolated)
                .map(|line| line.halves(samples));
            let mut versions = vec![line];
            versions.extend(halves.into_iter().flatten().filter(Option::is_some));
            versions
        };
        let products = versions(self.product(), after);
        let mut variants = Vec::new();
        for parent in versions(self.parent(), before) {
            variants.extend(
                products
                    .iter()
                    .filter_map(|&product| self.with_lines(parent, product)),
            );
        }
        variants
    }

    pub(super) fn with_lines(
        &self,
        parent: Option<Baseline>,
        product: Option<Baseline>,
    ) -> Option<Self> {
        Some(match *self {
            Self::Between(_) => Self::Between(Lines {
                parent: parent?,
                product: product?,
            }),
            Self::FromSmallest { hold, .. } => Self::FromSmallest {
                hold,
                parent,
                product,
            },
        })
    }
}
