//! Piecewise linear functions of time, and the smoothing of logged ones.

use crate::error::{Error, Result, require, shown};

/// A bend must explain this many noise variances; chance does so less than once in a thousand stretches.
const SIGNIFICANT: f64 = 30.0;
/// Detail below this many degrees is not followed.
const FINEST: f64 = 0.02;
/// A path of this many points is a log, in which a lone rise by this many degrees is a fault.
const SHORTEST_LOG: usize = 200;
const JUMP: f64 = 150.0;

/// Checks that `path` moves forward in time, through temperatures that pass `check`.
pub(crate) fn check(path: &[[f64; 2]], check: impl Fn(f64) -> Result<f64>) -> Result<()> {
    let mut earlier = f64::NEG_INFINITY;
    for (row, &[time, temperature]) in path.iter().enumerate() {
        require("time", time, time.abs() <= 1e30, "between -1e30 and 1e30")
            .and_then(|_| {
                require(
                    "time",
                    time,
                    time >= earlier,
                    format_args!("at least the time before it, {earlier}"),
                )
            })
            .and_then(|_| {
                require(
                    "temperature",
                    temperature,
                    temperature.abs() <= 1e6,
                    "between -1e6 and 1e6",
                )
            })
            .and_then(&check)
            .map_err(|error| error.in_row(row))?;
        earlier = time;
    }
    if path.first().is_none_or(|first| first[0] == earlier) {
        return Err(Error::Unsuitable(
            "a path needs at least two points with different times".into(),
        ));
    }
    Ok(())
}

/// Refuses a log whose temperature leaps up from one row to the next, as it does when a thermocouple fails.
pub(crate) fn check_jumps(path: &[[f64; 2]]) -> Result<()> {
    let rise = |row: usize| {
        path.get(row)
            .map_or(0.0, |point| point[1] - path[row - 1][1])
    };
    let is_jump = |&row: &usize| {
        rise(row) > JUMP
            && rise(row - 1).max(rise(row + 1)) < 0.1 * rise(row)
            && path[row][0] > path[row - 1][0]
    };
    (2..path.len()).filter(|_| path.len() >= SHORTEST_LOG).find(is_jump).map_or(Ok(()), |row| {
        let [from, to] = [row - 1, row].map(|row| shown(path[row][1]));
        let cause =
            format!("the temperature leaps from {from} to {to}, as when a thermocouple fails; delete the faulty rows");
        Err(Error::Unsuitable(cause).in_row(row))
    })
}

/// The last point of `path` at or above `ae3`. A path that starts below it is taken to have been quenched there.
pub(crate) fn last_austenite(path: &[[f64; 2]], ae3: f64) -> Result<usize> {
    let peak = path.iter().map(|point| point[1]).fold(f64::MIN, f64::max);
    path.iter().rposition(|point| point[1] >= ae3).or((path[0][1] > peak - 40.0).then_some(0)).ok_or_else(|| {
        Error::Unsuitable(format!(
            "the path heats only to {}, but the specimen is all austenite only from {} on, and the model starts \
             from austenite; heat further",
            shown(peak),
            shown(ae3)
        ))
    })
}

/// The value at `time`; at a jump, the one after it, and beyond an end, the one there.
pub(crate) fn value_at(path: &[[f64; 2]], time: f64) -> f64 {
    let after = path.partition_point(|point| point[0] <= time);
    let [start, first] = path[after.max(1) - 1];
    let inside = |&[end, last]: &[f64; 2]| {
        (first + (last - first) * (time - start) / (end - start))
            .clamp(first.min(last), first.max(last))
    };
    path.get(after).filter(|_| after > 0).map_or(first, inside)
}

/// The first time at which `path` has risen to `level`.
pub(crate) fn time_at(path: &[[f64; 2]], level: f64) -> Option<f64> {
    let after = path.iter().position(|point| point[1] >= level)?;
    let ([start, first], [end, last]) = (path[after.max(1) - 1], path[after]);
    Some(if after == 0 {
        start
    } else {
        start + (end - start) * (level - first) / (last - first)
    })
}

/// How far each inner point lies from the chord between its neighbours, scaled to the size of one point's noise.
fn jitters(points: &[[f64; 2]]) -> Vec<f64> {
    let jitter = |near: &[[f64; 2]]| {
        let share = Some((near[1][0] - near[0][0]) / (near[2][0] - near[0][0]))
            .filter(|share| share.is_finite())
            .unwrap_or(0.5);
        (near[1][1] - near[0][1] - share * (near[2][1] - near[0][1]))
            / (1.0 + share * share + (1.0 - share).powi(2)).sqrt()
    };
    points.windows(3).map(jitter).collect()
}

/// The standard deviation of the noise in `points`. True corners are few, and fall among the tenth that is left out.
pub(crate) fn noise(points: &[[f64; 2]]) -> f64 {
    let mut squares: Vec<f64> = jitters(points)
        .iter()
        .map(|jitter| jitter * jitter)
        .collect();
    let kept = squares.len() * 9 / 10;
    if kept < 4 {
        return 0.0;
    }
    squares.select_nth_unstable_by(kept, f64::total_cmp);
    // The smaller nine tenths of the squares of a normal variable have this mean.
    (squares[..kept].iter().sum::<f64>() / kept as f64 / 0.623).sqrt()
}

/// Whether `path` zigzags, as a log does and no programme or smooth curve.
pub(crate) fn is_noisy(path: &[[f64; 2]]) -> bool {
    let jitters = jitters(path);
    let turns = jitters
        .windows(2)
        .filter(|pair| pair[0] * pair[1] < -1e-6)
        .count();
    turns >= 10 && 5 * turns > jitters.len() && noise(path) < 10.0
}

