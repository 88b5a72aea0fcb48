//! Fewer points for drawing.

use jmak_base::number::rounded;
use jmak_numerics::{Point, Span};

/// About `most` of the `points`, evenly spread along the curve that they make.
pub fn thinned(points: impl IntoIterator<Item = Point>, most: usize) -> Vec<Point> {
    let points: Vec<Point> = points.into_iter().collect();
    let widths = [0, 1].map(|axis| {
        Span::of(points.iter().map(|point| point[axis]))
            .unwrap_or_default()
            .width()
    });
    let mut reach = 1.0 / most as f64;
    loop {
        let mut kept: Vec<Point> = Vec::new();
        for point in &points {
            let is_far = |last: &Point| {
                (0..2).any(|axis| (point[axis] - last[axis]).abs() > reach * widths[axis])
            };
            if kept.last().is_none_or(is_far) {
                kept.push(*point);
            }
        }
        if kept.len() <= most + most / 2 {
            return kept
                .into_iter()
                .map(|point| point.map(|value| rounded(value, 6)))
                .collect();
        }
        reach *= 1.5;
    }
}
