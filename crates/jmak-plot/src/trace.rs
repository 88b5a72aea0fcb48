//! Samples a function densely where it bends and sparsely where it is straight.

use crate::Point;
use jmak_base::error::Result;
use jmak_base::number::{between, extent, rounded};

const FIRST_STEPS: usize = 16;
const MAX_HALVINGS: usize = 10;
const MAX_POINTS: usize = 3000;
/// The largest gap between a chord and the curve before it is halved, as a share of the curve's height.
const TOLERANCE: f64 = 0.0015;
/// On a log axis, detail this far below the top is not followed.
const DEPTH: f64 = 1e-12;

/// Points of `f` from `low` to `high`, with NaN where it has no value. `seeds` mark where narrow features lie.
pub fn trace(
    f: impl Fn(f64) -> Result<Option<f64>>,
    span: (f64, f64),
    log: [bool; 2],
    seeds: &[f64],
) -> Result<Vec<Point>> {
    refine(&f, span, log, seeds)
}

/// Not generic, so that it is compiled once.
fn refine(
    f: &dyn Fn(f64) -> Result<Option<f64>>,
    (low, high): (f64, f64),
    [log_x, log_y]: [bool; 2],
    seeds: &[f64],
) -> Result<Vec<Point>> {
    let sample = |x: f64| Ok([x, f(x)?.filter(|y| y.is_finite()).unwrap_or(f64::NAN)]);
    // Short abscissae keep the CSV small and readable.
    let middle = |a: f64, b: f64, share: f64| {
        let x = between(a, b, share, log_x);
        Some(rounded(x, 5))
            .filter(|short| (short - x).abs() < 0.01 * (b - a).min(x - a).min(b - x))
            .unwrap_or(x)
    };
    let mut xs: Vec<f64> = (1..FIRST_STEPS)
        .map(|i| middle(low, high, i as f64 / FIRST_STEPS as f64))
        .chain([low, high])
        .collect();
    xs.extend(seeds.iter().filter(|x| (low..=high).contains(x)));
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    let mut points = xs.into_iter().map(sample).collect::<Result<Vec<Point>>>()?;
    let mut is_rough = vec![true; points.len() - 1];

    for _ in 0..MAX_HALVINGS {
        let Some((_, top)) = extent(points.iter().map(|point| point[1])) else {
            break;
        };
        let height = |y: f64| {
            if log_y && !y.is_nan() {
                y.max(DEPTH * top).ln()
            } else {
                y
            }
        };
        let allowed = extent(points.iter().map(|point| height(point[1])))
            .map_or(0.0, |(low, high)| {
                TOLERANCE * (high - low).max(1e-4 * high.abs())
            });
        let mut finer = vec![points[0]];
        let mut still_rough = Vec::new();
        for (ends, rough) in points.windows(2).zip(is_rough) {
            let x = if rough && points.len() < MAX_POINTS {
                middle(ends[0][0], ends[1][0], 0.5)
            } else {
                ends[0][0]
            };
            if x > ends[0][0] && x < ends[1][0] {
                let point = sample(x)?;
                let [left, centre, right] = [ends[0][1], point[1], ends[1][1]].map(height);
                let is_bent = (centre - 0.5 * (left + right)).abs() > allowed;
                finer.push(point);
                still_rough
                    .extend([left, right].map(|end| is_bent || end.is_nan() != centre.is_nan()));
            } else {
                still_rough.push(false);
            }
            finer.push(ends[1]);
        }
        (points, is_rough) = (finer, still_rough);
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seeded_peak_a_thousandth_of_the_range_wide_is_resolved() -> Result<()> {
        let peak = |x: f64| (-((x - 0.3137) / 1e-3).powi(2)).exp();
        let points = trace(
            |x| Ok(Some(peak(x))),
            (0.0, 1.0),
            [false; 2],
            &[0.311, 0.3137, 0.316],
        )?;
        let worst = points
            .windows(2)
            .map(|ends| {
                (peak(0.5 * (ends[0][0] + ends[1][0])) - 0.5 * (ends[0][1] + ends[1][1])).abs()
            })
            .fold(0.0, f64::max);
        assert!(
            worst < 0.005 && points.len() < 250,
            "error {worst} with {} points",
            points.len()
        );
        Ok(())
    }
}
