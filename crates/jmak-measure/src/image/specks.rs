//! Stray pixels, such as the unindexed points of an EBSD map, which are no phase.

use jmak_base::error::Result;

use super::pixels::Image;
use super::regions::{Components, UNSHARED, share_out};
use super::shape::has_specks;

/// Where a value has specks, each of its parts up to this length is one.
const LONGEST: usize = 5;

/// If those hold this share of its pixels, the longer parts are only specks that touch.
const NOTHING_ELSE: f64 = 0.6;

/// A speck that sticks to something has at most the first number of neighbours like it. One of those has at least the
/// second, as no pixel of a thin line has.
const BUMP_NEIGHBOURS: usize = 3;
const THICK_NEIGHBOURS: usize = 5;

/// Specks that stick to each other come off one by one, up to this many.
const SHAVINGS: usize = 2;

/// The eight pixels around one, in turn, unless it lies on the edge.
fn ring(image: &Image, at: usize) -> Option<[usize; 8]> {
    let width = image.width;
    let is_inside =
        at > width && at + width + 1 < image.values.len() && (1..width - 1).contains(&(at % width));
    is_inside.then(|| {
        let [above, below] = [at - width, at + width];
        [
            above - 1,
            above,
            above + 1,
            at + 1,
            below + 1,
            below,
            below - 1,
            at - 1,
        ]
    })
}

/// The commonest value around a pixel. In a tie, those at its sides count before those at its corners.
fn commonest_around(image: &Image, ring: [usize; 8]) -> u32 {
    let around = ring.map(|other| image.values[other]);
    let count = |value: u32| around.iter().filter(|&&other| other == value).count();
    (0..around.len())
        .max_by_key(|&index| (count(around[index]), index % 2))
        .map_or(around[0], |index| around[index])
}

/// Gives each of the filled `specks` the commonest value around it, which keeps boundaries from getting ragged.
fn smooth(image: &mut Image, specks: &[u32]) {
    for at in specks.iter().map(|&at| at as usize) {
        if let Some(ring) = ring(image, at) {
            image.values[at] = commonest_around(image, ring);
        }
    }
}

/// Whether a pixel juts out of something thick, and joins nothing to it.
fn is_bump(image: &Image, at: usize) -> bool {
    let is_alike = |other: usize| image.values[other] == image.values[at];
    let count_alike = |ring: [usize; 8]| ring.into_iter().filter(|&other| is_alike(other)).count();
    let is_thick = |other: usize| {
        is_alike(other)
            && ring(image, other).is_some_and(|ring| count_alike(ring) >= THICK_NEIGHBOURS)
    };
    ring(image, at).is_some_and(|ring| {
        let arcs = (0..8)
            .filter(|&index| is_alike(ring[index]) && !is_alike(ring[(index + 1) % 8]))
            .count();
        count_alike(ring) <= BUMP_NEIGHBOURS && arcs == 1 && ring.into_iter().any(is_thick)
    })
}

/// Removes the specks of `value` that stick to its thick parts. They would add to a phase, and pass for thin lines.
fn shave(image: &mut Image, value: u32) {
    for _ in 0..SHAVINGS {
        for at in 1..image.values.len() - 1 {
            let ends_run = image.values[at] == value
                && (image.values[at - 1] != value || image.values[at + 1] != value);
            if ends_run
                && is_bump(image, at)
                && let Some(ring) = ring(image, at)
            {
                image.values[at] = commonest_around(image, ring);
            }
        }
    }
}

/// Fills in the specks of the `candidates`, and returns where they were.
pub fn fill_in(image: &mut Image, candidates: &[u32]) -> Result<Vec<u32>> {
    let mut found = Vec::new();
    for &value in candidates {
        let components = Components::of(&image.values, image.width, true, |pixel| pixel == value)?;
        if has_specks(&components.regions) {
            found.push((value, components));
        }
    }
    if found.is_empty() {
        return Ok(Vec::new());
    }
    let before = image.values.clone();
    for (_, components) in &found {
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
    let changed = |image: &Image| -> Vec<u32> {
        (0..before.len() as u32)
            .filter(|&at| before[at as usize] != image.values[at as usize])
            .collect()
    };
    smooth(image, &changed(image));
    for &(value, _) in &found {
        shave(image, value);
    }
    Ok(changed(image))
}
