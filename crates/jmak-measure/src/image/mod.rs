//! Segmented micrographs: label images, and masks of boundaries or of a phase.

mod decode;
#[cfg(feature = "images")]
mod encode;
mod kind;
mod regions;

use std::collections::BTreeMap;
use std::f64::consts::PI;

#[cfg(feature = "images")]
pub use encode::label_image;
use jmak_base::error::{Error, Result};
use jmak_base::number::{counted, exact, readable};
use jmak_base::text::with_unit;
use jmak_base::units::Dimension;

use kind::Meaning;
use regions::Regions;

use crate::extract::Recipe;
use crate::field::{Field, ImageKind, Measure, Picture, SectionOptions, Sizes};
use crate::reading::Reading;
use crate::source::Source;

/// A picture has at most this many pixels a side, and about this many regions.
const PICTURE: (usize, usize) = (1000, 500);

/// Whether `bytes` are a PNG, TIFF, JPEG, GIF or BMP image.
pub fn is_image(bytes: &[u8]) -> bool {
    let starts: [&[u8]; 7] = [
        b"\x89PNG",
        b"II*\0",
        b"MM\0*",
        b"II+\0",
        b"MM\0+",
        b"\xFF\xD8\xFF",
        b"GIF8",
    ];
    starts.iter().any(|start| bytes.starts_with(start))
        || (bytes.starts_with(b"BM") && bytes.get(6..10) == Some(&[0; 4]))
}

impl Reading {
    pub(crate) fn image(&mut self, source: &Source, options: &SectionOptions) -> Result<Field> {
        let stored = self.next_stored(source)?;
        self.measure_image(source, options, stored)
            .map_err(|error| error.at(&source.path))
    }

    /// The size of a pixel in the experiment's unit.
    fn pixel_size(
        &mut self,
        calibration: Option<(f64, String)>,
        options: &SectionOptions,
        sentences: &mut Vec<String>,
    ) -> Result<f64> {
        let (size, origin) = match (options.pixel_size, calibration) {
            (Some(size), _) => (size, "as given"),
            (None, Some((size, unit))) => (
                size * self
                    .units
                    .receive(Dimension::Length, &unit, sentences)?
                    .factor,
                "by its ImageJ calibration",
            ),
            (None, None) => {
                sentences.push(
                    "It has no calibration, so sizes are in pixels; --pixel-size (`pixel_size` in a spec) gives \
                     them a unit."
                        .into(),
                );
                return self
                    .units
                    .receive(Dimension::Length, "px", sentences)
                    .map(|_| 1.0);
            }
        };
        sentences.push(format!(
            "A pixel is {} wide, {origin}.",
            with_unit(&readable(size, 6), &self.units.length)
        ));
        Ok(size)
    }

