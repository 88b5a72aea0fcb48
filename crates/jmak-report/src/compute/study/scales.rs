//! How the values of a study are laid along an axis.

use jmak_base::number::extent;

pub fn is_wide(values: impl IntoIterator<Item = f64>, ratio: f64) -> bool {
    extent(values).is_some_and(|(low, high)| low > 0.0 && high >= ratio * low)
}

/// Up to `most` evenly spread positions in `values`, in ascending order of value.
pub fn spread_out(values: &[f64], most: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    if order.len() <= most {
        order
    } else {
        (0..most)
            .map(|step| order[step * (order.len() - 1) / (most - 1)])
            .collect()
    }
}
