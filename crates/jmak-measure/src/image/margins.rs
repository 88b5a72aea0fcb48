//! Margins and data bars: blank bands at the sides, against which the structure ends abruptly.

use super::pixels::{Image, runs};

/// A data bar's lettering leaves it at least this share of its own colour.
const MOSTLY_BLANK: f64 = 0.6;
/// A data bar is sought within this share of a side.
const DEEPEST_BAR: f64 = 0.3;

/// If lines cross this many runs on average, none is blank by chance.
const CROWDED: f64 = 16.0;
/// No line is blank by chance either if its value covers less than this share.
const RARE: f64 = 0.5;

/// This many lines inside a margin must already look like the rest.
const FIRST_LINES: usize = 3;

/// At least this many lines are left.
const SHORTEST_SIDE: usize = 8;

/// Grains are cut off flush if the first line holds this share as much of them as the last of the [`FIRST_LINES`].
/// Their own tips hold half or less.
const FLUSH: f64 = 0.8;
/// One stretch that fills this share of a line is a frame around the structure, and no grain.
const FRAME: f64 = 0.5;

/// The structure is judged by this many of its lines.
const JUDGED_LINES: usize = 24;

fn share(line: &[u32], value: u32) -> f64 {
    line.iter().filter(|&&pixel| pixel == value).count() as f64 / line.len() as f64
}

fn mean(lines: &[Vec<u32>], of: impl Fn(&[u32]) -> f64) -> f64 {
    lines.iter().map(|line| of(line)).sum::<f64>() / lines.len() as f64
}

fn crossings(lines: &[Vec<u32>]) -> f64 {
    mean(lines, |line| runs(line).count() as f64)
}

/// Whether the `first` lines inside a band of `value` look like the `rest`, and none of those could be blank by chance.
/// Where the edge's grains were cleared, or few grains lie in a wide matrix, the structure sets in by degrees instead.
fn sets_in_abruptly(first: &[Vec<u32>], rest: &[Vec<u32>], value: u32) -> bool {
    let filled = |lines: &[Vec<u32>]| 1.0 - mean(lines, |line| share(line, value));
    let is_value_rare = 1.0 - filled(rest) < RARE;
    let is_crowded = crossings(rest) > CROWDED && crossings(first) > 0.5 * crossings(rest);
    filled(first) > 0.5 * filled(rest) && (is_value_rare || is_crowded)
}

/// Whether a frame or several grains end flush with a band of `value`, as only a cut makes them. A regular pattern does
/// so too, but has blank lines among the `rest`.
fn is_cut_flush(first: &[Vec<u32>], rest: &[Vec<u32>], value: u32) -> bool {
    let filled = |line: &[u32]| 1.0 - share(line, value);
    let grains_cut = runs(&first[0]).filter(|run| run[0] != value).count();
    let is_frame = filled(&first[0]) > FRAME;
    (grains_cut > 1 || is_frame)
        && filled(&first[0]) > FLUSH * filled(&first[FIRST_LINES - 1])
        && rest.iter().all(|line| filled(line) > 0.0)
}

/// How many of `count` lines, from one side inwards, are a margin.
fn depth(count: usize, line: &dyn Fn(usize) -> Vec<u32>) -> usize {
    let blank_value = |index: usize| {
        Some(line(index))
            .filter(|line| runs(line).count() == 1)
            .map(|line| line[0])
    };
    let Some(value) = blank_value(0) else {
        return 0;
    };
    let plain = (0..count)
        .take_while(|&index| blank_value(index) == Some(value))
        .count();
    let far = (plain..count)
        .rev()
        .take_while(|&index| blank_value(index).is_some())
        .count();
    let end = count - far;
    if plain + SHORTEST_SIDE + FIRST_LINES > end {
        return 0;
    }
    // The innermost blank line beyond any lettering comes first.
    let mut depths = vec![plain];
    let mut blankness = 0.0;
    let deepest = ((DEEPEST_BAR * count as f64) as usize).min(end - SHORTEST_SIDE - FIRST_LINES);
    for index in plain..deepest {
        let share = share(&line(index), value);
        blankness += share;
        let band = (index + 1 - plain) as f64;
        if share == 1.0 && blankness > MOSTLY_BLANK * band {
            depths.push(index + 1);
        } else if blankness < 0.5 * MOSTLY_BLANK * band {
            break;
        }
    }
    let is_margin = |&depth: &usize| {
        let rest: Vec<Vec<u32>> = (0..JUDGED_LINES)
            .map(|step| line(depth + (end - depth) * (2 * step + 1) / (2 * JUDGED_LINES)))
            .collect();
        let first: Vec<Vec<u32>> = (depth..depth + FIRST_LINES).map(line).collect();
        sets_in_abruptly(&first, &rest, value) || is_cut_flush(&first, &rest, value)
    };
    let innermost = depths[depths.len() - 1];
    [innermost, plain].into_iter().find(is_margin).unwrap_or(0)
}

fn cut_rows(image: &mut Image) {
    let top = depth(image.height(), &|index| image.row(index));
    image.values.drain(..top * image.width);
    let height = image.height();
    let bottom = depth(height, &|index| image.row(height - 1 - index));
    image.values.truncate((height - bottom) * image.width);
}

fn cut_columns(image: &mut Image) {
    let left = depth(image.width, &|index| image.column(index));
    let right = depth(image.width - left, &|index| {
        image.column(image.width - 1 - index)
    });
    let width = image.width - left - right;
    if width < image.width {
        let height = image.height();
        for row in 0..height {
            image.values.copy_within(
                row * image.width + left..(row + 1) * image.width - right,
                row * width,
            );
        }
        image.values.truncate(height * width);
        image.width = width;
    }
}

/// Cuts them off. One may lie inside another, as a data bar does in a frame.
pub fn cut(image: &mut Image) {
    const MOST_NESTED: usize = 3;
    for _ in 0..MOST_NESTED {
        let pixels = image.values.len();
        cut_rows(image);
        cut_columns(image);
        if image.values.len() == pixels {
            break;
        }
    }
}
