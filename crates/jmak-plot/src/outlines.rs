//! The outlines of the regions of a label image, as polygons that stay sharp in print.

use crate::geometry::distance;
use crate::plot::Point;

/// How far an outline may stray from the pixels, in pixels.
const TOLERANCE: f64 = 0.7;
/// The steps along a pixel's top, right, bottom and left side, with y downwards.
const STEPS: [[isize; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

/// Each closed outline of `labels`, rows of `width` in which 0 is no region, with its label. Corners are in pixels
/// from the top left. Neighbours get the same corners along their common boundary.
pub fn outlines(labels: &[u32], width: usize) -> Vec<(u32, Vec<Point>)> {
    let columns = width as isize;
    let rows = (labels.len() / width) as isize;
    let at = |x: isize, y: isize| {
        if (0..columns).contains(&x) && (0..rows).contains(&y) {
            labels[(y * columns + x) as usize]
        } else {
            u32::MAX
        }
    };
    // The pixel on the right of the step that leaves `corner` in the direction `side`.
    let beside = |[x, y]: [isize; 2], side: usize| {
        [[x, y], [x - 1, y], [x - 1, y - 1], [x, y - 1]][side % 4]
    };
    let label_beside = |corner, side| {
        let [x, y] = beside(corner, side);
        at(x, y)
    };
    let is_junction = |corner: [isize; 2]| {
        let changes = (0..4)
            .filter(|&side| label_beside(corner, side) != label_beside(corner, side + 1))
            .count();
        changes > 2 || ([0, columns].contains(&corner[0]) && [0, rows].contains(&corner[1]))
    };
    let mut has_top = vec![false; labels.len()];
    let mut found = Vec::new();
    for (index, &label) in labels.iter().enumerate() {
        let start = [index as isize % columns, index as isize / columns];
        if label == 0 || has_top[index] || at(start[0], start[1] - 1) == label {
            continue;
        }
        // The middles of the pixels' sides lie closer to the true boundary than their corners do.
        let mut corner = start;
        let mut side = 0;
        let mut path = Vec::new();
        loop {
            if side == 0 {
                has_top[(corner[1] * columns + corner[0]) as usize] = true;
            }
            path.extend(is_junction(corner).then(|| (corner.map(|value| value as f64), true)));
            path.push((
                [0, 1].map(|axis| corner[axis] as f64 + 0.5 * STEPS[side][axis] as f64),
                false,
            ));
            corner = [0, 1].map(|axis| corner[axis] + STEPS[side][axis]);
            side = match (
                label_beside(corner, side) == label,
                label_beside(corner, side + 3) == label,
            ) {
                (false, _) => (side + 1) % 4,
                (true, false) => side,
                (true, true) => (side + 3) % 4,
            };
            if (corner, side) == (start, 0) {
                break;
            }
        }
        found.push((label, simplified(path)));
    }
    found
}

/// A closed `path` with fewer corners. Its junctions, which are marked, stay.
fn simplified(mut path: Vec<(Point, bool)>) -> Vec<Point> {
    let order = |a: &Point, b: &Point| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]));
    let lowest = || {
        (0..path.len())
            .min_by(|&a, &b| order(&path[a].0, &path[b].0))
            .unwrap_or(0)
    };
    let first = path.iter().position(|point| point.1).unwrap_or_else(lowest);
    path.rotate_left(first);
    path.push((path[0].0, true));
    let mut kept = vec![path[0].0];
    let mut ends = Vec::new();
    let mut last = 0;
    ends.extend((1..path.len()).rev().filter(|&index| path[index].1));
    // Douglas and Peucker's method, with ties broken alike from either side.
    while let Some(&end) = ends.last() {
        let gap =
            |index: usize| (distance(path[index].0, path[last].0, path[end].0) * 1e6).round() / 1e6;
        let farthest = (last + 1..end).map(|index| (gap(index), index));
        match farthest.max_by(|a, b| a.0.total_cmp(&b.0).then(order(&path[a.1].0, &path[b.1].0))) {
            Some((gap, index)) if gap > TOLERANCE => ends.push(index),
            _ => {
                kept.push(path[end].0);
                last = end;
                ends.pop();
            }
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    /// The shoelace formula gives each outline's area; a hole's is negative.
    #[test]
    fn outlines_enclose_their_pixels() {
        let label = |index: i32| match (index % 200 - 90, index / 200 - 70) {
            (x, y) if x * x + y * y < 2500 => 1,
            (x, _) if x < 70 => 2,
            _ => 0,
        };
        let labels: Vec<u32> = (0..200 * 150).map(label).collect();
        let found = super::outlines(&labels, 200);
        for wanted in [1, 2] {
            let sides = found
                .iter()
                .filter(|outline| outline.0 == wanted)
                .flat_map(|outline| outline.1.windows(2));
            let area: f64 = sides
                .map(|ends| 0.5 * (ends[0][0] * ends[1][1] - ends[1][0] * ends[0][1]))
                .sum();
            let pixels = labels.iter().filter(|&&label| label == wanted).count() as f64;
            assert!(
                (area / pixels - 1.0).abs() < 0.015,
                "{area} for {pixels} pixels"
            );
        }
        assert!(found.len() == 3 && found.iter().all(|outline| outline.1.len() < 50));
    }
}
