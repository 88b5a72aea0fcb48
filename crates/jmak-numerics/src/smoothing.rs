//! The noise of a logged signal, and the polyline that is left without it.

use crate::{Line, Point};

/// A bend must explain this many noise variances; chance does so less than once in a thousand stretches.
const SIGNIFICANT: f64 = 30.0;
/// Detail below this, in degrees, is not followed.
const FINEST: f64 = 0.02;
/// A stretch of more points than this shows its own noise well enough.
const OWN_NOISE: usize = 40;
/// The smaller nine tenths of the squares of a standard normal variable have this mean.
const TRIMMED_MEAN_SQUARE: f64 = 0.623;
/// Fewer squares than this give no estimate of the noise.
const FEWEST_SQUARES: usize = 4;
/// A log zigzags at least this often, which a programme with a few corners does not.
const FEWEST_TURNS: usize = 10;
/// A log also turns more often than once in this many points.
const POINTS_A_TURN: usize = 5;
/// Two jitters of opposite sign make a turn only if their product is larger than this, which rounding is not.
const FAINTEST_TURN: f64 = 1e-6;
/// A zigzag of this many degrees or more is meant, and is no noise.
const LOUDEST_NOISE: f64 = 10.0;
/// A cut stays one part in this many away from each end of its stretch.
const PARTS_A_MARGIN: usize = 50;
/// The weight with which a corner's own reading keeps the equations regular.
const ANCHOR: f64 = 1e-9;

/// How far each inner point lies from the chord between its neighbours, scaled to the size of one point's noise.
fn jitters(points: &[Point]) -> impl Iterator<Item = f64> {
    points
        .array_windows()
        .map(|&[[start, first], [time, value], [end, last]]| {
            let share = if end > start {
                (time - start) / (end - start)
            } else {
                0.5
            };
            let distance = value - first - share * (last - first);
            distance / (1.0 + share * share + (1.0 - share).powi(2)).sqrt()
        })
}

/// The standard deviation of the noise in `points`. True corners are few, and fall among the tenth that is left out.
pub fn noise(points: &[Point]) -> f64 {
    let mut squares: Vec<f64> = jitters(points).map(|jitter| jitter * jitter).collect();
    let kept = squares.len() * 9 / 10;
    if kept < FEWEST_SQUARES {
        return 0.0;
    }
    squares.select_nth_unstable_by(kept, f64::total_cmp);
    (squares[..kept].iter().sum::<f64>() / kept as f64 / TRIMMED_MEAN_SQUARE).sqrt()
}

/// Whether `points` zigzag, as a log does and no programme or smooth curve.
pub fn is_noisy(points: &[Point]) -> bool {
    let jitters: Vec<f64> = jitters(points).collect();
    let turns = jitters
        .array_windows()
        .filter(|[before, after]| before * after < -FAINTEST_TURN)
        .count();
    turns >= FEWEST_TURNS && POINTS_A_TURN * turns > jitters.len() && noise(points) < LOUDEST_NOISE
}

/// A point at which two lines meet, and by how much their squared residuals undercut those of one line.
#[derive(Clone, Copy)]
struct Cut {
    index: usize,
    gain: f64,
}

impl Cut {
    fn at(points: &[Point], index: usize) -> Self {
        let misfit = |part: &[Point]| Line::through(part.iter().copied()).misfit();
        Self {
            index,
            gain: misfit(points) - misfit(&points[..=index]) - misfit(&points[index..]),
        }
    }

    /// The best cut that is not too near an end.
    fn best(points: &[Point]) -> Option<Self> {
        let forward = running_misfits(points.iter());
        let backward = running_misfits(points.iter().rev());
        let last = points.len() - 1;
        let margin = 1 + last / PARTS_A_MARGIN;
        (margin..points.len().saturating_sub(margin))
            .map(|index| Self {
                index,
                gain: forward[last] - forward[index] - backward[last - index],
            })
            .max_by(|a, b| a.gain.total_cmp(&b.gain))
    }

