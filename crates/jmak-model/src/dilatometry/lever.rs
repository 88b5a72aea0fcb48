//! The lever rule, X = (L − L_parent(θ)) / (L_product(θ) − L_parent(θ)), and where its two lines are fitted.

use std::ops::Range;

use super::glitches::{median, signal_noise};
use super::stages::smallest_and_last;
use super::{Baseline, Choices, Hold, Sample, unsuitable};
use crate::cooling::path::Line;
use crate::error::{Error, Result};
use crate::numerics::extent;

/// Local slopes are taken this many degrees apart, each over at least this reach on either side.
const STEP: f64 = 5.0;
const REACH: f64 = 15.0;
/// The lines are slightly curved in truth, so each is fitted over at most this many degrees, next to the
/// transformation.
const WIDEST: [f64; 2] = [150.0, 200.0];
const NARROWEST: f64 = 20.0;
/// Ferrite expands about 0.6 times as fast with temperature as austenite. Outside this range the line is of a mixture.
const PRODUCT_SLOPES: Range<f64> = 0.4..0.8;
const USUAL_SLOPE: f64 = 0.62;
/// A product's line that ends below this temperature, and this far below the transformation, is a long extrapolation.
const FAR_LINE: (f64, f64) = (250.0, 300.0);

type Held<'a> = Option<&'a (Hold, Range<usize>)>;

pub(super) fn no_transformation() -> Error {
    unsuitable(
        "the run never transforms: nothing grows beyond the noise as it cools. Check the column of lengths, and \
         that the run, or the part chosen with `between`, cools far enough",
    )
}

#[derive(Clone, Copy)]
pub(super) struct Lever {
    pub parent: Option<Baseline>,
    pub product: Option<Baseline>,
    /// Whether a hold starts from untransformed austenite, so that growth counts from its smallest length.
    counts_from_smallest: bool,
    /// Whether the product's line has the usual slope in place of its own.
    is_assumed: bool,
}

fn baseline(samples: &[Sample], range: [f64; 2]) -> Option<Baseline> {
    let within = || {
        samples
            .iter()
            .filter(|sample| (range[0]..=range[1]).contains(&sample.temperature))
    };
    let line = Line::through(within().map(|sample| [sample.temperature, sample.signal]));
    let range = extent(within().map(|sample| sample.temperature))?;
    (line.count() >= 3 && range[1] - range[0] >= 0.25 * NARROWEST)
        .then_some(Baseline { line, range })
}

/// Temperature and dL/dθ, from the hottest down. The reach widens until the noise of a slope is small beside the slope.
fn slopes(samples: &[Sample]) -> Vec<[f64; 2]> {
    let mut points: Vec<[f64; 2]> = samples
        .iter()
        .map(|sample| [sample.temperature, sample.signal])
        .collect();
    points.sort_by(|a, b| b[0].total_cmp(&a[0]));
    let (Some(top), Some(bottom)) = (
        points.first().map(|point| point[0]),
        points.last().map(|point| point[0]),
    ) else {
        return Vec::new();
    };
    let with_reach = |reach: f64| {
        let slope = |step: usize| {
            let centre = top - REACH - STEP * step as f64;
            let near = &points[points.partition_point(|point| point[0] > centre + reach)
                ..points.partition_point(|point| point[0] >= centre - reach)];
            (near.len() >= 3 && near[0][0] - near[near.len() - 1][0] > 0.5 * reach)
                .then(|| [centre, Line::through(near.iter().copied()).slope()])
        };
        (0..((top - bottom - REACH) / STEP).min(1000.0) as usize)
            .filter_map(slope)
            .collect::<Vec<_>>()
    };
    let is_steady = |slopes: &Vec<[f64; 2]>| {
        let changes = slopes
            .windows(4)
            .map(|near| (near[3][1] - near[0][1]).abs())
            .collect();
        median(changes) < 0.06 * median(slopes.iter().map(|point| point[1].abs()).collect())
    };
    [1.0, 1.5, 2.0]
        .into_iter()
        .map(|factor| with_reach(factor * REACH))
        .find(is_steady)
        .unwrap_or_else(|| with_reach(2.5 * REACH))
}

