//! A cache of a costly smooth function, as Chebyshev series on equal cells that are filled when first used.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::OnceLock;

const TERMS: usize = 16;
/// A cell whose last terms exceed this is not smooth enough, and is not used.
const TOLERANCE: f64 = 1e-9;

#[derive(Debug)]
pub(crate) struct Interpolant {
    low: f64,
    width: f64,
    cells: Vec<OnceLock<Option<[f64; TERMS]>>>,
}

impl Interpolant {
    pub fn new(low: f64, high: f64, cells: usize) -> Self {
        Self {
            low,
            width: (high - low) / cells as f64,
            cells: vec![OnceLock::new(); cells],
        }
    }

    /// `f(x)` within the tolerance, or `None` where the caller must evaluate `f` itself.
    pub fn at(&self, x: f64, f: impl Fn(f64) -> f64) -> Option<f64> {
        let place = Some((x - self.low) / self.width).filter(|&place| place >= 0.0)?;
        let series = self.cells.get(place as usize)?.get_or_init(|| {
            let angles: [f64; TERMS] = from_fn(|node| PI * (node as f64 + 0.5) / TERMS as f64);
            let values = angles
                .map(|angle| f(self.low + self.width * (place.floor() + 0.5 + 0.5 * angle.cos())));
            let term = |k: usize| {
                angles
                    .iter()
                    .zip(values)
                    .map(|(angle, value)| value * (k as f64 * angle).cos())
                    .sum::<f64>()
            };
            let series: [f64; TERMS] = from_fn(|k| 2.0 * term(k) / TERMS as f64);
            (series[TERMS - 2].abs() + series[TERMS - 1].abs() < TOLERANCE).then_some(series)
        });
        // Clenshaw's recurrence.
        let series = series.as_ref()?;
        let local = 2.0 * place.fract() - 1.0;
        let (next, after) = series[1..]
            .iter()
            .rev()
            .fold((0.0, 0.0), |(next, after), term| {
                (term + 2.0 * local * next - after, next)
            });
        Some(0.5 * series[0] + local * next - after)
    }
}
