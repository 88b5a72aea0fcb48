//! The part of an image that a report shows.

use std::collections::BTreeSet;

use super::mending::Mended;
use crate::field::Picture;

/// A picture has at most this many pixels a side, and about this many regions.
const MOST_PIXELS: usize = 1000;
const MOST_REGIONS: usize = 500;
/// Open lines are drawn pixel by pixel, so only this many a side.
const MOST_LINE_PIXELS: usize = 500;

/// Mended places are marked once in each cell of a grid with this many a side, and at most so often in all.
const MARK_CELLS: usize = 80;
const MOST_MARKS: usize = 800;

/// The whole image, or as much from its top left corner as a page has room for.
pub fn of(mended: &Mended, pixel_size: f64, is_counted: Vec<bool>) -> Picture {
    let grains = &mended.grains;
    let share = match grains.open_lines {
        Some(_) => MOST_LINE_PIXELS as f64 / grains.width.max(grains.height) as f64,
        None => (MOST_REGIONS as f64 / grains.regions.len().max(1) as f64).sqrt(),
    }
    .min(1.0);
    let [width, height] =
        [grains.width, grains.height].map(|side| (side as f64 * share).ceil() as usize);
    let stride = width.max(height).div_ceil(MOST_PIXELS);
    let shown = |at: usize| match &grains.open_lines {
        Some(is_line) if is_line[at] => 0,
        _ => grains.labels[at],
    };

    let cell = width.max(height).div_ceil(MARK_CELLS);
    let mut marked = BTreeSet::new();
    let places = grains
        .seams
        .iter()
        .chain(&mended.specks)
        .map(|&at| [at as usize % grains.width, at as usize / grains.width]);
    let places: Vec<[usize; 2]> = places
        .filter(|&[column, row]| {
            column < width && row < height && marked.insert([column / cell, row / cell])
        })
        .collect();
    let point = |&[column, row]: &[usize; 2]| {
        [column as f64 + 0.5, (height - row) as f64 - 0.5]
            .map(|pixels| jmak_base::number::rounded(pixels * pixel_size, 5))
    };
    Picture {
        regions: (0..height)
            .step_by(stride)
            .flat_map(|row| {
                (0..width)
                    .step_by(stride)
                    .map(move |column| row * grains.width + column)
            })
            .map(shown)
            .collect(),
        width: width.div_ceil(stride),
        pixel_size: pixel_size * stride as f64,
        is_counted,
        is_whole: share == 1.0,
        has_open_lines: grains.open_lines.is_some(),
        mended: places
            .iter()
            .step_by(places.len().div_ceil(MOST_MARKS).max(1))
            .map(point)
            .collect(),
    }
}