/// How many of `slopes` belong to the straight part that they start with, or `None` if all do. It ends where the slope
/// sags by `sag` of its usual value for long enough to matter, and the walk back from there finds where that began.
fn straight_part(slopes: &[[f64; 2]], sag: f64, scale: Option<f64>) -> Option<usize> {
    (2..slopes.len()).find_map(|at| {
        let usual = median(
            slopes[at.saturating_sub(24)..at]
                .iter()
                .map(|point| point[1])
                .collect(),
        );
        let deficit = |point: &[f64; 2]| (usual - point[1]) / scale.unwrap_or(usual);
        let lasting: f64 = slopes[at..].iter().take(16).map(deficit).sum();
        (deficit(&slopes[at]) > sag && lasting * STEP > 60.0 * sag).then(|| {
            slopes[..at]
                .iter()
                .rposition(|point| deficit(point) < 0.15 * sag)
                .map_or(1, |last| last + 1)
        })
    })
}

/// The range of the austenite's line, and whether a transformation follows it within `samples`.
fn parent_range(samples: &[Sample]) -> Option<([f64; 2], bool)> {
    let slopes = slopes(samples);
    let (straight, top) = (
        straight_part(&slopes, 0.22, None),
        slopes.first()?[0] + REACH - 5.0,
    );
    let low = straight.map_or(slopes[slopes.len() - 1][0], |count| {
        (slopes[count - 1][0] + 10.0).min(top - NARROWEST)
    });
    Some(([low, top.min(low + WIDEST[0])], straight.is_some()))
}

fn product_range(samples: &[Sample], parent_slope: f64) -> Option<[f64; 2]> {
    let mut slopes = slopes(samples);
    slopes.reverse();
    let bottom = slopes.first()?[0] - REACH;
    // The last few percent of austenite may transform well after the rest. A clean log shows even that.
    let noise = median(
        slopes
            .windows(4)
            .map(|near| (near[3][1] - near[0][1]).abs())
            .take(24)
            .collect(),
    ) / parent_slope;
    let high = straight_part(&slopes, (8.0 * noise).clamp(0.02, 0.1), Some(parent_slope))
        .map_or(slopes[slopes.len() - 1][0], |count| {
            slopes[count - 1][0] - 10.0
        });
    Some([bottom.max(high - WIDEST[1]), high.max(bottom + NARROWEST)])
}

/// The rows before a hold and after it, or all for both.
fn around<'a>(samples: &'a [Sample], hold: Held) -> [&'a [Sample]; 2] {
    hold.map_or([samples; 2], |(_, rows)| {
        [&samples[..rows.start], &samples[rows.end..]]
    })
}

/// The rows of a hold, with their lengths as they would be at exactly its temperature.
fn levelled(
    samples: &[Sample],
    (held, rows): &(Hold, Range<usize>),
    parent: Option<Baseline>,
) -> Vec<Sample> {
    let slope = parent.map_or(0.0, |parent| parent.line.slope());
    let level = |sample: &Sample| Sample {
        signal: sample.signal + slope * (held.temperature - sample.steady),
        ..*sample
    };
    samples[rows.clone()].iter().map(level).collect()
}

/// A line with the usual slope through the cold end of `product`.
fn with_usual_slope(product: Baseline, parent: Baseline) -> Baseline {
    let point = |rise: f64| {
        [
            product.range[0] + rise,
            product.length(product.range[0]) + USUAL_SLOPE * parent.line.slope() * rise,
        ]
    };
    Baseline {
        line: Line::through([0.0, 100.0].map(point)),
        ..product
    }
}

