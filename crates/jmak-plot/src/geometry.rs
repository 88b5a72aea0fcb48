//! Rectangles, and clipping to them. Plotters moves outside points onto the border, which draws a false curve.

use crate::Point;

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self {
            left: self.left - margin,
            top: self.top - margin,
            right: self.right + margin,
            bottom: self.bottom + margin,
        }
    }

    /// The corners, ending where they began.
    pub fn outline(&self) -> Vec<Point> {
        vec![
            [self.left, self.top],
            [self.right, self.top],
            [self.right, self.bottom],
            [self.left, self.bottom],
            [self.left, self.top],
        ]
    }

    pub fn clamp(&self, point: Point) -> Point {
        [
            point[0].clamp(self.left, self.right),
            point[1].clamp(self.top, self.bottom),
        ]
    }

    /// The part of a segment that lies inside (Liang-Barsky).
    pub fn cut(&self, from: Point, to: Point) -> Option<[Point; 2]> {
        if !from.iter().chain(&to).all(|value| value.is_finite()) {
            return None;
        }
        let mut enter = 0.0_f64;
        let mut leave = 1.0_f64;
        for (axis, low, high) in [(0, self.left, self.right), (1, self.top, self.bottom)] {
            let run = to[axis] - from[axis];
            if run != 0.0 {
                let first = (low - from[axis]) / run;
                let second = (high - from[axis]) / run;
                (enter, leave) = (enter.max(first.min(second)), leave.min(first.max(second)));
            } else if !(low..=high).contains(&from[axis]) {
                return None;
            }
        }
        let along = |share: f64| {
            if share == 1.0 {
                to
            } else {
                self.clamp([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])))
            }
        };
        (enter <= leave).then(|| [along(enter), along(leave)])
    }

    /// The pieces of a polyline that lie inside. Points that are not finite break it.
    pub fn clip(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        for [from, to] in points
            .windows(2)
            .filter_map(|ends| self.cut(ends[0], ends[1]))
        {
            match pieces.last_mut() {
                Some(piece) if piece.last() == Some(&from) => piece.push(to),
                _ => pieces.push(vec![from, to]),
            }
        }
        pieces
    }
}

/// The distance from `point` to the segment between `from` and `to`.
pub fn distance(point: Point, from: Point, to: Point) -> f64 {
    let run = to[0] - from[0];
    let rise = to[1] - from[1];
    let share = (((point[0] - from[0]) * run + (point[1] - from[1]) * rise)
        / (run * run + rise * rise).max(f64::MIN_POSITIVE))
    .clamp(0.0, 1.0);
    (point[0] - from[0] - share * run).hypot(point[1] - from[1] - share * rise)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_that_leaves_and_returns_is_split_at_the_border() {
        let frame = Rect {
            left: 0.0,
            top: 0.0,
            right: 4.0,
            bottom: 2.0,
        };
        let pieces = frame.clip(&[
            [0.0, 0.0],
            [2.0, 4.0],
            [4.0, 0.0],
            [4.0, f64::NAN],
            [3.0, 1.0],
        ]);
        assert_eq!(pieces, [[[0.0, 0.0], [1.0, 2.0]], [[3.0, 2.0], [4.0, 0.0]]]);
    }
}
