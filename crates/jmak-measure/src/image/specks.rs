//! Stray pixels, such as the unindexed points of an EBSD map, which are no phase.

use jmak_base::error::Result;

use super::pixels::Image;
use super::regions::{Components, UNSHARED, share_out};
use super::shape::has_specks;

/// Where a value has specks, each of its parts up to this length is one.
const LONGEST: usize = 5;

/// If those hold this share of its pixels, the longer parts are only specks that touch.
const NOTHING_ELSE: f64 = 0.6;

/// Gives each of the filled `specks` the commonest value around it, which keeps boundaries from getting ragged.
fn smooth(image: &mut Image, specks: &[u32]) {
    let width = image.width;
    for at in specks.iter().map(|&at| at as usize) {
        if at > width
            && at + width + 1 < image.values.len()
            && (1..width - 1).contains(&(at % width))
        {
            let around = [
                at - width - 1,
                at - width + 1,
                at + width - 1,
                at + width + 1,
                at - width,
                at - 1,
                at + 1,
                at + width,
            ]
            .map(|other| image.values[other]);
            image.values[at] = around
                .into_iter()
                .max_by_key(|value| around.iter().filter(|other| *other == value).count())
                .unwrap_or(around[0]);
        }
    }
}

/// Fills in the specks of the `candidates`, and returns where they were.
pub fn fill_in(image: &mut Image, candidates: &[u32]) -> Result<Vec<u32>> {
    let mut found = Vec::new();
    for &value in candidates {
        let components = Components::of(&image.values, image.width, true, |pixel| pixel == value)?;
        if has_specks(&components.regions) {
            found.push(components);
        }
    }
    if found.is_empty() {
        return Ok(Vec::new());
    }
    let before = image.values.clone();
    for components in &found {
        let parts = &components.regions;
        let pixels = |longest: usize| {
            parts
                .iter()
                .filter(|part| part.length() <= longest)
                .map(|part| part.pixels)
                .sum::<usize>() as f64
        };
        let is_nothing_else = pixels(LONGEST) > NOTHING_ELSE * pixels(usize::MAX)
            && pixels(4 * LONGEST) == pixels(usize::MAX);
        components.paint(&mut image.values, |index| {
            (is_nothing_else || parts[index].length() <= LONGEST).then_some(UNSHARED)
        });
    }
    share_out(&mut image.values, image.width, |_| true);
    let specks: Vec<u32> = (0..before.len() as u32)
        .filter(|&at| before[at as usize] != image.values[at as usize])
        .collect();
    smooth(image, &specks);
    Ok(specks)
}