impl Lever {
    pub fn place(samples: &[Sample], hold: Held, choices: &Choices) -> Result<Self> {
        let ([before, after], found) = (
            around(samples, hold),
            parent_range(around(samples, hold)[0]),
        );
        let fitted = |samples, given: Option<[f64; 2]>, own: Option<[f64; 2]>, name: &str| {
            match given {
            Some([first, second]) => {
                baseline(samples, [first.min(second), first.max(second)]).map(Some).ok_or_else(|| {
                    unsuitable(format!(
                        "the cooling has too few rows from {first} to {second} °C for the {name} line; choose \
                         another range"
                    ))
                })
            }
            None => Ok(own.and_then(|range| baseline(samples, range))),
        }
        };
        let parent = fitted(before, choices.parent, found.map(|found| found.0), "parent")?;
        let slope = parent.map(|parent| parent.line.slope());
        if let Some(slope) = slope.filter(|slope| 100.0 * slope <= 3.0 * signal_noise(before)) {
            return Err(if -100.0 * slope <= 3.0 * signal_noise(before) {
                no_transformation()
            } else {
                unsuitable(
                    "the austenite does not shrink as it cools; check that the run starts above the transformation, \
                     and change the lengths' sign in the file if it is reversed",
                )
            });
        }
        let mut product = fitted(
            after,
            choices.product,
            slope.and_then(|slope| product_range(after, slope)),
            "product",
        )?;
        // Martensite that still forms flattens the line, and over hundreds of degrees that adds up to a large error.
        let is_assumed = parent.zip(product).is_some_and(|(parent, product)| {
            let distance =
                hold.map_or(parent.range[0], |hold| hold.0.temperature) - product.range[1];
            let is_flat = (0.15..0.6).contains(&(product.line.slope() / parent.line.slope()));
            choices.product.is_none()
                && product.range[1] < FAR_LINE.0
                && distance > FAR_LINE.1
                && is_flat
        });
        if is_assumed {
            product = product
                .zip(parent)
                .map(|(product, parent)| with_usual_slope(product, parent));
        }
        let starts_on_cooling = found.is_some_and(|found| found.1);
        let Some(whole @ (held, _)) = hold else {
            if !starts_on_cooling && (choices.parent.is_none() || choices.product.is_none()) {
                return Err(no_transformation());
            }
            return Self {
                parent,
                product,
                counts_from_smallest: false,
                is_assumed,
            }
            .checked(choices);
        };
        let ((_, smallest), last) = smallest_and_last(&levelled(samples, whole, parent));
        if last - smallest <= 5.0 * signal_noise(&samples[whole.1.clone()]) {
            return Err(no_transformation());
        }
        // A line that is still of a mixture, or that lies below the end of the hold, cannot scale it.
        product = product.filter(|product| {
            let formed_later = (product.length(held.temperature) - last) / (last - smallest);
            let steepest = if formed_later > 0.1 {
                PRODUCT_SLOPES.end
            } else {
                0.68
            };
            let is_whole = slope
                .is_some_and(|slope| (0.15..steepest).contains(&(product.line.slope() / slope)));
            choices.product.is_some() || (is_whole && formed_later > -0.15)
        });
        let head_start = parent.zip(product).map_or(0.0, |(parent, product)| {
            (smallest - parent.length(held.temperature))
                / (product.length(held.temperature) - parent.length(held.temperature))
        });
        Ok(Self {
            parent,
            product,
            counts_from_smallest: !(starts_on_cooling && head_start > 0.03),
            is_assumed,
        })
    }

    /// Refuses lines that do not enclose a transformation.
    fn checked(self, choices: &Choices) -> Result<Self> {
        let unfinished = || {
            unsuitable(
                "the run ends before the transformation does, so the lever rule has no line for the product; log \
                 the cooling further, or give that line's range",
            )
        };
        let (parent, product) = self.parent.zip(self.product).ok_or_else(unfinished)?;
        let gap = |temperature: f64| product.length(temperature) - parent.length(temperature);
        if product.range[1] > parent.range[0]
            && (choices.parent.is_some() || choices.product.is_some())
        {
            return Err(unsuitable(
                "the product's line must be fitted below the parent's; check `parent` and `product`",
            ));
        } else if product.range[1] > parent.range[0]
            || (product.line.slope() < 0.1 * parent.line.slope() && choices.product.is_none())
        {
            return Err(unfinished());
        } else if gap(product.range[1]) < 10.0 * parent.line.slope() || gap(parent.range[0]) <= 0.0
        {
            return Err(no_transformation());
        }
        Ok(self)
    }

