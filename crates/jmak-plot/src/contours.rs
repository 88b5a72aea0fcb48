//! Lines of equal value through a grid, by marching triangles.

use std::collections::HashMap;

use jmak_base::number::between;

use crate::plot::{Heat, Point};

/// Where `heat` has the value `level`, as curves that a NaN separates. `log` says which axes are logarithmic.
pub fn contour(heat: &Heat, level: f64, log: [bool; 2]) -> Vec<Point> {
    let rows = heat.ys.len();
    let is_above = |node: usize| heat.values[node] >= level;
    // Each triangle that the level crosses links two of its sides. A side is its two nodes, the lower first.
    let mut links: HashMap<[usize; 2], Vec<[usize; 2]>> = HashMap::new();
    for node in (0..heat.values.len().saturating_sub(rows)).filter(|node| node % rows + 1 < rows) {
        for [a, b, c] in [
            [node, node + 1, node + rows + 1],
            [node, node + rows, node + rows + 1],
        ] {
            let crossed: Vec<[usize; 2]> = [[a, b], [b, c], [a, c]]
                .into_iter()
                .filter(|side| is_above(side[0]) != is_above(side[1]))
                .collect();
            if let [first, second] = crossed[..]
                && [a, b, c].iter().all(|&node| heat.values[node].is_finite())
            {
                links.entry(first).or_default().push(second);
                links.entry(second).or_default().push(first);
            }
        }
    }
    let crossing = |[from, to]: [usize; 2]| {
        let share = (level - heat.values[from]) / (heat.values[to] - heat.values[from]);
        [
            between(heat.xs[from / rows], heat.xs[to / rows], share, log[0]),
            between(heat.ys[from % rows], heat.ys[to % rows], share, log[1]),
        ]
    };
    // Open curves first, from their ends.
    let mut starts: Vec<[usize; 2]> = links.keys().copied().collect();
    starts.sort_by_key(|side| (links[side].len(), *side));
    let mut points = Vec::new();
    for mut side in starts {
        if links[&side].is_empty() {
            continue;
        }
        points.push(crossing(side));
        while let Some(next) = links.get_mut(&side).and_then(Vec::pop) {
            links.entry(next).or_default().retain(|back| *back != side);
            side = next;
            points.push(crossing(side));
        }
        points.push([f64::NAN; 2]);
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cone_gives_one_closed_circle() {
        let xs: Vec<f64> = (-20..=20).map(|step| f64::from(step) / 10.0).collect();
        let values = xs
            .iter()
            .flat_map(|x| xs.iter().map(|y| x.hypot(*y)))
            .collect();
        let points = contour(
            &Heat {
                xs: xs.clone(),
                ys: xs.clone(),
                values,
                colours: Default::default(),
            },
            1.23,
            [false; 2],
        );
        let (last, circle) = points.split_last().unwrap();
        assert!(last[0].is_nan() && circle[0] == circle[circle.len() - 1] && circle.len() > 100);
        assert!(
            circle
                .iter()
                .all(|point| (point[0].hypot(point[1]) - 1.23).abs() < 0.003)
        );
    }
}
