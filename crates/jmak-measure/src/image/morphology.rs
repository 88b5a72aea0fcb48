//! Growing and shrinking a set of pixels by a square.

use super::pixels::runs;

/// The largest reach whose window a byte can count.
pub const FARTHEST: usize = 100;

/// The pixels that are at most `reach` rows and columns from one of `set`.
pub fn dilated(set: &[bool], width: usize, reach: usize) -> Vec<bool> {
    let rows: Vec<&[bool]> = set.chunks(width).collect();
    let mut result = vec![false; set.len()];
    // For each column, how many rows of the window have a pixel of the set.
    let mut counts = vec![0_u8; width];
    let mut near = vec![false; width];
    for entering in 0..rows.len() + reach {
        if let Some(row) = rows.get(entering) {
            counts
                .iter_mut()
                .zip(*row)
                .for_each(|(count, &pixel)| *count += u8::from(pixel));
        }
        if let Some(leaving) = entering.checked_sub(2 * reach + 1) {
            counts
                .iter_mut()
                .zip(rows[leaving])
                .for_each(|(count, &pixel)| *count -= u8::from(pixel));
        }
        let Some(middle) = entering.checked_sub(reach) else {
            continue;
        };
        near.iter_mut()
            .zip(&counts)
            .for_each(|(near, &count)| *near = count > 0);
        let mut start = 0_usize;
        for run in runs(&near) {
            if run[0] {
                result[middle * width..]
                    [start.saturating_sub(reach)..width.min(start + run.len() + reach)]
                    .fill(true);
            }
            start += run.len();
        }
    }
    result
}

/// The pixels that are more than `reach` from any outside `set`.
pub fn eroded(mut set: Vec<bool>, width: usize, reach: usize) -> Vec<bool> {
    set.iter_mut().for_each(|pixel| *pixel = !*pixel);
    set = dilated(&set, width, reach);
    set.iter_mut().for_each(|pixel| *pixel = !*pixel);
    set
}