    /// Time and fraction, over the rows in which the lines mean something.
    pub fn fractions(&self, samples: &[Sample], hold: Held) -> Vec<[f64; 2]> {
        if let Some(hold) = hold.filter(|_| self.counts_from_smallest) {
            let samples = levelled(samples, hold, self.parent);
            let ((settled, smallest), last) = smallest_and_last(&samples);
            let whole = self
                .product
                .map_or(last, |product| product.length(hold.0.temperature))
                - smallest;
            let share = |(at, sample): (usize, &Sample)| {
                [
                    sample.time,
                    if at < settled {
                        0.0
                    } else {
                        (sample.signal - smallest) / whole
                    },
                ]
            };
            return samples.iter().enumerate().map(share).collect();
        }
        let Some((parent, product)) = self.parent.zip(self.product) else {
            return Vec::new();
        };
        let gap = |temperature: f64| product.length(temperature) - parent.length(temperature);
        // The lines may meet above the transformation, where their ratio means nothing.
        let is_early = |sample: &&Sample| {
            sample.temperature > parent.range[1]
                || gap(sample.temperature) < 0.5 * gap(parent.range[0])
        };
        let share = |sample: &Sample| {
            [
                sample.time,
                (sample.signal - parent.length(sample.temperature)) / gap(sample.temperature),
            ]
        };
        samples
            .iter()
            .skip_while(is_early)
            .take_while(|sample| sample.temperature >= product.range[0])
            .map(share)
            .collect()
    }

    pub fn variants(&self, samples: &[Sample], hold: Held) -> Vec<Self> {
        let halves = |own: Option<Baseline>, samples| match own {
            Some(Baseline {
                range: [low, high], ..
            }) => [
                [low, high],
                [low, 0.5 * (low + high)],
                [0.5 * (low + high), high],
            ]
            .iter()
            .filter_map(|&range| baseline(samples, range))
            .map(Some)
            .collect(),
            None => vec![None],
        };
        let [before, after] = around(samples, hold);
        let mut products = halves(self.product, after);
        if let Some(parent) = self.parent.filter(|_| self.is_assumed) {
            products
                .iter_mut()
                .flatten()
                .for_each(|product| *product = with_usual_slope(*product, parent));
        }
        halves(self.parent, before)
            .into_iter()
            .flat_map(|parent| {
                products.iter().map(move |&product| Self {
                    parent,
                    product,
                    ..*self
                })
            })
            .collect()
    }

    pub fn cautions(&self) -> Vec<String> {
        let Some((parent, product)) = self.parent.zip(self.product) else {
            return vec![
                "The run does not show the length of the fully transformed specimen, so it cannot be scaled to a \
                 fraction. Its values are shares of what formed in the hold."
                    .into(),
            ];
        };
        if self.is_assumed {
            return vec![format!(
                "The specimen still transforms, probably to martensite, when the run ends. So the product's line is \
                 drawn through that end with {USUAL_SLOPE} of the austenite's slope, as is usual. Check the \
                 fractions against a micrograph, or fit a line with `product`."
            )];
        }
        let ratio = product.line.slope() / parent.line.slope();
        let doubt = match ratio {
            _ if PRODUCT_SLOPES.contains(&ratio) => return Vec::new(),
            ..0.6 => "so the transformation probably still goes on there",
            _ => "so austenite probably remains there",
        };
        vec![format!(
            "The product's line has {ratio:.2} of the austenite's slope, where about 0.6 is usual, {doubt}. The \
             fractions are then shares of what has formed by that line."
        )]
    }
}
