//! What the values of a segmented image stand for.

use std::collections::HashMap;

use jmak_base::error::{Error, Result, quoted};

use super::decode::Image;
use super::regions::label;
use crate::field::{ImageKind, SectionOptions};

/// An image with at most this many values shows phases or boundaries, not one label a grain.
const FEW_VALUES: usize = 4;
/// A pixel lies within an area, not on a line, if it is this far from any other value; or, at a high resolution, this
/// share of the way across a grain.
const LINE_REACH: (usize, f64) = (3, 0.06);
/// Boundaries with more than this share of their pixels deep within an area hide another phase.
const PATCHES: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub struct Meaning {
    pub kind: ImageKind,
    /// The value of the lines between grains.
    pub boundary: Option<u32>,
    /// The value of another phase; or the one value of the grains, beside which all else is another phase.
    pub matrix: Option<u32>,
    pub grains: Option<u32>,
}

fn shown(value: u32) -> String {
    if value >> 24 == 1 {
        format!("#{:06X}", value & 0xFF_FFFF)
    } else {
        (value as i32).to_string()
    }
}

impl Meaning {
    pub fn has_other_phase(&self) -> bool {
        self.matrix.or(self.grains).is_some()
    }

    pub fn describe(&self) -> String {
        let parts = [
            self.boundary.map(|value| {
                format!(
                    "{} marks the boundaries, which are shared among the grains",
                    shown(value)
                )
            }),
            self.matrix
                .map(|value| format!("{} is another phase", shown(value))),
            self.grains
                .map(|value| format!("{} marks the grains", shown(value))),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        let kind = ["a label image", "a mask of boundaries", "a phase mask"][self.kind as usize];
        if parts.is_empty() {
            kind.into()
        } else {
            format!("{kind}, in which {}", parts.join(" and "))
        }
    }
}

/// How one value is spread over the image.
struct Spread {
    value: u32,
    pixels: usize,
    /// Its parts, joined by corners too, and the pixels of the largest.
    parts: usize,
    largest: usize,
    /// The shares of its pixels that lie within an area, and twice as deep.
    inner: f64,
    deep: f64,
}

impl Spread {
    fn of(image: &Image, value: u32) -> Result<Self> {
        let (values, width) = (&image.values, image.width);
        let (_, parts) = label(values, width, true, |own| own == value, false)?;
        let others = values
            .chunks(width)
            .step_by(8)
            .flat_map(|row| row.chunk_by(|a, b| a == b));
        let [length, runs] = others
            .filter(|run| run[0] != value)
            .fold([0, 0], |[length, runs], run| [length + run.len(), runs + 1]);
        // Among a few wide grains, a thin second phase would pass for lines.
        let across = (length / runs.max(1)).min(width / 10);
        let reach = LINE_REACH.0.max((LINE_REACH.1 * across as f64) as usize);
        let share_within = |reach: usize| {
            let margin = reach * (width + 1);
            let own = (margin..values.len().saturating_sub(margin))
                .step_by(7)
                .filter(|&at| values[at] == value);
            let is_within = |&at: &usize| {
                let steps = [1, width - 1, width, width + 1];
                steps.iter().all(|step| {
                    values[at - reach * step] == value && values[at + reach * step] == value
                })
            };
            own.clone().filter(is_within).count() as f64 / own.count().max(1) as f64
        };
        let sizes = parts.iter().map(|part| part.pixels);
        Ok(Self {
            value,
            pixels: sizes.clone().sum(),
            parts: parts.len(),
            largest: sizes.max().unwrap_or(0),
            inner: share_within(reach),
            deep: share_within(2 * reach),
        })
    }

    fn is_connected(&self) -> bool {
        2 * self.largest > self.pixels
    }