    /// Whether it gains more than noise can.
    fn is_bend(self, points: &[Point], usual_noise: f64) -> bool {
        let noise = if points.len() > OWN_NOISE {
            noise(points)
        } else {
            usual_noise
        };
        self.gain > (SIGNIFICANT * noise * noise).max(FINEST * FINEST * points.len() as f64)
    }
}

/// The misfit of the line through the first point, the first two, and so on.
fn running_misfits<'a>(points: impl Iterator<Item = &'a Point>) -> Vec<f64> {
    let mut line = Line::default();
    points
        .map(|&point| {
            line = line.with(point);
            line.misfit()
        })
        .collect()
}

/// The indices at which `points` bend by more than their noise explains, both ends included.
fn corners(points: &[Point]) -> Vec<usize> {
    let usual_noise = noise(points);
    let last = points.len() - 1;
    let mut found = vec![0];
    let mut pending = vec![last];
    while let (Some(&start), Some(&end)) = (found.last(), pending.last()) {
        let stretch = &points[start..=end];
        match Cut::best(stretch).filter(|cut| cut.is_bend(stretch, usual_noise)) {
            Some(cut) => pending.push(start + cut.index),
            None => found.extend(pending.pop()),
        }
    }
    // The first cuts of a long path fall between its true corners, so each is judged again between its neighbours.
    let mut kept = vec![0];
    for &[corner, next] in found[1..].array_windows() {
        let start = kept[kept.len() - 1];
        let stretch = &points[start..=next];
        let present = Cut::at(stretch, corner - start);
        let cut = Cut::best(stretch)
            .filter(|best| best.gain > present.gain)
            .unwrap_or(present);
        if cut.is_bend(stretch, usual_noise) {
            kept.push(start + cut.index);
        }
    }
    kept.push(last);
    kept
}

/// One row of the normal equations for the corners' values, which are tridiagonal.
#[derive(Clone, Copy, Default)]
struct Equation {
    diagonal: f64,
    /// The coefficient of the next corner.
    beside: f64,
    right: f64,
}

fn normal_equations(points: &[Point], corners: &[usize]) -> Vec<Equation> {
    let mut equations = vec![Equation::default(); corners.len()];
    for (stretch, &[first, last]) in corners.array_windows().enumerate() {
        let [start, first_value] = points[first];
        let [end, _] = points[last];
        // Each point belongs to one stretch, so that a jump in no time survives.
        let first_own = if stretch == 0 { first } else { first + 1 };
        for &[time, value] in &points[first_own..=last] {
            let share = if end > start {
                (time - start) / (end - start)
            } else {
                f64::from(value != first_value || stretch > 0)
            };
            for (corner, weight) in [(stretch, 1.0 - share), (stretch + 1, share)] {
                equations[corner].diagonal += weight * weight;
                equations[corner].right += weight * value;
            }
            equations[stretch].beside += share * (1.0 - share);
        }
    }
    for (equation, &corner) in equations.iter_mut().zip(corners) {
        let [_, value] = points[corner];
        equation.diagonal += ANCHOR;
        equation.right += ANCHOR * value;
    }
    equations
}

/// The least-squares polyline through `points`, which move forward in time, with as few corners as their noise allows.
pub fn smoothed(points: &[Point]) -> Vec<Point> {
    let corners = corners(points);
    let mut equations = normal_equations(points, &corners);
    for index in 1..equations.len() {
        let before = equations[index - 1];
        let factor = before.beside / before.diagonal;
        equations[index].diagonal -= factor * before.beside;
        equations[index].right -= factor * before.right;
    }
    let mut polyline: Vec<Point> = corners.iter().map(|&corner| points[corner]).collect();
    let mut next_value = 0.0;
    for ([_, value], equation) in polyline.iter_mut().zip(&equations).rev() {
        *value = (equation.right - equation.beside * next_value) / equation.diagonal;
        next_value = *value;
    }
    polyline
}
