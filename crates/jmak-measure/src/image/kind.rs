//! What the values of a segmented image stand for.

use std::collections::HashMap;

use jmak_base::error::{Error, Result, quoted};

use super::decode::Image;
use super::regions::label;
use crate::field::SectionOptions;

/// An image with at most this many values shows phases or boundaries, not one label a grain.
const FEW_VALUES: usize = 4;
/// A pixel this far from any other value lies within an area, not on a line.
const LINE_REACH: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageKind {
    Labels,
    Boundaries,
    Phase,
}

impl ImageKind {
    pub const NAMES: [&str; 3] = ["labels", "boundaries", "phase"];

    pub fn named(name: &str) -> Option<Self> {
        [Self::Labels, Self::Boundaries, Self::Phase].into_iter().find(|kind| kind.name() == name)
    }

    pub(super) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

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
    if value >> 24 == 1 { format!("#{:06X}", value & 0xFF_FFFF) } else { (value as i32).to_string() }
}

impl Meaning {
    pub fn has_other_phase(&self) -> bool {
        self.matrix.or(self.grains).is_some()
    }

    pub fn describe(&self) -> String {
        let parts = [
            self.boundary
                .map(|value| format!("{} marks the boundaries, which are shared among the grains", shown(value))),
            self.matrix.map(|value| format!("{} is another phase", shown(value))),
            self.grains.map(|value| format!("{} marks the grains", shown(value))),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        let kind = ["a label image", "a mask of boundaries", "a phase mask"][self.kind as usize];
        if parts.is_empty() { kind.into() } else { format!("{kind}, in which {}", parts.join(" and ")) }
    }
}

/// How one value is spread over the image.
struct Spread {
    value: u32,
    pixels: usize,
    /// Its parts, joined by corners too, and the pixels of the largest.
    parts: usize,
    largest: usize,
    /// The share of its pixels that lie within an area.
    inner: f64,
}

impl Spread {
    fn of(image: &Image, value: u32) -> Result<Self> {
        let (values, width) = (&image.values, image.width);
        let (_, parts) = label(values, width, true, |own| own == value, false)?;
        let (mut seen, mut inner) = (0, 0);
        for at in (LINE_REACH * (width + 1)..values.len() - LINE_REACH * (width + 1))
            .step_by(7)
            .filter(|&at| values[at] == value)
        {
            seen += 1;
            inner += usize::from(
                [1, width - 1, width, width + 1]
                    .iter()
                    .all(|step| values[at - LINE_REACH * step] == value && values[at + LINE_REACH * step] == value),
            );
        }
        let sizes = parts.iter().map(|part| part.pixels);
        Ok(Self {
            value,
            pixels: sizes.clone().sum(),
            parts: parts.len(),
            largest: sizes.max().unwrap_or(0),
            inner: inner as f64 / f64::from(seen.max(1)),
        })
    }

    /// Whether it is a web of thin lines.
    fn is_web(&self, all_pixels: usize) -> bool {
        self.inner < 0.2
            && 2 * self.largest > self.pixels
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
    if !is_told && (5 * runs > 2 * pixels || (areas.len() > FEW_VALUES && 2 * short > runs && 20 * runs > pixels)) {
        return Err(Error::input(
            "this looks like a photograph, or a blurred drawing: it is not segmented. It must be segmented first, which jmak does not do. Give a label image or a mask, saved without smoothing; if it is one, say so with --image labels (`image` in a spec)",
        ));
    }
    let mut areas: Vec<(u32, usize)> = areas.into_iter().collect();
    areas.sort_by_key(|&(value, area)| (usize::MAX - area, value));
    Ok(areas)
}

pub fn meaning(image: &Image, options: &SectionOptions) -> Result<Meaning> {
    let (areas, pixels) = (values_by_area(image, options.image.is_some())?, image.values.len());
    let chosen = options.phase.as_deref().map(|name| {
        let found = areas.iter().find(|area| shown(area.0).eq_ignore_ascii_case(name.trim()));
        let some: Vec<String> = areas.iter().take(8).map(|area| shown(area.0)).collect();
        found.map(|area| area.0).ok_or_else(|| {
            Error::input(format!("no pixel has the value {}; the commonest are {}", quoted(name), some.join(", ")))
        })
    });
    let chosen = chosen.transpose()?;
    if areas.len() < 2 {
        return Err(Error::input(
            "all pixels are alike, so the image shows no grains; if only its transparency differs, flatten it",
        ));
    }
    if options.image.map_or(areas.len() > FEW_VALUES, |kind| kind == ImageKind::Labels) && chosen.is_none() {
        // Programs leave 0 for what is no grain, or else paint it in one colour that outweighs every label.
        let is_dominant = areas[0].1 > 4 * areas[1].1 && areas.len() > 20;
        let background =
            if is_dominant { Some(areas[0].0) } else { areas.iter().map(|area| area.0).find(|&value| value == 0) };
        let spread = background.map(|value| Spread::of(image, value)).transpose()?;
        let boundary = spread.as_ref().filter(|spread| spread.is_web(pixels)).map(|spread| spread.value);
        let is_reused = spread.as_ref().is_some_and(|spread| {
            spread.parts > 1 && areas.len() <= 256 && spread.pixels < 2 * areas[areas.len() / 2].1 && spread.inner > 0.3
        });
        let matrix = spread.filter(|spread| {
            boundary.is_none() && !is_reused && (is_dominant || spread.parts > 1 || areas[0].0 == spread.value)
        });
        return Ok(Meaning {
            kind: ImageKind::Labels,
            boundary,
            matrix: matrix.map(|spread| spread.value),
            grains: None,
        });
    }
    let mut spreads =
        areas.iter().take(FEW_VALUES).map(|area| Spread::of(image, area.0)).collect::<Result<Vec<_>>>()?;
    let thinnest = (0..spreads.len())
        .filter(|&at| Some(spreads[at].value) != chosen)
        .min_by(|&a, &b| spreads[a].inner.total_cmp(&spreads[b].inner));
    let lines = thinnest.filter(|&at| match options.image {
        Some(ImageKind::Phase) if spreads.len() == 2 => false,
        kind => kind == Some(ImageKind::Boundaries) || spreads[at].is_web(pixels),
    });
    let boundary = lines.map(|at| spreads.remove(at).value);
    let grains = match (&spreads[..], chosen) {
        ([_], _) => return Ok(Meaning { kind: ImageKind::Boundaries, boundary, matrix: None, grains: None }),
        (_, Some(value)) => value,
        // Grains are islands in their matrix.
        ([first, second], _)
            if boundary.is_none() && first.parts.max(second.parts) > 2 * first.parts.min(second.parts) =>
        {
            if first.parts > second.parts { first.value } else { second.value }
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
    Ok(Meaning { kind: ImageKind::Phase, boundary, matrix: None, grains: Some(grains) })
}