    /// Whether it is a web of thin lines.
    fn is_web(&self, all_pixels: usize) -> bool {
        self.inner < 0.2
            && self.is_connected()
            && 2 * self.pixels < all_pixels
            && self.pixels * self.pixels > 4 * all_pixels
    }
}

/// The values by their area, the largest first. Refuses a photograph, in which the values change all the time.
fn values_by_area(image: &Image, is_told: bool) -> Result<Vec<(u32, usize)>> {
    let (mut areas, mut runs, mut short) = (HashMap::new(), 0, 0);
    let pixels = image.values.len();
    for run in image.values.chunk_by(|a, b| a == b) {
        (runs, short) = (runs + 1, short + usize::from(run.len() == 1));
        if areas.len() <= crate::limits::REGIONS {
            *areas.entry(run[0]).or_insert(0) += run.len();
        }
    }
    if !is_told
        && (5 * runs > 2 * pixels
            || (areas.len() > FEW_VALUES && 2 * short > runs && 20 * runs > pixels))
    {
        return Err(Error::input(
            "this looks like a photograph, or a blurred drawing: it is not segmented. It must be segmented first, \
             which jmak does not do. Give a label image or a mask, saved without smoothing, and threshold a blurred \
             mask; if it is one already, say so with --image labels (`image` in a spec)",
        ));
    }
    let mut areas: Vec<(u32, usize)> = areas.into_iter().collect();
    areas.sort_by_key(|&(value, area)| (usize::MAX - area, value));
    Ok(areas)
}

/// Programs leave 0 or −1 for what is no grain, or else paint it in a colour that outweighs every label.
fn of_labels(image: &Image, areas: &[(u32, usize)], has_lines: bool) -> Result<Meaning> {
    let outweighs = |rank: usize, factor: usize| {
        areas.len() > 20 && 2 * areas[rank].1 > factor * areas[rank + 1].1
    };
    let leading = if outweighs(1, 5) {
        2
    } else {
        usize::from(outweighs(0, 8))
    };
    let is_special =
        |(rank, area): &(usize, &(u32, usize))| *rank < leading || [0, u32::MAX].contains(&area.0);
    let (mut boundary, mut matrix) = (None, None);
    for (rank, area) in areas.iter().enumerate().filter(is_special) {
        let spread = Spread::of(image, area.0)?;
        let is_reused = spread.parts > 1
            && areas.len() <= 256
            && area.1 < 2 * areas[areas.len() / 2].1
            && spread.inner > 0.3;
        let is_other_phase = spread.parts > 1 || (rank == 0 && (area.0 == 0 || outweighs(0, 8)));
        if boundary.is_none()
            && (spread.is_web(image.values.len()) || (has_lines && spread.is_connected()))
        {
            boundary = Some(area.0);
        } else if is_other_phase && !is_reused {
            matrix = matrix.or(Some(area.0));
        }
    }
    Ok(Meaning {
        kind: ImageKind::Labels,
        boundary,
        matrix,
        grains: None,
    })
}

/// What the values stand for. What is doubtful about that goes to `doubts`.
pub fn meaning(
    image: &Image,
    options: &SectionOptions,
    doubts: &mut Vec<String>,
) -> Result<Meaning> {
    let (areas, pixels) = (
        values_by_area(image, options.image.is_some())?,
        image.values.len(),
    );
    let chosen = options.phase.as_deref().map(|name| {
        let found = areas
            .iter()
            .find(|area| shown(area.0).eq_ignore_ascii_case(name.trim()));
        let some: Vec<String> = areas.iter().take(8).map(|area| shown(area.0)).collect();
        found.map(|area| area.0).ok_or_else(|| {
            Error::input(format!(
                "no pixel has the value {}; the commonest are {}",
                quoted(name),
                some.join(", ")
            ))
        })
    });
    let chosen = chosen.transpose()?;
    if areas.len() < 2 {
        return Err(Error::input(
            "all pixels are alike, so the image shows no grains; if only its transparency differs, flatten it",
        ));
    }
    let are_labels = options.image == Some(ImageKind::Labels)
        || (areas.len() > FEW_VALUES && options.image != Some(ImageKind::Phase));
    if are_labels && chosen.is_none() {
        return of_labels(image, &areas, options.image == Some(ImageKind::Boundaries));
    }
    let mut spreads = areas
        .iter()
        .take(FEW_VALUES)
        .map(|area| Spread::of(image, area.0))
        .collect::<Result<Vec<_>>>()?;
    let thinnest = (0..spreads.len())
        .filter(|&at| Some(spreads[at].value) != chosen)
        .min_by(|&a, &b| spreads[a].inner.total_cmp(&spreads[b].inner));
    let lines = thinnest.filter(|&at| match options.image {
        Some(ImageKind::Phase) if spreads.len() == 2 => false,
        kind => kind == Some(ImageKind::Boundaries) || spreads[at].is_web(pixels),
    });
    let lines = lines.map(|at| spreads.remove(at));
    let (boundary, third) = (
        lines.as_ref().map(|lines| lines.value),
        "give the lines and that phase values of their own",
    );
    if lines.is_some_and(|lines| lines.deep > PATCHES) {
        doubts.push(format!(
            "the boundaries have patches, which are shared among the grains. If those are another phase, {third}."
        ));
    }
    let grains = match (&spreads[..], chosen) {
        ([_], _) => {
            return Ok(Meaning {
                kind: ImageKind::Boundaries,
                boundary,
                matrix: None,
                grains: None,
            });
        }
        (_, Some(value)) => value,
        // Grains are islands in their matrix.
        ([first, second], _)
            if boundary.is_none()
                && first.parts.max(second.parts) > 2 * first.parts.min(second.parts) =>
        {
            let (islands, sea) = if first.parts > second.parts {
                (first, second)
            } else {
                (second, first)
            };
            if islands.value < sea.value {
                let [dark, light] = [islands, sea].map(|own| shown(own.value));
                doubts.push(format!(
                    "the dark islands ({dark}) are taken for the ferrite. Choose with --phase {dark} or --phase \
                     {light} (`phase` in a spec)."
                ));
            }
            islands.value
        }
        _ => {
            let shares: Vec<String> = spreads
                .iter()
                .map(|spread| {
                    format!(
                        "{} ({:.0}% of the area)",
                        shown(spread.value),
                        100.0 * spread.pixels as f64 / pixels as f64
                    )
                })
                .collect();
            return Err(Error::input(format!(
                "the ferrite could have the value {}; choose one with --phase (`phase` in a spec)",
                shares.join(" or ")
            )));
        }
    };
    let holds_lines = |own: &Spread| {
        own.value != grains && own.is_connected() && own.inner < 0.6 && 4 * own.pixels < pixels
    };
    if boundary.is_none() && options.image.is_none() && spreads.iter().any(holds_lines) {
        doubts.push(format!(
            "lines between the grains count as another phase, which lowers the area fraction. If they are \
             boundaries, {third}."
        ));
    }
    Ok(Meaning {
        kind: ImageKind::Phase,
        boundary,
        matrix: None,
        grains: Some(grains),
    })
}
