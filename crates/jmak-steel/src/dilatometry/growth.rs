//! How much a specimen grows in a hold, and whether that has ended.

use jmak_numerics::least_squares::{NoConvergence, Patience, minimise};
use jmak_numerics::smoothing::noise;
use jmak_numerics::statistics::mean;
use jmak_numerics::{Line, Point, Span};

use super::sample::{Sample, against_time};

/// The last value is that of a line through this part of the rows.
const TAIL_PARTS: usize = 30;
/// The smallest value is a mean over the most of these rows that does not raise it by more than the number of noises.
const AVERAGED_ROWS: [usize; 4] = [3, 7, 15, 31];
const AVERAGING_NOISES: f64 = 2.5;
/// The final rate is taken over this share of the hold.
const FINAL_SHARE: f64 = 0.15;
/// A hold is unfinished if its final rate, kept up for as long again, would add this share to what has formed. An Avrami
/// curve with n = 2 gives that at 96%, and a push rod's drift gives less.
const STILL_GROWING: f64 = 0.25;
/// An Avrami curve is fitted to about this many points.
const AVRAMI_POINTS: usize = 200;
/// The plateau of a hold that is less complete than this is mostly a guess.
const LEAST_COMPLETENESS: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Growth {
    /// The specimen first shrinks as it settles. This is the time at which it is smallest, and the signal then.
    pub settled: f64,
    pub smallest: f64,
    pub last: f64,
}

impl Growth {
    pub fn of(samples: &[Sample]) -> Self {
        let points = against_time(samples, |sample| sample.signal);
        let [end, _] = points[points.len() - 1];
        let tail = &points[points.len() - points.len().div_ceil(TAIL_PARTS)..];
        let last = Line::through(tail.iter().copied()).at(end);
        let averaged_over = |rows: usize| {
            let means = points.windows(rows).map(|window| {
                let [settled, _] = window[rows / 2];
                let smallest = mean(window.iter().map(|&[_, signal]| signal)).unwrap_or(last);
                Self {
                    settled,
                    smallest,
                    last,
                }
            });
            means
                .min_by(|a, b| a.smallest.total_cmp(&b.smallest))
                .unwrap_or(Self {
                    settled: end,
                    smallest: last,
                    last,
                })
        };
        // Averaging helps while the noise hides the start, and does harm once it reaches into the growth.
        let single = averaged_over(1);
        let highest = single.smallest + AVERAGING_NOISES * noise(&points);
        let widths = AVERAGED_ROWS
            .into_iter()
            .filter(|rows| 4 * rows < points.len());
        widths
            .map(averaged_over)
            .take_while(|wider| wider.smallest < highest)
            .last()
            .unwrap_or(single)
    }

    pub fn amount(self) -> f64 {
        self.last - self.smallest
    }
}

/// Whether a hold's `curve`, of the time since its start and the fraction, still rises at its end.
pub fn is_unfinished(curve: &[Point]) -> bool {
    let Some((&[_, first], &[end, _])) = curve.first().zip(curve.last()) else {
        return false;
    };
    let from = curve
        .partition_point(|&[time, _]| time < (1.0 - FINAL_SHARE) * end)
        .min(curve.len().saturating_sub(3));
    let tail = Line::through(curve[from..].iter().copied());
    let sure_rate = tail.slope() - 2.0 * tail.slope_error(noise(curve));
    sure_rate * end > STILL_GROWING * (tail.at(end) - first)
}

/// The share of its plateau that an unfinished `curve` has reached, by the Avrami curve that fits it best.
pub fn completeness(curve: &[Point]) -> Option<f64> {
    let points: Vec<Point> = curve
        .iter()
        .step_by(curve.len().div_ceil(AVRAMI_POINTS))
        .copied()
        .collect();
    let &[end, last] = points.last()?;
    // The unknowns are the extended fraction at the end, the exponent, and the fraction at the end.
    let residuals = |unknowns: &[f64]| -> Result<Vec<f64>, NoConvergence> {
        let share = |time: f64| -(-unknowns[0] * (time / end).powf(unknowns[1])).exp_m1();
        Ok(points
            .iter()
            .map(|&[time, fraction]| unknowns[2] * share(time) / share(end) - fraction)
            .collect())
    };
    let bounds = [
        Span::new(0.01, 10.0),
        Span::new(0.3, 6.0),
        Span::new(0.0, 2.0),
    ];
    let best = minimise(
        &residuals,
        &[1.0, 2.0, last],
        &bounds,
        Patience::SEVEN_DIGITS,
    )
    .ok()?;
    Some(-(-best.values[0]).exp_m1()).filter(|&share| share > LEAST_COMPLETENESS)
}
