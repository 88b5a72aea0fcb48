//! Summaries of a sample.

/// Half the width of a normal distribution's 95% interval, in standard deviations.
pub const NORMAL_95: f64 = 1.96;
/// With this many degrees of freedom, Student's t is the normal distribution to four digits.
pub const AMPLE_FREEDOM: usize = 5000;

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut sum = 0.0;
    let mut count = 0.0;
    for value in values {
        sum += value;
        count += 1.0;
    }
    (count > 0.0).then(|| sum / count)
}

pub fn root_mean_square(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    mean(values.into_iter().map(|value| value * value)).map(f64::sqrt)
}

/// The middle value, or the larger of the two in the middle.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The square of Student's t for a 95% interval.
pub fn t_squared(freedom: usize) -> f64 {
    let freedom = freedom.clamp(1, AMPLE_FREEDOM) as f64;
    freedom * (1.0 / puruspe::invbetai(0.05, 0.5 * freedom, 0.5) - 1.0)
}
