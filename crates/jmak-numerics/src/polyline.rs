//! Functions of time that are straight between their points.

use crate::Point;

/// The value at `time`; at a jump, the one after it, and beyond an end, the one there.
pub fn value_at(points: &[Point], time: f64) -> f64 {
    let after = points.partition_point(|&[earlier, _]| earlier <= time);
    let [start, first] = points[after.max(1) - 1];
    match points.get(after) {
        Some(&[end, last]) if after > 0 => {
            let value = first + (last - first) * (time - start) / (end - start);
            value.clamp(first.min(last), first.max(last))
        }
        _ => first,
    }
}

/// The time at which `level` is crossed on the way to the point with the index `after`.
fn crossing(points: &[Point], after: usize, level: f64) -> f64 {
    let [end, last] = points[after];
    let Some(&[start, first]) = after.checked_sub(1).map(|before| &points[before]) else {
        return end;
    };
    start + (end - start) * (level - first) / (last - first)
}

/// The first time at which the value has risen to `level`.
pub fn rises_to(points: &[Point], level: f64) -> Option<f64> {
    let after = points.iter().position(|&[_, value]| value >= level)?;
    Some(crossing(points, after, level))
}

/// The first time from which the value lies below `level`.
pub fn falls_below(points: &[Point], level: f64) -> Option<f64> {
    let after = points.iter().position(|&[_, value]| value < level)?;
    Some(crossing(points, after, level))
}

/// The mean of neighbouring points.
#[derive(Clone, Copy)]
struct Pool {
    time: f64,
    value: f64,
    count: f64,
}

impl Pool {
    fn joined(self, later: Self) -> Self {
        let count = self.count + later.count;
        let mean = |first: f64, second: f64| (first * self.count + second * later.count) / count;
        Self {
            time: mean(self.time, later.time),
            value: mean(self.value, later.value),
            count,
        }
    }
}

/// The least-squares sequence that never falls, by pooling neighbours that do.
pub fn never_falling(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let mut pools: Vec<Pool> = Vec::new();
    for [time, value] in points {
        let mut pool = Pool {
            time,
            value,
            count: 1.0,
        };
        while let Some(earlier) = pools.pop_if(|earlier| earlier.value >= pool.value) {
            pool = earlier.joined(pool);
        }
        pools.push(pool);
    }
    pools
        .into_iter()
        .map(|pool| [pool.time, pool.value])
        .collect()
}