    fn measure_image(
        &mut self,
        source: &Source,
        options: &SectionOptions,
        stored: Option<Recipe>,
    ) -> Result<Field> {
        if options.column.is_some() {
            return Err(Error::input(
                "this is an image, which has no columns; leave out --column",
            ));
        }
        let mut image = decode::decode(source.bytes)?;
        let (calibration, mut sentences, mut doubts) =
            (image.calibration.take(), Vec::new(), Vec::new());
        let (meaning, pixel) = match &stored {
            Some(recipe) => recorded(&recipe.settings)
                .ok_or_else(|| Error::input("the record does not describe this image"))?,
            None => (
                kind::meaning(&image, options, &mut doubts)?,
                self.pixel_size(calibration, options, &mut sentences)?,
            ),
        };
        let regions = Regions::of(image, &meaning)?;
        let (limit, size) = (
            options.limit(Some(pixel)),
            [regions.width, regions.height].map(|pixels| pixels as f64),
        );
        if options.field.is_some_and(|field| {
            (0..2).any(|axis| (field[axis] / (pixel * size[axis]) - 1.0).abs() > 0.02)
        }) {
            return Err(Error::input(
                "this image has another size than the field that is given; leave out --field",
            ));
        }
        let specks = regions
            .list
            .iter()
            .filter(|region| region.pixels < 3)
            .count();
        if specks > 1000 && 3 * specks > 2 * regions.list.len() && meaning.kind == ImageKind::Labels
        {
            return Err(Error::input(
                "most of its regions are specks, as in a photograph or a blurred mask; segment or threshold it first",
            ));
        }
        let (mut diameters, mut weights, mut is_counted) = (Vec::new(), Vec::new(), vec![false]);
        for region in &regions.list {
            diameters.push(2.0 * pixel * (region.pixels as f64 / PI).sqrt());
            weights.push(match region.size_within(regions.width, regions.height) {
                _ if options.keep_edge => 1.0,
                Some(_) if options.exclude_edge => 1.0,
                Some(own) => crate::edges::weight(size, own, 1.0),
                None => 0.0,
            });
            is_counted
                .push(weights[weights.len() - 1] > 0.0 && diameters[diameters.len() - 1] >= limit);
        }
        let on_edge = regions
            .list
            .iter()
            .filter(|region| region.size_within(regions.width, regions.height).is_none())
            .count();
        let treatment = match (options.keep_edge, options.exclude_edge) {
            (true, _) => "and count as they are",
            (_, true) => "and are left out",
            _ => "and are left out, while the others are weighted to make up for them",
        };
        if (options.keep_edge || options.exclude_edge) && 7 * on_edge > regions.list.len() {
            doubts.push(
                "many grains touch the edge, so without the edge correction the sizes come out too small.".into(),
            );
        }
        let areas = || regions.list.iter().map(|region| region.pixels);
        let largest_share = areas().max().unwrap_or(0) as f64 / areas().sum::<usize>() as f64;
        let cluster = if meaning.kind == ImageKind::Phase && meaning.boundary.is_none() {
            largest_share
        } else {
            0.0
        };
        let (is_one_mass, is_blank) = (cluster > 0.5, cluster <= 0.5 && regions.has_blank_side());
        doubts.extend(match () {
            () if is_one_mass => {
                Some("the grains are one mass in this mask, so it gives only their area fraction.".into())
            }
            () if is_blank => Some(
                "no grain crosses one side of the image, so it has a margin or its edge grains were cleared. It \
                 gives no area fraction or intercepts; crop any margin or data bar."
                    .into(),
            ),
            () if cluster > 0.1 => {
                Some("grains that touch are one region in a phase mask, so the sizes may be those of clusters.".into())
            }
            () => None,
        });
        self.warnings.extend(
            doubts
                .iter()
                .filter(|_| stored.is_none())
                .map(|doubt| format!("{}: {doubt}", source.name)),
        );
        let note = format!(
            "{}: Took it as {}. It has {}, of which {on_edge} touch the edge {treatment}. {}",
            source.name,
            meaning.describe(),
            counted(regions.list.len(), "region"),
            sentences.join(" ")
        );
        self.keep(stored.unwrap_or_else(|| Recipe {
            file: source.name.clone(),
            settings: settings(&meaning, pixel),
            note,
            ..Recipe::default()
        }));
        let parts = if is_one_mass || is_blank {
            Vec::new()
        } else {
            regions.parts()
        };
        let whole = (regions.width * regions.height) as f64;
        let sizes = if options.measure == Some(Measure::Intercept) || is_one_mass {
            Sizes::Absent
        } else {
            Sizes::Sections { diameters, weights }
        };
        Ok(Field {
            intercepts: parts
                .iter()
                .map(|part| jmak_numerics::Ratio{numerator:2.0 * pixel * part.covered, denominator:0.5 * part.grain_ends})
                .collect(),
            coverage: (match (is_blank, meaning.has_other_phase()) {
                (true, _) => Vec::new(),
                (_, true) => regions.coverage(),
                _ => vec![[whole / parts.len() as f64; 2]; parts.len()],
}).into_iter().map(|[numerator,denominator]| jmak_numerics::Ratio{numerator,denominator}).collect(),
            picture: Some(picture(&regions, pixel, is_counted)),
            ..Field::new(&source.name, sizes, limit)
        })
    }
}

fn settings(meaning: &Meaning, pixel: f64) -> BTreeMap<String, String> {
    let values = [
        ("boundary", meaning.boundary),
        ("matrix", meaning.matrix),
        ("grains", meaning.grains),
    ];
    let values = values
        .into_iter()
        .filter_map(|(key, value)| Some((key, value?.to_string())));
    values
        .chain([
            ("kind", meaning.kind.name().into()),
            ("pixel_size", exact(pixel)),
        ])
        .map(|(key, value)| (key.into(), value))
        .collect()
}

fn recorded(settings: &BTreeMap<String, String>) -> Option<(Meaning, f64)> {
    let [boundary, matrix, grains] =
        ["boundary", "matrix", "grains"].map(|key| settings.get(key)?.parse().ok());
    let meaning = Meaning {
        kind: ImageKind::named(settings.get("kind")?)?,
        boundary,
        matrix,
        grains,
    };
    Some((meaning, settings.get("pixel_size")?.parse().ok()?))
}

/// The whole image, or as much from its top left corner as a page has room for.
fn picture(regions: &Regions, pixel: f64, is_counted: Vec<bool>) -> Picture {
    let share = (PICTURE.1 as f64 / regions.list.len().max(1) as f64)
        .sqrt()
        .min(1.0);
    let [width, height] =
        [regions.width, regions.height].map(|side| (side as f64 * share).ceil() as usize);
    let stride = width.max(height).div_ceil(PICTURE.0);
    let rows = regions
        .labels
        .chunks(regions.width)
        .take(height)
        .step_by(stride);
    Picture {
        regions: rows
            .flat_map(|row| row[..width].iter().step_by(stride))
            .copied()
            .collect(),
        width: width.div_ceil(stride),
        pixel_size: pixel * stride as f64,
        is_counted,
        is_whole: share == 1.0,
    }
}