/// The sums of a least-squares line.
#[derive(Clone, Copy, Default)]
pub(crate) struct Line {
    count: f64,
    mean: [f64; 2],
    /// Of x², xy and y² about the mean.
    sums: [f64; 3],
}

impl Line {
    pub fn through(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        points.into_iter().fold(Self::default(), Self::with)
    }

    /// Welford's update, which does not cancel.
    fn with(self, point: [f64; 2]) -> Self {
        let (count, [x, y]) = (
            self.count + 1.0,
            [0, 1].map(|axis| point[axis] - self.mean[axis]),
        );
        let weight = self.count / count;
        let sums = [
            self.sums[0] + weight * x * x,
            self.sums[1] + weight * x * y,
            self.sums[2] + weight * y * y,
        ];
        Self {
            count,
            mean: [self.mean[0] + x / count, self.mean[1] + y / count],
            sums,
        }
    }

    pub fn count(&self) -> usize {
        self.count as usize
    }

    pub fn slope(&self) -> f64 {
        if self.sums[0] > 0.0 {
            self.sums[1] / self.sums[0]
        } else {
            0.0
        }
    }

    pub fn at(&self, x: f64) -> f64 {
        self.mean[1] + self.slope() * (x - self.mean[0])
    }

    fn misfit(&self) -> f64 {
        self.sums[2] - self.slope() * self.sums[1]
    }
}

/// Whether two lines explain `points` better than one by more than noise can, when they gain `gain`.
fn is_bend(points: &[[f64; 2]], gain: f64, usual_noise: f64) -> bool {
    let own = if points.len() > 40 {
        noise(points)
    } else {
        usual_noise
    };
    gain > (SIGNIFICANT * own * own).max(FINEST * FINEST * points.len() as f64)
}

/// Where two lines explain `points` best, not too near an end, and what they gain over one. They share that point.
fn best_cut(points: &[[f64; 2]]) -> Option<(usize, f64)> {
    let misfits = |points: &mut dyn Iterator<Item = &[f64; 2]>| {
        let grow = |line: &mut Line, point: &[f64; 2]| {
            *line = line.with(*point);
            Some(line.misfit())
        };
        points.scan(Line::default(), grow).collect::<Vec<f64>>()
    };
    let (before, after, last) = (
        misfits(&mut points.iter()),
        misfits(&mut points.iter().rev()),
        points.len() - 1,
    );
    let margin = 1 + last / 50;
    (margin..(last + 1).saturating_sub(margin))
        .map(|cut| (cut, before[last] - before[cut] - after[last - cut]))
        .max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The rows at which `path` bends by more than its noise explains, its ends included.
fn corners(path: &[[f64; 2]]) -> Vec<usize> {
    let (usual, mut found, mut ends) = (noise(path), vec![0], vec![path.len() - 1]);
    while let (Some(&start), Some(&end)) = (found.last(), ends.last()) {
        match best_cut(&path[start..=end]).filter(|cut| is_bend(&path[start..=end], cut.1, usual)) {
            Some((cut, _)) => ends.push(start + cut),
            None => found.extend(ends.pop()),
        }
    }
    // The first cuts of a long path fall between its true corners, so each is judged again between its neighbours.
    let mut kept = vec![0];
    for pair in found[1..].windows(2) {
        let start = kept[kept.len() - 1];
        let (own, misfit) = (&path[start..=pair[1]], |part: &[[f64; 2]]| {
            Line::through(part.iter().copied()).misfit()
        });
        let now = (
            pair[0] - start,
            misfit(own) - misfit(&path[start..=pair[0]]) - misfit(&path[pair[0]..=pair[1]]),
        );
        let (cut, gain) = best_cut(own).filter(|best| best.1 > now.1).unwrap_or(now);
        kept.extend(is_bend(own, gain, usual).then_some(start + cut));
    }
    kept.push(path.len() - 1);
    kept
}

/// The least-squares polyline through a checked `path`, with as few corners as its noise allows.
pub(crate) fn smoothed(path: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let corners = corners(path);
    // The normal equations are tridiagonal. Each row belongs to one stretch, so that a jump in no time survives.
    let (mut diagonal, mut beside, mut right) = (
        vec![0.0; corners.len()],
        vec![0.0; corners.len()],
        vec![0.0; corners.len()],
    );
    for (index, ends) in corners.windows(2).enumerate() {
        let (start, end) = (path[ends[0]][0], path[ends[1]][0]);
        for &[time, value] in &path[ends[0] + usize::from(index > 0)..=ends[1]] {
            let share = if end > start {
                (time - start) / (end - start)
            } else {
                f64::from(value != path[ends[0]][1] || index > 0)
            };
            for (knot, weight) in [(index, 1.0 - share), (index + 1, share)] {
                diagonal[knot] += weight * weight;
                right[knot] += weight * value;
            }
            beside[index] += share * (1.0 - share);
        }
    }
    for knot in 0..corners.len() {
        // A touch of each corner's own reading keeps the system regular.
        (diagonal[knot], right[knot]) = (
            diagonal[knot] + 1e-9,
            right[knot] + 1e-9 * path[corners[knot]][1],
        );
        if let Some(before) = knot.checked_sub(1) {
            let factor = beside[before] / diagonal[before];
            (diagonal[knot], right[knot]) = (
                diagonal[knot] - factor * beside[before],
                right[knot] - factor * right[before],
            );
        }
    }
    for knot in (0..corners.len()).rev() {
        right[knot] =
            (right[knot] - beside[knot] * right.get(knot + 1).unwrap_or(&0.0)) / diagonal[knot];
    }
    corners
        .iter()
        .zip(right)
        .map(|(&row, value)| [path[row][0], value])
        .collect()
}
